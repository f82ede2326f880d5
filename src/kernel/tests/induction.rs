use super::{Fixture, assert_refused};
use crate::kernel::induction::{Case, Induction, Kind, Move, Reason, State};
use crate::kernel::{Goal, Step};
use crate::term::{Names, Subst};

const STOP: Move = Move::Stop(Reason::Hypothesis);

fn abstraction(positions: &[&[usize]]) -> Move {
    Move::Abstract(positions.iter().map(|position| (position.to_vec(), Reason::Hypothesis)).collect())
}

/// The state that `moves` reach from the first reference term, always through the first child.
fn after(fixture: &Fixture, moves: &[Move]) -> (Induction, State) {
    let induction = Induction::new(&fixture.goal).unwrap();
    let mut state = induction.references().next().unwrap();
    for step in moves {
        state = induction.apply(&state, step).unwrap().children.remove(0).state;
    }
    (induction, state)
}

fn narrowings(fixture: &Fixture, moves: &[Move]) -> Vec<String> {
    let (induction, state) = after(fixture, moves);
    let names = Names::new(&fixture.goal.signature);
    induction.narrow(&state).unwrap().iter().map(|branch| names.term(branch.state.term())).collect()
}

#[test]
fn induction_needs_its_strategies_and_ordinary_rules() {
    let start = |strategy, rules| Induction::new(&Fixture::new(strategy, rules).goal);
    assert_refused(start("FULL", "a -> b"), "induction needs");
    assert_refused(start("OUTERMOST", "x -> a"), "variable as its left side");
    assert_refused(start("INNERMOST", "a -> f(x)"), "on the right only");
    assert!(start("OUTERMOST", "a -> f(x)").is_ok());
    assert!(start("INNERMOST", "f(a) -> x; a -> b").is_ok());
}

#[test]
fn the_moves_must_fill_the_trees() {
    let goal = Goal::from(Fixture::new("INNERMOST", "f(a) -> a; f(b) -> b").goal);
    let play = |stops| Step::Induction([vec![Move::Narrow], vec![STOP; stops]].concat()).apply(&goal);
    assert_refused(play(1), "is missing");
    assert!(play(2).is_ok());
    assert_refused(play(3), "no state");
}

#[test]
fn abstraction_takes_parallel_positions_below_the_root() {
    let (induction, state) = after(&Fixture::new("INNERMOST", "a -> f(g(a), a)"), &[Move::Narrow]);
    assert_refused(induction.apply(&state, &abstraction(&[&[]])), "not parallel");
    assert_refused(induction.apply(&state, &abstraction(&[&[0], &[0, 0]])), "not parallel");
    assert_refused(induction.apply(&state, &abstraction(&[&[2]])), "no such position");
}

#[test]
fn equal_subterms_may_have_distinct_values() {
    let fixture = Fixture::new("INNERMOST", "f(a, b) -> f(g, g); g -> a; g -> b");
    assert_eq!(narrowings(&fixture, &[Move::Narrow, abstraction(&[&[0], &[1]])]), ["f(g, g)"]);
}

#[test]
fn outermost_abstraction_allows_for_siblings() {
    let attempt = |rules| {
        let (induction, state) = after(&Fixture::new("OUTERMOST", rules), &[Move::Narrow]);
        induction.apply(&state, &abstraction(&[&[0]]))
    };
    assert_refused(attempt("k -> f(u, b); f(x, a) -> k; b -> a; u -> v"), "may become a redex");
    assert!(attempt("k -> f(u, b); f(x, a) -> k; u -> v").is_ok());
}

#[test]
fn a_part_of_a_reduct_terminates_only_below_constructors() {
    let kind = |rules| {
        let (induction, state) = after(&Fixture::new("OUTERMOST", rules), &[Move::Narrow]);
        (induction.kind(&state.formula, &state.term().args()[0]), induction.narrow(&state))
    };
    let (exposed, narrowed) = kind("g(c(x)) -> d(x)");
    assert!(exposed == Kind::Terminating && narrowed.is_ok());
    let (hidden, narrowed) = kind("g(c(x)) -> d(x); c(x) -> a");
    assert_eq!(hidden, Kind::Unknown);
    assert_refused(narrowed, "may diverge");
}

#[test]
fn outermost_narrowing_stops_at_a_redex() {
    assert_eq!(narrowings(&Fixture::new("OUTERMOST", "k -> e(k, k); e(x, x) -> a"), &[Move::Narrow]), ["a"]);
}

#[test]
fn an_evaluated_term_may_hold_a_lazy_redex() {
    let rules = "f(c(a)) -> d; a -> b";
    assert_eq!(narrowings(&Fixture::new("LOCAL (c)", rules), &[])[0], "d");
    assert!(narrowings(&Fixture::new("INNERMOST", rules), &[]).is_empty());
}

#[test]
fn a_local_tree_follows_the_list() {
    let (induction, state) =
        after(&Fixture::new("LOCAL (f 2 0 1)", "a -> f(a, a); f(b, b) -> b"), &[Move::Narrow]);
    assert_refused(induction.apply(&state, &Move::Narrow), "an argument first");
    assert_refused(induction.apply(&state, &abstraction(&[&[0]])), "other arguments next");
    assert!(induction.apply(&state, &abstraction(&[&[1]])).is_ok());
}

#[test]
fn a_term_from_a_lazy_position_is_not_narrowed() {
    let (induction, state) = after(&Fixture::new("LOCAL (f 0)", "f(x) -> x"), &[Move::Narrow]);
    assert_refused(induction.apply(&state, &Move::Narrow), "unknown what has been evaluated");
}

#[test]
fn an_evaluation_past_a_zero_is_no_call() {
    let (induction, state) = after(&Fixture::new("LOCAL (f 0 1 0)", "f(a) -> b"), &[]);
    let rest = induction.narrow(&state).unwrap().pop().unwrap().state;
    assert_refused(induction.apply(&rest, &Move::Stop(Reason::UsableRules)), "passed a 0");
    assert_refused(induction.apply(&rest, &STOP), "holds another");
}

#[test]
fn a_refutation_covers_every_case() {
    let refute = |rules, cases: &[Case]| {
        let moves = [Move::Narrow, abstraction(&[&[0]]), Move::Narrow];
        let (induction, state) = after(&Fixture::new("INNERMOST", rules), &moves);
        induction.refute(&state.formula, cases)
    };
    let (unreachable, unfold) = ("f(a) -> f(g); g -> b", Case::Unfold(0));
    assert_eq!(refute(unreachable, &[unfold]), Ok(()));
    assert_refused(refute(unreachable, &[]), "not refuted");
    assert_refused(refute(unreachable, &[unfold, unfold]), "no formula");
    assert_refused(refute(unreachable, &[Case::Unfold(1)]), "no such conjunct");
    assert_refused(refute("f(a) -> f(g); g -> b; g -> a", &[unfold]), "not refuted");
}

#[test]
fn only_ground_terms_are_exhausted() {
    let fixture = || Fixture::new("INNERMOST", "f(f(x)) -> f(f(x)); f(a) -> a");
    let split = |fixture: Fixture, variable| {
        let (induction, state) = after(&fixture, &[Move::Narrow]);
        induction.cases(&state.formula, Case::Split(variable)).map(|cases| cases.len())
    };
    assert_refused(split(fixture(), 1), "only ground terms");
    assert_refused(split(fixture().ground(), 9), "no such variable");
    assert_eq!(split(fixture().ground(), 1), Ok(0));
}

#[test]
fn a_witness_satisfies_the_formula() {
    let fixture = Fixture::new("INNERMOST", "f(x) -> a");
    let (induction, state) = after(&fixture, &[]);
    let witness =
        |value| induction.apply(&state, &Move::Witness(Subst::from_iter([(0, fixture.term(value))])));
    assert!(witness("a").is_ok());
    assert_refused(witness("f(a)"), "does not satisfy");
}
