//! Values and the terms of witnesses as text. No verdict depends on it.

use std::sync::Arc;

use dashu_int::IBig;
use dashu_int::ops::Abs;

use super::run::{Class, Constant, Head, Value};
use crate::kernel::linear::Linear;
use crate::program::{Builtin, Declaration, Literal, Operator, Program, Sort, Variable};
use crate::term::{Notation, Part, Sym, Symbol, Term};

/// A value is shown up to about this many symbols.
const MAX_SHOWN: usize = 120;

/// A copy of a program, which gains a symbol for each further literal.
#[derive(Clone, Debug)]
pub struct Writer {
    pub program: Program,
    /// Those of the start term.
    pub variables: Vec<Variable>,
    /// What each constant of the witness has become.
    constants: Vec<Term>,
    first_constant: usize,
    /// The names of the unknown parts, by number.
    holes: Vec<String>,
}

impl Writer {
    pub fn new(program: &Program, constants: &[Constant]) -> Writer {
        let first_constant = program.operators.len();
        let mut writer = Writer {
            program: program.clone(),
            variables: Vec::new(),
            constants: Vec::new(),
            first_constant,
            holes: Vec::new(),
        };
        for constant in constants {
            let term = match constant {
                Constant::Literal { family, text } => writer.literal(Sym(*family), text),
                Constant::Variable(sort) => {
                    writer.variables.push(Variable { name: writer.name(*sort, &[]), sort: *sort });
                    Term::var(writer.variables.len() as u32 - 1)
                }
            };
            writer.constants.push(term);
        }
        writer
    }

    /// A term of the witness, over the symbols of the copy and the variables.
    pub fn term(&self, term: &Term) -> Term {
        let constant =
            term.root().and_then(|f| self.constants.get(f.index().checked_sub(self.first_constant)?));
        constant.cloned().unwrap_or_else(|| term.map_args(|arg| self.term(arg)))
    }

    /// Names the holes of the family whose values are shown next.
    pub fn name_holes(&mut self, sorts: impl Iterator<Item = Sort>) -> &[String] {
        self.holes.clear();
        for sort in sorts {
            self.holes.push(self.name(sort, &self.holes));
        }
        &self.holes
    }

    /// The sort's initial, with a number if that is taken.
    fn name(&self, sort: Sort, taken: &[String]) -> String {
        let initial = self.program.sorts.names[sort].chars().find(char::is_ascii_alphabetic).unwrap_or('X');
        let numbered = (1..).map(|i| {
            format!("{}{}", initial.to_ascii_uppercase(), if i > 1 { i.to_string() } else { String::new() })
        });
        let is_free = |name: &String| {
            !taken.contains(name)
                && self.variables.iter().all(|variable| variable.name != *name)
                && self.program.operators.iter().all(|operator| operator.name != *name)
        };
        numbered.into_iter().find(is_free).unwrap_or_default()
    }

    /// As its author might write it, with the sorts of its variables.
    pub fn show_term(&self, term: &Term) -> String {
        let sorted = |it: &Variable| Variable {
            name: format!("{}:{}", it.name, self.program.sorts.names[it.sort]),
            ..*it
        };
        self.program.show(term, &Vec::from_iter(self.variables.iter().map(sorted)))
    }

    pub fn show(&mut self, value: &Value) -> String {
        let term = self.value(value, &mut { MAX_SHOWN });
        self.show_term(&term)
    }

    fn value(&mut self, value: &Value, room: &mut usize) -> Term {
        *room = room.saturating_sub(1);
        match &value.head {
            Head::Apply(_) | Head::Tower(..) if *room == 0 => self.word("...", 0),
            Head::Apply(f) => Term::app(*f, value.args.iter().map(|arg| self.value(arg, room)).collect()),
            Head::Tower(f, height) => {
                let shown = (*height).min(*room as u64);
                *room -= shown as usize;
                let base =
                    if shown < *height { self.word("...", 0) } else { self.value(&value.args[0], room) };
                (0..shown).fold(base, |term, _| Term::app(*f, vec![term]))
            }
            Head::Integer(successor, sum) => match sum.as_constant() {
                Some(number) => self.literal(*successor, &number.to_string()),
                None => {
                    let text = self.sum(sum);
                    self.word(&text, if text.contains([' ', '-']) { 33 } else { 0 })
                }
            },
            Head::Text(family, text) => self.literal(*family, text),
            Head::Variable(number, _) => self.constants[*number as usize].clone(),
            Head::Unknown(number) => self.word(&self.unknown(*number), 0),
        }
    }

    /// What is not a hole has been computed from them.
    fn unknown(&self, number: u32) -> String {
        self.holes.get(number as usize).cloned().unwrap_or_else(|| "?".into())
    }

    pub fn sum(&self, sum: &Linear) -> String {
        let mut parts: Vec<(&IBig, String)> =
            sum.terms().iter().map(|(atom, k)| (k, self.unknown(*atom))).collect();
        parts.extend((!sum.constant.is_zero() || parts.is_empty()).then(|| (&sum.constant, String::new())));
        let part = |(i, (k, name)): (usize, (&IBig, String))| {
            let sign = [["", "-"], [" + ", " - "]][i.min(1)][usize::from(*k < IBig::ZERO)];
            match k.abs() {
                k if name.is_empty() => format!("{sign}{k}"),
                k if k.is_one() => format!("{sign}{name}"),
                k => format!("{sign}{k} * {name}"),
            }
        };
        parts.into_iter().enumerate().map(part).collect()
    }

    /// It carries a sort if the parser could take it for something else.
    fn literal(&mut self, family: Sym, text: &str) -> Term {
        let (program, kind) = (&self.program, self.program.kind(family));
        let literal = match (program.builtin(family), text.parse()) {
            (Some(Builtin::Successor { .. }), Ok(value)) => Literal::Integer { value, successor: family },
            _ => Literal::Opaque { family },
        };
        let is_named = |f: &Sym| program.operator(*f).name == text && program.signature[*f].arity == 0;
        let builtin = Some(Builtin::Literal(literal));
        if let Some(f) = program.symbols().filter(is_named).find(|&f| program.operator(f).builtin == builtin)
        {
            return Term::app(f, Vec::new());
        }
        let reads_it = |f: &Sym| match (program.builtin(*f), program.builtin(family)) {
            (Some(Builtin::Successor { .. }), Some(Builtin::Successor { .. })) => true,
            (Some(Builtin::Family), _) => Class::of_family(program, *f) == Class::of_family(program, family),
            _ => false,
        };
        let is_ambiguous = program.symbols().any(|f| f != family && (is_named(&f) || reads_it(&f)));
        let qualifier = is_ambiguous.then(|| program.sorts.names[kind].trim_matches(['[', ']']).to_owned());
        let notation = Notation {
            parts: vec![Part::Token(text.into())],
            precedence: 0,
            kinds: vec![Some(kind)],
            qualifier,
            is_ambiguous,
        };
        self.add(text, notation, kind, builtin)
    }

    /// Text in place of a term.
    fn word(&mut self, text: &str, precedence: i32) -> Term {
        let parts = vec![Part::Token(text.into())];
        self.add(
            "",
            Notation { parts, precedence, kinds: vec![None], qualifier: None, is_ambiguous: false },
            0,
            None,
        )
    }

    fn add(&mut self, name: &str, notation: Notation, result: Sort, builtin: Option<Builtin>) -> Term {
        let declarations = vec![Declaration { arguments: Vec::new(), result, is_ctor: true, place: None }];
        self.program.operators.push(Operator {
            name: name.into(),
            declarations,
            builtin,
            ..Operator::default()
        });
        let symbol = Symbol { notation: Some(Arc::new(notation)), ..Symbol::new(name, 0) };
        Term::app(self.program.signature.add(symbol), Vec::new())
    }
}
