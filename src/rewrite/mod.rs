//! Rewrite systems, and what one step means under each strategy.

mod local;
mod problem;
mod step;
mod system;

pub use local::{Event, Machine};
pub use problem::{Problem, Strategy};
pub use step::{Rewrite, is_allowed, redexes};
pub use system::{Rule, System};
