//! The flat terms that Rubio's AC-RPO compares.

use rustc_hash::FxHashMap;

use crate::order::TooLarge;
use crate::{Graph, Node, NodeId};

/// A layer has exponentially many embeddings.
const MAX_NODES: usize = 20_000;

/// A layer in which one flat argument has given way to one of its own.
#[derive(Clone, Copy)]
pub struct Embedding {
    /// The root of the flat argument.
    pub symbol: usize,
    pub argument: usize,
    pub layer: NodeId,
}

/// A graph whose layers of associative symbols are sorted, and which holds all their embeddings. Which of
/// them count depends on the precedence and the argument filter, and so on the model.
#[derive(Default)]
pub struct Layers {
    pub graph: Graph,
    pub embeddings: FxHashMap<NodeId, Vec<Embedding>>,
    imported: FxHashMap<NodeId, NodeId>,
}

/// The leaves of the tree of `f` at `node`.
pub fn flatten(graph: &Graph, f: usize, node: NodeId) -> Vec<NodeId> {
    let (mut leaves, mut pending) = (Vec::new(), vec![node]);
    while let Some(node) = pending.pop() {
        match &graph.nodes()[node] {
            Node::App(g, args) if *g == f => pending.extend(args.iter().rev()),
            _ => leaves.push(node),
        }
    }
    leaves
}

impl Layers {
    /// The id here of a node of `from`, which must be the same growing graph in every call.
    pub fn import(&mut self, from: &Graph, associative: &[bool], node: NodeId) -> Result<NodeId, TooLarge> {
        if let Some(&known) = self.imported.get(&node) {
            return Ok(known);
        }
        let id = match &from.nodes()[node] {
            Node::Var(x) => self.graph.add(Node::Var(*x)),
            Node::App(f, args) => {
                let args = args.iter().map(|&arg| self.import(from, associative, arg));
                let args = args.collect::<Result<Vec<_>, _>>()?;
                if associative[*f] {
                    self.layer(associative, *f, &args)?
                } else {
                    self.graph.add(Node::App(*f, args))
                }
            }
        };
        self.imported.insert(node, id);
        Ok(id)
    }

    fn layer(&mut self, associative: &[bool], f: usize, parts: &[NodeId]) -> Result<NodeId, TooLarge> {
        let mut args: Vec<NodeId> = parts.iter().flat_map(|&part| flatten(&self.graph, f, part)).collect();
        args.sort_unstable();
        let nested =
            args.iter().copied().rev().reduce(|rest, arg| self.graph.add(Node::App(f, vec![arg, rest])));
        let layer = nested.filter(|_| self.graph.nodes().len() + args.len() <= MAX_NODES).ok_or(TooLarge)?;
        if self.embeddings.contains_key(&layer) {
            return Ok(layer);
        }
        let mut embeddings = Vec::new();
        for i in (0..args.len()).filter(|&i| i == 0 || args[i] != args[i - 1]) {
            let Node::App(symbol, inner) = self.graph.nodes()[args[i]].clone() else { continue };
            let is_flat = associative[symbol];
            let inner = if is_flat { flatten(&self.graph, symbol, args[i]) } else { inner };
            for (j, inner) in inner.into_iter().enumerate() {
                let layer = self.layer(associative, f, &[&args[..i], &[inner], &args[i + 1..]].concat())?;
                embeddings.push(Embedding { symbol, argument: if is_flat { 0 } else { j }, layer });
            }
        }
        self.embeddings.insert(layer, embeddings);
        Ok(layer)
    }
}
