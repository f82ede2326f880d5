//! Random walks that ignore the strategy, and at times a condition. The kernel must accept only
//! those that diverge.

use super::{Oracle, for_random_systems, naive};
use crate::kernel::Termination;
use crate::kernel::conditional::{ConditionalLoop, Trial};
use crate::random::bridge::{term, tree};
use crate::random::dice::Dice;
use crate::term::{Subst, Term};

/// A step or a descent from `term`, with its result.
fn trial(goal: &Termination, term: &Term, nesting: usize, dice: &mut Dice) -> Option<(Trial, Term)> {
    let places = term.positions(|_, _| true);
    let matches =
        places.iter().flat_map(|(at, redex)| goal.system.matches(redex).map(move |found| (at, found)));
    let (position, (number, mut subst)) = dice.pick(&matches.collect::<Vec<_>>())?.clone();
    let (rule, mut conditions) = (&goal.system.rules()[number], Vec::new());
    for condition in &rule.conditions {
        if dice.percent(if nesting == 0 { 25 } else { 5 }) {
            break;
        }
        let (mut end, mut steps) = (subst.apply(&condition.lhs), Vec::new());
        while steps.len() < 4
            && nesting < 2
            && (!subst.clone().extend_match(&condition.rhs, &end) || dice.percent(30))
        {
            let Some((step, next)) = trial(goal, &end, nesting + 1, dice) else { break };
            steps.push(step);
            end = next;
        }
        if !subst.extend_match(&condition.rhs, &end) && dice.percent(80) {
            return None;
        }
        conditions.push(steps);
    }
    let values = (rule.lhs.var_bound()..rule.var_bound()).map(|x| subst.get(x).unwrap_or(term).clone());
    let step = Trial {
        arranged: None,
        position: position.clone(),
        rule: number,
        values: values.collect(),
        conditions,
    };
    let next = step.result(&step.instance(&goal.system, term).ok()?.0, term);
    (next.size() < 40).then_some((step, next))
}

#[test]
fn an_accepted_loop_diverges() {
    let tally = for_random_systems(500, |_, goal, dice, tally| {
        let oracle = Oracle::new(goal);
        let small = naive::above(&oracle.plain, &oracle.leaves).into_iter().map(|start| term(&start));
        let written = goal.system.rules().iter().flat_map(|rule| rule.terms()).cloned();
        let starts: Vec<Term> = small.chain(written.cycle().take(40)).collect();
        for _ in 0..20 {
            let start = dice.among(&starts);
            let (mut last, mut steps) = (start.clone(), Vec::new());
            while let Some((step, next)) = trial(goal, &last, 0, dice).filter(|_| steps.len() < 4) {
                steps.push(step);
                last = next;
                let places = last.positions(|_, _| true).into_iter();
                let mut holes =
                    places.filter_map(|(hole, part)| Some((hole, Subst::matching(&start, part)?)));
                let Some((hole, subst)) = holes.next() else { continue };
                let witness = ConditionalLoop { start: start.clone(), steps, end: None, hole, subst };
                let accepted = witness.check(goal).is_ok();
                tally.count(format!("{}: {}", goal.strategy, if accepted { "accepted" } else { "refused" }));
                assert!(!accepted || !oracle.ends(&tree(&start)), "{witness:?}");
                break;
            }
        }
    });
    for strategy in ["innermost", "outermost", "local", "context-sensitive", "full"] {
        tally.assert_reached([format!("{strategy}: accepted"), format!("{strategy}: refused")]);
    }
}
