//! The search for a claim about a Maude program: a hypothesis, a proof of its obligations, and witnesses.

mod bounds;
mod induction;
mod planner;
mod promise;
mod references;
mod run;
#[cfg(test)]
mod tests;
mod thorough;

pub use run::{Goals, Survey, survey};
