//! Divergence inside a regular language (Endrullis and Zantema).
//!
//! A *run* of a tree automaton gives each position of a term a state, by a transition from the states of
//! the arguments. A strict, left-linear rule `l → r` is *safe* in the state `q` if, for all states of its
//! variables, `r` reaches `q` whenever `l` does. A run has a *safe redex* where the rule matches and the
//! state is `q`. Since `l` is linear, each variable has one state there. So the reduct has a run with
//! the same states at the position and above it, and is accepted too.
//!
//! Hence, if some term is accepted and each accepting run has a safe redex, that term takes strict steps
//! for ever. The other rules may well leave the language. A variable of an accepted term acts as a
//! constant that no rule has, and under `--ground` any constant can be put for it.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::gate::{self, Feature};
use super::{Refusal, Termination, require};
use crate::rewrite::{Rule, Strategy};
use crate::term::{Sym, Term};

pub type State = usize;

/// A set of states, one bit for each.
pub type States = u64;

const MAX_STATES: usize = States::BITS as usize;

/// Bounds the transitions and patterns that the whole check looks at.
const MAX_WORK: usize = 50_000_000;

/// A rule with a variable on the right only, or as its left side, is never safe.
const COVERED: &[Feature] = &[Feature::WeakRules, Feature::ExtraVariables, Feature::VariableLeftSides];

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Transition {
    /// `None` reads a variable.
    pub symbol: Option<Sym>,
    pub args: Vec<State>,
    pub target: State,
}

/// A bottom-up tree automaton, which need not be deterministic.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Language {
    pub transitions: Vec<Transition>,
    pub accepting: State,
    /// The numbers of the rules that the derivation may use.
    pub rules: Vec<usize>,
}

/// What the check of a language finds.
pub struct Closure {
    /// An accepted term.
    pub start: Term,
    /// The states that some term reaches.
    pub inhabited: States,
    /// For each of the language's rules, those of them in which it is safe.
    pub safe: Vec<States>,
}

impl Closure {
    /// Whether each rule is safe in every state, so that the language is closed under them.
    pub fn is_uniform(&self) -> bool {
        self.safe.iter().all(|&safe| safe == self.inhabited)
    }
}

pub fn members(states: States) -> impl Iterator<Item = State> {
    (0..MAX_STATES).filter(move |q| states >> q & 1 == 1)
}

impl Language {
    /// Accepts only a language whose terms diverge, if `goal` is about them.
    pub fn check(&self, goal: &Termination) -> Result<Closure, Refusal> {
        gate::admit(goal, COVERED)?;
        require(goal.strategy == Strategy::Full, "a language is about full rewriting")?;
        let fits = |Transition { symbol, args, target }: &Transition| {
            let arity = |f: Sym| (f.index() < goal.signature.len()).then(|| goal.signature[f].arity);
            symbol.map_or(Some(0), arity) == Some(args.len())
                && args.iter().chain([target]).all(|&q| q < MAX_STATES)
        };
        require(self.transitions.iter().all(fits), "a transition is malformed")?;
        // Testing a rule takes time in proportion to its size, which a repeated number would multiply.
        require(
            BTreeSet::from_iter(&self.rules).len() == self.rules.len(),
            "the language names a rule twice",
        )?;
        let is_usable = |rule: &&Rule| !rule.weak && rule.is_standard() && rule.lhs.is_linear();
        let rules = self.rules.iter().map(|&i| goal.system.rules().get(i).filter(is_usable));
        let rules: Vec<&Rule> = rules
            .collect::<Option<_>>()
            .ok_or(Refusal::Condition("a rule of the language is not strict, standard and left-linear"))?;

        let mut checker = Checker { transitions: &self.transitions, work: MAX_WORK };
        let mut samples = checker.samples()?;
        let inhabited = samples.keys().fold(0, |all, q| all | 1 << q);
        let start = samples.remove(&self.accepting).ok_or(Refusal::Condition("the language is empty"))?;
        let safe: Vec<States> =
            rules.iter().map(|rule| checker.safe(rule, inhabited)).collect::<Result<_, _>>()?;
        let is_stuck = checker.stuck(&rules, &safe)? >> self.accepting & 1 == 1;
        require(!is_stuck, "an accepting run has no safe redex")?;
        Ok(Closure { start, inhabited, safe })
    }
}

struct Checker<'a> {
    transitions: &'a [Transition],
    work: usize,
}

/// Steps to the next tuple whose members lie below `bounds`, or gives false after the last.
fn advance(tuple: &mut [usize], bounds: impl Iterator<Item = usize>) -> bool {
    tuple.iter_mut().zip(bounds).any(|(digit, bound)| {
        *digit = (*digit + 1) % bound;
        *digit > 0
    })
}

impl Checker<'_> {
    fn spend(&mut self, work: usize) -> Result<(), Refusal> {
        self.work = self.work.checked_sub(work).ok_or(Refusal::TooLarge("the automaton"))?;
        Ok(())
    }

    /// A term for each state that has one.
    fn samples(&mut self) -> Result<BTreeMap<State, Term>, Refusal> {
        let mut samples: BTreeMap<State, Term> = BTreeMap::new();
        loop {
            let known = samples.clone();
            for Transition { symbol, args, target } in self.transitions {
                self.spend(1 + args.len())?;
                if let Some(args) = args.iter().map(|q| known.get(q).cloned()).collect() {
                    samples
                        .entry(*target)
                        .or_insert_with(|| symbol.map_or(Term::var(0), |f| Term::app(f, args)));
                }
            }
            if samples.len() == known.len() {
                return Ok(samples);
            }
        }
    }

    /// The states that `term` reaches if each variable reaches its `values`.
    fn reached(&mut self, term: &Term, values: &[States]) -> Result<States, Refusal> {
        if let Some(x) = term.as_var() {
            return Ok(values[x as usize]);
        }
        self.spend(self.transitions.len() * (1 + term.args().len()))?;
        let args = term.args().iter().map(|arg| self.reached(arg, values)).collect::<Result<Vec<_>, _>>()?;
        let applies = |it: &&Transition| {
            it.symbol == term.root() && it.args.iter().zip(&args).all(|(q, states)| states >> q & 1 == 1)
        };
        Ok(self.transitions.iter().filter(applies).fold(0, |all, it| all | 1 << it.target))
    }

    /// The states that every term of `state` reaches, because each transition to it leads to them too.
    fn implied(&mut self, state: State) -> Result<States, Refusal> {
        let mut implied = States::MAX;
        for given in self.transitions.iter().filter(|it| it.target == state) {
            self.spend(self.transitions.len() * (1 + given.args.len()))?;
            let alike =
                self.transitions.iter().filter(|it| (it.symbol, &it.args) == (given.symbol, &given.args));
            implied &= alike.fold(0, |all, it| all | 1 << it.target);
        }
        Ok(implied)
    }

    fn safe(&mut self, rule: &Rule, inhabited: States) -> Result<States, Refusal> {
        let states: Vec<State> = members(inhabited).collect();
        let implied = states.iter().map(|&q| self.implied(q)).collect::<Result<Vec<_>, _>>()?;
        let (mut safe, mut choice) = (inhabited, vec![0; rule.var_bound() as usize]);
        loop {
            let left =
                self.reached(&rule.lhs, &choice.iter().map(|&i| 1 << states[i]).collect::<Vec<_>>())?;
            let right = self.reached(&rule.rhs, &choice.iter().map(|&i| implied[i]).collect::<Vec<_>>())?;
            safe &= !left | right;
            if !advance(&mut choice, std::iter::repeat(states.len())) {
                return Ok(safe);
            }
        }
    }

    /// The states in which a run without a safe redex ends. Of such a run it is enough to know which
    /// parts of left sides match its term, since these are linear.
    fn stuck(&mut self, rules: &[&Rule], safe: &[States]) -> Result<States, Refusal> {
        self.spend(rules.iter().fold(0, |sum, rule| rule.lhs.size().saturating_add(sum)))?;
        let parts = rules.iter().flat_map(|rule| rule.lhs.subterms().skip(1));
        let parts: Vec<&Term> = parts.filter(|part| !part.is_var()).collect();
        let cost: usize = rules.iter().map(|rule| rule.lhs.size()).sum::<usize>() + 1;
        let mut runs: Vec<Vec<Vec<&Term>>> = vec![Vec::new(); MAX_STATES];
        let mut seen = BTreeSet::new();
        loop {
            let before = seen.len();
            for Transition { symbol, args, target } in self.transitions {
                self.spend(1 + args.len())?;
                let bounds: Vec<usize> = args.iter().map(|&q| runs[q].len()).collect();
                let (mut choice, mut has_choice) = (vec![0; args.len()], !bounds.contains(&0));
                while has_choice {
                    let below: Vec<&Vec<&Term>> =
                        args.iter().zip(&choice).map(|(&q, &i)| &runs[q][i]).collect();
                    self.spend(
                        cost.saturating_mul(below.iter().map(|it| it.len()).max().unwrap_or(0) + 1)
                            + args.len(),
                    )?;
                    let matches = |pattern: &Term| {
                        let mut args = pattern.args().iter().zip(&below);
                        pattern.root() == *symbol
                            && args.all(|(arg, matched)| arg.is_var() || matched.contains(&arg))
                    };
                    let is_safe_redex = rules
                        .iter()
                        .zip(safe)
                        .any(|(rule, safe)| safe >> target & 1 == 1 && matches(&rule.lhs));
                    let matched: Vec<usize> = (0..parts.len()).filter(|&i| matches(parts[i])).collect();
                    if !is_safe_redex && seen.insert((*target, matched.clone())) {
                        runs[*target].push(matched.into_iter().map(|i| parts[i]).collect());
                    }
                    has_choice = advance(&mut choice, bounds.iter().copied());
                }
            }
            if seen.len() == before {
                return Ok(seen.iter().fold(0, |all, (q, _)| all | 1 << q));
            }
        }
    }
}
