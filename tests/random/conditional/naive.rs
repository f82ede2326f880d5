//! Conditional rewriting by brute force, from the definitions in docs/conditions.md. Like the plain
//! rewriter, it imports nothing of the product. No list is irregular here.

use std::collections::{HashMap, HashSet};

use crate::random::naive::{Bindings, Head, Order, Rewriter, Tree};

/// Beyond these the explorer gives up; the fuel counts the symbols that it handles. A path of this length from so small a term counts as endless.
const FUEL: usize = 12_000;
const MAX_SIZE: usize = 250;
const ENDLESS: usize = 50;
const MAX_TUPLES: usize = 100;

pub struct Rule {
    pub lhs: Tree,
    pub conditions: Vec<(Tree, Tree)>,
    pub rhs: Tree,
}

/// Why the reducts of a term could not all be listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Cycle,
    Endless,
    Unknown,
}

type Found<T> = Result<Vec<T>, Stop>;

pub struct Explorer<'a> {
    /// Supplies the strategy and the lists.
    plain: &'a Rewriter,
    rules: &'a [Rule],
    /// What a variable that nothing binds is tried with.
    guesses: &'a [Tree],
    path: HashSet<Tree>,
    known: HashMap<Tree, Vec<Tree>>,
    fuel: usize,
}

/// The term with all its lists at their start.
fn fresh(tree: &Tree) -> Tree {
    Tree::new(tree.head, tree.args.iter().map(fresh))
}

impl<'a> Explorer<'a> {
    pub fn new(plain: &'a Rewriter, rules: &'a [Rule], guesses: &'a [Tree]) -> Explorer<'a> {
        Explorer { plain, rules, guesses, path: HashSet::new(), known: HashMap::new(), fuel: FUEL }
    }

    /// `tree` and all its reducts, if everything that it leads to ends.
    pub fn reducts(&mut self, tree: &Tree) -> Found<Tree> {
        self.spend(tree.size)?;
        if let Some(known) = self.known.get(tree) {
            return Ok(known.clone());
        }
        if !self.path.insert(tree.clone()) {
            return Err(Stop::Cycle);
        }
        if self.path.len() > ENDLESS {
            return Err(Stop::Endless);
        }
        let mut all = vec![fresh(tree)];
        let mut seen: HashSet<Tree> = all.iter().cloned().collect();
        for next in self.steps(tree)?.1 {
            let reducts = self.reducts(&next)?;
            self.spend(reducts.iter().map(|reduct| reduct.size).sum())?;
            all.extend(reducts.into_iter().filter(|reduct| seen.insert(reduct.clone())));
        }
        self.path.remove(tree);
        self.known.insert(tree.clone(), all.clone());
        Ok(all)
    }

    fn spend(&mut self, fuel: usize) -> Result<(), Stop> {
        self.fuel = self.fuel.checked_sub(fuel).ok_or(Stop::Unknown)?;
        Ok(())
    }

    /// The term as far as its lists get without a step, and the results of all next steps.
    fn steps(&mut self, tree: &Tree) -> Result<(Tree, Vec<Tree>), Stop> {
        if tree.size > MAX_SIZE {
            return Err(Stop::Unknown);
        }
        let (order, list) = (self.plain.order, self.plain.list(tree));
        let mut tree = tree.clone();
        if order == Order::Local {
            while let Some(&entry) = list.get(tree.done) {
                let found = if entry == 0 { self.at_root(&tree)? } else { self.below(&mut tree, entry - 1)? };
                if !found.is_empty() {
                    return Ok((tree, found));
                }
                tree.done += 1;
            }
            return Ok((tree, Vec::new()));
        }
        let mut found = if order == Order::Innermost { Vec::new() } else { self.at_root(&tree)? };
        if order != Order::Outermost || found.is_empty() {
            for i in
                (0..tree.args.len()).filter(|i| order != Order::ContextSensitive || list.contains(&(i + 1)))
            {
                found.extend(self.below(&mut tree, i)?);
            }
        }
        if order == Order::Innermost && found.is_empty() {
            found = self.at_root(&tree)?;
        }
        Ok((tree, found))
    }

    fn below(&mut self, tree: &mut Tree, i: usize) -> Found<Tree> {
        let (arg, found) = self.steps(&tree.args[i])?;
        *tree = tree.replace(&[i], &arg);
        self.spend(found.len())?;
        Ok(found.iter().map(|new| tree.replace(&[i], new)).collect())
    }

    fn at_root(&mut self, tree: &Tree) -> Found<Tree> {
        let mut found = Vec::new();
        for rule in self.rules {
            found.extend(self.ways(rule, tree)?.iter().map(|way| rule.rhs.substitute(way)));
        }
        Ok(found)
    }

    /// The values of the variables in each way in which `rule` applies to `tree`.
    pub fn ways(&mut self, rule: &Rule, tree: &Tree) -> Found<Bindings> {
        let mut bindings = Bindings::new();
        if !rule.lhs.bind(tree, &mut bindings, false) {
            return Ok(Vec::new());
        }
        self.spend(1)?;
        let mut ways = vec![bindings.iter().map(|(&x, value)| (x, fresh(value))).collect()];
        for (lhs, rhs) in &rule.conditions {
            for way in self.guess(std::mem::take(&mut ways), lhs) {
                for reduct in self.reducts(&lhs.substitute(&way))? {
                    self.spend(reduct.size)?;
                    let mut longer = way.clone();
                    ways.extend(rhs.bind(&reduct, &mut longer, false).then_some(longer));
                }
            }
        }
        Ok(self.guess(ways, &rule.rhs))
    }

    /// `ways`, extended to all variables of `tree`.
    fn guess(&self, ways: Vec<Bindings>, tree: &Tree) -> Vec<Bindings> {
        let extend = |ways: Vec<Bindings>, x: u32| {
            let with =
                |way: &Bindings, value: &Tree| way.clone().into_iter().chain([(x, value.clone())]).collect();
            let all = |way: Bindings| match way.contains_key(&x) {
                true => vec![way],
                false => self.guesses.iter().map(|value| with(&way, value)).collect(),
            };
            ways.into_iter().flat_map(all).collect()
        };
        tree.variables().into_iter().fold(ways, extend)
    }
}

/// The terms whose root is a symbol over `args`, or the first of them for a wide symbol.
pub fn above(plain: &Rewriter, args: &[Tree]) -> Vec<Tree> {
    let mut all = Vec::new();
    for (f, operator) in plain.operators.iter().enumerate() {
        for number in 0..args.len().saturating_pow(operator.arity as u32).min(MAX_TUPLES) {
            let digit =
                |place: usize| args[number / args.len().saturating_pow(place as u32) % args.len()].clone();
            all.push(Tree::new(Head::Symbol(f), (0..operator.arity).map(digit)));
        }
    }
    all
}
