//! Boolean formulas over bounded natural numbers, shared and simplified as they are built.

use rustc_hash::FxHashMap;

/// A gate or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    pub fn constant(value: bool) -> Lit {
        if value { Lit::TRUE } else { Lit::FALSE }
    }

    pub fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// A dense number that tells the two signs apart.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl std::ops::Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Num(pub u32);

impl Num {
    pub const ZERO: Num = Num(0);
    pub const ONE: Num = Num(1);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    True,
    Input(usize),
    And(Box<[Lit]>),
    /// `a >= b` and `b <= cap`.
    Covers(Num, Num, u64),
    /// The first of two natural numbers without a bound, named by numbers, is above the second.
    Above(usize, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Constant(u64),
    Input(usize),
    Add(Num, Num),
    Mul(Num, Num),
    Max(Num, Num),
    /// Subtraction that stops at 0.
    Monus(Num, Num),
    Ite(Lit, Num, Num),
}

/// Bounds saturate here. A formula whose numbers can reach it has no exact bit width.
pub const UNBOUNDED: u64 = 1 << 60;

pub struct Formula {
    pub gates: Vec<Gate>,
    /// Each number with its least and greatest value.
    pub numbers: Vec<(Expr, u64, u64)>,
    /// What must hold whichever constraints are asked for.
    pub required: Vec<Lit>,
    /// To be called in each round of work that can go on for long.
    pub poll: fn(),
    known_gates: FxHashMap<Gate, Lit>,
    known_numbers: FxHashMap<Expr, Num>,
}

impl Default for Formula {
    fn default() -> Formula {
        let mut formula = Formula {
            gates: vec![Gate::True],
            numbers: Vec::new(),
            required: Vec::new(),
            poll: || (),
            known_gates: FxHashMap::default(),
            known_numbers: FxHashMap::default(),
        };
        formula.constant(0);
        formula.constant(1);
        formula
    }
}

impl Formula {
    pub fn polled(poll: Option<fn()>) -> Formula {
        Formula { poll: poll.unwrap_or(|| ()), ..Formula::default() }
    }

    pub fn size(&self) -> usize {
        self.gates.len() + self.numbers.len()
    }

    pub fn require(&mut self, lit: Lit) {
        if lit != Lit::TRUE {
            self.required.push(lit);
        }
    }

    pub fn require_that(&mut self, premise: Lit, conclusion: Lit) {
        let implication = self.implies(premise, conclusion);
        self.require(implication);
    }

    pub fn at_most_one(&mut self, lits: &[Lit]) {
        for (i, &a) in lits.iter().enumerate() {
            lits[..i].iter().for_each(|&b| self.require_that(a, !b));
        }
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        (self.poll)();
        *self.known_gates.entry(gate).or_insert_with_key(|gate| {
            self.gates.push(gate.clone());
            Lit((self.gates.len() as u32 - 1) << 1)
        })
    }

    pub fn boolean(&mut self) -> Lit {
        self.gates.push(Gate::Input(self.gates.len()));
        Lit((self.gates.len() as u32 - 1) << 1)
    }

    pub fn and(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let mut lits: Vec<Lit> = lits.into_iter().filter(|&lit| lit != Lit::TRUE).collect();
        lits.sort_unstable();
        lits.dedup();
        match lits[..] {
            [] => Lit::TRUE,
            [only] => only,
            [Lit::FALSE, ..] => Lit::FALSE,
            _ if lits.windows(2).any(|pair| pair[0] == !pair[1]) => Lit::FALSE,
            _ => self.gate(Gate::And(lits.into())),
        }
    }

    pub fn or(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(lits.into_iter().map(|lit| !lit))
    }

    pub fn implies(&mut self, premise: Lit, conclusion: Lit) -> Lit {
        self.or([!premise, conclusion])
    }

    /// `a or (b and c)`.
    pub fn or_both(&mut self, a: Lit, b: Lit, c: Lit) -> Lit {
        let both = self.and([b, c]);
        self.or([a, both])
    }

    pub fn above(&mut self, first: usize, second: usize) -> Lit {
        self.gate(Gate::Above(first, second))
    }

    pub fn bounds(&self, n: Num) -> (u64, u64) {
        let (_, low, high) = self.numbers[n.0 as usize];
        (low, high)
    }

    pub fn expr(&self, n: Num) -> Expr {
        self.numbers[n.0 as usize].0
    }

    fn number(&mut self, expr: Expr, low: u64, high: u64) -> Num {
        (self.poll)();
        let (low, high) = (low.min(UNBOUNDED - 1), high.min(UNBOUNDED));
        let expr = if low == high { Expr::Constant(low) } else { expr };
        *self.known_numbers.entry(expr).or_insert_with(|| {
            self.numbers.push((expr, low, high));
            Num(self.numbers.len() as u32 - 1)
        })
    }

    pub fn constant(&mut self, value: u64) -> Num {
        self.number(Expr::Constant(value), value, value)
    }

    pub fn natural(&mut self, low: u32, high: u32) -> Num {
        if (low, high) == (0, 1) {
            let bit = self.boolean();
            return self.ite(bit, Num::ONE, Num::ZERO);
        }
        self.number(Expr::Input(self.numbers.len()), low.into(), high.max(low).into())
    }

    /// The condition and the value of a number that is otherwise 0.
    fn guarded(&self, n: Num) -> Option<(Lit, Num)> {
        if let Expr::Ite(guard, value, Num::ZERO) = self.expr(n) { Some((guard, value)) } else { None }
    }

    pub fn ite(&mut self, condition: Lit, a: Num, b: Num) -> Num {
        if condition == Lit::TRUE || a == b {
            return a;
        }
        if condition == Lit::FALSE {
            return b;
        }
        if let (Some((guard, value)), Num::ZERO) = (self.guarded(a), b) {
            let both = self.and([condition, guard]);
            return self.ite(both, value, b);
        }
        let ((a0, a1), (b0, b1)) = (self.bounds(a), self.bounds(b));
        self.number(Expr::Ite(condition, a, b), a0.min(b0), a1.max(b1))
    }

    pub fn add(&mut self, a: Num, b: Num) -> Num {
        let (a, b) = (a.min(b), a.max(b));
        let ((a0, a1), (b0, b1)) = (self.bounds(a), self.bounds(b));
        if a == Num::ZERO { b } else { self.number(Expr::Add(a, b), a0 + b0, a1 + b1) }
    }

    pub fn mul(&mut self, a: Num, b: Num) -> Num {
        let (a, b) = (a.min(b), a.max(b));
        if a <= Num::ONE {
            return if a == Num::ZERO { a } else { b };
        }
        for (factor, other) in [(a, b), (b, a)] {
            if let Some((guard, value)) = self.guarded(factor) {
                let product = self.mul(value, other);
                return self.ite(guard, product, Num::ZERO);
            }
        }
        let ((a0, a1), (b0, b1)) = (self.bounds(a), self.bounds(b));
        self.number(Expr::Mul(a, b), a0.saturating_mul(b0), a1.saturating_mul(b1))
    }

    pub fn max(&mut self, a: Num, b: Num) -> Num {
        let (a, b) = (a.min(b), a.max(b));
        let ((a0, a1), (b0, b1)) = (self.bounds(a), self.bounds(b));
        if a == Num::ZERO || a == b { b } else { self.number(Expr::Max(a, b), a0.max(b0), a1.max(b1)) }
    }

    pub fn monus(&mut self, a: Num, b: Num) -> Num {
        let ((a0, a1), (b0, b1)) = (self.bounds(a), self.bounds(b));
        if b == Num::ZERO {
            a
        } else {
            self.number(Expr::Monus(a, b), a0.saturating_sub(b1), a1.saturating_sub(b0))
        }
    }

    /// `a >= b` and `b <= cap`.
    pub fn covers(&mut self, a: Num, b: Num, cap: u64) -> Lit {
        let ((a0, a1), (b0, b1)) = (self.bounds(a), self.bounds(b));
        if a == b || a0 >= b1 && b1 <= cap {
            return Lit::TRUE;
        }
        if b0 > a1.min(cap) {
            return Lit::FALSE;
        }
        if let Some((guard, value)) = self.guarded(b) {
            let inner = self.covers(a, value, cap);
            return self.implies(guard, inner);
        }
        if let (Some((guard, value)), 1..) = (self.guarded(a), b0) {
            let inner = self.covers(value, b, cap);
            return self.and([guard, inner]);
        }
        self.gate(Gate::Covers(a, b, cap.min(b1)))
    }

    /// `a > b` and `b < cap`.
    pub fn exceeds(&mut self, a: Num, b: Num, cap: u64) -> Lit {
        if a == b {
            return Lit::FALSE;
        }
        let next = self.add(b, Num::ONE);
        self.covers(a, next, cap)
    }

    pub fn is_positive(&mut self, n: Num) -> Lit {
        self.covers(n, Num::ONE, 1)
    }
}

/// The values that a solver has found for the inputs of a formula.
pub trait Assignment {
    /// The value of an input gate.
    fn boolean(&self, gate: usize) -> bool;
    /// The value of an input number.
    fn natural(&self, formula: &Formula, n: Num) -> u64;
    /// The value of a number in [`Gate::Above`].
    fn level(&self, number: usize) -> u64;
}

/// Evaluates a formula under an assignment.
pub struct Valuation<'a> {
    formula: &'a Formula,
    assignment: &'a dyn Assignment,
    gates: Vec<Option<bool>>,
    numbers: Vec<Option<u64>>,
}

impl<'a> Valuation<'a> {
    pub fn new(formula: &'a Formula, assignment: &'a dyn Assignment) -> Valuation<'a> {
        Valuation {
            formula,
            assignment,
            gates: vec![None; formula.gates.len()],
            numbers: vec![None; formula.numbers.len()],
        }
    }

    pub fn level(&self, number: usize) -> u64 {
        self.assignment.level(number)
    }

    pub fn holds(&mut self, lit: Lit) -> bool {
        let value = self.gates[lit.gate()].unwrap_or_else(|| match &self.formula.gates[lit.gate()] {
            Gate::True => true,
            Gate::Input(gate) => self.assignment.boolean(*gate),
            Gate::And(lits) => lits.iter().all(|&lit| self.holds(lit)),
            Gate::Covers(a, b, cap) => self.value(*b) <= self.value(*a).min(*cap),
            Gate::Above(a, b) => self.level(*a) > self.level(*b),
        });
        self.gates[lit.gate()] = Some(value);
        value != lit.is_negated()
    }

    pub fn value(&mut self, n: Num) -> u64 {
        let value = self.numbers[n.0 as usize].unwrap_or_else(|| match self.formula.expr(n) {
            Expr::Constant(value) => value,
            Expr::Input(_) => self.assignment.natural(self.formula, n),
            Expr::Add(a, b) => self.value(a).saturating_add(self.value(b)),
            Expr::Mul(a, b) => self.value(a).saturating_mul(self.value(b)),
            Expr::Max(a, b) => self.value(a).max(self.value(b)),
            Expr::Monus(a, b) => self.value(a).saturating_sub(self.value(b)),
            Expr::Ite(condition, a, b) => {
                let chosen = if self.holds(condition) { a } else { b };
                self.value(chosen)
            }
        });
        self.numbers[n.0 as usize] = Some(value);
        value
    }
}
