//! Widens a family until it holds the call that its members lead to, as Houdini does for invariants.

use crate::kernel::divergence::Question;
use crate::kernel::divergence::run::{Family, Head, Hole, Limits, Machine, Members, Truth, Value, join};
use crate::kernel::linear::Linear;
use crate::program::Program;
use crate::term::Sym;

/// The family with the holes and constraints that the next call of its form keeps to. `None` if its
/// members are not seen to get there.
pub fn weakened(
    program: &Program,
    question: &Question,
    constants: &[Head],
    family: &Family,
    limits: &mut Limits,
) -> Option<Family> {
    let sorts = &program.sorts;
    let kinds = Members::of(family, program)?.variables.into_iter().map(|it| Hole::Any(sorts.kinds[it.sort]));
    let widest = Family { call: family.call.clone(), holes: kinds.collect(), constraints: Vec::new() };
    let members = [Members::of(&widest, program)?];
    let mut machine = Machine::new(program, &question.tables, constants, &members, *limits);
    let outcome = machine.run(family);
    *limits = machine.limits;
    outcome.ok()??.is_empty().then_some(())?;
    let call = machine.arrival.take()?.pop()?.term;
    let values = machine.fillings(&members[0], &call).ok()?.pop()?;
    let widen = |(hole, value): (&Hole, &Value)| {
        let own = value.typing?.upper;
        let sort = match *hole {
            Hole::Integer(f) if value.integer(Sym(f)).is_some() => return Some(*hole),
            Hole::Integer(_) => own,
            Hole::Evaluated(sort) | Hole::Any(sort) => join(sorts, sort, own),
        };
        Some(if value.is_evaluated && !matches!(hole, Hole::Any(_)) {
            Hole::Evaluated(sort)
        } else {
            Hole::Any(sort)
        })
    };
    let holes: Vec<Hole> = family.holes.iter().zip(&values).map(widen).collect::<Option<_>>()?;
    let number =
        |value: &Value| if let Head::Integer(_, sum) = &value.head { sum.clone() } else { Linear::default() };
    let numbers: Vec<Linear> = values.iter().map(number).collect();
    let mut constraints = family.constraints.clone();
    constraints.retain(|constraint| {
        constraint.terms.iter().all(|&(i, _)| matches!(holes[i], Hole::Integer(_)))
            && constraint.at(&numbers).is_some_and(|sum| machine.is_natural(&sum) == Truth::Yes)
    });
    Some(Family { call: widest.call.clone(), holes, constraints })
}
