//! Induction on the data, in words.

use super::context::{Context, Words, words};
use crate::kernel::lemmas::{Bound, Evaluation, Lemma, Lemmas};
use crate::kernel::ordering::polynomial::Monomial;
use crate::report::compose::spell::{Speller, joined, listed};
use crate::report::model::{self, Row};
use crate::term::{Renaming, Sym, Term, Var};

/// A sum of multiples of products, each of whose factors is spelled.
fn sum(products: impl Iterator<Item = (i64, Vec<String>)>) -> String {
    let product = |(k, factors): (i64, Vec<String>)| {
        joined((k != 1 || factors.is_empty()).then(|| k.to_string()).into_iter().chain(factors), "·")
    };
    Some(joined(products.filter(|(k, _)| *k > 0).map(product), " + "))
        .filter(|it| !it.is_empty())
        .unwrap_or("0".into())
}

/// What `bound` says, or with `holds` false its opposite.
fn inequality(bound: &Bound, holds: bool, spell: &mut impl FnMut(&Term) -> String) -> String {
    let mut products: Vec<(i64, Vec<String>)> = Vec::new();
    let mut constant = 0;
    for (k, factors) in &bound.0 {
        match &factors[..] {
            [] => constant += i64::from(*k),
            _ => products.push(((*k).into(), factors.iter().map(|it| format!("|{}|", spell(it))).collect())),
        }
    }
    let is_strict = constant < 0;
    products.push((constant + i64::from(is_strict), Vec::new()));
    let [left, right] = [1, -1].map(|sign| sum(products.iter().map(|(k, it)| (sign * k, it.clone()))));
    format!("{left} {} {right}", [["<", "≤"], ["≥", ">"]][usize::from(holds)][usize::from(is_strict)])
}

impl Context<'_> {
    pub(super) fn lemmas(&self, proof: &Lemmas, shown: &mut model::Step) -> Words {
        let size = |(&f, polynomial): (&Sym, &Vec<Monomial>)| {
            let names = self.alphabet.variables(self.signature()[f].arity as Var);
            let term = Speller::new(self.signature(), &names).term(&self.signature().generic(f, &mut 0));
            let factors = |it: &Monomial| it.arguments.iter().map(|&i| format!("|{}|", names[i])).collect();
            Row::equation(format!("|{term}|"), sum(polynomial.iter().map(|it| (it.coefficient, factors(it)))))
        };
        let lemma = |(number, lemma)| Row::labelled(format!("lemma {number}"), self.lemma(lemma));
        shown.witness = proof.sizes.0.iter().map(size).chain((1..).zip(&proof.lemmas).map(lemma)).collect();
        let heads: Vec<String> = proof.heads.iter().map(|&f| self.name(f)).collect();
        let explanation = format!(
            "The lemmas below hold of all normal forms, by induction on the length of their evaluations. Sizes \
             that are not listed are 0. Each stretch of a chain between calls of {} becomes an obligation \
             on the values of the arguments, under what the lemmas tell of their sizes.",
            if heads.is_empty() { "no symbol".into() } else { listed(&heads) }
        );
        words("lemmas", "Induction on the data", explanation)
    }

    /// The last bound is turned into a conclusion.
    fn lemma(&self, lemma: &Lemma) -> String {
        let mut renaming = Renaming::default();
        let count = lemma.terms().map(|term| renaming.apply(term).var_bound()).max().unwrap_or(0);
        let names = self.alphabet.variables(count);
        let mut spell = |term: &Term| Speller::new(self.signature(), &names).term(&renaming.apply(term));
        let mut premises = Vec::new();
        for Evaluation { call, value } in &lemma.evaluations {
            premises.push(format!("{}↓ = {}", spell(call), spell(value)));
        }
        premises.extend(lemma.normal.iter().map(|term| format!("{} is normal", spell(term))));
        let Some((last, others)) = lemma.bounds.split_last() else {
            return format!("never {}", listed(&premises));
        };
        premises.extend(others.iter().map(|bound| inequality(bound, true, &mut spell)));
        format!("if {}, then {}", listed(&premises), inequality(last, false, &mut spell))
    }
}
