//! Narrow: a call goes along its list, and at each 0 any equation may apply with any matcher.
//!
//! **Each clause that matches in a solution gives a branch with that solution.** The only order is that
//! of `owise`: those equations, the rest of the list and the stuck call get the states in which no other
//! equation applies, as [`super::complement`] finds them.

use std::rc::Rc;
use std::sync::Arc;

use super::builder::{Builder, Outcomes};
use super::clauses::Clause;
use super::evaluate::{is_shared, share};
use super::hypothesis::Class;
use super::measures::Measure;
use super::obstacle::Obstacle;
use super::state::{Scope, State, Status};
use super::variants::Variant;
use crate::kernel::Refusal;
use crate::program::Fragment;
use crate::term::{Subst, Sym, Term};

/// Bounds the calls that are narrowed inside one another.
const MAX_DEPTH: usize = 64;

/// A state, with the values of a clause's variables in it.
pub type Match<'m> = (State<'m>, Rc<Scope>);

impl<'m> Builder<'m, '_> {
    pub fn narrow(&mut self, f: Sym, arguments: Vec<Term>, state: State<'m>, breadth: usize) -> Outcomes<'m> {
        let (module, clauses) = (self.module, self.module.clauses(f));
        if let Some((obstacle, statement)) = &clauses.obstacle {
            return self.obstruct(obstacle.clone(), Some(*statement));
        }
        if self.stack.len() == MAX_DEPTH {
            return Err(Refusal::TooLarge("a tree"));
        }
        self.stack.push(f);
        let subject = |arguments: &[Term]| {
            if module.is_flat(f) { arguments[0].clone() } else { Term::app(f, arguments.to_vec()) }
        };
        let list = if module.is_flat(f) { vec![0] } else { module.list(f) };
        let (mut branches, mut outcomes) = (vec![(state, arguments)], Vec::new());
        for (k, &entry) in list.iter().enumerate() {
            let breadth = share(breadth, branches.len());
            for (state, arguments) in std::mem::take(&mut branches) {
                if let Some(i) = entry.checked_sub(1) {
                    for (state, value) in self.force(&arguments[i], state, breadth)? {
                        branches.push((state, [&arguments[..i], &[value], &arguments[i + 1..]].concat()));
                    }
                    continue;
                }
                self.sort_parts(clauses.all().map(|clause| &clause.lhs.term), &arguments, &state)?;
                let (mut states, subject) = (vec![state], subject(&arguments));
                for group in [&clauses.equations, &clauses.owise]
                    .into_iter()
                    .take(1 + usize::from(k + 1 == list.len()))
                {
                    let breadth = share(breadth, states.len());
                    for (clause, state) in
                        group.iter().flat_map(|clause| states.iter().map(move |state| (clause, state)))
                    {
                        outcomes.extend(self.try_clause(clause, &subject, state, breadth)?);
                    }
                    states = self.complement(f, group, &subject, states, breadth)?;
                }
                branches.extend(states.into_iter().map(|state| (state, arguments.clone())));
            }
        }
        for (state, arguments) in branches {
            let subject = subject(&arguments);
            let Some(state) = self.left_by_builtin(f, &subject, state) else { continue };
            for membership in &clauses.memberships {
                self.try_clause(membership, &subject, &state, breadth)?;
            }
            outcomes.extend(self.construct(&subject, state));
        }
        self.stack.pop();
        Ok(outcomes)
    }

    /// Matching builds parts of flat terms and computes their sorts, whether or not it succeeds. If a
    /// conditional membership may apply to such a part, that is a call, on less than the `values`.
    pub fn sort_parts<'p>(
        &mut self,
        patterns: impl Iterator<Item = &'p Term>,
        values: &[Term],
        state: &State<'m>,
    ) -> Result<(), Refusal> {
        let module = self.module;
        let mut roots: Vec<Sym> = patterns.flat_map(Term::subterms).filter_map(Term::root).collect();
        roots.retain(|&g| module.is_flat(g) && !module.clauses(g).memberships.is_empty());
        roots.sort_unstable();
        roots.dedup();
        for g in roots {
            let mut state = state.clone();
            if values.iter().any(|value| state.is_delayed(value)) {
                self.obstruct(Obstacle::LazyMembership, None)?;
            }
            let is_closed = module.is_constructor(g)
                && module
                    .program
                    .sorts
                    .kinds
                    .iter()
                    .all(|&it| module.kind(it).open == 0 || module.open_is_atomic(it));
            let class = Class {
                sorts: Class::ANY.sorts,
                is_data: is_closed && values.iter().all(|value| state.has_data_below(value, g)),
            };
            let Some(part) = state.fresh(module.program.kind(g), class, Status::Part(g)) else { continue };
            let room = values.iter().fold(-&state.measure(&part, Measure::Size), |sum, value| {
                &sum + &state.measure(value, Measure::Size)
            });
            if state.assume(room.plus(-1)).is_some() {
                self.call(g, vec![part], None, state, 1)?;
            }
        }
        Ok(())
    }

    /// The results of an equation. Of a membership only the condition counts.
    pub fn try_clause(
        &mut self,
        clause: &Arc<Clause>,
        subject: &Term,
        state: &State<'m>,
        breadth: usize,
    ) -> Outcomes<'m> {
        let is_top = self.stack.len() == 1 && self.clause.is_none() && self.is_reference;
        let outer = if is_top { self.clause.replace(clause.clone()) } else { self.clause.clone() };
        let scope = Scope { clause: Some(clause.clone()), values: Subst::default(), is_top };
        let mut outcomes = self.rewrite(clause, &scope, subject, state.clone(), breadth)?;
        let statement = &self.module.program.statements[clause.statement];
        if statement.rhs().is_some() && self.module.program.operator(clause.root).is_iterated {
            outcomes.extend(self.rewrite_lower_floor(clause, subject, state.clone(), breadth)?);
        }
        self.clause = outer;
        Ok(outcomes)
    }

    fn rewrite(
        &mut self,
        clause: &Clause,
        scope: &Scope,
        subject: &Term,
        state: State<'m>,
        breadth: usize,
    ) -> Outcomes<'m> {
        let statement = &self.module.program.statements[clause.statement];
        let mut matches = self.matches(&clause.lhs, scope, subject, &state, true)?;
        for (fragment, patterns) in statement.condition.iter().zip(clause.patterns.iter()) {
            let breadth = share(breadth, matches.len());
            for (state, scope) in std::mem::take(&mut matches) {
                matches.extend(self.satisfy(fragment, patterns, &scope, state, breadth)?);
            }
        }
        let (Some(rhs), mut outcomes) = (statement.rhs(), Vec::new()) else { return Ok(Vec::new()) };
        let breadth = share(breadth, matches.len());
        for (state, scope) in matches {
            if clause.extension == [None, None] {
                outcomes.extend(self.evaluate(rhs, &scope, state, breadth)?);
                continue;
            }
            // The result takes the place of the match, among the elements that it has left over.
            let [before, after] = clause.extension.map(|x| x.map(Term::var));
            let around =
                |middle: &Term| [before.clone(), Some(middle.clone()), after.clone()].into_iter().flatten();
            let term = Term::app(clause.root, around(rhs).collect());
            for (state, value) in self.evaluate_within(rhs, &scope, state, breadth)? {
                let [before, after] = [&before, &after].map(|x| x.as_ref().map(|x| scope.values.apply(x)));
                let values = [before, Some(value), after].into_iter().flatten().collect();
                outcomes.extend(self.apply(
                    clause.root,
                    values,
                    scope.is_top.then_some(&term),
                    state,
                    breadth,
                )?);
            }
        }
        Ok(outcomes)
    }

    /// An equation may also match a tower below its top. The floors above are then put on the result.
    fn rewrite_lower_floor(
        &mut self,
        clause: &Arc<Clause>,
        tower: &Term,
        mut state: State<'m>,
        breadth: usize,
    ) -> Outcomes<'m> {
        let (f, kind) = (clause.root, state.kind(tower));
        let class = Class { sorts: Class::ANY.sorts, is_data: state.has_data_below(tower, f) };
        let Some(lower) = state.fresh(kind, class, Status::Part(f)) else { return Ok(Vec::new()) };
        let floors =
            |state: &State<'m>| &state.measure(tower, Measure::Size) - &state.measure(&lower, Measure::Size);
        if state.assume(floors(&state).plus(-1)).is_none() {
            return Ok(Vec::new());
        }
        let (scope, mut outcomes) = (Scope { clause: Some(clause.clone()), ..Scope::default() }, Vec::new());
        for (mut state, value) in self.rewrite(clause, &scope, &lower, state, breadth)? {
            let class = Class { sorts: Class::ANY.sorts, is_data: state.has_data_below(&value, f) };
            let Some(result) = state.fresh(kind, class, Status::Part(f)) else { continue };
            let size = &floors(&state) + &state.measure(&value, Measure::Size);
            if state.assume_equal(&state.measure(&result, Measure::Size), &size).is_some() {
                outcomes.extend(self.call(f, vec![result], None, state, breadth)?);
            }
        }
        Ok(outcomes)
    }

    /// The branches in which a fragment of a condition holds.
    fn satisfy(
        &mut self,
        fragment: &Fragment,
        patterns: &[Variant],
        scope: &Rc<Scope>,
        state: State<'m>,
        breadth: usize,
    ) -> Result<Vec<Match<'m>>, Refusal> {
        let mut matches = Vec::new();
        for (state, values) in self.operands(fragment, scope, state, breadth)? {
            let holds = match fragment {
                Fragment::Equal(..) => self.refined(&state, |it| it.unify(&values[0], &values[1])),
                Fragment::HasSort(_, sort) => {
                    self.refined(&state, |it| it.restrict(&values[0], it.module.sorts.below(*sort)))
                }
                Fragment::Match { pattern, .. } => {
                    if pattern.vars().into_iter().any(|x| is_shared(x, scope, &state)) {
                        self.obstruct(Obstacle::SharedPart, None)?;
                    }
                    self.sort_parts(patterns.iter().map(|variant| &variant.term), &values, &state)?;
                    for variant in patterns {
                        matches.extend(self.matches(variant, scope, &values[0], &state, false)?);
                    }
                    None
                }
            };
            matches.extend(holds.map(|state| (state, scope.clone())));
        }
        Ok(matches)
    }

    /// The values of the terms that a fragment evaluates.
    pub fn operands(
        &mut self,
        fragment: &Fragment,
        scope: &Rc<Scope>,
        state: State<'m>,
        breadth: usize,
    ) -> Result<Vec<(State<'m>, Vec<Term>)>, Refusal> {
        let (Fragment::Equal(first, _) | Fragment::Match { term: first, .. } | Fragment::HasSort(first, _)) =
            fragment;
        let outcomes = self.evaluate_within(first, scope, state, breadth)?;
        let (breadth, mut operands) = (share(breadth, outcomes.len()), Vec::new());
        for (state, left) in outcomes {
            let Fragment::Equal(_, second) = fragment else {
                operands.push((state, vec![left]));
                continue;
            };
            let rights = self.evaluate_within(second, scope, state, breadth)?;
            operands.extend(rights.into_iter().map(|(state, right)| (state, vec![left.clone(), right])));
        }
        Ok(operands)
    }
}
