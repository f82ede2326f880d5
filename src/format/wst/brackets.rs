//! The syntax that provers had before WST: `[x, y]` declares the variables, `AC [plus]` gives
//! axioms, and the rules follow with nothing around them.

use super::comments::skip_comments;
use super::lex::ends_name;
use super::rules::Rules;
use super::suspects;
use crate::format::draft::{Draft, Undeclared};
use crate::format::error::{Reading, fault};
use crate::format::keywords;
use crate::format::scan::Scanner;

pub fn read(text: &str) -> Reading<Draft<'_>> {
    let mut input = Scanner::new(text, false);
    let mut draft = Draft::new(text, Undeclared::Symbol);
    skip_comments(&mut input)?;
    for (name, at) in list(&mut input, "a variable or `]`")? {
        draft.declare_variable(name, at)?;
    }
    loop {
        let mut ahead = input;
        skip_comments(&mut ahead)?;
        let (at, word) = (ahead.at, ahead.word(|rest| rest[0] == b'['));
        let (Ok(axioms), Some(b'[')) = (keywords::theory(word, at), ahead.peek()) else { break };
        for (name, at) in list(&mut ahead, "a symbol or `]`")? {
            draft.theories.push((name.into(), axioms, at));
        }
        input = ahead;
    }
    let mut rules = Rules::without_block();
    rules.read(&mut input, &mut draft)?;
    if input.peek().is_some() || draft.nodes.is_empty() {
        return input.expected("a rule");
    }
    rules.finish(text, &mut draft)?;
    // This syntax does have infix operators, so `x+y` is no name in it.
    if let Some(compound) = suspects::compounds(&draft).into_iter().next() {
        return fault(compound.at, format!("infix operators are not supported: here {}", compound.cause));
    }
    let warnings = suspects::warnings(text, &draft, true);
    draft.warnings.extend(warnings);
    Ok(draft)
}

/// The names between the `[` at the cursor and its `]`.
fn list<'s>(input: &mut Scanner<'s>, what: &str) -> Reading<Vec<(&'s str, usize)>> {
    let mut names = Vec::new();
    input.eat(b'[');
    while !input.eat(b']') {
        match input.word(|rest| matches!(rest[0], b'[' | b']' | b':' | b';') || ends_name(rest)) {
            "" => return input.expected(what),
            name => names.push((name, input.at - name.len())),
        }
        input.eat(b',');
    }
    Ok(names)
}
