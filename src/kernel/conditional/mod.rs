//! Conditional rules: the steps that translate conditions away, and loops through them.
//!
//! A term *leads to* its reducts, and to the left side of a condition whose rule matches where the
//! strategy allows a step, once the conditions before it hold. It *diverges* if that can go on for
//! ever. A goal with conditions says that no term diverges, which is operational termination.

mod exhaust;
mod infeasible;
mod inline;
mod looping;
mod model;
mod unravel;

pub use infeasible::{Caps, Infeasibility, cut};
pub use inline::inline;
pub use looping::{ConditionalLoop, Trial};
pub use model::Model;
pub use unravel::{Carry, stages, unravel, unravelled};
