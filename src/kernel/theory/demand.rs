//! The rules that may apply in a term, position by position.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::term::{Sym, Term, Var};

/// The rules that rewriting an instance of a term may start with, by position.
#[derive(Clone, Debug, Default)]
pub struct Demand {
    /// The term is a variable that may stand for anything, so any rule may be used.
    pub everything: bool,
    /// The rules that may apply at the root.
    pub rules: Vec<usize>,
    /// The demands of arguments, each with the root symbol and the argument's number. Nested calls
    /// share them.
    pub below: Vec<(Sym, usize, Arc<Demand>)>,
}

impl Demand {
    pub fn is_empty(&self) -> bool {
        !self.everything && self.rules.is_empty() && self.below.is_empty()
    }
}

/// What can become of the instances of a term.
#[derive(Clone, Debug)]
pub struct Estimate {
    /// The term with a fresh variable wherever it may change.
    pub cap: Term,
    pub demand: Demand,
}

/// The estimates of large terms under one knowledge, each with the fresh variables of its cap.
pub(super) type Estimates = FxHashMap<Term, (Estimate, Range<Var>)>;
