//! The rules and the lemmas found so far, and evaluation by them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conjecture::{self, Conjecture};
use super::derivation::{Derivation, Law};
use super::families::{Names, apart, apply, around, compose, fingerprint, head, open_args, parameters};
use super::unify::matcher;
use crate::kernel::recurrence::tower::{Instance, as_tower, hole};
use crate::kernel::recurrence::{INDUCTION, Lemma, Reason};
use crate::rewrite::System;
use crate::term::{Subst, Sym, Term};

const MAX_LEMMAS: usize = 150;
const MAX_CONJECTURES: usize = 200;
const MAX_REMEMBERED: usize = 200_000;

/// The most moves of one evaluation.
const MAX_MOVES: usize = 80;

pub struct Laws {
    pub system: Arc<System>,
    pub lemmas: Vec<Lemma>,
    /// For each head, the lemmas in the order in which evaluation prefers them, and then the rules.
    by_head: FxHashMap<Sym, Vec<(Rank, Law)>>,
    known: FxHashSet<u64>,
    /// The calls about which a conjecture was tried.
    tried: FxHashSet<u64>,
    /// The move that evaluation takes at the root of a term.
    moves: FxHashMap<Term, Option<(Law, Instance)>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// A lemma that builds towers of constructors.
    Clean,
    /// One that holds only for an instance of a derivation.
    Special,
    /// One that evaluates a certain family of calls, and serves evaluation only.
    Conjectured,
    /// One that builds towers in which something may be left to evaluate.
    Unfinished,
    Rule,
}

impl Laws {
    pub fn new(system: &Arc<System>) -> Laws {
        let mut by_head: FxHashMap<Sym, Vec<(Rank, Law)>> = FxHashMap::default();
        for (number, rule) in system.rules().iter().enumerate() {
            let (lhs, rhs, names) = (rule.lhs.clone(), rule.rhs.clone(), (rule.var_bound(), 0));
            if let Some(f) = rule.lhs.root().filter(|_| rule.is_standard()) {
                by_head
                    .entry(f)
                    .or_default()
                    .push((Rank::Rule, Law { reason: Reason::Rule(number), lhs, rhs, names }));
            }
        }
        let (lemmas, known, tried, moves) = Default::default();
        Laws { system: system.clone(), lemmas, by_head, known, tried, moves }
    }

    pub fn of(&self, f: Sym) -> &[(Rank, Law)] {
        self.by_head.get(&f).map_or(&[], Vec::as_slice)
    }

    pub fn rules_of(&self, f: Sym) -> impl Iterator<Item = &Law> {
        self.of(f).iter().filter(|(rank, _)| *rank == Rank::Rule).map(|(_, law)| law)
    }

    pub fn is_defined(&self, f: Sym) -> bool {
        self.by_head.contains_key(&f)
    }

    /// Keeps `lemma`, whose number is the next, unless a variant of it is known. Tells whether it does.
    pub fn add(&mut self, lemma: Lemma, names: Names, rank: Rank) -> bool {
        let is_new =
            self.lemmas.len() < MAX_LEMMAS && self.known.insert(fingerprint([&lemma.lhs, &lemma.rhs]).0);
        let Some(f) = head(&lemma.lhs).filter(|_| is_new) else { return false };
        let (lhs, rhs) = (lemma.lhs.clone(), lemma.rhs.clone());
        let laws = self.by_head.entry(f).or_default();
        let place = laws.partition_point(|(other, _)| *other <= rank);
        laws.insert(place, (rank, Law { reason: Reason::Lemma(self.lemmas.len()), lhs, rhs, names }));
        self.lemmas.push(lemma);
        self.moves.clear();
        true
    }

    /// The instance in which `law` applies to `term`. A lemma must take a number of rounds that is not constant.
    pub fn matching(law: &Law, term: &Term) -> Option<Instance> {
        if law.names.1 == 0 {
            return Some(Instance { terms: Subst::matching(&law.lhs, term)?, ..Instance::default() });
        }
        if differ(&law.lhs, term) {
            return None;
        }
        let taken = (term.var_bound(), parameters(term).into_iter().max()? + 1);
        let (renaming, names) = (apart(law.names, taken), (taken.0 + law.names.0, taken.1 + law.names.1));
        let instance =
            compose(&renaming, &matcher(&apply(&renaming, &law.lhs)?, term, taken, names)?, law.names)?;
        let is_bound = instance.terms.bindings().all(|(_, value)| value.var_bound() <= taken.0);
        (is_bound && !instance.count(INDUCTION).parameters.is_empty()).then_some(instance)
    }

    /// The move at the root of `term`, unless rules with different results compete for it.
    fn choose(&self, term: &Term, may_be_unfinished: bool) -> Option<(Rank, Law, Instance)> {
        let laws =
            self.of(head(term)?).iter().filter(|(rank, _)| may_be_unfinished || *rank != Rank::Unfinished);
        let mut applicable = laws.filter_map(|(rank, law)| Some((*rank, law, Laws::matching(law, term)?)));
        let (rank, law, instance) = applicable.next()?;
        let result = apply(&instance, &law.rhs);
        let is_forced =
            rank != Rank::Rule || applicable.all(|(_, law, other)| apply(&other, &law.rhs) == result);
        is_forced.then(|| (rank, law.clone(), instance))
    }

    /// [`Laws::choose`], after a conjecture if the move would be none or leave work in a tower.
    fn decide(&mut self, call: &Term) -> Option<(Law, Instance)> {
        let mut chosen = self.choose(call, true);
        if chosen.as_ref().is_none_or(|(rank, ..)| *rank == Rank::Unfinished) && self.conjecture(call) {
            chosen = self.choose(call, true);
        }
        chosen.map(|(_, law, instance)| (law, instance))
    }

    /// Tries once for a lemma about `call`, and for those that it needs. Tells whether it has added one.
    fn conjecture(&mut self, call: &Term) -> bool {
        let is_due = self.tried.len() < MAX_CONJECTURES && conjecture::is_eligible(call);
        if !is_due || !self.tried.insert(fingerprint([call]).0) {
            return false;
        }
        loop {
            let choose = |term: &Term| self.choose(term, false).map(|(_, law, instance)| (law, instance));
            let is_call = |term: &Term| term.root().is_some_and(|f| self.is_defined(f));
            let is_value = |term: &Term| !term.subterms().any(is_call);
            match conjecture::prove(call, self.lemmas.len(), &choose, &is_value) {
                Some(Conjecture::Proved(lemma, law)) => return self.add(lemma, law.names, Rank::Conjectured),
                Some(Conjecture::Stuck(end)) => {
                    let innermost = end.subterms().filter(|part| is_call(part)).last();
                    if !innermost.is_some_and(|inner| self.conjecture(inner)) {
                        return false;
                    }
                }
                None => return false,
            }
        }
    }

    /// An innermost subterm of `term` at which evaluation takes a move, but none whose head is `spared`.
    fn redex(&mut self, term: &Term, spared: Option<Sym>) -> Option<(Term, Law, Instance)> {
        let mut previous = None;
        for (_, arg) in open_args(term).filter(|(_, arg)| previous.replace(*arg) != Some(*arg)) {
            if let Some(found) = self.redex(arg, spared) {
                return Some(found);
            }
            if head(arg).is_some_and(|f| Some(f) != spared && self.is_defined(f)) {
                if !self.moves.contains_key(arg) {
                    let decided = self.decide(arg);
                    self.moves.insert(arg.clone(), decided);
                }
                if let Some((law, instance)) = &self.moves[arg] {
                    return Some((arg.clone(), law.clone(), instance.clone()));
                }
            }
        }
        None
    }

    /// The next move of evaluation below the root of the end, at all equal subterms at once.
    pub fn advance(&mut self, derivation: &Derivation, spared: Option<Sym>) -> Option<Derivation> {
        if self.moves.len() > MAX_REMEMBERED {
            self.moves.clear();
        }
        let (redex, law, instance) = self.redex(&derivation.end, spared)?;
        derivation.rewrite(&around(&derivation.end, &redex), &law, instance)
    }

    /// The next move of evaluation, also at the root.
    pub fn advance_anywhere(&mut self, derivation: &Derivation) -> Option<Derivation> {
        self.advance(derivation, None).or_else(|| {
            let (_, law, instance) = self.choose(&derivation.end, true)?;
            derivation.rewrite(&hole(), &law, instance)
        })
    }

    /// Evaluates below the root of the end, if that comes to a stop soon. Calls like the start are left
    /// alone, since the derivation may return there.
    pub fn evaluate(&mut self, derivation: Derivation) -> Derivation {
        let (spared, mut current) = (head(&derivation.start), derivation.clone());
        for _ in 0..MAX_MOVES {
            match self.advance(&current, spared) {
                Some(next) => current = next,
                None => return current,
            }
        }
        derivation
    }
}

/// A quick sufficient condition for a lemma not to match: two plain symbols differ above all its towers.
fn differ(pattern: &Term, term: &Term) -> bool {
    let is_plain = |term: &Term| as_tower(term).is_none();
    !pattern.is_var()
        && is_plain(pattern)
        && is_plain(term)
        && (pattern.root() != term.root()
            || pattern.args().iter().zip(term.args()).any(|(p, t)| differ(p, t)))
}
