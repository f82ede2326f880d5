//! The sizes of normal forms.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::term::Sym;

/// The size of a normal form with some root: the weight plus the greatest size of these arguments.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Measure {
    pub weight: u8,
    pub arguments: Vec<usize>,
}

/// A variable, and a term whose root is missing here, has size 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Norm(pub BTreeMap<Sym, Measure>);
