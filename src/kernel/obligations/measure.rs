//! Descent between flat terms, for obligations with axioms.

use rustc_hash::FxHashMap;

use crate::kernel::ordering::Decrease;
use crate::term::{Signature, Term};

/// Larger terms are not compared, since they are walked as trees.
const MAX_SIZE: usize = 10_000;

/// How the sizes of the instances of `s` and `t` compare. The axioms keep the size.
pub fn by_size(s: &Term, t: &Term) -> Decrease {
    if s.size() > MAX_SIZE || t.size() > s.size() {
        return Decrease::of(s == t, false);
    }
    let mut surplus: FxHashMap<&Term, isize> = FxHashMap::default();
    let mut pending = vec![(s, 1), (t, -1)];
    while let Some((term, sign)) = pending.pop() {
        if term.is_var() {
            *surplus.entry(term).or_default() += sign;
        }
        pending.extend(term.args().iter().map(|arg| (arg, sign)));
    }
    Decrease::of(surplus.values().all(|&count| count >= 0), s.size() > t.size())
}

/// How argument `i` of the call `lhs` compares with argument `j` of the call `rhs`, in a minimal chain.
///
/// The layer of a layer call need not terminate, so it is measured by the multiset of its flat
/// arguments, and any other argument by the multiset that holds just itself. The elements terminate.
/// They are ordered by rewriting and by passing to active subterms, both modulo the axioms. A step
/// between two obligations lowers the multiset, also where the reduct merges into the layer.
///
/// A variable in a layer stands for several elements. So it cancels only against itself in a layer of
/// the same symbol, and is above nothing. Where it lies inside an element, so do all that it stands for.
pub fn by_parts(signature: &Signature, (lhs, i): (&Term, usize), (rhs, j): (&Term, usize)) -> Decrease {
    let elements = |call: &Term, k: usize| {
        let term = signature.canonical(&call.args()[k]);
        match signature.top_layer(call).and(term.root()) {
            Some(f) => (Some(f), term.flatten(f).into_iter().cloned().collect()),
            None => (None, vec![term]),
        }
    };
    if lhs.size().max(rhs.size()) > MAX_SIZE {
        return Decrease::None;
    }
    let ((f, mut ours), (g, mut theirs)): ((_, Vec<Term>), (_, Vec<Term>)) =
        (elements(lhs, i), elements(rhs, j));
    let whole = signature.canonical(&rhs.args()[j]);
    if f != g && g.is_some() && ours.iter().any(|s| signature.has_active_part(s, &whole)) {
        return Decrease::Strict;
    }
    theirs.retain(|t| {
        let same = ours.iter().position(|s| s == t && (f == g || !t.is_var()));
        same.map(|k| ours.swap_remove(k)).is_none()
    });
    let is_below = |t: &Term| ours.iter().any(|s| s != t && signature.has_active_part(s, t));
    Decrease::of(theirs.iter().all(is_below), !ours.is_empty())
}
