//! Weak rules: random proofs, loops and verdicts, against the naive reading of relative termination.

mod generate;
mod semantics;

use std::time::Duration;

use super::bridge::Sample;
use super::dice::Dice;
use super::divergence::Explorer;
use super::loops::{candidates, replay};
use super::proofs::{Proposer, random_proof};
use super::{Tally, for_random_systems, setting};
use crate::kernel::looping::Loop;
use crate::kernel::obligations::Obligations;
use crate::kernel::relative::{obstacles, strengthen};
use crate::kernel::{Certificate, Claim, Step, Termination, Verdict, check};
use crate::rewrite::Strategy;
use crate::search::options::{Options, OrderingKind};
use crate::search::{Cancel, prove};
use crate::{Format, render_certificate};

const FOR_TERMINATION: &[(usize, Proposer<Termination>)] = &[
    (16, |_, _| Some(Step::RelativePairs)),
    (4, |_, _| Some(Step::NothingStrict)),
    (2, |_, _| Some(Step::Reverse)),
    (2, |_, goal| obstacles(goal).ok().filter(|rules| !rules.is_empty()).map(Step::Strengthen)),
    (2, |dice, goal| {
        let rules = vec![dice.below(goal.system.rules().len().max(1))];
        strengthen(goal, &rules).is_ok().then_some(Step::Strengthen(rules))
    }),
];

const FOR_OBLIGATIONS: &[(usize, Proposer<Obligations>)] = &[(6, |_, _| Some(Step::NothingStrict))];

fn weak(sample: &Sample) -> Vec<bool> {
    sample.problem.rules.iter().map(|rule| rule.weak).collect()
}

fn show(sample: &Sample) -> String {
    let rule = |((lhs, rhs), weak): (&(_, _), bool)| {
        format!("{} {} {}", sample.naive.show(lhs), if weak { "->=" } else { "->" }, sample.naive.show(rhs))
    };
    let rules: Vec<String> = sample.naive.rules.iter().zip(weak(sample)).map(rule).collect();
    format!("the {} system {}", sample.goal.strategy, rules.join("; "))
}

fn bad_term(sample: &Sample, dice: &mut Dice) -> Option<String> {
    semantics::bad_term(&Explorer::of(sample), &weak(sample), dice).map(|tree| sample.naive.show(&tree))
}

/// Panics unless the naive rewriter takes a strict step in each round, or sees strict redexes pile up.
fn confirm(sample: &Sample, witness: &Loop, tally: &mut Tally) {
    let (weak, case) = (weak(sample), format!("{witness:?} is accepted for {}", show(sample)));
    if witness.steps.iter().any(|step| !weak[step.rule]) {
        replay(sample, witness, 12, 200).unwrap_or_else(|fault| panic!("{case}, but {fault}"));
        return tally.count(format!("{}: a loop with a strict step", sample.goal.strategy));
    }
    assert_eq!(sample.goal.strategy, Strategy::Full, "{case}");
    let mut instance = witness.clone();
    // The replay starts from the given values only where the question is about ground terms.
    let ground = Sample::new(sample.problem.clone(), Strategy::Full, true);
    let constant = super::bridge::term(&Explorer::of(&ground).term(0, &mut Dice::new(0, 0)));
    let value = |x| witness.grounding.apply(&crate::term::Term::var(x)).map_vars(&mut |_| constant.clone());
    instance.grounding = (0..64).map(|x| (x, value(x))).collect();
    let (rounds, last) =
        replay(&ground, &instance, 5, 3_000).unwrap_or_else(|fault| panic!("{case}, but {fault}"));
    let redexes = semantics::strict_redexes(&Explorer::of(sample), &weak, &last);
    assert!(redexes > rounds, "{case}, but {rounds} rounds leave {redexes} strict redexes");
    tally.count("a loop that copies a redex");
}

#[test]
fn proofs_of_a_bad_system_are_refused() {
    let tally = for_random_systems(2_500, |plain, dice, tally| {
        let sample = generate::relative(plain, dice);
        let bad = bad_term(&sample, dice);
        for _ in 0..if bad.is_some() { 3 } else { 1 } {
            let (proof, reached) = random_proof(&sample.goal, FOR_TERMINATION, FOR_OBLIGATIONS, dice);
            match (&bad, proof) {
                (Some(bad), Some(proof)) => panic!("{bad} is bad in {}, yet {proof:?} holds", show(&sample)),
                (Some(_), None) => reached.into_iter().for_each(|event| tally.count(event)),
                (None, Some(_)) => {
                    reached.into_iter().for_each(|event| tally.count(format!("proved by {event}")))
                }
                (None, None) => {}
            }
        }
    });
    let full = ["Strengthen", "RelativePairs", "Reverse", "RemoveRules", "Uncurry", "Label with Markers"];
    tally.assert_reached(full.map(|step| format!("full: {step}")));
    tally.assert_reached(["innermost: RelativePairs", "minimal chains: Reduce the obligations"]);
    let closing = ["full: NothingStrict", "minimal chains: NothingStrict", "minimal chains: Subterm"];
    tally.assert_reached(closing.map(|step| format!("proved by {step}")));
}

#[test]
fn loops_are_accepted_only_with_infinitely_many_strict_steps() {
    let tally = for_random_systems(2_500, |plain, dice, tally| {
        let sample = generate::relative(plain, dice);
        for witness in (0..4).flat_map(|_| candidates(&sample, dice)) {
            match witness.check(&sample.goal) {
                Ok(()) => confirm(&sample, &witness, tally),
                Err(_) if witness.is_weak(&sample.goal.system) => tally.count("a weak loop refused"),
                Err(_) => {}
            }
        }
    });
    tally.assert_reached(["a weak loop refused", "a loop that copies a redex"]);
    tally.assert_reached(
        ["full", "innermost"].map(|strategy| format!("{strategy}: a loop with a strict step")),
    );
}

#[test]
fn verdicts_agree_with_the_naive_rewriter() {
    let tally = for_random_systems(250, |plain, dice, tally| {
        let sample = generate::relative(plain, dice);
        let (strategy, ground) = (sample.goal.strategy, sample.goal.ground);
        let timeout = Duration::from_millis(setting("RANGIFER_MILLISECONDS").unwrap_or(10));
        let options = match dice.percent(setting("RANGIFER_SOLVER_PERCENT").unwrap_or(4) as usize) {
            true => Options { timeout: 20 * timeout, ..Options::default() },
            false => Options { timeout, orderings: vec![OrderingKind::Subterm], ..Options::default() },
        };
        let outcome = prove(&sample.problem, &Options { ground, threads: 1, ..options }, &Cancel::default());
        let outcome = outcome.unwrap_or_else(|error| panic!("{error}, for {}", show(&sample)));
        tally.count(format!("{strategy}: {}", outcome.verdict()));
        let Some(certificate) = outcome.certificate() else { return };
        let saved = Certificate::from_json(&certificate.to_json()).unwrap();
        assert_eq!(check(&sample.problem, &saved, None, ground), Ok(outcome.verdict()));
        assert!(render_certificate(&sample.problem, &saved, Format::Text).unwrap().contains("weak rule"));
        match certificate.claim() {
            Claim::Loops(witness) => confirm(&sample, witness, tally),
            claim => {
                assert_eq!(outcome.verdict(), Verdict::Yes, "{claim:?} for {}", show(&sample));
                assert_eq!(bad_term(&sample, dice), None, "{claim:?} for {}", show(&sample));
            }
        }
    });
    tally.assert_reached(["full: YES", "full: NO", "innermost: YES", "innermost: NO"]);
}
