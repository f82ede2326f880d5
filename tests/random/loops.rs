//! The kernel's decision on loops, against a naive replay of their rounds.

use super::bridge::{self, Sample};
use super::dice::Dice;
use super::divergence::Explorer;
use super::naive::{Bindings, Contraction, Head, Order, Tree};
use super::{Tally, for_random_systems};
use crate::kernel::looping::Loop;
use crate::rewrite::{Rewrite, Rule};

/// Takes the steps of `witness` round after round, until `rounds` are done or the term exceeds
/// `size`. Gives the number of rounds done with the last term, or what went wrong.
pub fn replay(sample: &Sample, witness: &Loop, rounds: usize, size: usize) -> Result<(usize, Tree), String> {
    let (naive, subst) = (&sample.naive, bridge::bindings(&witness.subst));
    let mut values = if sample.goal.ground { bridge::bindings(&witness.grounding) } else { Bindings::new() };
    let mut tree = bridge::tree(&witness.start).substitute(&values);
    for round in 0..rounds {
        for Rewrite { position, rule, extra } in &witness.steps {
            let extra: Vec<Tree> = extra.iter().map(|term| bridge::tree(term).substitute(&values)).collect();
            if extra.iter().chain([&tree]).any(|tree| tree.size > size) {
                return Ok((round, tree));
            }
            if sample.goal.ground && !tree.variables().is_empty() {
                return Err(format!("{} is not ground", naive.show(&tree)));
            }
            let path = [witness.hole.repeat(round), position.clone()].concat();
            let (settled, allowed) = naive.next(&tree);
            let step = Contraction { path, rule: *rule, extra, last: round % 2 == 1 };
            let result = naive.contract(&settled, &step).filter(|_| allowed.contains(&step.path));
            tree = result.ok_or_else(|| format!("round {round} stops at {}", naive.show(&tree)))?;
        }
        let moved: Bindings = subst.iter().map(|(&x, image)| (x, image.substitute(&values))).collect();
        values.extend(moved);
    }
    Ok((rounds, tree))
}

/// The loops of one short derivation, which mostly obeys the strategy in its first round.
pub fn candidates(sample: &Sample, dice: &mut Dice) -> Vec<Loop> {
    let (naive, explorer) = (&sample.naive, Explorer::new(&sample.naive, false));
    let start = if dice.percent(50) { dice.among(&naive.rules).0 } else { explorer.start(1, dice) };
    let ground = Explorer::new(naive, true);
    let (mut tree, mut steps, mut loops) = (start.clone(), Vec::new(), Vec::new());
    while steps.len() < 4 && tree.size < 40 {
        let (settled, mut allowed) = explorer.steps(&tree, dice);
        if dice.percent(15) {
            let path = dice.among(&tree.subterms()).0;
            let rules = naive.rules_at(&tree, &path).into_iter();
            allowed.extend(rules.map(|rule| explorer.contraction(&path, rule, dice)));
        }
        let Some(step) = allowed.pop() else { break };
        tree = naive.contract(&settled, &step).unwrap();
        let extra = step.extra.iter().map(bridge::term).collect();
        steps.push(Rewrite { position: step.path, rule: step.rule, extra });
        for (hole, subterm) in tree.subterms() {
            let mut subst = Bindings::new();
            if start.bind(subterm, &mut subst, false) {
                let grounding = (0..4).map(|x| (x, ground.term(1, dice))).collect();
                let [subst, grounding] = [subst, grounding].map(|bindings| bridge::subst(&bindings));
                loops.push(Loop {
                    start: bridge::term(&start),
                    steps: steps.clone(),
                    hole,
                    subst,
                    grounding,
                });
            }
        }
    }
    dice.shuffled(loops).into_iter().take(2).collect()
}

/// The top of `tree` as a pattern. With `shared`, equal subterms become one variable.
fn pattern(tree: &Tree, depth: usize, shared: bool, cut: &mut Vec<Tree>, dice: &mut Dice) -> Tree {
    if depth > 0 && matches!(tree.head, Head::Symbol(_)) {
        let argument = |arg| pattern(arg, if dice.percent(15) { 0 } else { depth - 1 }, shared, cut, dice);
        return Tree::new(tree.head, tree.args.iter().map(argument));
    }
    let known = cut.iter().position(|other| shared && other.same(tree));
    cut.push(tree.clone());
    Tree::variable(known.unwrap_or(cut.len() - 1) as u32)
}

/// The system with one more rule, which matches a part of a later round but nothing in the first.
fn with_blocker(sample: &Sample, witness: &Loop, dice: &mut Dice) -> Option<Sample> {
    let first = witness.terms(&sample.goal.system).ok()?;
    let first: Vec<Tree> = first.iter().map(bridge::tree).collect();
    let late = replay(sample, witness, 2 + dice.below(5), 60).ok()?.1;
    let parts = Some(&late).filter(|late| late.size < 200)?.subterms();
    let is_new = |lhs: &Tree| !first.iter().flat_map(Tree::subterms).any(|(_, part)| lhs.matches(part));
    let draw = |_| pattern(dice.among(&parts).1, 1 + dice.below(5), dice.percent(40), &mut Vec::new(), dice);
    let lhs = (0..8).map(draw).find(is_new)?;
    let mut problem = sample.problem.clone();
    problem.rules.push(Rule::new(&bridge::term(&lhs), &bridge::term(&Tree::new(Head::Symbol(0), []))));
    Some(Sample::new(problem, sample.goal.strategy, sample.goal.ground))
}

/// Returns whether the kernel accepts the loop.
fn compare(sample: &Sample, witness: &Loop, tally: &mut Tally) -> bool {
    const ROUNDS: usize = 12;
    /// Beyond the round that speaks for all, in any generated system.
    const MANY_ROUNDS: usize = 40;
    let (strategy, rules) = (sample.goal.strategy, &sample.problem.rules);
    let verdict = witness.check(&sample.goal);
    match (&verdict, replay(sample, witness, ROUNDS, 200)) {
        (Ok(()), Ok(_)) => tally.count(format!("{strategy}: accepted")),
        (Ok(()), Err(fault)) => panic!("the kernel accepts {witness:?} of {rules:?}, but {fault}"),
        (Err(_), Err(fault)) if fault.starts_with("round 0") => tally.count("refused in the first round"),
        (Err(_), Err(_)) => tally.count(format!("{strategy}: refused in a later round")),
        (Err(refusal), Ok(_)) => {
            // For ground terms and local strategies the kernel's condition is only sufficient.
            let decides = !sample.goal.ground && sample.naive.order != Order::Local;
            let survives = || matches!(replay(sample, witness, MANY_ROUNDS, 2_000), Ok((MANY_ROUNDS, _)));
            assert!(!(decides && survives()), "{witness:?} of {rules:?} goes on, but {refusal}");
            tally.count(format!("{strategy}: refused, though the first rounds replay"));
        }
    }
    verdict.is_ok()
}

fn try_loops(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let mut loops: Vec<Loop> = (0..4).flat_map(|_| candidates(sample, dice)).collect();
    loops.dedup();
    for witness in loops {
        let changes = !witness.hole.is_empty() || witness.subst.bindings().next().is_some();
        if compare(sample, &witness, tally) && changes {
            for _ in 0..3 {
                with_blocker(sample, &witness, dice).map(|blocked| compare(&blocked, &witness, tally));
            }
        }
    }
}

#[test]
fn the_loop_check_agrees_with_naive_replay() {
    let tally = for_random_systems(4_000, try_loops);
    let ordered = ["innermost", "outermost", "local"];
    tally.assert_reached(ordered.map(|strategy| format!("{strategy}: refused in a later round")));
    let all = ordered.into_iter().chain(["context-sensitive", "full"]);
    tally.assert_reached(all.map(|strategy| format!("{strategy}: accepted")));
}
