//! Interpretations by maxima of polynomials over the non-negative rationals.
//!
//! This one form covers linear and non-linear polynomials, negative constants, max and rational
//! coefficients. A strict decrease is a positive gap between constants. A proof uses finitely many
//! such gaps, and the least of them makes the order well-founded.

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::ops::BitTest;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Decrease, arity};
use crate::kernel::{Refusal, require};
use crate::term::{Signature, Sym, Term, Var, interrupt};

const MAX_ALTERNATIVES: usize = 1 << 10;
const MAX_PRODUCT: usize = 1 << 16;
const MAX_DEGREE: usize = 64;
const MAX_BITS: usize = 1 << 20;

/// `coefficient / denominator` times the product of the arguments, counted from 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Monomial {
    pub coefficient: i64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub arguments: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Interpretation {
    /// Divides every coefficient.
    pub denominator: u32,
    /// A symbol means the greatest of its polynomials and 0. One that is missing means the sum
    /// of its arguments.
    pub symbols: BTreeMap<Sym, Vec<Vec<Monomial>>>,
}

impl Interpretation {
    pub fn evaluator(&self, signature: &Signature) -> Result<Evaluator<'_>, Refusal> {
        require(self.denominator > 0, "the denominator is 0")?;
        for (&f, alternatives) in &self.symbols {
            let arity = arity(signature, f)?;
            for Monomial { coefficient, arguments } in alternatives.iter().flatten() {
                require(arguments.iter().all(|&i| i < arity), "a polynomial names a missing argument")?;
                require(*coefficient >= 0 || arguments.is_empty(), "only a constant may be negative")?;
            }
        }
        // Multiplying out the alternatives of two maxima is right only if none is negative.
        let monomials = || self.symbols.values().flatten().flatten();
        let linear = monomials().all(|monomial| monomial.arguments.len() < 2);
        require(
            linear || monomials().all(|monomial| monomial.coefficient >= 0),
            "products meet negative constants",
        )?;
        Ok(Evaluator { interpretation: self, values: FxHashMap::default() })
    }

    pub fn regards(&self, f: Sym, argument: usize) -> bool {
        let mentions =
            |monomial: &Monomial| monomial.coefficient != 0 && monomial.arguments.contains(&argument);
        self.symbols.get(&f).is_none_or(|alternatives| alternatives.iter().flatten().any(mentions))
    }

    fn covers(&self, polynomial: &[Monomial], argument: usize) -> bool {
        let whole = |monomial: &Monomial| {
            monomial.arguments == [argument] && monomial.coefficient >= self.denominator.into()
        };
        polynomial.iter().any(whole) && polynomial.iter().all(|monomial| monomial.coefficient >= 0)
    }

    pub fn is_monotone(&self, f: Sym, argument: usize) -> bool {
        self.symbols.get(&f).is_none_or(|all| !all.is_empty() && all.iter().all(|p| self.covers(p, argument)))
    }

    /// Whether the value of `f` is never below that of the argument.
    pub fn is_simple(&self, f: Sym, argument: usize) -> bool {
        self.symbols.get(&f).is_none_or(|all| all.iter().any(|p| self.covers(p, argument)))
    }
}

/// A polynomial over the variables of a term: the coefficient of each sorted product.
#[derive(Clone, Default, PartialEq)]
struct Polynomial(BTreeMap<Vec<Var>, RBig>);

impl Polynomial {
    fn monomial(variables: Vec<Var>, coefficient: RBig) -> Polynomial {
        Polynomial(BTreeMap::from([(variables, coefficient)]))
    }

    fn plus(&self, other: &Polynomial) -> Result<Polynomial, Refusal> {
        let mut sum = self.clone();
        for (variables, coefficient) in &other.0 {
            *sum.0.entry(variables.clone()).or_default() += coefficient;
        }
        Ok(sum)
    }

    fn times(&self, other: &Polynomial) -> Result<Polynomial, Refusal> {
        let mut product = Polynomial::default();
        for (xs, a) in &self.0 {
            for (ys, b) in &other.0 {
                interrupt::poll();
                let bits = a.numerator().bit_len() + b.numerator().bit_len() + b.denominator().bit_len();
                if xs.len() + ys.len() > MAX_DEGREE
                    || bits > MAX_BITS
                    || self.0.len() * other.0.len() > MAX_PRODUCT
                {
                    return Err(Refusal::TooLarge("a polynomial"));
                }
                let mut variables = [xs.as_slice(), ys].concat();
                variables.sort_unstable();
                *product.0.entry(variables).or_default() += a * b;
            }
        }
        Ok(product)
    }

    fn coefficient(&self, variables: &[Var]) -> &RBig {
        static ZERO: RBig = RBig::ZERO;
        self.0.get(variables).unwrap_or(&ZERO)
    }

    fn compare(&self, other: &Polynomial) -> Decrease {
        interrupt::poll();
        let (ours, theirs) = (self.coefficient(&[]), other.coefficient(&[]));
        let weak = ours >= theirs && other.0.iter().all(|(variables, b)| self.coefficient(variables) >= b);
        Decrease::of(weak, ours > theirs)
    }
}

/// The greatest of some polynomials, of which none is below another.
#[derive(Default)]
struct Maximum(Vec<Polynomial>);

impl Maximum {
    fn of(polynomial: Polynomial) -> Maximum {
        Maximum(vec![polynomial])
    }

    fn include(&mut self, new: Polynomial) -> Result<(), Refusal> {
        if self.0.iter().all(|old| old.compare(&new) == Decrease::None) {
            self.0.retain(|old| new.compare(old) == Decrease::None);
            self.0.push(new);
        }
        if self.0.len() > MAX_ALTERNATIVES { Err(Refusal::TooLarge("a maximum")) } else { Ok(()) }
    }

    fn combine(
        &self,
        other: &Maximum,
        operation: fn(&Polynomial, &Polynomial) -> Result<Polynomial, Refusal>,
    ) -> Result<Maximum, Refusal> {
        let mut result = Maximum::default();
        for p in &self.0 {
            other.0.iter().try_for_each(|q| result.include(operation(p, q)?))?;
        }
        Ok(result)
    }
}

pub struct Evaluator<'i> {
    interpretation: &'i Interpretation,
    values: FxHashMap<Term, Rc<Maximum>>,
}

impl Evaluator<'_> {
    /// Each alternative of `t` must be below one of `s`, coefficient by coefficient.
    pub fn compare(&mut self, s: &Term, t: &Term) -> Result<Decrease, Refusal> {
        for side in [s, t] {
            let landings = side.landings(|term| self.values.contains_key(term));
            // A subterm that is too large may lie in an argument that does not count.
            _ = landings.into_iter().try_for_each(|term| self.value(term).map(drop));
        }
        let (s, t) = (self.value(s)?, self.value(t)?);
        let best = |q| s.0.iter().map(|p| p.compare(q)).max().unwrap_or(Decrease::None);
        Ok(t.0.iter().map(best).min().unwrap_or(Decrease::None))
    }

    fn value(&mut self, term: &Term) -> Result<Rc<Maximum>, Refusal> {
        if let Some(known) = self.values.get(term) {
            return Ok(known.clone());
        }
        let mut value = Maximum::of(Polynomial::default());
        if let Some(x) = term.as_var() {
            value = Maximum::of(Polynomial::monomial(vec![x], RBig::ONE));
        } else if let Some(alternatives) = term.root().and_then(|f| self.interpretation.symbols.get(&f)) {
            for polynomial in alternatives {
                self.substitute(polynomial, term.args())?.0.into_iter().try_for_each(|p| value.include(p))?;
            }
        } else {
            for arg in term.args() {
                value = value.combine(&*self.value(arg)?, Polynomial::plus)?;
            }
        }
        let value = Rc::new(value);
        self.values.insert(term.clone(), value.clone());
        Ok(value)
    }

    fn substitute(&mut self, polynomial: &[Monomial], args: &[Term]) -> Result<Maximum, Refusal> {
        let mut sum = Maximum::of(Polynomial::default());
        for monomial in polynomial.iter().filter(|monomial| monomial.coefficient != 0) {
            let coefficient =
                RBig::from_parts(monomial.coefficient.into(), self.interpretation.denominator.into());
            let mut product = Maximum::of(Polynomial::monomial(Vec::new(), coefficient));
            for &i in &monomial.arguments {
                product = product.combine(&*self.value(&args[i])?, Polynomial::times)?;
            }
            sum = sum.combine(&product, Polynomial::plus)?;
        }
        Ok(sum)
    }
}
