//! Size bounds: size change that also knows what the tests on the way have established.
//!
//! A norm gives each normal form a size. Difference constraints on sizes summarise each function,
//! separately for each constant that it can return, so that `lt(x, y)↓ = true` yields `x < y`. This
//! proves innermost obligations whose counters run up to a bound, or down under a test.

mod norm;
mod summary;
mod transition;
mod world;
mod zone;

use std::collections::BTreeSet;

pub use norm::{Measure, Norm};
use summary::{FLOOR, Fuel, Summaries};
use transition::Transition;
use world::sizes;

use super::obligations::Obligations;
use super::theory::Chains;
use super::{Refusal, require};
use crate::term::{Sym, Term};

const MAX_TERM_SIZE: usize = 200;

/// Call symbols, each with the number of one of its arguments.
type Relevant = BTreeSet<(Option<Sym>, usize)>;

/// The arguments of call symbols that can decide which obligation comes next. Ignoring the others
/// only allows more chains.
fn relevant_arguments(goal: &Obligations) -> Relevant {
    let mut relevant = BTreeSet::new();
    loop {
        let known = relevant.len();
        for pair in &goal.pairs {
            for (i, arg) in pair.lhs.args().iter().enumerate() {
                let mut targets = pair.rhs.args().iter().enumerate();
                let flows = targets
                    .any(|(j, target)| relevant.contains(&(pair.rhs.root(), j)) && target.contains(arg));
                if flows
                    || !arg.is_var()
                    || pair.lhs.args().iter().filter(|other| other.contains(arg)).count() > 1
                {
                    relevant.insert((pair.lhs.root(), i));
                }
            }
        }
        if relevant.len() == known {
            return relevant;
        }
    }
}

impl Obligations {
    /// What the usable rules imply about sizes under `norm`.
    pub fn size_summaries<'a>(&'a self, norm: &'a Norm) -> Result<Summaries<'a>, Refusal> {
        self.summaries(norm, &relevant_arguments(self), &mut Fuel::full())
    }

    fn summaries<'a>(
        &'a self,
        norm: &'a Norm,
        relevant: &Relevant,
        fuel: &mut Fuel,
    ) -> Result<Summaries<'a>, Refusal> {
        let theory = &*self.theory;
        require(
            matches!(theory.chains, Chains::Evaluated(_)) && !theory.irregular,
            "arguments are not known to be evaluated",
        )?;
        let fits = |(f, measure): (&Sym, &Measure)| {
            f.index() < theory.signature.len()
                && measure.arguments.iter().all(|&i| i < theory.signature[*f].arity)
        };
        require(norm.0.iter().all(fits), "the norm names a missing symbol or argument")?;
        let is_call = |f: Sym| self.pairs.iter().any(|pair| pair.rhs.root() == Some(f));
        let usable = self.usable_rules(|f, i| relevant.contains(&(Some(f), i)) || !is_call(f));
        let rules = theory.system.rules().iter().zip(&usable).filter(|(_, usable)| **usable);
        let sides = rules
            .flat_map(|(rule, _)| [&rule.lhs, &rule.rhs])
            .chain(self.pairs.iter().flat_map(|pair| [&pair.lhs, &pair.rhs]));
        if sides.clone().any(|side| side.size() > MAX_TERM_SIZE) {
            return Err(Refusal::TooLarge("a term"));
        }
        // Among such symbols a local strategy is innermost, and all else stays inside variables.
        let strict = |term: &Term| theory.eager_args(term).count() == term.args().len();
        require(sides.clone().flat_map(Term::subterms).all(strict), "a symbol has a lazy argument")?;
        Summaries::new(theory, norm, &usable, sides.map(Term::depth).max().unwrap_or(0) as i64, fuel)
    }

    /// Proves the goal if, for each call symbol in turn, every way back to it is well-founded.
    ///
    /// Finitely many transitions then cover all stretches of a chain between two calls of that
    /// symbol, so by Ramsey's theorem it is called finitely often (Podelski and Rybalchenko). It
    /// can be left out from there on.
    pub fn size_bounds(&self, norm: &Norm) -> Result<(), Refusal> {
        let (relevant, fuel) = (relevant_arguments(self), &mut Fuel::full());
        let summaries = self.summaries(norm, &relevant, fuel)?;
        let (mut steps, ceiling) = (self.transitions(&summaries, &relevant, fuel)?, summaries.ceiling);
        while let Some(start) = steps.first().map(|step| step.from) {
            let mut pending: Vec<Transition> =
                steps.iter().filter(|step| step.from == start).cloned().collect();
            let mut paths = Vec::new();
            while let Some(path) = pending.pop() {
                fuel.spend(paths.len().isqrt())?;
                if !insert(&mut paths, &path) {
                    continue;
                }
                require(
                    path.to != start || path.is_well_founded(ceiling),
                    "the sizes allow a cycle to go on for ever",
                )?;
                for step in steps.iter().filter(|step| step.from == path.to) {
                    fuel.spend(path.zone.size() + step.after.len())?;
                    pending.extend(path.then(step, ceiling));
                }
            }
            steps.retain(|step| step.from != start && step.to != start);
        }
        Ok(())
    }

    /// The ways in which one obligation can lead to another, over the relevant arguments.
    fn transitions(
        &self,
        summaries: &Summaries<'_>,
        relevant: &Relevant,
        fuel: &mut Fuel,
    ) -> Result<Vec<Transition>, Refusal> {
        let kept = |call: &Term| {
            (0..call.args().len()).filter(|&i| relevant.contains(&(call.root(), i))).collect::<Vec<_>>()
        };
        let mut steps = Vec::new();
        for pair in &self.pairs {
            let (from, to) = pair
                .lhs
                .root()
                .zip(pair.rhs.root())
                .ok_or(Refusal::Condition("an obligation has no root"))?;
            let targets: Vec<&Term> = kept(&pair.rhs).into_iter().map(|j| &pair.rhs.args()[j]).collect();
            let (args, worlds) = summaries.run(&pair.lhs, &targets, fuel)?;
            let args: Vec<_> = kept(&pair.lhs).into_iter().map(|i| args[i]).collect();
            for world in worlds {
                let zone =
                    world.zone.project(&sizes(args.iter().chain(&world.stack)), FLOOR, summaries.ceiling);
                let before = args.iter().map(|arg| world.tags[arg.tag]).collect();
                let after = world.stack.iter().map(|&value| world.result_tag(value, &args)).collect();
                fuel.spend(steps.len().isqrt())?;
                insert(&mut steps, &Transition { from, to, before, after, zone });
            }
        }
        let followed = |step: &&Transition| steps.iter().any(|next| step.tags_with(next).is_some());
        Ok(steps.iter().filter(followed).cloned().collect())
    }
}

/// Adds `new` unless a transition includes it, and drops those that it includes.
fn insert(transitions: &mut Vec<Transition>, new: &Transition) -> bool {
    let is_new = !transitions.iter().any(|old| old.includes(new));
    if is_new {
        transitions.retain(|old| !new.includes(old));
        transitions.push(new.clone());
    }
    is_new
}
