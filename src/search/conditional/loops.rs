//! Loops of a conditional system. The candidates are loops of its unravelling.

use super::trials::Translation;
use crate::kernel::conditional::{Carry, ConditionalLoop, unravelled};
use crate::kernel::{Claim, Termination};
use crate::rewrite::{Problem, Strategy};
use crate::search::budget::Budget;
use crate::search::loops::LoopSearch;
use crate::term::{Subst, Term};

/// How many constants are tried for the variables of a loop that must be ground.
const MAX_CONSTANTS: usize = 8;

pub struct ConditionalLoopSearch {
    goal: Termination,
    unravelled: Termination,
    origins: Vec<usize>,
    /// Under the goal's own strategy the stages take steps in the right order, but a condition holds
    /// only at a value. So they are searched under their replacement map too.
    searches: Vec<LoopSearch>,
}

impl ConditionalLoopSearch {
    pub fn new(goal: &Termination) -> ConditionalLoopSearch {
        let (unravelled, origins) = unravelled(goal, Carry::All);
        let mut searches = vec![LoopSearch::new(&unravelled)];
        if !matches!(goal.strategy, Strategy::Full | Strategy::ContextSensitive) {
            let own = Termination::new(&unravelled.signature, unravelled.system.clone(), goal.strategy);
            searches.push(LoopSearch::new(&own));
        }
        ConditionalLoopSearch { goal: goal.clone(), unravelled, origins, searches }
    }

    pub fn is_exhausted(&self) -> bool {
        self.searches.iter().all(LoopSearch::is_exhausted)
    }

    /// Goes on until a loop passes the kernel's check, or the budget is spent.
    pub fn resume(&mut self, budget: &Budget) -> Option<Claim> {
        let translation =
            Translation { goal: &self.goal, unravelled: &self.unravelled, origins: &self.origins };
        let (count, unsorted) = (self.searches.len(), Problem::default());
        for (done, search) in self.searches.iter_mut().enumerate() {
            let budget = budget.share((count - done) as u32);
            while let Some(Claim::Loops(candidate) | Claim::LoopsUnrestricted(candidate)) =
                search.resume(&unsorted, &budget)
            {
                let mut instances =
                    translation.back(&candidate).into_iter().flat_map(|it| instances(&self.goal, it));
                if let Some(witness) = instances.find(|witness| witness.check(&self.goal).is_ok()) {
                    return Some(Claim::LoopsConditionally(witness));
                }
            }
        }
        None
    }
}

/// The loop, and for a question about ground terms, its instances with one constant for all variables.
fn instances(goal: &Termination, witness: ConditionalLoop) -> Vec<ConditionalLoop> {
    let constants = goal.signature.symbols().filter(|(_, symbol)| goal.ground && symbol.arity == 0);
    let instance = |(c, _)| {
        let mut ground = |term: &Term| term.map_vars(&mut |_| Term::app(c, Vec::new()));
        let steps = witness.steps.iter().map(|step| step.map(&mut ground)).collect();
        ConditionalLoop {
            start: ground(&witness.start),
            steps,
            hole: witness.hole.clone(),
            subst: Subst::default(),
        }
    };
    constants.take(MAX_CONSTANTS).map(instance).chain([witness.clone()]).collect()
}
