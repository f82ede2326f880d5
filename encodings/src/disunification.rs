//! Disequalities and irreducibility, over an algebraic datatype of terms.
//!
//! "No instance of this pattern" quantifies the pattern's variables universally. Testers and
//! selectors say it without a quantifier.

use std::fmt::Write;

use crate::{Graph, Node, NodeId};

/// Is there a value for each variable that satisfies all constraints?
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Disunification {
    /// For each symbol and argument, whether that argument of an irreducible term is irreducible.
    pub symbols: Vec<Vec<bool>>,
    /// Whether values may hold variables, of which there are infinitely many.
    pub open: bool,
    pub graph: Graph,
    /// Each term is no instance of its pattern, whose variables are its own.
    pub apart: Vec<(NodeId, NodeId)>,
    pub irreducible: Vec<NodeId>,
    /// The patterns that make a term reducible.
    pub redexes: Vec<NodeId>,
    /// How many levels into the values of variables irreducibility is followed. So only the
    /// answer "unsatisfiable" is exact.
    pub depth: usize,
}

impl Disunification {
    /// The query in SMT-LIB 2. `tag` keeps its names apart from those of other queries.
    pub(crate) fn script(&self, tag: u64) -> String {
        let mut text = format!("(declare-datatypes ((T{tag} 0)) ((");
        for (f, arguments) in self.symbols.iter().enumerate() {
            let selectors: String = (0..arguments.len()).map(|i| format!(" (f{f}_{i} T{tag})")).collect();
            _ = write!(text, "(f{f}{selectors}) ");
        }
        text += if self.open { "(variable (number Int)))))\n" } else { ")))\n" };
        let redex: String = self.redexes.iter().map(|&pattern| self.matches("t", pattern)).collect();
        _ = writeln!(text, "(define-fun normal0 ((t T{tag})) Bool (not (or false {redex})))");
        for level in 1..=self.depth {
            _ = write!(text, "(define-fun normal{level} ((t T{tag})) Bool (and true (normal0 t)");
            for (f, arguments) in self.symbols.iter().enumerate() {
                for i in (0..arguments.len()).filter(|&i| arguments[i]) {
                    _ = write!(text, " (=> ((_ is f{f}) t) (normal{} (f{f}_{i} t)))", level - 1);
                }
            }
            text += "))\n";
        }
        let mut irreducible = vec![false; self.graph.nodes().len()];
        self.irreducible.iter().for_each(|&node| irreducible[node] = true);
        for (id, node) in self.graph.nodes().iter().enumerate().rev() {
            if let (Node::App(f, args), true) = (node, irreducible[id]) {
                args.iter().zip(&self.symbols[*f]).for_each(|(&arg, active)| irreducible[arg] |= active);
            }
        }
        for (id, node) in self.graph.nodes().iter().enumerate() {
            _ = match node {
                Node::Var(_) => writeln!(text, "(declare-const t{id} T{tag})"),
                Node::App(f, args) if args.is_empty() => writeln!(text, "(define-fun t{id} () T{tag} f{f})"),
                Node::App(f, args) => {
                    let args: String = args.iter().map(|arg| format!(" t{arg}")).collect();
                    writeln!(text, "(define-fun t{id} () T{tag} (f{f}{args}))")
                }
            };
            if irreducible[id] {
                _ = writeln!(
                    text,
                    "(assert (normal{} t{id}))",
                    if matches!(node, Node::Var(_)) { self.depth } else { 0 }
                );
            }
        }
        for &(term, pattern) in &self.apart {
            _ = writeln!(text, "(assert (not {}))", self.matches(&format!("t{term}"), pattern));
        }
        text
    }

    fn matches(&self, term: &str, pattern: NodeId) -> String {
        let mut text = String::from("(and true true");
        let mut bound: Vec<(u32, String)> = Vec::new();
        let mut pending = vec![(term.to_owned(), pattern)];
        while let Some((term, pattern)) = pending.pop() {
            match &self.graph.nodes()[pattern] {
                Node::Var(x) => match bound.iter().find(|(y, _)| y == x) {
                    Some((_, first)) => _ = write!(text, " (= {first} {term})"),
                    None => bound.push((*x, term)),
                },
                Node::App(f, args) => {
                    _ = write!(text, " ((_ is f{f}) {term})");
                    pending
                        .extend(args.iter().enumerate().map(|(i, &arg)| (format!("(f{f}_{i} {term})"), arg)));
                }
            }
        }
        text + ")"
    }
}
