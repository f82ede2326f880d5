//! The WST format: blocks such as `(VAR x)` and `(RULES f(x) -> x)`, in any order.

use rustc_hash::FxHashSet;

use super::draft::{Annotation, Draft, Form, Relation, Undeclared};
use super::error::{Fault, Reading, fault, quote, unsupported};
use super::keywords;
use super::scan::Scanner;
use crate::rewrite::Strategy;

const BLOCKS: [&str; 5] = ["VAR", "SIG", "RULES", "STRATEGY", "COMMENT"];

pub(super) fn read(text: &str) -> Reading<Draft<'_>> {
    let mut input = Scanner::new(text, false);
    let mut draft = Draft::new(text, Undeclared::Symbol);
    let (mut has_rules, mut has_variables) = (false, false);
    while let Some(byte) = input.peek() {
        let open = input.at;
        if byte == b')' {
            return fault(open, "unmatched `)`");
        }
        if !input.eat(b'(') {
            return input.expected("a block such as `(RULES ...)`");
        }
        let keyword = word(&mut input);
        match keyword.to_ascii_uppercase().as_str() {
            "VAR" | "VARS" => {
                has_variables = true;
                while more(&mut input, open)? {
                    let (name, at) = name(&mut input, "a variable")?;
                    if name == ":" && input.rest().split(')').next().is_some_and(|rest| rest.contains("->")) {
                        return unsupported(at, "higher-order problems");
                    }
                    draft.declare_variable(name, at)?;
                }
            }
            "RULES" => {
                has_rules = true;
                while more(&mut input, open)? {
                    rule(&mut input, &mut draft)?;
                }
            }
            "SIG" => signature(&mut input, &mut draft, open)?,
            "STRATEGY" => strategy(&mut input, &mut draft, open)?,
            "COMMENT" => skip(&mut input, open)?,
            "THEORY" => theory(&mut input, &mut draft, open)?,
            "EQUATIONS" => return unsupported(open, "equations other than A, C and AC"),
            "CONDITIONTYPE" => {
                let (word, at) = name(&mut input, "ORIENTED or JOIN")?;
                draft.condition_type = Some(keywords::condition_type(word, at)?);
                input.close(open)?;
            }
            "FUN" => return unsupported(open, "higher-order problems"),
            "STARTTERM" | "GOAL" => return unsupported(open, "complexity problems and start terms"),
            _ => unknown_block(&mut input, &mut draft, keyword, open)?,
        }
    }
    if !has_rules {
        return fault(text.len(), "the file has no `(RULES ...)` block");
    }
    let warning = undeclared_variables(&draft, has_variables);
    draft.warnings.extend(warning);
    Ok(draft)
}

/// Whether a name ends before these bytes.
pub(super) fn ends_name(rest: &[u8]) -> bool {
    matches!(rest, [b',' | b'|' | b'"', ..] | [b'-', b'>', ..]) || rest.starts_with("→".as_bytes())
}

fn word<'s>(input: &mut Scanner<'s>) -> &'s str {
    input.word(ends_name)
}

fn name<'s>(input: &mut Scanner<'s>, what: &str) -> Reading<(&'s str, usize)> {
    match word(input) {
        "" => input.expected(what),
        name => Ok((name, input.at - name.len())),
    }
}

/// Whether a block begins here, which tells that a `)` is missing before it.
fn at_block(input: &mut Scanner) -> bool {
    let mut ahead = *input;
    ahead.eat(b'(')
        && input.text[..ahead.at - 1].ends_with(char::is_whitespace)
        && BLOCKS.contains(&word(&mut ahead))
        && ahead.rest().starts_with(char::is_whitespace)
}

/// Whether the block that begins at `open` has another item. If not, it is closed.
fn more(input: &mut Scanner, open: usize) -> Reading<bool> {
    input.eat(b',');
    if input.peek().is_none() || at_block(input) {
        return input.unclosed(open);
    }
    Ok(!input.eat(b')'))
}

fn rule<'s>(input: &mut Scanner<'s>, draft: &mut Draft<'s>) -> Reading<()> {
    draft.begin_rule();
    let side = |input: &mut Scanner<'s>| name(input, "a term");
    term(input, draft, side)?;
    input.peek();
    let arrow = input.at;
    if input.eat_str("==") || input.eat_str("-><-") {
        return unsupported(arrow, "equations other than A, C and AC");
    }
    if input.eat_str("->=") {
        draft.make_rule_weak();
    } else if !input.eat_str("->") && !input.eat_str("→") {
        return input.expected("`->`");
    }
    term(input, draft, side)?;
    let mut more = input.eat(b'|');
    while more {
        term(input, draft, side)?;
        let relation = if input.eat_str("-><-") {
            Some(Relation::Join)
        } else if input.eat_str("->") {
            Some(Relation::Oriented)
        } else if draft.condition_type.is_some() && input.eat_str("==") {
            None
        } else {
            return input.expected("`->`, `-><-`, or `==` after a CONDITIONTYPE block");
        };
        term(input, draft, side)?;
        draft.add_condition(relation);
        more = input.eat(b',');
    }
    Ok(())
}

fn theory<'s>(input: &mut Scanner<'s>, draft: &mut Draft<'s>, open: usize) -> Reading<()> {
    while more(input, open)? {
        let open = input.at;
        let (word, at) = entry(input, "(AC plus)")?;
        let axioms = keywords::theory(word, at)?;
        while more(input, open)? {
            let (name, at) = name(input, "a symbol")?;
            draft.theories.push((name.into(), axioms, at));
        }
    }
    Ok(())
}

/// A term in prefix notation, whose names `name` reads.
pub(super) fn term<'s>(
    input: &mut Scanner<'s>,
    draft: &mut Draft<'s>,
    name: impl Fn(&mut Scanner<'s>) -> Reading<(&'s str, usize)>,
) -> Reading<()> {
    let mut open: Vec<usize> = Vec::new();
    loop {
        let (name, at) = name(input)?;
        let applied = (input.rest().starts_with('(') || !at_block(input)) && input.eat(b'(');
        let node = draft.push(&open, name.into(), at, if applied { Form::Applied } else { Form::Bare })?;
        if applied && !input.eat(b')') {
            open.push(node);
            continue;
        }
        while !open.is_empty() && input.eat(b')') {
            open.pop();
        }
        let Some(&parent) = open.last() else { return Ok(()) };
        if !input.eat(b',') {
            let head = draft.nodes[parent].at as usize;
            let same_line = !input.text[head..input.at].contains('\n');
            if same_line && input.peek().is_some() && !ends_name(input.rest().as_bytes()) {
                return input.expected("`,` or `)`");
            }
            return input.unclosed(head + input.text[head..].find('(').unwrap_or(0));
        }
    }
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

fn strategy<'s>(input: &mut Scanner<'s>, draft: &mut Draft<'s>, open: usize) -> Reading<()> {
    const NAMES: &str = "INNERMOST, OUTERMOST, LOCAL, CONTEXTSENSITIVE or FULL";
    let (word, at) = name(input, NAMES)?;
    let Some(strategy) = strategy_named(word) else {
        return fault(at, format!("unknown strategy {}: expected {NAMES}", quote(word)));
    };
    if let Some(earlier) = draft.strategy.replace(strategy).filter(|&earlier| earlier != strategy) {
        return unsupported(at, &format!("problems with two strategies ({earlier} and {strategy})"));
    }
    if !matches!(strategy, Strategy::Local | Strategy::ContextSensitive) {
        return input.close(open);
    }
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
        let is_list = strategy == Strategy::Local;
        draft.annotations.push(Annotation { name: name.into(), at, entries, is_list });
    }
    Ok(())
}

/// Skips free text with nested parentheses. Those in double quotes do not count, if that is
/// the only way to make the text end before a block.
fn skip(input: &mut Scanner, open: usize) -> Reading<()> {
    let rest = input.rest();
    let length = |quotes: bool| {
        let (mut depth, mut quoted) = (1_usize, false);
        let last = rest.bytes().position(|byte| {
            match byte {
                b'"' => quoted ^= quotes,
                b'(' if !quoted => depth += 1,
                b')' if !quoted => depth -= 1,
                _ => {}
            }
            depth == 0
        });
        last.map(|last| last + 1)
    };
    let fits = |&length: &usize| rest[length..].trim_start().chars().next().is_none_or(|c| c == '(');
    let plain = length(false);
    match plain.filter(fits).or_else(|| length(true).filter(fits)).or(plain) {
        Some(length) => input.at += length,
        None => return fault(open, "unclosed parenthesis: the parentheses in this block do not balance"),
    }
    Ok(())
}

/// The format lets any other block stand as a comment. One that may be a misspelt part of the
/// problem is refused.
fn unknown_block(input: &mut Scanner, draft: &mut Draft, keyword: &str, open: usize) -> Reading<()> {
    let (start, first) = (input.at, word(&mut { *input }));
    skip(input, open)?;
    let unknown = format!("unknown block {}", quote(keyword));
    if input.text[start..input.at].contains("->")
        || strategy_named(first).or(strategy_named(keyword)).is_some()
    {
        return fault(open + 1, format!("{unknown}: expected one of {}", BLOCKS.join(", ")));
    }
    draft.warnings.push(Fault { at: open + 1, cause: format!("{unknown} is read as a comment") });
    Ok(())
}

/// Warns of constants that were probably meant as variables: with no VAR block, any argument
/// of a left side; with one, those that are spelled like variables.
fn undeclared_variables(draft: &Draft, has_variables: bool) -> Option<Fault> {
    fn stem(text: &str) -> &str {
        text.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'' || c == '_')
    }
    let stems: FxHashSet<&str> =
        draft.names.iter().filter(|n| n.is_variable).map(|n| stem(&n.text)).collect();
    let usual = |stem: &str| ["x", "y", "z", "xs", "ys", "zs"].iter().any(|x| x.eq_ignore_ascii_case(stem));
    let mut seen: FxHashSet<u32> = draft.rules().map(|nodes| draft.nodes[nodes.start].name).collect();
    let mut suspects = Vec::new();
    for nodes in draft.rules() {
        let mut missing = 1_usize;
        for node in &draft.nodes[nodes] {
            let (name, on_left) = (&draft.names[node.name as usize], missing > 0);
            missing = if on_left { missing + node.args as usize - 1 } else { 0 };
            let open = node.form == Form::Bare && !name.is_variable && !name.is_declared;
            if open && !seen.contains(&node.name) {
                let stem = stem(&name.text);
                let pattern = !has_variables && on_left && stem.starts_with(char::is_alphabetic);
                if pattern || usual(stem) || stems.contains(stem) {
                    seen.insert(node.name);
                    suspects.push((&*name.text, node.at as usize));
                }
            }
        }
    }
    let &(first, at) = suspects.first()?;
    let names: Vec<String> = suspects.iter().take(8).map(|(name, _)| quote(name)).collect();
    let cause = format!(
        "{}{} {} not declared in a VAR block; write `(VAR {first})` for a variable, or `{first}()` for a constant",
        names.join(", "),
        if suspects.len() > names.len() { " and others" } else { "" },
        if suspects.len() == 1 {
            "is read as a constant, since it is"
        } else {
            "are read as constants, since they are"
        },
    );
    Some(Fault { at, cause })
}
