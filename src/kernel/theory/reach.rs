//! The symbols that a reduct can show at its top.

use rustc_hash::FxHashMap;

use super::chains::{LastSteps, Theory};
use crate::term::{Sym, Term};

impl Theory {
    /// Whether an instance of `from` may rewrite to an instance of `to`, judged by the symbols of
    /// the top `depth` levels: the root stays, or comes from the right side of the last root step.
    /// Nothing is compared below a symbol with axioms.
    pub fn may_reach(&self, from: &Term, to: &Term, depth: usize) -> bool {
        let (Some(f), Some(g), 1..) = (from.root(), to.root(), depth) else { return true };
        let below = |s: &Term| {
            self.modulo && !self.signature[g].axioms.is_none()
                || s.args().iter().zip(to.args()).all(|(a, b)| self.may_reach(a, b, depth - 1))
        };
        if f == g && below(from) {
            return true;
        }
        self.system.is_defined(f)
            && self
                .last_steps(f)
                .as_ref()
                .is_none_or(|steps| steps.get(&g).is_some_and(|sides| sides.iter().any(below)))
    }

    fn last_steps(&self, f: Sym) -> &LastSteps {
        self.last_steps[f.index()].get_or_init(|| {
            let mut sides: FxHashMap<Sym, Vec<Term>> = FxHashMap::default();
            let mut pending = vec![f];
            while let Some(g) = pending.pop() {
                for &rule in self.system.rules_of(g) {
                    let rhs = &self.system.rules()[rule].rhs;
                    let root = rhs.root()?;
                    let known = sides.entry(root).or_default();
                    if known.is_empty() && root != f {
                        pending.push(root);
                    }
                    known.push(rhs.clone());
                }
            }
            Some(sides)
        })
    }
}
