//! The WST format: blocks such as `(VAR x)` and `(RULES f(x) -> x)`, in any order. The blocks of the
//! confluence problem database (COPS) and string rules are part of it.

mod advice;
pub(super) mod brackets;
mod comments;
mod lex;
mod rules;
mod strings;
mod suspects;
mod term;

use std::cell::LazyCell;

use super::draft::{Annotation, Draft, Undeclared};
use super::error::{Reading, fault, quote, unsupported};
use super::keywords;
use super::scan::Scanner;
use crate::rewrite::Strategy;
pub(super) use comments::skip_comments;
use comments::{other_block, skip_comment};
use lex::{BLOCKS, at_rule, is_punctuation, line, more, name, word};
pub(super) use lex::{has_arrow, is_name, marker};
use rules::Rules;
use strings::Strings;
pub(super) use term::term;

pub(super) fn read(text: &str) -> Reading<Draft<'_>> {
    let mut input = Scanner::new(text, false);
    let mut draft = Draft::new(text, Undeclared::Symbol);
    let mut rules = Rules::default();
    let (mut has_rules, mut has_variables) = (false, false);
    let may_have_strings = LazyCell::new(|| !declares_variables(text));
    while let Some(open) = next_block(&mut input)? {
        let written = word(&mut input);
        let keyword = keyword(written);
        match keyword.as_str() {
            "VAR" => {
                has_variables = true;
                variables(&mut input, &mut draft, open)?;
            }
            "RULES" => {
                has_rules = true;
                match Strings::of(input).filter(|_| *may_have_strings) {
                    Some(strings) => strings.add(&mut input, &mut draft)?,
                    None => rules.read(&mut input, &mut draft)?,
                }
                input.close(open)?;
            }
            "SIG" => signature(&mut input, &mut draft, open)?,
            "STRATEGY" => strategy(&mut input, &mut draft, open)?,
            "REPLACEMENT-MAP" => {
                choose(&mut draft, Strategy::ContextSensitive, open)?;
                positions(&mut input, &mut draft, open, false)?;
            }
            "THEORY" => theory(&mut input, &mut draft, open)?,
            "EQUATIONS" => no_equations(&mut input, open)?,
            "CONDITIONTYPE" => condition_type(&mut input, &mut draft, open)?,
            "FUN" => return unsupported(open, "higher-order problems"),
            "GOAL" | "STARTTERM" | "STARTTERMS" | "PROBLEM" => question(&mut input, &keyword, open)?,
            "CONDITION" => return unsupported(open, "infeasibility problems"),
            _ => {
                let is_strategy = |word: &str| strategy_named(word).is_some();
                other_block(&mut input, &mut draft, (written, &keyword), open, is_strategy)?;
            }
        }
    }
    if !has_rules {
        return fault(text.len(), "the file has no `(RULES ...)` block");
    }
    rules.finish(text, &mut draft)?;
    let warnings = suspects::warnings(text, &draft, has_variables);
    draft.warnings.extend(warnings);
    Ok(draft)
}

/// The usual spelling of a block's keyword.
fn keyword(written: &str) -> String {
    let upper = written.trim_end_matches(':').to_ascii_uppercase();
    match upper.replace(['-', '_'], "").as_str() {
        "VARS" | "VARIABLES" => "VAR".into(),
        "REPLACEMENTMAP" => "REPLACEMENT-MAP".into(),
        "CONDITIONTYPE" => "CONDITIONTYPE".into(),
        _ => upper,
    }
}

/// Whether a block of WST begins at the cursor.
pub(super) fn opens_block(mut input: Scanner) -> bool {
    input.eat(b'(') && BLOCKS.contains(&keyword(word(&mut input)).as_str())
}

/// Enters the next block, and gives the place of its parenthesis.
fn next_block(input: &mut Scanner) -> Reading<Option<usize>> {
    skip_comments(input)?;
    let open = input.at;
    match input.peek() {
        None => Ok(None),
        Some(b'(') => {
            input.at += 1;
            Ok(Some(open))
        }
        Some(b')') => fault(open, "unmatched `)`"),
        _ if at_rule(input) => fault(open, "a rule must stand inside `(RULES ...)`"),
        _ => input.expected("a block such as `(RULES ...)`, or free text in `(COMMENT ...)`"),
    }
}

/// Whether `text` may have a VAR block that is not empty.
fn declares_variables(text: &str) -> bool {
    text.split('(').skip(1).any(|block| {
        let mut input = Scanner::new(block, false);
        keyword(word(&mut input)) == "VAR" && !input.eat(b')')
    })
}

fn variables<'s>(input: &mut Scanner<'s>, draft: &mut Draft<'s>, open: usize) -> Reading<()> {
    while more(input, open)? {
        let (name, at) = name(input, "a variable")?;
        if matches!(name, ":" | "::") {
            let is_function = input.rest().split(')').next().is_some_and(has_arrow);
            return unsupported(
                at,
                if is_function { "higher-order problems" } else { "variables with sorts" },
            );
        }
        let is_mark = is_punctuation(name) && (marker(name).is_some() || name.starts_with("/*"));
        let closes_block = || line(input).matches(')').count() > line(input).matches('(').count();
        if is_mark && !name.starts_with("/*") && closes_block() {
            draft.warn(
                at,
                format!("{} and the words after it are read as variables, not as a comment", quote(name)),
            );
            draft.declare_variable(name, at)?;
        } else if is_mark {
            draft.warn(at, format!("{} is read as the start of a comment, not as a variable", quote(name)));
            input.at = at;
            skip_comment(input)?;
        } else {
            draft.declare_variable(name, at)?;
        }
    }
    Ok(())
}

/// The name that begins an entry such as `(f 2)`, and where it stands.
fn entry<'s>(input: &mut Scanner<'s>, example: &str) -> Reading<(&'s str, usize)> {
    if !input.eat(b'(') {
        return input.expected(&format!("an entry such as `{example}`"));
    }
    name(input, "a symbol")
}

fn signature<'s>(input: &mut Scanner<'s>, draft: &mut Draft<'s>, open: usize) -> Reading<()> {
    while more(input, open)? {
        let open = input.at;
        let (name, at) = entry(input, "(f 2)")?;
        if input.rest().split(')').next().is_some_and(|rest| rest.contains("->")) {
            return unsupported(at, "many-sorted problems");
        }
        draft.declare_symbol(name.into(), input.number("an arity")?.0, at)?;
        input.close(open)?;
    }
    Ok(())
}

fn theory<'s>(input: &mut Scanner<'s>, draft: &mut Draft<'s>, open: usize) -> Reading<()> {
    while more(input, open)? {
        let open = input.at;
        let (word, at) = entry(input, "(AC plus)")?;
        if word.eq_ignore_ascii_case("EQUATIONS") {
            no_equations(input, open)?;
            continue;
        }
        let axioms = keywords::theory(word, at)?;
        while more(input, open)? {
            let (name, at) = name(input, "a symbol")?;
            draft.theories.push((name.into(), axioms, at));
        }
    }
    Ok(())
}

fn no_equations(input: &mut Scanner, open: usize) -> Reading<()> {
    if input.eat(b')') {
        return Ok(());
    }
    unsupported(
        open,
        "axioms are written as `(THEORY (AC f) (C g) (A h))`; equational problems with general EQUATIONS",
    )
}

fn condition_type(input: &mut Scanner, draft: &mut Draft, open: usize) -> Reading<()> {
    let (word, at) = name(input, "ORIENTED or JOIN")?;
    let relation = keywords::condition_type(word, at)?;
    if draft.condition_type.replace(relation).is_some_and(|earlier| earlier != relation) {
        return fault(at, "the file gives two different condition types");
    }
    input.close(open)
}

/// Accepts a block that only says that the question is the termination of all terms.
fn question(input: &mut Scanner, keyword: &str, open: usize) -> Reading<()> {
    match (keyword, word(input).to_ascii_uppercase().as_str()) {
        ("GOAL" | "PROBLEM", "TERMINATION") | ("STARTTERM" | "STARTTERMS", "FULL" | "UNRESTRICTED") => {
            input.close(open)
        }
        ("PROBLEM", other) => unsupported(open, &format!("problems of type {}", quote(other))),
        _ => unsupported(open, "complexity problems and start terms"),
    }
}

fn strategy_named(word: &str) -> Option<Strategy> {
    Some(match word.to_ascii_uppercase().as_str() {
        "INNERMOST" => Strategy::Innermost,
        "OUTERMOST" => Strategy::Outermost,
        "FULL" => Strategy::Full,
        "LOCAL" => Strategy::Local,
        "CONTEXTSENSITIVE" | "CONTEXT-SENSITIVE" => Strategy::ContextSensitive,
        _ => return None,
    })
}

fn choose(draft: &mut Draft, strategy: Strategy, at: usize) -> Reading<()> {
    match draft.strategy.replace(strategy).filter(|&earlier| earlier != strategy) {
        Some(earlier) => unsupported(at, &format!("problems with two strategies ({earlier} and {strategy})")),
        None => Ok(()),
    }
}

fn strategy<'s>(input: &mut Scanner<'s>, draft: &mut Draft<'s>, open: usize) -> Reading<()> {
    const NAMES: &str = "INNERMOST, OUTERMOST, LOCAL, CONTEXTSENSITIVE or FULL";
    let (word, at) = name(input, NAMES)?;
    if ["LEFTMOST", "RIGHTMOST"].iter().any(|name| name.eq_ignore_ascii_case(word)) {
        return unsupported(at, "the leftmost and rightmost strategies");
    }
    let Some(strategy) = strategy_named(word) else {
        return fault(at, format!("unknown strategy {}: expected {NAMES}", quote(word)));
    };
    choose(draft, strategy, at)?;
    match strategy {
        Strategy::Local | Strategy::ContextSensitive => {
            positions(input, draft, open, strategy == Strategy::Local)
        }
        _ => input.close(open),
    }
}

/// The entries of a replacement map, or the lists of a local strategy.
fn positions<'s>(input: &mut Scanner<'s>, draft: &mut Draft<'s>, open: usize, is_list: bool) -> Reading<()> {
    while more(input, open)? {
        let open = input.at;
        let (name, at) = entry(input, "(f 1)")?;
        let mut entries = Vec::new();
        while more(input, open)? {
            if input.peek() == Some(b'(') {
                return input.unclosed(open);
            }
            entries.push(input.number(&format!("an argument position of {}", quote(name)))?);
        }
        draft.annotations.push(Annotation { name: name.into(), at, entries, is_list });
    }
    Ok(())
}
