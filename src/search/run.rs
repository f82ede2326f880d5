//! One run: its worker threads, and the limits on time and memory.
//!
//! After the first milliseconds the calling thread only watches. It can therefore answer on time whatever a
//! worker is doing, and the workers are interrupted then.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use super::context::Context;
use super::limits::{POLL, limit_reached};
use super::options::Options;
use super::worker::{Ending, Shared};
use super::{Cancel, Outcome, Progress, ProveError};
use crate::cpf;
use crate::kernel::Step;
use crate::rewrite::{Problem, Rule};
use crate::term::{STACK_BYTES, Term};

/// How long a caller with the deep stack searches by itself. Most problems are over by then, and handing them
/// to a thread and back would take as long again.
const BEGINNING: Duration = Duration::from_millis(3);
/// With more symbols in its rules a problem takes longer anyway.
const SMALL: usize = 5_000;

/// Searches the rules of `problem`.
pub fn supervise(
    problem: &Problem,
    options: &Options,
    cancel: &Cancel,
    progress: Option<&Progress>,
) -> Result<Outcome, ProveError> {
    let started = Instant::now();
    if let Some(cause) = &problem.beyond_rules {
        return Err(ProveError::Input(format!("the module is no plain rewrite system: {cause}")));
    }
    if options.ground && !problem.signature.has_constant() {
        return Err(ProveError::Input("the signature has no constant, so there are no ground terms; declare one, in WST as in `(SIG (a 0))`".into()));
    }
    if options.certifiable {
        let stated = cpf::states(problem, problem.strategy_or(options.strategy), options.ground);
        stated.map_err(|gap| ProveError::Input(format!("no proof can be exported: {gap}")))?;
    }
    let (sender, endings) = mpsc::channel();
    let shared = Arc::new(Shared::new(problem, Context::new(problem, options)?, sender));
    let size = problem.rules.iter().flat_map(Rule::terms).map(Term::size).sum::<usize>();
    let begins = options.has_deep_stack && size <= SMALL && options.timeout > 10 * BEGINNING;
    let (leaving, left) = mpsc::channel::<()>();
    let mut ending = (begins && !cancel.is_cancelled()).then(|| shared.begin(BEGINNING)).flatten();
    if ending.is_none() {
        // Freeing the goals takes time and a deep stack, and the caller may have neither. So the first worker
        // holds on to them until this function has let go.
        spawn_worker(&shared, move || _ = left.recv())
            .map_err(|error| ProveError::Internal(format!("cannot start a thread: {error}")))?;
        // Fewer threads do as well, if the system refuses more.
        _ = (1..options.workers()).try_for_each(|_| spawn_worker(&shared, || ()));
    }
    let ending = loop {
        if let Some(progress) = progress {
            progress.set(shared.symbols_done());
        }
        if let Some(ending) = ending {
            break ending;
        }
        if cancel.is_cancelled() {
            break Ending::GaveUp("the search was cancelled".into());
        }
        let limit = || limit_reached(options.timeout, options.memory_limit, started).map(Ending::GaveUp);
        ending = endings
            .recv_timeout(POLL.min(options.timeout.saturating_sub(started.elapsed())))
            .ok()
            .or_else(limit);
    };
    shared.finish();
    let mut trace = None;
    let (theorem, route, reason, attempt) = match ending {
        Ending::Proved(theorem, seen, route) => {
            trace = seen.map(Arc::new);
            (Some(*theorem), route, None, vec![Step::Open])
        }
        Ending::Assumed(steps, route) => (None, route, Some("the proof rests on assumptions".into()), steps),
        Ending::GaveUp(reason) => (None, String::new(), Some(reason), shared.attempt()),
        Ending::Failed(fault) => {
            drop(shared);
            return Err(ProveError::Internal(fault));
        }
    };
    let (strategy, stats) = (shared.goal.strategy, shared.context.solver.statistics());
    drop((shared, leaving));
    Ok(Outcome {
        theorem,
        strategy,
        seconds: started.elapsed().as_secs_f64(),
        terms: options.start_terms(),
        survey: None,
        trace,
        stats,
        route,
        reason,
        attempt,
    })
}

fn spawn_worker(shared: &Arc<Shared>, afterwards: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    let shared = shared.clone();
    let work = move || {
        shared.work();
        afterwards();
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work).map(drop)
}
