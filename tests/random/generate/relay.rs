//! Systems built around one derivation.
//!
//! A few functions are defined by cases over constructors. Then a term is handed along a relay of new
//! symbols. Each gets one rule, whose left side generalises the arguments as they really arrive, and
//! whose right side copies, wraps and tests them. The last rule leads back to the first symbol. So the
//! divergence rests on whatever has happened on the way: a call that got stuck, a value that is a
//! redex, or two copies of a term of which only one has been evaluated.

use crate::random::dice::Dice;
use crate::random::divergence::Explorer;
use crate::random::naive::{Bindings, Head, Operator, Order, Rewriter, Tree};

/// The constructors: two constants, an eager symbol, and one that is lazy if the strategy allows.
const CONSTANTS: [usize; 2] = [0, 1];
const EAGER: usize = 2;
const LAZY: usize = 3;
const MAX_VARIABLES: usize = 4;

fn app(f: usize, args: impl IntoIterator<Item = Tree>) -> Tree {
    Tree::new(Head::Symbol(f), args)
}

/// `tree` with nothing evaluated.
fn unevaluated(tree: &Tree) -> Tree {
    Tree::new(tree.head, tree.args.iter().map(unevaluated))
}

struct Builder<'d> {
    dice: &'d mut Dice,
    system: Rewriter,
    functions: Vec<usize>,
    /// Terms whose values are redexes.
    late: Vec<Tree>,
    /// A term with two values, which the relay hands on unevaluated beside copies that it evaluates.
    choice: Option<Tree>,
}

impl Builder<'_> {
    fn symbol(&mut self, arity: usize, list: Vec<usize>) -> usize {
        let number = self.system.operators.len();
        self.system.operators.push(Operator { name: format!("f{number}"), arity, list });
        number
    }

    /// A symbol that mostly evaluates its arguments, and then tries its rules.
    fn regular_symbol(&mut self, arity: usize) -> usize {
        let eager: Vec<usize> = (1..=arity).filter(|_| self.dice.percent(90)).collect();
        let zero = (self.system.order != Order::ContextSensitive).then_some(0);
        let list = self.dice.shuffled(eager).into_iter().chain(zero).collect();
        self.symbol(arity, list)
    }

    /// A new constant that rewrites to `value`.
    fn producer(&mut self, value: Tree) -> Tree {
        let constant = app(self.regular_symbol(0), []);
        self.system.rules.push((constant.clone(), value));
        constant
    }

    fn constant(&mut self) -> Tree {
        app(self.dice.among(&CONSTANTS), [])
    }

    fn data(&mut self) -> Tree {
        match self.dice.below(10) {
            0..4 => app(EAGER, [self.data()]),
            4 => app(LAZY, [self.data()]),
            _ => self.constant(),
        }
    }

    /// A function whose cases may overlap or leave gaps. It recurses on smaller arguments, or lazily.
    fn define(&mut self) {
        let arity = self.dice.among(&[1, 1, 2]);
        let f = self.regular_symbol(arity);
        for _ in 0..self.dice.among(&[1, 1, 2, 2, 3]) {
            let pattern = |x: u32| match self.dice.below(10) {
                0..4 => self.constant(),
                4..7 => app(EAGER, [Tree::variable(x)]),
                7 => app(EAGER, [self.constant()]),
                _ => Tree::variable(self.dice.among(&[0, x])),
            };
            let lhs = app(f, (0..arity as u32).map(pattern).collect::<Vec<_>>());
            let smaller = app(f, lhs.args.iter().map(|arg| arg.args.first().unwrap_or(arg).clone()));
            let is_lazy = matches!(self.system.order, Order::Local | Order::ContextSensitive);
            let rhs = match (self.dice.below(10), self.dice.pick(&lhs.variables())) {
                (0..4, _) if smaller != lhs => smaller,
                (4..7, Some(&x)) => Tree::variable(x),
                (0..7, _) if is_lazy && self.dice.percent(50) => app(LAZY, [lhs.clone()]),
                _ => self.constant(),
            };
            let rhs = match self.dice.below(4) {
                0 => app(EAGER, [rhs]),
                1 if !self.functions.is_empty() => self.call(|_| rhs.clone()),
                _ => rhs,
            };
            self.system.rules.push((lhs, rhs));
        }
        self.functions.push(f);
    }

    /// Gives the root of a rule an irregular list, under which an argument comes to match too late.
    fn delay(&mut self) -> Option<()> {
        let lhs = self.dice.among(&self.system.rules).0;
        let (Head::Symbol(f), i) = (lhs.head, self.dice.below(lhs.args.len().max(1))) else { return None };
        lhs.args.get(i).filter(|arg| matches!(arg.head, Head::Symbol(_)))?;
        let others = (0..=lhs.args.len()).filter(|&entry| entry != i + 1);
        self.system.operators[f].list = [self.dice.shuffled(others), vec![i + 1]].concat();
        let redex = lhs.substitute(&lhs.variables().into_iter().map(|x| (x, self.data())).collect());
        let producer = self.producer(redex.args[i].clone());
        self.late.push(redex.replace(&[i], &producer));
        Some(())
    }

    /// A term that has both constants as values, by two rules or by the moment at which it is tested.
    fn choose(&mut self) -> Tree {
        let [first, second] = CONSTANTS.map(|f| app(f, []));
        if self.dice.percent(50) {
            let choice = self.producer(first);
            self.system.rules.push((choice.clone(), second));
            return choice;
        }
        let (test, after) = (self.regular_symbol(1), app(self.regular_symbol(0), []));
        let choice = app(test, [self.producer(after.clone())]);
        self.system.rules.extend([(choice.clone(), first), (app(test, [after]), second)]);
        choice
    }

    /// `call` behind a lazy symbol and in a context, with a new rule that brings it out.
    fn hide(&mut self, call: Tree) -> Tree {
        let (open, x) = (self.regular_symbol(1), Tree::variable(0));
        self.system.rules.push((app(open, [app(LAZY, [x.clone()])]), x));
        let inner = if self.dice.percent(70) { app(EAGER, [call]) } else { call };
        app(open, [app(LAZY, [inner])])
    }

    /// `term`, whose root has no rule yet, as that root's rule will see it.
    fn arrive(&mut self, term: &Tree) -> Option<Tree> {
        let arrived =
            Explorer::new(&self.system, true).evaluate(term, self.dice).filter(|it| it.size < 16)?;
        let kept = term.args.iter().position(|arg| Some(arg) == self.choice.as_ref());
        Some(kept.map_or_else(|| arrived.clone(), |i| arrived.replace(&[i], &term.args[i])))
    }

    fn call(&mut self, mut argument: impl FnMut(&mut Self) -> Tree) -> Tree {
        let f = self.dice.among(&self.functions);
        app(f, (0..self.system.operators[f].arity).map(|_| argument(self)))
    }

    fn first_argument(&mut self) -> Tree {
        match self.dice.pick(&self.late).cloned() {
            Some(late) if self.dice.percent(80) => late,
            _ if self.dice.percent(20) => self.call(Self::data),
            _ => self.choice.clone().unwrap_or_else(|| self.data()),
        }
    }

    /// A pattern that matches `tree`, where `cut` holds what the variables so far stand for. Equal
    /// terms mostly become one variable, and the pattern reaches down for them.
    fn generalise(&mut self, tree: &Tree, whole: &Tree, cut: &mut Vec<Tree>) -> Tree {
        let known = cut.iter().position(|other| other.same(tree));
        if let Some(x) = known.filter(|_| self.dice.percent(75)) {
            return Tree::variable(x as u32);
        }
        let copies = |part: &Tree| whole.subterms().iter().filter(|(_, other)| other.same(part)).count();
        let chance = match copies(tree) {
            _ if self.choice.is_some() => 100 * usize::from(self.choice.as_ref() == Some(tree)),
            _ if tree.args.iter().any(|arg| copies(arg) > copies(tree)) => 15,
            1 => 50,
            _ => 85,
        };
        if cut.len() < MAX_VARIABLES && self.dice.percent(chance) {
            cut.push(tree.clone());
            return Tree::variable(cut.len() as u32 - 1);
        }
        Tree::new(tree.head, tree.args.iter().map(|arg| self.generalise(arg, whole, cut)).collect::<Vec<_>>())
    }

    fn variable(&mut self, bindings: &Bindings) -> Tree {
        let variables: Vec<u32> = bindings.keys().copied().collect();
        self.dice.pick(&variables).map_or_else(|| self.constant(), |&x| Tree::variable(x))
    }

    /// An argument for the next symbol of the relay.
    fn argument(&mut self, bindings: &Bindings) -> Tree {
        let variable = self.variable(bindings);
        if self.choice.is_some() && self.dice.percent(80) {
            return variable;
        }
        let copies = if self.late.is_empty() { 5 } else { 30 };
        if self.dice.percent(copies) {
            // A copy that is made anew, so that it is unevaluated whatever the original is.
            let wrapper = self.dice.among(&[LAZY, LAZY, LAZY, EAGER]);
            let copy = app(wrapper, [unevaluated(&variable.substitute(bindings))]);
            return if self.dice.percent(75) { self.producer(copy) } else { copy };
        }
        match self.dice.below(20) {
            0 | 1 => app(EAGER, [variable]),
            2 => app(LAZY, [variable]),
            3..7 => self.call(|builder| builder.variable(bindings)),
            7..10 if self.late.is_empty() => self.call(|builder| builder.argument(bindings)),
            _ => variable,
        }
    }

    /// An argument that makes the relay start again with `value`, to which `first` evaluates.
    fn closing_argument(&mut self, first: &Tree, value: &Tree, bindings: &Bindings) -> Tree {
        let holder =
            |value: &Tree| bindings.iter().find(|(_, it)| *it == value).map(|(&x, _)| Tree::variable(x));
        if self.dice.percent(15) {
            return self.argument(bindings);
        }
        let rebuilt =
            || Some(Tree::new(value.head, value.args.iter().map(holder).collect::<Option<Vec<_>>>()?));
        holder(value).or_else(|| rebuilt().filter(|_| self.late.is_empty())).unwrap_or_else(|| first.clone())
    }

    /// Adds the relay, and gives the term that it starts from.
    fn relay(&mut self) -> Option<Tree> {
        let arity = if self.choice.is_some() { 1 } else { self.dice.among(&[1, 1, 2]) };
        let start =
            app(self.regular_symbol(arity), (0..arity).map(|_| self.first_argument()).collect::<Vec<_>>());
        let (mut term, mut first) = (start.clone(), None);
        // To copy a term, compare the copies and use the result takes three rules.
        let lengths: &[usize] = match (self.late.is_empty(), &self.choice) {
            (false, _) => &[3, 3, 4],
            (_, Some(_)) => &[2, 2, 3],
            _ => &[1, 2, 2, 3, 3, 4],
        };
        for left in (0..self.dice.among(lengths)).rev() {
            term = self.arrive(&term)?;
            let first = first.get_or_insert_with(|| term.clone());
            let (mut cut, mut bindings) = (Vec::new(), Bindings::new());
            let patterns: Vec<Tree> =
                term.args.iter().map(|arg| self.generalise(arg, &term, &mut cut)).collect();
            let lhs = Tree::new(term.head, patterns);
            lhs.bind(&term, &mut bindings, self.dice.percent(50));
            let rhs = if left == 0 {
                let values = start.args.iter().zip(first.args.iter());
                let call = Tree::new(
                    start.head,
                    values.map(|(arg, value)| self.closing_argument(arg, value, &bindings)),
                );
                if self.dice.percent(15) { self.hide(call) } else { call }
            } else {
                let arity = if self.choice.is_some() { 3 } else { self.dice.among(&[1, 2, 2, 3, 3]) };
                app(
                    self.regular_symbol(arity),
                    (0..arity).map(|_| self.argument(&bindings)).collect::<Vec<_>>(),
                )
            };
            term = rhs.substitute(&bindings);
            self.system.rules.push((lhs, rhs));
        }
        Some(start)
    }
}

/// A system, with the ground term that its relay starts from.
pub fn system(dice: &mut Dice) -> Option<(Rewriter, Tree)> {
    use Order::{ContextSensitive, Full, Innermost, Local};
    let order = dice.among(&[Local, Local, Local, Local, Innermost, Innermost, ContextSensitive, Full, Full]);
    let system = Rewriter { operators: Vec::new(), rules: Vec::new(), order };
    let mut builder = Builder { dice, system, functions: Vec::new(), late: Vec::new(), choice: None };
    for (arity, list) in [(0, vec![]), (0, vec![]), (1, vec![1]), (1, vec![])] {
        builder.symbol(arity, list);
    }
    for _ in 0..builder.dice.among(&[1, 1, 2]) {
        builder.define();
    }
    if order == Local && builder.dice.percent(80) {
        (0..4).find_map(|_| builder.delay());
    }
    if order == Full && builder.dice.percent(70) {
        builder.choice = Some(builder.choose());
    }
    let start = builder.relay()?;
    builder.system.rules = builder.dice.shuffled(builder.system.rules);
    Some((builder.system, start))
}
