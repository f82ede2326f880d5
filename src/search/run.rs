//! One run: its worker threads, and the limits on time and memory.
//!
//! The calling thread only watches. It can therefore answer on time whatever a worker is doing, and
//! the workers stop on their own soon after.

use std::sync::{Arc, mpsc};
use std::time::Instant;

use super::context::Context;
use super::limits::{MAX_THREADS, POLL, limit_reached};
use super::options::Options;
use super::worker::{Ending, Shared};
use super::{Cancel, Outcome, Progress, ProveError};
use crate::cpf;
use crate::kernel::Step;
use crate::rewrite::Problem;
use crate::term::STACK_BYTES;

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
    let ending = spawn_workers(&shared, options.threads).map(|()| {
        loop {
            if cancel.is_cancelled() {
                break Ending::GaveUp("the search was cancelled".into());
            }
            let ending = endings.recv_timeout(POLL.min(options.timeout.saturating_sub(started.elapsed())));
            if let Some(progress) = progress {
                progress.set(shared.symbols_done());
            }
            if let Some(ending) = ending
                .ok()
                .or_else(|| limit_reached(options.timeout, options.memory_limit, started).map(Ending::GaveUp))
            {
                break ending;
            }
        }
    });
    shared.finish();
    let (theorem, route, reason, attempt) = match ending? {
        Ending::Proved(theorem, route) => (Some(*theorem), route, None, vec![Step::Open]),
        Ending::Assumed(steps, route) => (None, route, Some("the proof rests on assumptions".into()), steps),
        Ending::GaveUp(reason) => (None, String::new(), Some(reason), shared.attempt()),
        Ending::Failed(fault) => return Err(ProveError::Internal(fault)),
    };
    let (strategy, stats) = (shared.goal.strategy, shared.context.solver.statistics());
    // Freeing the goals takes time and a deep stack, and the caller may have neither.
    _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(shared));
    Ok(Outcome {
        theorem,
        strategy,
        seconds: started.elapsed().as_secs_f64(),
        terms: options.start_terms(),
        survey: None,
        stats,
        route,
        reason,
        attempt,
    })
}

fn spawn_workers(shared: &Arc<Shared>, threads: usize) -> Result<(), ProveError> {
    for number in 0..threads.clamp(1, MAX_THREADS) {
        let shared = shared.clone();
        let spawned = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || shared.work());
        match spawned {
            Err(error) if number == 0 => {
                return Err(ProveError::Internal(format!("cannot start a thread: {error}")));
            }
            Err(_) => break,
            Ok(_) => {}
        }
    }
    Ok(())
}
