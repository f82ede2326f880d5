//! Tree automata for match-bounds, by completion. Strings have a faster one of their own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::attempt::Attempt;
use super::budget::Budget;
use crate::kernel::matchbounds::{Automaton, Enrichment, MatchBounds, OPEN, Redex, Runs, State, Transition};
use crate::kernel::{Start, Step, Termination};
use crate::term::{Sym, Term};

const MAX_HEIGHT: u32 = 10;
const MAX_TRANSITIONS: usize = 4_000;
/// The clock is only read between rounds, so this keeps them short.
const MAX_WORK: usize = 3_000_000;

/// Which new subterms of right sides get the same state. The more do, the sooner the completion ends, but the
/// more terms come in that rewriting does not give.
#[derive(Clone, Copy)]
enum Sharing {
    /// The same subterm at the same height.
    Subterm,
    /// These, if their redexes reach the same state.
    Target,
    /// The same symbol at the same height over the same states.
    Arguments,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Subterm(Term, State),
    Arguments(Sym, Vec<State>),
}

struct Completion {
    sharing: Sharing,
    automaton: Automaton,
    known: FxHashSet<Transition>,
    states: FxHashMap<(Key, u32), State>,
}

impl Completion {
    fn add(&mut self, transition: Transition) {
        if self.known.insert(transition.clone()) {
            self.automaton.transitions.push(transition);
        }
    }

    /// Gives `term` a run as a part of the reduct of `redex`, to `target` or else to the state that it returns.
    fn build(&mut self, term: &Term, redex: &Redex, target: Option<State>) -> State {
        let Some(symbol) = term.root() else {
            let value = redex.values.get(term.var_bound() as usize - 1).copied().unwrap_or(OPEN);
            self.automaton.empty.extend(target.map(|target| (value, target)));
            return value;
        };
        let arguments: Vec<State> = term.args().iter().map(|arg| self.build(arg, redex, None)).collect();
        let target = target.unwrap_or_else(|| {
            let key = match self.sharing {
                Sharing::Subterm => Key::Subterm(term.clone(), OPEN),
                Sharing::Target => Key::Subterm(term.clone(), redex.target),
                Sharing::Arguments => Key::Arguments(symbol, arguments.clone()),
            };
            let next = self.states.len() as State + 1;
            *self.states.entry((key, redex.height)).or_insert(next)
        });
        self.add(Transition { symbol, height: redex.height, arguments, target });
        target
    }
}

fn complete(
    goal: &Termination,
    start: Start,
    enrichment: Enrichment,
    sharing: Sharing,
    budget: &Budget,
) -> Option<Automaton> {
    let (known, states) = Default::default();
    let mut completion = Completion { sharing, automaton: Automaton::default(), known, states };
    match start {
        Start::All => goal.signature.symbols().for_each(|(symbol, it)| {
            completion.add(Transition { symbol, height: 0, arguments: vec![OPEN; it.arity], target: OPEN });
        }),
        Start::Forward => goal.system.rules().iter().for_each(|rule| {
            completion.build(&rule.rhs, &Redex { height: 0, values: Vec::new(), target: OPEN }, None);
        }),
    }
    loop {
        let mut runs = Runs::new(&completion.automaton, &goal.signature).ok()?.within(MAX_WORK);
        let mut open = Vec::new();
        for (number, rule) in goal.system.rules().iter().enumerate() {
            let redexes = runs.unanswered(rule, start, enrichment).ok().filter(|_| !budget.is_spent())?;
            open.extend(redexes.into_iter().map(|redex| (redex, number)));
        }
        open.sort_unstable();
        if open.is_empty() {
            return Some(completion.automaton);
        }
        for (redex, rule) in open {
            if redex.height > MAX_HEIGHT || completion.known.len() > MAX_TRANSITIONS {
                return None;
            }
            completion.build(&goal.system.rules()[rule].rhs, &redex, Some(redex.target));
        }
    }
}

/// A proof by match-bounds or roof-bounds, on forward closures if they are sound and allowed.
pub fn prove(goal: &Termination, allows_forward: bool, budget: &Budget) -> Attempt {
    let is_small = goal.system.rules().iter().map(|rule| rule.rhs.size()).sum::<usize>() < MAX_TRANSITIONS;
    let Some(enrichment) = Enrichment::best(&goal.system).filter(|_| is_small && goal.system.is_standard())
    else {
        return Attempt::Nothing;
    };
    let start =
        if allows_forward && Start::Forward.admit(goal).is_ok() { Start::Forward } else { Start::All };
    let mut failure = Attempt::Nothing;
    for (sharing, parts) in [(Sharing::Subterm, 3), (Sharing::Target, 2), (Sharing::Arguments, 1)] {
        let budget = budget.share(parts);
        match complete(goal, start, enrichment, sharing, &budget) {
            Some(automaton) => {
                let step = Step::MatchBounds(MatchBounds { start, enrichment, automaton });
                return Attempt::chain(&goal.clone().into(), [step]);
            }
            None if budget.is_spent() => failure = Attempt::OutOfTime,
            None => {}
        }
    }
    failure
}
