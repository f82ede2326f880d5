//! Maude's operations on the integers: exact on literals, and by bounds on unknown numbers.

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, Gcd, UnsignedAbs};

use super::compare::{Collapse, Truth};
use super::evaluate::Computed;
use super::machine::{Machine, Run};
use super::ranges::Range;
use super::value::{Head, Value};
use crate::kernel::linear::Linear;
use crate::program::{Arithmetic, Builtin};
use crate::term::Sym;

/// Of a number with more bits, only the sign is kept.
const MAX_BITS: usize = 2048;

/// Maude leaves a higher power stuck, unless its base is 0, 1 or -1.
const MAX_EXPONENT: usize = 1_000_000;

enum Answer {
    Number(Linear),
    Within(Range),
    Test(Truth),
    Stuck,
    Unknown,
}

impl Machine<'_> {
    /// The number that an argument is, if the operation takes it. `Err` if that is not known.
    pub(super) fn operand(
        &mut self,
        arg: &Value,
        successor: Sym,
        is_signed: bool,
    ) -> Run<Result<Option<Linear>, ()>> {
        if let Some(value) = arg.integer(successor) {
            return Ok(match if is_signed { Truth::Yes } else { self.is_natural(value) } {
                Truth::Maybe => Err(()),
                truth => Ok((truth == Truth::Yes).then(|| value.clone())),
            });
        }
        let is_sure = !arg.is_unknown() && matches!(self.collapse(arg)?, Collapse::Never);
        Ok(if is_sure { Ok(None) } else { Err(()) })
    }

    pub(super) fn compute_number(&mut self, call: &Value, builtin: &Builtin) -> Run<Computed> {
        let (successor, is_signed) = match *builtin {
            Builtin::Arithmetic { successor, minus, .. } => (successor, minus.is_some()),
            Builtin::Minus { successor } | Builtin::Division { successor } => (successor, true),
            _ => return Ok(Computed::Stuck),
        };
        let (mut numbers, mut others) = (Vec::new(), Vec::new());
        for arg in call.args.iter() {
            match self.operand(arg, successor, is_signed)? {
                Ok(Some(number)) => numbers.push(number),
                Ok(None) => others.push(arg.clone()),
                Err(()) => return Ok(Computed::Unknown),
            }
        }
        let is_flat = call.symbol().is_some_and(|f| self.program.signature[f].axioms.is_associative());
        if if is_flat { numbers.len() < 2 } else { !others.is_empty() } {
            return Ok(Computed::Stuck);
        }
        let (answer, truth) = match builtin {
            Builtin::Arithmetic { operation, truth, .. } => (self.apply(*operation, numbers), truth.as_ref()),
            Builtin::Minus { .. } => (Answer::Number(-&numbers[0]), None),
            _ => return self.cancel(call, successor, &numbers),
        };
        let value = match (answer, truth) {
            (Answer::Number(value), _) => self.bounded(value),
            (Answer::Within(range), _) => Linear::atom(self.ranges.fresh(range)),
            (Answer::Test(holds), Some([yes, no])) => return self.answer(holds, yes, no),
            (Answer::Stuck, _) => return Ok(Computed::Stuck),
            _ => return Ok(Computed::Unknown),
        };
        match if is_signed { Truth::Yes } else { self.is_natural(&value) } {
            Truth::Yes => others.push(self.number(successor, value)?),
            Truth::No => return Ok(Computed::Stuck),
            Truth::Maybe => return Ok(Computed::Unknown),
        }
        Ok(Computed::Term(if others.len() == 1 {
            others.remove(0)
        } else {
            self.make(call.head.clone(), others)?
        }))
    }

    fn cancel(&mut self, call: &Value, successor: Sym, numbers: &[Linear]) -> Run<Computed> {
        let (Some(above), Some(below)) = (numbers[0].as_constant(), numbers[1].as_constant()) else {
            return Ok(Computed::Unknown);
        };
        if above.is_zero() || *below <= IBig::ZERO {
            return Ok(Computed::Stuck);
        }
        let common = IBig::from(above.gcd(below));
        let numerator = self.number(successor, Linear::constant(above / &common))?;
        Ok(if common == *below {
            Computed::Term(numerator)
        } else if common.is_one() {
            Computed::Stuck
        } else {
            let denominator =
                self.make(Head::Integer(successor, Linear::constant(below / common)), Vec::new())?;
            Computed::Term(self.make(call.head.clone(), vec![numerator, denominator])?)
        })
    }

    fn bounded(&mut self, value: Linear) -> Linear {
        let bits = value.terms().iter().map(|(_, k)| k.bit_len()).fold(value.constant.bit_len(), usize::max);
        if value.terms().len() <= 8 && bits <= MAX_BITS {
            return value;
        }
        let range = coarse(self.ranges.of(&value));
        Linear::atom(self.ranges.fresh(range))
    }

    fn apply(&mut self, operation: Arithmetic, numbers: Vec<Linear>) -> Answer {
        let (first, rest) = (numbers[0].clone(), &numbers[1..]);
        if rest.is_empty() {
            return match (operation, self.is_natural(&first)) {
                (Arithmetic::Abs, Truth::Yes) => Answer::Number(first),
                (Arithmetic::Abs, Truth::No) => Answer::Number(-&first),
                (Arithmetic::Abs, _) => at_least(0),
                (Arithmetic::Other([b'~', ..]), _) => Answer::Number(first.negation()),
                _ => Answer::Unknown,
            };
        }
        rest.iter().fold(Answer::Number(first), |answer, next| match answer {
            Answer::Number(value) => {
                let value = self.bounded(value);
                self.binary(operation, &value, next)
            }
            Answer::Within(range) => {
                let value = Linear::atom(self.ranges.fresh(range));
                self.binary(operation, &value, next)
            }
            _ => Answer::Unknown,
        })
    }

    fn binary(&self, operation: Arithmetic, a: &Linear, b: &Linear) -> Answer {
        use Arithmetic::*;
        let order = self.is_natural(&(a - b));
        let is_at_most = self.is_natural(&(b - a)) == Truth::Yes;
        let ([low_a, high_a], [low_b, high_b]) = (self.ranges.of(a), self.ranges.of(b));
        match (operation, a.as_constant(), b.as_constant()) {
            (Plus, ..) => Answer::Number(a + b),
            (Subtract, ..) => Answer::Number(a - b),
            (Less, ..) => Answer::Test(self.is_positive(&(b - a))),
            (AtMost, ..) => Answer::Test(self.is_natural(&(b - a))),
            (Greater, ..) => Answer::Test(self.is_positive(&(a - b))),
            (AtLeast, ..) => Answer::Test(order),
            (Distance, ..) if order == Truth::Yes => Answer::Number(a - b),
            (Distance, ..) if is_at_most => Answer::Number(b - a),
            (Distance, ..) => at_least(0),
            (Min | Max, ..) if order == Truth::Yes || is_at_most => {
                Answer::Number(if is_at_most == (operation == Min) { a } else { b }.clone())
            }
            (Min, ..) => Answer::Within([low_a.min(low_b), high_a.or(high_b)]),
            (Max, ..) => Answer::Within([low_a.max(low_b), high_a.zip(high_b).map(|(a, b)| a.max(b))]),
            (Times, Some(k), _) => Answer::Number(b.times(k)),
            (Times, _, Some(k)) => Answer::Number(a.times(k)),
            (_, Some(a), Some(b)) => exactly(operation, a, b),
            (Quotient | Remainder, _, Some(k)) if k.is_zero() => Answer::Stuck,
            (Quotient, _, Some(k)) if k.is_one() => Answer::Number(a.clone()),
            (Quotient, _, Some(k)) if *k > IBig::ZERO => {
                Answer::Within([low_a, high_a].map(|it| Some(it? / k)))
            }
            _ => self.by_signs(operation, a, b),
        }
    }

    fn by_signs(&self, operation: Arithmetic, a: &Linear, b: &Linear) -> Answer {
        let is_natural = |sum: &Linear| self.is_natural(sum) == Truth::Yes;
        // A factor of constant sign, made natural: that sign, and its least value.
        let factor = |sum: &Linear| match is_natural(sum) {
            true => Some((true, self.ranges.least(sum)?)),
            false => Some((false, self.ranges.least(&-sum).filter(|least| *least >= IBig::ZERO)?)),
        };
        let zero = |holds: bool| holds.then_some(IBig::ZERO);
        match operation {
            Arithmetic::Times => Answer::Within(coarse(match (factor(a), factor(b)) {
                (Some((s, a)), Some((t, b))) if s == t => [Some(a * b), None],
                (Some((_, a)), Some((_, b))) => [None, Some(-a * b)],
                _ => [zero(a == b), None],
            })),
            Arithmetic::Quotient | Arithmetic::Remainder if self.is_zero(b) != Truth::No => Answer::Unknown,
            Arithmetic::Quotient => Answer::Within([zero(is_natural(a) && is_natural(b)), None]),
            Arithmetic::Remainder if is_natural(a) && self.is_positive(&(b - a)) == Truth::Yes => {
                Answer::Number(a.clone())
            }
            Arithmetic::Remainder => {
                let [_, high] = if is_natural(b) { self.ranges.of(b) } else { [None, None] };
                Answer::Within([zero(is_natural(a)), high.map(|high| high - 1)])
            }
            Arithmetic::Gcd | Arithmetic::Lcm => at_least(0),
            Arithmetic::Power => match b.as_constant().map(u8::try_from) {
                Some(Ok(_)) => Answer::Within([zero(is_natural(a)), None]),
                _ => Answer::Unknown,
            },
            _ => Answer::Unknown,
        }
    }
}

fn at_least(least: i32) -> Answer {
    Answer::Within([Some(least.into()), None])
}

/// A wider range whose bounds are small.
fn coarse([low, high]: Range) -> Range {
    let limit = IBig::from(i64::MAX);
    [
        low.filter(|low| *low >= -&limit).map(|low| low.min(limit.clone())),
        high.filter(|high| *high <= limit).map(|high| high.max(-&limit)),
    ]
}

fn exactly(operation: Arithmetic, a: &IBig, b: &IBig) -> Answer {
    let small = usize::try_from(b).ok();
    Answer::Number(Linear::constant(match operation {
        Arithmetic::Quotient | Arithmetic::Remainder if b.is_zero() => return Answer::Stuck,
        Arithmetic::Quotient => a / b,
        Arithmetic::Remainder => a % b,
        Arithmetic::Divides if a.is_zero() => return Answer::Stuck,
        Arithmetic::Divides => return Answer::Test((b % a).is_zero().into()),
        Arithmetic::Gcd | Arithmetic::Lcm if a.is_zero() && b.is_zero() => IBig::ZERO,
        Arithmetic::Gcd => a.gcd(b).into(),
        Arithmetic::Lcm => (a * b).abs() / a.gcd(b),
        Arithmetic::Power if *b < IBig::ZERO => return Answer::Stuck,
        Arithmetic::Power if b.is_zero() => IBig::ONE,
        Arithmetic::Power if a.unsigned_abs() <= 1_u8.into() => a.pow(if b.bit(0) { 1 } else { 2 }),
        Arithmetic::Power => match small.filter(|&exponent| exponent <= MAX_EXPONENT) {
            None => return Answer::Stuck,
            Some(exponent) if exponent.saturating_mul(a.bit_len()) <= 2 * MAX_BITS => a.pow(exponent),
            Some(_) => return if *a > IBig::ZERO { at_least(1024) } else { Answer::Within([None, None]) },
        },
        Arithmetic::Other([b'&', ..]) => a & b,
        Arithmetic::Other([b'|', ..]) => a | b,
        Arithmetic::Other([b'x', ..]) => a ^ b,
        Arithmetic::Other([shift @ (b'<' | b'>'), ..]) => match small.filter(|&by| by <= MAX_BITS) {
            Some(by) if shift == b'<' => a << by,
            Some(by) => a >> by,
            None => return Answer::Unknown,
        },
        _ => return Answer::Unknown,
    }))
}
