//! A problem as its file spells it. Declarations may come in any order, so names are resolved
//! only at the end. Terms are flat lists in preorder, so nothing here recurses.

mod attributes;
mod resolve;

use std::borrow::Cow;

use hashbrown::HashTable;
use rustc_hash::FxHashMap;

use super::MAX_ARITY;
use super::error::{Fault, Reading, arguments, fault, place, quote};
use crate::rewrite::Strategy;
use crate::term::{Axioms, MAX_DEPTH, Signature, Sym, Symbol, Term, Var};

/// How an occurrence of a name is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// Without parentheses.
    Bare,
    /// With parentheses, perhaps empty.
    Applied,
    /// Marked as a symbol.
    Symbol,
    /// Marked as a variable.
    Variable,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub name: u32,
    pub args: u32,
    pub at: u32,
    pub form: Form,
}

#[derive(Default)]
pub(super) struct Name<'s> {
    pub text: Cow<'s, str>,
    pub is_variable: bool,
    /// The symbol, and where it was declared or first used.
    pub symbol: Option<(Sym, usize)>,
    pub is_declared: bool,
    /// The last batch of terms in which the name was a variable, and its number there.
    bound: (usize, Var),
}

/// A replacement map or a local strategy. Each entry comes with its place.
pub(super) struct Annotation<'s> {
    pub name: Cow<'s, str>,
    pub at: usize,
    pub entries: Vec<(usize, usize)>,
    pub is_list: bool,
}

/// What a condition asks of its two sides.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    /// The left one rewrites to the right one.
    Oriented,
    /// They have a common reduct.
    Join,
}

/// A rule, whose nodes spell its left side, its right side, and then both sides of each condition.
struct Outline {
    first_node: usize,
    weak: bool,
    /// `None` stands for the file's condition type.
    conditions: Vec<Option<Relation>>,
}

/// What a name that nothing declares stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Undeclared {
    Symbol,
    Variable,
}

pub(super) struct Draft<'s> {
    text: &'s str,
    undeclared: Undeclared,
    numbers: FxHashMap<Cow<'s, str>, u32>,
    pub names: Vec<Name<'s>>,
    pub nodes: Vec<Node>,
    rules: Vec<Outline>,
    signature: Signature,
    pub annotations: Vec<Annotation<'s>>,
    /// The axioms of symbols, each with its place.
    pub theories: Vec<(Cow<'s, str>, Axioms, usize)>,
    /// A reader must set it if a condition leaves its relation open.
    pub condition_type: Option<Relation>,
    pub strategy: Option<Strategy>,
    pub warnings: Vec<Fault>,
    /// How many batches of terms have been built. Each numbers its variables anew.
    batches: usize,
    /// Terms built so far. A hit here saves an allocation and the shared pool's lock.
    built: HashTable<Term>,
}

impl<'s> Draft<'s> {
    pub fn new(text: &'s str, undeclared: Undeclared) -> Draft<'s> {
        Draft {
            text,
            undeclared,
            numbers: FxHashMap::default(),
            names: Vec::new(),
            nodes: Vec::new(),
            rules: Vec::new(),
            signature: Signature::default(),
            annotations: Vec::new(),
            theories: Vec::new(),
            condition_type: None,
            strategy: None,
            warnings: Vec::new(),
            batches: 0,
            built: HashTable::new(),
        }
    }

    #[inline]
    fn number(&mut self, text: Cow<'s, str>) -> usize {
        if let Some(&known) = self.numbers.get(&*text) {
            return known as usize;
        }
        self.numbers.insert(text.clone(), self.names.len() as u32);
        self.names.push(Name { text, ..Name::default() });
        self.names.len() - 1
    }

    pub fn declare_variable(&mut self, text: &'s str, at: usize) -> Reading<()> {
        let name = self.number(text.into());
        self.names[name].is_variable = true;
        self.one_role(name, at)
    }

    pub fn declare_symbol(&mut self, text: Cow<'s, str>, arity: usize, at: usize) -> Reading<()> {
        let name = self.number(text);
        self.names[name].is_declared = true;
        self.symbol(name, arity, at)?;
        self.one_role(name, at)
    }

    fn one_role(&self, name: usize, at: usize) -> Reading<()> {
        let name = &self.names[name];
        if name.is_variable && name.is_declared {
            return fault(
                at,
                format!("{} is declared both as a variable and as a symbol", quote(&name.text)),
            );
        }
        Ok(())
    }

    /// The symbol of this name, which is added if it is new.
    #[inline]
    fn symbol(&mut self, name: usize, arity: usize, at: usize) -> Reading<Sym> {
        let name = &mut self.names[name];
        match name.symbol {
            Some((f, _)) if self.signature[f].arity == arity => Ok(f),
            Some((f, first)) => {
                let (line, column) = place(self.text, first);
                let before = match (name.is_declared, first) {
                    (_, usize::MAX) => "in the problem".into(),
                    (true, _) => format!("in its declaration at line {line}, column {column}"),
                    (false, _) => format!("at line {line}, column {column}"),
                };
                let (name, here, there) = (quote(&name.text), arguments(arity), self.signature[f].arity);
                fault(at, format!("arity clash: {name} has {here} here, but {there} {before}"))
            }
            None if arity > MAX_ARITY => {
                fault(at, format!("{} has {arity} arguments; the limit is {MAX_ARITY}", quote(&name.text)))
            }
            None => {
                let f = self.signature.add(Symbol::new(&*name.text, arity));
                name.symbol = Some((f, at));
                Ok(f)
            }
        }
    }

    pub fn begin_rule(&mut self) {
        self.rules.push(Outline { first_node: self.nodes.len(), weak: false, conditions: Vec::new() });
    }

    fn last_rule(&mut self) -> &mut Outline {
        self.rules.last_mut().expect("a rule has begun")
    }

    pub fn make_rule_weak(&mut self) {
        self.last_rule().weak = true;
    }

    /// Makes the last two terms a condition of the last rule.
    pub fn add_condition(&mut self, relation: Option<Relation>) {
        self.last_rule().conditions.push(relation);
    }

    /// The nodes of each rule, which begin with those of its left side.
    pub fn rules(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let starts = self.rules.iter().map(|rule| rule.first_node);
        starts.clone().zip(starts.skip(1).chain([self.nodes.len()])).map(|(start, end)| start..end)
    }

    /// What the file says of a name, if it has the name.
    pub fn find(&self, text: &str) -> Option<&Name<'s>> {
        self.numbers.get(text).map(|&number| &self.names[number as usize])
    }

    pub fn rename(&mut self, node: usize, text: &'s str) {
        self.nodes[node].name = self.number(text.into()) as u32;
    }

    pub fn warn(&mut self, at: usize, cause: impl Into<String>) {
        self.warnings.push(Fault { at, cause: cause.into() });
    }

    /// Adds a node below the nodes `open`, as the next argument of the last one.
    #[inline]
    pub fn push(&mut self, open: &[usize], text: Cow<'s, str>, at: usize, form: Form) -> Reading<usize> {
        check_depth(open.len() + 1, at)?;
        if let Some(&parent) = open.last() {
            self.nodes[parent].args += 1;
        }
        let name = self.number(text) as u32;
        self.nodes.push(Node { name, args: 0, at: at as u32, form });
        Ok(self.nodes.len() - 1)
    }
}

pub(super) fn check_depth(depth: usize, at: usize) -> Reading<()> {
    if depth > MAX_DEPTH {
        return fault(at, format!("a term is nested deeper than the limit of {MAX_DEPTH} levels"));
    }
    Ok(())
}

/// How many of `nodes` spell their first term.
pub(super) fn term_length(nodes: &[Node]) -> usize {
    let mut missing = 1_usize;
    let last = nodes.iter().position(|node| {
        missing = missing + node.args as usize - 1;
        missing == 0
    });
    last.map_or(nodes.len(), |last| last + 1)
}
