//! Obligations after which all further calls can be listed.

use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::obligations::Obligations;
use crate::kernel::theory::Theory;
use crate::kernel::{Refusal, require};
use crate::term::{Renaming, Term, Unifier, is_instance};

/// Bounds the symbols of all terms that are listed.
const FUEL: usize = 200_000;

struct Listing<'a> {
    theory: &'a Theory,
    reducts: FxHashMap<Term, Vec<Term>>,
    fuel: usize,
}

impl Listing<'_> {
    fn spend(&mut self, symbols: usize) -> Result<(), Refusal> {
        self.fuel = self.fuel.checked_sub(symbols).ok_or(Refusal::TooLarge("the list of calls"))?;
        Ok(())
    }

    /// The ground `term`, and all that it rewrites to at active positions.
    fn reducts(&mut self, term: &Term) -> Result<Vec<Term>, Refusal> {
        if let Some(known) = self.reducts.get(term) {
            return Ok(known.clone());
        }
        let Theory { signature, system, .. } = self.theory;
        let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![term.clone()];
        while let Some(term) = pending.pop() {
            require(term.is_ground(), "an active argument of a call is not ground")?;
            self.spend(term.size().saturating_mul(term.depth()))?;
            if !seen.insert(term.clone()) {
                continue;
            }
            for (position, redex) in term.positions(|parent, i| signature.is_active(parent, i)) {
                for (rule, subst) in system.matches(redex) {
                    self.spend(position.len())?;
                    pending.push(term.replace(&position, subst.apply(&system.rules()[rule].rhs)));
                }
            }
            all.push(term);
        }
        self.reducts.insert(term.clone(), all.clone());
        Ok(all)
    }

    /// The reducts of `call` whose active arguments each match that of `lhs`.
    fn arrivals(&mut self, call: &Term, lhs: &Term) -> Result<Vec<Term>, Refusal> {
        let (signature, mut calls) = (&self.theory.signature, vec![call.clone()]);
        for i in (0..call.args().len()).filter(|&i| signature.is_active(call, i)) {
            let mut values = self.reducts(&call.args()[i])?;
            self.spend(values.len())?;
            values.retain(|value| is_instance(value, &lhs.args()[i]));
            self.spend(calls.len() * values.len())?;
            calls = calls
                .iter()
                .flat_map(|call| values.iter().map(move |it| call.with_arg(i, it.clone())))
                .collect();
        }
        Ok(calls)
    }
}

impl Obligations {
    /// Removes an obligation that lies on no cycle among the calls that can follow it, where those
    /// are finitely many and have ground active arguments.
    ///
    /// Only these arguments are rewritten, so their reducts are the same in every instance. From the
    /// obligation on, each call of a chain is therefore an instance of a listed one, and the chain
    /// follows the edges between them. An edge that it takes infinitely often is on a cycle.
    pub fn without_exhausted(&self, pair: usize) -> Result<Obligations, Refusal> {
        let first = self.pairs.get(pair).ok_or(Refusal::Condition("no such obligation"))?;
        require(self.theory.system.is_standard(), "a rule has a variable on the right only")?;
        let mut listing = Listing { theory: &self.theory, reducts: FxHashMap::default(), fuel: FUEL };
        let (mut graph, start) = (DiGraph::<(), usize>::new(), Renaming::default().apply(&first.rhs));
        let mut nodes = FxHashMap::from_iter([(start.clone(), graph.add_node(()))]);
        let mut pending = vec![start];
        while let Some(call) = pending.pop() {
            let offset = call.var_bound();
            for (number, next) in self.pairs.iter().enumerate().filter(|(_, it)| it.lhs.root() == call.root())
            {
                for arrival in listing.arrivals(&call, &next.lhs)? {
                    let Some(mut unifier) = Unifier::of(&arrival, &next.lhs, offset) else { continue };
                    let target = Renaming::default().apply(&unifier.apply(&next.rhs, offset));
                    listing.spend(target.size())?;
                    let target = *nodes.entry(target).or_insert_with_key(|target| {
                        pending.push(target.clone());
                        graph.add_node(())
                    });
                    graph.add_edge(nodes[&call], target, number);
                }
            }
        }
        let mut component = vec![0; graph.node_count()];
        for (number, members) in petgraph::algo::tarjan_scc(&graph).into_iter().enumerate() {
            members.into_iter().for_each(|node| component[node.index()] = number);
        }
        let mut own = graph.raw_edges().iter().filter(|edge| edge.weight == pair);
        let recurs = own.any(|edge| component[edge.source().index()] == component[edge.target().index()]);
        require(!recurs, "the obligation is on a cycle of calls")?;
        Ok(self.restrict(&(0..self.pairs.len()).filter(|&other| other != pair).collect::<Vec<_>>()))
    }
}
