//! The searches for divergence without a loop, which share their time with the loop search.

use std::time::{Duration, Instant};

use super::budget::Budget;
use super::certifiable;
use super::context::Context;
use super::language::LanguageSearch;
use super::recurrence::{RecurrenceSearch, as_loop};
use crate::kernel::obligations::Obligations;
use crate::kernel::recurrence::Recurrence;
use crate::kernel::{Claim, Termination, transform};
use crate::rewrite::Strategy;
use crate::term::Term;

/// How much later than the search for recurrences that for languages starts.
const DELAY: Duration = Duration::from_millis(60);

/// After this time the search for recurrences gets half as much as the other.
const EARLY: Duration = Duration::from_millis(300);

/// The number of rules that halves the share of these searches. It falls with their square.
const LARGE: usize = 7;

pub struct Unlooped {
    goal: Termination,
    /// The goal about full rewriting.
    full: Termination,
    recurrences: RecurrenceSearch,
    languages: LanguageSearch,
    /// The time of each so far.
    spent: [Duration; 2],
}

impl Unlooped {
    /// `None` unless divergence under full rewriting refutes `goal`.
    pub fn new(goal: &Termination) -> Option<Unlooped> {
        let full = transform::fully(goal).ok()?;
        Some(Unlooped {
            goal: goal.clone(),
            recurrences: RecurrenceSearch::new(&full),
            languages: LanguageSearch::new(&full),
            full,
            spent: [Duration::ZERO; 2],
        })
    }

    /// Turns to the rules of obligations that no ordering removes.
    pub fn suspect(&mut self, obligations: &Obligations) {
        let calls =
            obligations.pairs.iter().filter_map(|pair| obligations.theory.signature.called(&pair.lhs));
        let of = |call: Term| {
            self.full.system.unifiers(&call, call.var_bound()).map(|it| it.0).collect::<Vec<_>>()
        };
        let rules: Vec<usize> = calls.flat_map(of).collect();
        self.recurrences.suspect(rules.iter().copied());
        self.languages.suspect(rules);
    }

    /// The search whose turn it is, with half the time that it may take beyond a slice. Most recurrences are
    /// found at once or never, so that search starts first and later falls behind.
    fn next(&self) -> Option<(usize, Duration)> {
        let recurrences = (!self.recurrences.is_exhausted()).then_some((
            self.spent[0] + self.spent[0].saturating_sub(EARLY),
            0,
            Duration::ZERO,
        ));
        let languages =
            self.languages.next_limit().map(|limit| (DELAY + self.spent[1] + limit / 2, 1, limit / 2));
        recurrences.into_iter().chain(languages).min().map(|(_, search, expected)| (search, expected))
    }

    /// The time that the searches will have had halfway through their next turn, unless they are exhausted.
    /// It counts more in a large system, where a long loop is likelier than either answer.
    pub fn turn(&self) -> Option<Duration> {
        let weight = 1 + (self.full.system.rules().len().pow(2) / LARGE.pow(2)).min(15) as u32;
        self.next().map(|(_, expected)| (self.spent[0] + self.spent[1] + expected) * weight)
    }

    /// One turn.
    pub fn resume(&mut self, context: &Context, budget: &Budget) -> Option<Claim> {
        let ((next, _), started) = (self.next()?, Instant::now());
        let admitted = |claim: &Claim| certifiable::admits_claim(&self.goal, claim, context);
        let claim =
            |recurrence: &Recurrence| match as_loop(recurrence).filter(|it| it.check(&self.full).is_ok()) {
                Some(witness) if self.goal.strategy == Strategy::Full => Claim::Loops(witness),
                Some(witness) => Claim::LoopsUnrestricted(witness),
                None => Claim::Recurs(recurrence.clone()),
            };
        let found = match next {
            0 => loop {
                let found = self.recurrences.advance(&|it| admitted(&claim(it)));
                if found.is_some() || budget.is_spent() || self.recurrences.is_exhausted() {
                    break found.as_ref().map(claim);
                }
            },
            _ => self.languages.advance(context, budget).map(Claim::StaysIn).filter(admitted),
        };
        self.spent[next] += started.elapsed();
        found
    }
}
