//! The normal form of a term with towers stands for the same plain terms.

use super::for_draws;
use crate::kernel::recurrence::tower::{Builder, Count, Instance, as_tower, hole, is_hole, tower};
use crate::random::bridge::tree;
use crate::random::dice::Dice;
use crate::random::naive::{Head, Path, Tree};
use crate::term::{Sym, Term};

pub fn value(count: &Count, values: &[usize]) -> usize {
    count.constant + count.parameters.iter().map(|&n| values[n as usize]).sum::<usize>()
}

fn fill(context: &Tree, filling: &Tree) -> Tree {
    match *context == tree(&hole()) {
        true => filling.clone(),
        false => Tree::new(context.head, context.args.iter().map(|arg| fill(arg, filling))),
    }
}

/// The plain term for these values of the parameters.
pub fn expand(term: &Term, values: &[usize]) -> Tree {
    match (as_tower(term), term.root()) {
        (Some((context, n, base)), _) => {
            let context = expand(context, values);
            (0..values[n as usize]).fold(expand(base, values), |inner, _| fill(&context, &inner))
        }
        (_, Some(f)) => Tree::new(Head::Symbol(f.index()), term.args().iter().map(|arg| expand(arg, values))),
        _ => tree(term),
    }
}

pub fn holes(context: &Tree) -> Vec<Path> {
    context.subterms().into_iter().filter(|(_, part)| **part == tree(&hole())).map(|(path, _)| path).collect()
}

/// A term over few symbols, so that contexts and bases often agree. With `leaf` a hole, it is a context.
fn draw(leaf: &Term, depth: usize, dice: &mut Dice) -> Term {
    if depth == 0 {
        return leaf.clone();
    }
    let inner = draw(leaf, depth - 1, dice);
    match dice.below(12) {
        0..5 => Term::app(Sym(0), vec![inner]),
        5 | 6 => Term::app(Sym(1), vec![inner]),
        7 => Term::app(
            Sym(2),
            vec![dice.among(&[Term::var(0), inner.clone(), Term::app(Sym(0), vec![inner.clone()])]), inner],
        ),
        _ if is_hole(leaf) && dice.percent(70) => Term::app(Sym(1), vec![inner]),
        _ => tower(
            draw(&hole(), 1 + dice.below(depth.min(2)) * usize::from(!is_hole(leaf)), dice),
            dice.below(2) as u32,
            inner,
        )
        .unwrap(),
    }
}

#[test]
fn instances_and_contexts_keep_their_meaning() {
    let tally = for_draws(3_000, |dice, tally| {
        let (term, context) = (draw(&Term::var(1), 3, dice), draw(&hole(), dice.below(3), dice));
        let mut count = |n| {
            (
                n,
                Count {
                    constant: dice.below(2),
                    parameters: (0..dice.below(3)).map(|_| dice.below(2) as u32).collect(),
                },
            )
        };
        let counts = [count(0), count(1)].into();
        let instance = Instance {
            counts,
            terms: (0..2).map(|x| (x, draw(&Term::var(x), dice.below(3), dice))).collect(),
        };
        let mut builder = Builder::new(100_000);
        let built = builder.apply(&instance, &term).and_then(|inner| builder.plug(&context, &inner));
        let Some(built) = built.filter(|built| built.size() < 60) else { return };
        if as_tower(&context).is_some() && as_tower(&built).is_none() {
            tally.count("symbols left a tower");
        }
        for values in [[0, 0], [1, 0], [0, 1], [1, 1]] {
            let inner: Vec<usize> = (0..2).map(|n| value(&instance.count(n), &values)).collect();
            let bindings = instance.terms.bindings().map(|(x, value)| (x, expand(value, &values))).collect();
            let expected = fill(&expand(&context, &values), &expand(&term, &inner).substitute(&bindings));
            assert!(
                expand(&built, &values) == expected,
                "{context:?} around {term:?} under {instance:?} is {built:?}"
            );
        }
    });
    tally.assert_reached(["symbols left a tower"]);
}
