//! Where flow analysis says that chains become innermost, naive chains do.

use super::bridge::{Sample, tree};
use super::dice::Dice;
use super::divergence::Explorer;
use super::naive::{Operator, Order, Rewriter};
use super::{Tally, for_random_systems};
use crate::kernel::obligations::dependency_pairs;
use crate::kernel::{Goal, Step, Termination};
use crate::rewrite::Strategy;
use crate::term::{Sym, Symbol};

fn follow(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let Ok(all) = dependency_pairs(&Termination::of(&sample.problem, Strategy::Full, false)) else { return };
    let kept: Vec<usize> = (0..all.pairs.len()).filter(|_| dice.percent(60)).collect();
    let (goal, rounds) = (all.restrict(&kept), 1 + dice.below(3));
    let starts: Vec<_> = goal.pairs.iter().map(|pair| tree(&pair.lhs)).collect();
    let Some(Goal::Termination(both)) =
        Step::Flow(rounds).apply(&goal.into()).ok().and_then(|mut it| it.pop())
    else {
        return tally.count("refused");
    };
    let operator = |(_, symbol): (Sym, &Symbol)| Operator {
        name: symbol.name.clone(),
        arity: symbol.arity,
        list: vec![],
    };
    let naive = Rewriter {
        operators: both.signature.symbols().map(operator).collect(),
        rules: both.system.rules().iter().map(|rule| (tree(&rule.lhs), tree(&rule.rhs))).collect(),
        order: Order::Full,
    };
    let (values, steps) = (Explorer::new(&sample.naive, false), Explorer::new(&naive, false));
    for start in starts.iter().cycle().take(10) {
        let (mut call, mut links) = (values.instance(start, 2, dice), 0);
        for _ in 0..20 {
            let Some(step) = steps.steps(&call, dice).1.pop().filter(|_| call.size < 100) else {
                break;
            };
            links += usize::from(step.path.is_empty());
            if links >= rounds {
                let is_innermost = call.at(&step.path).unwrap().args.iter().all(|arg| naive.is_normal(arg));
                assert!(is_innermost, "link {links} of {rounds} takes {step:?} in {}", naive.show(&call));
                tally.count(format!("an innermost step after {rounds} rounds"));
            }
            call = naive.contract(&call, &step).unwrap();
        }
    }
}

#[test]
fn chains_are_innermost_from_the_last_round_on() {
    let tally = for_random_systems(4_000, follow);
    tally.assert_reached(["refused", "an innermost step after 2 rounds", "an innermost step after 3 rounds"]);
}
