//! Weights on the tiles of all words, as weights on a labelled system.
//!
//! The value of a word is its first `width - 1` letters, so a letter with the value of its argument is a tile.
//! This algebra is a model once flat contexts have made the two sides of each rule start with the same value.
//! The labelled rules are then the instances that have no border. CeTA cannot take labels off again, so all
//! this happens in a branch of its own, which shows that the removed rules terminate relative to the others.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cpf::gap::{Gap, require};
use crate::cpf::model::{Order, Removal, SystemStep};
use crate::cpf::names::{Name, Symbols};
use crate::kernel::ordering::polynomial::Monomial;
use crate::kernel::strings::{Spelling, Tiling, Words};
use crate::kernel::{Start, Termination};
use crate::rewrite::Rule;
use crate::term::{Sym, Term};

/// Bounds the symbols of the labelled rules together. Each takes about 120 bytes of the document, and CeTA
/// reads little more than a megabyte in a second.
const MAX_LABELLED: f64 = 400_000.0;

/// Whether the labelled rules for tiles of this width are few enough to be written out.
pub fn has_room_for_tiles(words: &Words, width: usize) -> bool {
    let (letters, reach) = (words.letters.len() as f64, width.saturating_sub(1));
    let size = |(lhs, rhs): &(Vec<_>, Vec<_>)| {
        let context = reach.saturating_sub(lhs.iter().zip(rhs).take_while(|(a, b)| a == b).count());
        letters.powf((context + reach) as f64) * (lhs.len() + rhs.len() + 2 * context) as f64
    };
    // The operation tables have an entry for each tile.
    words.rules.iter().map(size).sum::<f64>().max(letters.powf(width as f64)) <= MAX_LABELLED
}

/// The algebra of prefixes. The first letter is the lowest digit of a value, and of the number of a tile.
pub struct Prefixes {
    letters: Vec<Sym>,
    /// The letters of a value.
    reach: usize,
    size: usize,
    /// For each tile without a border.
    weights: Vec<i64>,
}

impl Prefixes {
    /// For a step that the kernel has accepted. If this succeeds, so does the export.
    pub fn new(
        goal: &Termination,
        tiling: Tiling,
        weights: &[(Spelling, u64)],
        removed: &[usize],
    ) -> Result<Prefixes, Gap> {
        let words = Words::of(&goal.system).ok_or(Gap::new("the rules do not rewrite strings"))?;
        require(
            has_room_for_tiles(&words, tiling.width),
            "the labelled rules are too many to be written out",
        )?;
        require(
            tiling.start == Start::All
                || Tiling { start: Start::All, ..tiling }.weigh(goal, weights, removed).is_ok(),
            "CPF has no tiles of forward closures, and the weights fail on other words",
        )?;
        let (base, reach) = (words.letters.len(), tiling.width - 1);
        let size = base.pow(reach as u32);
        let mut table = vec![0; size * base];
        for (spelling, weight) in weights {
            let digit =
                |number, letter: &Option<Sym>| Some(number * base + words.letter((*letter)?)? as usize);
            if let Some(tile) = spelling.iter().rev().try_fold(0, digit) {
                table[tile] = i64::try_from(*weight).map_err(|_| Gap::new("a weight is too large"))?;
            }
        }
        Ok(Prefixes { letters: words.letters, reach, size, weights: table })
    }

    /// Shows that the rules which are `removed` terminate relative to those which are kept.
    pub fn retrace(&self, symbols: &Symbols, rules: Removal) -> SystemStep {
        let mut proof = Vec::new();
        let closed = self.close([&rules.removed[..], &rules.kept].concat(), &mut proof);
        self.weigh(&closed, symbols, &mut proof);
        SystemStep::Split { rules: rules.removed, proof }
    }

    /// Puts rules below each letter until the algebra is a model.
    fn close(&self, mut rules: Vec<Rule>, proof: &mut Vec<SystemStep>) -> Vec<Rule> {
        let keeps_value = |rule: &Rule| {
            let same = spell(&rule.lhs).zip(spell(&rule.rhs)).take_while(|(f, g)| f == g);
            same.count() >= self.reach
        };
        let below = |f: Sym, term: &Term| Term::app(f, vec![term.clone()]);
        while !rules.iter().all(keeps_value) {
            let extend = |rule: Rule| match keeps_value(&rule) {
                true => vec![rule],
                false => self.letters.iter().map(|&f| rule.map(|side| below(f, side))).collect(),
            };
            let mut seen = FxHashSet::default();
            rules = rules.into_iter().flat_map(extend).filter(|rule| seen.insert(rule.clone())).collect();
            let contexts = self.letters.iter().map(|&f| (below(f, &Term::var(0)), 0)).collect();
            proof.push(SystemStep::FlatContexts { contexts, rules: rules.clone() });
        }
        rules
    }

    /// Labels the rules, and removes all that lose weight. That leaves none which CeTA takes for strict.
    fn weigh(&self, rules: &[Rule], old: &Symbols, proof: &mut Vec<SystemStep>) {
        let base = self.letters.len();
        let digits: FxHashMap<Sym, usize> = self.letters.iter().copied().zip(0..).collect();
        let (mut labelled, mut used) = (Removal::default(), BTreeSet::new());
        for rule in rules {
            let end = Term::var(rule.var_bound() - 1);
            for value in 0..self.size {
                let [(lhs, before), (rhs, after)] = [&rule.lhs, &rule.rhs].map(|side| {
                    let (mut term, mut value, mut weight) = (end.clone(), value, 0);
                    for f in spell(side).collect::<Vec<_>>().into_iter().rev() {
                        let tile = value * base + digits[&f];
                        used.insert(tile);
                        (term, value) = (Term::app(Sym(tile as u32), vec![term]), tile % self.size);
                        weight += i128::from(self.weights[tile]);
                    }
                    (term, weight)
                });
                let part = if before > after { &mut labelled.removed } else { &mut labelled.kept };
                part.push(Rule::verbatim(lhs, rhs));
            }
        }
        let table = |digit: usize| (0..self.size).map(|value| (value * base + digit) % self.size).collect();
        let name =
            |tile: usize| Name::Labelled(old.name(self.letters[tile % base]).clone(), vec![tile / base]);
        let polynomial = |tile: usize| {
            let weight = Monomial { coefficient: self.weights[tile], arguments: Vec::new() };
            (Sym(tile as u32), vec![Monomial { coefficient: 1, arguments: vec![0] }, weight])
        };
        let order = Order::Polynomial { denominator: 1, symbols: used.into_iter().map(polynomial).collect() };
        proof.extend([
            SystemStep::Label {
                size: self.size,
                operations: self.letters.iter().copied().zip((0..base).map(table)).collect(),
                symbols: (0..self.weights.len()).map(|tile| (name(tile), 1)).collect(),
                rules: [&labelled.removed[..], &labelled.kept].concat(),
            },
            SystemStep::RemoveRules { order, rules: labelled },
            SystemStep::Empty,
        ]);
    }
}

/// The letters of a word from the root down.
fn spell(word: &Term) -> impl Iterator<Item = Sym> {
    std::iter::successors(Some(word), |term| term.args().first()).filter_map(Term::root)
}
