//! Induction on the data: lemmas that runs suggest, and ranking functions over what they tell.
//!
//! The first lemmas bound the size of one function's result. If they leave no ranking function, each
//! stretch of a chain is asked whether it lowers an argument, which may take lemmas about several calls.

mod cases;
mod guesses;
mod prover;
mod shape;
mod trials;
mod unfolding;

use std::collections::BTreeMap;
use std::sync::Arc;

use prover::Prover;
use shape::Shape;
use trials::Trials;
use unfolding::{Item, Unfolder};

use super::attempt::{Attempt, judge};
use super::budget::Budget;
use super::context::Context;
use super::{ranking, structure};
use crate::kernel::lemmas::{Lemma, Move};
use crate::kernel::linear::Affine;
use crate::kernel::obligations::Obligations;
use crate::kernel::{Goal, Step, gate};
use crate::term::Sym;

/// The most stretches that a ranking function is sought for.
const MAX_STRETCHES: usize = 120;

/// A whole proof of `goal`, or nothing.
pub fn prove(goal: &Arc<Obligations>, context: &Context, budget: &Budget) -> Attempt {
    let applies = goal.theory.is_innermost() && gate::admit(&**goal, &[]).is_ok();
    let Some(shape) = applies.then(|| Shape::of(goal)).flatten() else { return Attempt::Nothing };
    let unfolder = Unfolder { goal, shape: &shape, is_deterministic: goal.is_deterministic() };
    let Some(once) = unfolder.stretches(1) else { return Attempt::Nothing };
    let (twice, mut trials) = (unfolder.stretches(2), Trials::new(goal, &shape));
    for measure in guesses::measures(&shape).iter().take_while(|_| !budget.is_spent()) {
        let sizes = guesses::with_stuck_calls(measure, &shape, &mut trials);
        let functions = shape.recursive.iter().take_while(|_| !budget.is_spent());
        let guesses = functions.flat_map(|&f| guesses::lemmas(f, &sizes, &mut trials)).collect();
        let mut prover = Prover::new(unfolder, sizes, guesses, budget);
        let finish =
            |prover: &Prover<'_>, items: &[Item]| Finisher { goal, prover, items, budget }.run(context);
        let found = finish(&prover, &once).or_else(|| finish(&prover, twice.as_ref()?)).or_else(|| {
            let known = prover.library.len();
            for item in &once {
                if let Item::Leaf(state) = item {
                    prover.conjecture(state);
                }
            }
            (prover.library.len() > known).then(|| finish(&prover, &once))?
        });
        if let Some(steps) = found {
            return Attempt::Steps(steps, Vec::new());
        }
    }
    if budget.is_spent() { Attempt::OutOfTime } else { Attempt::Nothing }
}

/// Completes the trees of the obligations by lemmas, and ranks their stretches.
struct Finisher<'a> {
    goal: &'a Arc<Obligations>,
    prover: &'a Prover<'a>,
    items: &'a [Item],
    budget: &'a Budget,
}

type Functions = BTreeMap<Sym, Affine>;

impl Finisher<'_> {
    /// The proof with as few lemmas as the time allows to find.
    fn run(&self, context: &Context) -> Option<Vec<Step>> {
        let mut library = self.prover.library.clone();
        let solve = |goal: &Obligations| {
            ranking::guess(goal, self.budget).or_else(|| ranking::solve(goal, context, self.budget).ok())
        };
        let mut moves = self.moves(&library)?;
        let mut steps = self.steps(&moves, &solve)?;
        let function =
            |step: &Step| if let Step::Rank(it) = step { Some(it.functions.clone()) } else { None };
        let functions: Vec<Functions> = steps.iter().filter_map(function).collect();
        let again = |goal: &Obligations| functions.iter().find_map(|it| ranking::with(goal, it.clone()));
        for number in (0..library.len()).rev().take_while(|_| !self.budget.is_spent()) {
            let lemma = library[number].take();
            if !moves.iter().any(|step| matches!(step, Move::Use { lemma, .. } if *lemma == number)) {
                continue;
            }
            match self.moves(&library).and_then(|fewer| Some((self.steps(&fewer, &again)?, fewer))) {
                Some(shorter) => (steps, moves) = shorter,
                None => library[number] = lemma,
            }
        }
        Some(steps)
    }

    fn moves(&self, library: &[Option<Lemma>]) -> Option<Vec<Move>> {
        let mut moves = Vec::new();
        for item in self.items {
            (!self.budget.is_spent()).then_some(())?;
            match item {
                Item::Move(step) => moves.push(step.clone()),
                Item::Leaf(state) => moves.extend(cases::stop(state, &self.prover.sizes, library)?),
            }
        }
        (moves.iter().filter(|step| **step == Move::Stop).count() <= MAX_STRETCHES).then_some(moves)
    }

    fn steps(&self, moves: &[Move], rank: &dyn Fn(&Obligations) -> Option<Step>) -> Option<Vec<Step>> {
        let first = Step::Lemmas(self.prover.proof(moves));
        let quick = |goal: &Goal| {
            let Goal::Obligations(obligations) = goal else { return Attempt::Nothing };
            let step = match Arc::ptr_eq(obligations, self.goal) {
                true => Some(first.clone()),
                false => {
                    structure::components(obligations, obligations.cycles()).or_else(|| rank(obligations))
                }
            };
            Attempt::chain(goal, step)
        };
        let (mut steps, mut open) = (Vec::new(), Vec::new());
        judge(&Goal::Obligations(self.goal.clone()), &quick, &mut steps, &mut open);
        open.is_empty().then_some(steps)
    }
}
