//! The ARI format: a header such as `(format TRS)`, then `fun` and `rule` expressions.

use clap::ValueEnum;

use super::draft::{Annotation, Draft, Form, Undeclared};
use super::error::{Reading, fault, quote, unsupported};
use super::keywords;
use super::scan::{Scanner, check_comment};
use crate::rewrite::Strategy;

pub(super) fn read(text: &str) -> Reading<Draft<'_>> {
    let mut input = Scanner::new(text, true);
    let mut draft = Draft::new(text, Undeclared::Variable);
    let mut context_sensitive = None;
    input.peek();
    let noted = comments(text, input.at, &mut draft)?;
    while let Some(byte) = input.peek() {
        let open = input.at;
        if byte == b')' {
            return fault(open, "unmatched `)`");
        }
        if !input.eat(b'(') {
            return input.expected("`(`");
        }
        let keyword = word(&mut input);
        match keyword.to_ascii_lowercase().as_str() {
            "format" if context_sensitive.is_some() => return fault(open, "a second `format`"),
            "format" => context_sensitive = Some(format(&mut input, &mut draft)?),
            "fun" => symbol(&mut input, &mut draft)?,
            "rule" => rule(&mut input, &mut draft, open)?,
            "meta-info" => meta_info(&mut input, &mut draft, open)?,
            "prule" => return unsupported(open, "probabilistic rules"),
            "sort" => return unsupported(open, "many-sorted and higher-order problems"),
            "theory" | "define-fun" => return unsupported(open, "logically constrained problems"),
            _ => {
                return fault(
                    open + 1,
                    format!("expected `format`, `fun` or `rule`, found {}", quote(keyword)),
                );
            }
        }
        input.close(open)?;
    }
    check_variables(text, &draft)?;
    draft.strategy = match (context_sensitive, noted, draft.annotations.first()) {
        (None, ..) => return fault(0, "an ARI file needs a header such as `(format TRS)`"),
        (Some(false), _, Some(map)) => {
            return fault(map.at, "a replacement map needs `(format CSTRS)` or `(format CSCTRS ...)`");
        }
        (Some(false), ..) => noted.map(|(strategy, _)| strategy),
        (Some(true), None, _) => Some(Strategy::ContextSensitive),
        (Some(true), Some((strategy, at)), _) => {
            return unsupported(at, &format!("{strategy} context-sensitive problems"));
        }
    };
    Ok(draft)
}

/// Checks the comments, and gives the strategy that they note. ARI has no strategies, so `convert`
/// writes one as `; @strategy innermost` in the header, which ends at `body`.
fn comments(text: &str, body: usize, draft: &mut Draft) -> Reading<Option<(Strategy, usize)>> {
    let (mut noted, mut end) = (None, 0);
    for line in text.split_inclusive('\n') {
        end += line.len();
        let Some(comment) = line.find(';').map(|start| &line[start..]) else { continue };
        let at = end - comment.len();
        check_comment(comment, at)?;
        let mut words =
            comment.split(|c: char| c.is_whitespace() || ";:=".contains(c)).filter(|it| !it.is_empty());
        if !words.next().is_some_and(|word| word.eq_ignore_ascii_case("@strategy")) {
            continue;
        }
        if at >= body {
            draft.warn(at, "this comment has no effect: `@strategy` counts only before the first expression");
            continue;
        }
        let mut named = words.map(|word| Strategy::from_str(word, true).ok());
        let Some(first @ (Strategy::Innermost | Strategy::Outermost | Strategy::Full)) =
            named.next().flatten()
        else {
            return fault(at, "expected `innermost`, `outermost` or `full` after `@strategy`");
        };
        let (earlier, _) = *noted.get_or_insert((first, at));
        if let Some(other) =
            [Some(first), named.next().flatten()].into_iter().flatten().find(|&it| it != earlier)
        {
            return unsupported(at, &format!("problems with two strategies ({earlier} and {other})"));
        }
    }
    Ok(noted)
}

/// Refuses a variable such as `a,`, `"b"` or `1`, which is no name of ARI without its bars.
fn check_variables(text: &str, draft: &Draft) -> Reading<()> {
    for node in &draft.nodes {
        let (name, at) = (&draft.names[node.name as usize], node.at as usize);
        if name.is_declared || node.form != Form::Bare || text[at..].starts_with('|') {
            continue;
        }
        let is_numeral =
            name.text.starts_with(|c: char| c.is_ascii_digit()) && !name.text.contains(char::is_alphabetic);
        let advice = if name.text.contains(',') {
            "arguments are separated by blanks, not by commas"
        } else if is_numeral || name.text.contains('"') {
            "a constant needs a declaration such as `(fun |0| 0)`"
        } else {
            continue;
        };
        return fault(
            at,
            format!("{} is not a declared symbol, and no name for a variable: {advice}", quote(&name.text)),
        );
    }
    Ok(())
}

fn word<'s>(input: &mut Scanner<'s>) -> &'s str {
    input.word(|rest| rest[0] == b';')
}

/// A name, and where it stands.
#[inline]
fn name<'s>(input: &mut Scanner<'s>) -> Reading<(&'s str, usize)> {
    let (first, at) = (input.peek(), input.at);
    match if first == Some(b'|') { input.barred()? } else { word(input) } {
        "" => input.expected("a name"),
        name => Ok((name, at)),
    }
}

/// The next `:keyword`, in lower case, and where it stands.
fn attribute(input: &mut Scanner) -> Option<(String, usize)> {
    let (first, at) = (input.peek(), input.at);
    (first == Some(b':')).then(|| (word(input).to_ascii_lowercase(), at))
}

/// Reads the header, and tells whether the format is context-sensitive.
fn format(input: &mut Scanner, draft: &mut Draft) -> Reading<bool> {
    let (format, at) = name(input)?;
    let (context_sensitive, conditional) = match format.to_ascii_uppercase().as_str() {
        "TRS" | "ETRS" => (false, false),
        "CSTRS" => (true, false),
        "CTRS" => (false, true),
        "CSCTRS" => (true, true),
        "MSTRS" => return unsupported(at, "many-sorted problems"),
        "LCTRS" | "LCSTRS" => return unsupported(at, "logically constrained problems"),
        "PTRS" => return unsupported(at, "probabilistic problems"),
        "HIGHER-ORDER" | "HRS" | "STRS" | "AFS" => return unsupported(at, "higher-order problems"),
        _ => {
            return fault(
                at,
                format!("unknown format {}: expected TRS, CSTRS, CTRS, CSCTRS or ETRS", quote(format)),
            );
        }
    };
    if conditional {
        if matches!(input.peek(), Some(b')' | b':')) {
            return input.expected("the type of the conditions, `oriented` or `join`");
        }
        let (word, at) = name(input)?;
        draft.condition_type = Some(keywords::condition_type(word, at)?);
    }
    while let Some((key, at)) = attribute(input) {
        match key.as_str() {
            ":number" if input.number("a number")?.0 == 1 => {}
            ":number" => return unsupported(at, "problems with several systems"),
            ":problem" => {
                return unsupported(at, "infeasibility problems and other questions than termination");
            }
            _ => return fault(at, format!("unknown attribute {} of the format", quote(&key))),
        }
    }
    Ok(context_sensitive)
}

fn symbol<'s>(input: &mut Scanner<'s>, draft: &mut Draft<'s>) -> Reading<()> {
    let (name, at) = name(input)?;
    if input.peek() == Some(b'(') {
        return unsupported(input.at, "many-sorted and higher-order problems");
    }
    draft.declare_symbol(name.into(), input.number("an arity")?.0, at)?;
    while let Some((key, at)) = attribute(input) {
        match key.as_str() {
            ":replacement-map" if input.eat(b'(') => {
                let mut entries = Vec::new();
                while !input.eat(b')') {
                    entries.push(input.number("an argument position or `)`")?);
                }
                draft.annotations.push(Annotation { name: name.into(), at, entries, is_list: false });
            }
            ":replacement-map" => return input.expected("a list of positions such as `(1 2)`"),
            ":theory" => {
                let (word, place) = self::name(input)?;
                draft.theories.push((name.into(), keywords::theory(word, place)?, at));
            }
            _ => return fault(at, format!("unknown attribute {} of a symbol", quote(&key))),
        }
    }
    Ok(())
}

/// Whether the next line begins a declaration, which tells that a `)` is missing before it.
fn at_declaration(input: &mut Scanner) -> bool {
    input.peek() == Some(b'(')
        && input.text[..input.at].ends_with('\n')
        && ["(rule ", "(fun "].iter().any(|keyword| input.rest().starts_with(keyword))
}

/// The two terms of the rule or condition that begins at `open`.
fn sides<'s>(input: &mut Scanner<'s>, draft: &mut Draft<'s>, open: usize) -> Reading<()> {
    for side in ["a left side", "a right side"] {
        if input.peek() == Some(b')') {
            return input.expected(side);
        }
        if at_declaration(input) {
            return input.unclosed(open);
        }
        term(input, draft)?;
    }
    Ok(())
}

fn rule<'s>(input: &mut Scanner<'s>, draft: &mut Draft<'s>, open: usize) -> Reading<()> {
    draft.begin_rule();
    sides(input, draft, open)?;
    let mut cost = None;
    loop {
        let mut ahead = *input;
        if ahead.eat(b'(') && word(&mut ahead) == "=" {
            input.peek();
            let open = std::mem::replace(input, ahead).at;
            if draft.condition_type.is_none() {
                return fault(open, "a conditional rule needs a header such as `(format CTRS oriented)`");
            }
            sides(input, draft, open)?;
            draft.add_condition(None);
            input.close(open)?;
            continue;
        }
        let Some((key, at)) = attribute(input) else { break };
        match key.as_str() {
            ":cost" if cost.is_some() => return fault(at, "a second `:cost`"),
            ":cost" => match input.number("a cost") {
                Ok((number, _)) => cost = Some(number),
                Err(_) => return unsupported(at, "costs other than natural numbers"),
            },
            ":index" if input.number("a number")?.0 == 1 => {}
            ":index" => return unsupported(at, "problems with several systems"),
            ":guard" | ":condition" => return unsupported(at, "logically constrained rules"),
            _ => return fault(at, format!("unknown attribute {} of a rule", quote(&key))),
        }
    }
    // How large a positive cost is counts for complexity only.
    if cost == Some(0) {
        draft.make_rule_weak();
    }
    Ok(())
}

pub(super) fn term<'s>(input: &mut Scanner<'s>, draft: &mut Draft<'s>) -> Reading<()> {
    let mut open: Vec<usize> = Vec::new();
    loop {
        let applied = input.eat(b'(');
        let (name, at) = name(input)?;
        let node = draft.push(&open, name.into(), at, if applied { Form::Applied } else { Form::Bare })?;
        if applied {
            open.push(node);
        }
        while !open.is_empty() && input.eat(b')') {
            open.pop();
        }
        let Some(&parent) = open.last() else { return Ok(()) };
        if input.peek().is_none() || at_declaration(input) {
            let head = draft.nodes[parent].at as usize;
            return input.unclosed(input.text[..head].rfind('(').unwrap_or(head));
        }
    }
}

/// Moves up to the partner of the parenthesis at `open`, but over no part of the problem.
fn meta_info(input: &mut Scanner, draft: &mut Draft, open: usize) -> Reading<()> {
    let mut depth = 0_usize;
    loop {
        match input.peek() {
            None => return input.unclosed(open),
            Some(b')') if depth == 0 => return Ok(()),
            Some(b')') => depth -= usize::from(input.eat(b')')),
            Some(b'(') => {
                let at = input.at;
                depth += usize::from(input.eat(b'('));
                let keyword = word(&mut { *input });
                if ["rule", "prule", "fun"].iter().any(|it| it.eq_ignore_ascii_case(keyword)) {
                    return fault(
                        at,
                        format!(
                            "this {} is inside `meta-info`, where it would be dropped; check the parentheses",
                            quote(keyword)
                        ),
                    );
                }
            }
            Some(b'"') => match input.rest()[1..].find('"') {
                Some(length) => {
                    if let Some(offset) = input.rest()[..=length].find("\n(rule ") {
                        draft.warn(input.at + offset + 1, "this rule is inside a string, so it is ignored; if that is not meant, check the quotes");
                    }
                    input.at += length + 2;
                }
                None => return fault(input.at, "unclosed string"),
            },
            Some(_) => drop(input.word(|rest| matches!(rest[0], b';' | b'"'))),
        }
    }
}
