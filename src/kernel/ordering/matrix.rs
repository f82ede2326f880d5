//! Matrix interpretations over the naturals (Endrullis, Waldmann and Zantema) and over the arctic
//! integers, where the sum is max and the product is + (Koprowski and Waldmann).
//!
//! Terms denote vectors whose first component is a natural number. A strict decrease lowers it.

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::IBig;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Decrease, arity};
use crate::kernel::{Refusal, require};
use crate::term::{Signature, Sym, Term, Var};

const MAX_DIMENSION: usize = 16;

/// `M1·x1 + .. + Mn·xn + c`. An entry `None` is the semiring's zero: 0, or minus infinity.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Linear {
    /// One square matrix for each argument, row by row.
    pub matrices: Vec<Vec<Option<i64>>>,
    pub constant: Vec<Option<i64>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Interpretation {
    pub arctic: bool,
    pub dimension: usize,
    /// A symbol that is missing means the sum of its arguments and the vector of zeros.
    pub symbols: BTreeMap<Sym, Linear>,
}

impl Interpretation {
    pub fn evaluator(&self, signature: &Signature) -> Result<Evaluator<'_>, Refusal> {
        let d = self.dimension;
        require((1..=MAX_DIMENSION).contains(&d), "the dimension is out of range")?;
        for (&f, Linear { matrices, constant }) in &self.symbols {
            let shaped = matrices.len() == arity(signature, f)? && matrices.iter().all(|m| m.len() == d * d);
            require(shaped && constant.len() == d, "a matrix has the wrong shape")?;
            let parts = || matrices.iter().chain([constant]);
            if self.arctic {
                require(parts().any(|part| part[0] >= Some(0)), "a first component may fall below 0")?;
            } else {
                require(parts().flatten().flatten().all(|&entry| entry >= 0), "a matrix entry is negative")?;
            }
        }
        Ok(Evaluator { interpretation: self, values: FxHashMap::default() })
    }

    pub fn regards(&self, f: Sym, argument: usize) -> bool {
        let counts = |entry: &i64| self.arctic || *entry != 0;
        self.symbols.get(&f).is_none_or(|linear| linear.matrices[argument].iter().flatten().any(counts))
    }

    /// A maximum can hide a decrease, so no arctic interpretation counts as monotone.
    pub fn is_monotone(&self, f: Sym, argument: usize) -> bool {
        !self.arctic && self.symbols.get(&f).is_none_or(|linear| linear.matrices[argument][0] >= Some(1))
    }
}

type Entries = Vec<Option<IBig>>;

/// The matrix of each variable, and under the key `None` the constant as a column.
type Value = BTreeMap<Option<Var>, Entries>;

pub struct Evaluator<'i> {
    interpretation: &'i Interpretation,
    values: FxHashMap<Term, Rc<Value>>,
}

impl Evaluator<'_> {
    pub fn compare(&mut self, s: &Term, t: &Term) -> Decrease {
        for side in [s, t] {
            let landings = side.landings(|term| self.values.contains_key(term));
            landings.into_iter().for_each(|term| drop(self.value(term)));
        }
        let (s, t) = (self.value(s), self.value(t));
        let ours = |key: &Option<Var>, i: usize| s.get(key).and_then(|entries| entries[i].as_ref());
        let everywhere = |holds: fn(Option<&IBig>, Option<&IBig>) -> bool| {
            t.iter().all(|(key, entries)| {
                entries.iter().enumerate().all(|(i, b)| holds(ours(key, i), b.as_ref()))
            })
        };
        let strict = if self.interpretation.arctic {
            everywhere(|a, b| b.is_none() || a > b)
        } else {
            ours(&None, 0) > t.get(&None).and_then(|constant| constant[0].as_ref())
        };
        Decrease::of(everywhere(|a, b| a >= b), strict)
    }

    /// Over the naturals 0 is always kept as `None`, so that `Option`'s order is the semiring's.
    fn entry(&self, entry: Option<i64>) -> Option<IBig> {
        entry.filter(|&entry| self.interpretation.arctic || entry != 0).map(IBig::from)
    }

    fn identity(&self) -> Vec<Option<i64>> {
        let Interpretation { arctic, dimension, .. } = *self.interpretation;
        (0..dimension * dimension).map(|i| (i % (dimension + 1) == 0).then_some(i64::from(!arctic))).collect()
    }

    fn value(&mut self, term: &Term) -> Rc<Value> {
        if let Some(known) = self.values.get(term) {
            return known.clone();
        }
        let value = Rc::new(match term.root() {
            None => {
                Value::from([(term.as_var(), self.identity().into_iter().map(|e| self.entry(e)).collect())])
            }
            Some(f) => match self.interpretation.symbols.get(&f) {
                Some(linear) => self.apply(linear, term.args()),
                None => {
                    let constant = vec![Some(0); self.interpretation.dimension];
                    self.apply(
                        &Linear { matrices: vec![self.identity(); term.args().len()], constant },
                        term.args(),
                    )
                }
            },
        });
        self.values.insert(term.clone(), value.clone());
        value
    }

    fn apply(&mut self, linear: &Linear, args: &[Term]) -> Value {
        let Interpretation { arctic, dimension: d, .. } = *self.interpretation;
        let mut value =
            Value::from([(None, linear.constant.iter().map(|&entry| self.entry(entry)).collect())]);
        for (matrix, arg) in linear.matrices.iter().zip(args) {
            for (key, entries) in self.value(arg).iter() {
                let columns = entries.len() / d;
                for (i, sum) in
                    value.entry(*key).or_insert_with(|| vec![None; entries.len()]).iter_mut().enumerate()
                {
                    for k in 0..d {
                        let factors = self
                            .entry(matrix[i / columns * d + k])
                            .zip(entries[k * columns + i % columns].as_ref());
                        let Some((a, b)) = factors else { continue };
                        *sum = if arctic {
                            sum.take().max(Some(a + b))
                        } else {
                            Some(sum.take().unwrap_or_default() + a * b)
                        };
                    }
                }
            }
        }
        value
    }
}
