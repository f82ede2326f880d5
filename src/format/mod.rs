//! Reading and writing problems. The content decides the format, never the file's name.

mod ari;
mod decode;
mod detect;
mod draft;
mod error;
pub mod flat;
mod keywords;
mod maude;
mod programs;
mod scan;
#[cfg(test)]
mod tests;
mod write;
mod wst;
mod xtc;

use std::io::Read;
use std::path::Path;

use detect::{Format, detect};
use draft::{Draft, Undeclared};
pub use error::ReadError;
use error::{Fault, Reading, fault, place};
pub use maude::add_booleans;
use programs::without_maude;
pub use programs::{PATIENCE, Parsed, with_rules};
use scan::Scanner;
pub use write::{Syntax, write, write_warnings};

use crate::program::Place;
use crate::rewrite::Problem;
use crate::term::Term;

/// The largest input, in bytes.
pub const MAX_BYTES: usize = 256 << 20;

/// The most arguments of a symbol.
const MAX_ARITY: usize = 10_000;

/// The most variables in a rule.
const MAX_VARIABLES: usize = 1_000_000;

/// The most warnings that are shown for a file.
const MAX_WARNINGS: usize = 20;

#[derive(Clone, Default)]
pub struct ReadOptions {
    /// The Maude module to read, instead of the last one.
    pub module: Option<String>,
    /// How to run the real Maude. Without it, only the built-in reader is used.
    pub maude: Option<flat::Settings>,
}

impl ReadOptions {
    fn with_maude() -> ReadOptions {
        ReadOptions { module: None, maude: Some(flat::Settings::default()) }
    }
}

/// Reads a problem in any format and encoding. Messages call the input `name`.
pub fn read(bytes: &[u8], name: &str, options: &ReadOptions) -> Result<Parsed, ReadError> {
    read_from(bytes, name, None, options)
}

/// [`read`], where a Maude file loads others relative to `path`.
fn read_from(
    bytes: &[u8],
    name: &str,
    path: Option<&Path>,
    options: &ReadOptions,
) -> Result<Parsed, ReadError> {
    if bytes.len() > MAX_BYTES {
        return Err(too_large(name));
    }
    let decoded = decode::decode(bytes);
    let is_maude = |_: &&flat::Settings| matches!(detect(&decoded.text), Ok((Format::Maude, _)));
    let settings = options.maude.as_ref().filter(is_maude);
    let plain = read_decoded(decoded, name, options);
    match settings {
        Some(settings) => programs::read(bytes, name, path, options.module.as_deref(), settings, plain),
        None => plain,
    }
}

fn read_decoded(
    decoded: decode::Decoded<'_>,
    name: &str,
    options: &ReadOptions,
) -> Result<Parsed, ReadError> {
    let decode::Decoded { text, returns, warning, error } = decoded;
    let result = error.map_or_else(|| read_text(&text, &returns, options), Err);
    let (problem, found) = result.map_err(|fault| ReadError::at(name, &text, fault))?;
    let unshown = found.len().saturating_sub(MAX_WARNINGS);
    let show = |Fault { at, cause }| {
        let (line, column) = place(&text, at);
        format!("{name}:{line}:{column}: {cause}")
    };
    let mut warnings: Vec<String> =
        warning.into_iter().chain(found.into_iter().take(MAX_WARNINGS)).map(show).collect();
    if unshown > 0 {
        warnings.push(format!("{name}: {unshown} more warnings"));
    }
    Ok(Parsed { problem, warnings })
}

/// Reads a file, or standard input if the path is `-`.
pub fn read_path(path: &Path, options: &ReadOptions) -> Result<Parsed, ReadError> {
    read_from(&read_bytes(path)?, &name_of(path), Some(path).filter(|path| *path != Path::new("-")), options)
}

fn name_of(path: &Path) -> std::borrow::Cow<'_, str> {
    if path == Path::new("-") { "<stdin>".into() } else { path.to_string_lossy() }
}

/// The content of a file or of standard input, within the limit on size.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, ReadError> {
    let (standard_input, name) = (path == Path::new("-"), name_of(path));
    let failed = |error: std::io::Error| ReadError::whole(&name, format!("cannot be read: {error}"));
    let (source, size): (Box<dyn Read>, u64) = if standard_input {
        (Box::new(std::io::stdin().lock()), 0)
    } else {
        let file = std::fs::File::open(path).map_err(failed)?;
        let size = file.metadata().map_err(failed)?.len();
        (Box::new(file), size)
    };
    if size > MAX_BYTES as u64 {
        return Err(too_large(&name));
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    source.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(failed)?;
    Ok(bytes)
}

pub fn is_maude(bytes: &[u8]) -> bool {
    matches!(detect(&decode::decode(bytes).text), Ok((Format::Maude, _)))
}

/// The lines of an input in any encoding, as messages count them.
pub fn lines(bytes: &[u8]) -> Vec<String> {
    decode::decode(bytes).text.lines().map(String::from).collect()
}

/// A module as the built-in reader sees it.
pub struct PlainModule {
    pub place: Place,
    pub parsed: Result<Parsed, ReadError>,
    /// For each rule, its line if the module's own text has it.
    pub lines: Vec<Option<usize>>,
}

/// The modules of a Maude file, where `settings` lead to no Maude.
pub fn plain_modules(
    bytes: &[u8],
    name: &str,
    settings: &flat::Settings,
) -> Result<Vec<PlainModule>, ReadError> {
    let decode::Decoded { text, returns, error, .. } = decode::decode(bytes);
    let found = error.map_or_else(|| maude::modules(&decode::restore_returns(&text, &returns)), Err);
    let found = found.map_err(|fault| programs::with_advice(ReadError::at(name, &text, fault), settings))?;
    let ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let line = |at: usize| ends.partition_point(|&end| end < at) + 1;
    let module = |(module, span): (String, std::ops::Range<usize>)| {
        let place = Place { file: name.into(), line: line(span.start), module: module.as_str().into() };
        let parsed = without_maude(
            read(bytes, name, &ReadOptions { module: Some(module), maude: None }),
            name,
            settings,
        );
        let equations = parsed.iter().flat_map(|it| &it.problem.sorts).flat_map(|sorts| &sorts.equations);
        let lines = equations.map(|equation| equation.at.filter(|at| span.contains(at)).map(line)).collect();
        PlainModule { place, parsed, lines }
    };
    Ok(found.into_iter().map(module).collect())
}

fn too_large(name: &str) -> ReadError {
    ReadError::whole(name, format!("the input is larger than the limit of {} MiB", MAX_BYTES >> 20))
}

fn read_text(text: &str, returns: &[usize], options: &ReadOptions) -> Reading<(Problem, Vec<Fault>)> {
    let (format, start) = detect(text)?;
    let reader = match format {
        Format::Ari => ari::read,
        Format::Xtc => xtc::read,
        Format::Wst => wst::read,
        Format::Brackets => wst::brackets::read,
        Format::Maude => {
            return maude::read(&decode::restore_returns(text, returns), options.module.as_deref());
        }
    };
    if options.module.is_some() {
        return fault(start, "`--module` picks a Maude module, but this is no Maude file");
    }
    reader(text)?.finish()
}

/// Reads a term over the symbols of `problem`, as `f(a, x)`, as `(f a x)`, or in the syntax of its
/// Maude module, with the names of its variables.
///
/// A name that is no symbol is a variable.
pub fn parse_term(problem: &Problem, text: &str) -> Result<(Term, Vec<String>), ReadError> {
    let term = match &problem.sorts {
        Some(sorts) => maude::term(problem, sorts, text),
        None => prefix_term(problem, text),
    };
    term.map_err(|fault| ReadError::at("<term>", text, fault))
}

fn prefix_term(problem: &Problem, text: &str) -> Reading<(Term, Vec<String>)> {
    let mut input = Scanner::new(text, false);
    let mut draft = Draft::new(text, Undeclared::Variable);
    if input.peek() == Some(b'(') {
        ari::term(&mut input, &mut draft)?;
    } else {
        wst::term(&mut input, &mut draft, |input| {
            let (first, mut start) = (input.peek(), *input);
            match input.word(|rest| rest[0] == b',') {
                "" => input.expected("a term"),
                word if first == Some(b'|') && problem.signature.find(word).is_none() => {
                    let at = start.at;
                    let name = start.barred()?;
                    *input = start;
                    Ok((name, at))
                }
                word => Ok((word, start.at)),
            }
        })?;
    }
    if input.peek().is_some() {
        return input.expected("the end of the term");
    }
    draft.finish_term(&problem.signature)
}

impl Problem {
    /// Reads an ARI, XTC, WST or Maude file. Of a Maude file it reads the last module, by running
    /// the `maude` on the `PATH`. If there is none, only a plain subset of Maude is read.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is malformed, or holds a kind of problem that is not supported.
    pub fn read(path: impl AsRef<Path>) -> Result<Problem, ReadError> {
        read_path(path.as_ref(), &ReadOptions::with_maude()).map(Parsed::logged)
    }

    /// Reads a problem from text, as [`Problem::read`] does from a file.
    ///
    /// ```
    /// use rangifer::{Problem, Strategy};
    ///
    /// let problem = Problem::parse("(VAR x) (STRATEGY INNERMOST) (RULES f(s(x)) -> f(x))")?;
    /// assert_eq!(problem.strategy(), Some(Strategy::Innermost));
    /// # Ok::<(), rangifer::ReadError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is malformed, or holds a kind of problem that is not supported.
    pub fn parse(text: &str) -> Result<Problem, ReadError> {
        read(text.as_bytes(), "<text>", &ReadOptions::with_maude()).map(Parsed::logged)
    }
}

impl Parsed {
    fn logged(self) -> Problem {
        self.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        self.problem
    }
}
