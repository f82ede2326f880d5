//! A lemma that is read off real evaluations is false, and no tree may prove it.

use std::sync::Arc;

use dashu_int::IBig;

use super::bridge::{Sample, term};
use super::dice::Dice;
use super::divergence::Explorer;
use super::naive::{Head, Tree};
use super::{Tally, for_random_systems};
use crate::kernel::lemmas::{Bound, Evaluation, Lemma, Lemmas, Move, Scale, Sizes, State};
use crate::kernel::linear::{Linear, Multipliers};
use crate::kernel::obligations::{Obligations, Pair};
use crate::kernel::ordering::polynomial::Monomial;
use crate::kernel::theory::{Chains, Theory};
use crate::kernel::{Goal, Step};
use crate::rewrite::Strategy;
use crate::term::{Signature, Sym, Symbol, Term};

pub fn sizes(signature: &Signature, dice: &mut Dice) -> Sizes {
    let polynomial = |(f, symbol): (Sym, &Symbol)| {
        let mut products: Vec<Vec<usize>> = (0..symbol.arity).map(|i| vec![i]).chain([vec![]]).collect();
        products.extend((symbol.arity == 2 && dice.percent(10)).then(|| vec![0, 1]));
        let monomial = |arguments| Monomial { coefficient: dice.among(&[0, 1, 1, 1, 2]), arguments };
        (f, products.into_iter().map(monomial).collect())
    };
    Sizes(signature.symbols().map(polynomial).collect())
}

fn size(sizes: &Sizes, tree: &Tree) -> i64 {
    let Head::Symbol(f) = tree.head else { return 0 };
    let product = |it: &Monomial| it.arguments.iter().map(|&i| size(sizes, &tree.args[i])).product::<i64>();
    sizes.0[&Sym(f as u32)].iter().map(|it| it.coefficient * product(it)).sum()
}

/// One or two constraints, with the natural numbers that cancel their negative coefficients.
pub fn multipliers(constraints: &[Linear]) -> Option<Multipliers> {
    let pairs = (0..constraints.len()).flat_map(|i| (i..constraints.len()).map(move |j| (i, j)));
    let natural = |atom| constraints.iter().position(|it| *it == Linear::atom(atom));
    let complete = |(i, j): (usize, usize)| {
        let sum = &constraints[i] + &constraints[j];
        let cancel = |(atom, k): &(_, IBig)| Some((natural(*atom)?, u64::try_from(-k).ok()?));
        let rest: Vec<_> = sum.terms().iter().map(cancel).collect::<Option<_>>()?;
        Some(Multipliers([vec![(i, 1), (j, 1)], rest].concat()))
    };
    pairs.filter_map(complete).find(|it| it.refute(constraints))
}

/// Replaces some subterms by variables, and notes their values. Equal ones may share a variable.
fn generalise(tree: &Tree, values: &mut Vec<Tree>, is_root: bool, dice: &mut Dice) -> Term {
    match tree.head {
        Head::Symbol(f) if is_root || dice.percent(50) => Term::app(
            Sym(f as u32),
            tree.args.iter().map(|arg| generalise(arg, values, false, dice)).collect(),
        ),
        _ => {
            let known = values.iter().position(|value| value.same(tree)).filter(|_| dice.percent(70));
            values.extend(known.is_none().then(|| tree.clone()));
            Term::var(known.unwrap_or(values.len() - 1) as u32)
        }
    }
}

/// A small term whose arguments are normal.
fn draw_call(explorer: &Explorer<'_>, dice: &mut Dice) -> Option<Tree> {
    let start = explorer.start(2, dice);
    let args: Vec<Tree> = start.args.iter().map(|arg| explorer.evaluate(arg, dice)).collect::<Option<_>>()?;
    Some(Tree::new(start.head, args)).filter(|call| call.size < 12)
}

/// A lemma with a solution.
fn false_lemma(sample: &Sample, sizes: &Sizes, dice: &mut Dice) -> Option<Lemma> {
    let (explorer, naive) = (Explorer::of(sample), &sample.naive);
    let (mut lemma, mut values) = (Lemma::default(), Vec::new());
    let mut call = draw_call(&explorer, dice)?;
    for _ in 0..1 + dice.below(3) {
        let value = explorer.evaluate(&call, dice).filter(|it| it.size < 12 && !term(&call).is_var())?;
        lemma.evaluations.push(Evaluation {
            call: generalise(&call, &mut values, true, dice),
            value: generalise(&value, &mut values, false, dice),
        });
        if dice.percent(50) {
            call = draw_call(&explorer, dice)?;
        }
    }
    let bindings = (0..).zip(values.iter().cloned()).collect();
    let pattern = explorer.term(1, dice);
    let is_known = pattern.variables().iter().all(|&x| (x as usize) < values.len());
    lemma
        .normal
        .extend((is_known && naive.is_normal(&pattern.substitute(&bindings))).then(|| term(&pattern)));
    for _ in 0..dice.below(3).min(values.len()) {
        let terms = [0, 1].map(|_| (dice.among(&[-1, 0, 1]), dice.below(values.len())));
        let value: i64 = terms.iter().map(|&(k, x)| i64::from(k) * size(sizes, &values[x])).sum();
        let terms = terms.into_iter().map(|(k, x)| (k, vec![Term::var(x as u32)]));
        lemma.bounds.push(Bound(terms.chain([(i32::try_from(-value).ok()?, vec![])]).collect()));
    }
    Some(lemma)
}

struct Trees<'a> {
    goal: &'a Obligations,
    lemma: &'a Lemma,
    sizes: &'a Sizes,
    fuel: usize,
}

impl Trees<'_> {
    /// Tries every move, as far as the fuel goes.
    fn find(&mut self, state: &State, depth: usize) -> Option<Vec<Move>> {
        self.fuel = self.fuel.checked_sub(1)?;
        if let Some(multipliers) = multipliers(&state.constraints(&mut Scale::new(self.sizes)).ok()?) {
            return Some(vec![Move::Refute(multipliers)]);
        }
        let (depth, count) = (depth.checked_sub(1)?, state.evaluations.len());
        let longer = |all: Vec<Vec<usize>>, _| {
            all.iter().flat_map(|it| (0..count).map(|i| [&it[..], &[i]].concat())).collect()
        };
        let uses = self.lemma.evaluations.iter().fold(vec![vec![]], longer).into_iter().take(30);
        let uses = uses.map(|it| (state.apply(self.lemma, &it), Move::Use { lemma: 0, evaluations: it }));
        let unfoldings = (0..count).map(|i| (state.unfold(self.goal, i), Move::Unfold(i)));
        uses.chain(unfoldings).collect::<Vec<_>>().into_iter().find_map(|(children, step)| {
            let trees =
                children.ok()?.iter().map(|child| self.find(child, depth)).collect::<Option<Vec<_>>>()?;
            Some([vec![step], trees.concat()].concat())
        })
    }
}

fn is_proved(goal: &Arc<Obligations>, lemma: &Lemma, sizes: &Sizes) -> bool {
    Trees { goal, lemma, sizes, fuel: 40 }.find(&State::of_lemma(lemma), 3).is_some_and(|moves| {
        let proof = Lemmas { sizes: sizes.clone(), lemmas: vec![lemma.clone()], heads: vec![], moves };
        Step::Lemmas(proof).apply(&Goal::Obligations(goal.clone())).is_ok()
    })
}

fn attempt(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let sample = Sample::new(sample.problem.clone(), Strategy::Innermost, false);
    let (signature, system) = (&sample.goal.signature, &sample.goal.system);
    if !system.is_standard() {
        return;
    }
    let theory = Theory::new(signature.clone(), system.clone(), Chains::Evaluated(system.clone()));
    let (goal, sizes) = (Arc::new(Obligations::new(Arc::new(theory), [])), sizes(signature, dice));
    let Some(mut lemma) = false_lemma(&sample, &sizes, dice) else { return };
    assert!(!is_proved(&goal, &lemma, &sizes), "{lemma:?} has a solution under {sizes:?}");
    tally.count(format!("a false lemma of {} evaluations", lemma.evaluations.len()));
    // Just beyond the solution a lemma is often true, which shows that the trees do get finished.
    if let Some((constant, _)) = lemma.bounds.last_mut().and_then(|bound| bound.0.last_mut()) {
        *constant -= 1;
        tally.count(if is_proved(&goal, &lemma, &sizes) {
            "a tighter one is proved"
        } else {
            "a tighter one is not"
        });
    }
}

#[test]
fn no_lemma_with_a_solution_is_proved() {
    let tally = for_random_systems(4_000, attempt);
    tally.assert_reached((1..4).map(|count| format!("a false lemma of {count} evaluations")));
    tally.assert_reached(["a tighter one is proved"]);
}

/// If the call `c` has the values `u` and `v`, then `F(u, v) > F(c, c)` has an infinite chain. So a stretch must
/// be left of it, whatever is merged.
fn merge_values(sample: &Sample, dice: &mut Dice, tally: &mut Tally) -> Option<()> {
    let sample = Sample::new(sample.problem.clone(), Strategy::Innermost, true);
    let (explorer, system) = (Explorer::of(&sample), &sample.goal.system);
    let call = system.is_standard().then(|| draw_call(&explorer, dice))??;
    let mut value = || explorer.evaluate(&call, dice).filter(|it| it.size < 12).map(|it| term(&it));
    let values = vec![value()?, value()?];
    let mut signature = Signature::clone(&sample.goal.signature);
    let head = signature.add(Symbol::new("F", 2));
    let (from, to) = (Term::app(head, values.clone()), Term::app(head, vec![term(&call); 2]));
    let theory = Theory::new(Arc::new(signature), system.clone(), Chains::Evaluated(system.clone()));
    let goal = Obligations::new(Arc::new(theory), [Arc::new(Pair::new(&from, &to, &[], None))]);
    let (mut pending, mut moves) = (State::before(&goal, 0).follow(&goal).ok()?, Vec::new());
    while let Some(state) = pending.pop() {
        let twins = twins(&state);
        moves.push(twins.map_or(Move::Stop, |(i, j)| Move::Merge(i, j)));
        pending.extend(twins.into_iter().flat_map(|(i, j)| state.merge(&goal, i, j).unwrap()));
    }
    moves.iter().find(|it| matches!(it, Move::Merge(..)))?;
    let sizes = sizes(&goal.theory.signature, dice);
    let left = goal.by_lemmas(&Lemmas { sizes, lemmas: Vec::new(), heads: vec![head], moves });
    assert!(left.iter().all(|[stretches, _]| !stretches.pairs.is_empty()), "{from:?} > {to:?} is lost");
    let count = if values[0] == values[1] { "one value" } else { "two values" };
    tally.count(format!("{count}: {}", if left.is_ok() { "merged" } else { "refused" }));
    Some(())
}

/// Two evaluations of the same call.
pub fn twins(state: &State) -> Option<(usize, usize)> {
    let calls = &state.evaluations;
    (0..calls.len()).find_map(|j| Some(((0..j).find(|&i| calls[i].call == calls[j].call)?, j)))
}

#[test]
fn no_two_values_of_a_call_are_merged() {
    let tally = for_random_systems(2_000, |sample, dice, tally| _ = merge_values(sample, dice, tally));
    tally.assert_reached(["one value: merged", "two values: refused"]);
}
