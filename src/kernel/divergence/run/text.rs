//! Maude's operations on strings, identifiers and floats, as far as they are simple and certain.

use super::compare::{Collapse, Truth};
use super::evaluate::Computed;
use super::literals::{Class, MAX_LENGTH, characters, float_text, is_printable, is_word};
use super::machine::{Machine, Run};
use super::value::{Head, Value};
use crate::kernel::linear::Linear;
use crate::program::Builtin;
use crate::term::{Sym, Term};

#[derive(Clone, Copy)]
enum Operand<'v> {
    String(&'v str),
    Identifier(&'v str),
    Float(f64),
    Integer(i64),
}

enum Answer {
    String(String),
    Identifier(String),
    Float(f64),
    Natural(usize),
    /// The term hook with this number: true, false, or not found.
    Hook(usize),
    Stuck,
}

impl Machine<'_> {
    /// Only the library's own operators are known, whose hooks are complete and in a known order.
    pub(super) fn compute_text(
        &mut self,
        call: &Value,
        hook: &str,
        symbols: &[Sym],
        terms: &[Term],
    ) -> Run<Computed> {
        let program = self.program;
        let is_library = |f: Sym| program.operator(f).declarations.iter().all(|it| it.place.is_none());
        let (class, code) = hook.split_once(' ').unwrap_or((hook, ""));
        if !call.symbol().is_some_and(is_library)
            || !["StringOpSymbol", "FloatOpSymbol", "QuotedIdentifierOpSymbol"].contains(&class)
        {
            return Ok(Computed::Unknown);
        }
        for arg in call.args.iter() {
            // These take literals, fractions and lists only.
            let is_plain = |f: Sym| {
                !symbols.contains(&f) && matches!(program.builtin(f), None | Some(Builtin::Opaque { .. }))
            };
            let is_alien = matches!(arg.head, Head::Variable(..)) || arg.symbol().is_some_and(is_plain);
            if is_alien && code != "printTokens" && matches!(self.collapse(arg)?, Collapse::Never) {
                return Ok(Computed::Stuck);
            }
        }
        let operands: Option<Vec<Operand>> = call.args.iter().map(operand).collect();
        let Some(answer) = operands.and_then(|operands| compute(class, code, &operands)) else {
            return Ok(Computed::Unknown);
        };
        let kind = self.kind(call);
        let mut own = symbols.iter().copied().filter(|&f| program.kind(f) == kind);
        let mut text = |class: Class, text: Option<String>| {
            let family = own.find(|&f| Class::of_family(program, f) == Some(class))?;
            Some(Head::Text(family, text.filter(|text| text.len() <= MAX_LENGTH)?.into()))
        };
        let head = match answer {
            Answer::Stuck => return Ok(Computed::Stuck),
            Answer::Hook(number) => {
                return terms.get(number).map_or(Ok(Computed::Unknown), |it| self.answer(Truth::Yes, it, it));
            }
            Answer::String(inside) => {
                text(Class::String, is_printable(&inside).then(|| format!("\"{inside}\"")))
            }
            Answer::Identifier(name) => text(Class::Identifier, is_word(&name).then(|| format!("'{name}"))),
            Answer::Float(value) => text(Class::Float, float_text(value)),
            Answer::Natural(value) => {
                let successor = own.find(|&f| self.tables[f].numbers.is_some());
                successor.map(|successor| Head::Integer(successor, Linear::constant(value)))
            }
        };
        head.map_or(Ok(Computed::Unknown), |head| self.make(head, Vec::new()).map(Computed::Term))
    }
}

fn operand(value: &Value) -> Option<Operand<'_>> {
    match &value.head {
        Head::Integer(_, number) => number.as_constant()?.try_into().ok().map(Operand::Integer),
        Head::Text(_, text) => match Class::of_text(text)? {
            Class::String => characters(text).map(Operand::String),
            Class::Identifier => Some(&text[1..]).filter(|name| is_word(name)).map(Operand::Identifier),
            Class::Float => text.parse().ok().filter(|value: &f64| value.is_finite()).map(Operand::Float),
        },
        _ => None,
    }
}

fn compute(class: &str, code: &str, operands: &[Operand]) -> Option<Answer> {
    use Operand::*;
    let test = |order: std::cmp::Ordering| {
        let holds = if order.is_eq() { code.ends_with('=') } else { code.starts_with('<') == order.is_lt() };
        Answer::Hook(usize::from(!holds))
    };
    let place = |found: Option<usize>| found.map_or(Answer::Hook(2), Answer::Natural);
    let natural = |number: i64| usize::try_from(number).ok();
    Some(match (class.as_bytes().first()?, code, operands) {
        (b'S', "<" | "<=" | ">" | ">=", &[String(a), String(b)]) => test(a.cmp(b)),
        (b'S', "+", &[String(a), String(b)]) => Answer::String([a, b].concat()),
        (b'S', "length", &[String(a)]) => Answer::Natural(a.len()),
        (b'S', "upperCase", &[String(a)]) => Answer::String(a.to_ascii_uppercase()),
        (b'S', "lowerCase", &[String(a)]) => Answer::String(a.to_ascii_lowercase()),
        (b'S', "ascii", &[String(a)]) if a.len() == 1 => Answer::Natural(a.as_bytes()[0].into()),
        (b'S', "ascii", &[String(_)]) => Answer::Stuck,
        (b'S', "char", &[Integer(code)]) => {
            u8::try_from(code).map_or(Answer::Stuck, |byte| Answer::String(char::from(byte).into()))
        }
        (b'S', "substr", &[String(_), Integer(start), Integer(length)]) if start.min(length) < 0 => {
            Answer::Stuck
        }
        (b'S', "substr", &[String(a), Integer(start), Integer(length)]) => {
            Answer::String(a.chars().skip(natural(start)?).take(natural(length)?).collect())
        }
        (b'S', "find", &[String(a), String(b), Integer(start)]) => {
            place((natural(start)?..=a.len()).find(|&i| a[i..].starts_with(b)))
        }
        (b'S', "rfind", &[String(a), String(b), Integer(start)]) => {
            place((0..=natural(start)?.min(a.len())).rfind(|&i| a[i..].starts_with(b)))
        }
        (b'S', "string", &[Integer(number), Integer(10)]) => Answer::String(number.to_string()),
        (b'Q', "string", &[Identifier(name)]) => Answer::String(name.into()),
        (b'Q', "qid", &[String(name)]) => Answer::Identifier(name.into()),
        (b'F', "<" | "<=" | ">" | ">=", &[Float(a), Float(b)]) => test(a.partial_cmp(&b)?),
        (b'F', "/", &[Float(_), Float(0.0)]) => Answer::Stuck,
        (b'F', "sqrt", &[Float(a)]) if a < 0.0 => Answer::Stuck,
        (b'F', _, _) => Answer::Float(match (code, operands) {
            ("+", &[Float(a), Float(b)]) => a + b,
            ("-", &[Float(a), Float(b)]) => a - b,
            ("*", &[Float(a), Float(b)]) => a * b,
            ("/", &[Float(a), Float(b)]) => a / b,
            ("min", &[Float(a), Float(b)]) => a.min(b),
            ("max", &[Float(a), Float(b)]) => a.max(b),
            ("-", &[Float(a)]) => -a,
            ("abs", &[Float(a)]) => a.abs(),
            ("floor", &[Float(a)]) => a.floor(),
            ("ceiling", &[Float(a)]) => a.ceil(),
            ("sqrt", &[Float(a)]) => a.sqrt(),
            ("float", &[Integer(number)]) => i32::try_from(number).ok()?.into(),
            _ => return None,
        }),
        _ => return None,
    })
}
