//! Why a term of a state terminates: by the induction hypothesis on its calls, or by TERMIN.

use super::{Effect, Formula, Induction, Kind, Reason, Run, Shape, State};
use crate::kernel::obligations::Call;
use crate::kernel::theory::Demand;
use crate::kernel::{Refusal, require};
use crate::rewrite::Strategy;
use crate::term::{Position, Term};

/// Bounds the terms whose calls are listed, since their positions are visited one by one.
const MAX_SIZE: usize = 1_000_000;

type Calls = Vec<(Position, Call)>;

impl Induction {
    /// Adds to `effect` what must be shown for the subterm at `position` to terminate.
    pub fn justify(
        &self,
        state: &State,
        position: &[usize],
        reason: Reason,
        effect: &mut Effect,
    ) -> Result<(), Refusal> {
        let term = state.term().at(position).ok_or(Refusal::Condition("no such position"))?;
        if term.size() > MAX_SIZE {
            return Err(Refusal::TooLarge("the term"));
        }
        let demand = self.theory.estimate(term, &mut self.knowledge(&state.formula)).demand;
        let (at, calls) = (&mut position.to_vec(), &mut effect.calls);
        match (reason, self.strategy()) {
            (Reason::UsableRules, _) => {
                // An evaluation that is under way is not one that the subgoal speaks of.
                require(!position.is_empty() || !self.has_tried_root(&state.run), "the list has passed a 0")?;
                let usable = self.theory.usable_rules([&demand], |_, _| true);
                effect.usable.push((0..usable.len()).filter(|&rule| usable[rule]).collect());
            }
            (Reason::Hypothesis, Strategy::Local) => {
                let run = position.iter().fold(state.run.clone(), |run, &i| self.argument(&run, i));
                self.local_calls(&run, &demand, at, calls)?;
            }
            (Reason::Hypothesis, _) => self.calls(&state.formula, term, &demand, true, at, calls),
        }
        Ok(())
    }

    fn has_tried_root(&self, run: &Run) -> bool {
        run.term.root().is_some_and(|f| self.theory.signature[f].list()[..run.done].contains(&0))
    }

    /// A diverging term has a diverging subterm whose proper subterms terminate. Its root can
    /// become a redex, and it is not among the subterms that are known to terminate.
    ///
    /// While nothing above a subterm can become a redex (`exposed`), it is enough that the subterm
    /// terminates. Elsewhere its subterms must terminate too, which under the outermost strategy is
    /// more.
    fn calls(
        &self,
        formula: &Formula,
        term: &Term,
        demand: &Demand,
        exposed: bool,
        at: &mut Position,
        calls: &mut Calls,
    ) {
        let outermost = self.strategy() == Strategy::Outermost;
        let kind = if outermost { self.kind(formula, term) } else { Kind::Unknown };
        if kind >= Kind::Hereditary || kind == Kind::Terminating && exposed {
            return;
        }
        if demand.everything {
            calls.push((at.clone(), Call::Inside(term.clone())));
        } else if !demand.rules.is_empty() && kind == Kind::Unknown {
            calls.push((at.clone(), Call::Root(term.clone())));
        }
        for (_, i, below) in &demand.below {
            at.push(*i);
            self.calls(formula, &term.args()[*i], below, exposed && demand.rules.is_empty(), at, calls);
            at.pop();
        }
    }

    /// An evaluation that diverges does so in an eager argument, or after these at the root. What
    /// came from a position that is not eager may diverge at any hidden term inside it.
    fn local_calls(
        &self,
        run: &Run,
        demand: &Demand,
        at: &mut Position,
        calls: &mut Calls,
    ) -> Result<(), Refusal> {
        if demand.is_empty() || run.shape == Shape::Evaluated {
            return Ok(());
        }
        let (Shape::Fresh(_), Some(f)) = (&run.shape, run.term.root()) else {
            calls.push((at.clone(), Call::Inside(run.term.clone())));
            return Ok(());
        };
        let (remaining, tried) = (self.remaining(run), self.has_tried_root(run));
        require(!tried || !remaining.contains(&0), "the list has passed a 0 and holds another")?;
        let is_called = !tried && !demand.rules.is_empty();
        if is_called {
            calls.push((at.clone(), Call::Root(run.term.clone())));
        }
        // The tree of a called symbol accounts for the arguments that come after its first 0.
        for (_, i, below) in &demand.below {
            if remaining.contains(&(i + 1)) && (!is_called || self.theory.is_eager(f, *i)) {
                at.push(*i);
                self.local_calls(&self.argument(run, *i), below, at, calls)?;
                at.pop();
            }
        }
        Ok(())
    }
}
