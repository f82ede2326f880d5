//! A verdict for each function of each module in some Maude files. See docs/lint.md.

mod files;
mod finding;
mod linter;
mod plain;
mod reuse;
pub mod sarif;
pub mod text;

pub use files::discover;
pub use finding::{Fault, Finding, Summary};
pub use linter::{Checked, Linter};
