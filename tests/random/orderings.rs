//! Random orderings of every kind, and the laws that the kernel's steps rely on.

use super::bridge::{self, Sample};
use super::dice::Dice;
use super::divergence::Explorer;
use super::{Tally, for_random_systems};
use crate::kernel::ordering::path::{PathOrder, Rank, Status};
use crate::kernel::ordering::polynomial::Monomial;
use crate::kernel::ordering::{Decrease, Ordering, matrix, polynomial};
use crate::term::{Signature, Subst, Term};

/// An ordering that is mostly well-formed. Half of them keep every argument.
pub fn ordering(signature: &Signature, dice: &mut Dice) -> Ordering {
    let keep = dice.among(&[100, 70]);
    match dice.below(8) {
        0..4 => Ordering::Polynomial(polynomials(signature, keep, dice)),
        4 => Ordering::Matrix(matrices(signature, keep, dice)),
        _ => Ordering::Path(path_order(signature, keep, dice)),
    }
}

pub fn kind(ordering: &Ordering) -> &'static str {
    match ordering {
        Ordering::Polynomial(_) => "polynomials",
        Ordering::Matrix(interpretation) if interpretation.arctic => "arctic matrices",
        Ordering::Matrix(_) => "matrices",
        Ordering::Path(order) if order.weights.is_some() => "weighted path order",
        Ordering::Path(_) => "path order",
    }
}

pub const KINDS: [&str; 5] =
    ["polynomials", "arctic matrices", "matrices", "weighted path order", "path order"];

fn polynomials(signature: &Signature, keep: usize, dice: &mut Dice) -> polynomial::Interpretation {
    let [rational, negative, products, maxima] = [(); 4].map(|()| dice.percent(15));
    let polynomial = |arity: usize, dice: &mut Dice| {
        let constant = dice.among(&[0, 0, 1, 2, 4]) - i64::from(negative && !products);
        let mut monomials = vec![Monomial { coefficient: constant, arguments: Vec::new() }];
        for i in 0..arity {
            let coefficient = i64::from(dice.percent(keep)) * dice.among(&[1, 1, 2, 3]);
            monomials.push(Monomial { coefficient, arguments: vec![i] });
            if products && dice.percent(25) {
                monomials.push(Monomial { coefficient: 1, arguments: vec![i, dice.below(arity)] });
            }
        }
        monomials
    };
    let symbols = signature.symbols().map(|(f, symbol)| {
        let count = 1 + usize::from(maxima && dice.percent(50));
        (f, (0..count).map(|_| polynomial(symbol.arity, dice)).collect())
    });
    polynomial::Interpretation { denominator: 1 + u32::from(rational), symbols: symbols.collect() }
}

fn matrices(signature: &Signature, keep: usize, dice: &mut Dice) -> matrix::Interpretation {
    let (arctic, dimension) = (dice.percent(50), 1 + dice.below(2));
    let entries = |count: usize, first: bool, dice: &mut Dice| -> Vec<Option<i64>> {
        let low = if arctic { -1 } else { 1 };
        let entry = |i| match i {
            0 if first => Some(low + 1 + dice.below(2) as i64 - i64::from(!arctic)),
            _ => dice.among(&[None, None, Some(0), Some(1), Some(2), Some(low)]),
        };
        (0..count).map(entry).collect()
    };
    let symbols = signature.symbols().map(|(f, symbol)| {
        let matrix = |_| entries(dimension * dimension, dice.percent(keep), dice);
        let matrices = (0..symbol.arity).map(matrix).collect();
        (f, matrix::Linear { matrices, constant: entries(dimension, arctic && dice.percent(90), dice) })
    });
    matrix::Interpretation { arctic, dimension, symbols: symbols.collect() }
}

fn path_order(signature: &Signature, keep: usize, dice: &mut Dice) -> PathOrder {
    let weights = dice.percent(35).then(|| polynomials(signature, keep, dice));
    let symbols = signature.symbols().map(|(f, symbol)| {
        let simple = |i: &usize| weights.as_ref().is_none_or(|weights| weights.is_simple(f, *i));
        let kept: Vec<usize> = (0..symbol.arity).filter(simple).filter(|_| dice.percent(keep)).collect();
        let status = match dice.shuffled(kept) {
            kept if !kept.is_empty() && !dice.percent(keep) => Status::Collapse(kept[0]),
            kept if dice.percent(30) => Status::Multiset(kept),
            kept => Status::Lexicographic(kept),
        };
        (f, Rank { precedence: dice.below(4) as u32, status })
    });
    PathOrder { symbols: symbols.collect(), weights }
}

/// The kernel sees only a part of each true order, so a law is tested by what would contradict it:
/// no instance or context may reverse a comparison, and no cycle may hold a strict one.
fn obeys_the_laws(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let (signature, explorer) = (&sample.goal.signature, Explorer::new(&sample.naive, false));
    let order = ordering(signature, dice);
    let Ok(mut judge) = order.judge(signature) else { return };
    let mut compare = |s: &Term, t: &Term| judge.compare(s, t).ok();
    let draw = |dice: &mut Dice| bridge::term(&explorer.term(1, dice));
    for _ in 0..8 {
        let [s, t, u] = [(); 3].map(|()| draw(dice));
        let Some(seen @ (Decrease::Weak | Decrease::Strict)) = compare(&s, &t) else { continue };
        tally.count(format!("{}: {seen:?}", kind(&order)));
        let reversal = |seen| if seen == Decrease::Strict { Decrease::Weak } else { Decrease::Strict };
        let case = format!("{s:?} and {t:?} under {order:?}");
        if let Some(then @ (Decrease::Weak | Decrease::Strict)) = compare(&t, &u) {
            assert!(compare(&u, &s) < Some(reversal(seen.max(then))), "a cycle through {u:?}, {case}");
        }
        let subst: Subst = (0..2).map(|x| (x, draw(dice))).collect();
        assert!(compare(&subst.apply(&t), &subst.apply(&s)) < Some(reversal(seen)), "{subst:?}, {case}");
        let Some(f) = u.root().filter(|_| !u.args().is_empty()) else { continue };
        let i = dice.below(u.args().len());
        let (above, below) = (u.with_arg(i, s), u.with_arg(i, t));
        let strict = order.is_monotone(signature) && signature[f].is_active(i);
        let kept = if strict { seen } else { Decrease::Weak };
        assert!(compare(&below, &above) < Some(reversal(kept)), "argument {i} of {u:?}, {case}");
        if !order.regards(f, i) {
            let other = u.with_arg(i, draw(dice));
            assert_ne!(compare(&other, &u), Some(Decrease::Strict), "argument {i} of {u:?} counts, {case}");
        }
    }
}

#[test]
fn orderings_are_reduction_pairs() {
    let tally = for_random_systems(3_000, obeys_the_laws);
    tally.assert_reached(KINDS.iter().flat_map(|kind| [format!("{kind}: Weak"), format!("{kind}: Strict")]));
}
