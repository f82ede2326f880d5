//! Obligations: the uses of the induction hypothesis, or dependency pairs.
//!
//! A chain is a sequence of instances of obligations in which each right side rewrites to the next
//! left side, in the manner that [`Chains`] describes. The goal is that no chain is infinite.

mod aliens;
mod calls;
mod dependency;
mod descent;
mod extension;
mod flow;
mod graph;
mod guard;
mod measure;
mod ranking;
mod reduce;
mod refine;

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

pub use calls::{Call, Collector};
pub use dependency::dependency_pairs;
pub use descent::Descent;
pub use guard::Guard;
pub use ranking::{Evidence, Ranking};
pub use refine::Refinement;

use super::gate::{Feature, Featured};
use super::theory::{Arguments, Chains, Estimate, Theory};
use super::{Refusal, require};
use crate::term::{Path, Renaming, Subst, Sym, Term, Var, is_instance};

/// The disequality "`term` is no instance of `pattern`". The pattern's variables are its own and
/// universally quantified, so no substitution touches them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Apart {
    pub term: Term,
    pub pattern: Term,
}

impl Apart {
    pub fn is_violated(&self) -> bool {
        is_instance(&self.term, &self.pattern)
    }

    pub fn map(&self, map: impl FnOnce(&Term) -> Term) -> Apart {
        Apart { term: map(&self.term), pattern: self.pattern.clone() }
    }
}

/// The place in the proof trees where an obligation arose.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Source {
    /// The number of the Abstract or Stop among the moves.
    pub node: usize,
    /// The position of the call in that node's term.
    pub position: Path,
}

/// The obligation that `lhs` is above `rhs` in the instances that satisfy `apart`.
#[derive(Clone, Debug)]
pub struct Pair {
    pub lhs: Term,
    pub rhs: Term,
    pub apart: Vec<Apart>,
    pub source: Option<Source>,
    /// How many refinements led to this obligation.
    pub generation: usize,
    /// Whether a chain may hold the obligation infinitely often and still count as finite.
    pub weak: bool,
    /// For the obligations of a program, what holds of the measures of the two calls.
    pub guard: Option<Arc<Guard>>,
    estimate: OnceLock<Estimate>,
}

impl Pair {
    /// Numbers the variables from 0, and keeps the disequalities that speak of them alone.
    pub fn new(lhs: &Term, rhs: &Term, apart: &[Apart], source: Option<Source>) -> Pair {
        Pair::renamed(&mut Renaming::default(), lhs, rhs, apart, source)
    }

    /// [`Pair::new`], which saves work if the obligation before had the same left side and `renaming`.
    fn renamed(
        renaming: &mut Renaming,
        lhs: &Term,
        rhs: &Term,
        apart: &[Apart],
        source: Option<Source>,
    ) -> Pair {
        let (lhs, rhs) = (renaming.restart(lhs), renaming.apply(rhs));
        let bound = lhs.var_bound().max(rhs.var_bound());
        let apart = apart.iter().map(|apart| apart.map(|term| renaming.apply(term)));
        let apart = apart.filter(|apart| apart.term.var_bound() <= bound).collect();
        Pair { lhs, rhs, apart, source, generation: 0, weak: false, guard: None, estimate: OnceLock::new() }
    }

    pub fn var_bound(&self) -> Var {
        self.lhs.var_bound().max(self.rhs.var_bound())
    }

    /// The instance of this obligation under `subst`, with `rhs` as its right side.
    fn refined(&self, subst: &Subst, rhs: &Term) -> Pair {
        let apart: Vec<Apart> = self.apart.iter().map(|apart| apart.map(|term| subst.apply(term))).collect();
        let pair = Pair::new(&subst.apply(&self.lhs), &subst.apply(rhs), &apart, self.source.clone());
        Pair { generation: self.generation + 1, weak: self.weak, ..pair }
    }
}

/// What the user vouches for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Assumption {
    /// Every instance of the term terminates.
    Terminates(Term),
    /// No instance of this instance of a reference term arises.
    Empty(Term),
}

#[derive(Debug)]
pub struct Obligations {
    pub theory: Arc<Theory>,
    /// Both sides of each have a root that no rule mentions.
    pub pairs: Vec<Arc<Pair>>,
    graph: OnceLock<Vec<Vec<usize>>>,
}

impl Featured for Obligations {
    fn features(&self) -> Vec<Feature> {
        let weak = self.pairs.iter().any(|pair| pair.weak).then_some(Feature::WeakRules);
        let guarded =
            self.pairs.iter().any(|pair| pair.guard.is_some()).then_some([Feature::Sorts, Feature::BuiltIns]);
        self.theory.features.iter().copied().chain(weak).chain(guarded.into_iter().flatten()).collect()
    }
}

impl Obligations {
    /// Leaves out repetitions, and obligations that have no instance.
    pub fn new(theory: Arc<Theory>, pairs: impl IntoIterator<Item = Arc<Pair>>) -> Obligations {
        let mut seen = rustc_hash::FxHashSet::default();
        let pairs = pairs.into_iter().filter(|pair| {
            theory.may_start(&pair.lhs)
                && !pair.apart.iter().any(Apart::is_violated)
                && seen.insert((
                    pair.lhs.clone(),
                    pair.rhs.clone(),
                    pair.apart.clone(),
                    pair.weak,
                    pair.guard.clone(),
                ))
        });
        Obligations { pairs: pairs.collect(), theory, graph: OnceLock::new() }
    }

    /// The same obligations over other rules or chains.
    pub(super) fn with_theory(&self, theory: Theory) -> Obligations {
        let anew = |pair: &Arc<Pair>| Arc::new(Pair { estimate: OnceLock::new(), ..Pair::clone(pair) });
        Obligations::new(Arc::new(theory), self.pairs.iter().map(anew))
    }

    pub fn unless_empty(self) -> Option<Obligations> {
        (!self.pairs.is_empty()).then_some(self)
    }

    /// What can become of the right side of an obligation.
    pub fn estimate(&self, pair: usize) -> &Estimate {
        let Pair { lhs, rhs, estimate, .. } = &*self.pairs[pair];
        estimate.get_or_init(|| self.theory.estimate_right(lhs, rhs))
    }

    /// For each rule, whether it is usable when only the arguments in `regards` count.
    pub fn usable_rules(&self, regards: impl Fn(Sym, usize) -> bool) -> Vec<bool> {
        self.theory.usable_rules((0..self.pairs.len()).map(|pair| &self.estimate(pair).demand), regards)
    }

    /// The arguments below which one of the `targets` may be applied in an innermost chain.
    pub fn hot_arguments(&self, targets: &[bool]) -> Option<Arguments> {
        let demands: Vec<_> = (0..self.pairs.len()).map(|pair| &self.estimate(pair).demand).collect();
        self.theory.hot_arguments(&demands, targets)
    }

    fn without(&self, removed: &[usize]) -> Result<Obligations, Refusal> {
        let removed = flags(removed, self.pairs.len())?;
        Ok(self.restrict(&(0..self.pairs.len()).filter(|&pair| !removed[pair]).collect::<Vec<_>>()))
    }

    /// Drops the obligations that `assumption` covers. Every call of a chain diverges, so none is
    /// an instance of a terminating term.
    pub fn assume(&self, assumption: &Assumption) -> Obligations {
        let covers = |pattern: &Term, call: &Term| {
            self.theory.signature.called(call).is_some_and(|term| is_instance(&term, pattern))
        };
        let kept = (0..self.pairs.len()).filter(|&pair| match assumption {
            Assumption::Terminates(term) => !covers(term, &self.pairs[pair].rhs),
            Assumption::Empty(term) => !covers(term, &self.pairs[pair].lhs),
        });
        self.restrict(&kept.collect::<Vec<_>>())
    }

    /// Minimal chains of full rewriting may be taken to be innermost, if the rules are locally
    /// confluent and overlap no left side of an obligation.
    ///
    /// The arguments of calls terminate, so they have unique normal forms. Normalise the
    /// substitution of each obligation: its left side is then normal, for lack of overlaps, and
    /// the right side before it reaches that normal form by innermost steps too.
    pub fn to_innermost(&self) -> Result<Obligations, Refusal> {
        let Theory { signature, system, chains, .. } = &*self.theory;
        require(
            matches!(chains, Chains::Minimal) && signature.is_unrestricted(),
            "the rewriting is not full",
        )?;
        let overlaps = |lhs: &Term| {
            lhs.subterms()
                .any(|term| !term.is_var() && system.unifiers(term, lhs.var_bound()).next().is_some())
        };
        require(!self.pairs.iter().any(|pair| overlaps(&pair.lhs)), "a rule overlaps an obligation")?;
        require(self.theory.is_locally_confluent(), "a critical pair is not seen to join")?;
        Ok(self.with_theory(Theory::new(
            signature.clone(),
            system.clone(),
            Chains::Evaluated(system.clone()),
        )))
    }
}

/// For each number below `count`, whether it is among `numbers`.
pub fn flags(numbers: &[usize], count: usize) -> Result<Vec<bool>, Refusal> {
    let mut flags = vec![false; count];
    for &number in numbers {
        *flags.get_mut(number).ok_or(Refusal::Condition("no such rule or obligation"))? = true;
    }
    Ok(flags)
}
