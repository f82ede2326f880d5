//! The result for one problem, as a line of JSON, and what it claims.

use std::fmt;

use rangifer_encodings::Statistics;
use serde::{Deserialize, Serialize};

use super::certify::Certification;
use super::problems::Shard;
use crate::program::Terms;
use crate::rewrite::Strategy;

/// The version of the format of a line.
pub const FORMAT: u32 = 1;

/// The version of rangifer that a new line names.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Answer {
    Yes,
    No,
    #[default]
    Maybe,
    Error,
}

impl Answer {
    pub fn is_decided(self) -> bool {
        matches!(self, Answer::Yes | Answer::No)
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Answer::Yes => "YES",
            Answer::No => "NO",
            Answer::Maybe => "MAYBE",
            Answer::Error => "ERROR",
        })
    }
}

/// How a run was set up.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Configuration {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The options of `prove`. Results belong together when these are equal.
    pub options: Vec<String>,
    pub threads: usize,
    pub jobs: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// The program that was given each answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certifier: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub format: u32,
    pub problem: String,
    pub verdict: Answer,
    /// Wall time of the whole process.
    pub seconds: f64,
    /// The strategy that the verdict is about.
    pub strategy: Option<Strategy>,
    /// The strategy of the problem itself, where an option overrode it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub own_strategy: Option<Strategy>,
    pub ground: bool,
    /// The start terms, unless `ground` tells them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub terms: Option<Terms>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<String>,
    /// Why the verdict is MAYBE or ERROR.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<Statistics>,
    pub file: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<String>,
    /// What the certifier said of a YES or a NO.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certification: Option<Certification>,
    /// The version of rangifer.
    pub version: String,
    pub configuration: Configuration,
}

impl Record {
    pub fn to_line(&self) -> String {
        serde_json::to_string(self).expect("a record has only string keys") + "\n"
    }

    pub fn is_rejected(&self) -> bool {
        self.certification.as_ref().is_some_and(|it| it.result.is_rejection())
    }

    pub fn claim(&self) -> Claim {
        Claim {
            verdict: self.verdict,
            strategy: self.strategy,
            terms: self.terms.unwrap_or_default().or_ground(self.ground),
        }
    }

    /// What a table that gives `verdict` for this problem claims.
    pub fn claim_of_table(&self, verdict: Answer) -> Claim {
        Claim { verdict, strategy: self.own_strategy.or(self.strategy), terms: Terms::All }
    }
}

/// A verdict with the question that it answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Claim {
    pub verdict: Answer,
    pub strategy: Option<Strategy>,
    pub terms: Terms,
}

impl Claim {
    /// Whether the two claims about one rewrite system cannot both be true.
    pub fn contradicts(self, other: Claim) -> bool {
        match (self.verdict, other.verdict) {
            (Answer::Yes, Answer::No) => self.covers(other),
            (Answer::No, Answer::Yes) => other.covers(self),
            _ => false,
        }
    }

    /// Whether every derivation that `other` asks about is one that this claim asks about.
    fn covers(self, other: Claim) -> bool {
        let steps = match (self.strategy, other.strategy) {
            (Some(Strategy::Full), _) | (Some(Strategy::ContextSensitive), Some(Strategy::Local)) => true,
            (these, those) => these == those,
        };
        steps && (self.terms == Terms::All || self.terms == other.terms)
    }
}

#[cfg(test)]
mod tests {
    use Answer::{Maybe, No, Yes};
    use Strategy::{ContextSensitive, Full, Innermost, Local, Outermost};

    use super::*;

    fn claim(verdict: Answer, strategy: Strategy) -> Claim {
        Claim { verdict, strategy: Some(strategy), terms: Terms::All }
    }

    #[test]
    fn a_loop_contradicts_termination_of_a_relation_that_contains_it() {
        for (wider, narrower) in [(Full, Innermost), (Full, Local), (ContextSensitive, Local)] {
            assert!(claim(Yes, wider).contradicts(claim(No, narrower)));
            assert!(claim(No, narrower).contradicts(claim(Yes, wider)));
            assert!(!claim(No, wider).contradicts(claim(Yes, narrower)));
        }
        assert!(claim(Yes, Outermost).contradicts(claim(No, Outermost)));
        assert!(!claim(Yes, Outermost).contradicts(claim(No, Innermost)));
        assert!(!claim(Yes, Full).contradicts(claim(Maybe, Full)));
    }

    #[test]
    fn ground_termination_is_the_weaker_claim() {
        let ground = |verdict| Claim { terms: Terms::Ground, ..claim(verdict, Innermost) };
        assert!(!ground(Yes).contradicts(claim(No, Innermost)));
        assert!(ground(No).contradicts(claim(Yes, Innermost)));
        assert!(ground(No).contradicts(ground(Yes)));
    }
}
