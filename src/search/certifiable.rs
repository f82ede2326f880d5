//! What the search keeps to when its proof is to be exported.
//!
//! The schedule stays the same. A technique that is not listed here is left out of it, and of the others
//! only those steps count that the export admits.

use super::attempt::Attempt;
use super::context::Context;
use super::technique::Technique::{self, *};
use crate::cpf;
use crate::kernel::obligations::{Obligations, Refinement};
use crate::kernel::{Claim, Goal, Step, Termination};
use crate::rewrite::Strategy;

/// Whether the run may try `technique`.
pub fn includes(technique: Technique, context: &Context) -> bool {
    !context.options.certifiable || cpf::has_termination_proofs(context.strategy) && is_listed(technique)
}

/// Whether the run may look for loops. CPF has none with conditions or axioms.
pub fn includes_loops(goal: &Termination, context: &Context) -> bool {
    !context.options.certifiable || !goal.system.has_conditions() && !goal.signature.has_axioms()
}

/// Whether some of the technique's steps can be exported. Deeper trees cannot, but the refinements do
/// their work.
fn is_listed(technique: Technique) -> bool {
    matches!(
        technique,
        Induction
            | SingleOrdering
            | DependencyPairs
            | RemoveRules { .. }
            | RemoveBy(_)
            | Relax(Strategy::Full)
            | Innermost
            | Uncurry
            | LabelRoots
            | LabelModel(_)
            | Strengthen
            | NothingStrict
            | Reverse
            | Additive
            | Anneal { .. }
            | MatchBounds { .. }
            | WeighTiles(_)
            | StringPairs { .. }
            | Unravel { frozen: false, .. }
            | Components
            | Subterm
            | SizeChange
            | Weights
            | Scalars
            | Reduce { .. }
            | ReduceErased { .. }
            | Simplify
            | Refine
    )
}

fn passes(context: &Context, export: impl FnOnce() -> Result<(), cpf::Gap>) -> bool {
    !context.options.certifiable || export().inspect_err(|gap| tracing::info!("not exported: {gap}")).is_ok()
}

/// Whether the run may take `step`, which leaves `subgoals` of `goal`.
pub fn admits(goal: &Goal, step: &Step, subgoals: &[Goal], context: &Context) -> bool {
    let steps = std::iter::once(step).chain(subgoals.iter().map(|_| &Step::Open)).cloned();
    passes(context, || cpf::admits(goal, &steps.collect::<Vec<_>>()))
}

/// Whether the run may refine an obligation in this way.
pub fn admits_refinement(
    goal: &Obligations,
    pair: usize,
    refinement: &Refinement,
    context: &Context,
) -> bool {
    passes(context, || cpf::admits_refinement(goal, pair, refinement))
}

/// Whether the run may end with `claim`.
pub fn admits_claim(goal: &Termination, claim: &Claim, context: &Context) -> bool {
    passes(context, || cpf::admits_claim(goal, claim))
}

/// `attempt`, if the run may use it.
pub fn filter(goal: &Goal, attempt: Attempt, context: &Context) -> Attempt {
    match attempt {
        Attempt::Steps(steps, _) if !passes(context, || cpf::admits(goal, &steps)) => Attempt::Nothing,
        attempt => attempt,
    }
}
