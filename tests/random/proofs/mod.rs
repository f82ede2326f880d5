//! Random proofs. The search proposes only the steps that it finds useful, but a certificate may
//! hold any. So here the kernel gets random steps, and must never finish a proof of a system that
//! diverges.
//!
//! A new kernel step gets a row in the `PROPOSERS` of its kind of goal, and a line in the test below.

mod events;
mod obligations;
mod termination;
pub mod trees;

use events::events;

use super::bridge::Sample;
use super::dice::Dice;
use super::divergence::Explorer;
use super::orderings::KINDS;
use super::{Tally, for_random_systems};
use crate::kernel::obligations::Obligations;
use crate::kernel::ordering::{Decrease, Ordering};
use crate::kernel::{Goal, Step, Termination};
use crate::term::{Signature, Term};

/// Goals beyond these sizes cost more time than they are likely to repay.
const MAX_RULES: usize = 60;
const MAX_TERM: usize = 40;

/// Draws a step for a goal. The kernel may well refuse it.
pub type Proposer<G> = fn(&mut Dice, &G) -> Option<Step>;

/// The proposers of one attempt, each as often as its weight says. Some weigh far more than usual,
/// because a fault tends to need the same few steps several times.
fn favour<G>(proposers: &[(usize, Proposer<G>)], dice: &mut Dice) -> Vec<Proposer<G>> {
    let repeated =
        |&(weight, proposer): &(usize, Proposer<G>)| vec![proposer; weight * dice.among(&[1, 1, 1, 5])];
    proposers.iter().flat_map(repeated).collect()
}

/// Whether to take a step that leads from a goal to these subgoals.
type Accepts = fn(&Goal, &Step, &[Goal]) -> bool;

struct Prover<'a> {
    dice: &'a mut Dice,
    for_termination: Vec<Proposer<Termination>>,
    for_obligations: Vec<Proposer<Obligations>>,
    /// How many more steps may be proposed.
    fuel: usize,
    accepts: Accepts,
    proof: Vec<Step>,
    /// The kinds of step that the kernel has accepted.
    reached: Vec<String>,
}

impl Prover<'_> {
    fn new(dice: &mut Dice, accepts: Accepts) -> Prover<'_> {
        let (for_termination, for_obligations) =
            (favour(termination::PROPOSERS, dice), favour(obligations::PROPOSERS, dice));
        Prover { dice, for_termination, for_obligations, fuel: 40, accepts, proof: vec![], reached: vec![] }
    }

    /// Takes the first step that the kernel accepts and that changes something, and never goes back.
    fn prove(&mut self, goal: &Goal) -> bool {
        let mut tried_components = false;
        while self.fuel > 0 {
            self.fuel -= 1;
            let step = match goal {
                Goal::Termination(goal) if goal.system.rules().len() > MAX_RULES => return false,
                Goal::Termination(goal) => self.dice.among(&self.for_termination)(self.dice, goal),
                Goal::Obligations(goal) if is_large(goal) => return false,
                Goal::Obligations(goal) if !std::mem::replace(&mut tried_components, true) => {
                    let cycles = goal.cycles();
                    (cycles.len() != 1 || cycles[0].len() < goal.pairs.len())
                        .then_some(Step::Components(cycles))
                }
                Goal::Obligations(goal) => self.dice.among(&self.for_obligations)(self.dice, goal),
            };
            let Some(step) = step else { continue };
            let Ok(subgoals) = step.apply(goal) else {
                // These two close a goal or do nothing, so on a diverging system they mostly fail.
                if matches!(step, Step::SizeChange(_) | Step::SizeBounds(_)) {
                    self.reached.extend(events(goal, &step).into_iter().map(|event| event + " refused"));
                }
                continue;
            };
            if !(self.accepts)(goal, &step, &subgoals) {
                continue;
            }
            self.reached.extend(events(goal, &step));
            self.proof.push(step);
            return subgoals.iter().all(|subgoal| self.prove(subgoal));
        }
        false
    }
}

/// A random proof of `goal` by steps that `accepts` takes, if one attempt finishes.
pub fn draw(goal: &Goal, dice: &mut Dice, accepts: Accepts) -> Option<Vec<Step>> {
    let mut prover = Prover::new(dice, accepts);
    prover.prove(goal).then_some(prover.proof)
}

/// One attempt, with the given proposers beside the usual ones. Gives the proof if it is finished, and the
/// kinds of step that the kernel has accepted.
pub fn random_proof(
    goal: &Termination,
    for_termination: &[(usize, Proposer<Termination>)],
    for_obligations: &[(usize, Proposer<Obligations>)],
    dice: &mut Dice,
) -> (Option<Vec<Step>>, Vec<String>) {
    let mut prover = Prover::new(dice, |_, _, _| true);
    prover.for_termination.extend(favour(for_termination, prover.dice));
    prover.for_obligations.extend(favour(for_obligations, prover.dice));
    let proved = prover.prove(&goal.clone().into());
    (proved.then_some(prover.proof), prover.reached)
}

fn is_large(goal: &Obligations) -> bool {
    goal.pairs.len() > MAX_RULES
        || goal.pairs.iter().any(|pair| pair.lhs.size().max(pair.rhs.size()) > MAX_TERM)
}

/// The numbers of the sides that decrease strictly, if all decrease.
fn strict<'t>(
    ordering: &Ordering,
    signature: &Signature,
    sides: impl Iterator<Item = (&'t Term, &'t Term)>,
) -> Option<Vec<usize>> {
    let mut judge = ordering.judge(signature).ok()?;
    let decreases = sides.map(|(s, t)| judge.compare(s, t).ok().filter(|&seen| seen != Decrease::None));
    let decreases: Vec<Decrease> = decreases.collect::<Option<_>>()?;
    Some((0..decreases.len()).filter(|&i| decreases[i] == Decrease::Strict).collect())
}

fn attempt(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let explorer = Explorer::of(sample);
    let suspect = explorer.suspect(dice);
    tally.count(suspect.as_ref().map_or("no divergence seen".into(), |(_, fate)| format!("{fate:?}")));
    // The other systems show that random proofs do finish, and reach the steps that close a goal.
    for _ in 0..if suspect.is_some() { 3 } else { usize::from(dice.percent(25)) } {
        let mut prover = Prover::new(dice, |_, _, _| true);
        let proved = prover.prove(&sample.goal.clone().into());
        let Prover { proof, reached, .. } = prover;
        match &suspect {
            None => tally.count(if proved {
                "no divergence seen: proved"
            } else {
                "no divergence seen: not proved"
            }),
            Some(suspect) if proved => {
                let start = sample.naive.show(&suspect.0);
                assert!(
                    !explorer.confirms(suspect, dice),
                    "{start} diverges, yet the kernel accepts {proof:?}"
                );
                tally.count("proved, and the growth ends");
            }
            Some(_) => reached.into_iter().for_each(|event| tally.count(event)),
        }
    }
}

#[test]
fn no_random_proof_of_a_diverging_system_is_accepted() {
    let tally = for_random_systems(4_000, attempt);
    let reached = |settings: &[&str], steps: &[&str]| {
        for setting in settings {
            tally.assert_reached(steps.iter().map(|step| format!("{setting}: {step}")));
        }
    };
    tally.assert_reached(["Cycles", "Grows", "no divergence seen: proved"]);
    reached(
        &["innermost", "outermost", "local"],
        &["Abstract", "Narrow", "Stop by Hypothesis", "Stop by UsableRules", "Relax"],
    );
    reached(&["innermost", "local"], &["Refute", "Refute by Split"]);
    reached(&["innermost", "full"], &["Uncurry"]);
    reached(&["innermost"], &["Erase"]);
    reached(&["full"], &["Label with FlatContexts"]);
    reached(&["full", "context-sensitive"], &["DependencyPairs", "RemoveRules", "Innermost"]);
    reached(
        &["outermost", "full", "context-sensitive"],
        &[
            "Label over Redexes",
            "Label over Trivial",
            "Label over Roots",
            "Label over Given",
            "Label with Contexts",
            "Label with Markers",
        ],
    );
    let chains = ["evaluated chains", "minimal chains", "arbitrary chains", "irregular chains"];
    reached(&chains, &["Components", "Reduce the rules", "Instantiate", "InstantiateForward"]);
    reached(&chains[..2], &["Narrow", "Subterm"]);
    reached(&chains[..1], &["Rewrite", "Lemmas", "Rank", "SizeChange refused", "SizeBounds refused"]);
    reached(&chains[1..2], &["Innermost", "Aliens", "Flow", "SizeChange refused"]);
    tally.assert_reached(KINDS.map(|kind| format!("Reduce by {kind}")));
}
