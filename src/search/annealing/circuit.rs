//! Comparisons of terms, as sums of products of unknown matrices.
//!
//! A symbol has a matrix, a *factor*, for each argument. The first also holds the constant vector, as a last
//! column, and a constant symbol has one for that alone. A *node* is the value of a term as a function of one
//! variable: the matrix of that variable, and again the constant as a last column.

use std::ops::Range;

/// The node of the variable itself.
pub const VARIABLE: usize = 0;
/// The node of any other variable.
pub const OTHER: usize = 1;

#[derive(Clone)]
pub struct Factor {
    /// All factors of its symbol.
    pub siblings: Range<usize>,
    pub is_constant: bool,
    /// Whether its symbol is only at the root of obligations, where the first row is all that counts.
    pub is_call: bool,
}

pub struct Comparison {
    pub lhs: usize,
    pub rhs: usize,
    /// The number of the obligation that it belongs to, if any.
    pub pair: Option<usize>,
}

pub struct Circuit {
    pub factors: Vec<Factor>,
    /// Each is a sum of products of a factor and an earlier node.
    pub nodes: Vec<Vec<(usize, usize)>>,
    pub comparisons: Vec<Comparison>,
}

/// One part of the work after a factor has changed.
#[derive(Clone, Copy)]
pub enum Task {
    Evaluate(usize),
    Compare(usize),
}

impl Circuit {
    pub fn new() -> Circuit {
        Circuit { factors: Vec::new(), nodes: vec![Vec::new(); 2], comparisons: Vec::new() }
    }

    /// Whether each symbol has one argument.
    pub fn is_unary(&self) -> bool {
        self.factors.iter().all(|factor| factor.siblings.len() == 1 && !factor.is_constant)
    }

    pub fn is_call(&self, node: usize) -> bool {
        self.nodes[node].first().is_some_and(|&(factor, _)| self.factors[factor].is_call)
    }

    /// The most factors in a product of each node.
    pub fn depths(&self) -> Vec<usize> {
        let mut depths: Vec<usize> = Vec::new();
        for node in &self.nodes {
            depths.push(node.iter().map(|&(_, below)| depths[below] + 1).max().unwrap_or(0));
        }
        depths
    }

    /// The work that depends on `factor`. Each comparison comes as early as it can, since most changes fail one.
    pub fn tasks(&self, factor: usize) -> Vec<Task> {
        let (mut changes, mut tasks) = (Vec::<bool>::new(), Vec::new());
        for (number, comparison) in self.comparisons.iter().enumerate() {
            for node in changes.len()..=comparison.lhs.max(comparison.rhs) {
                changes.push(self.nodes[node].iter().any(|&(it, below)| it == factor || changes[below]));
                tasks.extend(changes[node].then_some(Task::Evaluate(node)));
            }
            tasks.extend(
                (changes[comparison.lhs] || changes[comparison.rhs]).then_some(Task::Compare(number)),
            );
        }
        tasks
    }
}
