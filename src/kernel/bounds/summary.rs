//! What the rules imply about the sizes of a call's arguments and of its normal form.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::zone::{Point, Zone};
use super::{Fuel, Measure, Norm};
use crate::kernel::Refusal;
use crate::kernel::theory::Theory;
use crate::term::{Sym, Term};

/// What is known about the root of a normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tag {
    Unknown,
    Constant(Sym),
    /// Anything but a constant.
    Compound,
    /// In a result: the normal form is this argument.
    Argument(usize),
}

impl Tag {
    fn of(term: &Term) -> Tag {
        term.root()
            .map_or(Tag::Unknown, |f| if term.args().is_empty() { Tag::Constant(f) } else { Tag::Compound })
    }

    /// Takes in what `other` knows. `None` if they contradict each other.
    pub fn refine(&mut self, other: Tag) -> Option<()> {
        if *self == Tag::Unknown {
            *self = other;
        }
        (other == Tag::Unknown || *self == other).then_some(())
    }
}

/// A normal form: its size, and the number of its tag.
#[derive(Clone, Copy)]
pub struct Value {
    pub size: Point,
    pub tag: usize,
}

/// One way in which the terms evaluated so far can have come out.
#[derive(Clone)]
pub struct World {
    pub zone: Zone,
    pub tags: Vec<Tag>,
    /// The values of the terms evaluated so far.
    pub stack: Vec<Value>,
}

impl World {
    fn value(&mut self, size: Point, tag: Tag) -> Value {
        self.tags.push(tag);
        Value { size, tag: self.tags.len() - 1 }
    }

    /// The normal form with the root of `term` over `args`.
    fn build(&mut self, norm: &Norm, term: &Term, args: &[Value]) -> Value {
        let size = match term.root().map(|f| norm.0.get(&f)) {
            None => (self.zone.fresh(), 0),
            Some(None) => (0, 0),
            Some(Some(Measure { weight, arguments })) => match arguments[..] {
                [] => (0, i64::from(*weight)),
                [i] => (args[i].size.0, args[i].size.1 + i64::from(*weight)),
                _ => {
                    let greatest = self.zone.fresh();
                    arguments.iter().for_each(|&i| _ = self.zone.constrain(args[i].size, (greatest, 0), 0));
                    (greatest, i64::from(*weight))
                }
            },
        };
        self.value(size, Tag::of(term))
    }

    /// The tag of `value` as a result, in terms of `args` if it is one of them.
    pub fn result_tag(&self, value: Value, args: &[Value]) -> Tag {
        let argument =
            args.iter().position(|arg| arg.tag == value.tag).filter(|_| self.tags[value.tag] == Tag::Unknown);
        argument.map_or(self.tags[value.tag], Tag::Argument)
    }
}

/// The values of the proper subterms of a left side, which are normal.
type Bound<'t> = FxHashMap<&'t Term, Value>;

/// For each rule and each tag of the result, a zone over zero, the arguments and the result. It
/// holds for every innermost evaluation that starts with that rule and ends in a normal form.
pub struct Summaries<'a> {
    theory: &'a Theory,
    norm: &'a Norm,
    /// Whether a call may be a normal form itself. Only a heuristic may leave that out.
    stuck: bool,
    ceiling: i64,
    cases: Vec<BTreeMap<Tag, Zone>>,
}

/// Lower bounds beyond this are not kept.
pub const FLOOR: i64 = 2;

impl<'a> Summaries<'a> {
    /// A post-fixed point over the `usable` rules, which is right by induction on evaluations.
    pub(super) fn new(
        theory: &'a Theory,
        norm: &'a Norm,
        usable: &[bool],
        stuck: bool,
        ceiling: i64,
        fuel: &mut Fuel,
    ) -> Result<Summaries<'a>, Refusal> {
        let mut summaries =
            Summaries { theory, norm, stuck, ceiling, cases: vec![BTreeMap::new(); usable.len()] };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (number, rule) in
                theory.system.rules().iter().enumerate().filter(|(number, _)| usable[*number])
            {
                let (args, worlds) = summaries.run(&rule.lhs, &[&rule.rhs], fuel)?;
                for world in worlds {
                    let sizes = args.iter().chain(&world.stack).map(|value| value.size);
                    let zone = world.zone.project(
                        &std::iter::once((0, 0)).chain(sizes).collect::<Vec<_>>(),
                        FLOOR,
                        ceiling,
                    );
                    let tag = world.result_tag(world.stack[0], &args);
                    changed |= !summaries.cases[number].get(&tag).is_some_and(|known| known.includes(&zone));
                    summaries.cases[number].entry(tag).and_modify(|known| known.widen(&zone)).or_insert(zone);
                }
            }
        }
        Ok(summaries)
    }

    /// The roots of the rules that can lead to a normal form.
    pub fn symbols(&self) -> impl Iterator<Item = Sym> {
        let rules = self.theory.system.rules().iter().zip(&self.cases);
        rules.filter(|(_, cases)| !cases.is_empty()).filter_map(|(rule, _)| rule.lhs.root())
    }

    /// The zones of all evaluations that start with a rule of `f`.
    pub fn zones(&self, f: Sym) -> impl Iterator<Item = &Zone> {
        self.theory.system.rules_of(f).iter().flat_map(|&rule| self.cases[rule].values())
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

    /// Pushes a normal form of `term` on the stack of each world, in all ways.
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
        let rules = term.root().map_or(&[][..], |f| self.theory.system.rules_of(f));
        let mut results = Vec::new();
        for mut world in worlds {
            let args = world.stack.split_off(world.stack.len() - term.args().len());
            let mut may_stay = self.stuck || rules.is_empty();
            for &rule in rules {
                let lhs = &self.theory.system.rules()[rule].lhs;
                let certain = |(pattern, arg): (&Term, &Value)| {
                    pattern.is_var() || pattern.args().is_empty() && world.tags[arg.tag] == Tag::of(pattern)
                };
                may_stay &= !(lhs.args().iter().zip(&args).all(certain) && lhs.is_linear());
                for (&tag, zone) in &self.cases[rule] {
                    fuel.spend(world.zone.size())?;
                    results.extend(apply(world.clone(), lhs, &args, tag, zone));
                }
            }
            if may_stay {
                fuel.spend(world.zone.size())?;
                let value = world.build(self.norm, term, &args);
                world.stack.push(value);
                results.push(world);
            }
        }
        Ok(results)
    }

    pub fn ceiling(&self) -> i64 {
        self.ceiling
    }
}

/// The world after a call that went as one case of the rule with this left side says.
fn apply(mut world: World, lhs: &Term, args: &[Value], tag: Tag, zone: &Zone) -> Option<World> {
    lhs.args()
        .iter()
        .zip(args)
        .try_for_each(|(pattern, arg)| world.tags[arg.tag].refine(Tag::of(pattern)))?;
    let result = match tag {
        Tag::Argument(i) => args[i],
        _ => {
            let size = (world.zone.fresh(), 0);
            world.value(size, tag)
        }
    };
    let sizes = args.iter().chain([&result]).map(|value| value.size);
    world.zone.meet(zone, &std::iter::once((0, 0)).chain(sizes).collect::<Vec<_>>())?;
    world.stack.push(result);
    Some(world)
}
