//! Dropping the rules of symbols that the obligations can never see.

use std::sync::Arc;

use super::{Obligations, flags};
use crate::kernel::theory::{Chains, Theory};
use crate::kernel::{Refusal, require};
use crate::rewrite::Rule;
use crate::term::{Sym, Term};

impl Obligations {
    /// Drops the rules of `aliens` from minimal chains, if they rewrite only to terms with an alien
    /// root, and no obligation or other rule mentions an alien.
    ///
    /// Replace each subterm with an alien root by one and the same variable. A step inside it then
    /// changes nothing, and every other step is still a step, so a chain stays one. The other rules
    /// must be left-linear, so that the replacement makes no new redex and arguments still
    /// terminate.
    pub fn without_aliens(&self, aliens: &[Sym]) -> Result<Obligations, Refusal> {
        let Theory { signature, system, chains, .. } = &*self.theory;
        require(matches!(chains, Chains::Minimal), "the chains are not minimal")?;
        let aliens = flags(&aliens.iter().map(|f| f.index()).collect::<Vec<_>>(), signature.len())?;
        let is_alien = |term: &Term| term.root().is_some_and(|f| aliens[f.index()]);
        let mentions = |lhs: &Term, rhs: &Term| lhs.subterms().chain(rhs.subterms()).any(is_alien);
        let apart =
            |Rule { lhs, rhs, .. }: &Rule| if is_alien(lhs) { is_alien(rhs) } else { !mentions(lhs, rhs) };
        require(system.rules().iter().all(apart), "a rule leads to or from an alien")?;
        require(
            !self.pairs.iter().any(|pair| mentions(&pair.lhs, &pair.rhs)),
            "an obligation mentions an alien",
        )?;
        let rest = system.filter(|rule| !is_alien(&system.rules()[rule].lhs));
        require(rest.is_left_linear(), "a remaining rule is not left-linear")?;
        Ok(self.with_theory(Theory::new(signature.clone(), Arc::new(rest), Chains::Minimal)))
    }
}
