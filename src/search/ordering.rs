//! The search for orderings that remove obligations and rules.

use std::sync::Arc;

use rangifer_encodings as encodings;
use rangifer_encodings::{Answer, Constraint, Role, Template};

use super::attempt::Attempt;
use super::budget::Budget;
use super::certifiable;
use super::context::Context;
use super::options::OrderingKind;
use super::query::Numbering;
use crate::cpf;
use crate::kernel::obligations::Obligations;
use crate::kernel::ordering::{Decrease, Ordering};
use crate::kernel::theory::{Arguments, Demand};
use crate::kernel::{Goal, Step, Termination};
use crate::term::{Signature, Term, interrupt};

pub fn kind(template: Template) -> OrderingKind {
    match template {
        Template::Polynomial { .. } => OrderingKind::Poly,
        Template::Matrix { arctic: false, .. } => OrderingKind::Matrix,
        Template::Matrix { arctic: true, .. } => OrderingKind::Arctic,
        Template::Path { weights: None, multiset: false, .. } => OrderingKind::Lpo,
        Template::Path { weights: None, multiset: true, .. } => OrderingKind::Rpo,
        Template::Path { weights_follow_status: true, .. } => OrderingKind::Kbo,
        Template::Path { weights_follow_status: false, .. } => OrderingKind::Wpo,
    }
}

/// An ordering for `constraints`, or what to report instead.
fn solve(
    numbering: &Numbering<'_>,
    query: encodings::Query,
    context: &Context,
    budget: &Budget,
) -> Result<Ordering, Attempt> {
    let names: Vec<u32> = numbering.symbols.iter().map(|f| f.0).collect();
    match context.solver.remove(query, &names, &|| budget.is_spent()) {
        Answer::Satisfiable(model) => Ok(numbering.ordering(&model)),
        Answer::Unknown if budget.is_spent() => Err(Attempt::OutOfTime),
        _ => Err(Attempt::Nothing),
    }
}

/// The numbers of the comparisons that are strict under `ordering`.
pub fn strict<'t>(
    ordering: &Ordering,
    signature: &Signature,
    sides: impl Iterator<Item = (&'t Term, &'t Term)>,
) -> Vec<usize> {
    let Ok(mut judge) = ordering.judge(signature) else { return Vec::new() };
    sides
        .enumerate()
        .filter(|(_, (s, t))| judge.compare(s, t) == Ok(Decrease::Strict))
        .map(|(number, _)| number)
        .collect()
}

/// The query's form of `demand`, where `numbers` gives each usable rule's constraint.
fn translate(demand: &Demand, numbers: &[usize], numbering: &mut Numbering<'_>) -> encodings::Demand {
    interrupt::poll();
    let below = demand
        .below
        .iter()
        .map(|(f, i, below)| (numbering.symbol(*f), *i, translate(below, numbers, numbering)));
    encodings::Demand {
        everything: demand.everything,
        below: below.collect(),
        constraints: demand.rules.iter().map(|&rule| numbers[rule]).collect(),
    }
}

/// Which rules a reduction pair may remove beside obligations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Removes {
    NoRules,
    /// Any, by being monotone everywhere.
    AnyRule,
    /// Those of the symbol that has the most, by being monotone where they can apply.
    MainRules,
}

/// The rules of the symbol with the most usable rules, and the arguments below which they can apply.
fn main_rules(goal: &Obligations, usable: &[bool]) -> Option<(Vec<bool>, Arguments)> {
    let system = &goal.theory.system;
    let roots =
        || system.rules().iter().zip(usable).map(|(rule, usable)| rule.lhs.root().filter(|_| *usable));
    let main = roots().flatten().max_by_key(|&f| system.rules_of(f).len())?;
    let targets: Vec<bool> = roots().map(|root| root == Some(main)).collect();
    let hot = goal.hot_arguments(&targets)?;
    Some((targets, hot))
}

/// A reduction pair that removes an obligation or a rule.
pub fn reduce(
    goal: &Arc<Obligations>,
    template: Template,
    removes: Removes,
    context: &Context,
    budget: &Budget,
) -> Attempt {
    let (signature, rules) = (&*goal.theory.signature, goal.theory.system.rules());
    let usable = goal.usable_rules(|_, _| true);
    let (targets, hot) = match removes {
        Removes::NoRules => (vec![false; rules.len()], Some(Arguments::new())),
        Removes::AnyRule => (usable.clone(), None),
        Removes::MainRules => match goal.theory.is_innermost().then(|| main_rules(goal, &usable)).flatten() {
            Some((targets, hot)) => (targets, Some(hot)),
            None => return Attempt::Nothing,
        },
    };
    let used: Vec<usize> = (0..rules.len()).filter(|&rule| usable[rule]).collect();
    let mut numbering = Numbering::new(signature, false);
    let pairs = goal.pairs.iter().map(|pair| (&pair.lhs, &pair.rhs));
    let mut constraints: Vec<Constraint> =
        pairs.clone().map(|(s, t)| numbering.constraint(s, t, Role::Candidate)).collect();
    let mut numbers = vec![0; rules.len()];
    for &rule in &used {
        numbers[rule] = constraints.len();
        let role = if targets[rule] { Role::Candidate } else { Role::Usable };
        constraints.push(numbering.constraint(&rules[rule].lhs, &rules[rule].rhs, role));
    }
    if removes != Removes::AnyRule {
        let demands = (0..goal.pairs.len()).map(|pair| &goal.estimate(pair).demand);
        let demands = demands.chain(used.iter().map(|&rule| goal.theory.demand(rule)));
        for (constraint, demand) in constraints.iter_mut().zip(demands) {
            constraint.demand = translate(demand, &numbers, &mut numbering);
        }
    }
    if removes == Removes::MainRules && context.options.certifiable {
        // CeTA orients these rules below all arguments.
        constraints.iter_mut().for_each(|constraint| constraint.demand.everything = true);
    }
    let monotone =
        |f, i| hot.as_ref().map_or_else(|| signature[f].is_exposed(i), |hot| hot.contains(&(f, i)));
    let ordering = match solve(
        &numbering,
        numbering.query(template, constraints, monotone, &context.hints),
        context,
        budget,
    ) {
        Ok(ordering) => ordering,
        Err(attempt) => return attempt,
    };
    let is_seen = |s, t| !context.options.certifiable || cpf::is_seen_strict(&ordering, s, t);
    let mut pairs = strict(&ordering, signature, pairs);
    pairs.retain(|&pair| is_seen(&goal.pairs[pair].lhs, &goal.pairs[pair].rhs));
    let mut removed = Vec::new();
    if removes != Removes::NoRules && pairs.len() < goal.pairs.len() {
        let targets: Vec<usize> = used.into_iter().filter(|&rule| targets[rule]).collect();
        let decreasing =
            strict(&ordering, signature, targets.iter().map(|&rule| (&rules[rule].lhs, &rules[rule].rhs)));
        let decreasing = decreasing.into_iter().map(|number| targets[number]);
        removed.extend(decreasing.filter(|&rule| is_seen(&rules[rule].lhs, &rules[rule].rhs)));
        removed.extend((0..rules.len()).filter(|&rule| !usable[rule]));
        removed.sort_unstable();
    }
    let helps = !pairs.is_empty() || !removed.is_empty();
    Attempt::chain(
        &Goal::Obligations(goal.clone()),
        helps.then_some(Step::Reduce { ordering, pairs, rules: removed }),
    )
}

/// Removes rules with `templates` until none removes another.
pub fn remove_rules(
    goal: &Termination,
    templates: &[Template],
    context: &Context,
    budget: &Budget,
) -> Attempt {
    let (mut steps, mut goals, mut unsure) = (Vec::new(), vec![Goal::from(goal.clone())], false);
    'goals: while let [Goal::Termination(goal)] = &goals[..] {
        let (signature, sides) =
            (&*goal.signature, goal.system.rules().iter().map(|rule| (&rule.lhs, &rule.rhs)));
        let mut numbering = Numbering::new(signature, false);
        let constraints: Vec<Constraint> =
            sides.clone().map(|(s, t)| numbering.constraint(s, t, Role::Candidate)).collect();
        for &template in templates.iter().filter(|&&template| context.allows(kind(template))) {
            let query = numbering.query(
                template,
                constraints.clone(),
                |f, i| signature[f].is_exposed(i),
                &context.hints,
            );
            match solve(&numbering, query, context, &budget.share(2)) {
                Ok(ordering) => {
                    let rules = strict(&ordering, signature, sides.clone());
                    let step = (!rules.is_empty()).then_some(Step::RemoveRules { ordering, rules });
                    if let Some(Ok(rest)) = step.as_ref().map(|step| step.apply(&goals[0]))
                        && step.iter().all(|step| certifiable::admits(&goals[0], step, &rest, context))
                    {
                        steps.extend(step);
                        goals = rest;
                        continue 'goals;
                    }
                }
                Err(attempt) => unsure |= matches!(attempt, Attempt::OutOfTime),
            }
        }
        break;
    }
    if steps.is_empty() && unsure { Attempt::OutOfTime } else { Attempt::leaving(steps, goals) }
}
