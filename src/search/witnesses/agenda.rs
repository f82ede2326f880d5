//! Shares the effort among the functions that still need a verdict.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::constants::Constants;
use super::inquiry::{Hint, Inquiry};
use super::samples::Samples;
use crate::kernel::divergence::run::{Family, Limits};
use crate::kernel::divergence::{Divergence, Question, Witness};
use crate::program::{Program, Terms};
use crate::search::budget::Budget;
use crate::term::{Sym, Term};

/// The limits for one run. A start term that outgrows them gets the next, if its function can afford it.
const LIMITS: [Limits; 3] = [
    Limits { fuel: 6_000, depth: 40 },
    Limits { fuel: 50_000, depth: 400 },
    Limits { fuel: 400_000, depth: 4_000 },
];

/// The fuel for a function that is merely open, and how many times more a suspected one gets.
const EFFORT: usize = 12_000;
const SUSPICION: usize = 25;

/// What drawing a start term costs, even one that has been tried.
const DRAWING: usize = 60;

const MAX_SHRINKINGS: usize = 40;

/// A checked witness.
pub struct Found {
    /// The root of its start term.
    pub function: Sym,
    pub witness: Witness,
    #[cfg_attr(not(test), expect(dead_code, reason = "a survey has the kernel check the witness again"))]
    pub divergence: Divergence,
}

#[derive(Default)]
struct Target {
    /// 0 if it needs no verdict.
    weight: usize,
    is_settled: bool,
    drawn: usize,
    spent: usize,
    tried: FxHashSet<Term>,
    /// How often each of the limits has been granted.
    granted: [usize; LIMITS.len()],
    hint: Option<Hint>,
}

impl Target {
    fn is_open(&self) -> bool {
        !self.is_settled && self.spent < self.weight * EFFORT
    }
}

pub struct WitnessSearch {
    program: Arc<Program>,
    question: Question,
    constants: Constants,
    samples: Samples,
    refuted: FxHashSet<Family>,
    /// One for each symbol.
    targets: Vec<Target>,
}

impl WitnessSearch {
    /// At first all the user's operators need a verdict, and none is suspected. Like
    /// [`WitnessSearch::run`], it needs a deep stack.
    pub fn new(program: Arc<Program>, terms: Terms) -> WitnessSearch {
        let question = Question::new(&program, terms);
        let mut constants = Constants::new(&program, |f| question.tables[f].literal.clone());
        let samples = Samples::new(&program, &question, &mut constants);
        let (targets, open) =
            (program.symbols().map(|_| Target::default()).collect(), question.functions.clone());
        let mut search =
            WitnessSearch { program, question, constants, samples, refuted: FxHashSet::default(), targets };
        search.focus(&open, &[]);
        search
    }

    /// From now on only the `open` functions need a verdict, and those that are `suspected` too get
    /// much more effort. This may revive an exhausted search.
    pub fn focus(&mut self, open: &[Sym], suspected: &[Sym]) {
        self.targets.iter_mut().for_each(|target| target.weight = 0);
        for f in open.iter().filter(|_| self.program.unsupported.is_empty()) {
            self.targets[f.index()].weight = if suspected.contains(f) { SUSPICION } else { 1 };
        }
    }

    pub fn is_exhausted(&self) -> bool {
        !self.targets.iter().any(Target::is_open)
    }

    /// The first near miss for this function.
    pub fn hint(&self, function: Sym) -> Option<&Hint> {
        self.targets[function.index()].hint.as_ref()
    }

    /// Goes on until it finds a witness for one more function, is exhausted, or has spent the budget.
    pub fn run(&mut self, budget: &Budget) -> Option<Found> {
        while !budget.is_spent() {
            let open = self.program.symbols().zip(&self.targets).filter(|(_, target)| target.is_open());
            // Every function gets its smallest terms before any gets much.
            let (function, _) = open.min_by_key(|(_, target)| target.spent / target.weight.isqrt())?;
            let Some(witness) = self.try_next(function) else { continue };
            if let Ok(divergence) = witness.check_for(&self.program, &self.question) {
                self.targets[function.index()].is_settled = true;
                return Some(Found { function, witness, divergence });
            }
        }
        None
    }

    fn try_next(&mut self, function: Sym) -> Option<Witness> {
        let (program, target) = (&*self.program, &mut self.targets[function.index()]);
        let start = self.samples.start(function, target.drawn);
        (target.drawn, target.spent) = (target.drawn + 1, target.spent + DRAWING);
        let start = start.filter(|start| target.tried.insert(start.clone()))?;
        let mut inquiry = Inquiry {
            program,
            question: &self.question,
            constants: &mut self.constants,
            refuted: &mut self.refuted,
            limits: LIMITS[0],
            spent: 0,
            wants_hint: target.hint.is_none(),
            hint: None,
            is_unfinished: false,
        };
        let mut witness = inquiry.witness(&start);
        for (level, limits) in LIMITS.into_iter().enumerate().skip(1) {
            // A constant has no other start term to spend its effort on.
            let share = if start.args().is_empty() { 1 } else { 4 << target.granted[level].min(16) };
            if witness.is_some() || !inquiry.is_unfinished || limits.fuel * share > 5 * target.weight * EFFORT
            {
                break;
            }
            (target.granted[level], inquiry.limits) = (target.granted[level] + 1, limits);
            witness = inquiry.witness(&start);
        }
        target.is_settled |= start.args().is_empty() && !inquiry.is_unfinished;
        target.hint = target.hint.take().or(inquiry.hint.take());
        target.spent += inquiry.spent;
        let witness = shrunk(&mut inquiry, &self.samples, witness?);
        Some(inquiry.tidied(witness))
    }
}

/// Replaces parts of the start term by smaller ones, as long as there is still a witness.
fn shrunk(inquiry: &mut Inquiry, samples: &Samples, mut witness: Witness) -> Witness {
    let (program, mut tried) = (inquiry.program, FxHashSet::default());
    let most = inquiry.spent + 10 * LIMITS[0].fuel;
    'smaller: loop {
        let start = witness.start.clone();
        for (position, parent) in start.positions(|_, _| true) {
            for (i, part) in parent.args().iter().enumerate() {
                let Some(f) = parent.root() else { continue };
                let declarations = &program.operator(f).declarations;
                let small = declarations.iter().rev().take(2).flat_map(|it| samples.small(it.arguments[i]));
                let earlier = small.take_while(|&it| it != part).filter(|it| it.size() <= part.size());
                for smaller in earlier.chain(part.args()) {
                    let candidate = start.replace(&position, parent.with_arg(i, smaller.clone()));
                    if tried.len() >= MAX_SHRINKINGS || inquiry.spent > most {
                        return witness;
                    }
                    if tried.insert(candidate.clone())
                        && let Some(better) = inquiry.witness(&candidate)
                    {
                        witness = better;
                        continue 'smaller;
                    }
                }
            }
        }
        return witness;
    }
}
