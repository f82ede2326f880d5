//! The stable top part of a term, and the rules that may apply below it.
//!
//! **Every reduct of an instance of the term is an instance of its cap, with the same values for the
//! old variables. At each position, the first step there uses a rule of that position's
//! demand.** Both follow by induction on the term: until its root is rewritten,
//! a term is an instance of its root over the caps of its arguments, so only a rule that unifies
//! with that can come first.
//!
//! With axioms, instances and unifiers are meant modulo them. Every rule of an associative symbol is in
//! the demand of each of its layers, since it may apply to a part.

use std::sync::{Arc, PoisonError};

use rustc_hash::FxHashSet;

use super::chains::{Chains, SMALL, Theory};
use super::demand::{Demand, Estimate, Estimates};
use crate::rewrite::Rule;
use crate::term::{Sym, Term, Unifier, Var};

/// What a term's surroundings tell about it.
pub struct Knowledge<'a> {
    /// Terms that are evaluated in every instance of interest.
    pub evaluated: Vec<&'a Term>,
    /// Subterms that need no rule of their own. Except in a minimal chain, nothing rewrites them.
    pub settled: FxHashSet<&'a Term>,
    /// No variable from this one on is in use.
    pub next: Var,
}

/// Variables that stand for evaluated flat arguments of this symbol, joined into a layer that is not.
type Parts<'t> = Option<(Sym, FxHashSet<&'t Term>)>;

/// Up to this size, a right side is searched for what equals an evaluated term modulo the axioms.
const MAX_COMPARED: usize = 2_000;

impl Theory {
    /// What the left side of a rule or an obligation tells about its right side. In a minimal chain
    /// a variable with only eager occurrences may still be rewritten, but it terminates, and
    /// [`Theory::usable_rules`] says why it then needs no rule.
    pub fn knowledge<'t>(&self, lhs: &'t Term, rhs: &Term) -> Knowledge<'t> {
        let (evaluated, settled) = match self.chains {
            Chains::Evaluated(_) => (self.evaluated_args(lhs).collect(), self.harmless_subterms(lhs)),
            Chains::Minimal => (Vec::new(), self.eager_variables(lhs)),
            Chains::Arbitrary => Default::default(),
        };
        Knowledge { evaluated, settled, next: lhs.var_bound().max(rhs.var_bound()) }
    }

    /// What can become of the right side of a rule or an obligation.
    pub fn estimate_right(&self, lhs: &Term, rhs: &Term) -> Estimate {
        let mut known = self.knowledge(lhs, rhs);
        if !self.modulo || !matches!(self.chains, Chains::Evaluated(_)) {
            if rhs.size() <= SMALL {
                return self.estimate(rhs, &mut known);
            }
            // The calls in one right side are nested, and what is known of them depends on `lhs` alone.
            let all = || self.estimates.lock().unwrap_or_else(PoisonError::into_inner);
            let mut earlier = all().remove(lhs).unwrap_or_default();
            let estimate = self.estimate_with(rhs, &mut known, &None, &mut earlier);
            all().insert(lhs.clone(), earlier);
            return estimate;
        }
        // Without irregular lists, a term that equals a part of a marked one has no active redex.
        if !self.irregular && lhs.size().max(rhs.size()) <= MAX_COMPARED {
            let signature = &self.signature;
            let wholes: Vec<Term> = self.eager_args(lhs).map(|arg| signature.canonical(arg)).collect();
            let is_part = |term: &&Term| {
                let part = signature.canonical(term);
                wholes.iter().any(|whole| signature.has_active_part(whole, &part))
            };
            known.settled.extend(rhs.subterms().filter(|term| !term.is_var()).filter(is_part));
        }
        let is_open = |arg: &&Term| self.is_open_part(lhs, arg) && !known.settled.contains(arg);
        let parts = self.eager_layer(lhs).and_then(Term::root).filter(|_| !self.irregular);
        let parts = parts.map(|f| (f, self.eager_args(lhs).filter(is_open).collect()));
        self.estimate_with(rhs, &mut known, &parts, &mut Estimates::default())
    }

    pub fn estimate(&self, term: &Term, known: &mut Knowledge<'_>) -> Estimate {
        self.estimate_with(term, known, &None, &mut Estimates::default())
    }

    /// Only the names of the fresh variables depend on `known.next`. So an earlier estimate serves
    /// if it has none, or the same, or is just one.
    fn estimate_with(
        &self,
        term: &Term,
        known: &mut Knowledge<'_>,
        parts: &Parts<'_>,
        earlier: &mut Estimates,
    ) -> Estimate {
        let (first, is_large) = (known.next, term.size() > SMALL);
        match is_large.then(|| earlier.get(term)).flatten() {
            Some((estimate, fresh)) if fresh.is_empty() || fresh.start == first => {
                known.next += fresh.end - fresh.start;
                return estimate.clone();
            }
            Some((Estimate { cap, demand }, _)) if cap.is_var() => {
                return Estimate { cap: Term::fresh(&mut known.next), demand: demand.clone() };
            }
            _ => {}
        }
        let estimate = self.estimate_anew(term, known, parts, earlier);
        if is_large {
            earlier.insert(term.clone(), (estimate.clone(), first..known.next));
        }
        estimate
    }

    fn estimate_anew(
        &self,
        term: &Term,
        known: &mut Knowledge<'_>,
        parts: &Parts<'_>,
        earlier: &mut Estimates,
    ) -> Estimate {
        let settled = known.settled.contains(term);
        if let Some((f, _)) = parts.as_ref().filter(|(_, variables)| variables.contains(term)) {
            let demand = Demand { rules: self.system.rules_of(*f).to_vec(), ..Demand::default() };
            return Estimate { cap: Term::fresh(&mut known.next), demand };
        }
        if settled && !matches!(self.chains, Chains::Minimal) {
            return Estimate { cap: term.clone(), demand: Demand::default() };
        }
        let Some(f) = term.root() else {
            let demand = Demand { everything: !settled, ..Demand::default() };
            return Estimate { cap: Term::fresh(&mut known.next), demand };
        };
        let (mut demand, first) = (Demand::default(), known.next);
        let mut args = term.args().to_vec();
        for (i, arg) in args.iter_mut().enumerate().filter(|(i, _)| self.signature[f].is_active(*i)) {
            let below = self.estimate_with(arg, known, parts, earlier);
            *arg = below.cap;
            if !below.demand.is_empty() {
                demand.below.push((f, i, Arc::new(below.demand)));
            }
        }
        let cap = term.with_args(args);
        demand.rules = self.root_rules(&cap, known);
        if demand.rules.is_empty() {
            return Estimate { cap, demand };
        }
        // The fresh variables below are gone. Their numbers are used again, since a unifier is a vector.
        known.next = first;
        Estimate { cap: Term::fresh(&mut known.next), demand }
    }

    /// The rules that may apply at the root of an instance of `term`. In an evaluated chain the
    /// unifier must leave the redex's eager arguments, and what is known to be evaluated, irreducible.
    fn root_rules<'t>(&'t self, term: &'t Term, known: &Knowledge<'t>) -> Vec<usize> {
        let possible = |rule: &'t Rule, unifier: &mut Unifier<'t>| {
            !matches!(self.chains, Chains::Evaluated(_))
                || self
                    .eager_args(&rule.lhs)
                    .all(|arg| self.may_be_evaluated(&unifier.apply(arg, known.next)))
                    && known.evaluated.iter().all(|term| self.may_be_evaluated(&unifier.apply(term, 0)))
        };
        if let Some(f) = term.root().filter(|_| self.modulo) {
            let applies = |&rule: &usize| {
                let rule = &self.system.rules()[rule];
                self.signature[f].axioms.is_associative()
                    || self.unifier(term, &rule.lhs, known.next).is_some_and(|mut it| possible(rule, &mut it))
            };
            return self.system.rules_of(f).iter().copied().filter(applies).collect();
        }
        let unifiers = self.system.unifiers(term, known.next);
        unifiers.filter_map(|(i, rule, mut unifier)| possible(rule, &mut unifier).then_some(i)).collect()
    }

    /// The demand of the right side of a rule.
    pub fn demand(&self, rule: usize) -> &Demand {
        self.demands[rule].get_or_init(|| {
            let Rule { lhs, rhs, .. } = &self.system.rules()[rule];
            self.estimate_right(lhs, rhs).demand
        })
    }
}
