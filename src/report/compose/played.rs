//! A replay that keeps the states of proof trees. The kernel's own forgets them, and playing the
//! trees a second time would cost more than all the rest of a report.

use crate::kernel::induction::{Effect, Induction, Move, State};
use crate::kernel::obligations::Source;
use crate::kernel::{Goal, Refusal, Replayed, Step, Termination};

/// The trees of an induction step.
pub struct Played<'p> {
    pub induction: Induction,
    pub nodes: Vec<(&'p Move, State, Effect)>,
    /// The sets of usable rules that become subgoals, in their order.
    pub usable: Vec<Vec<usize>>,
}

impl<'p> Played<'p> {
    fn new(goal: &Termination, moves: &'p [Move]) -> Result<Played<'p>, Refusal> {
        let induction = Induction::new(goal)?;
        let (mut nodes, mut usable) = (Vec::with_capacity(moves.len()), Vec::new());
        let mut pending: Vec<State> = induction.references().collect();
        pending.reverse();
        for step in moves {
            let state = pending.pop().ok_or(Refusal::Condition("a move has no state to apply to"))?;
            let effect = induction.apply(&state, step)?;
            pending.extend(effect.children.iter().rev().map(|branch| branch.state.clone()));
            for rules in &effect.usable {
                if !usable.contains(rules) {
                    usable.push(rules.clone());
                }
            }
            nodes.push((step, state, effect));
        }
        Ok(Played { induction, nodes, usable })
    }

    fn subgoals(&self) -> Vec<Goal> {
        let calls = self.nodes.iter().enumerate().flat_map(|(node, (_, state, effect))| {
            effect.calls.iter().map(move |(at, call)| (state, call, Source { node, position: at.clone() }))
        });
        let lemmas = self.usable.iter().map(|rules| self.induction.usable_goal(rules).into());
        lemmas.chain([self.induction.obligations(calls).into()]).collect()
    }
}

/// Each step with its goals, and for an induction its trees. No verdict rests on this.
pub fn replay(goal: Goal, steps: &[Step]) -> Result<Vec<(Replayed<'_>, Option<Played<'_>>)>, Refusal> {
    let mut pending: Vec<Goal> = vec![goal];
    let mut replayed = Vec::new();
    for step in steps {
        let goal = pending.pop().ok_or(Refusal::Condition("a step has no goal"))?;
        let played = match (step, &goal) {
            (Step::Induction(moves), Goal::Termination(goal)) => Some(Played::new(goal, moves)?),
            _ => None,
        };
        let subgoals = played.as_ref().map_or_else(|| step.apply(&goal), |played| Ok(played.subgoals()))?;
        debug_assert!(played.is_none() || step.apply(&goal).is_ok_and(|own| are_alike(&own, &subgoals)));
        pending.extend(subgoals.iter().rev().cloned());
        replayed.push((Replayed { goal, step, subgoals }, played));
    }
    crate::kernel::require(pending.is_empty(), "the proof ends before all goals are proved")?;
    Ok(replayed)
}

fn are_alike(first: &[Goal], second: &[Goal]) -> bool {
    first.len() == second.len()
        && first.iter().zip(second).all(|goals| match goals {
            (Goal::Termination(a), Goal::Termination(b)) => a.system.rules() == b.system.rules(),
            (Goal::Obligations(a), Goal::Obligations(b)) => {
                a.pairs.iter().map(|p| (&p.lhs, &p.rhs)).eq(b.pairs.iter().map(|p| (&p.lhs, &p.rhs)))
            }
            _ => false,
        })
}
