//! A deliberately naive rewriter, written from the definitions. It imports nothing of the product.

use std::collections::BTreeMap;
use std::rc::Rc;

pub type Path = Vec<usize>;
pub type Bindings = BTreeMap<u32, Tree>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Variable(u32),
    Symbol(usize),
}

/// A term. Under a local strategy each node also knows how far its evaluation has come, and `==`
/// compares that too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tree {
    pub size: usize,
    pub depth: usize,
    pub head: Head,
    /// How many entries of the symbol's list are done. After all of them the term is evaluated.
    pub done: usize,
    pub args: Rc<[Tree]>,
}

impl Tree {
    pub fn new(head: Head, args: impl IntoIterator<Item = Tree>) -> Tree {
        let args: Rc<[Tree]> = args.into_iter().collect();
        let size = args.iter().fold(1, |size: usize, arg| size.saturating_add(arg.size));
        Tree { size, depth: args.iter().map(|arg| arg.depth + 1).max().unwrap_or(0), head, done: 0, args }
    }

    pub fn variable(x: u32) -> Tree {
        Tree::new(Head::Variable(x), [])
    }

    /// Equality as terms, whatever has been evaluated.
    pub fn same(&self, other: &Tree) -> bool {
        (self.head, self.size) == (other.head, other.size)
            && (Rc::ptr_eq(&self.args, &other.args)
                || self.args.iter().zip(other.args.iter()).all(|(s, t)| s.same(t)))
    }

    pub fn at(&self, path: &[usize]) -> Option<&Tree> {
        path.iter().try_fold(self, |tree, &i| tree.args.get(i))
    }

    pub fn replace(&self, path: &[usize], new: &Tree) -> Tree {
        let Some((&first, rest)) = path.split_first() else { return new.clone() };
        let argument =
            |(i, arg): (usize, &Tree)| if i == first { arg.replace(rest, new) } else { arg.clone() };
        Tree { done: self.done, ..Tree::new(self.head, self.args.iter().enumerate().map(argument)) }
    }

    /// All subterms with their positions, this term first.
    pub fn subterms(&self) -> Vec<(Path, &Tree)> {
        let mut found = vec![(Path::new(), self)];
        let mut next = 0;
        while let Some((path, tree)) = found.get(next).cloned() {
            found.extend(tree.args.iter().enumerate().map(|(i, arg)| ([&path[..], &[i]].concat(), arg)));
            next += 1;
        }
        found
    }

    /// The distinct variables, in increasing order.
    pub fn variables(&self) -> Vec<u32> {
        let mut found: Vec<u32> = self.args.iter().flat_map(Tree::variables).collect();
        if let Head::Variable(x) = self.head {
            found.push(x);
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    pub fn substitute(&self, bindings: &Bindings) -> Tree {
        match self.head {
            Head::Variable(x) => bindings.get(&x).unwrap_or(self).clone(),
            head => Tree::new(head, self.args.iter().map(|arg| arg.substitute(bindings))),
        }
    }

    /// Extends `bindings` so that this pattern becomes `tree`. A repeated variable keeps its first
    /// occurrence, or with `last` its last one; they can differ in what has been evaluated.
    pub fn bind(&self, tree: &Tree, bindings: &mut Bindings, last: bool) -> bool {
        let Head::Variable(x) = self.head else {
            return self.head == tree.head
                && self.args.iter().zip(tree.args.iter()).all(|(p, t)| p.bind(t, bindings, last));
        };
        let known = bindings.entry(x).or_insert_with(|| tree.clone());
        let agrees = known.same(tree);
        if last {
            *known = tree.clone();
        }
        agrees
    }

    pub fn matches(&self, tree: &Tree) -> bool {
        self.bind(tree, &mut Bindings::new(), false)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Innermost,
    Outermost,
    Local,
    ContextSensitive,
    Full,
}

pub struct Operator {
    pub name: String,
    pub arity: usize,
    /// The local strategy. Its entries other than 0 are the replacement map.
    pub list: Vec<usize>,
}

pub struct Rewriter {
    pub operators: Vec<Operator>,
    pub rules: Vec<(Tree, Tree)>,
    pub order: Order,
}

/// One step.
#[derive(Clone, Debug)]
pub struct Contraction {
    pub path: Path,
    pub rule: usize,
    /// The values of the variables on the right only, in their order.
    pub extra: Vec<Tree>,
    /// Whether a repeated variable stands for its last occurrence.
    pub last: bool,
}

impl Rewriter {
    pub fn list(&self, tree: &Tree) -> &[usize] {
        if let Head::Symbol(f) = tree.head { &self.operators[f].list } else { &[] }
    }

    pub fn is_redex(&self, tree: &Tree) -> bool {
        self.rules.iter().any(|(lhs, _)| lhs.matches(tree))
    }

    pub fn is_normal(&self, tree: &Tree) -> bool {
        !self.is_redex(tree) && tree.args.iter().all(|arg| self.is_normal(arg))
    }

    pub fn extra_variables(&self, rule: usize) -> Vec<u32> {
        let (lhs, rhs) = &self.rules[rule];
        let bound = lhs.variables();
        rhs.variables().into_iter().filter(|x| !bound.contains(x)).collect()
    }

    /// The positions where the strategy may take its next step. A local strategy first works
    /// through its lists up to that step, which the returned term records.
    pub fn next(&self, tree: &Tree) -> (Tree, Vec<Path>) {
        if self.order != Order::Local {
            return (tree.clone(), self.redexes(tree));
        }
        let mut tree = tree.clone();
        while let Some(&entry) = self.list(&tree).get(tree.done) {
            if entry > 0 {
                let (arg, paths) = self.next(&tree.args[entry - 1]);
                tree = tree.replace(&[entry - 1], &arg);
                if let Some(path) = paths.first() {
                    return (tree, vec![[&[entry - 1], &path[..]].concat()]);
                }
            } else if self.is_redex(&tree) {
                return (tree, vec![Path::new()]);
            }
            tree.done += 1;
        }
        (tree, Vec::new())
    }

    fn redexes(&self, tree: &Tree) -> Vec<Path> {
        let here = self.is_redex(tree);
        let mut found = Vec::new();
        for (i, arg) in tree.args.iter().enumerate() {
            let shielded = match self.order {
                Order::Outermost => here,
                Order::ContextSensitive => !self.list(tree).contains(&(i + 1)),
                _ => false,
            };
            for mut path in if shielded { Vec::new() } else { self.redexes(arg) } {
                path.insert(0, i);
                found.push(path);
            }
        }
        if here && (self.order != Order::Innermost || found.is_empty()) {
            found.push(Path::new());
        }
        found
    }

    /// The rules that match at `path`.
    pub fn rules_at(&self, tree: &Tree, path: &[usize]) -> Vec<usize> {
        let matches = |rule: &usize| tree.at(path).is_some_and(|redex| self.rules[*rule].0.matches(redex));
        (0..self.rules.len()).filter(matches).collect()
    }

    /// The result of `step`, whatever the strategy, if its rule matches.
    pub fn contract(&self, tree: &Tree, step: &Contraction) -> Option<Tree> {
        let (lhs, rhs) = &self.rules[step.rule];
        let mut bindings = Bindings::new();
        if !step.extra.is_empty() {
            bindings.extend(self.extra_variables(step.rule).into_iter().zip(step.extra.iter().cloned()));
        }
        let matched = lhs.bind(tree.at(&step.path)?, &mut bindings, step.last);
        matched.then(|| tree.replace(&step.path, &rhs.substitute(&bindings)))
    }

    pub fn show(&self, tree: &Tree) -> String {
        let args: Vec<String> = tree.args.iter().map(|arg| self.show(arg)).collect();
        match tree.head {
            Head::Variable(x) => format!("x{x}"),
            Head::Symbol(f) if args.is_empty() => self.operators[f].name.clone(),
            Head::Symbol(f) => format!("{}({})", self.operators[f].name, args.join(", ")),
        }
    }
}
