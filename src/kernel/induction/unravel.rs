//! Ordering constraints read under A.
//!
//! "The reference term is above this call whenever `t↓ = u`" becomes two obligations over a new
//! symbol `A#`: from the reference term to `A#(t, x..)`, and from `A#(u, x..)` to the call. In a
//! chain `t` rewrites to `u` between them, so the ordering learns `t ≥ u` exactly when the usable
//! rules of `t` decrease weakly.

use rustc_hash::FxHashSet;

use super::{Induction, Kind, Reduction, State};
use crate::kernel::obligations::{Call, Collector, Pair, Source};
use crate::rewrite::Strategy;
use crate::term::{Subst, Term, Var};

impl Induction {
    pub(super) fn unravel(&self, state: &State, call: &Call, source: &Source, collector: &mut Collector<'_>) {
        let mut lhs = collector.term(&Call::Root(state.reference.clone()));
        let (conditions, call) = self.conditions(state, collector.term(call));
        let mut known = state.reference.vars();
        let mut rest = conditions.as_slice();
        while !rest.is_empty() {
            let is_ready = |&k: &usize| {
                let is_copy =
                    |x| self.theory.irregular && rest[..k].iter().any(|(_, to)| to.contains(&Term::var(x)));
                rest[k].0.vars().into_iter().all(|x| known.contains(&x) && !is_copy(x))
            };
            let ready = (1..rest.len()).take_while(is_ready).count();
            let group;
            (group, rest) = rest.split_at(ready + 1);
            let later = rest.iter().flat_map(|(from, to)| [from, to]).chain(group.iter().map(|(_, to)| to));
            let needed: FxHashSet<Var> = later.chain([&call]).flat_map(Term::vars).collect();
            let carried: Vec<Term> =
                known.iter().filter(|x| needed.contains(x)).map(|&x| Term::var(x)).collect();
            // An active argument of a left side counts as evaluated, except in outermost chains.
            let evaluated = |x: &Term| {
                self.strategy() != Strategy::Outermost
                    && !self.theory.irregular
                    && self.kind(&state.formula, x) == Kind::Evaluated
            };
            let link = collector
                .link(&group.iter().map(|_| true).chain(carried.iter().map(evaluated)).collect::<Vec<_>>());
            let (before, after): (Vec<Term>, Vec<Term>) = group.iter().cloned().unzip();
            let rhs = Term::app(link, [before, carried.clone()].concat());
            collector.push(Pair::new(&lhs, &rhs, &state.formula.apart, Some(source.clone())));
            lhs = Term::app(link, [after, carried].concat());
            known = lhs.vars();
        }
        collector.push(Pair::new(&lhs, &call, &state.formula.apart, Some(source.clone())));
    }

    /// The reductions that say something about `call`, with the call. A reduction to a variable
    /// that nothing else constrains is dropped if the variable is unused. Under the innermost
    /// strategy its term is otherwise put back for the variable, since chains rewrite it anyway.
    fn conditions(&self, state: &State, mut call: Term) -> (Vec<(Term, Term)>, Term) {
        let reductions = &state.formula.reductions;
        let mut kept: Vec<(Term, Term)> = Vec::new();
        for (k, Reduction { from, to, .. }) in reductions.iter().enumerate().rev() {
            let earlier = reductions[..k].iter().flat_map(|reduction| [&reduction.from.term, &reduction.to]);
            let others = earlier.chain([&state.reference, &from.term]);
            let constrained = others.chain(kept.iter().map(|(_, to)| to)).any(|term| term.contains(to));
            let free = to.as_var().filter(|_| !constrained);
            let used = call.contains(to) || kept.iter().any(|(from, _)| from.contains(to));
            match free {
                Some(_) if !used => {}
                Some(x) if self.strategy() == Strategy::Innermost => {
                    let put_back = Subst::from_iter([(x, from.term.clone())]);
                    call = put_back.apply(&call);
                    kept.iter_mut().for_each(|(from, _)| *from = put_back.apply(from));
                }
                _ => kept.push((from.term.clone(), to.clone())),
            }
        }
        kept.reverse();
        (kept, call)
    }
}
