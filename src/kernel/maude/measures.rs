//! The measures of values as linear sums, and the facts that bear on some. [`super::module`] defines them.

use dashu_int::IBig;
use dashu_int::ops::Abs;
use rustc_hash::FxHashSet;

use super::state::{State, Status};
use crate::kernel::linear::{Atom, Linear};
use crate::term::{Term, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Value,
    Size,
    Length,
}

impl Measure {
    pub const ALL: [Measure; 3] = [Measure::Value, Measure::Size, Measure::Length];

    pub(super) fn atom(self, x: Var) -> Atom {
        3 * x + self as Atom
    }
}

impl State<'_> {
    pub fn measure(&self, value: &Term, measure: Measure) -> Linear {
        let (module, value) = (self.module, self.view(value));
        let Some(f) = value.root() else { return Linear::atom(measure.atom(value.var_bound() - 1)) };
        let numbers = module.kind_of(f).numbers.as_ref();
        match (measure, module.integer(&value)) {
            (Measure::Value, Some(number)) => Linear::constant(number.clone()),
            (Measure::Size, Some(number)) => {
                Linear::constant(number.abs() + IBig::from(1 + u8::from(*number < IBig::ZERO)))
            }
            (Measure::Value, None) if numbers.is_some_and(|it| it.successor == f) => {
                self.measure(&value.args()[0], measure).plus(1)
            }
            (Measure::Value, None) if numbers.is_some_and(|it| it.minus == Some(f)) => {
                -&self.measure(&value.args()[0], measure)
            }
            (Measure::Value, None) if module.is_weightless(f) => {
                value.args().iter().fold(Linear::default(), |sum, arg| &sum + &self.measure(arg, measure))
            }
            (Measure::Value, None) => Linear::default(),
            _ => {
                let counted =
                    (0..).zip(value.args()).filter(|(i, _)| module.counts(f, *i, measure == Measure::Length));
                let parts: Vec<Linear> = counted.map(|(_, arg)| self.measure(arg, measure)).collect();
                let weight = module.weight(f, value.args().len());
                Linear::combination(parts.iter().map(|part| (IBig::ONE, part))).plus(weight as i64)
            }
        }
    }

    /// The three measures of each value. One that is not evaluated has none, and counts as 0.
    pub fn measures<'v>(&self, values: impl IntoIterator<Item = &'v Term>) -> Vec<Linear> {
        let of = |value: &Term| {
            Measure::ALL.map(|measure| {
                if self.is_delayed(value) { Linear::default() } else { self.measure(value, measure) }
            })
        };
        values.into_iter().flat_map(of).collect()
    }

    /// What the bounds of a promise speak of: the measures of the arguments, of the result, and if that
    /// is a tuple of its components.
    pub fn measures_of_call(&self, arguments: &[Term], result: &Term) -> Vec<Linear> {
        let result = self.view(result);
        let is_tuple = result.root().is_some_and(|f| self.module.is_tuple(f));
        self.measures(arguments.iter().chain([&result]).chain(result.args().iter().filter(|_| is_tuple)))
    }

    /// The facts that are linked to `atoms`, with what their variables' entries imply.
    pub fn facts_about(&self, atoms: impl IntoIterator<Item = Atom>) -> Vec<Linear> {
        let mut pending: Vec<Var> = atoms.into_iter().map(|atom| atom / 3).collect();
        let (mut seen, mut taken, mut found) =
            (FxHashSet::default(), vec![false; self.facts.len()], Vec::new());
        while let Some(x) = pending.pop() {
            if !seen.insert(x) {
                continue;
            }
            self.imply(x, &mut found);
            for (fact, taken) in self.facts.iter().zip(&mut taken) {
                if fact.atoms().any(|atom| atom / 3 == x) && !std::mem::replace(taken, true) {
                    pending.extend(fact.atoms().map(|atom| atom / 3));
                    found.push(fact.clone());
                }
            }
        }
        found
    }

    /// A system that has no solution if `fact` holds in every solution of the state.
    pub fn denial(&self, fact: &Linear) -> Vec<Linear> {
        let mut system = self.facts_about(fact.atoms());
        system.push(fact.negation().tightened());
        system
    }

    /// Adds what the entry of a variable says about its measures.
    fn imply(&self, x: Var, facts: &mut Vec<Linear>) {
        let entry = self.entry(x);
        if entry.binding.is_some() || matches!(entry.status, Status::Delayed(_)) {
            return;
        }
        let kind = self.module.kind(entry.kind);
        let [value, size, length] = Measure::ALL.map(|measure| Linear::atom(measure.atom(x)));
        let is_solid = !kind.weightless.iter().any(|&e| self.allows_root(x, e));
        facts.extend([&size - &length, length.clone().plus(-i64::from(is_solid))]);
        if entry.is_integer || entry.class.sorts & kind.long == 0 {
            facts.push((-&length).plus(1));
        }
        let Some(numbers) = kind.numbers.as_ref().filter(|_| entry.is_integer) else { return };
        let [zero, positive] = [numbers.zero, numbers.successor].map(|f| self.allows_root(x, f));
        let negative = numbers.minus.is_some_and(|minus| self.allows_root(x, minus));
        facts.extend([(&size - &value).plus(-1), (&size + &value).plus(-1)]);
        if !negative {
            facts.extend([value.clone().plus(-i64::from(!zero)), (&value - &size).plus(1)]);
        }
        if !positive {
            facts.extend([(-&value).plus(-i64::from(!zero)), (-&(&size + &value)).plus(2)]);
        }
    }
}
