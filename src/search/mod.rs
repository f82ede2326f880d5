//! The search for certificates. Nothing here is trusted: the kernel replays what it finds.
//!
//! [`schedule`] lists the techniques for each kind of goal, [`board`] shares time among them, and
//! [`run`] owns the threads and the limits. A technique proposes steps, and the kernel applies them.

mod additive;
mod annealing;
mod attempt;
mod board;
mod bounds;
mod budget;
mod certifiable;
mod conditional;
mod context;
mod crew;
mod descent;
mod entry;
mod erased;
mod farkas;
mod guidance;
mod language;
mod lemmas;
mod limits;
mod loops;
mod matchbounds;
pub mod maude;
mod model;
mod modulo;
pub mod options;
mod ordering;
mod outcome;
mod query;
mod ranking;
pub(crate) mod recurrence;
mod refine;
mod refutation;
mod relative;
mod run;
mod schedule;
mod simplex;
mod strings;
mod structure;
mod surveyor;
mod technique;
mod templates;
#[cfg(test)]
mod tests;
mod trees;
mod unlooped;
mod weights;
pub mod witnesses;
mod worker;

pub use budget::Cancel;
pub use entry::{on_rules, prove, prove_with};
pub use outcome::{Outcome, Progress, ProveError};
pub use surveyor::Surveyor;
#[cfg(feature = "workloads")]
pub use {guidance::Hints, query::Numbering};
