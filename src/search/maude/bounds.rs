//! The forms of the bounds that a promise starts with.

use crate::kernel::linear::Affine;
use crate::kernel::maude::Measure::{self, Length, Size, Value};
use crate::kernel::maude::Module;
use crate::program::Sort;
use crate::term::Sym;

/// The constant of a bound is tried from this up to its greatest factor.
const LEAST_CONSTANT: i64 = -2;
/// Bounds that relate two arguments are tried up to this many arguments.
const MAX_RELATED: usize = 4;

type Form = Vec<(usize, i64)>;

/// The number of a measure of argument `i`. The result and its components follow the arguments.
fn at(i: usize, measure: Measure) -> usize {
    3 * i + measure as usize
}

struct Forms<'a> {
    module: &'a Module,
    kinds: &'a [Sort],
    found: Vec<Form>,
}

/// The bounds to try on calls of `f` with arguments of these `kinds`, and results with this `root`.
pub fn candidates(module: &Module, kinds: &[Sort], f: Sym, root: Option<Sym>) -> Vec<Affine> {
    let (mut forms, result) = (Forms { module, kinds, found: Vec::new() }, module.program.kind(f));
    let tuple = root.filter(|&g| module.is_tuple(g));
    if tuple.is_none() && root.is_some_and(|g| g != f) {
        forms.of_arguments();
    } else {
        forms.of_result(result);
        forms.of_numbers(result);
        forms.of_half(kinds.len(), result, false);
    }
    for (g, k) in tuple.into_iter().flat_map(|g| (0..module.program.signature[g].arity).map(move |k| (g, k)))
    {
        let (place, kind) = (kinds.len() + 1 + k, module.argument_kind(g, k));
        forms.below(place, Length, &forms.of_kind(kind));
        forms.of_half(place, kind, true);
    }
    forms.found.into_iter().map(|terms| Affine { terms, constant: LEAST_CONSTANT }).collect()
}

impl Forms<'_> {
    fn is_numeric(&self, kind: Sort) -> bool {
        self.module.kind(kind).numbers.is_some()
    }

    fn of_kind(&self, kind: Sort) -> Vec<usize> {
        (0..self.kinds.len()).filter(|&i| self.kinds[i] == kind).collect()
    }

    /// The ordered pairs of different arguments among these.
    fn pairs(&self, arguments: &[usize]) -> Vec<(usize, usize)> {
        let all = arguments.iter().flat_map(|&i| arguments.iter().map(move |&j| (i, j)));
        all.filter(|(i, j)| i != j && self.kinds.len() <= MAX_RELATED).collect()
    }

    /// What a constant result tells about the arguments.
    fn of_arguments(&mut self) {
        for (i, &kind) in self.kinds.iter().enumerate() {
            let value = self.is_numeric(kind).then_some(Value);
            for measure in [Size, Length].into_iter().chain(value) {
                self.found.extend([1, -1].map(|sign| vec![(at(i, measure), sign)]));
            }
            for (_, j) in self.pairs(&self.of_kind(kind)).into_iter().filter(|pair| pair.0 == i) {
                let measures = [Size].into_iter().chain(value);
                self.found.extend(measures.map(|measure| vec![(at(i, measure), 1), (at(j, measure), -1)]));
            }
        }
    }

    /// What stands at `place` is below one of the `arguments`, two of them, or all.
    fn below(&mut self, place: usize, measure: Measure, arguments: &[usize]) {
        let form = |some: &[usize]| {
            some.iter().map(|&i| (at(i, measure), 1)).chain([(at(place, measure), -1)]).collect()
        };
        let pairs = self.pairs(arguments).into_iter().filter(|(i, j)| i < j);
        self.found.extend(arguments.iter().map(|&i| form(&[i])));
        self.found.extend(pairs.map(|(i, j)| form(&[i, j])));
        self.found.extend((arguments.len() > 2).then(|| form(arguments)));
    }

    fn of_result(&mut self, result: Sort) {
        let (r, alike) = (self.kinds.len(), self.of_kind(result));
        for (measure, arguments) in [(Size, (0..r).collect()), (Length, alike.clone())] {
            self.below(r, measure, &arguments);
            self.found.extend(alike.iter().map(|&i| vec![(at(r, measure), 1), (at(i, measure), -1)]));
        }
        for (i, j) in self.pairs(&alike) {
            self.found.push(vec![(at(i, Size), 1), (at(j, Size), -1), (at(r, Size), -1)]);
        }
    }

    /// What stands at `place` has half the length of an argument, beyond that of an accumulator.
    fn of_half(&mut self, place: usize, kind: Sort, accumulates: bool) {
        let (alike, twice) = (self.of_kind(kind), (at(place, Length), -2));
        self.found.extend(alike.iter().map(|&i| vec![(at(i, Length), 1), twice]));
        for (i, j) in self.pairs(&alike).into_iter().filter(|_| accumulates) {
            self.found.push(vec![(at(i, Length), 1), (at(j, Length), 2), twice]);
        }
    }

    /// A number of elements is taken or dropped, or the result counts or follows an argument.
    fn of_numbers(&mut self, result: Sort) {
        let (r, alike) = (self.kinds.len(), self.of_kind(result));
        for (i, &kind) in self.kinds.iter().enumerate() {
            let value = self.is_numeric(kind).then_some(Value);
            if value.is_some() && !alike.is_empty() {
                self.found.push(vec![(at(i, Value), 1), (at(r, Length), -1)]);
                let lists = alike.iter().filter(|&&j| j != i && r <= MAX_RELATED);
                self.found.extend(
                    lists.map(|&j| vec![(at(j, Length), 1), (at(i, Value), -1), (at(r, Length), -1)]),
                );
            }
            if self.is_numeric(result) {
                for measure in [Length].into_iter().chain(value) {
                    self.found
                        .extend([1, -1].map(|sign| vec![(at(i, measure), sign), (at(r, Value), -sign)]));
                }
            }
        }
    }
}
