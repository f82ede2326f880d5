//! The steps that deal with weak rules.

use super::context::{Context, Words, picked, words};
use crate::kernel::Goal;
use crate::kernel::relative::Growth;

impl Context<'_> {
    pub(super) fn strengthen(&self, rules: &[usize]) -> Words {
        let rules = picked(&self.numbering.rules, rules).named("rule");
        words(
            "strengthen",
            "Weak rules made strict",
            format!("From here on the steps of {rules} count too. The derivations stay the same."),
        )
    }

    pub(super) fn nothing_strict(&self) -> Words {
        let noun = if matches!(self.replayed.goal, Goal::Termination(_)) { "rules" } else { "obligations" };
        words("nothing_strict", "Nothing strict", format!("All these {noun} are weak, so no step counts."))
    }

    pub(super) fn relative_pairs(&self) -> Words {
        let growth = match &self.replayed.subgoals[..] {
            [Goal::Obligations(goal)] if goal.theory.is_innermost() => "",
            [Goal::Obligations(goal)] => match Growth::in_chains(goal) {
                Growth::None => {
                    " No weak step enlarges a term, so descents to subterms and usable rules apply."
                }
                Growth::Shallow => {
                    " Weak rules recur only at the root, so descents to subterms apply, and usable rules do for \
                     interpretations over the naturals."
                }
                Growth::Unbounded => {
                    " Weak rules may grow inside any argument, so orderings must orient them all."
                }
            },
            _ => "",
        };
        words(
            "relative_pairs",
            "Relative dependency pairs",
            format!(
                "Each call that can lead to a strict step gives an obligation, which is weak if its \
                 rule is. No weak step multiplies such calls. So infinitely many strict steps would give a chain \
                 with infinitely many strict obligations.{growth}"
            ),
        )
    }

    pub(super) fn reverse(&self) -> Words {
        words("reverse", "Reversal", "The rules rewrite strings, so both their sides may be read backwards.")
    }
}
