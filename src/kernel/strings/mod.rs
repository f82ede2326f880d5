//! Steps for systems that rewrite strings, by the tiles of their words (Geser, Hofbauer and Waldmann).
//!
//! The rules mention unary symbols only. A term may have others, but these only cut it into words, which
//! are rewritten one by one and never copied. So if a term diverges, then so does a word over the letters of
//! the rules, and with it a word of either [`Start`]. The [closed set of tiles](Tiles::closed) covers that
//! word and its reducts. Each step then replaces the tiles of the left side of an [`Instance`] of its rule by
//! those of the right side, and leaves the others as they are.

mod stacks;
mod tiles;
mod words;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub use stacks::{concatenate, has_stacks};
pub use tiles::{Instance, Tile, Tiles};
pub use words::{Letter, Words};

use super::obligations::flags;
use super::{Refusal, Start, Termination, require};
use crate::rewrite::Rule;
use crate::term::{Evaluation, Signature, Sym, Symbol, Term};

/// Bounds the symbols of all tiled rules together.
const MAX_TILED: usize = 200_000;
/// A tile whose letters have longer names together is called by its number. Names would else grow
/// exponentially when tiles are tiled again.
const MAX_NAME: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tiling {
    /// The letters of a tile.
    pub width: usize,
    pub start: Start,
}

/// The symbols of a tile from the root down, with `None` for a border.
pub type Spelling = Vec<Option<Sym>>;

/// What a tile is called.
pub fn name(signature: &Signature, tile: &[Option<Sym>]) -> String {
    let letters: Vec<&str> = tile.iter().map(|letter| letter.map_or("$", |f| &signature[f].name)).collect();
    letters.join(".")
}

impl Tiling {
    fn words(self, goal: &Termination) -> Result<Words, Refusal> {
        self.start.admit(goal)?;
        Words::of(&goal.system).ok_or(Refusal::Condition("the rules do not rewrite strings"))
    }

    /// The system of all instances, with a symbol for each of their tiles. An instance is as weak as its rule.
    /// The tiles of a derivation are one of this system. Nothing is left to prove if no instance is strict.
    ///
    /// The symbols are ordered by their letters, and the instances of each rule by their symbols.
    pub fn tiled(self, goal: &Termination) -> Result<Option<Termination>, Refusal> {
        let words = self.words(goal)?;
        let (tiles, mut room) = (Tiles::closed(&words, self.width, self.start, &|| false)?, MAX_TILED);
        let instances = (0..words.rules.len()).map(|rule| tiles.instances(rule, &mut room));
        let instances: Vec<_> =
            instances.collect::<Option<_>>().ok_or(Refusal::TooLarge("the tiled system"))?;
        let mut used: Vec<Tile> =
            instances.iter().flatten().flat_map(|(l, r)| l.iter().chain(r)).copied().collect();
        used.sort_unstable();
        used.dedup();
        let spelled: BTreeMap<Spelling, Tile> =
            used.into_iter().map(|tile| (tiles.spell(tile), tile)).collect();
        let mut signature = Signature::default();
        let symbol = |(spelling, &tile): (&Spelling, &Tile)| {
            let length: usize = spelling.iter().flatten().map(|&f| goal.signature[f].name.len()).sum();
            let name = match length <= MAX_NAME {
                true => name(&goal.signature, spelling),
                false => format!("tile#{}", signature.len()),
            };
            (tile, signature.add(Symbol::derived(name, 1, Evaluation::Default)))
        };
        let symbols: FxHashMap<Tile, Sym> = spelled.iter().map(symbol).collect();
        let word = |side: &[Tile]| side.iter().map(|tile| symbols[tile]).collect::<Vec<Sym>>();
        let term = |word: &[Sym]| word.iter().rfold(Term::var(0), |below, &f| Term::app(f, vec![below]));
        let mut rules = Vec::new();
        for (rule, instances) in goal.system.rules().iter().zip(instances) {
            let mut sides: Vec<_> = instances.iter().map(|(lhs, rhs)| (word(lhs), word(rhs))).collect();
            sides.sort_unstable();
            rules.extend(
                sides.iter().map(|(l, r)| Rule { weak: rule.weak, ..Rule::verbatim(term(l), term(r)) }),
            );
        }
        let is_left = rules.iter().any(|rule| !rule.weak);
        Ok(is_left
            .then(|| Termination::new(&signature, Arc::new(rules.into_iter().collect()), goal.strategy)))
    }

    /// Removes rules of which each instance loses weight, if no instance of any rule gains some. A tile that is
    /// not listed weighs nothing. The diverging word has a finite weight, so from some point on its derivation
    /// uses only the other rules. A rule may have no instance at all.
    pub fn weigh(
        self,
        goal: &Termination,
        weights: &[(Spelling, u64)],
        rules: &[usize],
    ) -> Result<Option<Termination>, Refusal> {
        let (words, strict) = (self.words(goal)?, flags(rules, goal.system.rules().len())?);
        let tiles = Tiles::closed(&words, self.width, self.start, &|| false)?;
        let mut table = vec![0; tiles.bound()];
        for (spelling, weight) in weights {
            table[tiles.find(spelling).ok_or(Refusal::Condition("a weight is for no tile of the set"))?] =
                *weight;
        }
        for (rule, least) in tiles.least_losses(&table).into_iter().enumerate() {
            let loses = |least_loss: i128| least.as_ref().is_none_or(|(loss, _)| *loss >= least_loss);
            require(loses(0), "an instance of a rule gains weight")?;
            require(!strict[rule] || loses(1), "an instance of a removed rule keeps its weight")?;
        }
        let rest = goal.system.filter(|rule| !strict[rule]);
        Ok(rest.rules().iter().any(|rule| !rule.weak).then(|| goal.with_system(rest)))
    }
}
