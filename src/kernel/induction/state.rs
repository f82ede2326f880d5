//! The states of proof trees, and where the trees start.

use std::sync::Arc;

use super::conditions::Plans;
use super::{Formula, Run, Shape};
use crate::kernel::theory::{Chains, Theory};
use crate::kernel::{Refusal, Termination, require};
use crate::rewrite::{Rule, Strategy, System};
use crate::term::{Subst, Sym, Term};

/// A node of a proof tree. It stands for the instances of its term that solve its formula. The
/// paper's third component C is the obligations of the moves on the way here.
#[derive(Clone, Debug)]
pub struct State {
    /// The tree's reference term, under the substitutions on the way here.
    pub reference: Term,
    pub run: Run,
    pub formula: Formula,
}

impl State {
    pub fn term(&self) -> &Term {
        &self.run.term
    }

    pub(super) fn instantiate(&self, subst: &Subst) -> State {
        State {
            reference: subst.apply(&self.reference),
            run: self.run.instantiate(subst),
            formula: self.formula.instantiate(subst),
        }
    }
}

/// The inference rules for one termination goal.
pub struct Induction {
    pub goal: Termination,
    /// The goal's rules that the strategy can ever apply.
    pub system: Arc<System>,
    /// Holds those rules, or if some have conditions, their stages.
    pub theory: Theory,
    pub(super) plans: Plans,
}

impl Induction {
    /// Only the outermost rules keep track of variables that may stand for anything, so only they
    /// allow a variable on the right only.
    pub fn new(goal: &Termination) -> Result<Induction, Refusal> {
        let Termination { signature, system, strategy, .. } = goal;
        require(
            system.rules().iter().all(|rule| !rule.lhs.is_var()),
            "a rule has a variable as its left side",
        )?;
        let conditional = system.has_conditions();
        let theory = match strategy {
            Strategy::Outermost => {
                require(!conditional, "the outermost trees do not cover conditions")?;
                require(!signature.has_axioms(), "the outermost trees do not cover axioms")?;
                Theory::new(signature.clone(), system.clone(), Chains::Arbitrary)
            }
            Strategy::Innermost | Strategy::Local => {
                let tried = |rule: &Rule| rule.lhs.root().is_some_and(|f| signature[f].list().contains(&0));
                let tried = Arc::new(system.filter(|rule| tried(&system.rules()[rule])));
                let chains = Chains::Evaluated(tried.clone());
                let all = Theory::new(signature.clone(), tried.clone(), chains.clone());
                all.require_flat_order()?;
                let live = tried.filter(|rule| all.may_start(&tried.rules()[rule].lhs));
                require(live.is_standard(), "a rule has a variable on the right only")?;
                if conditional {
                    require(!all.irregular, "the trees do not cover conditions under irregular lists")?;
                    let (plans, theory) = Plans::new(&all, &live);
                    return Ok(Induction { goal: goal.clone(), system: Arc::new(live), theory, plans });
                }
                Theory::new(signature.clone(), Arc::new(live), chains)
            }
            _ => {
                return Err(Refusal::Condition(
                    "induction needs the innermost, the outermost or a local strategy",
                ));
            }
        };
        Ok(Induction { goal: goal.clone(), system: theory.system.clone(), theory, plans: Plans::default() })
    }

    pub fn strategy(&self) -> Strategy {
        self.goal.strategy
    }

    pub fn has_conditions(&self) -> bool {
        !self.plans.rules.is_empty()
    }

    /// The roots of the trees, one for each defined symbol, in the order of the signature.
    pub fn references(&self) -> impl Iterator<Item = State> {
        let defined = self.goal.signature.symbols().filter(|(f, _)| self.theory.is_defined(*f));
        defined.map(|(f, _)| self.reference(f))
    }

    fn reference(&self, f: Sym) -> State {
        let mut formula = Formula::default();
        let term = self.theory.signature.generic(f, &mut formula.next);
        let mut shapes = vec![Shape::Unknown; term.args().len()];
        for (i, arg) in term.args().iter().enumerate() {
            if self.strategy() == Strategy::Outermost {
                formula.hereditary.push(arg.clone());
            } else if self.theory.is_eager(f, i) {
                formula.evaluated.push(arg.clone());
                shapes[i] = Shape::Evaluated;
            }
        }
        State { reference: term.clone(), run: Run::new(term, Shape::Fresh(shapes.into())), formula }
    }
}
