//! Lemmas that no repeated derivation gives, such as `reverse(cons(a, □)^n[nil]) →* cons(a, □)^n[nil]`.
//! The right side is read off the values for 0 and 1, and evaluation with the hypothesis must prove it.

use super::derivation::{Derivation, Law};
use super::families::{apply, around, open_args, parameters, power};
use crate::kernel::recurrence::tower::{Count, Instance};
use crate::kernel::recurrence::{INDUCTION, Lemma, Reason};
use crate::term::Term;

/// Bounds the symbols of a call, and the moves of each case.
const MAX_SIZE: usize = 40;
const MAX_MOVES: usize = 60;

/// The move that evaluation takes at the root of a term.
pub type Choose<'a> = &'a dyn Fn(&Term) -> Option<(Law, Instance)>;

/// Whether [`prove`] may be worth trying.
pub fn is_eligible(call: &Term) -> bool {
    call.size() <= MAX_SIZE && parameters(call).len() == 1
}

pub enum Conjecture {
    Proved(Lemma, Law),
    /// The step ends in this term, for want of another lemma perhaps.
    Stuck(Term),
}

/// Tries a lemma that evaluates a variant of `call` to a term that `is_value`. It will have this `number`.
pub fn prove(
    call: &Term,
    number: usize,
    choose: Choose<'_>,
    is_value: &dyn Fn(&Term) -> bool,
) -> Option<Conjecture> {
    let Derivation { start: lhs, names, .. } = Derivation::empty(call, (0, 0)).compact()?;
    let case = |count: Count, choose: Choose<'_>| {
        let mut derivation = Derivation::empty(&apply(&Instance::at(INDUCTION, count), &lhs)?, names);
        for _ in 0..MAX_MOVES {
            let Some((redex, (law, instance))) = innermost(&derivation.end, choose) else {
                return Some(derivation);
            };
            derivation = derivation.rewrite(&around(&derivation.end, redex), &law, instance)?;
        }
        None
    };
    let base = case(Count::constant(0), choose).filter(|base| is_value(&base.end))?;
    let rhs = extrapolate(&base.end, &case(Count::constant(1), choose)?.end).filter(is_value)?;
    let law = Law { reason: Reason::Lemma(number), lhs: lhs.clone(), rhs: rhs.clone(), names };
    let assuming =
        |term: &Term| if *term == lhs { Some((law.clone(), Instance::default())) } else { choose(term) };
    let step = case(Count::of(INDUCTION, 1), &assuming)?;
    if step.end != apply(&Instance::at(INDUCTION, Count::of(INDUCTION, 1)), &rhs)? {
        return Some(Conjecture::Stuck(step.end));
    }
    Some(Conjecture::Proved(
        Lemma { lhs: lhs.clone(), rhs, base: base.moves()?.0, step: step.moves()?.0 },
        law,
    ))
}

fn innermost<'t>(term: &'t Term, choose: Choose<'_>) -> Option<(&'t Term, (Law, Instance))> {
    open_args(term).find_map(|(_, arg)| innermost(arg, choose)).or_else(|| Some((term, choose(term)?)))
}

/// A family that starts with these two terms.
fn extrapolate(first: &Term, second: &Term) -> Option<Term> {
    if first == second {
        return Some(first.clone());
    }
    let args = || first.args().iter().zip(second.args()).map(|(first, second)| extrapolate(first, second));
    let inside =
        (!first.is_var() && first.root() == second.root()).then(|| args().collect::<Option<_>>()).flatten();
    inside.map(|args| first.with_args(args)).or_else(|| {
        second.contains(first).then(|| power(&around(second, first), &Count::of(INDUCTION, 0), first))?
    })
}
