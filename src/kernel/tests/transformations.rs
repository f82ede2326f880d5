use super::{Fixture, assert_refused, linear};
use crate::kernel::Termination;
use crate::kernel::transform::{
    Algebra, Erasure, Labelling, Propagation, erase, label, relax, remove_rules, to_innermost, uncurry,
    unrestricted,
};
use crate::rewrite::{Rule, Strategy};
use crate::term::{Names, Sym};

fn spelled(goal: &Termination) -> Vec<String> {
    let names = Names::new(&goal.signature);
    let rule = |Rule { lhs, rhs, .. }: &Rule| format!("{} -> {}", names.term(lhs), names.term(rhs));
    goal.system.rules().iter().map(rule).collect()
}

#[test]
fn rules_are_removed_by_a_monotone_ordering_where_none_blocks_another() {
    let remove = |strategy, meanings: &[(&str, &[i64])], rules: &[usize]| {
        let goal = Fixture::new(strategy, "a -> f(b); f(b) -> f(b)").goal;
        remove_rules(&goal, &linear(&goal.signature, meanings), rules).map(|rest| spelled(&rest.unwrap()))
    };
    let monotone = &[("a", &[1][..])][..];
    let forgetful = &[("a", &[1][..]), ("f", &[0])][..];
    assert_eq!(remove("FULL", monotone, &[0]).unwrap(), ["f(b) -> f(b)"]);
    assert!(remove("CONTEXTSENSITIVE (f)", forgetful, &[0]).is_ok());
    assert_refused(remove("FULL", forgetful, &[0]), "only a monotone");
    assert_refused(remove("FULL", monotone, &[1]), "rule 2 does not decrease strictly");
    assert_refused(remove("FULL", &[("b", &[1])], &[]), "rule 1 does not decrease weakly");
    assert_refused(remove("OUTERMOST", monotone, &[0]), "depends on all its rules");
}

#[test]
fn a_strategy_is_only_widened() {
    let relaxed = |from, to| relax(&Fixture::new(from, "f(a) -> a").goal, to);
    assert!(!relaxed("LOCAL (f 0)", Strategy::ContextSensitive).unwrap().signature.is_unrestricted());
    assert!(relaxed("CONTEXTSENSITIVE (f)", Strategy::Full).unwrap().signature.is_unrestricted());
    assert_refused(relaxed("FULL", Strategy::Innermost), "does not allow every step");
    assert_refused(relaxed("CONTEXTSENSITIVE (f)", Strategy::Local), "does not allow every step");
}

#[test]
fn innermost_termination_suffices_only_without_real_overlaps() {
    let switch =
        |strategy, rules| to_innermost(&Fixture::new(strategy, rules).goal).map(|goal| goal.strategy);
    assert_eq!(switch("FULL", "f(x, a) -> a; f(a, x) -> a"), Ok(Strategy::Innermost));
    assert_eq!(switch("CONTEXTSENSITIVE (f)", "f(x) -> a"), Ok(Strategy::Local));
    assert_refused(switch("FULL", "f(a) -> f(a); a -> b"), "below the root");
    assert_refused(switch("FULL", "g -> a; g -> b"), "not seen to join");
    assert_refused(switch("FULL", "g -> x"), "on the right only");
    assert_refused(switch("CONTEXTSENSITIVE (f 1)", "f(x, x) -> a"), "not orthogonal");
    assert_refused(switch("OUTERMOST", "a -> b"), "neither full nor");
}

#[test]
fn uncurrying_extends_rules_by_further_arguments() {
    let uncurried =
        |strategy, rules| uncurry(&Fixture::new(strategy, rules).goal, Sym(0)).map(|it| spelled(&it));
    assert!(
        uncurried("FULL", "ap(f, a) -> ap(g, a); g -> f").unwrap().contains(&"g_1(x1) -> f_1(x1)".into())
    );
    assert_refused(uncurried("FULL", "ap(x, a) -> a"), "applies a variable");
    assert_refused(uncurried("FULL", "f(a) -> a"), "not binary");
    assert_refused(uncurried("OUTERMOST", "ap(f, a) -> a"), "does not apply");
    assert_refused(uncurried("INNERMOST", "ap(f, a) -> s(a)"), "does not apply");
}

#[test]
fn labelling_freezes_the_arguments_of_linear_redexes() {
    let labelled = |strategy, rules, algebra| {
        let labelling = Labelling { algebra, maximal: false, propagation: Propagation::Markers };
        label(&Fixture::new(strategy, rules).goal, &labelling).map(|goal| goal.strategy)
    };
    assert_eq!(labelled("OUTERMOST", "f(x, y) -> a", Algebra::Redexes), Ok(Strategy::ContextSensitive));
    assert_eq!(labelled("OUTERMOST", "f(x, x) -> a", Algebra::Redexes), Ok(Strategy::Full));
    assert_eq!(labelled("FULL", "f(x, y) -> a", Algebra::Redexes), Ok(Strategy::Full));
    assert_eq!(labelled("OUTERMOST", "f(x, y) -> a", Algebra::Trivial), Ok(Strategy::ContextSensitive));
    assert_eq!(labelled("OUTERMOST", "f(x, x) -> a; f(a, x) -> a", Algebra::Trivial), Ok(Strategy::Full));
    assert_eq!(labelled("FULL", "f(x, y) -> a", Algebra::Trivial), Ok(Strategy::Full));
    assert_refused(labelled("INNERMOST", "a -> b", Algebra::Roots), "does not apply");
    assert_refused(labelled("OUTERMOST", "a -> x", Algebra::Redexes), "does not apply");
    let given = |size, operations| labelled("FULL", "f(a) -> a", Algebra::Given { size, operations });
    assert!(given(2, vec![vec![1, 0], vec![0]]).is_ok());
    assert_refused(given(2, vec![vec![1, 2], vec![0]]), "wrong shape");
    assert_refused(given(2, vec![vec![1], vec![0]]), "wrong shape");
    assert_refused(given(0, vec![vec![], vec![0]]), "wrong shape");
    assert_refused(given(usize::MAX, vec![vec![], vec![0]]), "too large");
}

#[test]
fn erasure_allows_the_arguments_that_may_take_a_visible_step() {
    let (f, mark, c) = (Sym(0), Sym(1), Sym(2));
    let erased = |strategy, rules, dropped: &[Sym], renamed: &[(Sym, Sym)]| {
        erase(
            &Fixture::new(strategy, rules).goal,
            &Erasure { dropped: dropped.into(), renamed: renamed.into() },
        )
    };
    let (cold, hot) = ("f(mark(x)) -> c(mark(x), x); mark(a) -> a", "f(mark(x)) -> c(f(x), x); mark(a) -> a");
    let [visible, silent] = erased("INNERMOST", cold, &[mark], &[]).unwrap();
    assert_eq!([spelled(&visible), spelled(&silent)], [["f(x1) -> c(x1, x1)"], ["mark(a) -> a"]]);
    assert!(!visible.signature[c].is_active(0));
    assert!(erased("INNERMOST", hot, &[mark], &[]).unwrap()[0].signature[c].is_active(0));
    assert_refused(erased("FULL", cold, &[mark], &[]), "needs the innermost");
    assert_refused(erased("INNERMOST", cold, &[c], &[]), "only unary");
    assert_refused(erased("INNERMOST", cold, &[], &[(f, c)]), "changes an arity");
    assert_refused(erased("INNERMOST", cold, &[], &[(Sym(8), Sym(9))]), "changes an arity");
}

#[test]
fn a_loop_of_full_rewriting_counts_only_where_the_two_coincide() {
    let rules = "f(x) -> a; g -> f(g)";
    assert_eq!(unrestricted(&Fixture::new("INNERMOST", rules).goal).unwrap().strategy, Strategy::Full);
    assert_refused(unrestricted(&Fixture::new("INNERMOST", rules).ground().goal), "not about all terms");
    assert_refused(unrestricted(&Fixture::new("OUTERMOST", rules).goal), "innermost");
    assert_refused(unrestricted(&Fixture::new("INNERMOST", "f(a) -> f(a); a -> b").goal), "below the root");
}

#[test]
fn flat_contexts_need_a_symbol_to_put_the_rules_below() {
    let labelled = |strategy, rules, algebra| {
        let labelling = Labelling { algebra, maximal: true, propagation: Propagation::FlatContexts };
        label(&Fixture::new(strategy, rules).goal, &labelling).map(|goal| spelled(&goal))
    };
    assert_eq!(
        labelled("FULL", "f(x) -> x", Algebra::Roots),
        Ok(vec!["f.0(f.0(x1)) -> f.0(x1)".to_string()])
    );
    assert_refused(labelled("FULL", "a -> b; b -> a", Algebra::Roots), "a symbol with arguments");
    assert_refused(labelled("CONTEXTSENSITIVE (f)", "f(a) -> b", Algebra::Roots), "full rewriting");
    assert_refused(labelled("FULL", "f(a) -> b", Algebra::Redexes), "root labelling");
}
