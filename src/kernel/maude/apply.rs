//! A symbol over evaluated arguments: it is a value at once, or a call for Abstract or Narrow.

use super::builder::{Builder, Outcomes};
use super::evaluate::share;
use super::hypothesis::{Class, Guide, Reference, Tree};
use super::measures::Measure;
use super::obstacle::Obstacle;
use super::state::{State, Status};
use super::variants::flat;
use crate::kernel::linear::{Linear, Multipliers};
use crate::program::Builtin;
use crate::term::{Sym, Term};

/// Bounds on the evaluation of a call on constants.
const CLOSED_FUEL: usize = 400;
const CLOSED_BREADTH: usize = 16;
const CLOSED_DEPTH: usize = 12;

/// Narrows every call, and so needs no hypothesis.
struct Narrowing;

impl Guide for Narrowing {
    fn call(&mut self, _: &Reference, stack: &[Sym], _: bool) -> Option<usize> {
        (stack.len() > CLOSED_DEPTH).then_some(usize::MAX)
    }

    fn tree(&self, _: usize) -> Option<&Tree> {
        None
    }

    fn refute(&mut self, _: &[Linear]) -> Option<Multipliers> {
        None
    }
}

impl<'m> Builder<'m, '_> {
    /// `f` over `values`, once a built-in has had its turn. `term` is how the clause writes it.
    pub fn invoke(
        &mut self,
        f: Sym,
        values: Vec<Term>,
        term: Option<&Term>,
        state: State<'m>,
        breadth: usize,
    ) -> Outcomes<'m> {
        let module = self.module;
        let is_sort_test = matches!(module.program.builtin(f), Some(Builtin::SortTest { .. }));
        if module.is_lazy(f)
            && (module.is_loose(f)
                || module.is_flat(f)
                || module.program.builtin(f).is_some() && !is_sort_test)
        {
            return self.obstruct(Obstacle::LazyAxioms, None);
        }
        let is_inert = module.clauses(f).is_empty() && !module.is_lazy(f);
        let subject = match module.is_loose(f) {
            true => flat(&module.program, f, values.iter().map(|value| state.view(value)).collect()),
            false => Term::app(f, values.clone()),
        };
        // All arguments but one have vanished, and Maude takes that one as it is.
        if subject.root() != Some(f) {
            let is_part = subject.as_var().is_some_and(|x| state.entry(x).is_part_of(f));
            return if is_part {
                self.part(f, &subject, term, state, breadth)
            } else {
                Ok(vec![(state, subject)])
            };
        }
        if is_inert {
            return Ok(self.construct(&subject, state).into_iter().collect());
        }
        let mut outcomes = Vec::new();
        if let Some(identity) = module.identity(f).filter(|_| state.may_collapse(&subject)) {
            for (i, value) in subject.args().iter().enumerate() {
                let mut others = subject.args().iter().enumerate().filter(|(j, _)| *j != i);
                let collapsed = self.refined(&state, |it| {
                    others.try_for_each(|(_, other)| it.unify(other, identity))?;
                    if module.is_associative(f) { it.exclude(value, f) } else { Some(()) }
                });
                outcomes.extend(collapsed.map(|state| (state, value.clone())));
            }
        }
        if let Some(results) = self.on_constants(&subject, &state, breadth) {
            return Ok(results);
        }
        let arguments = if module.is_flat(f) { vec![subject] } else { values };
        outcomes.extend(self.call(f, arguments, term, state, breadth)?);
        Ok(outcomes)
    }

    /// The value of an application that no equation rewrites. A parameter's operator is total.
    pub fn construct(&mut self, subject: &Term, mut state: State<'m>) -> Option<(State<'m>, Term)> {
        let (module, value) = (self.module, state.view(subject));
        let Some(f) = value.root() else { return Some((state, value)) };
        let operator = module.program.operator(f);
        if operator.is_parameter || operator.builtin == Some(Builtin::Family) {
            let sorts = module.sorts.downward(module.program.kind(f), state.sorts(&value));
            let class = Class { sorts, is_data: state.has_data_below(&value, f) };
            let result = state.fresh(module.program.kind(f), class, Status::Evaluated)?;
            return Some((state, result));
        }
        if operator.is_idempotent || !self.is_exact(&value, &state) {
            let sorts = value.args().iter().filter(|arg| state.kind(arg) == state.kind(&value));
            let sorts = sorts.fold(state.sorts(&value), |mask, arg| mask | state.sorts(arg));
            let class = Class { sorts, is_data: state.is_data(&value) };
            let result = at_most(&mut state, &value, class, Status::Evaluated)?;
            return Some((state, result));
        }
        Some((state, value))
    }

    /// Whether the measures of a viewed value are those of its term, whatever vanishes from it.
    fn is_exact(&self, value: &Term, state: &State<'m>) -> bool {
        value.root().is_none_or(|f| {
            self.module.is_weightless(f) || !value.args().iter().any(|arg| state.may_be_identity(arg, f))
        })
    }

    /// A call of `f`, whose one argument is the whole term if that is flat.
    pub fn call(
        &mut self,
        f: Sym,
        mut arguments: Vec<Term>,
        term: Option<&Term>,
        mut state: State<'m>,
        breadth: usize,
    ) -> Outcomes<'m> {
        let module = self.module;
        let classes = if module.is_flat(f) {
            let class =
                Class { sorts: state.sorts(&arguments[0]), is_data: state.has_data_below(&arguments[0], f) };
            if !self.is_exact(&state.view(&arguments[0]), &state) {
                let Some(smaller) = at_most(&mut state, &arguments[0], class, Status::Part(f)) else {
                    return Ok(Vec::new());
                };
                arguments[0] = smaller;
            }
            Some(vec![class])
        } else {
            let class = |(i, value)| {
                if module.is_eager(f, i) { self.classify(&mut state, value) } else { Some(Class::ANY) }
            };
            arguments.iter().enumerate().map(class).collect()
        };
        let Some(classes) = classes else { return Ok(Vec::new()) };
        let call = Reference::Call { symbol: f, arguments: classes };
        let is_identity = |value: &Term| state.view(value).root().is_some_and(|e| module.is_in_identity(e));
        match self.guide.call(&call, &self.stack, arguments.iter().any(is_identity)) {
            Some(number) => self.abstraction(number, &call, term, &state, &arguments),
            None => self.narrow(f, arguments, state, breadth),
        }
    }

    /// Calls such as `true and B` are worked out for each constant that `B` can be, so that what is
    /// known about the arguments of a connective carries over to its result.
    fn on_constants(
        &mut self,
        subject: &Term,
        state: &State<'m>,
        breadth: usize,
    ) -> Option<Vec<(State<'m>, Term)>> {
        let module = self.module;
        let is_constant =
            |f: Sym| module.program.signature[f].arity == 0 && module.program.builtin(f).is_none();
        let (mut cases, mut has_constant) = (vec![state.clone()], false);
        for arg in subject.args().iter().map(|arg| state.view(arg)) {
            let Some(x) = arg.as_var() else {
                has_constant = arg.root().is_some_and(is_constant).then_some(true)?;
                continue;
            };
            let roots = state.roots(x).filter(|roots| {
                roots.len() <= share(breadth, cases.len()).min(2) && roots.iter().all(|it| is_constant(it.0))
            })?;
            let instances = cases.iter().flat_map(|case| roots.iter().map(move |(c, _)| (case.clone(), *c)));
            cases =
                instances.filter_map(|(mut case, c)| case.expose(&arg, c, false).map(|()| case)).collect();
        }
        let mut outcomes = Vec::new();
        for case in has_constant.then_some(cases)? {
            outcomes.extend(
                self.closed(&case.resolve(subject))?.into_iter().map(|result| (case.clone(), result)),
            );
        }
        Some(outcomes)
    }

    /// All results of a call on constants, if Narrow alone finds them. Then the call terminates.
    fn closed(&self, call: &Term) -> Option<Vec<Term>> {
        let (module, f) = (self.module, call.root()?);
        // A call that leads back to itself finds this entry, and is not closed.
        if let Some(known) = module.closed.borrow().get(call) {
            return known.clone();
        }
        module.closed.borrow_mut().insert(call.clone(), None);
        let mut guide = Narrowing;
        let mut builder = Builder::new(module, &mut guide, CLOSED_FUEL);
        let arguments = if module.is_flat(f) { vec![call.clone()] } else { call.args().to_vec() };
        let outcomes = builder
            .narrow(f, arguments, State::new(module), CLOSED_BREADTH)
            .ok()
            .filter(|_| builder.calls.is_empty())?;
        let mut results: Vec<Term> = Vec::new();
        for (state, value) in outcomes {
            let result = Some(state.resolve(&value)).filter(Term::is_ground)?;
            results.extend((!results.contains(&result)).then_some(result));
        }
        module.closed.borrow_mut().insert(call.clone(), Some(results.clone()));
        Some(results)
    }
}

/// A new variable that is no larger and no longer than `value`.
pub fn at_most(state: &mut State<'_>, value: &Term, class: Class, status: Status) -> Option<Term> {
    let smaller = state.fresh(state.kind(value), class, status)?;
    for measure in [Measure::Size, Measure::Length] {
        state.assume(&state.measure(value, measure) - &state.measure(&smaller, measure))?;
    }
    Some(smaller)
}
