//! The rules of a goal as CeTA holds them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cpf::gap::{Gap, require};
use crate::cpf::model::Removal;
use crate::kernel::obligations::Pair;
use crate::rewrite::{Rule, System};

/// Rules with the variables that the document has given them. Each is a variant of a rule of the
/// goal, and each rule of the goal has such a variant.
#[derive(Clone)]
pub struct Written {
    rules: Vec<Rule>,
    /// For each rule, the form in which a goal would hold it if it were strict.
    keys: Vec<Rule>,
}

fn key(rule: &Rule) -> Rule {
    Rule { weak: false, ..rule.renumbered() }
}

fn keys<'r>(rules: impl IntoIterator<Item = &'r Rule>) -> FxHashSet<Rule> {
    rules.into_iter().map(|rule| Rule { weak: false, ..rule.clone() }).collect()
}

impl Written {
    pub fn new(rules: impl IntoIterator<Item = Rule>) -> Written {
        let rules: Vec<Rule> = rules.into_iter().collect();
        Written { keys: rules.iter().map(key).collect(), rules }
    }

    /// What CeTA makes of a transformation, if the kernel has made `system` of it.
    pub fn transformed(rules: impl IntoIterator<Item = Rule>, system: &System) -> Result<Written, Gap> {
        let mut seen = FxHashSet::default();
        let written = Written::new(rules.into_iter().filter(|rule| seen.insert(rule.clone())));
        let agree = keys(&written.keys) == keys(system.rules());
        require(agree, "CeTA's form of the transformation gives other rules").map(|()| written)
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    fn split(&self, kept: &FxHashSet<Rule>) -> Removal {
        let mut split = Removal::default();
        for (rule, key) in self.rules.iter().zip(&self.keys) {
            if kept.contains(key) { &mut split.kept } else { &mut split.removed }.push(rule.clone());
        }
        split
    }

    /// The variants of the rules of `system` that are `chosen`.
    pub fn select(&self, system: &System, chosen: &[bool]) -> Vec<Rule> {
        self.split(&keys(system.rules().iter().zip(chosen).filter(|it| *it.1).map(|it| it.0))).kept
    }

    /// Removes the rules of `system` with these numbers. One that it holds twice may stay.
    pub fn remove(&mut self, system: &System, numbers: &[usize]) -> Removal {
        let numbers: FxHashSet<&usize> = numbers.iter().collect();
        let kept = system.rules().iter().enumerate().filter(|(number, _)| !numbers.contains(number));
        self.keep(kept.map(|(_, rule)| rule))
    }

    /// Removes all but the variants of `rules`.
    pub fn keep<'r>(&mut self, rules: impl IntoIterator<Item = &'r Rule>) -> Removal {
        let kept = keys(rules);
        let split = self.split(&kept);
        self.keys.retain(|key| kept.contains(key));
        self.rules.clone_from(&split.kept);
        split
    }

    /// For each rule of `system`, a variant that is as weak as it.
    pub fn variants(&self, system: &System) -> Vec<Rule> {
        let known: FxHashMap<&Rule, &Rule> = self.keys.iter().zip(&self.rules).collect();
        let variant = |rule: &Rule| {
            let written = known.get(&Rule { weak: false, ..rule.clone() }).copied().unwrap_or(rule);
            Rule { weak: rule.weak, ..written.clone() }
        };
        system.rules().iter().map(variant).collect()
    }
}

/// An obligation as a dependency pair. CeTA takes these with any variables.
pub fn as_rule(pair: &Pair) -> Rule {
    Rule::verbatim(pair.lhs.clone(), pair.rhs.clone())
}
