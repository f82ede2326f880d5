//! The evaluation of a term of a clause, from the inside out, as Maude does it.
//!
//! **If Maude evaluates an instance of the term, in a solution of the state, then each call that it
//! starts is on record or is followed by Narrow. If it returns, the result is the value of one of the
//! outcomes, in a solution that extends the first.** `breadth` only says when outcomes are merged.

use std::rc::Rc;

use super::builder::{Builder, Outcomes, merge};
use super::hypothesis::{Class, Reference};
use super::obstacle::Obstacle;
use super::state::{Scope, State, Status};
use super::variants::flatten;
use crate::kernel::Refusal;
use crate::program::Builtin;
use crate::term::{Sym, Term, Var};

/// `breadth`, divided among `count` branches.
pub fn share(breadth: usize, count: usize) -> usize {
    (breadth / count.max(1)).max(1)
}

/// Whether the variable may hold the subject, or several of its elements. Maude evaluates that in place,
/// so the occurrences of the variable that are not evaluated may show the result.
pub fn is_shared(x: Var, scope: &Scope, state: &State<'_>) -> bool {
    scope.clause.as_ref().zip(scope.values.get(x)).is_some_and(|(clause, value)| {
        clause.subject.contains(&x) || clause.parts.contains(&x) && state.may_have_root(value, clause.root)
    })
}

impl<'m> Builder<'m, '_> {
    /// At most `breadth` outcomes.
    pub fn evaluate_within(
        &mut self,
        term: &Term,
        scope: &Rc<Scope>,
        state: State<'m>,
        breadth: usize,
    ) -> Outcomes<'m> {
        let outcomes = self.evaluate(term, scope, state.clone(), breadth)?;
        Ok(if outcomes.len() > breadth { merge(state, &outcomes).into_iter().collect() } else { outcomes })
    }

    pub fn evaluate(
        &mut self,
        term: &Term,
        scope: &Rc<Scope>,
        state: State<'m>,
        breadth: usize,
    ) -> Outcomes<'m> {
        self.spend()?;
        let Some(f) = term.root() else { return self.variable(term.var_bound() - 1, scope, state, breadth) };
        if self.is_settled(term, scope) {
            return Ok(vec![(state, scope.values.apply(term))]);
        }
        if let Some(Builtin::Branch { tests }) = self.module.program.builtin(f) {
            return self.branch(f, tests, term, scope, state, breadth);
        }
        // A tower is matched as a whole, so its floors are not evaluated on their own.
        let is_tower = self.module.program.operator(f).is_iterated && self.module.clauses(f).rewrites();
        let floors: Vec<&Term> = std::iter::successors(Some(term), |floor| {
            floor.args().first().filter(|it| is_tower && it.root() == Some(f))
        })
        .collect();
        let mut branches = vec![(state, Vec::new())];
        for (i, arg) in floors[floors.len() - 1].args().iter().enumerate() {
            let breadth = share(breadth, branches.len());
            for (state, mut values) in std::mem::take(&mut branches) {
                let mut outcomes = match self.module.is_eager(f, i) {
                    true => self.evaluate_within(arg, scope, state, breadth)?,
                    false => self.delay(arg, scope, state)?,
                };
                let Some((state, value)) = outcomes.pop() else { continue };
                branches.extend(
                    outcomes.into_iter().map(|(state, value)| (state, [&values[..], &[value]].concat())),
                );
                values.push(value);
                branches.push((state, values));
            }
        }
        let (breadth, mut outcomes) = (share(breadth, branches.len()), Vec::new());
        for (state, values) in branches {
            let values = floors[1..].iter().fold(values, |values, _| vec![Term::app(f, values)]);
            outcomes.extend(self.apply(f, values, scope.is_top.then_some(term), state, breadth)?);
        }
        Ok(outcomes)
    }

    /// Whether the term has been matched inside the left side, at an evaluated position. Maude has then
    /// evaluated it before, to itself, and does the same again. That is not so for an identity, which
    /// Maude binds unevaluated.
    fn is_settled(&self, term: &Term, scope: &Scope) -> bool {
        let module = self.module;
        let Some(clause) = scope.clause.as_ref().filter(|clause| {
            !clause.lhs.term.is_var() && term.root().is_some_and(|f| !module.clauses(f).is_empty())
        }) else {
            return false;
        };
        let is_plain = |part: &Term| match part.root() {
            Some(f) => !module.is_lazy(f) && (module.clauses(f).is_empty() || !module.is_in_identity(f)),
            None => !clause.parts.contains(&(part.var_bound() - 1)),
        };
        let lhs = &clause.lhs.term;
        let is_floor = module.is_flat(clause.root) && term.root() == Some(clause.root);
        lhs != term
            && !is_floor
            && lhs.contains(term)
            && term.subterms().all(is_plain)
            && lhs.subterms().filter_map(Term::root).all(|f| !module.is_lazy(f))
    }

    fn variable(&mut self, x: Var, scope: &Scope, state: State<'m>, breadth: usize) -> Outcomes<'m> {
        let value = scope.values.get(x).ok_or(Refusal::Condition("a variable is used before it is bound"))?;
        match scope.clause.as_ref().filter(|clause| clause.parts.contains(&x)) {
            Some(clause) => {
                self.part(clause.root, value, scope.is_top.then_some(&Term::var(x)), state, breadth)
            }
            None => self.force(value, state, breadth),
        }
    }

    /// Some elements of a flat term: one is evaluated, and several are a call.
    pub fn part(
        &mut self,
        f: Sym,
        value: &Term,
        term: Option<&Term>,
        state: State<'m>,
        breadth: usize,
    ) -> Outcomes<'m> {
        let mut outcomes =
            Vec::from_iter(self.refined(&state, |it| it.exclude(value, f)).map(|it| (it, value.clone())));
        if state.may_have_root(value, f) {
            outcomes.extend(self.call(f, vec![value.clone()], term, state, breadth)?);
        }
        Ok(outcomes)
    }

    /// Evaluates a value that may have been delayed.
    pub fn force(&mut self, value: &Term, state: State<'m>, breadth: usize) -> Outcomes<'m> {
        match state.view(value).as_var().map(|x| state.entry(x).status.clone()) {
            Some(Status::Delayed(Some((term, scope)))) => self.evaluate(&term, &scope, state, breadth),
            Some(Status::Delayed(None)) => {
                let call = Reference::Hidden(state.kind(value));
                let number = self
                    .guide
                    .call(&call, &self.stack, false)
                    .ok_or(Refusal::Condition("an unknown term cannot be narrowed"))?;
                self.abstraction(number, &call, None, &state, &[])
            }
            _ => Ok(vec![(state, value.clone())]),
        }
    }

    /// Leaves a term at a lazy position. Maude computes its sort all the same, and flattens it for that.
    fn delay(&mut self, term: &Term, scope: &Rc<Scope>, mut state: State<'m>) -> Outcomes<'m> {
        if term.subterms().filter_map(Term::root).any(|f| !self.module.clauses(f).memberships.is_empty()) {
            return self.obstruct(Obstacle::LazyMembership, None);
        }
        let term = flatten(&self.module.program, term);
        if term.subterms().any(|term| self.may_be_rearranged(term, scope, &state)) {
            return self.obstruct(Obstacle::LazyRearranged, None);
        }
        let instance = scope.values.apply(&term);
        let is_shared = term.vars().into_iter().any(|x| is_shared(x, scope, &state));
        let sorts = if is_shared { Class::ANY.sorts } else { state.sorts(&instance) };
        let delayed =
            state.declare(state.kind(&instance), sorts, Status::Delayed(Some((term, scope.clone()))));
        Ok(vec![(state, delayed)])
    }

    /// Whether the axioms may change an instance of a flattened term at its root, so that it no longer
    /// evaluates as it is written: an argument that is not evaluated merges into it, or vanishes.
    fn may_be_rearranged(&self, term: &Term, scope: &Scope, state: &State<'m>) -> bool {
        let module = self.module;
        let Some(f) = term.root() else { return false };
        let reducible = module.identity(f).filter(|identity| module.is_reducible(identity));
        let is_unsteady = |arg: &Term| match arg.root() {
            Some(g) => module.identity(g).is_some() || reducible.is_some_and(|it| it.root() == Some(g)),
            None => {
                is_shared(arg.var_bound() - 1, scope, state) || state.is_delayed(&scope.values.apply(arg))
            }
        };
        let matters = reducible.is_some() || module.is_flat(f) && module.clauses(f).rewrites();
        module.program.operator(f).is_idempotent || matters && term.args().iter().any(is_unsteady)
    }

    /// A conditional takes the branch that its test selects. If the test may be stuck, all branches are
    /// evaluated, and nothing guards them.
    fn branch(
        &mut self,
        f: Sym,
        tests: &[Term],
        term: &Term,
        scope: &Rc<Scope>,
        state: State<'m>,
        breadth: usize,
    ) -> Outcomes<'m> {
        let tested = self.evaluate(&term.args()[0], scope, state.clone(), breadth)?;
        let (mut selected, mut stuck) = (vec![Vec::new(); term.args().len() - 1], Vec::new());
        for (state, value) in &tested {
            let mut others = vec![state.clone()];
            for (test, selecting) in tests.iter().zip(&mut selected) {
                selecting.extend(self.refined(state, |it| it.unify(value, test)));
                others = others.into_iter().flat_map(|other| other.distinguish(value, test)).collect();
            }
            stuck.extend(
                others
                    .into_iter()
                    .filter_map(|other| self.consistent(other))
                    .map(|other| (other, value.clone())),
            );
        }
        let (mut outcomes, mut all) = (Vec::new(), vec![stuck]);
        for (mut selecting, arg) in selected.into_iter().zip(&term.args()[1..]) {
            let is_selected = !selecting.is_empty();
            if !all[0].is_empty() || selecting.len() > breadth {
                selecting = vec![state.clone()];
            }
            let (breadth, mut results) = (share(breadth, selecting.len()), Vec::new());
            for state in selecting {
                results.extend(self.evaluate(arg, scope, state, breadth)?);
            }
            outcomes.extend(results.iter().filter(|_| is_selected).cloned());
            all.push(results);
        }
        let merged = all.iter().try_fold((state, Vec::new()), |(state, values), results| {
            merge(state, results).map(|(state, value)| (state, [values, vec![value]].concat()))
        });
        if let Some((state, values)) = merged {
            outcomes.extend(self.invoke(f, values, None, state, breadth)?);
        }
        Ok(outcomes)
    }

    /// Puts on record that `f` may be applied to anything.
    pub fn apply_to_anything(&mut self, f: Sym, mut state: State<'m>) -> Result<(), Refusal> {
        let is_numeric = matches!(
            self.module.program.builtin(f),
            Some(Builtin::Division { .. } | Builtin::Minus { .. } | Builtin::Successor { .. })
        );
        let mut values = Vec::new();
        for i in 0..self.module.program.signature[f].arity {
            let status = if self.module.is_eager(f, i) { Status::Evaluated } else { Status::Delayed(None) };
            let value = state.declare(self.module.argument_kind(f, i), Class::ANY.sorts, status);
            if is_numeric
                && !self.module.numbers_rewrite(state.kind(&value))
                && state.make_integer(&value).is_none()
            {
                return Ok(());
            }
            values.push(value);
        }
        self.invoke(f, values, None, state, 1).map(drop)
    }
}
