//! What each kind of step does, in words. Each family of steps has a file.

mod conditional;
mod context;
mod lemmas;
mod obligations;
mod orient;
mod ranking;
mod relative;
mod strings;
mod transform;

use super::proof::Numbering;
use super::spell::{joined, listed};
use crate::kernel::gate::{Feature, Featured};
use crate::kernel::{Goal, Step};
use crate::report::model::{self, Numbers, Status};
pub use context::Context;
use context::words;

/// The most subgoals that a step spells out. Each is named again at its own step.
const MAX_LISTED: usize = 8;

fn goal_text(goal: &Goal, numbering: &Numbering) -> String {
    match goal {
        Goal::Termination(goal) => {
            let rules: Numbers = numbering.rules.iter().copied().collect();
            let has = |feature| goal.has(feature);
            let operational = if has(Feature::Conditions) { "operational " } else { "" };
            let relative = if has(Feature::WeakRules) { "relative " } else { "" };
            let modulo = if has(Feature::Axioms) { " modulo the axioms" } else { "" };
            format!("{} {relative}{operational}termination of {}{modulo}", goal.strategy, rules.named("rule"))
        }
        Goal::Obligations(_) => {
            numbering.obligations.iter().copied().collect::<Numbers>().named("obligation")
        }
    }
}

impl Context<'_> {
    /// Fills in the words and the witness of `shown`. Gives what the step assumes, if anything.
    pub fn describe(&self, shown: &mut model::Step) -> Option<String> {
        let mut assumed = None;
        (shown.technique, shown.title, shown.explanation) = match self.replayed.step {
            Step::Open => {
                shown.status = Status::Open;
                words("open", "Open", "No proof of this goal was found.")
            }
            Step::Assume(assumption) => {
                let text = assumed.insert(self.assumption(assumption));
                shown.status = Status::Assumed;
                words("assumption", "Assumption", format!("Taken on trust: {text}."))
            }
            Step::Induction(_) if self.replayed.goal.has(Feature::Conditions) => self.induction(),
            Step::Induction(_) => words(
                "induction",
                "Induction",
                "Each defined symbol has a tree of Abstract, Narrow and Stop that covers all derivations \
                 from its reference term. Each use of the induction hypothesis adds an obligation to C.",
            ),
            Step::RemoveRules { ordering, rules } => self.orient(ordering, rules, shown),
            Step::Reduce { ordering, rules, .. } => self.orient(ordering, rules, shown),
            Step::DependencyPairs => self.dependency_pairs(),
            Step::Components(_) => self.components(),
            Step::Subterm { descent, projection, .. } => self.subterm(*descent, projection, shown),
            Step::SizeChange(descent) => self.size_change(*descent, shown),
            Step::SizeBounds(norm) => self.size_bounds(norm),
            Step::Lemmas(proof) => self.lemmas(proof, shown),
            Step::Flow(rounds) => self.flow(*rounds),
            Step::Rank(ranking) => self.ranking(ranking),
            Step::Aliens(symbols) => self.aliens(symbols),
            Step::Refine { refinement, .. } => self.refinement(refinement),
            Step::Relax(strategy) => self.relax(*strategy),
            Step::Unravel(carry) => self.unravel(*carry, shown),
            Step::Exhaust(pair) => self.exhaust(*pair),
            Step::Inline => self.inline(),
            Step::Infeasible(claim) => self.infeasible(claim, shown),
            Step::Transient { model, .. } => self.transient(model, shown),
            Step::Innermost => self.innermost(),
            Step::Uncurry(application) => self.uncurry(*application),
            Step::Erase(erasure) => self.erase(erasure, shown),
            Step::Strengthen(rules) => self.strengthen(rules),
            Step::RelativePairs => self.relative_pairs(),
            Step::NothingStrict => self.nothing_strict(),
            Step::Reverse => self.reverse(),
            Step::Concatenate => self.concatenate(),
            Step::Tile(tiling) => self.tile(*tiling),
            Step::WeighTiles { tiling, weights, rules } => self.weigh_tiles(*tiling, weights, rules, shown),
            Step::MatchBounds(bounds) => self.match_bounds(bounds, shown),
            Step::Label(labelling) => self.label(labelling, shown),
        };
        shown.goal = goal_text(&self.replayed.goal, self.numbering);
        shown.result = self.result(shown);
        assumed
    }

    fn result(&self, shown: &model::Step) -> String {
        let parts = [(&shown.removed_obligations, "obligation"), (&shown.removed_rules, "rule")];
        let removed: Vec<String> =
            parts.iter().filter(|(numbers, _)| !numbers.is_empty()).map(|(n, noun)| n.named(noun)).collect();
        let removed = listed(&removed);
        let mut sentences = Vec::new();
        if !removed.is_empty() {
            sentences.push(match self.replayed.step {
                Step::Components(_) => format!("On no cycle: {removed}."),
                Step::Refine { .. } if !shown.new_obligations.is_empty() => {
                    format!("Replaces {removed} by {}.", shown.new_obligations)
                }
                Step::Induction(_) => format!("The strategy can never apply {removed}."),
                Step::Assume(_) => format!("Drops {removed}."),
                _ => format!("Removes {removed}."),
            });
        }
        let goals = self.replayed.subgoals.iter().zip(self.below).zip(&shown.subgoals);
        let left =
            goals.map(|((goal, numbering), step)| format!("{} (step {step})", goal_text(goal, numbering)));
        if shown.subgoals.len() > MAX_LISTED {
            let (count, steps) = (shown.subgoals.len(), shown.subgoals.iter().copied().collect::<Numbers>());
            sentences.push(format!("Leaves {count} goals, for steps {steps}."));
        } else if !shown.subgoals.is_empty() {
            sentences.push(format!("Leaves {}.", joined(left, "; ")));
        }
        sentences.join(" ")
    }
}
