//! `rangifer prove`. A worker reads, searches and prints, while the main thread keeps the time.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use clap::Args;
use rangifer_encodings::Statistics;
use serde::Serialize;

use super::exit::{self, Failure, Status};
use super::input::read_with_maude;
use super::options::SearchFlags;
use super::output::{self, Destination};
use super::pages;
use crate::format::PATIENCE;
use crate::format::flat::Settings;
use crate::kernel::Verdict;
use crate::program::Terms;
use crate::report::{Format, Input, NO_PROOF};
use crate::rewrite::Strategy;
use crate::search::options::Options;
use crate::search::{self, Cancel, Outcome};
use crate::suite::create_folder;
use crate::term::STACK_BYTES;

/// How long after the time limit a search may still be returning and its report be rendered.
const GRACE: Duration = Duration::from_millis(170);

/// The report on a large system needs more than that, so its search ends earlier: by this much for
/// each rule, and by a twentieth of the limit at most.
const RENDERING_PER_RULE: Duration = Duration::from_micros(300);

#[derive(Args)]
#[command(after_help = "\
Examples:
  rangifer prove examples/toyama.trs
  rangifer prove problem.ari --strategy outermost --timeout 10 --certificate proof.json
  rangifer prove examples/plus.trs --method induction --ordering lpo,poly
  rangifer prove examples/stream.maude --terms data
  rangifer prove examples/ite.trs --format html > proof.html
  rangifer prove examples/toyama.trs --format cpf2 > proof.xml")]
pub struct Arguments {
    /// The problem, in ARI, XTC, WST or Maude; - for standard input
    file: PathBuf,
    /// The form of the report. Text begins with a line YES, NO or MAYBE
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Write the certificate of a YES or NO to this file
    #[arg(long, value_name = "PATH")]
    certificate: Option<PathBuf>,
    /// The strategy of a file that names none, as most ARI files do not
    #[arg(long, value_name = "STRATEGY")]
    default_strategy: Option<Strategy>,
    #[command(flatten)]
    search: SearchFlags,
}

/// The answer as far as the worker has got.
struct Answer {
    brief: Brief,
    certificate: Option<String>,
}

/// What either thread needs to end the run.
struct Desk {
    answer: Mutex<Answer>,
    destination: Option<Destination>,
    format: Format,
    started: Instant,
}

impl Desk {
    fn answer(&self) -> MutexGuard<'_, Answer> {
        self.answer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Prints `report`, or else the brief answer. Only the first thread to come here returns.
    fn conclude(&self, report: Option<String>) -> Result<Status, Failure> {
        exit::take_last_word();
        let Answer { brief, certificate } = &mut *self.answer();
        match (&self.destination, certificate) {
            (Some(destination), Some(certificate)) => destination.write(certificate)?,
            (Some(_), None) => output::note("warning: a MAYBE has no certificate, so none is written"),
            (None, _) => {}
        }
        brief.seconds = self.started.elapsed().as_secs_f64();
        output::print(report.unwrap_or_else(|| brief.render(self.format)))?;
        Ok(Status::Success)
    }
}

pub fn run(arguments: Arguments, started: Instant) -> Result<Status, Failure> {
    arguments.search.start.validate()?;
    let (mut options, format) = (arguments.search.options(), arguments.format);
    options.certifiable |= format.cpf_version().is_some();
    options.has_deep_stack = true;
    let destination = arguments.certificate.as_deref().map(|path| Destination::new(path, [&arguments.file]));
    let destination = destination.transpose()?;
    options.dump_smt.iter().try_for_each(|folder| create_folder(folder))?;
    let deadline = started + options.timeout;
    let answer = Mutex::new(Answer { brief: Brief::out_of_time(&options), certificate: None });
    let desk = Arc::new(Desk { answer, destination, format, started });

    let shared = desk.clone();
    let worker = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || exit::finish(work(&arguments, options, deadline, &shared)));
    worker.map_err(|error| Failure::Internal(format!("the system refuses a new thread: {error}")))?;
    let sleep_until = |end: Instant| std::thread::sleep(end.saturating_duration_since(Instant::now()));
    sleep_until(started + pages::WITHHELD);
    pages::allow_huge_pages();
    exit::leave_on_signal();
    sleep_until(deadline + GRACE);
    desk.conclude(None)
}

fn work(
    arguments: &Arguments,
    mut options: Options,
    deadline: Instant,
    desk: &Desk,
) -> Result<Status, Failure> {
    let maude = Settings {
        // Either the error comes before the main thread answers MAYBE, or long after.
        deadline: if options.timeout < PATIENCE { deadline + PATIENCE } else { deadline - PATIENCE / 10 },
        memory_limit: options.memory_limit,
        ..arguments.search.maude.settings()?
    };
    let problem = read_with_maude(&arguments.file, arguments.search.module.as_deref(), maude)?;
    if problem.strategy().is_none() {
        options.strategy = options.strategy.or(arguments.default_strategy);
    }
    let reason = Some("the time limit expired during the search".into());
    desk.answer().brief =
        Brief { strategy: problem.strategy_or(options.strategy), reason, ..Brief::out_of_time(&options) };

    let rules = problem.program.as_ref().map_or(problem.rules.len(), |program| program.statements.len());
    let reserve = RENDERING_PER_RULE.mul_f64(rules as f64).min(options.timeout / 20);
    options.timeout = deadline.saturating_duration_since(Instant::now() + reserve);
    let outcome = search::prove(&problem, &options, &Cancel::default())?;
    let certificate = outcome.certificate().filter(|_| arguments.certificate.is_some());
    let answer = Answer { brief: Brief::of(&outcome), certificate: certificate.map(|it| it.to_json()) };
    *desk.answer() = answer;

    let input = Input::new(&arguments.file, arguments.search.module.as_deref());
    // Freeing the outcome would only hold up the end of the process.
    exit::finish(desk.conclude(Some(input.render(&problem, &outcome, arguments.format))))
}

/// What is printed when the time runs out before a report is ready.
#[derive(Serialize)]
struct Brief {
    verdict: Verdict,
    strategy: Strategy,
    ground: bool,
    terms: Terms,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<String>,
    seconds: f64,
    route: String,
    reason: Option<String>,
    stats: Statistics,
}

impl Brief {
    fn out_of_time(options: &Options) -> Brief {
        Brief {
            verdict: Verdict::Maybe,
            strategy: options.strategy.unwrap_or(Strategy::Full),
            ground: options.start_terms() == Terms::Ground,
            terms: options.start_terms(),
            witness: None,
            seconds: 0.0,
            route: String::new(),
            reason: Some(UNREAD.into()),
            stats: Statistics::default(),
        }
    }

    fn of(outcome: &Outcome) -> Brief {
        Brief {
            verdict: outcome.verdict(),
            strategy: outcome.strategy(),
            ground: outcome.terms == Terms::Ground,
            terms: outcome.terms,
            witness: outcome.survey.as_ref().and_then(|it| Some(it.findings.divergences().first()?.spell())),
            seconds: outcome.seconds(),
            route: outcome.route.clone(),
            reason: outcome.reason.clone(),
            stats: outcome.stats,
        }
    }

    /// The reason may quote the user's names, so the formats that would have to escape it leave it out.
    fn render(&self, format: Format) -> String {
        let Brief { verdict, strategy, .. } = self;
        let terms = self.terms.noun();
        let about = format!("The question is about {strategy} rewriting of {terms}.");
        let why = match (verdict, self.reason.as_deref()) {
            (_, Some(UNREAD)) => "The time limit expired while the problem was being read.".into(),
            (Verdict::Maybe, Some(reason)) if format == Format::Text => {
                format!("{about} It is still open: {reason}. No time was left to list the open goals.")
            }
            (Verdict::Maybe, _) => format!("{about} The time limit expired, and it is still open."),
            _ => format!(
                "{about} The proof was checked, but the time limit expired before it was written out."
            ),
        };
        match format {
            Format::Text => format!("{verdict}\n{why}\n"),
            Format::Cpf | Format::Cpf2 => NO_PROOF.into(),
            Format::Json => serde_json::to_string_pretty(self).expect("all keys are strings") + "\n",
            Format::Html => format!(
                "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><title>{verdict}</title></head>\n\
                 <body><h1>{verdict}</h1><p>{why}</p></body></html>\n"
            ),
            Format::Dot => {
                format!("digraph proof {{\n  verdict [shape=box, label=\"{verdict}\\n{why}\"];\n}}\n")
            }
            Format::Latex => format!(
                "\\documentclass{{article}}\n\\begin{{document}}\n\\section*{{{verdict}}}\n{why}\n\\end{{document}}\n"
            ),
        }
    }
}

const UNREAD: &str = "the time limit expired while the problem was being read";
