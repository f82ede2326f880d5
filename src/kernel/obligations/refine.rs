//! Replacing an obligation by more precise ones.
//!
//! **Each infinite chain gives one of the same kind over the new obligations.** An instantiation keeps
//! the very same calls, from the second on. Narrowing and rewriting replace a call by one of its
//! reducts, and change no other call. The active arguments of a reduct terminate if those of the call
//! do, so a minimal chain stays minimal. In an evaluated chain the left sides stay as they are, so
//! their arguments stay evaluated; such chains are not claimed to be minimal.

use serde::{Deserialize, Serialize};

use super::{Obligations, Pair};
use crate::kernel::theory::Chains;
use crate::kernel::transform::overlap;
use crate::kernel::{Refusal, require};
use crate::rewrite::Rewrite;
use crate::term::{Position, Subst, Term};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Refinement {
    /// One instance for each obligation that can come before.
    Instantiate,
    /// One instance for each obligation that can come after.
    InstantiateForward,
    /// All narrowings of the right side at or below this position.
    Narrow(Position),
    /// One rewrite step in the right side.
    Rewrite(Rewrite),
}

impl Obligations {
    pub fn refine(&self, pair: usize, refinement: &Refinement) -> Result<Obligations, Refusal> {
        let new = self.refinements(pair, refinement)?;
        Ok(self.replace(pair, new))
    }

    /// The obligations that replace `pair`.
    pub fn refinements(&self, pair: usize, refinement: &Refinement) -> Result<Vec<Pair>, Refusal> {
        require(pair < self.pairs.len(), "no such obligation")?;
        let mut pairs = match refinement {
            Refinement::Instantiate => self.instances_after(pair),
            Refinement::InstantiateForward => self.instances_before(pair),
            Refinement::Narrow(position) => self.narrowings(pair, position)?,
            Refinement::Rewrite(step) => vec![self.rewritten(pair, step)?],
        };
        pairs.retain(|pair| self.theory.may_start(&pair.lhs));
        Ok(pairs)
    }

    /// Except at the start of a chain, the obligation follows another, so its instance is one of
    /// the unifier that links the two.
    fn instances_after(&self, pair: usize) -> Vec<Pair> {
        let second = &*self.pairs[pair];
        let predecessors = (0..self.pairs.len()).filter(|&first| self.graph()[first].contains(&pair));
        let instance = |first: usize| {
            let (unifier, offset) = self.link(&self.pairs[first], &self.estimate(first).cap, second)?;
            let unifier = unifier.into_subst();
            let subst: Subst =
                (0..second.var_bound()).map(|x| (x, unifier.apply(&Term::var(x + offset)))).collect();
            Some(second.refined(&subst, &second.rhs))
        };
        predecessors.filter_map(instance).collect()
    }

    /// In an infinite chain another obligation follows, and the variables that the cap keeps have
    /// the same values in both.
    fn instances_before(&self, pair: usize) -> Vec<Pair> {
        let (first, cap) = (&*self.pairs[pair], &self.estimate(pair).cap);
        let unifiers =
            self.graph()[pair].iter().filter_map(|&second| self.link(first, cap, &self.pairs[second]));
        unifiers.map(|(unifier, _)| first.refined(&unifier.into_subst(), &first.rhs)).collect()
    }

    /// Narrowing covers every chain in which a step must be taken at a symbol of the subterm, and
    /// can be taken first.
    ///
    /// Under the innermost strategy, variables are normal and steps at parallel positions commute.
    /// A step must be taken if the subterm holds a redex, or if nothing above it is rewritten and
    /// no obligation can follow while it stays as it is.
    ///
    /// In a minimal chain the whole right side is narrowed. Steps inside its variables move into
    /// the substitution, which needs each active variable to occur once on the right, and only at
    /// active positions on the left: the call before then reaches the new left side by those steps.
    fn narrowings(&self, index: usize, position: &[usize]) -> Result<Vec<Pair>, Refusal> {
        let (pair, theory) = (&*self.pairs[index], &*self.theory);
        let subterm = pair.rhs.at(position).ok_or(Refusal::Condition("no such position"))?;
        let innermost = theory.is_innermost();
        if !innermost {
            require(
                matches!(theory.chains, Chains::Minimal) && position.is_empty(),
                "this strategy allows no such narrowing",
            )?;
            let settled = theory.knowledge(&pair.lhs, &pair.rhs).settled;
            let everywhere = pair.rhs.positions(|_, _| true);
            let movable = |x: &Term| {
                settled.contains(x) && everywhere.iter().filter(|(_, term)| *term == x).count() == 1
            };
            let active = theory.active_subterms([&pair.rhs]);
            require(
                active.into_iter().filter(|term| term.is_var()).all(movable),
                "a variable may be rewritten in two ways",
            )?;
        }
        if !innermost || theory.system.is_normal(subterm) {
            let cap = &self.estimate(index).cap;
            let stable = cap.above(position).count() == position.len();
            require(stable, "a step above the position may come first")?;
            let kept = cap.replace(position, subterm.clone());
            let follows = |second: &usize| self.link(pair, &kept, &self.pairs[*second]).is_some();
            require(!self.graph()[index].iter().any(follows), "an obligation can follow without a step")?;
        }
        let mut narrowed = Vec::new();
        for (below, redex) in subterm.positions(|term, i| theory.signature.is_active(term, i)) {
            let offset = pair.var_bound();
            for (_, rule, unifier) in theory.system.unifiers(redex, offset).filter(|_| !redex.is_var()) {
                let subst = unifier.into_subst();
                if theory.may_start(&subst.apply(redex)) {
                    let rhs = pair.rhs.replace(&[position, &below].concat(), rule.rhs.shift(offset));
                    narrowed.push(pair.refined(&subst, &rhs));
                }
            }
        }
        Ok(narrowed)
    }

    /// Under the innermost strategy every subterm of a call is normalised before the next
    /// obligation. If its usable rules have only trivial overlaps at the root, it has one normal
    /// form, and the same rule is applied on the way to it, so the reduct reaches it too.
    fn rewritten(&self, index: usize, step: &Rewrite) -> Result<Pair, Refusal> {
        let (pair, theory) = (&*self.pairs[index], &*self.theory);
        require(theory.is_innermost() && step.extra.is_empty(), "only innermost obligations are rewritten")?;
        let subterm = pair.rhs.at(&step.position).ok_or(Refusal::Condition("no such position"))?;
        let rhs =
            step.apply(&theory.system, &pair.rhs).ok_or(Refusal::Condition("the rule does not match"))?;
        let demand = theory.estimate(subterm, &mut theory.knowledge(&pair.lhs, &pair.rhs)).demand;
        let usable = theory.usable_rules([&demand], |_, _| true);
        let rules = theory.system.filter(|rule| usable[rule] || rule == step.rule);
        require(
            overlap::all_critical_pairs(&rules, |pair| pair.at_root && pair.left == pair.right),
            "the usable rules overlap",
        )?;
        Ok(pair.refined(&Subst::default(), &rhs))
    }
}
