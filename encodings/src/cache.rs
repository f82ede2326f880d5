//! What earlier queries tell about a new one. An undecided query is never stored.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{
    Algebra, Constraint, Disunification, LinearQuery, Model, Node, NodeId, Query, Reachability, Role,
};

/// How many of the latest models and cores are tried on a new conjunction.
const RECENT_MODELS: usize = 6;
const RECENT_CORES: usize = 64;
/// Bounds the search for one core in one query.
const EMBEDDING_FUEL: usize = 20_000;

#[derive(Default)]
pub struct Cache {
    /// The model of each decided query, if it has one.
    pub orderings: FxHashMap<Arc<Query>, Option<Model>>,
    pub disunifications: FxHashMap<Disunification, bool>,
    pub algebras: FxHashMap<Reachability, Option<Algebra>>,
    pub linear: FxHashMap<LinearQuery, Option<Vec<i64>>>,
    models: VecDeque<(Arc<Query>, Model)>,
    /// Queries, each with some of its constraints that have no model together.
    cores: VecDeque<(Arc<Query>, Vec<usize>)>,
}

impl Cache {
    pub fn add_model(&mut self, query: Arc<Query>, model: Model) {
        self.models.push_front((query, model));
        self.models.truncate(RECENT_MODELS);
    }

    pub fn add_core(&mut self, query: Arc<Query>, core: Vec<usize>) {
        self.cores.push_front((query, core));
        self.cores.truncate(RECENT_CORES);
    }

    /// The recent models that can be read over the symbols of `query`.
    pub fn models_for(&self, query: &Query) -> Vec<Model> {
        let fits = |old: &Query| {
            old.template == query.template && old.symbols.iter().zip(&query.symbols).all(|(a, b)| a == b)
        };
        self.models.iter().filter(|(old, _)| fits(old)).map(|(_, model)| model.clone()).collect()
    }

    /// Whether `query` holds a known core, up to a renaming of symbols.
    pub fn has_core_of(&self, query: &Query) -> bool {
        self.cores.iter().filter(|(old, _)| old.template == query.template).any(|(old, core)| {
            Embedding { old, new: query, images: Vec::new(), fuel: EMBEDDING_FUEL }.constraints(core)
        })
    }
}

/// A search for a one-to-one map of symbols that takes constraints of one query to those of another.
struct Embedding<'a> {
    old: &'a Query,
    new: &'a Query,
    images: Vec<(usize, usize)>,
    fuel: usize,
}

impl Embedding<'_> {
    fn constraints(&mut self, core: &[usize]) -> bool {
        let Some((&first, rest)) = core.split_first() else { return true };
        let wanted = &self.old.constraints[first];
        let at_least_as_strong =
            |found: &&Constraint| wanted.role == Role::Weak || found.role == Role::Strict;
        self.new.constraints.iter().filter(at_least_as_strong).any(|found| {
            let mark = self.images.len();
            let embedded = self.node(wanted.lhs, found.lhs)
                && self.node(wanted.rhs, found.rhs)
                && self.constraints(rest);
            self.images.truncate(mark);
            embedded
        })
    }

    fn node(&mut self, old: NodeId, new: NodeId) -> bool {
        self.fuel = self.fuel.saturating_sub(1);
        match (&self.old.graph.nodes()[old], &self.new.graph.nodes()[new]) {
            _ if self.fuel == 0 => false,
            (Node::Var(x), Node::Var(y)) => x == y,
            (Node::App(f, ss), Node::App(g, ts)) => {
                self.symbol(*f, *g) && ss.iter().zip(ts).all(|(&s, &t)| self.node(s, t))
            }
            _ => false,
        }
    }

    fn symbol(&mut self, f: usize, g: usize) -> bool {
        if let Some(&known) = self.images.iter().find(|(from, to)| *from == f || *to == g) {
            return known == (f, g);
        }
        self.images.push((f, g));
        self.old.symbols[f] == self.new.symbols[g]
    }
}
