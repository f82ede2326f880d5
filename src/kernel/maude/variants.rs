//! Identities, compiled away (Durán, Lucas and Meseguer).
//!
//! **Whatever matches a pattern modulo the axioms and identities, matches one of its variants modulo
//! associativity and commutativity alone.** A variant fixes which variables are identities, and drops
//! them from the pattern. Instances that look trivial are kept.

use std::collections::BTreeMap;

use super::obstacle::Obstacle;
use super::sorts::Sorts;
use crate::program::{Program, Variable};
use crate::term::{Subst, Sym, Term, Var};

const MAX_VARIANTS: usize = 512;

#[derive(Clone, Debug)]
pub struct Variant {
    /// Flat, and without the identities.
    pub term: Term,
    /// The variables that are an identity.
    pub identities: Vec<(Var, Term)>,
    /// The others, with each identity that they could be and are not.
    pub distinct: Vec<(Var, Term)>,
}

/// `f` over `args`, flattened and without the identities that can be dropped.
pub fn flat(program: &Program, f: Sym, args: Vec<Term>) -> Term {
    let is_associative = program.signature[f].axioms.is_associative();
    let mut elements = Vec::with_capacity(args.len());
    for arg in args {
        if is_associative && arg.root() == Some(f) {
            elements.extend_from_slice(arg.args())
        } else {
            elements.push(arg)
        }
    }
    let Some(identity) = &program.operator(f).identity else { return Term::app(f, elements) };
    let last = elements.len() - 1;
    let vanishes = |i: usize, arg: &Term| {
        *arg == identity.term && (identity.left && i < last || identity.right && i > 0)
    };
    let kept: Vec<Term> =
        (0..).zip(elements).filter(|(i, arg)| !vanishes(*i, arg)).map(|(_, arg)| arg).collect();
    match kept.as_slice() {
        [] => identity.term.clone(),
        [only] => only.clone(),
        _ => Term::app(f, kept),
    }
}

pub fn flatten(program: &Program, term: &Term) -> Term {
    match term.root() {
        Some(f) => flat(program, f, term.args().iter().map(|arg| flatten(program, arg)).collect()),
        None => term.clone(),
    }
}

pub fn variants(
    program: &Program,
    sorts: &Sorts,
    variables: &[Variable],
    pattern: &Term,
) -> Result<Vec<Variant>, Obstacle> {
    let mut candidates = BTreeMap::new();
    collect(program, pattern, &[], &mut candidates)?;
    let mut choices: Vec<Variant> =
        vec![Variant { term: pattern.clone(), identities: Vec::new(), distinct: Vec::new() }];
    for (x, mut identities) in candidates {
        identities
            .retain(|identity| sorts.of_ground(identity) & sorts.below(variables[x as usize].sort) != 0);
        for mut choice in std::mem::take(&mut choices) {
            for &identity in &identities {
                let mut chosen = choice.clone();
                chosen.identities.push((x, identity.clone()));
                choices.push(chosen);
            }
            choice.distinct.extend(identities.iter().map(|&identity| (x, identity.clone())));
            choices.push(choice);
        }
        if choices.len() > MAX_VARIANTS {
            return Err(Obstacle::Identities);
        }
    }
    for choice in &mut choices {
        choice.term = flatten(program, &Subst::from_iter(choice.identities.clone()).apply(pattern));
    }
    Ok(choices)
}

/// Refuses a root under which variants do not say what matches. With `assoc` and a left identity `e`,
/// Maude also takes `a b` for `(a e) b`, and binds a variable to `a e`.
pub fn admit(program: &Program, f: Sym) -> Result<(), Obstacle> {
    let operator = program.operator(f);
    let is_one_sided = operator.identity.as_ref().is_some_and(|identity| identity.left != identity.right);
    match () {
        () if operator.is_idempotent => Err(Obstacle::Idempotence),
        () if is_one_sided && program.signature[f].axioms.is_associative() => Err(Obstacle::Identities),
        () => Ok(()),
    }
}

/// For each variable, the identities that would vanish in its place. Those of the symbols `above`
/// count as long as all symbols in between can collapse.
fn collect<'p>(
    program: &'p Program,
    pattern: &Term,
    above: &[&'p Term],
    found: &mut BTreeMap<Var, Vec<&'p Term>>,
) -> Result<(), Obstacle> {
    let Some(f) = pattern.root() else {
        let known = found.entry(pattern.var_bound() - 1).or_default();
        for identity in above {
            known.extend((!known.contains(identity)).then_some(identity));
        }
        return Ok(());
    };
    let operator = program.operator(f);
    admit(program, f)?;
    // `s N` can match the identity 1, and no variable is then an identity.
    let may_be = |identity: &&Term| {
        identity.root().is_some_and(|g| g == f || program.builtin(g).and(operator.builtin.as_ref()).is_some())
    };
    if !pattern.is_ground() && above.iter().any(may_be) {
        return Err(Obstacle::Identities);
    }
    let inner = operator.identity.as_ref().map_or(Vec::new(), |identity| [above, &[&identity.term]].concat());
    pattern.args().iter().try_for_each(|arg| collect(program, arg, &inner, found))
}
