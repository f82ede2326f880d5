//! What a loop must satisfy beyond its strategy, in a problem that has sorts.

use super::Refusal;
use super::looping::Loop;
use crate::rewrite::Problem;

/// Whether `problem` can run less than its signature and rules say.
pub fn constrains(_problem: &Problem) -> bool {
    false
}

/// Accepts a loop, already checked against the rules, that `problem` can really run.
pub fn admits(_problem: &Problem, _witness: &Loop) -> Result<(), Refusal> {
    Ok(())
}
