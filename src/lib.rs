//! A termination prover for term rewriting under strategies.

mod rewrite;
mod search;
mod term;

pub use rewrite::{Problem, Strategy};
pub use search::options::{Method, Options, OrderingKind};
