//! The sizes of normal forms, and constraints on them.

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::kernel::linear::{Atom, Linear};
use crate::kernel::ordering::polynomial::Monomial;
use crate::kernel::{Refusal, require};
use crate::term::{Signature, Sym, Term, Var};

const MAX_MONOMIALS: usize = 100;
const MAX_DEGREE: usize = 8;
const MAX_BITS: usize = 256;
const MAX_WORK: usize = 1_000_000;

/// The size of a normal form is its root's polynomial of the sizes of its arguments. A variable has
/// size 0, and so has a term whose root is missing here.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sizes(pub BTreeMap<Sym, Vec<Monomial>>);

impl Sizes {
    /// Accepts only sizes that are natural numbers.
    pub fn check(&self, signature: &Signature) -> Result<(), Refusal> {
        let fits = |f: Sym, Monomial { coefficient, arguments }: &Monomial| {
            *coefficient >= 0 && arguments.iter().all(|&i| i < signature[f].arity)
        };
        require(
            self.0.iter().all(|(&f, polynomial)| {
                f.index() < signature.len() && polynomial.iter().all(|it| fits(f, it))
            }),
            "a size is negative, or names a missing symbol or argument",
        )
    }
}

/// A sum of multiples of products of sizes. It says that the sum is at least 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Bound(pub Vec<(i32, Vec<Term>)>);

impl Bound {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.0.iter().flat_map(|(_, factors)| factors)
    }

    pub fn map(&self, mut image: impl FnMut(&Term) -> Term) -> Bound {
        Bound(self.0.iter().map(|(k, factors)| (*k, factors.iter().map(&mut image).collect())).collect())
    }
}

/// For each product of the sizes of variables, in increasing order, its coefficient.
pub type Polynomial = BTreeMap<Vec<Var>, IBig>;

/// Turns sizes into linear sums, with one unknown for each product of the sizes of variables.
/// Forgetting how the products are related only allows more solutions.
pub struct Scale<'a> {
    sizes: &'a Sizes,
    known: FxHashMap<Term, Rc<Polynomial>>,
    products: FxHashMap<Vec<Var>, Atom>,
    /// How many monomials have been multiplied or added.
    pub work: usize,
}

impl<'a> Scale<'a> {
    pub fn new(sizes: &'a Sizes) -> Scale<'a> {
        Scale { sizes, known: FxHashMap::default(), products: FxHashMap::default(), work: 0 }
    }

    fn size(&mut self, term: &Term) -> Result<Rc<Polynomial>, Refusal> {
        if let Some(known) = self.known.get(term) {
            return Ok(known.clone());
        }
        let mut size: Polynomial = term.as_var().map(|x| (vec![x], IBig::ONE)).into_iter().collect();
        for monomial in term.root().and_then(|f| self.sizes.0.get(&f)).into_iter().flatten() {
            self.add(&mut size, monomial.coefficient, monomial.arguments.iter().map(|&i| &term.args()[i]))?;
        }
        Ok(self.known.entry(term.clone()).or_insert(Rc::new(size)).clone())
    }

    fn spend(&mut self, work: usize) -> Result<(), Refusal> {
        self.work += work;
        if self.work <= MAX_WORK { Ok(()) } else { Err(Refusal::TooLarge("a size")) }
    }

    fn add<'t>(
        &mut self,
        sum: &mut Polynomial,
        coefficient: i64,
        factors: impl Iterator<Item = &'t Term>,
    ) -> Result<(), Refusal> {
        let mut product = Polynomial::from([(Vec::new(), IBig::from(coefficient))]);
        for factor in factors {
            let size = self.size(factor)?;
            self.spend(1 + product.len() * size.len())?;
            for (xs, a) in std::mem::take(&mut product) {
                for (ys, b) in size.iter() {
                    let mut variables = [&xs[..], ys].concat();
                    variables.sort_unstable();
                    *product.entry(variables).or_default() += &a * b;
                }
            }
            bounded(&product)?;
        }
        self.spend(1 + sum.len())?;
        product.into_iter().for_each(|(variables, k)| *sum.entry(variables).or_default() += k);
        sum.retain(|_, k| !k.is_zero());
        bounded(sum)
    }

    /// The sum of `bound`, over the sizes of its variables.
    pub fn polynomial(&mut self, bound: &Bound) -> Result<Polynomial, Refusal> {
        let mut sum = Polynomial::new();
        bound.0.iter().try_for_each(|(k, factors)| self.add(&mut sum, (*k).into(), factors.iter()))?;
        Ok(sum)
    }

    pub fn sum(&mut self, bound: &Bound) -> Result<Linear, Refusal> {
        let sum = self.polynomial(bound)?;
        let unknown = |(variables, k): (Vec<Var>, IBig)| {
            let next = self.products.len() as Atom;
            match variables.is_empty() {
                true => (k, Linear::constant(1)),
                false => (k, Linear::atom(*self.products.entry(variables).or_insert(next))),
            }
        };
        let parts: Vec<(IBig, Linear)> = sum.into_iter().map(unknown).collect();
        Ok(Linear::combination(parts.iter().map(|(k, part)| (k.clone(), part))))
    }

    /// That each unknown so far is at least 0.
    pub fn naturals(&self) -> impl Iterator<Item = Linear> + use<> {
        (0..self.products.len() as Atom).map(Linear::atom)
    }
}

fn bounded(polynomial: &Polynomial) -> Result<(), Refusal> {
    let is_small = polynomial.len() <= MAX_MONOMIALS
        && polynomial.iter().all(|(variables, k)| variables.len() <= MAX_DEGREE && k.bit_len() <= MAX_BITS);
    if is_small { Ok(()) } else { Err(Refusal::TooLarge("a size")) }
}
