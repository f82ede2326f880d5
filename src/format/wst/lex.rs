//! The names, arrows and block openings of WST.

use crate::format::error::Reading;
use crate::format::scan::Scanner;

/// The blocks that make up a problem, and the one that holds none of it.
pub(super) const BLOCKS: [&str; 8] =
    ["VAR", "SIG", "RULES", "STRATEGY", "THEORY", "CONDITIONTYPE", "REPLACEMENT-MAP", "COMMENT"];

/// What begins a comment up to the end of its line, in one tool or another.
const MARKERS: [&str; 5] = ["#", "%", ";", "//", "--"];

pub(super) const ARROWS: [&str; 2] = ["->", "→"];

/// Whether a name ends before these bytes.
pub(super) fn ends_name(rest: &[u8]) -> bool {
    matches!(rest, [b',' | b'"', ..] | [b'-', b'>', ..]) || rest.starts_with("→".as_bytes())
}

/// The next name, which may be empty. A single bar sets off conditions, so it ends a name, unless
/// that is all punctuation, like `|>`.
#[inline]
pub(super) fn word<'s>(input: &mut Scanner<'s>) -> &'s str {
    let whole = input.word(ends_name);
    let bytes = whole.as_bytes();
    let is_single =
        |&i: &usize| bytes[i] == b'|' && bytes.get(i + 1) != Some(&b'|') && !whole[..i].ends_with('|');
    match (0..bytes.len()).find(is_single) {
        Some(bar) if whole == "|" || !is_punctuation(whole) => {
            input.at -= whole.len() - bar;
            &whole[..bar]
        }
        _ => whole,
    }
}

/// A name, and where it stands.
pub(super) fn name<'s>(input: &mut Scanner<'s>, what: &str) -> Reading<(&'s str, usize)> {
    match word(input) {
        "" => input.expected(what),
        name => Ok((name, input.at - name.len())),
    }
}

/// Whether `text` is read as one name.
pub fn is_name(text: &str) -> bool {
    word(&mut Scanner::new(text, false)) == text
}

pub(super) fn is_punctuation(text: &str) -> bool {
    !text.contains(char::is_alphanumeric)
}

/// Whether a character may be part of an infix operator.
pub(super) fn is_operator(c: char) -> bool {
    !c.is_alphanumeric() && !c.is_whitespace() && !"_'()[]{},\"".contains(c)
}

/// The comment marker that `text` begins with.
pub fn marker(text: &str) -> Option<&'static str> {
    MARKERS.into_iter().find(|marker| text.starts_with(marker))
}

pub(super) fn eat_arrow(input: &mut Scanner) -> bool {
    ARROWS.iter().any(|arrow| input.eat_str(arrow))
}

pub fn has_arrow(text: &str) -> bool {
    ARROWS.iter().any(|arrow| text.contains(arrow))
}

/// The rest of the current line.
pub(super) fn line<'s>(input: &Scanner<'s>) -> &'s str {
    input.rest().split('\n').next().unwrap_or_default()
}

/// Whether more of the current line follows the blanks at the cursor.
pub(super) fn on_same_line(input: &Scanner) -> bool {
    input.rest().trim_start_matches(|c: char| c.is_whitespace() && c != '\n').starts_with(|c| c != '\n')
}

/// The length of the group in parentheses that `text` begins with, if it closes on its line.
pub(super) fn group_length(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let last = text.strip_prefix('(')?.bytes().take_while(|&byte| byte != b'\n').position(|byte| {
        let closes = byte == b')' && depth == 0;
        depth = (depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
        closes
    });
    last.map(|last| last + 2)
}

/// Whether the next name begins a rule. That tells the symbols `#` and `;` from comments.
pub(super) fn at_rule(input: &Scanner) -> bool {
    let mut ahead = *input;
    if word(&mut ahead).is_empty() {
        return false;
    }
    if ahead.rest().starts_with('(') {
        return true;
    }
    ahead.peek();
    ahead.at += group_length(ahead.rest()).unwrap_or(0);
    eat_arrow(&mut ahead)
}

/// Whether a block begins here, which tells that a `)` is missing before it.
pub(super) fn at_block(input: &mut Scanner) -> bool {
    let mut ahead = *input;
    ahead.eat(b'(')
        && input.text[..ahead.at - 1].ends_with(char::is_whitespace)
        && BLOCKS.contains(&word(&mut ahead))
        && ahead.rest().starts_with(char::is_whitespace)
        // An entry such as `(SIG 1)` is about a symbol.
        && !ahead.peek().is_some_and(|byte| byte.is_ascii_digit())
}

/// Whether the block that begins at `open` has another item. If not, it is closed.
pub(super) fn more(input: &mut Scanner, open: usize) -> Reading<bool> {
    input.eat(b',');
    if input.peek().is_none() || at_block(input) {
        return input.unclosed(open);
    }
    Ok(!input.eat(b')'))
}
