//! Ordering constraints read under A.
//!
//! "The reference term is above this call whenever `t↓ = u`" becomes two obligations over a new
//! *link* symbol `A#`: from the reference term to `A#(t, x..)`, and from `A#(u, x..)` to the call. In
//! a chain `t` rewrites to `u` between them, so the ordering learns `t ≥ u` exactly when the usable
//! rules of `t` decrease weakly.
//!
//! **Each solution of A gives a piece of a chain from the reference term to the call.** A chain asks
//! two things of it, and the functions below keep one each.
//!
//! 1. The active arguments of a left side are evaluated. So [`Induction::carries_actively`] freezes
//!    each carried variable that is not known to be.
//! 2. A variable that has only eager occurrences on the left is not rewritten on the right. Under an
//!    irregular list, a rule that is not left-linear can make one variable stand for an evaluated
//!    term and for an unevaluated copy, which some `u` supplies. So [`Induction::group`] lets no `t`
//!    share a link with a `u` that may supply one of its variables, and all that is carried is frozen.
//!    Each variable on a right side then has the marks of an occurrence on the left, or has a frozen
//!    occurrence there, which promises nothing.

use rustc_hash::FxHashSet;

use super::{Induction, Kind, Reduction, State};
use crate::kernel::obligations::{Call, Collector, Obligations, Source};
use crate::rewrite::{Condition, Strategy};
use crate::term::{Subst, Term, Var};

/// A conjunct `from ↠ to` that an obligation must respect.
struct Premise {
    from: Term,
    to: Term,
}

impl Induction {
    pub(super) fn unravel(&self, state: &State, call: &Call, source: &Source, collector: &mut Collector<'_>) {
        let apart = &state.formula.apart;
        let mut lhs = collector.term(&Call::Root(state.reference.clone()));
        let (premises, call) = self.premises(state, collector.term(call));
        let mut rest = premises.as_slice();
        while !rest.is_empty() {
            let (group, later) = rest.split_at(self.group(&lhs, rest));
            let carried = carried(&lhs, group, later, &call);
            let active = carried.iter().map(|x| self.carries_actively(state, x));
            let link = collector.link(&group.iter().map(|_| true).chain(active).collect::<Vec<_>>());
            let linked = |side: fn(&Premise) -> &Term| {
                Term::app(link, group.iter().map(side).chain(&carried).cloned().collect())
            };
            collector.add(&lhs, &linked(|premise| &premise.from), apart, Some(source.clone()));
            (lhs, rest) = (linked(|premise| &premise.to), later);
        }
        collector.add(&lhs, &call, apart, Some(source.clone()));
    }

    /// The obligations of `collector`. A term whose list starts again can diverge although no right
    /// side has hidden it. So where conditions can bind one, `in#` leads through all eager arguments to
    /// all defined symbols.
    pub(super) fn finish(&self, mut collector: Collector<'_>) -> Obligations {
        for (f, _) in self.goal.signature.symbols().filter(|_| self.plans.restarts) {
            let term = self.goal.signature.generic(f, &mut 0);
            let root = self.theory.is_defined(f).then(|| Call::Root(term.clone()));
            for call in self.theory.eager_args(&term).cloned().map(Call::Inside).chain(root) {
                let (lhs, rhs) = (collector.term(&Call::Inside(term.clone())), collector.term(&call));
                collector.add(&lhs, &rhs, &[], None);
            }
        }
        collector.finish()
    }

    /// How many of the first `premises` share the link that follows `lhs`: the first, and those
    /// whose variables `lhs` supplies.
    fn group(&self, lhs: &Term, premises: &[Premise]) -> usize {
        let is_ready = |&k: &usize| {
            let may_be_copy =
                |x: &Term| self.theory.irregular && premises[..k].iter().any(|it| it.to.contains(x));
            premises[k].from.vars().into_iter().map(Term::var).all(|x| lhs.contains(&x) && !may_be_copy(&x))
        };
        1 + (1..premises.len()).take_while(is_ready).count()
    }

    /// Whether every copy of the variable is evaluated, and the chains can make use of that.
    fn carries_actively(&self, state: &State, variable: &Term) -> bool {
        self.strategy() != Strategy::Outermost
            && !self.theory.irregular
            && self.kind(&state.formula, variable) == Kind::Evaluated
    }

    /// The reductions that say something about `call`, with the call. A reduction to a variable
    /// that nothing else constrains is dropped if the variable is unused, which only allows more
    /// chains. Under the innermost strategy its term is otherwise put back for the variable, since
    /// a chain can take each copy to that value.
    fn premises(&self, state: &State, mut call: Term) -> (Vec<Premise>, Term) {
        let reductions = &state.formula.reductions;
        let mut kept: Vec<Premise> = Vec::new();
        for (k, Reduction { from, to, complete }) in reductions.iter().enumerate().rev() {
            let earlier = reductions[..k].iter().flat_map(|reduction| [&reduction.from.term, &reduction.to]);
            let others = earlier.chain([&state.reference, &from.term]);
            let constrained = others.chain(kept.iter().map(|later| &later.to)).any(|term| term.contains(to));
            let used = call.contains(to) || kept.iter().any(|later| later.from.contains(to));
            match to.as_var().filter(|_| !constrained) {
                Some(_) if !used => {}
                Some(x) if self.strategy() == Strategy::Innermost => {
                    let put_back = Subst::from_iter([(x, from.term.clone())]);
                    call = put_back.apply(&call);
                    kept.iter_mut().for_each(|later| later.from = put_back.apply(&later.from));
                }
                _ => {
                    let Condition { lhs, rhs } = self.plans.completed(&from.term, to, *complete);
                    kept.push(Premise { from: lhs, to: rhs });
                }
            }
        }
        kept.reverse();
        (kept, call)
    }
}

/// The variables of `lhs` that are still needed once the terms of `group` have been rewritten.
fn carried(lhs: &Term, group: &[Premise], later: &[Premise], call: &Term) -> Vec<Term> {
    let values = group.iter().map(|premise| &premise.to);
    let later = later.iter().flat_map(|premise| [&premise.from, &premise.to]);
    let needed: FxHashSet<Var> = values.chain(later).chain([call]).flat_map(Term::vars).collect();
    lhs.vars().into_iter().filter(|x| needed.contains(x)).map(Term::var).collect()
}
