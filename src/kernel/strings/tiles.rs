//! The tiles that rewriting can bring about (Geser, Hofbauer and Waldmann).
//!
//! Put `width - 1` borders on either side of a word. Its *tiles* are then the factors of `width` letters. A
//! set of tiles is a deterministic automaton: a state is the last `width - 1` letters read, and a tile is a
//! transition. A word is *covered* if all its tiles are in the set.

use rustc_hash::{FxHashMap, FxHashSet};

use super::words::{Letter, Words};
use crate::kernel::{Refusal, Start, require};
use crate::term::Sym;
use crate::term::interrupt::poll;

/// Bounds the entries of the transition table.
const MAX_TABLE: usize = 1 << 22;
/// Bounds the transitions that are followed while the set is closed.
const MAX_WORK: usize = 400_000_000;

type State = u32;
const MISSING: State = State::MAX;
/// The state of borders only, in which each word starts and ends.
const OUTSIDE: State = 0;

/// A place in the transition table.
pub type Tile = usize;

/// The tiles of the two sides of a rule in a context. The context ends where their states agree.
pub type Instance = (Vec<Tile>, Vec<Tile>);

pub struct Tiles<'w> {
    words: &'w Words,
    width: usize,
    /// The number of letters with the border, which is the last.
    base: usize,
    /// The letters of each state, as the digits of a number.
    codes: Vec<u128>,
    modulus: u128,
    states: FxHashMap<u128, State>,
    next: Vec<State>,
    count: usize,
    work: usize,
}

impl<'w> Tiles<'w> {
    /// The least set that covers the words of `start`, and with each word its reducts. It is given up if it
    /// grows too large, or if `stop` says so.
    pub fn closed(
        words: &'w Words,
        width: usize,
        start: Start,
        stop: &dyn Fn() -> bool,
    ) -> Result<Tiles<'w>, Refusal> {
        require(width > 0, "a tile has no letter")?;
        let base = words.letters.len() + 1;
        let all = u32::try_from(width).ok().and_then(|width| (base.max(2) as u128).checked_pow(width));
        let modulus = all.ok_or(Refusal::TooLarge("a tile"))? / base.max(2) as u128;
        let (codes, states) = (vec![modulus - 1], FxHashMap::from_iter([(modulus - 1, OUTSIDE)]));
        let next = vec![MISSING; base];
        let mut tiles = Tiles { words, width, base, codes, modulus, states, next, count: 0, work: 0 };
        match start {
            Start::All => tiles.cover_all()?,
            Start::Forward => words.rules.iter().try_for_each(|(_, rhs)| tiles.add_ending(OUTSIDE, rhs))?,
        }
        loop {
            let (before, mut joined, mut state) = (tiles.count, FxHashSet::default(), 0);
            while (state as usize) < tiles.codes.len() {
                poll();
                if tiles.work > MAX_WORK || state % 64 == 0 && stop() {
                    return Err(Refusal::TooLarge("the set of tiles"));
                }
                for (lhs, rhs) in &words.rules {
                    tiles.rewrite(state, lhs, rhs, start, &mut joined)?;
                }
                state += 1;
            }
            if tiles.count == before {
                return Ok(tiles);
            }
        }
    }

    fn border(&self) -> Letter {
        self.base as Letter - 1
    }

    fn tile(&self, state: State, letter: Letter) -> Tile {
        state as usize * self.base + letter as usize
    }

    fn step(&self, state: State, letter: Letter) -> Option<State> {
        Some(self.next[self.tile(state, letter)]).filter(|&next| next != MISSING)
    }

    fn add(&mut self, state: State, letter: Letter) -> Result<State, Refusal> {
        self.work += 1;
        if let Some(next) = self.step(state, letter) {
            return Ok(next);
        }
        let code = (self.codes[state as usize] * self.base as u128 + u128::from(letter)) % self.modulus;
        let next = *self.states.entry(code).or_insert(self.codes.len() as State);
        if next as usize == self.codes.len() {
            if self.next.len() + self.base > MAX_TABLE {
                return Err(Refusal::TooLarge("the set of tiles"));
            }
            self.codes.push(code);
            self.next.resize(self.next.len() + self.base, MISSING);
        }
        let tile = self.tile(state, letter);
        self.next[tile] = next;
        self.count += 1;
        Ok(next)
    }

    fn add_word(&mut self, state: State, word: &[Letter]) -> Result<State, Refusal> {
        word.iter().try_fold(state, |state, &letter| self.add(state, letter))
    }

    /// Adds `word` as the end of a word.
    fn add_ending(&mut self, state: State, word: &[Letter]) -> Result<(), Refusal> {
        let state = self.add_word(state, word)?;
        (1..self.width).try_fold(state, |state, _| self.add(state, self.border())).map(drop)
    }

    fn may_end(&self, state: State) -> bool {
        (1..self.width).try_fold(state, |state, _| self.step(state, self.border())).is_some()
    }

    fn cover_all(&mut self) -> Result<(), Refusal> {
        let mut state = 0;
        while (state as usize) < self.codes.len() {
            (0..self.border()).try_for_each(|letter| self.add(state, letter).map(drop))?;
            state += 1;
        }
        (0..state).try_for_each(|state| self.add_ending(state, &[]))
    }

    /// Covers what the rule makes of a word that has its left side after `from`. A forward closure is also
    /// narrowed, where it ends in a proper prefix of the left side.
    fn rewrite(
        &mut self,
        from: State,
        lhs: &[Letter],
        rhs: &[Letter],
        start: Start,
        joined: &mut FxHashSet<(State, State)>,
    ) -> Result<(), Refusal> {
        let (mut state, mut narrows) = (Some(from), false);
        for (read, &letter) in lhs.iter().enumerate() {
            let Some(here) = state else { break };
            self.work += 1;
            narrows = narrows || start == Start::Forward && read > 0 && self.may_end(here);
            state = self.step(here, letter);
        }
        if narrows {
            self.add_ending(from, rhs)?;
        }
        let Some(old) = state else { return Ok(()) };
        let new = self.add_word(from, rhs)?;
        self.join(old, new, joined)
    }

    /// Lets all that may follow `old` follow `new`. The two agree after fewer than `width` letters.
    fn join(
        &mut self,
        old: State,
        new: State,
        joined: &mut FxHashSet<(State, State)>,
    ) -> Result<(), Refusal> {
        if old == new || !joined.insert((old, new)) {
            return Ok(());
        }
        self.work += self.base + 100;
        if self.work > MAX_WORK {
            return Err(Refusal::TooLarge("the set of tiles"));
        }
        for letter in 0..self.base as Letter {
            if let Some(old) = self.step(old, letter) {
                let new = self.add(new, letter)?;
                self.join(old, new, joined)?;
            }
        }
        Ok(())
    }

    /// One more than the greatest tile.
    pub fn bound(&self) -> usize {
        self.next.len()
    }

    /// The symbols of a tile, with `None` for a border.
    pub fn spell(&self, tile: Tile) -> Vec<Option<Sym>> {
        let base = self.base as u128;
        let code = self.codes[tile / self.base] * base + (tile % self.base) as u128;
        let digits = (0..self.width as u32).rev().map(|place| (code / base.pow(place) % base) as usize);
        digits.map(|letter| self.words.letters.get(letter).copied()).collect()
    }

    /// The tile that is spelled so, if the set has it.
    pub fn find(&self, spelling: &[Option<Sym>]) -> Option<Tile> {
        let (last, first) = spelling.split_last().filter(|_| spelling.len() == self.width)?;
        let letter = |symbol: &Option<Sym>| symbol.map_or(Some(self.border()), |f| self.words.letter(f));
        let digit = |code: u128, symbol| Some(code * self.base as u128 + u128::from(letter(symbol)?));
        let (state, last) = (*self.states.get(&first.iter().try_fold(0, digit)?)?, letter(last)?);
        self.step(state, last).map(|_| self.tile(state, last))
    }

    /// The state after `word`, whose tiles are shown to `visit`.
    fn read(&self, state: State, word: &[Letter], mut visit: impl FnMut(Tile)) -> Option<State> {
        word.iter().try_fold(state, |state, &letter| {
            visit(self.tile(state, letter));
            self.step(state, letter)
        })
    }

    /// The states after which the left side of the rule is covered.
    fn places(&self, rule: usize) -> impl Iterator<Item = State> {
        let lhs = &self.words.rules[rule].0;
        (0..self.codes.len() as State).filter(|&from| self.read(from, lhs, drop).is_some())
    }

    /// The letters that may follow the state `old`, which a step has turned into `new`, each with the two next
    /// states.
    fn sequels(&self, (old, new): (State, State)) -> impl Iterator<Item = (Letter, (State, State))> {
        (0..self.base as Letter).filter_map(move |letter| {
            let old = self.step(old, letter)?;
            Some((letter, (old, self.step(new, letter).expect("the set is closed"))))
        })
    }

    /// Shows the tiles of the two sides of a rule after `from`, and gives the two states that follow.
    fn sides(
        &self,
        rule: usize,
        from: State,
        old: impl FnMut(Tile),
        new: impl FnMut(Tile),
    ) -> (State, State) {
        let (lhs, rhs) = &self.words.rules[rule];
        self.read(from, lhs, old).zip(self.read(from, rhs, new)).expect("the set is closed")
    }

    fn instance(&self, rule: usize, from: State, context: &[Letter]) -> Instance {
        let (mut lhs, mut rhs) = (Vec::new(), Vec::new());
        let (old, new) = self.sides(rule, from, |tile| lhs.push(tile), |tile| rhs.push(tile));
        self.read(old, context, |tile| lhs.push(tile));
        self.read(new, context, |tile| rhs.push(tile));
        (lhs, rhs)
    }

    /// The instances of a rule, unless they have more than `room` tiles. These are taken off it.
    pub fn instances(&self, rule: usize, room: &mut usize) -> Option<Vec<Instance>> {
        let mut found = Vec::new();
        for from in self.places(rule) {
            let mut pending = vec![(self.sides(rule, from, drop, drop), Vec::new())];
            while let Some((states, context)) = pending.pop() {
                if states.0 == states.1 {
                    let (lhs, rhs) = self.instance(rule, from, &context);
                    *room = room.checked_sub(lhs.len() + rhs.len())?;
                    found.push((lhs, rhs));
                } else {
                    let longer = |(letter, states)| (states, [&context[..], &[letter]].concat());
                    pending.extend(self.sequels(states).map(longer));
                }
            }
        }
        Some(found)
    }

    /// For each rule, the least weight that one of its instances loses, with that instance. A rule that has
    /// none applies to no covered word. This takes no more work than a round of closing the set.
    pub fn least_losses(&self, weights: &[u64]) -> Vec<Option<(i128, Instance)>> {
        let mut known = FxHashMap::default();
        let least = |rule: usize| {
            let losses = self.places(rule).filter_map(|from| {
                let (mut old, mut new) = (0, 0);
                let weight = |tile: Tile| i128::from(weights[tile]);
                let states = self.sides(rule, from, |tile| old += weight(tile), |tile| new += weight(tile));
                Some((old - new + self.least_after(states, weights, &mut known)?.0, from, states))
            });
            let (loss, from, mut states) = losses.min()?;
            let mut context = Vec::new();
            while let Some(&Some((_, letter, next))) = known.get(&states) {
                context.push(letter);
                states = next;
            }
            Some((loss, self.instance(rule, from, &context)))
        };
        (0..self.words.rules.len()).map(least).collect()
    }

    fn least_after(
        &self,
        states: (State, State),
        weights: &[u64],
        known: &mut FxHashMap<(State, State), Option<Sequel>>,
    ) -> Option<Sequel> {
        if states.0 == states.1 {
            return Some((0, self.border(), states));
        }
        if let Some(&least) = known.get(&states) {
            return least;
        }
        let weight = |state, letter| i128::from(weights[self.tile(state, letter)]);
        let sequels = self.sequels(states).filter_map(|(letter, next)| {
            let later = self.least_after(next, weights, known)?.0;
            Some((weight(states.0, letter) - weight(states.1, letter) + later, letter, next))
        });
        let least = sequels.min();
        known.insert(states, least);
        least
    }
}

/// The weight that the rest of a context loses, with its first letter and the states after that.
type Sequel = (i128, Letter, (State, State));
