//! Errors that point into the source.

use std::fmt;

use annotate_snippets::{Level, Renderer, Snippet};

/// The characters of a long line that an excerpt shows on each side of the fault.
const CONTEXT: usize = 50;

/// A fault at a byte offset of the decoded text.
#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub at: usize,
    pub cause: String,
}

pub(super) type Reading<T> = Result<T, Fault>;

pub(super) fn fault<T>(at: usize, cause: impl Into<String>) -> Reading<T> {
    Err(Fault { at, cause: cause.into() })
}

/// Refuses a kind of problem by its name.
pub(super) fn unsupported<T>(at: usize, kind: &str) -> Reading<T> {
    fault(at, format!("{kind} are not supported"))
}

/// A piece of the input for a message: in backquotes, and cut short if it is long.
pub(super) fn quote(text: &str) -> String {
    let shown: String = text.chars().take(60).map(printable).collect();
    format!("`{shown}{}`", if text.chars().nth(60).is_some() { "..." } else { "" })
}

/// `1 argument`, `2 arguments`.
pub(super) fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}

fn printable(c: char) -> char {
    match c {
        '\t' | '\n' => ' ',
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

/// The line and column of a byte offset, both counted from 1.
pub(super) fn place(text: &str, at: usize) -> (usize, usize) {
    let before = &text[..boundary(text, at)];
    let start = before.rfind('\n').map_or(0, |i| i + 1);
    (before.bytes().filter(|&b| b == b'\n').count() + 1, before[start..].chars().count() + 1)
}

fn boundary(text: &str, at: usize) -> usize {
    (0..=at.min(text.len())).rev().find(|&i| text.is_char_boundary(i)).unwrap_or(0)
}

/// Why an input is not a problem that can be read, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    file: String,
    line: usize,
    column: usize,
    cause: String,
    excerpt: String,
}

impl ReadError {
    /// An error about the file as a whole.
    pub(super) fn whole(file: &str, cause: impl Into<String>) -> ReadError {
        ReadError { file: file.into(), line: 0, column: 0, cause: cause.into(), excerpt: String::new() }
    }

    pub(super) fn at(file: &str, text: &str, fault: Fault) -> ReadError {
        let at = boundary(text, fault.at.min(text.trim_end().len()));
        let (line, column) = place(text, at);
        let before: Vec<char> = text[..at].chars().rev().take_while(|&c| c != '\n').take(CONTEXT).collect();
        let mut shown = String::from(if column > CONTEXT + 1 { "..." } else { "" });
        shown.extend(before.into_iter().rev().map(printable));
        let start = shown.len();
        shown.extend(text[at..].chars().take_while(|&c| c != '\n').take(CONTEXT).map(printable));
        shown.push(' ');
        let end = start + shown[start..].chars().next().map_or(0, char::len_utf8);
        let snippet = Snippet::source(&shown).line_start(line).annotation(Level::Error.span(start..end));
        let rendered = Renderer::plain().render(Level::Error.title("").snippet(snippet)).to_string();
        let excerpt = rendered.lines().skip(1).map(|row| format!("\n{}", row.trim_end())).collect();
        ReadError { file: file.into(), line, column, cause: fault.cause, excerpt }
    }

    /// The error with a remark below its excerpt.
    pub(crate) fn with_note(self, note: &str) -> ReadError {
        ReadError { excerpt: format!("{}\nnote: {note}", self.excerpt), ..self }
    }

    pub(crate) fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1, or 0 if the error is about the whole file.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, counted from 1, or 0 if the error is about the whole file.
    pub fn column(&self) -> usize {
        self.column
    }

    /// What is wrong, without the place.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => write!(out, "{}: {}{}", self.file, self.cause, self.excerpt),
            line => write!(out, "{}:{line}:{}: {}{}", self.file, self.column, self.cause, self.excerpt),
        }
    }
}

impl std::error::Error for ReadError {}
