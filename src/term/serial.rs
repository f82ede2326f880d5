//! Terms in certificates: `3(x0,4)` is symbol 3 over variable 0 and the constant 4.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{MAX_DEPTH, Sym, Term};

/// Substitutions are vectors indexed by variable, so a file may not name a huge one.
const MAX_VARIABLE: u32 = 1 << 22;

impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut pending = vec![(self, 0)];
        while let Some((term, done)) = pending.pop() {
            match (term.as_var(), term.root()) {
                (Some(x), _) => write!(out, "x{x}")?,
                (_, Some(f)) if done == 0 => write!(out, "{}", f.0)?,
                _ => {}
            }
            if let Some(arg) = term.args().get(done) {
                out.write_str(if done == 0 { "(" } else { "," })?;
                pending.extend([(term, done + 1), (arg, 0)]);
            } else if done > 0 {
                out.write_str(")")?;
            }
        }
        Ok(())
    }
}

fn parse(mut text: &str) -> Option<Term> {
    let mut open: Vec<(Sym, Vec<Term>)> = Vec::new();
    loop {
        let (token, rest) = text.split_at(text.find(['(', ',', ')']).unwrap_or(text.len()));
        if let Some(inside) = rest.strip_prefix('(') {
            open.push((Sym(token.parse().ok()?), Vec::new()));
            if open.len() > 2 * MAX_DEPTH {
                return None;
            }
            text = inside;
            continue;
        }
        let mut term = match token.strip_prefix('x') {
            Some(number) => Term::var(number.parse().ok().filter(|&x| x < MAX_VARIABLE)?),
            None => Term::app(Sym(token.parse().ok()?), Vec::new()),
        };
        text = rest;
        while let Some(rest) = text.strip_prefix(')') {
            let (symbol, mut args) = open.pop()?;
            args.push(term);
            (term, text) = (Term::app(symbol, args), rest);
        }
        let Some((_, args)) = open.last_mut() else { return text.is_empty().then_some(term) };
        args.push(term);
        text = text.strip_prefix(',')?;
    }
}

impl Serialize for Term {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("{self:?}"))
    }
}

impl<'de> Deserialize<'de> for Term {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Term, D::Error> {
        parse(&String::deserialize(deserializer)?).ok_or_else(|| de::Error::custom("malformed term"))
    }
}
