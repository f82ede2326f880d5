//! What is known about some innermost evaluations at once, and the case analyses on it.
//!
//! **A solution of a state gives each variable a normal form. All terms of the state but its calls are
//! then normal, each call has an innermost derivation to its value, and the sizes satisfy the bounds.**
//! The *weight* of such a derivation is 1, plus the weights of those in the right side of its first
//! rule. That of a solution is the sum over its derivations. These may use the rules that orderings have
//! removed too, so a lemma speaks of the functions as they were written.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::sizes::{Bound, Scale};
use crate::kernel::linear::Linear;
use crate::kernel::obligations::Obligations;
use crate::kernel::{Refusal, require};
use crate::term::{Subst, Term, Unifier, Var};

/// Bounds each term as a tree, and the number of evaluations, normal forms and bounds together.
const MAX_TERM_SIZE: usize = 500;
const MAX_PARTS: usize = 500;

/// `call↓ = value`. The arguments of the call are normal forms.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evaluation {
    pub call: Term,
    pub value: Term,
}

/// The claim that no normal forms satisfy all this.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lemma {
    pub evaluations: Vec<Evaluation>,
    /// Further terms that are normal.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub normal: Vec<Term>,
    pub bounds: Vec<Bound>,
}

impl Lemma {
    fn evaluated(&self) -> impl Iterator<Item = &Term> {
        self.evaluations.iter().flat_map(|it| [&it.call, &it.value])
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.evaluated().chain(&self.normal).chain(self.bounds.iter().flat_map(Bound::terms))
    }

    /// What it costs to take an instance.
    pub(super) fn extent(&self) -> usize {
        let variables = self.terms().map(Term::var_bound).max().unwrap_or(0);
        extent(self.evaluated().chain(&self.normal), &self.bounds, variables)
    }

    /// Whether each call has a root, and matching the evaluations binds all variables.
    pub fn is_closed(&self) -> bool {
        let bound: FxHashSet<Var> = self.evaluated().flat_map(Term::vars).collect();
        self.evaluations.iter().all(|it| !it.call.is_var())
            && self.terms().flat_map(Term::vars).all(|x| bound.contains(&x))
    }
}

/// A substitution is a vector, so the numbers of the variables count too.
fn extent<'t>(
    terms: impl Iterator<Item = &'t Term>,
    bounds: impl IntoIterator<Item = &'t Bound>,
    variables: Var,
) -> usize {
    let summand = |(_, factors): &(i32, Vec<Term>)| 4 + factors.iter().map(Term::size).sum::<usize>();
    let bound = |bound: &Bound| 4 + bound.0.iter().map(summand).sum::<usize>();
    terms.map(Term::size).chain(bounds.into_iter().map(bound)).sum::<usize>() + variables as usize
}

/// A stretch of a chain.
#[derive(Clone, Debug)]
pub struct Stretch {
    /// Its first call, and its last. Their arguments are normal forms.
    pub from: Term,
    pub to: Term,
    /// The obligation that comes next, whose left side matches the last call.
    pub next: usize,
}

#[derive(Clone, Debug)]
pub struct State {
    pub evaluations: Vec<Evaluation>,
    pub normal: Vec<Term>,
    /// Each with whether it holds or fails.
    pub bounds: Vec<(Bound, bool)>,
    /// `None` in the proof of a lemma.
    pub stretch: Option<Stretch>,
    /// Whether the state weighs less than the root of its tree, or that is no lemma's.
    is_lighter: bool,
    /// No variable from this one on is in use.
    fresh: Var,
}

impl State {
    pub fn of_lemma(lemma: &Lemma) -> State {
        State {
            evaluations: lemma.evaluations.clone(),
            normal: lemma.normal.clone(),
            bounds: lemma.bounds.iter().map(|bound| (bound.clone(), true)).collect(),
            stretch: None,
            is_lighter: false,
            fresh: lemma.terms().map(Term::var_bound).max().unwrap_or(0),
        }
    }

    /// The empty stretch before an obligation.
    pub fn before(goal: &Obligations, pair: usize) -> State {
        let call = &goal.pairs[pair].lhs;
        let stretch = Some(Stretch { from: call.clone(), to: call.clone(), next: pair });
        State { stretch, is_lighter: true, fresh: call.var_bound(), ..State::of_lemma(&Lemma::default()) }
    }

    /// The terms that are known to be normal, with all their subterms.
    pub fn normal_forms(&self) -> impl Iterator<Item = &Term> {
        let ends = self.stretch.iter().flat_map(|it| [&it.from, &it.to]);
        let calls = self.evaluations.iter().map(|it| &it.call).chain(ends);
        calls.flat_map(Term::args).chain(self.evaluations.iter().map(|it| &it.value)).chain(&self.normal)
    }

    /// What it costs to copy the state, or to take an instance.
    pub(super) fn extent(&self) -> usize {
        let ends = self.stretch.iter().flat_map(|it| [&it.from, &it.to]);
        let evaluated = self.evaluations.iter().flat_map(|it| [&it.call, &it.value]);
        extent(
            evaluated.chain(&self.normal).chain(ends),
            self.bounds.iter().map(|(bound, _)| bound),
            self.fresh,
        )
    }

    /// The instance in which `s` equals `t`, unless none has a solution.
    fn equate(&self, goal: &Obligations, s: &Term, t: &Term) -> Result<Option<State>, Refusal> {
        let Some(subst) = Unifier::of(s, t, 0).map(Unifier::into_subst) else { return Ok(None) };
        let mut state = self.clone();
        let mut too_large = state.evaluations.len() + state.normal.len() + state.bounds.len() > MAX_PARTS;
        let evaluated = state.evaluations.iter_mut().flat_map(|it| [&mut it.call, &mut it.value]);
        let sized = state.bounds.iter_mut().flat_map(|(bound, _)| &mut bound.0).flat_map(|(_, terms)| terms);
        let ends = state.stretch.iter_mut().flat_map(|it| [&mut it.from, &mut it.to]);
        for term in evaluated.chain(&mut state.normal).chain(sized).chain(ends) {
            *term = subst.apply(term);
            too_large |= term.size() > MAX_TERM_SIZE;
        }
        if too_large {
            return Err(Refusal::TooLarge("a state"));
        }
        let may_be_solved = state.normal_forms().all(|term| goal.theory.may_be_evaluated(term));
        Ok(may_be_solved.then_some(state))
    }

    /// Both sides of a rule or an obligation, over new variables. On the right each call has become
    /// an evaluation of the state, arguments first, and a variable for its value.
    fn admit(&mut self, goal: &Obligations, lhs: &Term, rhs: &Term) -> Result<(Term, Term), Refusal> {
        require(rhs.var_bound() <= lhs.var_bound(), "a variable is on the right only")?;
        if lhs.size().max(rhs.size()) > MAX_TERM_SIZE {
            return Err(Refusal::TooLarge("a term"));
        }
        let (lhs, rhs) = (lhs.shift(self.fresh), rhs.shift(self.fresh));
        self.fresh = self.fresh.max(lhs.var_bound());
        let value = self.value(goal, &lhs, &rhs);
        Ok((lhs, value))
    }

    fn value(&mut self, goal: &Obligations, lhs: &Term, term: &Term) -> Term {
        if lhs.args().iter().any(|arg| arg.contains(term)) {
            return term.clone();
        }
        let call = term.map_args(|arg| self.value(goal, lhs, arg));
        if !call.root().is_some_and(|f| goal.theory.is_defined(f)) {
            return call;
        }
        let value = Term::fresh(&mut self.fresh);
        self.evaluations.push(Evaluation { call, value: value.clone() });
        value
    }

    fn without(&self, evaluation: usize) -> Result<(State, Evaluation), Refusal> {
        require(evaluation < self.evaluations.len(), "no such evaluation")?;
        let mut rest = self.clone();
        let taken = rest.evaluations.remove(evaluation);
        let known = taken.call.args().iter().chain([&taken.value]);
        for term in known.filter(|term| !term.is_ground() || !term.args().is_empty()) {
            if !rest.normal.contains(term) {
                rest.normal.push(term.clone());
            }
        }
        Ok((rest, taken))
    }

    /// A derivation starts with a rule at the root, or else the call is its own value. Either way the
    /// solution is one of a child, where it weighs 1 less.
    pub fn unfold(&self, goal: &Obligations, evaluation: usize) -> Result<Vec<State>, Refusal> {
        let (mut rest, Evaluation { call, value }) = self.without(evaluation)?;
        rest.is_lighter = true;
        let mut children = Vec::new();
        let root = call.root().ok_or(Refusal::Condition("a call is a variable"))?;
        let system = goal.theory.blockers();
        for rule in system.rules_of(root).iter().map(|&rule| &system.rules()[rule]) {
            let mut child = rest.clone();
            let (lhs, result) = child.admit(goal, &rule.lhs, &rule.rhs)?;
            // Any symbol serves to unify two pairs of terms at once.
            let both = |call: &Term, value: &Term| Term::app(root, vec![call.clone(), value.clone()]);
            children.extend(child.equate(goal, &both(&call, &value), &both(&lhs, &result))?);
        }
        rest.normal.push(call.clone());
        children.extend(rest.equate(goal, &value, &call)?);
        Ok(children)
    }

    /// Where a call has only one normal form, two evaluations of it have the same value.
    pub fn merge(&self, goal: &Obligations, kept: usize, dropped: usize) -> Result<Vec<State>, Refusal> {
        let (rest, Evaluation { call, value }) = self.without(dropped)?;
        let other = self.evaluations.get(kept).filter(|other| other.call == call);
        let other = other.ok_or(Refusal::Condition("the calls differ"))?;
        Ok(rest.equate(goal, &other.value, &value)?.into_iter().collect())
    }

    /// The chain goes on: the arguments of the next right side are evaluated, and some obligation matches
    /// the call on their values.
    pub fn follow(&self, goal: &Obligations) -> Result<Vec<State>, Refusal> {
        let Stretch { from, to, next } =
            self.stretch.as_ref().ok_or(Refusal::Condition("a lemma has no chain"))?;
        let mut state = self.clone();
        let (lhs, call) = state.admit(goal, &goal.pairs[*next].lhs, &goal.pairs[*next].rhs)?;
        state.normal.extend(to.args().iter().cloned());
        state.stretch = Some(Stretch { from: from.clone(), to: call, next: *next });
        let Some(state) = state.equate(goal, to, &lhs)? else { return Ok(Vec::new()) };
        let mut children = Vec::new();
        for &after in &goal.graph()[*next] {
            let (mut child, pattern) = (state.clone(), goal.pairs[after].lhs.shift(state.fresh));
            child.fresh = child.fresh.max(pattern.var_bound());
            let Some(stretch) = &mut child.stretch else { continue };
            stretch.next = after;
            let call = stretch.to.clone();
            children.extend(child.equate(goal, &call, &pattern)?);
        }
        Ok(children)
    }

    /// The instance of `lemma` whose evaluations are these, if the state knows its terms to be normal.
    pub fn instance(&self, lemma: &Lemma, evaluations: &[usize]) -> Option<Subst> {
        let mut subst = Subst::default();
        let distinct = || evaluations.iter().enumerate().all(|(k, it)| !evaluations[..k].contains(it));
        let matches = |(pattern, &number): (&Evaluation, &usize)| {
            self.evaluations.get(number).is_some_and(|it| {
                subst.extend_match(&pattern.call, &it.call) && subst.extend_match(&pattern.value, &it.value)
            })
        };
        let fits = evaluations.len() == lemma.evaluations.len()
            && lemma.evaluations.iter().zip(evaluations).all(matches)
            && distinct();
        let is_normal = |term: Term| self.normal_forms().any(|known| known.contains(&term));
        (fits && lemma.normal.iter().all(|term| is_normal(subst.apply(term)))).then_some(subst)
    }

    /// Some bound of the lemma's instance fails, and there is a child for each that can be the first.
    /// Otherwise a part of the solution would solve the lemma, and weigh less than the root.
    pub fn apply(&self, lemma: &Lemma, evaluations: &[usize]) -> Result<Vec<State>, Refusal> {
        require(self.is_lighter, "a lemma is used before an evaluation is unfolded")?;
        let subst = self.instance(lemma, evaluations).ok_or(Refusal::Condition("the lemma does not fit"))?;
        if self.bounds.len() + lemma.bounds.len() > MAX_PARTS {
            return Err(Refusal::TooLarge("a state"));
        }
        let (mut holding, mut children) = (self.clone(), Vec::new());
        for bound in lemma.bounds.iter().map(|bound| bound.map(|term| subst.apply(term))) {
            let mut child = holding.clone();
            child.bounds.push((bound.clone(), false));
            children.push(child);
            holding.bounds.push((bound, true));
        }
        Ok(children)
    }

    /// The bounds in their order, and then that the unknowns of `scale` are natural numbers.
    pub fn constraints(&self, scale: &mut Scale<'_>) -> Result<Vec<Linear>, Refusal> {
        let mut constraints = Vec::new();
        for (bound, holds) in &self.bounds {
            let sum = scale.sum(bound)?;
            constraints.push(if *holds { sum } else { sum.negation() }.tightened());
        }
        constraints.extend(scale.naturals());
        Ok(constraints)
    }
}
