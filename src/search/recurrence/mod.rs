//! The search for a [recurrence](crate::kernel::recurrence), in stages. Each stage looks for lemmas with
//! one more narrowing step, and then narrows by them for longer.

mod acceleration;
mod closing;
mod conjecture;
mod derivation;
mod discovery;
mod exploration;
mod families;
mod laws;
#[cfg(test)]
mod tests;
mod unify;

use petgraph::graph::DiGraph;

pub use closing::as_loop;
use discovery::Discovery;
use exploration::{Exploration, Focus};
use laws::Laws;

use crate::kernel::Termination;
use crate::kernel::recurrence::Recurrence;
use crate::term::{Sym, Term};

/// The work of the explorations in each stage but the last.
const STAGES: [usize; 3] = [600, 4_000, 20_000];

/// What the work of the eager exploration counts, and that of the other.
const HANDICAPS: [usize; 2] = [1, 3];

/// How many simpler forms of a recurrence that is not wanted are tried.
const MAX_SIMPLER: usize = 8;

pub struct RecurrenceSearch {
    goal: Termination,
    laws: Laws,
    focus: Focus,
    discovery: Discovery,
    stage: usize,
    explorations: Vec<Exploration>,
    /// How many lemmas and suspects there were when the explorations started.
    basis: Option<(usize, usize)>,
}

impl RecurrenceSearch {
    /// `goal` is about full rewriting.
    pub fn new(goal: &Termination) -> RecurrenceSearch {
        let laws = Laws::new(&goal.system);
        let calls = goal.system.rules().iter().flat_map(|rule| {
            let called = rule.rhs.subterms().filter_map(Term::root).filter(|&f| laws.is_defined(f));
            called.filter_map(|g| Some((rule.lhs.root()?.0, g.0)))
        });
        let components =
            petgraph::algo::tarjan_scc(&DiGraph::<(), ()>::from_edges(calls)).into_iter().enumerate();
        let components = components
            .flat_map(|(number, members)| members.into_iter().map(move |f| (Sym(f.index() as u32), number)));
        RecurrenceSearch {
            goal: goal.clone(),
            focus: Focus { components: components.collect(), suspects: Default::default() },
            discovery: Discovery::new(&laws),
            laws,
            stage: 0,
            explorations: Vec::new(),
            basis: None,
        }
    }

    /// Prefers steps at the root by these rules: in the first stage at once, and otherwise from the next on.
    pub fn suspect(&mut self, rules: impl IntoIterator<Item = usize>) {
        self.focus.suspects.extend(rules);
    }

    pub fn is_exhausted(&self) -> bool {
        self.stage > STAGES.len()
    }

    /// A small piece of work, and a recurrence if it ends in one that the kernel accepts and that is `wanted`.
    pub fn advance(&mut self, wanted: &dyn Fn(&Recurrence) -> bool) -> Option<Recurrence> {
        if self.is_exhausted() || self.discovery.advance(&mut self.laws, self.stage) {
            return None;
        }
        let basis = (self.discovery.found, self.focus.suspects.len());
        if self.basis.is_none_or(|old| old.0 != basis.0 || old != basis && self.stage == 0) {
            self.explorations =
                [true, false].map(|is_eager| Exploration::new(&self.laws, &self.focus, is_eager)).into();
            self.basis = Some(basis);
        }
        let work: usize = self.explorations.iter().map(|it| it.work).sum();
        let open = self.explorations.iter_mut().zip(HANDICAPS).filter(|(it, _)| !it.is_exhausted());
        let next = open.min_by_key(|(it, handicap)| it.work * handicap);
        let Some((exploration, _)) =
            next.filter(|_| STAGES.get(self.stage).is_none_or(|&limit| work < limit))
        else {
            self.stage += 1;
            self.basis = self.basis.filter(|old| *old == basis);
            return None;
        };
        let closed = exploration.advance(&mut self.laws, &self.focus);
        let found = closed.iter().find_map(|closed| {
            let simpler = std::iter::once_with(|| closed.simpler()).flatten().take(MAX_SIMPLER);
            std::iter::once(closed.clone()).chain(simpler).find_map(|closed| {
                let forms = [closed.evaluated(&mut self.laws), Some(closed)].into_iter().flatten();
                let mut recurrences = forms.filter_map(|closed| closed.recurrence(&self.laws.lemmas));
                recurrences.find(|it| it.check(&self.goal).is_ok() && wanted(it))
            })
        });
        found.inspect(|_| tracing::debug!(self.stage, work, lemmas = basis.0, "recurrence"))
    }
}
