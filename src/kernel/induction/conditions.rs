//! Conditional rules under the innermost and local strategies.
//!
//! A condition `s →* t` holds at any reduct of `s`. It is *complete* if that reduct is always
//! evaluated, and then gives the conjunct `s↓ = t`. Any other gives `s ↠ t`, and binds its variables
//! to terms that may still be rewritten. No list is irregular here, so marks play no part.
//!
//! # The rules of the obligations
//!
//! Estimates and chains know no conditions. They get the [`stages`] of the rules instead, whose
//! U-symbols evaluate the condition and freeze the variables that are not evaluated. An incomplete
//! condition is first turned into `any#(s)↓ = got#(t)`, by the rule `any#(x) → got#(x)`. The argument
//! of `any#` is active but not eager, so a chain may stop at any reduct, and `got#` freezes it.
//!
//! **Each step is then a piece of a chain**: the stages of its rule, with the derivations of its
//! conditions between them. A rule that fails takes no step at all. So an evaluated term may match
//! the first stage of a conditional rule, and only the other rules say what is evaluated. The
//! obligations keep the feature of conditions for that reason.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::kernel::conditional::{Carry, stages};
use crate::kernel::theory::{Chains, Theory};
use crate::rewrite::{Condition, Rule, System};
use crate::term::{Evaluation, Signature, Sym, Symbol, Term, Var};

/// What holds whenever a rule is tried.
#[derive(Default)]
pub struct Plan {
    /// For each condition, whether it is complete.
    pub complete: Vec<bool>,
    /// The variables that are bound to evaluated terms.
    pub evaluated: FxHashSet<Var>,
}

/// What the trees know about the conditions of a system. Empty if it has none.
#[derive(Default)]
pub struct Plans {
    pub rules: Vec<Plan>,
    /// `any#` and `got#`, if some condition is incomplete.
    halting: Option<(Sym, Sym)>,
    /// Whether a variable may be bound to a term whose list has passed a 0 and is not done. Its list
    /// then starts again, so it may diverge although the condition's own evaluation does not.
    pub restarts: bool,
}

impl Plans {
    /// The plans of the `live` rules, and the theory of their stages. `tried` has all rules that the
    /// strategy tries.
    pub fn new(tried: &Theory, live: &System) -> (Plans, Theory) {
        let mut plans = Plans { rules: plans(tried, live), ..Plans::default() };
        let (mut signature, mut halt) = (Signature::clone(&tried.signature), None);
        if plans.rules.iter().any(|plan| plan.complete.contains(&false)) {
            let any = signature.add(Symbol::derived("any#", 1, Evaluation::List(vec![0, 1, 0])));
            let got = signature.add(Symbol::derived("got#", 1, Evaluation::Map(Vec::new())));
            halt = Some(Rule::new(&signature.generic(any, &mut 0), &signature.generic(got, &mut 0)));
            plans.halting = Some((any, got));
            plans.restarts = tried
                .signature
                .symbols()
                .any(|(f, symbol)| (0..symbol.arity).any(|i| symbol.is_active(i) && !tried.is_eager(f, i)));
        }
        let completed = |(rule, plan): (&Rule, &Plan)| {
            let conditions = rule.conditions.iter().zip(&plan.complete);
            let conditions = conditions.map(|(it, &complete)| plans.completed(&it.lhs, &it.rhs, complete));
            Rule { conditions: conditions.collect(), ..rule.clone() }
        };
        let rules: Vec<Rule> = live.rules().iter().zip(&plans.rules).map(completed).collect();
        let is_active = |rule: usize, x| plans.rules[rule].evaluated.contains(&x);
        let stages = stages(&mut signature, &rules, Carry::Needed, is_active);
        let blockers = tried.system.rules().iter().chain(stages.iter().flat_map(|own| &own[1..]));
        let blockers = blockers.chain(&halt).cloned().collect();
        let mut seen = FxHashSet::default();
        let system =
            stages.iter().flatten().chain(&halt).filter(|rule| seen.insert(*rule)).cloned().collect();
        (plans, Theory::new(Arc::new(signature), Arc::new(system), Chains::Evaluated(Arc::new(blockers))))
    }

    /// A complete evaluation that a chain can take whenever `from` rewrites to `to`.
    pub fn completed(&self, from: &Term, to: &Term, complete: bool) -> Condition {
        match self.halting.filter(|_| !complete) {
            Some((any, got)) => {
                Condition { lhs: Term::app(any, vec![from.clone()]), rhs: Term::app(got, vec![to.clone()]) }
            }
            None => Condition { lhs: from.clone(), rhs: to.clone() },
        }
    }
}

/// Call a defined symbol *prompt* if each of its calls is evaluated as soon as it has a constructor at
/// its root. That holds of a set of symbols if each of their right sides is evaluated or calls one
/// of them, by induction on the derivation with those of its conditions. This takes the greatest.
fn plans(tried: &Theory, live: &System) -> Vec<Plan> {
    let mut prompt: Vec<bool> = tried.signature.symbols().map(|(f, _)| tried.is_defined(f)).collect();
    loop {
        let plans: Vec<Plan> = live.rules().iter().map(|rule| plan(tried, &prompt, rule)).collect();
        let mut changed = false;
        for (rule, plan) in live.rules().iter().zip(&plans) {
            let keeps =
                is_evaluated(tried, plan, &rule.rhs) || rule.rhs.root().is_some_and(|g| prompt[g.index()]);
            if let Some(f) = rule.lhs.root().filter(|_| !keeps) {
                changed |= std::mem::take(&mut prompt[f.index()]);
            }
        }
        if !changed {
            return plans;
        }
    }
}

/// A condition is complete if one of its sides is evaluated as it stands, or if a prompt call must
/// reach a constructor.
fn plan(tried: &Theory, prompt: &[bool], rule: &Rule) -> Plan {
    let evaluated = tried.eager_subterms(&rule.lhs).into_iter().filter_map(Term::as_var).collect();
    let mut plan = Plan { complete: Vec::new(), evaluated };
    for (k, Condition { lhs, rhs }) in rule.conditions.iter().enumerate() {
        let complete = is_evaluated(tried, &plan, lhs)
            || is_evaluated(tried, &plan, rhs)
            || lhs.root().zip(rhs.root()).is_some_and(|(f, c)| prompt[f.index()] && !tried.is_defined(c));
        if complete {
            let bound = rule.bound_before(k);
            let active = tried.active_subterms([rhs]).into_iter().filter_map(Term::as_var);
            plan.evaluated.extend(active.filter(|&x| x >= bound));
        }
        plan.complete.push(complete);
    }
    plan
}

/// Whether the active part of `term` has only constructors and evaluated variables.
fn is_evaluated(tried: &Theory, plan: &Plan, term: &Term) -> bool {
    tried.active_subterms([term]).into_iter().all(|part| match part.root() {
        Some(f) => !tried.is_defined(f),
        None => part.as_var().is_some_and(|x| plan.evaluated.contains(&x)),
    })
}
