//! The rules that may apply in a term, position by position.

use crate::term::Sym;

/// The rules that rewriting an instance of a term may start with, by position.
#[derive(Clone, Debug, Default)]
pub struct Demand {
    /// The term is a variable that may stand for anything, so any rule may be used.
    pub everything: bool,
    /// The rules that may apply at the root.
    pub rules: Vec<usize>,
    /// The demands of arguments, each with the root symbol and the argument's number.
    pub below: Vec<(Sym, usize, Demand)>,
}

impl Demand {
    pub fn is_empty(&self) -> bool {
        !self.everything && self.rules.is_empty() && self.below.is_empty()
    }
}
