//! The verdicts of `prove` under random options, against the naive rewriter and each other.

use std::time::Duration;

use super::bridge::Sample;
use super::dice::Dice;
use super::divergence::Explorer;
use super::loops::replay;
use super::{Tally, for_random_systems, setting};
use crate::kernel::{Certificate, Claim, Verdict, check};
use crate::search::options::{Disunification, InductionOrdering, Method, Mode, Options, OrderingKind};
use crate::search::{Cancel, prove};

/// Starting Z3 costs more than all else that is done for a system, so only some runs may use it.
fn options(sample: &Sample, method: Method, solver: bool, dice: &mut Dice) -> Options {
    use Disunification::{Native, NativeFirst, Z3};
    use InductionOrdering::{Components, Deepening, Single};
    use OrderingKind::{Arctic, Kbo, Lpo, Matrix, Poly, Rpo, SizeChange, Subterm, Wpo};
    let milliseconds = setting("RANGIFER_MILLISECONDS").unwrap_or(10);
    let mut options = Options {
        ground: sample.goal.ground,
        timeout: Duration::from_millis(milliseconds),
        method,
        threads: 1,
        orderings: vec![Subterm, SizeChange],
        induction_ordering: dice.among(&[Components, Deepening, Deepening]),
        mode: dice.among(&[Mode::Unsatisfiability, Mode::Unsatisfiability, Mode::Satisfiability]),
        disunification: Native,
        ..Options::default()
    };
    if solver {
        options.timeout *= 20;
        options.orderings = dice.shuffled([Lpo, Rpo, Kbo, Wpo, Poly, Matrix, Arctic]);
        options.orderings.truncate(dice.below(4));
        options.induction_ordering = dice.among(&[Single, Components, Deepening]);
        options.disunification = dice.among(&[Z3, Native, NativeFirst]);
        options.cache = dice.percent(70);
    }
    options
}

fn judge(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let (strategy, ground) = (sample.goal.strategy, sample.goal.ground);
    let explorer = Explorer::of(sample);
    let solver = dice.percent(setting("RANGIFER_SOLVER_PERCENT").unwrap_or(4) as usize);
    let inductive = ["innermost", "outermost", "local"].contains(&&*strategy.to_string());
    let mut verdicts = Vec::new();
    for method in [Method::Auto, Method::Induction].into_iter().take(1 + usize::from(inductive)) {
        let options = options(sample, method, solver, dice);
        let outcome = prove(&sample.problem, &options, &Cancel::default());
        let outcome = outcome.unwrap_or_else(|error| panic!("{error}, with {options:?}"));
        let verdict = outcome.verdict();
        tally.count(format!("{strategy}: {verdict}"));
        tally.count(format!("{method:?} {} Z3: {verdict}", if solver { "with" } else { "without" }));
        let Some(certificate) = outcome.certificate() else { continue };
        if dice.percent(10) {
            let saved = Certificate::from_json(&certificate.to_json()).unwrap();
            assert_eq!(check(&sample.problem, &saved, None, ground), Ok(verdict), "with {options:?}");
        }
        match certificate.claim() {
            Claim::Loops(witness) => {
                replay(sample, witness, 16, 300)
                    .unwrap_or_else(|fault| panic!("NO by {witness:?}, but {fault}"));
            }
            Claim::LoopsUnrestricted(witness) => {
                let full = Sample::new(sample.problem.clone(), crate::rewrite::Strategy::Full, false);
                replay(&full, witness, 16, 300)
                    .unwrap_or_else(|fault| panic!("NO by {witness:?}, but {fault}"));
            }
            Claim::Recurs(witness) => super::unlooped::replay(sample, witness, dice).unwrap(),
            Claim::StaysIn(witness) => super::unlooped::stay(sample, witness).unwrap(),
            Claim::Program(_) | Claim::Functions { .. } => panic!("the system is no program"),
            Claim::LoopsModulo(_) => panic!("the system has no axioms"),
            Claim::LoopsConditionally(_) => panic!("the system has no conditions"),
            Claim::Terminates(_) if verdicts.contains(&Verdict::Yes) => {}
            Claim::Terminates(proof) => {
                if let Some(suspect) = explorer.suspect(dice).filter(|it| explorer.confirms(it, dice)) {
                    panic!("{} diverges, but YES by {proof:?}", sample.naive.show(&suspect.0));
                }
            }
        }
        verdicts.push(verdict);
    }
    assert!(!(verdicts.contains(&Verdict::Yes) && verdicts.contains(&Verdict::No)), "both YES and NO");
}

#[test]
fn verdicts_agree_with_the_naive_rewriter_and_each_other() {
    let tally = for_random_systems(1_000, judge);
    for strategy in ["innermost", "outermost", "local", "context-sensitive", "full"] {
        tally.assert_reached([format!("{strategy}: YES"), format!("{strategy}: NO")]);
    }
}
