//! Erasure of bookkeeping symbols, from innermost to context-sensitive rewriting.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::kernel::induction::Induction;

use crate::kernel::{Refusal, Termination, require};
use crate::rewrite::{Rule, Strategy, System};
use crate::term::{Evaluation, Signature, Sym, Term};

/// A map on terms that drops some unary symbols and renames others.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Erasure {
    pub dropped: Vec<Sym>,
    /// The first symbol becomes the second, which has its arity.
    pub renamed: Vec<(Sym, Sym)>,
}

impl Erasure {
    fn symbol(&self, f: Sym) -> Sym {
        self.renamed.iter().find(|(from, _)| *from == f).map_or(f, |(_, to)| *to)
    }

    pub fn apply(&self, term: &Term) -> Term {
        match term.root() {
            None => term.clone(),
            Some(f) if self.dropped.contains(&f) => self.apply(&term.args()[0]),
            Some(f) => Term::app(self.symbol(f), term.args().iter().map(|arg| self.apply(arg)).collect()),
        }
    }
}

/// Splits the rules into the *silent* ones, whose sides have the same image, and the others. The
/// subgoals are innermost termination of the silent rules, and termination of the images of the
/// others under a replacement map. The map allows an argument if some right side has a term there
/// whose usable rules are not all silent.
///
/// If a term diverges, one with normal arguments does. In its derivations the other rules apply
/// only below such hot arguments, so each of their steps is a step of the image at an active
/// position. A silent step leaves the image as it is. So there are finitely many other steps by the
/// first subgoal, and then finitely many silent ones by the second.
pub fn erase(goal: &Termination, erasure: &Erasure) -> Result<[Termination; 2], Refusal> {
    require(goal.strategy == Strategy::Innermost, "erasure needs the innermost strategy")?;
    let old = &*goal.signature;
    let arity = |f: &Sym| (f.index() < old.len()).then(|| old[*f].arity);
    require(erasure.dropped.iter().all(|f| arity(f) == Some(1)), "only unary symbols can be dropped")?;
    require(
        erasure.renamed.iter().all(|(f, g)| arity(f).is_some() && arity(f) == arity(g)),
        "a renaming changes an arity",
    )?;
    let theory = Induction::new(goal)?.theory;
    let rules = theory.system.rules();
    let images: Vec<Rule> =
        rules.iter().map(|rule| Rule::new(&erasure.apply(&rule.lhs), &erasure.apply(&rule.rhs))).collect();
    let visible: Vec<bool> = images.iter().map(|image| image.lhs != image.rhs).collect();
    let demands: Vec<_> = (0..rules.len()).map(|rule| theory.demand(rule)).collect();
    let hot =
        theory.hot_arguments(&demands, &visible).ok_or(Refusal::Condition("a variable may not be normal"))?;
    let mut signature = Signature::clone(old);
    for (g, symbol) in old.symbols() {
        let is_hot = |i: &usize| hot.iter().any(|&(f, j)| j + 1 == *i && erasure.symbol(f) == g);
        signature[g].evaluation = Evaluation::Map((1..=symbol.arity).filter(is_hot).collect());
    }
    let images: System = images.into_iter().filter(|image| image.lhs != image.rhs).collect();
    Ok([
        Termination::new(&signature, Arc::new(images), Strategy::ContextSensitive),
        Termination::new(old, Arc::new(theory.system.filter(|rule| !visible[rule])), Strategy::Innermost),
    ])
}
