//! The search for loops modulo axioms.

mod narrowing;
mod unify;

use std::sync::Arc;

use narrowing::Narrowing;

use super::budget::Budget;
use super::loops::LoopSearch;
use crate::kernel::obligations::Obligations;
use crate::kernel::{Claim, Termination, sorted};
use crate::rewrite::Problem;
use crate::term::{Axioms, Signature};

pub struct ModuloLoopSearch {
    narrowing: Narrowing,
    /// The search that ignores the axioms. It finds longer loops, where they need none.
    plain: Option<LoopSearch>,
}

impl ModuloLoopSearch {
    pub fn new(goal: &Termination) -> ModuloLoopSearch {
        let mut free = Signature::clone(&goal.signature);
        goal.signature.symbols().for_each(|(f, _)| free[f].axioms = Axioms::None);
        let free = Termination { signature: Arc::new(free), ..goal.clone() };
        let plain = (!goal.system.has_conditions()).then(|| LoopSearch::new(&free));
        ModuloLoopSearch { narrowing: Narrowing::new(goal), plain }
    }

    pub fn suspect(&mut self, obligations: &Obligations) {
        self.plain.iter_mut().for_each(|plain| plain.suspect(obligations));
    }

    pub fn is_exhausted(&self) -> bool {
        self.narrowing.is_exhausted() && self.plain.as_ref().is_none_or(LoopSearch::is_exhausted)
    }

    /// Goes on until a loop passes the kernel's check, or the budget is spent.
    pub fn resume(&mut self, problem: &Problem, budget: &Budget) -> Option<Claim> {
        let found = self.narrowing.find(&budget.share(2)).or_else(|| {
            let Claim::Loops(witness) = self.plain.as_mut()?.resume(problem, budget)? else { return None };
            self.narrowing.adopt(&witness)
        });
        found.filter(|_| !sorted::constrains(problem)).map(Claim::LoopsModulo)
    }
}
