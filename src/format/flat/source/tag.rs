//! `upModule` loses places, so each declaration and statement is given a number to carry through
//! instantiation and renaming: in its `metadata`, or where that could be misread in its label.

use super::lex::Token;

const PREFIX: &str = "rangifer-";

/// The number in a `metadata` string or a quoted label of Maude's answer.
pub fn number(text: &str) -> Option<usize> {
    text.trim_matches(['"', '\'']).strip_prefix(PREFIX)?.parse().ok()
}

/// Replaces `tokens[at..at + removed]` by `text`.
pub struct Edit {
    pub at: usize,
    pub removed: usize,
    pub text: String,
}

/// The edit for an operator declaration, or `None` if it has no result sort.
pub fn of_declaration(tokens: &[Token], number: usize) -> Option<Edit> {
    let text = |i: usize| tokens.get(i).map_or("", |token| token.text);
    let colon = outside_parentheses(tokens, 1).find(|&i| i > 1 && text(i) == ":")?;
    let arrow = outside_parentheses(tokens, colon).find(|&i| ["->", "~>"].contains(&text(i)));
    let mut end = arrow.unwrap_or(colon) + 1;
    match text(end) {
        "" | "." => return None,
        "[" => end = (end..tokens.len()).find(|&i| text(i) == "]")? + 1,
        _ => end = (end + 1..=tokens.len()).find(|&i| ["", ".", "["].contains(&text(i)))?,
    }
    Some(match (text(end), arrow) {
        ("[", _) => merged(tokens, end, number),
        (_, Some(_)) => added(end, number),
        // Maude reads `op a : S .` as a constant, but only without attributes.
        (_, None) => {
            let sort: Vec<&str> = (colon + 1..end).map(text).collect();
            let text = format!("-> {} {}", sort.join(" "), added(end, number).text);
            Edit { at: colon + 1, removed: sort.len(), text }
        }
    })
}

/// The edit for an equation or a membership, whose last token is its period.
pub fn of_statement(tokens: &[Token], number: usize) -> Edit {
    let period = tokens.len() - 1;
    let Some(open) = attributes(&tokens[..period]) else { return added(period, number) };
    let has = |word: &str| tokens[open..].iter().any(|token| token.text == word);
    let is_labelled = tokens.len() > 5 && [1, 3, 4].map(|i| tokens[i].text) == ["[", "]", ":"];
    if is_labelled || has("label") || has("metadata") {
        return merged(tokens, open, number);
    }
    // `m [variant]` may as well be a term, and only Maude can tell.
    Edit { at: 1, removed: 0, text: format!("[{PREFIX}{number}] :") }
}

fn added(at: usize, number: usize) -> Edit {
    Edit { at, removed: 0, text: format!("[metadata \"{PREFIX}{number}\"]") }
}

/// Puts the number into the attributes that begin at `open`. Maude takes only one `metadata`.
fn merged(tokens: &[Token], open: usize, number: usize) -> Edit {
    let is_string = |i: usize| tokens.get(i).is_some_and(|token| token.text.starts_with('"'));
    let own = outside_parentheses(tokens, open).find(|&i| tokens[i].text == "metadata" && is_string(i + 1));
    let (at, removed) = own.map_or((open + 1, 0), |at| (at, 2));
    Edit { at, removed, text: format!("metadata \"{PREFIX}{number}\"") }
}

fn outside_parentheses<'t>(tokens: &'t [Token], start: usize) -> impl Iterator<Item = usize> + 't {
    let mut depth = 0;
    (start..tokens.len()).filter(move |&i| {
        depth = (depth + tokens[i].nesting()).max(0);
        depth == 0
    })
}

/// Where the final brackets of a statement open, if they hold a list of attributes.
fn attributes(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0;
    let open = (0..tokens.len()).rev().find(|&i| {
        depth += isize::from(tokens[i].text == "]") - isize::from(tokens[i].text == "[");
        depth <= 0
    })?;
    let [Token { text: "[", .. }, inside @ .., _] = &tokens[open..] else { return None };
    let words: Vec<&str> = inside.iter().map(|token| token.text).collect();
    let mut rest = &words[..];
    loop {
        rest = match rest {
            [] => return (!words.is_empty()).then_some(open),
            ["print", next, ..] if *next != "(" => return Some(open),
            ["owise" | "otherwise" | "nonexec" | "variant" | "narrowing" | "dnt" | "print", rest @ ..] => {
                rest
            }
            ["label", _, rest @ ..] => rest,
            ["metadata", text, rest @ ..] if text.starts_with('"') => rest,
            _ => return None,
        };
    }
}
