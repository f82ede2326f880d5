//! Maude programs: flat modules with sorts, axioms, built-ins, equations and memberships.

mod builtin;
mod data;
mod digest;
mod hierarchy;
mod module;
mod print;

pub use builtin::{Arithmetic, Builtin, Literal};
pub use data::{Data, Terms};
pub use hierarchy::{Hierarchy, Sort, SortSet};
pub use module::{
    Conclusion, Declaration, Fragment, Identity, Operator, Place, Program, Statement, Variable,
};
