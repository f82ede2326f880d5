//! The trusted core: goals, inference steps, concrete orderings and replay.
//!
//! A step is a pure function from a goal to subgoals or a [`Refusal`]. There is no solver, clock,
//! thread or heuristic here. What a step computes, and in which order it gives its subgoals, is
//! part of the certificate format.

pub mod bounds;
mod certificate;
pub mod conditional;
pub mod divergence;
pub mod gate;
mod goal;
pub mod induction;
pub mod language;
pub mod lemmas;
pub mod linear;
pub mod looping;
pub mod matchbounds;
pub mod maude;
pub mod modulo;
pub mod obligations;
pub mod ordering;
pub mod recurrence;
mod refusal;
pub mod relative;
mod replay;
pub mod sorted;
mod start;
mod step;
pub mod strings;
mod subject;
#[cfg(test)]
mod tests;
pub mod theory;
pub mod transform;

pub use certificate::{Certificate, CertificateError, Claim, Theorem, Verdict, check, check_terms};
pub use goal::{Goal, Termination};
pub use refusal::Refusal;
pub(crate) use refusal::require;
pub use replay::{Replayed, Trace, replay, trace};
pub use start::Start;
pub use step::Step;
