//! Descent to subterms: the subterm criterion and the size-change principle.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::{Obligations, flags, measure};
use crate::kernel::ordering::Decrease;
use crate::kernel::theory::Chains;
use crate::kernel::{Refusal, require};
use crate::term::{Sym, Term, interrupt};

/// Bounds the entries of all matrices that the size-change closure computes.
const MAX_CLOSURE_WORK: usize = 4_000_000;

/// Why an argument cannot descend for ever. One proof uses one of the two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Descent {
    /// The argument is frozen or evaluated, so that nothing rewrites it and its size falls.
    Size,
    /// The chain is minimal, and the argument passes to active subterms. Once it is active it terminates,
    /// and that together with rewriting is well-founded on it, also across frozen places. If it is never
    /// active, nothing rewrites it. With axioms it must be active throughout.
    Termination,
}

/// How the arguments of one call bound those of a later one.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Change {
    from: Option<Sym>,
    to: Option<Sym>,
    arcs: Vec<Vec<Decrease>>,
}

impl Change {
    fn then(&self, next: &Change, columns: usize) -> Change {
        let entry = |row: &[Decrease], k: usize| {
            let through =
                row.iter().zip(&next.arcs).filter(|(a, b)| **a != Decrease::None && b[k] != Decrease::None);
            through.map(|(a, b)| b[k].max(*a)).max().unwrap_or(Decrease::None)
        };
        let arcs = self.arcs.iter().map(|row| (0..columns).map(|k| entry(row, k)).collect()).collect();
        Change { from: self.from, to: next.to, arcs }
    }
}

impl Obligations {
    /// How argument `i` of an obligation's left side compares with argument `j` of its right side.
    /// With axioms it need not be a subterm: [`measure`] says what falls then.
    pub fn descent(&self, descent: Descent, pair: usize, i: usize, j: usize) -> Decrease {
        let (lhs, rhs, signature) = (&self.pairs[pair].lhs, &self.pairs[pair].rhs, &self.theory.signature);
        let (Some(s), Some(t)) = (lhs.args().get(i), rhs.args().get(j)) else { return Decrease::None };
        let minimal = matches!(self.theory.chains, Chains::Minimal);
        let untouched = || self.estimate(pair).demand.below.iter().all(|below| below.1 != j);
        let stays = || !signature.is_active(rhs, j) || !minimal && untouched();
        let terminates = || minimal && signature.is_active(lhs, i) && signature.is_active(rhs, j);
        if self.theory.modulo {
            // The axioms of a call symbol would move the argument to another place.
            let free = signature.axioms(lhs).is_none() && signature.axioms(rhs).is_none();
            return match descent {
                Descent::Size if free && stays() => measure::by_size(s, t),
                Descent::Termination if free && terminates() => {
                    measure::by_parts(signature, (lhs, i), (rhs, j))
                }
                _ => Decrease::None,
            };
        }
        let descends = s.contains(t)
            && match descent {
                Descent::Size => stays(),
                Descent::Termination => minimal && self.theory.active_subterms([s]).contains(t),
            };
        match descends {
            false => Decrease::None,
            true if s == t => Decrease::Weak,
            true => Decrease::Strict,
        }
    }

    /// Removes the obligations in which the projected argument descends strictly, when it descends
    /// in all. In an infinite chain they would make it descend for ever.
    pub fn subterm_criterion(
        &self,
        descent: Descent,
        projection: &[(Sym, usize)],
        removed: &[usize],
    ) -> Result<Obligations, Refusal> {
        let projection: FxHashMap<Sym, usize> = projection.iter().copied().collect();
        let argument = |call: &Term| {
            let projected = call.root().and_then(|f| projection.get(&f).copied());
            projected.ok_or(Refusal::Condition("a call symbol has no projection"))
        };
        let strict = flags(removed, self.pairs.len())?;
        for (index, pair) in self.pairs.iter().enumerate() {
            let found = self.descent(descent, index, argument(&pair.lhs)?, argument(&pair.rhs)?);
            found.require("obligation", index, strict[index])?;
        }
        self.without(removed)
    }

    /// Proves the goal if every idempotent composition of the obligations' descents has a strict
    /// descent from an argument to itself. By Ramsey's theorem an infinite chain repeats one such
    /// composition for ever (Lee, Jones and Ben-Amram).
    pub fn size_change(&self, descent: Descent) -> Result<(), Refusal> {
        let mut steps: Vec<(Change, usize)> = Vec::new();
        let mut closure = FxHashSet::default();
        for (index, pair) in self.pairs.iter().enumerate() {
            let columns = pair.rhs.args().len();
            let row = |i| (0..columns).map(|j| self.descent(descent, index, i, j)).collect();
            let arcs = (0..pair.lhs.args().len()).map(row).collect();
            let change = Change { from: pair.lhs.root(), to: pair.rhs.root(), arcs };
            if closure.insert(change.clone()) {
                steps.push((change, columns));
            }
        }
        let mut pending: Vec<Change> = steps.iter().map(|step| step.0.clone()).collect();
        let mut work = 0;
        while let Some(change) = pending.pop() {
            let rows = change.arcs.len();
            if change.from == change.to && change.then(&change, rows) == change {
                require(
                    (0..rows).any(|i| change.arcs[i][i] == Decrease::Strict),
                    "some cycle has no descending argument",
                )?;
            }
            for (step, columns) in steps.iter().filter(|step| step.0.from == change.to) {
                interrupt::poll();
                work += 16 + rows * columns;
                let longer = change.then(step, *columns);
                if closure.insert(longer.clone()) {
                    pending.push(longer);
                }
            }
            if work > MAX_CLOSURE_WORK {
                return Err(Refusal::TooLarge("the size-change closure"));
            }
        }
        Ok(())
    }
}
