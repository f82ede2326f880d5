//! Relative termination for the naive rewriter. It imports nothing of the product.

use std::collections::HashMap;

use crate::random::dice::Dice;
use crate::random::divergence::Explorer;
use crate::random::naive::{Order, Tree};

/// The terms that one search visits, and their greatest size.
const VISITS: usize = 120;
const SIZE: usize = 16;

/// A term from which some derivation has infinitely many steps by rules that are not `weak`.
///
/// It lies on a cycle with a strict step, in a graph whose edges are steps and passages to arguments
/// whose steps are steps of the whole.
pub fn bad_term(explorer: &Explorer<'_>, weak: &[bool], dice: &mut Dice) -> Option<Tree> {
    let naive = explorer.naive;
    let mut terms: Vec<Tree> = (0..4).map(|_| explorer.start(2, dice)).filter(|it| it.size <= SIZE).collect();
    let mut numbers: HashMap<Tree, usize> = terms.iter().cloned().zip(0..).collect();
    let mut edges: Vec<Vec<(usize, bool)>> = Vec::new();
    while let Some(tree) = terms.get(edges.len()).filter(|_| edges.len() < VISITS).cloned() {
        let (settled, steps) = explorer.steps(&tree, dice);
        let is_open = |i: &usize| match naive.order {
            Order::Full | Order::Innermost => true,
            Order::ContextSensitive => naive.list(&tree).contains(&(i + 1)),
            Order::Outermost | Order::Local => false,
        };
        let passages = (0..tree.args.len()).filter(is_open).map(|i| (tree.args[i].clone(), false));
        let results =
            steps.iter().filter_map(|step| Some((naive.contract(&settled, step)?, !weak[step.rule])));
        let edge = |(next, strict): (Tree, bool)| {
            let number = *numbers.entry(next.clone()).or_insert(terms.len());
            terms.extend((number == terms.len()).then_some(next));
            (number, strict)
        };
        edges.push(passages.chain(results).filter(|(next, _)| next.size <= SIZE).map(edge).collect());
    }
    let returns = |from: usize| edges[from].iter().any(|&(to, strict)| strict && reaches(&edges, to, from));
    (0..edges.len()).find(|&from| returns(from)).map(|from| terms[from].clone())
}

fn reaches(edges: &[Vec<(usize, bool)>], from: usize, to: usize) -> bool {
    let (mut seen, mut pending) = (vec![false; edges.len()], vec![from]);
    while let Some(next) = pending.pop() {
        if next < edges.len() && !std::mem::replace(&mut seen[next], true) {
            pending.extend(edges[next].iter().map(|edge| edge.0));
        }
    }
    seen[to]
}

/// How many redexes of strict rules `tree` holds side by side.
pub fn strict_redexes(explorer: &Explorer<'_>, weak: &[bool], tree: &Tree) -> usize {
    let here = explorer.naive.rules_at(tree, &[]).into_iter().any(|rule| !weak[rule]);
    tree.args.iter().map(|arg| strict_redexes(explorer, weak, arg)).sum::<usize>().max(usize::from(here))
}
