//! The steps that rest on an ordering.

use super::context::{Context, Words, picked, words};
use crate::kernel::ordering::Ordering;
use crate::kernel::{Goal, relative};
use crate::report::compose::ordering;
use crate::report::compose::proof::rules_of;
use crate::report::model;

impl Context<'_> {
    pub(super) fn orient(&self, ordering: &Ordering, removed: &[usize], shown: &mut model::Step) -> Words {
        let goal = &self.replayed.goal;
        let (signature, system) = rules_of(goal);
        let (usable, pairs) = match goal {
            Goal::Obligations(goal) => {
                let judged = relative::reduced_as(goal, ordering, removed);
                let usable = judged.as_ref().unwrap_or(goal).usable_rules(|f, i| ordering.regards(f, i));
                (usable, goal.pairs.as_slice())
            }
            Goal::Termination(_) => (vec![true; system.rules().len()], &[][..]),
        };
        let usable: Vec<usize> = (0..usable.len()).filter(|&rule| usable[rule]).collect();
        let rules = usable.iter().flat_map(|&i| [&system.rules()[i].lhs, &system.rules()[i].rhs]);
        let sides = pairs.iter().flat_map(|pair| [&pair.lhs, &pair.rhs]).chain(rules);
        let described = ordering::describe(self.alphabet, signature, ordering, sides);
        shown.witness = described.rows;
        shown.usable_rules = picked(&self.numbering.rules, &usable);
        shown.removed_rules = picked(&self.numbering.rules, removed);
        let (technique, mut claim) = match goal {
            Goal::Termination(_) => ("remove_rules", "No rule increases.".into()),
            _ if usable.is_empty() => {
                ("reduction_pair", "No obligation increases, and no rule is usable.".into())
            }
            _ => {
                let usable = shown.usable_rules.named("rule");
                ("reduction_pair", format!("Neither the obligations nor the usable {usable} increase."))
            }
        };
        claim.push_str(match (removed.is_empty(), goal) {
            (true, _) => " Obligations that decrease strictly are removed.",
            (false, Goal::Termination(_)) => {
                " The ordering is monotone, so rules that decrease strictly are removed."
            }
            (false, _) => {
                " The ordering is monotone, so unusable rules and all that decreases strictly can be removed."
            }
        });
        if matches!(goal, Goal::Termination(_)) && system.has_weak_rules() {
            claim.push_str(" The proof is complete when only weak rules are left.");
        }
        words(technique, described.name, format!("{}{claim}", described.remark))
    }
}
