//! Linear constraints over the integers, and Farkas multipliers that refute them.

use std::collections::BTreeMap;
use std::ops::{Add, Neg, Sub};

use dashu_int::IBig;
use dashu_int::ops::{DivEuclid, Gcd, UnsignedAbs};
use serde::{Deserialize, Serialize};

use crate::term::interrupt;

/// An unknown integer.
pub type Atom = u32;

/// A sum of multiples of atoms, and a constant. As a constraint it says that it is at least 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// In increasing order of the atoms, without zeros.
    terms: Vec<(Atom, IBig)>,
    pub constant: IBig,
}

impl Linear {
    pub fn constant(constant: impl Into<IBig>) -> Linear {
        Linear { terms: Vec::new(), constant: constant.into() }
    }

    pub fn atom(atom: Atom) -> Linear {
        Linear { terms: vec![(atom, IBig::ONE)], constant: IBig::ZERO }
    }

    pub fn terms(&self) -> &[(Atom, IBig)] {
        &self.terms
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.terms.iter().map(|(atom, _)| *atom)
    }

    pub fn coefficient(&self, atom: Atom) -> Option<&IBig> {
        self.terms.binary_search_by_key(&atom, |(atom, _)| *atom).ok().map(|i| &self.terms[i].1)
    }

    pub fn as_constant(&self) -> Option<&IBig> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn plus(mut self, constant: i64) -> Linear {
        self.constant += constant;
        self
    }

    pub fn times(&self, factor: &IBig) -> Linear {
        Linear::combination([(factor.clone(), self)])
    }

    /// The sum of the multiples.
    pub fn combination<'l>(parts: impl IntoIterator<Item = (IBig, &'l Linear)>) -> Linear {
        interrupt::poll();
        let (mut terms, mut constant) = (BTreeMap::<Atom, IBig>::new(), IBig::ZERO);
        for (factor, part) in parts {
            part.terms.iter().for_each(|(atom, k)| *terms.entry(*atom).or_default() += &factor * k);
            constant += factor * &part.constant;
        }
        Linear { terms: terms.into_iter().filter(|(_, k)| !k.is_zero()).collect(), constant }
    }

    /// This sum with the `image` of each atom.
    pub fn map(&self, mut image: impl FnMut(Atom) -> Linear) -> Linear {
        let images: Vec<Linear> = self.atoms().map(&mut image).collect();
        let mut sum = Linear::combination(self.terms.iter().map(|(_, k)| k.clone()).zip(&images));
        sum.constant += &self.constant;
        sum
    }

    /// The constraint that holds of exactly the integers of which this one does not.
    pub fn negation(&self) -> Linear {
        (-self).plus(-1)
    }

    /// The same constraint on the integers, divided by the greatest factor of its coefficients.
    pub fn tightened(mut self) -> Linear {
        let magnitudes = self.terms.iter().map(|(_, k)| k.unsigned_abs());
        if let Some(factor) = magnitudes.reduce(|a, b| a.gcd(b)).map(IBig::from).filter(|it| !it.is_one()) {
            self.terms.iter_mut().for_each(|(_, k)| *k /= &factor);
            self.constant = self.constant.div_euclid(factor);
        }
        self
    }

    /// Whether the constraint fails whatever the atoms are.
    pub fn is_absurd(&self) -> bool {
        self.as_constant().is_some_and(|constant| *constant < IBig::ZERO)
    }

    /// Whether the constraint holds whatever the atoms are.
    pub fn is_trivial(&self) -> bool {
        self.terms.is_empty() && !self.is_absurd()
    }
}

impl Add for &Linear {
    type Output = Linear;

    fn add(self, other: &Linear) -> Linear {
        Linear::combination([(IBig::ONE, self), (IBig::ONE, other)])
    }
}

impl Sub for &Linear {
    type Output = Linear;

    fn sub(self, other: &Linear) -> Linear {
        Linear::combination([(IBig::ONE, self), (IBig::NEG_ONE, other)])
    }
}

impl Neg for &Linear {
    type Output = Linear;

    fn neg(self) -> Linear {
        self.times(&IBig::NEG_ONE)
    }
}

/// A linear function of numbered quantities, as a certificate gives it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Affine {
    /// The number of each quantity that counts, and its coefficient.
    pub terms: Vec<(usize, i64)>,
    pub constant: i64,
}

impl Affine {
    /// Its value at `quantities`. `None` if it names one that is missing.
    pub fn at(&self, quantities: &[Linear]) -> Option<Linear> {
        let parts = self.terms.iter().map(|&(i, k)| Some((IBig::from(k), quantities.get(i)?)));
        Some(Linear::combination(parts.collect::<Option<Vec<_>>>()?).plus(self.constant))
    }
}

/// The numbers of some constraints, each with a factor.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Multipliers(pub Vec<(usize, u64)>);

impl Multipliers {
    /// Whether these multiples of `constraints` add up to a negative constant. In a solution each
    /// would be at least 0, so then there is none.
    pub fn refute(&self, constraints: &[Linear]) -> bool {
        let parts = self.0.iter().map(|&(i, k)| Some((IBig::from(k), constraints.get(i)?)));
        parts.collect::<Option<Vec<_>>>().is_some_and(|parts| Linear::combination(parts).is_absurd())
    }
}
