//! A termination prover for term rewriting under strategies.

mod format;
mod rewrite;
mod search;
mod term;

pub use format::ReadError;
pub use rewrite::{Problem, Strategy};
pub use search::options::{Method, Options, OrderingKind};
