//! The kernel's decision on loops, against a naive replay of their rounds.

use super::bridge::{self, Sample};
use super::dice::Dice;
use super::divergence::Explorer;
use super::naive::{Bindings, Contraction, Order, Tree};
use super::{Tally, for_random_systems};
use crate::kernel::looping::Loop;
use crate::rewrite::Rewrite;

/// Takes the steps of `witness` round after round, until `rounds` are done or the term exceeds
/// `size`. Gives the number of rounds done, or what went wrong.
pub fn replay(sample: &Sample, witness: &Loop, rounds: usize, size: usize) -> Result<usize, String> {
    let (naive, subst) = (&sample.naive, bridge::bindings(&witness.subst));
    let mut values = if sample.goal.ground { bridge::bindings(&witness.grounding) } else { Bindings::new() };
    let mut tree = bridge::tree(&witness.start).substitute(&values);
    for round in 0..rounds {
        for Rewrite { position, rule, extra } in &witness.steps {
            let extra: Vec<Tree> = extra.iter().map(|term| bridge::tree(term).substitute(&values)).collect();
            if extra.iter().chain([&tree]).any(|tree| tree.size > size) {
                return Ok(round);
            }
            if sample.goal.ground && !tree.variables().is_empty() {
                return Err(format!("{} is not ground", naive.show(&tree)));
            }
            let path = [witness.hole.repeat(round), position.clone()].concat();
            let (settled, allowed) = naive.next(&tree);
            let step = Contraction { path, rule: *rule, extra, last: round % 2 == 1 };
            let result = naive.contract(&settled, &step).filter(|_| allowed.contains(&step.path));
            tree = result.ok_or_else(|| format!("round {round} stops at {}", naive.show(&tree)))?;
        }
        let moved: Bindings = subst.iter().map(|(&x, image)| (x, image.substitute(&values))).collect();
        values.extend(moved);
    }
    Ok(rounds)
}

/// The loops of one short derivation, which mostly obeys the strategy in its first round.
fn candidates(sample: &Sample, dice: &mut Dice) -> Vec<Loop> {
    let (naive, explorer) = (&sample.naive, Explorer::new(&sample.naive, false));
    let start = if dice.percent(50) { dice.among(&naive.rules).0 } else { explorer.start(1, dice) };
    let ground = Explorer::new(naive, true);
    let (mut tree, mut steps, mut loops) = (start.clone(), Vec::new(), Vec::new());
    while steps.len() < 4 && tree.size < 40 {
        let (settled, mut allowed) = explorer.steps(&tree, dice);
        if dice.percent(15) {
            let path = dice.among(&tree.subterms()).0;
            let rules = naive.rules_at(&tree, &path).into_iter();
            allowed.extend(rules.map(|rule| explorer.contraction(&path, rule, dice)));
        }
        let Some(step) = allowed.pop() else { break };
        tree = naive.contract(&settled, &step).unwrap();
        let extra = step.extra.iter().map(bridge::term).collect();
        steps.push(Rewrite { position: step.path, rule: step.rule, extra });
        for (hole, subterm) in tree.subterms() {
            let mut subst = Bindings::new();
            if start.bind(subterm, &mut subst, false) {
                let grounding = (0..4).map(|x| (x, ground.term(1, dice))).collect();
                let [subst, grounding] = [subst, grounding].map(|bindings| bridge::subst(&bindings));
                loops.push(Loop {
                    start: bridge::term(&start),
                    steps: steps.clone(),
                    hole,
                    subst,
                    grounding,
                });
            }
        }
    }
    dice.shuffled(loops).into_iter().take(2).collect()
}

fn compare(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    const ROUNDS: usize = 12;
    /// Beyond the round that speaks for all, in any generated system.
    const MANY_ROUNDS: usize = 40;
    let strategy = sample.goal.strategy;
    let mut tried = Vec::new();
    for witness in (0..4).flat_map(|_| candidates(sample, dice)) {
        if tried.contains(&witness) {
            continue;
        }
        match (witness.check(&sample.goal), replay(sample, &witness, ROUNDS, 200)) {
            (Ok(()), Ok(_)) => tally.count(format!("{strategy}: accepted")),
            (Ok(()), Err(fault)) => panic!("the kernel accepts {witness:?}, but {fault}"),
            (Err(_), Err(fault)) if fault.starts_with("round 0") => tally.count("refused in the first round"),
            (Err(_), Err(_)) => tally.count(format!("{strategy}: refused in a later round")),
            (Err(refusal), Ok(_)) => {
                // For ground terms and local strategies the kernel's condition is only sufficient.
                let decides = !sample.goal.ground && sample.naive.order != Order::Local;
                let survives = || replay(sample, &witness, MANY_ROUNDS, 2_000) == Ok(MANY_ROUNDS);
                assert!(!(decides && survives()), "{witness:?} goes on, but {refusal}");
                tally.count(format!("{strategy}: refused, though the first rounds replay"));
            }
        }
        tried.push(witness);
    }
}

#[test]
fn the_loop_check_agrees_with_naive_replay() {
    let tally = for_random_systems(6_000, compare);
    let ordered = ["innermost", "outermost", "local"];
    tally.assert_reached(ordered.map(|strategy| format!("{strategy}: refused in a later round")));
    let all = ordered.into_iter().chain(["context-sensitive", "full"]);
    tally.assert_reached(all.map(|strategy| format!("{strategy}: accepted")));
}
