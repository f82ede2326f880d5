//! Best-first narrowing by rules and lemmas, along the calls that may lead back to the start.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::closing::{Closed, close};
use super::derivation::{Derivation, Law};
use super::families::{fingerprint, head, parameters, places};
use super::laws::{Laws, Rank};
use crate::kernel::recurrence::Reason;
use crate::kernel::recurrence::tower::{as_tower, is_hole};
use crate::term::{Sym, Term};

const MAX_STATES: usize = 60_000;

/// The cost of a step, and what it costs more if it is a detour, or is at the root and the proof is not
/// stuck on its rule.
const STEP: usize = 1;
const DETOUR: usize = 5;
const UNSUSPECTED: usize = 6;

/// What the search knows about the calls of a system.
pub struct Focus {
    /// The component of each defined symbol in the graph of calls.
    pub components: FxHashMap<Sym, usize>,
    /// The rules on which the proof is stuck.
    pub suspects: FxHashSet<usize>,
}

impl Focus {
    fn cost_at_root(&self, law: &Law) -> usize {
        match law.reason {
            Reason::Rule(i) if !self.suspects.is_empty() && !self.suspects.contains(&i) => UNSUSPECTED,
            _ => 0,
        }
    }
}

pub struct Exploration {
    /// Whether each step is followed by evaluation, and is taken at all equal subterms at once.
    is_eager: bool,
    /// The rules whose derivations have not yet been offered.
    unstarted: Vec<Law>,
    /// Each with the cost of its steps.
    states: Vec<Option<(Derivation, usize)>>,
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    seen: FxHashSet<u64>,
    pub work: usize,
}

impl Exploration {
    pub fn new(laws: &Laws, focus: &Focus, is_eager: bool) -> Exploration {
        let unstarted = focus.components.keys().flat_map(|&f| laws.rules_of(f)).cloned().collect();
        let (states, queue, seen, work) = Default::default();
        Exploration { is_eager, unstarted, states, queue, seen, work }
    }

    pub fn is_exhausted(&self) -> bool {
        self.unstarted.is_empty() && self.queue.is_empty()
    }

    /// Takes up the next derivation, and gives those of its instances that return to their start.
    pub fn advance(&mut self, laws: &mut Laws, focus: &Focus) -> Vec<Closed> {
        self.work += 1;
        if let Some(law) = self.unstarted.pop() {
            Derivation::of(&law)
                .inspect(|first| self.offer_calls(first, focus.cost_at_root(&law), laws, focus));
            return Vec::new();
        }
        let Some((derivation, cost)) = self.queue.pop().and_then(|Reverse((_, id))| self.states[id].take())
        else {
            return Vec::new();
        };
        let towers = derivation.start.subterms().filter_map(as_tower);
        let counted: Vec<&Term> = towers.map(|(.., base)| base).filter(|base| base.is_var()).collect();
        let mut children = Vec::new();
        for place in places(&derivation.end, self.is_eager, &|f| laws.is_defined(f)) {
            let is_root = is_hole(&place.context);
            let is_counted = counted.iter().any(|x| place.term.contains(x));
            let mut has_lemma = false;
            let own = head(&place.term).map_or(&[][..], |f| laws.of(f));
            for (rank, law) in own.iter().filter(|(rank, _)| *rank != Rank::Conjectured) {
                // A recursion is best narrowed once by its lemma, and then by the rules that end it.
                let is_detour = if *rank == Rank::Rule { has_lemma && !is_counted } else { is_counted };
                let step = STEP
                    + usize::from(matches!(rank, Rank::Special | Rank::Unfinished))
                    + DETOUR * usize::from(is_detour);
                let cost = cost + step + if is_root { focus.cost_at_root(law) } else { 0 };
                let narrowed = derivation.narrow(&place, law);
                has_lemma |= *rank != Rank::Rule && !narrowed.is_empty();
                children.extend(narrowed.into_iter().map(|child| (child, cost, is_root)));
            }
        }
        for (child, cost, is_root) in children {
            if is_root { self.offer_calls(&child, cost, laws, focus) } else { self.offer(child, cost, laws) }
        }
        close(&derivation, laws)
    }

    fn offer_calls(&mut self, derivation: &Derivation, cost: usize, laws: &mut Laws, focus: &Focus) {
        let component = head(&derivation.start).and_then(|f| focus.components.get(&f));
        for place in places(&derivation.end, true, &|f| focus.components.get(&f) == component) {
            derivation.descend(&place).into_iter().for_each(|call| self.offer(call, cost, laws));
        }
    }

    fn offer(&mut self, derivation: Derivation, cost: usize, laws: &mut Laws) {
        self.work += 1;
        let derivation = if self.is_eager { laws.evaluate(derivation) } else { derivation };
        let (key, size) = fingerprint([&derivation.start, &derivation.end]);
        if self.states.len() < MAX_STATES
            && self.seen.insert(key)
            && let Some(derivation) = derivation.compact()
        {
            let is_call = |part: &&Term| part.root().is_some_and(|f| laws.is_defined(f));
            let calls: FxHashSet<&Term> = derivation.end.subterms().filter(is_call).collect();
            let estimate =
                size / 3 + 2 * (calls.len() + parameters(&derivation.start).len().saturating_sub(1));
            self.queue.push(Reverse((cost + estimate, self.states.len())));
            self.states.push(Some((derivation, cost)));
        }
    }
}
