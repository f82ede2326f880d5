//! Numbers as Z3's integers or bit-vectors.

use rustc_hash::FxHashMap;
use z3::ast::{BV, Bool, Int};

use super::{Levels, Lowering, is_true};
use crate::Coefficients;
use crate::formula::{Assignment, Expr, Formula, Gate, Lit, Num, UNBOUNDED};

#[derive(Clone)]
enum Number {
    Integer(Int),
    Bits(BV),
}

pub struct Arithmetic {
    theory: Coefficients,
    gates: FxHashMap<usize, Bool>,
    numbers: FxHashMap<Num, Number>,
    products: FxHashMap<(Num, Int), Int>,
    levels: Levels,
}

struct Writer<'a> {
    state: &'a mut Arithmetic,
    formula: &'a Formula,
    solver: &'a z3::Solver,
}

impl Arithmetic {
    pub fn new(theory: Coefficients) -> Arithmetic {
        let (gates, numbers, products, levels) = Default::default();
        Arithmetic { theory, gates, numbers, products, levels }
    }
}

fn width_of(value: u64) -> u32 {
    (u64::BITS - value.leading_zeros()).max(1)
}

fn resize(bits: &BV, width: u32) -> BV {
    match width.checked_sub(bits.get_size()) {
        Some(0) => bits.clone(),
        Some(more) => bits.zero_ext(more),
        None => bits.extract(width - 1, 0),
    }
}

impl Writer<'_> {
    fn boolean(&mut self, lit: Lit) -> Bool {
        (self.formula.poll)();
        let gate = self.state.gates.get(&lit.gate()).cloned().unwrap_or_else(|| {
            let gate = match &self.formula.gates[lit.gate()] {
                Gate::True => Bool::from_bool(true),
                Gate::Input(number) => Bool::new_const(format!("b{number}")),
                Gate::And(lits) => Bool::and(&lits.iter().map(|&lit| self.boolean(lit)).collect::<Vec<_>>()),
                Gate::Above(first, second) => self.state.levels.above(*first, *second, self.solver),
                &Gate::Covers(a, b, cap) => self.covers(a, b, cap),
            };
            self.state.gates.insert(lit.gate(), gate.clone());
            gate
        });
        if lit.is_negated() { gate.not() } else { gate }
    }

    fn covers(&mut self, a: Num, b: Num, cap: u64) -> Bool {
        let (above, capped) = if self.state.theory == Coefficients::BitVector {
            let (a, b) = self.aligned(a, b, 0);
            (a.bvuge(&b), b.bvule(BV::from_u64(cap, b.get_size())))
        } else {
            let (a, b) = (self.integer(a), self.integer(b));
            (a.ge(&b), b.le(Int::from_u64(cap)))
        };
        if cap >= self.formula.bounds(b).1 { above } else { Bool::and(&[above, capped]) }
    }

    fn integer(&mut self, n: Num) -> Int {
        if let Some(Number::Integer(known)) = self.state.numbers.get(&n) {
            return known.clone();
        }
        let value = match self.formula.expr(n) {
            Expr::Constant(value) => Int::from_u64(value),
            Expr::Input(number) => {
                let (input, (low, high)) = (Int::new_const(format!("n{number}")), self.formula.bounds(n));
                self.solver.assert(input.ge(Int::from_u64(low)));
                self.solver.assert(input.le(Int::from_u64(high)));
                input
            }
            Expr::Add(a, b) => Int::add(&[self.integer(a), self.integer(b)]),
            Expr::Mul(a, b) if self.state.theory == Coefficients::Linear => {
                let (a, b) =
                    if self.formula.bounds(a).1 <= self.formula.bounds(b).1 { (a, b) } else { (b, a) };
                let other = self.integer(b);
                self.scale(a, other)
            }
            Expr::Mul(a, b) => Int::mul(&[self.integer(a), self.integer(b)]),
            Expr::Ite(condition, a, b) => self.boolean(condition).ite(&self.integer(a), &self.integer(b)),
            Expr::Max(a, b) => {
                let (a, b) = (self.integer(a), self.integer(b));
                a.ge(&b).ite(&a, &b)
            }
            Expr::Monus(a, b) => {
                let (a, b) = (self.integer(a), self.integer(b));
                a.ge(&b).ite(&Int::sub(&[&a, &b]), &Int::from_u64(0))
            }
        };
        self.state.numbers.insert(n, Number::Integer(value.clone()));
        value
    }

    /// `factor * other` in linear arithmetic, by a case for each value of an input.
    fn scale(&mut self, factor: Num, other: Int) -> Int {
        let key = (factor, other.clone());
        if let Some(known) = self.state.products.get(&key) {
            return known.clone();
        }
        let times = |k: u64| Int::mul(&[&Int::from_u64(k), &other]);
        let product = match self.formula.expr(factor) {
            Expr::Add(a, b) => Int::add(&[self.scale(a, other.clone()), self.scale(b, other)]),
            Expr::Mul(a, b) => {
                let inner = self.scale(b, other);
                self.scale(a, inner)
            }
            Expr::Ite(condition, a, b) => {
                self.boolean(condition).ite(&self.scale(a, other.clone()), &self.scale(b, other))
            }
            _ => {
                let (value, (low, high)) = (self.integer(factor), self.formula.bounds(factor));
                (low + 1..=high)
                    .fold(times(low), |below, k| value.ge(Int::from_u64(k)).ite(&times(k), &below))
            }
        };
        self.state.products.insert(key, product.clone());
        product
    }

    /// Two numbers at one width of at least `least` bits.
    fn aligned(&mut self, a: Num, b: Num, least: u32) -> (BV, BV) {
        let (a, b) = (self.bits(a), self.bits(b));
        let width = a.get_size().max(b.get_size()).max(least);
        (resize(&a, width), resize(&b, width))
    }

    /// Each number is as wide as its greatest value needs, so nothing overflows. One that could
    /// pass [`UNBOUNDED`] is required not to.
    fn bits(&mut self, n: Num) -> BV {
        if let Some(Number::Bits(known)) = self.state.numbers.get(&n) {
            return known.clone();
        }
        let (low, high) = self.formula.bounds(n);
        let width = width_of(high);
        let room = if high == UNBOUNDED { 2 * width } else { width };
        let expr = self.formula.expr(n);
        let mut binary = |a, b, operation: fn(&BV, &BV) -> BV| {
            let (a, b) = self.aligned(a, b, room);
            operation(&a, &b)
        };
        let wide = match expr {
            Expr::Constant(value) => BV::from_u64(value, width),
            Expr::Input(number) => BV::new_const(format!("n{number}"), width),
            Expr::Add(a, b) => binary(a, b, |a, b| a.bvadd(b)),
            Expr::Mul(a, b) => binary(a, b, |a, b| a.bvmul(b)),
            Expr::Max(a, b) => binary(a, b, |a, b| a.bvuge(b).ite(a, b)),
            Expr::Monus(a, b) => {
                binary(a, b, |a, b| a.bvuge(b).ite(&a.bvsub(b), &BV::from_u64(0, a.get_size())))
            }
            Expr::Ite(condition, a, b) => {
                let (a, b) = self.aligned(a, b, width);
                self.boolean(condition).ite(&a, &b)
            }
        };
        if high == UNBOUNDED || matches!(expr, Expr::Input(_)) {
            self.solver.assert(wide.bvuge(BV::from_u64(low, wide.get_size())));
            self.solver.assert(wide.bvule(BV::from_u64(high, wide.get_size())));
        }
        let value = resize(&wide, width);
        self.state.numbers.insert(n, Number::Bits(value.clone()));
        value
    }
}

impl Lowering for Arithmetic {
    fn assert(&mut self, formula: &Formula, lit: Lit, solver: &z3::Solver) {
        solver.assert(Writer { state: self, formula, solver }.boolean(lit));
    }

    fn selector(&mut self, formula: &Formula, lit: Lit, solver: &z3::Solver) -> Bool {
        let selector = Bool::new_const(format!("s{}", lit.index()));
        solver.assert(selector.implies(Writer { state: self, formula, solver }.boolean(lit)));
        selector
    }

    fn assignment<'a>(&'a self, model: &'a z3::Model) -> Box<dyn Assignment + 'a> {
        Box::new(Values { state: self, model })
    }
}

struct Values<'a> {
    state: &'a Arithmetic,
    model: &'a z3::Model,
}

impl Assignment for Values<'_> {
    fn boolean(&self, gate: usize) -> bool {
        self.state.gates.get(&gate).is_some_and(|constant| is_true(self.model, constant))
    }

    fn natural(&self, formula: &Formula, n: Num) -> u64 {
        let value = self.state.numbers.get(&n).and_then(|number| match number {
            Number::Integer(input) => self.model.eval(input, true)?.as_u64(),
            Number::Bits(input) => self.model.eval(input, true)?.as_u64(),
        });
        value.unwrap_or(formula.bounds(n).0)
    }

    fn level(&self, number: usize) -> u64 {
        self.state.levels.value(number, self.model)
    }
}
