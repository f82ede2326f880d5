//! A termination prover for term rewriting under strategies.
//!
//! Read a [`Problem`], [`prove`] it, and [`check`] the [`Certificate`] without a solver:
//!
//! ```
//! use rangifer::{Cancel, Certificate, Options, Problem, Strategy, Verdict};
//!
//! let problem = Problem::parse("(VAR x y) (RULES f(0, 1, x) -> f(x, x, x)  g(x, y) -> x  g(x, y) -> y)")?;
//! let mut options = Options::default();
//! assert_eq!(rangifer::prove(&problem, &options, &Cancel::default())?.verdict(), Verdict::No);
//!
//! options.strategy = Some(Strategy::Innermost);
//! let outcome = rangifer::prove(&problem, &options, &Cancel::default())?;
//! let saved = outcome.certificate().expect("a YES has a certificate").to_json();
//!
//! let certificate = Certificate::from_json(&saved)?;
//! assert_eq!(rangifer::check(&problem, &certificate, options.strategy, false)?, Verdict::Yes);
//! assert!(rangifer::check(&problem, &certificate, Some(Strategy::Full), false).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A clone of a [`Cancel`] stops the search from another thread:
//!
//! ```
//! use rangifer::{Cancel, Options, Problem, Verdict};
//!
//! // The Collatz problem, on numbers in unary.
//! let problem = Problem::parse(
//!     "(VAR x y) (RULES run(s(s(x))) -> halve(s(s(x)), 0)  halve(s(s(x)), y) -> halve(x, s(y))
//!      halve(0, y) -> run(y)  halve(s(0), y) -> run(s(s(triple(y))))
//!      triple(0) -> 0  triple(s(x)) -> s(s(s(triple(x)))))",
//! )?;
//! let cancel = Cancel::default();
//! let remote = cancel.clone();
//! std::thread::spawn(move || remote.cancel());
//! assert_eq!(rangifer::prove(&problem, &Options::default(), &cancel)?.verdict(), Verdict::Maybe);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

mod cli;
mod cpf;
mod format;
mod kernel;
mod lint;
mod program;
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
pub use cli::{run_command_line, withhold_huge_pages};
pub use format::ReadError;
pub use kernel::{Certificate, CertificateError, Refusal, Verdict, check, check_terms};
pub use program::Terms;
pub use report::{Format, render, render_certificate};
pub use rewrite::{Problem, Strategy};
pub use search::options::{Method, Options, OrderingKind};
pub use search::{Cancel, Outcome, ProveError, prove};

#[cfg(test)]
#[path = "../tests/maude/programs/mod.rs"]
mod programs;
