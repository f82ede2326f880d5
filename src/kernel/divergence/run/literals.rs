//! Literals, and the constants that a witness adds to a program.

use dashu_int::IBig;
use serde::{Deserialize, Serialize};

use super::value::Head;
use crate::kernel::linear::Linear;
use crate::program::{Builtin, Declaration, Literal, Operator, Program, Sort};
use crate::term::Sym;

/// The longest text of a new literal.
pub const MAX_LENGTH: usize = 4096;

/// What a witness needs and the program does not mention. Constant `i` is the `i`-th symbol after
/// those of the program.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Constant {
    /// A literal as Maude reads it, with the number of its successor or its family.
    Literal { family: u32, text: String },
    /// A variable of the start term.
    Variable(Sort),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    String,
    Identifier,
    Float,
}

impl Class {
    /// By its form, which is how Maude's parser tells.
    pub fn of_text(text: &str) -> Option<Class> {
        match text.as_bytes() {
            [b'"', ..] => Some(Class::String),
            [b'\'', ..] => Some(Class::Identifier),
            _ => (text.contains(['.', 'I']) && text.parse::<f64>().is_ok()).then_some(Class::Float),
        }
    }

    /// By the library's operation that takes its literals. Any other family gets no new ones.
    pub fn of_family(program: &Program, family: Sym) -> Option<Class> {
        let own = program.operators.get(family.index()).filter(|it| it.builtin == Some(Builtin::Family))?;
        let is_own = |sort: &Sort| own.declarations.iter().any(|it| it.result == *sort);
        let class = |operator: &Operator| {
            let Some(Builtin::Opaque { hook, .. }) = &operator.builtin else { return None };
            let takes = |it: &Declaration| it.place.is_none() && it.arguments.first().is_some_and(is_own);
            match &**hook {
                "StringOpSymbol length" => Some(Class::String),
                "QuotedIdentifierOpSymbol string" => Some(Class::Identifier),
                "FloatOpSymbol floor" => Some(Class::Float),
                _ => None,
            }
            .filter(|_| operator.declarations.iter().any(takes))
        };
        let is_library = own.declarations.iter().all(|it| it.place.is_none());
        program.operators.iter().find_map(class).filter(|_| is_library)
    }
}

impl Constant {
    /// `None` if Maude would not read it as such a constant.
    pub fn head(&self, number: usize, program: &Program) -> Option<Head> {
        let (family, text) = match self {
            Constant::Variable(sort) => {
                return (*sort < program.sorts.names.len()).then_some(Head::Variable(number as u32, *sort));
            }
            Constant::Literal { text, .. } if text.len() > MAX_LENGTH => return None,
            Constant::Literal { family, text } => (Sym(*family), text),
        };
        if let Some(Builtin::Successor { .. }) = program.operators.get(family.index())?.builtin {
            let value: IBig = text.parse().ok()?;
            let exists = value >= IBig::ZERO || minus(program, family).is_some();
            return exists.then(|| Head::Integer(family, Linear::constant(value)));
        }
        let is_plain = match Class::of_family(program, family)? {
            class if Class::of_text(text) != Some(class) => false,
            Class::String => characters(text).is_some(),
            Class::Identifier => is_word(&text[1..]),
            Class::Float => text.parse().ok().and_then(float_text).as_ref() == Some(text),
        };
        is_plain.then(|| Head::Text(family, text.as_str().into()))
    }
}

/// The value of a symbol of the program that is a literal.
pub fn head(program: &Program, f: Sym) -> Option<Head> {
    let Some(Builtin::Literal(literal)) = program.builtin(f) else { return None };
    Some(match literal {
        Literal::Integer { value, successor } => Head::Integer(*successor, Linear::constant(value.clone())),
        Literal::Opaque { family } => {
            let text = &program.operator(f).name;
            let float = (Class::of_text(text) == Some(Class::Float)).then(|| float_text(text.parse().ok()?));
            Head::Text(*family, float.flatten().as_ref().unwrap_or(text).as_str().into())
        }
    })
}

pub fn minus(program: &Program, successor: Sym) -> Option<Sym> {
    program.symbols().find(|&f| program.builtin(f) == Some(&Builtin::Minus { successor }))
}

/// The one text of a float. Maude does not tell the two zeros apart.
pub fn float_text(value: f64) -> Option<String> {
    if value.is_infinite() {
        return Some(if value > 0.0 { "Infinity" } else { "-Infinity" }.into());
    }
    let text = format!("{:?}", value + 0.0);
    (!value.is_nan()).then(|| if text.contains('.') { text } else { text.replace('e', ".0e") })
}

/// The characters of a string literal that has no escapes.
pub fn characters(text: &str) -> Option<&str> {
    text.strip_prefix('"')?.strip_suffix('"').filter(|inside| is_printable(inside))
}

pub fn is_printable(characters: &str) -> bool {
    characters.bytes().all(|byte| (b' '..=b'~').contains(&byte) && !b"\"\\".contains(&byte))
}

/// Whether these characters are the same in a string and in an identifier.
pub fn is_word(characters: &str) -> bool {
    !characters.is_empty() && characters.bytes().all(|byte| byte.is_ascii_alphanumeric())
}
