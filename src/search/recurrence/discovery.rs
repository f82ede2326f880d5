//! The search for lemmas: plain narrowing from each rule, until a derivation can be repeated.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::acceleration::{repetitions, root};
use super::derivation::{Derivation, Law};
use super::families::{fingerprint, places};
use super::laws::{Laws, Rank};
use crate::term::Term;

/// The most moves of evaluation in a derivation, and the most symbols of its two ends.
const MAX_MOVES: usize = 16;
const MAX_SIZE: usize = 150;
const MAX_DERIVATIONS: usize = 3_000;

struct Candidate {
    derivation: Derivation,
    /// The narrowing steps after the first.
    depth: usize,
    moves: usize,
}

pub struct Discovery {
    /// In order of depth.
    pending: VecDeque<Candidate>,
    /// Calls in right sides that have ground arguments, with variables for the others.
    calls: Vec<Term>,
    seen: FxHashSet<u64>,
    /// How many lemmas it has added.
    pub found: usize,
}

impl Discovery {
    pub fn new(laws: &Laws) -> Discovery {
        let rules = laws.system.rules().iter();
        let heads: FxHashSet<_> = rules.clone().filter_map(|rule| rule.lhs.root()).collect();
        let own = heads.into_iter().flat_map(|f| laws.rules_of(f)).filter_map(Derivation::of);
        let calls = rules.flat_map(|rule| rule.rhs.subterms()).filter(|call| {
            call.root().is_some_and(|f| laws.is_defined(f))
                && !call.is_ground()
                && call.args().iter().any(Term::is_ground)
        });
        let general = |call: &Term| {
            let mut next = 0;
            call.map_args(|arg| if arg.is_ground() { arg.clone() } else { Term::fresh(&mut next) })
        };
        Discovery {
            pending: own.map(|derivation| Candidate { derivation, depth: 0, moves: 0 }).collect(),
            calls: calls.map(general).collect(),
            seen: FxHashSet::default(),
            found: 0,
        }
    }

    /// Looks at one derivation of at most this `depth`, or gives false if none is left.
    pub fn advance(&mut self, laws: &mut Laws, depth: usize) -> bool {
        if self.pending.front().is_some_and(|next| next.depth == 0) || self.calls.is_empty() {
            let is_due = self.pending.front().is_some_and(|next| next.depth <= depth);
            let Some(candidate) = is_due.then(|| self.pending.pop_front()).flatten() else { return false };
            self.examine(candidate, laws);
        } else if let Some(call) = self.calls.pop() {
            self.specialise(&call, laws);
        }
        true
    }

    /// A ground argument may let a round finish that is unfinished in general, as in `times(x, 2)`.
    fn specialise(&mut self, call: &Term, laws: &Laws) {
        let serves = |(rank, law): &(Rank, Law)| *rank == Rank::Clean && law.lhs.root() == call.root();
        let Some(f) = call.root().filter(|&f| !laws.of(f).iter().any(serves)) else { return };
        let empty = Derivation::empty(call, (call.var_bound(), 0));
        for derivation in laws.rules_of(f).flat_map(|law| empty.narrow(&root(call), law)) {
            self.pending.push_front(Candidate { derivation, depth: 0, moves: 0 });
        }
    }

    fn examine(&mut self, Candidate { derivation, depth, moves }: Candidate, laws: &mut Laws) {
        let is_small = derivation.start.size() + derivation.end.size() <= MAX_SIZE;
        if !is_small || !self.seen.insert(fingerprint([&derivation.start, &derivation.end]).0) {
            return;
        }
        let (mut is_repeated, mut is_finished) = (false, false);
        for repetition in repetitions(&derivation) {
            let products = repetition.products().unwrap_or_default();
            let mut symbols = products.iter().flat_map(Term::subterms).filter_map(Term::root);
            let rank = match symbols.any(|f| laws.is_defined(f)) {
                true => Rank::Unfinished,
                false if repetition.is_special => Rank::Special,
                false => Rank::Clean,
            };
            is_repeated |= !repetition.is_special;
            is_finished |= rank == Rank::Clean;
            if let Some((lemma, names)) = repetition.lemma(laws.lemmas.len()) {
                self.found += usize::from(laws.add(lemma, names, rank));
            }
        }
        if is_finished {
            return;
        }
        if let Some(derivation) = laws.advance_anywhere(&derivation).filter(|_| moves < MAX_MOVES) {
            return self.pending.push_front(Candidate { derivation, depth, moves: moves + 1 });
        }
        if is_repeated || self.seen.len() + self.pending.len() > MAX_DERIVATIONS {
            return;
        }
        for place in places(&derivation.end, true, &|f| laws.is_defined(f)) {
            let rules = place.term.root().into_iter().flat_map(|f| laws.rules_of(f));
            let longer = rules.flat_map(|law| derivation.narrow(&place, law));
            self.pending.extend(longer.map(|derivation| Candidate { derivation, depth: depth + 1, moves }));
        }
    }
}
