//! The guards of obligations, in words.

use std::collections::BTreeMap;

use dashu_int::IBig;
use dashu_int::ops::Abs;

use crate::kernel::linear::{Atom, Linear};
use crate::kernel::obligations::{Guard, Pair};

/// What `guard` says about these of its `measures`, each with its name, as far as it can be said in their terms.
pub fn conditions(guard: &Guard, measures: &[(String, &Linear)]) -> Vec<String> {
    // Each measure either names one more of the guard's atoms, or is equal to a sum of earlier ones.
    let (mut named, mut conditions) = (BTreeMap::<Atom, Linear>::new(), Vec::new());
    let name = |i: Atom| measures[i as usize].0.clone();
    for (i, (_, sum)) in (0..).zip(measures) {
        let known = sum.map(|atom| named.get(&atom).cloned().unwrap_or_default());
        match sum.terms().iter().filter(|(atom, _)| !named.contains_key(atom)).collect::<Vec<_>>()[..] {
            [] => conditions.push(format!("{} = {}", name(i), spelled(&known, name))),
            [(atom, k)] if k.clone().abs().is_one() => {
                named.insert(*atom, (&Linear::atom(i) - &known).times(k));
            }
            _ => {}
        }
    }
    for fact in guard.facts.iter().filter(|fact| fact.atoms().all(|atom| named.contains_key(&atom))) {
        let fact = fact.map(|atom| named[&atom].clone());
        let text = inequality(&fact, name);
        conditions.extend((!fact.is_trivial() && !conditions.contains(&text)).then_some(text));
    }
    conditions
}

/// What the guard of a stretch says about the sizes of the arguments before and after it.
pub fn sizes(pair: &Pair) -> Vec<String> {
    let Some(guard) = &pair.guard else { return Vec::new() };
    let mut measures = Vec::new();
    for (sums, prime) in [(&guard.before, ""), (&guard.after, "'")] {
        let sizes = (1..).zip(sums.iter().skip(1).step_by(3));
        measures.extend(sizes.map(|(i, sum)| (measure(1, &format!("arg{i}{prime}")), sum)));
    }
    conditions(guard, &measures)
}

pub fn measure(index: Atom, term: &str) -> String {
    match index % 3 {
        0 => term.into(),
        1 => format!("size({term})"),
        _ => format!("length({term})"),
    }
}

fn spelled(sum: &Linear, name: impl Fn(Atom) -> String) -> String {
    let multiple = |k: &IBig, name: String| match k.clone().abs() {
        k if k.is_one() => name,
        k => format!("{k}*{name}"),
    };
    let mut parts: Vec<(bool, String)> =
        sum.terms().iter().map(|(atom, k)| (*k < IBig::ZERO, multiple(k, name(*atom)))).collect();
    if parts.is_empty() || !sum.constant.is_zero() {
        parts.push((sum.constant < IBig::ZERO, sum.constant.clone().abs().to_string()));
    }
    let signed = |(i, (is_negative, text)): (usize, (bool, String))| {
        format!("{}{text}", [["", "-"], [" + ", " - "]][usize::from(i > 0)][usize::from(is_negative)])
    };
    parts.into_iter().enumerate().map(signed).collect()
}

/// That `sum` is at least 0, with each atom on the side where it is positive.
pub fn inequality(sum: &Linear, name: impl Fn(Atom) -> String) -> String {
    let is_positive = |atom: Atom| sum.coefficient(atom).is_some_and(|k| *k > IBig::ZERO);
    let mut larger = sum.map(|atom| if is_positive(atom) { Linear::atom(atom) } else { Linear::default() });
    if !larger.terms().is_empty() {
        larger.constant = IBig::ZERO;
    }
    let [larger, smaller] = [&larger, &(&larger - sum)].map(|side| spelled(side, &name));
    if sum.atoms().any(is_positive) {
        format!("{larger} ≥ {smaller}")
    } else {
        format!("{smaller} ≤ {larger}")
    }
}
