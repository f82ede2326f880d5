//! Dependency pairs modulo axioms.
//!
//! Every call symbol is free. A commutative `f` is called as `f#(s, t)`, and its rules give their
//! obligations for both orders. An associative `f` is called as `f#(f(..))`, with its whole layer, and a
//! rule `l → r` of it also gives those of its *extensions*: `f(l, z) → f(r, z)`, and without
//! commutativity `f(z, l) → f(z, r)` and `f(z, l, z') → f(z, r, z')` too.
//!
//! Call a diverging term *minimal* if its active flat arguments terminate. Steps inside those keep it so.
//! **After finitely many of them, a minimal term takes a step at its root or in its top layer that leaves
//! it diverging, and in which all active proper subterms of the redex terminate**, modulo the axioms.
//!
//! Only a layer needs a proof, by induction on the multiset of the flat arguments of a diverging part of
//! it. Take a least part that diverges, and the first step of its infinite derivation. Inside a flat
//! argument, that step leaves a diverging part with a smaller multiset. Otherwise its redex lies within
//! the least part. The rest of the layer is carried along in the variables of an extension.
//!
//! The result holds a minimal term: at a defined root of the extended right side, taken with its whole
//! layer, or inside a variable that was frozen on the left. So chains are *minimal* in this sense: **the
//! active arguments of each call terminate, or for a layer call its flat arguments, and only these are
//! rewritten between two obligations.** The layer itself may diverge, as `a + b + e` can when no sum of two
//! does. Hence [`measure`](super::measure) never projects to it, and the usable rules include those of `f`
//! wherever an ordering regards it.

use rustc_hash::FxHashSet;

use super::Pair;
use super::calls::{Call, Collector};
use crate::kernel::theory::Theory;
use crate::rewrite::Rule;
use crate::rewrite::modulo::{Extension, variants};
use crate::term::{Axioms, Signature, Term};

/// The calls in a right side of which an instance may be the next minimal term.
fn calls(theory: &Theory, lhs: &Term, rhs: &Term) -> Vec<Call> {
    let signature = &theory.signature;
    let redex = signature.canonical(lhs);
    let terminates = |term: &Term| {
        term.size() < redex.size() && signature.has_active_part(&redex, &signature.canonical(term))
    };
    let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![rhs]);
    while let Some(term) = pending.pop() {
        let is_carried = term.var_bound() > lhs.var_bound() && term.is_var();
        if !seen.insert(term) || is_carried || terminates(term) {
            continue;
        }
        match term.root() {
            None => found.push(Call::Inside(term.clone())),
            Some(f) if theory.is_defined(f) => found.push(Call::Root(term.clone())),
            Some(_) => {}
        }
        match signature.axioms(term).is_associative() {
            true => pending.extend(signature.flat_args(term)),
            false => pending.extend(signature.active_args(term)),
        }
    }
    found
}

/// Whether the obligation from an extension of `lhs` to `call` is an instance of that from `lhs` itself
/// to `plain`, because one variable of an AC layer can take the carried rest on both sides.
fn is_absorbed(signature: &Signature, lhs: &Term, plain: &Term, at_top: bool) -> bool {
    let count = |term: &Term, x: &Term| term.positions(|_, _| true).iter().filter(|at| at.1 == x).count();
    let absorbs = |x: &&Term| {
        x.is_var()
            && count(lhs, x) == 1
            && count(plain, x) == usize::from(at_top)
            && (!at_top || plain.root() == lhs.root() && signature.flat_args(plain).contains(x))
    };
    signature.axioms(lhs) == Axioms::Ac && signature.flat_args(lhs).iter().any(absorbs)
}

/// Adds the obligations of `rule`. All arguments of the theory's associative symbols are active.
pub(super) fn collect(theory: &Theory, rule: &Rule, collector: &mut Collector<'_>) {
    let signature = &theory.signature;
    let own = calls(theory, &rule.lhs, &rule.rhs);
    let mut seen = FxHashSet::default();
    for Extension { rule: variant, .. } in variants(signature, rule) {
        let carries = variant.rhs != rule.rhs;
        for call in calls(theory, &rule.lhs, &variant.rhs) {
            let (Call::Root(term) | Call::Inside(term)) = &call;
            let at_top = *term == variant.rhs;
            let plain = if at_top { &Call::Root(rule.rhs.clone()) } else { &call };
            let (Call::Root(plain_term) | Call::Inside(plain_term)) = plain;
            if carries && own.contains(plain) && is_absorbed(signature, &rule.lhs, plain_term, at_top) {
                continue;
            }
            let (from, to) = (collector.term(&Call::Root(variant.lhs.clone())), collector.term(&call));
            let pair = Pair::new(&from, &to, &[], None);
            if seen.insert((pair.lhs.clone(), pair.rhs.clone())) {
                collector.push(pair);
            }
        }
    }
}
