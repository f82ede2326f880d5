//! Indexed sets of rules.

use super::Rule;
use crate::term::{Index, Subst, Sym, Term, Unifier, Var, is_instance};

/// Rules in order, indexed by their left sides.
#[derive(Debug, Default)]
pub struct System {
    rules: Vec<Rule>,
    index: Index,
}

impl FromIterator<Rule> for System {
    fn from_iter<I: IntoIterator<Item = Rule>>(rules: I) -> System {
        let rules: Vec<Rule> = rules.into_iter().collect();
        System { index: Index::new(rules.iter().map(|rule| &rule.lhs)), rules }
    }
}

impl System {
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The rules whose number passes `keep`, numbered anew.
    pub fn filter(&self, keep: impl Fn(usize) -> bool) -> System {
        self.rules.iter().enumerate().filter(|(i, _)| keep(*i)).map(|(_, rule)| rule.clone()).collect()
    }

    pub fn is_standard(&self) -> bool {
        self.rules.iter().all(Rule::is_standard)
    }

    pub fn has_weak_rules(&self) -> bool {
        self.rules.iter().any(|rule| rule.weak)
    }

    pub fn is_left_linear(&self) -> bool {
        self.rules.iter().all(|rule| rule.lhs.is_linear())
    }

    /// The numbers of the rules that may apply to a term with this root.
    pub fn rules_of(&self, root: Sym) -> &[usize] {
        self.index.with_root(root)
    }

    pub fn is_defined(&self, symbol: Sym) -> bool {
        !self.rules_of(symbol).is_empty()
    }

    /// A superset of the rules whose left side unifies with `term`, with their numbers.
    pub fn candidates<'s>(&'s self, term: &Term) -> impl Iterator<Item = (usize, &'s Rule)> + use<'s> {
        self.index.candidates(term).iter().map(|&i| (i, &self.rules[i]))
    }

    /// The rules that match `term` at the root.
    pub fn matches(&self, term: &Term) -> impl Iterator<Item = (usize, Subst)> {
        self.candidates(term).filter_map(move |(i, rule)| Some((i, Subst::matching(&rule.lhs, term)?)))
    }

    /// The rules whose left side, with `offset` added to its variables, unifies with `term`.
    pub fn unifiers<'t>(
        &'t self,
        term: &'t Term,
        offset: Var,
    ) -> impl Iterator<Item = (usize, &'t Rule, Unifier<'t>)> {
        self.candidates(term)
            .filter_map(move |(i, rule)| Some((i, rule, Unifier::of(term, &rule.lhs, offset)?)))
    }

    /// Whether an unconditional rule matches `term` as it is written. Every instance is then a redex.
    /// Under conditions or axioms other terms may be redexes too.
    pub fn is_redex(&self, term: &Term) -> bool {
        self.candidates(term).any(|(_, rule)| rule.conditions.is_empty() && is_instance(term, &rule.lhs))
    }

    pub fn is_normal(&self, term: &Term) -> bool {
        !term.subterms().any(|subterm| self.is_redex(subterm))
    }

    pub fn has_normal_args(&self, term: &Term) -> bool {
        !term.subterms().skip(1).any(|subterm| self.is_redex(subterm))
    }
}
