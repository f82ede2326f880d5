//! The derivations that lead from one obligation to the next, and the subterms that they leave alone.
//!
//! # Marks
//!
//! Under the innermost and local strategies, each subterm in a chain is marked as evaluated or not.
//! Matching ignores the marks. **A marked subterm is never rewritten, its active arguments are
//! marked, and it is no redex unless its list is irregular.** Nothing more is assumed of it.
//!
//! A rule or an obligation applies only where the eager arguments are marked. On its right side,
//! **each occurrence of a variable has the marks of some occurrence on the left**, and no symbol is
//! known to have one. Instances of a rule or an obligation inherit this, occurrence by occurrence.
//!
//! Without irregular lists, a term that equals a marked one has no active redex. So it is never
//! rewritten either, and the marks can be forgotten. With one they cannot: under `k: 0 1`, the term
//! `k(a)` may evaluate to `k(b)`, which stays although it is a redex, while another `k(b)` is
//! rewritten. A subterm of a right side is then known to be marked only if it is a variable, and
//! *all* its occurrences on the left are marked.
//!
//! # Axioms
//!
//! With axioms, chains rewrite and match modulo them, and a marked subterm is no redex modulo them.
//! The arguments of a left side that starts with a [layer](Signature::top_layer) are its flat arguments.
//! A variable among these may stand for several, which are marked although their layer is not: the rules
//! of the layer's symbol may still rewrite it. Any other left side with eager arguments has them
//! marked as wholes, with all parts of their layers. In particular a binary call symbol over an associative
//! symbol promises that.

use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::demand::{Demand, Estimates};
use crate::kernel::gate::{self, Feature};
use crate::kernel::transform::overlap;
use crate::kernel::{Refusal, require};
use crate::rewrite::System;
use crate::term::{Signature, Sym, Symbol, Term, Unifier, Var};

/// Above this size a term is searched as a graph, since it may be a very large tree.
pub(super) const SMALL: usize = 64;

/// What is known about the derivations of a chain. In each case they rewrite at active positions only.
#[derive(Clone, Debug)]
pub enum Chains {
    /// Innermost and local strategies. The eager arguments of every redex and of every left side
    /// of an obligation have been evaluated with these rules, which include the theory's own.
    /// If some have conditions, the theory has their stages instead, and an evaluated term may match
    /// a first stage.
    Evaluated(Arc<System>),
    /// Full and context-sensitive rewriting. The active arguments of every call terminate.
    Minimal,
    /// The outermost strategy. Nothing is known.
    Arbitrary,
}

/// For one symbol, the right sides that the last root step from it can have, by their root.
/// `None` if one is a variable.
pub(super) type LastSteps = Option<FxHashMap<Sym, Vec<Term>>>;

/// Rules, with the way in which they are applied. No left side is a variable.
#[derive(Debug)]
pub struct Theory {
    pub signature: Arc<Signature>,
    pub system: Arc<System>,
    pub chains: Chains,
    /// Whether some list is irregular, so that equal terms may differ in their marks.
    pub irregular: bool,
    /// Whether some symbol has axioms.
    pub modulo: bool,
    pub features: Vec<Feature>,
    innermost: OnceLock<bool>,
    locally_confluent: OnceLock<bool>,
    pub(super) demands: Vec<OnceLock<Demand>>,
    pub(super) last_steps: Vec<OnceLock<LastSteps>>,
    /// By the left side whose knowledge they rest on.
    pub(super) estimates: Mutex<FxHashMap<Term, Estimates>>,
}

impl Theory {
    pub fn new(signature: Arc<Signature>, system: Arc<System>, chains: Chains) -> Theory {
        let mut features = gate::features(&signature, &system);
        if matches!(&chains, Chains::Evaluated(blockers) if blockers.has_conditions()) {
            features.push(Feature::Conditions);
        }
        Theory {
            irregular: signature.has_irregular_list(),
            modulo: signature.has_axioms(),
            features,
            innermost: OnceLock::new(),
            locally_confluent: OnceLock::new(),
            demands: system.rules().iter().map(|_| OnceLock::new()).collect(),
            last_steps: signature.symbols().map(|_| OnceLock::new()).collect(),
            estimates: Mutex::default(),
            signature,
            system,
            chains,
        }
    }

    /// Refuses a symbol whose axioms could move an evaluated or a frozen argument to a place where it is not.
    pub fn require_even(&self) -> Result<(), Refusal> {
        let is_uneven = self.modulo && self.signature.symbols().any(|(_, symbol)| symbol.is_uneven());
        require(!is_uneven, "a symbol with axioms treats its two arguments differently")
    }

    /// With axioms, refuses the lists whose steps are not just the innermost ones on flat terms.
    pub fn require_flat_order(&self) -> Result<(), Refusal> {
        self.require_even()?;
        let is_eager = |(f, symbol): (Sym, &Symbol)| {
            !symbol.is_irregular() && (0..symbol.arity).all(|i| self.is_eager(f, i) == symbol.is_exposed(i))
        };
        require(
            !self.modulo || self.signature.symbols().all(is_eager),
            "with axioms, each list must try its rules last, and no layer may be lazy",
        )
    }

    /// The rules whose redexes evaluated terms are free of.
    pub fn blockers(&self) -> &System {
        if let Chains::Evaluated(blockers) = &self.chains { blockers } else { &self.system }
    }

    /// Whether the strategy tries rules at this symbol. Some of them may never apply.
    pub fn is_defined(&self, f: Sym) -> bool {
        self.blockers().is_defined(f)
    }

    /// Whether the argument is evaluated before any rule is tried at the root.
    pub fn is_eager(&self, f: Sym, argument: usize) -> bool {
        match self.signature[f].written_list() {
            Some(list) if self.is_defined(f) => {
                list.iter().take_while(|&&entry| entry != 0).any(|&entry| entry == argument + 1)
            }
            _ => self.signature[f].is_active(argument),
        }
    }

    /// Whether this is plain innermost rewriting.
    pub fn is_innermost(&self) -> bool {
        let eager = |(f, symbol): (Sym, &Symbol)| (0..symbol.arity).all(|i| self.is_eager(f, i));
        matches!(self.chains, Chains::Evaluated(_))
            && *self.innermost.get_or_init(|| self.signature.symbols().all(eager))
    }

    /// Whether every critical pair is seen to join.
    pub fn is_locally_confluent(&self) -> bool {
        *self.locally_confluent.get_or_init(|| overlap::is_locally_confluent(&self.system))
    }

    pub fn eager_args<'t>(&self, term: &'t Term) -> impl Iterator<Item = &'t Term> {
        let layer = self.eager_layer(term);
        let eager = move |i: &usize| layer.is_none() && term.root().is_some_and(|f| self.is_eager(f, *i));
        let flat = layer.map(|layer| self.signature.flat_args(layer)).unwrap_or_default();
        (0..term.args().len()).filter(eager).map(|i| &term.args()[i]).chain(flat)
    }

    /// Whether `arg`, an eager argument of `lhs`, may stand for a layer of evaluated terms that is not.
    pub(super) fn is_open_part(&self, lhs: &Term, arg: &Term) -> bool {
        let is_open = self.eager_layer(lhs).is_some() && arg.is_var();
        is_open && matches!(self.chains, Chains::Evaluated(_))
    }

    /// The eager arguments of `lhs` that are evaluated as wholes, or in a minimal chain terminate.
    pub fn evaluated_args<'t>(&self, lhs: &'t Term) -> impl Iterator<Item = &'t Term> {
        self.eager_args(lhs).filter(|arg| !self.is_open_part(lhs, arg))
    }

    /// The layer that `term` starts with, if its flat arguments are eager.
    pub(super) fn eager_layer<'t>(&self, term: &'t Term) -> Option<&'t Term> {
        let layer = self.modulo.then(|| self.signature.top_layer(term))??;
        term.root().is_some_and(|f| self.is_eager(f, 0)).then_some(layer)
    }

    /// A unifier of which every unifier modulo the axioms is an instance.
    pub fn unifier<'t>(&'t self, s: &'t Term, t: &'t Term, offset: Var) -> Option<Unifier<'t>> {
        if self.modulo { Unifier::modulo(&self.signature, s, t, offset) } else { Unifier::of(s, t, offset) }
    }

    /// The subterms at active positions of `terms`, these included.
    pub fn active_subterms<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> FxHashSet<&'t Term> {
        let mut found = FxHashSet::default();
        let mut pending: Vec<&Term> = terms.into_iter().collect();
        while let Some(term) = pending.pop() {
            if found.insert(term) {
                pending.extend(self.signature.active_args(term));
            }
        }
        found
    }

    /// Whether some instance of `term` may be the result of an evaluation. Such a result has no
    /// redex at an active position whose list ends in 0, and may hold anything elsewhere.
    pub fn may_be_evaluated(&self, term: &Term) -> bool {
        let blocked = |t: &Term| {
            t.root().is_some_and(|f| !self.signature[f].is_irregular()) && self.blockers().is_redex(t)
        };
        if term.size() > SMALL {
            return !self.active_subterms([term]).into_iter().any(blocked);
        }
        term.is_var()
            || !blocked(term) && self.signature.active_args(term).all(|arg| self.may_be_evaluated(arg))
    }

    /// Whether `lhs`, an instance of a left side, has an instance at which a step may start.
    pub fn may_start(&self, lhs: &Term) -> bool {
        !matches!(self.chains, Chains::Evaluated(_))
            || self.eager_args(lhs).all(|arg| self.may_be_evaluated(arg))
    }

    /// The subterms of `lhs` that have an *eager occurrence*: one at an active position of an eager
    /// argument.
    pub fn eager_subterms<'t>(&self, lhs: &'t Term) -> FxHashSet<&'t Term> {
        self.active_subterms(self.evaluated_args(lhs))
    }

    /// The variables of `lhs` that have only eager occurrences.
    pub fn eager_variables<'t>(&self, lhs: &'t Term) -> FxHashSet<&'t Term> {
        let mut eager = self.eager_subterms(lhs);
        let mut lazy: Vec<&Term> = Vec::new();
        if let Some(f) = lhs.root() {
            lazy.extend((0..lhs.args().len()).filter(|&i| !self.is_eager(f, i)).map(|i| &lhs.args()[i]));
        }
        lazy.extend(self.eager_args(lhs).filter(|arg| self.is_open_part(lhs, arg)));
        for term in &eager {
            let frozen = (0..term.args().len()).filter(|&i| !self.signature.is_active(term, i));
            lazy.extend(frozen.map(|i| &term.args()[i]));
        }
        let lazy: FxHashSet<&Term> = lazy.into_iter().flat_map(Term::subterms).collect();
        eager.retain(|term| term.is_var() && !lazy.contains(term));
        eager
    }

    /// The subterms of `lhs` of which every copy on a right side is as good as evaluated; in a
    /// minimal chain, of which every copy terminates. The module's comment says why.
    pub fn harmless_subterms<'t>(&self, lhs: &'t Term) -> FxHashSet<&'t Term> {
        if self.irregular { self.eager_variables(lhs) } else { self.eager_subterms(lhs) }
    }
}
