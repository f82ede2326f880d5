//! Why the kernel does not accept a step or a certificate.

/// The condition that failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The certificate holds another signature or other rules.
    #[error("the certificate is about another rewrite system")]
    OtherProblem,
    /// The certificate answers for another strategy or set of terms.
    #[error("the certificate is about {proved}, not {asked}")]
    OtherQuestion {
        /// What the certificate is about.
        proved: String,
        /// What it was checked against.
        asked: String,
    },
    /// A side condition of a step does not hold.
    #[error("{0}")]
    Condition(&'static str),
    /// The goal has a feature that the step's soundness argument does not cover.
    #[error("the step does not cover {0}")]
    Uncovered(&'static str),
    /// An ordering does not orient a rule or an obligation.
    #[error("{kind} {} does not decrease {manner}", .index + 1)]
    NotDecreasing {
        /// `rule` or `obligation`.
        kind: &'static str,
        /// Its number in the goal, from 0.
        index: usize,
        /// `weakly` or `strictly`.
        manner: &'static str,
    },
    /// A step would build something beyond the kernel's bounds.
    #[error("{0} is too large")]
    TooLarge(&'static str),
    /// The certificate is valid, but the format that was asked for cannot express it.
    #[error("{0}")]
    Inexpressible(String),
    /// A step of the proof is refused.
    #[error("step {}: {cause}", .index + 1)]
    AtStep {
        /// The number of the step, from 0.
        index: usize,
        /// What is wrong with it.
        cause: Box<Refusal>,
    },
}

/// Refuses with `failure` unless the side condition holds.
pub fn require(condition: bool, failure: &'static str) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(Refusal::Condition(failure)) }
}
