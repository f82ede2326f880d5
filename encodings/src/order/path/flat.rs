//! Rubio's AC-RPO: the comparison of two layers of one associative symbol, under an argument filter.

use super::layers::{Embedding, flatten};
use super::{PathOrder, multiset};
use crate::formula::{Formula, Lit};
use crate::order::{Comparison, TooLarge};
use crate::{Graph, Node, NodeId};

impl PathOrder {
    /// Whether `f` is above `g`, when one of them is associative and so equivalent to no other.
    pub(super) fn outranks(&mut self, formula: &mut Formula, f: usize, g: usize) -> Lit {
        match self.tie(f) > self.tie(g) {
            true => self.precedence.at_least(formula, f, g),
            false => self.precedence.above(formula, f, g),
        }
    }

    /// What decides between symbols of one level.
    pub(super) fn tie(&self, f: usize) -> Option<usize> {
        self.associative[f].then_some(f)
    }

    /// A flat argument that collapses makes its layer equal to an embedding, so the same recursion serves
    /// for both, and the flat arguments themselves are compared only where none collapses.
    pub(super) fn by_layers(
        &mut self,
        formula: &mut Formula,
        graph: &Graph,
        f: usize,
        [s, t]: [NodeId; 2],
    ) -> Result<Comparison, TooLarge> {
        let (ss, ts) = (flatten(graph, f, s), flatten(graph, f, t));
        let [our_embeddings, their_embeddings] = [s, t].map(|layer| self.layers.embeddings[&layer].clone());
        let (mut weak, mut strict) = (Vec::new(), Vec::new());
        for &arg in &ss {
            strict.push(self.decrease(formula, graph, arg, t)?.weak);
        }
        for Embedding { symbol, argument, layer } in our_embeddings {
            let (below, small) =
                (self.decrease(formula, graph, layer, t)?, self.outranks(formula, f, symbol));
            let (collapses, compared) =
                (self.symbols[symbol].collapses, self.symbols[symbol].compared[argument]);
            weak.push(formula.and([collapses, compared, below.weak]));
            strict.push(formula.and([collapses, compared, below.strict]));
            strict.push(formula.and([!collapses, small, compared, below.weak]));
        }
        let mut above_all = Vec::new();
        for Embedding { symbol, argument, layer } in their_embeddings {
            let (below, small) =
                (self.decrease(formula, graph, s, layer)?, self.outranks(formula, f, symbol));
            let (collapses, compared) =
                (self.symbols[symbol].collapses, self.symbols[symbol].compared[argument]);
            weak.push(formula.and([collapses, compared, below.weak]));
            strict.push(formula.and([collapses, compared, below.strict]));
            above_all.push(formula.or([!small, !compared, below.strict]));
        }
        let roots = ss.iter().chain(&ts).filter_map(|&arg| root(graph, arg));
        let plain = formula.and(roots.map(|g| !self.symbols[g].collapses));
        let (args, above_all) = (self.by_flat_args(formula, graph, f, ss, ts)?, formula.and(above_all));
        strict.push(formula.and([plain, above_all, args.strict]));
        weak.push(formula.and([plain, above_all, args.weak]));
        let (compared, strict) = (self.symbols[f].compared[0], formula.or(strict));
        Ok(Comparison {
            weak: formula.or(weak.into_iter().chain([!compared, strict])),
            strict: formula.and([compared, strict]),
        })
    }

    /// Strict by the big arguments, their number, or the small ones. Weak if none of these is lower.
    fn by_flat_args(
        &mut self,
        formula: &mut Formula,
        graph: &Graph,
        f: usize,
        mut ours: Vec<NodeId>,
        mut theirs: Vec<NodeId>,
    ) -> Result<Comparison, TooLarge> {
        let (more, as_many) =
            (Lit::constant(ours.len() > theirs.len()), Lit::constant(ours.len() == theirs.len()));
        theirs.retain(|t| ours.iter().position(|s| s == t).map(|k| ours.remove(k)).is_none());
        ours.retain(|&s| root(graph, s).is_some());
        let mut table = Vec::new();
        for &s in &ours {
            table.push(
                theirs.iter().map(|&t| self.decrease(formula, graph, s, t)).collect::<Result<Vec<_>, _>>()?,
            );
        }
        let [our_small, their_small] = [ours, theirs].map(|args| {
            let small = |&arg: &NodeId| root(graph, arg).map_or(Lit::FALSE, |g| self.outranks(formula, f, g));
            args.iter().map(small).collect::<Vec<Lit>>()
        });
        let [our_big, their_big] =
            [&our_small, &their_small].map(|small| small.iter().map(|&lit| !lit).collect::<Vec<_>>());
        let big = multiset(formula, &our_big, &their_big, &table);
        let small = multiset(formula, &our_small, &their_small, &table);
        let later = formula.or_both(more, as_many, small.strict);
        Ok(Comparison {
            weak: formula.and([as_many, big.weak, small.weak]),
            strict: formula.or_both(big.strict, big.weak, later),
        })
    }
}

fn root(graph: &Graph, node: NodeId) -> Option<usize> {
    if let Node::App(f, _) = graph.nodes()[node] { Some(f) } else { None }
}
