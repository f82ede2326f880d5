//! Which format a text is in.

use super::error::{Reading, fault};
use super::maude::opens_unit;
use super::scan::Scanner;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Ari,
    Xtc,
    Wst,
    Maude,
}

/// The commands that a Maude file may begin with, or consist of.
const COMMANDS: &str = "load sload in select set show red reduce rew rewrite frew frewrite erew erewrite srew \
    srewrite dsrew dsrewrite search match xmatch unify variant get parse loop trace print do cd pwd quit eof";

fn is_command(word: &str) -> bool {
    COMMANDS.split(' ').any(|command| command == word)
}

/// The format, and where the text begins.
pub(super) fn detect(text: &str) -> Reading<(Format, usize)> {
    let mut input = Scanner::new(text, true);
    let first = input.peek();
    let start = input.at;
    let keyword = if input.eat(b'(') { input.word(|_| false).to_ascii_lowercase() } else { String::new() };
    let has_rules = || text.split('(').skip(1).any(|rest| rest.trim_start().starts_with("RULES"));
    let has_unit = || text.split(|c: char| c.is_whitespace() || c == '(').any(opens_unit);
    let has_command = || text.lines().filter_map(|line| line.split_whitespace().next()).any(is_command);
    let format = match (first, keyword.as_str()) {
        (None, _) => return fault(0, "the input is empty"),
        (Some(b'<'), _) => Format::Xtc,
        (_, "format" | "meta-info") => Format::Ari,
        (_, "fun" | "rule") if !has_rules() => Format::Ari,
        (_, word) if opens_unit(word) || is_command(word) && !has_rules() => Format::Maude,
        (Some(b'('), _) => Format::Wst,
        _ if has_unit() || has_command() => Format::Maude,
        _ => {
            return fault(
                start,
                "unknown format: expected ARI `(format ...`, WST `(VAR ...`, XTC `<problem ...` or Maude `fmod ...`",
            );
        }
    };
    Ok((format, start))
}
