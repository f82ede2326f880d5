//! The start terms of a program, and what counts as data.

use serde::{Deserialize, Serialize};

use super::builtin::Builtin;
use super::hierarchy::{Sort, SortSet};
use super::module::{Conclusion, Declaration, Program};
use crate::term::Sym;

/// The terms that a question is about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Terms {
    /// Every term, with variables and error terms.
    #[default]
    All,
    /// Every ground term.
    Ground,
    /// The data of a Maude program, and its functions applied to data.
    Data,
}

impl Terms {
    /// These terms, or the ground terms if the older switch for them is on.
    pub(crate) fn or_ground(self, ground: bool) -> Terms {
        if ground && self == Terms::All { Terms::Ground } else { self }
    }

    /// As in "rewriting of ...".
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Terms::All => "all terms",
            Terms::Ground => "ground terms",
            Terms::Data => "data",
        }
    }
}

/// Data are the well-sorted ground terms made of literals and constructors.
#[derive(Clone, Debug)]
pub struct Data {
    /// For each symbol, whether it is a constructor without being marked so.
    unmarked: Vec<bool>,
    /// The sorts that have data. Any other takes all its terms.
    inhabited: SortSet,
}

impl Data {
    pub fn of(program: &Program) -> Data {
        let count = program.operators.len();
        let (mut defined, mut matched) = (vec![false; count], vec![false; count]);
        for (_, equation) in program.equations() {
            equation.lhs.root().into_iter().for_each(|f| defined[f.index()] = true);
        }
        for statement in &program.statements {
            let below = statement.lhs.subterms().skip(1).filter_map(|term| term.root());
            below.for_each(|f| matched[f.index()] = true);
        }
        let is_unmarked = |f: Sym| {
            let operator = program.operator(f);
            match operator.builtin {
                Some(Builtin::Literal(_) | Builtin::Family) => true,
                Some(_) => false,
                None => !operator.is_parameter && (!defined[f.index()] || matched[f.index()]),
            }
        };
        let unmarked = program.symbols().map(is_unmarked).collect();
        let mut data = Data { unmarked, inhabited: program.sorts.none() };
        let sorts = &program.sorts;
        let assigned = program.statements.iter().filter_map(|statement| match statement.conclusion {
            Conclusion::Membership(sort) => Some(sort),
            Conclusion::Equation { .. } => None,
        });
        let mut found: Vec<Sort> = sorts.parameters.ones().chain(assigned).collect();
        loop {
            for sort in found {
                data.inhabited.extend((0..sorts.names.len()).filter(|&upper| sorts.is_below(sort, upper)));
            }
            let builds = |declaration: &&Declaration| {
                !data.has_data(declaration.result)
                    && declaration.arguments.iter().all(|&sort| data.has_data(sort))
            };
            let declarations = program.symbols().flat_map(|f| data.declarations(program, f));
            found = declarations.filter(builds).map(|declaration| declaration.result).collect();
            if found.is_empty() {
                return data;
            }
        }
    }

    /// The declarations under which `f` is a constructor or a literal.
    pub fn declarations<'p>(
        &self,
        program: &'p Program,
        f: Sym,
    ) -> impl Iterator<Item = &'p Declaration> + use<'p> {
        let unmarked = self.unmarked[f.index()];
        program.operator(f).declarations.iter().filter(move |declaration| unmarked || declaration.is_ctor)
    }

    pub fn is_constructor(&self, program: &Program, f: Sym) -> bool {
        self.declarations(program, f).next().is_some()
    }

    /// A parameter's sort holds unknown data, and a membership is taken to put data into its sort.
    pub fn has_data(&self, sort: Sort) -> bool {
        self.inhabited.contains(sort)
    }
}
