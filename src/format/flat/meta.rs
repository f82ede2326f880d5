//! A term of the meta-level, as Maude prints it without mixfix syntax.

use std::iter::Peekable;

use super::source::Lexer;
use crate::term::MAX_DEPTH;

/// What was wrong with Maude's answer.
pub type Answer<T> = Result<T, String>;

#[derive(Debug)]
pub struct Meta<'a> {
    pub head: &'a str,
    pub args: Vec<Meta<'a>>,
}

impl<'a> Meta<'a> {
    pub fn parse(text: &'a str) -> Answer<Meta<'a>> {
        let mut tokens = Lexer::new(text).map(|token| token.text).peekable();
        let term = term(&mut tokens, 0)?;
        tokens.next().map_or(Ok(term), |_| Err("text after the result".into()))
    }

    pub fn parts(&self) -> (&'a str, &[Meta<'a>]) {
        (self.head, &self.args)
    }

    /// The elements of a list or a set whose constructor is `join`.
    pub fn items(&self, join: &str) -> &[Meta<'a>] {
        match self.parts() {
            (head, args) if head == join => args,
            ("none" | "nil", []) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The text of a quoted identifier.
    pub fn name(&self) -> Answer<&'a str> {
        self.head.strip_prefix('\'').filter(|_| self.args.is_empty()).ok_or_else(|| self.unexpected())
    }

    pub fn numbers(&self) -> Answer<Vec<usize>> {
        self.items("__").iter().map(|item| item.head.parse().map_err(|_| item.unexpected())).collect()
    }

    pub fn unexpected(&self) -> String {
        format!("unexpected {}", crate::format::error::quote(self.head))
    }
}

fn term<'a>(tokens: &mut Peekable<impl Iterator<Item = &'a str>>, depth: usize) -> Answer<Meta<'a>> {
    let malformed = || Err("a malformed term".into());
    // A level of the user's term takes two here.
    if depth > 2 * MAX_DEPTH {
        return Err(format!("a term that is nested deeper than the limit of {MAX_DEPTH}"));
    }
    match tokens.next() {
        None | Some(")" | ",") => malformed(),
        Some("(") => {
            let inner = term(tokens, depth + 1)?;
            let is_qualified =
                tokens.next() == Some(")") && tokens.next().is_some_and(|it| it.starts_with('.'));
            if tokens.next_if_eq(&"{").is_some() {
                tokens.find(|&token| token == "}");
            }
            if is_qualified { Ok(inner) } else { malformed() }
        }
        Some(head) => {
            let mut args = Vec::new();
            if tokens.next_if_eq(&"(").is_some() {
                loop {
                    args.push(term(tokens, depth + 1)?);
                    match tokens.next() {
                        Some(",") => {}
                        Some(")") => break,
                        _ => return malformed(),
                    }
                }
            }
            Ok(Meta { head, args })
        }
    }
}
