//! The steps on whole systems.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Split;
use super::order::Comparisons;
use super::rules::{Written, as_rule};
use super::tiles::Prefixes;
use super::{Next, Steps, bounds, derivation, label, pairs, uncurry, unravel};
use crate::cpf::gap::{Gap, require};
use crate::cpf::model::{PairStep, SystemStep};
use crate::cpf::names::Symbols;
use crate::kernel::obligations::{Obligations, Pair};
use crate::kernel::theory::Theory;
use crate::kernel::{Goal, Replayed, Step, Termination};
use crate::rewrite::{Rule, Strategy};
use crate::term::{Evaluation, Origin, Signature, Sym, Symbol, Term};

/// A system as CeTA holds it, and the steps that led there.
pub struct Trail {
    pub symbols: Symbols,
    pub rules: Written,
    pub proof: Vec<SystemStep>,
}

/// The proof of the system that the next step is about.
pub fn retrace(steps: &mut Steps<'_>, symbols: Symbols, rules: Written) -> Result<Vec<SystemStep>, Gap> {
    let mut trail = Trail { symbols, rules, proof: Vec::new() };
    steps.follow(|steps, node| trail.step(steps, node))?;
    Ok(trail.proof)
}

impl Trail {
    fn step(&mut self, steps: &mut Steps<'_>, node: &Replayed<'_>) -> Result<Next, Gap> {
        let Goal::Termination(goal) = &node.goal else { return Err(Gap::unknown(node.step)) };
        require(
            super::has_termination_proofs(goal.strategy) || *node.step == Step::Relax(Strategy::Full),
            "CeTA proves only full and innermost termination",
        )?;
        require(
            !goal.signature.has_axioms() || matches!(node.step, Step::RemoveRules { .. }),
            "modulo axioms only rule removal is exported",
        )?;
        require(
            !goal.system.has_conditions() || matches!(node.step, Step::Unravel(_)),
            "CeTA's only step for conditions is unravelling",
        )?;
        match (node.step, &node.subgoals[..]) {
            (Step::RemoveRules { ordering, rules }, _) => {
                let rules = self.rules.remove(&goal.system, rules);
                let comparisons =
                    Comparisons { strict: rules.removed.iter().collect(), weak: rules.kept.iter().collect() };
                let order = comparisons.monotone_order(ordering, &goal.signature)?;
                self.proof.push(SystemStep::RemoveRules { order, rules });
            }
            (Step::DependencyPairs | Step::Induction(_), [Goal::Obligations(obligations)]) => {
                self.dependency_pairs(steps, obligations)?;
                return Ok(Next::Nothing);
            }
            (Step::Induction(_), _) => {
                return Err(Gap::deep_trees("CPF has nothing for TERMIN by usable rules"));
            }
            // What is proved with more strict rules, CeTA accepts with fewer.
            (Step::Strengthen(_) | Step::NothingStrict, _) => {}
            (Step::Relax(Strategy::Full), _) if goal.strategy == Strategy::Innermost => {
                uncurry::nothing(self, goal, Vec::new())?;
            }
            (Step::Relax(Strategy::Full), _) => {}
            (Step::Innermost, _) => {
                self.proof.push(SystemStep::Innermost(derivation::joins(&goal.system, &self.rules)?));
            }
            (Step::Uncurry(application), [Goal::Termination(new)]) => {
                uncurry::retrace(self, goal, *application, new)?;
            }
            (Step::Label(labelling), _) => label::retrace(self, goal, labelling)?,
            (Step::WeighTiles { tiling, weights, rules }, _) => {
                let prefixes = Prefixes::new(goal, *tiling, weights, rules)?;
                let rules = self.rules.remove(&goal.system, rules);
                // The labelled rules take long to build, and nothing can go wrong with them.
                if !steps.is_trial && !rules.removed.is_empty() {
                    self.proof.push(prefixes.retrace(&self.symbols, rules));
                }
            }
            (Step::MatchBounds(witness), _) => {
                self.proof.push(bounds::retrace(goal, witness)?);
                return Ok(Next::Nothing);
            }
            (Step::Reverse, [Goal::Termination(new)]) => self.reverse(new)?,
            (Step::Unravel(carry), [Goal::Termination(new)]) => unravel::retrace(self, goal, *carry, new)?,
            (other, _) => return Err(Gap::unknown(other)),
        }
        if node.subgoals.is_empty() {
            require(self.rules.rules().iter().all(|rule| rule.weak), "a rule is both strict and weak")?;
            self.proof.push(SystemStep::Empty);
            return Ok(Next::Nothing);
        }
        Ok(Next::Subgoal)
    }

    fn reverse(&mut self, new: &Termination) -> Result<(), Gap> {
        let mirror = |word: &Term| {
            let letters = std::iter::successors(Some(word), |term| term.args().first());
            let end = Term::var(word.var_bound().saturating_sub(1));
            letters.filter_map(Term::root).fold(end, |below, f| Term::app(f, vec![below]))
        };
        self.rules =
            Written::transformed(self.rules.rules().iter().map(|rule| rule.map(mirror)), &new.system)?;
        self.proof.push(SystemStep::Reverse(self.rules.rules().to_vec()));
        Ok(())
    }

    /// CeTA wants a pair for every defined symbol on a right side, and takes any others beside. Those that
    /// are not among the kernel's obligations must then be seen to lie on no cycle.
    fn dependency_pairs(&mut self, steps: &mut Steps<'_>, goal: &Obligations) -> Result<(), Gap> {
        pairs::require_plain(goal)?;
        let all = with_all_calls(goal);
        let mut proof = Vec::new();
        let live = self.rules.keep(goal.theory.system.rules());
        if !live.removed.is_empty() {
            proof.push(PairStep::UsableRules(live.kept));
        }
        if all.pairs.len() == goal.pairs.len() {
            proof.extend(pairs::retrace(steps, self.rules.clone())?);
        } else {
            let split = Split::new(&all, &[(0..goal.pairs.len()).collect()])
                .map_err(|_| Gap::deep_trees("the trees leave out a dependency pair that lies on a cycle"))?;
            proof.push(split.with(vec![pairs::retrace(steps, self.rules.clone())?]));
        }
        let pairs = all.pairs.iter().map(|pair| as_rule(pair)).collect();
        let symbols = self.symbols.extended(&all.theory.signature);
        self.proof.push(SystemStep::DependencyPairs { symbols, pairs, proof });
        Ok(())
    }
}

/// The obligations, and after them the dependency pairs that they lack.
fn with_all_calls(goal: &Obligations) -> Obligations {
    let Theory { signature: old, system, chains, .. } = &*goal.theory;
    let mut signature = Signature::clone(old);
    let called = |(call, symbol): (Sym, &Symbol)| match symbol.origin {
        Origin::Call(f) => Some((f, call)),
        _ => None,
    };
    let mut calls: FxHashMap<Sym, Sym> = old.symbols().filter_map(called).collect();
    let mut call = |term: &Term| {
        let f = term.root().filter(|&f| system.is_defined(f))?;
        let symbol = calls.entry(f).or_insert_with(|| {
            let symbol = Symbol::derived(format!("{}#", old[f].name), old[f].arity, Evaluation::Default);
            signature.add(Symbol { origin: Origin::Call(f), ..symbol })
        });
        Some(Term::app(*symbol, term.args().to_vec()))
    };
    let mut pairs = goal.pairs.clone();
    let mut seen: FxHashSet<Rule> = pairs.iter().map(|pair| as_rule(pair)).collect();
    for Rule { lhs, rhs, .. } in system.rules() {
        let inside: FxHashSet<&Term> = lhs.subterms().skip(1).collect();
        for term in rhs.subterms().filter(|term| !inside.contains(term)) {
            let Some((to, from)) = call(term).and_then(|to| Some((to, call(lhs)?))) else { continue };
            let pair = Pair::new(&from, &to, &[], None);
            pairs.extend(seen.insert(as_rule(&pair)).then(|| Arc::new(pair)));
        }
    }
    // An obligation keeps what it has worked out about its theory, and the two agree on that.
    Obligations::new(Arc::new(Theory::new(Arc::new(signature), system.clone(), chains.clone())), pairs)
}
