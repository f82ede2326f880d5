//! Each step on a start word is one of the tiled system, and changes the weight as the kernel has said.

use super::{Strings, word};
use crate::kernel::strings::{Spelling, Tiles, Tiling, Words};
use crate::kernel::{Goal, Start, Step, Termination};
use crate::random::dice::Dice;
use crate::random::for_random_systems;
use crate::term::Term;

/// The tiles of `word`, with a dot between the letters of each.
fn tiles(word: &str, width: usize) -> Vec<String> {
    let border = "$".repeat(width - 1);
    let letters: Vec<String> = format!("{border}{word}{border}").chars().map(String::from).collect();
    letters.windows(width).map(|tile| tile.join(".")).collect()
}

/// Some steps from words of the set, each as the word, the rule and the result.
fn steps(system: &Strings, start: Start, dice: &mut Dice) -> Vec<(String, usize, String)> {
    let letters: Vec<char> =
        system.rules.iter().flat_map(|(lhs, rhs)| lhs.chars().chain(rhs.chars())).collect();
    let mut all = Vec::new();
    for _ in 0..12 {
        let from =
            if start == Start::All { word(&letters, dice.below(9), dice) } else { system.closure(dice) };
        all.extend(system.steps(&from, false).into_iter().map(|(rule, to)| (from.clone(), rule, to)));
    }
    all
}

pub fn tiling(dice: &mut Dice) -> Tiling {
    Tiling { width: 1 + dice.below(3), start: dice.among(&[Start::All, Start::Forward, Start::Forward]) }
}

/// Small weights for some tiles of the closed set.
pub fn weights(goal: &Termination, tiling: Tiling, dice: &mut Dice) -> Vec<(Spelling, u64)> {
    let words = Words::of(&goal.system).unwrap();
    let set = Tiles::closed(&words, tiling.width, tiling.start, &|| false).unwrap();
    let known = (0..set.bound()).map(|tile| set.spell(tile)).filter(|it| set.find(it).is_some());
    let percent = dice.among(&[0, 10, 30, 90]);
    known.filter_map(|tile| dice.percent(percent).then(|| (tile, 1 + dice.below(2) as u64))).collect()
}

fn spelled(goal: &Termination) -> Vec<[Vec<String>; 2]> {
    let word = |side: &Term| {
        let symbols = std::iter::successors(Some(side), |term| term.args().first()).filter_map(Term::root);
        symbols.map(|f| goal.signature[f].name.clone()).collect()
    };
    goal.system.rules().iter().map(|rule| [word(&rule.lhs), word(&rule.rhs)]).collect()
}

#[test]
fn the_tiled_system_takes_each_step() {
    let tally = for_random_systems(300, |_, dice, tally| {
        let (system, tiling) = (Strings::draw(dice), tiling(dice));
        let rules = match &Step::Tile(tiling).apply(&system.sample.goal.clone().into()).unwrap()[..] {
            [Goal::Termination(tiled)] => spelled(tiled),
            _ => Vec::new(),
        };
        for (from, _, to) in steps(&system, tiling.start, dice) {
            let (old, new) = (tiles(&from, tiling.width), tiles(&to, tiling.width));
            let applies = |[lhs, rhs]: &[Vec<String>; 2], at: usize| {
                old[at..].starts_with(lhs) && [&old[..at], rhs, &old[at + lhs.len()..]].concat() == new
            };
            let is_taken = rules.iter().any(|rule| (0..old.len()).any(|at| applies(rule, at)));
            assert!(is_taken, "{tiling:?} of {:?} loses the step from {from} to {to}", system.rules);
            tally.count(format!("a step from {:?}", tiling.start));
        }
    });
    tally.assert_reached(["a step from All", "a step from Forward"]);
}

#[test]
fn accepted_weights_never_rise_and_fall_with_a_removed_rule() {
    let tally = for_random_systems(600, |_, dice, tally| {
        let (system, tiling) = (Strings::draw(dice), tiling(dice));
        let goal = &system.sample.goal;
        for _ in 0..6 {
            let weights = weights(goal, tiling, dice);
            let rules = vec![dice.below(system.rules.len())];
            if tiling.weigh(goal, &weights, &rules).is_err() {
                continue;
            }
            let weigh = |word: &str| -> u64 {
                let name = |tile| crate::kernel::strings::name(&goal.signature, tile);
                let weight = |tile: &String| weights.iter().find(|it| name(&it.0) == *tile).map(|it| it.1);
                tiles(word, tiling.width).iter().filter_map(weight).sum()
            };
            for (from, rule, to) in steps(&system, tiling.start, dice) {
                let falls = weigh(&from) >= weigh(&to) + u64::from(rules.contains(&rule));
                assert!(falls, "{tiling:?} of {:?} misjudges the step from {from} to {to}", system.rules);
                tally.count(format!("a step weighed by tiles of {}", tiling.width));
            }
        }
    });
    tally.assert_reached((1..=3).map(|width| format!("a step weighed by tiles of {width}")));
}
