use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Index, Renaming, Subst, Sym, Term, Unifier, Var, clash, is_instance, unifiable_apart};

/// A term in the notation of certificates: symbols are numbers.
fn term(text: &str) -> Term {
    serde_json::from_value(text.into()).unwrap()
}

/// Terms over three variables, the constants 0 and 1, the unary 2 and the binary 3.
fn terms() -> impl Strategy<Value = Term> {
    let leaf =
        prop_oneof![(0..3u32).prop_map(Term::var), (0..2u32).prop_map(|f| Term::app(Sym(f), Vec::new()))];
    leaf.prop_recursive(4, 24, 2, |inner| {
        prop::collection::vec(inner, 1..=2).prop_map(|args| Term::app(Sym(args.len() as u32 + 1), args))
    })
}

fn substitutions() -> impl Strategy<Value = Subst> {
    prop::collection::vec(terms(), 3).prop_map(|images| (0..).zip(images).collect())
}

/// Robinson's algorithm on trees: the instance of `goal` that solves the equations.
fn solve(mut equations: Vec<(Term, Term)>, mut goal: Term) -> Option<Term> {
    while let Some((s, t)) = equations.pop() {
        match (s.as_var(), t.as_var()) {
            _ if s == t => {}
            (Some(_), _) if t.contains(&s) => return None,
            (Some(x), _) => {
                let subst = Subst::from_iter([(x, t)]);
                equations.iter_mut().for_each(|(s, t)| (*s, *t) = (subst.apply(s), subst.apply(t)));
                goal = subst.apply(&goal);
            }
            (None, Some(_)) => equations.push((t, s)),
            _ if s.root() != t.root() => return None,
            _ => equations.extend(s.args().iter().cloned().zip(t.args().iter().cloned())),
        }
    }
    Some(goal)
}

/// `leaf` at all the ends of a full binary tree.
fn doubled(leaf: Term, height: usize) -> Term {
    (0..height).fold(leaf, |term, _| Term::app(Sym(3), vec![term.clone(), term]))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn matching_finds_every_instance(pattern in terms(), subst in substitutions(), height in 0..8usize) {
        let pattern = doubled(pattern, height);
        let instance = subst.apply(&pattern);
        prop_assert_eq!(Subst::matching(&pattern, &instance).map(|found| found.apply(&pattern)), Some(instance));
    }

    #[test]
    fn matching_is_unification_with_a_frozen_term(pattern in terms(), subject in terms()) {
        let frozen = subject.map_vars(&mut |x| Term::app(Sym(10 + x), Vec::new()));
        prop_assert_eq!(is_instance(&subject, &pattern), solve(vec![(pattern, frozen.clone())], frozen).is_some());
    }

    #[test]
    fn unifiers_are_most_general(s in terms(), t in terms(), offset in 0..4 as Var, height in 0..7usize) {
        let expected = solve(vec![(s.clone(), t.shift(offset))], s.clone());
        prop_assert!(!clash(&s, &t) || expected.is_none());
        let (s, t) = (doubled(s, height), doubled(t, height));
        let found = Unifier::of(&s, &t, offset).map(Unifier::into_subst);
        if let Some(subst) = &found {
            prop_assert_eq!(subst.apply(&subst.apply(&s)), subst.apply(&t.shift(offset)));
        }
        prop_assert_eq!(
            found.map(|subst| Renaming::default().apply(&subst.apply(&s))),
            expected.map(|instance| Renaming::default().apply(&doubled(instance, height)))
        );
    }

    #[test]
    fn composition_applies_in_turn(t in terms(), first in substitutions(), second in substitutions()) {
        prop_assert_eq!(first.then(&second).apply(&t), second.apply(&first.apply(&t)));
    }

    #[test]
    fn the_index_misses_no_pattern(patterns in prop::collection::vec(terms(), 0..12), subject in terms()) {
        let index = Index::new(&patterns);
        let unifies = |i: &usize| unifiable_apart(&subject, &patterns[*i]);
        let expected: Vec<usize> = (0..patterns.len()).filter(unifies).collect();
        for found in [Some(index.candidates(&subject)), subject.root().map(|f| index.with_root(f))].into_iter().flatten() {
            prop_assert_eq!(&found.iter().copied().filter(unifies).collect::<Vec<_>>(), &expected);
        }
    }

    #[test]
    fn a_written_term_reads_back(t in terms()) {
        prop_assert_eq!(term(&format!("{t:?}")), t);
    }
}

#[test]
fn the_occurs_check_sees_through_bindings() {
    assert!(Unifier::of(&term("3(x0,x1)"), &term("3(2(x1),2(x0))"), 0).is_none());
    assert!(unifiable_apart(&term("3(x0,x1)"), &term("3(2(x1),2(x0))")));
}

/// As trees these terms have 2^200 nodes, so the test ends only if sharing is kept.
#[test]
fn shared_terms_stay_cheap() {
    const N: Var = 200;
    let tuple = |args: Vec<Term>| Term::app(Sym(4), args);
    let variables = |from: Var| (from + 1..=from + N).map(Term::var);
    let pairs = |from: Var| (from..from + N).map(|x| doubled(Term::var(x), 1));
    let s = tuple(variables(0).chain(variables(N + 1)).chain([Term::var(N)]).collect());
    let t = tuple(pairs(0).chain(pairs(N + 1)).chain([Term::var(2 * N + 1)]).collect());
    let subst = Unifier::of(&s, &t, 0).unwrap().into_subst();
    let huge = subst.apply(&Term::var(N));
    assert_eq!(subst.apply(&s), subst.apply(&t));
    assert_eq!((huge.depth(), huge.vars().len()), (N as usize, 1));
    assert!(is_instance(&doubled(term("2(0)"), N as usize), &huge) && !huge.is_linear());
    assert!(Unifier::of(&huge, &doubled(term("2(x0)"), N as usize), 0).is_none());
}

#[test]
fn a_deep_term_is_freed_on_a_small_stack() {
    let deep = (0..super::MAX_DEPTH).fold(term("0"), |inner, _| Term::app(Sym(2), vec![inner]));
    assert_eq!(deep.depth(), super::MAX_DEPTH + 1);
}

#[test]
fn a_restarted_renaming_forgets_the_variables_that_its_first_term_lacks() {
    let deep = |x: &str| term(&format!("{}{x}{}", "2(".repeat(60), ")".repeat(60)));
    let mut renaming = Renaming::default();
    for (first, other, image) in
        [("x5", "x5", "x0"), ("x5", "x7", "x1"), ("x5", "x8", "x1"), ("x7", "x5", "x1")]
    {
        assert_eq!(renaming.restart(&term(first)), term("x0"));
        assert_eq!(renaming.apply(&deep(other)), deep(image));
    }
}

#[test]
fn paths_are_equal_as_positions_are() {
    let (path, set) = (|position: &[usize]| super::Path::from(position), std::collections::HashSet::from);
    assert_eq!(path(&[1]).then(0).position(), [1, 0]);
    assert_eq!(set([path(&[1]).then(0), path(&[1, 0]), path(&[0, 1]), path(&[])]).len(), 3);
    assert!(path(&[1, 0]).starts_with(&[1]) && !path(&[1, 0]).starts_with(&[0]));
}

#[test]
fn landings_go_up_a_deep_term_from_what_is_known() {
    let deep = (0..2_000).fold(Term::var(0), |below, _| Term::app(Sym(2), vec![below]));
    let depths = |known| Vec::from_iter(deep.landings(|it| it.depth() == known).into_iter().map(Term::depth));
    assert_eq!(depths(0), [512, 1024, 1536]);
    assert_eq!(depths(1_100), [1536]);
}
