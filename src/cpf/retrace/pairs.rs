//! The steps on obligations, as processors of dependency pairs.

use super::graph::Split;
use super::order::Comparisons;
use super::rules::{Written, as_rule};
use super::{Next, Steps, derivation, refine};
use crate::cpf::gap::{Gap, require};
use crate::cpf::model::{Order, PairStep, Removal};
use crate::kernel::obligations::{Descent, Obligations, flags};
use crate::kernel::ordering::{Decrease, Ordering};
use crate::kernel::theory::Chains;
use crate::kernel::{Goal, Step};
use crate::rewrite::Rule;

/// The proof of the obligations that the next step is about.
pub fn retrace(steps: &mut Steps<'_>, mut rules: Written) -> Result<Vec<PairStep>, Gap> {
    let mut proof = Vec::new();
    steps.follow(|steps, node| {
        let Goal::Obligations(goal) = &node.goal else { return Err(Gap::unknown(node.step)) };
        require_plain(goal)?;
        match node.step {
            Step::Components(sets) => {
                let split = Split::new(goal, sets)?;
                let proofs = sets.iter().map(|_| retrace(steps, rules.clone())).collect::<Result<_, _>>()?;
                proof.push(split.with(proofs));
                return Ok(Next::Nothing);
            }
            Step::SizeChange(descent) => {
                proof.push(size_change(goal, *descent));
                return Ok(Next::Nothing);
            }
            Step::Reduce { ordering, pairs, rules: removed } => {
                proof.extend(reduce(goal, &mut rules, ordering, removal(goal, pairs)?, removed)?);
            }
            Step::Subterm { projection, pairs, .. } => {
                let is_call =
                    |f| goal.pairs.iter().any(|it| [it.lhs.root(), it.rhs.root()].contains(&Some(f)));
                let last: std::collections::BTreeMap<_, _> = projection.iter().copied().collect();
                let projection = last.into_iter().filter(|(f, _)| is_call(*f)).collect();
                proof.push(PairStep::Subterm { projection, pairs: removal(goal, pairs)? });
            }
            Step::Innermost => {
                proof.push(PairStep::Innermost(derivation::joins(&goal.theory.system, &rules)?))
            }
            Step::Refine { pair, refinement } => {
                proof.push(refine::retrace(goal, &rules, *pair, refinement)?)
            }
            other => return Err(Gap::unknown(other)),
        }
        if node.subgoals.is_empty() {
            proof.push(PairStep::Empty);
            return Ok(Next::Nothing);
        }
        Ok(Next::Subgoal)
    })?;
    Ok(proof)
}

/// Refuses all but the dependency pairs of full and innermost rewriting.
pub fn require_plain(goal: &Obligations) -> Result<(), Gap> {
    let theory = &goal.theory;
    let is_full = matches!(theory.chains, Chains::Minimal) && theory.signature.is_unrestricted();
    require(
        (is_full || theory.is_innermost())
            && theory.features.is_empty()
            && goal.pairs.iter().all(|pair| pair.apart.is_empty() && !pair.weak),
        "CeTA's dependency pairs are those of plain rules, under full or innermost rewriting",
    )
}

fn removal(goal: &Obligations, removed: &[usize]) -> Result<Removal, Gap> {
    let mut split = Removal::default();
    for (pair, is_removed) in goal.pairs.iter().zip(flags(removed, goal.pairs.len())?) {
        if is_removed { &mut split.removed } else { &mut split.kept }.push(as_rule(pair));
    }
    Ok(split)
}

fn size_change(goal: &Obligations, descent: Descent) -> PairStep {
    let graph = |number: usize| {
        let pair = &goal.pairs[number];
        let places = (0..pair.lhs.args().len()).flat_map(|i| (0..pair.rhs.args().len()).map(move |j| (i, j)));
        let arc = |(i, j)| match goal.descent(descent, number, i, j) {
            Decrease::None => None,
            decrease => Some((i, j, decrease == Decrease::Strict)),
        };
        (as_rule(pair), places.filter_map(arc).collect())
    };
    PairStep::SizeChange((0..goal.pairs.len()).map(graph).collect())
}

/// CeTA finds the same usable rules as the kernel.
fn reduce(
    goal: &Obligations,
    written: &mut Written,
    ordering: &Ordering,
    pairs: Removal,
    removed: &[usize],
) -> Result<Vec<PairStep>, Gap> {
    let (signature, system) = (&goal.theory.signature, &goal.theory.system);
    let regarded = goal.usable_rules(|f, i| ordering.regards(f, i));
    let usable = written.select(system, &regarded);
    let mut comparisons = Comparisons {
        strict: pairs.removed.iter().collect(),
        weak: pairs.kept.iter().chain(&usable).collect(),
    };
    if removed.is_empty() {
        return Ok(vec![PairStep::Reduce { order: comparisons.order(ordering, signature)?, pairs, usable }]);
    }
    let all = written.clone();
    let rules = written.remove(system, removed);
    let is_removed: rustc_hash::FxHashSet<&Rule> = rules.removed.iter().collect();
    comparisons.strict.extend(usable.iter().filter(|rule| is_removed.contains(rule)));
    if ordering.is_monotone(signature) {
        let order = comparisons.monotone_order(ordering, signature)?;
        return Ok(vec![PairStep::ReduceMonotone { order, pairs, rules, usable }]);
    }
    // This processor orients all rules, so the unusable ones must go first.
    let reachable = goal.usable_rules(|_, _| true);
    let strict = flags(removed, reachable.len())?;
    let mut judge = ordering.judge(signature)?;
    for (number, rule) in system.rules().iter().enumerate() {
        require(reachable[number] || strict[number], "CeTA would remove the unusable rules too")?;
        let is_oriented = regarded[number]
            || !reachable[number]
            || judge.require("rule", number, &rule.lhs, &rule.rhs, strict[number]).is_ok();
        require(is_oriented, "CeTA needs the rules below all arguments to decrease")?;
    }
    let reachable = all.select(system, &reachable);
    let (strict, weak): (Vec<&Rule>, _) = reachable.iter().partition(|rule| is_removed.contains(rule));
    let comparisons = Comparisons {
        strict: pairs.removed.iter().chain(strict.iter().copied()).collect(),
        weak: pairs.kept.iter().chain(weak).collect(),
    };
    let order = comparisons.monotone_order(ordering, signature)?;
    require(!matches!(order, Order::Path { .. }), "CeTA takes no path order for partly monotone")?;
    let step = PairStep::ReduceInnermost {
        order,
        pairs: pairs.removed,
        rules: strict.into_iter().cloned().collect(),
    };
    Ok(vec![PairStep::UsableRules(reachable), step])
}
