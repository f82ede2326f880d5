//! One module on trial: `red` must return on samples of each YES, and not on the witness of a NO.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::judge::{self, Fate};
use super::random::{Random, setting};
use super::samples::Sampler;
use crate::format::flat::Source;
use crate::kernel::Verdict;
use crate::kernel::maude::{Findings, Question};
use crate::program::{Program, Terms};
use crate::search::maude::Goals;
use crate::search::options::Options;
use crate::search::{Cancel, Surveyor};
use crate::term::{Sym, Term};

pub const RETURNED: &str = "terms that return after a YES";

/// A term that takes more traced steps is run again without a trace, if it ought to return.
const MAX_STEPS: usize = 3_000;

/// How often Maude is started again for the rest of a module's samples.
const MAX_RUNS: usize = 6;

#[derive(Default)]
pub struct Tally {
    counts: BTreeMap<String, usize>,
    /// Errors, and witnesses that return.
    pub faults: usize,
    /// Terms that do not return after a YES. Each shows a fault, or is merely slow.
    pub unreturned: usize,
}

impl Tally {
    pub fn count(&mut self, event: &str, times: usize) {
        *self.counts.entry(event.into()).or_default() += times;
    }

    pub fn has(&self, event: &str) -> bool {
        self.counts.get(event).is_some_and(|&count| count > 0)
    }

    pub fn fault(&mut self, text: String) {
        eprintln!("FAULT: {text}");
        self.faults += 1;
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} faults, {} unreturned, {:?}", self.faults, self.unreturned, self.counts)
    }
}

#[derive(Clone)]
pub struct Subject {
    pub program: Arc<Program>,
    /// What Maude is given: none of the file's commands.
    definitions: String,
}

impl Subject {
    pub fn of(source: &Source, name: Option<&str>) -> Result<Subject, String> {
        let (program, _) = source.program(name).map_err(|failure| failure.to_string())?;
        Ok(Subject { definitions: source.definitions(&program.name), program: Arc::new(program) })
    }

    pub fn judge(&self, terms: Terms, timeout: Duration, mut random: Random, label: &str, tally: &mut Tally) {
        let (question, options) =
            (Question { program: self.program.clone(), terms }, Options { threads: 1, ..Options::default() });
        let survey = Surveyor::new(&options).unwrap().survey(
            &question,
            Goals::EachFunction,
            timeout,
            &Cancel::default(),
        );
        let label = format!("under {terms:?} in {label}");
        let findings = match survey {
            Ok(survey) => survey.findings,
            Err(error) => return tally.fault(format!("{error} {label}")),
        };
        tally.count(&format!("modules, {terms:?} {:?}", findings.verdict()), 1);
        for f in self.program.user_operators() {
            if self.program.equations().any(|(_, equation)| equation.lhs.root() == Some(f)) {
                tally.count(&format!("functions, {:?}", findings.verdict_of(f)), 1);
            }
        }
        for witness in findings.divergences().iter().map(|divergence| divergence.spell()) {
            match self.fates(std::slice::from_ref(&witness), Some(MAX_STEPS)).swap_remove(0) {
                Fate::Diverges => tally.count("witnesses that diverge", 1),
                Fate::Undecided => tally.count("witnesses that exhaust Maude", 1),
                fate => tally.fault(format!("NO, but {witness}: {fate:?} {label}")),
            }
        }
        self.judge_proofs(&findings, &mut random, &label, tally);
    }

    fn fates(&self, terms: &[String], max_steps: Option<usize>) -> Vec<Fate> {
        let terms = Vec::from_iter(terms.iter().map(|term| format!("in {} : {term}", self.program.name)));
        judge::run(&self.definitions, &terms, max_steps).1
    }

    fn judge_proofs(&self, findings: &Findings, random: &mut Random, label: &str, tally: &mut Tally) {
        let (program, terms) = (&*self.program, findings.question().terms);
        let is_proved = |f: &Sym| findings.verdict_of(*f) == Verdict::Yes;
        let (sampler, proved) = (
            Sampler::new(program, terms),
            Vec::from_iter(program.user_operators().into_iter().filter(is_proved)),
        );
        let count = (setting("MAUDE_TERMS", 300) as usize / proved.len().max(1)).clamp(8, 60);
        let mut pending = Vec::from_iter(proved.iter().flat_map(|&f| sampler.starts(f, count, random)));
        // Beyond data, the YES of a function is about arguments that terminate. So these are run first.
        if terms != Terms::Data && findings.verdict() != Verdict::Yes {
            pending = pending.iter().flat_map(Term::subterms).cloned().collect();
        }
        let mut seen = BTreeSet::new();
        pending.retain(|term| seen.insert(sampler.spell_start(term)));
        pending.sort_by_key(Term::size);
        for _ in 0..MAX_RUNS {
            if pending.is_empty() {
                return;
            }
            let texts = Vec::from_iter(pending.iter().map(|term| sampler.spell_start(term)));
            let fates = self.fates(&texts, Some(MAX_STEPS));
            tally.count(RETURNED, fates.iter().filter(|fate| **fate == Fate::Returns).count());
            tally.count(
                "terms that Maude cannot parse",
                fates.iter().filter(|it| matches!(it, Fate::Rejected(_))).count(),
            );
            let last = fates.len() - 1;
            let root = pending.drain(..=last).next_back().and_then(|term| term.root()).unwrap();
            if !matches!(fates[last], Fate::Diverges | Fate::Undecided) {
                return;
            } else if !is_proved(&root) {
                pending.retain(|term| term.subterms().all(|part| part.root() != Some(root)));
            } else if self.fates(&texts[last..=last], None) == [Fate::Returns] {
                tally.count(RETURNED, 1);
            } else {
                eprintln!("UNRETURNED: YES, but {} does not return {label}", texts[last]);
                tally.unreturned += 1;
                pending.retain(|term| terms == Terms::Data && term.root() != Some(root));
            }
        }
    }
}
