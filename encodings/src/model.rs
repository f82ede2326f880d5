//! The orderings that Z3 finds, over the symbol numbers of a query.

/// A coefficient, and the arguments that it multiplies.
pub type Monomial = (i64, Vec<usize>);

#[derive(Clone, Debug, PartialEq)]
pub struct Polynomials {
    pub denominator: u32,
    /// Each symbol means the greatest of its polynomials and 0.
    pub symbols: Vec<Vec<Vec<Monomial>>>,
}

/// Matrices row by row, and a vector. `None` is 0, or in the arctic semiring minus infinity.
#[derive(Clone, Debug, PartialEq)]
pub struct Linear {
    pub matrices: Vec<Vec<Option<i64>>>,
    pub constant: Vec<Option<i64>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    Collapse(usize),
    Lexicographic(Vec<usize>),
    Multiset(Vec<usize>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rank {
    pub precedence: u32,
    pub status: Status,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Model {
    Polynomial(Polynomials),
    Matrix { arctic: bool, dimension: usize, symbols: Vec<Linear> },
    Path { symbols: Vec<Rank>, weights: Option<Polynomials> },
}

impl Model {
    /// The model in which symbol `i` has the meaning of `symbols[i]`.
    pub(crate) fn over(self, symbols: &[usize]) -> Model {
        fn pick<T: Clone>(entries: &[T], symbols: &[usize]) -> Vec<T> {
            symbols.iter().map(|&f| entries[f].clone()).collect()
        }
        let polynomials = |all: Polynomials| Polynomials { symbols: pick(&all.symbols, symbols), ..all };
        match self {
            Model::Polynomial(all) => Model::Polynomial(polynomials(all)),
            Model::Matrix { arctic, dimension, symbols: all } => {
                Model::Matrix { arctic, dimension, symbols: pick(&all, symbols) }
            }
            Model::Path { symbols: all, weights } => {
                Model::Path { symbols: pick(&all, symbols), weights: weights.map(polynomials) }
            }
        }
    }
}
