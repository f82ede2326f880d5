//! The table by family that ends a run.

use std::collections::BTreeMap;
use std::fmt;

use super::certify::Judgement;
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
    certified: usize,
    rejected: usize,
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
        self.certified += record.certification.iter().filter(|it| it.result == Judgement::Certified).count();
        self.rejected += usize::from(record.is_rejected());
        if let Some(expected) = expected {
            let known = expected.verdict(record);
            self.known += usize::from(known.is_some_and(Answer::is_decided));
            self.new += usize::from(known == Some(Answer::Maybe) && record.verdict.is_decided());
            self.wrong += usize::from(expected.refutes(record).is_some());
        }
    }

    fn row(&self, label: &str, with_expected: bool, with_certifier: bool) -> Vec<String> {
        let answers = [self.yes, self.no, self.maybe, self.errors];
        let mut row = vec![label.to_string(), answers.iter().sum::<usize>().to_string()];
        row.extend(answers.map(|count| count.to_string()));
        if with_expected {
            row.extend([self.known, self.new, self.wrong].map(|count| count.to_string()));
        }
        if with_certifier {
            row.extend([self.certified, self.rejected].map(|count| count.to_string()));
        }
        row.push(format!("{:.2}", self.seconds));
        row
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} YES, {} NO, {} MAYBE, {} ERROR", self.yes, self.no, self.maybe, self.errors)?;
        let mut faults = [(self.wrong, "WRONG"), (self.rejected, "REJECTED")].into_iter();
        faults.try_for_each(|(count, word)| if count > 0 { write!(out, ", {count} {word}") } else { Ok(()) })
    }
}

/// One line about a wrong verdict, an answer that was not certified, or an error.
pub fn trouble(record: &Record, expected: Option<&Expected>) -> Option<String> {
    let Record { problem, verdict, .. } = record;
    if let Some(known) = expected.and_then(|expected| expected.refutes(record)) {
        return Some(format!("WRONG {problem}: {verdict}, expected {known}"));
    }
    if let Some(said) = record.certification.as_ref().filter(|it| it.result != Judgement::Certified) {
        let cause = said.message.as_deref().and_then(|message| message.lines().last());
        let cause = cause.map(|cause| format!(": {cause}")).unwrap_or_default();
        return Some(format!("{} {problem}: {verdict} is not certified{cause}", said.result));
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
    let with_certifier = records.iter().any(|record| record.configuration.certifier.is_some());
    let certified = if with_certifier { &["certified", "rejected"][..] } else { &[] };
    let answers = ["family", "problems", "YES", "NO", "MAYBE", "ERROR"];
    let mut table = Table::new([&answers, judged, certified, &["seconds"]].concat());
    for (label, tally) in families.iter().chain(&suites).chain([(&"total", &total)]) {
        table.push(tally.row(label, expected.is_some(), with_certifier));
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
