//! The orderings that the kernel accepts compare classes, and are reduction pairs on them.

use super::super::bridge::{self, Sample};
use super::super::naive::Tree;
use super::super::orderings::{self, KINDS, kind};
use super::generate::{arranged, ground};
use super::{Dice, Tally, classes, for_random_systems};
use crate::kernel::ordering::path::Status;
use crate::kernel::ordering::polynomial::{Interpretation, Monomial};
use crate::kernel::ordering::{Decrease, Ordering};
use crate::term::{Signature, Subst, Sym, Term};

/// A random ordering whose symbols with axioms mostly get a meaning that respects them.
pub fn ordering(signature: &Signature, dice: &mut Dice) -> Ordering {
    let mut ordering = orderings::ordering(signature, dice);
    for (f, _) in signature.symbols().filter(|(_, symbol)| !symbol.axioms.is_none()) {
        match &mut ordering {
            _ if dice.percent(12) => {}
            Ordering::Polynomial(interpretation) => mend(interpretation, f, dice),
            Ordering::Matrix(interpretation) => _ = interpretation.symbols.remove(&f),
            Ordering::Path(order) => {
                let compares = order.weights.is_none() && dice.percent(90);
                let status = Status::Multiset(if compares { vec![0, 1] } else { Vec::new() });
                order.symbols.entry(f).and_modify(|rank| rank.status = status);
                order.weights.iter_mut().for_each(|weights| mend(weights, f, dice));
            }
        }
    }
    ordering
}

/// Gives `f` a maximum, or `axy + b(x + y) + c` with `b² = b + ac`.
fn mend(interpretation: &mut Interpretation, f: Sym, dice: &mut Dice) {
    let unit = i64::from(interpretation.denominator);
    let monomial =
        |n: i64, arguments: &[usize]| Monomial { coefficient: n * unit, arguments: arguments.to_vec() };
    let (a, b, c) =
        dice.among(&[(0, 1, 0), (0, 1, 0), (0, 1, 1), (0, 1, 2), (0, 0, 1), (1, 1, 0), (1, 2, 2)]);
    let sum = [monomial(a, &[0, 1]), monomial(b, &[0]), monomial(b, &[1]), monomial(c, &[])];
    let sum = sum.into_iter().filter(|monomial| monomial.coefficient != 0).collect();
    let maximum = vec![vec![monomial(1, &[0])], vec![monomial(1, &[1])]];
    interpretation.symbols.insert(f, if dice.percent(15) { maximum } else { vec![sum] });
}

/// The kernel sees only a part of each true order, so a law is tested by what would contradict it. On
/// ground terms it sees all of a path order without weights.
fn obeys_the_laws(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let (signature, classes) = (&sample.goal.signature, classes(sample));
    let order = ordering(signature, dice);
    let Ok(mut judge) = order.judge(signature) else { return tally.count("refused") };
    let mut compare = |s: &Term, t: &Term| judge.compare(s, t).ok();
    let closed = |dice: &mut Dice| bridge::term(&ground(&classes, dice.below(3), dice));
    let open = |dice: &mut Dice| {
        let tree = ground(&classes, 1 + dice.below(2), dice);
        let leaves = tree.subterms().into_iter().filter(|(_, leaf)| leaf.args.is_empty());
        leaves.fold(tree.clone(), |tree, (path, _)| match dice.below(4) {
            x @ 0..2 => tree.replace(&path, &Tree::variable(x as u32)),
            _ => tree,
        })
    };
    let reversal = |seen| if seen == Decrease::Strict { Decrease::Weak } else { Decrease::Strict };
    for _ in 0..8 {
        let trees = [(); 3].map(|()| open(dice));
        let [s, t, u] = [0, 1, 2].map(|i| bridge::term(&trees[i]));
        let case = format!("{s:?} and {t:?} under {order:?}");
        let member = bridge::term(&arranged(&classes, &trees[0], dice));
        let is_exact = !matches!(order, Ordering::Polynomial(_)) && kind(&order) != "weighted path order";
        let equal = compare(&s, &member);
        assert!(
            equal != Some(Decrease::Strict) && !(is_exact && equal == Some(Decrease::None)),
            "{member:?}, {case}"
        );
        let Some(seen @ (Decrease::Weak | Decrease::Strict)) = compare(&s, &t) else { continue };
        tally.count(format!("{}: {seen:?}", kind(&order)));
        assert!(compare(&t, &member) < Some(reversal(seen)), "{member:?}, {case}");
        if let Some(then @ (Decrease::Weak | Decrease::Strict)) = compare(&t, &u) {
            assert!(compare(&u, &s) < Some(reversal(seen.max(then))), "a cycle through {u:?}, {case}");
        }
        let subst: Subst = (0..2).map(|x| (x, closed(dice))).collect();
        let (mut above, mut below, mut kept) = (subst.apply(&s), subst.apply(&t), seen);
        for _ in 0..3 {
            let found = compare(&above, &below);
            assert!(compare(&below, &above) < Some(reversal(kept)), "{above:?} and {below:?}, from {case}");
            let is_complete = kind(&order) == "path order" && found.is_some();
            assert!(!is_complete || found >= Some(kept), "{above:?} and {below:?}, from {case}");
            let around = subst.apply(&bridge::term(&open(dice)));
            let (Some(f), i) = (around.root(), dice.below(around.args().len())) else { break };
            (above, below) = (around.with_arg(i, above), around.with_arg(i, below));
            kept = if order.is_monotone_in(f, i) { kept } else { Decrease::Weak };
        }
    }
}

#[test]
fn accepted_orderings_respect_the_axioms_contexts_and_substitutions() {
    let tally = for_random_systems(1_500, obeys_the_laws);
    tally.assert_reached(KINDS.iter().map(|kind| format!("{kind}: Strict")).chain(["refused".into()]));
}
