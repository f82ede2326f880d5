//! Reduction pairs.

use std::sync::Arc;

use super::{Obligations, flags};
use crate::kernel::ordering::Ordering;
use crate::kernel::theory::Theory;
use crate::kernel::{Refusal, require};

impl Obligations {
    /// Removes obligations that decrease strictly, when all obligations decrease weakly, and so
    /// do the rules that are usable at the arguments which the ordering regards.
    ///
    /// The terms of a chain then never grow, so the strict obligations occur finitely often. If
    /// the ordering is monotone at every active position, the same holds for strict rules, and
    /// for unusable ones: they are never applied, or in a minimal chain are simulated by strictly
    /// decreasing projections. Under the innermost strategy it is enough to be monotone where the
    /// removed rules can apply. What counts as evaluated still depends on them. A minimal chain stays
    /// minimal, since what terminates does so with fewer rules.
    pub fn reduce(
        &self,
        ordering: &Ordering,
        pairs: &[usize],
        rules: &[usize],
    ) -> Result<Obligations, Refusal> {
        let Theory { signature, system, chains, .. } = &*self.theory;
        let mut judge = ordering.judge(signature)?;
        let (strict_pairs, strict_rules) =
            (flags(pairs, self.pairs.len())?, flags(rules, system.rules().len())?);
        for (index, pair) in self.pairs.iter().enumerate() {
            judge.require("obligation", index, &pair.lhs, &pair.rhs, strict_pairs[index])?;
        }
        let usable = self.usable_rules(|f, i| ordering.regards(f, i));
        for (index, rule) in system.rules().iter().enumerate().filter(|(index, _)| usable[*index]) {
            judge.require("rule", index, &rule.lhs, &rule.rhs, strict_rules[index])?;
        }
        let rest = self.without(pairs)?;
        if rules.is_empty() {
            return Ok(rest);
        }
        let where_applied = || {
            self.hot_arguments(&strict_rules)
                .is_some_and(|hot| hot.iter().all(|&(f, i)| ordering.is_monotone_in(f, i)))
        };
        require(
            ordering.is_monotone(signature) || where_applied(),
            "only a monotone ordering removes rules",
        )?;
        let system = Arc::new(system.filter(|rule| !strict_rules[rule]));
        Ok(rest.with_theory(Theory::new(signature.clone(), system, chains.clone())))
    }
}
