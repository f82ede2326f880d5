//! The steps that deal with conditions.

use super::context::{Context, Words, words};
use crate::kernel::Goal;
use crate::kernel::conditional::{Carry, Infeasibility, Model};
use crate::report::compose::spell::{self, joined, listed};
use crate::report::model::{self, Row};

const MODEL: &str = "Each term has a value in the algebra below, and ≥ is a preorder under which the symbols \
                     are monotone in their active arguments. No rule raises the value.";

impl Context<'_> {
    pub(super) fn induction(&self) -> Words {
        words(
            "induction",
            "Induction",
            "Each defined symbol has a tree of Abstract, Narrow and Stop that covers all derivations from its \
             reference term. A conditional rule gives a branch for each condition, and those that hold join A. \
             Each use of the induction hypothesis adds an obligation to C. For these, new rules evaluate each \
             condition below a symbol U. If it may hold before its value is reached, any# freezes a reduct below got#.",
        )
    }

    pub(super) fn unravel(&self, carry: Carry, shown: &mut model::Step) -> Words {
        if let [Goal::Termination(unravelled)] = self.replayed.subgoals.as_slice() {
            shown.witness = spell::evaluation(&unravelled.signature, unravelled.strategy);
        }
        let carried = match carry {
            Carry::Needed => "the variables that are still needed",
            Carry::All => "the variables of the rule",
        };
        words(
            "unravel",
            "Unravelling",
            format!(
                "Each condition gets a new symbol U, which evaluates it in its first argument and keeps \
                 {carried} frozen in the others. Each step, and each descent into a condition, becomes at \
                 least one step of the new rules."
            ),
        )
    }

    pub(super) fn inline(&self) -> Words {
        words(
            "inline",
            "Inlining",
            "A condition s →* z only names a reduct of s, if z is a new variable that no later pattern holds. \
             So s takes the place of z, and is rewritten there.",
        )
    }

    pub(super) fn infeasible(&self, claim: &Infeasibility, shown: &mut model::Step) -> Words {
        let name = |&(rule, k): &(usize, usize)| {
            format!("condition {} of rule {}", k + 1, self.numbering.rules[rule])
        };
        let named = listed(&claim.conditions.iter().map(name).collect::<Vec<_>>());
        let why = match &claim.model {
            Some(model) => {
                shown.witness = self.model(model);
                format!("{MODEL} No values satisfy {named}, together with the conditions before.")
            }
            None => format!("In {named}, no reduct of the left side can show the symbols of the pattern."),
        };
        let rest = "Such a rule never applies, but it still evaluates its conditions up to that one. So it \
                    ends there, with a new constant never# that no term reaches.";
        words("infeasible", "Infeasible conditions", format!("{why} {rest}"))
    }

    pub(super) fn transient(&self, model: &Model, shown: &mut model::Step) -> Words {
        shown.witness = self.model(model);
        let claim = "Nor does an obligation. In those that are removed, no value of the right side is above a \
                     value of the left side, so each occurs at most once in a chain.";
        words("transient", "Finite models", format!("{MODEL} {claim}"))
    }

    pub(super) fn exhaust(&self, pair: usize) -> Words {
        words(
            "exhaust",
            "Exhaustive rewriting",
            format!(
                "After obligation {}, the active arguments of each call are ground and have finitely many \
                 reducts. Among all calls that can follow, none leads back to itself through that obligation.",
                self.numbering.obligations[pair]
            ),
        )
    }

    fn model(&self, Model { reaches, operations }: &Model) -> Vec<Row> {
        let size = reaches.len();
        let pairs = (0..size * size).map(|n| (n / size, n % size)).filter(|&(a, b)| a != b && reaches[a][b]);
        let order = Some(joined(pairs.map(|(a, b)| format!("{a} ≥ {b}")), ", ")).filter(|it| !it.is_empty());
        let mut rows = vec![
            Row::labelled("values", joined(0..size, ", ")),
            Row::labelled("preorder", order.unwrap_or("=".into())),
        ];
        for (&f, table) in operations {
            let arity = self.signature()[f].arity as u32;
            let entry = |(index, value): (usize, &usize)| {
                let tuple = (0..arity).rev().map(|place| index / size.pow(place) % size);
                format!("({}) ↦ {value}", joined(tuple, ", "))
            };
            let values = match table.iter().all(|value| *value == table[0]) {
                true => table[0].to_string(),
                false => joined(table.iter().enumerate().map(entry), ", "),
            };
            rows.push(Row::labelled(format!("[{}]", self.name(f)), values));
        }
        rows
    }
}
