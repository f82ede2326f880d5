//! Replay of a proof: a tree of steps, listed in preorder.

use super::{Goal, Refusal, Step, require};

/// A step of a proof with the goal that it was applied to.
pub struct Replayed<'p> {
    pub goal: Goal,
    pub step: &'p Step,
    /// The goals that it left. The steps that follow prove them, in this order.
    pub subgoals: Vec<Goal>,
}

/// Applies `steps` to `goal` and its subgoals, and shows each to `visit`. Succeeds if the steps
/// and the goals run out together; the proof may still hold open and assumed steps.
pub fn replay<'p>(goal: Goal, steps: &'p [Step], mut visit: impl FnMut(Replayed<'p>)) -> Result<(), Refusal> {
    let mut pending = vec![goal];
    for (index, step) in steps.iter().enumerate() {
        let at_step = |cause| Refusal::AtStep { index, cause: Box::new(cause) };
        let goal = pending.pop().ok_or_else(|| at_step(Refusal::Condition("no goal is left for it")))?;
        let subgoals = step.apply(&goal).map_err(at_step)?;
        pending.extend(subgoals.iter().rev().cloned());
        visit(Replayed { goal, step, subgoals });
    }
    require(pending.is_empty(), "the proof ends before all goals are proved")
}
