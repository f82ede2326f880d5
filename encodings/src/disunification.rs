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
        let mut irreducible = vec![false; self.graph.nodes().len()];
        self.irreducible.iter().for_each(|&node| irreducible[node] = true);
        for (id, node) in self.graph.nodes().iter().enumerate().rev() {
            if let (Node::App(f, args), true) = (node, irreducible[id]) {
                args.iter().zip(&self.symbols[*f]).for_each(|(&arg, active)| irreducible[arg] |= active);
            }
        }
        for (id, node) in self.graph.nodes().iter().enumerate() {
            _ = writeln!(text, "(declare-const t{id}_{tag} T{tag})");
            _ = match node {
                Node::Var(_) => Ok(()),
                Node::App(f, args) if args.is_empty() => writeln!(text, "(assert (= t{id}_{tag} f{f}))"),
                Node::App(f, args) => {
                    let args: String = args.iter().map(|arg| format!(" t{arg}_{tag}")).collect();
                    writeln!(text, "(assert (= t{id}_{tag} (f{f}{args})))")
                }
            };
            if irreducible[id] {
                let depth = if matches!(node, Node::Var(_)) { self.depth } else { 0 };
                _ = writeln!(text, "(assert {})", self.is_irreducible(&format!("t{id}_{tag}"), depth));
            }
        }
        for &(term, pattern) in &self.apart {
            _ = writeln!(text, "(assert (not {}))", self.matches(&format!("t{term}_{tag}"), pattern));
        }
        text
    }

    /// Written out in full, since Z3 would keep a defined function in the thread's context.
    fn is_irreducible(&self, term: &str, depth: usize) -> String {
        let mut text = String::from("(and true true");
        for &pattern in &self.redexes {
            _ = write!(text, " (not {})", self.matches(term, pattern));
        }
        for (f, arguments) in self.symbols.iter().enumerate().filter(|_| depth > 0) {
            for i in (0..arguments.len()).filter(|&i| arguments[i]) {
                let below = self.is_irreducible(&format!("(f{f}_{i} {term})"), depth - 1);
                _ = write!(text, " (=> ((_ is f{f}) {term}) {below})");
            }
        }
        text + ")"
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
