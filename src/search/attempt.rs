//! What a technique makes of a goal.

use crate::kernel::{Goal, Step};

pub enum Attempt {
    /// A proof in preorder, with [`Step::Open`] for each of the goals that it leaves.
    Steps(Vec<Step>, Vec<Goal>),
    Nothing,
    /// More time might give something.
    OutOfTime,
}

impl std::fmt::Display for Attempt {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Attempt::Steps(_, goals) => write!(out, "leaves {} goals", goals.len()),
            Attempt::Nothing => out.write_str("nothing"),
            Attempt::OutOfTime => out.write_str("out of time"),
        }
    }
}

impl Attempt {
    /// Applies `steps` one after the other, each to the only goal that the one before leaves.
    pub fn chain(goal: &Goal, steps: impl IntoIterator<Item = Step>) -> Attempt {
        let (mut goals, mut applied) = (vec![goal.clone()], Vec::new());
        for step in steps {
            let [goal] = &goals[..] else { break };
            match step.apply(goal) {
                Ok(subgoals) => goals = subgoals,
                Err(refusal) => {
                    tracing::debug!("does not apply: {refusal}");
                    return Attempt::Nothing;
                }
            }
            applied.push(step);
        }
        Attempt::leaving(applied, goals)
    }

    /// Steps whose last leaves `goals`, all of them open.
    pub fn leaving(mut steps: Vec<Step>, goals: Vec<Goal>) -> Attempt {
        if steps.is_empty() {
            return Attempt::Nothing;
        }
        steps.extend(goals.iter().map(|_| Step::Open));
        Attempt::Steps(steps, goals)
    }
}

/// A proof of `goal` by the `quick` techniques, as far as they go, and the goals that it leaves.
pub fn judge(goal: &Goal, quick: &dyn Fn(&Goal) -> Attempt, steps: &mut Vec<Step>, open: &mut Vec<Goal>) {
    let Attempt::Steps(found, goals) = quick(goal) else {
        steps.push(Step::Open);
        return open.push(goal.clone());
    };
    let mut goals = goals.iter();
    for step in found {
        match (step == Step::Open).then(|| goals.next()).flatten() {
            Some(goal) => judge(goal, quick, steps, open),
            None => steps.push(step),
        }
    }
}
