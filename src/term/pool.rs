//! Hash-consed terms: equal terms are one allocation, so equality is a pointer comparison.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use hashbrown::HashTable;
use serde::{Deserialize, Serialize};

use super::interrupt;

/// A function symbol: an index into a [`Signature`](super::Signature).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Sym(pub u32);

impl Sym {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A variable. Terms are renamed apart by adding an offset to these numbers.
pub type Var = u32;

/// A first-order term. Cloning, hashing and comparing take constant time.
#[derive(Clone)]
pub struct Term(Repr);

#[derive(Clone)]
enum Repr {
    Var(Var),
    App(Arc<Node>),
}

struct Node {
    symbol: Sym,
    size: u32,
    depth: u32,
    var_bound: u32,
    /// Computed from the structure, not from addresses, so that runs are repeatable.
    hash: u64,
    args: Vec<Term>,
}

const SHARDS: usize = 64;
type Shard = Mutex<HashTable<(u64, Weak<Node>)>>;

/// Holds terms weakly: one that nobody uses is freed, and its entry is swept when a shard fills.
static POOL: [Shard; SHARDS] = [const { Mutex::new(HashTable::new()) }; SHARDS];

fn mix(state: u64, word: u64) -> u64 {
    let product = (state.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ (product >> 29)
}

impl Term {
    pub fn var(variable: Var) -> Term {
        Term(Repr::Var(variable))
    }

    pub fn app(symbol: Sym, args: Vec<Term>) -> Term {
        interrupt::poll();
        let hash = args.iter().fold(mix(1, symbol.0.into()), |h, arg| mix(h, arg.structural_hash()));
        let shard = &POOL[(hash >> 40) as usize % SHARDS];
        let mut table = shard.lock().unwrap_or_else(PoisonError::into_inner);
        let known = table
            .iter_hash(hash)
            .filter(|entry| entry.0 == hash)
            .find_map(|entry| entry.1.upgrade().filter(|node| node.symbol == symbol && node.args == args));
        if let Some(node) = known {
            return Term(Repr::App(node));
        }
        let node = Arc::new(Node {
            symbol,
            size: args.iter().fold(1, |size: u32, arg| size.saturating_add(arg.size() as u32)),
            depth: args.iter().map(|arg| arg.depth() as u32).max().unwrap_or(0) + 1,
            var_bound: args.iter().map(Term::var_bound).max().unwrap_or(0),
            hash,
            args,
        });
        // A term that is built and dropped again and again takes over its own dead entry.
        if let Some(dead) = table.find_mut(hash, |entry| entry.0 == hash && entry.1.strong_count() == 0) {
            dead.1 = Arc::downgrade(&node);
            return Term(Repr::App(node));
        }
        if table.len() == table.capacity() {
            table.retain(|entry| entry.1.strong_count() > 0);
            let room = table.len().max(24);
            table.reserve(room, |entry| entry.0);
        }
        table.insert_unique(hash, (hash, Arc::downgrade(&node)), |entry| entry.0);
        Term(Repr::App(node))
    }

    fn node(&self) -> Option<&Node> {
        match &self.0 {
            Repr::Var(_) => None,
            Repr::App(node) => Some(node),
        }
    }

    fn structural_hash(&self) -> u64 {
        match &self.0 {
            Repr::Var(variable) => mix(2, (*variable).into()),
            Repr::App(node) => node.hash,
        }
    }

    pub fn as_var(&self) -> Option<Var> {
        match self.0 {
            Repr::Var(variable) => Some(variable),
            Repr::App(_) => None,
        }
    }

    pub fn is_var(&self) -> bool {
        self.as_var().is_some()
    }

    /// The root symbol, or `None` for a variable.
    pub fn root(&self) -> Option<Sym> {
        self.node().map(|node| node.symbol)
    }

    pub fn args(&self) -> &[Term] {
        self.node().map_or(&[], |node| &node.args)
    }

    /// The number of nodes when written as a tree, saturating at `u32::MAX`.
    pub fn size(&self) -> usize {
        self.node().map_or(1, |node| node.size as usize)
    }

    /// The most symbols on a path from the root: 0 for a variable, 1 for a constant.
    pub fn depth(&self) -> usize {
        self.node().map_or(0, |node| node.depth as usize)
    }

    /// One more than the greatest variable, or 0 for a ground term.
    pub fn var_bound(&self) -> Var {
        match &self.0 {
            Repr::Var(variable) => variable + 1,
            Repr::App(node) => node.var_bound,
        }
    }

    pub fn is_ground(&self) -> bool {
        self.var_bound() == 0
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        match (&self.0, &other.0) {
            (Repr::Var(x), Repr::Var(y)) => x == y,
            (Repr::App(s), Repr::App(t)) => Arc::ptr_eq(s, t),
            _ => false,
        }
    }
}

impl Eq for Term {}

impl Hash for Term {
    /// Whatever works long on terms remembers them in some table, so it can be interrupted here.
    fn hash<H: Hasher>(&self, state: &mut H) {
        interrupt::poll();
        state.write_u64(self.structural_hash());
    }
}

impl Drop for Node {
    /// Frees deep terms in a loop, because a caller's stack may be small.
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.args);
        while let Some(term) = pending.pop() {
            if let Repr::App(node) = term.0
                && let Some(mut node) = Arc::into_inner(node)
            {
                pending.append(&mut node.args);
            }
        }
    }
}
