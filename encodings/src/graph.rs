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

    /// Adds the nodes of `other`, and gives the id that each has here.
    pub(crate) fn import(&mut self, other: &Graph) -> Vec<NodeId> {
        let mut ids: Vec<NodeId> = Vec::with_capacity(other.nodes.len());
        for node in &other.nodes {
            let node = match node {
                Node::Var(x) => Node::Var(*x),
                Node::App(f, args) => Node::App(*f, args.iter().map(|&arg| ids[arg]).collect()),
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
