//! What a user can choose about a proof search.

use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::program::Terms;
use crate::rewrite::Strategy;

/// Which techniques a search may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Everything, cheap techniques first.
    #[default]
    Auto,
    /// Abstract, Narrow and Stop trees under the problem's own strategy: no transformation and
    /// no search for NO.
    Induction,
}

/// How the induction ordering is built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum InductionOrdering {
    /// The paper's baseline: one simplification ordering for all trees.
    Single,
    /// A sequence of reduction pairs for each cycle of the call graph, on trees of depth one.
    Components,
    /// Components, with deeper trees and refined obligations where no ordering is found.
    #[default]
    Deepening,
}

/// How the formula A of a state is tested.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    /// Close a branch whose A is unsatisfiable, and go on otherwise.
    #[default]
    Unsatisfiability,
    /// Go on only where a ground witness satisfies A.
    Satisfiability,
}

/// A family of orderings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OrderingKind {
    /// The subterm criterion.
    Subterm,
    /// The size-change principle, over subterms and over sizes with bounds.
    SizeChange,
    /// The lexicographic path order, with quasi-precedence and argument permutation.
    Lpo,
    /// The recursive path order with status.
    Rpo,
    /// The Knuth-Bendix order.
    Kbo,
    /// The weighted path order.
    Wpo,
    /// Polynomials: linear, non-linear, with negative constants, with max, and rational. Also
    /// lemmas and ranking functions.
    Poly,
    /// Matrix interpretations over the naturals.
    Matrix,
    /// Arctic matrix interpretations.
    Arctic,
}

/// How precedences reach Z3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum PrecedenceEncoding {
    /// An integer for each symbol.
    Int,
    /// A bit-vector for each symbol.
    Bv,
    /// A Boolean order variable for each pair of symbols.
    Bool,
}

/// How coefficients reach Z3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum CoefficientEncoding {
    /// Non-linear integer arithmetic.
    Nia,
    /// Bounded bit-vectors.
    Bv,
    /// Linear arithmetic with if-then-else.
    Lia,
    /// A Boolean for each bound of each number.
    Unary,
}

/// Who decides disequalities and irreducibility.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Disunification {
    /// Z3, over algebraic datatypes.
    Z3,
    /// Matching and case splits, without Z3.
    Native,
    /// Matching and shallow case splits, then Z3 for what they leave open.
    #[default]
    NativeFirst,
}

/// What the user contributes to a proof, as text in prefix notation. A name that is no symbol
/// of the problem is a variable.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Guidance {
    /// Chains such as `f > g = h`.
    pub precedence: Vec<String>,
    /// Equations such as `f(x, y) = 2*x + x*y + 1`.
    pub interpretation: Vec<String>,
    /// Terms all of whose instances are assumed to terminate.
    pub assume_terminates: Vec<String>,
    /// Instances of reference terms whose branches are assumed to be empty.
    pub assume_empty: Vec<String>,
}

/// The settings of one run of [`prove`](crate::prove). Start from `Options::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Overrides the problem's strategy. With neither, rewriting is full.
    pub strategy: Option<Strategy>,
    /// Asks about ground terms over the signature only.
    pub ground: bool,
    /// The start terms. With [`Terms::All`], the default, `ground` decides.
    pub terms: Terms,
    /// Wall time after which the answer is MAYBE. The default is 60 seconds.
    pub timeout: Duration,
    /// Resident bytes of the process, Z3 included, above which the answer is MAYBE. The default
    /// is 4 GB.
    pub memory_limit: u64,
    /// The techniques to use.
    pub method: Method,
    /// Only these orderings; all when empty.
    pub orderings: Vec<OrderingKind>,
    /// Worker threads. The default is the number of cores.
    pub threads: usize,
    /// Whether solver queries are cached.
    pub cache: bool,
    /// Whether to keep to the steps that can be exported as [`Format::Cpf`](crate::Format::Cpf).
    pub certifiable: bool,
    pub(crate) induction_ordering: InductionOrdering,
    pub(crate) mode: Mode,
    /// `None` takes the measured default.
    pub(crate) precedence_encoding: Option<PrecedenceEncoding>,
    pub(crate) coefficient_encoding: Option<CoefficientEncoding>,
    pub(crate) disunification: Disunification,
    pub(crate) dump_smt: Option<PathBuf>,
    pub(crate) guidance: Guidance,
    /// Whether the caller has the deep stack. It then begins the search itself.
    pub(crate) has_deep_stack: bool,
}

impl Options {
    pub(crate) fn start_terms(&self) -> Terms {
        self.terms.or_ground(self.ground)
    }
}

const ALL_CORES: usize = usize::MAX;
const MAX_THREADS: usize = 256;

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

impl Default for Options {
    fn default() -> Options {
        Options { threads: cores(), ..Options::with_uncounted_cores() }
    }
}

impl Options {
    /// How many workers a search starts.
    pub(crate) fn workers(&self) -> usize {
        if self.threads == ALL_CORES { cores() } else { self.threads }.min(MAX_THREADS)
    }

    /// The default, but with the cores counted only once workers start. That reads several files, and most
    /// problems are over before.
    pub(crate) fn with_uncounted_cores() -> Options {
        Options {
            strategy: None,
            ground: false,
            terms: Terms::All,
            timeout: Duration::from_secs(60),
            memory_limit: 4 << 30,
            method: Method::default(),
            orderings: Vec::new(),
            threads: ALL_CORES,
            cache: true,
            certifiable: false,
            induction_ordering: InductionOrdering::default(),
            mode: Mode::default(),
            precedence_encoding: None,
            coefficient_encoding: None,
            disunification: Disunification::default(),
            dump_smt: None,
            guidance: Guidance::default(),
            has_deep_stack: false,
        }
    }
}
