//! The induction hypothesis about a program, and the guards of its obligations, in words.

use super::guard::{self, inequality, measure};
use super::spell::{joined, printable};
use crate::kernel::linear::{Affine, Atom, Linear};
use crate::kernel::maude::hypothesis::{Case, Class, Reference, Tree};
use crate::kernel::maude::{Analysis, ERROR, Hypothesis, Module, Target};
use crate::kernel::obligations::Pair;
use crate::program::{Sort, Variable};
use crate::report::diagnosis::words::place_of;
use crate::report::model::Row;
use crate::term::{Sym, Term};

pub struct Reader<'a> {
    pub module: Module,
    pub hypothesis: &'a Hypothesis,
    pub analysis: &'a Analysis,
}

impl Reader<'_> {
    /// One row for each tree, those of the user's functions first.
    pub fn rows(&self) -> Vec<Row> {
        let users = self.module.program.user_operators();
        let mut trees: Vec<&Tree> = self.hypothesis.trees.iter().collect();
        trees.sort_by_key(|tree| tree.reference.symbol().is_none_or(|f| users.binary_search(&f).is_err()));
        trees.into_iter().map(|tree| self.row(tree)).collect()
    }

    fn row(&self, tree: &Tree) -> Row {
        let (module, program) = (&self.module, &*self.module.program);
        let (f, arguments) = match &tree.reference {
            Reference::Call { symbol, arguments } => (*symbol, arguments),
            Reference::Hidden(kind) => {
                let name = format!("a lazy argument of kind {}", program.sorts.names[*kind]);
                return Row::labelled(printable(name), "terminates");
            }
        };
        let name = |i: usize| if i < arguments.len() { format!("arg{}", i + 1) } else { "result".into() };
        let variables: Vec<Variable> =
            (0..arguments.len()).map(|i| Variable { name: name(i), sort: program.kind(f) }).collect();
        let reference = match module.is_flat(f) {
            true => format!("{} over the elements arg1", program.operator(f).name),
            false => {
                program.show(&Term::app(f, (0..).map(Term::var).take(arguments.len()).collect()), &variables)
            }
        };
        let argument = |(i, class): (usize, &Class)| match module.is_eager(f, i) {
            true => format!("{} is {}", name(i), self.class(module.argument_kind(f, i), *class)),
            false => format!("{} is not evaluated", name(i)),
        };
        let case = |case: &Case| {
            let result = match case.root {
                Some(root) if program.signature[root].arity == 0 => program.operator(root).name.clone(),
                Some(root) if !case.class.is_data => {
                    format!("a stuck call of {}", program.operator(root).name)
                }
                _ => self.class(program.kind(f), case.class),
            };
            let bound = |bound: &Affine| inequality(&sum_of(bound), |i| measure(i, &name(i as usize / 3)));
            match &case.bounds[..] {
                [] => result,
                bounds => format!("{result} with {}", joined(bounds.iter().map(bound), " ∧ ")),
            }
        };
        let premise = joined(arguments.iter().enumerate().map(argument), " and ");
        let premise = if premise.is_empty() { premise } else { format!("if {premise}, ") };
        let promise = match &tree.promise[..] {
            [] => "has no result".into(),
            cases => format!("returns {}", joined(cases.iter().map(case), "; or ")),
        };
        Row::labelled(printable(reference), printable(premise + &promise))
    }

    /// `data of Nat` or `an evaluated [Nat]`, by the greatest sorts that the class allows.
    fn class(&self, kind: Sort, class: Class) -> String {
        let (sorts, hierarchy) = (&self.module.sorts, &self.module.program.sorts);
        let allowed: Vec<Sort> = match class.sorts & ERROR {
            0 => hierarchy.below[kind].ones().filter(|&sort| sorts.bit(sort) & class.sorts != 0).collect(),
            _ => vec![kind],
        };
        let is_greatest = |a: &&Sort| !allowed.iter().any(|b| b != *a && hierarchy.is_below(**a, *b));
        let names = joined(allowed.iter().filter(is_greatest).map(|&sort| &hierarchy.names[sort]), " or ");
        if class.is_data { format!("data of {names}") } else { format!("an evaluated {names}") }
    }

    /// What A says about the measures of the two calls, as far as it can be said in their terms, and
    /// where the call is written.
    pub fn conditions(&self, pair: &Pair) -> Vec<String> {
        let site = pair.source.as_ref().and_then(|source| self.analysis.sites.get(source.node));
        let (Some(guard), Some(site)) = (&pair.guard, site) else { return Vec::new() };
        let Target::Tree(callee) = site.target else { return Vec::new() };
        let mut measures: Vec<(String, &Linear)> = Vec::new();
        for (tree, sums, prime) in [(site.caller, &guard.before, ""), (callee, &guard.after, "'")] {
            let f = self.hypothesis.trees.get(tree).and_then(|tree| tree.reference.symbol());
            let shown = sums.iter().enumerate().filter(|(i, _)| f.is_some_and(|f| self.is_telling(f, *i)));
            measures
                .extend(shown.map(|(i, sum)| (measure(i as Atom, &format!("arg{}{prime}", i / 3 + 1)), sum)));
        }
        let mut conditions = guard::conditions(guard, &measures);
        let program = &self.module.program;
        let place = site.statement.and_then(|it| program.statements[it].place.as_ref());
        conditions.extend(place.map(|place| printable(format!("{} applies", place_of(Some(place))))));
        conditions
    }

    /// A number is shown by its value, and any other term by its size.
    fn is_telling(&self, f: Sym, measure: usize) -> bool {
        let (module, argument) = (&self.module, measure / 3);
        let is_number = module.kind(module.argument_kind(f, argument)).numbers.is_some();
        module.is_eager(f, argument) && measure % 3 == usize::from(!is_number)
    }
}

fn sum_of(function: &Affine) -> Linear {
    let count = function.terms.iter().map(|&(i, _)| i + 1).max().unwrap_or(0);
    function.at(&(0..count as Atom).map(Linear::atom).collect::<Vec<_>>()).unwrap_or_default()
}
