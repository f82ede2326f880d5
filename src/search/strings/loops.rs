//! The search for loops of string systems. Several searches take turns, on the rules and on their mirror image.

use super::closures::{Closures, Cycle, Partners, Prices};
use crate::kernel::Termination;
use crate::kernel::gate::Featured;
use crate::kernel::looping::Loop;
use crate::kernel::strings::{Letter, Words};
use crate::rewrite::{Rewrite, Strategy};
use crate::search::budget::Budget;
use crate::term::{Subst, Term};

pub struct StringLoopSearch {
    words: Words,
    /// Each with whether it works on the mirror image.
    searches: Vec<(Closures, bool)>,
}

impl StringLoopSearch {
    /// `None` unless `goal` is the full termination of strings, and each letter fits a byte.
    pub fn new(goal: &Termination) -> Option<StringLoopSearch> {
        let is_plain = goal.strategy == Strategy::Full && !goal.ground && goal.features().is_empty();
        let words = Words::of(&goal.system).filter(|words| is_plain && words.letters.len() <= 256)?;
        let bytes = |word: &[Letter]| word.iter().map(|&letter| letter as u8).collect::<Vec<u8>>();
        let rules = |words: &Words| words.rules.iter().map(|(l, r)| (bytes(l), bytes(r))).collect::<Vec<_>>();
        let (straight, mirror) = (rules(&words), rules(&words.mirrored()));
        let searches = vec![
            (Closures::new(&straight, Partners::Rules, Prices(8, 1, 0)), false),
            (Closures::new(&mirror, Partners::Rules, Prices(8, 1, 0)), true),
            (Closures::new(&straight, Partners::Closures(0), Prices(1, 0, 0)), false),
        ];
        Some(StringLoopSearch { words, searches })
    }

    pub fn is_exhausted(&self) -> bool {
        self.searches.iter().all(|(search, _)| search.is_exhausted())
    }

    /// Goes on until it has a loop, or the budget is spent.
    pub fn resume(&mut self, budget: &Budget) -> Option<Loop> {
        while !budget.is_spent() {
            let open = self.searches.iter_mut().filter(|(search, _)| !search.is_exhausted());
            let (search, mirrored) = open.min_by_key(|(search, _)| search.work())?;
            if let Some(cycle) = search.advance() {
                let mirrored = *mirrored;
                return Some(self.as_loop(cycle, mirrored));
            }
        }
        None
    }

    fn as_loop(&self, cycle: Cycle, mirrored: bool) -> Loop {
        let mut start: Vec<Letter> = cycle.start.iter().map(|&letter| letter.into()).collect();
        if mirrored {
            start.reverse();
        }
        let (mut word, mut steps) = (start.clone(), Vec::new());
        let turned =
            |offset: usize, part: usize, whole: usize| if mirrored { whole - offset - part } else { offset };
        for (rule, offset) in cycle.steps {
            let (lhs, rhs) = &self.words.rules[rule];
            let offset = turned(offset, lhs.len(), word.len());
            word.splice(offset..offset + lhs.len(), rhs.iter().copied());
            steps.push(Rewrite { position: vec![0; offset], rule, extra: Vec::new() });
        }
        let hole = turned(cycle.hole, start.len(), word.len());
        let rest = self.words.term(&word[hole + start.len()..]);
        let subst = [(0, rest)].into_iter().filter(|(x, rest)| *rest != Term::var(*x)).collect();
        Loop {
            start: self.words.term(&start),
            steps,
            hole: vec![0; hole],
            subst,
            grounding: Subst::default(),
        }
    }
}
