//! Linear ranking functions over the guards of obligations.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Obligations;
use crate::kernel::linear::{Affine, Linear, Multipliers};
use crate::kernel::{Refusal, require};
use crate::term::{Sym, Term};

/// What a ranking function does across one obligation. The multipliers refute the opposite.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Evidence {
    /// It does not grow.
    Weak(Multipliers),
    /// It falls, and was at least 0.
    Strict { falls: Multipliers, bounded: Multipliers },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ranking {
    /// For each call symbol, a function of its measures.
    pub functions: BTreeMap<Sym, Affine>,
    /// One for each obligation.
    pub evidence: Vec<Evidence>,
}

impl Obligations {
    /// The rank of the left side of an obligation, and by how much that of the right side is lower.
    pub fn rank(&self, functions: &BTreeMap<Sym, Affine>, pair: usize) -> Option<(Linear, Linear)> {
        let pair = &self.pairs[pair];
        let guard = pair.guard.as_ref()?;
        let of = |call: &Term, measures: &[Linear]| functions.get(&call.root()?)?.at(measures);
        let before = of(&pair.lhs, &guard.before)?;
        let fall = &before - &of(&pair.rhs, &guard.after)?;
        Some((before, fall))
    }

    /// Removes the obligations under which the rank falls while it is at least 0, when it grows under
    /// none. Ranks are integers, so along a chain that can happen only finitely often. The terms of the
    /// obligations play no part.
    pub fn ranked(&self, ranking: &Ranking) -> Result<Obligations, Refusal> {
        require(ranking.evidence.len() == self.pairs.len(), "the ranking is for other obligations")?;
        let mut removed = Vec::new();
        for (index, (pair, evidence)) in self.pairs.iter().zip(&ranking.evidence).enumerate() {
            let ranked = pair.guard.as_ref().zip(self.rank(&ranking.functions, index));
            let (guard, (rank, fall)) =
                ranked.ok_or(Refusal::Condition("an obligation has no guard or no rank"))?;
            let shows = |multipliers: &Multipliers, fact: &Linear| multipliers.refute(&guard.denial(fact));
            let (holds, manner) = match evidence {
                Evidence::Weak(multipliers) => (shows(multipliers, &fall), "weakly"),
                Evidence::Strict { falls, bounded } => {
                    removed.push(index);
                    require(shows(bounded, &rank), "a rank that falls is not shown to be bounded")?;
                    (shows(falls, &fall.plus(-1)), "strictly")
                }
            };
            if !holds {
                return Err(Refusal::NotDecreasing { kind: "obligation", index, manner });
            }
        }
        self.without(&removed)
    }
}
