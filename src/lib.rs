//! A termination prover for term rewriting under strategies.

mod cli;
mod format;
mod kernel;
mod report;
mod rewrite;
mod search;
mod serve;
mod suite;
mod term;

#[cfg(feature = "workloads")]
#[doc(hidden)]
pub mod workloads;

#[cfg(test)]
#[path = "../tests/random/mod.rs"]
mod random;

#[doc(hidden)]
pub use cli::run_command_line;
pub use format::ReadError;
pub use kernel::{Certificate, CertificateError, Refusal, Verdict, check};
pub use report::{Format, render, render_certificate};
pub use rewrite::{Problem, Strategy};
pub use search::options::{Method, Options, OrderingKind};
pub use search::{Cancel, Outcome, ProveError, prove};
