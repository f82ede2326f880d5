//! Derivations between words, joined where they overlap, until one ends in a word that holds its start.
//!
//! A system that loops has such a forward closure (Geser and Zantema), which grows by one step at a time.
//! Overlap closures join whole derivations instead, so they reach a long loop in few rounds.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

/// The kernel keeps each term of a loop.
const MAX_STEPS: u32 = 20_000;
const MAX_LENGTH: usize = 1_000;
/// Bounds the letters of all closures of one search, with a charge for each closure.
const MAX_SPACE: usize = 1 << 26;

pub type Rules = [(Vec<u8>, Vec<u8>)];

/// What a closure is joined with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Partners {
    /// A rule, inside its last word or over the right end of that.
    Rules,
    /// This many of the cheapest closures, before or after it and over either end.
    Closures(usize),
}

/// The price of a letter of the first word, of one of the last word, and of a step.
#[derive(Clone, Copy, Debug)]
pub struct Prices(pub usize, pub usize, pub usize);

#[derive(Clone, Copy)]
enum Origin {
    Rule(usize),
    /// Two closures, and how far the first word of the second is to the right of the last word of the first.
    Join(u32, u32, i32),
}

#[derive(Clone, Copy)]
struct Closure {
    /// Where its first word, its last word and the next closure start among the letters.
    bounds: [u32; 3],
    steps: u32,
    origin: Origin,
}

/// A derivation from `start`, by a rule at an offset in each step, to a word that has `start` at `hole`.
pub struct Cycle {
    pub start: Vec<u8>,
    pub steps: Vec<(usize, usize)>,
    pub hole: usize,
}

pub struct Closures {
    partners: Partners,
    prices: Prices,
    letters: Vec<u8>,
    closures: Vec<Closure>,
    seen: FxHashSet<u64>,
    queue: BinaryHeap<Reverse<(usize, u32)>>,
    /// The closures that others are joined with.
    active: Vec<u32>,
    rules: usize,
    work: usize,
}

impl Closures {
    pub fn new(rules: &Rules, partners: Partners, prices: Prices) -> Closures {
        let mut search = Closures {
            partners,
            prices,
            letters: Vec::new(),
            closures: Vec::new(),
            seen: FxHashSet::default(),
            queue: BinaryHeap::new(),
            active: Vec::new(),
            rules: 0,
            work: 0,
        };
        for (rule, (lhs, rhs)) in rules.iter().enumerate() {
            let first = search.letters.len();
            search.letters.extend(lhs.iter().chain(rhs));
            search.keep(first, first + lhs.len(), 1, Origin::Rule(rule));
        }
        search.rules = search.closures.len();
        search.active.extend(0..search.rules as u32);
        search
    }

    /// Roughly the letters that have been looked at.
    pub fn work(&self) -> usize {
        self.work
    }

    pub fn is_exhausted(&self) -> bool {
        self.queue.is_empty() || self.letters.len() + 64 * self.closures.len() > MAX_SPACE
    }

    fn words(&self, closure: u32) -> (&[u8], &[u8]) {
        let [first, middle, end] = self.closures[closure as usize].bounds.map(|bound| bound as usize);
        (&self.letters[first..middle], &self.letters[middle..end])
    }

    /// Makes a closure of the letters from `first` on, unless it is known or too large.
    fn keep(&mut self, first: usize, middle: usize, steps: u32, origin: Origin) {
        let (from, to) = self.letters[first..].split_at(middle - first);
        self.work += 50 + from.len() + to.len();
        let fits = steps <= MAX_STEPS && from.len().max(to.len()) <= MAX_LENGTH;
        if !fits || !self.seen.insert(FxBuildHasher.hash_one((from, to))) {
            return self.letters.truncate(first);
        }
        let Prices(start, end, step) = self.prices;
        let price = start * from.len() + end * to.len() + step * steps as usize;
        let loops = find(from, to).is_some();
        self.queue.push(Reverse((if loops { 0 } else { price + 1 }, self.closures.len() as u32)));
        let bounds = [first, middle, self.letters.len()].map(|bound| bound as u32);
        self.closures.push(Closure { bounds, steps, origin });
    }

    /// Takes the cheapest closure, and joins it with its partners unless it is a loop.
    pub fn advance(&mut self) -> Option<Cycle> {
        let Reverse((price, next)) = self.queue.pop()?;
        if price == 0 {
            return self.cycle(next);
        }
        let is_new = next as usize >= self.rules;
        if matches!(self.partners, Partners::Closures(most) if is_new && self.active.len() < self.rules + most)
        {
            self.active.push(next);
        }
        for number in 0..self.active.len() {
            self.join_all(next, self.active[number]);
            if self.partners != Partners::Rules {
                self.join_all(self.active[number], next);
            }
        }
        None
    }

    fn join_all(&mut self, first: u32, second: u32) {
        let (end, start) = (self.words(first).1.len() as i32, self.words(second).0.len() as i32);
        let least = match (self.partners, self.closures[first as usize].origin) {
            // A step to the left of the one before could have been taken first.
            (Partners::Rules, Origin::Join(_, _, previous)) => (previous + 1 - start).max(0),
            (Partners::Rules, Origin::Rule(_)) => 0,
            (Partners::Closures(_), _) => 1 - start,
        };
        self.work += 10 + 2 * (end - least).max(0) as usize;
        for shift in least..end {
            let (end, start) = (self.words(first).1, self.words(second).0);
            let mut overlap = end[shift.max(0) as usize..].iter().zip(&start[(-shift).max(0) as usize..]);
            if overlap.all(|(a, b)| a == b) {
                self.join(first, second, shift);
            }
        }
    }

    fn join(&mut self, first: u32, second: u32, shift: i32) {
        let [one, two] = [first, second].map(|closure| self.closures[closure as usize]);
        let ([a, b, c], [d, e, f]) = (one.bounds.map(|it| it as usize), two.bounds.map(|it| it as usize));
        // What either of the two words that meet has beyond the other is a context for the other derivation.
        let (inside, outside) = (shift.max(0) as usize, (-shift).max(0) as usize);
        let common = (c - b - inside).min(e - d - outside);
        let from = [d..d + outside, a..b, d + outside + common..e];
        let to = [b..b + inside, e..f, b + inside + common..c];
        let begin = self.letters.len();
        from.into_iter().for_each(|part| self.letters.extend_from_within(part));
        let middle = self.letters.len();
        to.into_iter().for_each(|part| self.letters.extend_from_within(part));
        self.keep(begin, middle, one.steps + two.steps, Origin::Join(first, second, shift));
    }

    fn cycle(&self, closure: u32) -> Option<Cycle> {
        let (mut steps, mut pending) = (Vec::new(), vec![(closure, 0)]);
        while let Some((closure, offset)) = pending.pop() {
            match self.closures[closure as usize].origin {
                Origin::Rule(rule) => steps.push((rule, offset)),
                Origin::Join(first, second, shift) => {
                    pending.push((second, offset + shift.max(0) as usize));
                    pending.push((first, offset + (-shift).max(0) as usize));
                }
            }
        }
        let (start, end) = self.words(closure);
        Some(Cycle { start: start.to_vec(), steps, hole: find(start, end)? })
    }
}

/// The first offset of `factor` in `word`.
fn find(factor: &[u8], word: &[u8]) -> Option<usize> {
    let mut offsets = 0..(word.len() + 1).saturating_sub(factor.len());
    offsets.find(|&offset| factor.iter().zip(&word[offset..]).all(|(a, b)| a == b))
}
