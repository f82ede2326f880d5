//! Random steps for obligations.

use std::collections::BTreeSet;

use super::{Proposer, strict};
use crate::kernel::Step;
use crate::kernel::bounds::{Measure, Norm};
use crate::kernel::lemmas::{Lemmas, Move, State};
use crate::kernel::linear::{Affine, Linear};
use crate::kernel::obligations::{Descent, Evidence, Obligations, Ranking, Refinement};
use crate::kernel::ordering::Decrease;
use crate::random::dice::Dice;
use crate::random::lemmas::{multipliers, sizes, twins};
use crate::random::orderings::ordering;
use crate::rewrite::Rewrite;
use crate::term::{Position, Sym, Symbol, Term};

pub const PROPOSERS: &[(usize, Proposer<Obligations>)] = &[
    (1, |dice, _| Some(Step::SizeChange(descent(dice)))),
    (3, |_, _| Some(Step::Innermost)),
    (2, size_bounds),
    (3, stretches),
    (3, rank),
    (1, |dice, _| Some(Step::Flow(1 + dice.below(3)))),
    (2, subterm),
    (3, aliens),
    (3, instantiate),
    (5, narrow_or_rewrite),
    (7, reduce),
];

fn descent(dice: &mut Dice) -> Descent {
    dice.among(&[Descent::Size, Descent::Termination])
}

fn size_bounds(dice: &mut Dice, goal: &Obligations) -> Option<Step> {
    let measure = |(f, symbol): (Sym, &Symbol)| {
        let arguments = (0..symbol.arity).filter(|_| dice.percent(80)).collect();
        (f, Measure { weight: dice.among(&[0, 1, 1, 2]), arguments })
    };
    Some(Step::SizeBounds(Norm(goal.theory.signature.symbols().map(measure).collect())))
}

/// Trees without lemmas, which follow, unfold and merge at random.
fn stretches(dice: &mut Dice, goal: &Obligations) -> Option<Step> {
    let roots = goal.pairs.iter().filter_map(|pair| pair.lhs.root());
    let heads: Vec<Sym> = roots.collect::<BTreeSet<_>>().into_iter().filter(|_| dice.percent(85)).collect();
    let is_head = |call: &Term| heads.contains(&call.root().unwrap());
    let (mut pending, mut moves) = (Vec::new(), Vec::new());
    for pair in (0..goal.pairs.len()).rev().filter(|&pair| is_head(&goal.pairs[pair].lhs)) {
        goal.theory.is_innermost().then_some(())?;
        pending.extend(State::before(goal, pair).follow(goal).ok()?.into_iter().rev());
    }
    while let Some(state) = pending.pop() {
        let calls = &state.evaluations;
        let (children, step) = match twins(&state).filter(|_| dice.percent(80)) {
            Some((i, j)) => (state.merge(goal, i, j), Move::Merge(i, j)),
            None if !is_head(&state.stretch.as_ref()?.to) || dice.percent(10) => {
                (state.follow(goal), Move::Follow)
            }
            None if calls.is_empty() || dice.percent(30 + moves.len()) => (Ok(Vec::new()), Move::Stop),
            None => Some(dice.below(calls.len())).map(|i| (state.unfold(goal, i), Move::Unfold(i)))?,
        };
        pending.extend(children.ok().filter(|_| moves.len() < 60)?.into_iter().rev());
        moves.push(step);
    }
    let sizes = sizes(&goal.theory.signature, dice);
    (!heads.is_empty())
        .then(|| Step::Lemmas(Lemmas { sizes, lemmas: Vec::new(), heads: heads.clone(), moves }))
}

fn rank(dice: &mut Dice, goal: &Obligations) -> Option<Step> {
    let function = |(f, symbol): (Sym, &Symbol)| {
        let terms = (0..symbol.arity).map(|i| (3 * i + 1, dice.among(&[-1, 0, 0, 1, 1]))).collect();
        (f, Affine { terms, constant: dice.among(&[0, 0, 1]) })
    };
    let functions = goal.theory.signature.symbols().map(function).collect();
    let evidence = |pair: usize| {
        let (guard, (rank, fall)) = goal.pairs[pair].guard.as_ref().zip(goal.rank(&functions, pair))?;
        let show = |fact: &Linear| multipliers(&guard.denial(fact));
        let strict = show(&fall.clone().plus(-1)).zip(show(&rank));
        strict.map(|(falls, bounded)| Evidence::Strict { falls, bounded }).or(show(&fall).map(Evidence::Weak))
    };
    let evidence: Vec<Evidence> = (0..goal.pairs.len()).map(evidence).collect::<Option<_>>()?;
    let helps = evidence.iter().any(|it| matches!(it, Evidence::Strict { .. }));
    helps.then_some(Step::Rank(Ranking { functions, evidence }))
}

fn subterm(dice: &mut Dice, goal: &Obligations) -> Option<Step> {
    let descent = descent(dice);
    let projection: Vec<(Sym, usize)> =
        goal.theory.signature.symbols().map(|(f, symbol)| (f, dice.below(symbol.arity.max(1)))).collect();
    let projected = |call: &Term| projection[call.root().unwrap().index()].1;
    let descends = |&i: &usize| {
        let pair = &goal.pairs[i];
        goal.descent(descent, i, projected(&pair.lhs), projected(&pair.rhs)) == Decrease::Strict
    };
    let pairs: Vec<usize> = (0..goal.pairs.len()).filter(descends).collect();
    (!pairs.is_empty()).then_some(Step::Subterm { descent, projection, pairs })
}

/// A defined symbol, alone or with the roots that it can rewrite to. Few such sets are aliens, so this
/// looks for one that the kernel accepts.
fn aliens(dice: &mut Dice, goal: &Obligations) -> Option<Step> {
    let rules = goal.theory.system.rules();
    dice.shuffled(rules).into_iter().take(10).find_map(|rule| {
        let mut aliens = BTreeSet::from([rule.lhs.root()?]);
        for _ in 0..dice.below(3) {
            let own = rules.iter().filter(|rule| rule.lhs.root().is_some_and(|f| aliens.contains(&f)));
            aliens.extend(own.filter_map(|rule| rule.rhs.root()).collect::<Vec<_>>());
        }
        let aliens: Vec<Sym> = aliens.into_iter().collect();
        goal.without_aliens(&aliens).is_ok().then_some(Step::Aliens(aliens))
    })
}

fn instantiate(dice: &mut Dice, goal: &Obligations) -> Option<Step> {
    let refinement = dice.among(&[Refinement::Instantiate, Refinement::InstantiateForward]);
    dice.shuffled(0..goal.pairs.len())
        .into_iter()
        .take(3)
        .find_map(|pair| refine(goal, pair, refinement.clone()))
}

fn narrow_or_rewrite(dice: &mut Dice, goal: &Obligations) -> Option<Step> {
    let pair = dice.below(goal.pairs.len());
    let (position, subterm) = dice.among(&goal.pairs[pair].rhs.positions(|_, _| true));
    let refinement = match dice.below(3) {
        0 => Refinement::Narrow(Position::new()),
        1 => Refinement::Narrow(position),
        _ => {
            let rule = dice.pick(&goal.theory.system.matches(subterm).collect::<Vec<_>>())?.0;
            Refinement::Rewrite(Rewrite { position, rule, extra: Vec::new() })
        }
    };
    refine(goal, pair, refinement)
}

/// The refinement, if it changes something.
fn refine(goal: &Obligations, pair: usize, refinement: Refinement) -> Option<Step> {
    let old = Some(&goal.pairs[pair]).filter(|old| old.generation < 4)?;
    let new = goal.refinements(pair, &refinement).ok()?;
    let idle = new.iter().any(|new| new.lhs == old.lhs && new.rhs == old.rhs);
    (!idle).then_some(Step::Refine { pair, refinement })
}

fn reduce(dice: &mut Dice, goal: &Obligations) -> Option<Step> {
    let theory = &goal.theory;
    let ordering = ordering(&theory.signature, dice);
    let sides = goal.pairs.iter().map(|pair| (&pair.lhs, &pair.rhs));
    let pairs = strict(&ordering, &theory.signature, sides)?;
    let mut rules = Vec::new();
    if ordering.is_monotone(&theory.signature) || dice.percent(20) {
        let (mut judge, usable) =
            (ordering.judge(&theory.signature).ok()?, goal.usable_rules(|f, i| ordering.regards(f, i)));
        let all = theory.system.rules();
        let falls =
            |&i: &usize| !usable[i] || judge.compare(&all[i].lhs, &all[i].rhs) == Ok(Decrease::Strict);
        rules.extend((0..all.len()).filter(falls));
    }
    (pairs.len() + rules.len() > 0).then_some(Step::Reduce { ordering, pairs, rules })
}
