//! The only code of rangifer that knows Z3.
//!
//! A query is a plain value over a small term graph. An ordering query is encoded into a formula
//! over bounded numbers, which one of four rival lowerings hands to Z3. Nothing here is trusted:
//! rangifer's kernel checks every model and re-derives every refutation.
//!
//! This crate is an internal part of rangifer and has no stable interface of its own.

mod automaton;
mod cache;
mod disunification;
mod formula;
mod graph;
#[doc(hidden)]
pub mod library;
mod linear;
mod live;
mod lower;
mod model;
mod order;
mod query;
mod reachability;
mod removal;
mod session;
mod settings;
mod solver;
mod table;
#[cfg(test)]
mod tests;
mod watcher;

pub use automaton::{Automata, Automaton};
pub use disunification::Disunification;
pub use graph::{Graph, Node, NodeId};
pub use linear::{LinearQuery, Row, Transition};
pub use model::{Linear, Model, Monomial, Polynomials, Rank, Status};
pub use query::{Constraint, Demand, Query, Role, Shape, SymbolSpec, Template};
pub use reachability::{Algebra, Reachability};
pub use settings::{Coefficients, Precedences, Settings, Statistics};
pub use solver::{Accumulator, Answer, Solver, Stop};
