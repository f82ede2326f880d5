//! Orderings, by their usual names and in their usual notation.

use std::collections::{BTreeMap, BTreeSet};

use dashu_ratio::RBig;
use rustc_hash::FxHashSet;

use super::spell::{self, Alphabet, joined};
use crate::kernel::ordering::path::{PathOrder, Rank, Status};
use crate::kernel::ordering::polynomial::{self, Monomial};
use crate::kernel::ordering::{Ordering, matrix};
use crate::report::model::{MatrixSum, Row, Summand};
use crate::term::{Signature, Sym, Term};

pub struct Described {
    pub name: &'static str,
    /// How to read the rows: empty, or sentences with a space after them.
    pub remark: &'static str,
    pub rows: Vec<Row>,
}

/// Describes `ordering` on the symbols that count when it compares `sides`.
pub fn describe<'t>(
    alphabet: &Alphabet,
    signature: &Signature,
    ordering: &Ordering,
    sides: impl Iterator<Item = &'t Term>,
) -> Described {
    let mut symbols = BTreeSet::new();
    let (mut pending, mut seen): (Vec<&Term>, _) = (sides.collect(), FxHashSet::default());
    while let Some(term) = pending.pop() {
        if let Some(f) = term.root().filter(|_| seen.insert(term)) {
            symbols.insert(f);
            pending.extend(
                term.args().iter().enumerate().filter(|(i, _)| ordering.regards(f, *i)).map(|(_, t)| t),
            );
        }
    }
    let table = Table { alphabet, signature, symbols };
    match ordering {
        Ordering::Polynomial(interpretation) => table.polynomials(interpretation),
        Ordering::Matrix(interpretation) => table.matrices(interpretation),
        Ordering::Path(order) => table.path(order),
    }
}

struct Table<'a> {
    alphabet: &'a Alphabet,
    signature: &'a Signature,
    symbols: BTreeSet<Sym>,
}

impl Table<'_> {
    fn argument(&self, i: usize) -> String {
        self.alphabet.variable(i as u32 + 1, false)
    }

    /// `[f](x1, x2)`.
    fn head(&self, f: Sym) -> String {
        let name = spell::symbol(self.signature, f);
        match self.signature[f].arity {
            0 => format!("[{name}]"),
            arity => format!("[{name}]({})", joined((0..arity).map(|i| self.argument(i)), ", ")),
        }
    }

    fn polynomials(&self, interpretation: &polynomial::Interpretation) -> Described {
        let (name, remark) = match interpretation.denominator {
            1 => ("Polynomial interpretation", ""),
            _ => ("Rational interpretation", "Terms denote non-negative rationals. "),
        };
        Described {
            name,
            remark,
            rows: self.symbols.iter().map(|&f| self.maximum(interpretation, f)).collect(),
        }
    }

    fn maximum(&self, interpretation: &polynomial::Interpretation, f: Sym) -> Row {
        let alternatives = alternatives(interpretation, f, self.signature[f].arity);
        let mut shown: Vec<String> = alternatives
            .iter()
            .map(|monomials| self.polynomial(monomials, interpretation.denominator))
            .collect();
        if alternatives.iter().all(|monomials| monomials.iter().any(|monomial| monomial.coefficient < 0)) {
            shown.push("0".into());
        }
        let value = if shown.len() == 1 { shown.concat() } else { format!("max({})", shown.join(", ")) };
        Row::equation(self.head(f), value)
    }

    fn polynomial(&self, monomials: &[Monomial], denominator: u32) -> String {
        let mut monomials: Vec<&Monomial> =
            monomials.iter().filter(|monomial| monomial.coefficient != 0).collect();
        monomials.sort_by_key(|monomial| (std::cmp::Reverse(monomial.arguments.len()), &monomial.arguments));
        let mut text = String::new();
        for Monomial { coefficient, arguments } in monomials {
            text.push_str(match (text.is_empty(), *coefficient < 0) {
                (true, false) => "",
                (true, true) => "−",
                (false, false) => " + ",
                (false, true) => " − ",
            });
            let size = RBig::from_parts(coefficient.unsigned_abs().into(), denominator.into());
            let factor = (size != RBig::ONE || arguments.is_empty()).then(|| size.to_string());
            text.push_str(&joined(
                factor.into_iter().chain(arguments.iter().map(|&i| self.argument(i))),
                "·",
            ));
        }
        if text.is_empty() { "0".into() } else { text }
    }

    fn matrices(&self, interpretation: &matrix::Interpretation) -> Described {
        let matrix::Interpretation { arctic, dimension, .. } = *interpretation;
        let (zero, plus) = if arctic { ("−∞", "⊕") } else { ("0", "+") };
        let summand = |entries: &[Option<i64>], columns: usize, variable: String| {
            let entry =
                |entry: &Option<i64>| entry.map_or(zero.into(), |entry| entry.to_string().replace('-', "−"));
            Summand {
                rows: entries.chunks(columns).map(|row| row.iter().map(entry).collect()).collect(),
                variable,
            }
        };
        let is_zero = |summand: &Summand| summand.rows.iter().flatten().all(|entry| entry == zero);
        let row = |&f: &Sym| {
            let linear = interpretation.symbols.get(&f).cloned().unwrap_or_else(|| {
                let unit = |i| (i % (dimension + 1) == 0).then_some(i64::from(!arctic));
                let matrices = vec![(0..dimension * dimension).map(unit).collect(); self.signature[f].arity];
                matrix::Linear { matrices, constant: vec![Some(0); dimension] }
            });
            let products =
                linear.matrices.iter().enumerate().map(|(i, m)| summand(m, dimension, self.argument(i)));
            let mut summands: Vec<Summand> = products.filter(|summand| !is_zero(summand)).collect();
            let constant = summand(&linear.constant, 1, String::new());
            if summands.is_empty() || !is_zero(&constant) {
                summands.push(constant);
            }
            let text = |Summand { rows, variable }: &Summand| {
                let times = if variable.is_empty() { "" } else { "·" };
                format!("[{}]{times}{variable}", joined(rows.iter().map(|row| row.join(" ")), "; "))
            };
            let value = joined(summands.iter().map(text), &format!(" {plus} "));
            Row { matrices: Some(MatrixSum { plus, summands }), ..Row::equation(self.head(f), value) }
        };
        let (name, remark) = match arctic {
            true => {
                ("Arctic interpretation", "Terms denote vectors; the sum ⊕ is max and the product is +. ")
            }
            false => {
                ("Matrix interpretation", "Terms denote vectors; a strict decrease lowers the first entry. ")
            }
        };
        Described { name, remark, rows: self.symbols.iter().map(row).collect() }
    }

    fn path(&self, order: &PathOrder) -> Described {
        let mut levels: BTreeMap<u32, Vec<String>> = BTreeMap::new();
        let (mut statuses, mut weights) = (Vec::new(), Vec::new());
        let (mut multiset, mut flat, mut additive) = (false, false, true);
        for &f in &self.symbols {
            let (name, arity) = (spell::symbol(self.signature, f), self.signature[f].arity);
            let plain = Status::Lexicographic((0..arity).collect());
            let Rank { precedence, status } = order.rank(f, arity, self.signature[f].axioms);
            let arguments = joined(status.arguments().iter().map(|i| i + 1), ", ");
            if let Status::Collapse(_) = status {
                statuses.push(Row::labelled(name, format!("stands for argument {arguments}")));
                continue;
            }
            let is_multiset = matches!(status, Status::Multiset(_));
            multiset |= is_multiset && status.arguments().len() > 1;
            let is_flat = self.signature[f].axioms.is_associative() && status.arguments().len() > 1;
            flat |= is_flat;
            if status != plain && arity > 0 {
                let compared = match status.arguments().len() {
                    0 => "compares no argument".into(),
                    _ if is_flat => "compares its flat arguments".into(),
                    _ if is_multiset => format!("compares the multiset of arguments {arguments}"),
                    1 => format!("compares argument {arguments}"),
                    _ => format!("compares arguments {arguments} in this order"),
                };
                statuses.push(Row::labelled(name.clone(), compared));
            }
            levels.entry(precedence).or_default().push(name);
            if let Some(interpretation) = &order.weights {
                additive &= is_sum(&alternatives(interpretation, f, arity), status.arguments());
                weights.push(self.maximum(interpretation, f));
            }
        }
        let (name, remark) = match (order.weights.is_some(), multiset) {
            _ if flat => ("AC-RPO", "Rubio's recursive path order on flat terms. "),
            (false, false) => ("LPO", "The lexicographic path order. "),
            (false, true) => ("RPO", "The recursive path order with status. "),
            (true, false) if additive => {
                ("KBO", "The Knuth-Bendix order: weights first, then the precedence. ")
            }
            (true, _) => ("WPO", "The weighted path order: weights first, then the precedence. "),
        };
        let chain = joined(levels.values().rev().map(|level| level.join(" = ")), " > ");
        let precedence = (levels.values().flatten().count() > 1).then(|| Row::labelled("precedence", chain));
        Described { name, remark, rows: weights.into_iter().chain(precedence).chain(statuses).collect() }
    }
}

/// The polynomials of `f`. One that is not interpreted means the sum of its arguments.
fn alternatives(interpretation: &polynomial::Interpretation, f: Sym, arity: usize) -> Vec<Vec<Monomial>> {
    let argument = |i| Monomial { coefficient: interpretation.denominator.into(), arguments: vec![i] };
    interpretation.symbols.get(&f).cloned().unwrap_or_else(|| vec![(0..arity).map(argument).collect()])
}

/// Whether a weight is a constant plus exactly the compared arguments, as in KBO.
fn is_sum(alternatives: &[Vec<Monomial>], compared: &[usize]) -> bool {
    let [monomials] = alternatives else { return alternatives.is_empty() && compared.is_empty() };
    let mut variable = monomials.iter().filter(|m| m.coefficient != 0 && !m.arguments.is_empty());
    variable.clone().count() == compared.len()
        && variable.all(|m| m.coefficient == 1 && matches!(m.arguments[..], [i] if compared.contains(&i)))
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::term::Symbol;

    /// The name and the rows of an ordering that compares `f(s(x), x)`, where f is symbol 0.
    fn shown(ordering: Value) -> Vec<String> {
        let mut signature = Signature::default();
        let (f, s) = (signature.add(Symbol::new("f", 2)), signature.add(Symbol::new("s", 1)));
        let term = Term::app(f, vec![Term::app(s, vec![Term::var(0)]), Term::var(0)]);
        let ordering = serde_json::from_value(ordering).unwrap();
        let Described { name, rows, .. } =
            describe(&Alphabet::new(&signature), &signature, &ordering, [&term].into_iter());
        [name.into()].into_iter().chain(rows.iter().map(Row::to_string)).collect()
    }

    fn monomial(coefficient: i64, arguments: &[usize]) -> Value {
        json!({ "coefficient": coefficient, "arguments": arguments })
    }

    #[test]
    fn path_orders_are_named_for_what_they_use() {
        let path = |status: Value, weight: Option<i64>| {
            let weights =
                weight.map(|n| json!({ "denominator": 1, "symbols": { "1": [[monomial(n, &[0])]] } }));
            shown(
                json!({ "path": { "symbols": { "0": { "precedence": 1, "status": status } }, "weights": weights } }),
            )
        };
        let lexicographic = || json!({ "lexicographic": [1, 0] });
        assert_eq!(
            path(lexicographic(), None),
            ["LPO", "precedence: f > s", "f: compares arguments 2, 1 in this order"]
        );
        assert_eq!(path(json!({ "multiset": [0, 1] }), None)[0], "RPO");
        assert_eq!(path(lexicographic(), Some(1))[0], "KBO");
        assert_eq!(path(lexicographic(), Some(2))[0], "WPO");
    }

    #[test]
    fn polynomials_show_fractions_the_cut_at_zero_and_defaults() {
        let f = json!([[monomial(-2, &[]), monomial(2, &[1]), monomial(1, &[0])]]);
        assert_eq!(
            shown(json!({ "polynomial": { "denominator": 2, "symbols": { "0": f } } })),
            ["Rational interpretation", "[f](x1, x2) = max(1/2·x1 + x2 − 1, 0)", "[s](x1) = x1"]
        );
    }

    #[test]
    fn an_ignored_argument_hides_the_symbols_below_it() {
        let f = json!({ "matrices": [[null, null, null, null], [0, null, -1, 2]], "constant": [null, null] });
        assert_eq!(
            shown(json!({ "matrix": { "arctic": true, "dimension": 2, "symbols": { "0": f } } })),
            ["Arctic interpretation", "[f](x1, x2) = [0 −∞; −1 2]·x2"]
        );
    }
}
