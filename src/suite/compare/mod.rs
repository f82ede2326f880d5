//! Configurations side by side, over the problems that all of them ran.

mod comparison;
mod entrant;
mod page;
mod plot;

pub use comparison::Comparison;
pub use entrant::Entrant;
