//! Maude's output, split into the answers and the warnings of a script's sections.

use rustc_hash::FxHashMap;

use super::script::{MARK, Script, Section};
use super::source::Outline;
use crate::format::error::Fault;

/// What a warning means for the modules that it is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Maude dropped or changed something, or the warning is unknown.
    Fatal,
    /// Some term may lack a least sort.
    Irregular,
    Harmless,
}

const IRREGULAR: [&str; 8] = [
    "sort declarations for ",
    "membership axioms are not guaranteed to work correctly",
    "identity element ",
    "associative operator ",
    " has error sort",
    "-identity collapse from ",
    " can cause collapse from sort ",
    " are non-associative on ",
];

/// After these the module is what its text says, as far as `red` goes.
const HARMLESS: [&str; 25] = [
    "multiple distinct parses for ",
    "missing space between ",
    "missing period",
    "missing -> in ",
    "superfluous [] notation",
    "skipped empty sort declaration",
    "stray < at the end of subsort declaration",
    "redeclaration of ",
    "duplicate attributes",
    "tab character in string literal",
    "ctor declarations for ",
    "constructor declarations for ",
    "prec attribute without mixfix syntax",
    "gather attribute without mixfix syntax",
    "bad format length",
    "Recovering by ignoring format attribute",
    "Recovering by treating mode as including",
    "will cause pretty printing problems",
    "but a different range kind",
    "which has a different range kind",
    "subsort overloads an operator of the same name from a parameter",
    "may cause it to match more than you expect",
    "is used before it is bound in rule",
    "is used before it is bound in strategy definition",
    "print attribute variable unbound",
];

#[derive(Clone, Debug)]
pub struct Warning {
    pub section: Section,
    /// The unit and the offset of the line that it names.
    pub origin: Option<(usize, usize)>,
    pub text: String,
    pub effect: Effect,
}

impl Warning {
    /// The unit that it is about.
    pub fn unit(&self) -> Option<usize> {
        match self.section {
            Section::Definition(unit) | Section::Module(unit) | Section::TheorySorts(unit) => Some(unit),
            Section::Setup | Section::End => None,
        }
    }

    /// The file and the place to show, in the user's files if possible. `module` is being read.
    pub fn fault(&self, outline: &Outline, module: usize) -> (usize, Fault) {
        let header = |unit: usize| (unit, outline.units[unit].at);
        let is_users = |&(unit, _): &(usize, usize)| outline.units[unit].context.file_name.is_some();
        let (unit, at) =
            self.origin.into_iter().chain(self.unit().map(header)).find(is_users).unwrap_or(header(module));
        (outline.units[unit].context.file, Fault { at, cause: format!("Maude: {}", self.text) })
    }
}

#[derive(Default)]
pub struct Transcript<'o> {
    /// The term that each finished section printed.
    pub results: FxHashMap<Section, &'o str>,
    pub warnings: Vec<Warning>,
    /// The section in which the output stops.
    pub last: Option<Section>,
}

impl<'o> Transcript<'o> {
    pub fn new(output: &'o str, script: &Script, outline: &Outline) -> Transcript<'o> {
        let mut transcript = Transcript::default();
        let mut result = None;
        for line in output.lines() {
            let skipped =
                line.split_once(": skipped unexpected token: ").filter(|_| line.starts_with("Warning: "));
            let mark = skipped
                .and_then(|(_, word)| script.sections.get(word.strip_prefix(MARK)?.parse::<usize>().ok()?));
            if let Some(&next) = mark {
                transcript.results.extend(transcript.last.replace(next).zip(result.take()));
            } else if let Some(warning) = line.strip_prefix("Warning: ") {
                let section = transcript.last.unwrap_or(Section::Setup);
                transcript.warnings.push(read_warning(warning, section, script, outline));
            } else if let Some((_, term)) =
                line.strip_prefix("result ").and_then(|rest| rest.split_once(": "))
            {
                result = Some(term);
            }
        }
        transcript
    }
}

fn read_warning(mut rest: &str, section: Section, script: &Script, outline: &Outline) -> Warning {
    let (mut text, mut origin) = (String::new(), None);
    while let Some((before, after)) = rest.split_once("<standard input>, line ") {
        let digits = after.bytes().take_while(u8::is_ascii_digit).count();
        let line = after[..digits].parse::<usize>().ok().and_then(|line| line.checked_sub(1));
        let named = line.and_then(|line| *script.origins.get(line)?);
        rest = &after[digits..];
        rest = rest.strip_prefix(" (").and_then(|rest| rest.split_once(')')).map_or(rest, |(_, rest)| rest);
        text.push_str(before);
        match named {
            _ if text.is_empty() => (origin, rest) = (named, rest.trim_start_matches([':', ' '])),
            Some((unit, at)) => text.push_str(&outline.locate(outline.units[unit].context.file, at)),
            None => text.push_str("an earlier line"),
        }
    }
    text.push_str(rest);
    // These two quote a token, which may be any string.
    let quotes = text.starts_with("bad token") || text.starts_with("didn't expect token");
    let effect = match () {
        () if quotes || text.contains("on top of its own identity") => Effect::Fatal,
        () if HARMLESS.iter().any(|known| text.contains(known)) => Effect::Harmless,
        () if IRREGULAR.iter().any(|known| text.contains(known)) => Effect::Irregular,
        () => Effect::Fatal,
    };
    let text = text.strip_suffix(['.', ':']).unwrap_or(&text);
    let text = text.chars().take(300).map(|c| if c.is_control() { ' ' } else { c }).collect();
    Warning { section, origin, text, effect }
}
