//! Lemmas that repeat a derivation.
//!
//! Let a plain derivation lead from `A[gσ]` to `C[gθ]`, where `σ` and `θ` put contexts around different
//! variables, no context holds one of these, and `A` or `C` is empty. Then `A^n[gσ^n] →* C^n[gθ^n]`.

use std::collections::BTreeMap;

use super::derivation::Derivation;
use super::families::{Names, Place, apply, around, binding, compose, places, plug, power};
use super::unify::unifiers;
use crate::kernel::recurrence::tower::{Count, Instance, hole, is_hole};
use crate::kernel::recurrence::{INDUCTION, Lemma, Move, Reason};
use crate::term::{Renaming, Term, Var};

/// How often a derivation is instantiated to make its two ends agree.
const MAX_REPAIRS: usize = 3;

/// The context that each variable gets.
type Pump = BTreeMap<Var, Term>;

/// A derivation that can be repeated. Its end is `gθ`.
pub struct Repetition {
    derivation: Derivation,
    /// `A`, `g`, `σ` and `θ`.
    consumed: Term,
    core: Term,
    shrinking: Pump,
    growing: Pump,
    /// Whether it is only an instance of the derivation that was given.
    pub is_special: bool,
}

/// The ways to repeat `derivation`, which has no towers.
pub fn repetitions(derivation: &Derivation) -> Vec<Repetition> {
    let (start, end) = (&derivation.start, &derivation.end);
    let calls = places(end, false, &|f| start.root() == Some(f));
    let inwards =
        calls.iter().filter_map(|place| Repetition::new(derivation.descend(place)?, &[], MAX_REPAIRS));
    let parts = start
        .positions(|_, _| true)
        .into_iter()
        .skip(1)
        .filter(|(_, part)| !end.is_var() && part.root() == end.root());
    let outwards = parts.filter_map(|(position, _)| Repetition::new(derivation.clone(), &position, 0));
    let mut found: Vec<Repetition> = inwards.chain(outwards).collect();
    found.extend(found.iter().flat_map(Repetition::doubling).collect::<Vec<_>>());
    found
}

/// `g`, with `σ` and `θ` added to `pumps`, or else two subterms that differ in another way.
fn common(s: &Term, t: &Term, pumps: &mut [Pump; 2]) -> Result<Term, (Term, Term)> {
    if s == t {
        return Ok(s.clone());
    }
    for (pump, (larger, smaller)) in pumps.iter_mut().zip([(s, t), (t, s)]) {
        if let Some(x) = smaller.as_var().filter(|_| larger.contains(smaller)) {
            pump.insert(x, around(larger, smaller));
            return Ok(smaller.clone());
        }
    }
    if s.is_var() || s.root() != t.root() {
        return Err((s.clone(), t.clone()));
    }
    let args = s.args().iter().zip(t.args()).map(|(s, t)| common(s, t, pumps));
    Ok(s.with_args(args.collect::<Result<_, _>>()?))
}

fn pumped(pump: &Pump, count: &Count) -> Option<Instance> {
    let terms = pump.iter().map(|(&x, context)| Some((x, power(context, count, &Term::var(x))?)));
    Some(Instance { terms: terms.collect::<Option<_>>()?, ..Instance::default() })
}

impl Repetition {
    /// `position` is that of `gσ` in the start.
    fn new(derivation: Derivation, position: &[usize], repairs: usize) -> Option<Repetition> {
        let (inner, mut pumps) = (derivation.start.at(position)?, [Pump::new(), Pump::new()]);
        let core = match common(inner, &derivation.end, &mut pumps) {
            Ok(core) => core,
            Err((s, t)) => {
                let repairs = repairs.checked_sub(1)?;
                let repaired = derivation.instantiate(&unifiers(&s, &t, derivation.names, 0).pop()?)?;
                return Some(Repetition {
                    is_special: true,
                    ..Repetition::new(repaired, position, repairs)?
                });
            }
        };
        let ([shrinking, growing], once) = (pumps, Count::constant(1));
        let fits = apply(&pumped(&shrinking, &once)?, &core)? == *inner
            && apply(&pumped(&growing, &once)?, &core)? == derivation.end
            && !(shrinking.is_empty() && position.is_empty());
        let consumed = derivation.start.replace(position, hole());
        let repetition = Repetition { derivation, consumed, core, shrinking, growing, is_special: false };
        let is_pumped = |x: &Var| repetition.shrinking.contains_key(x) || repetition.growing.contains_key(x);
        (fits && !repetition.contexts()?.iter().flat_map(Term::vars).any(|x| is_pumped(&x)))
            .then_some(repetition)
    }

    fn contexts(&self) -> Option<Vec<Term>> {
        let mut contexts = self.products()?;
        contexts.extend(self.shrinking.values().chain([&self.consumed]).cloned());
        Some(contexts)
    }

    /// The contexts that each round builds.
    pub fn products(&self) -> Option<Vec<Term>> {
        Some(self.growing.values().cloned().chain([self.derivation.moves()?.1]).collect())
    }

    /// The instances in which a variable of a context is its hole too, as in a list that holds its own tail.
    fn doubling(&self) -> Vec<Repetition> {
        let pairs =
            self.shrinking.iter().flat_map(|(&x, context)| context.vars().into_iter().map(move |y| (x, y)));
        let doubled = |(x, y)| {
            let derivation = self.derivation.instantiate(&binding(y, Term::var(x)))?;
            Some(Repetition { is_special: true, ..Repetition::new(derivation, &[], 0)? })
        };
        pairs.filter(|_| is_hole(&self.consumed)).filter_map(doubled).collect()
    }

    /// The lemma, which will have this `number`, and its names.
    pub fn lemma(&self, number: usize) -> Option<(Lemma, Names)> {
        let (all, once) = (Count::of(INDUCTION, 0), Count::constant(1));
        let raise = |context: &Term, base: &Term| match is_hole(context) {
            true => Some(base.clone()),
            false => power(context, &all, base),
        };
        let (shrinking, growing) = (pumped(&self.shrinking, &all)?, pumped(&self.growing, &all)?);
        // Variables are numbered as they first occur in the start.
        let (mut renaming, variables) = (Renaming::default(), self.derivation.start.vars());
        let terms = variables.iter().map(|&x| (x, renaming.apply(&Term::var(x)))).collect();
        let tidy = Instance { terms, ..Instance::default() };
        let (moves, produced) = self.derivation.instantiate(&shrinking)?.instantiate(&tidy)?.moves()?;
        let outer = apply(&tidy, &raise(&self.consumed, &hole())?)?;
        let inside = |taken: Move| Some(Move { context: plug(&outer, &taken.context)?, ..taken });
        let mut step: Vec<Move> = moves.into_iter().map(inside).collect::<Option<_>>()?;
        let grown = compose(&pumped(&self.growing, &once)?, &tidy, self.derivation.names)?;
        let terms = (0..).zip(&variables).map(|(new, &old)| Some((new, grown.terms.get(old)?.clone())));
        let instance = Instance { terms: terms.collect::<Option<_>>()?, ..Instance::default() };
        step.push(Move { context: produced.clone(), reason: Reason::Lemma(number), instance });
        let lhs = plug(&outer, &apply(&tidy, &apply(&shrinking, &self.core)?)?)?;
        let rhs = raise(&produced, &apply(&tidy, &apply(&growing, &self.core)?)?)?;
        Some((Lemma { lhs, rhs, base: Vec::new(), step }, (variables.len() as Var, 1)))
    }
}

/// The place of the whole term.
pub fn root(term: &Term) -> Place {
    Place { context: hole(), term: term.clone(), raised: None }
}
