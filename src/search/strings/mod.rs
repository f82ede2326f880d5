//! Techniques for systems whose rules rewrite strings.

mod closures;
mod completion;
mod loops;
#[cfg(test)]
mod tests;
mod weighing;

pub use loops::StringLoopSearch;

use super::attempt::Attempt;
use super::budget::Budget;
use crate::cpf;
use crate::kernel::matchbounds::{Enrichment, MatchBounds};
use crate::kernel::strings::{Tiles, Tiling, Words};
use crate::kernel::{Goal, Start, Step, Termination};

/// No technique gets far on a tiled system with more symbols than this.
const MAX_TILED: usize = 12_000;

/// The smallest set of words that decides `goal`.
fn start(goal: &Termination) -> Start {
    if Start::Forward.admit(goal).is_ok() { Start::Forward } else { Start::All }
}

/// Takes `step` on the system or on its mirror image.
pub fn oriented(goal: &Termination, mirrored: bool, step: Step) -> Attempt {
    Attempt::chain(&goal.clone().into(), mirrored.then_some(Step::Reverse).into_iter().chain([step]))
}

fn words(goal: &Termination, mirrored: bool) -> Option<Words> {
    Words::of(&goal.system).map(|words| if mirrored { words.mirrored() } else { words })
}

/// A proof by match-bounds, or `None` if the rules do not rewrite strings.
pub fn bounds(goal: &Termination, mirrored: bool, allows_forward: bool, budget: &Budget) -> Option<Attempt> {
    let (words, start) = (words(goal, mirrored)?, if allows_forward { start(goal) } else { Start::All });
    // On all words the bounds are the same in both directions.
    if mirrored && start == Start::All {
        return Some(Attempt::Nothing);
    }
    let step = |automaton| Step::MatchBounds(MatchBounds { start, enrichment: Enrichment::Match, automaton });
    let completed = completion::complete(&words, start, budget);
    Some(completed.map_or_else(|attempt| attempt, |automaton| oriented(goal, mirrored, step(automaton))))
}

/// Removes rules by weights on the tiles of the system, or else on those of its mirror image. The export has
/// only the tiles of all words, and only while they are few.
pub fn weigh(goal: &Termination, width: usize, certifying: bool, budget: &Budget) -> Attempt {
    let tiling = Tiling { width, start: if certifying { Start::All } else { start(goal) } };
    for mirrored in [false, true].into_iter().take(if tiling.start == Start::Forward { 2 } else { 1 }) {
        let fits = |words: &Words| !certifying || cpf::has_room_for_tiles(words, width);
        let Some(words) = words(goal, mirrored).filter(fits) else { break };
        let Ok(tiles) = Tiles::closed(&words, width, tiling.start, &|| budget.is_spent()) else { continue };
        let Ok((weights, rules)) = weighing::weigh(&tiles, budget) else { continue };
        let weights = weights.into_iter().enumerate().filter(|(_, weight)| *weight > 0);
        let mut weights: Vec<_> = weights.map(|(tile, weight)| (tiles.spell(tile), weight)).collect();
        weights.sort_unstable();
        return oriented(goal, mirrored, Step::WeighTiles { tiling, weights, rules });
    }
    if budget.is_spent() { Attempt::OutOfTime } else { Attempt::Nothing }
}

/// The tiled system, if it is small enough.
pub fn tile(goal: &Termination, width: usize, budget: &Budget) -> Attempt {
    let tiling = Tiling { width, start: start(goal) };
    let Some(words) = words(goal, false) else { return Attempt::Nothing };
    let mut room = MAX_TILED;
    match Tiles::closed(&words, width, tiling.start, &|| budget.is_spent()) {
        Ok(tiles) if (0..words.rules.len()).all(|rule| tiles.instances(rule, &mut room).is_some()) => {
            Attempt::chain(&Goal::from(goal.clone()), [Step::Tile(tiling)])
        }
        _ if budget.is_spent() => Attempt::OutOfTime,
        _ => Attempt::Nothing,
    }
}
