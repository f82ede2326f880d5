//! Proofs by random weights on tiles can be exported. With `CETA` set, CeTA certifies them.

use super::Strings;
use super::tiles::{tiling, weights};
use crate::cpf;
use crate::kernel::{Claim, Goal, Step, Termination, Theorem};
use crate::random::certified::certify;
use crate::random::dice::Dice;
use crate::random::for_random_systems;
use crate::rewrite::Strategy;

/// Removes one rule at a time, by steps that the export admits.
fn proof(mut goal: Termination, dice: &mut Dice) -> Option<Vec<Step>> {
    let mut proof = Vec::new();
    for _ in 0..40 {
        let (tiling, rules) = (tiling(dice), vec![dice.below(goal.system.rules().len())]);
        let step = Step::WeighTiles { tiling, weights: weights(&goal, tiling, dice), rules };
        let Ok(rest) = step.apply(&goal.clone().into()) else { continue };
        let steps: Vec<Step> = [step.clone()].into_iter().chain(rest.iter().map(|_| Step::Open)).collect();
        if cpf::admits(&goal.clone().into(), &steps).is_ok() {
            proof.push(step);
            let [Goal::Termination(rest)] = &rest[..] else { return Some(proof) };
            goal = rest.clone();
        }
    }
    None
}

#[test]
fn ceta_certifies_weights_on_tiles() {
    if std::env::var_os("CETA").is_none() {
        eprintln!("skipped: CETA is unset, so no certifier sees the exports");
    }
    let tally = for_random_systems(400, |_, dice, tally| {
        let mut problem = Strings::draw(dice).sample.problem;
        problem.rules.iter_mut().skip(1).for_each(|rule| rule.weak = dice.percent(25));
        let Some(steps) = proof(Termination::of(&problem, Strategy::Full, false), dice) else { return };
        for step in &steps {
            if let Step::WeighTiles { tiling, .. } = step {
                tally.count(format!("tiles of {}", tiling.width));
            }
        }
        let theorem = Theorem::establish(&problem, Strategy::Full, false, Claim::Terminates(steps)).unwrap();
        let kind = if problem.rules.iter().any(|rule| rule.weak) { "relative" } else { "full" };
        certify(&problem, theorem.certificate(), kind, tally);
    });
    tally.assert_reached(["exported: full YES", "exported: relative YES"]);
    tally.assert_reached((1..=3).map(|width| format!("tiles of {width}")));
}
