//! What a minimal chain is worth under weak rules.
//!
//! Its arguments are good, but need not terminate. With `inf →= s(inf)`, the obligation
//! `f#(s(x)) > f#(x)` has an infinite chain, although its argument descends to a subterm and no rule is
//! usable. Both arguments need more: that **no term has an infinite sequence of weak steps and passages
//! to an argument, with infinitely many passages.** Then a good term has no such sequence with strict
//! steps in it either, since these would be steps of the term itself, and so finitely many.

use std::sync::Arc;

use petgraph::graph::{DiGraph, NodeIndex};

use super::pairs::copies;
use crate::kernel::obligations::{Descent, Obligations};
use crate::kernel::ordering::Ordering;
use crate::kernel::theory::{Chains, Theory};
use crate::kernel::{Refusal, require};
use crate::rewrite::{Rule, System};
use crate::term::{Signature, Sym, Term};

/// How far weak rules can make a term grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Growth {
    /// No weak step makes a term larger. So a passage cannot be repeated for ever, and a good term has
    /// finitely many reducts.
    None,
    /// A weak rule recurs at the root of its right side only, as in `rand(x) →= rand(s(x))`.
    ///
    /// Call a term *shallow* if it has no sequence with infinitely many passages. A symbol over shallow
    /// arguments is shallow, by induction on the symbols that it leads to, and then on the number of root
    /// steps before the first passage: the arguments that such a step leaves are built from shallow terms
    /// by symbols that do not lead back. Still a good term may have infinitely many reducts.
    Shallow,
    Unbounded,
}

impl Growth {
    pub fn of(signature: &Signature, system: &System) -> Growth {
        let grows = |rule: &Rule| rule.rhs.size() > rule.lhs.size() || copies(rule);
        if !system.rules().iter().any(|rule| rule.weak && grows(rule)) {
            Growth::None
        } else if deep_rules(signature, system).is_empty() {
            Growth::Shallow
        } else {
            Growth::Unbounded
        }
    }

    /// That of the weak rules, as far as the chains of `goal` rely on it. Only minimal ones do.
    pub fn in_chains(goal: &Obligations) -> Growth {
        let Theory { signature, system, chains, .. } = &*goal.theory;
        if matches!(chains, Chains::Minimal) { Growth::of(signature, system) } else { Growth::None }
    }

    /// Whether `ordering` need only orient the usable rules.
    ///
    /// Give a good term at which an unusable rule can come to apply the least value that is at least
    /// `f([t1], .., [tn])` for all its reducts `f(t1, .., tn)`. This is well-founded, by the module's
    /// comment, and no step raises a value. For finitely many reducts it is the usual list, which every
    /// ordering extends to. For infinitely many it is a supremum of ordinals. Their natural sum and
    /// product form an ordered semiring, so comparisons of natural coefficients still hold there.
    pub fn spares_unusable_rules(self, ordering: &Ordering) -> bool {
        let is_natural = || match ordering {
            Ordering::Polynomial(it) => {
                it.denominator == 1
                    && it.symbols.values().flatten().flatten().all(|term| term.coefficient >= 0)
            }
            Ordering::Matrix(it) => !it.arctic,
            _ => false,
        };
        self == Growth::None || self == Growth::Shallow && is_natural()
    }
}

/// The weak rules that have a symbol below the root of their right side from which weak rules lead back
/// to their own root.
pub fn deep_rules(signature: &Signature, system: &System) -> Vec<usize> {
    let node = |f: Sym| NodeIndex::<usize>::new(f.index());
    let mut graph = DiGraph::<(), (), usize>::default();
    signature.symbols().for_each(|_| _ = graph.add_node(()));
    let weak = || system.rules().iter().enumerate().filter(|(_, rule)| rule.weak);
    for (_, rule) in weak() {
        for (f, g) in rule.rhs.subterms().filter_map(|term| rule.lhs.root().zip(term.root())) {
            graph.add_edge(node(f), node(g), ());
        }
    }
    let mut component = vec![0; signature.len()];
    for (number, nodes) in petgraph::algo::tarjan_scc(&graph).into_iter().enumerate() {
        nodes.into_iter().for_each(|node| component[node.index()] = number);
    }
    let is_deep = |rule: &Rule| {
        let mut below = rule.rhs.args().iter().flat_map(Term::subterms).filter_map(Term::root);
        let recurs = |f: Sym| below.any(|g| component[f.index()] == component[g.index()]);
        !rule.is_standard() || rule.lhs.root().is_some_and(recurs)
    };
    weak().filter(|(_, rule)| is_deep(rule)).map(|(number, _)| number).collect()
}

/// Refuses a descent that rests on the termination of arguments, if weak rules can undo it for ever.
pub fn admit_descent(goal: &Obligations, descent: Descent) -> Result<(), Refusal> {
    require(
        descent == Descent::Size || Growth::in_chains(goal) != Growth::Unbounded,
        "weak rules may let an argument descend for ever",
    )
}

fn with_chains(goal: &Obligations, chains: Chains) -> Obligations {
    goal.with_theory(Theory::new(goal.theory.signature.clone(), Arc::clone(&goal.theory.system), chains))
}

/// The same obligations with nothing known about their chains, if they are minimal under weak rules.
pub fn without_minimality(goal: &Obligations) -> Option<Obligations> {
    let relative = matches!(goal.theory.chains, Chains::Minimal) && goal.theory.system.has_weak_rules();
    relative.then(|| with_chains(goal, Chains::Arbitrary))
}

/// The goal whose usable rules a reduction pair must orient, if it is not `goal` itself. A supremum
/// can hide a strict decrease, so minimality never helps to remove rules.
pub fn reduced_as(goal: &Obligations, ordering: &Ordering, rules: &[usize]) -> Option<Obligations> {
    let spared = rules.is_empty() && Growth::in_chains(goal).spares_unusable_rules(ordering);
    if spared { None } else { without_minimality(goal) }
}

/// [`Obligations::reduce`], with minimality only where it holds up. What is left is a tail of the same
/// chain, so its arguments are still good.
pub fn reduce(
    goal: &Obligations,
    ordering: &Ordering,
    pairs: &[usize],
    rules: &[usize],
) -> Result<Obligations, Refusal> {
    match reduced_as(goal, ordering, rules) {
        None => goal.reduce(ordering, pairs, rules),
        Some(arbitrary) => Ok(with_chains(&arbitrary.reduce(ordering, pairs, rules)?, Chains::Minimal)),
    }
}
