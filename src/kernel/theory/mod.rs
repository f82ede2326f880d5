//! What rewriting can do to an instance of a term.
//!
//! [`chains`] says which derivations are meant, and which subterms they leave alone. From that,
//! [`estimate`] gives the stable top part of a term, [`usable`] the rules that it can come to use,
//! and [`reach`] the symbols that it can come to show. All are over-estimates: **whatever a
//! derivation of that kind does, the estimate allows.**

mod chains;
mod demand;
mod estimate;
mod reach;
#[cfg(test)]
mod tests;
mod usable;

pub use chains::{Chains, Theory};
pub use demand::{Demand, Estimate};
pub use estimate::Knowledge;
pub use usable::Arguments;
