//! Naive rewriting modulo axioms, written from the definitions. It imports nothing of the product.
//!
//! A class is kept as one sorted member. Matching tries every way to write a term as `f(s, t)`.

use std::collections::{HashMap, HashSet, VecDeque};

use super::super::naive::{Bindings, Head, Order, Rewriter, Tree};

/// Layers with more arguments than this have too many parts to try.
const MAX_WIDTH: usize = 5;

#[derive(Clone, Copy, Default)]
pub struct Laws {
    pub associative: bool,
    pub commutative: bool,
}

pub struct Classes<'a> {
    pub rewriter: &'a Rewriter,
    /// For each operator.
    pub laws: Vec<Laws>,
}

fn key(tree: &Tree) -> Vec<usize> {
    let head = match tree.head {
        Head::Variable(x) => 2 * x as usize,
        Head::Symbol(f) => 2 * f + 1,
    };
    std::iter::once(head).chain(tree.args.iter().flat_map(key)).collect()
}

impl Classes<'_> {
    pub fn laws(&self, tree: &Tree) -> Laws {
        if let Head::Symbol(f) = tree.head { self.laws[f] } else { Laws::default() }
    }

    /// The arguments, with the brackets of an associative root dropped.
    pub fn leaves(&self, tree: &Tree) -> Vec<Tree> {
        let opened = |arg: &Tree| match self.laws(tree).associative && arg.head == tree.head {
            true => self.leaves(arg),
            false => vec![arg.clone()],
        };
        tree.args.iter().flat_map(opened).collect()
    }

    /// The root of `like` over `leaves`, bracketed to the left. A single leaf of a layer stands alone.
    pub fn build(&self, like: &Tree, leaves: Vec<Tree>) -> Tree {
        match self.laws(like).associative {
            true => leaves.into_iter().reduce(|s, t| Tree::new(like.head, [s, t])).unwrap(),
            false => Tree::new(like.head, leaves),
        }
    }

    /// The member that stands for the class of `tree`.
    pub fn class(&self, tree: &Tree) -> Tree {
        let mut leaves: Vec<Tree> = self.leaves(tree).iter().map(|leaf| self.class(leaf)).collect();
        if self.laws(tree).commutative {
            leaves.sort_by_cached_key(key);
        }
        self.build(tree, leaves)
    }

    pub fn is_small(&self, tree: &Tree, size: usize) -> bool {
        let leaves = self.leaves(tree);
        tree.size <= size && leaves.len() <= MAX_WIDTH && leaves.iter().all(|leaf| self.is_small(leaf, size))
    }

    /// The lists of arguments that members of the class have below their root.
    fn splits(&self, tree: &Tree) -> Vec<Vec<Tree>> {
        let (Laws { associative, commutative }, leaves) = (self.laws(tree), self.leaves(tree));
        if !associative && !commutative {
            return vec![leaves];
        }
        let halves = |chosen: usize| {
            let half = |side| {
                (0..leaves.len()).filter(|i| chosen >> i & 1 == side).map(|i| leaves[i].clone()).collect()
            };
            [1, 0]
                .map(half)
                .map(|half: Vec<Tree>| if associative { self.build(tree, half) } else { half[0].clone() })
                .to_vec()
        };
        let subsets = 1..(1_usize << leaves.len()) - 1;
        subsets.filter(|chosen| commutative || (chosen + 1).is_power_of_two()).map(halves).collect()
    }

    /// All extensions of `bindings` that make `pattern` a member of the class `tree`.
    pub fn matches(&self, pattern: &Tree, tree: &Tree, mut bindings: Bindings) -> Vec<Bindings> {
        if let Head::Variable(x) = pattern.head {
            let agrees = *bindings.entry(x).or_insert_with(|| tree.clone()) == *tree;
            return agrees.then_some(bindings).into_iter().collect();
        }
        let splits = if pattern.head == tree.head && pattern.size <= tree.size {
            self.splits(tree)
        } else {
            Vec::new()
        };
        let through = |args: Vec<Tree>| {
            pattern.args.iter().zip(&args).fold(vec![bindings.clone()], |found, (pattern, arg)| {
                found.into_iter().flat_map(|bindings| self.matches(pattern, arg, bindings)).collect()
            })
        };
        splits.into_iter().flat_map(through).collect()
    }

    fn is_active(&self, tree: &Tree, i: usize) -> bool {
        matches!(self.rewriter.order, Order::Full | Order::Innermost | Order::Outermost)
            || self.rewriter.list(tree).contains(&(i + 1))
    }

    /// The classes that `tree` rewrites to. Lists must try their rules last, and then diverge just when
    /// innermost steps under their map do.
    pub fn steps(&self, tree: &Tree, memo: &mut HashMap<Tree, Vec<Tree>>) -> Vec<Tree> {
        if let Some(known) = memo.get(tree) {
            return known.clone();
        }
        let mut found = Vec::new();
        let leaves = self.leaves(tree).into_iter().enumerate();
        let mut active =
            leaves.filter(|(i, _)| self.is_active(tree, if self.laws(tree).associative { 0 } else { *i }));
        let is_innermost = matches!(self.rewriter.order, Order::Innermost | Order::Local);
        if !is_innermost || active.all(|(_, leaf)| self.steps(&leaf, memo).is_empty()) {
            for (lhs, rhs) in &self.rewriter.rules {
                found.extend(self.matches(lhs, tree, Bindings::new()).iter().map(|it| rhs.substitute(it)));
            }
        }
        for args in self.splits(tree) {
            for (i, arg) in args.iter().enumerate().filter(|(i, _)| self.is_active(tree, *i)) {
                let whole = Tree::new(tree.head, args.iter().cloned());
                found.extend(self.steps(arg, memo).iter().map(|reduct| whole.replace(&[i], reduct)));
            }
        }
        found.sort_by_cached_key(key);
        found.dedup();
        let mut found: Vec<Tree> = found.iter().map(|reduct| self.class(reduct)).collect();
        found.sort_by_cached_key(key);
        found.dedup();
        memo.insert(tree.clone(), found.clone());
        found
    }

    /// Whether some member of the class `whole` has `part` at an active position.
    pub fn holds(&self, whole: &Tree, part: &Tree) -> bool {
        let (mut seen, mut pending) = (HashSet::from([whole.clone()]), vec![whole.clone()]);
        while let Some(tree) = pending.pop() {
            for args in if tree.size > part.size { self.splits(&tree) } else { Vec::new() } {
                let active = args.into_iter().enumerate().filter(|(i, _)| self.is_active(&tree, *i));
                pending.extend(active.map(|(_, arg)| arg).filter(|arg| seen.insert(arg.clone())));
            }
        }
        seen.contains(part)
    }

    /// Whether a short search finds a derivation from `start` on which some term comes to hold itself.
    pub fn diverges(&self, start: &Tree) -> bool {
        let (mut memo, mut seen, mut fuel) = (HashMap::new(), HashSet::new(), 25);
        let mut pending = VecDeque::from([vec![self.class(start)]]);
        while let Some(path) = pending.pop_front().filter(|_| fuel > 0) {
            let last = &path[path.len() - 1];
            if !self.is_small(last, 20) {
                continue;
            }
            fuel -= 1;
            for reduct in self.steps(last, &mut memo).into_iter().take(20) {
                if self.is_small(&reduct, 24) && path.iter().any(|earlier| self.holds(&reduct, earlier)) {
                    return true;
                }
                if seen.insert(reduct.clone()) {
                    pending.push_back([&path[..], &[reduct]].concat());
                }
            }
        }
        false
    }
}
