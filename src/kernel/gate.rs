//! The feature gate. Each step and each kind of refutation lists the features that its soundness
//! argument covers, and [`admit`] refuses every goal that has another. So a new feature is refused
//! everywhere until somebody has argued for it.

use super::Refusal;
use crate::rewrite::{Rule, System};
use crate::term::Signature;

/// What a goal can have beyond a plain rewrite system under a strategy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Conditions,
    Axioms,
    WeakRules,
    /// Sorts, conditions and `owise` keep some rules from applying where they match.
    Sorts,
    /// Some steps are not those of rules, and are only estimated by rules.
    BuiltIns,
    /// A list that holds a 0 but does not end in 0.
    IrregularLists,
    /// A variable that a rule uses before anything has bound it.
    ExtraVariables,
    VariableLeftSides,
}

impl Feature {
    fn name(self) -> &'static str {
        match self {
            Feature::Conditions => "conditions",
            Feature::Axioms => "axioms",
            Feature::WeakRules => "weak rules",
            Feature::Sorts => "sorts",
            Feature::BuiltIns => "built-ins",
            Feature::IrregularLists => "irregular lists",
            Feature::ExtraVariables => "variables on the right only",
            Feature::VariableLeftSides => "a variable as a left side",
        }
    }
}

/// A goal, as far as the gate looks at it.
pub trait Featured {
    fn features(&self) -> Vec<Feature>;

    fn has(&self, feature: Feature) -> bool {
        self.features().contains(&feature)
    }
}

/// The features of rules over a signature.
pub fn features(signature: &Signature, system: &System) -> Vec<Feature> {
    let any = |test: fn(&Rule) -> bool| system.rules().iter().any(test);
    let found = [
        (Feature::Conditions, any(|rule| !rule.conditions.is_empty())),
        (Feature::Axioms, signature.has_axioms()),
        (Feature::WeakRules, any(|rule| rule.weak)),
        (Feature::IrregularLists, signature.has_irregular_list()),
        (Feature::ExtraVariables, any(|rule| !rule.binds_its_variables())),
        (Feature::VariableLeftSides, any(|rule| rule.lhs.is_var())),
    ];
    found.into_iter().filter_map(|(feature, present)| present.then_some(feature)).collect()
}

/// Refuses `goal` unless it has only `covered` features.
pub fn admit(goal: &impl Featured, covered: &[Feature]) -> Result<(), Refusal> {
    let uncovered = goal.features().into_iter().find(|feature| !covered.contains(feature));
    uncovered.map_or(Ok(()), |feature| Err(Refusal::Uncovered(feature.name())))
}
