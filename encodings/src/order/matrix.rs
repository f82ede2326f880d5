//! Matrix interpretations over the naturals and over the arctic naturals.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Comparison, Encoding, TooLarge, check_size};
use crate::formula::{Formula, Lit, Num, Valuation};
use crate::{Graph, Linear, Model, Node, NodeId, SymbolSpec};

/// An entry as "is it not the semiring's zero" and a value. Only the arctic semiring needs the
/// first: over the naturals it is always true.
type Entry = (Lit, Num);

/// The matrix of each variable, and under the key `None` the constant as a column.
type Value = BTreeMap<Option<u32>, Vec<Entry>>;

struct Definition {
    matrices: Vec<Vec<Entry>>,
    constant: Vec<Entry>,
}

pub struct Matrices {
    dimension: usize,
    arctic: bool,
    entry: u32,
    constant: u32,
    cap: u64,
    symbols: Vec<Definition>,
    values: FxHashMap<NodeId, Rc<Value>>,
}

impl Matrices {
    pub fn new(dimension: usize, arctic: bool, entry: u32, constant: u32, cap: u32) -> Matrices {
        Matrices {
            dimension,
            arctic,
            entry,
            constant,
            cap: cap.into(),
            symbols: Vec::new(),
            values: FxHashMap::default(),
        }
    }

    fn zero(&self) -> Entry {
        (Lit::constant(!self.arctic), Num::ZERO)
    }

    /// `sum + a * b` in the semiring. The value of an arctic sum is 0 where it is minus infinity.
    fn multiply_add(&self, formula: &mut Formula, sum: Entry, a: Entry, b: Entry) -> Entry {
        if !self.arctic {
            let product = formula.mul(a.1, b.1);
            return (Lit::TRUE, formula.add(sum.1, product));
        }
        let (finite, value) = (formula.and([a.0, b.0]), formula.add(a.1, b.1));
        let value = formula.ite(finite, value, Num::ZERO);
        (formula.or([sum.0, finite]), formula.max(sum.1, value))
    }

    fn value(&mut self, formula: &mut Formula, graph: &Graph, node: NodeId) -> Result<Rc<Value>, TooLarge> {
        if let Some(known) = self.values.get(&node) {
            return Ok(known.clone());
        }
        let d = self.dimension;
        let mut value = Value::new();
        match &graph.nodes()[node] {
            Node::Var(x) => {
                let one = (Lit::TRUE, if self.arctic { Num::ZERO } else { Num::ONE });
                value.insert(
                    Some(*x),
                    (0..d * d).map(|i| if i % (d + 1) == 0 { one } else { self.zero() }).collect(),
                );
            }
            Node::App(f, args) => {
                value.insert(None, self.symbols[*f].constant.clone());
                for (argument, &arg) in args.iter().enumerate() {
                    for (key, entries) in self.value(formula, graph, arg)?.iter() {
                        let (matrix, columns) = (&self.symbols[*f].matrices[argument], entries.len() / d);
                        let sums = value.entry(*key).or_insert_with(|| vec![self.zero(); entries.len()]);
                        for (i, sum) in sums.iter_mut().enumerate() {
                            for k in 0..d {
                                *sum = self.multiply_add(
                                    formula,
                                    *sum,
                                    matrix[i / columns * d + k],
                                    entries[k * columns + i % columns],
                                );
                            }
                        }
                    }
                }
            }
        }
        check_size(formula)?;
        let value = Rc::new(value);
        self.values.insert(node, value.clone());
        Ok(value)
    }

    fn unknown(&self, formula: &mut Formula, low: u32, high: u32) -> Entry {
        if !self.arctic {
            return (Lit::TRUE, formula.natural(low, high));
        }
        let (finite, value) = (formula.boolean(), formula.natural(0, high));
        let positive = formula.is_positive(value);
        formula.require_that(positive, finite);
        (finite, value)
    }
}

impl Encoding for Matrices {
    fn declare(&mut self, formula: &mut Formula, symbol: &SymbolSpec) {
        let d = self.dimension;
        let mut matrix = |&monotone: &bool| {
            (0..d * d).map(|i| self.unknown(formula, u32::from(monotone && i == 0), self.entry)).collect()
        };
        let matrices: Vec<Vec<Entry>> = match symbol.commutative {
            true => vec![matrix(&symbol.monotone.contains(&true)); 2],
            false => symbol.monotone.iter().map(&mut matrix).collect(),
        };
        let constant: Vec<Entry> = (0..d).map(|_| self.unknown(formula, 0, self.constant)).collect();
        let somewhere_finite = formula.or(matrices.iter().chain([&constant]).map(|entries| entries[0].0));
        formula.require(somewhere_finite);
        formula.require(Lit::constant(!(self.arctic && symbol.monotone.contains(&true))));
        self.symbols.push(Definition { matrices, constant });
    }

    fn compare(
        &mut self,
        formula: &mut Formula,
        graph: &Graph,
        s: NodeId,
        t: NodeId,
    ) -> Result<Comparison, TooLarge> {
        let (left, right) = (self.value(formula, graph, s)?, self.value(formula, graph, t)?);
        let entry = |value: &Value, key: &Option<u32>, i: usize| {
            value.get(key).map_or(self.zero(), |entries| entries[i])
        };
        let (mut weak, mut strict) = (Vec::new(), Vec::new());
        for (key, entries) in right.iter() {
            for (i, &(finite, b)) in entries.iter().enumerate() {
                let a = entry(&left, key, i);
                weak.extend([formula.implies(finite, a.0), formula.covers(a.1, b, self.cap)]);
                if self.arctic {
                    let gap = formula.exceeds(a.1, b, self.cap);
                    strict.push(formula.implies(finite, gap));
                }
            }
        }
        if !self.arctic {
            strict.push(formula.exceeds(entry(&left, &None, 0).1, entry(&right, &None, 0).1, self.cap));
        }
        let weak = formula.and(weak);
        Ok(Comparison { weak, strict: formula.and(strict.into_iter().chain([weak])) })
    }

    fn regards(&mut self, formula: &mut Formula, symbol: usize, argument: usize) -> Lit {
        let entries = self.symbols[symbol].matrices[argument].iter();
        let present: Vec<Lit> =
            entries.map(|&(finite, n)| if self.arctic { finite } else { formula.is_positive(n) }).collect();
        formula.or(present)
    }

    fn decode(&self, values: &mut Valuation<'_>) -> Model {
        let mut entries = |entries: &Vec<Entry>| {
            entries.iter().map(|&(finite, n)| values.holds(finite).then(|| values.value(n) as i64)).collect()
        };
        let linear = |symbol: &Definition| Linear {
            matrices: symbol.matrices.iter().map(&mut entries).collect(),
            constant: entries(&symbol.constant),
        };
        Model::Matrix {
            arctic: self.arctic,
            dimension: self.dimension,
            symbols: self.symbols.iter().map(linear).collect(),
        }
    }
}
