//! Evaluation of one term, a step at a time, under any strategy.

use std::fmt;

use super::{Event, Machine, Problem, Rewrite, Sorts, Strategy, System, Typing, is_allowed};
use crate::term::{MAX_DEPTH, Position, Term, Var};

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
pub struct Evaluator<'a> {
    problem: &'a Problem,
    system: &'a System,
    strategy: Strategy,
    term: Term,
    /// The first variable that no term so far has had.
    fresh: Var,
    machine: Option<Machine<'a>>,
    sorts: Option<(&'a Sorts, Typing<'a>)>,
}

impl<'a> Evaluator<'a> {
    /// `system` holds the problem's rules, and `variables` names those of the term and of the steps.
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
        Evaluator { problem, system, strategy, term, fresh, machine, sorts }
    }

    pub fn term(&self) -> &Term {
        &self.term
    }

    /// Whether the term has more than `size` symbols, or is nested deeper than input may be.
    pub fn exceeds(&self, size: usize) -> bool {
        self.term.size() > size || self.term.depth() > MAX_DEPTH
    }

    /// The step that evaluation would take next, if any.
    pub fn choose(&mut self) -> Option<Rewrite> {
        let (position, rule) = match self.machine {
            Some(_) => self.local_steps().map(|(position, rules)| (position, rules[0]))?,
            None => self.leftmost()?,
        };
        let extra =
            (self.fresh..).zip(self.system.rules()[rule].extra_vars()).map(|(x, _)| Term::var(x)).collect();
        Some(Rewrite { position, rule, extra })
    }

    /// The leftmost step that the strategy allows, found without listing the others.
    fn leftmost(&self) -> Option<(Position, usize)> {
        let (mut position, mut term) = (Vec::new(), &self.term);
        let mut finished = rustc_hash::FxHashSet::default();
        let mut above: Vec<&Term> = Vec::new();
        let mut next = 0;
        loop {
            let is_active = |&i: &usize| {
                self.strategy != Strategy::ContextSensitive || self.problem.signature.is_active(term, i)
            };
            let argument =
                (next..term.args().len()).filter(is_active).find(|&i| !finished.contains(&term.args()[i]));
            let is_due = if self.strategy == Strategy::Innermost { argument.is_none() } else { next == 0 };
            if is_due && let Some((rule, _)) = self.system.matches(term).next() {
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
        let machine = self.machine.as_mut()?;
        loop {
            match machine.advance() {
                Event::Finished => return None,
                Event::Call | Event::Mark => continue,
                Event::Redex => {}
            }
            let mut rules = machine.rules();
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

    /// Takes `step`, if the strategy allows it now.
    pub fn take(&mut self, step: &Rewrite) -> Result<(), Forbidden> {
        let rule = self.system.rules().get(step.rule).ok_or(Forbidden::NoRule)?;
        self.term.at(&step.position).ok_or(Forbidden::NoPosition)?;
        if step.extra.len() != rule.extra_vars().len() {
            return Err(Forbidden::Values(rule.extra_vars().len()));
        }
        let next = step.apply(self.system, &self.term).ok_or(Forbidden::NoMatch)?;
        if !is_allowed(&self.problem.signature, self.system, self.strategy, &self.term, &step.position) {
            return Err(Forbidden::Strategy(self.strategy));
        }
        if self.machine.is_some() {
            match self.local_steps() {
                None if self.sorts.is_some() => return Err(Forbidden::Sorts),
                None => return Err(Forbidden::Strategy(self.strategy)),
                Some((position, _)) if position != step.position => return Err(Forbidden::Order(position)),
                Some((_, rules)) if !rules.contains(&step.rule) => return Err(Forbidden::Sorts),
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
