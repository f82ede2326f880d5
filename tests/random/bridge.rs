//! One problem as the product sees it and as the naive rewriter does. Only data crosses over.

use super::naive::{Bindings, Head, Operator, Order, Rewriter, Tree};
use crate::kernel::Termination;
use crate::rewrite::{Problem, Strategy};
use crate::term::{Evaluation, Subst, Sym, Symbol, Term};

pub struct Sample {
    pub problem: Problem,
    pub goal: Termination,
    pub naive: Rewriter,
    /// A ground term whose derivation is worth a look.
    pub start: Option<Tree>,
}

impl Sample {
    pub fn parse(text: &str, ground: bool) -> Sample {
        let problem = Problem::parse(text).unwrap();
        let strategy = problem.strategy_or(None);
        Sample::new(problem, strategy, ground)
    }

    pub fn new(problem: Problem, strategy: Strategy, ground: bool) -> Sample {
        let operator = |(_, symbol): (Sym, &Symbol)| Operator {
            name: symbol.name.clone(),
            arity: symbol.arity,
            list: match &symbol.evaluation {
                Evaluation::Default => (1..=symbol.arity).chain([0]).collect(),
                Evaluation::Map(map) => [&map[..], &[0]].concat(),
                Evaluation::List(list) => list.clone(),
            },
        };
        let naive = Rewriter {
            operators: problem.signature.symbols().map(operator).collect(),
            rules: problem.rules.iter().map(|rule| (tree(&rule.lhs), tree(&rule.rhs))).collect(),
            order: match strategy {
                Strategy::Innermost => Order::Innermost,
                Strategy::Outermost => Order::Outermost,
                Strategy::Local => Order::Local,
                Strategy::ContextSensitive => Order::ContextSensitive,
                Strategy::Full => Order::Full,
            },
        };
        Sample { goal: Termination::of(&problem, strategy, ground), problem, naive, start: None }
    }

    /// Whether the system has all that it takes to compare an evaluated term with an unevaluated copy.
    pub fn mixes_copies(&self) -> bool {
        let operators = &self.naive.operators;
        self.naive.order == Order::Local
            && operators.iter().any(|f| f.list.contains(&0) && f.list.last() != Some(&0))
            && operators.iter().any(|f| (1..=f.arity).any(|entry| !f.list.contains(&entry)))
            && !self.goal.system.is_left_linear()
    }
}

pub fn tree(term: &Term) -> Tree {
    match term.root() {
        Some(f) => Tree::new(Head::Symbol(f.index()), term.args().iter().map(tree)),
        None => Tree::variable(term.var_bound() - 1),
    }
}

pub fn term(tree: &Tree) -> Term {
    match tree.head {
        Head::Symbol(f) => Term::app(Sym(f as u32), tree.args.iter().map(term).collect()),
        Head::Variable(x) => Term::var(x),
    }
}

pub fn bindings(subst: &Subst) -> Bindings {
    subst.bindings().map(|(x, value)| (x, tree(value))).collect()
}

pub fn subst(bindings: &Bindings) -> Subst {
    bindings.iter().map(|(&x, value)| (x, term(value))).collect()
}
