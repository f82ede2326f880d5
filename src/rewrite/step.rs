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

/// The positions and rules of all steps that [`is_allowed`] accepts, leftmost first.
pub fn redexes(
    signature: &Signature,
    system: &System,
    strategy: Strategy,
    term: &Term,
) -> Vec<(Position, usize)> {
    let enter = |parent: &Term, i: usize| match strategy {
        Strategy::Full | Strategy::Innermost => true,
        Strategy::Outermost => !system.is_redex(parent),
        Strategy::ContextSensitive | Strategy::Local => signature.is_active(parent, i),
    };
    let mut found: Vec<(Position, usize)> = Vec::new();
    term.walk(&enter, &mut |position, subterm| {
        let mut rules = system.matches(subterm).peekable();
        if strategy == Strategy::Innermost && rules.peek().is_some() {
            // In preorder, the redexes above this one are the last ones found.
            while found.last().is_some_and(|(above, _)| position.starts_with(above)) {
                found.pop();
            }
        }
        found.extend(rules.map(|(rule, _)| (position.to_vec(), rule)));
    });
    found
}
