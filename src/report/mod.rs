//! Answers as people read them: text, JSON, HTML, DOT and LaTeX, all from one model of the proof.

mod compose;
pub mod diagnosis;
mod dot;
pub mod html;
mod latex;
mod model;
mod text;

use std::path::Path;

use clap::ValueEnum;

use crate::cpf::{self, Version};
use crate::kernel::{Certificate, Refusal};
use crate::rewrite::Problem;
use crate::search::Outcome;
use crate::term::with_deep_stack;
pub use compose::{printable, witness_of_loop};
use model::Report;

/// The form of a report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// The verdict on the first line, then a readable proof.
    #[default]
    Text,
    /// The verdict, statistics and the whole proof, for scripts.
    Json,
    /// One page that works offline, with trees that fold and loops to step through.
    Html,
    /// The trees, call graphs and loops, for Graphviz.
    Dot,
    /// A whole document for pdflatex, with trees in the paper's notation.
    Latex,
    /// Version 3 of the Certification Problem Format, or just MAYBE.
    Cpf,
    /// Version 2 of that format, which CeTA 2.42 reads.
    Cpf2,
}

impl Format {
    pub(crate) fn cpf_version(self) -> Option<Version> {
        match self {
            Format::Cpf => Some(Version::Three),
            Format::Cpf2 => Some(Version::Two),
            _ => None,
        }
    }
}

/// What the formats for a certifier say when there is no proof for it.
pub const NO_PROOF: &str = "MAYBE\n";

/// Where a problem was read, for titles and for the commands that a report suggests.
#[derive(Clone, Copy, Default)]
pub struct Input<'a> {
    pub file: Option<&'a str>,
    /// The module of a Maude file, if one was chosen.
    pub module: Option<&'a str>,
}

/// The report on `outcome`, which [`prove`](crate::prove) gave for `problem`.
///
/// In CPF it is `MAYBE` unless the proof can be exported, which [`Options::certifiable`] sees to.
///
/// [`Options::certifiable`]: crate::Options::certifiable
pub fn render(problem: &Problem, outcome: &Outcome, format: Format) -> String {
    with_deep_stack(|| Input::default().render(problem, outcome, format))
}

/// The report on a saved certificate, without a search.
///
/// # Errors
///
/// If the certificate does not prove its claim about `problem`, or if CPF is asked for and cannot express it.
pub fn render_certificate(
    problem: &Problem,
    certificate: &Certificate,
    format: Format,
) -> Result<String, Refusal> {
    with_deep_stack(|| Input::default().render_certificate(problem, certificate, format))
}

impl<'a> Input<'a> {
    /// The input at `path`, where `-` is standard input.
    pub fn new(path: &'a Path, module: Option<&'a str>) -> Input<'a> {
        Input { file: path.to_str().filter(|file| *file != "-"), module }
    }

    /// [`render`], on the caller's stack, which must be deep.
    pub fn render(self, problem: &Problem, outcome: &Outcome, format: Format) -> String {
        let Some(version) = format.cpf_version() else {
            return print(&self.request(problem, format).outcome(outcome), format);
        };
        let exported = outcome.certificate().map(|certificate| cpf::export(problem, certificate, version));
        let complain = |gap: &_| tracing::warn!("the proof cannot be exported: {gap}");
        exported.and_then(|document| document.inspect_err(complain).ok()).unwrap_or_else(|| NO_PROOF.into())
    }

    /// [`render_certificate`], on the caller's stack, which must be deep.
    pub fn render_certificate(
        self,
        problem: &Problem,
        certificate: &Certificate,
        format: Format,
    ) -> Result<String, Refusal> {
        let Some(version) = format.cpf_version() else {
            return Ok(print(&self.request(problem, format).certificate(certificate)?, format));
        };
        certificate.replay(problem, Some(certificate.strategy()), certificate.terms())?;
        cpf::export(problem, certificate, version).map_err(|gap| Refusal::Inexpressible(gap.to_string()))
    }

    /// The JSON that the proof view of a page shows. Needs the deep stack.
    pub fn view(self, problem: &Problem, outcome: &Outcome) -> String {
        json(&self.request(problem, Format::Html).outcome(outcome))
    }

    fn request(self, problem: &'a Problem, format: Format) -> compose::Request<'a> {
        compose::Request { problem, input: self, graphs: matches!(format, Format::Html | Format::Dot) }
    }
}

fn print(report: &Report, format: Format) -> String {
    match format {
        Format::Text => text::Text(report).to_string(),
        Format::Json => json(report) + "\n",
        Format::Html => html::report_page(report),
        Format::Dot => dot::Dot(report).to_string(),
        Format::Latex => latex::Latex(report).to_string(),
        Format::Cpf | Format::Cpf2 => unreachable!("CPF is made from the certificate"),
    }
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("a report has no map with compound keys")
}

/// Breaks `text` at spaces into lines of about `width` characters. A longer word stays whole.
pub fn wrap(mut text: &str, width: usize) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let space = text.char_indices().nth(width).and_then(|(limit, _)| {
            text[..limit].rfind(' ').or_else(|| text[limit..].find(' ').map(|space| limit + space))
        });
        let (line, rest) = space.map_or((text, ""), |space| (&text[..space], &text[space + 1..]));
        (!std::mem::replace(&mut text, rest).is_empty()).then_some(line)
    })
}

/// At most `limit` characters of `text`, and an ellipsis if there were more.
fn shorten(text: &str, limit: usize) -> std::borrow::Cow<'_, str> {
    text.char_indices().nth(limit).map_or(text.into(), |(end, _)| format!("{}…", &text[..end]).into())
}
