//! Polynomial interpretations: linear, quadratic, rational, with negative constants, with max.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::products::{Product, products};
use super::{Comparison, Encoding, TooLarge, check_size};
use crate::formula::{Formula, Lit, Num, Valuation};
use crate::{Graph, Model, Node, NodeId, Query, Shape, SymbolSpec};

const MAX_ALTERNATIVES: usize = 48;
const MAX_MONOMIALS: usize = 400;
const MAX_DEGREE: usize = 8;
const MAX_HALVINGS: u32 = 8;
const MAX_DEFICIT: u64 = 15;
/// Only symbols up to this arity get products.
const MAX_QUADRATIC_ARITY: usize = 4;

/// A symbol's meaning: the greatest of its polynomials, less `deficit`, and at least 0.
struct Definition {
    alternatives: Vec<Vec<(Num, Vec<usize>)>>,
    deficit: Num,
}

/// `(sum of monomials - deficit) / 2^halvings`, over the variables of a term.
#[derive(Clone)]
struct Form {
    monomials: BTreeMap<Vec<u32>, Num>,
    deficit: Num,
    halvings: u32,
}

impl Form {
    fn monomial(variables: Vec<u32>, coefficient: Num) -> Form {
        Form { monomials: BTreeMap::from([(variables, coefficient)]), deficit: Num::ZERO, halvings: 0 }
    }

    fn coefficient(&self, variables: &[u32]) -> Num {
        self.monomials.get(variables).copied().unwrap_or(Num::ZERO)
    }

    fn accumulate(&mut self, formula: &mut Formula, variables: Vec<u32>, coefficient: Num) {
        let sum = self.monomials.entry(variables).or_insert(Num::ZERO);
        *sum = formula.add(*sum, coefficient);
    }

    /// The same value over a denominator of at least `2^halvings`.
    fn widened(&self, formula: &mut Formula, halvings: u32) -> Form {
        let mut form = self.clone();
        if halvings > self.halvings {
            let factor = formula.constant(1 << (halvings - self.halvings));
            form.monomials.values_mut().chain([&mut form.deficit]).for_each(|n| *n = formula.mul(factor, *n));
            form.halvings = halvings;
        }
        form
    }

    fn plus(&self, formula: &mut Formula, other: &Form) -> Form {
        let (mut sum, other) = (self.widened(formula, other.halvings), other.widened(formula, self.halvings));
        for (variables, coefficient) in other.monomials {
            sum.accumulate(formula, variables, coefficient);
        }
        sum.deficit = formula.add(sum.deficit, other.deficit);
        sum
    }

    /// Only `other` may have a deficit, and then this form is a constant.
    fn times(&self, formula: &mut Formula, other: &Form) -> Form {
        let deficit = formula.mul(self.coefficient(&[]), other.deficit);
        let mut product =
            Form { monomials: BTreeMap::new(), deficit, halvings: self.halvings + other.halvings };
        for (xs, &a) in &self.monomials {
            for (ys, &b) in &other.monomials {
                let mut variables = [xs.as_slice(), ys].concat();
                variables.sort_unstable();
                let coefficient = formula.mul(a, b);
                product.accumulate(formula, variables, coefficient);
            }
        }
        product
    }

    fn is_too_large(&self) -> bool {
        self.monomials.len() > MAX_MONOMIALS
            || self.halvings > MAX_HALVINGS
            || self.monomials.keys().any(|variables| variables.len() > MAX_DEGREE)
    }
}

/// With negative constants a term has no polynomial of its own, only one below and one above it
/// (Hirokawa and Middeldorp).
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Below,
    Above,
}

pub struct Polynomials {
    shape: Shape,
    coefficient: u32,
    constant: u32,
    cap: u64,
    products: BTreeSet<Product>,
    symbols: Vec<Definition>,
    values: FxHashMap<(NodeId, Side), Rc<Vec<Form>>>,
}

impl Polynomials {
    pub fn new(query: &Query, shape: Shape, coefficient: u32, constant: u32, cap: u32) -> Polynomials {
        Polynomials {
            shape,
            coefficient,
            constant,
            cap: cap.into(),
            products: if shape == Shape::Products { products(query) } else { BTreeSet::new() },
            symbols: Vec::new(),
            values: FxHashMap::default(),
        }
    }

    fn denominator(&self) -> u32 {
        if self.shape == Shape::Halves { 2 } else { 1 }
    }

    /// The numbers in the meaning of `symbol` that multiply no argument.
    pub fn constants(&self, symbol: usize) -> Vec<Num> {
        let monomials = self.symbols[symbol].alternatives.iter().flatten();
        monomials.filter(|(_, arguments)| arguments.is_empty()).map(|(n, _)| *n).collect()
    }

    fn value(
        &mut self,
        formula: &mut Formula,
        graph: &Graph,
        node: NodeId,
        side: Side,
    ) -> Result<Rc<Vec<Form>>, TooLarge> {
        let side = if self.shape == Shape::Negative { side } else { Side::Below };
        if let Some(known) = self.values.get(&(node, side)) {
            return Ok(known.clone());
        }
        let value = Rc::new(match &graph.nodes()[node] {
            Node::Var(x) => vec![Form::monomial(vec![*x], Num::ONE)],
            Node::App(f, args) => {
                let args = args
                    .iter()
                    .map(|&arg| self.value(formula, graph, arg, side))
                    .collect::<Result<Vec<_>, _>>()?;
                self.apply(formula, &self.symbols[*f], &args, side)?
            }
        });
        check_size(formula)?;
        self.values.insert((node, side), value.clone());
        Ok(value)
    }

    fn apply(
        &self,
        formula: &mut Formula,
        symbol: &Definition,
        args: &[Rc<Vec<Form>>],
        side: Side,
    ) -> Result<Vec<Form>, TooLarge> {
        let mut combine =
            |left: &[Form], right: &[Form], operation: fn(&Form, &mut Formula, &Form) -> Form| {
                if left.len() * right.len() > MAX_ALTERNATIVES {
                    return Err(TooLarge);
                }
                let pairs = left.iter().flat_map(|p| right.iter().map(move |q| (p, q)));
                let forms: Vec<Form> = pairs.map(|(p, q)| operation(p, formula, q)).collect();
                if forms.iter().any(Form::is_too_large) { Err(TooLarge) } else { Ok(forms) }
            };
        let mut forms = Vec::new();
        for polynomial in &symbol.alternatives {
            let mut sum = vec![Form::monomial(Vec::new(), Num::ZERO)];
            for (coefficient, arguments) in polynomial {
                let halvings = self.denominator().ilog2();
                let mut product = vec![Form { halvings, ..Form::monomial(Vec::new(), *coefficient) }];
                for &i in arguments {
                    product = combine(&product, &args[i], Form::times)?;
                }
                sum = combine(&sum, &product, Form::plus)?;
            }
            forms.append(&mut sum);
        }
        if self.shape == Shape::Negative {
            forms.iter_mut().for_each(|form| subtract(formula, form, symbol.deficit, side));
        }
        Ok(forms)
    }

    fn compare_forms(&self, formula: &mut Formula, p: &Form, q: &Form) -> Comparison {
        let (p, q) = (p.widened(formula, q.halvings), q.widened(formula, p.halvings));
        let (ours, theirs) = (p.coefficient(&[]), formula.add(q.coefficient(&[]), p.deficit));
        let cap = self.cap << p.halvings.min(3);
        let variables = q.monomials.iter().filter(|(variables, _)| !variables.is_empty());
        let mut weak: Vec<Lit> =
            variables.map(|(variables, &b)| formula.covers(p.coefficient(variables), b, cap)).collect();
        weak.push(formula.covers(ours, theirs, cap));
        let (weak, gap) = (formula.and(weak), formula.exceeds(ours, theirs, cap));
        Comparison { weak, strict: formula.and([weak, gap]) }
    }

    pub fn decode_polynomials(&self, values: &mut Valuation<'_>) -> crate::Polynomials {
        let mut symbols = Vec::new();
        for Definition { alternatives, deficit } in &self.symbols {
            let mut monomial = |(n, arguments): &(Num, Vec<usize>)| {
                let less = if arguments.is_empty() { values.value(*deficit) } else { 0 };
                (values.value(*n) as i64 - less as i64, arguments.clone())
            };
            let polynomial =
                |monomials: &Vec<_>| monomials.iter().map(&mut monomial).filter(|m| m.0 != 0).collect();
            symbols.push(alternatives.iter().map(polynomial).collect());
        }
        crate::Polynomials { denominator: self.denominator(), symbols }
    }
}

/// Accounts for `max(0, form - deficit)`. Above, a negative constant becomes 0. Below, it stays,
/// unless the form has no variable.
fn subtract(formula: &mut Formula, form: &mut Form, deficit: Num, side: Side) {
    let (constant, deficit) = (form.coefficient(&[]), formula.add(form.deficit, deficit));
    // Deficits multiply along a deep term, and a subtraction costs a clause for each of their values.
    let limit = formula.constant(MAX_DEFICIT);
    let small = formula.covers(limit, deficit, MAX_DEFICIT);
    let limited = if small == Lit::TRUE {
        deficit
    } else {
        let room = formula.monus(limit, deficit);
        formula.monus(limit, room)
    };
    let clipped = formula.monus(constant, limited);
    let variables = form.monomials.iter().filter(|(variables, _)| !variables.is_empty());
    let absent: Vec<Lit> = variables.map(|(_, &n)| !formula.is_positive(n)).collect();
    let clip = if side == Side::Above { Lit::TRUE } else { formula.and(absent.into_iter().chain([small])) };
    form.monomials.insert(Vec::new(), formula.ite(clip, clipped, constant));
    form.deficit = formula.ite(clip, Num::ZERO, deficit);
}

impl Encoding for Polynomials {
    fn declare(&mut self, formula: &mut Formula, symbol: &SymbolSpec) {
        let (arity, unit, monotone) = (symbol.arity(), self.denominator(), symbol.monotone.contains(&true));
        if let Some(fixed) = &symbol.fixed {
            let less: i64 = fixed.iter().map(|(n, _)| -n.min(&0)).sum();
            let mut scaled = |n: i64| formula.constant(n.max(0) as u64 * u64::from(unit));
            let monomials = fixed.iter().map(|(n, arguments)| (scaled(*n), arguments.clone())).collect();
            return self.symbols.push(Definition { alternatives: vec![monomials], deficit: scaled(less) });
        }
        // Without a product, only the coefficients 0 and 1 are associative.
        let f = self.symbols.len();
        let idempotent =
            symbol.associative && self.shape != Shape::Quadratic && !self.products.contains(&(f, 0, 1));
        let greatest = if idempotent { unit } else { self.coefficient };
        let mut monomials: Vec<(Num, Vec<usize>)> = Vec::new();
        for i in 0..arity {
            let least = unit * u32::from(if symbol.commutative { monotone } else { symbol.monotone[i] });
            let mirrored = monomials.first().filter(|_| symbol.commutative).map(|monomial| monomial.0);
            monomials.push((mirrored.unwrap_or_else(|| formula.natural(least, greatest)), vec![i]));
        }
        if self.shape == Shape::Quadratic && arity <= MAX_QUADRATIC_ARITY {
            let pairs = (0..arity).flat_map(|i| (i..arity).map(move |j| vec![i, j]));
            monomials.extend(
                pairs
                    .filter(|pair| pair[0] != pair[1] || arity == 1)
                    .map(|pair| (formula.natural(0, 1), pair)),
            );
        }
        let products = self.products.range((f, 0, 0)..(f + 1, 0, 0));
        monomials
            .extend(products.map(|&(_, i, j)| (formula.natural(0, self.coefficient.min(2)), vec![i, j])));
        let maximum = arity > 1 && !monotone && (self.shape == Shape::Max || symbol.copies);
        let mirrored = symbol.commutative.then(|| formula.natural(0, self.constant));
        let mut with_constant = |mut monomials: Vec<_>| {
            monomials.push((mirrored.unwrap_or_else(|| formula.natural(0, self.constant)), Vec::new()));
            monomials
        };
        let alternatives = match maximum {
            true => monomials.into_iter().map(|monomial| with_constant(vec![monomial])).collect(),
            false => vec![with_constant(monomials)],
        };
        let negative = self.shape == Shape::Negative && arity > 0 && !monotone && !symbol.associative;
        let deficit = if negative { formula.natural(0, self.constant.min(2)) } else { Num::ZERO };
        self.symbols.push(Definition { alternatives, deficit });
        if let [constant] = self.constants(f)[..] {
            let (subtracts, adds) = (formula.is_positive(deficit), formula.is_positive(constant));
            formula.require_that(subtracts, !adds);
        }
    }

    fn compare(
        &mut self,
        formula: &mut Formula,
        graph: &Graph,
        s: NodeId,
        t: NodeId,
    ) -> Result<Comparison, TooLarge> {
        let left = self.value(formula, graph, s, Side::Below);
        let (left, right) =
            match left.and_then(|left| Ok((left, self.value(formula, graph, t, Side::Above)?))) {
                // One rule of too high a degree need not be usable.
                Err(TooLarge) if self.shape == Shape::Products && check_size(formula).is_ok() => {
                    return Ok(Comparison { weak: Lit::FALSE, strict: Lit::FALSE });
                }
                values => values?,
            };
        let (mut weak, mut strict) = (Vec::new(), Vec::new());
        for q in right.iter() {
            let ways: Vec<Comparison> = left.iter().map(|p| self.compare_forms(formula, p, q)).collect();
            weak.push(formula.or(ways.iter().map(|way| way.weak)));
            strict.push(formula.or(ways.iter().map(|way| way.strict)));
        }
        Ok(Comparison { weak: formula.and(weak), strict: formula.and(strict) })
    }

    fn regards(&mut self, formula: &mut Formula, symbol: usize, argument: usize) -> Lit {
        let monomials = self.symbols[symbol].alternatives.iter().flatten();
        let mentions = monomials.filter(|(_, arguments)| arguments.contains(&argument));
        let positive: Vec<Lit> = mentions.map(|(n, _)| formula.is_positive(*n)).collect();
        formula.or(positive)
    }

    fn decode(&self, values: &mut Valuation<'_>) -> Model {
        Model::Polynomial(self.decode_polynomials(values))
    }
}
