//! Random conditional systems, against a naive conditional rewriter.

pub mod generate;
mod loops;
mod naive;
mod proofs;
mod verdicts;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use naive::{Explorer, Stop};

use super::bridge::{Sample, tree};
use super::dice::Dice;
use super::naive::{Head, Rewriter, Tree};
use super::{Tally, setting};
use crate::kernel::{Claim, Termination};
use crate::rewrite::{Problem, Rule};
use crate::term::{Signature, with_deep_stack};

/// How many of the larger start terms are drawn.
const DRAWN: usize = 20;
/// The search for a diverging term ends once so many have used up their fuel.
const MAX_UNKNOWN: usize = 3;

/// A goal as the naive rewriter sees it.
struct Oracle {
    plain: Rewriter,
    rules: Vec<naive::Rule>,
    /// The constants, and a variable unless the goal is about ground terms.
    leaves: Vec<Tree>,
    /// Whether every value that a rule can give to a variable is tried.
    is_exact: bool,
}

impl Oracle {
    fn new(goal: &Termination) -> Oracle {
        let problem = Problem { signature: Signature::clone(&goal.signature), ..Problem::default() };
        let plain = Sample::new(problem, goal.strategy, goal.ground).naive;
        let rule = |rule: &Rule| naive::Rule {
            lhs: tree(&rule.lhs),
            conditions: rule.conditions.iter().map(|it| (tree(&it.lhs), tree(&it.rhs))).collect(),
            rhs: tree(&rule.rhs),
        };
        let mut leaves = naive::above(&plain, &[]);
        leaves.extend((!goal.ground).then(|| Tree::new(Head::Variable(0), [])));
        let rules = goal.system.rules().iter().map(rule).collect();
        Oracle { plain, rules, leaves, is_exact: goal.system.is_standard() }
    }

    fn explore(&self, start: &Tree) -> Result<Vec<Tree>, Stop> {
        Explorer::new(&self.plain, &self.rules, &self.leaves).reducts(start)
    }

    fn ends(&self, start: &Tree) -> bool {
        self.is_exact && self.explore(start).is_ok()
    }

    /// A small term that diverges, if one is found.
    fn diverging(&self, dice: &mut Dice) -> Option<Tree> {
        let small = naive::above(&self.plain, &self.leaves);
        let mut parts: Vec<Tree> = (0..3).map(|_| dice.among(&small)).collect();
        parts.push(dice.among(&self.leaves));
        let mut larger = dice.shuffled(naive::above(&self.plain, &parts));
        larger.truncate(DRAWN);
        let starts = dice.shuffled(small).into_iter().chain(larger);
        let stopped = starts.filter_map(|start| Some((self.explore(&start).err()?, start)));
        stopped.take(MAX_UNKNOWN).find(|(stop, _)| *stop != Stop::Unknown).map(|(_, start)| start)
    }
}

/// Whether the naive rewriter finds nothing against `claim`.
pub fn audit(goal: &Termination, claim: &Claim) -> Result<String, String> {
    let oracle = Oracle::new(goal);
    match claim {
        Claim::LoopsConditionally(witness) if oracle.ends(&tree(&witness.start)) => {
            Err("all that the loop's start leads to ends".into())
        }
        Claim::LoopsConditionally(_) => Ok("the loop's start is not seen to end".into()),
        Claim::Terminates(_) => match oracle.diverging(&mut Dice::new(0, 0)) {
            Some(start) => Err(format!("{} diverges", oracle.plain.show(&start))),
            None => Ok("no small term diverges".into()),
        },
        _ => Err("the claim ignores the conditions".into()),
    }
}

/// Runs `test` on random conditional systems, as [`super::for_random_systems`] does on plain ones.
fn for_random_systems(
    count: u64,
    test: impl Fn(&Problem, &Termination, &mut Dice, &mut Tally) + Sync,
) -> Tally {
    let seed = setting("RANGIFER_SEED").unwrap_or(0);
    let all = 0..setting("RANGIFER_SYSTEMS").unwrap_or(count);
    let tally = with_deep_stack(|| {
        let mut tally = Tally::default();
        for number in setting("RANGIFER_ONLY").map_or(all, |number| number..number + 1) {
            let mut dice = Dice::new(seed, number);
            let (text, ground) = (generate::problem(&mut dice), dice.percent(15));
            let run = || {
                let problem = Problem::parse(&text).unwrap();
                let goal = Termination::of(&problem, problem.strategy_or(None), ground);
                test(&problem, &goal, &mut dice, &mut tally);
            };
            if let Err(panic) = catch_unwind(AssertUnwindSafe(run)) {
                eprintln!("RANGIFER_SEED={seed} RANGIFER_ONLY={number}, ground: {ground}\n{text}");
                resume_unwind(panic);
            }
        }
        tally
    });
    tally.0.iter().for_each(|(event, count)| println!("{count:>9}  {event}"));
    tally
}
