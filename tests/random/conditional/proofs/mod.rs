//! Random steps. No translation may lose a reduct or a divergence, and no proof may hide one.

mod lifting;

use super::{Oracle, for_random_systems, naive};
use crate::kernel::bounds::{Measure, Norm};
use crate::kernel::conditional::{Carry, Infeasibility, Model};
use crate::kernel::induction::{Case, Formula, Induction, Move, Reason, State};
use crate::kernel::obligations::Descent;
use crate::kernel::{Goal, Step, Termination};
use crate::random::Tally;
use crate::random::dice::Dice;
use crate::rewrite::Strategy;
use crate::term::{Position, Signature};

/// Mostly no model, which the kernel must notice.
fn model(signature: &Signature, dice: &mut Dice) -> Model {
    let size = dice.among(&[1, 2, 2, 2, 3]);
    let reaches =
        (0..size).map(|a| (0..size).map(|b| a == b || a > b && dice.percent(70)).collect()).collect();
    let mut operations = std::collections::BTreeMap::new();
    for (f, symbol) in signature.symbols().filter(|(_, symbol)| symbol.arity <= 4) {
        let (constant, is_constant) = (dice.below(size), dice.percent(60));
        let entries = 0..size.pow(symbol.arity as u32);
        operations
            .insert(f, entries.map(|_| if is_constant { constant } else { dice.below(size) }).collect());
    }
    Model { reaches, operations }
}

fn translation(goal: &Termination, dice: &mut Dice) -> (&'static str, Step) {
    let conditions = vec![(dice.below(goal.system.rules().len()), dice.among(&[0, 0, 1]))];
    match dice.below(12) {
        0 => ("unravel", Step::Unravel(dice.among(&[Carry::Needed, Carry::All]))),
        1 => ("inline", Step::Inline),
        2 => ("relax", Step::Relax(dice.among(&[Strategy::Full, Strategy::ContextSensitive]))),
        3 | 4 => ("caps", Step::Infeasible(Infeasibility { conditions, model: None })),
        _ => (
            "model",
            Step::Infeasible(Infeasibility { conditions, model: Some(model(&goal.signature, dice)) }),
        ),
    }
}

#[test]
fn a_translation_keeps_each_reduct_and_each_divergence() {
    let tally = for_random_systems(400, |_, goal, dice, tally| {
        let old = Oracle::new(goal);
        let (diverging, mut tried) = (old.diverging(dice), Vec::new());
        let small = naive::above(&old.plain, &old.leaves).into_iter().filter(|_| old.is_exact);
        let mut ending: Vec<_> = small.filter_map(|start| Some((old.explore(&start).ok()?, start))).collect();
        ending.retain(|(reducts, _)| reducts.len() > 1);
        ending = dice.shuffled(ending).into_iter().take(6).collect();
        for _ in 0..60 {
            let (name, step) = translation(goal, dice);
            let Ok(subgoals) = step.apply(&goal.clone().into()) else { continue };
            let [Goal::Termination(subgoal)] = &subgoals[..] else { panic!("{step:?} leaves no system") };
            if tried.contains(&(name, subgoal.system.rules().to_vec())) {
                continue;
            }
            tried.push((name, subgoal.system.rules().to_vec()));
            tally.count(name);
            let new = Oracle::new(subgoal);
            let loses = |(reducts, start): &&(Vec<_>, _)| {
                new.explore(start).is_ok_and(|kept| !reducts.iter().all(|reduct| kept.contains(reduct)))
            };
            let lost = diverging.as_ref().filter(|start| old.is_exact && new.ends(start));
            let lost = lost.or(ending.iter().find(loses).map(|(_, start)| start));
            assert_eq!(lost.map(|start| old.plain.show(start)), None, "{step:?}");
        }
    });
    tally.assert_reached(["unravel", "inline", "relax", "caps", "model"]);
}

fn refutation(
    induction: &Induction,
    formula: &Formula,
    cases: &mut Vec<Case>,
    dice: &mut Dice,
) -> Option<()> {
    let case = Case::Unfold(dice.below(formula.reductions.len().max(1)));
    let left = induction.cases(formula, case).ok().filter(|_| cases.len() < 6)?;
    cases.push(case);
    left.iter().try_for_each(|(formula, _)| refutation(induction, formula, cases, dice))
}

/// Adds the moves of a tree with at most `depth` narrowings on a branch, unless a list needs more.
fn grow(
    induction: &Induction,
    state: &State,
    depth: usize,
    moves: &mut Vec<Move>,
    dice: &mut Dice,
) -> Option<()> {
    let mut cases = Vec::new();
    let refute = refutation(induction, &state.formula, &mut cases, dice).map(|()| Move::Refute(cases));
    let stop = (depth == 0 || *state.term() != state.reference && dice.percent(20))
        .then_some(Move::Stop(Reason::Hypothesis));
    let mut positions: Vec<Position> = Vec::new();
    for (position, _) in state.term().positions(|_, _| true).into_iter().skip(1) {
        if !positions.iter().any(|above| position.starts_with(above)) && dice.percent(40) {
            positions.push(position);
        }
    }
    if induction.strategy() == Strategy::Local {
        positions = induction.pending(&state.run).into_iter().map(|i| vec![i]).collect();
    }
    let abstraction = Move::Abstract(positions.iter().map(|it| (it.clone(), Reason::Hypothesis)).collect());
    let abstraction = (!positions.is_empty() && *state.term() != state.reference).then_some(abstraction);
    let narrow = dice.percent(50).then_some(Move::Narrow);
    let last = [Some(Move::Narrow), Some(Move::Stop(Reason::Hypothesis))];
    let mut choices = [refute, stop, narrow, abstraction].into_iter().chain(last).flatten();
    let (effect, step) = choices.find_map(|step| Some((induction.apply(state, &step).ok()?, step)))?;
    let depth = depth.saturating_sub(usize::from(step == Move::Narrow));
    moves.push(step);
    (moves.len() < 80).then_some(())?;
    effect.children.iter().try_for_each(|child| grow(induction, &child.state, depth, moves, dice))
}

/// Whether some steps that need no solver prove `goal`.
fn closes(goal: &Goal, dice: &mut Dice) -> bool {
    let Goal::Obligations(obligations) = goal else { return false };
    let signature = &obligations.theory.signature;
    let norm = Norm(
        signature.find("s").map(|s| (s, Measure { weight: 1, arguments: vec![0] })).into_iter().collect(),
    );
    let closes_cycle = |cycle: &Vec<usize>| {
        let cycle = obligations.restrict(cycle);
        let transient =
            |_| Step::Transient { model: model(signature, dice), pairs: vec![dice.below(cycle.pairs.len())] };
        let mut steps = vec![Step::SizeChange(Descent::Size), Step::SizeBounds(norm.clone())];
        steps.extend((0..cycle.pairs.len()).map(Step::Exhaust));
        steps.extend((0..4).map(transient));
        let cycle = Goal::from(cycle);
        let subgoals = steps.iter().find_map(|step| step.apply(&cycle).ok());
        subgoals.is_some_and(|subgoals| subgoals.iter().all(|subgoal| closes(subgoal, dice)))
    };
    obligations.cycles().iter().all(closes_cycle)
}

fn prove_at_random(goal: &Termination, dice: &mut Dice, tally: &mut Tally) -> Option<Vec<Step>> {
    let mut steps = vec![Step::Unravel(Carry::Needed), Step::DependencyPairs];
    if let Ok(induction) = Induction::new(goal) {
        let (depth, mut moves) = (dice.among(&[1, 1, 2, 2, 3]), Vec::new());
        induction.references().try_for_each(|state| grow(&induction, &state, depth, &mut moves, dice))?;
        if moves.iter().any(|step| matches!(step, Move::Refute(_))) {
            tally.count("trees with a refutation");
        }
        steps = vec![Step::Induction(moves)];
    }
    let last = steps.iter().try_fold(Goal::from(goal.clone()), |goal, step| step.apply(&goal).ok()?.pop())?;
    closes(&last, dice).then_some(steps)
}

#[test]
fn a_random_proof_is_right() {
    let tally = for_random_systems(400, |_, goal, dice, tally| {
        let Some(steps) = (0..4).find_map(|_| prove_at_random(goal, dice, tally)) else { return };
        tally.count(format!("{}: proved", goal.strategy));
        let oracle = Oracle::new(goal);
        assert_eq!(oracle.diverging(dice).map(|start| oracle.plain.show(&start)), None, "{steps:?}");
    });
    let proved =
        ["innermost", "local", "context-sensitive", "full"].map(|strategy| format!("{strategy}: proved"));
    tally.assert_reached(proved.iter().map(String::as_str).chain(["trees with a refutation"]));
}
