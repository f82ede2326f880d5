//! A problem and its proof as CeTA sees them, whatever the version of the format.
//!
//! A proof is a list of steps, each about what the one before leaves. The last leaves nothing. Terms are
//! over the [`Symbols`] that the input or the latest step with such a field gives.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::names::{Symbols, Variables};
use crate::kernel::language::Language;
use crate::kernel::matchbounds::{Automaton as HeightAutomaton, Enrichment};
use crate::kernel::ordering::matrix::Linear;
use crate::kernel::ordering::path::Rank;
use crate::kernel::ordering::polynomial::Monomial;
use crate::rewrite::{Rule, Strategy};
use crate::term::{Position, Signature, Subst, Sym, Term, Var};

pub struct Document {
    pub input: Input,
    pub variables: Variables,
    pub proof: Proof,
}

pub struct Input {
    /// With the replacement map and the axioms.
    pub signature: Signature,
    pub rules: Vec<Rule>,
    pub strategy: Strategy,
}

pub enum Proof {
    Terminates(Vec<SystemStep>),
    /// With `joins`, the witness is one of full rewriting, and the input is innermost.
    Diverges {
        witness: Witness,
        joins: Option<Vec<Join>>,
    },
}

pub enum Witness {
    Loop(Loop),
    NonLoop(Box<NonLoop>),
    Automaton(Automaton),
}

/// Version 2 lists what a step keeps, and version 3 what it removes.
#[derive(Default)]
pub struct Removal {
    pub removed: Vec<Rule>,
    pub kept: Vec<Rule>,
}

pub enum SystemStep {
    Empty,
    RemoveRules {
        order: Order,
        rules: Removal,
    },
    DependencyPairs {
        symbols: Symbols,
        pairs: Vec<Rule>,
        proof: Vec<PairStep>,
    },
    Innermost(Vec<Join>),
    Uncurry(Uncurrying),
    /// Each context is a term and the number of the argument that is its hole.
    FlatContexts {
        contexts: Vec<(Term, usize)>,
        rules: Vec<Rule>,
    },
    /// For each old symbol, its values on all tuples over `0..size` in lexicographic order.
    Label {
        size: usize,
        operations: Vec<(Sym, Vec<usize>)>,
        symbols: Symbols,
        rules: Vec<Rule>,
    },
    Reverse(Vec<Rule>),
    /// Match-bounds on all terms, which the state 0 accepts.
    Bounds {
        enrichment: Enrichment,
        automaton: HeightAutomaton,
    },
    /// These rules become the strict ones. They include all that were.
    Strengthen(Vec<Rule>),
    /// Removes rules, with a proof in which they are the strict ones and all others are weak.
    Split {
        rules: Vec<Rule>,
        proof: Vec<SystemStep>,
    },
    /// Each rule with its stages.
    Unravel {
        symbols: Symbols,
        entries: Vec<(Rule, Vec<Rule>)>,
    },
}

pub struct Uncurrying {
    pub symbols: Symbols,
    pub application: Sym,
    /// A symbol, and those that stand for it applied to one, two and more arguments.
    pub families: Vec<Vec<Sym>>,
    pub uncurrying: Vec<Rule>,
    /// The rules applied to further arguments, not yet uncurried.
    pub saturated: Vec<Rule>,
    pub rules: Vec<Rule>,
}

pub enum PairStep {
    Empty,
    /// Callers first.
    Components(Vec<Component>),
    Reduce {
        order: Order,
        pairs: Removal,
        usable: Vec<Rule>,
    },
    ReduceMonotone {
        order: Order,
        pairs: Removal,
        rules: Removal,
        usable: Vec<Rule>,
    },
    /// Monotone only where the removed rules can apply.
    ReduceInnermost {
        order: Order,
        pairs: Vec<Rule>,
        rules: Vec<Rule>,
    },
    UsableRules(Vec<Rule>),
    Subterm {
        projection: Vec<(Sym, usize)>,
        pairs: Removal,
    },
    SizeChange(Vec<(Rule, Vec<Descent>)>),
    Innermost(Vec<Join>),
    Instantiate {
        pair: Rule,
        instances: Vec<Rule>,
    },
    InstantiateForward {
        pair: Rule,
        instances: Vec<Rule>,
        usable: Option<Vec<Rule>>,
    },
    Narrow {
        pair: Rule,
        position: Position,
        narrowings: Vec<Rule>,
    },
    Rewrite {
        pair: Rule,
        step: Reduction,
        result: Rule,
        usable: Vec<Rule>,
    },
}

/// From an argument of a pair's left side to one of its right side, and whether it is strict.
pub type Descent = (usize, usize, bool);

pub struct Component {
    pub pairs: Vec<Rule>,
    /// `None` for a pair that is on no cycle.
    pub proof: Option<Vec<PairStep>>,
}

/// A reduction pair, with an entry for every symbol that it is asked about.
pub enum Order {
    Polynomial {
        denominator: u32,
        symbols: Vec<(Sym, Vec<Monomial>)>,
    },
    /// Maxima of linear polynomials over the naturals.
    Maximum(Vec<(Sym, Vec<Vec<Monomial>>)>),
    Matrix {
        arctic: bool,
        dimension: usize,
        symbols: Vec<(Sym, Linear)>,
    },
    Path {
        symbols: Vec<(Sym, Rank)>,
        weights: Option<Box<Order>>,
    },
}

/// One rewrite step.
pub struct Reduction {
    pub position: Position,
    pub rule: Rule,
    pub result: Term,
}

pub struct Derivation {
    pub start: Term,
    pub steps: Vec<Reduction>,
}

impl Derivation {
    pub fn end(&self) -> &Term {
        self.steps.last().map_or(&self.start, |step| &step.result)
    }
}

/// The two sides of a critical pair, rewritten to one term. The right one comes from the step at the root.
pub struct Join {
    pub left: Derivation,
    pub right: Derivation,
}

pub struct Loop {
    pub derivation: Derivation,
    pub hole: Position,
    pub subst: Subst,
}

/// A substitution, without the variables that it leaves alone.
pub type Bindings = BTreeMap<Var, Term>;

/// The base under `n` times the pumping substitution, and then the closing one.
#[derive(Clone, PartialEq)]
pub struct PatternTerm {
    pub base: Term,
    pub pumping: Bindings,
    pub closing: Bindings,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Left,
    Right,
}

#[derive(Clone)]
pub struct PatternRule {
    pub sides: [PatternTerm; 2],
    /// How it follows from its premises.
    pub proof: Rc<(Inference, Vec<PatternRule>)>,
    /// About the number of symbols that it takes to write out, with its proof.
    pub size: usize,
}

/// What an inference needs beyond its premises and its conclusion.
pub enum Inference {
    Original(Rule),
    Pumping(Bindings, Bindings),
    PumpingContext(Bindings, Position, Var),
    Irrelevant(Side),
    /// With the part of the closing substitution that moves into the base.
    Simplification(Side, Bindings),
    Narrowing(Position),
    InstantiateBase(Bindings),
    InstantiatePumping(Bindings),
    InstantiateClosing(Bindings),
    /// Of the base on the right, or of the term that closes a variable there.
    Rewriting(Derivation, Option<Var>),
}

/// A rule from `s σ^n μ` to a term with `s σ^offset (σ^times pumping)^n μ closing` at `position`.
pub struct NonLoop {
    pub rule: PatternRule,
    pub pumping: Bindings,
    pub closing: Bindings,
    pub times: usize,
    pub offset: usize,
    pub position: Position,
}

/// A language that is closed under the rules that are kept, and holds no normal form of them.
pub struct Automaton {
    pub rules: Removal,
    pub language: Language,
    /// A name that no symbol has, which stands for the variables.
    pub constant: String,
}
