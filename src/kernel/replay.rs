//! Replay of a proof: a tree of steps, listed in preorder.

use super::induction::{self, Trees};
use super::{Goal, Refusal, Step, gate, require};

/// A step of a proof with the goal that it was applied to.
pub struct Replayed<'p> {
    pub goal: Goal,
    pub step: &'p Step,
    /// The goals that it left. The steps that follow prove them, in this order.
    pub subgoals: Vec<Goal>,
}

/// What a replay has seen, so that a report needs no second one: for each step its goal, its subgoals, and
/// the trees of an induction. The findings about a program take their open goals from it.
#[derive(Default)]
pub struct Trace(pub Vec<(Goal, Vec<Goal>, Option<Trees>)>);

impl std::fmt::Debug for Trace {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "a trace of {} steps", self.0.len())
    }
}

/// Applies `steps` to `goal` and its subgoals, and shows each to `visit`. Succeeds if the steps
/// and the goals run out together; the proof may still hold open and assumed steps.
pub fn replay<'p>(goal: Goal, steps: &'p [Step], mut visit: impl FnMut(Replayed<'p>)) -> Result<(), Refusal> {
    apply_all(goal, steps, false, |replayed, _| visit(replayed))
}

/// [`replay`], which keeps all that it sees.
pub fn trace(goal: Goal, steps: &[Step]) -> Result<Trace, Refusal> {
    let mut trace = Trace::default();
    apply_all(goal, steps, true, |it, trees| trace.0.push((it.goal, it.subgoals, trees))).map(|()| trace)
}

fn apply_all<'p>(
    goal: Goal,
    steps: &'p [Step],
    keeps_trees: bool,
    mut visit: impl FnMut(Replayed<'p>, Option<Trees>),
) -> Result<(), Refusal> {
    let mut pending = vec![goal];
    for (index, step) in steps.iter().enumerate() {
        let at_step = |cause| Refusal::AtStep { index, cause: Box::new(cause) };
        let goal = pending.pop().ok_or_else(|| at_step(Refusal::Condition("no goal is left for it")))?;
        let applied = match (step, &goal) {
            (Step::Induction(moves), Goal::Termination(system)) if keeps_trees => {
                gate::admit(&goal, step.covers())
                    .and_then(|()| induction::grow(system, moves, true))
                    .map(|(subgoals, trees)| (subgoals, Some(trees)))
            }
            _ => step.apply(&goal).map(|subgoals| (subgoals, None)),
        };
        let (subgoals, trees) = applied.map_err(at_step)?;
        pending.extend(subgoals.iter().rev().cloned());
        visit(Replayed { goal, step, subgoals }, trees);
    }
    require(pending.is_empty(), "the proof ends before all goals are proved")
}
