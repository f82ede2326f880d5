//! The Z3 encodings of rangifer.

mod settings;

pub use settings::{Coefficients, Precedences, Settings, Statistics};
