//! Size bounds: size change that also knows what the tests on the way have established.
//!
//! A norm gives each normal form a size. Difference constraints on sizes summarise each function,
//! separately for each constant that it can return, so that `lt(x, y)↓ = true` yields `x < y`. This
//! proves innermost obligations whose counters run up to a bound, or down under a test.

mod summary;
mod transition;
mod zone;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use summary::{FLOOR, Summaries};
use transition::Transition;

use super::obligations::Obligations;
use super::theory::Chains;
use super::{Refusal, require};
use crate::term::{Sym, Term};

/// Bounds the work on zones, counted in matrix entries, and the size of each term involved.
const FUEL: usize = 6_000_000;
const MAX_TERM_SIZE: usize = 200;

/// The size of a normal form with some root: the weight plus the greatest size of these arguments.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Measure {
    pub weight: u8,
    pub arguments: Vec<usize>,
}

/// A variable, and a term whose root is missing here, has size 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Norm(pub BTreeMap<Sym, Measure>);

struct Fuel(usize);

impl Fuel {
    fn spend(&mut self, variables: usize) -> Result<(), Refusal> {
        self.0 = self
            .0
            .checked_sub(32 + variables * variables)
            .ok_or(Refusal::TooLarge("the analysis of sizes"))?;
        Ok(())
    }
}

/// The arguments of call symbols that can decide which obligation comes next. Ignoring the others
/// only allows more chains.
fn relevant_arguments(goal: &Obligations) -> BTreeSet<(Option<Sym>, usize)> {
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
    fn summaries<'a>(
        &'a self,
        norm: &'a Norm,
        stuck: bool,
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
        let relevant = relevant_arguments(self);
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
        Summaries::new(theory, norm, &usable, stuck, sides.map(Term::depth).max().unwrap_or(0) as i64, fuel)
    }

    /// For each defined symbol, the arguments that its results are never smaller than, with the
    /// least gap, if no call got stuck. This suggests a norm and proves nothing.
    pub fn growth(&self, norm: &Norm) -> Result<Norm, Refusal> {
        let summaries = self.summaries(norm, false, &mut Fuel(FUEL))?;
        let measure = |f: Sym| {
            let symbol = &self.theory.signature[f];
            let gap = |i: usize| summaries.zones(f).map(|zone| -zone.bound(i + 1, symbol.arity + 1)).min();
            let arguments: Vec<usize> = (0..symbol.arity).filter(|&i| gap(i) >= Some(0)).collect();
            Some((f, Measure { weight: arguments.iter().filter_map(|&i| gap(i)).min()? as u8, arguments }))
        };
        Ok(Norm(summaries.symbols().filter_map(measure).collect()))
    }

    /// Proves the goal if, for each call symbol in turn, every way back to it is well-founded.
    ///
    /// Finitely many transitions then cover all stretches of a chain between two calls of that
    /// symbol, so by Ramsey's theorem it is called finitely often (Podelski and Rybalchenko). It
    /// can be left out from there on.
    pub fn size_bounds(&self, norm: &Norm) -> Result<(), Refusal> {
        let fuel = &mut Fuel(FUEL);
        let summaries = self.summaries(norm, true, fuel)?;
        let (mut steps, ceiling) = (self.transitions(&summaries, fuel)?, summaries.ceiling());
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
    fn transitions(&self, summaries: &Summaries<'_>, fuel: &mut Fuel) -> Result<Vec<Transition>, Refusal> {
        let relevant = relevant_arguments(self);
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
                let sizes: Vec<_> = std::iter::once((0, 0))
                    .chain(args.iter().chain(&world.stack).map(|value| value.size))
                    .collect();
                let before = args.iter().map(|arg| world.tags[arg.tag]).collect();
                let after = world.stack.iter().map(|&value| world.result_tag(value, &args)).collect();
                fuel.spend(steps.len().isqrt())?;
                insert(
                    &mut steps,
                    &Transition {
                        from,
                        to,
                        before,
                        after,
                        zone: world.zone.project(&sizes, FLOOR, summaries.ceiling()),
                    },
                );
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
