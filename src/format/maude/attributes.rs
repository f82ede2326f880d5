//! What stands in brackets after an operator or an equation.

use super::lex::Token;
use crate::format::error::{Reading, arguments, fault, quote, unsupported};
use crate::term::ANY_PRECEDENCE;

/// The attributes of an operator that matter for reading and for evaluation.
#[derive(Clone, Default)]
pub struct Attributes {
    pub list: Option<Vec<usize>>,
    pub precedence: Option<i32>,
    /// `e`, `E` or `&` for each argument.
    pub gather: Option<Vec<char>>,
    pub is_ditto: bool,
}

/// Takes `( ... )` from the front of `rest`, and gives what is inside.
fn group<'t, 's>(rest: &mut &'t [Token<'s>], key: &Token) -> Reading<&'t [Token<'s>]> {
    let mut depth = 0;
    let close = rest.iter().position(|token| {
        depth += token.nesting();
        depth <= 0
    });
    match close {
        Some(close @ 1..) => {
            let inside = &rest[1..close];
            *rest = &rest[close + 1..];
            Ok(inside)
        }
        _ => fault(key.at, format!("expected `( ... )` after {}", quote(key.text))),
    }
}

pub fn of_operator(mut rest: &[Token], name: &str, arity: usize) -> Reading<Attributes> {
    let mut attributes = Attributes::default();
    while let Some(key) = rest.split_off_first() {
        let refuse = |what: &str| unsupported(key.at, &format!("{what} (`{}` on {})", key.text, quote(name)));
        match key.text.to_ascii_lowercase().as_str() {
            "ctor" | "constructor" => {}
            "ditto" => attributes.is_ditto = true,
            "strat" | "strategy" => {
                let list = strategy(group(&mut rest, key)?, name, arity)?;
                if attributes.list.replace(list).is_some() {
                    return fault(key.at, format!("{} is given two strategies", quote(name)));
                }
            }
            "prec" | "precedence" => {
                let number = rest.split_off_first().and_then(|token| token.text.parse().ok());
                attributes.precedence = number.filter(|number| (0..=ANY_PRECEDENCE).contains(number));
                if attributes.precedence.is_none() {
                    return fault(key.at, format!("expected a precedence from 0 to {ANY_PRECEDENCE}"));
                }
            }
            "gather" => {
                let letters: Vec<char> =
                    group(&mut rest, key)?.iter().flat_map(|token| token.text.chars()).collect();
                if letters.len() != arity || !letters.iter().all(|c| "eE&".contains(*c)) {
                    return fault(
                        key.at,
                        format!("expected `e`, `E` or `&` for each argument of {}", quote(name)),
                    );
                }
                attributes.gather = Some(letters);
            }
            // `frozen` restricts the rules of system modules only.
            "frozen" if !rest.first().is_some_and(|token| token.is("(")) => {}
            "frozen" | "format" | "latex" => drop(group(&mut rest, key)?),
            "metadata" if rest.split_off_first().is_some_and(|text| text.text.starts_with('"')) => {}
            "assoc" | "associative" | "comm" | "commutative" | "idem" | "idempotent" | "id:"
            | "identity:" | "id" => {
                return refuse("equational attributes");
            }
            "left" | "right" => {
                return unsupported(key.at, &format!("equational attributes (`{} id:`)", key.text));
            }
            "memo" | "iter" | "iterated" | "poly" | "polymorphic" | "special" | "config" | "object"
            | "msg" => {
                return refuse("special operators");
            }
            other if other.starts_with("id:") => return refuse("equational attributes"),
            _ => return fault(key.at, format!("unknown attribute {}", quote(key.text))),
        }
    }
    Ok(attributes)
}

/// The list as Maude keeps it: each argument once, no 0 twice in a row, and a 0 at the end.
fn strategy(entries: &[Token], name: &str, arity: usize) -> Reading<Vec<usize>> {
    let mut list = Vec::new();
    let mut seen = vec![false; arity + 1];
    for token in entries {
        match token.text.parse::<usize>() {
            Ok(0) if list.last() == Some(&0) => {}
            Ok(0) => list.push(0),
            Ok(entry) if entry <= arity => {
                list.extend((!std::mem::replace(&mut seen[entry], true)).then_some(entry))
            }
            Ok(entry) => {
                let cause = format!(
                    "position {entry} is beyond the arity of {}, which has {}",
                    quote(name),
                    arguments(arity)
                );
                return fault(token.at, cause);
            }
            Err(_) if token.text.starts_with('-') => {
                return unsupported(token.at, "on-demand (negative) positions");
            }
            Err(_) => {
                return fault(
                    token.at,
                    format!("expected an argument position, found {}", quote(token.text)),
                );
            }
        }
    }
    if entries.is_empty() {
        list.extend(1..=arity);
    }
    if list.last() != Some(&0) {
        list.push(0);
    }
    Ok(list)
}

/// What the attributes of an equation say.
#[derive(Default)]
pub struct Flags {
    pub is_owise: bool,
    pub is_nonexec: bool,
}

/// Takes the attributes from the end of an equation, if its last brackets hold any.
pub fn of_equation(body: &mut &[Token]) -> Reading<Flags> {
    const KEYS: [&str; 7] = ["owise", "otherwise", "nonexec", "variant", "label", "metadata", "print"];
    let mut flags = Flags::default();
    let open = body.iter().rposition(|token| token.is("[")).unwrap_or(0);
    let [before, inside @ .., close] = &body[open..] else { return Ok(flags) };
    if !before.is("[")
        || !close.is("]")
        || !inside.first().is_some_and(|key| KEYS.contains(&key.text) || key.is("owise"))
    {
        return Ok(flags);
    }
    let (mut rest, mut printing) = (inside, false);
    while let Some(key) = rest.split_off_first() {
        match key.text.to_ascii_lowercase().as_str() {
            "owise" | "otherwise" => flags.is_owise = true,
            "nonexec" => flags.is_nonexec = true,
            "variant" => {}
            "label" | "metadata" if rest.split_off_first().is_some() => {}
            "print" => printing = true,
            _ if printing => {}
            _ => return fault(key.at, format!("unknown attribute {} of an equation", quote(key.text))),
        }
    }
    *body = &body[..open];
    Ok(flags)
}
