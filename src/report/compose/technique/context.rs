//! What the description of a step can draw on.

use crate::kernel::{Goal, Replayed};
use crate::report::compose::proof::{Numbering, rules_of};
use crate::report::compose::spell::{self, Alphabet};
use crate::report::model::Numbers;
use crate::term::{Signature, Sym};

pub struct Context<'a> {
    pub alphabet: &'a Alphabet,
    pub replayed: &'a Replayed<'a>,
    pub numbering: &'a Numbering,
    /// The numberings of the subgoals.
    pub below: &'a [Numbering],
}

impl Context<'_> {
    pub(super) fn signature(&self) -> &Signature {
        rules_of(&self.replayed.goal).0
    }

    /// Obligations know this without a look at each symbol, which thousands of steps could not afford.
    pub(super) fn has_axioms(&self) -> bool {
        match &self.replayed.goal {
            Goal::Obligations(goal) => goal.theory.modulo,
            Goal::Termination(goal) => goal.signature.has_axioms(),
        }
    }

    pub(super) fn name(&self, f: Sym) -> String {
        spell::symbol(self.signature(), f)
    }
}

/// The word for scripts, the title and the explanation of a step.
pub type Words = (&'static str, String, String);

pub fn words(technique: &'static str, title: impl Into<String>, explanation: impl Into<String>) -> Words {
    (technique, title.into(), explanation.into())
}

pub fn picked(numbers: &[usize], indexes: &[usize]) -> Numbers {
    indexes.iter().map(|&i| numbers[i]).collect()
}
