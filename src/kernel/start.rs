//! Sets of terms on which termination decides that of all terms.
//!
//! Under full rewriting a term diverges only if a ground instance does, so `--ground` changes nothing.

use serde::{Deserialize, Serialize};

use super::{Refusal, Termination, require};
use crate::rewrite::Strategy;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Start {
    /// All terms.
    All,
    /// The right sides of forward closures: the least set that holds the right sides of the rules and is
    /// closed under narrowing. A right-linear system that terminates on it terminates (Dershowitz). That
    /// fails with weak rules: `a b → a` beside `c →= b c` diverges on `a c`, and on no such term.
    Forward,
}

impl Start {
    /// Refuses a goal that does not follow from termination on the set.
    pub fn admit(self, goal: &Termination) -> Result<(), Refusal> {
        require(goal.strategy == Strategy::Full, "the rewriting is not full")?;
        if self == Start::Forward {
            require(!goal.system.has_weak_rules(), "forward closures do not decide relative termination")?;
            let is_right_linear = goal.system.rules().iter().all(|rule| rule.rhs.is_linear());
            require(is_right_linear, "forward closures need linear right sides")?;
        }
        Ok(())
    }
}
