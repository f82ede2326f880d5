//! The values that the variables of a pattern get.

use std::rc::Rc;

use super::builder::Builder;
use super::clauses::Clause;
use super::narrow::Match;
use super::sorts::Mask;
use super::state::{Scope, State, Status};
use super::variants::Variant;
use crate::kernel::Refusal;
use crate::term::{Subst, Term};

/// With more matchers than this, one branch stands for all.
const MAX_MATCHERS: usize = 8;

impl<'m> Builder<'m, '_> {
    /// Branches that between them have each way in which `variant`, a left side or else the pattern of
    /// a condition, matches `value`: the matchers themselves if they are all known, or else one branch
    /// in which the two are unified.
    pub fn matches(
        &mut self,
        variant: &Variant,
        scope: &Scope,
        value: &Term,
        state: &State<'m>,
        is_lhs: bool,
    ) -> Result<Vec<Match<'m>>, Refusal> {
        self.spend()?;
        let clause = scope.clause.as_deref().ok_or(Refusal::Condition("a pattern has no clause"))?;
        let found = state.matchers(&variant.term, &clause.sorts, value, &scope.values, MAX_MATCHERS);
        let matchers = match found.doubt {
            None => found.sure.into_iter().map(|values| (state.clone(), values)).collect(),
            Some(_) => {
                let (mut state, mut values) = (state.clone(), scope.values.clone());
                let pattern =
                    instantiate(&mut state, clause, &variant.term, Some(value), &mut values, is_lhs);
                let Some(f) =
                    value.root().filter(|&f| is_lhs && pattern.root() == Some(f) && !state.module.is_flat(f))
                else {
                    let unified = state.unify(&pattern, value).map(|()| (state, values));
                    return Ok(self.completed(
                        Vec::from_iter(unified),
                        variant,
                        scope,
                        is_lhs.then_some(value),
                    ));
                };
                // The arguments of a call are matched one by one, in either order if it is commutative.
                let orders = 1 + usize::from(state.module.program.signature[f].axioms.is_commutative());
                let unified = |order: usize| {
                    let mut state = state.clone();
                    let mut pairs =
                        pattern.args().iter().enumerate().map(|(i, arg)| (arg, &value.args()[i ^ order]));
                    pairs
                        .try_for_each(|(pattern, value)| state.unify(pattern, value))
                        .map(|()| (state, values.clone()))
                };
                (0..orders).filter_map(unified).collect()
            }
        };
        Ok(self.completed(matchers, variant, scope, is_lhs.then_some(value)))
    }

    /// Adds to each matcher what the variant says about identities, and what may be bound to the `subject`.
    fn completed(
        &mut self,
        matchers: Vec<(State<'m>, Subst)>,
        variant: &Variant,
        scope: &Scope,
        subject: Option<&Term>,
    ) -> Vec<Match<'m>> {
        let complete = |(mut state, mut values): (State<'m>, Subst)| {
            for (x, identity) in &variant.identities {
                match values.get(*x) {
                    Some(bound) => state.unify(bound, identity)?,
                    None => values.bind(*x, identity.clone()),
                }
            }
            variant
                .distinct
                .iter()
                .try_for_each(|(x, identity)| state.exclude_identity(values.get(*x)?, identity))?;
            if let Some((clause, subject)) = scope.clause.as_ref().zip(subject) {
                delay_subject(&mut state, clause, subject, &mut values);
            }
            self.consistent(state).map(|state| (state, Rc::new(Scope { values, ..scope.clone() })))
        };
        matchers.into_iter().filter_map(complete).collect()
    }
}

/// Lets each variable that may be bound to the `subject` itself stand for a call of it.
pub fn delay_subject(state: &mut State<'_>, clause: &Clause, subject: &Term, values: &mut Subst) {
    for &x in clause.subject.iter().filter(|x| !clause.parts.contains(x)) {
        let call = subject.with_args((0..subject.args().len() as u32).map(Term::var).collect());
        let scope = Scope { values: (0..).zip(subject.args().iter().cloned()).collect(), ..Scope::default() };
        values.bind(
            x,
            state.declare(
                state.kind(subject),
                state.sorts(subject),
                Status::Delayed(Some((call, Rc::new(scope)))),
            ),
        );
    }
}

/// The pattern as a value, with a new variable for each of its own. What stands against a delayed
/// `value`, or at a position that is never evaluated, is delayed too.
fn instantiate(
    state: &mut State<'_>,
    clause: &Clause,
    pattern: &Term,
    value: Option<&Term>,
    values: &mut Subst,
    is_lhs: bool,
) -> Term {
    let module = state.module;
    let mut declare = |state: &mut State<'_>, x: u32, status: Status| {
        let sort = clause.sorts[x as usize];
        if values.get(x).is_none() {
            values.bind(x, state.declare(module.program.sorts.kinds[sort], module.sorts.below(sort), status));
        }
        values.apply(&Term::var(x))
    };
    let Some(f) = pattern.root() else {
        let x = pattern.var_bound() - 1;
        let status =
            if is_lhs && clause.parts.contains(&x) { Status::Part(clause.root) } else { Status::Evaluated };
        return declare(state, x, status);
    };
    let opposite = value.filter(|value| value.root() == Some(f) && !module.is_loose(f)).map(Term::args);
    let mut args = Vec::new();
    for (i, arg) in pattern.args().iter().enumerate() {
        let delayed = opposite.map(|args| &args[i]).filter(|arg| state.is_delayed(arg));
        args.push(match (delayed, arg.as_var()) {
            (Some(delayed), Some(x)) if values.get(x).is_none() => {
                values.bind(x, delayed.clone());
                delayed.clone()
            }
            (None, _) if module.is_active(f, i) => instantiate(state, clause, arg, None, values, is_lhs),
            _ => {
                for x in arg.vars().into_iter().filter(|&x| values.get(x).is_none()).collect::<Vec<_>>() {
                    let sort = clause.sorts[x as usize];
                    values.bind(
                        x,
                        state.declare(
                            module.program.sorts.kinds[sort],
                            module.sorts.below(sort),
                            Status::Delayed(None),
                        ),
                    );
                }
                state.declare(module.argument_kind(f, i), Mask::MAX, Status::Delayed(None))
            }
        });
    }
    Term::app(f, args)
}
