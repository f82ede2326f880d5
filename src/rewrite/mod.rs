//! Rewrite systems, and what one step means under each strategy.

mod conditions;
mod evaluate;
mod local;
pub mod modulo;
mod problem;
mod rule;
mod sorts;
mod step;
mod system;

pub use conditions::Conditions;
pub use evaluate::{Evaluator, Place};
pub use local::{Event, Machine};
pub use problem::{Problem, Strategy};
pub use rule::{Condition, Rule};
pub use sorts::{Declaration, Equation, Sort, Sorts, Typing};
pub use step::{Rewrite, is_allowed};
pub use system::System;
