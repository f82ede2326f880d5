//! The check that `red` does not return on a start term of a Maude program. See
//! docs/maude-witnesses.md.

mod account;
mod question;
pub mod run;
#[cfg(test)]
pub mod tests;
mod witness;
mod writer;

pub use account::{Divergence, Kind};
pub use question::Question;
pub use witness::{Doubt, Witness};
pub use writer::Writer;
