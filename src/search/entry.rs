//! Which search answers a question: that on rules, that on programs, or each in turn.

use std::time::{Duration, Instant};

use rangifer_encodings::Statistics;

use super::maude::Goals;
use super::options::{Guidance, InductionOrdering, Mode, Options};
use super::run::supervise;
use super::surveyor::Surveyor;
use super::{Cancel, Outcome, Progress, ProveError};
use crate::kernel::maude::Question;
use crate::kernel::{Step, Verdict};
use crate::program::Terms;
use crate::rewrite::{Problem, Strategy};

/// The most time for the first turn of each search, so that neither waits long for the other.
const FIRST_TURN: Duration = Duration::from_secs(2);

/// Decides whether `problem` terminates, within the limits of `options`.
///
/// A YES or a NO has been replayed by the kernel. When a limit is reached or `cancel` is used, the
/// answer is MAYBE.
pub fn prove(problem: &Problem, options: &Options, cancel: &Cancel) -> Result<Outcome, ProveError> {
    dispatch(problem, options, cancel, None)
}

/// [`prove`], which keeps `progress` up to date.
pub fn prove_with(
    problem: &Problem,
    options: &Options,
    cancel: &Cancel,
    progress: &Progress,
) -> Result<Outcome, ProveError> {
    dispatch(problem, options, cancel, Some(progress))
}

fn dispatch(
    problem: &Problem,
    options: &Options,
    cancel: &Cancel,
    progress: Option<&Progress>,
) -> Result<Outcome, ProveError> {
    let (terms, strategy) = (options.start_terms(), problem.strategy_or(options.strategy));
    problem.admits(terms, strategy).map_err(|cause| ProveError::Input(cause.into()))?;
    if options.certifiable && problem.is_maude() {
        return Err(ProveError::Input("no proof can be exported: CPF cannot state a Maude program".into()));
    }
    let needs_rules = [
        (strategy != Strategy::Local, "a strategy other than `local`"),
        (options.guidance != Guidance::default(), "guidance"),
        (options.induction_ordering != InductionOrdering::default(), "`--induction-ordering`"),
        (options.mode != Mode::default(), "`--mode`"),
    ];
    let needs_rules = needs_rules.into_iter().find_map(|(is_asked, what)| is_asked.then_some(what));
    match (&problem.program, needs_rules, &problem.beyond_rules) {
        (_, Some(what), Some(cause)) => Err(ProveError::Input(format!(
            "{what} needs a module that is a plain rewrite system, and this is none: {cause}"
        ))),
        (Some(program), None, _) => {
            in_turn(problem, &Question { program: program.clone(), terms }, options, cancel, progress)
        }
        _ => on_rules(problem, options, cancel, progress),
    }
}

/// The search on the rules of `problem`. A proof for all terms covers data, and a loop need not.
pub fn on_rules(
    problem: &Problem,
    options: &Options,
    cancel: &Cancel,
    progress: Option<&Progress>,
) -> Result<Outcome, ProveError> {
    let terms = options.start_terms();
    let mut outcome =
        supervise(problem, &Options { ground: terms == Terms::Ground, ..options.clone() }, cancel, progress)?;
    if terms == Terms::Data {
        if outcome.verdict() == Verdict::No {
            outcome.reason =
                Some("some term diverges, but only with Maude can one that is data be found".into());
            (outcome.route, outcome.attempt) = (String::new(), vec![Step::Open]);
        }
        outcome.theorem = outcome.theorem.and_then(|theorem| theorem.on_data());
    }
    Ok(Outcome { terms, ..outcome })
}

/// Surveys the program. If it has rules too, each search gets a short turn and then a long one.
fn in_turn(
    problem: &Problem,
    question: &Question,
    options: &Options,
    cancel: &Cancel,
    progress: Option<&Progress>,
) -> Result<Outcome, ProveError> {
    let (started, surveyor) = (Instant::now(), Surveyor::new(options)?);
    let left = || options.timeout.saturating_sub(started.elapsed());
    let survey = |time| surveyor.survey(question, Goals::Module, time, cancel).map(Outcome::of_survey);
    let is_ground = question.terms == Terms::Ground;
    let has_rules = problem.beyond_rules.is_none() && (!is_ground || problem.signature.has_constant());
    let first = FIRST_TURN.min(options.timeout / 4);
    let mut outcome = survey(if has_rules { first } else { left() })?;
    let (mut rules_may_help, mut spent) = (has_rules, Statistics::default());
    for is_last in [false, true].into_iter().filter(|_| has_rules) {
        let is_open = |outcome: &Outcome| outcome.verdict() == Verdict::Maybe && !cancel.is_cancelled();
        if is_last && is_open(&outcome) && outcome.was_cut_short() {
            outcome = survey(if rules_may_help { left() / 2 } else { left() })?;
        }
        if rules_may_help && is_open(&outcome) {
            let timeout = if is_last || !outcome.was_cut_short() { left() } else { first.min(left()) };
            let other = on_rules(problem, &Options { timeout, ..options.clone() }, cancel, progress)?;
            rules_may_help = other.seconds >= timeout.as_secs_f64() && !left().is_zero();
            spent = sum(spent, other.stats);
            if other.verdict() != Verdict::Maybe {
                outcome = other;
            }
        }
    }
    Ok(Outcome {
        seconds: started.elapsed().as_secs_f64(),
        stats: sum(spent, surveyor.statistics()),
        ..outcome
    })
}

fn sum(mut total: Statistics, more: Statistics) -> Statistics {
    total.smt_queries += more.smt_queries;
    total.cache_hits += more.cache_hits;
    total.core_hits += more.core_hits;
    total.model_hits += more.model_hits;
    total.smt_unknown += more.smt_unknown;
    total.formula_nodes += more.formula_nodes;
    total.smt_seconds += more.smt_seconds;
    total
}
