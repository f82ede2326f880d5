//! Text that is no part of the problem. Skipping a part of the problem by mistake would change the
//! verdict, so whatever may hold one is refused or draws a warning.

use super::lex::{BLOCKS, has_arrow, line, marker, word};
use crate::format::draft::Draft;
use crate::format::error::{Reading, fault, quote};
use crate::format::scan::{Scanner, check_comment};

/// Skips the comments that other languages write, where no name can stand.
pub fn skip_comments(input: &mut Scanner) -> Reading<()> {
    while input.peek().is_some() && (input.rest().starts_with("/*") || marker(input.rest()).is_some()) {
        skip_comment(input)?;
    }
    Ok(())
}

/// Skips `/* ... */`, or else the rest of the line.
pub(super) fn skip_comment(input: &mut Scanner) -> Reading<()> {
    input.at += match input.rest().strip_prefix("/*").map(|rest| rest.find("*/")) {
        Some(Some(length)) => length + 4,
        Some(None) => return fault(input.at, "unclosed comment: expected `*/`"),
        None => check_comment(line(input), input.at).map(|()| line(input).len())?,
    };
    Ok(())
}

/// The offset and the keyword of each block that seems to open in `text`.
fn openings(text: &str) -> impl Iterator<Item = (usize, &'static str)> {
    text.match_indices('(').filter_map(move |(at, _)| {
        let mut input = Scanner::new(&text[at + 1..], false);
        let keyword = word(&mut input);
        // Prose such as "(rules of ...)" opens no block, unless it stands where blocks do.
        let begins_line = || text[..at].trim_end_matches([' ', '\t']).ends_with(['\n', ')', '"']);
        let opens = |block: &&str| *block == keyword || block.eq_ignore_ascii_case(keyword) && begins_line();
        Some((at, BLOCKS.into_iter().find(opens)?))
    })
}

/// The length of `text` up to and with the parenthesis that closes its block.
fn block_length(text: &str, strings: bool) -> Option<usize> {
    let (mut depth, mut quoted) = (1_usize, false);
    let last = text.bytes().position(|byte| {
        match byte {
            b'"' => quoted ^= strings,
            b'(' if !quoted => depth += 1,
            b')' if !quoted => depth -= 1,
            _ => {}
        }
        depth == 0
    });
    last.map(|last| last + 1)
}

/// The length of free text whose parentheses do not balance: it takes all up to the next block.
/// An arrow after the first `)` may belong to a stray rule, so then there is none.
fn loose_length(text: &str) -> Option<usize> {
    let body = text[..openings(text).next().map_or(text.len(), |(at, _)| at)].trim_end();
    let (_, late) = body.split_once(')')?;
    (body.ends_with(')') && !has_arrow(late)).then_some(body.len())
}

/// Skips the free text of the block that begins at `open`, and gives it. A string hides its
/// parentheses. Only if that reading fails is a double quote a character like any other.
pub(super) fn skip_block<'s>(input: &mut Scanner<'s>, draft: &mut Draft, open: usize) -> Reading<&'s str> {
    let rest = input.rest();
    let fits = |&length: &usize| {
        let mut after = Scanner::new(&rest[length..], false);
        skip_comments(&mut after).is_ok() && after.peek().is_none_or(|byte| byte == b'(')
    };
    let reading = |strings| block_length(rest, strings);
    let length = if let Some(length) = [true, false].into_iter().filter_map(reading).find(fits) {
        length
    } else if let Some(length) = loose_length(rest) {
        draft.warn(
            input.at + length - 1,
            "the parentheses of this comment do not balance, so it is taken to end here",
        );
        length
    } else if let Some(length) = reading(true).or_else(|| reading(false)) {
        length
    } else {
        return fault(open, "unclosed parenthesis: the parentheses in this block do not balance");
    };
    let body = &rest[..length - 1];
    if let Some((at, keyword)) = openings(body).find(|&(_, keyword)| keyword != "COMMENT") {
        draft.warn(
            input.at + at,
            format!("this {keyword} block is inside a comment, so it is ignored; if that is not meant, check the comment's parentheses and quotes"),
        );
    }
    input.at += length;
    Ok(body)
}

/// Blocks that may hold anything.
const COMMENTS: [&str; 3] = ["COMMENT", "COMMENTS", "*"];

/// Other blocks in which people write prose.
const PROSE: [&str; 9] =
    ["FROM", "NOTE", "NOTES", "REMARK", "AUTHOR", "ORIGIN", "SOURCE", "DESCRIPTION", "PROOF"];

/// Blocks in which tools for typed programs declare sorts.
const TYPED: [&str; 6] = ["SIGNATURES", "SIGNATURE", "DATATYPES", "TYPES", "SORTS", "SORT"];

/// `text` without its strings.
fn unquoted(text: &str) -> String {
    if text.matches('"').count() % 2 == 1 { text.into() } else { text.split('"').step_by(2).collect() }
}

/// Whether `text` has `->`, or any of the arrows of Unicode, which a rule from a paper may have instead.
fn has_any_arrow(text: &str) -> bool {
    has_arrow(text) || text.contains(|c| matches!(c, '←'..='⇿' | '➔'..='➾' | '⟰'..='⟿' | '⤀'..='⥿'))
}

/// Whether each arrow of `text` is in a declaration such as `f :: A -> B`.
fn declares_types(text: &str) -> bool {
    let is_declaration = |line: &str| matches!(line.split_whitespace().nth(1), Some(":" | "::"));
    has_arrow(text) && text.lines().filter(|line| has_arrow(line)).all(is_declaration)
}

/// Whether `text` begins with an entry of a strategy or a theory, such as `(f 1)` or `(AC f)`.
fn has_entries(text: &str) -> bool {
    let Some(entry) = text.trim_start().strip_prefix('(') else { return false };
    let mut words = entry.split(')').next().unwrap_or_default().split([' ', ',']).filter(|w| !w.is_empty());
    matches!(words.next(), Some("A" | "C" | "AC")) || words.all(|word| word.parse::<u8>().is_ok())
}

/// The format lets any other block stand as a comment. One that may be a misspelt part of the
/// problem is refused. `keyword` is in upper case.
pub(super) fn other_block(
    input: &mut Scanner,
    draft: &mut Draft,
    (written, keyword): (&str, &str),
    open: usize,
    is_strategy: impl Fn(&str) -> bool,
) -> Reading<()> {
    let body = skip_block(input, draft, open)?;
    if COMMENTS.contains(&keyword) {
        return Ok(());
    }
    let (name, body) = (quote(written), unquoted(body));
    if PROSE.contains(&keyword) {
        if has_any_arrow(&body) {
            draft.warn(
                open + 1,
                format!("{name} seems to hold a rule, but is read as a comment; rules count only inside `(RULES ...)`"),
            );
        }
        return Ok(());
    }
    if TYPED.contains(&keyword) && !has_entries(&body) || declares_types(&body) {
        draft.warn(
            open + 1,
            format!("the sorts in {name} are ignored: a YES holds for the well-sorted terms too, but a NO may rest on an ill-sorted one"),
        );
        return Ok(());
    }
    let first = word(&mut Scanner::new(&body, false));
    if has_arrow(&body)
        || body.contains("==")
        || has_entries(&body)
        || is_strategy(first)
        || is_strategy(keyword)
        || ["A", "C", "AC"].contains(&keyword)
    {
        return fault(open + 1, format!("unknown block {name}: expected one of {}", BLOCKS.join(", ")));
    }
    draft.warn(open + 1, format!("unknown block {name} is read as a comment"));
    Ok(())
}
