//! Rubio's AC-RPO ("A fully syntactic AC-RPO"): how the path order compares two layers of one symbol.
//!
//! The cases are those of Yamada, Winkler, Hirokawa and Middeldorp ("AC-KBO revisited"). They need each
//! other symbol to be strictly above or below the layer's, which the path order sees to. A symbol that is
//! only associative is compared as if it were commutative too.

use super::Decrease;
use crate::kernel::Refusal;
use crate::term::{Sym, Term};

/// What the comparison of layers needs of the path order around it. Terms are filtered and canonical.
pub(super) trait Order {
    fn decrease(&mut self, s: &Term, t: &Term) -> Result<Decrease, Refusal>;
    fn multiset(&mut self, left: &[Term], right: &[Term]) -> Result<Decrease, Refusal>;
    /// The compared arguments of `term`, if its root is below `f`.
    fn below(&self, f: Sym, term: &Term) -> Option<Vec<Term>>;
}

/// The canonical layer of `f` over `args`, which may have that root themselves.
pub(super) fn layer<'t>(f: Sym, args: impl IntoIterator<Item = &'t Term>) -> Term {
    let mut args: Vec<Term> = args.into_iter().flat_map(|arg| arg.flatten(f)).cloned().collect();
    args.sort_by(Term::compare);
    Term::nest(f, args)
}

/// The layers in which one flat argument with a small root has given way to an argument of its own.
fn embeddings<O: Order>(order: &O, f: Sym, args: &[Term]) -> impl Iterator<Item = Term> + use<O> {
    let distinct = (0..args.len()).filter(|&i| i == 0 || args[i] != args[i - 1]);
    let inner = |i: usize| order.below(f, &args[i]).into_iter().flatten().map(move |inner| (i, inner));
    let (choices, args): (Vec<_>, _) = (distinct.flat_map(inner).collect(), args.to_vec());
    choices
        .into_iter()
        .map(move |(i, inner)| layer(f, args[..i].iter().chain([&inner]).chain(&args[i + 1..])))
}

/// `s` is above `t` if one of its embeddings is at least `t`. Otherwise it must be above all embeddings
/// of `t`, and then three things decide in turn: the flat arguments with a big root, among which count the
/// variables that only `t` has; the number of flat arguments; and those with a small root.
pub(super) fn compare(order: &mut impl Order, f: Sym, s: &Term, t: &Term) -> Result<Decrease, Refusal> {
    let [ss, ts] = [s, t].map(|term| term.flatten(f).into_iter().cloned().collect::<Vec<_>>());
    for smaller in embeddings(order, f, &ss) {
        if order.decrease(&smaller, t)? != Decrease::None {
            return Ok(Decrease::Strict);
        }
    }
    let (mut ours, mut theirs) = (ss.clone(), ts.clone());
    theirs.retain(|t| ours.iter().position(|s| s == t).map(|k| ours.remove(k)).is_none());
    let (our_small, our_big): (Vec<_>, Vec<_>) =
        ours.iter().filter(|s| !s.is_var()).cloned().partition(|s| order.below(f, s).is_some());
    let (their_small, their_big): (Vec<_>, Vec<_>) =
        theirs.iter().cloned().partition(|t| order.below(f, t).is_some());
    let decided = match order.multiset(&our_big, &their_big)? {
        Decrease::Weak if ss.len() > ts.len() => Decrease::Strict,
        Decrease::Weak if ss.len() == ts.len() => order.multiset(&our_small, &their_small)?,
        Decrease::Weak => Decrease::None,
        decided => decided,
    };
    if decided == Decrease::Strict {
        for smaller in embeddings(order, f, &ts) {
            if order.decrease(s, &smaller)? != Decrease::Strict {
                return Ok(Decrease::None);
            }
        }
    }
    // A weak result has matched the flat arguments one to one, so it follows by closure under contexts.
    Ok(decided)
}
