//! From calls to obligations.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Apart, Obligations, Pair, Source};
use crate::kernel::theory::{Chains, Theory};
use crate::rewrite::Rule;
use crate::term::{Evaluation, Origin, Renaming, Signature, Sym, Symbol, Term};

/// Where a divergence may go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Call {
    /// At the root of this term.
    Root(Term),
    /// Somewhere inside an instance of this term, of which little is known.
    Inside(Term),
}

/// Gathers obligations, and the new symbols at their roots.
pub struct Collector<'a> {
    theory: &'a Theory,
    signature: Signature,
    call_symbols: FxHashMap<Sym, Sym>,
    inside: Option<Sym>,
    links: usize,
    /// Whether an associative symbol is called with its whole layer, as `f#(f(..))`.
    layers: bool,
    pairs: Vec<Pair>,
    renaming: Renaming,
}

impl<'a> Collector<'a> {
    pub fn new(theory: &'a Theory) -> Collector<'a> {
        let signature = Signature::clone(&theory.signature);
        Collector {
            theory,
            signature,
            call_symbols: FxHashMap::default(),
            inside: None,
            links: 0,
            layers: false,
            pairs: Vec::new(),
            renaming: Renaming::default(),
        }
    }

    /// A collector that makes a layer call of each associative symbol.
    pub fn flat(theory: &'a Theory) -> Collector<'a> {
        Collector { layers: true, ..Collector::new(theory) }
    }

    /// The term that stands for `call` in an obligation. Its active arguments are those that are
    /// rewritten before the call is an instance of a reference term: the eager ones, and under the
    /// outermost strategy none.
    pub fn term(&mut self, call: &Call) -> Term {
        let (theory, signature) = (self.theory, &mut self.signature);
        let (Call::Root(term) | Call::Inside(term)) = call;
        let (Call::Root(_), Some(f)) = (call, term.root()) else {
            let frozen = || signature.add(Symbol::derived("in#", 1, Evaluation::Map(Vec::new())));
            return Term::app(*self.inside.get_or_insert_with(frozen), vec![term.clone()]);
        };
        let is_layer = self.layers && theory.signature[f].axioms.is_associative();
        let args = if is_layer { vec![term.clone()] } else { term.args().to_vec() };
        let symbol = self.call_symbols.entry(f).or_insert_with(|| {
            let (name, arity) = (&theory.signature[f].name, &args.len());
            let rewritten =
                |i: &usize| !matches!(theory.chains, Chains::Arbitrary) && theory.is_eager(f, i - 1);
            let evaluation = Evaluation::Map((1..=*arity).filter(rewritten).collect());
            let mut symbol = Symbol::derived(format!("{name}#"), *arity, evaluation);
            symbol.origin = Origin::Call(f);
            signature.add(symbol)
        });
        Term::app(*symbol, args)
    }

    /// A new symbol for a point between a reference term and a call.
    pub fn link(&mut self, active: &[bool]) -> Sym {
        self.links += 1;
        let map = (1..=active.len()).filter(|i| active[i - 1]).collect();
        self.signature.add(Symbol::derived(format!("A#{}", self.links), active.len(), Evaluation::Map(map)))
    }

    pub fn push(&mut self, pair: Pair) {
        self.pairs.push(pair);
    }

    /// Pushes what [`Pair::new`] makes.
    pub fn add(&mut self, lhs: &Term, rhs: &Term, apart: &[Apart], source: Option<Source>) {
        self.pairs.push(Pair::renamed(&mut self.renaming, lhs, rhs, apart, source));
    }

    pub(super) fn push_calls(&mut self, from: &Call, to: &Call) {
        let (lhs, rhs) = (self.term(from), self.term(to));
        self.add(&lhs, &rhs, &[], None);
    }

    /// The gathered obligations, with those that lead from [`Call::Inside`] to a root.
    pub fn finish(mut self) -> Obligations {
        if self.inside.is_some() {
            let (hidden, hiding) = match self.theory.chains {
                Chains::Arbitrary => all_subterms(self.theory),
                _ => hidden_terms(self.theory),
            };
            for term in hidden {
                self.push_calls(&Call::Inside(term.clone()), &Call::Root(term));
            }
            for (f, i) in hiding {
                let context = self.signature.generic(f, &mut 0);
                self.push_calls(&Call::Inside(context.clone()), &Call::Inside(context.args()[i].clone()));
            }
        }
        let theory =
            Theory::new(Arc::new(self.signature), self.theory.system.clone(), self.theory.chains.clone());
        Obligations::new(Arc::new(theory), self.pairs.into_iter().map(Arc::new))
    }
}

/// The terms at which a divergence inside a variable can start, and the arguments that lead there.
type Hidden = (Vec<Term>, Vec<(Sym, usize)>);

/// Under the outermost strategy it can start at any defined symbol, below anything.
fn all_subterms(theory: &Theory) -> Hidden {
    let signature = &theory.signature;
    let defined = signature.symbols().filter(|(f, _)| theory.system.is_defined(*f));
    let arguments = signature.symbols().flat_map(|(f, symbol)| (0..symbol.arity).map(move |i| (f, i)));
    (defined.map(|(f, _)| signature.generic(f, &mut 0)).collect(), arguments.collect())
}

/// Hidden terms and hiding arguments (Alarcón and others, "Improving context-sensitive dependency
/// pairs").
///
/// Call a subterm *delayed* if it lies below an argument that is not eager. **Along a chain, each
/// delayed subterm that diverges is a diverging instance of a hidden term, below hiding arguments.**
///
/// A divergence can be taken to start from a term whose proper subterms terminate, whatever their
/// marks, so this holds at first. After a step, a delayed subterm is of one of three kinds.
///
/// - It was delayed before, with the same marks or with marks that make no difference.
/// - It is a copy of a harmless subterm of the left side, or an active part of one, and terminates.
/// - The right side built it. If it diverges in an eager argument, that argument is hiding, and
///   holds a hidden term by induction. Otherwise its root is defined, since all active arguments of
///   other symbols are eager, and so it is a hidden term itself.
///
/// Under a list, an argument after the first 0 counts as delayed although it is active. The tree of
/// its symbol evaluates it through `in#`, and leaves a value in its place, which terminates.
///
/// With axioms a left side can take any part out of a delayed layer, so every layer of its symbol is
/// hidden, and an argument that is hiding makes the other one so.
fn hidden_terms(theory: &Theory) -> Hidden {
    /// Returns whether an instance of `term` may diverge.
    fn visit(
        theory: &Theory,
        safe: &FxHashSet<&Term>,
        term: &Term,
        frozen: bool,
        found: &mut Hidden,
    ) -> bool {
        if safe.contains(term) {
            return false;
        }
        let Some(f) = term.root() else { return true };
        let mut risky = theory.is_defined(f);
        if frozen && risky {
            let is_layer = theory.signature[f].axioms.is_associative();
            found.0.push(if is_layer { theory.signature.generic(f, &mut 0) } else { term.clone() });
        }
        for (i, arg) in term.args().iter().enumerate() {
            let eager = theory.is_eager(f, i);
            if visit(theory, safe, arg, frozen || !eager, found) && eager {
                risky = true;
                if frozen {
                    found.1.push((f, i));
                    found.1.extend(theory.signature[f].axioms.is_associative().then(|| (f, 1 - i)));
                }
            }
        }
        risky
    }
    let mut found = Hidden::default();
    for Rule { lhs, rhs, .. } in theory.system.rules() {
        visit(theory, &theory.harmless_subterms(lhs), rhs, false, &mut found);
    }
    found
}
