//! Symbolic evaluation along a list. It serves the trees of local strategies, and the analysis of
//! `t↓ = u` under those and under the innermost strategy, whose lists are `1 .. n 0`.
//!
//! **A run stands for the instances of its term whose marks fit its shape, at the point where `done`
//! entries of the root's list are behind them.** Marks belong to occurrences, and so does a shape: two
//! occurrences of one variable may differ in it. Shapes come from three places only, and each
//! claims no more than every instance has: [`Induction::argument`] reads one off, evaluation makes an
//! argument `Evaluated`, and [`Induction::runs_of`] carries them across a rule.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Formula, Induction, Reduction};
use crate::kernel::obligations::Apart;
use crate::rewrite::Condition;
use crate::term::{Subst, Term, Var};

/// Which parts of a term have been evaluated. A substitution does not change this.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    /// The term is marked, and nothing rewrites it.
    Evaluated,
    /// The term was at a position that is not eager, and any part of it may have been evaluated.
    Unknown,
    /// A right side built the root, over arguments of these shapes.
    Fresh(Arc<[Shape]>),
}

/// A term under evaluation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub term: Term,
    pub shape: Shape,
    /// How many entries of the root's list are done.
    pub done: usize,
}

impl Run {
    pub fn new(term: Term, shape: Shape) -> Run {
        Run { term, shape, done: 0 }
    }

    pub(super) fn instantiate(&self, subst: &Subst) -> Run {
        Run { term: subst.apply(&self.term), ..self.clone() }
    }
}

/// One way in which a run goes on at a 0.
pub(super) struct RootCase {
    /// The rule applied, or `None` for the complementary branch.
    pub rule: Option<usize>,
    pub subst: Subst,
    /// The run afterwards, before the substitution.
    pub run: Run,
    pub apart: Vec<Apart>,
    /// The conditions of the rule, before the substitution.
    pub conditions: Vec<Reduction>,
}

impl Induction {
    /// The entries of the root's list that are still to come.
    pub fn remaining(&self, run: &Run) -> Vec<usize> {
        match (&run.shape, run.term.root()) {
            (Shape::Fresh(_), Some(f)) => self.theory.signature[f].list().split_off(run.done),
            _ => Vec::new(),
        }
    }

    /// The run of an argument. An evaluated term has evaluated arguments at the positions in its
    /// list, and at no others.
    pub(super) fn argument(&self, run: &Run, i: usize) -> Run {
        let shape = match &run.shape {
            Shape::Fresh(shapes) => shapes[i].clone(),
            Shape::Evaluated if self.theory.signature.is_active(&run.term, i) => Shape::Evaluated,
            _ => Shape::Unknown,
        };
        Run::new(run.term.args()[i].clone(), shape)
    }

    /// The arguments that are evaluated before the next 0, in order.
    pub fn pending(&self, run: &Run) -> Vec<usize> {
        let mut pending = Vec::new();
        for entry in self.remaining(run).into_iter().take_while(|&entry| entry != 0) {
            if self.argument(run, entry - 1).shape != Shape::Evaluated && !pending.contains(&(entry - 1)) {
                pending.push(entry - 1);
            }
        }
        pending
    }

    /// Moves `run` on to the next 0 or the end of its list. Each argument on the way is replaced by
    /// a variable of its own, which `formula` says is its value.
    pub(super) fn evaluate_pending(&self, run: &mut Run, formula: &mut Formula) {
        for i in self.pending(run) {
            let value = formula.value_of(self.argument(run, i));
            run.term = run.term.with_arg(i, value);
            if let Shape::Fresh(shapes) = &mut run.shape {
                Arc::make_mut(shapes)[i] = Shape::Evaluated;
            }
        }
        run.done += self.remaining(run).iter().take_while(|&&entry| entry != 0).count();
    }

    /// At a 0, some rule applies at the root, or none does and the list goes on. The variables of
    /// rules are taken from `next`. A conditional rule may match and still not apply, so it gives no
    /// disequality.
    pub(super) fn root_cases(&self, run: &Run, next: &mut Var) -> Vec<RootCase> {
        let (offset, mut cases, mut apart) = (*next, Vec::new(), Vec::new());
        for (number, rule, unifier) in self.system.unifiers(&run.term, offset) {
            let subst = unifier.into_subst();
            let (conditions, after) = self.runs_of(number, &run.instantiate(&subst), offset);
            cases.push(RootCase { rule: Some(number), subst, run: after, apart: Vec::new(), conditions });
            if rule.conditions.is_empty() {
                apart.push(Apart { term: run.term.clone(), pattern: rule.lhs.clone() });
            }
            *next = (offset + rule.var_bound()).max(*next);
        }
        let run = Run { done: run.done + 1, ..run.clone() };
        cases.push(RootCase { rule: None, subst: Subst::default(), run, apart, conditions: Vec::new() });
        cases
    }

    /// The conditions and the right side of a rule that is tried on `redex`, an instance of its left
    /// side, with `offset` added to their variables. Their symbols are fresh, and each variable of
    /// the left side has what holds of all its occurrences.
    pub(super) fn runs_of(&self, number: usize, redex: &Run, offset: Var) -> (Vec<Reduction>, Run) {
        fn build(rhs: &Term, shapes: &FxHashMap<&Term, Shape>) -> Shape {
            match rhs.is_var() {
                true => shapes.get(rhs).cloned().unwrap_or(Shape::Unknown),
                false => Shape::Fresh(rhs.args().iter().map(|arg| build(arg, shapes)).collect()),
            }
        }
        let rule = &self.system.rules()[number];
        let mut shapes: FxHashMap<&Term, Shape> = FxHashMap::default();
        let mut pending = vec![(&rule.lhs, redex.clone())];
        while let Some((pattern, run)) = pending.pop() {
            pending.extend(pattern.args().iter().enumerate().map(|(i, arg)| (arg, self.argument(&run, i))));
            if pattern.is_var() {
                shapes
                    .entry(pattern)
                    .and_modify(|known| *known = self.either(known, &run.shape))
                    .or_insert(run.shape);
            }
        }
        let mut conditions = Vec::new();
        let run = |term: &Term, shapes: &_| Run::new(term.shift(offset), build(term, shapes));
        for (k, Condition { lhs, rhs }) in rule.conditions.iter().enumerate() {
            let plan = &self.plans.rules[number];
            let (from, to) = (run(lhs, &shapes), rhs.shift(offset));
            conditions.push(Reduction { from, to, complete: plan.complete[k] });
            for bound in rhs.subterms().filter(|it| it.as_var().is_some_and(|x| plan.evaluated.contains(&x)))
            {
                shapes.insert(bound, Shape::Evaluated);
            }
        }
        (conditions, run(&rule.rhs, &shapes))
    }

    /// The shape of a term that has the marks of either of two equal terms. Unless some list is
    /// irregular, a term that equals an evaluated one behaves like it.
    fn either(&self, first: &Shape, second: &Shape) -> Shape {
        match (first, second) {
            _ if first == second => first.clone(),
            (Shape::Evaluated, _) | (_, Shape::Evaluated) if !self.theory.irregular => Shape::Evaluated,
            _ => Shape::Unknown,
        }
    }
}

impl Formula {
    /// A new abstraction variable for a value of `run`. Equal terms get distinct variables, since
    /// they may have distinct values.
    pub(super) fn value_of(&mut self, run: Run) -> Term {
        let value = Term::fresh(&mut self.next);
        self.evaluated.push(value.clone());
        self.reductions.push(Reduction { from: run, to: value.clone(), complete: true });
        value
    }
}
