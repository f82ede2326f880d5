//! The call graph: which obligation can follow which in a chain.

use std::sync::{Arc, OnceLock};

use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::{Obligations, Pair};
use crate::kernel::theory::Chains;
use crate::kernel::{Refusal, require};
use crate::term::{Index, Term, Unifier, Var, clash, interrupt};

/// How many levels of two terms the root-symbol test compares.
const LOOK_AHEAD: usize = 4;

impl Obligations {
    /// The most general way in which `second` can follow `first`, whose right side has become an
    /// instance of `cap`. The variables of `second` are read with the returned offset.
    ///
    /// Both obligations' disequalities must survive the unifier, and so must what is known to be
    /// evaluated.
    pub(super) fn link<'t>(
        &'t self,
        first: &'t Pair,
        cap: &'t Term,
        second: &'t Pair,
    ) -> Option<(Unifier<'t>, Var)> {
        let offset = cap.var_bound().max(first.var_bound());
        let mut unifier = self.theory.unifier(cap, &second.lhs, offset)?;
        let evaluated = matches!(self.theory.chains, Chains::Evaluated(_));
        for (pair, offset) in [(first, 0), (second, offset)] {
            if evaluated && !self.theory.may_start(&unifier.apply(&pair.lhs, offset)) {
                return None;
            }
            if pair
                .apart
                .iter()
                .any(|apart| crate::term::is_instance(&unifier.apply(&apart.term, offset), &apart.pattern))
            {
                return None;
            }
        }
        Some((unifier, offset))
    }

    /// For each obligation, a superset of those that can follow it, in increasing order.
    pub fn graph(&self) -> &[Vec<usize>] {
        self.graph.get_or_init(|| {
            let index = Index::new(self.pairs.iter().map(|pair| &pair.lhs));
            let row = |pair| {
                let cap = &self.estimate(pair).cap;
                let moves = cap.root().filter(|&f| !self.theory.signature[f].axioms.is_none());
                let candidates = moves.map_or_else(|| index.candidates(cap), |f| index.with_root(f));
                self.successors(pair, candidates.iter().copied())
            };
            (0..self.pairs.len()).map(row).collect()
        })
    }

    /// Those of `candidates` that can follow `pair`.
    fn successors(&self, pair: usize, candidates: impl Iterator<Item = usize>) -> Vec<usize> {
        let (first, cap) = (&*self.pairs[pair], &self.estimate(pair).cap);
        let links = |second: &Pair| {
            (self.theory.modulo || !clash(cap, &second.lhs))
                && self.theory.may_reach(&first.rhs, &second.lhs, LOOK_AHEAD)
                && self.link(first, cap, second).is_some()
        };
        // Obligations from one rule are neighbours and share their left side.
        let mut previous: Option<(&Pair, bool)> = None;
        let follows = |next: &usize| {
            interrupt::poll();
            let second = &*self.pairs[*next];
            let known = previous.filter(|(other, _)| other.lhs == second.lhs && other.apart == second.apart);
            let linked = known.map_or_else(|| links(second), |(_, linked)| linked);
            previous = Some((second, linked));
            linked
        };
        candidates.filter(follows).collect()
    }

    /// These obligations with `new` at the end instead of `pair`. The edges between the others stay.
    pub(super) fn replace(&self, pair: usize, new: Vec<Pair>) -> Obligations {
        let mut result =
            self.restrict(&(0..self.pairs.len()).filter(|&other| other != pair).collect::<Vec<_>>());
        let kept = result.pairs.len();
        let mut new = Obligations::new(self.theory.clone(), new.into_iter().map(Arc::new)).pairs;
        new.retain(|a| {
            !result
                .pairs
                .iter()
                .any(|b| (&a.lhs, &a.rhs, &a.apart, a.weak) == (&b.lhs, &b.rhs, &b.apart, b.weak))
        });
        result.pairs.append(&mut new);
        if let Some(mut edges) = result.graph.take() {
            edges.resize(result.pairs.len(), Vec::new());
            for (from, row) in edges.iter_mut().enumerate() {
                row.extend(result.successors(from, if from < kept { kept } else { 0 }..result.pairs.len()));
            }
            result.graph = OnceLock::from(edges);
        }
        result
    }

    /// The strongly connected components that hold a cycle, callees first.
    pub fn cycles(&self) -> Vec<Vec<usize>> {
        let edges = self.graph();
        let mut graph = DiGraph::<(), (), usize>::with_capacity(edges.len(), 0);
        let nodes: Vec<_> = edges.iter().map(|_| graph.add_node(())).collect();
        for (from, successors) in edges.iter().enumerate() {
            for &to in successors {
                interrupt::poll();
                graph.add_edge(nodes[from], nodes[to], ());
            }
        }
        let components = petgraph::algo::tarjan_scc(&graph).into_iter().map(|component| {
            let mut pairs: Vec<usize> = component.into_iter().map(|node| node.index()).collect();
            pairs.sort_unstable();
            pairs
        });
        components.filter(|pairs| pairs.len() > 1 || edges[pairs[0]].contains(&pairs[0])).collect()
    }

    /// The obligations numbered in `kept`, an increasing list, with their part of the graph.
    pub fn restrict(&self, kept: &[usize]) -> Obligations {
        let graph = self.graph.get().map_or_else(OnceLock::new, |edges| {
            let numbers: FxHashMap<usize, usize> =
                kept.iter().enumerate().map(|(new, &old)| (old, new)).collect();
            let row = |&old: &usize| {
                interrupt::poll();
                edges[old].iter().filter_map(|to| numbers.get(to).copied()).collect()
            };
            OnceLock::from(kept.iter().map(row).collect::<Vec<_>>())
        });
        Obligations {
            theory: self.theory.clone(),
            pairs: kept.iter().map(|&old| self.pairs[old].clone()).collect(),
            graph,
        }
    }

    /// One goal for each of the disjoint `sets`. An infinite chain ends up inside one strongly
    /// connected component, so each component with a cycle must lie within one set.
    pub fn split(&self, sets: &[Vec<usize>]) -> Result<Vec<Obligations>, Refusal> {
        let mut owner = vec![None; self.pairs.len()];
        for (number, set) in sets.iter().enumerate() {
            require(set.is_sorted(), "a component is not in order")?;
            for &pair in set {
                require(owner.get(pair) == Some(&None), "an obligation is unknown or listed twice")?;
                owner[pair] = Some(number);
            }
        }
        let covered = |cycle: &Vec<usize>| {
            cycle.iter().all(|&pair| owner[pair].is_some() && owner[pair] == owner[cycle[0]])
        };
        require(self.cycles().iter().all(covered), "a cycle of the call graph is left out")?;
        Ok(sets.iter().map(|set| self.restrict(set)).collect())
    }
}
