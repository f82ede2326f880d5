//! Loops `t →+ C[tσ]` modulo axioms.
//!
//! Each step names the member of the class that it rewrites, so the kernel only compares canonical forms
//! and takes plain steps. Equality modulo the axioms is closed under contexts and substitutions, so round
//! `k` repeats the first on `tσ^k` inside `k` contexts. Only the strategy can break that, and the
//! conditions that rule it out here are sufficient, not necessary.

use serde::{Deserialize, Serialize};

use super::gate::{self, Feature, Featured};
use super::{Refusal, Termination, require};
use crate::rewrite::{Rewrite, Strategy, modulo};
use crate::term::{Exhausted, Matcher, Position, Subst, Sym, Term, Unifier, Var};

/// Layers are unfolded into lists, so the terms of a loop are bounded as trees.
const MAX_SIZE: usize = 100_000;
/// Bounds all matching modulo the axioms in one loop.
const FUEL: usize = 2_000_000;

const BREAKS: &str = "the loop may break the strategy in some round";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Loop {
    /// Each step with the term that it rewrites. The first is `t`, and each other equals the result of
    /// the step before, modulo the axioms.
    pub steps: Vec<(Term, Rewrite)>,
    /// The result of the last step, arranged as `C[tσ]`.
    pub end: Term,
    pub hole: Position,
    pub subst: Subst,
}

impl From<Exhausted> for Refusal {
    fn from(_: Exhausted) -> Refusal {
        Refusal::TooLarge("the matching modulo axioms")
    }
}

impl Loop {
    /// Accepts only a loop that gives an infinite derivation of a term that `goal` is about.
    ///
    /// Full and context-sensitive steps survive every substitution, so a constant for each variable makes
    /// the derivation ground. There the loop may also use weak rules beside a strict one, and leave
    /// conditional rules aside.
    pub fn check(&self, goal: &Termination) -> Result<(), Refusal> {
        use Feature::{Axioms, Conditions, ExtraVariables, IrregularLists, VariableLeftSides, WeakRules};
        let Termination { signature, system, strategy, .. } = goal;
        match strategy {
            Strategy::Full | Strategy::ContextSensitive => {
                gate::admit(goal, &[Axioms, Conditions, WeakRules, ExtraVariables, VariableLeftSides])?;
            }
            _ => gate::admit(goal, &[Axioms, ExtraVariables, IrregularLists])?,
        }
        require(self.given().all(|term| signature.admits(term)), "the loop leaves the signature")?;
        let canonical = |term: &Term| match term.size() > MAX_SIZE {
            true => Err(Refusal::TooLarge("a term of the loop")),
            false => Ok(signature.canonical(term)),
        };
        let following = self.steps.iter().skip(1).map(|(term, _)| term).chain([&self.end]);
        for ((term, step), next) in self.steps.iter().zip(following) {
            let result =
                step.apply(system, term).ok_or(Refusal::Condition("a rule of the loop does not match"))?;
            require(system.rules()[step.rule].conditions.is_empty(), "the loop uses a conditional rule")?;
            require(
                canonical(&result)? == canonical(next)?,
                "the axioms do not make two terms of the loop equal",
            )?;
        }
        let (start, _) = self.steps.first().ok_or(Refusal::Condition("the loop has no step"))?;
        let is_strict = |(_, step): &(Term, Rewrite)| !system.rules()[step.rule].weak;
        require(self.steps.iter().any(is_strict), "the loop has no strict step")?;
        let again = self.end.at(&self.hole).map(canonical).transpose()?;
        require(
            again == Some(canonical(&self.subst.apply(start))?),
            "the loop does not return to its start",
        )?;

        // The symbols above a position are the same in every round.
        let above = || self.places().flat_map(|(term, position)| term.above(position));
        require(above().all(|(parent, i)| signature.is_active(parent, i)), BREAKS)?;
        match strategy {
            Strategy::Full | Strategy::ContextSensitive => return Ok(()),
            Strategy::Outermost => {
                let is_defined = |term: &Term| term.root().is_some_and(|f| system.is_defined(f));
                return require(!above().any(|(parent, _)| is_defined(parent)), BREAKS);
            }
            Strategy::Innermost | Strategy::Local => {}
        }
        require(!goal.ground || self.given().all(Term::is_ground), "the loop is not ground")?;
        require(!goal.has(IrregularLists) && self.has_eager_lists(goal), BREAKS)?;
        self.check_innermost(goal)
    }

    fn given(&self) -> impl Iterator<Item = &Term> {
        let steps = self.steps.iter().flat_map(|(term, step)| step.extra.iter().chain([term]));
        steps.chain([&self.end]).chain(self.subst.bindings().map(|(_, term)| term))
    }

    /// Each redex, and last the hole, with the term that it is in.
    fn places(&self) -> impl Iterator<Item = (&Term, &Position)> {
        self.steps.iter().map(|(term, step)| (term, &step.position)).chain([(&self.end, &self.hole)])
    }

    /// Whether each symbol of the loop evaluates its active arguments and only then tries its rules. The
    /// lists then take innermost steps under their map, in a fixed order. The order does not matter: a
    /// least diverging subterm has its arguments evaluated in some way, and then takes a step at its root.
    fn has_eager_lists(&self, goal: &Termination) -> bool {
        self.given().flat_map(Term::subterms).filter_map(Term::root).all(|f| {
            let list = goal.signature[f].list();
            let first_try = list.iter().position(|&entry| entry == 0);
            !goal.signature[f].is_uneven()
                && (!goal.system.is_defined(f) || first_try.is_some_and(|entry| entry + 1 == list.len()))
        })
    }

    /// A step is innermost if the active flat arguments of its redex are normal. Here all those of its
    /// layer must be, since Maude evaluates them first, and so must those beside the hole, which may join
    /// that layer in the next round.
    fn check_innermost(&self, goal: &Termination) -> Result<(), Refusal> {
        let signature = &*goal.signature;
        let mut matcher = Matcher { signature, fuel: FUEL };
        for (number, (term, position)) in self.places().enumerate() {
            let Some(inner) = term.at(position) else { return Err(Refusal::Condition(BREAKS)) };
            let (mut args, is_hole) = (Vec::new(), number == self.steps.len());
            if !is_hole {
                args.extend(modulo::flat_positions(signature, inner).into_iter().map(|(_, arg)| arg));
            }
            let above: Vec<(&Term, usize)> = term.above(position).collect();
            let joins =
                |&f: &Sym| signature[f].axioms.is_associative() && (is_hole || inner.root() == Some(f));
            if let Some(f) = above.last().and_then(|(parent, _)| parent.root()).filter(joins) {
                let layer = above.iter().rev().take_while(|(parent, _)| parent.root() == Some(f));
                args.extend(layer.flat_map(|(parent, i)| parent.args()[1 - i].flatten(f)));
            }
            for arg in args {
                matcher.spend(arg.size())?;
                require(self.stays_normal(goal, &mut matcher, arg)?, BREAKS)?;
            }
        }
        Ok(())
    }

    /// Whether every `term·σ^k` is normal. If `σ` changes the term, then no rule may unify with a subterm
    /// of it, nor with one that `σ` can bring in.
    fn stays_normal(
        &self,
        goal: &Termination,
        matcher: &mut Matcher<'_>,
        term: &Term,
    ) -> Result<bool, Exhausted> {
        let Termination { signature, system, .. } = goal;
        if self.subst.apply(term) == *term {
            return modulo::is_normal(matcher, system, &signature.canonical(term));
        }
        let (mut seen, mut pending) = (rustc_hash::FxHashSet::<Var>::default(), vec![term]);
        while let Some(term) = pending.pop() {
            if let Some(x) = term.as_var() {
                pending.extend(self.subst.get(x).filter(|_| seen.insert(x)));
                continue;
            }
            for rule in modulo::candidates(system, term) {
                let lhs = &system.rules()[rule].lhs;
                matcher.spend(lhs.size())?;
                if signature.axioms(term).is_associative()
                    || Unifier::modulo(signature, term, lhs, term.var_bound()).is_some()
                {
                    return Ok(false);
                }
            }
            pending.extend(signature.active_args(term));
        }
        Ok(true)
    }
}
