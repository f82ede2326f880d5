//! What the rules imply about the sizes of a call's arguments and of its normal form.
//!
//! **Let an innermost derivation start with a usable rule at the root of `f(a1, .., an)` and end in
//! the normal form `v`. Then the rule has a case whose tag fits `v`, and whose zone holds
//! `(0, |a1|, .., |an|, |v|)`.** A summary says nothing of derivations that do not end, so it does not
//! presuppose termination.
//!
//! [`Summaries::evaluate`] keeps this: if the cases cover all shorter derivations, then one of its
//! worlds describes each normal form of a right side. [`Summaries::new`] stops only when the cases
//! include all those worlds. So they cover every derivation, by induction on its length.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::norm::Norm;
use super::world::{Tag, Value, World, sizes};
use super::zone::Zone;
use crate::kernel::Refusal;
use crate::kernel::theory::Theory;
use crate::term::{Sym, Term, interrupt};

/// Lower bounds beyond this are not kept.
pub const FLOOR: i64 = 2;

/// Bounds the work on zones, counted in matrix entries.
pub struct Fuel(usize);

impl Fuel {
    pub fn full() -> Fuel {
        Fuel(6_000_000)
    }

    pub fn spend(&mut self, variables: usize) -> Result<(), Refusal> {
        interrupt::poll();
        let left = self.0.checked_sub(32 + variables * variables);
        self.0 = left.ok_or(Refusal::TooLarge("the analysis of sizes"))?;
        Ok(())
    }
}

/// The values of the proper subterms of a left side, which are normal.
type Bound<'t> = FxHashMap<&'t Term, Value>;

pub struct Summaries<'a> {
    theory: &'a Theory,
    norm: &'a Norm,
    /// Upper bounds beyond this are not kept.
    pub(super) ceiling: i64,
    /// For each rule and each tag of the result, a zone over zero, the arguments and the result.
    cases: Vec<BTreeMap<Tag, Zone>>,
}

impl<'a> Summaries<'a> {
    pub(super) fn new(
        theory: &'a Theory,
        norm: &'a Norm,
        usable: &[bool],
        ceiling: i64,
        fuel: &mut Fuel,
    ) -> Result<Summaries<'a>, Refusal> {
        let mut summaries = Summaries { theory, norm, ceiling, cases: vec![BTreeMap::new(); usable.len()] };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for rule in (0..usable.len()).filter(|&rule| usable[rule]) {
                changed |= summaries.include_outcomes(rule, fuel)?;
            }
        }
        Ok(summaries)
    }

    /// Widens the cases of a rule until they include what its right side can give by the present
    /// cases. Tells whether that changed any.
    fn include_outcomes(&mut self, number: usize, fuel: &mut Fuel) -> Result<bool, Refusal> {
        let rule = &self.theory.system.rules()[number];
        let (args, worlds) = self.run(&rule.lhs, &[&rule.rhs], fuel)?;
        let mut changed = false;
        for world in worlds {
            let zone = world.zone.project(&sizes(args.iter().chain(&world.stack)), FLOOR, self.ceiling);
            let tag = world.result_tag(world.stack[0], &args);
            changed |= !self.cases[number].get(&tag).is_some_and(|known| known.includes(&zone));
            self.cases[number].entry(tag).and_modify(|known| known.widen(&zone)).or_insert(zone);
        }
        Ok(changed)
    }

    /// By how much a normal form that a rule of `f` leads to is at least larger than the argument.
    /// `None` if no rule leads to one.
    pub fn least_gap(&self, f: Sym, argument: usize) -> Option<i64> {
        let zones = self.theory.system.rules_of(f).iter().flat_map(|&rule| self.cases[rule].values());
        zones.map(|zone| -zone.bound(argument + 1, zone.size() - 1)).min()
    }

    /// The arguments of `lhs`, and the worlds in which `terms` have been evaluated after it matched.
    pub(super) fn run(
        &self,
        lhs: &Term,
        terms: &[&Term],
        fuel: &mut Fuel,
    ) -> Result<(Vec<Value>, Vec<World>), Refusal> {
        let mut world = World { zone: Zone::new(1), tags: Vec::new(), stack: Vec::new() };
        let mut bound = Bound::default();
        let args = lhs.args().iter().map(|arg| self.bind(arg, &mut world, &mut bound)).collect();
        Ok((
            args,
            terms.iter().try_fold(vec![world], |worlds, term| self.evaluate(term, &bound, worlds, fuel))?,
        ))
    }

    fn bind<'t>(&self, pattern: &'t Term, world: &mut World, bound: &mut Bound<'t>) -> Value {
        if let Some(&known) = bound.get(pattern) {
            return known;
        }
        let args: Vec<Value> = pattern.args().iter().map(|arg| self.bind(arg, world, bound)).collect();
        let value = world.build(self.norm, pattern, &args);
        bound.insert(pattern, value);
        value
    }

    /// Pushes a normal form of `term` on the stack of each world, in all ways: by each case of each
    /// rule, and as the call itself unless a rule without conditions surely matches it.
    fn evaluate(
        &self,
        term: &Term,
        bound: &Bound<'_>,
        mut worlds: Vec<World>,
        fuel: &mut Fuel,
    ) -> Result<Vec<World>, Refusal> {
        if let Some(&known) = bound.get(term) {
            worlds.iter_mut().for_each(|world| world.stack.push(known));
            return Ok(worlds);
        }
        let worlds =
            term.args().iter().try_fold(worlds, |worlds, arg| self.evaluate(arg, bound, worlds, fuel))?;
        let system = &self.theory.system;
        let rules = term.root().map_or(&[][..], |f| system.rules_of(f));
        let mut results = Vec::new();
        for mut world in worlds {
            let args = world.stack.split_off(world.stack.len() - term.args().len());
            for &rule in rules {
                for (&tag, zone) in &self.cases[rule] {
                    fuel.spend(world.zone.size())?;
                    results.extend(world.clone().after_call(&system.rules()[rule].lhs, &args, tag, zone));
                }
            }
            let applies = |lhs: &Term| world.surely_matches(lhs, &args) && !self.theory.may_be_evaluated(lhs);
            let may_be_stuck = !rules.iter().any(|&rule| applies(&system.rules()[rule].lhs));
            if may_be_stuck {
                fuel.spend(world.zone.size())?;
                let value = world.build(self.norm, term, &args);
                world.stack.push(value);
                results.push(world);
            }
        }
        Ok(results)
    }
}
