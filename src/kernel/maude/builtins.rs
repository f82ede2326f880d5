//! What Maude's built-ins do before any equation is tried.

use std::rc::Rc;

use super::apply::at_most;
use super::builder::{Builder, Outcomes, unknown};
use super::hypothesis::Class;
use super::measures::Measure;
use super::obstacle::Obstacle;
use super::state::{Scope, State, Status};
use crate::kernel::linear::Linear;
use crate::program::{Builtin, Literal};
use crate::term::{Sym, Term};

impl<'m> Builder<'m, '_> {
    /// `f` over values, which are evaluated at its eager positions.
    pub fn apply(
        &mut self,
        f: Sym,
        values: Vec<Term>,
        term: Option<&Term>,
        state: State<'m>,
        breadth: usize,
    ) -> Outcomes<'m> {
        let module = self.module;
        let builtin = module
            .program
            .builtin(f)
            .filter(|it| !module.is_lazy(f) || matches!(it, Builtin::SortTest { .. }));
        match builtin {
            None | Some(Builtin::Family | Builtin::Successor { .. } | Builtin::Branch { .. }) => {
                self.invoke(f, values, term, state, breadth)
            }
            Some(Builtin::Literal(Literal::Integer { value, successor })) if !value.is_zero() => {
                match module.tried_on_numbers(module.program.kind(f)).next().is_none() {
                    true => Ok(vec![(state, Term::app(f, values))]),
                    false => self.number(*successor, state, true, |n| {
                        vec![n - &Linear::constant(value.clone()), &Linear::constant(value.clone()) - n]
                    }),
                }
            }
            Some(Builtin::Literal(_)) => self.invoke(f, values, term, state, breadth),
            Some(Builtin::Reflective { .. }) => {
                self.obstruct(Obstacle::Reflection(module.program.operator(f).name.clone()), None)
            }
            Some(Builtin::Equality { equal, different }) => {
                let same = Vec::from_iter(self.refined(&state, |it| it.equate(&values[0], &values[1])));
                let others = self.differing(state, &values[0], &values[1]);
                self.answer([(same, equal), (others, different)], breadth)
            }
            Some(Builtin::SortTest { sort, yes, no, .. }) => {
                let [has, lacks] = [module.sorts.below(*sort), !module.sorts.surely_below(*sort)]
                    .map(|sorts| Vec::from_iter(self.refined(&state, |it| it.restrict(&values[0], sorts))));
                self.answer([(has, yes), (lacks, no)], breadth)
            }
            Some(Builtin::Arithmetic { .. } | Builtin::Minus { .. }) => {
                let mut outcomes = self.compute(f, &values, &state, breadth)?;
                outcomes.extend(self.uncomputed(f, values, term, state, breadth)?);
                Ok(outcomes)
            }
            Some(Builtin::Division { successor }) => self.divide(f, *successor, values, state, breadth),
            Some(Builtin::Opaque { symbols, terms, .. }) => {
                self.opaque(f, symbols, terms, values, state, breadth)
            }
        }
    }

    /// Goes on with the term of a hook in each of its states.
    pub fn answer(&mut self, cases: [(Vec<State<'m>>, &Term); 2], breadth: usize) -> Outcomes<'m> {
        let mut outcomes = Vec::new();
        for (states, term) in cases {
            for state in states {
                outcomes.extend(self.evaluate(term, &Rc::new(Scope::default()), state, breadth)?);
            }
        }
        Ok(outcomes)
    }

    /// A new integer literal of which the `facts` hold, after Maude has evaluated it as it does any term.
    pub fn number(
        &mut self,
        successor: Sym,
        mut state: State<'m>,
        is_nonzero: bool,
        facts: impl FnOnce(&Linear) -> Vec<Linear>,
    ) -> Outcomes<'m> {
        let (module, kind) = (self.module, self.module.program.kind(successor));
        let n = state.declare(kind, Class::ANY.sorts, Status::Evaluated);
        let known = state.make_integer(&n).and_then(|()| {
            facts(&state.measure(&n, Measure::Value)).into_iter().try_for_each(|it| state.assume(it))
        });
        let zero = module.kind(kind).numbers.as_ref().map(|numbers| numbers.zero).filter(|_| is_nonzero);
        let known = known.and_then(|()| zero.map_or(Some(()), |zero| state.exclude(&n, zero)));
        if known.and_then(|()| self.classify(&mut state, &n)).is_none() {
            return Ok(Vec::new());
        }
        state.untested.clear();
        for root in module.tried_on_numbers(kind) {
            self.apply_to_anything(root, state.clone())?;
        }
        Ok(if module.numbers_rewrite(kind) { unknown(state, kind) } else { vec![(state, n)] })
    }

    /// The call that is left where an operation on integers does not apply. An AC operation has then
    /// folded the literals among its elements into one.
    fn uncomputed(
        &mut self,
        f: Sym,
        values: Vec<Term>,
        term: Option<&Term>,
        mut state: State<'m>,
        breadth: usize,
    ) -> Outcomes<'m> {
        let module = self.module;
        let mut doubtful = values.iter().filter(|value| !state.is_integer(value));
        if self.is_total(f, &values, &state) {
            match (doubtful.next(), doubtful.next(), &module.kind_of_arguments(f).numbers) {
                (None, ..) => return Ok(Vec::new()),
                // Data of an open sort may be a successor of anything.
                (Some(value), None, Some(numbers))
                    if state.is_data(value) && state.sorts(value) & module.kind_of_arguments(f).open == 0 =>
                {
                    let Some(()) = numbers.roots().try_for_each(|root| state.exclude(value, root)) else {
                        return Ok(Vec::new());
                    };
                }
                _ => {}
            }
        }
        if !module.is_associative(f) {
            return self.invoke(f, values, term, state, breadth);
        }
        // The folded literal is a new number, which is evaluated in turn.
        let (subject, kind) = (Term::app(f, values), module.program.kind(f));
        if let Some(numbers) = &module.kind(kind).numbers {
            self.number(numbers.successor, state.clone(), false, |_| Vec::new())?;
        }
        let is_exact = !module.numbers_rewrite(kind);
        let class = Class {
            sorts: module.sorts.downward(kind, state.sorts(&subject)),
            is_data: is_exact && state.has_data_below(&subject, f),
        };
        let Some(folded) = state.fresh(kind, if is_exact { class } else { Class::ANY }, Status::Part(f))
        else {
            return Ok(Vec::new());
        };
        let shorter = &state.measure(&subject, Measure::Length) - &state.measure(&folded, Measure::Length);
        if is_exact && state.assume(shorter).is_none() {
            return Ok(Vec::new());
        }
        if module.clauses(f).is_empty() {
            return Ok(state.expose(&folded, f, false).map(|()| (state, folded)).into_iter().collect());
        }
        self.call(f, vec![folded], None, state, breadth)
    }

    /// The state of a call that no equation rewrites, unless the built-in would have.
    pub fn left_by_builtin(&mut self, f: Sym, subject: &Term, mut state: State<'m>) -> Option<State<'m>> {
        let values = state.view(subject).args().to_vec();
        let integers: Vec<Term> = values.iter().filter(|value| state.is_integer(value)).cloned().collect();
        match self.module.program.builtin(f) {
            Some(Builtin::Arithmetic { .. })
                if integers.len() == values.len() || self.module.is_associative(f) && integers.len() > 1 =>
            {
                (!self.is_total(f, &integers, &state)).then_some(state)
            }
            Some(Builtin::Minus { .. }) if !integers.is_empty() => {
                let numbers = self.module.kind_of(f).numbers.as_ref()?;
                [numbers.zero, f]
                    .into_iter()
                    .try_for_each(|root| state.exclude(&values[0], root))
                    .map(|()| state)
            }
            _ => Some(state),
        }
    }

    /// A proper fraction of integers is cancelled: to an integer, or to a fraction of smaller ones with their
    /// signs. Any other is left to the equations.
    fn divide(
        &mut self,
        f: Sym,
        successor: Sym,
        values: Vec<Term>,
        state: State<'m>,
        breadth: usize,
    ) -> Outcomes<'m> {
        let mut outcomes = Vec::new();
        let improper = self.module.improper_roots(f).unwrap_or_default();
        let make_proper = |state: &mut State<'m>| {
            let mut arguments = values.iter().zip(&improper);
            arguments.try_for_each(|(value, roots)| {
                state
                    .make_integer(value)
                    .and_then(|()| roots.iter().try_for_each(|&root| state.exclude(value, root)))
            })
        };
        if let Some(mut state) = self.refined(&state, make_proper) {
            let (numerator, kind) = (state.measure(&values[0], Measure::Value), state.kind(&values[0]));
            let is_positive = self.entails(&state, &numerator.clone().plus(-1));
            let is_negative = self.entails(&state, &numerator.negation().plus(-1));
            let bounds = |n: &Linear| match (is_positive, is_negative) {
                (true, _) => vec![n.clone().plus(-1), &numerator - n],
                (_, true) => vec![n.negation().plus(-1), n - &numerator],
                _ => Vec::new(),
            };
            outcomes.extend(self.number(successor, state.clone(), true, bounds)?);
            let smaller = |value: &Term| {
                let signs = self.module.sorts_of_signs(kind, |root| state.may_have_root(value, root));
                let smaller =
                    at_most(&mut state, value, Class { sorts: signs, is_data: true }, Status::Evaluated)?;
                state.make_integer(&smaller).map(|()| smaller)
            };
            match values.iter().map(smaller).collect::<Option<Vec<Term>>>() {
                _ if self.module.numbers_rewrite(kind) => {
                    self.apply_to_anything(f, state.clone())?;
                    outcomes.extend(unknown(state, kind));
                }
                Some(smaller) => outcomes.extend(self.invoke(f, smaller, None, state, breadth)?),
                None => {}
            }
        }
        let is_proper = values.iter().zip(&improper).all(|(value, roots)| {
            state.is_integer(value) && roots.iter().all(|&root| !state.may_have_root(value, root))
        });
        if !is_proper {
            outcomes.extend(self.invoke(f, values, None, state, breadth)?);
        }
        Ok(outcomes)
    }

    /// Its result is unknown, and whatever that can be made of is evaluated.
    fn opaque(
        &mut self,
        f: Sym,
        symbols: &[Sym],
        terms: &[Term],
        values: Vec<Term>,
        state: State<'m>,
        breadth: usize,
    ) -> Outcomes<'m> {
        let (module, program) = (self.module, &*self.module.program);
        let (mut kinds, mut done) = (vec![program.kind(f)], 0);
        while let Some(&kind) = kinds.get(done) {
            for &g in symbols.iter().filter(|&&g| program.kind(g) == kind) {
                for below in (0..program.signature[g].arity).map(|i| module.argument_kind(g, i)) {
                    kinds.extend((!kinds.contains(&below)).then_some(below));
                }
            }
            done += 1;
        }
        let is_literal = |g: Sym| {
            matches!(
                program.builtin(g),
                Some(
                    Builtin::Literal(_) | Builtin::Family | Builtin::Successor { .. } | Builtin::Minus { .. }
                )
            )
        };
        let made = program.symbols().filter(|&g| {
            kinds.contains(&program.kind(g))
                && (symbols.contains(&g) || is_literal(g) && module.filed_under(g) == g)
        });
        let made: Vec<Sym> = made.filter(|&g| !module.clauses(g).is_empty()).collect();
        made.iter().try_for_each(|&g| self.apply_to_anything(g, state.clone()))?;
        let mut outcomes = Vec::new();
        for term in terms {
            let results = self.evaluate(term, &Rc::new(Scope::default()), state.clone(), breadth)?;
            outcomes.extend(
                results
                    .into_iter()
                    .filter(|(state, value)| state.kind(value) == program.kind(f) && *value != *term),
            );
        }
        // The library's built-ins keep to their declarations.
        let is_declared = program.operator(f).declarations.iter().all(|it| it.place.is_none())
            && made.iter().all(|&g| {
                matches!(program.builtin(g), Some(Builtin::Division { .. } | Builtin::Minus { .. }))
                    && !module.has_own_clauses(g)
            });
        let sorts = if is_declared {
            module.sorts.downward(program.kind(f), state.sorts(&Term::app(f, values.clone())))
        } else {
            Class::ANY.sorts
        };
        if !module.clauses(f).is_empty() {
            outcomes.extend(self.invoke(f, values, None, state.clone(), breadth)?);
        }
        let mut state = state;
        outcomes.extend(
            state
                .fresh(program.kind(f), Class { sorts, is_data: false }, Status::Evaluated)
                .map(|result| (state, result)),
        );
        Ok(outcomes)
    }
}
