//! From a derivation that comes back to the head of its start, to a recurrence.

use std::collections::BTreeMap;

use super::derivation::Derivation;
use super::families::{apart, apply, around, binding, clash, compose, head, parameters, places, power};
use super::laws::Laws;
use super::unify::{matcher, unifiers};
use crate::kernel::looping::Loop;
use crate::kernel::recurrence::tower::{Count, Instance, hole, is_hole};
use crate::kernel::recurrence::{Lemma, Move, Reason, Recurrence};
use crate::rewrite::Rewrite;
use crate::term::{Position, Subst, Term};

/// How often the end is unified with the start before it must be an instance of it.
const MAX_REFINEMENTS: usize = 2;

/// The multiples and the offsets with which parameters are expressed by one.
const MULTIPLES: [usize; 4] = [1, 0, 2, 3];
const OFFSETS: usize = 3;
const MAX_MERGED: usize = 3;

/// How many moves at the root the evaluation of a start may take.
const MAX_ROOT_MOVES: usize = 8;

/// A derivation whose end is this instance of its start.
#[derive(Clone)]
pub struct Closed {
    derivation: Derivation,
    instance: Instance,
}

/// The instances of `derivation` that return to their start.
pub fn close(derivation: &Derivation, laws: &mut Laws) -> Vec<Closed> {
    let (mut found, mut pending) = (Vec::new(), vec![(derivation.clone(), 0)]);
    while let Some((derivation, refinements)) = pending.pop() {
        if clash(&derivation.start, &derivation.end) {
            continue;
        }
        if let Some(closed) = Closed::new(&derivation) {
            found.push(closed);
        } else if refinements < MAX_REFINEMENTS
            && let Some(again) = apply(&apart(derivation.names, derivation.names), &derivation.start)
        {
            let doubled = derivation.with_names(derivation.beside(derivation.names));
            let unifiers = unifiers(&derivation.end, &again, doubled.names, derivation.names.1);
            let refined = unifiers.iter().filter_map(|unifier| doubled.instantiate(unifier)?.compact());
            let refined = refined.filter(|refined| !refined.is_variant_of(&derivation));
            pending.extend(refined.map(|refined| (laws.evaluate(refined), refinements + 1)));
        }
    }
    found
}

impl Closed {
    fn new(derivation: &Derivation) -> Option<Closed> {
        let Derivation { start, end, names, .. } = derivation;
        let renaming = apart(*names, *names);
        let found = matcher(&apply(&renaming, start)?, end, *names, derivation.beside(*names))?;
        let all = compose(&renaming, &found, *names)?;
        let terms = start.vars().into_iter().filter_map(|x| Some((x, all.terms.get(x)?.clone()))).collect();
        let counts = parameters(start).into_iter().map(|n| (n, all.count(n))).collect();
        Some(Closed { derivation: derivation.clone(), instance: Instance { terms, counts } })
    }

    /// Instances with one parameter, whose variables change less from round to round. These are the ones that
    /// pattern rules may be able to express.
    pub fn simpler(&self) -> impl Iterator<Item = Closed> {
        let later = self.derivation.instantiate(&self.instance).and_then(|later| Closed::new(&later));
        let shapes = [Some(self.clone()), later].into_iter().flatten();
        shapes.flat_map(|closed| [closed.counted(), Some(closed)]).flatten().flat_map(Closed::merged)
    }

    /// The instances with one parameter, for which a round changes all the old ones as it changes that.
    fn merged(self) -> impl Iterator<Item = Closed> {
        let (parameters, choices) = (parameters(&self.derivation.start), MULTIPLES.len() * OFFSETS);
        let total = if parameters.len() <= MAX_MERGED { choices.pow(parameters.len() as u32) } else { 0 };
        (0..total).filter_map(move |number| {
            let count = |place: usize| {
                let choice = number / choices.pow(place as u32) % choices;
                Count {
                    constant: choice / MULTIPLES.len(),
                    parameters: vec![0; MULTIPLES[choice % MULTIPLES.len()]],
                }
            };
            let counts = parameters.iter().enumerate().map(|(place, &n)| (n, count(place))).collect();
            let merging = Instance { terms: Subst::default(), counts };
            let names = (0, self.derivation.names.1);
            let after = compose(&self.instance, &merging, names)?;
            let unit = parameters.iter().find(|&&n| merging.count(n) == Count::of(0, 0))?;
            let shifted = compose(&merging, &Instance::at(0, after.count(*unit)), names)?;
            let agree = parameters.iter().all(|&n| shifted.count(n) == after.count(n));
            agree.then(|| Closed::new(&self.derivation.instantiate(&merging)?))?
        })
    }

    /// The same start with the moves of evaluation, if these return too. Narrowing takes moves as it learns
    /// about the start, and so may put one tower into another without need.
    pub fn evaluated(&self, laws: &mut Laws) -> Option<Closed> {
        let Derivation { start, names, .. } = &self.derivation;
        let f = head(start)?;
        let (law, instance) = laws.rules_of(f).find_map(|law| Some((law, Laws::matching(law, start)?)))?;
        let mut derivation = Derivation::empty(start, *names).rewrite(&hole(), law, instance)?;
        for _ in 0..MAX_ROOT_MOVES {
            derivation = laws.evaluate(derivation);
            let calls = places(&derivation.end, true, &|g| g == f);
            if let Some(closed) = calls.iter().find_map(|call| Closed::new(&derivation.descend(call)?)) {
                return Some(closed);
            }
            derivation = laws.advance_anywhere(&derivation)?;
        }
        None
    }

    /// With a tower for each variable that gets a context in every round.
    fn counted(&self) -> Option<Closed> {
        let mut derivation = self.derivation.clone();
        for (x, value) in self.instance.terms.bindings().filter(|(x, value)| value.contains(&Term::var(*x))) {
            let tower =
                power(&around(value, &Term::var(x)), &Count::of(derivation.names.1, 0), &Term::var(x))?;
            derivation = derivation.with_names(derivation.beside((0, 1))).instantiate(&binding(x, tower))?;
        }
        (derivation.names != self.derivation.names).then(|| Closed::new(&derivation))?
    }

    /// The recurrence, with those of `lemmas` that it needs.
    pub fn recurrence(&self, lemmas: &[Lemma]) -> Option<Recurrence> {
        let (mut moves, context) = self.derivation.moves()?;
        let used = |moves: &[Move]| -> Vec<usize> {
            moves
                .iter()
                .filter_map(|it| if let Reason::Lemma(i) = it.reason { Some(i) } else { None })
                .collect()
        };
        let (mut needed, mut pending) = (BTreeMap::new(), used(&moves));
        while let Some(i) = pending.pop() {
            if needed.insert(i, lemmas[i].clone()).is_none() {
                pending.extend([used(&lemmas[i].base), used(&lemmas[i].step)].concat());
            }
        }
        let (numbers, mut lemmas): (Vec<usize>, Vec<Lemma>) = needed.into_iter().unzip();
        let inside = lemmas.iter_mut().flat_map(|lemma| lemma.base.iter_mut().chain(&mut lemma.step));
        for taken in inside.chain(&mut moves) {
            if let Reason::Lemma(i) = &mut taken.reason {
                *i = numbers.binary_search(i).ok()?;
            }
        }
        Some(Recurrence {
            lemmas,
            start: self.derivation.start.clone(),
            moves,
            context,
            instance: self.instance.clone(),
        })
    }
}

/// The loop that a recurrence without towers is.
pub fn as_loop(recurrence: &Recurrence) -> Option<Loop> {
    let holes = |context: &Term| -> Vec<Position> {
        context
            .positions(|_, _| true)
            .into_iter()
            .filter(|(_, part)| is_hole(part))
            .map(|(at, _)| at)
            .collect()
    };
    let mut steps = Vec::new();
    for Move { context, reason, .. } in &recurrence.moves {
        let &Reason::Rule(rule) = reason else { return None };
        steps.extend(holes(context).into_iter().map(|position| Rewrite {
            position,
            rule,
            extra: Vec::new(),
        }));
    }
    let (start, subst) = (recurrence.start.clone(), recurrence.instance.terms.clone());
    Some(Loop { start, steps, hole: holes(&recurrence.context).pop()?, subst, grounding: Subst::default() })
}
