//! The rival ways of handing a formula to Z3.

mod arithmetic;
mod unary;

use rustc_hash::FxHashMap;
use z3::ast::{Bool, Int};

use crate::Coefficients;
use crate::formula::{Assignment, Formula, Lit};

/// Translates a growing formula into the assertions of one Z3 solver.
pub trait Lowering {
    /// Asserts `lit`.
    fn assert(&mut self, formula: &Formula, lit: Lit, solver: &z3::Solver);

    /// A Boolean constant that implies `lit`, for use as an assumption.
    fn selector(&mut self, formula: &Formula, lit: Lit, solver: &z3::Solver) -> Bool;

    fn assignment<'a>(&'a self, model: &'a z3::Model) -> Box<dyn Assignment + 'a>;
}

pub fn lowering(coefficients: Coefficients) -> Box<dyn Lowering> {
    match coefficients {
        Coefficients::Unary => Box::new(unary::Unary::default()),
        theory => Box::new(arithmetic::Arithmetic::new(theory)),
    }
}

/// Z3's incremental SAT solver, for clauses. It serves this logic once a scope has been opened. `QF_FD` has
/// it behind three rewriters, which take as long again.
pub fn sat_solver() -> Option<z3::Solver> {
    z3::Solver::new_for_logic("QF_BV").inspect(|solver| {
        solver.push();
        solver.pop(1);
    })
}

/// The integers of [`Gate::Above`](crate::formula::Gate::Above), which all lowerings share.
#[derive(Default)]
struct Levels(FxHashMap<usize, Int>);

impl Levels {
    fn above(&mut self, first: usize, second: usize, solver: &z3::Solver) -> Bool {
        let [first, second] = [first, second].map(|number| {
            let declare = || {
                let level = Int::new_const(format!("level{number}"));
                solver.assert(level.ge(Int::from_u64(0)));
                level
            };
            self.0.entry(number).or_insert_with(declare).clone()
        });
        first.gt(second)
    }

    fn value(&self, number: usize, model: &z3::Model) -> u64 {
        self.0.get(&number).and_then(|level| model.eval(level, true)?.as_u64()).unwrap_or(0)
    }
}

fn is_true(model: &z3::Model, constant: &Bool) -> bool {
    model.eval(constant, true).and_then(|value| value.as_bool()).unwrap_or(false)
}
