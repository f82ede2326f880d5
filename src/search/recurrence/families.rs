//! What the search does with terms that have towers. `None` means that a term grew too large.

use std::hash::Hasher;

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use crate::kernel::recurrence::tower::{Builder, Count, Instance, Parameter, as_tower, hole, is_hole, tower};
use crate::term::{Sym, Term, Var};

/// The most symbols of a term, written as a tree.
pub const MAX_SIZE: usize = 2_000;

pub fn builder() -> Builder {
    Builder::new(10 * MAX_SIZE)
}

pub fn apply(instance: &Instance, term: &Term) -> Option<Term> {
    builder().apply(instance, term)
}

pub fn plug(context: &Term, term: &Term) -> Option<Term> {
    builder().plug(context, term)
}

pub fn power(context: &Term, count: &Count, base: &Term) -> Option<Term> {
    builder().power(context, count, base.clone())
}

pub fn binding(x: Var, value: Term) -> Instance {
    Instance { terms: [(x, value)].into_iter().collect(), ..Instance::default() }
}

/// `instance` with `next` applied to the values that it has for variables below `variables`, and for
/// parameters below `parameters`.
pub fn compose(instance: &Instance, next: &Instance, (variables, parameters): Names) -> Option<Instance> {
    let value = |x| Some((x, apply(next, &instance.terms.get(x).cloned().unwrap_or(Term::var(x)))?));
    let count = |n| {
        let own = instance.count(n);
        let mut sum = Count::constant(own.constant);
        for part in own.parameters.iter().map(|&m| next.count(m)) {
            sum.constant += part.constant;
            sum.parameters.extend(part.parameters);
        }
        sum.parameters.sort_unstable();
        (sum != Count::of(n, 0)).then_some((n, sum))
    };
    let terms = (0..variables).map(value).collect::<Option<_>>()?;
    Some(Instance { terms, counts: (0..parameters).filter_map(count).collect() })
}

/// How many variables and parameters are in use.
pub type Names = (Var, Parameter);

/// Renames `names` apart from those that are `taken`.
pub fn apart(names: Names, taken: Names) -> Instance {
    Instance {
        terms: (0..names.0).map(|x| (x, Term::var(x + taken.0))).collect(),
        counts: (0..names.1).map(|n| (n, Count::of(n + taken.1, 0))).collect(),
    }
}

/// The distinct parameters, in order of first occurrence.
pub fn parameters(term: &Term) -> Vec<Parameter> {
    let mut seen = FxHashSet::default();
    term.subterms().filter_map(as_tower).map(|(_, n, _)| n).filter(|&n| seen.insert(n)).collect()
}

/// The root of all but the first member of the family.
pub fn head(term: &Term) -> Option<Sym> {
    as_tower(term).map_or(term.root(), |(context, ..)| head(context))
}

/// The arguments in which a step may be taken: of a tower only the base.
pub fn open_args(term: &Term) -> impl Iterator<Item = (usize, &Term)> {
    term.args().iter().enumerate().skip(usize::from(as_tower(term).is_some()))
}

/// The context that has a hole wherever `term` has `part`.
pub fn around(term: &Term, part: &Term) -> Term {
    if term == part {
        return hole();
    }
    let mut args = term.args().to_vec();
    for (i, arg) in open_args(term).filter(|(_, arg)| arg.size() >= part.size()) {
        args[i] = around(arg, part);
    }
    term.with_args(args)
}

/// A quick sufficient condition for having no unifier.
pub fn clash(s: &Term, t: &Term) -> bool {
    if s == t || s.is_var() || t.is_var() {
        return false;
    }
    if as_tower(s).is_some() || as_tower(t).is_some() {
        return head(s) != head(t);
    }
    s.root() != t.root() || s.args().iter().zip(t.args()).any(|(s, t)| clash(s, t))
}

/// As many copies of `context`, which is that of a tower, as are seen at the top of `term`, and the rest.
pub fn peel(term: &Term, context: &Term) -> Option<(Count, Term)> {
    let mut builder = builder();
    let (mut layers, _) = builder.period(context)?;
    let (mut count, mut rest, mut passed) = (Count::default(), term.clone(), 0);
    loop {
        if let Some((own, n, base)) = as_tower(&rest) {
            if *own != builder.stack(&layers, hole())? {
                break;
            }
            count.parameters.push(n);
            rest = base.clone();
        } else if let Some(inner) = builder.strip(&layers[0], &rest)? {
            layers.rotate_left(1);
            (rest, passed) = (inner, passed + 1);
        } else {
            break;
        }
    }
    count.constant = passed / layers.len();
    Some((count, builder.stack(&layers[layers.len() - passed % layers.len()..], rest)?))
}

/// A subterm, and the context around it.
pub struct Place {
    pub context: Term,
    pub term: Term,
    /// For a place in the innermost copy of a tower, the parameter that is raised by one to have that copy.
    pub raised: Option<Parameter>,
}

/// The places of `term` whose head is `wanted`. With `together`, equal subterms are one place.
pub fn places(term: &Term, together: bool, wanted: &impl Fn(Sym) -> bool) -> Vec<Place> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending = vec![(Vec::new(), term)];
    while let Some((position, part)) = pending.pop() {
        if part.is_var() || together && !seen.insert(part) {
            continue;
        }
        let context = || if together { around(term, part) } else { term.replace(&position, hole()) };
        if head(part).is_some_and(wanted) {
            found.push(Place { context: context(), term: part.clone(), raised: None });
        }
        let is_lowest = |(own, _, base): &(&Term, _, &Term)| as_tower(base).is_none_or(|it| it.0 != *own);
        if let Some(tower) = as_tower(part).filter(is_lowest)
            && tower.0.subterms().any(|inner| !is_hole(inner) && inner.root().is_some_and(wanted))
        {
            found.extend(innermost_copy(&context(), tower, wanted).unwrap_or_default());
        }
        pending.extend(open_args(part).map(|(i, arg)| ([&position[..], &[i]].concat(), arg)));
    }
    found
}

fn innermost_copy(
    outer: &Term,
    (context, n, base): (&Term, Parameter, &Term),
    wanted: &impl Fn(Sym) -> bool,
) -> Option<Vec<Place>> {
    let raise = Instance::at(n, Count::of(n, 1));
    let (context, base) = (apply(&raise, context)?, apply(&raise, base)?);
    let outer = plug(&apply(&raise, outer)?, &tower(context.clone(), n, hole())?)?;
    let (layers, _) = builder().period(&context)?;
    let place = |i: usize| {
        let context = plug(&outer, &builder().stack(&layers[..i], hole())?)?;
        Some(Place { context, term: builder().stack(&layers[i..], base.clone())?, raised: Some(n) })
    };
    (0..layers.len()).filter(|&i| head(&layers[i]).is_some_and(wanted)).map(place).collect()
}

/// A hash that the names of variables and parameters do not change, and the number of distinct subterms.
pub fn fingerprint<'t>(terms: impl IntoIterator<Item = &'t Term>) -> (u64, usize) {
    let mut hasher = FxHasher::default();
    let (mut seen, mut parameters) = (FxHashMap::default(), Vec::new());
    let mut pending: Vec<&Term> = terms.into_iter().collect();
    while let Some(term) = pending.pop() {
        let number = seen.len();
        let known = *seen.entry(term).or_insert(number);
        hasher.write_usize(known);
        if known < number {
            continue;
        }
        match as_tower(term) {
            Some((_, n, _)) => {
                parameters.push(n);
                hasher.write_usize(!parameters.iter().take_while(|&&m| m != n).count());
            }
            None => hasher.write_usize(term.root().map_or(0, |f| f.index() + 1)),
        }
        pending.extend(term.args());
    }
    (hasher.finish(), seen.len())
}
