//! The complementary branch: the states in which no equation applies.
//!
//! **A solution is dropped only if some clause surely matches in it, with a matcher under which the
//! condition cannot fail.** Maude would then have applied that equation, or another. To find such
//! solutions, a variable is split on whatever keeps a match in doubt; data have only their
//! constructors, so the cases can run out. This is how a function is shown to be total.

use std::rc::Rc;
use std::sync::Arc;

use super::builder::Builder;
use super::clauses::Clause;
use super::matching::Doubt;
use super::patterns::delay_subject;
use super::state::{Scope, State};
use super::variants::Variant;
use crate::kernel::Refusal;
use crate::program::Fragment;
use crate::term::{Sym, Term};

/// Bounds the splits for one pattern in one state: all of them, and on one branch those of flat terms.
const MAX_SPLITS: usize = 32;
const MAX_ELEMENTS: usize = 2;
/// Bounds the splits for one pattern with a flat term, in all states together.
const MAX_FLAT_SPLITS: usize = 24;

type States<'m> = Result<Vec<State<'m>>, Refusal>;

/// A pattern that is tried on a value. If it matches, the condition goes on at the fragment `next`.
struct Trial<'t> {
    variant: &'t Variant,
    scope: &'t Scope,
    value: &'t Term,
    next: usize,
    breadth: usize,
}

impl<'m> Builder<'m, '_> {
    /// States that between them have each solution of `states` in which none of `clauses` applies.
    pub fn complement(
        &mut self,
        f: Sym,
        clauses: &[Arc<Clause>],
        subject: &Term,
        mut states: Vec<State<'m>>,
        breadth: usize,
    ) -> States<'m> {
        let was_repeating = std::mem::replace(&mut self.is_repeating, true);
        // What the clauses leave of a flat term is still such a term.
        states.retain_mut(|state| !self.module.is_flat(f) || state.expose(subject, f, false).is_some());
        // Splitting a flat term is dear, and seldom tells anything unless the cases run out.
        let module = self.module;
        let is_wanted = |state: &State<'m>| {
            !module.is_flat(f)
                || !module.clauses(f).owise.is_empty()
                || !module.is_constructor(f) && state.has_data_below(subject, f)
        };
        for clause in clauses.iter().filter(|_| states.iter().any(is_wanted)).collect::<Vec<_>>() {
            let scope = Scope { clause: Some(clause.clone()), ..Scope::default() };
            let trial = Trial { variant: &clause.lhs, scope: &scope, value: subject, next: 0, breadth };
            states = self.failing(&trial, states)?;
        }
        self.is_repeating = was_repeating;
        Ok(states)
    }

    /// Where the cases would be too many, a state stays as it is.
    fn failing(&mut self, trial: &Trial<'_>, states: Vec<State<'m>>) -> States<'m> {
        let (mut left, mut failing) = (states.len(), Vec::new());
        let is_flat =
            trial.variant.term.subterms().filter_map(Term::root).any(|f| self.module.is_associative(f));
        let mut splits = MAX_FLAT_SPLITS;
        for state in states {
            left -= 1;
            splits = if is_flat { splits } else { MAX_SPLITS };
            let cases = self.split(trial, state.clone(), &mut splits, MAX_ELEMENTS)?;
            let is_idle = cases.len() > 1 && cases.iter().any(|case| case.adds_nothing_to(&state));
            if is_idle
                || cases.len() > 1 && failing.len() + cases.len() + left > trial.breadth.saturating_add(8)
            {
                failing.push(state);
            } else {
                failing.extend(cases);
            }
        }
        Ok(failing)
    }

    fn split(
        &mut self,
        trial: &Trial<'_>,
        mut state: State<'m>,
        splits: &mut usize,
        elements: usize,
    ) -> States<'m> {
        self.spend()?;
        let clause = trial.scope.clause.as_deref().ok_or(Refusal::Condition("a pattern has no clause"))?;
        // A variable that an earlier pattern has bound need not be the identity that this variant wants.
        let mut bound = trial.scope.values.clone();
        for (x, identity) in &trial.variant.identities {
            let is_sure = self.module.sorts.of_ground(identity)
                & !self.module.sorts.surely_below(clause.sorts[*x as usize])
                == 0;
            if !is_sure || bound.get(*x).is_some() || !self.module.has_two_sided_identities() {
                return Ok(vec![state]);
            }
            bound.bind(*x, identity.clone());
        }
        let found = state.matchers(&trial.variant.term, &clause.sorts, trial.value, &bound, 1);
        if let Some(mut values) = found.sure.into_iter().next() {
            if trial.next == 0 {
                delay_subject(&mut state, clause, trial.value, &mut values);
            }
            return self.failures(
                &Rc::new(Scope { values, ..trial.scope.clone() }),
                trial.next,
                state,
                trial.breadth,
            );
        }
        let is_flat = matches!(&found.doubt, Some(Doubt::Root(_, f, _)) if self.module.is_associative(*f));
        let is_endless = matches!(&found.doubt, Some(Doubt::Root(x, f, _)) if is_flat && (elements == 0 || !state.has_data_below(x, *f)));
        if *splits == 0 || is_endless {
            return Ok(vec![state]);
        }
        *splits -= 1;
        let cases = match found.doubt {
            None | Some(Doubt::Other) => return Ok(vec![state]),
            Some(Doubt::Root(x, f, at_end)) => Vec::from_iter(
                [
                    self.refined(&state, |it| it.expose(&x, f, at_end)),
                    self.refined(&state, |it| it.exclude(&x, f)),
                ]
                .into_iter()
                .flatten(),
            ),
            Some(Doubt::Sort(x, sort)) => {
                let sorts = self.module.sorts.surely_below(sort);
                [sorts, !sorts]
                    .into_iter()
                    .filter_map(|sorts| self.refined(&state, |it| it.restrict(&x, sorts)))
                    .collect()
            }
            Some(Doubt::Equal(a, b)) => {
                let equal = self.refined(&state, |it| it.equate(&a, &b));
                equal.into_iter().chain(self.differing(state, &a, &b)).collect()
            }
        };
        let mut failing = Vec::new();
        for case in cases {
            failing.extend(self.split(trial, case, splits, elements - usize::from(is_flat))?);
        }
        Ok(failing)
    }

    pub fn differing(&mut self, state: State<'m>, a: &Term, b: &Term) -> Vec<State<'m>> {
        state.distinguish(a, b).into_iter().filter_map(|state| self.consistent(state)).collect()
    }

    /// The states in which the condition fails, at the fragment `k` or a later one.
    fn failures(&mut self, scope: &Rc<Scope>, k: usize, state: State<'m>, breadth: usize) -> States<'m> {
        let (module, clause) =
            (self.module, scope.clause.as_deref().ok_or(Refusal::Condition("a condition has no clause"))?);
        let Some(fragment) = module.program.statements[clause.statement].condition.get(k) else {
            return Ok(Vec::new());
        };
        let mut failing = Vec::new();
        for (state, values) in self.operands(fragment, scope, state, breadth)? {
            let holds = match fragment {
                Fragment::Equal(..) => {
                    failing.extend(self.differing(state.clone(), &values[0], &values[1]));
                    self.refined(&state, |it| it.unify(&values[0], &values[1]))
                }
                Fragment::HasSort(_, sort) => {
                    failing.extend(
                        self.refined(&state, |it| it.restrict(&values[0], !module.sorts.surely_below(*sort))),
                    );
                    self.refined(&state, |it| it.restrict(&values[0], module.sorts.below(*sort)))
                }
                Fragment::Match { .. } => {
                    let trials = clause.patterns[k].iter().map(|variant| Trial {
                        variant,
                        scope,
                        value: &values[0],
                        next: k + 1,
                        breadth,
                    });
                    failing.extend(
                        trials
                            .into_iter()
                            .try_fold(vec![state], |states, trial| self.failing(&trial, states))?,
                    );
                    None
                }
            };
            if let Some(state) = holds {
                failing.extend(self.failures(scope, k + 1, state, breadth)?);
            }
        }
        Ok(failing)
    }
}
