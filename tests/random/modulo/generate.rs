//! Systems with axioms, made of the steps of a derivation that often comes back to its start. Each rule
//! sees the terms in another arrangement, so that only the axioms link it to the next.

use super::super::bridge::{self, Sample};
use super::super::dice::Dice;
use super::super::naive::{Head, Tree};
use super::classes;
use super::naive::Classes;
use crate::rewrite::{Problem, Rule, Strategy};
use crate::term::{Axioms, Evaluation, Symbol};

const SYMBOLS: [(&str, usize); 10] =
    [("a", 0), ("b", 0), ("c", 0), ("d", 0), ("e", 0), ("f", 1), ("g", 1), ("h", 2), ("p", 2), ("q", 2)];

/// First terms with rules that diverge under some axioms and strategies, for reasons that a random
/// derivation rarely has: a rule that must be extended, a redex across brackets, a part that is bound
/// unevaluated, and a copy that outgrows what was removed.
const SKELETONS: [(&str, &[&str]); 4] = [
    ("p(c,p(a,b))", &["p(c,f(h(x,y))) p(c,p(x,y))", "p(a,b) f(h(a,b))"]),
    ("f(p(c,d))", &["f(p(c,d)) f(p(a,p(b,d)))", "p(a,b) c"]),
    ("p(b,p(c,a))", &["p(x,a) h(x,x)", "p(b,c) d", "p(b,c) e", "h(d,e) p(b,p(c,a))"]),
    ("h(g(a),g(a))", &["h(g(x),y) h(y,y)"]),
];

/// A term over [`SYMBOLS`], whose names are single letters, with the variables `x` and `y`.
fn parse(letters: &mut impl Iterator<Item = char>) -> Tree {
    let letter = letters.find(char::is_ascii_alphabetic).unwrap();
    match SYMBOLS.iter().position(|(name, _)| name.starts_with(letter)) {
        Some(f) => Tree::new(Head::Symbol(f), (0..SYMBOLS[f].1).map(|_| parse(letters)).collect::<Vec<_>>()),
        None => Tree::variable(u32::from(letter == 'y')),
    }
}

/// A problem with the first term of its derivation.
pub fn sample(dice: &mut Dice) -> Sample {
    use Strategy::{ContextSensitive, Full, Innermost, Local};
    let strategy = dice.among(&[Full, Full, ContextSensitive, Innermost, Innermost, Local]);
    let mut problem = Problem { strategy: Some(strategy), ..Problem::default() };
    for (name, arity) in SYMBOLS {
        let mut symbol = Symbol::new(name, arity);
        if name >= "p" {
            symbol.axioms = dice.among(&[Axioms::Ac, Axioms::Ac, Axioms::A, Axioms::C]);
        } else if matches!(strategy, ContextSensitive | Local) {
            symbol.evaluation = Evaluation::Map((1..=arity).filter(|_| dice.percent(55)).collect());
        }
        problem.signature.add(symbol);
    }
    let blank = Sample::new(problem.clone(), strategy, false);
    let classes = classes(&blank);
    let mut start = ground(&classes, dice.among(&[2, 2, 3]), dice);
    let mut terms = vec![start.clone()];
    for _ in 0..dice.below(4) {
        terms.push(changed(&classes, &terms[terms.len() - 1], dice));
    }
    terms.push(match dice.below(10) {
        0..6 if terms.len() > 1 || dice.percent(20) => start.clone(),
        6 => Tree::new(Head::Symbol(5), [start.clone()]),
        _ => changed(&classes, &terms[terms.len() - 1], dice),
    });
    for step in terms.windows(2) {
        let (lhs, rhs) = difference(&classes, &classes.class(&step[0]), &classes.class(&step[1]), dice);
        let (lhs, rhs) = generalised(&classes, lhs, rhs, dice);
        problem.rules.push(Rule::new(&bridge::term(&lhs), &bridge::term(&rhs)));
    }
    if dice.percent(15) {
        let (first, rules) = dice.among(&SKELETONS);
        let rule = |text: &&str| {
            let mut letters = text.chars();
            let [lhs, rhs] = [(); 2].map(|()| bridge::term(&arranged(&classes, &parse(&mut letters), dice)));
            Rule::new(&lhs, &rhs)
        };
        (start, problem.rules) = (parse(&mut first.chars()), rules.iter().map(rule).collect());
    }
    problem.variable_names =
        problem.rules.iter().map(|rule| (0..rule.var_bound()).map(|x| format!("x{x}")).collect()).collect();
    Sample { start: Some(start), ..Sample::new(problem, strategy, dice.percent(10)) }
}

/// A term with many layers.
pub fn ground(classes: &Classes<'_>, depth: usize, dice: &mut Dice) -> Tree {
    let f = if depth == 0 { dice.below(5) } else { dice.among(&[5, 6, 7, 8, 8, 8, 8, 9]) };
    let arity = classes.rewriter.operators[f].arity;
    Tree::new(
        Head::Symbol(f),
        (0..arity)
            .map(|_| ground(classes, depth - 1 - dice.below(depth) * dice.below(2), dice))
            .collect::<Vec<_>>(),
    )
}

/// A random member of the class of `tree`.
pub fn arranged(classes: &Classes<'_>, tree: &Tree, dice: &mut Dice) -> Tree {
    let mut leaves: Vec<Tree> =
        classes.leaves(tree).iter().map(|leaf| arranged(classes, leaf, dice)).collect();
    if classes.laws(tree).commutative {
        leaves = dice.shuffled(leaves);
    }
    while classes.laws(tree).associative && leaves.len() > 2 {
        let i = dice.below(leaves.len() - 1);
        leaves[i] = Tree::new(tree.head, [leaves[i].clone(), leaves.remove(i + 1)]);
    }
    Tree::new(tree.head, leaves)
}

/// `tree` with one subterm replaced by a term that may keep pieces of it.
fn changed(classes: &Classes<'_>, tree: &Tree, dice: &mut Dice) -> Tree {
    let tree = arranged(classes, tree, dice);
    let (path, old) = dice.among(&tree.subterms());
    let mut new = ground(classes, dice.below(3), dice);
    for _ in 0..dice.below(3) {
        let place = dice.among(&new.subterms()).0;
        if let Some((_, piece)) = dice.pick(&old.subterms()[1..]) {
            new = new.replace(&place, piece);
        }
    }
    tree.replace(&path, &new)
}

/// Sides for a rule that rewrites the class `from` to the class `to`, often with little of their context.
fn difference(classes: &Classes<'_>, from: &Tree, to: &Tree, dice: &mut Dice) -> (Tree, Tree) {
    let laws = classes.laws(from);
    if from.head != to.head && !laws.associative || from.args.is_empty() || dice.percent(15) {
        return (from.clone(), to.clone());
    }
    let mut ours = classes.leaves(from);
    let mut theirs = if from.head == to.head { classes.leaves(to) } else { vec![to.clone()] };
    if !laws.associative {
        let differing: Vec<usize> = (0..ours.len()).filter(|&i| ours[i] != theirs[i]).collect();
        let [i] = differing[..] else { return (from.clone(), to.clone()) };
        return difference(classes, &ours[i], &theirs[i], dice);
    }
    for _ in 0..6 {
        let (i, j) = match (laws.commutative, dice.percent(50)) {
            (true, _) => {
                let i = dice.below(ours.len());
                (i, theirs.iter().position(|t| *t == ours[i]).unwrap_or(0))
            }
            (false, true) => (0, 0),
            (false, false) => (ours.len() - 1, theirs.len() - 1),
        };
        if ours[i] == theirs[j] && theirs.len() > 1 && ours.len() > 1 + usize::from(dice.percent(80)) {
            ours.remove(i);
            theirs.remove(j);
        }
    }
    (classes.build(from, ours), classes.build(from, theirs))
}

/// The rule with some subterms and parts of layers turned into variables.
fn generalised(classes: &Classes<'_>, mut lhs: Tree, mut rhs: Tree, dice: &mut Dice) -> (Tree, Tree) {
    for x in 0..dice.below(4) as u32 {
        lhs = arranged(classes, &lhs, dice);
        let (path, part) = dice.among(&lhs.subterms());
        if path.is_empty() || !part.variables().is_empty() {
            continue;
        }
        let (part, variable) = (classes.class(part), Tree::variable(x));
        lhs = lhs.replace(&path, &variable);
        for (side, tries) in [(&mut lhs, dice.below(2)), (&mut rhs, 4)] {
            for _ in 0..tries {
                *side = arranged(classes, side, dice);
                let found = side.subterms().into_iter().find(|(_, tree)| classes.class(tree) == part);
                if let Some((path, _)) = found {
                    *side = side.replace(&path, &variable);
                }
            }
        }
    }
    (arranged(classes, &lhs, dice), arranged(classes, &rhs, dice))
}
