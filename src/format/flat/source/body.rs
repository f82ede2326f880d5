//! The statements of a definition, split where Maude splits them.

use super::header;
use super::lex::{Lexer, Token};
use super::words::{self, Kind};
use crate::format::error::{Reading, fault, quote};

pub struct Body<'s> {
    /// Each has its keyword, and its period as a token of its own if it has one.
    pub statements: Vec<Vec<Token<'s>>>,
    pub terminator: Token<'s>,
}

/// Reads up to a terminator that stands where a statement could begin.
pub fn read<'s>(keyword: Token<'s>, kind: Kind, input: &mut Lexer<'s>) -> Reading<Body<'s>> {
    let mut statements = Vec::new();
    loop {
        let Some(first) = input.peek().filter(|_| !header::is_ahead(*input)) else {
            let end = words::definition(keyword.text).map_or("", |(.., ends)| ends[0]);
            return fault(keyword.at, format!("this {} has no {}", quote(keyword.text), quote(end)));
        };
        input.next();
        if words::is_terminator(first.text) {
            return Ok(Body { statements, terminator: first });
        }
        let mut tokens = vec![first];
        if kind == Kind::View || words::is_axiom(first.text) {
            terms(&mut tokens, input)?;
        } else if first.text != "." {
            declaration(&mut tokens, input)?;
        }
        if let Some(stray) = tokens.iter().find(|token| token.is_stray) {
            return fault(stray.at, describe_stray(stray));
        }
        statements.push(tokens);
    }
}

pub fn describe_stray(token: &Token) -> String {
    match token.text {
        "\"" => "this string is not closed on its line".into(),
        "`" => "a backquote must join two words, or precede a bracket or a comma".into(),
        text if text.len() == 1 => format!("control character U+{:04X}", text.as_bytes()[0]),
        _ => "unclosed parenthesis: a comment that begins with `(` ends at the matching `)`".into(),
    }
}

/// Adds the next token to a statement that is not over.
fn take<'s>(tokens: &mut Vec<Token<'s>>, input: &mut Lexer<'s>) -> Reading<Token<'s>> {
    // A terminator can be part of a meta-level term, but then no definition or command follows it.
    let is_last = |token: &Token, after: &Lexer| {
        let is_outside = |next: Token| {
            next.begins_line
                && (words::definition(next.text).is_some()
                    || words::is_command(next.text)
                    || ["load", "sload", "eof", "quit"].contains(&next.text))
        };
        words::is_terminator(token.text) && after.peek().is_none_or(is_outside)
    };
    match input.next() {
        Some(token) if !is_last(&token, input) => {
            tokens.push(token);
            Ok(token)
        }
        _ => match tokens.iter().find(|token| token.is_stray) {
            Some(stray) => fault(stray.at, describe_stray(stray)),
            None => fault(tokens[0].at, "this statement does not end: a `)` or the final ` .` is missing"),
        },
    }
}

/// A statement of terms ends at a period outside parentheses that a keyword follows.
fn terms<'s>(tokens: &mut Vec<Token<'s>>, input: &mut Lexer<'s>) -> Reading<()> {
    let mut depth = 0;
    loop {
        let token = take(tokens, input)?;
        depth = (depth + token.nesting()).max(0);
        let is_over = || input.peek().is_none_or(is_keyword) || header::is_ahead(*input);
        if depth == 0 && token.text.ends_with('.') && is_over() {
            detach_period(tokens);
            return Ok(());
        }
    }
}

/// Any other statement ends at a period. Where that is missing after its last sort or module, Maude
/// ends it at a keyword. Elsewhere a keyword is a name like any other.
fn declaration<'s>(tokens: &mut Vec<Token<'s>>, input: &mut Lexer<'s>) -> Reading<()> {
    let keyword = tokens[0].text;
    let before_last_part: &[&str] = match keyword {
        "var" | "vars" => &[":"],
        "strat" | "strats" => &["@"],
        _ if words::is_operator(keyword) => &["->", "~>"],
        _ => &[],
    };
    let (mut in_names, mut in_last_part) = (!before_last_part.is_empty(), words::is_import(keyword));
    let (mut parentheses, mut brackets, mut is_complete) = (0, 0, false);
    loop {
        if is_complete && input.peek().is_some_and(is_keyword) {
            return Ok(());
        }
        let token = take(tokens, input)?;
        parentheses = (parentheses + token.nesting()).max(0);
        match token.text {
            _ if parentheses > 0 => {}
            ":" if tokens.len() > 2 => in_names = false,
            "@" if keyword.starts_with("strat") => in_names = false,
            _ if in_names => {}
            "[" => brackets += 1,
            "]" if brackets > 0 => brackets -= 1,
            text if brackets == 0 && text.ends_with('.') => {
                detach_period(tokens);
                return Ok(());
            }
            _ => {}
        }
        let is_outside = !in_names && parentheses == 0 && brackets == 0;
        is_complete = is_outside && in_last_part && !["{", ",", "+"].contains(&token.text);
        in_last_part |= is_outside && before_last_part.contains(&token.text);
    }
}

fn is_keyword(token: Token) -> bool {
    words::begins_statement(token.text) || words::is_terminator(token.text)
}

/// Maude takes `a.` for `a .` at the end of a statement.
fn detach_period(tokens: &mut Vec<Token>) {
    if let Some(last) = tokens.last_mut().filter(|last| last.text.len() > 1) {
        let (word, period) = last.text.split_at(last.text.len() - 1);
        last.text = word;
        let period = Token { text: period, at: last.at + word.len(), begins_line: false, ..*last };
        tokens.push(period);
    }
}
