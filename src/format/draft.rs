//! A problem as its file spells it. Declarations may come in any order, so names are resolved
//! only at the end. Terms are flat lists in preorder, so nothing here recurses.

use std::borrow::Cow;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::error::{Fault, Reading, arguments, fault, place, quote};
use super::{MAX_ARITY, MAX_VARIABLES};
use crate::rewrite::{Problem, Rule, Strategy};
use crate::term::{Evaluation, MAX_DEPTH, Signature, Sym, Symbol, Term, Var};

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
    /// The last rule in which the name was a variable, counted from 1, and its number there.
    bound: (usize, Var),
}

/// A replacement map or a local strategy. Each entry comes with its place.
pub(super) struct Annotation<'s> {
    pub name: Cow<'s, str>,
    pub at: usize,
    pub entries: Vec<(usize, usize)>,
    pub is_list: bool,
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
    /// The first node of each rule.
    rules: Vec<usize>,
    signature: Signature,
    pub annotations: Vec<Annotation<'s>>,
    pub strategy: Option<Strategy>,
    pub warnings: Vec<Fault>,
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
            strategy: None,
            warnings: Vec::new(),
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
        self.rules.push(self.nodes.len());
    }

    /// The nodes of each rule: those of its left side, then those of its right side.
    pub fn rules(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let ends = self.rules.iter().skip(1).copied().chain([self.nodes.len()]);
        self.rules.iter().zip(ends).map(|(&start, end)| start..end)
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

    /// The terms that the nodes spell, last first, and the names of their variables.
    fn terms(&mut self, rule: usize, nodes: std::ops::Range<usize>) -> Reading<(Vec<Term>, Vec<String>)> {
        let mut variables = Vec::new();
        // The first pass overwrites each name with the number of its symbol or variable.
        for index in nodes.clone() {
            let Node { name: number, args, at, form } = self.nodes[index];
            let name = &mut self.names[number as usize];
            let by_default = self.undeclared == Undeclared::Variable && !name.is_declared;
            if form == Form::Symbol || !(form == Form::Variable || name.is_variable || by_default) {
                self.nodes[index].name = self.symbol(number as usize, args as usize, at as usize)?.0;
                continue;
            }
            if form == Form::Applied {
                let why = if by_default { "is not a declared symbol" } else { "is declared in VAR" };
                return fault(at as usize, format!("a variable with arguments: {} {why}", quote(&name.text)));
            }
            if name.bound.0 != rule + 1 {
                if variables.len() == MAX_VARIABLES {
                    return fault(
                        at as usize,
                        format!("more variables in one rule than the limit of {MAX_VARIABLES}"),
                    );
                }
                name.bound = (rule + 1, variables.len() as Var);
                variables.push(name.text.to_string());
            }
            self.nodes[index] = Node { name: name.bound.1, args, at, form: Form::Variable };
        }
        let mut stack: Vec<Term> = Vec::new();
        let hash = |root: Option<Sym>, args: &[Term]| FxBuildHasher.hash_one((root, args));
        for node in self.nodes[nodes].iter().rev() {
            if node.form == Form::Variable {
                stack.push(Term::var(node.name));
                continue;
            }
            let (f, base) = (Sym(node.name), stack.len() - node.args as usize);
            stack[base..].reverse();
            let args = &stack[base..];
            let same = |known: &Term| known.root() == Some(f) && known.args() == args;
            let entry = self.built.entry(hash(Some(f), args), same, |known| hash(known.root(), known.args()));
            let term = entry.or_insert_with(|| Term::app(f, args.to_vec())).get().clone();
            stack.truncate(base);
            stack.push(term);
        }
        Ok((stack, variables))
    }

    fn annotate(&mut self) -> Reading<()> {
        let mut given: FxHashMap<Sym, Evaluation> = FxHashMap::default();
        for Annotation { name, at, entries, is_list } in std::mem::take(&mut self.annotations) {
            let Some((f, _)) = self.numbers.get(&name).and_then(|&n| self.names[n as usize].symbol) else {
                if self.numbers.get(&name).is_some_and(|&n| self.names[n as usize].is_variable) {
                    return fault(at, format!("{} is a variable, so it has no strategy", quote(&name)));
                }
                let cause = format!(
                    "the strategy names {}, which is in no rule and not in SIG, so this entry has no effect",
                    quote(&name)
                );
                self.warnings.push(Fault { at, cause });
                continue;
            };
            let (name, arity) = (quote(&name), self.signature[f].arity);
            for &(entry, at) in &entries {
                if entry > arity {
                    return fault(
                        at,
                        format!(
                            "position {entry} is beyond the arity of {name}, which has {}",
                            arguments(arity)
                        ),
                    );
                }
                if entry == 0 && !is_list {
                    return fault(
                        at,
                        format!("position 0 in the replacement map of {name}: arguments count from 1"),
                    );
                }
            }
            let entries = entries.into_iter().map(|(entry, _)| entry).collect();
            let evaluation =
                if is_list { Evaluation::List(entries) } else { replacement_map(entries, arity) };
            if given.insert(f, evaluation.clone()).is_some_and(|earlier| earlier != evaluation) {
                return fault(at, format!("{name} is given two different strategies"));
            }
            self.signature[f].evaluation = evaluation;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Reading<(Problem, Vec<Fault>)> {
        let mut problem = Problem { strategy: self.strategy, ..Problem::default() };
        for (number, nodes) in self.rules().collect::<Vec<_>>().into_iter().enumerate() {
            let (sides, variables) = self.terms(number, nodes)?;
            let [rhs, lhs] = sides.try_into().expect("each reader adds two terms to a rule");
            problem.rules.push(Rule::verbatim(lhs, rhs));
            problem.variable_names.push(variables);
        }
        self.annotate()?;
        problem.signature = self.signature;
        Ok((problem, self.warnings))
    }

    /// The one term that was added, over `signature`.
    pub fn finish_term(mut self, signature: &Signature) -> Reading<(Term, Vec<String>)> {
        for (f, symbol) in signature.symbols() {
            if let Some(&number) = self.numbers.get(symbol.name.as_str()) {
                let name = &mut self.names[number as usize];
                (name.symbol, name.is_declared) = (Some((f, usize::MAX)), true);
            }
        }
        self.signature = signature.clone();
        let (mut terms, variables) = self.terms(0, 0..self.nodes.len())?;
        Ok((terms.remove(0), variables))
    }
}

pub(super) fn check_depth(depth: usize, at: usize) -> Reading<()> {
    if depth > MAX_DEPTH {
        return fault(at, format!("a term is nested deeper than the limit of {MAX_DEPTH} levels"));
    }
    Ok(())
}

/// A map of all arguments is the default, so that each system has one representation.
fn replacement_map(mut entries: Vec<usize>, arity: usize) -> Evaluation {
    entries.sort_unstable();
    entries.dedup();
    if entries.len() == arity { Evaluation::Default } else { Evaluation::Map(entries) }
}
