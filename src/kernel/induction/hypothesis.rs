//! Why a term of a state terminates: by the induction hypothesis on its calls, or by TERMIN.
//!
//! **If the subterm diverges in a solution of A, then so does one of the calls that are listed for
//! it, while that call's harmless arguments do not; or else a term diverges with the usable rules
//! alone.** A position is left out only if its demand is empty, so that nothing happens there, or
//! for a reason that is given where the code leaves it out.

use super::{Effect, Formula, Induction, Kind, Reason, Run, Shape, State};
use crate::kernel::obligations::Call;
use crate::kernel::theory::Demand;
use crate::kernel::{Refusal, require};
use crate::rewrite::Strategy;
use crate::term::{Path, Term};

/// Bounds the terms whose calls are listed, since their positions are visited one by one.
const MAX_SIZE: usize = 1_000_000;

type Calls = Vec<(Path, Call)>;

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
        let (at, calls) = (&Path::from(position), &mut effect.calls);
        match (reason, self.strategy()) {
            (Reason::UsableRules, _) => effect.usable.push(self.termin(state, position, &demand)?),
            (Reason::Hypothesis, _) if self.theory.modulo => {
                self.calls(&state.formula, term, &demand, true, at, calls);
                calls.retain(|(at, _)| !self.is_part(state, &at.position()));
            }
            (Reason::Hypothesis, Strategy::Local) => {
                let run = position.iter().fold(state.run.clone(), |run, &i| self.argument(&run, i));
                self.local_calls(&state.formula, &run, &demand, at, calls)?;
            }
            (Reason::Hypothesis, _) => self.calls(&state.formula, term, &demand, true, at, calls),
        }
        Ok(())
    }

    /// The rules whose termination implies that of the subterm. Its derivations use no others.
    ///
    /// - Innermost and outermost: fewer rules block fewer steps, so these are derivations of theirs.
    /// - Local: at a 0, the rules that match are all usable. So the usable rules have a match exactly
    ///   where the whole system has one, and the evaluation is the same. The subterms that are marked
    ///   already may stay so, since a mark promises only that certain redexes are absent, and that
    ///   holds for fewer rules too. But the subgoal speaks of no term whose list is half done.
    ///
    /// Neither argument allows for conditions, through which fewer rules can block more steps.
    fn termin(&self, state: &State, position: &[usize], demand: &Demand) -> Result<Vec<usize>, Refusal> {
        require(!self.has_conditions(), "TERMIN by usable rules does not cover conditions")?;
        require(!position.is_empty() || !self.has_tried_root(&state.run), "the list has passed a 0")?;
        let usable = self.theory.usable_rules([demand], |_, _| true);
        Ok((0..usable.len()).filter(|&rule| usable[rule]).collect())
    }

    /// Whether `term` is an active part of what a terminating condition has reached.
    fn was_reached(&self, formula: &Formula, term: &Term) -> bool {
        self.has_conditions() && self.theory.active_subterms(&formula.terminating).contains(term)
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
        at: &Path,
        calls: &mut Calls,
    ) {
        let outermost = self.strategy() == Strategy::Outermost;
        let kind = if outermost { self.kind(formula, term) } else { Kind::Unknown };
        let is_harmless = kind >= Kind::Hereditary || kind == Kind::Terminating && exposed;
        if is_harmless || self.was_reached(formula, term) {
            return;
        }
        // A term that is known to terminate is no call itself, but may hold one.
        if demand.everything {
            calls.push((at.clone(), Call::Inside(term.clone())));
        } else if !demand.rules.is_empty() && kind == Kind::Unknown {
            calls.push((at.clone(), Call::Root(term.clone())));
        }
        for (_, i, below) in &demand.below {
            let at = &at.then(*i);
            self.calls(formula, &term.args()[*i], below, exposed && demand.rules.is_empty(), at, calls);
        }
    }

    /// An evaluation that diverges does so in an eager argument, or after these at the root. What
    /// came from a position that is not eager may diverge at any hidden term inside it.
    fn local_calls(
        &self,
        formula: &Formula,
        run: &Run,
        demand: &Demand,
        at: &Path,
        calls: &mut Calls,
    ) -> Result<(), Refusal> {
        if demand.is_empty() || run.shape == Shape::Evaluated || self.was_reached(formula, &run.term) {
            return Ok(());
        }
        let (Shape::Fresh(_), Some(f)) = (&run.shape, run.term.root()) else {
            calls.push((at.clone(), Call::Inside(run.term.clone())));
            return Ok(());
        };
        // A call starts its list from the beginning, so it cannot stand for a list that is half done.
        let (remaining, tried) = (self.remaining(run), self.has_tried_root(run));
        require(!tried || !remaining.contains(&0), "the list has passed a 0 and holds another")?;
        let is_called = !tried && !demand.rules.is_empty();
        if is_called {
            calls.push((at.clone(), Call::Root(run.term.clone())));
        }
        for (_, i, below) in &demand.below {
            let is_evaluated_later = remaining.contains(&(i + 1));
            // The tree of a called symbol accounts for the arguments that come after its first 0.
            let is_left_to_callee = is_called && !self.theory.is_eager(f, *i);
            if is_evaluated_later && !is_left_to_callee {
                self.local_calls(formula, &self.argument(run, *i), below, &at.then(*i), calls)?;
            }
        }
        Ok(())
    }
}
