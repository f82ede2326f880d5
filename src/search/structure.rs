//! Structure in a system that suggests a transformation.

use std::collections::{BTreeMap, BTreeSet};

use crate::kernel::obligations::Obligations;
use crate::kernel::theory::Chains;
use crate::kernel::transform::{Algebra, Erasure, Labelling, Propagation, overlap};
use crate::kernel::{Step, Termination};
use crate::term::{Sym, Term};

/// At most this many symbols are taken for bookkeeping.
const MAX_DROPPED: usize = 4;
/// With more symbols than this in conflict, hardly any are left that the obligations see.
const MAX_ALIENS: usize = 4;
const MAX_ALIEN_RULES: usize = 100;
/// The flow of more obligations than this is not analysed.
const MAX_FLOW_PAIRS: usize = 6;

/// The binary symbol that most left sides have at their root above a symbol, if half of them do.
pub fn application_symbol(goal: &Termination) -> Option<Sym> {
    let rules = goal.system.rules();
    let applies = |lhs: &Term| lhs.args().len() == 2 && !lhs.args()[0].is_var();
    let count = |f| goal.system.rules_of(f).iter().filter(|&&rule| applies(&rules[rule].lhs)).count();
    goal.signature.symbols().map(|(f, _)| f).max_by_key(|&f| count(f)).filter(|&f| 2 * count(f) > rules.len())
}

/// An erasure under which a good part of the rules only move bookkeeping symbols around.
///
/// A symbol that walks over terms, or marks them, stands next to most other symbols. So the unary
/// symbols with the most neighbours are dropped, each if it silences an eighth of the rules.
pub fn erasure(goal: &Termination) -> Option<Erasure> {
    let rules = goal.system.rules();
    let mut neighbours: BTreeMap<Sym, BTreeSet<Sym>> = BTreeMap::new();
    for term in rules.iter().flat_map(|rule| rule.lhs.subterms().chain(rule.rhs.subterms())) {
        for (f, g) in term.args().iter().filter_map(|arg| term.root().zip(arg.root())) {
            neighbours.entry(f).or_default().insert(g);
            neighbours.entry(g).or_default().insert(f);
        }
    }
    let mut unary: Vec<Sym> = neighbours.keys().copied().filter(|&f| goal.signature[f].arity == 1).collect();
    unary.sort_by_key(|f| std::cmp::Reverse(neighbours[f].len()));
    unary.truncate(MAX_DROPPED + 2);
    let subsets = (1..1_usize << unary.len()).filter(|subset| subset.count_ones() as usize <= MAX_DROPPED);
    let subsets = subsets.filter(|subset| rules.len() < 100 || (subset + 1).is_power_of_two());
    let scored = subsets.filter_map(|subset| {
        let dropped =
            unary.iter().enumerate().filter(|(i, _)| subset >> i & 1 == 1).map(|(_, &f)| f).collect();
        let (erasure, silent) = complete(goal, dropped)?;
        let score = (8 * silent).checked_sub(rules.len() * erasure.dropped.len())?;
        (3 * silent >= rules.len() && silent < rules.len()).then_some((score, erasure))
    });
    scored.max_by_key(|(score, _)| *score).map(|(_, erasure)| erasure)
}

/// Drops the given symbols, and identifies those that then turn into each other. Gives the erasure
/// with its number of silent rules, unless it makes a rule loop at once.
fn complete(goal: &Termination, dropped: Vec<Sym>) -> Option<(Erasure, usize)> {
    let mut erasure = Erasure { dropped, renamed: Vec::new() };
    let images = |erasure: &Erasure| -> Vec<(Term, Term)> {
        goal.system.rules().iter().map(|rule| (erasure.apply(&rule.lhs), erasure.apply(&rule.rhs))).collect()
    };
    let renames = |(l, r): (Term, Term)| {
        l.root().zip(r.root()).filter(|_| l.args() == r.args() && l.args().iter().all(Term::is_var))
    };
    let renamings: BTreeSet<(Sym, Sym)> = images(&erasure).into_iter().filter_map(renames).collect();
    let mutual = |&&(f, g): &&(Sym, Sym)| {
        renamings.contains(&(g, f)) && (goal.system.is_defined(f), f) > (goal.system.is_defined(g), g)
    };
    erasure.renamed = renamings.iter().filter(mutual).copied().collect();
    let (silent, visible): (Vec<_>, Vec<_>) = images(&erasure).into_iter().partition(|(l, r)| l == r);
    visible.iter().all(|(l, _)| !l.is_var()).then_some((erasure, silent.len()))
}

/// The symbols of the rules that keep the system from being locally confluent, with all that they
/// turn into and all that call them.
pub fn aliens(goal: &Obligations) -> Option<Vec<Sym>> {
    let system = &goal.theory.system;
    if system.rules().len() > MAX_ALIEN_RULES || goal.theory.is_locally_confluent() {
        return None;
    }
    let mut aliens = BTreeSet::new();
    overlap::all_critical_pairs(system, |pair| {
        aliens.extend(pair.root.filter(|_| !pair.joins(system)));
        aliens.len() <= MAX_ALIENS
    });
    loop {
        let known = aliens.len();
        for rule in system.rules() {
            let mut symbols = rule.lhs.subterms().chain(rule.rhs.subterms()).filter_map(Term::root);
            if symbols.any(|f| aliens.contains(&f)) {
                aliens.extend([rule.lhs.root()?, rule.rhs.root()?]);
            }
        }
        if aliens.len() == known {
            return (known > 0).then(|| aliens.into_iter().collect());
        }
    }
}

/// The split into cycles, unless the goal is one already.
pub fn components(goal: &Obligations, cycles: Vec<Vec<usize>>) -> Option<Step> {
    (cycles.len() != 1 || cycles[0].len() < goal.pairs.len()).then_some(Step::Components(cycles))
}

/// Enough rounds of flow analysis for each obligation to have its turn. Arguments become normal only
/// where rules rebuild them, so each obligation must call a function.
pub fn flow_rounds(goal: &Obligations) -> Option<usize> {
    let calls = |pair: usize| !goal.estimate(pair).demand.is_empty();
    let is_promising = goal.pairs.len() <= MAX_FLOW_PAIRS && (0..goal.pairs.len()).all(calls);
    (is_promising && !matches!(goal.theory.chains, Chains::Evaluated(_))).then_some(goal.pairs.len() + 1)
}

/// The labelling that freezes the symbols which are always redexes, if one of them has an argument.
pub fn freezing(goal: &Termination) -> Option<Labelling> {
    let is_general = |lhs: &Term| lhs.depth() == 1 && !lhs.is_ground() && lhs.is_linear();
    let labelling =
        Labelling { algebra: Algebra::Trivial, maximal: false, propagation: Propagation::Contexts };
    goal.system.rules().iter().any(|rule| is_general(&rule.lhs)).then_some(labelling)
}
