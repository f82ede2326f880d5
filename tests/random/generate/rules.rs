//! Systems of arbitrary rules over a small signature.
//!
//! Rules drawn independently seldom interact, or diverge for a reason too plain to trip a prover.
//! So each side reuses pieces of the sides before it, and most systems get a last rule that leads
//! from the end of a derivation back to its start. That rule may also block the derivation, so
//! these systems lie near the border between termination and divergence.

use crate::random::dice::Dice;
use crate::random::divergence::Explorer;
use crate::random::naive::{Bindings, Head, Operator, Order, Rewriter, Tree};

/// The arities of a signature, and the greatest depth of a right side.
const FAMILIES: [(&[usize], usize); 8] = [
    (&[0, 0, 1, 1, 2], 2),
    (&[0, 0, 1, 1, 2], 3),
    (&[0, 0, 0, 1, 2], 2),
    (&[0, 0, 1, 1, 1], 2),
    (&[0, 0, 0, 1, 1, 2, 2], 2),
    (&[0, 0, 1, 3], 2),
    // Words.
    (&[0, 1, 1, 1], 4),
    // Applicative systems.
    (&[0, 0, 0, 2], 3),
];

struct Generator<'d> {
    dice: &'d mut Dice,
    arities: &'static [usize],
    /// The subterms of the sides so far that are no variables.
    pieces: Vec<Tree>,
}

impl Generator<'_> {
    fn symbol(&mut self, depth: usize, variable: &mut impl FnMut(&mut Dice) -> Option<u32>) -> Tree {
        let fitting: Vec<usize> =
            (0..self.arities.len()).filter(|&f| depth > 0 || self.arities[f] == 0).collect();
        // The greater of two draws favours the symbols that have arguments.
        let f = self.dice.among(&fitting).max(if depth > 1 { self.dice.among(&fitting) } else { 0 });
        let args: Vec<Tree> = (0..self.arities[f]).map(|_| self.term(depth - 1, variable)).collect();
        Tree::new(Head::Symbol(f), args)
    }

    fn term(&mut self, depth: usize, variable: &mut impl FnMut(&mut Dice) -> Option<u32>) -> Tree {
        if self.dice.percent(if depth == 0 { 60 } else { 25 })
            && let Some(x) = variable(self.dice)
        {
            return Tree::variable(x);
        }
        match self.dice.pick(&self.pieces).cloned() {
            Some(piece) if piece.depth <= depth && self.dice.percent(40) => {
                self.vary(&piece, depth, variable)
            }
            _ => self.symbol(depth, variable),
        }
    }

    /// The root of `piece`, with new terms for its variables and for some other subterms.
    fn vary(
        &mut self,
        piece: &Tree,
        depth: usize,
        variable: &mut impl FnMut(&mut Dice) -> Option<u32>,
    ) -> Tree {
        let argument = |arg: &Tree| match arg.head {
            Head::Symbol(_) if self.dice.percent(70) => self.vary(arg, depth - 1, variable),
            _ => self.term((depth - 1).min(1), variable),
        };
        Tree::new(piece.head, piece.args.iter().map(argument).collect::<Vec<_>>())
    }

    fn remember(&mut self, side: &Tree) {
        let subterms = side.subterms().into_iter().map(|(_, tree)| tree.clone());
        self.pieces.extend(subterms.filter(|tree| matches!(tree.head, Head::Symbol(_))));
    }

    fn rule(&mut self, depth: usize) -> (Tree, Tree) {
        let mut count = 0;
        let mut pattern = |dice: &mut Dice| {
            count += u32::from(count == 0 || count < 3 && dice.percent(75));
            Some(count - 1)
        };
        let height = self.dice.among(&[0, 1, 1, 2, 2, depth.min(3)]);
        let lhs = match self.dice.pick(&self.pieces).cloned() {
            _ if self.dice.below(300) == 0 => Tree::variable(0),
            Some(piece) if piece.depth <= 3 && self.dice.percent(60) => self.vary(&piece, 3, &mut pattern),
            _ => self.symbol(height, &mut pattern),
        };
        self.remember(&lhs);
        let mut variables = lhs.variables();
        if self.dice.percent(3) {
            variables.push(3);
        }
        let height = self.dice.below(depth + 1).max(self.dice.below(depth + 1));
        let rhs = self.term(height, &mut |dice| dice.pick(&variables).copied());
        self.remember(&rhs);
        (lhs, rhs)
    }
}

fn is_plain_loop((lhs, rhs): &(Tree, Tree)) -> bool {
    rhs.subterms().iter().any(|(_, tree)| lhs.matches(tree))
}

/// A rule that builds what another left side expects in an argument, around further redexes.
fn feeding_rule(system: &Rewriter, dice: &mut Dice) -> Option<(Tree, Tree)> {
    let explorer = Explorer::new(system, true);
    let patterns =
        system.rules.iter().flat_map(|(lhs, _)| lhs.args.iter()).filter(|arg| !arg.args.is_empty());
    let pattern = *dice.pick(&patterns.collect::<Vec<_>>())?;
    let values: Bindings = pattern.variables().into_iter().map(|x| (x, explorer.start(0, dice))).collect();
    Some((explorer.term(0, dice), pattern.substitute(&values))).filter(|rule| rule.1.size <= 10)
}

/// A rule from a part of the end of a short derivation to its start, made more general.
fn closing_rule(system: &Rewriter, dice: &mut Dice) -> Option<(Tree, Tree)> {
    let explorer = Explorer::new(system, dice.percent(50));
    let f = dice.below(system.operators.len());
    let twin = explorer.start(1, dice);
    let argument = |dice: &mut Dice| if dice.percent(60) { twin.clone() } else { explorer.term(2, dice) };
    let mut start = match dice.percent(60) {
        true => Tree::new(Head::Symbol(f), (0..system.operators[f].arity).map(|_| argument(dice))),
        false => explorer.start(2, dice),
    };
    let mut end = start.clone();
    for _ in 0..=dice.below(4) {
        let (settled, steps) = explorer.steps(&end, dice);
        let Some(step) = steps.first().filter(|_| end.size < 20) else { break };
        end = system.contract(&settled, step)?;
    }
    if dice.percent(40) {
        end = dice.among(&end.subterms()).1.clone();
    }
    for x in [2, 3].into_iter().take(dice.below(3)) {
        let (path, part) = dice.among(&end.subterms());
        let paths = start.subterms().into_iter().filter(|(_, tree)| tree.same(part)).map(|(path, _)| path);
        for path in paths.collect::<Vec<_>>() {
            start = if dice.percent(70) { start.replace(&path, &Tree::variable(x)) } else { start };
        }
        end = end.replace(&path, &Tree::variable(x));
    }
    let unbound = start.variables().into_iter().filter(|x| !end.variables().contains(x));
    let constants: Bindings = unbound.map(|x| (x, Tree::new(Head::Symbol(0), []))).collect();
    let start = start.substitute(&constants);
    (end.size <= 7 && start.size <= 10 && !exposes(system, &start, &end)).then_some((end, start))
}

/// Rules that end a part of a right side, whichever symbol one of its variables starts with. They
/// leave it alone only where that stands for a variable, so ground terms may terminate and others not.
fn covering_rules(system: &Rewriter, dice: &mut Dice) -> Option<Vec<(Tree, Tree)>> {
    let parts = system.rules.iter().flat_map(|(_, rhs)| rhs.subterms());
    let places = parts.flat_map(|(_, part)| {
        let is_open = |i: &usize| matches!(part.args[*i].head, Head::Variable(_));
        (0..part.args.len()).filter(is_open).map(move |i| (part, i)).collect::<Vec<_>>()
    });
    let places: Vec<_> = places.filter(|(part, _)| part.args.len() < 3).collect();
    let &(part, i) = dice.pick(&places)?;
    let rule = |(f, operator): (usize, &Operator)| {
        let case = Tree::new(Head::Symbol(f), (1..=operator.arity as u32).map(Tree::variable));
        let lhs = Tree::new(part.head, part.args.iter().map(|_| Tree::variable(0))).replace(&[i], &case);
        (lhs, Tree::new(Head::Symbol(0), []))
    };
    Some(system.operators.iter().enumerate().map(rule).collect())
}

/// A rule that ends the context of a recursive call, but only if its arguments are equal.
fn comparing_rule(system: &Rewriter, dice: &mut Dice) -> Option<(Tree, Tree)> {
    let mut contexts = Vec::new();
    for (lhs, rhs) in &system.rules {
        let is_context =
            |part: &&Tree| part.args.len() > 1 && part.args.iter().any(|arg| arg.head == lhs.head);
        contexts.extend(rhs.subterms().into_iter().map(|(_, part)| part).filter(is_context));
    }
    let context = dice.pick(&contexts)?;
    Some((
        Tree::new(context.head, context.args.iter().map(|_| Tree::variable(0))),
        Tree::new(Head::Symbol(0), []),
    ))
}

/// Whether `tree` holds an instance of `pattern` that the strategy does not hold back.
fn exposes(system: &Rewriter, tree: &Tree, pattern: &Tree) -> bool {
    let open = |i: &usize| match system.order {
        Order::Innermost | Order::Full => true,
        Order::Outermost => !system.is_redex(tree),
        _ => system.list(tree).iter().take_while(|&&entry| entry != 0).any(|&entry| entry == i + 1),
    };
    pattern.matches(tree)
        || (0..tree.args.len()).filter(open).any(|i| exposes(system, &tree.args[i], pattern))
}

/// The entries of a symbol in the strategy block.
fn entries(dice: &mut Dice, arity: usize, order: Order, irregular: bool) -> Vec<usize> {
    let some: Vec<usize> = (1..=arity).filter(|_| dice.percent(60)).collect();
    match order {
        Order::ContextSensitive => some,
        _ if irregular && dice.percent(25) => (0..dice.below(5)).map(|_| dice.below(arity + 1)).collect(),
        _ if irregular && dice.percent(50) => dice.shuffled(some.into_iter().chain([0])),
        _ if dice.percent(20) => [dice.shuffled((0..=arity).collect::<Vec<_>>()), vec![0]].concat(),
        _ => [dice.shuffled(some), vec![0]].concat(),
    }
}

pub fn system(dice: &mut Dice) -> Rewriter {
    use Order::{ContextSensitive, Full, Innermost, Local, Outermost};
    let order =
        dice.among(&[Innermost, Innermost, Outermost, Outermost, Local, Local, ContextSensitive, Full]);
    let (arities, depth) = dice.among(&FAMILIES);
    let mut generator = Generator { dice, arities, pieces: Vec::new() };
    let (closes, mut rules) = (generator.dice.percent(70), Vec::new());
    for _ in 0..generator.dice.among(&[1, 2, 2, 3, 3, 3, 4, 4, 5]) {
        let attempts = if closes { 8 } else { generator.dice.among(&[1, 3]) };
        let rule = (1..=attempts).find_map(|attempt| {
            let known = generator.pieces.len();
            let rule = Some(generator.rule(depth)).filter(|rule| attempt == attempts || !is_plain_loop(rule));
            if rule.is_none() {
                generator.pieces.truncate(known);
            }
            rule
        });
        rules.extend(rule);
    }
    let irregular = dice.percent(50);
    let operator = |(&arity, name): (&usize, char)| Operator {
        name: name.into(),
        arity,
        list: entries(dice, arity, order, irregular),
    };
    let mut system = Rewriter { operators: arities.iter().zip('a'..).map(operator).collect(), rules, order };
    if dice.percent(35) {
        let feeding = feeding_rule(&system, dice);
        system.rules.extend(feeding);
    }
    if closes {
        let closing = (0..20).find_map(|_| closing_rule(&system, dice));
        system.rules.extend(closing);
    }
    if dice.percent(if order == Outermost { 15 } else { 3 }) {
        let covering = covering_rules(&system, dice);
        system.rules.extend(covering.into_iter().flatten());
    }
    if dice.percent(if order == Outermost { 25 } else { 3 }) {
        let comparing = comparing_rule(&system, dice);
        system.rules.extend(comparing);
    }
    system
}
