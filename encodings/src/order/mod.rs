//! One encoding for each family of orderings.

mod matrix;
mod path;
mod polynomial;
mod precedence;
mod products;

use crate::formula::{Formula, Lit, Valuation};
use crate::{Graph, Model, NodeId, Precedences, Query, SymbolSpec, Template};

/// The formula has outgrown what is worth solving.
#[derive(Clone, Copy, Debug)]
pub struct TooLarge;

const MAX_FORMULA: usize = 1_500_000;

fn check_size(formula: &Formula) -> Result<(), TooLarge> {
    (formula.poll)();
    if formula.size() > MAX_FORMULA { Err(TooLarge) } else { Ok(()) }
}

/// Conditions under which one term is weakly, and strictly, above another. The second implies
/// the first.
#[derive(Clone, Copy)]
pub struct Comparison {
    pub weak: Lit,
    pub strict: Lit,
}

impl Comparison {
    const EQUAL: Comparison = Comparison { weak: Lit::TRUE, strict: Lit::FALSE };
}

/// An ordering whose parameters are inputs of a formula.
pub trait Encoding {
    /// Makes the parameters of the next symbol, symmetric ones if it is commutative.
    fn declare(&mut self, formula: &mut Formula, symbol: &SymbolSpec);

    /// Requires that the two sides of an axiom of associativity are equivalent.
    fn equate(&mut self, formula: &mut Formula, graph: &Graph, s: NodeId, t: NodeId) -> Result<(), TooLarge> {
        for (s, t) in [(s, t), (t, s)] {
            let weak = self.compare(formula, graph, s, t)?.weak;
            formula.require(weak);
        }
        Ok(())
    }

    fn compare(
        &mut self,
        formula: &mut Formula,
        graph: &Graph,
        s: NodeId,
        t: NodeId,
    ) -> Result<Comparison, TooLarge>;

    /// Holds if the argument can influence a comparison.
    fn regards(&mut self, formula: &mut Formula, symbol: usize, argument: usize) -> Lit;

    /// Follows the user's precedence, if this ordering has one.
    fn fix_precedence(&mut self, _formula: &mut Formula, _above: usize, _below: usize, _strictly: bool) {}

    fn decode(&self, values: &mut Valuation<'_>) -> Model;
}

/// The encoding of the query's template, for up to `capacity` symbols.
pub fn encoding(query: &Query, precedences: Precedences, capacity: usize) -> Box<dyn Encoding> {
    match query.template {
        Template::Polynomial { shape, coefficient, constant, cap } => {
            Box::new(polynomial::Polynomials::new(query, shape, coefficient, constant, cap))
        }
        Template::Matrix { dimension, arctic, entry, constant, cap } => {
            Box::new(matrix::Matrices::new(dimension, arctic, entry, constant, cap))
        }
        Template::Path { multiset, weights, weights_follow_status } => {
            let weights = weights.map(|shape| polynomial::Polynomials::new(query, shape, 1, 3, 15));
            let precedence = precedence::Precedence::new(precedences, capacity);
            Box::new(path::PathOrder::new(precedence, multiset, weights, weights_follow_status))
        }
    }
}
