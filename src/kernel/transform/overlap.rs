//! Critical pairs of systems whose rules are all standard.

use crate::rewrite::System;
use crate::term::{Sym, Term};

/// Bounds the subterms visited in an attempt to join one critical pair.
pub const JOIN_FUEL: usize = 2_000;

pub struct CriticalPair {
    pub left: Term,
    pub right: Term,
    pub at_root: bool,
    /// The root symbol of the term in which the rules overlap.
    pub root: Option<Sym>,
}

impl CriticalPair {
    /// Whether a bounded rewriting of both sides ends in one term.
    pub fn joins(&self, system: &System) -> bool {
        let reduct = |term: &Term| simplify(system, term, &mut { JOIN_FUEL });
        self.left == self.right || reduct(&self.left) == reduct(&self.right)
    }
}

/// Whether `holds` accepts every critical pair.
pub fn all_critical_pairs(system: &System, mut holds: impl FnMut(&CriticalPair) -> bool) -> bool {
    system.rules().iter().enumerate().all(|(outer, rule)| {
        let offset = rule.var_bound();
        let mut all = true;
        rule.lhs.walk(&|_, _| true, &mut |position, term| {
            let at_root = position.is_empty();
            all = all
                && (term.is_var()
                    || system.unifiers(term, offset).all(|(inner, other, mut unifier)| {
                        at_root && inner == outer || {
                            let left = unifier
                                .apply(&rule.lhs, 0)
                                .replace(position, unifier.apply(&other.rhs, offset));
                            holds(&CriticalPair {
                                left,
                                right: unifier.apply(&rule.rhs, 0),
                                at_root,
                                root: rule.lhs.root(),
                            })
                        }
                    }));
        });
        all
    })
}

pub fn is_locally_confluent(system: &System) -> bool {
    all_critical_pairs(system, |pair| pair.joins(system))
}

/// Some reduct of `term`: its leftmost innermost normal form, if the fuel lasts.
fn simplify(system: &System, term: &Term, fuel: &mut usize) -> Term {
    if *fuel == 0 {
        return term.clone();
    }
    *fuel -= 1;
    let term = term.map_args(|arg| simplify(system, arg, fuel));
    let reduct = system.matches(&term).next().map(|(rule, subst)| subst.apply(&system.rules()[rule].rhs));
    reduct.map_or(term, |reduct| simplify(system, &reduct, fuel))
}
