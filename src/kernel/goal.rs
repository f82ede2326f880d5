//! What remains to be proved.

use std::sync::Arc;

use super::gate::{self, Feature, Featured};
use super::obligations::Obligations;
use crate::rewrite::{Problem, Strategy, System};
use crate::term::{Evaluation, Signature};

#[derive(Clone, Debug)]
pub enum Goal {
    Termination(Termination),
    Obligations(Arc<Obligations>),
}

/// No term has an infinite derivation under the strategy. Under a local strategy this includes
/// the terms of which some subterms are marked as evaluated, in any way that [`Chains`] allows.
///
/// [`Chains`]: super::theory::Chains
#[derive(Clone, Debug)]
pub struct Termination {
    /// Has lists only under a local strategy, and maps only under that and context-sensitivity.
    pub signature: Arc<Signature>,
    pub system: Arc<System>,
    pub strategy: Strategy,
    /// Whether only the ground terms over the signature are meant.
    pub ground: bool,
}

impl Termination {
    pub fn of(problem: &Problem, strategy: Strategy, ground: bool) -> Termination {
        let system = Arc::new(problem.rules.iter().cloned().collect());
        Termination { ground, ..Termination::new(&problem.signature, system, strategy) }
    }

    /// The goal about all terms, keeping of the signature's maps and lists what `strategy` reads.
    pub fn new(signature: &Signature, system: Arc<System>, strategy: Strategy) -> Termination {
        let mut kept = if strategy == Strategy::Local { signature.clone() } else { signature.unrestricted() };
        if strategy == Strategy::ContextSensitive {
            for (f, symbol) in signature.symbols() {
                kept[f].evaluation =
                    Evaluation::Map((1..=symbol.arity).filter(|i| symbol.is_active(i - 1)).collect());
            }
        }
        Termination { signature: Arc::new(kept), system, strategy, ground: false }
    }

    pub fn with_system(&self, system: System) -> Termination {
        Termination { system: Arc::new(system), ..self.clone() }
    }
}

impl Featured for Termination {
    fn features(&self) -> Vec<Feature> {
        gate::features(&self.signature, &self.system)
    }
}

impl Featured for Goal {
    fn features(&self) -> Vec<Feature> {
        match self {
            Goal::Termination(goal) => goal.features(),
            Goal::Obligations(goal) => goal.features(),
        }
    }
}

impl From<Termination> for Goal {
    fn from(goal: Termination) -> Goal {
        Goal::Termination(goal)
    }
}

impl From<Obligations> for Goal {
    fn from(goal: Obligations) -> Goal {
        Goal::Obligations(Arc::new(goal))
    }
}
