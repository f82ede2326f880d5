//! String rewriting: `(RULES a b -> b a, c -> )`. A letter is a symbol of one argument, and each
//! side ends in the same variable.

use rustc_hash::FxHashSet;

use super::lex::{eat_arrow, has_arrow, is_punctuation, line, marker, on_same_line, word};
use crate::format::draft::{Draft, Form};
use crate::format::error::{Reading, quote};
use crate::format::scan::Scanner;

/// What textbooks write for the empty word.
const EMPTY_WORDS: [&str; 6] = ["ε", "ϵ", "λ", "Λ", "eps", "epsilon"];

#[derive(Default)]
struct StringRule<'s> {
    /// The letters of each side, with their places.
    sides: [Vec<(&'s str, usize)>; 2],
    /// Where the arrow is, once it has been read.
    arrow: Option<usize>,
    weak: bool,
}

/// The rules of a block of string rules.
pub(super) struct Strings<'s> {
    rules: Vec<StringRule<'s>>,
    /// The first line that was taken for a comment.
    comment: Option<usize>,
    /// Where the block's `)` is.
    end: usize,
}

/// Whether `word` tells of something else than a string: a choice, or the end of a rule.
fn is_no_letter(word: &str) -> bool {
    word.is_empty()
        || word.contains("||")
        || word.ends_with(';')
        || word.len() > 1 && word.ends_with(['.', ':'])
}

/// The block at the cursor as string rules that commas, and perhaps line breaks, separate.
fn parse<'s>(mut input: Scanner<'s>, by_lines: bool) -> Option<Strings<'s>> {
    let (mut rules, mut rule, mut comment) = (Vec::new(), StringRule::default(), None);
    loop {
        let new_line = !on_same_line(&input);
        let byte = input.peek()?;
        let at = input.at;
        if matches!(byte, b',' | b')') || by_lines && new_line {
            match std::mem::take(&mut rule) {
                StringRule { arrow: None, sides, .. } if sides[0].is_empty() => {}
                StringRule { arrow: Some(_), sides, .. } if sides[0].is_empty() => return None,
                StringRule { arrow: None, .. } => return None,
                whole => rules.push(whole),
            }
        }
        let awaits_right_side = rule.arrow.is_some() && rule.sides[1].is_empty();
        if byte == b')' {
            return Some(Strings { rules, comment, end: at });
        } else if byte == b',' {
            input.at += 1;
        } else if new_line && marker(input.rest()).is_some() && !awaits_right_side && !has_arrow(line(&input))
        {
            comment = comment.or(Some(at));
            input.at += line(&input).len();
        } else if eat_arrow(&mut input) {
            rule.weak = input.rest().starts_with('=');
            input.at += usize::from(rule.weak);
            if rule.arrow.replace(at).is_some() || input.rest().starts_with("<-") {
                return None;
            }
        } else {
            let letter = word(&mut input);
            if is_no_letter(letter) || by_lines && (is_punctuation(letter) || marker(letter).is_some()) {
                return None;
            }
            rule.sides[usize::from(rule.arrow.is_some())].push((letter, at));
        }
    }
}

/// Whether the block at the cursor is a sequence of rules between constants.
fn has_constants_only(mut input: Scanner) -> bool {
    while !input.eat(b')') {
        if word(&mut input).is_empty() || !eat_arrow(&mut input) {
            return false;
        }
        input.at += usize::from(input.rest().starts_with('='));
        if word(&mut input).is_empty() {
            return false;
        }
        input.eat(b',');
    }
    true
}

impl<'s> Strings<'s> {
    /// The block at the cursor as string rules, if it is that and cannot be read as rules over terms.
    pub fn of(input: Scanner<'s>) -> Option<Strings<'s>> {
        let strings = parse(input, false).or_else(|| parse(input, true))?;
        let is_word = |side: &Vec<_>| side.len() != 1;
        (strings.rules.iter().flat_map(|rule| &rule.sides).any(is_word) && !has_constants_only(input))
            .then_some(strings)
    }

    /// Adds the rules, and moves to the end of their block.
    pub fn add(self, input: &mut Scanner<'s>, draft: &mut Draft<'s>) -> Reading<()> {
        let letters = || self.rules.iter().flat_map(|rule| &rule.sides).flatten();
        let alphabet: FxHashSet<&str> = letters().map(|&(letter, _)| letter).collect();
        let mut names = (0..).map(|n| if n == 0 { "x".into() } else { format!("x{n}") });
        let variable: String = names.find(|name| !alphabet.contains(name.as_str())).unwrap_or_default();
        for rule in &self.rules {
            draft.begin_rule();
            if rule.weak {
                draft.make_rule_weak();
            }
            for side in &rule.sides {
                let mut open = Vec::with_capacity(side.len());
                for &(letter, at) in side {
                    open.push(draft.push(&open, letter.into(), at, Form::Symbol)?);
                }
                draft.push(&open, variable.clone().into(), rule.arrow.unwrap_or_default(), Form::Variable)?;
            }
        }
        if let Some(&(letter, at)) =
            letters().find(|(letter, _)| is_punctuation(letter) || marker(letter).is_some())
        {
            draft.warn(at, format!("these are read as string rules, so {} is a letter, not an infix operator or a comment; terms are written in prefix form", quote(letter)));
        }
        let mut lone =
            self.rules.iter().flat_map(|rule| &rule.sides).filter(|side| side.len() == 1).flatten();
        if let Some(&(letter, at)) = lone.find(|(letter, _)| EMPTY_WORDS.contains(letter)) {
            draft.warn(
                at,
                format!(
                    "{} is a letter; the empty word is written as nothing, as in `a b -> ,`",
                    quote(letter)
                ),
            );
        }
        if let Some(at) = self.comment {
            draft.warn(
                at,
                "WST has no comments among its rules, but this line and others like it are read as comments",
            );
        }
        input.at = self.end;
        Ok(())
    }
}
