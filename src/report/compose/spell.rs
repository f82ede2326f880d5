//! The spelling of terms, variables and positions in a report.

use std::borrow::Cow;

use crate::kernel::obligations::Apart;
use crate::report::model::{self, Marked, Row};
use crate::rewrite::{Condition, Rule, Strategy};
use crate::term::{Axioms, Names, Signature, Sym, Term, Var};

/// A shared term can be astronomically long when written out, so its text stops about here.
const MAX_BYTES: usize = 10_000;

/// Nested calls would each repeat all those inside. So the text of a deeper call stops after about three
/// bytes for each of these levels.
pub const MAX_CALL_DEPTH: usize = 100;

/// Names for the report's own variables that no symbol of the problem has.
pub struct Alphabet {
    small: String,
    capital: String,
    wildcard: String,
}

impl Alphabet {
    pub fn new(signature: &Signature) -> Alphabet {
        let is_free = |prefix: &String| {
            !signature.symbols().any(|(_, symbol)| {
                let name = symbol.name.trim_end_matches('\'');
                let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
                stem.len() < name.len() && stem.eq_ignore_ascii_case(prefix)
            })
        };
        let letters = (1..).flat_map(|length| ["x", "y", "z", "v", "w"].map(|letter| letter.repeat(length)));
        let small = letters.take(5 * signature.len() + 1).find(is_free).unwrap_or_default();
        let mut wildcard = String::from("_");
        while signature.find(&wildcard).is_some() {
            wildcard.push('?');
        }
        Alphabet { capital: small.to_uppercase(), small, wildcard }
    }

    pub fn prefix(&self) -> &str {
        &self.small
    }

    /// Abstraction variables are capitals, as in the paper.
    pub fn variable(&self, number: u32, evaluated: bool) -> String {
        format!("{}{number}", if evaluated { &self.capital } else { &self.small })
    }

    /// `x1` to `xn`.
    pub fn variables(&self, count: Var) -> Vec<String> {
        (1..=count).map(|number| self.variable(number, false)).collect()
    }

    /// `X ≠ s(_)`. The pattern's variables are its own, so they get no name unless they repeat.
    pub fn disequality(&self, speller: Speller<'_>, apart: &Apart) -> String {
        let linear = apart.pattern.is_linear();
        let name = |x| if linear { self.wildcard.clone() } else { format!("{}{}", self.wildcard, x + 1) };
        let wildcards: Vec<String> = (0..apart.pattern.var_bound()).map(name).collect();
        let differs = |(term, pattern): (&Term, &Term)| {
            format!("{} ≠ {}", speller.term(term), Speller::new(speller.signature, &wildcards).term(pattern))
        };
        // A term is no instance of a linear pattern if it differs where they do not yet agree.
        let (mut pending, mut places) = (vec![(&apart.term, &apart.pattern)], Vec::new());
        while let Some((term, pattern)) = pending.pop().filter(|_| linear) {
            match pattern.root() {
                None => {}
                root if root == term.root() => pending.extend(term.args().iter().zip(pattern.args()).rev()),
                _ => places.push((term, pattern)),
            }
        }
        match places[..] {
            [place] => differs(place),
            [_, _] | [_, _, _] => format!("({})", joined(places.into_iter().map(differs), " ∨ ")),
            _ => differs((&apart.term, &apart.pattern)),
        }
    }
}

/// Spells terms on one line, whatever their names hold.
#[derive(Clone, Copy)]
pub struct Speller<'a> {
    signature: &'a Signature,
    variables: &'a [String],
}

impl<'a> Speller<'a> {
    pub fn new(signature: &'a Signature, variables: &'a [String]) -> Speller<'a> {
        Speller { signature, variables }
    }

    fn names(self) -> Names<'a> {
        Names::new(self.signature).with_variables(self.variables).with_limit(MAX_BYTES)
    }

    pub fn term(self, term: &Term) -> String {
        printable(self.names().term(term))
    }

    /// A call, or a side of an obligation.
    pub fn call(self, term: &Term) -> String {
        let limit = if term.depth() > MAX_CALL_DEPTH { 3 * MAX_CALL_DEPTH } else { MAX_BYTES };
        printable(self.names().with_limit(limit).term(term))
    }

    pub fn rule(self, rule: &Rule) -> model::Rule {
        let condition = |it: &Condition| format!("{} →* {}", self.term(&it.lhs), self.term(&it.rhs));
        model::Rule {
            lhs: self.term(&rule.lhs),
            rhs: self.term(&rule.rhs),
            conditions: rule.conditions.iter().map(condition).collect(),
            weak: rule.weak,
        }
    }

    /// The term in a form that the command line reads back, unless it is too long for one.
    pub fn input(self, term: &Term) -> Option<String> {
        let needs_bars = |f: &Sym| {
            let symbol = &self.signature[*f];
            let is_special = |c: char| c.is_whitespace() || "(),".contains(c);
            symbol.notation.is_none() && symbol.name.contains(is_special)
        };
        let mut signature = Cow::Borrowed(self.signature);
        for f in term.subterms().filter_map(Term::root).filter(needs_bars) {
            signature.to_mut()[f].name = format!("|{}|", self.signature[f].name);
        }
        let text = Speller::new(&signature, self.variables).names().term(term);
        (text.len() < MAX_BYTES && !text.contains(char::is_control)).then_some(text)
    }

    pub fn marked(self, term: &Term, position: &[usize]) -> Marked {
        let [before, at, after] = self.names().term_around(term, position).map(printable);
        Marked { before, at, after }
    }
}

/// Control characters would break lines or steer a terminal, so they show as escapes.
pub fn printable(text: String) -> String {
    if !text.chars().any(char::is_control) {
        return text;
    }
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() }).collect()
}

pub fn symbol(signature: &Signature, f: Sym) -> String {
    printable(signature[f].name.clone())
}

/// `root`, or `1.2`.
pub fn position(position: &[usize]) -> String {
    if position.is_empty() { "root".into() } else { joined(position.iter().map(|i| i + 1), ".") }
}

pub fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// `a`, `a and b`, `a, b and c`.
pub fn listed(items: &[String]) -> String {
    match items {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// `1 tree`, `2 trees`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The symbols that have axioms, each with their names.
pub fn axioms(signature: &Signature) -> Vec<Row> {
    let row = |(f, declared): (Sym, &crate::term::Symbol)| {
        let laws = match declared.axioms {
            Axioms::None => return None,
            Axioms::A => "associative",
            Axioms::C => "commutative",
            Axioms::Ac => "associative and commutative",
        };
        Some(Row::labelled(symbol(signature, f), laws))
    };
    signature.symbols().filter_map(row).collect()
}

/// The lists or the replacement map that `strategy` reads, where they differ from the default.
pub fn evaluation(signature: &Signature, strategy: Strategy) -> Vec<Row> {
    let row = |(f, declared): (Sym, &crate::term::Symbol)| {
        let (name, list) = (symbol(signature, f), declared.list());
        let active: Vec<usize> = (1..=declared.arity).filter(|i| declared.is_active(i - 1)).collect();
        match strategy {
            Strategy::Local if !list.iter().copied().eq((1..=declared.arity).chain([0])) => {
                Some(Row::equation(format!("LS({name})"), format!("[{}]", joined(list, ", "))))
            }
            Strategy::ContextSensitive if active.len() < declared.arity => {
                Some(Row::equation(format!("μ({name})"), format!("{{{}}}", joined(active, ", "))))
            }
            _ => None,
        }
    };
    match strategy {
        Strategy::Local | Strategy::ContextSensitive => signature.symbols().filter_map(row).collect(),
        _ => Vec::new(),
    }
}
