//! The call graph, with the edges that CeTA cannot rule out.
//!
//! Both cap a right side and unify it with the next left side. Beyond that the kernel looks at what the
//! last step can be, several levels deep. CeTA instead caps the left side with the rules read backwards,
//! and follows root symbols. The graph here has every edge that either allows.

use std::cell::OnceCell;

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use super::rules::as_rule;
use crate::cpf::gap::Gap;
use crate::cpf::model::{Component, PairStep};
use crate::kernel::obligations::Obligations;
use crate::rewrite::{Rule, System};
use crate::term::{Index, Subst, Sym, Term, Unifier, Var};

/// What can follow one obligation.
pub struct Successors<'g> {
    goal: &'g Obligations,
    first: usize,
    backwards: OnceCell<System>,
}

impl<'g> Successors<'g> {
    pub fn of(goal: &'g Obligations, first: usize) -> Successors<'g> {
        Successors { goal, first, backwards: OnceCell::new() }
    }

    /// The rules that CeTA expects between this obligation and the next.
    pub fn rules(&self) -> Vec<bool> {
        let theory = &self.goal.theory;
        match theory.is_innermost() {
            true => theory.usable_rules([&self.goal.estimate(self.first).demand], |_, _| true),
            false => vec![true; theory.system.rules().len()],
        }
    }

    /// Whether `second` can follow, by the test that CeTA uses for refinements.
    pub fn include(&self, second: usize) -> bool {
        self.goal.graph()[self.first].binary_search(&second).is_ok()
            || self.forward(second).is_some() && self.backward(second).is_some()
    }

    /// The instance of `second` that the capped right side allows.
    pub fn forward(&self, second: usize) -> Option<Rule> {
        let (first, second, theory) =
            (&self.goal.pairs[self.first], &self.goal.pairs[second], &self.goal.theory);
        let cap = &self.goal.estimate(self.first).cap;
        let offset = cap.var_bound().max(first.var_bound());
        let mut unifier = Unifier::of(cap, &second.lhs, offset)?;
        let instance = Rule::verbatim(unifier.apply(&second.lhs, offset), unifier.apply(&second.rhs, offset));
        (theory.may_start(&unifier.apply(&first.lhs, 0)) && theory.may_start(&instance.lhs))
            .then_some(instance)
    }

    /// The substitution under which the right side may be what `second` comes from.
    pub fn backward(&self, second: usize) -> Option<Subst> {
        let (first, theory) = (&self.goal.pairs[self.first], &self.goal.theory);
        let backwards = self.backwards.get_or_init(|| {
            let rules = theory.system.rules().iter().zip(self.rules()).filter(|(_, usable)| *usable);
            rules.map(|(rule, _)| Rule::new(&rule.rhs, &rule.rhs)).collect()
        });
        let origin = cap(backwards, &self.goal.pairs[second].lhs, &mut first.var_bound());
        let subst = Unifier::of(&first.rhs, &origin, 0)?.into_subst();
        theory.may_start(&subst.apply(&first.lhs)).then_some(subst)
    }
}

/// `term` with a new variable for each variable, and for each subterm that may become a redex.
fn cap(system: &System, term: &Term, next: &mut Var) -> Term {
    let capped = term.map_args(|arg| cap(system, arg, next));
    if term.is_var() || system.unifiers(&capped, *next).next().is_some() { Term::fresh(next) } else { capped }
}

/// Whether steps at the root can lead from `from` to `to`, going by the roots of the rules.
fn leads(system: &System, from: Sym, to: Sym) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![from]);
    while let Some(f) = pending.pop() {
        for &rule in system.rules_of(f) {
            match system.rules()[rule].rhs.root() {
                Some(g) if g != to => pending.extend(seen.insert(g).then_some(g)),
                _ => return true,
            }
        }
    }
    false
}

/// Whether the root symbols alone show that no instance of `from` rewrites to one of `to`.
fn is_unreachable(system: &System, from: &Term, to: &Term) -> bool {
    from.root().zip(to.root()).is_some_and(|(f, g)| {
        (f != g || from.args().iter().zip(to.args()).any(|(s, t)| is_unreachable(system, s, t)))
            && !leads(system, f, g)
    })
}

fn edges(goal: &Obligations) -> Vec<(usize, usize)> {
    let index = Index::new(goal.pairs.iter().map(|pair| &pair.lhs));
    let mut edges = Vec::new();
    for (first, known) in goal.graph().iter().enumerate() {
        let successors = Successors::of(goal, first);
        let follows = |second: &&usize| {
            known.binary_search(second).is_ok()
                || successors.forward(**second).is_some()
                    && !is_unreachable(&goal.theory.system, &goal.pairs[first].rhs, &goal.pairs[**second].lhs)
                    && successors.backward(**second).is_some()
        };
        let candidates = index.candidates(&goal.estimate(first).cap);
        edges.extend(candidates.iter().filter(follows).map(|&second| (first, second)));
    }
    edges
}

fn graph(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> DiGraph<(), (), usize> {
    let mut graph = DiGraph::with_capacity(nodes, 0);
    (0..nodes).for_each(|_| _ = graph.add_node(()));
    edges.for_each(|(from, to)| _ = graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ()));
    graph
}

/// The strongly connected components that hold a cycle, callees first.
pub fn cycles(goal: &Obligations) -> Vec<Vec<usize>> {
    let graph = graph(goal.pairs.len(), edges(goal).into_iter());
    let components = petgraph::algo::tarjan_scc(&graph).into_iter();
    let cyclic = components.filter(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
    let mut cycles: Vec<Vec<usize>> =
        cyclic.map(|nodes| nodes.into_iter().map(NodeIndex::index).collect()).collect();
    cycles.iter_mut().for_each(|cycle| cycle.sort_unstable());
    cycles
}

/// The split of a goal into disjoint sets and single obligations, callers first.
pub struct Split(Vec<(Vec<Rule>, Option<usize>)>);

impl Split {
    pub fn new(goal: &Obligations, sets: &[Vec<usize>]) -> Result<Split, Gap> {
        let mut groups = sets.to_vec();
        let mut owner = vec![None; goal.pairs.len()];
        for (number, set) in sets.iter().enumerate() {
            set.iter().for_each(|&pair| owner[pair] = Some(number));
        }
        let alone = |(pair, owner): (usize, Option<usize>)| {
            owner.unwrap_or_else(|| {
                groups.push(vec![pair]);
                groups.len() - 1
            })
        };
        let owner: Vec<usize> = owner.into_iter().enumerate().map(alone).collect();
        let between = edges(goal).into_iter().map(|(from, to)| (owner[from], owner[to]));
        let graph = graph(groups.len(), between.filter(|&(from, to)| from != to || from >= sets.len()));
        let order = petgraph::algo::toposort(&graph, None)
            .map_err(|_| Gap::new("CeTA's estimate of the call graph has a cycle that is left out"))?;
        let group = |number: usize| {
            let pairs = groups[number].iter().map(|&pair| as_rule(&goal.pairs[pair])).collect();
            (pairs, (number < sets.len()).then_some(number))
        };
        Ok(Split(order.into_iter().map(NodeIndex::index).map(group).collect()))
    }

    /// The step, given the proof of each set.
    pub fn with(self, mut proofs: Vec<Vec<PairStep>>) -> PairStep {
        if self.0.is_empty() {
            return PairStep::Empty;
        }
        let component = |(pairs, set): (Vec<Rule>, Option<usize>)| Component {
            pairs,
            proof: set.map(|set| std::mem::take(&mut proofs[set])),
        };
        PairStep::Components(self.0.into_iter().map(component).collect())
    }
}
