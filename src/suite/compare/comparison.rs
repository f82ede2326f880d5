//! The figures of a comparison, and the contradictions in it.

use std::collections::{BTreeMap, BTreeSet};

use super::entrant::Entrant;
use crate::suite::baseline::Baseline;
use crate::suite::error::Error;
use crate::suite::expected::Expected;
use crate::suite::record::{Answer, Record};
use crate::suite::table::{Table, printable};

pub struct Comparison {
    /// At least one. All have the same problems, in the same order.
    pub(super) entrants: Vec<Entrant>,
    /// Problems that some entrant has no result for.
    left_out: usize,
    pub(super) contradictions: Vec<String>,
}

impl Comparison {
    pub fn new(
        mut entrants: Vec<Entrant>,
        baselines: &[Baseline],
        expected: Option<&Expected>,
    ) -> Result<Comparison, Error> {
        let mut contradictions = Vec::new();
        for Entrant { name, records } in &entrants {
            contradictions.extend(records.iter().filter_map(|record| {
                let known = expected?.refutes(record)?;
                Some(format!("{}: {name} says {}, expected {known}", record.problem, record.verdict))
            }));
        }
        let tools: Vec<Entrant> = baselines.iter().map(|baseline| as_entrant(baseline, &entrants)).collect();
        entrants.extend(tools);

        let results = by_problem(&entrants);
        contradictions.extend(results.values().filter_map(|results| contradiction(results)));
        let is_common = |results: &Vec<_>| results.len() == entrants.len();
        let common: BTreeSet<String> =
            results.iter().filter(|(_, it)| is_common(it)).map(|(problem, _)| problem.to_string()).collect();
        let left_out = results.len() - common.len();
        if common.is_empty() {
            return Err(Error("the results have no problem in common".into()));
        }
        for entrant in &mut entrants {
            entrant.records.retain(|record| common.contains(&record.problem));
            entrant.records.sort_by(|a, b| a.problem.cmp(&b.problem));
        }
        Ok(Comparison { entrants, left_out, contradictions })
    }

    pub fn has_contradictions(&self) -> bool {
        !self.contradictions.is_empty()
    }

    pub fn to_text(&self) -> String {
        let flagged = self.contradictions.iter().map(|it| format!("CONTRADICTION {}\n", printable(it)));
        format!("{}{}\n{}", self.table().to_text(), self.scope(), flagged.collect::<String>())
    }

    pub fn to_csv(&self) -> String {
        self.table().to_csv()
    }

    /// For each problem, how many entrants solve it.
    pub(super) fn solvers(&self) -> Vec<usize> {
        let solvers = |problem: usize| {
            self.entrants.iter().filter(|entrant| entrant.records[problem].verdict.is_decided()).count()
        };
        (0..self.entrants[0].records.len()).map(solvers).collect()
    }

    /// What the figures are taken over.
    pub(super) fn scope(&self) -> String {
        let solvers = self.solvers();
        let by_all = solvers.iter().filter(|&&count| count == self.entrants.len()).count();
        let by_any = solvers.iter().filter(|&&count| count > 0).count();
        let mut text = format!(
            "Of {} problems, {by_any} are solved by some configuration and {by_all} by all (\"common\").",
            solvers.len()
        );
        if self.left_out > 0 {
            text += &format!(" Left out, because some configuration lacks a result: {}.", self.left_out);
        }
        text
    }

    pub(super) fn table(&self) -> Table {
        let mut table = Table::new([
            "configuration",
            "solved",
            "YES",
            "NO",
            "alone",
            "errors",
            "total s",
            "common s",
            "queries",
            "nodes/query",
            "Z3 s",
            "cache hit %",
        ]);
        let solvers = self.solvers();
        for entrant in &self.entrants {
            let solved_by = |count: usize| {
                let results = entrant.records.iter().zip(&solvers);
                results.filter(move |(it, solvers)| it.verdict.is_decided() && **solvers == count)
            };
            let (yes, no) = (entrant.count(Answer::Yes), entrant.count(Answer::No));
            let counts = [yes + no, yes, no, solved_by(1).count(), entrant.count(Answer::Error)];
            let queries = entrant.total(|stats| stats.smt_queries as f64);
            let hits = entrant.total(|stats| stats.cache_hits as f64);
            let asked = queries.zip(hits).map(|(queries, hits)| queries + hits);
            let ratio = |part: Option<f64>, whole: Option<f64>| Some(part? / whole.filter(|it| *it > 0.0)?);
            let figures = [
                (Some(entrant.records.iter().map(|it| it.seconds).sum()), 2),
                (Some(solved_by(self.entrants.len()).fold(0.0, |sum, (it, _)| sum + it.seconds)), 2),
                (queries, 0),
                (ratio(entrant.total(|stats| stats.formula_nodes as f64), queries), 0),
                (entrant.total(|stats| stats.smt_seconds), 2),
                (ratio(hits, asked).map(|rate| 100.0 * rate), 1),
            ];
            let mut row = vec![entrant.name.clone()];
            row.extend(counts.map(|count| count.to_string()));
            row.extend(figures.map(|(it, digits)| it.map(|it| format!("{it:.digits$}")).unwrap_or_default()));
            table.push(row);
        }
        table
    }
}

fn by_problem(entrants: &[Entrant]) -> BTreeMap<&str, Vec<(&str, &Record)>> {
    let mut results = BTreeMap::<_, Vec<_>>::new();
    for Entrant { name, records } in entrants {
        for record in records {
            results.entry(record.problem.as_str()).or_default().push((name.as_str(), record));
        }
    }
    results
}

/// A tool's results for the problems that the others ran.
fn as_entrant(baseline: &Baseline, others: &[Entrant]) -> Entrant {
    // A decided result knows which strategy the problem itself has.
    let result = |ours: Vec<(&str, &Record)>| {
        baseline.result(ours.iter().max_by_key(|(_, record)| record.verdict.is_decided())?.1)
    };
    Entrant {
        name: baseline.tool.clone(),
        records: by_problem(others).into_values().filter_map(result).collect(),
    }
}

/// Who says what, if the results for one problem cannot all be true.
fn contradiction(results: &[(&str, &Record)]) -> Option<String> {
    let is_opposed =
        |record: &Record| results.iter().any(|(_, other)| record.claim().contradicts(other.claim()));
    let opposed = results.iter().filter(|(_, record)| is_opposed(record));
    let voices: Vec<String> =
        opposed.map(|(name, record)| format!("{name} says {}", record.verdict)).collect();
    (!voices.is_empty()).then(|| format!("{}: {}", results[0].1.problem, voices.join(", ")))
}
