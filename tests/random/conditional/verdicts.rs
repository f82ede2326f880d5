//! The verdicts of `prove`, and the bounded search for conditions, against the naive rewriter.

use std::time::Duration;

use super::{Oracle, audit, for_random_systems, naive};
use crate::kernel::{Certificate, check};
use crate::random::bridge::{term, tree};
use crate::random::setting;
use crate::rewrite::Evaluator;
use crate::search::options::{Disunification, Method, Options, OrderingKind};
use crate::search::{Cancel, prove};

#[test]
fn verdicts_agree_with_the_naive_rewriter() {
    let tally = for_random_systems(300, |problem, goal, dice, tally| {
        let solver = dice.percent(setting("RANGIFER_SOLVER_PERCENT").unwrap_or(4) as usize);
        let milliseconds = setting("RANGIFER_MILLISECONDS").unwrap_or(20) * if solver { 20 } else { 1 };
        let options = Options {
            ground: goal.ground,
            timeout: Duration::from_millis(milliseconds),
            method: dice.among(&[Method::Auto, Method::Auto, Method::Induction]),
            threads: 1,
            orderings: if solver {
                Vec::new()
            } else {
                vec![OrderingKind::Subterm, OrderingKind::SizeChange]
            },
            disunification: Disunification::Native,
            ..Options::default()
        };
        let outcome = prove(problem, &options, &Cancel::default()).unwrap();
        tally.count(format!("{}: {}", goal.strategy, outcome.verdict()));
        let Some(certificate) = outcome.certificate() else { return };
        let saved = Certificate::from_json(&certificate.to_json()).unwrap();
        assert_eq!(check(problem, &saved, None, goal.ground), Ok(outcome.verdict()));
        audit(goal, certificate.claim()).unwrap_or_else(|fault| panic!("{fault}: {:?}", certificate.claim()));
    });
    for strategy in ["innermost", "outermost", "local", "context-sensitive", "full"] {
        tally.assert_reached([format!("{strategy}: YES"), format!("{strategy}: NO")]);
    }
}

#[test]
fn evaluation_ends_in_a_normal_form_of_the_naive_rewriter() {
    let tally = for_random_systems(300, |problem, goal, dice, tally| {
        let (oracle, matching) = (Oracle::new(goal), goal.system.without_conditions());
        let small = dice.shuffled(naive::above(&oracle.plain, &oracle.leaves));
        for start in dice.shuffled(naive::above(&oracle.plain, &small[..3])).iter().take(8) {
            let Some(reducts) = oracle.explore(start).ok().filter(|_| oracle.is_exact) else { continue };
            let mut evaluator = Evaluator::new(problem, &matching, goal.strategy, term(start), &[]);
            while let Some(step) = evaluator.choose() {
                evaluator.take(&step).unwrap();
                assert!(reducts.contains(&tree(evaluator.term())), "from {}", oracle.plain.show(start));
                tally.count(format!("steps with {} conditions", problem.rules[step.rule].conditions.len()));
            }
            assert_eq!(oracle.explore(&tree(evaluator.term())).map(|reducts| reducts.len()), Ok(1));
        }
    });
    tally.assert_reached(["steps with 1 conditions", "steps with 2 conditions"]);
}
