//! What `red` may return.
//!
//! A [`Machine`] evaluates a term as Maude does, but follows every equation and every matcher that
//! Maude may choose. It gives a list of values that covers whatever Maude returns, so an empty list
//! shows that Maude does not return. A value may hold unknown parts, and what the machine cannot
//! decide it covers by one. It may leave out work that Maude does, since more work cannot make Maude
//! return. It never counts on work that Maude may leave out.
//!
//! The files extend one type, since evaluation, matching and memberships call each other.

mod arithmetic;
mod compare;
mod evaluate;
mod family;
mod flat;
mod literals;
mod machine;
mod matching;
mod ranges;
mod results;
mod sorts;
mod statements;
mod tables;
mod text;
mod value;

pub use compare::Truth;
pub use family::{Family, Hole, Members};
pub use literals::{Class, Constant};
pub use machine::{Fork, Frame, Halt, Limits, Machine, Via};
pub use sorts::join;
pub use tables::Tables;
pub use value::{Head, Value};
