//! Erasure of bookkeeping symbols, from innermost to context-sensitive rewriting.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::kernel::induction::Induction;
use crate::kernel::theory::{Demand, Theory};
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
/// If a term diverges, one with normal arguments does. Call a term hot if some derivation from it
/// takes a step that is not silent. At the start no argument is hot. A step binds variables to
/// normal forms, so a hot argument that it creates is at a position that the map allows; and it
/// makes no term above it hot that was not. So each step that is not silent is a step of the image
/// at an active position, and a silent step leaves the image as it is. One kind must occur finitely
/// often by the second subgoal, and then the other by the first.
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
    let silent: Vec<bool> = images.iter().map(|image| image.lhs == image.rhs).collect();
    let mut heat =
        Heat { theory: &theory, silent: &silent, known: FxHashMap::default(), arguments: BTreeSet::new() };
    (0..rules.len()).for_each(|rule| _ = heat.visit(theory.demand(rule)));
    let mut signature = Signature::clone(old);
    for (g, symbol) in old.symbols() {
        let hot = |i: &usize| heat.arguments.iter().any(|&(f, j)| j + 1 == *i && erasure.symbol(f) == g);
        signature[g].evaluation = Evaluation::Map((1..=symbol.arity).filter(hot).collect());
    }
    let visible: System = images.into_iter().filter(|image| image.lhs != image.rhs).collect();
    Ok([
        Termination::new(&signature, Arc::new(visible), Strategy::ContextSensitive),
        Termination::new(old, Arc::new(theory.system.filter(|rule| silent[rule])), Strategy::Innermost),
    ])
}

/// Collects the arguments of right sides that may be hot.
struct Heat<'a> {
    theory: &'a Theory,
    silent: &'a [bool],
    /// For the rules that may apply at one position, whether they lead to one that is not silent.
    known: FxHashMap<&'a [usize], bool>,
    arguments: BTreeSet<(Sym, usize)>,
}

impl<'a> Heat<'a> {
    fn visit(&mut self, demand: &'a Demand) -> bool {
        let at_root = *self.known.entry(&demand.rules).or_insert_with(|| {
            let root = Demand { rules: demand.rules.clone(), ..Demand::default() };
            let usable = self.theory.usable_rules([&root], |_, _| true);
            usable.iter().zip(self.silent).any(|(usable, silent)| *usable && !silent)
        });
        let mut hot = at_root || demand.everything;
        for (f, i, below) in &demand.below {
            if self.visit(below) {
                self.arguments.insert((*f, *i));
                hot = true;
            }
        }
        hot
    }
}
