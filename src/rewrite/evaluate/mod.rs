//! Evaluation of one term, a step at a time, under any strategy.

mod modulo;

use std::fmt;

use rustc_hash::FxHashSet;

use super::{Conditions, Event, Machine, Problem, Rewrite, Sorts, Strategy, System, Typing, is_allowed};
use crate::term::{MAX_DEPTH, Position, Subst, Term, Var};

/// A position as users write it: `root`, or such as `1.2`.
pub struct Place<'a>(pub &'a [usize]);

impl fmt::Display for Place<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((first, rest)) = self.0.split_first() else { return out.write_str("root") };
        write!(out, "{}", first + 1)?;
        rest.iter().try_for_each(|i| write!(out, ".{}", i + 1))
    }
}

/// Why a step that the user asks for is not taken.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Forbidden {
    #[error("the term has no such position")]
    NoPosition,
    #[error("there is no such rule")]
    NoRule,
    #[error("the rule does not match there")]
    NoMatch,
    #[error("the rule takes {0} values for variables on the right only")]
    Values(usize),
    #[error("the rule takes no values, or {0} for the variables that its left side lacks")]
    ConditionValues(usize),
    #[error("the conditions of the rule do not hold there")]
    Conditions,
    #[error("the search for derivations that satisfy the conditions was cut off")]
    CutOff,
    #[error("the axioms do not make the given term equal to the current one")]
    Unequal,
    #[error("the matching modulo axioms, with the search for conditions, takes too long")]
    Exhausted,
    #[error("with axioms, no argument is evaluated that a list names after a 0")]
    LateArgument,
    #[error("the {0} strategy does not allow a step there")]
    Strategy(Strategy),
    #[error("the local strategy takes its next step at {}", Place(.0))]
    Order(Position),
    #[error("Maude does not apply the equation there, because of a sort or `owise`")]
    Sorts,
}

/// A term under evaluation. It needs the deep stack.
///
/// Left to itself it takes the leftmost redex that the strategy allows, and the first rule. A
/// variable on the right only then becomes a new variable. Sorts and `owise` count under the local
/// strategy, which is how Maude runs.
///
/// The values of a step by a conditional rule are those of all variables that its left side lacks.
/// If it has none, the first that satisfy the conditions are taken.
pub struct Evaluator<'a> {
    problem: &'a Problem,
    system: &'a System,
    strategy: Strategy,
    /// Whether some symbol has axioms.
    modulo: bool,
    term: Term,
    /// The first variable that no term so far has had.
    fresh: Var,
    machine: Option<Machine<'a>>,
    sorts: Option<(&'a Sorts, Typing<'a>)>,
    /// Rules with terms on which their conditions were not found to hold.
    failed: FxHashSet<(usize, Term)>,
    cut_off: Vec<usize>,
    /// Why the latest choice of a step modulo axioms has failed.
    obstacle: Option<Forbidden>,
}

impl<'a> Evaluator<'a> {
    /// `system` holds the problem's rules without their conditions, and `variables` names those of
    /// the term and of the steps.
    pub fn new(
        problem: &'a Problem,
        system: &'a System,
        strategy: Strategy,
        term: Term,
        variables: &[String],
    ) -> Evaluator<'a> {
        let machine =
            (strategy == Strategy::Local).then(|| Machine::new(&problem.signature, system, term.clone()));
        let sorts = problem.sorts.as_deref().map(|sorts| {
            (sorts, Typing::new(sorts, variables.iter().map(|name| sorts.of_variable(name)).collect()))
        });
        let fresh = term.var_bound().max(variables.len() as Var);
        Evaluator {
            problem,
            system,
            strategy,
            modulo: problem.signature.has_axioms(),
            term,
            fresh,
            machine,
            sorts,
            failed: FxHashSet::default(),
            cut_off: Vec::new(),
            obstacle: None,
        }
    }

    pub fn term(&self) -> &Term {
        &self.term
    }

    /// Whether the term has more than `size` symbols, or is nested deeper than input may be.
    pub fn exceeds(&self, size: usize) -> bool {
        self.term.size() > size || self.term.depth() > MAX_DEPTH
    }

    /// The rule of each search for conditions that was cut off. It was taken not to apply.
    pub fn cut_off(&self) -> &[usize] {
        &self.cut_off
    }

    /// Why [`Evaluator::choose`] has found no step although there may be one.
    pub fn obstacle(&self) -> Option<&Forbidden> {
        self.obstacle.as_ref()
    }

    /// The values of the variables that the left side lacks, if the conditions of `rule` hold under
    /// some extension of `subst`.
    fn solve(&self, rule: usize, subst: &Subst) -> Result<Vec<Term>, Forbidden> {
        let Problem { signature, rules, .. } = self.problem;
        let mut search = Conditions::new(signature, rules, self.system, self.strategy);
        let solution = search.solve(rule, subst, self.fresh);
        let solution =
            solution.ok_or(if search.is_cut_off { Forbidden::CutOff } else { Forbidden::Conditions })?;
        let others = rules[rule].lhs.var_bound()..rules[rule].var_bound();
        Ok(others.map(|x| solution.apply(&Term::var(x))).collect())
    }

    /// Whether the conditions of `rule` hold on `term`, which it matches by `subst`.
    fn holds(&mut self, rule: usize, subst: &Subst, term: &Term) -> bool {
        if self.problem.rules[rule].conditions.is_empty() {
            return true;
        }
        if self.failed.contains(&(rule, term.clone())) {
            return false;
        }
        let Err(cause) = self.solve(rule, subst) else { return true };
        self.cut_off.extend((cause == Forbidden::CutOff).then_some(rule));
        self.failed.insert((rule, term.clone()));
        false
    }

    fn first_rule(&mut self, term: &Term) -> Option<usize> {
        let mut matches = self.system.matches(term);
        matches.find(|(rule, subst)| self.holds(*rule, subst, term)).map(|(rule, _)| rule)
    }

    /// The step that evaluation would take next, if any.
    pub fn choose(&mut self) -> Option<Rewrite> {
        if self.modulo {
            return self.choose_modulo().map_err(|cause| self.obstacle = Some(cause)).ok()?;
        }
        let (position, rule) = match self.machine {
            Some(_) => self.local_steps().map(|(position, rules)| (position, rules[0]))?,
            None => self.leftmost()?,
        };
        let applied = &self.problem.rules[rule];
        if !applied.conditions.is_empty() {
            let extra = self.solve(rule, &Subst::matching(&applied.lhs, self.term.at(&position)?)?).ok()?;
            return Some(Rewrite { position, rule, extra });
        }
        let extra =
            (self.fresh..).zip(self.system.rules()[rule].extra_vars()).map(|(x, _)| Term::var(x)).collect();
        Some(Rewrite { position, rule, extra })
    }

    /// The leftmost step that the strategy allows, found without listing the others.
    fn leftmost(&mut self) -> Option<(Position, usize)> {
        let whole = self.term.clone();
        let (mut position, mut term) = (Vec::new(), &whole);
        let mut finished = FxHashSet::default();
        let mut above: Vec<&Term> = Vec::new();
        let mut next = 0;
        loop {
            let is_active = |&i: &usize| {
                self.strategy != Strategy::ContextSensitive || self.problem.signature.is_active(term, i)
            };
            let argument =
                (next..term.args().len()).filter(is_active).find(|&i| !finished.contains(&term.args()[i]));
            let is_due = if self.strategy == Strategy::Innermost { argument.is_none() } else { next == 0 };
            if is_due && let Some(rule) = self.first_rule(term) {
                return Some((position, rule));
            }
            if let Some(i) = argument {
                above.push(term);
                position.push(i);
                (term, next) = (&term.args()[i], 0);
            } else {
                finished.insert(term);
                (term, next) = (above.pop()?, position.pop()? + 1);
            }
        }
    }

    /// Runs the local strategy up to its next step, and gives the position with the rules that apply.
    fn local_steps(&mut self) -> Option<(Position, Vec<usize>)> {
        let mut machine = self.machine.take()?;
        let steps = self.run(&mut machine);
        self.machine = Some(machine);
        steps
    }

    fn run(&mut self, machine: &mut Machine<'a>) -> Option<(Position, Vec<usize>)> {
        loop {
            match machine.advance() {
                Event::Finished => return None,
                Event::Call | Event::Mark => continue,
                Event::Redex => {}
            }
            let (system, redex) = (self.system, machine.erase(machine.focus()));
            let applicable = system.matches(&redex).filter(|(rule, subst)| self.holds(*rule, subst, &redex));
            let mut rules: Vec<usize> = applicable.map(|(rule, _)| rule).collect();
            if let Some((sorts, typing)) = &mut self.sorts {
                let matches = self.system.matches(machine.focus());
                let sorted =
                    matches.filter(|(rule, matching)| typing.allows(*rule, matching)).map(|(rule, _)| rule);
                let (owise, ordinary): (Vec<usize>, _) =
                    sorted.partition(|&rule| sorts.equations[rule].is_owise);
                rules = if ordinary.is_empty() && machine.is_at_last_entry() { owise } else { ordinary };
            }
            if !rules.is_empty() {
                return Some((machine.position().to_vec(), rules));
            }
            machine.pass();
        }
    }

    /// A step by a conditional rule as one by the rule without its conditions, if they hold.
    fn unconditional(&self, step: &Rewrite, redex: &Term) -> Result<Rewrite, Forbidden> {
        let rule = &self.problem.rules[step.rule];
        let others = rule.lhs.var_bound()..rule.var_bound();
        if !step.extra.is_empty() && step.extra.len() != others.len() {
            return Err(Forbidden::ConditionValues(others.len()));
        }
        let mut subst = Subst::matching(&rule.lhs, redex).ok_or(Forbidden::NoMatch)?;
        others.zip(&step.extra).for_each(|(x, value)| subst.bind(x, value.clone()));
        let mut extra = self.solve(step.rule, &subst)?;
        extra.truncate(self.system.rules()[step.rule].extra_vars().len());
        Ok(Rewrite { extra, ..step.clone() })
    }

    /// Whether the strategy allows a step at `position`. A rule whose conditions fail blocks none.
    fn allows(&mut self, position: &[usize]) -> bool {
        let term = self.term.clone();
        is_allowed(&self.problem.signature, self.system, self.strategy, &term, position)
            || match (self.strategy, term.at(position)) {
                (Strategy::Innermost, Some(redex)) => {
                    redex.subterms().skip(1).all(|it| self.first_rule(it).is_none())
                }
                (Strategy::Outermost, _) => term.above(position).all(|(it, _)| self.first_rule(it).is_none()),
                _ => false,
            }
    }

    /// Takes `step`, if the strategy allows it now.
    pub fn take(&mut self, step: &Rewrite) -> Result<(), Forbidden> {
        if self.modulo {
            return self.take_modulo(step);
        }
        let rule = self.system.rules().get(step.rule).ok_or(Forbidden::NoRule)?;
        let redex = self.term.at(&step.position).ok_or(Forbidden::NoPosition)?;
        let step = &match self.problem.rules[step.rule].conditions.is_empty() {
            true => step.clone(),
            false => self.unconditional(step, redex)?,
        };
        if step.extra.len() != rule.extra_vars().len() {
            return Err(Forbidden::Values(rule.extra_vars().len()));
        }
        let next = step.apply(self.system, &self.term).ok_or(Forbidden::NoMatch)?;
        if !self.allows(&step.position) {
            return Err(Forbidden::Strategy(self.strategy));
        }
        if self.machine.is_some() {
            match self.local_steps() {
                None if self.sorts.is_some() => return Err(Forbidden::Sorts),
                None => return Err(Forbidden::Strategy(self.strategy)),
                Some((position, _)) if position != step.position => return Err(Forbidden::Order(position)),
                Some((_, rules)) if self.sorts.is_some() && !rules.contains(&step.rule) => {
                    return Err(Forbidden::Sorts);
                }
                Some(_) => {}
            }
        }
        if let Some(machine) = &mut self.machine {
            machine.fire(step.rule, &step.extra).ok_or(Forbidden::NoMatch)?;
        }
        self.fresh = self.fresh.max(next.var_bound());
        self.term = next;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::parse_term;

    #[test]
    fn the_chosen_step_is_the_first_that_the_strategy_allows() {
        let problem = Problem::parse(
            "(VAR x y) (STRATEGY CONTEXTSENSITIVE (p 2))
             (RULES f(s(x)) -> p(f(x), f(g(x))) g(x) -> x p(x, x) -> g(s(x)) a -> s(b) f(b) -> b)",
        )
        .unwrap();
        let system: System = problem.rules.iter().cloned().collect();
        for strategy in [Strategy::Full, Strategy::Innermost, Strategy::Outermost, Strategy::ContextSensitive]
        {
            let (term, _) = parse_term(&problem, "p(g(f(s(a))), f(g(s(g(a)))))").unwrap();
            let mut evaluator = Evaluator::new(&problem, &system, strategy, term, &[]);
            for _ in 0..50 {
                let term = evaluator.term();
                let first = term.positions(|_, _| true).into_iter().find_map(|(position, redex)| {
                    let rule = system.matches(redex).next()?.0;
                    is_allowed(&problem.signature, &system, strategy, term, &position)
                        .then_some((position, rule))
                });
                let step = evaluator.choose();
                assert_eq!(step.clone().map(|step| (step.position, step.rule)), first, "{strategy}");
                step.iter().for_each(|step| evaluator.take(step).unwrap());
            }
        }
    }
}
