//! Maude's tokens: anything between blanks, except that brackets and commas stand alone.

use crate::format::error::{Reading, fault};
use crate::format::scan::Scanner;

/// The characters that are tokens by themselves, unless a backquote precedes them.
pub const SPECIAL: [char; 7] = ['(', ')', '[', ']', '{', '}', ','];

#[derive(Clone, Copy, Debug)]
pub struct Token<'s> {
    pub text: &'s str,
    pub at: usize,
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

pub fn tokens(text: &str) -> Reading<Vec<Token<'_>>> {
    let mut input = Scanner::new(text, false);
    let mut tokens: Vec<Token> = Vec::new();
    let mut begins_line = true;
    loop {
        let blank = input.at;
        if input.peek().is_none() {
            return Ok(tokens);
        }
        let (at, rest) = (input.at, input.rest());
        begins_line |= text[blank..at].contains('\n');
        if let Some(comment) = rest.strip_prefix("***").or_else(|| rest.strip_prefix("---")) {
            let Some(length) = comment_length(comment) else {
                return fault(
                    at,
                    "unclosed parenthesis: a comment that begins with `(` ends at the matching `)`",
                );
            };
            input.at += 3 + length;
            continue;
        }
        input.at += token_length(rest);
        tokens.push(Token { text: &text[at..input.at], at, begins_line: std::mem::take(&mut begins_line) });
    }
}

fn comment_length(comment: &str) -> Option<usize> {
    if !comment.trim_start_matches([' ', '\t']).starts_with('(') {
        return Some(comment.find('\n').unwrap_or(comment.len()));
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

fn token_length(rest: &str) -> usize {
    if rest.starts_with(SPECIAL) {
        return 1;
    }
    let (mut quoted, mut previous) = (false, ' ');
    for (i, c) in rest.char_indices() {
        if c == '\n' || !quoted && c.is_whitespace() {
            return i;
        }
        if !quoted && previous != '`' && SPECIAL.contains(&c) {
            // A variable of a kind, `X:[S]`, is one token.
            let kind =
                rest[i..].strip_prefix('[').filter(|_| previous == ':' && i > 1 && !rest.starts_with('_'));
            let end = kind.and_then(|kind| kind.find(|c: char| c.is_whitespace() || SPECIAL.contains(&c)));
            return end.filter(|end| rest[i + 1 + end..].starts_with(']')).map_or(i, |end| i + end + 2);
        }
        quoted ^= c == '"' && previous != '\\';
        previous = if previous == '\\' { ' ' } else { c };
    }
    rest.len()
}
