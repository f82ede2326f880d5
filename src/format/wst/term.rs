//! Terms in prefix notation.

use super::lex::{at_block, ends_name};
use crate::format::draft::{Draft, Form};
use crate::format::error::Reading;
use crate::format::scan::Scanner;

/// A term whose names `name` reads. The cursor stops right after it.
pub fn term<'s>(
    input: &mut Scanner<'s>,
    draft: &mut Draft<'s>,
    name: impl Fn(&mut Scanner<'s>) -> Reading<(&'s str, usize)>,
) -> Reading<()> {
    let mut open: Vec<usize> = Vec::new();
    loop {
        let (name, at) = name(input)?;
        let mut ahead = *input;
        let applied = (input.rest().starts_with('(') || !at_block(input)) && ahead.eat(b'(');
        if applied {
            *input = ahead;
        }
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
