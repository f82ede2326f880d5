//! Verdicts for functions without Maude, where only a whole module is proved or refuted.

use std::collections::BTreeMap;

use crate::format::PlainModule;
use crate::kernel::{Claim, Verdict};
use crate::program::Place;
use crate::report::diagnosis::Diagnosis;
use crate::report::diagnosis::words::quoted;
use crate::report::witness_of_loop;
use crate::rewrite::Problem;
use crate::search::Outcome;
use crate::term::Sym;

/// One for each function that the module's own text gives an equation, and for the root of a witness.
pub fn diagnoses(module: &PlainModule, problem: &Problem, outcome: &Outcome) -> Vec<Diagnosis> {
    let mut lines: BTreeMap<Option<Sym>, usize> = BTreeMap::new();
    for (rule, line) in problem.rules.iter().zip(&module.lines) {
        line.iter().for_each(|&line| _ = lines.entry(rule.lhs.root()).or_insert(line));
    }
    let looping = outcome.certificate().and_then(|certificate| match certificate.claim() {
        Claim::Loops(witness) => Some(witness),
        _ => None,
    });
    if let Some(witness) = looping {
        let at_fault = witness.steps.iter().find_map(|step| *module.lines.get(step.rule)?);
        lines.insert(witness.start.root(), at_fault.unwrap_or(module.place.line));
    }
    let diagnosis = |(root, line): (Option<Sym>, usize)| {
        let operator = root.map_or("a variable", |f| &problem.signature[f].name).to_owned();
        let witness = looping.filter(|it| it.start.root() == root);
        let (verdict, predicate) = match (outcome.verdict(), witness) {
            (Verdict::Yes, _) => (Verdict::Yes, "terminates"),
            (_, Some(_)) => (Verdict::No, "does not terminate"),
            _ => (Verdict::Maybe, "may not terminate: its module is not shown to"),
        };
        let advice = "install Maude, which gives each function a verdict of its own";
        Diagnosis {
            message: format!("{} {predicate}", quoted(&operator)),
            operator,
            verdict,
            place: Some(Place { line, ..module.place.clone() }),
            cause: None,
            witness: witness.and_then(|witness| witness_of_loop(problem, witness)),
            labels: Vec::new(),
            trace: Vec::new(),
            hints: (verdict == Verdict::Maybe).then(|| advice.into()).into_iter().collect(),
        }
    };
    lines.into_iter().map(diagnosis).collect()
}
