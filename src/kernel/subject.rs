//! What binds a certificate to a flat Maude module.

use serde::{Deserialize, Serialize};

use super::{Refusal, require};
use crate::program::Program;

/// The replay alone makes a verdict sound. This makes any change of the module void its certificates,
/// also one that the proof would survive.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Subject {
    module: String,
    digest: String,
}

impl Subject {
    pub fn of(program: &Program) -> Subject {
        Subject { module: program.name.clone(), digest: program.digest() }
    }

    pub fn admits(&self, program: &Program) -> Result<(), Refusal> {
        let is_same = self.digest == program.digest();
        if !is_same && self.module != program.name {
            let [proved, asked] =
                [&self.module, &program.name].map(|it| format!("module {}", it.escape_debug()));
            return Err(Refusal::OtherQuestion { proved, asked });
        }
        require(is_same, "the module, or one that it imports, has changed since the certificate was made")
    }
}
