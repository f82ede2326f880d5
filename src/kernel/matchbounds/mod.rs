//! Match-bounds and roof-bounds (Geser, Hofbauer, Waldmann and Zantema), for terms and for strings.

mod runs;

use serde::{Deserialize, Serialize};

pub use runs::{Automaton, OPEN, Redex, Runs, State, Transition};

use super::{Refusal, Start, Termination, require};
use crate::rewrite::System;
use crate::term::Term;

/// The symbols of a redex whose least height counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Enrichment {
    /// All those of the left side. No right side may repeat a variable.
    Match,
    /// Those that stand above all variables of the right side.
    Roof,
}

impl Enrichment {
    /// The one with the lowest heights, if any is sound for `system`.
    pub fn best(system: &System) -> Option<Enrichment> {
        let is_right_linear = system.rules().iter().all(|rule| rule.rhs.is_linear());
        system.is_left_linear().then_some(if is_right_linear { Enrichment::Match } else { Enrichment::Roof })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MatchBounds {
    pub start: Start,
    pub enrichment: Enrichment,
    pub automaton: Automaton,
}

impl MatchBounds {
    /// Proves that left-linear rules terminate, by an automaton whose transitions have heights.
    ///
    /// Give each symbol of a start term the height 0. A step gives the symbols of its right side one more than
    /// the least height that counts in its redex. If the heights stay bounded, then the derivation is finite.
    /// Under `Match` each step replaces a symbol by some of greater height and copies nothing, so the multiset
    /// of the distances to the bound falls. Under `Roof` it falls in the path order in which a lower height has
    /// precedence: the lowest symbol of the roof is above each new symbol, and has each variable below it.
    ///
    /// A variable reaches the state [`OPEN`]. **Each term of such a derivation has a run that gives each symbol
    /// at least its height**, so the greatest height in the automaton is a bound. A start term has one. Wherever
    /// a left side has a run, the right side must have one from the same states to the same state, with all its
    /// heights above the least that counts. That takes the place of the redex in the run of the whole term, since
    /// no variable is repeated on the left.
    ///
    /// For all terms, each symbol must lead from `OPEN` to `OPEN`. For forward closures, each right side must
    /// have a run, and narrowing must keep one. The terms are linear, so narrowing puts a part of a left side in
    /// the place of some variables, and changes nothing outside the redex. So any proper part of a left side is
    /// taken to reach `OPEN`, with its variables there. The result is a start term, and may have any heights.
    pub fn check(&self, goal: &Termination) -> Result<(), Refusal> {
        self.start.admit(goal)?;
        let best = Enrichment::best(&goal.system).ok_or(Refusal::Condition("a left side is not linear"))?;
        require(
            self.enrichment == Enrichment::Roof || best == Enrichment::Match,
            "match-bounds need linear right sides",
        )?;
        let mut runs = Runs::new(&self.automaton, &goal.signature)?;
        match self.start {
            Start::All => {
                for (f, symbol) in goal.signature.symbols() {
                    let reached = runs.reach(&Term::app(f, vec![Term::var(0); symbol.arity]), &[])?;
                    require(reached.iter().any(|it| it.0 == OPEN), "the automaton lacks a start term")?;
                }
            }
            Start::Forward => {
                for rule in goal.system.rules() {
                    require(!runs.reach(&rule.rhs, &[])?.is_empty(), "the automaton lacks a start term")?;
                }
            }
        }
        for rule in goal.system.rules() {
            let open = runs.unanswered(rule, self.start, self.enrichment)?;
            require(open.is_empty(), "the automaton is not closed under a rule")?;
        }
        Ok(())
    }
}
