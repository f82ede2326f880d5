//! Rules over unary symbols, as pairs of words.

use rustc_hash::FxHashMap;

use crate::rewrite::System;
use crate::term::{Sym, Term};

/// The number of a symbol in [`Words::letters`].
pub type Letter = u32;

/// The rules of a string system, in their order. A word starts with the root. No left side is empty.
#[derive(Clone, Debug)]
pub struct Words {
    /// The symbols that the rules mention, in order of first occurrence.
    pub letters: Vec<Sym>,
    numbers: FxHashMap<Sym, Letter>,
    pub rules: Vec<(Vec<Letter>, Vec<Letter>)>,
}

impl Words {
    /// `None` unless each rule has unary symbols over one variable on both sides, and some on the left.
    pub fn of(system: &System) -> Option<Words> {
        let (mut letters, mut numbers, mut rules) = (Vec::new(), FxHashMap::default(), Vec::new());
        let mut spell = |mut term: &Term| {
            let mut word = Vec::new();
            while let (Some(f), [below]) = (term.root(), term.args()) {
                word.push(*numbers.entry(f).or_insert_with(|| {
                    letters.push(f);
                    letters.len() as Letter - 1
                }));
                term = below;
            }
            (term.as_var() == Some(0)).then_some(word)
        };
        for rule in system.rules() {
            let lhs = spell(&rule.lhs).filter(|lhs| !lhs.is_empty() && rule.conditions.is_empty())?;
            rules.push((lhs, spell(&rule.rhs)?));
        }
        Some(Words { letters, numbers, rules })
    }

    pub fn letter(&self, f: Sym) -> Option<Letter> {
        self.numbers.get(&f).copied()
    }

    /// The symbols of `word` over the variable 0.
    pub fn term(&self, word: &[Letter]) -> Term {
        word.iter()
            .rfold(Term::var(0), |below, &letter| Term::app(self.letters[letter as usize], vec![below]))
    }

    /// The same letters, with each side read backwards.
    pub fn mirrored(&self) -> Words {
        let mirror = |word: &[Letter]| word.iter().rev().copied().collect();
        let rules = self.rules.iter().map(|(lhs, rhs)| (mirror(lhs), mirror(rhs))).collect();
        Words { letters: self.letters.clone(), numbers: self.numbers.clone(), rules }
    }

    /// The letters of all rules together.
    pub fn size(&self) -> usize {
        self.rules.iter().map(|(lhs, rhs)| lhs.len() + rhs.len()).sum()
    }
}
