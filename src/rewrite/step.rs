//! Single steps under the strategies that depend on the position alone.

use serde::{Deserialize, Serialize};

use super::{Strategy, System};
use crate::term::{Position, Signature, Subst, Term};

/// One rewrite step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rewrite {
    pub position: Position,
    pub rule: usize,
    /// The values of the rule's variables that occur on the right only, in their order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub extra: Vec<Term>,
}

impl Rewrite {
    /// The result of this step on `term`, whatever the strategy, if the rule matches there.
    pub fn apply(&self, system: &System, term: &Term) -> Option<Term> {
        let rule = system.rules().get(self.rule)?;
        let mut subst = Subst::matching(&rule.lhs, term.at(&self.position)?)?;
        if rule.extra_vars().len() != self.extra.len() {
            return None;
        }
        for (x, value) in rule.extra_vars().zip(&self.extra) {
            subst.bind(x, value.clone());
        }
        Some(term.replace(&self.position, subst.apply(&rule.rhs)))
    }
}

/// Whether `strategy` lets a redex at `position` be rewritten. For a local strategy this is
/// only necessary: [`Machine`](super::Machine) fixes the order.
pub fn is_allowed(
    signature: &Signature,
    system: &System,
    strategy: Strategy,
    term: &Term,
    position: &[usize],
) -> bool {
    match strategy {
        Strategy::Full => true,
        Strategy::Innermost => term.at(position).is_some_and(|redex| system.has_normal_args(redex)),
        Strategy::Outermost => term.above(position).all(|(parent, _)| !system.is_redex(parent)),
        Strategy::ContextSensitive | Strategy::Local => {
            term.above(position).all(|(parent, i)| signature.is_active(parent, i))
        }
    }
}
