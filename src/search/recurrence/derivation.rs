//! Derivations between terms with towers, which narrowing extends.

use std::sync::Arc;

use super::families::{MAX_SIZE, Names, Place, apart, apply, clash, compose, fingerprint, parameters, plug};
use super::unify::unifiers;
use crate::kernel::recurrence::tower::{Count, Instance, Parameter, hole};
use crate::kernel::recurrence::{Move, Reason};
use crate::term::{Term, Var};

/// A deeper term comes of an evaluation that runs away.
const MAX_DEPTH: usize = 120;

/// A rule or a lemma.
#[derive(Clone)]
pub struct Law {
    pub reason: Reason,
    pub lhs: Term,
    pub rhs: Term,
    pub names: Names,
}

/// Moves are instantiated only when a derivation is written out, which is rare.
enum Event {
    /// With the names of its law.
    Move(Move, Names),
    Instantiate(Instance),
    Descend(Term),
}

struct Trail {
    event: Event,
    earlier: Option<Arc<Trail>>,
}

/// `start` leads to a term that holds `end`.
#[derive(Clone)]
pub struct Derivation {
    pub start: Term,
    pub end: Term,
    pub names: Names,
    trail: Option<Arc<Trail>>,
}

impl Derivation {
    pub fn empty(start: &Term, names: Names) -> Derivation {
        Derivation { start: start.clone(), end: start.clone(), names, trail: None }
    }

    /// One step at the root of the left side.
    pub fn of(law: &Law) -> Option<Derivation> {
        Derivation::empty(&law.lhs, law.names).rewrite(&hole(), law, Instance::default())
    }

    fn then(&self, event: Event, start: Term, end: Term) -> Option<Derivation> {
        let trail = Some(Arc::new(Trail { event, earlier: self.trail.clone() }));
        [&start, &end]
            .iter()
            .all(|term| term.size() <= MAX_SIZE && term.depth() <= MAX_DEPTH)
            .then_some(Derivation { start, end, names: self.names, trail })
    }

    pub fn instantiate(&self, instance: &Instance) -> Option<Derivation> {
        let (start, end) = (apply(instance, &self.start)?, apply(instance, &self.end)?);
        self.then(Event::Instantiate(instance.clone()), start, end)
    }

    /// The end must be `context` around the `instance` of the left side of `law`.
    pub fn rewrite(&self, context: &Term, law: &Law, instance: Instance) -> Option<Derivation> {
        let end = plug(context, &apply(&instance, &law.rhs)?)?;
        let taken = Move { context: context.clone(), reason: law.reason, instance };
        self.then(Event::Move(taken, law.names), self.start.clone(), end)
    }

    /// The instance whose end has `place`.
    fn having(&self, place: &Place) -> Option<Derivation> {
        place.raised.map_or(Some(self.clone()), |n| self.instantiate(&Instance::at(n, Count::of(n, 1))))
    }

    /// Goes on with a part of the end alone.
    pub fn descend(&self, place: &Place) -> Option<Derivation> {
        let whole = self.having(place)?;
        whole.then(Event::Descend(place.context.clone()), whole.start.clone(), place.term.clone())
    }

    /// Each instance in which `law` applies at `place`, after that move.
    pub fn narrow(&self, place: &Place, law: &Law) -> Vec<Derivation> {
        if clash(&place.term, &law.lhs) {
            return Vec::new();
        }
        let (renaming, names) = (apart(law.names, self.names), self.beside(law.names));
        let (Some(lhs), Some(whole)) = (apply(&renaming, &law.lhs), self.having(place)) else {
            return Vec::new();
        };
        let narrowed = |unifier: Instance| {
            let instance = compose(&renaming, &unifier, law.names)?;
            let whole = Derivation { names, ..whole.instantiate(&unifier)? };
            whole.rewrite(&apply(&unifier, &place.context)?, law, instance)
        };
        unifiers(&place.term, &lhs, names, names.1).into_iter().filter_map(narrowed).collect()
    }

    /// The names in use once `further` ones are renamed apart from these.
    pub fn beside(&self, further: Names) -> Names {
        (self.names.0 + further.0, self.names.1 + further.1)
    }

    pub fn with_names(&self, names: Names) -> Derivation {
        Derivation { names, ..self.clone() }
    }

    /// The variant whose start has the first variables and parameters. The end has no others.
    pub fn compact(&self) -> Option<Derivation> {
        let (variables, parameters) = (self.start.vars(), parameters(&self.start));
        let renaming = Instance {
            terms: variables.iter().zip(0..).map(|(&old, new)| (old, Term::var(new))).collect(),
            counts: parameters.iter().zip(0..).map(|(&old, new)| (old, Count::of(new, 0))).collect(),
        };
        Some(self.instantiate(&renaming)?.with_names((variables.len() as Var, parameters.len() as Parameter)))
    }

    pub fn is_variant_of(&self, other: &Derivation) -> bool {
        fingerprint([&self.start]) == fingerprint([&other.start])
    }

    /// The moves from the start, and the context in which their last term holds the end.
    pub fn moves(&self) -> Option<(Vec<Move>, Term)> {
        let trail = std::iter::successors(self.trail.as_deref(), |trail| trail.earlier.as_deref());
        let (mut moves, mut outer) = (Vec::new(), hole());
        for Trail { event, .. } in trail.collect::<Vec<_>>().into_iter().rev() {
            match event {
                Event::Move(taken, names) => {
                    moves.push((Move { context: plug(&outer, &taken.context)?, ..taken.clone() }, *names));
                }
                Event::Descend(context) => outer = plug(&outer, context)?,
                Event::Instantiate(instance) => {
                    outer = apply(instance, &outer)?;
                    for (taken, names) in &mut moves {
                        taken.context = apply(instance, &taken.context)?;
                        taken.instance = compose(&taken.instance, instance, *names)?;
                    }
                }
            }
        }
        Some((moves.into_iter().map(|(taken, _)| taken).collect(), outer))
    }
}
