//! The user's guidance, read against a problem.

use std::collections::BTreeMap;

use rangifer_encodings::Monomial;

use super::options::{Guidance, OrderingKind};
use crate::format::parse_term;
use crate::kernel::obligations::Assumption;
use crate::rewrite::Problem;
use crate::term::{Sym, Term};

/// Keeps the encodings' arithmetic far from its bounds.
const MAX_COEFFICIENT: i64 = 1000;

#[derive(Default)]
pub struct Hints {
    /// The first symbol is above the second, or if not `true`, equivalent to it.
    pub precedence: Vec<(Sym, Sym, bool)>,
    pub interpretation: BTreeMap<Sym, Vec<Monomial>>,
    pub assumptions: Vec<Assumption>,
}

impl Hints {
    pub fn read(problem: &Problem, guidance: &Guidance) -> Result<Hints, String> {
        let mut hints = Hints::default();
        for text in &guidance.precedence {
            hints.read_chain(problem, text).map_err(|cause| format!("precedence `{text}`: {cause}"))?;
        }
        if let Some((f, ..)) =
            hints.precedence.iter().find(|(f, g, strict)| *strict && hints.is_at_least(*g, *f))
        {
            return Err(format!("the precedence puts `{}` above itself", problem.signature[*f].name));
        }
        for text in &guidance.interpretation {
            hints
                .read_equation(problem, text)
                .map_err(|cause| format!("interpretation `{text}`: {cause}"))?;
        }
        for text in &guidance.assume_terminates {
            hints.assumptions.push(Assumption::Terminates(assumed(problem, text)?));
        }
        for text in &guidance.assume_empty {
            hints.assumptions.push(Assumption::Empty(assumed(problem, text)?));
        }
        Ok(hints)
    }

    pub fn fix_orderings(&self) -> bool {
        !self.precedence.is_empty() || !self.interpretation.is_empty()
    }

    /// The orderings that the guidance is about; none if it is about none.
    pub fn orderings(&self) -> Vec<OrderingKind> {
        let paths = [OrderingKind::Lpo, OrderingKind::Rpo, OrderingKind::Kbo, OrderingKind::Wpo];
        let paths = paths.into_iter().filter(|_| !self.precedence.is_empty());
        paths.chain((!self.interpretation.is_empty()).then_some(OrderingKind::Poly)).collect()
    }

    /// Whether the precedence leads down from `f` to `g`, or they are equivalent.
    fn is_at_least(&self, f: Sym, g: Sym) -> bool {
        let mut below = vec![f];
        let mut done = 0;
        while let Some(&h) = below.get(done) {
            for &(a, b, strict) in &self.precedence {
                let next = if a == h { Some(b) } else { (b == h && !strict).then_some(a) };
                below.extend(next.filter(|next| !below.contains(next)));
            }
            done += 1;
        }
        below.contains(&g)
    }

    /// Reads `f > g = h`. With spaces around the signs, a symbol may itself be called `>` or `=`.
    fn read_chain(&mut self, problem: &Problem, text: &str) -> Result<(), String> {
        let spaced = text.replace('>', " > ").replace('=', " = ");
        let mut words: Vec<&str> = text.split_whitespace().collect();
        if words.iter().step_by(2).any(|word| problem.signature.find(word).is_none()) {
            words = spaced.split_whitespace().collect();
        }
        if words.len() < 3
            || words.len().is_multiple_of(2)
            || words[1..].iter().step_by(2).any(|sign| !matches!(*sign, ">" | "="))
        {
            return Err("expected symbols between signs `>` and `=`, as in `f > g = h`".into());
        }
        let symbol = |name: &&str| {
            problem.signature.find(name).ok_or(format!("`{name}` is not a symbol of the problem"))
        };
        let symbols: Vec<Sym> = words.iter().step_by(2).map(symbol).collect::<Result<_, _>>()?;
        for (i, &f) in symbols.iter().enumerate() {
            for (j, &g) in symbols.iter().enumerate().skip(i + 1) {
                self.precedence.push((f, g, (i..j).any(|k| words[2 * k + 1] == ">")));
            }
        }
        Ok(())
    }

    /// Reads `f(x, y) = 2*x + x*y + 1`.
    fn read_equation(&mut self, problem: &Problem, text: &str) -> Result<(), String> {
        let (head, body) =
            text.rsplit_once('=').ok_or("expected an equation, as in `f(x, y) = 2*x + y + 1`")?;
        let (term, names) = parse_term(problem, head.trim()).map_err(|error| error.cause().to_string())?;
        let f = term.root().ok_or(format!("`{}` is not a symbol of the problem", head.trim()))?;
        if !term.args().iter().all(Term::is_var) || !term.is_linear() {
            return Err("the arguments must be distinct variables".into());
        }
        let mut polynomial: BTreeMap<Vec<usize>, i64> = BTreeMap::new();
        for summand in body.replace('-', "+-1*").trim().trim_start_matches('+').split('+') {
            let (mut coefficient, mut arguments) = (1_i64, Vec::new());
            for factor in summand.split('*').map(str::trim) {
                match (factor.parse::<i64>(), names.iter().position(|name| name == factor)) {
                    (Ok(number), _) => coefficient = coefficient.saturating_mul(number),
                    (_, Some(argument)) => arguments.push(argument),
                    _ => return Err(format!("`{factor}` is neither a whole number nor an argument")),
                }
            }
            arguments.sort_unstable();
            let sum = polynomial.entry(arguments).or_default();
            *sum = sum.saturating_add(coefficient);
        }
        if polynomial
            .iter()
            .any(|(arguments, &n)| n < 0 && !arguments.is_empty() || n.saturating_abs() > MAX_COEFFICIENT)
        {
            return Err(format!(
                "coefficients go from 0 to {MAX_COEFFICIENT}, and only the constant may be negative"
            ));
        }
        match self
            .interpretation
            .insert(f, polynomial.into_iter().map(|(arguments, n)| (n, arguments)).collect())
        {
            Some(_) => Err("the symbol has an interpretation already".into()),
            None => Ok(()),
        }
    }
}

fn assumed(problem: &Problem, text: &str) -> Result<Term, String> {
    match parse_term(problem, text) {
        Ok((term, _)) if !term.is_var() => Ok(term),
        Ok(_) => Err(format!("assumption `{text}`: not a term with a symbol of the problem at its root")),
        Err(error) => Err(format!("assumption `{text}`: {}", error.cause())),
    }
}
