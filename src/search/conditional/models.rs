//! Finite models from the solver, for conditions that never hold and obligations that never recur.

use rangifer_encodings::{Answer, Reachability};

use super::open_conditions;
use crate::kernel::conditional::{Infeasibility, Model};
use crate::kernel::obligations::Obligations;
use crate::kernel::{Goal, Step, Termination};
use crate::rewrite::{Condition, Rule};
use crate::search::attempt::Attempt;
use crate::search::budget::Budget;
use crate::search::context::Context;
use crate::search::query::Numbering;
use crate::term::{Signature, Sym, Term};

/// Beyond these, the rules have too many instances for a model to be found.
const MAX_VALUES: usize = 7;
const MAX_SYMBOLS: usize = 2_000;

/// The steps that `propose` makes of the smallest model of `rules` that refutes one of the `goals`.
fn search(
    signature: &Signature,
    rules: &[Rule],
    goals: &[&[Condition]],
    (context, budget): (&Context, &Budget),
    propose: impl FnOnce(Model) -> Attempt,
) -> Attempt {
    if goals.is_empty() || rules.iter().flat_map(Rule::terms).map(Term::size).sum::<usize>() > MAX_SYMBOLS {
        return Attempt::Nothing;
    }
    let mut numbering = Numbering::new(signature, false);
    let mut atom = |s: &Term, t: &Term| (numbering.node(s), numbering.node(t));
    let mut query = Reachability::default();
    for rule in rules {
        let premises = rule.conditions.iter().map(|it| atom(&it.lhs, &it.rhs)).collect();
        query.rules.push((premises, atom(&rule.lhs, &rule.rhs)));
    }
    query.goals = goals.iter().map(|goal| goal.iter().map(|it| atom(&it.lhs, &it.rhs)).collect()).collect();
    for (f, symbol) in signature.symbols() {
        let at = |s: &Term, t: &Term| Term::app(f, vec![s.clone(), t.clone()]);
        let [x, y, z] = &[0, 1, 2].map(Term::var);
        query.equations.extend(symbol.axioms.is_commutative().then(|| atom(&at(x, y), &at(y, x))));
        let regrouped = || atom(&at(&at(x, y), z), &at(x, &at(y, z)));
        query.equations.extend(symbol.axioms.is_associative().then(regrouped));
    }
    let active = |&f: &Sym| (0..signature[f].arity).map(|i| signature[f].is_exposed(i)).collect();
    query.symbols = numbering.symbols.iter().map(active).collect();
    query.graph = numbering.graph;
    for size in 2..=MAX_VALUES {
        match context.solver.refute(Reachability { size, ..query.clone() }, &|| budget.is_spent()) {
            Answer::Satisfiable(found) => {
                let operations = numbering.symbols.into_iter().zip(found.operations).collect();
                return propose(Model { reaches: found.reaches, operations });
            }
            Answer::Unsatisfiable => {}
            Answer::Unknown if budget.is_spent() => return Attempt::OutOfTime,
            Answer::Unknown => break,
        }
    }
    Attempt::Nothing
}

/// A model in which some rule never applies, and the first condition of each rule that fails in it.
pub fn infeasible(goal: &Termination, context: &Context, budget: &Budget) -> Attempt {
    let rules = goal.system.rules();
    let open = rules.iter().map(|rule| &rule.conditions[..open_conditions(goal, rule)]);
    let goals: Vec<&[Condition]> = open.clone().filter(|conditions| !conditions.is_empty()).collect();
    search(&goal.signature, rules, &goals, (context, budget), |model| {
        let first = |(number, open): (usize, &[Condition])| {
            Some((number, (0..open.len()).find(|&k| model.refutes(&open[..=k]) == Ok(true))?))
        };
        let conditions: Vec<_> = open.enumerate().filter_map(first).collect();
        let claim = (!conditions.is_empty()).then_some(Infeasibility { conditions, model: Some(model) });
        Attempt::chain(&goal.clone().into(), claim.map(Step::Infeasible))
    })
}

/// Some of the `obligations` of `goal` that cannot recur: by listing their calls, or else in a model.
pub fn transient(goal: &Goal, obligations: &Obligations, context: &Context, budget: &Budget) -> Attempt {
    if let found @ Attempt::Steps(..) = super::exhaust(goal, obligations, budget) {
        return found;
    }
    let recurrences: Vec<_> = (0..obligations.pairs.len()).map(|pair| obligations.recurrence(pair)).collect();
    let goals: Vec<&[Condition]> = recurrences.chunks(1).collect();
    search(&obligations.theory.signature, &obligations.as_rules(), &goals, (context, budget), |model| {
        let pairs: Vec<usize> =
            (0..goals.len()).filter(|&pair| model.refutes(goals[pair]) == Ok(true)).collect();
        Attempt::chain(goal, (!pairs.is_empty()).then_some(Step::Transient { model, pairs }))
    })
}
