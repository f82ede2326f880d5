//! Results of another tool, and a run set beside them.

use std::collections::BTreeMap;
use std::path::Path;

use super::error::Error;
use super::problems::suite_of;
use super::record::{Answer, Record};
use super::table::{Table, printable};
use super::tsv::{ByProblem, Tsv};

/// The time within which an answer counts as quick.
const QUICK_SECONDS: f64 = 1.0;

/// The verdicts and wall seconds of one tool.
pub struct Baseline {
    pub(super) tool: String,
    results: ByProblem<(Answer, f64)>,
}

impl Baseline {
    /// One baseline for each tool of a table with the columns `problem`, `verdict`, `seconds` and
    /// perhaps `tool`.
    pub fn read(path: &Path) -> Result<Vec<Baseline>, Error> {
        let table = Tsv::read(path)?;
        let (problem, verdict) = (table.problem_column()?, table.column("verdict")?);
        let (seconds, tool) = (table.column("seconds")?, table.column("tool").ok());
        let mut tools: BTreeMap<String, ByProblem<(Answer, f64)>> = BTreeMap::new();
        for row in table.rows() {
            let time = row.cell(seconds).parse().ok().filter(|time: &f64| time.is_finite() && *time >= 0.0);
            let time =
                time.ok_or_else(|| row.error(format!("`{}` is no number of seconds", row.cell(seconds))))?;
            let results = tools.entry(tool.map_or("baseline", |column| row.cell(column)).into()).or_default();
            *results.entry(row.cell(problem)) = (row.verdict(verdict)?, time);
        }
        Ok(tools.into_iter().map(|(tool, results)| Baseline { tool, results }).collect())
    }

    /// This tool's result for the problem of `ours`.
    pub(super) fn result(&self, ours: &Record) -> Option<Record> {
        let &(verdict, seconds) = self.results.find(&ours.problem, &ours.file)?;
        let strategy = ours.claim_of_table(verdict).strategy;
        Some(Record { problem: ours.problem.clone(), verdict, seconds, strategy, ..Record::default() })
    }

    /// A table by suite, over the problems that both have a result for.
    pub fn beside(&self, records: &[Record]) -> String {
        let tool = printable(&self.tool);
        let (mut suites, mut total) = (BTreeMap::<&str, Duel>::new(), Duel::default());
        let mut conflicts = String::new();
        for (ours, theirs) in records.iter().filter_map(|ours| Some((ours, self.result(ours)?))) {
            let suite = suite_of(&ours.problem).map_or("other", |(suite, _)| suite);
            suites.entry(suite).or_default().add(ours, &theirs);
            total.add(ours, &theirs);
            if ours.claim().contradicts(theirs.claim()) {
                let (problem, we, they) = (printable(&ours.problem), ours.verdict, theirs.verdict);
                conflicts += &format!("CONTRADICTION {problem}: rangifer says {we}, {tool} says {they}\n");
            }
        }
        if suites.is_empty() {
            return format!("{tool} has no result for any of these problems.\n");
        }
        let share = format!("of {tool}'s");
        let mut table =
            Table::new(["suite", "problems", "rangifer", &tool, "both", "speed-up", "within 1 s", &share]);
        for (suite, duel) in &suites {
            table.push(duel.row(suite));
        }
        if suites.len() > 1 {
            table.push(total.row("total"));
        }
        let legend =
            "Answers are YES and NO. The speed-up is the geometric mean over the problems that both answer.";
        format!("{}{legend}\n{conflicts}", table.to_text())
    }
}

#[derive(Default)]
struct Duel {
    problems: usize,
    ours: usize,
    theirs: usize,
    both: usize,
    quick: usize,
    log_speed_up: f64,
}

impl Duel {
    fn add(&mut self, ours: &Record, theirs: &Record) {
        let (we, they) = (ours.verdict.is_decided(), theirs.verdict.is_decided());
        self.problems += 1;
        self.ours += usize::from(we);
        self.theirs += usize::from(they);
        self.quick += usize::from(we && ours.seconds <= QUICK_SECONDS);
        if we && they {
            self.both += 1;
            // A table may round a time to 0.
            self.log_speed_up += (theirs.seconds.max(1e-3) / ours.seconds.max(1e-3)).ln();
        }
    }

    fn row(&self, suite: &str) -> Vec<String> {
        let speed_up =
            (self.both > 0).then(|| format!("{:.1}x", (self.log_speed_up / self.both as f64).exp()));
        let share =
            (self.theirs > 0).then(|| format!("{:.1}%", 100.0 * self.quick as f64 / self.theirs as f64));
        let mut row = vec![suite.to_string()];
        row.extend([self.problems, self.ours, self.theirs, self.both].map(|count| count.to_string()));
        row.extend([speed_up.unwrap_or_default(), self.quick.to_string(), share.unwrap_or_default()]);
        row
    }
}
