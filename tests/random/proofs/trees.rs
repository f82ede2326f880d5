//! Random proof trees.

use super::MAX_TERM;
use crate::kernel::Termination;
use crate::kernel::induction::{Case, Formula, Induction, Move, Reason, State};
use crate::random::dice::Dice;
use crate::rewrite::Strategy;
use crate::term::Position;

pub fn moves(dice: &mut Dice, goal: &Termination) -> Option<Vec<Move>> {
    let induction = Induction::new(goal).ok()?;
    // What the formula knows about copies of a term shows only several steps down.
    let depths: &[usize] = if induction.theory.irregular { &[1, 2, 3, 3, 4, 5] } else { &[1, 1, 2, 2, 3, 4] };
    let (depth, uniform) = (dice.among(depths), dice.percent(50));
    let mut pending: Vec<(State, usize)> = induction
        .references()
        .map(|state| (state, if uniform { depth } else { 1 + dice.below(depth) }))
        .collect();
    pending.reverse();
    let mut moves = Vec::new();
    while let Some((state, depth)) = pending.pop() {
        let depth = if moves.len() > 40 || state.term().size() > MAX_TERM { 0 } else { depth };
        let (step, effect) = (0..20).find_map(|attempt| {
            let step = for_state(dice, &induction, &state, depth + attempt / 10, attempt == 0)?;
            Some((step.clone(), induction.apply(&state, &step).ok()?))
        })?;
        let depth = depth.saturating_sub(usize::from(step == Move::Narrow));
        pending.extend(effect.children.into_iter().rev().map(|branch| (branch.state, depth)));
        moves.push(step);
        if moves.len() > 200 {
            return None;
        }
    }
    Some(moves)
}

fn for_state(
    dice: &mut Dice,
    induction: &Induction,
    state: &State,
    depth: usize,
    first: bool,
) -> Option<Move> {
    let reason = |dice: &mut Dice| if dice.percent(4) { Reason::UsableRules } else { Reason::Hypothesis };
    if first {
        return refutation(induction, &state.formula, dice).map(Move::Refute);
    }
    // Stop at a reference term would ask it to be above itself.
    if depth == 0 || *state.term() != state.reference && dice.percent(15) {
        return Some(Move::Stop(reason(dice)));
    }
    let positions = positions_to_abstract(induction, state, dice);
    if positions.is_empty() || dice.percent(40) {
        return Some(Move::Narrow);
    }
    Some(Move::Abstract(positions.into_iter().map(|position| (position, reason(dice))).collect()))
}

/// Parallel positions of symbols below the root, or those that a local strategy evaluates next.
pub fn positions_to_abstract(induction: &Induction, state: &State, dice: &mut Dice) -> Vec<Position> {
    if induction.strategy() == Strategy::Local {
        return induction.pending(&state.run).into_iter().map(|i| vec![i]).collect();
    }
    let mut chosen: Vec<Position> = Vec::new();
    for (position, subterm) in state.term().positions(|_, _| true).into_iter().skip(1) {
        if !subterm.is_var() && !chosen.iter().any(|above| position.starts_with(above)) && dice.percent(60) {
            chosen.push(position);
        }
    }
    chosen
}

/// A short random case analysis that leaves no case open, if one is found.
pub fn refutation(induction: &Induction, formula: &Formula, dice: &mut Dice) -> Option<Vec<Case>> {
    let (mut pending, mut cases) = (vec![formula.clone()], Vec::new());
    while let Some(formula) = pending.pop() {
        let case = match formula.reductions.len() {
            count if count > 0 && (!induction.goal.ground || dice.percent(70)) => {
                Case::Unfold(dice.below(count))
            }
            _ => Case::Split(*dice.pick(&formula.vars())?),
        };
        let children = induction.cases(&formula, case).ok().filter(|_| cases.len() < 6)?;
        pending.extend(children.into_iter().rev().map(|(formula, _)| formula));
        cases.push(case);
    }
    Some(cases)
}
