//! A cursor over text, for the formats made of names and parentheses.

use super::error::{Reading, fault, quote};

#[derive(Clone, Copy)]
pub(super) struct Scanner<'s> {
    pub text: &'s str,
    pub at: usize,
    /// Whether `;` begins a comment.
    comments: bool,
}

impl<'s> Scanner<'s> {
    pub fn new(text: &'s str, comments: bool) -> Scanner<'s> {
        Scanner { text, at: 0, comments }
    }

    pub fn rest(&self) -> &'s str {
        &self.text[self.at..]
    }

    /// Skips blanks and comments, and gives the first byte of what follows.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            let byte = *self.text.as_bytes().get(self.at)?;
            self.at += match byte {
                ..=b' ' => 1,
                b';' if self.comments => self.rest().find('\n').unwrap_or(self.rest().len()),
                0x80.. => match self.rest().chars().next() {
                    Some(c) if c.is_whitespace() => c.len_utf8(),
                    _ => return Some(byte),
                },
                _ => return Some(byte),
            };
        }
    }

    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    pub fn eat_str(&mut self, token: &str) -> bool {
        self.peek();
        let found = self.rest().starts_with(token);
        self.at += if found { token.len() } else { 0 };
        found
    }

    /// The text up to a blank, a parenthesis, or a place where `ends` holds of the rest.
    #[inline]
    pub fn word(&mut self, ends: impl Fn(&[u8]) -> bool) -> &'s str {
        self.peek();
        let (start, bytes) = (self.at, self.text.as_bytes());
        while let Some(&byte) = bytes.get(self.at) {
            let end = match byte {
                ..=b' ' | b'(' | b')' => true,
                b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | 0x80..0xc0 => false,
                0xc0.. if self.rest().starts_with(char::is_whitespace) => true,
                _ => ends(&bytes[self.at..]),
            };
            if end {
                break;
            }
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    /// The name between the `|` at the cursor and the next one.
    pub fn barred(&mut self) -> Reading<&'s str> {
        let rest = &self.rest()[1..];
        match rest.find(['|', '\n']) {
            Some(0) if rest.starts_with('|') => fault(self.at, "an empty name"),
            Some(length) if rest[length..].starts_with('|') => {
                self.at += length + 2;
                Ok(&rest[..length])
            }
            _ => fault(self.at, "unclosed `|`"),
        }
    }

    /// A natural number, and where it stands.
    pub fn number(&mut self, what: &str) -> Reading<(usize, usize)> {
        self.peek();
        let mut start = *self;
        let word = self.word(|rest| matches!(rest[0], b',' | b';'));
        if word.is_empty() || !word.bytes().all(|b| b.is_ascii_digit()) {
            return start.expected(what);
        }
        word.parse()
            .map(|n| (n, start.at))
            .or_else(|_| fault(start.at, format!("{} is too large", quote(word))))
    }

    /// What follows, for a message.
    pub fn found(&mut self) -> String {
        self.peek();
        match ({ *self }.word(|_| false), self.rest().chars().next()) {
            (_, None) => "the end of the input".into(),
            ("", Some(c)) => format!("`{c}`"),
            (word, _) => quote(word),
        }
    }

    pub fn expected<T>(&mut self, what: &str) -> Reading<T> {
        let found = self.found();
        fault(self.at, format!("expected {what}, found {found}"))
    }

    /// The error for a parenthesis at `open` that should have been closed by now.
    pub fn unclosed<T>(&mut self, open: usize) -> Reading<T> {
        fault(open, format!("unclosed parenthesis: expected `)` before {}", self.found()))
    }

    /// Consumes the partner of the parenthesis at `open`.
    pub fn close(&mut self, open: usize) -> Reading<()> {
        match self.peek() {
            Some(b')') => self.at += 1,
            None | Some(b'(') => return self.unclosed(open),
            _ => return self.expected("`)`"),
        }
        Ok(())
    }
}

/// Refuses a comment, which begins at `at`, if it hides a part of the problem behind a character
/// that ends a line in some editors only.
pub(super) fn check_comment(comment: &str, at: usize) -> Reading<()> {
    let is_break = |c: char| matches!(c, '\u{b}' | '\u{c}' | '\u{85}' | '\u{2028}' | '\u{2029}');
    let counts = |rest: &str| ["(", "->", "→", "@", ":cost"].iter().any(|sign| rest.contains(sign));
    match comment.char_indices().find(|&(_, c)| is_break(c)) {
        Some((offset, c)) if counts(&comment[offset..]) => fault(
            at + offset,
            format!(
                "U+{:04X} ends no comment, so what follows it would be dropped; write a line feed or a blank",
                c as u32
            ),
        ),
        _ => Ok(()),
    }
}
