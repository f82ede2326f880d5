//! Conditions that never hold.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::model::Model;
use crate::kernel::theory::{Chains, Theory};
use crate::kernel::{Refusal, Termination, require};
use crate::rewrite::{Condition, Strategy};
use crate::term::{Evaluation, Signature, Symbol, Term};

/// How many levels of two terms the root-symbol test compares.
const LOOK_AHEAD: usize = 4;

/// Conditions that cannot hold, and why.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Infeasibility {
    /// Rules, each with the number of a condition that fails whenever those before it hold.
    pub conditions: Vec<(usize, usize)>,
    /// Without a model, each of them fails by [`Caps`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub model: Option<Model>,
}

/// Estimates of rewriting by the rules without their conditions, which allow every step and more.
///
/// Each occurrence of a variable may become anything. Narrowing would not do here: it takes `f(x, x)`
/// never to reach `f(a, b)`, yet under `d → a`, `d → b` the two copies of `d` part ways.
pub struct Caps(Theory);

impl Caps {
    pub fn new(goal: &Termination) -> Result<Caps, Refusal> {
        let rules = goal.system.rules();
        require(rules.iter().all(|rule| !rule.lhs.is_var()), "a rule has a variable as its left side")?;
        let system = Arc::new(goal.system.without_conditions());
        let theory = Theory::new(goal.signature.clone(), system, Chains::Arbitrary);
        theory.require_even().map(|()| Caps(theory))
    }

    /// Whether no instance of the condition holds.
    pub fn refutes(&self, Condition { lhs, rhs }: &Condition) -> bool {
        let mut known = self.0.knowledge(lhs, rhs);
        let cap = self.0.estimate(lhs, &mut known).cap;
        self.0.unifier(&cap, rhs, 0).is_none() || !self.0.may_reach(lhs, rhs, LOOK_AHEAD)
    }
}

/// Cuts each named rule off after its infeasible condition, whose pattern becomes a new constant, as
/// does the right side. The rule stays, since it still evaluates its conditions up to that one.
///
/// No old term reaches the constant. So on old terms the same conditions are tried with the same
/// outcome, and the same steps are taken. A variable that nothing binds could bring the constant in.
/// That only adds steps, which is harmless unless steps block others.
pub fn cut(goal: &Termination, claim: &Infeasibility) -> Result<Termination, Refusal> {
    let mut rules = goal.system.rules().to_vec();
    let is_monotone = matches!(goal.strategy, Strategy::Full | Strategy::ContextSensitive);
    require(
        is_monotone || rules.iter().all(|rule| rule.binds_its_variables()),
        "a rule uses a variable that nothing has bound",
    )?;
    let caps = match &claim.model {
        Some(model) => model.check(&goal.signature, &rules).map(|()| None)?,
        None => Some(Caps::new(goal)?),
    };
    let mut signature = Signature::clone(&goal.signature);
    let never = Term::app(signature.add(Symbol::derived("never#", 0, Evaluation::Default)), Vec::new());
    for &(number, last) in &claim.conditions {
        let tried = goal.system.rules().get(number).and_then(|rule| rule.conditions.get(..=last));
        let tried = tried.ok_or(Refusal::Condition("no such rule or condition"))?;
        let by_model = claim.model.as_ref().map_or(Ok(false), |model| model.refutes(tried))?;
        let by_caps = caps.as_ref().is_some_and(|caps| caps.refutes(&tried[last]));
        require(by_model || by_caps, "the condition is not seen to be infeasible")?;
        let rule = &mut rules[number];
        rule.conditions = tried.to_vec();
        (rule.conditions[last].rhs, rule.rhs) = (never.clone(), never.clone());
    }
    Ok(Termination { signature: Arc::new(signature), ..goal.with_system(rules.into_iter().collect()) })
}
