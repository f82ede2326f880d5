//! Steps modulo axioms. Each is a plain step on some term that the axioms make equal.

use rustc_hash::FxHashSet;

use super::{Rule, System};
use crate::term::{Axioms, Exhausted, Matcher, Position, Signature, Term};

/// A rule as it applies to a whole layer, of which its redex may be a part.
pub struct Extension {
    /// Its variables beyond those of the plain rule stand for the rest of the layer.
    pub rule: Rule,
    /// Where its left side holds that of the plain rule.
    pub redex: Position,
}

/// The rule itself, and if its root is associative `f(l, z) → f(r, z)`. Without commutativity also
/// `f(z, l) → f(z, r)` and `f(z, l, z') → f(z, r, z')`.
pub fn extensions(signature: &Signature, rule: &Rule) -> Vec<Extension> {
    let sides: &[(bool, bool)] = match signature.axioms(&rule.lhs) {
        Axioms::None | Axioms::C => &[(false, false)],
        Axioms::Ac => &[(false, false), (false, true)],
        Axioms::A => &[(false, false), (false, true), (true, false), (true, true)],
    };
    let (before, after) = (Term::var(rule.var_bound()), Term::var(rule.var_bound() + 1));
    let extension = |&(left, right): &(bool, bool)| {
        let extend = |side: &Term| {
            let args = [left.then(|| before.clone()), Some(side.clone()), right.then(|| after.clone())];
            rule.lhs.root().map_or_else(|| side.clone(), |f| Term::nest(f, args.into_iter().flatten()))
        };
        Extension {
            rule: Rule { lhs: extend(&rule.lhs), rhs: extend(&rule.rhs), ..rule.clone() },
            redex: [left.then_some(1), right.then_some(0)].into_iter().flatten().collect(),
        }
    };
    sides.iter().map(extension).collect()
}

/// The [`extensions`], and below a root that is only commutative the rule with its arguments swapped. One
/// of these applies to a term whenever the rule does, with no axiom at the root but those inside a layer.
pub fn variants(signature: &Signature, rule: &Rule) -> Vec<Extension> {
    let mut variants = extensions(signature, rule);
    if signature.axioms(&rule.lhs) == Axioms::C {
        let lhs = rule.lhs.with_args(rule.lhs.args().iter().rev().cloned().collect());
        variants.push(Extension { rule: Rule { lhs, ..rule.clone() }, redex: Position::new() });
    }
    variants
}

/// The numbers of the rules that may match `term` modulo axioms.
pub fn candidates(system: &System, term: &Term) -> Vec<usize> {
    match term.root() {
        Some(f) => system.rules_of(f).to_vec(),
        None => (0..system.rules().len()).filter(|&rule| system.rules()[rule].lhs.is_var()).collect(),
    }
}

/// Whether no left side matches at an active position of the canonical `term`, modulo the axioms.
/// Conditions are not looked at.
pub fn is_normal(matcher: &mut Matcher<'_>, system: &System, term: &Term) -> Result<bool, Exhausted> {
    let (signature, mut seen, mut pending) = (matcher.signature, FxHashSet::default(), vec![term]);
    while let Some(term) = pending.pop() {
        if !seen.insert(term) {
            continue;
        }
        matcher.spend(1)?;
        for rule in candidates(system, term) {
            for extension in extensions(signature, &system.rules()[rule]) {
                if matcher.first(&extension.rule.lhs, term)?.is_some() {
                    return Ok(false);
                }
            }
        }
        pending.extend(flat_positions(signature, term).into_iter().map(|(_, arg)| arg));
    }
    Ok(true)
}

/// The flat arguments of `term` that some equal term has at an active position, each with its address if
/// `term` is canonical.
pub fn flat_positions<'t>(signature: &Signature, term: &'t Term) -> Vec<(Address, &'t Term)> {
    let args = signature.flat_args(term).into_iter().enumerate();
    let (axioms, count) = (signature.axioms(term), args.len());
    let address = |i: usize| match axioms.is_associative() {
        true => Address { turns: i, argument: (i + 1 < count).then_some(0) },
        false => Address { turns: 0, argument: Some(i) },
    };
    let is_active = |i: usize| match axioms {
        Axioms::None => signature.is_active(term, i),
        _ => signature.is_active(term, 0) || signature.is_active(term, 1),
    };
    args.filter(|(i, _)| is_active(*i)).map(|(i, arg)| (address(i), arg)).collect()
}

/// The position of a flat argument in constant space: how often to go right, and then where, if anywhere.
#[derive(Clone, Copy)]
pub struct Address {
    turns: usize,
    argument: Option<usize>,
}

impl Address {
    pub fn below(self, position: &[usize]) -> Position {
        position.iter().copied().chain(std::iter::repeat_n(1, self.turns)).chain(self.argument).collect()
    }
}
