//! Maude's tokens, one at a time. Maude is given these tokens with blanks between them and without
//! comments, so it cannot find a token that this lexer has not seen.

/// The characters that are tokens by themselves, unless a backquote precedes them.
const SPECIAL: &[u8] = b"()[]{},";

#[derive(Clone, Copy, Debug)]
pub struct Token<'s> {
    pub text: &'s str,
    pub at: usize,
    pub line: usize,
    pub begins_line: bool,
    /// Maude skips it with a warning: a lone `"` or backquote, a control character, or a comment
    /// whose parenthesis is never closed.
    pub is_stray: bool,
}

impl Token<'_> {
    /// How this token changes the depth of parentheses.
    pub fn nesting(&self) -> isize {
        isize::from(self.text == "(") - isize::from(self.text == ")")
    }
}

#[derive(Clone, Copy)]
pub struct Lexer<'s> {
    text: &'s str,
    at: usize,
    line: usize,
    /// The line on which the last token ended.
    last_line: usize,
}

impl<'s> Lexer<'s> {
    pub fn new(text: &'s str) -> Lexer<'s> {
        Lexer { text, at: 0, line: 1, last_line: 0 }
    }

    pub fn peek(&self) -> Option<Token<'s>> {
        { *self }.next()
    }

    pub fn rest_of_line(&mut self) -> &'s str {
        let rest = &self.text[self.at..];
        let line = rest.split('\n').next().unwrap_or(rest);
        self.at += line.len();
        line
    }

    fn advance(&mut self, length: usize) {
        self.line += self.text.as_bytes()[self.at..][..length].iter().filter(|&&byte| byte == b'\n').count();
        self.at += length;
    }
}

impl<'s> Iterator for Lexer<'s> {
    type Item = Token<'s>;

    fn next(&mut self) -> Option<Token<'s>> {
        let (length, is_stray) = loop {
            let rest = &self.text.as_bytes()[self.at..];
            match rest {
                [] => return None,
                [b' ' | b'\t'..=b'\r', ..] => self.advance(1),
                [b'*', b'*', b'*', comment @ ..] | [b'-', b'-', b'-', comment @ ..] => {
                    match comment_length(comment) {
                        Some(length) => self.advance(3 + length),
                        None => break (rest.len(), true),
                    }
                }
                [first, ..] if SPECIAL.contains(first) => break (1, false),
                _ => match word_length(rest) {
                    0 => break (1, true),
                    length => break (length, false),
                },
            }
        };
        let (at, line) = (self.at, self.line);
        self.advance(length);
        let begins_line = std::mem::replace(&mut self.last_line, self.line) < line;
        Some(Token { text: &self.text[at..self.at], at, line, begins_line, is_stray })
    }
}

/// A comment ends with its line or at a form feed, or if it begins with `(` at the matching `)`.
fn comment_length(comment: &[u8]) -> Option<usize> {
    if comment.iter().find(|byte| !b" \t\r".contains(byte)) != Some(&b'(') {
        return Some(comment.iter().position(|byte| b"\n\x0c".contains(byte)).unwrap_or(comment.len()));
    }
    let (mut depth, mut escaped) = (0_usize, false);
    let last = comment.iter().position(|&byte| {
        let counts = !std::mem::replace(&mut escaped, byte == b'`');
        depth += usize::from(counts && byte == b'(');
        depth -= usize::from(counts && byte == b')');
        depth == 0 && byte == b')'
    });
    last.map(|last| last + 1)
}

/// An identifier is made of ordinary characters, strings, underscores and escaped special
/// characters. A backquote may also join two ordinary pieces.
fn word_length(text: &[u8]) -> usize {
    let (mut at, mut after_ordinary) = (0, false);
    loop {
        let rest = &text[at..];
        let (length, is_ordinary) = match rest {
            [b'_', ..] => (1, false),
            [b'`', next, ..] if SPECIAL.contains(next) => (2, false),
            [b'`', next @ ..] if after_ordinary && ordinary_length(next) > 0 => (1, false),
            _ => (ordinary_length(rest), true),
        };
        if length == 0 {
            return at;
        }
        (at, after_ordinary) = (at + length, is_ordinary);
    }
}

fn ordinary_length(text: &[u8]) -> usize {
    match text {
        [b'"', ..] => string_length(text),
        [] | [b' ' | b'`' | b'_', ..] => 0,
        [byte, ..] => usize::from(!byte.is_ascii_control() && !SPECIAL.contains(byte)),
    }
}

/// 0 if the string is not closed on its line.
fn string_length(text: &[u8]) -> usize {
    let mut at = 1;
    loop {
        at += match text[at..] {
            [b'"', ..] => return at + 1,
            [b'\\', next, ..] if next == b'\n' || !next.is_ascii_control() => 2,
            [byte, ..] if byte == b'\t' || byte != b'\\' && !byte.is_ascii_control() => 1,
            _ => return 0,
        };
    }
}
