//! No automaton bounds a system that diverges. Each is completed by what the kernel asks for, under any
//! settings, so it is accepted wherever the kernel asks too little.

use std::collections::HashMap;

use super::Strings;
use crate::kernel::matchbounds::{Automaton, Enrichment, MatchBounds, OPEN, Redex, Runs, State, Transition};
use crate::kernel::{Start, Step, Termination};
use crate::random::bridge::Sample;
use crate::random::dice::Dice;
use crate::random::divergence::Explorer;
use crate::random::for_random_systems;
use crate::rewrite::Strategy;
use crate::term::Term;

#[derive(Default)]
struct Builder {
    automaton: Automaton,
    states: HashMap<(Term, u32), State>,
}

impl Builder {
    fn state(&mut self, term: &Term, values: &[State], height: u32) -> State {
        let Some(symbol) = term.root() else {
            return *values.get(term.var_bound() as usize - 1).unwrap_or(&OPEN);
        };
        let arguments = term.args().iter().map(|arg| self.state(arg, values, height)).collect();
        let next = self.states.len() as State + 1;
        let target = *self.states.entry((term.clone(), height)).or_insert(next);
        let transition = Transition { symbol, height, arguments, target };
        if !self.automaton.transitions.contains(&transition) {
            self.automaton.transitions.push(transition);
        }
        target
    }
}

/// Now and then it leaves out a start term, or stops early.
fn complete(goal: &Termination, start: Start, enrichment: Enrichment, dice: &mut Dice) -> Option<Automaton> {
    let mut builder = Builder::default();
    for (symbol, it) in goal.signature.symbols().filter(|_| start == Start::All && !dice.percent(5)) {
        let arguments = vec![OPEN; it.arity];
        builder.automaton.transitions.push(Transition { symbol, height: 0, arguments, target: OPEN });
    }
    for rule in goal.system.rules().iter().filter(|_| start == Start::Forward && !dice.percent(5)) {
        builder.state(&rule.rhs, &[], 0);
    }
    for _ in 0..dice.among(&[1, 6, 6, 6]) {
        let mut runs = Runs::new(&builder.automaton, &goal.signature).ok()?.within(30_000);
        let mut open = Vec::new();
        for rule in goal.system.rules() {
            open.extend(
                runs.unanswered(rule, start, enrichment).ok()?.into_iter().map(|redex| (redex, rule)),
            );
        }
        for (Redex { height, values, target }, rule) in open {
            let state = builder.state(&rule.rhs, &values, height);
            builder.automaton.empty.push((state, target));
        }
    }
    Some(builder.automaton)
}

#[test]
fn no_automaton_bounds_a_diverging_system() {
    let tally = for_random_systems(1_500, |sample, dice, tally| {
        let (kind, sample) = match dice.percent(30) {
            true => ("strings", Strings::draw(dice).sample),
            false => (
                "terms",
                Sample {
                    start: sample.start.clone(),
                    ..Sample::new(sample.problem.clone(), Strategy::Full, false)
                },
            ),
        };
        let start = dice.among(&[Start::All, Start::Forward]);
        let enrichment = dice.among(&[Enrichment::Match, Enrichment::Roof]);
        let Some(automaton) = complete(&sample.goal, start, enrichment, dice) else { return };
        let step = Step::MatchBounds(MatchBounds { start, enrichment, automaton });
        if step.apply(&sample.goal.clone().into()).is_err() {
            return tally.count("refused");
        }
        let explorer = Explorer::of(&sample);
        if let Some(suspect) = explorer.suspect(dice) {
            let (term, rules) = (sample.naive.show(&suspect.0), sample.goal.system.rules());
            assert!(!explorer.confirms(&suspect, dice), "{term} diverges in {rules:?}, yet {step:?} holds");
        }
        tally.count(format!("{kind}: {enrichment:?} from {start:?}"));
    });
    tally.assert_reached(["refused", "strings: Match from All", "strings: Match from Forward"]);
    tally.assert_reached(["terms: Match from All", "terms: Roof from All", "terms: Match from Forward"]);
}
