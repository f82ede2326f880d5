//! Gnaedig and Kirchner's induction: proof trees of Abstract, Narrow and Stop.
//!
//! If some term diverges, then so does an instance of a reference term `g(x1, .., xm)` whose
//! arguments are harmless: evaluated, for the innermost strategy and the eager arguments of a local
//! one; terminating with all their subterms, for the outermost strategy. Each move keeps this true:
//! if the term of a state diverges in a solution of A, then so does that of a child, or one of the
//! move's calls, or a term that uses only the move's usable rules. A call that diverges leads to the
//! next diverging instance of a reference term. So finite trees turn a divergence into an infinite
//! chain of obligations, and one goal about all of them stands for the induction ordering.
//!
//! The procedure is the same for the three strategies. Their side conditions are in
//! [`abstraction`], [`narrowing`] and [`hypothesis`]. [`conditions`] has what conditional rules add,
//! and [`modulo`] what is left of the procedure under axioms.

mod abstraction;
mod conditions;
mod formula;
mod hypothesis;
mod modulo;
mod narrowing;
mod refutation;
mod run;
mod state;
mod unravel;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use formula::{Contradiction, Formula, Kind, Reduction};
pub use narrowing::Branch;
pub use refutation::Case;
pub use run::{Run, Shape};
pub use state::{Induction, State};

use super::obligations::{Call, Collector, Obligations, Source};
use super::{Goal, Refusal, Termination, require};
use crate::term::{Path, Position, Subst};

/// Why a term terminates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    /// The reference term is above each of its calls. A term without calls needs no hypothesis:
    /// this is TERMIN by normal forms.
    Hypothesis,
    /// TERMIN by usable rules, whose termination becomes a goal of its own.
    UsableRules,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Move {
    Abstract(Vec<(Position, Reason)>),
    Narrow,
    Stop(Reason),
    /// Stop because A is unsatisfiable: a case analysis, in preorder.
    Refute(Vec<Case>),
    /// Exhibits a solution of A. The state stays as it is.
    Witness(Subst),
}

/// What a move leaves to be shown.
#[derive(Clone, Default)]
pub struct Effect {
    pub children: Vec<Branch>,
    /// The uses of the induction hypothesis, with their positions in the state's term.
    pub calls: Vec<(Path, Call)>,
    /// For each use of TERMIN, the numbers of the usable rules in [`Induction::theory`].
    pub usable: Vec<Vec<usize>>,
}

impl Induction {
    pub fn apply(&self, state: &State, step: &Move) -> Result<Effect, Refusal> {
        self.admit_modulo(step)?;
        let mut effect = Effect::default();
        match step {
            Move::Abstract(subterms) => {
                let positions: Vec<&Position> = subterms.iter().map(|(position, _)| position).collect();
                effect.children.push(self.abstraction(state, &positions)?.into());
                for (position, reason) in subterms {
                    self.justify(state, position, *reason, &mut effect)?;
                }
            }
            Move::Narrow => effect.children = self.narrow(state)?,
            Move::Stop(reason) => self.justify(state, &[], *reason, &mut effect)?,
            Move::Refute(cases) => self.refute(&state.formula, cases)?,
            Move::Witness(values) => {
                require(self.is_solution(&state.formula, values), "the witness does not satisfy A")?;
                effect.children.push(state.clone().into());
            }
        }
        Ok(effect)
    }

    /// Plays `moves` on the trees of all reference terms, and shows each to `visit` with its number
    /// and its state.
    pub fn play(&self, moves: &[Move], mut visit: impl FnMut(usize, &State, &Effect)) -> Result<(), Refusal> {
        let mut pending: Vec<State> = self.references().collect();
        pending.reverse();
        for (node, step) in moves.iter().enumerate() {
            let state = pending.pop().ok_or(Refusal::Condition("a move has no state to apply to"))?;
            let effect = self.apply(&state, step)?;
            visit(node, &state, &effect);
            pending.extend(effect.children.into_iter().rev().map(|branch| branch.state));
        }
        require(pending.is_empty(), "a branch of a proof tree is missing")
    }

    /// The obligations of the given calls, each made in a state.
    pub fn obligations<'s>(
        &self,
        calls: impl IntoIterator<Item = (&'s State, &'s Call, Source)>,
    ) -> Obligations {
        let mut collector = Collector::flat(&self.theory);
        for (state, call, source) in calls {
            self.unravel(state, call, &source, &mut collector);
        }
        self.finish(collector)
    }

    /// The goal that the usable rules terminate, over the whole signature. It is proved on its own,
    /// so it cannot lean on the hypothesis that it serves.
    pub fn usable_goal(&self, rules: &[usize]) -> Termination {
        let system = rules.iter().map(|&rule| self.theory.system.rules()[rule].clone()).collect();
        Termination { system: Arc::new(system), ..self.goal.clone() }
    }
}

/// The trees of a step, as a report shows them.
pub struct Trees {
    pub induction: Induction,
    /// For each move, its state and what it did.
    pub nodes: Vec<(State, Effect)>,
    /// The sets of usable rules that become subgoals, in their order.
    pub usable: Vec<Vec<usize>>,
}

/// The goals that the trees leave: one for each distinct set of usable rules, in order of first
/// use, and last the obligations of all trees together.
pub fn apply(goal: &Termination, moves: &[Move]) -> Result<Vec<Goal>, Refusal> {
    grow(goal, moves, false).map(|(goals, _)| goals)
}

/// [`apply`], with the trees. They have nodes only if these are `kept`.
pub fn grow(goal: &Termination, moves: &[Move], kept: bool) -> Result<(Vec<Goal>, Trees), Refusal> {
    let (induction, mut nodes) = (Induction::new(goal)?, Vec::new());
    let mut collector = Collector::flat(&induction.theory);
    let mut usable: Vec<Vec<usize>> = Vec::new();
    induction.play(moves, |node, state, effect| {
        nodes.extend(kept.then(|| (state.clone(), effect.clone())));
        for (position, call) in &effect.calls {
            induction.unravel(state, call, &Source { node, position: position.clone() }, &mut collector);
        }
        for rules in &effect.usable {
            if !usable.contains(rules) {
                usable.push(rules.clone());
            }
        }
    })?;
    let auxiliary = usable.iter().map(|rules| induction.usable_goal(rules).into());
    let goals = auxiliary.chain([induction.finish(collector).into()]).collect();
    Ok((goals, Trees { induction, nodes, usable }))
}
