//! The parts of a program as its author writes them.

use crate::program::{Builtin, Conclusion, Fragment, Place, Program, Statement, Terms};
use crate::term::Term;

/// A term in a sentence is cut after this many characters.
const MAX_QUOTED: usize = 120;

pub fn quoted(text: &str) -> String {
    let cut = text.char_indices().nth(MAX_QUOTED).map(|(end, _)| format!("{}…", &text[..end]));
    format!("`{}`", cut.as_deref().unwrap_or(text))
}

/// `file:line`.
pub fn place_of(place: Option<&Place>) -> String {
    place.map_or_else(|| "Maude's library".into(), |place| format!("{}:{}", place.file, place.line))
}

pub fn line_of(place: Option<&Place>) -> String {
    place.map_or_else(|| "of Maude's library".into(), |place| format!("at line {}", place.line))
}

/// The start terms, as in "the question is about ...".
pub fn start_terms(terms: Terms) -> &'static str {
    match terms {
        Terms::All => "all terms, with variables and error terms",
        Terms::Ground => "all ground terms",
        Terms::Data => "data, and the functions of the user's files applied to data",
    }
}

/// Whether a built-in computes, and is not a way to write a value.
pub fn is_operation(builtin: &Builtin) -> bool {
    !matches!(builtin, Builtin::Literal(_) | Builtin::Family | Builtin::Successor { .. })
}

pub fn statement(program: &Program, statement: &Statement) -> String {
    let show = |term: &Term| program.show(term, &statement.variables);
    let fragment = |fragment: &Fragment| match fragment {
        Fragment::Equal(left, right) => match show(right) {
            right if right == "true" => show(left),
            right => format!("{} = {right}", show(left)),
        },
        Fragment::Match { pattern, term } => format!("{} := {}", show(pattern), show(term)),
        Fragment::HasSort(term, sort) => format!("{} : {}", show(term), program.sorts.names[*sort]),
    };
    let (keyword, conclusion) = match &statement.conclusion {
        Conclusion::Equation { rhs, .. } => ("eq", format!("= {}", show(rhs))),
        Conclusion::Membership(sort) => ("mb", format!(": {}", program.sorts.names[*sort])),
    };
    let (c, condition) = match &statement.condition[..] {
        [] => ("", String::new()),
        all => ("c", format!(" if {}", all.iter().map(fragment).collect::<Vec<_>>().join(" /\\ "))),
    };
    let owise = if statement.is_owise() { " [owise]" } else { "" };
    format!("{c}{keyword} {} {conclusion}{condition}{owise} .", show(&statement.lhs))
}
