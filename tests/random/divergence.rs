//! A search for derivations that cycle or grow for ever, with the naive rewriter alone.

use std::collections::HashSet;

use super::bridge::Sample;
use super::dice::Dice;
use super::naive::{Bindings, Contraction, Head, Order, Rewriter, Tree};

/// Draws terms, and steps under the strategy.
pub struct Explorer<'r> {
    pub naive: &'r Rewriter,
    leaves: Vec<Tree>,
    /// The subterms of all sides of rules.
    pieces: Vec<Tree>,
    extra_counts: Vec<usize>,
    favourite: Option<&'r Tree>,
}

/// When a search gives a derivation up, and when it takes it to grow for ever.
#[derive(Clone, Copy)]
pub struct Limits {
    /// Terms rewritten from one start term.
    pub visits: usize,
    pub size: usize,
    /// By how much a term must be deeper than the start term.
    pub growth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// Every derivation ends.
    Ends,
    Unknown,
    /// Only a sign of divergence: a terminating derivation can grow for long too.
    Grows,
    Cycles,
}

const QUICK: Limits = Limits { visits: 40, size: 150, growth: 16 };
const THOROUGH: Limits = Limits { visits: 3_000, size: 6_000, growth: 500 };

impl<'r> Explorer<'r> {
    pub fn new(naive: &'r Rewriter, ground: bool) -> Explorer<'r> {
        let constants = (0..naive.operators.len()).filter(|&f| naive.operators[f].arity == 0);
        let variables = (0..if ground { 0 } else { 2 }).map(Tree::variable);
        let sides = naive.rules.iter().flat_map(|(lhs, rhs)| [lhs, rhs]);
        Explorer {
            naive,
            leaves: constants.map(|f| Tree::new(Head::Symbol(f), [])).chain(variables).collect(),
            pieces: sides.flat_map(Tree::subterms).map(|(_, tree)| tree.clone()).collect(),
            extra_counts: (0..naive.rules.len()).map(|rule| naive.extra_variables(rule).len()).collect(),
            favourite: None,
        }
    }

    /// The explorer of the terms that `sample` asks about.
    pub fn of(sample: &'r Sample) -> Explorer<'r> {
        Explorer { favourite: sample.start.as_ref(), ..Explorer::new(&sample.naive, sample.goal.ground) }
    }

    /// A term in which pieces of rules and single symbols nest up to `levels` times.
    pub fn term(&self, levels: usize, dice: &mut Dice) -> Tree {
        if levels == 0 || dice.percent(35) {
            return dice.among(&self.leaves);
        }
        if dice.percent(70) {
            return self.instance(&dice.among(&self.pieces), levels - 1, dice);
        }
        let f = dice.below(self.naive.operators.len());
        Tree::new(Head::Symbol(f), (0..self.naive.operators[f].arity).map(|_| self.term(levels - 1, dice)))
    }

    pub fn instance(&self, pattern: &Tree, levels: usize, dice: &mut Dice) -> Tree {
        let values: Bindings =
            pattern.variables().into_iter().map(|x| (x, self.term(levels, dice))).collect();
        pattern.substitute(&values)
    }

    /// The sample's own start term, or an instance of a side of a rule, mostly the left one.
    pub fn start(&self, levels: usize, dice: &mut Dice) -> Tree {
        if let Some(favourite) = self.favourite.filter(|_| dice.percent(60)) {
            return favourite.clone();
        }
        let (lhs, rhs) = dice.among(&self.naive.rules);
        self.instance(if dice.percent(80) { &lhs } else { &rhs }, dice.below(levels + 1), dice)
    }

    /// `rule` at `path`, with a draw for what it leaves open.
    pub fn contraction(&self, path: &[usize], rule: usize, dice: &mut Dice) -> Contraction {
        let extra = (0..self.extra_counts[rule]).map(|_| self.start(1, dice)).collect();
        Contraction { path: path.to_vec(), rule, extra, last: dice.percent(50) }
    }

    /// The steps that the strategy allows, in random order, and the term to take them from.
    pub fn steps(&self, tree: &Tree, dice: &mut Dice) -> (Tree, Vec<Contraction>) {
        let (tree, paths) = self.naive.next(tree);
        let mut steps = Vec::new();
        for path in paths {
            for rule in self.naive.rules_at(&tree, &path) {
                steps.push(self.contraction(&path, rule, dice));
            }
        }
        (tree, dice.shuffled(steps))
    }

    /// The end of one random derivation, if it comes soon.
    pub fn evaluate(&self, tree: &Tree, dice: &mut Dice) -> Option<Tree> {
        let mut tree = tree.clone();
        for _ in 0..QUICK.visits {
            let (settled, steps) = self.steps(&tree, dice);
            let Some(step) = steps.first() else { return Some(settled) };
            tree = self.naive.contract(&settled, step).filter(|tree| tree.size <= QUICK.size)?;
        }
        None
    }

    /// A depth-first search of the derivations from `start`.
    pub fn fate(&self, start: &Tree, limits: Limits, dice: &mut Dice) -> Fate {
        let (mut seen, mut open) = (HashSet::new(), HashSet::new());
        let mut stack: Vec<(Tree, Vec<Contraction>)> = Vec::new();
        let (mut next, mut fate) = (Some(start.clone()), Fate::Ends);
        loop {
            match next.take() {
                Some(tree) if tree.depth > start.depth + limits.growth => return Fate::Grows,
                Some(tree) if tree.size > limits.size => fate = Fate::Unknown,
                Some(_) if seen.len() == limits.visits => return Fate::Unknown,
                Some(tree) => {
                    let (tree, steps) = self.steps(&tree, dice);
                    if open.contains(&tree) || self.holds_ancestor(&tree, &stack, &steps) {
                        return Fate::Cycles;
                    }
                    if steps.iter().any(|step| !step.extra.is_empty()) {
                        fate = Fate::Unknown;
                    }
                    if seen.insert(tree.clone()) {
                        open.insert(tree.clone());
                        stack.push((tree, steps));
                    }
                }
                None => {}
            }
            let Some((tree, steps)) = stack.last_mut() else { return fate };
            match steps.pop() {
                Some(step) => next = self.naive.contract(tree, &step),
                None => {
                    open.remove(tree);
                    stack.pop();
                }
            }
        }
    }

    /// Whether a recent term has come back on the way to a next step. Except under the outermost
    /// strategy, its derivation can then be repeated there.
    fn holds_ancestor(&self, tree: &Tree, stack: &[(Tree, Vec<Contraction>)], steps: &[Contraction]) -> bool {
        let Some(Contraction { path, .. }) = steps.first().filter(|_| self.naive.order != Order::Outermost)
        else {
            return false;
        };
        let mut above = path.iter().scan(tree, |tree, &i| {
            *tree = &tree.args[i];
            Some(*tree)
        });
        above.any(|subterm| stack.iter().rev().take(8).any(|(earlier, _)| earlier == subterm))
    }

    pub fn glance(&self, start: &Tree, dice: &mut Dice) -> Fate {
        self.fate(start, QUICK, dice)
    }

    /// A term that seems to diverge, if one of a few does.
    pub fn suspect(&self, dice: &mut Dice) -> Option<(Tree, Fate)> {
        let mut tried = HashSet::new();
        // A search takes one copy at random for each repeated variable, so another may differ.
        let is_ambiguous = |start: &Tree| self.naive.order == Order::Local && self.favourite == Some(start);
        (0..16).find_map(|_| {
            let start = Some(self.start(2, dice))
                .filter(|start| tried.insert(start.clone()) || is_ambiguous(start))?;
            let fate = self.glance(&start, dice);
            matches!(fate, Fate::Grows | Fate::Cycles).then_some((start, fate))
        })
    }

    /// Whether a suspect cycles, or grows far beyond what a small terminating system reaches.
    pub fn confirms(&self, (start, fate): &(Tree, Fate), dice: &mut Dice) -> bool {
        *fate == Fate::Cycles
            || (0..4).any(|_| matches!(self.fate(start, THOROUGH, dice), Fate::Grows | Fate::Cycles))
    }
}
