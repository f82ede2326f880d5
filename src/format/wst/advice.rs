//! What the writer of a rule that cannot be read probably meant.

use super::lex::{eat_arrow, group_length, is_operator, is_punctuation, marker, word};
use crate::format::error::{Fault, quote};
use crate::format::scan::Scanner;

/// How much of the text is searched for a cause.
const REACH: usize = 2_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Name,
    Open,
    Close,
    Arrow,
    Other,
}

#[derive(Clone, Copy)]
struct Token<'s> {
    kind: Kind,
    text: &'s str,
    at: usize,
    /// How many parentheses are open before it.
    depth: usize,
}

impl Token<'_> {
    fn end(&self) -> usize {
        self.at + self.text.len()
    }
}

/// The tokens from `from` to the end of the line that holds `to`, or to a comment after `to`.
fn tokens(text: &str, from: usize, to: usize) -> Vec<Token<'_>> {
    let end = text[to..].find('\n').map_or(text.len(), |length| to + length);
    let mut input = Scanner::new(&text[..end], false);
    input.at = from;
    let (mut tokens, mut depth) = (Vec::new(), 0_usize);
    while let Some(byte) = input.peek().filter(|_| tokens.len() < REACH) {
        let at = input.at;
        let kind = match byte {
            _ if at > to && marker(input.rest()).is_some() => break,
            _ if eat_arrow(&mut input) => Kind::Arrow,
            _ if !word(&mut input).is_empty() => Kind::Name,
            b'(' => Kind::Open,
            b')' => Kind::Close,
            _ => Kind::Other,
        };
        input.at = input.at.max(at + 1);
        tokens.push(Token { kind, text: &text[at..input.at], at, depth });
        depth = (depth + usize::from(kind == Kind::Open)).saturating_sub(usize::from(kind == Kind::Close));
    }
    tokens
}

/// The advice for an operator between two terms.
pub(super) fn prefix_form(left: &str, operator: &str, right: &str) -> String {
    format!("terms are written in prefix form, as in {}", quote(&format!("{operator}({left}, {right})")))
}

/// The text of the term that `text` begins with.
pub(super) fn first_term(text: &str) -> &str {
    let mut input = Scanner::new(text.trim_start(), false);
    let name = word(&mut input);
    &input.text[..name.len() + group_length(input.rest()).filter(|_| !name.is_empty()).unwrap_or(0)]
}

/// The text of the term that ends with the last of `tokens`.
fn last_term<'s>(text: &'s str, tokens: &[Token<'s>]) -> Option<&'s str> {
    let last = tokens.last()?;
    match last.kind {
        Kind::Name => Some(last.text),
        Kind::Close => {
            let open = tokens.iter().rposition(|it| it.kind == Kind::Open && it.depth + 1 == last.depth)?;
            let head = tokens[..open].last().filter(|it| it.kind == Kind::Name);
            Some(head.map_or("...", |head| &text[head.at..last.end()]))
        }
        _ => None,
    }
}

/// The first operator that stands between two terms, with the advice for it.
fn infix<'s>(text: &'s str, tokens: &[Token<'s>], suspects: [usize; 2]) -> Option<(Token<'s>, String)> {
    (1..tokens.len()).find_map(|index| {
        let token = tokens[index];
        let operator = &token.text[..token.text.find(|c| !is_operator(c)).unwrap_or(token.text.len())];
        let after = &text[token.at + operator.len()..];
        let stands_between = after.starts_with(char::is_whitespace)
            || tokens[index - 1].end() == token.at
            || suspects.contains(&token.at);
        if token.kind != Kind::Name || operator.is_empty() || !stands_between {
            return None;
        }
        let right = match first_term(after) {
            "" if after.trim_start().starts_with('(') => "...",
            "" => return None,
            term => term,
        };
        Some((token, prefix_form(last_term(text, &tokens[..index])?, operator, right)))
    })
}

/// Whether `word` begins like the weight of a choice: `1/2`, `0.5`, `{1/2`.
fn is_probability(word: &str) -> bool {
    let digits = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    let number = word.trim_start_matches(['{', '[']);
    let after = number.trim_start_matches(|c: char| c.is_ascii_digit());
    digits(number) && after.strip_prefix(['/', '.']).is_some_and(digits)
}

/// Where the tokens offer a choice between right sides.
fn choice(tokens: &[Token]) -> Option<usize> {
    let arrow = tokens.iter().position(|token| token.kind == Kind::Arrow);
    let right = arrow.map_or(&tokens[..0], |arrow| &tokens[arrow + 1..]);
    let is_bars = |token: &&Token| token.depth == 0 && token.text.starts_with("||");
    let is_weight = |pair: &&[Token]| {
        is_probability(pair[0].text) && (pair[0].text.contains([':', ']']) || pair[1].text.starts_with(':'))
    };
    let bars =
        right.iter().find(is_bars).or(tokens.first().filter(|first| first.text == "||" && arrow.is_none()));
    bars.or_else(|| right.windows(2).find(is_weight).map(|pair| &pair[0])).map(|token| token.at)
}

/// A better cause for `fault`, which is in the rule at `start`. A term that runs on looks like the
/// start of another rule, so the search begins at `from`, which may be the rule before.
pub(super) fn explain(input: &Scanner, from: usize, start: usize, fault: Fault) -> Fault {
    let tokens = tokens(input.text, from, fault.at.max(start));
    let infix = infix(input.text, &tokens, [start, fault.at]);
    if let Some(at) = choice(&tokens) {
        let otherwise = infix
            .filter(|(token, _)| token.at == at)
            .map(|(_, form)| format!("; if `||` is a symbol, {form}"));
        return Fault {
            at,
            cause: format!("probabilistic rules are not supported{}", otherwise.unwrap_or_default()),
        };
    }
    let mut rule = tokens.iter().skip_while(|token| token.at < start);
    let (first, second) = (rule.next(), rule.next());
    if from < start && first.is_some_and(|first| ["if", "where", "when"].contains(&first.text)) {
        return Fault { at: start, cause: "conditions follow a bar, as in `l -> r | s -> t, u -> v`".into() };
    }
    if let Some(guard) = tokens.iter().find(|token| token.text == ":|:") {
        return Fault { at: guard.at, cause: "logically constrained rules are not supported".into() };
    }
    if let Some((token, form)) = infix {
        return Fault { at: token.at, cause: format!("infix operators are not supported: {form}") };
    }
    let is_word = |token: &&Token| token.kind == Kind::Name && !is_punctuation(token.text);
    match first.filter(is_word).zip(second.filter(is_word)).filter(|(_, second)| second.at == fault.at) {
        Some((first, second)) => Fault {
            at: fault.at,
            cause: format!(
                "{}; terms are written in prefix form with parentheses, as in {}, and string rules are separated by commas in a file without variables",
                fault.cause,
                quote(&format!("{}({})", first.text, second.text)),
            ),
        },
        None => fault,
    }
}
