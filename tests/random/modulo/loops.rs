//! Loops modulo axioms, replayed on the naive classes.

use std::collections::HashMap;
use std::time::Duration;

use super::super::bridge::{self, Sample};
use super::super::naive::{Bindings, Tree};
use super::generate::arranged;
use super::{Dice, Tally, classes, for_random_systems};
use crate::kernel::Claim;
use crate::kernel::modulo::Loop;
use crate::rewrite::Strategy;
use crate::search::options::{Options, OrderingKind};
use crate::search::{Cancel, prove};

/// Takes the steps of the first rounds, for as long as the terms are small, and gives how many it took.
/// Under the outermost strategy they are only seen to be steps.
pub fn replay(sample: &Sample, witness: &Loop) -> Result<usize, String> {
    let (classes, mut memo, mut taken) = (classes(sample), HashMap::new(), 0);
    let subst = bridge::bindings(&witness.subst);
    let (mut instance, mut hole) = (Bindings::new(), Vec::new());
    let mut whole = bridge::tree(&witness.steps[0].0);
    for round in 0..4 {
        let around = whole.clone();
        let following = witness.steps.iter().skip(1).map(|(term, _)| term).chain([&witness.end]);
        for next in following {
            let next = around.replace(&hole, &bridge::tree(next).substitute(&instance));
            if !classes.is_small(&whole, 24) {
                return Ok(taken);
            }
            if !classes.steps(&classes.class(&whole), &mut memo).contains(&classes.class(&next)) {
                let [from, to] = [&whole, &next].map(|tree| sample.naive.show(tree));
                return Err(format!("in round {round}, {from} does not rewrite to {to}"));
            }
            (whole, taken) = (next, taken + 1);
        }
        hole.extend(&witness.hole);
        let moved = subst.iter().map(|(&x, value)| (x, value.substitute(&instance)));
        instance = instance.clone().into_iter().chain(moved).collect();
    }
    Ok(taken)
}

/// A loop of full rewriting is put to the sample's strategy, as it is, with one term changed, and without
/// its last step.
fn judge(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let (strategy, orderings) = (Some(Strategy::Full), vec![OrderingKind::Subterm]);
    let options =
        Options { strategy, orderings, timeout: Duration::from_millis(30), threads: 1, ..Options::default() };
    let outcome = prove(&sample.problem, &options, &Cancel::default()).unwrap();
    let Some(Claim::LoopsModulo(found)) = outcome.certificate().map(|it| it.claim()) else { return };
    let mut changed = found.clone();
    let step = dice.below(found.steps.len() + 1);
    let term = changed.steps.get_mut(step).map_or(&mut changed.end, |(term, _)| term);
    let tree = arranged(&classes(sample), &bridge::tree(term), dice);
    let (path, subterm) = dice.among(&tree.subterms());
    let mirrored = Tree::new(subterm.head, subterm.args.iter().rev().cloned());
    *term = bridge::term(&tree.replace(&path, &mirrored));
    let mut shorter = found.clone();
    shorter.steps.truncate(1.max(found.steps.len() - 1));
    for witness in [found, &changed, &shorter] {
        let is_accepted = witness.check(&sample.goal).is_ok();
        if is_accepted {
            replay(sample, witness).unwrap_or_else(|fault| panic!("{witness:?} is accepted, but {fault}"));
        }
        tally.count(format!(
            "{}: {}",
            sample.goal.strategy,
            if is_accepted { "accepted" } else { "refused" }
        ));
    }
}

#[test]
fn accepted_loops_obey_the_strategy_in_each_round() {
    let tally = for_random_systems(300, judge);
    for strategy in ["innermost", "local", "context-sensitive", "full"] {
        tally.assert_reached([format!("{strategy}: accepted"), format!("{strategy}: refused")]);
    }
}
