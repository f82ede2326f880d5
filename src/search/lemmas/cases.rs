//! The use of lemmas at a leaf: all that fit, and then only those that a contradiction needs.

use std::collections::BTreeSet;

use crate::kernel::lemmas::{Lemma, Move, Scale, Sizes, State};
use crate::search::farkas::refutation;

/// Bounds the instances of lemmas at one state, and the cases that they make.
const MAX_USES: usize = 60;
const MAX_CASES: usize = 200;

/// Lemmas by their numbers. One that has been given up leaves a gap.
pub type Library = [Option<Lemma>];

struct Use<'l> {
    number: usize,
    lemma: &'l Lemma,
    evaluations: Vec<usize>,
}

/// The instances that fit `state`, those with the fewest cases first.
fn uses<'l>(state: &State, library: &'l Library) -> Vec<Use<'l>> {
    let mut uses = Vec::new();
    for (number, lemma) in library.iter().enumerate().filter_map(|(i, lemma)| Some((i, lemma.as_ref()?))) {
        let mut choices = vec![Vec::new()];
        for wanted in &lemma.evaluations {
            let fits = (0..state.evaluations.len())
                .filter(|&i| state.evaluations[i].call.root() == wanted.call.root());
            let longer =
                choices.iter().flat_map(|chosen| fits.clone().map(move |i| [&chosen[..], &[i]].concat()));
            choices = longer.take(MAX_CASES).collect();
        }
        choices.retain(|evaluations| state.instance(lemma, evaluations).is_some());
        uses.extend(choices.into_iter().map(|evaluations| Use { number, lemma, evaluations }));
    }
    uses.sort_by_key(|it| it.lemma.bounds.len());
    uses.truncate(MAX_USES);
    uses
}

struct Cases<'a> {
    sizes: &'a Sizes,
    uses: &'a [Use<'a>],
    /// Whether a case that is not refuted becomes an obligation.
    may_stop: bool,
    moves: Vec<Move>,
    /// For each bound of the current state, the use that made it.
    owners: Vec<Option<usize>>,
    needed: BTreeSet<usize>,
}

impl<'a> Cases<'a> {
    fn of(state: &State, sizes: &'a Sizes, uses: &'a [Use<'a>], may_stop: bool) -> Option<Cases<'a>> {
        let owners = vec![None; state.bounds.len()];
        let mut cases = Cases { sizes, uses, may_stop, moves: Vec::new(), owners, needed: BTreeSet::new() };
        cases.split(state, 0).map(|()| cases)
    }

    fn split(&mut self, state: &State, done: usize) -> Option<()> {
        (self.moves.len() <= MAX_CASES).then_some(())?;
        let next = self.uses.get(done);
        if next.is_none_or(|it| it.lemma.bounds.len() > 1)
            && let Ok(Some(multipliers)) = refutation(&state.constraints(&mut Scale::new(self.sizes)).ok()?)
        {
            self.needed.extend(multipliers.0.iter().filter_map(|&(i, _)| *self.owners.get(i)?));
            self.moves.push(Move::Refute(multipliers));
            return Some(());
        }
        let Some(Use { number, lemma, evaluations }) = next else {
            return self.may_stop.then(|| self.moves.push(Move::Stop));
        };
        self.moves.push(Move::Use { lemma: *number, evaluations: evaluations.clone() });
        self.needed.extend(lemma.bounds.is_empty().then_some(done));
        for child in state.apply(lemma, evaluations).ok()? {
            self.owners.truncate(state.bounds.len());
            self.owners.resize(child.bounds.len(), Some(done));
            self.split(&child, done + 1)?;
        }
        Some(())
    }
}

/// A tree that shows `state` to have no solution.
pub fn refute(state: &State, sizes: &Sizes, library: &Library) -> Option<Vec<Move>> {
    let all = uses(state, library);
    let Cases { moves, needed, .. } = Cases::of(state, sizes, &all, false)?;
    let few: Vec<Use<'_>> = (0..).zip(all).filter(|(i, _)| needed.contains(i)).map(|(_, it)| it).collect();
    Some(Cases::of(state, sizes, &few, false).map_or(moves, |cases| cases.moves))
}

/// A tree that refutes `state`, or else stops in each case with all that the lemmas tell.
pub fn stop(state: &State, sizes: &Sizes, library: &Library) -> Option<Vec<Move>> {
    refute(state, sizes, library)
        .or_else(|| Some(Cases::of(state, sizes, &uses(state, library), true)?.moves))
}
