//! Canonical forms, matching and the estimates of unification, against the naive classes.

use std::collections::HashSet;

use super::super::bridge::{self, Sample};
use super::super::naive::Bindings;
use super::generate::{arranged, ground};
use super::{Dice, Tally, classes, for_random_systems};
use crate::term::{Matcher, Subst, Term, Unifier};

fn agrees(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let (classes, signature) = (classes(sample), &sample.problem.signature);
    for (pattern, other) in &sample.naive.rules {
        let values: Bindings = (0..4).map(|x| (x, ground(&classes, dice.below(2), dice))).collect();
        let subject = if dice.percent(70) { pattern } else { other }.substitute(&values);
        if !classes.is_small(&subject, 20) {
            continue;
        }
        let (class, member) = (classes.class(&subject), bridge::term(&arranged(&classes, &subject, dice)));
        let term = signature.canonical(&member);
        assert_eq!(term, signature.canonical(&bridge::term(&subject)));
        assert_eq!(classes.class(&bridge::tree(&term)), class);

        let expected: HashSet<Bindings> =
            classes.matches(pattern, &class, Bindings::new()).into_iter().collect();
        let (mut found, pattern) = (HashSet::new(), bridge::term(pattern));
        let mut record = |subst: &Subst| {
            found.insert(
                subst.bindings().map(|(x, value)| (x, classes.class(&bridge::tree(value)))).collect(),
            );
            false
        };
        Matcher { signature, fuel: usize::MAX }.any(&pattern, &term, &mut record).unwrap();
        assert_eq!(found, expected, "the matchers of {pattern:?} on {term:?}");
        tally.count(["no matcher", "one matcher", "several matchers"][found.len().min(2)]);

        if !found.is_empty() {
            let (hole, _) = dice.among(&member.positions(|_, _| true));
            let open = member.replace(&hole, Term::var(0));
            assert!(
                Unifier::modulo(signature, &open, &pattern, 1).is_some(),
                "{open:?} and {pattern:?} unify"
            );
        }
        let part = arranged(&classes, if dice.percent(70) { &subject } else { other }, dice);
        let part = classes.class(dice.among(&part.subterms()).1);
        let seen = sample.goal.signature.has_active_part(&term, &signature.canonical(&bridge::term(&part)));
        assert_eq!(seen, classes.holds(&class, &part), "{part:?} in {term:?}");
    }
}

#[test]
fn matching_finds_just_the_naive_matchers() {
    for_random_systems(600, agrees).assert_reached(["no matcher", "one matcher", "several matchers"]);
}
