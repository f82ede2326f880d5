//! Ordering queries. With symbols and variables numbered in order of first occurrence, queries
//! that differ only by a renaming are equal.

use crate::{Graph, Monomial, NodeId};

/// The form of a symbol's polynomial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Linear,
    /// Linear, with constants that may be negative.
    Negative,
    /// Linear, with all coefficients divided by 2.
    Halves,
    /// With products of two arguments, and the square of a single one.
    Quadratic,
    /// With products only for associative symbols that distribute, and for the symbols that lead to them.
    Products,
    /// A maximum over the arguments.
    Max,
    /// A maximum for the symbols that have one variable below two arguments, else linear.
    MaxWhereCopied,
}

/// A search space of orderings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Template {
    /// Coefficients and constants up to the given bounds. In each comparison, the numbers on the
    /// smaller side are at most `cap`.
    Polynomial {
        shape: Shape,
        coefficient: u32,
        constant: u32,
        cap: u32,
    },
    Matrix {
        dimension: usize,
        arctic: bool,
        entry: u32,
        constant: u32,
        cap: u32,
    },
    /// A path order with quasi-precedence and permuted arguments. Weights have coefficients 0
    /// or 1; with `weights_follow_status`, exactly the compared arguments are weighed, as in KBO.
    Path {
        multiset: bool,
        weights: Option<Shape>,
        weights_follow_status: bool,
    },
}

impl Template {
    /// That of the polynomials or the weights.
    pub fn shape(self) -> Option<Shape> {
        match self {
            Template::Polynomial { shape, .. } => Some(shape),
            Template::Path { weights, .. } => weights,
            _ => None,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct SymbolSpec {
    /// For each argument, whether the ordering must be strictly monotone in it.
    pub monotone: Vec<bool>,
    /// The polynomial that the user has fixed.
    pub fixed: Option<Vec<Monomial>>,
    /// The axioms of a binary symbol, which the ordering must respect.
    pub associative: bool,
    pub commutative: bool,
    /// Whether it gets a maximum under [`Shape::MaxWhereCopied`]. False under other shapes.
    pub copies: bool,
}

impl SymbolSpec {
    pub fn arity(&self) -> usize {
        self.monotone.len()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Strict,
    Weak,
    /// Weak. If there are candidates, at least one must be strict.
    Candidate,
    /// Weak if some constraint in force demands it.
    Usable,
}

/// The constraints that a term puts in force, by position.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Demand {
    /// All constraints of role [`Role::Usable`].
    pub everything: bool,
    pub constraints: Vec<usize>,
    /// Demands that count only if the ordering regards this argument of this symbol.
    pub below: Vec<(usize, usize, Demand)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constraint {
    pub lhs: NodeId,
    pub rhs: NodeId,
    pub role: Role,
    pub demand: Demand,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Query {
    pub template: Template,
    pub symbols: Vec<SymbolSpec>,
    pub graph: Graph,
    pub constraints: Vec<Constraint>,
    /// The user's precedence: the first symbol is above the second, or if not `true`, equivalent.
    pub precedence: Vec<(usize, usize, bool)>,
}

impl Query {
    /// Whether the query only asks for all its constraints, so that a part of it that has no model
    /// shows that it has none.
    pub(crate) fn is_conjunction(&self) -> bool {
        !self.shapes_its_encoding()
            && self.constraints.iter().all(|constraint| matches!(constraint.role, Role::Strict | Role::Weak))
    }

    /// Whether the unknowns of a symbol, or what is required of them, depend on the rest of the query.
    pub(crate) fn shapes_its_encoding(&self) -> bool {
        !self.precedence.is_empty() || self.template.shape() == Some(Shape::Products)
    }
}
