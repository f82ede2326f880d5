//! From terms to solver queries, and from models back to the kernel's orderings.

use rangifer_encodings as encodings;
use rangifer_encodings::{Constraint, Graph, Model, Node, NodeId, Query, Role, Shape, SymbolSpec, Template};
use rustc_hash::FxHashMap;

use super::guidance::Hints;
use crate::kernel::ordering::{Ordering, matrix, path, polynomial};
use crate::term::{Origin, Signature, Sym, Term, interrupt};

/// Numbers symbols and subterms in order of first occurrence.
pub struct Numbering<'s> {
    signature: &'s Signature,
    /// Whether a call counts as its symbol, as in the paper.
    merge_calls: bool,
    pub graph: Graph,
    /// For each number, the symbol that it was made for.
    pub symbols: Vec<Sym>,
    numbers: FxHashMap<Sym, usize>,
    nodes: FxHashMap<Term, NodeId>,
}

impl<'s> Numbering<'s> {
    pub fn new(signature: &'s Signature, merge_calls: bool) -> Numbering<'s> {
        let (graph, symbols, numbers, nodes) = Default::default();
        Numbering { signature, merge_calls, graph, symbols, numbers, nodes }
    }

    pub fn symbol(&mut self, f: Sym) -> usize {
        if let Some(&known) = self.numbers.get(&f) {
            return known;
        }
        let number = match self.signature[f].origin {
            Origin::Call(plain) if self.merge_calls => self.symbol(plain),
            _ => {
                self.symbols.push(f);
                self.symbols.len() - 1
            }
        };
        self.numbers.insert(f, number);
        number
    }

    pub fn node(&mut self, term: &Term) -> NodeId {
        if let Some(&known) = self.nodes.get(term) {
            return known;
        }
        interrupt::poll();
        let node = match term.root() {
            Some(f) => Node::App(self.symbol(f), term.args().iter().map(|arg| self.node(arg)).collect()),
            None => Node::Var(term.var_bound() - 1),
        };
        let id = self.graph.add(node);
        self.nodes.insert(term.clone(), id);
        id
    }

    pub fn constraint(&mut self, lhs: &Term, rhs: &Term, role: Role) -> Constraint {
        Constraint { lhs: self.node(lhs), rhs: self.node(rhs), role, demand: encodings::Demand::default() }
    }

    /// The user's symbol that guidance about it applies to. None does to the call of a whole layer.
    fn guided(&self, f: Sym) -> Option<Sym> {
        let plain = if let Origin::Call(plain) = self.signature[f].origin { plain } else { f };
        let (symbol, arity) = (&self.signature[plain], self.signature[f].arity);
        (symbol.origin == Origin::Input && symbol.arity == arity).then_some(plain)
    }

    /// The query for `constraints`, with strict monotonicity at the arguments in `monotone`.
    pub fn query(
        &self,
        template: Template,
        constraints: Vec<Constraint>,
        monotone: impl Fn(Sym, usize) -> bool,
        hints: &Hints,
    ) -> Query {
        let polynomial = matches!(template, Template::Polynomial { .. });
        let copying = (template.shape() == Some(Shape::MaxWhereCopied))
            .then(|| self.graph.copying_symbols(self.symbols.len()));
        let spec = |(number, &f): (usize, &Sym)| SymbolSpec {
            monotone: (0..self.signature[f].arity).map(|i| monotone(f, i)).collect(),
            fixed: self.guided(f).filter(|_| polynomial).and_then(|f| hints.interpretation.get(&f).cloned()),
            associative: self.signature[f].axioms.is_associative(),
            commutative: self.signature[f].axioms.is_commutative(),
            copies: copying.as_ref().is_some_and(|copying| copying[number]),
        };
        let numbers = |plain: Sym| {
            (0..self.symbols.len()).filter(move |&n| self.guided(self.symbols[n]) == Some(plain))
        };
        let chains = hints.precedence.iter().filter(|_| matches!(template, Template::Path { .. }));
        let precedence = chains.flat_map(|&(f, g, strict)| {
            numbers(f).flat_map(move |f| numbers(g).map(move |g| (f, g, strict)))
        });
        Query {
            template,
            symbols: self.symbols.iter().enumerate().map(spec).collect(),
            graph: self.graph.clone(),
            constraints,
            precedence: precedence.collect(),
        }
    }

    /// For each symbol met, what `convert` makes of its entry in a model.
    fn each<A, B>(&self, entries: &[A], convert: impl Fn(&A) -> B) -> std::collections::BTreeMap<Sym, B> {
        self.numbers.iter().filter_map(|(&f, &number)| Some((f, convert(entries.get(number)?)))).collect()
    }

    fn polynomials(&self, model: &encodings::Polynomials) -> polynomial::Interpretation {
        let monomial = |(coefficient, arguments): &encodings::Monomial| polynomial::Monomial {
            coefficient: *coefficient,
            arguments: arguments.clone(),
        };
        let symbols = self.each(&model.symbols, |alternatives| {
            alternatives.iter().map(|p| p.iter().map(monomial).collect()).collect()
        });
        polynomial::Interpretation { denominator: model.denominator, symbols }
    }

    pub fn ordering(&self, model: &Model) -> Ordering {
        match model {
            Model::Polynomial(model) => Ordering::Polynomial(self.polynomials(model)),
            Model::Matrix { arctic, dimension, symbols } => Ordering::Matrix(matrix::Interpretation {
                arctic: *arctic,
                dimension: *dimension,
                symbols: self.each(symbols, |linear| matrix::Linear {
                    matrices: linear.matrices.clone(),
                    constant: linear.constant.clone(),
                }),
            }),
            Model::Path { symbols, weights } => {
                let rank = |rank: &encodings::Rank| path::Rank {
                    precedence: rank.precedence,
                    status: match rank.status.clone() {
                        encodings::Status::Collapse(argument) => path::Status::Collapse(argument),
                        encodings::Status::Lexicographic(arguments) => path::Status::Lexicographic(arguments),
                        encodings::Status::Multiset(arguments) => path::Status::Multiset(arguments),
                    },
                };
                let mut symbols = self.each(symbols, rank);
                // A missing associative symbol would be flat, which an order with weights cannot have.
                for (f, symbol) in self.signature.symbols().filter(|_| weights.is_some()) {
                    if symbol.axioms.is_associative() {
                        let status = path::Status::Multiset(Vec::new());
                        symbols.entry(f).or_insert(path::Rank { precedence: 0, status });
                    }
                }
                Ordering::Path(path::PathOrder {
                    symbols,
                    weights: weights.as_ref().map(|model| self.polynomials(model)),
                })
            }
        }
    }
}
