//! Labelling over a finite algebra. With the algebra of redexes it turns outermost rewriting into
//! context-sensitive rewriting (Endrullis and Hendriks); with others it is root labelling and
//! semantic labelling.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::algebra::{Algebra, Tables, tuples};
use crate::kernel::{Refusal, Termination, require};
use crate::rewrite::{Rule, Strategy};
use crate::term::{Evaluation, Signature, Sym, Symbol, Term};

const MAX_RULES: usize = 4_000;
/// Bounds the labelled rules that are built, repetitions included, and the nesting of contexts.
const MAX_WORK: usize = 200_000;
const MAX_CONTEXTS: usize = 64;

/// How the labels above a step follow a change of its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Propagation {
    /// Context extension: the rule is put into all contexts until the values agree.
    Contexts,
    /// Dynamic labelling: a frozen marker climbs up and corrects one label in each step.
    Markers,
    /// For root labelling: a rule whose sides differ in their root is put below each symbol, and there is no
    /// `top`. Some symbol must have an argument. A derivation can then be put into that, and none of its
    /// steps is at the root.
    FlatContexts,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Labelling {
    pub algebra: Algebra,
    /// Whether a symbol carries the values of its arguments, or only whether it blocks.
    pub maximal: bool,
    pub propagation: Propagation,
}

/// Labels each symbol of a term by the values of its arguments, and freezes the arguments of those
/// that are then known to be redexes. The whole term stands below a new symbol `top`.
///
/// A step of the old system is at an active position of the labelled term, since under the
/// outermost strategy no redex is above it. There is a labelled rule for the values of its
/// variables, and the labels above are corrected with it or by finitely many further steps. So an
/// infinite derivation gives an infinite one of the new system. Equal subterms have equal labels,
/// so this holds for rules that are not left-linear too.
///
/// The new signature has only the symbols that the new rules mention, while a labelled term may have
/// others. Such *foreign* symbols cannot make full or context-sensitive rewriting diverge. No rule
/// brings one in or matches one, so the depth to which they nest never grows. Put one variable for
/// every subterm with a foreign root: the steps outside them remain steps, so these are finitely
/// many. From then on an argument of a foreign symbol diverges, in which they nest less deeply.
///
/// A labelled rule is as weak as its original. Under weak rules the steps of markers are weak too, and
/// the new signature has all labelled symbols, since the argument above is about termination only.
pub fn label(goal: &Termination, labelling: &Labelling) -> Result<Termination, Refusal> {
    labelled(goal, labelling).map(|(goal, _)| goal)
}

/// An old symbol with the values of its arguments. `top` and the markers have none.
type Label = Option<(Sym, Vec<usize>)>;

/// [`label`], and what each new symbol stands for.
pub fn labelled(goal: &Termination, labelling: &Labelling) -> Result<(Termination, Vec<Label>), Refusal> {
    let is_flat = labelling.propagation == Propagation::FlatContexts;
    let has_context = goal.signature.symbols().any(|(_, symbol)| symbol.arity > 0);
    require(
        !is_flat || labelling.algebra == Algebra::Roots && goal.strategy == Strategy::Full && has_context,
        "flat contexts need root labelling, full rewriting and a symbol with arguments",
    )?;
    let allowed = matches!(goal.strategy, Strategy::Outermost | Strategy::Full | Strategy::ContextSensitive);
    require(
        allowed && goal.system.is_standard(),
        "labelling does not apply to this strategy or these rules",
    )?;
    let tables = Tables::new(&labelling.algebra, goal)?;
    let mut labeller = Labeller {
        old: &goal.signature,
        tables: &tables,
        labelling,
        signature: Signature::default(),
        symbols: FxHashMap::default(),
        rules: Vec::new(),
        seen: FxHashSet::default(),
        changes: Vec::new(),
        work: 0,
        weak: false,
    };
    for rule in goal.system.rules() {
        labeller.weak = rule.weak;
        for assignment in tuples(tables.size, rule.var_bound() as usize)? {
            let (lhs, rhs) = (labeller.term(&rule.lhs, &assignment), labeller.term(&rule.rhs, &assignment));
            match is_flat && rule.lhs.root() != rule.rhs.root() {
                true => labeller.extend(&lhs, &rhs, 1)?,
                false => labeller.step(&lhs, &rhs, 0)?,
            }
        }
    }
    labeller.weak = goal.system.has_weak_rules();
    labeller.marker_rules()?;
    if labeller.weak {
        labeller.all_symbols()?;
    }
    let Labeller { signature, rules, symbols, .. } = labeller;
    let mut labels = vec![None; signature.len()];
    for (key, f) in symbols {
        if let Key::Labelled { symbol, values, .. } = key {
            labels[f.index()] = Some((symbol, values));
        }
    }
    let strategy = if signature.is_unrestricted() { Strategy::Full } else { Strategy::ContextSensitive };
    Ok((Termination::new(&signature, Arc::new(rules.into_iter().collect()), strategy), labels))
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Labelled {
        symbol: Sym,
        values: Vec<usize>,
        blocks: bool,
    },
    Top,
    /// Stands above a subterm whose value has changed from the first to the second.
    Marker(usize, usize),
}

/// A labelled term with its value.
type Valued = (Term, usize);

struct Labeller<'a> {
    old: &'a Signature,
    tables: &'a Tables,
    labelling: &'a Labelling,
    signature: Signature,
    symbols: FxHashMap<Key, Sym>,
    rules: Vec<Rule>,
    seen: FxHashSet<Rule>,
    /// The markers in order of first use.
    changes: Vec<(usize, usize)>,
    work: usize,
    /// Whether the rules that are being built are weak.
    weak: bool,
}

impl Labeller<'_> {
    fn app(&mut self, key: Key, args: Vec<Term>) -> Term {
        if let Some(&known) = self.symbols.get(&key) {
            return Term::app(known, args);
        }
        let frozen = Evaluation::Map(Vec::new());
        let symbol = self.signature.add(match &key {
            Key::Labelled { symbol, values, blocks } => {
                let old = &self.old[*symbol];
                let label: String = values.iter().map(|value| format!(".{value}")).collect();
                let name = format!("{}{label}{}", old.name, if *blocks && old.arity > 0 { "*" } else { "" });
                Symbol::derived(name, old.arity, if *blocks { frozen } else { old.evaluation.clone() })
            }
            Key::Top => Symbol::derived("top#", 1, Evaluation::Default),
            Key::Marker(from, to) => {
                self.changes.push((*from, *to));
                Symbol::derived(format!("relabel.{from}.{to}"), 1, frozen)
            }
        });
        self.symbols.insert(key, symbol);
        Term::app(symbol, args)
    }

    fn labelled(&mut self, symbol: Sym, args: Vec<Valued>) -> Valued {
        let (args, values): (Vec<Term>, Vec<usize>) = args.into_iter().unzip();
        let entry = self.tables.apply(symbol, &values);
        let values = if self.labelling.maximal { values } else { Vec::new() };
        (self.app(Key::Labelled { symbol, values, blocks: entry.blocks }, args), entry.value)
    }

    fn term(&mut self, term: &Term, assignment: &[usize]) -> Valued {
        match term.root() {
            Some(f) => {
                let args = term.args().iter().map(|arg| self.term(arg, assignment)).collect();
                self.labelled(f, args)
            }
            None => (term.clone(), assignment[term.var_bound() as usize - 1]),
        }
    }

    fn rule(&mut self, lhs: &Term, rhs: &Term) -> Result<(), Refusal> {
        let rule = Rule { weak: self.weak, ..Rule::new(lhs, rhs) };
        if self.seen.insert(rule.clone()) {
            self.rules.push(rule);
        }
        self.work += 1;
        if self.rules.len() > MAX_RULES || self.work > MAX_WORK {
            Err(Refusal::TooLarge("the labelled system"))
        } else {
            Ok(())
        }
    }

    /// Adds the rules that take `lhs` to `rhs` and keep the labels above them right.
    fn step(&mut self, lhs: &Valued, rhs: &Valued, contexts: usize) -> Result<(), Refusal> {
        if lhs.1 == rhs.1 {
            return self.rule(&lhs.0, &rhs.0);
        }
        match self.labelling.propagation {
            Propagation::Markers => {
                let marked = self.app(Key::Marker(lhs.1, rhs.1), vec![rhs.0.clone()]);
                self.rule(&lhs.0, &marked)
            }
            Propagation::Contexts if contexts == MAX_CONTEXTS => {
                Err(Refusal::TooLarge("the context extension"))
            }
            Propagation::Contexts | Propagation::FlatContexts => self.extend(lhs, rhs, contexts + 1),
        }
    }

    /// Adds the step from `lhs` to `rhs` below `top` and below each symbol that lets it happen.
    fn extend(&mut self, lhs: &Valued, rhs: &Valued, contexts: usize) -> Result<(), Refusal> {
        if self.labelling.propagation != Propagation::FlatContexts {
            let [top_lhs, top_rhs] = [lhs, rhs].map(|side| self.app(Key::Top, vec![side.0.clone()]));
            self.rule(&top_lhs, &top_rhs)?;
        }
        for (f, symbol) in self.old.symbols() {
            for i in (0..symbol.arity).filter(|&i| symbol.is_active(i)) {
                for siblings in tuples(self.tables.size, symbol.arity - 1)? {
                    let mut next = lhs.0.var_bound();
                    let siblings: Vec<Valued> =
                        siblings.into_iter().map(|value| (Term::fresh(&mut next), value)).collect();
                    let around =
                        |side: &Valued| [&siblings[..i], std::slice::from_ref(side), &siblings[i..]].concat();
                    let values: Vec<usize> = around(lhs).iter().map(|arg| arg.1).collect();
                    if !self.tables.apply(f, &values).blocks {
                        let (outer_lhs, outer_rhs) =
                            (self.labelled(f, around(lhs)), self.labelled(f, around(rhs)));
                        self.step(&outer_lhs, &outer_rhs, contexts)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn all_symbols(&mut self) -> Result<(), Refusal> {
        self.app(Key::Top, vec![Term::var(0)]);
        for (f, symbol) in self.old.symbols() {
            for values in tuples(self.tables.size, symbol.arity)? {
                self.labelled(f, values.into_iter().map(|value| (Term::var(0), value)).collect());
            }
        }
        Ok(())
    }

    /// Adds the rules by which each marker climbs, which may bring further markers.
    fn marker_rules(&mut self) -> Result<(), Refusal> {
        let mut done = 0;
        while let Some(&(from, to)) = self.changes.get(done) {
            let marked = self.app(Key::Marker(from, to), vec![Term::var(0)]);
            self.extend(&(marked, from), &(Term::var(0), to), 0)?;
            done += 1;
        }
        Ok(())
    }
}
