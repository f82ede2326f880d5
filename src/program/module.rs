//! A flat module.
//!
//! In its terms an associative symbol has two or more arguments, and nested ones are the brackets
//! that Maude evaluates first. A tower of an `iter` symbol is nested. A ground number is one literal.

use std::sync::Arc;

use super::builtin::Builtin;
use super::hierarchy::{Hierarchy, Sort};
use crate::term::{Signature, Sym, Term};

/// Where something is written. No verdict depends on it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub file: Arc<str>,
    /// From 1.
    pub line: usize,
    /// The module whose text holds it.
    pub module: Arc<str>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    /// `~>` declares on the kinds.
    pub arguments: Vec<Sort>,
    pub result: Sort,
    pub is_ctor: bool,
    /// `None` in Maude's own library.
    pub place: Option<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    pub term: Term,
    /// Whether `f(term, x)` is `x`, and whether `f(x, term)` is.
    pub left: bool,
    pub right: bool,
}

/// All declarations of one name on the same kinds. A polymorph has one operator for each kind.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Operator {
    /// As the user writes it, such as `_+_`. The symbol's name is unique and may say more.
    pub name: String,
    /// Those of `if_then_else_fi` are spelled out for each sort.
    pub declarations: Vec<Declaration>,
    pub identity: Option<Identity>,
    /// Only where Maude obeys it, so not beside `assoc`.
    pub is_idempotent: bool,
    pub is_iterated: bool,
    pub is_memoised: bool,
    /// A parameter or a theory declares it. It is taken to be total and terminating.
    pub is_parameter: bool,
    pub builtin: Option<Builtin>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// Without its sort.
    pub name: String,
    pub sort: Sort,
}

/// A part of a condition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fragment {
    /// `u = v` evaluates both sides. A Boolean `u` is `u = true`.
    Equal(Term, Term),
    /// `pattern := term` evaluates the term.
    Match { pattern: Term, term: Term },
    /// `term : sort` evaluates the term.
    HasSort(Term, Sort),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Conclusion {
    Equation { rhs: Term, is_owise: bool },
    Membership(Sort),
}

/// An executable equation or membership. Each variable is bound before it is used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    /// Variable `i` of its terms is `variables[i]`. They count in order of first occurrence: in the
    /// left side, and then in the patterns of the condition.
    pub variables: Vec<Variable>,
    pub lhs: Term,
    pub condition: Vec<Fragment>,
    pub conclusion: Conclusion,
    /// `None` in Maude's own library.
    pub place: Option<Place>,
}

impl Statement {
    pub fn is_owise(&self) -> bool {
        matches!(self.conclusion, Conclusion::Equation { is_owise: true, .. })
    }

    pub fn rhs(&self) -> Option<&Term> {
        match &self.conclusion {
            Conclusion::Equation { rhs, .. } => Some(rhs),
            Conclusion::Membership(_) => None,
        }
    }

    /// The terms that are evaluated when the statement is tried, in order.
    pub fn evaluated(&self) -> impl Iterator<Item = &Term> {
        let tried = self.condition.iter().flat_map(|fragment| match fragment {
            Fragment::Equal(left, right) => [Some(left), Some(right)],
            Fragment::Match { term, .. } | Fragment::HasSort(term, _) => [Some(term), None],
        });
        tried.flatten().chain(self.rhs())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    pub name: String,
    pub place: Option<Place>,
    pub sorts: Hierarchy,
    /// Each symbol has its axioms, its notation, and the list that Maude really uses, which ends in
    /// 0. The list `1 .. n 0` is [`Evaluation::Default`](crate::term::Evaluation::Default).
    pub signature: Signature,
    /// One for each symbol.
    pub operators: Vec<Operator>,
    pub statements: Vec<Statement>,
    /// Whether every term has a least sort, whichever way the axioms arrange it.
    pub is_preregular: bool,
    /// What the module has that these types cannot say. Unless it is empty, nothing is proved.
    pub unsupported: Vec<String>,
}

impl Program {
    pub fn operator(&self, f: Sym) -> &Operator {
        &self.operators[f.index()]
    }

    pub fn builtin(&self, f: Sym) -> Option<&Builtin> {
        self.operator(f).builtin.as_ref()
    }

    pub fn has_sort_test(&self) -> bool {
        self.symbols().any(|f| matches!(self.builtin(f), Some(Builtin::SortTest { .. })))
    }

    pub fn symbols(&self) -> impl Iterator<Item = Sym> + use<> {
        (0..self.operators.len() as u32).map(Sym)
    }

    /// The kind of the terms with this root.
    pub fn kind(&self, f: Sym) -> Sort {
        self.sorts.kinds[self.operator(f).declarations[0].result]
    }

    /// The equations, with their numbers among the statements.
    pub fn equations(&self) -> impl Iterator<Item = (usize, &Statement)> {
        self.statements.iter().enumerate().filter(|(_, statement)| statement.rhs().is_some())
    }

    /// The operators that the user's files declare or give an equation, in the signature's order.
    pub fn user_operators(&self) -> Vec<Sym> {
        let is_declared = |operator: &Operator| operator.declarations.iter().any(|it| it.place.is_some());
        let mut own: Vec<bool> = self.operators.iter().map(is_declared).collect();
        for (_, equation) in self.equations().filter(|(_, equation)| equation.place.is_some()) {
            equation.lhs.root().into_iter().for_each(|f| own[f.index()] = true);
        }
        self.symbols().filter(|f| own[f.index()]).collect()
    }
}
