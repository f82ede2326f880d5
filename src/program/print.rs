//! The terms of a program as text: for people, and for Maude.

use rustc_hash::FxHashMap;

use super::builtin::Builtin;
use super::module::{Program, Variable};
use crate::term::{Names, Notation, Part, Sym, Term};

/// The loosest precedence that Maude takes for an argument in prefix form.
const PREFIX_GATHER: i32 = 95;

impl Program {
    /// The term as its author might write it. Variable `i` is `variables[i]`, where there is one.
    pub fn show(&self, term: &Term, variables: &[Variable]) -> String {
        let name = |variable: &Variable| match variables.iter().filter(|it| it.name == variable.name).count()
        {
            1 => variable.name.clone(),
            _ => self.sorted(variable),
        };
        let names: Vec<String> = variables.iter().map(name).collect();
        Names::new(&self.signature).with_variables(&names).term(&self.binary(term))
    }

    /// Text that `red in MODULE : ... .` parses to exactly this term, with its brackets, provided
    /// that [`can_spell`](Program::can_spell) holds. `variables` has all those of the term.
    pub fn spell(&self, term: &Term, variables: &[Variable]) -> String {
        let mut speller =
            Speller { program: self, variables, mixfix: FxHashMap::default(), text: String::new() };
        speller.term(term, |_| false);
        speller.text
    }

    /// Some terms have no text of their own. Where an operator `_,_` can join two arguments,
    /// `f(a, b, c)` is also `f((a, b), c)`, if `f` is associative or has a namesake with fewer.
    pub fn can_spell(&self, term: &Term) -> bool {
        let kinds =
            |f: Sym| self.operator(f).declarations[0].arguments.iter().map(|&sort| self.sorts.kinds[sort]);
        let notation = |f: Sym| self.signature[f].notation.as_deref();
        let is_comma = |it: &Notation| {
            it.precedence <= PREFIX_GATHER
                && it.kinds.len() > 2
                && tokens(it).eq(vec![","; it.kinds.len() - 2])
        };
        let commas: Vec<Sym> = self.symbols().filter(|&f| notation(f).is_some_and(is_comma)).collect();
        commas.is_empty()
            || term.subterms().all(|term| {
                let Some(f) = term.root().filter(|_| term.args().len() > 1) else { return true };
                let is_flat = term.args().len() > self.signature[f].arity;
                let is_shorter = |g: Sym| {
                    (1..term.args().len()).contains(&self.signature[g].arity)
                        && self.operator(g).name == self.operator(f).name
                };
                let joins = |&comma: &Sym| kinds(comma).all(|kind| kinds(f).any(|own| own == kind));
                !commas.iter().any(joins)
                    || !is_flat
                        && (!self.symbols().any(is_shorter)
                            || notation(f).is_some_and(|it| is_safe(self, f, it)))
            })
    }

    fn sorted(&self, variable: &Variable) -> String {
        format!("{}:{}", escaped(&variable.name), self.sorts.names[variable.sort])
    }

    /// Brackets the flat arguments of associative symbols to the right, as Maude's parser does.
    fn binary(&self, term: &Term) -> Term {
        let Some(f) = term.root() else { return term.clone() };
        let args = term.args().iter().map(|arg| self.binary(arg));
        if term.args().len() <= self.signature[f].arity {
            return Term::app(f, args.collect());
        }
        args.rev().reduce(|right, left| Term::app(f, vec![left, right])).unwrap_or_else(|| term.clone())
    }
}

struct Speller<'p> {
    program: &'p Program,
    variables: &'p [Variable],
    /// For each symbol so far, whether its mixfix form is safe.
    mixfix: FxHashMap<Sym, bool>,
    text: String,
}

impl Speller<'_> {
    /// `is_enclosed` says which mixfix forms need parentheses here.
    fn term(&mut self, term: &Term, is_enclosed: fn(&Notation) -> bool) {
        let program = self.program;
        let Some(f) = term.root() else {
            return self.text.extend(term.as_var().map(|x| program.sorted(&self.variables[x as usize])));
        };
        let notation = program.signature[f].notation.as_deref();
        let qualifier = notation.filter(|it| it.is_ambiguous).and_then(|it| it.qualifier.as_deref());
        let mixfix = notation.filter(|it| {
            it.kinds.len() == term.args().len() + 1
                && *self.mixfix.entry(f).or_insert_with(|| is_safe(program, f, it))
        });
        let has_parentheses = qualifier.is_some() || mixfix.is_some_and(is_enclosed);
        self.text.extend(has_parentheses.then_some('('));
        match mixfix {
            Some(notation) => self.mixfix_form(term, notation),
            None => self.prefix_form(term, f),
        }
        self.text.extend(has_parentheses.then_some(')'));
        self.text.extend(qualifier.into_iter().flat_map(|sort| [".", sort]));
    }

    fn mixfix_form(&mut self, term: &Term, notation: &Notation) {
        let mut args = term.args().iter();
        for (i, part) in notation.parts.iter().enumerate() {
            self.text.extend((i > 0).then_some(' '));
            match part {
                Part::Token(token) => self.text.push_str(token),
                Part::Hole(_) => args.next().into_iter().for_each(|arg| self.term(arg, |_| true)),
            }
        }
    }

    fn prefix_form(&mut self, term: &Term, f: Sym) {
        self.text.push_str(&escaped(&self.program.operator(f).name));
        for (i, arg) in term.args().iter().enumerate() {
            self.text.push_str(if i == 0 { "(" } else { ", " });
            self.term(arg, |it| it.precedence > PREFIX_GATHER || tokens(it).any(|token| token == ","));
        }
        self.text.extend((!term.args().is_empty()).then_some(')'));
    }
}

fn tokens(notation: &Notation) -> impl Iterator<Item = &str> {
    notation.parts.iter().filter_map(|part| if let Part::Token(token) = part { Some(&**token) } else { None })
}

/// Whether the mixfix form has one reading when its arguments are in parentheses: it has tokens,
/// and no operator of another name is made of them.
fn is_safe(program: &Program, f: Sym, notation: &Notation) -> bool {
    if matches!(program.builtin(f), Some(Builtin::SortTest { .. })) {
        return true;
    }
    let own: Vec<&str> = tokens(notation).collect();
    let is_parenthesis = |token: &str| token == "(" || token == ")";
    let is_rival = |g: Sym| {
        let Some(other) = program.signature[g].notation.as_deref() else { return false };
        program.operator(g).name != program.operator(f).name
            && tokens(other).next().is_some()
            && tokens(other).all(|token| is_parenthesis(token) || own.contains(&token))
    };
    (notation.is_mixfix() || program.signature[f].arity == 0 && own.len() > 1)
        && !own.is_empty()
        && !own.iter().any(|token| is_parenthesis(token))
        && !program.symbols().any(is_rival)
}

/// The name as one token.
fn escaped(name: &str) -> String {
    let (mut text, mut quoted, mut previous) = (String::new(), false, ' ');
    for c in name.chars() {
        quoted ^= c == '"' && !(quoted && previous == '\\');
        text.extend((!quoted && previous != '`' && "()[]{},".contains(c)).then_some('`'));
        text.push(c);
        previous = if previous == '\\' && quoted { ' ' } else { c };
    }
    text
}
