//! Loops of a conditional system: `t` leads to `C[tσ]`, by steps and by descents into conditions.
//!
//! Each step and each descent comes with derivations for the conditions that it needs. Under full and
//! context-sensitive rewriting all of this is closed under substitution, so `tσ` leads to `Cσ[tσσ]`,
//! and so on for ever. So is equality modulo axioms, by which a term may be rearranged on the way.
//!
//! The other strategies also need that no step is due elsewhere. A subterm surely has no step if no
//! left side matches it, whatever the conditions. That is a matter of matching alone, so one late
//! round speaks for all, as in [`looping`](crate::kernel::looping). If `σ` changes nothing, there is
//! only one round, and a subterm may also be shown to have no step by trying all its conditions.

use serde::{Deserialize, Serialize};

use crate::kernel::gate::{self, Feature};
use crate::kernel::{Refusal, Termination, require};
use crate::rewrite::{Conditions, Event, Machine, Rule, Strategy, System};
use crate::term::{MAX_DEPTH, Position, Subst, Term};

const MAX_ROUNDS: usize = 20_000;
/// Layers are unfolded into lists, so terms that are compared modulo axioms are bounded as trees.
const MAX_SIZE: usize = 100_000;
const MAX_EVENTS: usize = 1_000_000;
/// A reader of JSON takes no deeper nesting of derivations.
const MAX_NESTING: usize = 32;

const BREAKS: &str = "the loop breaks the strategy in some round";
const UNEQUAL: &str = "the axioms do not make two terms of the loop equal";

/// A rule that is tried. It is a step if all its conditions have a derivation, and otherwise a
/// descent into the first that has none.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trial {
    /// The term that the position is in, if the axioms have rearranged it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub arranged: Option<Term>,
    pub position: Position,
    pub rule: usize,
    /// The values of the variables that the left side lacks, in their order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<Term>,
    /// The steps that satisfy each of the first conditions.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<Vec<Trial>>,
}

impl Trial {
    /// `term` as this trial sees it.
    pub fn subject<'t>(&'t self, term: &'t Term) -> &'t Term {
        self.arranged.as_ref().unwrap_or(term)
    }

    /// The instance of the rule that is tried on `term`, with its substitution.
    pub fn instance(&self, system: &System, term: &Term) -> Result<(Rule, Subst), Refusal> {
        let instance = || {
            let rule = system.rules().get(self.rule)?;
            let mut subst = Subst::matching(&rule.lhs, self.subject(term).at(&self.position)?)?;
            let others = rule.lhs.var_bound()..rule.var_bound();
            let fits = others.len() == self.values.len() && self.conditions.len() <= rule.conditions.len();
            others.zip(&self.values).for_each(|(x, value)| subst.bind(x, value.clone()));
            fits.then(|| (rule.map(|term| subst.apply(term)), subst))
        };
        instance().ok_or(Refusal::Condition("a rule of the loop does not match"))
    }

    /// What `term` leads to, given the [`Trial::instance`].
    pub fn result(&self, instance: &Rule, term: &Term) -> Term {
        match instance.conditions.get(self.conditions.len()) {
            Some(condition) => condition.lhs.clone(),
            None => self.subject(term).replace(&self.position, instance.rhs.clone()),
        }
    }

    /// The trial with the image of each term, in its conditions too.
    pub fn map(&self, image: &mut dyn FnMut(&Term) -> Term) -> Trial {
        let values = self.values.iter().map(&mut *image).collect();
        let derivation = |steps: &Vec<Trial>| steps.iter().map(|step| step.map(image)).collect();
        let conditions = self.conditions.iter().map(derivation).collect();
        Trial {
            arranged: self.arranged.as_ref().map(image),
            position: self.position.clone(),
            rule: self.rule,
            values,
            conditions,
        }
    }

    fn all_terms(&self, test: &impl Fn(&Term) -> bool) -> bool {
        self.values.iter().chain(&self.arranged).all(test)
            && self.conditions.iter().flatten().all(|step| step.all_terms(test))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConditionalLoop {
    pub start: Term,
    pub steps: Vec<Trial>,
    /// The last term, if the axioms have rearranged it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub end: Option<Term>,
    /// Where the last term holds the instance of the start term.
    pub hole: Position,
    pub subst: Subst,
}

impl ConditionalLoop {
    /// Accepts only a loop that makes a term diverge that `goal` is about.
    pub fn check(&self, goal: &Termination) -> Result<(), Refusal> {
        use Feature::{Axioms, Conditions, ExtraVariables, VariableLeftSides, WeakRules};
        let is_stable = matches!(goal.strategy, Strategy::Full | Strategy::ContextSensitive);
        let covered = [Conditions, ExtraVariables, VariableLeftSides, WeakRules, Axioms];
        gate::admit(goal, &covered[..covered.len() - usize::from(!is_stable)])?;
        let all = |test: &dyn Fn(&Term) -> bool| {
            test(&self.start)
                && self.end.iter().all(test)
                && self.subst.bindings().all(|(_, term)| test(term))
                && self.steps.iter().all(|step| step.all_terms(&test))
        };
        require(all(&|term| goal.signature.admits(term)), "the loop leaves the signature")?;
        require(is_stable || !goal.ground || all(&Term::is_ground), "the loop is not ground")?;
        require(!self.steps.is_empty(), "the loop has no step")?;
        // With weak rules only a strict step or a descent counts.
        let counts = |step: &Trial| {
            let rule = goal.system.rules().get(step.rule);
            rule.is_none_or(|rule| !rule.weak || step.conditions.len() < rule.conditions.len())
        };
        require(self.steps.iter().any(counts), "the loop has only weak steps")?;
        let matching = goal.system.without_conditions();
        let moved = self.subst.bindings().count();
        let round = Round { goal, matching: &matching, is_only: moved == 0 };
        round.check(self, &Subst::default())?;
        if is_stable || round.is_only {
            return Ok(());
        }
        let horizon = moved * (matching.rules().iter().map(|rule| rule.lhs.depth()).max().unwrap_or(0) + 3);
        if horizon > MAX_ROUNDS {
            return Err(Refusal::TooLarge("the loop's substitution"));
        }
        let mut power = Subst::default();
        for _ in 0..horizon {
            power = self.subst.then(&power);
            power.bindings().try_for_each(|(_, term)| bounded(term))?;
        }
        round.check(self, &power)
    }
}

fn bounded(term: &Term) -> Result<(), Refusal> {
    if term.depth() > 4 * MAX_DEPTH { Err(Refusal::TooLarge("a term of the loop")) } else { Ok(()) }
}

struct Round<'a> {
    goal: &'a Termination,
    /// The rules without their conditions.
    matching: &'a System,
    /// Whether all rounds are the same.
    is_only: bool,
}

impl<'a> Round<'a> {
    /// Checks the round whose terms are those of the first under `instance`. The divergence of `tσ`
    /// must be one of the last term: the hole is active, or the next thing that the lists evaluate,
    /// or for the outermost strategy has only constructors above it.
    fn check(&self, witness: &ConditionalLoop, instance: &Subst) -> Result<(), Refusal> {
        let ConditionalLoop { start, steps, end, hole, subst } = witness;
        let steps: Vec<Trial> = steps.iter().map(|step| step.map(&mut |term| instance.apply(term))).collect();
        let (last, machine) = self.play(instance.apply(start), &steps, 0)?;
        let end = end.as_ref().map_or(last.clone(), |end| instance.apply(end));
        require(self.are_equal(&last, &end), UNEQUAL)?;
        let again = instance.apply(&subst.apply(start));
        require(
            end.at(hole).is_some_and(|it| self.are_equal(it, &again)),
            "the loop does not return to its start",
        )?;
        if let Some(mut machine) = machine {
            return self.advance(&mut machine, Event::Call, hole);
        }
        let Termination { signature, strategy, .. } = self.goal;
        let is_open = |(parent, i): (&Term, usize)| match strategy {
            Strategy::Outermost => parent.root().is_some_and(|f| !self.matching.is_defined(f)),
            _ => signature.is_active(parent, i),
        };
        require(end.above(hole).all(is_open), BREAKS)
    }

    /// The term that `steps` lead to, and the state of a local strategy there. Only the loop itself,
    /// at `nesting` 0, may descend.
    fn play(
        &self,
        mut term: Term,
        steps: &[Trial],
        nesting: usize,
    ) -> Result<(Term, Option<Machine<'a>>), Refusal> {
        if nesting > MAX_NESTING {
            return Err(Refusal::TooLarge("the nesting of conditions"));
        }
        let Termination { signature, system, strategy, .. } = self.goal;
        let start = |term: &Term| {
            (*strategy == Strategy::Local).then(|| Machine::new(signature, self.matching, term.clone()))
        };
        let mut machine = start(&term);
        for step in steps {
            require(self.are_equal(&term, step.subject(&term)), UNEQUAL)?;
            let (rule, subst) = step.instance(system, &term)?;
            match &mut machine {
                Some(machine) => self.advance(machine, Event::Redex, &step.position)?,
                None => require(self.allows(step.subject(&term), &step.position), BREAKS)?,
            }
            for (condition, derivation) in rule.conditions.iter().zip(&step.conditions) {
                let (end, _) = self.play(condition.lhs.clone(), derivation, nesting + 1)?;
                require(self.are_equal(&end, &condition.rhs), "a derivation does not satisfy its condition")?;
            }
            term = step.result(&rule, &term);
            bounded(&term)?;
            if step.conditions.len() < rule.conditions.len() {
                require(nesting == 0, "a condition of the loop has no derivation")?;
                machine = start(&term);
            } else if let Some(machine) = &mut machine {
                let extra = self.matching.extra_values(step.rule, &subst);
                require(machine.fire(step.rule, &extra).is_some(), BREAKS)?;
            }
        }
        Ok((term, machine))
    }

    fn are_equal(&self, s: &Term, t: &Term) -> bool {
        let signature = &self.goal.signature;
        s == t || s.size().max(t.size()) <= MAX_SIZE && signature.canonical(s) == signature.canonical(t)
    }

    fn allows(&self, term: &Term, position: &[usize]) -> bool {
        let mut above = term.above(position);
        match self.goal.strategy {
            Strategy::Innermost => {
                term.at(position).is_some_and(|redex| redex.subterms().skip(1).all(|it| self.is_stuck(it)))
            }
            Strategy::Outermost => above.all(|(parent, _)| self.is_stuck(parent)),
            _ => above.all(|(parent, i)| self.goal.signature.is_active(parent, i)),
        }
    }

    /// Runs a local strategy up to `event` at `position`, past each 0 at which no rule applies. No
    /// list is irregular, so nothing is marked.
    fn advance(&self, machine: &mut Machine<'_>, event: Event, position: &[usize]) -> Result<(), Refusal> {
        for _ in 0..MAX_EVENTS {
            match machine.advance() {
                found if found == event && machine.position() == position => return Ok(()),
                Event::Redex if self.is_stuck(machine.focus()) => machine.pass(),
                Event::Redex | Event::Finished => return Err(Refusal::Condition(BREAKS)),
                Event::Call | Event::Mark => {}
            }
        }
        Err(Refusal::TooLarge("a round of the loop"))
    }

    /// Whether surely no rule applies at the root of `term`.
    fn is_stuck(&self, term: &Term) -> bool {
        let Termination { signature, system, strategy, .. } = self.goal;
        !self.matching.is_redex(term)
            || self.is_only
                && Conditions::new(signature, system.rules(), self.matching, *strategy).all_fail(term)
    }
}
