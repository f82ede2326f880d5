//! Loops `t →+ C[tσ]` that obey the strategy in every round.
//!
//! Round `k` rewrites `tσ^k` inside the context `C[Cσ[.. Cσ^(k-1)[□]]]`. A step becomes illegal
//! only because some subterm becomes a redex, and a redex stays one under `σ`. So a late enough
//! round speaks for all. Let `σ` move `n` variables and let no left side be deeper than `d`.
//!
//! - Within `n` rounds a variable turns into a symbol or never does. So after `n·d` rounds the top
//!   `d` levels of a term show every symbol that they ever will.
//! - Two terms that some power of `σ` makes equal are equal under `σ^n`. The images of the powers
//!   are free algebras of falling rank, and once the rank stays, `σ` is injective on them. This
//!   settles left sides that are not linear.
//! - Whatever `σ` ever brings into a term, it first brings within `n` rounds.
//!
//! Hence a subterm that is a redex in some round has a counterpart that is one in round `n(d+3)`.

use serde::{Deserialize, Serialize};

use super::gate::{self, Feature};
use super::{Refusal, Termination, require};
use crate::rewrite::{Event, Machine, Rewrite, Rule, Strategy, System, is_allowed};
use crate::term::{MAX_DEPTH, Position, Subst, Term, Var};

/// Bounds the rounds that are unrolled, and the events of one round of a local strategy.
const MAX_ROUNDS: usize = 20_000;
const MAX_EVENTS: usize = 1_000_000;

/// The features that the argument for loops covers.
const COVERED: &[Feature] =
    &[Feature::WeakRules, Feature::IrregularLists, Feature::ExtraVariables, Feature::VariableLeftSides];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Loop {
    pub start: Term,
    pub steps: Vec<Rewrite>,
    /// Where the last term holds the instance of the start term.
    pub hole: Position,
    pub subst: Subst,
    /// For a question about ground terms, the values of the variables of the first round. A loop
    /// of weak steps has the redex that it copies here.
    pub grounding: Subst,
}

impl Loop {
    /// The terms of the first round, from the start term to `C[tσ]`.
    pub fn terms(&self, system: &System) -> Result<Vec<Term>, Refusal> {
        let mut terms = vec![self.start.clone()];
        for step in &self.steps {
            let next = step.apply(system, &terms[terms.len() - 1]);
            terms.push(bounded(next.ok_or(Refusal::Condition("a rule of the loop does not match"))?)?);
        }
        Ok(terms)
    }

    /// Whether all steps are by weak rules. Otherwise every round has a strict one.
    pub fn is_weak(&self, system: &System) -> bool {
        self.steps.iter().all(|step| system.rules().get(step.rule).is_some_and(|rule| rule.weak))
    }

    /// The variables `x` of the start term that occur twice in `xσ`.
    pub fn doubled(&self) -> Vec<Var> {
        let doubles = |x: &Var| {
            let image = self.subst.apply(&Term::var(*x));
            let holds = |term: &&Term| term.contains(&Term::var(*x));
            image.subterms().any(|term| term.args().iter().filter(holds).count() > 1)
        };
        self.start.vars().into_iter().filter(doubles).collect()
    }

    /// A [doubled](Loop::doubled) variable whose first value is a redex of a strict rule.
    ///
    /// Under full rewriting a round works for any values. If that of `x` holds a strict redex, then the
    /// next one holds two. Rewrite one of them, in the same way at each place where the start term has `x`.
    /// That takes a strict step, and leaves an instance of the start term in which `x` still holds a redex.
    pub fn copied_redex(&self, goal: &Termination) -> Option<Var> {
        let counts = |rule: &Rule| !rule.weak && rule.conditions.is_empty();
        let is_redex =
            |value: &Term| goal.system.matches(value).any(|(rule, _)| counts(&goal.system.rules()[rule]));
        let copied =
            |x: &Var| goal.strategy == Strategy::Full && self.grounding.get(*x).is_some_and(is_redex);
        self.doubled().into_iter().find(copied)
    }

    /// Accepts only a loop that gives an infinite derivation of a term that `goal` is about.
    pub fn check(&self, goal: &Termination) -> Result<(), Refusal> {
        gate::admit(goal, COVERED)?;
        let given = self.subst.bindings().chain(self.grounding.bindings()).map(|(_, term)| term);
        let mut given = given.chain([&self.start]).chain(self.steps.iter().flat_map(|step| &step.extra));
        require(given.all(|term| goal.signature.admits(term)), "the loop leaves the signature")?;
        require(!self.steps.is_empty(), "the loop has no step")?;
        let terms = self.terms(&goal.system)?;
        let last = &terms[terms.len() - 1];
        require(
            last.at(&self.hole) == Some(&self.subst.apply(&self.start)),
            "the loop does not return to its start",
        )?;
        require(
            !self.is_weak(&goal.system) || self.copied_redex(goal).is_some(),
            "the loop has no strict step, and copies no strict redex",
        )?;
        if goal.ground {
            let moved = self.subst.bindings().map(|(_, term)| term);
            let grounded = terms.iter().chain(moved).all(|term| self.grounding.apply(term).is_ground());
            require(grounded, "the loop is not ground")?;
        }
        let rounds = Rounds { witness: self, goal, terms: &terms };
        match goal.strategy {
            Strategy::Full => Ok(()),
            Strategy::ContextSensitive => rounds.check_active(),
            _ if goal.ground && !terms.iter().all(Term::is_ground) => rounds.check_grounded(),
            _ => rounds.check_all(),
        }
    }
}

fn bounded(term: Term) -> Result<Term, Refusal> {
    if term.depth() > 4 * MAX_DEPTH { Err(Refusal::TooLarge("a term of the loop")) } else { Ok(term) }
}

/// The substitution that applies `first` and then `second`, if its terms are of bounded depth.
fn compose(first: &Subst, second: &Subst) -> Result<Subst, Refusal> {
    let composed = first.then(second);
    composed.bindings().try_for_each(|(_, term)| bounded(term.clone()).map(drop))?;
    Ok(composed)
}

const BREAKS: &str = "the loop breaks the strategy in some round";

struct Rounds<'a> {
    witness: &'a Loop,
    goal: &'a Termination,
    terms: &'a [Term],
}

impl Rounds<'_> {
    fn last(&self) -> &Term {
        &self.terms[self.terms.len() - 1]
    }

    fn pattern_depth(&self) -> usize {
        self.goal.system.rules().iter().map(|rule| rule.lhs.depth()).max().unwrap_or(0)
    }

    /// The round that speaks for all.
    fn horizon(&self) -> Result<usize, Refusal> {
        let horizon = self.witness.subst.bindings().count() * (self.pattern_depth() + 3);
        if horizon > MAX_ROUNDS { Err(Refusal::TooLarge("the loop's substitution")) } else { Ok(horizon) }
    }

    /// Whether a position is active depends on the symbols above it, which `σ` does not change.
    fn check_active(&self) -> Result<(), Refusal> {
        let positions = self.witness.steps.iter().map(|step| &step.position).chain([&self.witness.hole]);
        let Termination { signature, system, strategy, .. } = self.goal;
        let mut places = self.terms.iter().zip(positions);
        require(
            places.all(|(term, position)| is_allowed(signature, system, *strategy, term, position)),
            BREAKS,
        )
    }

    /// Checks the first round, where most faults show cheaply, and the round that speaks for all.
    fn check_all(&self) -> Result<(), Refusal> {
        let first = self.check_round(&self.goal.system, &Subst::default())?;
        let mut power = Subst::default();
        for _ in 0..self.horizon()? {
            power = compose(&self.witness.subst, &power)?;
        }
        require(self.check_round(&self.goal.system, &power)? == first, BREAKS)
    }

    /// Under a grounding, a redex need not stay one in the next round. So every round up to the
    /// horizon is checked, against left sides made linear, which only forbids more. No variable
    /// stays a variable for ever, so in later rounds the grounding lies too deep to be seen by a
    /// linear pattern, except from subterms that the earlier rounds had as well.
    fn check_grounded(&self) -> Result<(), Refusal> {
        let Loop { subst, grounding, .. } = self.witness;
        let grows = |x| {
            let mut images =
                std::iter::successors(Some(Term::var(x)), |term| subst.get(term.as_var()?).cloned());
            images.by_ref().take(subst.bindings().count() + 1).any(|term| !term.is_var())
        };
        let mut variables =
            self.terms.iter().chain(subst.bindings().map(|(_, term)| term)).flat_map(Term::vars);
        require(variables.all(grows), "a variable that never grows must be replaced in the loop itself")?;
        let linear = |rule: &Rule| Rule { lhs: rule.lhs.linearize(&mut 0), ..rule.clone() };
        let blockers: System = self.goal.system.rules().iter().map(linear).collect();
        let local = self.goal.strategy == Strategy::Local;
        require(
            !local || self.goal.system.is_left_linear(),
            "a growing ground loop needs left-linear rules",
        )?;
        let first = self.check_round(&blockers, &Subst::default())?;
        let mut instance = grounding.clone();
        for _ in 0..=self.horizon()? {
            require(self.check_round(&blockers, &instance)? == first, BREAKS)?;
            instance = compose(subst, &instance)?;
        }
        Ok(())
    }

    /// Checks the round whose terms are those of the first under `instance`. Gives the positions
    /// that a local strategy marks as evaluated on the way.
    fn check_round(&self, blockers: &System, instance: &Subst) -> Result<Vec<Position>, Refusal> {
        let Termination { signature, strategy, .. } = self.goal;
        if *strategy == Strategy::Local {
            return self.evaluate(instance);
        }
        for (term, step) in self.terms.iter().zip(&self.witness.steps) {
            require(
                is_allowed(signature, blockers, *strategy, &instance.apply(term), &step.position),
                BREAKS,
            )?;
            if *strategy == Strategy::Outermost && !self.witness.hole.is_empty() {
                self.check_contexts(blockers, instance, term)?;
            }
        }
        Ok(Vec::new())
    }

    /// No position of the outermost context may be a redex, however many contexts lie between it
    /// and `term`. A linear pattern may start just above the hole of the first, and sees `d` levels
    /// from there. A repeated variable compares the subterm that holds the hole with one beside it,
    /// and the first outgrows the second.
    fn check_contexts(&self, blockers: &System, instance: &Subst, term: &Term) -> Result<(), Refusal> {
        let Loop { hole, subst, .. } = self.witness;
        let seen = self.pattern_depth().div_ceil(hole.len()) + 1;
        let (mut stack, mut layers, mut limit) = (term.clone(), 0, seen);
        while layers < limit {
            stack = bounded(self.last().replace(hole, subst.apply(&stack)))?;
            layers += 1;
            let whole = instance.apply(&stack);
            require(whole.above(hole).all(|(parent, _)| !blockers.is_redex(parent)), BREAKS)?;
            if layers == seen && !blockers.is_left_linear() {
                limit = seen + whole.depth() / hole.len() + 1;
                if limit > MAX_ROUNDS {
                    return Err(Refusal::TooLarge("the loop's context"));
                }
            }
        }
        Ok(())
    }

    /// Under a local strategy the evaluation of `t` must take exactly the loop's steps and then
    /// call for the evaluation of `tσ`, with nothing in it marked as evaluated. The context never
    /// gets its turn again. A step or a mark that the first round has, all later rounds have.
    fn evaluate(&self, instance: &Subst) -> Result<Vec<Position>, Refusal> {
        let Loop { start, steps, hole, subst, .. } = self.witness;
        let mut machine = Machine::new(&self.goal.signature, &self.goal.system, instance.apply(start));
        let again = instance.apply(&subst.apply(start));
        let (mut steps, mut marks) = (steps.iter().peekable(), Vec::new());
        for _ in 0..MAX_EVENTS {
            match machine.advance() {
                Event::Call if steps.peek().is_none() && machine.position() == hole => {
                    return require(*machine.focus() == again, BREAKS).map(|()| marks);
                }
                Event::Call => {}
                Event::Mark => marks.push(machine.position().to_vec()),
                Event::Redex => {
                    let step = steps.next().filter(|step| step.position == machine.position());
                    let step = step.ok_or(Refusal::Condition(BREAKS))?;
                    let extra: Vec<Term> = step.extra.iter().map(|term| instance.apply(term)).collect();
                    require(machine.fire(step.rule, &extra) == Some(true), BREAKS)?;
                }
                Event::Finished => return Err(Refusal::Condition(BREAKS)),
            }
        }
        Err(Refusal::TooLarge("a round of the loop"))
    }
}
