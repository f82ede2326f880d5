//! Match-bounds and roof-bounds on all terms.

use std::collections::BTreeSet;

use crate::cpf::gap::{Gap, require};
use crate::cpf::model::SystemStep;
use crate::kernel::matchbounds::{Automaton, MatchBounds, Transition};
use crate::kernel::{Start, Termination};

/// CeTA may try each left side with all heights on all its symbols.
const MAX_LEFT_SIDES: f64 = 100_000.0;

/// The kernel lets a run have greater heights than its term, and CeTA wants them equal. So each transition
/// is repeated at all lower heights.
pub fn retrace(goal: &Termination, bounds: &MatchBounds) -> Result<SystemStep, Gap> {
    require(bounds.start == Start::All, "CPF has no bounds on forward closures")?;
    let heights = f64::from(bounds.automaton.bound() + 1);
    let symbols = goal.system.rules().iter().map(|rule| rule.lhs.size() - rule.lhs.vars().len());
    let sides: f64 = symbols.map(|count| heights.powf(count as f64)).sum();
    let size = heights * bounds.automaton.transitions.len() as f64;
    require(sides.max(size) <= MAX_LEFT_SIDES, "CeTA would have to try too many heights")?;
    let lowered = |it: &Transition| -> Vec<Transition> {
        (0..=it.height).map(|height| Transition { height, ..it.clone() }).collect()
    };
    let transitions: BTreeSet<Transition> = bounds.automaton.transitions.iter().flat_map(lowered).collect();
    let automaton =
        Automaton { transitions: Vec::from_iter(transitions), empty: bounds.automaton.empty.clone() };
    Ok(SystemStep::Bounds { enrichment: bounds.enrichment, automaton })
}
