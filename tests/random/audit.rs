//! The verdicts of a suite run against the naive rewriter. Nothing else confirms the verdict on a
//! problem that no other tool has answered.

use std::collections::HashSet;
use std::path::Path;

use super::bridge::Sample;
use super::dice::Dice;
use super::divergence::{Explorer, Fate, Limits};
use super::loops::replay;
use super::setting;
use crate::kernel::{Certificate, Claim, check};
use crate::rewrite::Problem;
use crate::suite::Record;
use crate::term::with_deep_stack;

const LIMITS: Limits = Limits { visits: 1_000, size: 2_000, growth: 300 };

/// Searches the derivations of many terms. Only a cycle refutes a YES: real systems compute
/// factorials. The other outcomes are counted for a reader to judge.
fn audit_termination(sample: &Sample) -> Result<String, String> {
    let explorer = Explorer::new(&sample.naive, sample.goal.ground);
    let mut dice = Dice::new(setting("RANGIFER_SEED").unwrap_or(0), 0);
    let (mut tried, mut ended, mut grown) = (HashSet::new(), 0, Vec::new());
    for _ in 0..setting("RANGIFER_STARTS").unwrap_or(300) {
        let start = explorer.start(3, &mut dice);
        if !tried.insert(start.clone()) {
            continue;
        }
        match explorer.fate(&start, LIMITS, &mut dice) {
            Fate::Cycles => return Err(format!("{} diverges", sample.naive.show(&start))),
            Fate::Grows => grown.push(start),
            Fate::Ends => ended += 1,
            Fate::Unknown => {}
        }
    }
    let smallest = grown.iter().min_by_key(|start| start.size);
    let growth =
        smallest.map(|start| format!("; {} GROW, such as {}", grown.len(), sample.naive.show(start)));
    Ok(format!(
        "no cycle from {} terms; all derivations end from {ended}{}",
        tried.len(),
        growth.unwrap_or_default()
    ))
}

fn audit(record: &Record, certificate: &str) -> Result<String, String> {
    let problem = Problem::read(&record.file).map_err(|error| error.to_string())?;
    let text = std::fs::read_to_string(certificate).map_err(|error| format!("{certificate}: {error}"))?;
    let certificate = Certificate::from_json(&text).map_err(|error| error.to_string())?;
    let verdict =
        check(&problem, &certificate, record.strategy, record.ground).map_err(|it| it.to_string())?;
    if verdict.to_string() != record.verdict.to_string() || !certificate.is_numbered_as(&problem) {
        return Err("the certificate is not that of this result".into());
    }
    let sample = Sample::new(problem, certificate.strategy(), record.ground);
    match certificate.claim() {
        _ if sample.goal.system.has_conditions() => {
            super::conditional::audit(&sample.goal, certificate.claim())
        }
        Claim::LoopsModulo(witness) => {
            super::modulo::replay(&sample, witness).map(|steps| format!("replayed {steps} steps"))
        }
        Claim::Terminates(_) if sample.goal.signature.has_axioms() => {
            match super::modulo::diverges(&sample) {
                true => Err("a left side diverges".into()),
                false => Ok("no left side is seen to diverge".into()),
            }
        }
        Claim::Program(_) | Claim::Functions { .. } => Err("only the real Maude can judge a program".into()),
        Claim::LoopsConditionally(_) => Err("the system has no conditions".into()),
        Claim::Terminates(_) => audit_termination(&sample),
        Claim::LoopsUnrestricted(witness) => {
            let full = Sample::new(sample.problem.clone(), crate::rewrite::Strategy::Full, false);
            replay(&full, witness, 100, 50_000)
                .map(|(rounds, _)| format!("{rounds} rounds of full rewriting"))
        }
        Claim::Recurs(witness) => {
            super::unlooped::replay(&sample, witness, &mut Dice::new(0, 0)).map(|()| "some rounds".into())
        }
        Claim::StaysIn(witness) => {
            super::unlooped::stay(&sample, witness).map(|()| "small terms stay".into())
        }
        Claim::Loops(witness) => {
            replay(&sample, witness, 100, 50_000).map(|(rounds, _)| format!("{rounds} rounds"))
        }
    }
}

#[test]
#[ignore = "needs the results of `rangifer bench --certificates` in RANGIFER_RESULTS"]
fn saved_verdicts_agree_with_the_naive_rewriter() {
    let read =
        |path: String| std::fs::read_to_string(Path::new(&path)).unwrap_or_else(|it| panic!("{path}: {it}"));
    let results = read(std::env::var("RANGIFER_RESULTS").expect("RANGIFER_RESULTS names a results file"));
    let wanted = std::env::var("RANGIFER_PROBLEMS").ok().map(read);
    let (mut audited, mut faults) = (0, 0);
    for line in results.lines() {
        let record: Record = serde_json::from_str(line).unwrap();
        let names = |line: &str| {
            line.split('\t').next().is_some_and(|name| !name.is_empty() && record.file.contains(name))
        };
        if !record.verdict.is_decided() || wanted.as_ref().is_some_and(|list| !list.lines().any(names)) {
            continue;
        }
        let certificate = record.certificate.as_deref().ok_or_else(|| "no certificate was kept".to_owned());
        let finding = certificate.and_then(|certificate| with_deep_stack(|| audit(&record, certificate)));
        (audited, faults) = (audited + 1, faults + usize::from(finding.is_err()));
        let finding = finding.unwrap_or_else(|fault| format!("FAULT: {fault}"));
        println!("{}\t{}\t{finding}", record.problem, record.verdict);
    }
    assert!(audited > 0, "no YES or NO was selected");
    assert_eq!(faults, 0, "of {audited} verdicts");
}
