//! Why a problem or a proof cannot be exported.

use std::fmt;

use serde::Serialize;

use crate::kernel::{Refusal, Step};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gap {
    /// The number of the step, from 0, and its name in certificates.
    step: Option<(usize, String)>,
    cause: String,
    deep_trees: bool,
}

impl Gap {
    pub(super) fn new(cause: impl Into<String>) -> Gap {
        Gap { step: None, cause: cause.into(), deep_trees: false }
    }

    /// For innermost trees that do more than dependency pairs.
    pub(super) fn deep_trees(cause: &str) -> Gap {
        Gap { deep_trees: true, ..Gap::new(cause) }
    }

    /// Whether refinements of the dependency pairs may do the work of the step.
    pub fn is_in_deep_trees(&self) -> bool {
        self.deep_trees
    }

    /// For a step or a claim that has no counterpart.
    pub(super) fn unknown(what: &impl Serialize) -> Gap {
        Gap::new(format!("CPF has nothing for `{}`", name(what)))
    }

    /// Blames the step, unless one below it is blamed already.
    pub(super) fn at(self, index: usize, step: &Step) -> Gap {
        Gap { step: self.step.or_else(|| Some((index, name(step)))), ..self }
    }
}

/// The name of the variant, as a certificate spells it.
fn name(what: &impl Serialize) -> String {
    match serde_json::to_value(what) {
        Ok(serde_json::Value::String(name)) => name,
        Ok(serde_json::Value::Object(fields)) => fields.keys().next().cloned().unwrap_or_default(),
        _ => String::new(),
    }
}

impl fmt::Display for Gap {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((index, name)) = &self.step {
            write!(out, "step {} ({name}): ", index + 1)?;
        }
        out.write_str(&self.cause)
    }
}

impl From<Refusal> for Gap {
    fn from(refusal: Refusal) -> Gap {
        Gap::new(refusal.to_string())
    }
}

pub(super) fn require(condition: bool, failure: &'static str) -> Result<(), Gap> {
    if condition { Ok(()) } else { Err(Gap::new(failure)) }
}
