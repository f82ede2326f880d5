//! Loops of a conditional system. The candidates are loops of its unravelling.

use super::trials::Translation;
use crate::kernel::conditional::{Carry, ConditionalLoop, unravelled};
use crate::kernel::{Claim, Termination, modulo};
use crate::rewrite::{Problem, Strategy, System};
use crate::search::budget::Budget;
use crate::search::loops::LoopSearch;
use crate::search::modulo::ModuloLoopSearch;
use crate::term::{Subst, Term};

/// How many constants are tried for the variables of a loop that must be ground.
const MAX_CONSTANTS: usize = 8;

pub struct ConditionalLoopSearch {
    goal: Termination,
    unravelled: Termination,
    origins: Vec<usize>,
    searches: Vec<Search>,
}

enum Search {
    Plain(Box<LoopSearch>),
    Modulo(Box<ModuloLoopSearch>),
}

impl Search {
    /// The next loop of the stages in `system`, with the term of each step.
    fn next(&mut self, system: &System, budget: &Budget) -> Option<modulo::Loop> {
        let unsorted = Problem::default();
        let claim = match self {
            Search::Plain(search) => search.resume(&unsorted, budget),
            Search::Modulo(search) => search.resume(&unsorted, budget),
        };
        match claim? {
            Claim::Loops(found) | Claim::LoopsUnrestricted(found) => {
                let mut terms = found.terms(system).ok()?;
                let end = terms.pop()?;
                let steps = terms.into_iter().zip(found.steps).collect();
                Some(modulo::Loop { steps, end, hole: found.hole, subst: found.subst })
            }
            Claim::LoopsModulo(found) => Some(found),
            _ => None,
        }
    }
}

impl ConditionalLoopSearch {
    /// Under the goal's own strategy the stages take their steps in the right order, but a condition
    /// holds only at a value. So they are searched under their replacement map too.
    pub fn new(goal: &Termination) -> ConditionalLoopSearch {
        let (unravelled, origins) = unravelled(goal, Carry::All);
        let own = Termination::new(&unravelled.signature, unravelled.system.clone(), goal.strategy);
        let plain = |goal| Search::Plain(Box::new(LoopSearch::new(goal)));
        let is_stable = matches!(goal.strategy, Strategy::Full | Strategy::ContextSensitive);
        let searches = match (goal.signature.has_axioms(), is_stable) {
            (false, true) => vec![plain(&unravelled)],
            (false, false) => vec![plain(&unravelled), plain(&own)],
            (true, true) => vec![Search::Modulo(Box::new(ModuloLoopSearch::new(&unravelled)))],
            (true, false) => Vec::new(),
        };
        ConditionalLoopSearch { goal: goal.clone(), unravelled, origins, searches }
    }

    pub fn is_exhausted(&self) -> bool {
        self.searches.iter().all(|search| match search {
            Search::Plain(search) => search.is_exhausted(),
            Search::Modulo(search) => search.is_exhausted(),
        })
    }

    /// Goes on until a loop passes the kernel's check, or the budget is spent.
    pub fn resume(&mut self, budget: &Budget) -> Option<Claim> {
        let translation =
            Translation { goal: &self.goal, unravelled: &self.unravelled, origins: &self.origins };
        let count = self.searches.len();
        for (done, search) in self.searches.iter_mut().enumerate() {
            let budget = budget.share((count - done) as u32);
            while let Some(candidate) = search.next(&self.unravelled.system, &budget) {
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
            end: witness.end.as_ref().map(ground),
            hole: witness.hole.clone(),
            subst: Subst::default(),
        }
    };
    constants.take(MAX_CONSTANTS).map(instance).chain([witness.clone()]).collect()
}
