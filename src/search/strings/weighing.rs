//! Weights for tiles, by cutting planes: the linear program gets only the instances that its solutions violate.

use rustc_hash::FxHashMap;

use crate::kernel::strings::{Instance, Tile, Tiles};
use crate::search::attempt::Attempt;
use crate::search::budget::Budget;
use crate::search::simplex::{Simplex, difference};

/// The instances are weighed in naturals, of which this many make 1.
const UNIT: f64 = (1_u64 << 30) as f64;

/// Weights are hardly ever found on more tiles than this, and the pivots grow dear.
const MAX_TILES: usize = 700;

/// A weight for each tile, and the rules that it removes, of which there are some.
pub fn weigh(tiles: &Tiles<'_>, budget: &Budget) -> Result<(Vec<u64>, Vec<usize>), Attempt> {
    let mut weights = vec![0; tiles.bound()];
    let mut losses = tiles.least_losses(&weights);
    if let Some(unused) = removed(&losses) {
        return Ok((weights, unused));
    }
    let (mut simplex, mut unknowns) = (Simplex::new(losses.len()), FxHashMap::<Tile, usize>::default());
    loop {
        let mut is_solved = true;
        for (rule, (loss, (lhs, rhs))) in losses.into_iter().flatten().enumerate() {
            if (loss as f64) < UNIT * (f64::from(simplex.is_hopeful(rule)) - 1e-4) {
                let [lhs, rhs] = [lhs, rhs].map(|side| {
                    let number = |tile| {
                        let next = unknowns.len();
                        *unknowns.entry(tile).or_insert(next)
                    };
                    side.into_iter().map(number).collect::<Vec<_>>()
                });
                simplex.add(difference(lhs, rhs), rule);
                is_solved = false;
            }
        }
        if is_solved {
            break;
        }
        if unknowns.len() > MAX_TILES {
            return Err(Attempt::Nothing);
        }
        simplex.solve(budget)?;
        for (&tile, &x) in &unknowns {
            weights[tile] = simplex.values().get(x).map_or(0, |value| (value * UNIT).round() as u64);
        }
        losses = tiles.least_losses(&weights);
    }
    for values in simplex.roundings() {
        unknowns.iter().for_each(|(&tile, &x)| weights[tile] = values.get(x).copied().unwrap_or(0));
        let rules = removed(&tiles.least_losses(&weights)).unwrap_or_default();
        if !rules.is_empty() {
            return Ok((weights, rules));
        }
    }
    Err(Attempt::Nothing)
}

/// The rules that always lose weight, if there are some and none gains.
fn removed(losses: &[Option<(i128, Instance)>]) -> Option<Vec<usize>> {
    let loses = |rule: usize, least: i128| losses[rule].as_ref().is_none_or(|(loss, _)| *loss >= least);
    let rules: Vec<usize> = (0..losses.len()).filter(|&rule| loses(rule, 1)).collect();
    (!rules.is_empty() && (0..losses.len()).all(|rule| loses(rule, 0))).then_some(rules)
}
