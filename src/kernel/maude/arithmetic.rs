//! Linear facts about Maude's operations on integers.
//!
//! **If the arguments are literals and the operation applies, one of the cases holds of its result.**
//! `quo` and `rem` truncate toward zero.

use dashu_int::IBig;

use super::builder::{Builder, Outcomes};
use super::measures::Measure;
use super::state::State;
use crate::kernel::linear::Linear;
use crate::program::{Arithmetic, Builtin};
use crate::term::{Sym, Term};

/// Maude leaves a power with a greater exponent stuck.
const MAX_EXPONENT: i64 = 1_000_000;

/// Stands for the result in the facts of a case. No variable has this atom.
const RESULT: u32 = u32::MAX;

/// Facts about the arguments, and what then holds of the result.
type Case = (Vec<Linear>, Vec<Linear>);

fn is(value: Linear) -> Vec<Linear> {
    let difference = &Linear::atom(RESULT) - &value;
    vec![-&difference, difference]
}

/// `a >= b`.
fn at_least(a: &Linear, b: &Linear) -> Linear {
    a - b
}

/// `a > b`.
fn above(a: &Linear, b: &Linear) -> Linear {
    (a - b).plus(-1)
}

impl<'m> Builder<'m, '_> {
    /// The results where the operation of `f` applies.
    pub fn compute(&mut self, f: Sym, values: &[Term], state: &State<'m>, breadth: usize) -> Outcomes<'m> {
        let (operation, successor, minus, truth) = match self.module.program.builtin(f) {
            Some(Builtin::Arithmetic { operation, successor, minus, truth }) => {
                (Some(*operation), *successor, *minus, truth.as_ref())
            }
            Some(Builtin::Minus { successor }) => (None, *successor, Some(f), None),
            _ => return Ok(Vec::new()),
        };
        let signed = self.module.kind_of(successor).numbers.as_ref().and_then(|numbers| numbers.minus);
        let literal = |state: &mut State<'m>, value: &Term| {
            state.make_integer(value)?;
            signed.filter(|_| minus.is_none()).map_or(Some(()), |minus| state.exclude(value, minus))
        };
        let Some(state) = self.refined(state, |it| values.iter().try_for_each(|value| literal(it, value)))
        else {
            return Ok(Vec::new());
        };
        let xs: Vec<Linear> = values.iter().map(|value| state.measure(value, Measure::Value)).collect();
        if let Some([yes, no]) = truth {
            let [holds, fails] = test(operation, &xs).map(|facts| {
                Vec::from_iter(
                    self.refined(&state, |it| facts.into_iter().try_for_each(|fact| it.assume(fact))),
                )
            });
            return self.answer([(holds, yes), (fails, no)], breadth);
        }
        // That a number is not 0 is no linear fact, so it is passed on apart.
        let zero = self.module.kind_of(successor).numbers.as_ref().map(|numbers| numbers.zero);
        let mut nonzero =
            values.iter().map(|value| zero.is_some_and(|zero| !state.may_have_root(value, zero)));
        let is_nonzero = match operation {
            None | Some(Arithmetic::Times | Arithmetic::Abs | Arithmetic::Lcm) => nonzero.all(|it| it),
            Some(Arithmetic::Power) => nonzero.next() == Some(true),
            Some(Arithmetic::Gcd) => nonzero.any(|it| it),
            _ => false,
        };
        let mut outcomes = Vec::new();
        for (given, facts) in self.cases(operation, &xs, &state) {
            let Some(state) =
                self.refined(&state, |it| given.into_iter().try_for_each(|fact| it.assume(fact)))
            else {
                continue;
            };
            let about = |n: &Linear| {
                facts
                    .iter()
                    .map(|fact| fact.map(|atom| if atom == RESULT { n.clone() } else { Linear::atom(atom) }))
                    .collect()
            };
            outcomes.extend(self.number(successor, state, is_nonzero, about)?);
        }
        Ok(outcomes)
    }

    /// Whether the operation of `f` applies whenever these values are literals.
    pub fn is_total(&mut self, f: Sym, values: &[Term], state: &State<'m>) -> bool {
        let Some(Builtin::Arithmetic { operation, successor, minus, .. }) = self.module.program.builtin(f)
        else {
            return true;
        };
        let Some(numbers) = &self.module.kind_of(*successor).numbers else { return false };
        let is_fit = |value: &Term| {
            state.kind(value) == self.module.program.kind(*successor)
                && (minus.is_some() || numbers.minus.is_none_or(|minus| !state.may_have_root(value, minus)))
        };
        if !values.iter().all(is_fit) {
            return false;
        }
        let x = |i: usize| {
            values
                .get(i)
                .filter(|value| state.is_integer(value))
                .map(|value| state.measure(value, Measure::Value))
        };
        let mut is_nonzero = |i: usize| {
            values.get(i).is_some_and(|value| !state.may_have_root(value, numbers.zero))
                || x(i).is_some_and(|x| {
                    self.entails(state, &x.clone().plus(-1)) || self.entails(state, &x.negation())
                })
        };
        match operation {
            Arithmetic::Quotient | Arithmetic::Remainder => is_nonzero(1),
            Arithmetic::Divides => is_nonzero(0),
            Arithmetic::Power => x(1)
                .is_some_and(|y| self.entails(state, &y) && self.entails(state, &(-&y).plus(MAX_EXPONENT))),
            Arithmetic::Subtract => minus.is_some(),
            Arithmetic::Other(_) => false,
            _ => true,
        }
    }

    /// The greatest of 0, 1 and 2 that `x` is known to reach.
    fn floor(&mut self, x: &Linear, state: &State<'m>) -> Option<i64> {
        (0..3).take_while(|bound| self.entails(state, &x.clone().plus(-bound))).last()
    }

    fn cases(&mut self, operation: Option<Arithmetic>, xs: &[Linear], state: &State<'m>) -> Vec<Case> {
        let (r, zero) = (Linear::atom(RESULT), Linear::default());
        let always = |facts: Vec<Linear>| vec![(Vec::new(), facts)];
        let either = |x: &Linear, y: &Linear, first: Linear, second: Linear| {
            vec![(vec![at_least(x, y)], is(first)), (vec![above(y, x)], is(second))]
        };
        let Some(operation) = operation else { return always(is(-&xs[0])) };
        match (operation, xs) {
            (Arithmetic::Plus, _) => always(is(xs.iter().fold(zero, |sum, x| &sum + x))),
            (Arithmetic::Subtract, [x, y]) => always(is(x - y)),
            (Arithmetic::Distance, [x, y]) => either(x, y, x - y, y - x),
            (Arithmetic::Abs, [x]) => either(x, &zero, x.clone(), -x),
            (Arithmetic::Min, [x, y]) => either(x, y, y.clone(), x.clone()),
            (Arithmetic::Max, [x, y]) => either(x, y, x.clone(), y.clone()),
            (Arithmetic::Min, _) if xs.iter().all(|x| self.entails(state, x)) => {
                always(xs.iter().map(|x| x - &r).chain([r.clone()]).collect())
            }
            (Arithmetic::Max, _) => always(xs.iter().map(|x| &r - x).collect()),
            (Arithmetic::Times, _) => always(self.product(xs, state)),
            (Arithmetic::Quotient | Arithmetic::Remainder, [x, y]) => {
                let signs = [1, -1].into_iter().flat_map(|a| [1, -1].map(|b| (IBig::from(a), IBig::from(b))));
                let case = |(a, b): (IBig, IBig)| {
                    let (x, y) = (x.times(&a), y.times(&b));
                    let given = vec![x.clone().plus(-i64::from(a < IBig::ZERO)), y.clone().plus(-1)];
                    let facts = match operation {
                        Arithmetic::Remainder => remainder(&x, &y, &r.times(&a)),
                        _ => quotient(&x, &y, &r.times(&(a * b)), self.floor(&y, state).unwrap_or(0).max(1)),
                    };
                    (given, facts)
                };
                signs.map(case).collect()
            }
            (Arithmetic::Gcd, _) => {
                let positive: Vec<&Linear> = xs.iter().filter(|x| self.floor(x, state) > Some(0)).collect();
                always(
                    positive
                        .iter()
                        .map(|x| *x - &r)
                        .chain([r.clone().plus(-i64::from(!positive.is_empty()))])
                        .collect(),
                )
            }
            (Arithmetic::Lcm, _) => {
                always(vec![r.clone().plus(-i64::from(xs.iter().all(|x| self.floor(x, state) > Some(0))))])
            }
            (Arithmetic::Power, [x, y]) => match self.floor(x, state) {
                Some(2) => always(vec![above(&r, y)]),
                Some(floor) => always(vec![r.plus(-floor)]),
                None => always(Vec::new()),
            },
            _ => always(Vec::new()),
        }
    }

    /// A product is exact if at most one factor is unknown. Otherwise, if each factor `x` is at least
    /// some `a >= 0`, it is at least the product of the `a`, and at least each `x` times the other `a`.
    fn product(&mut self, xs: &[Linear], state: &State<'m>) -> Vec<Linear> {
        let r = Linear::atom(RESULT);
        let scale: IBig = xs.iter().filter_map(Linear::as_constant).product();
        let unknown: Vec<&Linear> = xs.iter().filter(|x| x.as_constant().is_none()).collect();
        match unknown[..] {
            [] => return is(Linear::constant(scale)),
            [x] => return is(x.times(&scale)),
            _ => {}
        }
        let floors: Option<Vec<i64>> = unknown.iter().map(|x| self.floor(x, state)).collect();
        let Some(floors) = floors.filter(|_| scale >= IBig::ZERO) else { return Vec::new() };
        let others = |i: usize| {
            floors
                .iter()
                .enumerate()
                .filter(|(j, _)| *j != i)
                .fold(scale.clone(), |product, (_, a)| product * *a)
        };
        unknown.iter().enumerate().map(|(i, x)| &r - &x.times(&others(i))).collect()
    }
}

/// For `x >= 0` and `y >= least >= 1`.
fn quotient(x: &Linear, y: &Linear, q: &Linear, least: i64) -> Vec<Linear> {
    match y.as_constant() {
        Some(y) => vec![q.clone(), x - &q.times(y), above(&(&q.times(y) + &Linear::constant(y.clone())), x)],
        None => vec![q.clone(), x - &q.times(&least.into())],
    }
}

/// For `x >= 0` and `y >= 1`.
fn remainder(x: &Linear, y: &Linear, r: &Linear) -> Vec<Linear> {
    vec![r.clone(), above(y, r), at_least(x, r)]
}

/// What holds if a test gives true, and if it gives false.
fn test(operation: Option<Arithmetic>, xs: &[Linear]) -> [Vec<Linear>; 2] {
    let fact = match (operation, xs) {
        (Some(Arithmetic::Less), [x, y]) => above(y, x),
        (Some(Arithmetic::AtMost), [x, y]) => at_least(y, x),
        (Some(Arithmetic::Greater), [x, y]) => above(x, y),
        (Some(Arithmetic::AtLeast), [x, y]) => at_least(x, y),
        _ => return Default::default(),
    };
    [vec![fact.clone()], vec![fact.negation()]]
}
