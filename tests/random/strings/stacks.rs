//! Machines on two stacks: if one runs into a cycle, then so does one of the goals that it is split into.

use std::collections::HashSet;

use super::word;
use crate::kernel::{Goal, Step};
use crate::random::bridge::{Sample, tree};
use crate::random::dice::Dice;
use crate::random::for_random_systems;
use crate::random::naive::{Bindings, Tree};
use crate::rewrite::Rule;
use crate::term::{Subst, Term};

/// Rules for `f`. A few swap or copy the stacks, and `b` may have a rule.
fn machine(dice: &mut Dice) -> Sample {
    let call = |dice: &mut Dice, variables: [&str; 2]| {
        let [first, second] = variables.map(|x| {
            word(&['a', 'b'], dice.below(3), dice)
                .chars()
                .rfold(x.to_string(), |below, f| format!("{f}({below})"))
        });
        format!("f({first}, {second})")
    };
    let mut rules = vec!["f(a(x), y) -> f(x, a(y))".to_string(), "f(b(x), y) -> f(x, b(y))".to_string()];
    for _ in 0..=dice.below(2) {
        let variables =
            if dice.percent(40) { dice.among(&[["y", "x"], ["y", "y"], ["x", "x"]]) } else { ["x", "y"] };
        rules.push(format!("{} -> {}", call(dice, ["x", "y"]), call(dice, variables)));
    }
    rules.extend(dice.percent(25).then(|| "b(x) -> a(x)".to_string()));
    Sample::parse(&format!("(VAR x y) (RULES {})", rules.join("\n")), false)
}

/// Whether a small term is seen to come back to an instance of itself, or to a term that holds one.
fn cycles(rules: &[(Tree, Tree)], start: &Tree) -> bool {
    let (mut seen, mut pending) = (HashSet::new(), vec![start.clone()]);
    while let Some(term) = pending.pop().filter(|_| seen.len() < 100) {
        for (path, subterm) in term.subterms() {
            for (lhs, rhs) in rules {
                let mut bindings = Bindings::default();
                if lhs.bind(subterm, &mut bindings, false) {
                    let next = term.replace(&path, &rhs.substitute(&bindings));
                    if next.subterms().iter().any(|(_, inside)| start.matches(inside)) {
                        return true;
                    }
                    if next.subterms().len() < 18 && seen.insert(next.clone()) {
                        pending.push(next);
                    }
                }
            }
        }
    }
    false
}

/// Whether the number of letters, or their order with `a` above `b` or below it, shows that strings terminate.
fn descends(rules: &[(Tree, Tree)]) -> bool {
    let key =
        |side: &Tree| side.subterms().iter().map(|(_, it)| format!("{:?}", it.head)).collect::<Vec<_>>();
    [true, false].into_iter().any(|way| {
        rules
            .iter()
            .map(|(lhs, rhs)| (key(lhs), key(rhs)))
            .all(|(l, r)| l.len() > r.len() || l.len() == r.len() && l != r && (l > r) == way)
    })
}

#[test]
fn a_machine_that_cycles_is_not_split_into_goals_that_hold() {
    let tally = for_random_systems(1_000, |_, dice, tally| {
        let sample = machine(dice);
        let pairs = Step::DependencyPairs.apply(&sample.goal.clone().into()).unwrap().remove(0);
        let Goal::Obligations(all) = &pairs else { unreachable!() };
        let Ok([component]) = <[Goal; 1]>::try_from(Step::Components(all.cycles()).apply(&pairs).unwrap())
        else {
            return;
        };
        let Ok(goals) = Step::Concatenate.apply(&component) else { return tally.count("refused") };
        let holds = goals.iter().all(|goal| match goal {
            Goal::Termination(goal) => descends(
                &goal.system.rules().iter().map(|it| (tree(&it.lhs), tree(&it.rhs))).collect::<Vec<_>>(),
            ),
            Goal::Obligations(goal) => {
                goal.pairs.iter().all(|it| it.lhs.args()[0].size() > it.rhs.args()[0].size())
            }
        });
        if holds {
            let rules = &sample.naive.rules;
            let letters: Vec<_> =
                sample.goal.signature.symbols().filter(|(_, it)| it.arity == 1).map(|it| it.0).collect();
            let mut instance = |rule: &Rule| {
                let mut stack = |x| {
                    (0..dice.below(4))
                        .fold(Term::var(x), |below, _| Term::app(dice.among(&letters), vec![below]))
                };
                tree(&Subst::from_iter([(0, stack(0)), (1, stack(1))]).apply(&rule.lhs))
            };
            let start = sample
                .goal
                .system
                .rules()
                .iter()
                .cycle()
                .take(6)
                .map(&mut instance)
                .find(|start| cycles(rules, start));
            assert!(start.is_none(), "{:?} cycles, yet its goals hold", sample.goal.system.rules());
            tally.count("proved");
        }
    });
    tally.assert_reached(["refused", "proved"]);
}
