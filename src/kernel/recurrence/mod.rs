//! Divergence by a family of terms that leads to one of its own members.
//!
//! For terms with [towers](tower), `s →* t` says that the plain term `s` rewrites to the plain term `t`
//! for all values of the parameters. This is kept by instances, since counts are naturals again and
//! rewriting is closed under substitution. It is kept by contexts, also by one with several holes or
//! with a hole below a tower: for any values it is a plain context, and has at least one hole.
//!
//! A [`Lemma`] is such a statement, proved by induction. A [`Recurrence`] shows `t →* C[tθ]`, where `θ`
//! may change the parameters too, and one of its moves is by a strict rule. So each instance of `t`
//! takes a strict step on the way to a term that holds another instance, and that goes on for ever.
//! Under `--ground`, put one constant for all variables of that derivation.

pub mod tower;

use serde::{Deserialize, Serialize};

use super::gate::{self, Feature};
use super::{Refusal, Termination, require};
use crate::rewrite::Strategy;
use crate::term::Term;
use tower::{Builder, Count, Instance, Parameter};

/// Bounds the symbols that the whole check visits, and the depth of each term of a derivation.
const MAX_WORK: usize = 1_000_000;
const MAX_DEPTH: usize = 10_000;

const COVERED: &[Feature] = &[Feature::WeakRules, Feature::ExtraVariables, Feature::VariableLeftSides];

/// The parameter of a lemma's induction.
pub const INDUCTION: Parameter = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Rule(usize),
    /// An earlier lemma. In its own step, a lemma is the hypothesis, and [`INDUCTION`] must stay as it is.
    Lemma(usize),
}

/// The move from `C[lθ]` to `C[rθ]`, for a rule or a lemma `l → r`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Move {
    pub context: Term,
    pub reason: Reason,
    pub instance: Instance,
}

/// `lhs →* rhs`, for all values of the variables and parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lemma {
    pub lhs: Term,
    pub rhs: Term,
    /// The moves for 0, and those for `n + 1`.
    pub base: Vec<Move>,
    pub step: Vec<Move>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recurrence {
    pub lemmas: Vec<Lemma>,
    pub start: Term,
    pub moves: Vec<Move>,
    /// The last term is this context around this instance of the start.
    pub context: Term,
    pub instance: Instance,
}

/// The terms of each derivation of a recurrence, from the first to the last.
pub struct Derivations {
    /// The base and the step of each lemma.
    pub lemmas: Vec<[Vec<Term>; 2]>,
    pub round: Vec<Term>,
}

impl Recurrence {
    /// Accepts only a recurrence that gives an infinite derivation of a term that `goal` is about.
    pub fn check(&self, goal: &Termination) -> Result<Derivations, Refusal> {
        gate::admit(goal, COVERED)?;
        require(goal.strategy == Strategy::Full, "a recurrence is about full rewriting")?;
        let mut checker = Checker { goal, lemmas: &self.lemmas, builder: Builder::new(MAX_WORK) };
        let lemmas = (0..self.lemmas.len()).map(|number| checker.lemma(number)).collect::<Result<_, _>>()?;
        checker.admit(&self.start, false)?;
        let round = checker.follow(self.start.clone(), &self.moves, self.lemmas.len(), false)?;
        let [again] = checker.place(&self.context, &self.instance, [&self.start])?;
        require(round.last() == Some(&again), "the family does not return to itself")?;
        let is_strict = |it: &Move| matches!(it.reason, Reason::Rule(i) if !goal.system.rules()[i].weak);
        require(self.moves.iter().any(is_strict), "no move of the round is by a strict rule")?;
        Ok(Derivations { lemmas, round })
    }
}

struct Checker<'a> {
    goal: &'a Termination,
    lemmas: &'a [Lemma],
    builder: Builder,
}

fn bounded<T>(built: Option<T>) -> Result<T, Refusal> {
    built.ok_or(Refusal::TooLarge("the recurrence"))
}

impl Checker<'_> {
    fn admit(&mut self, term: &Term, is_context: bool) -> Result<(), Refusal> {
        let is_well_formed = bounded(self.builder.is_well_formed(&self.goal.signature, term))?;
        require(is_well_formed, "a term of the recurrence is malformed")?;
        require(bounded(self.builder.is_context(term))? == is_context, "a hole is missing or out of place")
    }

    /// `context` around the `instance` of each of `terms`.
    fn place<const N: usize>(
        &mut self,
        context: &Term,
        instance: &Instance,
        terms: [&Term; N],
    ) -> Result<[Term; N], Refusal> {
        self.admit(context, true)?;
        instance.terms.bindings().try_for_each(|(_, value)| self.admit(value, false))?;
        let mut placed = terms.map(Term::clone);
        for term in &mut placed {
            let inner = bounded(self.builder.apply(instance, term))?;
            *term = bounded(self.builder.plug(context, &inner).filter(|it| it.depth() <= MAX_DEPTH))?;
        }
        Ok(placed)
    }

    fn lemma(&mut self, number: usize) -> Result<[Vec<Term>; 2], Refusal> {
        let Lemma { lhs, rhs, base, step } = &self.lemmas[number];
        self.admit(lhs, false)?;
        self.admit(rhs, false)?;
        let mut case = |count: Count, moves: &[Move], is_step: bool| {
            let [first, last] = self.place(&tower::hole(), &Instance::at(INDUCTION, count), [lhs, rhs])?;
            let terms = self.follow(first, moves, number, is_step)?;
            require(terms.last() == Some(&last), "a lemma does not reach its right side").map(|()| terms)
        };
        Ok([case(Count::constant(0), base, false)?, case(Count::of(INDUCTION, 1), step, true)?])
    }

    /// The terms that `moves` pass. The first `proved` lemmas hold, and in a step the next is the hypothesis.
    fn follow(
        &mut self,
        start: Term,
        moves: &[Move],
        proved: usize,
        is_step: bool,
    ) -> Result<Vec<Term>, Refusal> {
        let mut terms = vec![start];
        for Move { context, reason, instance } in moves {
            let sides = match *reason {
                Reason::Rule(i) => self.goal.system.rules().get(i).map(|rule| [&rule.lhs, &rule.rhs]),
                Reason::Lemma(i) => {
                    let is_smaller = instance.count(INDUCTION) == Count::of(INDUCTION, 0);
                    let holds = i < proved || i == proved && is_step && is_smaller;
                    self.lemmas.get(i).filter(|_| holds).map(|lemma| [&lemma.lhs, &lemma.rhs])
                }
            };
            let sides =
                sides.ok_or(Refusal::Condition("a move is by no rule, proved lemma or hypothesis"))?;
            let [before, after] = self.place(context, instance, sides)?;
            require(terms.last() == Some(&before), "a move does not fit its term")?;
            terms.push(after);
        }
        Ok(terms)
    }
}
