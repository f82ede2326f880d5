//! The construction of proof trees.

mod deepen;
mod satisfy;
mod single;

pub use deepen::{deepen, shallow};
pub use single::single_ordering;

use super::budget::Budget;
use super::context::Context;
use super::options::Mode;
use crate::kernel::induction::{Effect, Induction, Kind, Move, Reason, State};
use crate::rewrite::Strategy;
use crate::term::{Position, Term};

/// Narrowing can go on for ever, so trees stop at these bounds.
const MAX_NODES: usize = 3_000;
const MAX_TERM_SIZE: usize = 120;

const STOP: Move = Move::Stop(Reason::Hypothesis);

/// What the two ways of building trees share.
struct Builder<'a> {
    induction: &'a Induction,
    context: &'a Context,
    budget: &'a Budget,
}

/// A child of Narrow, and the move that its formula calls for: a witness, a refutation or none.
type Child = (State, Option<Move>);

impl Builder<'_> {
    /// The children of Narrow. When satisfiability is tested, each needs a witness or a refutation:
    /// without either the branch can be neither followed nor dropped, and Narrow does not apply.
    fn narrow(&self, state: &State) -> Option<Vec<Child>> {
        let _span = tracing::debug_span!("step", rule = "Narrow").entered();
        let child = |state: State| match self.context.options.mode {
            Mode::Unsatisfiability => Some((state, None)),
            Mode::Satisfiability => {
                let found = self.witness(&state.formula).or_else(|| self.refutation(&state.formula))?;
                Some((state, Some(found)))
            }
        };
        self.induction.narrow(state).ok()?.into_iter().map(|branch| child(branch.state)).collect()
    }

    /// What it takes to show that the subterm at `position` terminates for `reason`.
    fn effect(&self, state: &State, position: &[usize], reason: Reason) -> Option<Effect> {
        let mut effect = Effect::default();
        self.induction.justify(state, position, reason, &mut effect).ok().map(|()| effect)
    }

    /// The subterms to abstract, each with the reason that `justify` finds for it: the greatest
    /// that have one, or under a local strategy all that the list demands.
    fn abstraction(
        &self,
        state: &State,
        mut justify: impl FnMut(&[usize]) -> Option<Reason>,
    ) -> Option<Vec<(Position, Reason)>> {
        let _span = tracing::debug_span!("step", rule = "Abstract").entered();
        let induction = self.induction;
        if induction.strategy() == Strategy::Local {
            return induction
                .pending(&state.run)
                .into_iter()
                .map(|i| Some((vec![i], justify(&[i])?)))
                .collect();
        }
        let arguments = |position: &[usize], term: &Term| -> Vec<Position> {
            (0..term.args().len()).rev().map(|i| [position, &[i]].concat()).collect()
        };
        let (mut chosen, mut pending) = (Vec::<(Position, Reason)>::new(), arguments(&[], state.term()));
        while let Some(position) = pending.pop() {
            let term = state.term().at(&position)?;
            let positions: Vec<&Position> =
                chosen.iter().map(|(position, _)| position).chain([&position]).collect();
            if induction.kind(&state.formula, term) == Kind::Evaluated
                || induction.strategy() == Strategy::Outermost
                    && !induction.is_stable_above(state, &positions)
            {
                continue;
            }
            // A constructor is kept, since it tells more than a variable for the whole would.
            let constructor = term.root().is_some_and(|f| !induction.theory.system.is_defined(f));
            match (!constructor).then(|| justify(&position)).flatten() {
                Some(reason) => chosen.push((position, reason)),
                None => pending.extend(arguments(&position, term)),
            }
        }
        Some(chosen)
    }
}
