//! Terms as users read them: in prefix form, or in the mixfix syntax of their program.

use super::{Signature, Term, Var};

/// The loosest precedence. A lower one binds tighter.
pub const ANY_PRECEDENCE: i32 = 127;

/// A piece of an operator's name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Token(String),
    /// The place of the next argument, with the loosest precedence that it may have.
    Hole(i32),
}

/// How a program writes an operator. It serves reading and printing only: no proof depends on it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Notation {
    /// Without holes, the arguments follow in parentheses.
    pub parts: Vec<Part>,
    pub precedence: i32,
    /// The kind of each argument, and then of the result. `None` is a kind that they share.
    pub kinds: Vec<Option<usize>>,
    /// If an operator of other kinds has the same name: the sort that tells this one apart.
    pub qualifier: Option<String>,
    /// Whether the kinds of the arguments do not tell it apart either.
    pub is_ambiguous: bool,
}

impl Notation {
    pub fn is_mixfix(&self) -> bool {
        self.parts.iter().any(|part| matches!(part, Part::Hole(_)))
    }

    /// Whether an operator beside this term could be read as taking the term's outer argument.
    fn loses_argument(&self, surroundings: Surroundings) -> bool {
        let captures =
            |part: Option<&Part>, argument: usize, neighbour: Option<Neighbour>| match (part, neighbour) {
                (Some(&Part::Hole(bound)), Some((precedence, kind))) => {
                    precedence <= bound && kind == self.kinds[argument]
                }
                _ => false,
            };
        captures(self.parts.first(), 0, surroundings.left)
            || captures(self.parts.last(), self.kinds.len().saturating_sub(2), surroundings.right)
    }
}

/// The precedence of an operator that stands next to a term, and the kind that it takes there.
type Neighbour = (i32, Option<usize>);

#[derive(Clone, Copy)]
struct Surroundings {
    /// The loosest precedence that needs no parentheses.
    bound: i32,
    left: Option<Neighbour>,
    right: Option<Neighbour>,
    kind_is_known: bool,
    between_commas: bool,
}

const ALONE: Surroundings = Surroundings {
    bound: ANY_PRECEDENCE,
    left: None,
    right: None,
    kind_is_known: false,
    between_commas: false,
};

/// What is still to be printed.
enum Task<'a> {
    Text(&'a str),
    /// A term, and the way from it to the marked subterm.
    Term(&'a Term, Surroundings, Option<&'a [usize]>),
    EndOfMark,
}

/// How to spell the symbols and variables of terms.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    signature: &'a Signature,
    variables: &'a [String],
    limit: usize,
}

impl<'a> Names<'a> {
    /// Variables are spelled `x1`, `x2`, and so on.
    pub fn new(signature: &'a Signature) -> Names<'a> {
        Names { signature, variables: &[], limit: usize::MAX }
    }

    /// Variable `i` is spelled `variables[i]`, where there is one.
    pub fn with_variables(self, variables: &'a [String]) -> Names<'a> {
        Names { variables, ..self }
    }

    /// A term stops with `...` after about `bytes`, and the work stops with it.
    pub fn with_limit(self, bytes: usize) -> Names<'a> {
        Names { limit: bytes, ..self }
    }

    pub fn variable(&self, variable: Var) -> String {
        if let Some(name) = self.variables.get(variable as usize) {
            return name.clone();
        }
        let mut name = format!("x{}", variable + 1);
        while self.signature.find(&name).is_some() || self.variables.contains(&name) {
            name.push('\'');
        }
        name
    }

    pub fn term(&self, term: &Term) -> String {
        let [text, ..] = self.print(term, None);
        text
    }

    /// The text before, of and after the subterm at `position`. The limit holds for each of them.
    pub fn term_around(&self, term: &Term, position: &[usize]) -> [String; 3] {
        self.print(term, Some(position))
    }

    fn print(&self, term: &Term, position: Option<&[usize]>) -> [String; 3] {
        let mut texts: [String; 3] = Default::default();
        let (mut current, mut cut) = (0, false);
        let mut tasks = vec![Task::Term(term, ALONE, position)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::EndOfMark => (current, cut) = (2, false),
                Task::Term(term, surroundings, Some([])) => {
                    (current, cut) = (1, false);
                    tasks.extend([Task::EndOfMark, Task::Term(term, surroundings, None)]);
                }
                Task::Text(_) | Task::Term(_, _, None) if texts[current].len() >= self.limit => {
                    if !std::mem::replace(&mut cut, true) {
                        texts[current].push_str("...");
                    }
                }
                Task::Text(text) => texts[current].push_str(text),
                Task::Term(term, surroundings, way) => match term.as_var() {
                    Some(x) => texts[current].push_str(&self.variable(x)),
                    None => {
                        let first = tasks.len();
                        self.lay_out(term, surroundings, way, &mut tasks);
                        tasks[first..].reverse();
                    }
                },
            }
        }
        texts
    }

    /// Adds the pieces of an application, from left to right.
    fn lay_out<'t>(
        &self,
        term: &'t Term,
        mut around: Surroundings,
        way: Option<&'t [usize]>,
        out: &mut Vec<Task<'t>>,
    ) where
        'a: 't,
    {
        let Some(symbol) = term.root().map(|f| &self.signature[f]) else { return };
        let argument = |i: usize, around: Surroundings| {
            Task::Term(&term.args()[i], around, way.and_then(|way| way.strip_prefix(&[i])))
        };
        let in_parentheses = |kind_is_known: bool, out: &mut Vec<Task<'t>>| {
            let around = Surroundings { kind_is_known, between_commas: term.args().len() > 1, ..ALONE };
            for i in 0..term.args().len() {
                out.extend([Task::Text(if i == 0 { "(" } else { ", " }), argument(i, around)]);
            }
            out.extend((!term.args().is_empty()).then_some(Task::Text(")")));
        };
        let Some(notation) = symbol.notation.as_deref().filter(|n| n.kinds.len() == term.args().len() + 1)
        else {
            out.push(Task::Text(&symbol.name));
            return in_parentheses(false, out);
        };
        // Variables without a user's name show no sort.
        let unsorted = self.variables.is_empty() && term.args().iter().all(Term::is_var) && !term.is_ground();
        let qualifier = notation
            .qualifier
            .as_deref()
            .filter(|_| !around.kind_is_known && (notation.is_ambiguous || unsorted));
        let has_comma =
            || notation.parts.get(1).is_some_and(|part| matches!(part, Part::Token(token) if token == ","));
        let enclosed = qualifier.is_some()
            || notation.precedence > around.bound
            || notation.loses_argument(around)
            || around.between_commas && has_comma();
        if enclosed {
            out.push(Task::Text("("));
            around = ALONE;
        }
        let mut next = 0;
        for (index, part) in notation.parts.iter().enumerate() {
            if index > 0 && is_spaced(&notation.parts[index - 1], part) {
                out.push(Task::Text(" "));
            }
            match part {
                Part::Token(token) => out.push(Task::Text(token)),
                &Part::Hole(bound) => {
                    let this = Some((notation.precedence, notation.kinds[next]));
                    let (first, last) = (index == 0, index + 1 == notation.parts.len());
                    let inside = Surroundings {
                        bound,
                        left: if first { around.left } else { this.filter(|_| last) },
                        right: if last { around.right } else { this.filter(|_| first) },
                        kind_is_known: notation.qualifier.is_none() && notation.kinds[next].is_some(),
                        between_commas: false,
                    };
                    out.push(argument(next, inside));
                    next += 1;
                }
            }
        }
        if next == 0 {
            in_parentheses(notation.qualifier.is_none(), out);
        }
        out.extend(enclosed.then_some(Task::Text(")")));
        out.extend(qualifier.into_iter().flat_map(|sort| [Task::Text("."), Task::Text(sort)]));
    }
}

fn is_spaced(before: &Part, after: &Part) -> bool {
    let among =
        |part: &Part, marks: &[&str]| matches!(part, Part::Token(token) if marks.contains(&token.as_str()));
    !among(before, &["(", "[", "{"]) && !among(after, &["(", "[", "{", ")", "]", "}", ","])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::parse_term;
    use crate::rewrite::Problem;

    #[test]
    fn a_subterm_is_marked_even_beyond_the_limit() {
        let problem = Problem::parse("(SIG (f 2) (g 1) (a 0)) (RULES)").unwrap();
        let (term, _) = parse_term(&problem, "f(g(g(g(a))), f(g(a), a))").unwrap();
        let names = Names::new(&problem.signature);
        assert_eq!(names.term_around(&term, &[1, 0]), ["f(g(g(g(a))), f(", "g(a)", ", a))"]);
        assert_eq!(names.with_limit(6).term_around(&term, &[1, 0]), ["f(g(g(...", "g(a)", ", a))"]);
        let huge = (0..200).fold(term.clone(), |t, _| term.with_args(vec![t.clone(), t]));
        assert_eq!(names.with_limit(4).term(&huge), "f(f(...");
    }
}
