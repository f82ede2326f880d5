//! The tables for systems that rewrite strings. The usual techniques go on beside them, with less time.

use super::entry::{Entry, fork, step};
use crate::kernel::Goal;
use crate::kernel::strings::{Words, has_stacks};
use crate::rewrite::Strategy;
use crate::search::technique::Technique::{self, *};

/// What is left of the weight of a usual technique.
const USUAL: f64 = 0.125;

/// The weights leave the loop search about a quarter of the time.
const SYSTEM: &[Entry] = &[
    step(Additive, 2),
    step(MatchBounds { mirrored: false }, 2),
    step(WeighTiles(2), 20),
    fork(StringPairs { mirrored: false }, 20, 0.6),
    fork(StringPairs { mirrored: true }, 20, 0.6),
    step(MatchBounds { mirrored: true }, 2),
    step(WeighTiles(3), 20),
    fork(Tile(2), 50, 0.15),
    step(WeighTiles(4), 20),
    step(WeighTiles(6), 20),
];

/// The usual dependency pairs come after this many of them, and the other usual techniques after all.
const EARLY: usize = 5;

/// Tiles of tiles would only be wider ones.
const TILED: &[Entry] = &[
    step(Additive, 20),
    step(WeighTiles(2), 20),
    fork(StringPairs { mirrored: false }, 20, 1.0),
    fork(StringPairs { mirrored: true }, 20, 1.0),
];

/// Under weak rules only the tiles of all words count, which are the same in both directions.
const RELATIVE: &[Entry] = &[step(Additive, 20), step(WeighTiles(2), 20), step(WeighTiles(3), 20)];

const OBLIGATIONS: &[Entry] = &[
    step(Components, 1),
    step(Subterm, 1),
    step(Additive, 20),
    step(Anneal { arctic: true, persists: true }, 10),
    step(Anneal { arctic: false, persists: true }, 5),
];

/// Two stacks are read as a word before any of the `usual` techniques starts the solver.
fn with_stacks(mut usual: Vec<Entry>) -> Vec<Entry> {
    let place = usual.iter().position(|entry| entry.technique.is_slow());
    place.into_iter().for_each(|place| usual.insert(place, fork(Concatenate, 20, 1.0)));
    usual
}

/// The techniques for `goal`, which would get the `usual` ones if it were about terms.
pub fn adapt(goal: &Goal, path: &[Technique], usual: Vec<Entry>) -> Vec<Entry> {
    let goal = match goal {
        Goal::Obligations(_) if matches!(path.last(), Some(StringPairs { .. })) => {
            return OBLIGATIONS.to_vec();
        }
        Goal::Obligations(goal) if has_stacks(goal) => return with_stacks(usual),
        Goal::Termination(goal) if goal.strategy == Strategy::Full => goal,
        _ => return usual,
    };
    let Some(words) = Words::of(&goal.system).filter(|_| !goal.signature.has_axioms()) else {
        // Weights remove the rules that uncurry, which may leave strings, and a good part of labelled rules.
        let is_transformed = matches!(path.last(), Some(Uncurry | LabelRoots | LabelModel(_)));
        return is_transformed.then_some(step(Additive, 20)).into_iter().chain(usual).collect();
    };
    if goal.system.has_weak_rules() {
        return [RELATIVE, &usual].concat();
    }
    if matches!(path.last(), Some(Tile(_))) {
        return TILED.to_vec();
    }
    // The first automaton holds all right sides, and the first tiles all their factors.
    let sized = |entry: &Entry| Entry { limit: entry.limit * (1 + words.size() / 200) as u32, ..*entry };
    let lesser = |entry: Entry| Entry { fork: Some(entry.fork.unwrap_or(1.0) * USUAL), ..entry };
    let usual = usual.into_iter().filter(|entry| SYSTEM.iter().all(|own| own.technique != entry.technique));
    let (pairs, others): (Vec<Entry>, Vec<Entry>) =
        usual.map(lesser).partition(|it| it.technique == DependencyPairs);
    let (early, late) = SYSTEM.split_at(EARLY);
    early.iter().map(sized).chain(pairs).chain(late.iter().map(sized)).chain(others).collect()
}
