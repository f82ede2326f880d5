//! Trees modulo axioms. They have depth one, and so need no unification: Narrow takes the reference term
//! to each left side, and Stop lists the calls of the reduct.
//!
//! A step is innermost if the active flat arguments of its redex are evaluated. The rest of the layer
//! may be anything, and a variable in the layer of the left side may stand for a part that is reducible.
//! The lists must try their rules last, and then take such steps only.
//!
//! If some term diverges, then so does one whose active flat arguments are evaluated: those of a least
//! diverging subterm terminate, and the steps inside them can be taken first. In a layer, take a least
//! part that diverges. Its first step is by some rule, all proper parts of that redex terminate, and the
//! rest of the layer goes to the variables of an [extension](crate::rewrite::modulo::extensions). **So a
//! variable in the layer of the reference term is no call**: one of the rule terminates, and one of the
//! extension stays in the layer, which is called as a whole.

use super::{Branch, Induction, Move, Reason, Reduction, Run, Shape, State};
use crate::kernel::{Refusal, require};
use crate::rewrite::Rule;
use crate::rewrite::modulo::{Extension, variants};
use crate::term::{Subst, Term};

impl Induction {
    /// Abstract, Refute and TERMIN by usable rules have no argument modulo axioms.
    pub(super) fn admit_modulo(&self, step: &Move) -> Result<(), Refusal> {
        let is_covered = matches!(step, Move::Narrow | Move::Stop(Reason::Hypothesis) | Move::Witness(_));
        require(is_covered || !self.theory.modulo, "with axioms, a tree only narrows and stops")
    }

    /// One child for each way in which a rule applies to the whole reference term, and for its conditions.
    pub(super) fn narrow_modulo(&self, state: &State) -> Result<Vec<Branch>, Refusal> {
        let (term, offset) = (state.term(), state.formula.next);
        let is_reference = *term == state.reference
            && state.formula.reductions.is_empty()
            && term.args().iter().all(Term::is_var)
            && term.is_linear();
        require(is_reference, "with axioms, only a reference term is narrowed")?;
        let mut branches = Vec::new();
        for &number in term.root().map_or(&[][..], |f| self.system.rules_of(f)) {
            for Extension { rule, redex } in variants(&self.theory.signature, &self.system.rules()[number]) {
                let next = offset + rule.terms().map(Term::var_bound).max().unwrap_or(0);
                let Rule { lhs, rhs, conditions, .. } = rule.map(|term| term.shift(offset));
                let subst: Subst = term.vars().into_iter().zip(lhs.args().iter().cloned()).collect();
                let mut child = State { run: Run::new(rhs, Shape::Unknown), ..state.clone() };
                child.formula.evaluated = self.theory.evaluated_args(&lhs).cloned().collect();
                child.formula.next = next;
                let conditions = conditions.into_iter().enumerate().map(|(k, condition)| Reduction {
                    from: Run::new(condition.lhs, Shape::Unknown),
                    to: condition.rhs,
                    complete: self.plans.rules[number].complete[k],
                });
                let branch = Branch { state: child, step: Some((redex, number)), condition: None, subst };
                self.add_children(branch, conditions.collect(), &mut branches);
            }
        }
        Ok(branches)
    }

    /// Whether the subterm at `position` is accounted for by the layer that it is or was a part of.
    pub(super) fn is_part(&self, state: &State, position: &[usize]) -> bool {
        let signature = &self.theory.signature;
        let Some(term) = state.term().at(position) else { return false };
        match term.root() {
            None => {
                signature.axioms(&state.reference).is_associative()
                    && signature.flat_args(&state.reference).contains(&term)
            }
            Some(f) => {
                let parent = position.split_last().and_then(|(_, above)| state.term().at(above));
                signature[f].axioms.is_associative() && parent.and_then(Term::root) == Some(f)
            }
        }
    }
}
