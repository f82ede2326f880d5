//! Rewrite rules, with their conditions.

use serde::{Deserialize, Serialize};

use crate::term::{Renaming, Term, Var};

/// Holds if some reduct of `lhs` is an instance of `rhs`. It binds the new variables of `rhs`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Condition {
    pub lhs: Term,
    pub rhs: Term,
}

/// A rewrite rule. Its left side may be a variable, and its right side may have new variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Rule {
    pub lhs: Term,
    pub rhs: Term,
    /// Tried from left to right.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<Condition>,
    /// Whether a derivation may use the rule infinitely often and still count as terminating.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub weak: bool,
}

impl Rule {
    /// The strict, unconditional rule, with its variables numbered as by [`Rule::renumbered`].
    pub fn new(lhs: &Term, rhs: &Term) -> Rule {
        let mut renaming = Renaming::default();
        Rule::verbatim(renaming.apply(lhs), renaming.apply(rhs))
    }

    /// The strict, unconditional rule, with its variables as they are.
    pub fn verbatim(lhs: Term, rhs: Term) -> Rule {
        Rule { lhs, rhs, conditions: Vec::new(), weak: false }
    }

    /// The rule with its variables numbered from 0 in order of first occurrence in [`Rule::terms`].
    pub fn renumbered(&self) -> Rule {
        let mut renaming = Renaming::default();
        self.map(|term| renaming.apply(term))
    }

    /// The left side, both sides of each condition, and the right side.
    pub fn terms(&self) -> impl Iterator<Item = &Term> + Clone {
        let conditions = self.conditions.iter().flat_map(|condition| [&condition.lhs, &condition.rhs]);
        std::iter::once(&self.lhs).chain(conditions).chain([&self.rhs])
    }

    /// The rule with the image of each term, taken in the order of [`Rule::terms`].
    pub fn map(&self, mut image: impl FnMut(&Term) -> Term) -> Rule {
        let lhs = image(&self.lhs);
        let condition = |old: &Condition| Condition { lhs: image(&old.lhs), rhs: image(&old.rhs) };
        let conditions = self.conditions.iter().map(condition).collect();
        Rule { lhs, conditions, rhs: image(&self.rhs), weak: self.weak }
    }

    pub fn var_bound(&self) -> Var {
        self.bound_before(self.conditions.len()).max(self.rhs.var_bound())
    }

    /// One more than the greatest variable of the left side and the first `count` conditions.
    pub fn bound_before(&self, count: usize) -> Var {
        let sides = self.conditions[..count].iter().flat_map(|condition| [&condition.lhs, &condition.rhs]);
        sides.map(Term::var_bound).fold(self.lhs.var_bound(), Var::max)
    }

    /// The variables on the right only, given the numbering of [`Rule::renumbered`].
    pub fn extra_vars(&self) -> std::ops::Range<Var> {
        self.bound_before(self.conditions.len())..self.var_bound()
    }

    /// Whether matching the left side and the conditions in turn binds each variable before it is used.
    pub fn binds_its_variables(&self) -> bool {
        let mut conditions = self.conditions.iter().enumerate();
        self.extra_vars().is_empty()
            && conditions.all(|(k, condition)| condition.lhs.var_bound() <= self.bound_before(k))
    }

    /// Whether the left side is no variable, and the rule binds its variables.
    pub fn is_standard(&self) -> bool {
        !self.lhs.is_var() && self.binds_its_variables()
    }
}
