//! The induction of Abstract, Narrow and Stop for Maude programs, with sorted abstraction variables.
//!
//! A reference term is a function over arguments of given sorts, which are data or merely evaluated.
//! The hypothesis is stronger than termination: a smaller call terminates *and returns as promised*, with
//! a sort, a kind and bounds on its measures. A holds linear constraints over those measures.
//!
//! - **Narrow** takes a call through its equations, and splits data over their constructors to find where
//!   none applies ([`narrow`], [`complement`]).
//! - **Abstract** replaces a call by a variable for its promised result ([`builder`]).
//! - **Refute** closes a branch whose constraints have no solution, by Farkas multipliers.
//!
//! If a start term diverges, then so does a call that a tree covers ([`starts`]). That call does not
//! return, so one of the calls in its tree does not either, and so on for ever. Each is an obligation,
//! which carries A as its guard ([`analysis`]). The steps that discharge obligations are those of every
//! other goal, and ranking functions beside them.
//!
//! Maude may pick any equation and any matcher. Of its determinism only this is used: a term that it has
//! evaluated to itself, it does again. What no argument covers is an [`Obstacle`].

pub mod analysis;
mod apply;
mod arithmetic;
mod builder;
mod builtins;
mod clauses;
mod complement;
mod evaluate;
mod findings;
mod hidden;
pub mod hypothesis;
mod matching;
mod measures;
mod module;
mod narrow;
mod obstacle;
mod patterns;
mod plain;
mod refine;
mod sorts;
pub mod starts;
mod state;
pub mod trees;
mod variants;

pub use analysis::{Analysis, Question};
pub use builder::{Outcome, Target};
pub use findings::{Findings, Induction, ProgramClaim};
pub use hypothesis::Hypothesis;
pub use measures::Measure;
pub use module::Module;
pub use obstacle::Obstacle;
pub use sorts::ERROR;
