//! The formula A of a state, and the contradictions that show without a case analysis.

use rustc_hash::FxHashSet;

use super::{Induction, Run, Shape};
use crate::kernel::obligations::Apart;
use crate::kernel::theory::Knowledge;
use crate::rewrite::Strategy;
use crate::term::{Subst, Term, Var};

/// `from↓ = to` if complete, else the reduction formula `from ↠ to`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reduction {
    pub from: Run,
    pub to: Term,
    pub complete: bool,
}

/// A conjunction. Equalities are solved by substituting them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Formula {
    /// In the order in which they happen.
    pub reductions: Vec<Reduction>,
    pub apart: Vec<Apart>,
    /// Normal forms; under a local strategy, results of an evaluation.
    pub evaluated: Vec<Term>,
    /// Terms that outermost terminate, as do all their subterms.
    pub hereditary: Vec<Term>,
    /// Terms that terminate. Under the innermost and local strategies their active subterms do too.
    pub terminating: Vec<Term>,
    /// No variable from this one on is in use in the state.
    pub next: Var,
}

/// What a formula tells about a term. Each kind implies those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Unknown,
    Terminating,
    Hereditary,
    Evaluated,
}

#[derive(Clone, Debug)]
pub enum Contradiction {
    /// The paper's case 1: a term that must be evaluated is reducible.
    Reducible(Term),
    /// The paper's cases 2 and 3: no reduct of one side is the other.
    Unreachable(Reduction),
    /// A disequality fails.
    Instance(Apart),
}

impl Formula {
    pub fn instantiate(&self, subst: &Subst) -> Formula {
        let all = |terms: &[Term]| terms.iter().map(|term| subst.apply(term)).collect();
        let reduction = |old: &Reduction| Reduction {
            from: old.from.instantiate(subst),
            to: subst.apply(&old.to),
            ..*old
        };
        Formula {
            reductions: self.reductions.iter().map(reduction).collect(),
            apart: self.apart.iter().map(|apart| apart.map(|term| subst.apply(term))).collect(),
            evaluated: all(&self.evaluated),
            hereditary: all(&self.hereditary),
            terminating: all(&self.terminating),
            next: self.next,
        }
    }

    /// Adds that a condition has held.
    pub(super) fn assume(&mut self, condition: Reduction) {
        self.evaluated.extend(condition.complete.then(|| condition.to.clone()));
        self.reductions.push(condition);
    }

    /// The variables that the formula constrains.
    pub fn vars(&self) -> Vec<Var> {
        let sides = self.reductions.iter().flat_map(|reduction| [&reduction.from.term, &reduction.to]);
        let terms = sides.chain(self.apart.iter().map(|apart| &apart.term)).chain(&self.evaluated);
        let mut seen = FxHashSet::default();
        terms.flat_map(Term::vars).filter(|&x| seen.insert(x)).collect()
    }
}

impl Induction {
    /// Outermost termination passes to a subterm only through constructors, which never block a
    /// step below them.
    pub fn kind(&self, formula: &Formula, term: &Term) -> Kind {
        fn exposes(induction: &Induction, whole: &Term, part: &Term) -> bool {
            whole == part
                || whole.root().is_some_and(|f| !induction.theory.system.is_defined(f))
                    && whole.contains(part)
                    && whole.args().iter().any(|arg| exposes(induction, arg, part))
        }
        let holders = formula.evaluated.iter().filter(|whole| whole.contains(term));
        if self.theory.active_subterms(holders).contains(term) {
            Kind::Evaluated
        } else if formula.hereditary.iter().any(|whole| whole.contains(term)) {
            Kind::Hereditary
        } else if formula.terminating.iter().any(|whole| exposes(self, whole, term)) {
            Kind::Terminating
        } else {
            Kind::Unknown
        }
    }

    /// What `formula` tells about terms that are rewritten. With an irregular list, a term that
    /// equals an evaluated one may itself be unevaluated, and so change.
    pub(super) fn knowledge<'f>(&self, formula: &'f Formula) -> Knowledge<'f> {
        let settled =
            self.theory.active_subterms(formula.evaluated.iter().filter(|_| !self.theory.irregular));
        Knowledge { evaluated: formula.evaluated.iter().collect(), settled, next: formula.next }
    }

    pub fn contradiction(&self, formula: &Formula) -> Option<Contradiction> {
        if let Some(term) = formula.evaluated.iter().find(|term| !self.theory.may_be_evaluated(term)) {
            return Some(Contradiction::Reducible(term.clone()));
        }
        if let Some(apart) = formula.apart.iter().find(|apart| apart.is_violated()) {
            return Some(Contradiction::Instance(apart.clone()));
        }
        let mut known = None;
        let mut unreachable = |Reduction { from, to, .. }: &Reduction| {
            let known = known.get_or_insert_with(|| self.knowledge(formula));
            let stays = self.strategy() != Strategy::Outermost && from.shape == Shape::Evaluated;
            let cap = if stays { from.term.clone() } else { self.theory.estimate(&from.term, known).cap };
            self.theory.unifier(&cap, to, 0).is_none()
        };
        let mut constrained = formula.reductions.iter().filter(|reduction| !reduction.to.is_var());
        constrained.find(|reduction| unreachable(reduction)).cloned().map(Contradiction::Unreachable)
    }
}
