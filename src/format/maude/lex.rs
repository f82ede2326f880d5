//! Maude's tokens: anything between blanks, except that brackets and commas stand alone.

use crate::format::error::{Reading, fault};

/// The characters that are tokens by themselves, unless a backquote precedes them.
pub const SPECIAL: [char; 7] = ['(', ')', '[', ']', '{', '}', ','];

/// To Maude a form feed is a line break, and a carriage return is not.
const LINE_BREAKS: [char; 2] = ['\n', '\x0c'];

#[derive(Clone, Copy, Debug)]
pub struct Token<'s> {
    pub text: &'s str,
    pub at: usize,
    /// Whether a line break or a comment precedes it.
    pub begins_line: bool,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.at + self.text.len()
    }

    /// Whether this is the keyword, in any letter case.
    pub fn is(&self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    pub fn is_among(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.is(keyword))
    }

    /// How this token changes the depth of parentheses.
    pub fn nesting(&self) -> isize {
        isize::from(self.text == "(") - isize::from(self.text == ")")
    }
}

/// Each token with the depth of the parentheses around it. An unmatched `)` does not count.
pub fn depths<'t, 's>(tokens: &'t [Token<'s>]) -> impl Iterator<Item = (usize, &'t Token<'s>)> {
    tokens.iter().scan(0_usize, |depth, token| {
        let before = *depth;
        *depth = before.saturating_add_signed(token.nesting());
        Some((before.min(*depth), token))
    })
}

/// Refuses characters that Maude does not take for what they look like.
pub fn check_characters(tokens: &[Token]) -> Reading<()> {
    for token in tokens {
        if token.text == "\"" {
            return fault(token.at, "this string does not end on its line");
        }
        let outside_strings = token.text.split('"').next().unwrap_or_default();
        if let Some((i, blank)) = outside_strings.char_indices().find(|(_, c)| c.is_whitespace()) {
            let cause = format!("Maude takes U+{:04X} for a letter; write a plain blank", blank as u32);
            return fault(token.at + i, cause);
        }
    }
    Ok(())
}

pub fn tokens(text: &str) -> Reading<Vec<Token<'_>>> {
    let mut tokens: Vec<Token> = Vec::new();
    let (mut end, mut begins_line) = (0, true);
    loop {
        let rest = text[end..].trim_start_matches(|c| c <= ' ');
        if rest.is_empty() {
            return Ok(tokens);
        }
        let at = text.len() - rest.len();
        begins_line |= text[end..at].contains(LINE_BREAKS);
        if let Some(comment) = rest.strip_prefix("***").or_else(|| rest.strip_prefix("---")) {
            let Some(length) = comment_length(comment) else {
                return fault(
                    at,
                    "unclosed parenthesis: a comment that begins with `(` ends at the matching `)`",
                );
            };
            (end, begins_line) = (at + 3 + length, true);
            continue;
        }
        end = at + token_length(rest);
        tokens.push(Token { text: &text[at..end], at, begins_line: std::mem::take(&mut begins_line) });
    }
}

fn comment_length(comment: &str) -> Option<usize> {
    if !comment.trim_start_matches([' ', '\t', '\r']).starts_with('(') {
        return Some(comment.find(LINE_BREAKS).unwrap_or(comment.len()));
    }
    let (mut depth, mut escaped) = (0_usize, false);
    let last = comment.bytes().position(|byte| {
        let counts = !std::mem::replace(&mut escaped, byte == b'`');
        depth += usize::from(counts && byte == b'(');
        depth -= usize::from(counts && byte == b')');
        depth == 0 && byte == b')'
    });
    last.map(|last| last + 1)
}

/// The length of the string that `rest` begins with, if it is closed. A backslash continues a line.
fn string_length(rest: &str) -> Option<usize> {
    let mut escaped = false;
    for (i, byte) in rest.bytes().enumerate().skip(1) {
        match byte {
            b'"' if !escaped => return Some(i + 1),
            b'\n' if escaped => {}
            b'\t' if !escaped => {}
            ..b' ' => return None,
            _ => {}
        }
        escaped = !escaped && byte == b'\\';
    }
    None
}

/// A quote that opens no string is a token by itself, and hides nothing of its line.
fn token_length(rest: &str) -> usize {
    if rest.starts_with(SPECIAL) {
        return 1;
    }
    let (mut i, mut previous) = (0, ' ');
    while let Some(c) = rest[i..].chars().next().filter(|&c| c > ' ') {
        if previous != '`' && SPECIAL.contains(&c) {
            // A variable of a kind, `X:[S]`, is one token.
            let kind =
                rest[i..].strip_prefix('[').filter(|_| previous == ':' && i > 1 && !rest.starts_with('_'));
            let end = kind.and_then(|kind| kind.find(|c: char| c <= ' ' || SPECIAL.contains(&c)));
            return end.filter(|end| rest[i + 1 + end..].starts_with(']')).map_or(i, |end| i + end + 2);
        }
        let length = if c == '"' { string_length(&rest[i..]) } else { Some(c.len_utf8()) };
        let Some(length) = length else { return i.max(1) };
        (i, previous) = (i + length, c);
    }
    i
}

/// The name of an operator as one word, with a backquote where only a blank kept two tokens apart.
pub fn name(mut tokens: &[Token]) -> String {
    if let [open, inside @ .., close] = tokens
        && open.is("(")
        && close.is(")")
        && !inside.is_empty()
        && inside
            .iter()
            .try_fold(0, |depth, token| Some(depth + token.nesting()).filter(|&d| d >= 0))
            .is_some()
    {
        tokens = inside;
    }
    let is_word = |piece: &str| piece != "_" && !piece.starts_with(SPECIAL);
    let pieces: Vec<&str> = tokens.iter().flat_map(|token| pieces(token.text)).collect();
    let joined = pieces.iter().enumerate().flat_map(|(i, &piece)| {
        [if i > 0 && is_word(pieces[i - 1]) && is_word(piece) { "`" } else { "" }, piece]
    });
    joined.collect()
}

/// The tokens and underscores of a name.
pub fn pieces(name: &str) -> impl Iterator<Item = &str> {
    let alone = |c: char| c == '_' || SPECIAL.contains(&c);
    let runs = name.split('`').flat_map(move |word| word.split_inclusive(alone));
    let split = runs.flat_map(move |run| {
        let (word, mark) = run.split_at(run.len() - usize::from(run.ends_with(alone)));
        [word, mark]
    });
    split.filter(|piece| !piece.is_empty())
}
