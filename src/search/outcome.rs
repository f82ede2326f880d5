//! What a search gives back.

use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

use rangifer_encodings::Statistics;

use super::maude::Survey;
use crate::kernel::{Certificate, Step, Theorem, Trace, Verdict};
use crate::program::Terms;
use crate::rewrite::Strategy;
use crate::term::STACK_BYTES;

/// The result of [`prove`](crate::prove).
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(super) theorem: Option<Theorem>,
    pub(super) strategy: Strategy,
    pub(super) seconds: f64,
    pub(crate) terms: Terms,
    /// What was found, if the search was on a program and not on rules.
    pub(crate) survey: Option<Arc<Survey>>,
    /// What the replay of a proof on rules has seen.
    pub(crate) trace: Option<Arc<Seen>>,
    pub(crate) stats: Statistics,
    /// The techniques that led to the answer.
    pub(crate) route: String,
    /// Why the answer is MAYBE.
    pub(crate) reason: Option<String>,
    /// For a MAYBE, the proof as far as it got, with open or assumed steps.
    pub(crate) attempt: Vec<Step>,
}

/// A trace that any thread may drop. Its goals need the deep stack for that.
#[derive(Debug)]
pub struct Seen(pub Trace);

impl Drop for Seen {
    fn drop(&mut self) {
        let trace = ManuallyDrop::new(std::mem::take(&mut self.0));
        // A leak is better than an overflow, if the system refuses a thread.
        let free = move || drop(ManuallyDrop::into_inner(trace));
        _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(free).map(JoinHandle::join);
    }
}

impl Outcome {
    /// Without its time and statistics.
    pub(super) fn of_survey(survey: Survey) -> Outcome {
        let (route, reason) = match survey.findings.verdict() {
            Verdict::Yes => ("induction with sorts", None),
            Verdict::No => ("witness search", None),
            Verdict::Maybe => {
                ("", Some(survey.limit.as_deref().unwrap_or("no technique makes further progress")))
            }
        };
        Outcome {
            theorem: Theorem::of_findings(&survey.findings, &survey.claim),
            strategy: Strategy::Local,
            seconds: 0.0,
            terms: survey.findings.question().terms,
            trace: None,
            stats: Statistics::default(),
            route: route.into(),
            reason: reason.map(String::from),
            attempt: Vec::new(),
            survey: Some(Arc::new(survey)),
        }
    }

    /// Whether a survey with more time might find more.
    pub(super) fn was_cut_short(&self) -> bool {
        self.survey.as_ref().is_some_and(|survey| survey.limit.is_some())
    }

    /// YES or NO only if the kernel has replayed the certificate.
    pub fn verdict(&self) -> Verdict {
        self.theorem.as_ref().map_or(Verdict::Maybe, Theorem::verdict)
    }

    /// The certificate of a YES or a NO.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.theorem.as_ref().map(Theorem::certificate)
    }

    /// The strategy that the verdict is about.
    pub fn strategy(&self) -> Strategy {
        self.strategy
    }

    /// The wall time of the search and the replay.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }
}

/// Why there is no [`Outcome`].
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProveError {
    /// The options do not fit the problem.
    #[error("{0}")]
    Input(String),
    /// A fault in rangifer, such as a certificate that the kernel refuses.
    #[error("{0}")]
    Internal(String),
}

/// A view into a running search. Clones share one state.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Mutex<Vec<(String, bool)>>>);

impl Progress {
    /// Each defined symbol, and whether none of its obligations is left.
    pub fn symbols(&self) -> Vec<(String, bool)> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(super) fn set(&self, symbols: Vec<(String, bool)>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = symbols;
    }
}
