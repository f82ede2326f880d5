//! Terms as a graph without repetitions.

use rustc_hash::FxHashMap;

pub type NodeId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Var(u32),
    /// A symbol's number, over earlier nodes.
    App(usize, Vec<NodeId>),
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    ids: FxHashMap<Node, NodeId>,
}

impl Graph {
    pub fn add(&mut self, node: Node) -> NodeId {
        *self.ids.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// For each of `count` symbols, whether it somewhere has one variable below two of its arguments.
    pub fn copying_symbols(&self, count: usize) -> Vec<bool> {
        let mut copying = vec![false; count];
        let mut variables: Vec<u128> = Vec::new();
        for node in &self.nodes {
            variables.push(match node {
                Node::Var(x) => 1 << (x % u128::BITS),
                Node::App(f, args) => args.iter().fold(0, |seen, &arg| {
                    copying[*f] |= seen & variables[arg] != 0;
                    seen | variables[arg]
                }),
            });
        }
        copying
    }

    /// How many nodes of `other` are here, if some of its symbols have the given numbers here.
    pub(crate) fn count_shared(&self, other: &Graph, symbols: &[Option<usize>]) -> usize {
        let mut ids: Vec<Option<NodeId>> = Vec::with_capacity(other.nodes.len());
        for node in &other.nodes {
            let node = match node {
                Node::Var(x) => Some(Node::Var(*x)),
                Node::App(f, args) => symbols[*f]
                    .and_then(|f| Some(Node::App(f, args.iter().map(|&it| ids[it]).collect::<Option<_>>()?))),
            };
            ids.push(node.and_then(|node| self.ids.get(&node).copied()));
        }
        ids.iter().flatten().count()
    }

    /// Adds the nodes of `other`, whose symbols have the given numbers here, and gives the id of each.
    pub(crate) fn import(&mut self, other: &Graph, symbols: &[usize]) -> Vec<NodeId> {
        let mut ids: Vec<NodeId> = Vec::with_capacity(other.nodes.len());
        for node in &other.nodes {
            let node = match node {
                Node::Var(x) => Node::Var(*x),
                Node::App(f, args) => Node::App(symbols[*f], args.iter().map(|&arg| ids[arg]).collect()),
            };
            ids.push(self.add(node));
        }
        ids
    }
}

impl PartialEq for Graph {
    fn eq(&self, other: &Graph) -> bool {
        self.nodes == other.nodes
    }
}

impl Eq for Graph {}

impl std::hash::Hash for Graph {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.nodes.hash(state);
    }
}
