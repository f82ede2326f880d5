//! What rewriting can do to an instance of a term: its stable top part, and its usable rules.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::gate::{self, Feature};
use crate::rewrite::{Rule, System};
use crate::term::{Signature, Sym, Term, Unifier, Var};

/// What is known about the derivations that lead from one obligation to the next. In each case
/// they rewrite at active positions only.
#[derive(Clone, Debug)]
pub enum Chains {
    /// Innermost and local strategies. The eager arguments of every redex and of every left side
    /// of an obligation have been evaluated with these rules, which include the theory's own.
    Evaluated(Arc<System>),
    /// Full and context-sensitive rewriting. The active arguments of every call terminate.
    Minimal,
    /// The outermost strategy. Nothing is known.
    Arbitrary,
}

/// The rules that rewriting an instance of a term may start with, by position.
#[derive(Clone, Debug, Default)]
pub struct Demand {
    /// The term is a variable that may stand for anything, so any rule may be used.
    pub everything: bool,
    /// The rules that may apply at the root.
    pub rules: Vec<usize>,
    /// The demands of arguments, each with the root symbol and the argument's number.
    pub below: Vec<(Sym, usize, Demand)>,
}

impl Demand {
    pub fn is_empty(&self) -> bool {
        !self.everything && self.rules.is_empty() && self.below.is_empty()
    }
}

/// What can become of the instances of a term.
#[derive(Clone, Debug)]
pub struct Estimate {
    /// The term with a fresh variable wherever it may change. Every reduct is an instance of it
    /// that agrees with the original on the old variables.
    pub cap: Term,
    pub demand: Demand,
}

/// What a term's surroundings tell about it.
pub struct Knowledge<'a> {
    /// Terms that are evaluated in every instance of interest.
    pub evaluated: Vec<&'a Term>,
    /// Subterms that need no rule of their own.
    pub settled: FxHashSet<&'a Term>,
    /// No variable from this one on is in use.
    pub next: Var,
}

/// Symbols, each with the number of one of its arguments.
pub type Arguments = BTreeSet<(Sym, usize)>;

/// For one symbol, the right sides that the last root step from it can have, by their root.
/// `None` if one is a variable.
type LastSteps = Option<FxHashMap<Sym, Vec<Term>>>;

/// Rules, with the way in which they are applied. No left side is a variable.
#[derive(Debug)]
pub struct Theory {
    pub signature: Arc<Signature>,
    pub system: Arc<System>,
    pub chains: Chains,
    /// Whether some list holds a 0 but does not end in 0, so that equal terms may differ in what
    /// has been evaluated.
    pub irregular: bool,
    pub features: Vec<Feature>,
    innermost: OnceLock<bool>,
    locally_confluent: OnceLock<bool>,
    demands: Vec<OnceLock<Demand>>,
    last_steps: Vec<OnceLock<LastSteps>>,
}

impl Theory {
    pub fn new(signature: Arc<Signature>, system: Arc<System>, chains: Chains) -> Theory {
        let irregular = signature.has_irregular_list();
        let features = gate::features(&signature, &system);
        let demands = system.rules().iter().map(|_| OnceLock::new()).collect();
        let last_steps = signature.symbols().map(|_| OnceLock::new()).collect();
        let (innermost, locally_confluent) = Default::default();
        Theory {
            signature,
            system,
            chains,
            irregular,
            features,
            innermost,
            locally_confluent,
            demands,
            last_steps,
        }
    }

    /// The rules whose redexes evaluated terms are free of.
    fn blockers(&self) -> &System {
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
        let eager = |(f, symbol): (Sym, &crate::term::Symbol)| (0..symbol.arity).all(|i| self.is_eager(f, i));
        matches!(self.chains, Chains::Evaluated(_))
            && *self.innermost.get_or_init(|| self.signature.symbols().all(eager))
    }

    /// Whether every critical pair is seen to join.
    pub fn is_locally_confluent(&self) -> bool {
        *self.locally_confluent.get_or_init(|| super::transform::overlap::is_locally_confluent(&self.system))
    }

    pub fn eager_args<'t>(&self, term: &'t Term) -> impl Iterator<Item = &'t Term> {
        let eager = move |i: &usize| term.root().is_some_and(|f| self.is_eager(f, *i));
        (0..term.args().len()).filter(eager).map(|i| &term.args()[i])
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
        if term.size() > 64 {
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

    /// The subterms of `lhs` that stand below eager arguments at active positions. With
    /// `exclusively`, only the variables all of whose occurrences do.
    pub fn eager_subterms<'t>(&self, lhs: &'t Term, exclusively: bool) -> FxHashSet<&'t Term> {
        let mut found = self.active_subterms(self.eager_args(lhs));
        if exclusively {
            let lazy_below = |term: &'t Term, root: bool| {
                let passed =
                    move |f, i| if root { self.is_eager(f, i) } else { self.signature[f].is_active(i) };
                let args = term.args().iter().enumerate();
                args.filter(move |(i, _)| term.root().is_some_and(|f| !passed(f, *i))).map(|(_, arg)| arg)
            };
            let lazy = lazy_below(lhs, true).chain(found.iter().flat_map(|term| lazy_below(term, false)));
            let lazy: FxHashSet<&Term> = lazy.flat_map(Term::subterms).collect();
            found.retain(|term| term.is_var() && !lazy.contains(term));
        }
        found
    }

    /// What the left side of a rule or an obligation tells about its right side.
    ///
    /// An evaluated subterm is not rewritten again. In a minimal chain, a variable that is active
    /// wherever it occurs stands for a terminating term, in which the unusable rules are simulated
    /// by projections from a list of its reducts; every ordering here orients such projections.
    pub fn knowledge<'t>(&self, lhs: &'t Term, rhs: &Term) -> Knowledge<'t> {
        let (evaluated, settled) = match self.chains {
            Chains::Evaluated(_) => {
                (self.eager_args(lhs).collect(), self.eager_subterms(lhs, self.irregular))
            }
            Chains::Minimal => (Vec::new(), self.eager_subterms(lhs, true)),
            Chains::Arbitrary => Default::default(),
        };
        Knowledge { evaluated, settled, next: lhs.var_bound().max(rhs.var_bound()) }
    }

    pub fn estimate(&self, term: &Term, known: &mut Knowledge<'_>) -> Estimate {
        let settled = known.settled.contains(term);
        let Some(f) = term.root().filter(|_| !settled) else {
            let stays = settled && !matches!(self.chains, Chains::Minimal);
            let cap = if stays { term.clone() } else { Term::fresh(&mut known.next) };
            return Estimate { cap, demand: Demand { everything: !settled, ..Demand::default() } };
        };
        let mut demand = Demand::default();
        let mut args = term.args().to_vec();
        for (i, arg) in args.iter_mut().enumerate().filter(|(i, _)| self.signature[f].is_active(*i)) {
            let below = self.estimate(arg, known);
            *arg = below.cap;
            if !below.demand.is_empty() {
                demand.below.push((f, i, below.demand));
            }
        }
        let cap = term.with_args(args);
        demand.rules = self.root_rules(&cap, known);
        Estimate { cap: if demand.rules.is_empty() { cap } else { Term::fresh(&mut known.next) }, demand }
    }

    /// The rules that may apply at the root of an instance of `term`.
    fn root_rules<'t>(&'t self, term: &'t Term, known: &Knowledge<'t>) -> Vec<usize> {
        let possible = |rule: &'t Rule, unifier: &mut Unifier<'t>| {
            !matches!(self.chains, Chains::Evaluated(_))
                || self
                    .eager_args(&rule.lhs)
                    .all(|arg| self.may_be_evaluated(&unifier.apply(arg, known.next)))
                    && known.evaluated.iter().all(|term| self.may_be_evaluated(&unifier.apply(term, 0)))
        };
        let unifiers = self.system.unifiers(term, known.next);
        unifiers.filter_map(|(i, rule, mut unifier)| possible(rule, &mut unifier).then_some(i)).collect()
    }

    /// The demand of the right side of a rule.
    pub fn demand(&self, rule: usize) -> &Demand {
        self.demands[rule].get_or_init(|| {
            let Rule { lhs, rhs, .. } = &self.system.rules()[rule];
            self.estimate(rhs, &mut self.knowledge(lhs, rhs)).demand
        })
    }

    /// For each rule, whether `demands` can lead to it through arguments that `regards` accepts.
    pub fn usable_rules<'d>(
        &'d self,
        demands: impl IntoIterator<Item = &'d Demand>,
        regards: impl Fn(Sym, usize) -> bool,
    ) -> Vec<bool> {
        let mut usable = vec![false; self.system.rules().len()];
        let mut pending: Vec<&Demand> = demands.into_iter().collect();
        while let Some(demand) = pending.pop() {
            if demand.everything {
                usable.fill(true);
                break;
            }
            for &rule in &demand.rules {
                if !std::mem::replace(&mut usable[rule], true) {
                    pending.push(self.demand(rule));
                }
            }
            pending.extend(demand.below.iter().filter(|(f, i, _)| regards(*f, *i)).map(|below| &below.2));
        }
        usable
    }

    /// The arguments below which one of the `targets` may be applied, in innermost derivations from
    /// terms with these `demands`. `None` if a variable may stand for anything.
    ///
    /// Call a term hot if some derivation from it applies a target. A step binds variables to normal
    /// forms, so each hot argument that it creates is one of a right side whose usable rules include
    /// a target; and it makes no term above it hot that was not.
    pub fn hot_arguments(&self, demands: &[&Demand], targets: &[bool]) -> Option<Arguments> {
        fn visit(demand: &Demand, leads: &[bool], hot: &mut Arguments) -> Option<bool> {
            let mut is_hot = demand.rules.iter().any(|&rule| leads[rule]);
            for (f, i, below) in &demand.below {
                if visit(below, leads, hot)? {
                    hot.insert((*f, *i));
                    is_hot = true;
                }
            }
            (!demand.everything).then_some(is_hot)
        }
        let usable = self.usable_rules(demands.iter().copied(), |_, _| true);
        let (mut leads, mut hot, mut changed) = (targets.to_vec(), BTreeSet::new(), true);
        while std::mem::take(&mut changed) {
            for rule in (0..usable.len()).filter(|&rule| usable[rule]) {
                changed |=
                    visit(self.demand(rule), &leads, &mut hot)? && !std::mem::replace(&mut leads[rule], true);
            }
        }
        demands.iter().try_for_each(|demand| visit(demand, &leads, &mut hot).map(drop))?;
        self.is_innermost().then_some(hot)
    }

    /// Whether an instance of `from` may rewrite to an instance of `to`, judged by the symbols of
    /// the top `depth` levels: the root stays, or comes from the right side of the last root step.
    pub fn may_reach(&self, from: &Term, to: &Term, depth: usize) -> bool {
        let (Some(f), Some(g), 1..) = (from.root(), to.root(), depth) else { return true };
        let below = |s: &Term| s.args().iter().zip(to.args()).all(|(a, b)| self.may_reach(a, b, depth - 1));
        if f == g && below(from) {
            return true;
        }
        self.system.is_defined(f)
            && self
                .last_steps(f)
                .as_ref()
                .is_none_or(|steps| steps.get(&g).is_some_and(|sides| sides.iter().any(below)))
    }

    fn last_steps(&self, f: Sym) -> &LastSteps {
        self.last_steps[f.index()].get_or_init(|| {
            let mut sides: FxHashMap<Sym, Vec<Term>> = FxHashMap::default();
            let mut pending = vec![f];
            while let Some(g) = pending.pop() {
                for &rule in self.system.rules_of(g) {
                    let rhs = &self.system.rules()[rule].rhs;
                    let root = rhs.root()?;
                    let known = sides.entry(root).or_default();
                    if known.is_empty() && root != f {
                        pending.push(root);
                    }
                    known.push(rhs.clone());
                }
            }
            Some(sides)
        })
    }
}
