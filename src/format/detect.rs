//! Which format a text is in.

use super::error::{Reading, fault};
use super::maude::opens_unit;
use super::scan::Scanner;
use super::wst;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Ari,
    Xtc,
    Wst,
    /// Variables in brackets, then bare rules.
    Brackets,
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
    let mut body = Scanner::new(text, false);
    let after_comments = wst::skip_comments(&mut body).ok().and_then(|()| body.peek());
    // In Maude such a comment runs on over lines, and may hold anything.
    let in_comment = ["---(", "--- ("].iter().any(|opening| text[..body.at].contains(opening));
    let format = match (first, keyword.as_str()) {
        (None, _) => return fault(0, "the input is empty"),
        (Some(b'<'), _) => Format::Xtc,
        (_, "format" | "meta-info") => Format::Ari,
        (_, "fun" | "rule") if !has_rules() => Format::Ari,
        (_, word) if opens_unit(word) || is_command(word) && !has_rules() => Format::Maude,
        (Some(b'('), _) => Format::Wst,
        _ if in_comment && has_unit() => Format::Maude,
        _ if after_comments == Some(b'[') => Format::Brackets,
        _ if wst::opens_block(body) => Format::Wst,
        _ if has_unit() || has_command() => Format::Maude,
        _ if has_rules() || after_comments == Some(b'(') => Format::Wst,
        _ if wst::has_arrow(text) => {
            return fault(
                body.at,
                "unknown format: rules need `(VAR x y) (RULES ...)` around them, or their variables before them, as in `[x, y]`",
            );
        }
        _ => {
            return fault(
                start,
                "unknown format: expected ARI `(format ...`, WST `(VAR ...`, XTC `<problem ...` or Maude `fmod ...`",
            );
        }
    };
    Ok((format, start))
}
