//! The choices among rival encodings, and what is measured about them.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// How a precedence is encoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Precedences {
    /// An integer level for each symbol.
    Integer,
    /// A bit-vector level for each symbol.
    #[default]
    BitVector,
    /// A Boolean for each pair of symbols, with transitivity.
    Boolean,
}

/// How the coefficients of an interpretation are encoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Coefficients {
    /// Non-linear integer arithmetic.
    Nonlinear,
    /// Bit-vectors wide enough never to overflow.
    BitVector,
    /// Linear arithmetic, with products spelled as if-then-else.
    Linear,
    /// A Boolean for each bound `n >= k`.
    #[default]
    Unary,
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub precedences: Precedences,
    pub coefficients: Coefficients,
    pub no_cache: bool,
    /// An existing folder that receives each query sent to Z3 as an SMT-LIB 2 file.
    pub dump: Option<PathBuf>,
    /// Is called all the time while a formula is built, and may unwind to stop that.
    pub poll: Option<fn()>,
}

/// What the solver did in one run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Statistics {
    /// Queries sent to Z3.
    pub smt_queries: u64,
    /// Queries answered without Z3: by an equal query, an unsatisfiable core or an earlier model.
    pub cache_hits: u64,
    /// The cache hits that came from an unsatisfiable core.
    pub core_hits: u64,
    /// The cache hits that came from an earlier model.
    pub model_hits: u64,
    /// Queries that Z3 did not decide in its time.
    pub smt_unknown: u64,
    /// Nodes of all formulas sent to Z3.
    pub formula_nodes: u64,
    /// Time spent in Z3, summed over threads.
    pub smt_seconds: f64,
}
