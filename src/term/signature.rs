//! Function symbols, with what the strategies say about their arguments.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Notation, Sym, Term, Var};

/// Which arguments of a symbol are rewritten. Positions count from 1, as users write them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Evaluation {
    /// All arguments; as a list, `1 .. n 0`.
    #[default]
    Default,
    /// A replacement map, in increasing order; as a list, these positions and then 0.
    Map(Vec<usize>),
    /// A local strategy, where 0 is the root; as a map, its other entries.
    List(Vec<usize>),
}

/// The equations of a binary symbol, modulo which terms are rewritten.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Axioms {
    #[default]
    None,
    A,
    C,
    #[serde(rename = "AC")]
    Ac,
}

impl Axioms {
    pub fn is_none(&self) -> bool {
        *self == Axioms::None
    }

    pub fn is_associative(self) -> bool {
        matches!(self, Axioms::A | Axioms::Ac)
    }

    pub fn is_commutative(self) -> bool {
        matches!(self, Axioms::C | Axioms::Ac)
    }
}

/// Where a symbol comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Origin {
    /// The user's problem.
    #[default]
    Input,
    /// The root of a call of this symbol in an obligation.
    Call(Sym),
    /// A proof step.
    Derived,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Symbol {
    pub name: String,
    pub arity: usize,
    pub evaluation: Evaluation,
    #[serde(default, skip_serializing_if = "Axioms::is_none")]
    pub axioms: Axioms,
    #[serde(skip)]
    pub origin: Origin,
    /// The syntax that a Maude program gives the symbol.
    #[serde(skip)]
    pub notation: Option<Arc<Notation>>,
}

impl Symbol {
    pub fn new(name: impl Into<String>, arity: usize) -> Symbol {
        Symbol {
            name: name.into(),
            arity,
            evaluation: Evaluation::Default,
            axioms: Axioms::None,
            origin: Origin::Input,
            notation: None,
        }
    }

    /// A symbol that a proof step adds. Its name is for display only.
    pub fn derived(name: impl Into<String>, arity: usize, evaluation: Evaluation) -> Symbol {
        Symbol { evaluation, origin: Origin::Derived, ..Symbol::new(name, arity) }
    }

    /// Whether the argument, counted from 0, may be rewritten.
    pub fn is_active(&self, argument: usize) -> bool {
        match &self.evaluation {
            Evaluation::Default => true,
            Evaluation::Map(entries) | Evaluation::List(entries) => entries.contains(&(argument + 1)),
        }
    }

    /// The symbol's local strategy.
    pub fn list(&self) -> Vec<usize> {
        match &self.evaluation {
            Evaluation::Default => (1..=self.arity).chain([0]).collect(),
            Evaluation::Map(entries) => entries.iter().copied().chain([0]).collect(),
            Evaluation::List(entries) => entries.clone(),
        }
    }

    /// The list, if it is not derived from a map or the default.
    pub fn written_list(&self) -> Option<&[usize]> {
        if let Evaluation::List(list) = &self.evaluation { Some(list) } else { None }
    }

    /// Whether the list holds a 0 but does not end in 0. Only then can a second evaluation
    /// change an evaluated term.
    pub fn is_irregular(&self) -> bool {
        matches!(&self.evaluation, Evaluation::List(list) if list.contains(&0) && list.last() != Some(&0))
    }

    /// Whether the symbol has axioms, which move its arguments, and yet treats the two differently.
    pub fn is_uneven(&self) -> bool {
        let uneven = |entries: &[usize]| entries.contains(&1) != entries.contains(&2);
        !self.axioms.is_none() && self.list().split(|&entry| entry == 0).any(uneven)
    }

    /// Whether a step can happen inside the argument. A rule also applies to a part of a layer whose
    /// flat arguments are frozen, and the axioms can move a frozen argument to an active place.
    pub fn is_exposed(&self, argument: usize) -> bool {
        self.is_active(argument) || self.axioms.is_associative() || self.is_uneven()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signature(Vec<Symbol>);

impl Signature {
    pub fn add(&mut self, symbol: Symbol) -> Sym {
        self.0.push(symbol);
        Sym(self.0.len() as u32 - 1)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn symbols(&self) -> impl Iterator<Item = (Sym, &Symbol)> {
        (0..).map(Sym).zip(&self.0)
    }

    /// The first symbol of this name, by a linear search.
    pub fn find(&self, name: &str) -> Option<Sym> {
        self.symbols().find(|(_, symbol)| symbol.name == name).map(|(f, _)| f)
    }

    /// `f` over new variables, counted from `next`.
    pub fn generic(&self, f: Sym, next: &mut Var) -> Term {
        Term::app(f, (0..self[f].arity).map(|_| Term::fresh(next)).collect())
    }

    /// Whether the `argument` of `term`, counted from 0, may be rewritten.
    pub fn is_active(&self, term: &Term, argument: usize) -> bool {
        term.root().is_some_and(|f| self[f].is_active(argument))
    }

    pub fn active_args<'t>(&self, term: &'t Term) -> impl Iterator<Item = &'t Term> {
        term.args().iter().enumerate().filter(move |(i, _)| self.is_active(term, *i)).map(|(_, arg)| arg)
    }

    /// Whether every argument of every symbol may be rewritten.
    pub fn is_unrestricted(&self) -> bool {
        self.0.iter().all(|symbol| (0..symbol.arity).all(|i| symbol.is_active(i)))
    }

    /// The same symbols without their maps and lists.
    pub fn unrestricted(&self) -> Signature {
        let plain = |symbol: &Symbol| Symbol { evaluation: Evaluation::Default, ..symbol.clone() };
        Signature(self.0.iter().map(plain).collect())
    }

    /// The same symbols with a map of their [exposed](Symbol::is_exposed) arguments, where they have axioms.
    pub fn widened(&self) -> Signature {
        let wide = |symbol: &Symbol| match symbol.axioms.is_none() || !symbol.is_exposed(0) {
            true => symbol.clone(),
            false => Symbol { evaluation: Evaluation::Default, ..symbol.clone() },
        };
        Signature(self.0.iter().map(wide).collect())
    }

    pub fn has_axioms(&self) -> bool {
        self.0.iter().any(|symbol| !symbol.axioms.is_none())
    }

    pub fn has_irregular_list(&self) -> bool {
        self.0.iter().any(Symbol::is_irregular)
    }

    pub fn has_constant(&self) -> bool {
        self.0.iter().any(|symbol| symbol.arity == 0)
    }

    /// Whether `term` uses only these symbols, each with its arity.
    pub fn admits(&self, term: &Term) -> bool {
        let arity = |f: Sym| self.0.get(f.index()).map(|symbol| symbol.arity);
        term.subterms().all(|t| t.root().is_none_or(|f| arity(f) == Some(t.args().len())))
    }
}

impl std::ops::Index<Sym> for Signature {
    type Output = Symbol;

    fn index(&self, f: Sym) -> &Symbol {
        &self.0[f.index()]
    }
}

impl std::ops::IndexMut<Sym> for Signature {
    fn index_mut(&mut self, f: Sym) -> &mut Symbol {
        &mut self.0[f.index()]
    }
}
