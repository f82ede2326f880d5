//! A total quasi-precedence, in three rival encodings.

use rustc_hash::FxHashMap;

use crate::Precedences;
use crate::formula::{Formula, Lit, Valuation};

pub struct Precedence {
    encoding: Precedences,
    width: u32,
    /// For each symbol, a literal that implies that none is below it.
    least: Vec<Lit>,
    /// For bit-vectors, the bits of each symbol's level, lowest first.
    bits: Vec<Vec<Lit>>,
    above: FxHashMap<(usize, usize), Lit>,
}

impl Precedence {
    pub fn new(encoding: Precedences, capacity: usize) -> Precedence {
        let width = capacity.next_power_of_two().ilog2();
        Precedence { encoding, width, least: Vec::new(), bits: Vec::new(), above: FxHashMap::default() }
    }

    pub fn declare(&mut self, formula: &mut Formula) {
        let f = self.least.len();
        if self.encoding == Precedences::BitVector {
            let bits: Vec<Lit> = (0..self.width).map(|_| formula.boolean()).collect();
            self.least.push(formula.and(bits.iter().map(|&bit| !bit)));
            return self.bits.push(bits);
        }
        self.least.push(formula.boolean());
        for g in 0..f {
            let (up, down) = (self.above(formula, f, g), self.above(formula, g, f));
            formula.require_that(self.least[f], !up);
            formula.require_that(self.least[g], !down);
            if self.encoding == Precedences::Boolean {
                formula.require_that(up, !down);
                for h in 0..g {
                    for (a, b, c) in [(f, g, h), (f, h, g), (g, f, h), (g, h, f), (h, f, g), (h, g, f)] {
                        // With asymmetry, this makes "not below" a total preorder.
                        let clause = [
                            !self.above(formula, a, c),
                            self.above(formula, a, b),
                            self.above(formula, b, c),
                        ];
                        let clause = formula.or(clause);
                        formula.require(clause);
                    }
                }
            }
        }
    }

    pub fn is_least(&self, f: usize) -> Lit {
        self.least[f]
    }

    pub fn above(&mut self, formula: &mut Formula, f: usize, g: usize) -> Lit {
        *self.above.entry((f, g)).or_insert_with(|| match self.encoding {
            _ if f == g => Lit::FALSE,
            Precedences::Integer => formula.above(f, g),
            Precedences::Boolean => formula.boolean(),
            Precedences::BitVector => compare_bits(formula, &self.bits[f], &self.bits[g], Lit::FALSE),
        })
    }

    /// The negation of "`g` is above `f`". Bit-vectors get a circuit of its own, since a negated
    /// one takes more clauses.
    pub fn at_least(&mut self, formula: &mut Formula, f: usize, g: usize) -> Lit {
        match self.encoding {
            Precedences::BitVector if f != g => {
                compare_bits(formula, &self.bits[f], &self.bits[g], Lit::TRUE)
            }
            _ => !self.above(formula, g, f),
        }
    }

    /// The level of each symbol: how many distinct levels are below it.
    pub fn decode(&self, values: &mut Valuation<'_>) -> Vec<u32> {
        let count = self.least.len();
        let level = |f: usize| match self.encoding {
            Precedences::Integer => values.level(f),
            Precedences::BitVector => {
                self.bits[f].iter().rev().fold(0, |level, &bit| 2 * level + u64::from(values.holds(bit)))
            }
            Precedences::Boolean => {
                (0..count).filter(|&g| g != f && values.holds(self.above[&(f, g)])).count() as u64
            }
        };
        let levels: Vec<u64> = (0..count).map(level).collect();
        let distinct: std::collections::BTreeSet<u64> = levels.iter().copied().collect();
        levels.iter().map(|level| distinct.range(..level).count() as u32).collect()
    }
}

/// Whether the first number is greater than the second, or `if_equal`.
fn compare_bits(formula: &mut Formula, first: &[Lit], second: &[Lit], if_equal: Lit) -> Lit {
    first.iter().zip(second).fold(if_equal, |lower, (&a, &b)| {
        let majority = [formula.or([a, !b]), formula.or([a, lower]), formula.or([!b, lower])];
        formula.and(majority)
    })
}
