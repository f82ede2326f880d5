//! The names under which accepted steps are counted.

use crate::kernel::induction::{Case, Move};
use crate::kernel::theory::Chains;
use crate::kernel::transform::Labelling;
use crate::kernel::{Goal, Step};
use crate::random::orderings::kind;

/// The name of an enum's variant.
fn variant(value: &impl std::fmt::Debug) -> String {
    format!("{value:?}").chars().take_while(char::is_ascii_alphabetic).collect()
}

pub fn events(goal: &Goal, step: &Step) -> Vec<String> {
    let setting = match goal {
        Goal::Termination(goal) => goal.strategy.to_string(),
        Goal::Obligations(goal) => match goal.theory.chains {
            Chains::Evaluated(_) if goal.theory.irregular => "irregular chains",
            Chains::Evaluated(_) => "evaluated chains",
            Chains::Minimal => "minimal chains",
            Chains::Arbitrary => "arbitrary chains",
        }
        .into(),
    };
    let of_move = |step: &Move| match step {
        Move::Stop(reason) => format!("Stop by {reason:?}"),
        Move::Refute(cases) if cases.iter().any(|case| matches!(case, Case::Split(_))) => {
            "Refute by Split".into()
        }
        _ => variant(step),
    };
    let names = match step {
        Step::Induction(moves) => moves.iter().map(of_move).collect(),
        Step::Label(Labelling { algebra, propagation, .. }) => {
            vec![format!("Label over {}", variant(algebra)), format!("Label with {propagation:?}")]
        }
        Step::Reduce { ordering, rules, .. } => {
            let what = if rules.is_empty() { "obligations" } else { "rules" };
            return vec![format!("{setting}: Reduce the {what}"), format!("Reduce by {}", kind(ordering))];
        }
        Step::RemoveRules { .. } => vec!["RemoveRules".into()],
        Step::Refine { refinement, .. } => vec![variant(refinement)],
        _ => vec![variant(step)],
    };
    names.into_iter().map(|name| format!("{setting}: {name}")).collect()
}
