//! Findings as compiler diagnostics.

use std::collections::HashMap;
use std::path::Path;

use annotate_snippets::{Level, Renderer, Snippet};

use super::finding::Finding;
use crate::format;
use crate::kernel::Verdict;
use crate::report::{printable, wrap};

/// An excerpt is cut after this many characters, and a hint is wrapped at about as many.
const WIDTH: usize = 100;

pub struct Printer {
    renderer: Renderer,
    /// The lines of each file that has been quoted.
    sources: HashMap<String, Vec<String>>,
}

impl Printer {
    pub fn new(has_colour: bool) -> Printer {
        let renderer = if has_colour { Renderer::styled() } else { Renderer::plain() };
        // Lines are cut here, so the renderer need not.
        Printer { renderer: renderer.term_width(100 * WIDTH), sources: HashMap::new() }
    }

    /// Those that are not YES: first the root causes, and then one line for each of their callers.
    pub fn diagnostics(&mut self, findings: &[Finding]) -> String {
        let mut shown: Vec<&Finding> = findings.iter().filter(|it| it.verdict != Verdict::Yes).collect();
        shown.sort_by_key(|it| (it.depends_on.is_some(), it.verdict != Verdict::No, &it.file, it.line));
        let mut text: String = shown.iter().map(|finding| self.diagnostic(finding)).collect();
        text.extend(shown.last().filter(|it| it.depends_on.is_some()).map(|_| '\n'));
        text
    }

    fn diagnostic(&mut self, finding: &Finding) -> String {
        let (level, word) = if finding.verdict == Verdict::No {
            (Level::Error, "error")
        } else {
            (Level::Warning, "warning")
        };
        let title = printable(finding.message.clone());
        if finding.depends_on.is_some() {
            return format!("{word}: {}:{}: {title}\n", printable(finding.file.clone()), finding.line);
        }
        // A line is quoted once, and what else there is to say about it goes to the notes.
        let mut places: Vec<(&str, usize, &str)> = Vec::new();
        let mut trace: Vec<String> = Vec::new();
        for label in &finding.labels {
            if places.iter().any(|&(file, line, _)| file == label.file && line == label.line) {
                trace.push(printable(label.text.clone()));
            } else {
                places.push((&label.file, label.line, &label.text));
            }
        }
        if places.is_empty() {
            places.push((&finding.file, finding.line, ""));
        }
        let excerpt = |(file, line, label): (&str, usize, &str)| {
            let label = if finding.message.ends_with(label) { "" } else { label };
            (printable(file.into()), line, self.line(file, line), printable(label.into()))
        };
        let excerpts: Vec<_> = places.into_iter().map(excerpt).collect();
        let snippets = excerpts.iter().enumerate().map(|(i, (file, line, source, label))| {
            let span = source.len() - source.trim_start().len()..source.len();
            let mark = if i == 0 { level } else { Level::Info }.span(span);
            let mark = if label.is_empty() { mark } else { mark.label(label) };
            Snippet::source(source).origin(file).line_start(*line).annotation(mark)
        });
        let context = match finding.command() {
            Some(command) => format!("to see it, give Maude: {command}"),
            None => format!("in module {}", finding.module),
        };
        trace.extend(finding.trace.iter().cloned().map(printable));
        let notes = [trace.join("\n"), printable(context)].map(|note| (Level::Note, note));
        let hint = |hint: &String| {
            (Level::Help, wrap(&printable(hint.clone()), WIDTH).collect::<Vec<_>>().join("\n"))
        };
        let footers: Vec<(Level, String)> = notes.into_iter().chain(finding.hints.iter().map(hint)).collect();
        let footers =
            footers.iter().filter(|(_, text)| !text.is_empty()).map(|(level, text)| level.title(text));
        format!("{}\n\n", self.renderer.render(level.title(&title).snippets(snippets).footers(footers)))
    }

    /// A line as it is shown. It is never empty, since it is underlined.
    fn line(&mut self, file: &str, line: usize) -> String {
        let read = || {
            // A pipe cannot be read again.
            let bytes = Some(Path::new(file))
                .filter(|path| path.is_file())
                .and_then(|path| format::read_bytes(path).ok());
            format::lines(&bytes.unwrap_or_default())
        };
        let whole = self.sources.entry(file.into()).or_insert_with(read).get(line.wrapping_sub(1));
        let whole = whole.map(|it| it.trim_end()).filter(|it| !it.is_empty()).unwrap_or("...");
        let mut shown: String =
            whole.chars().take(WIDTH).map(|c| if c.is_control() { ' ' } else { c }).collect();
        shown.extend(whole.chars().nth(WIDTH).map(|_| " ..."));
        shown
    }
}
