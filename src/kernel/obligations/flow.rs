//! Flow analysis: a tree grammar for the terms of a chain, which can show that it becomes innermost.
//!
//! Each subterm of a right side gets a set of terms, and so does each variable of a rule. Where a left
//! side may match, the parts flow into its variables, and its right side flows into the set of the redex
//! (Jones and Andersen). **At the fixed point each set is closed under rewriting.** A step at the root of a
//! member is a match of its production, and one below stays within the set of an argument.
//!
//! The first round starts from any call. Each further round starts from the calls of the one before, and
//! each obligation in it has sets of its own. So round `k` describes every link of a chain from the `k`-th on.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Obligations;
use crate::kernel::{Refusal, Termination, require};
use crate::rewrite::{Rule, Strategy, System};
use crate::term::interrupt::poll;
use crate::term::{Sym, Term};

const MAX_ROUNDS: usize = 16;
const MAX_SETS: usize = 20_000;
const MAX_WORK: usize = 200_000_000;

/// The set of all terms.
const ALL: usize = 0;

/// A symbol over the sets of its arguments.
type Call = (Sym, Vec<usize>);

/// Each set has one production, whose number is the set's, unless it is a variable's or [`ALL`].
struct Set {
    production: Option<Call>,
    /// The sets that it includes, itself too.
    parts: FixedBitSet,
    supersets: Vec<usize>,
}

/// What one rule or obligation has met.
#[derive(Clone, Default)]
struct Instance<'t> {
    /// The sets of its variables, and of the subterms of its right side.
    sets: FxHashMap<&'t Term, usize>,
    /// For each part of its left side, the productions that have flowed into it in this pass.
    seen: FxHashMap<&'t Term, FixedBitSet>,
}

#[derive(Default)]
struct Grammar {
    sets: Vec<Set>,
    by_root: FxHashMap<Sym, FixedBitSet>,
    inclusions: FxHashSet<(usize, usize)>,
    /// The productions that a rule may match, and those that may stand for an argument of a left side.
    redexes: FxHashSet<usize>,
    arguments: FxHashSet<usize>,
    work: usize,
}

impl Grammar {
    fn spend(&mut self, work: usize) -> Result<(), Refusal> {
        poll();
        self.work += work;
        let is_small = self.work <= MAX_WORK && self.sets.len() <= MAX_SETS;
        if is_small { Ok(()) } else { Err(Refusal::TooLarge("the flow analysis")) }
    }

    fn add(&mut self, production: Option<Call>) -> usize {
        let (set, mut parts) = (self.sets.len(), FixedBitSet::new());
        parts.grow_and_insert(set);
        production.iter().for_each(|(f, _)| self.by_root.entry(*f).or_default().grow_and_insert(set));
        self.sets.push(Set { production, parts, supersets: Vec::new() });
        set
    }

    fn set_of<'t>(&mut self, term: &'t Term, instance: &mut Instance<'t>) -> Result<usize, Refusal> {
        if let Some(&known) = instance.sets.get(term) {
            return Ok(known);
        }
        let args = term.args().iter().map(|arg| self.set_of(arg, instance)).collect::<Result<_, _>>()?;
        let set = self.add(term.root().map(|f| (f, args)));
        instance.sets.insert(term, set);
        self.spend(1).map(|()| set)
    }

    fn include(&mut self, part: usize, whole: usize) -> Result<(), Refusal> {
        if !self.inclusions.insert((part, whole)) {
            return Ok(());
        }
        self.sets[part].supersets.push(whole);
        let (new, mut pending) = (self.sets[part].parts.clone(), vec![whole]);
        while let Some(set) = pending.pop() {
            self.spend(1 + new.len() / 256)?;
            if !new.is_subset(&self.sets[set].parts) {
                self.sets[set].parts.union_with(&new);
                pending.extend(&self.sets[set].supersets);
            }
        }
        Ok(())
    }

    fn args(&self, production: usize) -> Vec<usize> {
        self.sets[production].production.iter().flat_map(|(_, args)| args).copied().collect()
    }

    /// The productions of `set` that have the root of `pattern`. `None` if the pattern matches them all, or
    /// the set holds all terms.
    fn candidates(&mut self, pattern: &Term, set: usize) -> Result<Option<FixedBitSet>, Refusal> {
        self.spend(if pattern.is_var() { 1 } else { 1 + self.sets.len() / 256 })?;
        let parts = &self.sets[set].parts;
        let root = pattern.root().filter(|_| !parts.contains(ALL));
        Ok(root.map(|f| self.by_root.get(&f).map(|it| it & parts).unwrap_or_default()))
    }

    /// Whether the arguments of `pattern` may match members of `args`. A repeated variable counts as two.
    fn may_match(&mut self, pattern: &Term, args: &[usize]) -> Result<bool, Refusal> {
        'arguments: for (pattern, &set) in pattern.args().iter().zip(args) {
            let Some(candidates) = self.candidates(pattern, set)? else { continue };
            for production in candidates.ones() {
                if self.may_match(pattern, &self.args(production))? {
                    continue 'arguments;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    /// Lets the parts of `args` flow into the variables of `pattern`.
    fn bind<'t>(
        &mut self,
        pattern: &'t Term,
        args: &[usize],
        instance: &mut Instance<'t>,
    ) -> Result<(), Refusal> {
        for (pattern, &set) in pattern.args().iter().zip(args) {
            let Some(mut candidates) = self.candidates(pattern, set)? else {
                self.arguments.insert(set);
                match pattern.is_var() {
                    true => {
                        self.set_of(pattern, instance).and_then(|variable| self.include(set, variable))?
                    }
                    false => self.bind(pattern, &vec![ALL; pattern.args().len()], instance)?,
                }
                continue;
            };
            let seen = instance.seen.entry(pattern).or_default();
            candidates.difference_with(seen);
            seen.union_with(&candidates);
            for production in candidates.ones() {
                let args = self.args(production);
                if self.may_match(pattern, &args)? {
                    self.arguments.insert(production);
                    self.bind(pattern, &args, instance)?;
                }
            }
        }
        Ok(())
    }

    /// The set of the right side, if the left side may match a call on `args`.
    fn apply<'t>(
        &mut self,
        rule: &'t Rule,
        args: &[usize],
        instance: &mut Instance<'t>,
    ) -> Result<Option<usize>, Refusal> {
        if !self.may_match(&rule.lhs, args)? {
            return Ok(None);
        }
        self.bind(&rule.lhs, args, instance)?;
        self.set_of(&rule.rhs, instance).map(Some)
    }

    /// The call that `pair` makes of `calls`, if it may match one, with all that can become of it.
    fn link(&mut self, system: &System, pair: &Rule, calls: &[Call]) -> Result<Option<Call>, Refusal> {
        let (first, mut instance, mut call) = (self.sets.len(), Instance::default(), None);
        for (_, args) in calls.iter().filter(|(f, _)| pair.lhs.root() == Some(*f)) {
            call = self.apply(pair, args, &mut instance)?.or(call);
        }
        self.spend(system.rules().len())?;
        let (mut instances, mut known) = (vec![Instance::default(); system.rules().len()], usize::MAX);
        while std::mem::replace(&mut known, self.inclusions.len()) != known {
            instances.iter_mut().for_each(|instance| instance.seen.clear());
            let mut set = first;
            while let Some(Set { production, .. }) = self.sets.get(set) {
                if let Some((f, args)) = production.clone() {
                    for &rule in system.rules_of(f) {
                        if let Some(result) =
                            self.apply(&system.rules()[rule], &args, &mut instances[rule])?
                        {
                            self.redexes.insert(set);
                            self.include(result, set)?;
                        }
                    }
                }
                set += 1;
            }
        }
        Ok(call.and_then(|call| self.sets[call].production.clone()))
    }

    /// Whether every proper subterm of a left side is normal wherever it matches in the last round.
    fn is_innermost(&self) -> bool {
        let mut reached = FixedBitSet::with_capacity(self.sets.len());
        let mut pending: Vec<usize> = self.arguments.iter().copied().collect();
        while let Some(set) = pending.pop() {
            if !reached.put(set) {
                pending.extend(
                    self.sets[set].parts.ones().filter(|&it| !reached.contains(it)).chain(self.args(set)),
                );
            }
        }
        !reached.contains(ALL) && !self.redexes.iter().any(|&redex| reached.contains(redex))
    }
}

impl Obligations {
    /// If in the last of `rounds` all rules and obligations match only where the arguments are normal, then
    /// a chain ends in an innermost derivation by both. Each set holds the reducts of its members, so it
    /// makes no difference when a step inside a variable is taken.
    ///
    /// The grammar follows every step of full rewriting, so it covers innermost and outermost chains too. It
    /// starts from all terms, and the subgoal is about all, so `--ground` changes nothing.
    pub fn by_flow(&self, rounds: usize) -> Result<Termination, Refusal> {
        let (signature, system) = (&self.theory.signature, &self.theory.system);
        require(signature.is_unrestricted(), "the signature has maps or lists")?;
        require((1..=MAX_ROUNDS).contains(&rounds), "the number of rounds is out of range")?;
        let rules = self.as_rules();
        let pairs = &rules[system.rules().len()..];
        require(pairs.iter().all(Rule::is_standard), "an obligation has a variable on the right only")?;
        let mut grammar = Grammar::default();
        grammar.add(None);
        let any = |pair: &Rule| Some((pair.lhs.root()?, vec![ALL; pair.lhs.args().len()]));
        let mut calls: Vec<Call> = pairs.iter().filter_map(any).collect();
        for _ in 0..rounds {
            grammar.arguments.clear();
            let links = pairs.iter().filter_map(|pair| grammar.link(system, pair, &calls).transpose());
            calls = links.collect::<Result<_, _>>()?;
        }
        require(grammar.is_innermost(), "an argument of a step may not be normal")?;
        Ok(Termination::new(signature, Arc::new(rules.into_iter().collect()), Strategy::Innermost))
    }
}
