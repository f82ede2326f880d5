//! The search for a divergence of a whole system, by the means that suit its features.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::attempt::Attempt;
use super::budget::Budget;
use super::certifiable;
use super::conditional::ConditionalLoopSearch;
use super::context::Context;
use super::loops::LoopSearch;
use super::modulo::ModuloLoopSearch;
use super::strings::StringLoopSearch;
use crate::kernel::obligations::Obligations;
use crate::kernel::{Claim, Termination, sorted};
use crate::rewrite::Problem;

pub struct Refutation {
    goal: Termination,
    plain: Option<LoopSearch>,
    strings: Option<StringLoopSearch>,
    modulo: Option<ModuloLoopSearch>,
    conditional: Option<ConditionalLoopSearch>,
}

impl Refutation {
    pub fn new(goal: &Termination) -> Refutation {
        let (has_conditions, has_axioms) = (goal.system.has_conditions(), goal.signature.has_axioms());
        Refutation {
            goal: goal.clone(),
            plain: (!has_conditions && !has_axioms).then(|| LoopSearch::new(goal)),
            strings: StringLoopSearch::new(goal),
            modulo: has_axioms.then(|| ModuloLoopSearch::new(goal)),
            conditional: has_conditions.then(|| ConditionalLoopSearch::new(goal)),
        }
    }

    /// One slice of each search. `stuck` are the obligations that no ordering has removed.
    pub fn resume(
        &mut self,
        problem: &Problem,
        stuck: &[Arc<Obligations>],
        context: &Context,
        budget: &Budget,
    ) -> ControlFlow<Claim, Attempt> {
        let (goal, mut may_go_on) = (&self.goal, false);
        let found = |claim: Option<Claim>| claim.map_or(ControlFlow::Continue(()), ControlFlow::Break);
        if let Some(search) = &mut self.strings {
            let holds = |witness: &_| sorted::admits(problem, witness).is_ok();
            let claim = search.resume(&budget.share(2)).filter(holds).map(Claim::Loops);
            found(claim.filter(|claim| certifiable::admits_claim(goal, claim, context)))?;
            may_go_on = !search.is_exhausted();
        }
        if let Some(search) = &mut self.plain {
            stuck.iter().for_each(|obligations| search.suspect(obligations));
            let claim = search.resume(problem, budget);
            may_go_on |= claim.is_some() || !search.is_exhausted();
            found(claim.filter(|claim| certifiable::admits_claim(goal, claim, context)))?;
        }
        if let Some(search) = &mut self.modulo {
            let is_alone = self.conditional.is_none();
            stuck.iter().filter(|_| is_alone).for_each(|obligations| search.suspect(obligations));
            found(search.resume(problem, &budget.share(if is_alone { 1 } else { 2 })))?;
            may_go_on |= !search.is_exhausted();
        }
        if let Some(search) = &mut self.conditional {
            found(search.resume(budget))?;
            may_go_on |= !search.is_exhausted();
        }
        ControlFlow::Continue(if may_go_on { Attempt::OutOfTime } else { Attempt::Nothing })
    }
}
