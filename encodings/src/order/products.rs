//! Which arguments of which symbols are worth multiplying.

use std::collections::BTreeSet;

use crate::{Node, NodeId, Query};

/// A symbol with two of its arguments, the lower first.
pub type Product = (usize, usize, usize);

/// The associative symbols that distribute: some other symbol has a variable below one of them in one
/// argument, and again in another. Then each symbol that must be above a term in which variables of two
/// of its arguments are multiplied.
pub fn products(query: &Query) -> BTreeSet<Product> {
    let nodes = query.graph.nodes();
    let variables = variables_below(nodes, None);
    let distributes = |&f: &usize| {
        let below = variables_below(nodes, Some((f, &variables)));
        let copies = |args: &[NodeId]| {
            let others = |i: usize| args[..i].iter().chain(&args[i + 1..]);
            (0..args.len()).any(|i| others(i).any(|&other| below[args[i]] & variables[other] != 0))
        };
        nodes.iter().any(|node| matches!(node, Node::App(g, args) if *g != f && copies(args)))
    };
    let associative = (0..query.symbols.len()).filter(|&f| query.symbols[f].associative);
    let mut products: BTreeSet<Product> = associative.filter(distributes).map(|f| (f, 0, 1)).collect();
    loop {
        let known = products.len();
        for constraint in &query.constraints {
            let Node::App(f, args) = &nodes[constraint.lhs] else { continue };
            for (xs, ys) in factors(nodes, &products, constraint.rhs) {
                let holding = |factor: NodeId| {
                    let (variables, wanted) = (&variables, variables[factor]);
                    (0..args.len()).filter(move |&i| variables[args[i]] & wanted != 0)
                };
                let pairs = holding(xs).flat_map(|i| holding(ys).map(move |j| (*f, i.min(j), i.max(j))));
                products.extend(pairs.filter(|(_, i, j)| i != j));
            }
        }
        if products.len() == known {
            return products;
        }
    }
}

/// For each node its variables, as a set of bits. Given a symbol and those sets, only the variables below it.
fn variables_below(nodes: &[Node], symbol: Option<(usize, &[u128])>) -> Vec<u128> {
    let mut found: Vec<u128> = Vec::new();
    for (id, node) in nodes.iter().enumerate() {
        found.push(match (node, symbol) {
            (Node::Var(x), _) => u128::from(symbol.is_none()) << (x % u128::BITS),
            (Node::App(g, _), Some((f, all))) if *g == f => all[id],
            (Node::App(_, args), _) => args.iter().fold(0, |all, &arg| all | found[arg]),
        });
    }
    found
}

/// The pairs of subterms of `node` that are multiplied.
fn factors(nodes: &[Node], products: &BTreeSet<Product>, node: NodeId) -> Vec<(NodeId, NodeId)> {
    let (mut found, mut seen, mut pending) = (Vec::new(), BTreeSet::new(), vec![node]);
    while let Some(node) = pending.pop() {
        if let Node::App(f, args) = &nodes[node]
            && seen.insert(node)
        {
            found.extend(products.range((*f, 0, 0)..(f + 1, 0, 0)).map(|&(_, i, j)| (args[i], args[j])));
            pending.extend(args);
        }
    }
    found
}
