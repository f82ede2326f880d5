//! Clauses for Z3's SAT core, with a Boolean for each bound `n >= k` or `n <= k` that is needed.
//!
//! Each Boolean only implies its meaning, and is made when a clause asks for it. A comparison asks
//! for bounds up to its cap, so numbers with huge ranges cost no more than small ones.

use rustc_hash::FxHashMap;
use z3::ast::Bool;

use super::{Levels, Lowering, is_true};
use crate::formula::{Assignment, Expr, Formula, Gate, Lit, Num};

/// A variable's number times two, plus one if negated.
type Literal = u32;
const TRUE: Literal = 0;
const FALSE: Literal = 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Bound {
    AtLeast(Num, i64),
    AtMost(Num, i64),
}
use Bound::{AtLeast, AtMost};

#[derive(Default)]
pub struct Unary {
    /// The Z3 term of each literal, made when first used.
    terms: Vec<Option<Bool>>,
    gates: Vec<Option<Literal>>,
    bounds: FxHashMap<Bound, Literal>,
    /// For an input number, the literal of `n > low`. Those of the higher bounds follow it.
    inputs: FxHashMap<Num, Literal>,
    levels: Levels,
}

struct Writer<'a> {
    unary: &'a mut Unary,
    formula: &'a Formula,
    solver: &'a z3::Solver,
}

impl Unary {
    fn writer<'a>(&'a mut self, formula: &'a Formula, solver: &'a z3::Solver) -> Writer<'a> {
        if self.terms.is_empty() {
            self.terms = vec![Some(Bool::from_bool(true)), Some(Bool::from_bool(false))];
        }
        self.gates.resize(2 * formula.gates.len(), None);
        Writer { unary: self, formula, solver }
    }

    fn variable(&mut self) -> Literal {
        self.terms.extend([None, None]);
        self.terms.len() as Literal - 2
    }

    fn declare(&mut self, literal: Literal) -> &Bool {
        let positive = literal & !1;
        if self.terms[literal as usize].is_none() {
            let constant = self.terms[positive as usize].get_or_insert_with(|| Bool::new_const(positive / 2));
            if literal != positive {
                self.terms[literal as usize] = Some(constant.not());
            }
        }
        self.terms[literal as usize].as_ref().expect("declared above")
    }
}

impl Writer<'_> {
    fn clause(&mut self, literals: &[Literal]) {
        (self.formula.poll)();
        if literals.contains(&TRUE) {
            return;
        }
        let literals = literals.iter().filter(|&&literal| literal != FALSE);
        literals.clone().for_each(|&literal| _ = self.unary.declare(literal));
        let terms: Vec<&Bool> =
            literals.filter_map(|&literal| self.unary.terms[literal as usize].as_ref()).collect();
        match terms[..] {
            // Given anything but clauses, Z3 would first simplify them all.
            [] => {
                let variable = self.unary.variable();
                [variable, variable ^ 1].into_iter().for_each(|literal| self.clause(&[literal]));
            }
            [only] => self.solver.assert(only),
            _ => self.solver.assert(Bool::or(&terms)),
        }
    }

    /// A literal that implies all `clauses`.
    fn define(&mut self, mut clauses: Vec<Vec<Literal>>) -> Literal {
        clauses.retain(|clause| !clause.contains(&TRUE));
        clauses.iter_mut().for_each(|clause| clause.retain(|&literal| literal != FALSE));
        match &clauses[..] {
            [] => TRUE,
            [only] if only.len() == 1 => only[0],
            _ if clauses.iter().any(Vec::is_empty) => FALSE,
            _ => {
                let head = self.unary.variable();
                for mut clause in clauses {
                    clause.push(head ^ 1);
                    self.clause(&clause);
                }
                head
            }
        }
    }

    /// A literal that implies `lit`.
    fn literal(&mut self, lit: Lit) -> Literal {
        if let Some(known) = self.unary.gates[lit.index()] {
            return known;
        }
        let sign = Literal::from(lit.is_negated());
        let literal = match &self.formula.gates[lit.gate()] {
            Gate::True => TRUE ^ sign,
            gate @ (Gate::Input(_) | Gate::Above(..)) => {
                let variable = self.unary.variable();
                if let Gate::Above(first, second) = gate {
                    let atom = self.unary.levels.above(*first, *second, self.solver);
                    self.solver.assert(self.unary.declare(variable).iff(atom));
                }
                self.unary.gates[(!lit).index()] = Some(variable ^ sign ^ 1);
                variable ^ sign
            }
            _ => {
                let clauses = self.clauses(lit);
                self.define(clauses)
            }
        };
        self.unary.gates[lit.index()] = Some(literal);
        literal
    }

    /// Clauses that together imply `lit`.
    fn clauses(&mut self, lit: Lit) -> Vec<Vec<Literal>> {
        let formula = self.formula;
        match (&formula.gates[lit.gate()], lit.is_negated()) {
            (Gate::And(lits), false) => lits.iter().map(|&lit| self.disjuncts(lit)).collect(),
            (Gate::And(_), true) => vec![self.disjuncts(lit)],
            (&Gate::Covers(a, b, cap), false) => {
                let top = cap.min(formula.bounds(a).1) as i64;
                let mut clauses = self.for_values(b, top, |k| [AtMost(b, k - 1), AtLeast(a, k)]);
                clauses.push(vec![self.bound(AtMost(b, top))]);
                clauses
            }
            (&Gate::Covers(a, b, cap), true) => {
                let beyond = self.bound(AtLeast(b, cap as i64 + 1));
                let mut clauses = self.for_values(b, cap as i64, |k| [AtLeast(b, k + 1), AtMost(a, k - 1)]);
                clauses.iter_mut().for_each(|clause| clause.push(beyond));
                clauses
            }
            _ => vec![vec![self.literal(lit)]],
        }
    }

    /// One clause that implies `lit`. A disjunction is spelled out, which saves its variable.
    fn disjuncts(&mut self, lit: Lit) -> Vec<Literal> {
        match &self.formula.gates[lit.gate()] {
            Gate::And(lits) if lit.is_negated() => lits.iter().map(|&lit| self.literal(!lit)).collect(),
            _ => vec![self.literal(lit)],
        }
    }

    /// One clause of two bounds for each value of `n` up to `limit`.
    fn for_values(&mut self, n: Num, limit: i64, clause: impl Fn(i64) -> [Bound; 2]) -> Vec<Vec<Literal>> {
        let (low, high) = self.formula.bounds(n);
        (low as i64..=limit.min(high as i64))
            .map(|k| clause(k).map(|bound| self.bound(bound)).to_vec())
            .collect()
    }

    /// A literal that implies `bound`.
    fn bound(&mut self, bound: Bound) -> Literal {
        let (AtLeast(n, k) | AtMost(n, k)) = bound;
        let (low, high) = self.formula.bounds(n);
        let (low, high, lower) = (low as i64, high as i64, matches!(bound, AtLeast(..)));
        if if lower { k <= low } else { k >= high } {
            return TRUE;
        }
        if if lower { k > high } else { k < low } {
            return FALSE;
        }
        if let Some(&known) = self.unary.bounds.get(&bound) {
            return known;
        }
        let same = |n| if lower { AtLeast(n, k) } else { AtMost(n, k) };
        let narrow_first =
            |a, b| if self.formula.bounds(a).1 <= self.formula.bounds(b).1 { (a, b) } else { (b, a) };
        let clauses = match self.formula.expr(n) {
            Expr::Constant(_) => unreachable!("the bounds of a constant decide it"),
            Expr::Input(_) if lower => return self.input(n, k),
            Expr::Input(_) => return self.input(n, k + 1) ^ 1,
            Expr::Ite(condition, a, b) => {
                let (then, otherwise) = (self.bound(same(a)), self.bound(same(b)));
                let mut unless = |condition, value| {
                    if value == TRUE { vec![TRUE] } else { vec![self.literal(condition), value] }
                };
                match otherwise {
                    FALSE => vec![unless(condition, FALSE), vec![then]],
                    _ => vec![unless(!condition, then), unless(condition, otherwise)],
                }
            }
            Expr::Max(a, b) if lower => vec![vec![self.bound(same(a)), self.bound(same(b))]],
            Expr::Max(a, b) => vec![vec![self.bound(same(a))], vec![self.bound(same(b))]],
            Expr::Add(a, b) => match narrow_first(a, b) {
                (a, b) if lower => self.for_values(a, k - 1, |i| [AtLeast(a, i + 1), AtLeast(b, k - i)]),
                (a, b) => self.for_values(a, k + 1, |i| [AtMost(a, i - 1), AtMost(b, k - i)]),
            },
            Expr::Mul(a, b) => {
                let (a, b) = narrow_first(a, b);
                let top = (k + 1).max(self.formula.bounds(a).0 as i64);
                if lower {
                    let least = |i: i64| if i == 0 { i64::MAX } else { (k + i - 1) / i };
                    let mut clauses =
                        self.for_values(a, k - 1, |i| [AtLeast(a, i + 1), AtLeast(b, least(i))]);
                    clauses.push(vec![self.bound(AtLeast(b, 1))]);
                    clauses
                } else {
                    self.for_values(a, top, |i| {
                        [AtMost(a, i - 1), AtMost(b, k.checked_div(i).unwrap_or(i64::MAX))]
                    })
                }
            }
            Expr::Monus(a, b) => {
                let top = self.formula.bounds(a).1.max(self.formula.bounds(b).0) as i64;
                match lower {
                    true => self.for_values(b, top, |j| [AtMost(b, j - 1), AtLeast(a, k + j)]),
                    false => self.for_values(b, top, |j| [AtLeast(b, j + 1), AtMost(a, k + j)]),
                }
            }
        };
        let literal = self.define(clauses);
        self.unary.bounds.insert(bound, literal);
        literal
    }

    /// The literal of `n >= k` for an input.
    fn input(&mut self, n: Num, k: i64) -> Literal {
        let (low, high) = self.formula.bounds(n);
        let first = self.unary.inputs.get(&n).copied().unwrap_or_else(|| {
            let first = self.unary.variable();
            for _ in low + 1..high {
                let next = self.unary.variable();
                self.clause(&[next ^ 1, next - 2]);
            }
            self.unary.inputs.insert(n, first);
            first
        });
        first + 2 * (k as u64 - low - 1) as Literal
    }
}

impl Lowering for Unary {
    fn assert(&mut self, formula: &Formula, lit: Lit, solver: &z3::Solver) {
        let mut writer = self.writer(formula, solver);
        for clause in writer.clauses(lit) {
            writer.clause(&clause);
        }
    }

    fn selector(&mut self, formula: &Formula, lit: Lit, solver: &z3::Solver) -> Bool {
        let mut writer = self.writer(formula, solver);
        let selector = writer.unary.variable();
        for mut clause in writer.clauses(lit) {
            clause.push(selector ^ 1);
            writer.clause(&clause);
        }
        self.declare(selector).clone()
    }

    fn assignment<'a>(&'a self, model: &'a z3::Model) -> Box<dyn Assignment + 'a> {
        Box::new(Values { unary: self, model })
    }
}

struct Values<'a> {
    unary: &'a Unary,
    model: &'a z3::Model,
}

impl Values<'_> {
    fn is_set(&self, variable: Literal) -> bool {
        self.unary.terms[variable as usize].as_ref().is_some_and(|constant| is_true(self.model, constant))
    }
}

impl Assignment for Values<'_> {
    fn boolean(&self, gate: usize) -> bool {
        self.unary.gates.get(2 * gate).copied().flatten().is_some_and(|variable| self.is_set(variable))
    }

    fn natural(&self, formula: &Formula, n: Num) -> u64 {
        let (low, high) = formula.bounds(n);
        let set =
            |&first: &Literal| (0..high - low).take_while(|&i| self.is_set(first + 2 * i as Literal)).count();
        low + self.unary.inputs.get(&n).map_or(0, set) as u64
    }

    fn level(&self, number: usize) -> u64 {
        self.unary.levels.value(number, self.model)
    }
}
