//! A termination problem as the user states it.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Rule, Sorts};
use crate::program::{Program, Terms};
use crate::term::Signature;

/// Which redexes may be rewritten.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Strategy {
    /// Any redex with no redex below it.
    Innermost,
    /// Any redex with no redex above it.
    Outermost,
    /// Each operator lists the order in which its arguments and its root are evaluated.
    Local,
    /// Any redex at a position that the replacement map allows.
    ContextSensitive,
    /// Any redex.
    Full,
}

impl fmt::Display for Strategy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Strategy::Innermost => "innermost",
            Strategy::Outermost => "outermost",
            Strategy::Local => "local",
            Strategy::ContextSensitive => "context-sensitive",
            Strategy::Full => "full",
        })
    }
}

/// A rewrite system with its signature and the strategy that its file names, or a Maude module.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problem {
    pub(crate) signature: Signature,
    /// The variables of each rule are numbered as by [`Rule::renumbered`].
    pub(crate) rules: Vec<Rule>,
    /// For each rule, the user's names of its variables.
    pub(crate) variable_names: Vec<Vec<String>>,
    pub(crate) strategy: Option<Strategy>,
    /// For a Maude program, what limits where its rules apply.
    pub(crate) sorts: Option<Arc<Sorts>>,
    /// The flat module, if the real Maude has read it.
    pub(crate) program: Option<Arc<Program>>,
    /// Why no rules stand for the program, if none do. The signature and the rules are then empty, and
    /// mean nothing.
    pub(crate) beyond_rules: Option<String>,
}

impl Problem {
    /// The strategy that the file names, if it names one.
    pub fn strategy(&self) -> Option<Strategy> {
        self.strategy
    }

    /// The strategy in force: the chosen one, else the file's, else full rewriting.
    pub(crate) fn strategy_or(&self, chosen: Option<Strategy>) -> Strategy {
        chosen.or(self.strategy).unwrap_or(Strategy::Full)
    }

    pub(crate) fn is_maude(&self) -> bool {
        self.program.is_some() || self.sorts.is_some()
    }

    /// Whether these start terms make a question under `strategy`.
    pub(crate) fn admits(&self, terms: Terms, strategy: Strategy) -> Result<(), &'static str> {
        match terms {
            Terms::Data if !self.is_maude() => Err("`--terms data` is for Maude programs, and this is none"),
            Terms::Data if strategy != Strategy::Local => {
                Err("`--terms data` is about Maude's own evaluation, which is the strategy `local`")
            }
            _ => Ok(()),
        }
    }

    /// The signature with the maps and lists that count under `strategy`.
    pub(crate) fn signature_under(&self, strategy: Strategy) -> Signature {
        match strategy {
            Strategy::Local | Strategy::ContextSensitive => self.signature.clone(),
            _ => self.signature.unrestricted(),
        }
    }
}
