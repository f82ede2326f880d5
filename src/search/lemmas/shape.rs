//! What the obligations and their rules look like as a program: sorts, constructors and recursions.

use std::collections::BTreeSet;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use petgraph::visit::{DfsEvent, depth_first_search};
use rustc_hash::FxHashMap;

use crate::kernel::obligations::Obligations;
use crate::term::{Sym, Term, Var};

/// Larger programs are left to the orderings.
const MAX_PAIRS: usize = 24;
const MAX_RULES: usize = 80;
const MAX_TERM_SIZE: usize = 80;

pub type Sort = usize;

pub struct Shape {
    /// For each symbol, the sorts of its arguments and then that of its result.
    sorts: Vec<Vec<Sort>>,
    /// The symbols that have no rules, and those that a left side looks for.
    pub constructors: BTreeSet<Sym>,
    /// The defined symbols that the obligations can come to call.
    pub functions: BTreeSet<Sym>,
    /// Each recursion passes one of these. The other functions can be unfolded away.
    pub recursive: BTreeSet<Sym>,
    /// Each cycle of obligations passes one of these call symbols.
    pub heads: BTreeSet<Sym>,
}

impl Shape {
    pub fn of(goal: &Obligations) -> Option<Shape> {
        let (signature, system) = (&goal.theory.signature, goal.theory.blockers());
        let called = |term: &Term| -> Vec<Sym> {
            term.subterms().filter_map(Term::root).filter(|&f| system.is_defined(f)).collect()
        };
        let mut sides: Vec<(&Term, &Term)> = goal.pairs.iter().map(|pair| (&pair.lhs, &pair.rhs)).collect();
        let (mut functions, mut done) = (BTreeSet::new(), 0);
        while let Some(&(lhs, rhs)) = sides.get(done) {
            let is_large = goal.pairs.len() > MAX_PAIRS || sides.len() > goal.pairs.len() + MAX_RULES;
            if is_large || lhs.size().max(rhs.size()) > MAX_TERM_SIZE {
                return None;
            }
            for f in called(rhs).into_iter().filter(|&f| functions.insert(f)) {
                let rules = system.rules_of(f).iter().map(|&rule| &system.rules()[rule]);
                sides.extend(rules.map(|rule| (&rule.lhs, &rule.rhs)));
            }
            done += 1;
        }
        let (pairs, rules) = sides.split_at(goal.pairs.len());
        let patterns = sides.iter().flat_map(|(lhs, _)| lhs.subterms().skip(1));
        let results = pairs.iter().flat_map(|(_, rhs)| rhs.args()).chain(rules.iter().map(|(_, rhs)| *rhs));
        let built =
            results.flat_map(Term::subterms).filter_map(Term::root).filter(|f| !functions.contains(f));
        let calls = rules
            .iter()
            .flat_map(|(lhs, rhs)| called(rhs).into_iter().filter_map(|f| Some((lhs.root()?, f))));
        let mut entries: Vec<Sym> = pairs.iter().filter_map(|(lhs, _)| lhs.root()).collect();
        entries.sort_by_key(|&f| signature[f].arity);
        Some(Shape {
            sorts: sorts(goal, &sides),
            constructors: patterns.filter_map(Term::root).chain(built).collect(),
            recursive: loop_heads(calls, pairs.iter().flat_map(|(_, rhs)| called(rhs))),
            heads: loop_heads(pairs.iter().filter_map(|(lhs, rhs)| lhs.root().zip(rhs.root())), entries),
            functions,
        })
    }

    pub fn arguments(&self, f: Sym) -> &[Sort] {
        let sorts = &self.sorts[f.index()];
        &sorts[..sorts.len() - 1]
    }

    pub fn result(&self, f: Sym) -> Sort {
        self.sorts[f.index()][self.arguments(f).len()]
    }
}

/// The finest sorts under which both terms of each of `sides` have the same.
fn sorts(goal: &Obligations, sides: &[(&Term, &Term)]) -> Vec<Vec<Sort>> {
    let mut count = 0;
    let mut places = |arity: usize| {
        count += arity + 1;
        (count - arity - 1..count).collect()
    };
    let mut sorts: Vec<Vec<Sort>> = goal.theory.signature.symbols().map(|(_, it)| places(it.arity)).collect();
    let mut classes = UnionFind::new(count);
    for (lhs, rhs) in sides {
        let mut variables: FxHashMap<Var, Sort> = FxHashMap::default();
        let Some(result) = lhs.root().map(|f| sorts[f.index()][lhs.args().len()]) else { continue };
        let mut pending = vec![(*lhs, result), (*rhs, result)];
        while let Some((term, place)) = pending.pop() {
            let own = match term.root() {
                Some(f) => {
                    pending.extend(term.args().iter().zip(sorts[f.index()].iter().copied()));
                    sorts[f.index()][term.args().len()]
                }
                None => *variables.entry(term.var_bound()).or_insert(place),
            };
            classes.union(own, place);
        }
    }
    sorts.iter_mut().flatten().for_each(|sort| *sort = classes.find(*sort));
    sorts
}

/// The symbols at which a search from `entries` comes back to itself.
fn loop_heads(
    edges: impl Iterator<Item = (Sym, Sym)>,
    entries: impl IntoIterator<Item = Sym>,
) -> BTreeSet<Sym> {
    let graph = DiGraph::<(), ()>::from_edges(edges.map(|(f, g)| (f.0, g.0)));
    let entries = entries.into_iter().filter(|f| f.index() < graph.node_count());
    let mut heads = BTreeSet::new();
    depth_first_search(&graph, entries.map(|f| NodeIndex::new(f.index())), |event| {
        if let DfsEvent::BackEdge(_, head) = event {
            heads.insert(Sym(head.index() as u32));
        }
    });
    heads
}
