//! The verdicts of `prove` and the steps of `rewrite`, against the naive classes.

use std::collections::HashMap;
use std::time::Duration;

use super::super::bridge::{self, Sample};
use super::super::setting;
use super::{Dice, Tally, classes, diverges, for_random_systems, replay};
use crate::kernel::{Certificate, Claim, check};
use crate::rewrite::Evaluator;
use crate::search::options::{Method, Options, OrderingKind};
use crate::search::{Cancel, prove};

fn judge(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    use OrderingKind::{Arctic, Lpo, Matrix, Poly, Rpo, SizeChange, Subterm, Wpo};
    let mut options = Options {
        ground: sample.goal.ground,
        timeout: Duration::from_millis(setting("RANGIFER_MILLISECONDS").unwrap_or(20)),
        method: dice.among(&[Method::Auto, Method::Auto, Method::Induction]),
        threads: 1,
        orderings: vec![Subterm, SizeChange],
        ..Options::default()
    };
    if dice.percent(setting("RANGIFER_SOLVER_PERCENT").unwrap_or(4) as usize) {
        options.timeout *= 20;
        options.orderings = dice.shuffled([Lpo, Rpo, Wpo, Poly, Matrix, Arctic]);
        options.orderings.truncate(dice.below(3));
    }
    let outcome = prove(&sample.problem, &options, &Cancel::default());
    let outcome = outcome.unwrap_or_else(|error| panic!("{error}, with {options:?}"));
    tally.count(format!("{}: {}", sample.goal.strategy, outcome.verdict()));
    let Some(certificate) = outcome.certificate() else { return };
    let saved = Certificate::from_json(&certificate.to_json()).unwrap();
    assert_eq!(check(&sample.problem, &saved, None, options.ground), Ok(outcome.verdict()));
    match certificate.claim() {
        Claim::Terminates(proof) => assert!(!diverges(sample), "the system diverges, but YES by {proof:?}"),
        Claim::LoopsModulo(witness) => {
            replay(sample, witness).unwrap_or_else(|fault| panic!("NO by {witness:?}, but {fault}"));
        }
        claim => panic!("{claim:?} ignores the axioms"),
    }
}

#[test]
fn verdicts_agree_with_the_naive_classes() {
    let tally = for_random_systems(500, judge);
    for strategy in ["innermost", "local", "context-sensitive", "full"] {
        tally.assert_reached([format!("{strategy}: YES"), format!("{strategy}: NO")]);
    }
}

fn evaluate(sample: &Sample, _: &mut Dice, tally: &mut Tally) {
    let (classes, mut memo) = (classes(sample), HashMap::new());
    let start = bridge::term(sample.start.as_ref().unwrap());
    let mut evaluator =
        Evaluator::new(&sample.problem, &sample.goal.system, sample.goal.strategy, start, &[]);
    for _ in 0..4 {
        let class = classes.class(&bridge::tree(evaluator.term()));
        if !classes.is_small(&class, 20) {
            return;
        }
        let reducts = classes.steps(&class, &mut memo);
        let Some(step) = evaluator.choose() else {
            assert_eq!(reducts, [], "{} is taken for normal", sample.naive.show(&class));
            return tally.count("normal form");
        };
        evaluator.take(&step).unwrap();
        assert!(reducts.contains(&classes.class(&bridge::tree(evaluator.term()))), "{step:?} is no step");
        tally.count("step");
    }
}

#[test]
fn evaluation_takes_naive_steps_up_to_a_normal_form() {
    for_random_systems(400, evaluate).assert_reached(["step", "normal form"]);
}
