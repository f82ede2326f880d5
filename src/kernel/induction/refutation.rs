//! Unsatisfiability of A, by a case analysis that ends in contradictions.

use serde::{Deserialize, Serialize};

use super::{Formula, Induction, Kind, Reduction, Shape};
use crate::kernel::{Refusal, require};
use crate::rewrite::Strategy;
use crate::term::{Subst, Unifier, Var};

/// Bounds the formulas that are visited to confirm a witness.
const WITNESS_FUEL: usize = 2_000;

/// One node of a case analysis. Cases that show a contradiction get no node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Case {
    /// The paper's case 4: the ways in which the evaluation in this conjunct can go on.
    Unfold(usize),
    /// The symbols that this variable can start with. Only ground terms can be exhausted so.
    Split(Var),
}

impl Induction {
    pub fn refute(&self, formula: &Formula, cases: &[Case]) -> Result<(), Refusal> {
        let mut pending = vec![formula.clone()];
        pending.retain(|formula| self.contradiction(formula).is_none());
        for &case in cases {
            let formula = pending.pop().ok_or(Refusal::Condition("a case has no formula to apply to"))?;
            pending.extend(self.cases(&formula, case)?.into_iter().rev().map(|(formula, _)| formula));
        }
        require(pending.is_empty(), "a case of A is not refuted")
    }

    /// Formulas that between them have all solutions of `formula`, each with the substitution that
    /// it has applied to all conjuncts.
    pub fn cases(&self, formula: &Formula, case: Case) -> Result<Vec<(Formula, Subst)>, Refusal> {
        let cases = match case {
            Case::Unfold(conjunct) => self.unfold(formula, conjunct)?,
            Case::Split(variable) => {
                require(self.goal.ground, "only ground terms can be exhausted")?;
                require(variable < formula.next, "no such variable")?;
                let instance = |(f, _)| {
                    let mut formula = formula.clone();
                    let subst =
                        Subst::from_iter([(variable, self.goal.signature.generic(f, &mut formula.next))]);
                    (formula, subst)
                };
                self.goal.signature.symbols().map(instance).collect()
            }
        };
        let cases = cases.into_iter().map(|(formula, subst)| (formula.instantiate(&subst), subst));
        Ok(cases.filter(|(formula, _)| self.contradiction(formula).is_none()).collect())
    }

    /// Follows `from↓ = to` up to the next 0 of its list. An evaluated term is its own value, and
    /// so is a term at the end of its list. `from ↠ to` gets as far as that 0 if their roots differ.
    /// The substitutions are still to be applied.
    fn unfold(&self, formula: &Formula, conjunct: usize) -> Result<Vec<(Formula, Subst)>, Refusal> {
        require(conjunct < formula.reductions.len(), "no such conjunct")?;
        let mut rest = formula.clone();
        let Reduction { mut from, to, complete } = rest.reductions.remove(conjunct);
        let settled = !self.theory.irregular && self.kind(formula, &from.term) == Kind::Evaluated;
        if self.strategy() == Strategy::Outermost && !settled {
            return self.unfold_outermost(rest, &Reduction { from, to, complete });
        }
        if !settled {
            let must_step = complete || to.root().is_some_and(|f| from.term.root() != Some(f));
            require(must_step, "the condition may hold before the root is rewritten")?;
            require(from.shape != Shape::Unknown, "it is unknown what has been evaluated in the term")?;
            self.evaluate_pending(&mut from, &mut rest);
        }
        if settled || self.remaining(&from).is_empty() {
            return Ok(Unifier::of(&from.term, &to, 0)
                .map(|unifier| (rest, unifier.into_subst()))
                .into_iter()
                .collect());
        }
        let cases = self.root_cases(&from, &mut rest.next).into_iter().map(|case| {
            let mut formula = rest.clone();
            case.conditions.into_iter().for_each(|condition| formula.assume(condition));
            formula.reductions.push(Reduction { from: case.run, to: to.clone(), complete });
            formula.apart.extend(case.apart);
            (formula, case.subst)
        });
        Ok(cases.collect())
    }

    /// An outermost derivation is empty, or starts with a step. If all variables are normal, that
    /// step is one of the term's narrowings.
    fn unfold_outermost(
        &self,
        rest: Formula,
        reduction: &Reduction,
    ) -> Result<Vec<(Formula, Subst)>, Refusal> {
        let Reduction { from, to, complete } = reduction;
        let normal = |x| self.kind(&rest, &crate::term::Term::var(x)) == Kind::Evaluated;
        require(from.term.vars().into_iter().all(normal), "a variable of the term may be rewritten")?;
        let state = super::State { reference: to.clone(), run: from.clone(), formula: rest.clone() };
        let steps = self.narrow(&state)?.into_iter().map(|branch| {
            let super::State { reference: to, run: from, mut formula } = branch.state;
            formula.reductions.push(Reduction { from, to, complete: *complete });
            (formula, branch.subst)
        });
        let stays = Unifier::of(&from.term, to, 0).map(|unifier| (rest, unifier.into_subst()));
        Ok(stays.into_iter().chain(steps).collect())
    }

    /// Whether `values` solve the formula, seen by running its evaluations. No verdict depends on
    /// this: a witness only records that a state is not empty.
    pub fn is_solution(&self, formula: &Formula, values: &Subst) -> bool {
        if !values
            .bindings()
            .all(|(_, term)| self.goal.signature.admits(term) && term.var_bound() <= formula.next)
        {
            return false;
        }
        let mut pending = vec![formula.instantiate(values)];
        pending.retain(|formula| self.contradiction(formula).is_none());
        for _ in 0..WITNESS_FUEL {
            let Some(mut formula) = pending.pop() else { return false };
            formula.reductions.retain(|reduction| {
                reduction.from.term != reduction.to
                    || !self.theory.system.is_normal(&reduction.to) && reduction.complete
            });
            if formula.reductions.is_empty() {
                return true;
            }
            let mut unfoldings =
                (0..formula.reductions.len()).filter_map(|i| self.cases(&formula, Case::Unfold(i)).ok());
            pending.extend(unfoldings.next().into_iter().flatten().map(|(formula, _)| formula));
        }
        false
    }
}
