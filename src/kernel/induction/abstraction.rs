//! Abstract: terminating subterms are replaced by variables for their values.

use super::{Formula, Induction, Kind, Run, Shape, State};
use crate::kernel::{Refusal, require};
use crate::rewrite::Strategy;
use crate::term::{Position, Term};

impl Induction {
    /// The state after the subterms at `positions` have been evaluated. That they terminate is
    /// justified apart.
    ///
    /// - Innermost: steps at parallel positions commute, and a step above needs the subterm normal.
    ///   So if the term diverges, it does after the subterm has been normalised in some way.
    /// - Outermost: the same holds if no position above can ever become a redex.
    /// - Local: the list evaluates exactly the arguments up to its next 0.
    pub fn abstraction(&self, state: &State, positions: &[&Position]) -> Result<State, Refusal> {
        let mut after = state.clone();
        if self.strategy() == Strategy::Local {
            let pending = self.pending(&state.run).into_iter().map(|i| vec![i]);
            require(
                pending.eq(positions.iter().copied().cloned()),
                "the list evaluates other arguments next",
            )?;
            self.evaluate_pending(&mut after.run, &mut after.formula);
            return Ok(after);
        }
        for (k, position) in positions.iter().enumerate() {
            let nested = |other: &&Position| other.starts_with(position) || position.starts_with(other);
            require(
                !position.is_empty() && !positions[..k].iter().any(nested),
                "the positions are not parallel",
            )?;
            let subterm = state.term().at(position).ok_or(Refusal::Condition("no such position"))?;
            let value =
                after.formula.value_of(Run::new(subterm.clone(), self.shape_of(&state.formula, subterm)));
            after.run = Run::new(after.term().replace(position, value), Shape::Unknown);
        }
        let possible = self.strategy() == Strategy::Innermost || self.is_stable_above(state, positions);
        require(possible, "a position above may become a redex")?;
        Ok(after)
    }

    /// Whether no position above `positions` can become a redex, with the subterms there, and all
    /// else that can still be rewritten, replaced by unrestricted variables.
    pub fn is_stable_above(&self, state: &State, positions: &[&Position]) -> bool {
        let mut known = self.knowledge(&state.formula);
        let open = positions
            .iter()
            .fold(state.term().clone(), |term, p| term.replace(p, Term::fresh(&mut known.next)));
        let cap = self.theory.estimate(&open, &mut known).cap;
        positions.iter().all(|position| cap.at(position).is_some())
    }

    /// The shape of a term under the innermost or the outermost strategy.
    fn shape_of(&self, formula: &Formula, term: &Term) -> Shape {
        match self.kind(formula, term) {
            Kind::Evaluated => Shape::Evaluated,
            _ if term.is_var() => Shape::Unknown,
            _ => Shape::Fresh(term.args().iter().map(|arg| self.shape_of(formula, arg)).collect()),
        }
    }
}
