//! The table by family that ends a run.

use std::collections::BTreeMap;
use std::fmt;

use super::expected::Expected;
use super::problems::{family_of, suite_of};
use super::record::{Answer, Record};
use super::table::{Table, printable};

/// Counts over some results.
#[derive(Default)]
pub struct Tally {
    yes: usize,
    no: usize,
    maybe: usize,
    errors: usize,
    seconds: f64,
    /// Problems with a known YES or NO.
    known: usize,
    /// Answers to problems that are listed as open.
    new: usize,
    wrong: usize,
}

impl Tally {
    pub fn add(&mut self, record: &Record, expected: Option<&Expected>) {
        *match record.verdict {
            Answer::Yes => &mut self.yes,
            Answer::No => &mut self.no,
            Answer::Maybe => &mut self.maybe,
            Answer::Error => &mut self.errors,
        } += 1;
        self.seconds += record.seconds;
        if let Some(expected) = expected {
            let known = expected.verdict(record);
            self.known += usize::from(known.is_some_and(Answer::is_decided));
            self.new += usize::from(known == Some(Answer::Maybe) && record.verdict.is_decided());
            self.wrong += usize::from(expected.refutes(record).is_some());
        }
    }

    fn row(&self, label: &str, with_expected: bool) -> Vec<String> {
        let answers = [self.yes, self.no, self.maybe, self.errors];
        let mut row = vec![label.to_string(), answers.iter().sum::<usize>().to_string()];
        row.extend(answers.map(|count| count.to_string()));
        if with_expected {
            row.extend([self.known, self.new, self.wrong].map(|count| count.to_string()));
        }
        row.push(format!("{:.2}", self.seconds));
        row
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} YES, {} NO, {} MAYBE, {} ERROR", self.yes, self.no, self.maybe, self.errors)?;
        if self.wrong > 0 { write!(out, ", {} WRONG", self.wrong) } else { Ok(()) }
    }
}

/// One line about a wrong verdict or an error.
pub fn trouble(record: &Record, expected: Option<&Expected>) -> Option<String> {
    let Record { problem, verdict, .. } = record;
    if let Some(known) = expected.and_then(|expected| expected.refutes(record)) {
        return Some(format!("WRONG {problem}: {verdict}, expected {known}"));
    }
    let reason = record.reason.as_deref().unwrap_or_default();
    // A panic's first line ends with a colon, and its message follows.
    let length = if reason.lines().next().is_some_and(|line| line.ends_with(':')) { 2 } else { 1 };
    let reason = reason.lines().take(length).collect::<Vec<_>>().join(" ");
    (*verdict == Answer::Error).then(|| format!("ERROR {problem}: {}", reason.trim_start_matches("error: ")))
}

/// What went wrong, then the table by family, by suite where there are several, and in total.
pub fn summarise(records: &[Record], expected: Option<&Expected>) -> String {
    let mut families = BTreeMap::<&str, Tally>::new();
    let mut suites = BTreeMap::<&str, Tally>::new();
    let mut total = Tally::default();
    for record in records {
        families.entry(family_of(&record.problem)).or_default().add(record, expected);
        if let Some((suite, _)) = suite_of(&record.problem) {
            suites.entry(suite).or_default().add(record, expected);
        }
        total.add(record, expected);
    }
    if suites.len() == 1 {
        suites.clear();
    }
    let judged = if expected.is_some() { &["known", "new", "wrong"][..] } else { &[] };
    let mut table =
        Table::new([&["family", "problems", "YES", "NO", "MAYBE", "ERROR"], judged, &["seconds"]].concat());
    for (label, tally) in families.iter().chain(&suites).chain([(&"total", &total)]) {
        table.push(tally.row(label, expected.is_some()));
    }

    let mut lines: Vec<String> = records.iter().filter_map(|record| trouble(record, expected)).collect();
    let unlisted =
        expected.map_or(0, |known| records.iter().filter(|it| known.verdict(it).is_none()).count());
    if unlisted > 0 {
        lines.push(format!("The table of expected verdicts lacks {unlisted} of {} problems.", records.len()));
    }
    let remarks: String = lines.iter().map(|line| printable(line) + "\n").collect();
    format!("{remarks}{}{}", if remarks.is_empty() { "" } else { "\n" }, table.to_text())
}
