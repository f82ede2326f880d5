use super::{Fixture, assert_refused};
use crate::kernel::matchbounds::{Automaton, Enrichment, MatchBounds, State, Transition};
use crate::kernel::strings::Tiling;
use crate::kernel::{Goal, Refusal, Start, Step};
use crate::term::Sym;

fn full(rules: &str) -> Fixture {
    Fixture::new("FULL", rules)
}

fn apply(fixture: &Fixture, step: Step) -> Result<Vec<Goal>, Refusal> {
    step.apply(&fixture.goal.clone().into())
}

/// A symbol, its height, its arguments and its target. The name `ε` makes the transition empty.
type Listed<'a> = (&'a str, u32, &'a [State], State);

fn bounded(
    fixture: &Fixture,
    start: Start,
    enrichment: Enrichment,
    listed: &[Listed<'_>],
) -> Result<(), Refusal> {
    let mut automaton = Automaton::default();
    for &(name, height, arguments, target) in listed {
        let symbol = fixture.goal.signature.find(name).unwrap_or(Sym(99));
        match name {
            "ε" => automaton.empty.push((arguments[0], target)),
            _ => automaton.transitions.push(Transition {
                symbol,
                height,
                arguments: arguments.to_vec(),
                target,
            }),
        }
    }
    apply(fixture, Step::MatchBounds(MatchBounds { start, enrichment, automaton }))
        .map(|goals| assert!(goals.is_empty()))
}

#[test]
fn an_automaton_must_hold_all_terms_and_be_closed() {
    let fixture = full("a(b(x)) -> c(x)");
    let check = |listed: &[Listed<'_>]| bounded(&fixture, Start::All, Enrichment::Match, listed);
    let [a, b, c]: [Listed<'_>; 3] = [("a", 0, &[0], 0), ("b", 0, &[0], 0), ("c", 0, &[0], 0)];
    check(&[a, b, c, ("c", 1, &[0], 0)]).unwrap();
    check(&[a, b, c, ("c", 3, &[0], 1), ("ε", 0, &[1], 0)]).unwrap();
    assert_refused(check(&[a, b, c]), "not closed");
    assert_refused(check(&[a, b, c, ("c", 1, &[0], 1)]), "not closed");
    assert_refused(check(&[a, b, c, ("c", 1, &[0], 1), ("ε", 0, &[0], 1)]), "not closed");
    assert_refused(check(&[a, c]), "lacks a start term");
    assert_refused(check(&[a, b, c, ("d", 0, &[0], 0)]), "leaves the signature");
    assert_refused(check(&[a, b, c, ("c", 1, &[], 0)]), "leaves the signature");
    assert_refused(check(&[a, b, c, ("c", 1, &[0], State::MAX)]), "too large");
    assert_refused(check(&[a, b, c, ("c", u32::MAX, &[0], 0)]), "too large");
}

#[test]
fn the_runs_on_a_left_side_must_fit_in_memory() {
    let fixture = full("f(g(x), g(y)) -> h(x, y)");
    let states: Vec<[State; 1]> = (0..2_100).map(|state| [state]).collect();
    let mut listed: Vec<Listed<'_>> = states.iter().map(|below| ("g", 0, &below[..], 0)).collect();
    listed.extend([("f", 0, &[0; 2][..], 0), ("h", 0, &[0; 2][..], 0)]);
    assert_refused(bounded(&fixture, Start::All, Enrichment::Match, &listed), "too large");
}

#[test]
fn forward_closures_are_narrowed() {
    let listed: &[Listed<'_>] = &[("a", 0, &[0], 1), ("b", 0, &[1], 2), ("c", 0, &[1], 2)];
    let forward = |rules, listed| bounded(&full(rules), Start::Forward, Enrichment::Match, listed);
    forward("c(c(x)) -> b(a(x))", listed).unwrap();
    assert_refused(forward("c(c(x)) -> a(b(x))", listed), "lacks a start term");
    // No left side has a run, but `a(x)` narrows.
    assert_refused(forward("a(c(x)) -> b(a(x))", listed), "not closed");
}

#[test]
fn bounds_need_linear_rules_and_full_rewriting() {
    let refusal = |fixture: &Fixture, start, enrichment| bounded(fixture, start, enrichment, &[]);
    assert_refused(refusal(&full("f(x, x) -> x"), Start::All, Enrichment::Roof), "left side is not linear");
    let copying = full("g(x) -> f(x, x)");
    assert_refused(refusal(&copying, Start::All, Enrichment::Match), "linear right sides");
    assert_refused(refusal(&copying, Start::Forward, Enrichment::Roof), "linear right sides");
    let listed: &[Listed<'_>] = &[("g", 0, &[0], 0), ("f", 1, &[0, 0], 0)];
    bounded(&copying, Start::All, Enrichment::Roof, listed).unwrap();
    assert_refused(
        refusal(&Fixture::new("OUTERMOST", "a(x) -> x"), Start::All, Enrichment::Match),
        "not full",
    );
    assert_refused(refusal(&full("a(x) -> a(y)"), Start::All, Enrichment::Match), "does not cover");
    assert_refused(refusal(&full("x -> a(x)"), Start::All, Enrichment::Match), "does not cover");
}

#[test]
fn only_the_roof_counts_under_roof_bounds() {
    let fixture = full("f(x, a) -> f(x, b)");
    let listed: &[Listed<'_>] = &[("f", 1, &[0, 0], 0), ("a", 0, &[], 0), ("b", 1, &[], 0)];
    bounded(&fixture, Start::All, Enrichment::Match, listed).unwrap();
    assert_refused(bounded(&fixture, Start::All, Enrichment::Roof, listed), "not closed");
}

/// The rules that are left. A tile is written as a word, with `$` for a border.
fn weighed(
    fixture: &Fixture,
    start: Start,
    weights: &[(&str, u64)],
    rules: &[usize],
) -> Result<usize, Refusal> {
    let spell = |tile: &str| tile.chars().map(|it| fixture.goal.signature.find(&it.to_string())).collect();
    let weights = weights.iter().map(|&(tile, weight)| (spell(tile), weight)).collect();
    let step = Step::WeighTiles { tiling: Tiling { width: 2, start }, weights, rules: rules.to_vec() };
    Ok(match &apply(fixture, step)?[..] {
        [Goal::Termination(goal)] => goal.system.rules().len(),
        _ => 0,
    })
}

#[test]
fn each_instance_of_a_rule_is_weighed() {
    let fixture = full("a(a(x)) -> a(b(a(x)))");
    assert_eq!(weighed(&fixture, Start::All, &[("aa", 1)], &[0]), Ok(0));
    assert_eq!(weighed(&fixture, Start::All, &[("aa", u64::MAX)], &[]), Ok(1));
    assert_refused(weighed(&fixture, Start::All, &[("aa", 1), ("ab", 1)], &[0]), "keeps its weight");
    assert_refused(weighed(&fixture, Start::All, &[("ba", 1)], &[]), "gains weight");
    assert_refused(weighed(&fixture, Start::All, &[("aaa", 1)], &[]), "no tile");
    assert_refused(weighed(&fixture, Start::Forward, &[("bb", 1)], &[]), "no tile");
    assert!(weighed(&fixture, Start::All, &[], &[1]).is_err());
    // The contexts `a` and `b` make the tile again.
    let swap = full("a(b(x)) -> b(a(x))");
    assert_refused(weighed(&swap, Start::All, &[("ab", 1)], &[0]), "gains weight");
}

#[test]
fn a_rule_that_no_forward_closure_meets_is_removed() {
    let fixture = full("b(b(x)) -> a(b(a(x)))");
    assert_eq!(weighed(&fixture, Start::Forward, &[], &[0]), Ok(0));
    assert_refused(weighed(&fixture, Start::All, &[], &[0]), "keeps its weight");
    let relative = full("a(b(x)) -> a(x); c(x) ->= b(c(x))");
    assert_refused(weighed(&relative, Start::Forward, &[], &[0]), "relative termination");
}

#[test]
fn only_strings_are_tiled_and_only_so_far() {
    let tile = |rules, width| apply(&full(rules), Step::Tile(Tiling { width, start: Start::All }));
    let [Goal::Termination(tiled)] = &tile("a(x) -> b(x)", 2).unwrap()[..] else { panic!() };
    // Either context is a letter or the border.
    assert_eq!(tiled.system.rules().len(), 9);
    assert_refused(tile("a(c) -> c", 2), "strings");
    assert_refused(tile("f(x, y) -> x", 2), "strings");
    assert_refused(tile("x -> a(x)", 2), "does not cover");
    assert_refused(tile("a(x) -> b(x)", 0), "no letter");
    assert_refused(tile("a(x) -> b(x)", 8), "too large");
    assert_refused(tile("a(x) -> b(x)", usize::MAX), "too large");
}

#[test]
fn tiles_of_tiles_have_short_names() {
    let round = [Step::Tile(Tiling { width: 2, start: Start::Forward }), Step::Reverse];
    let first = Goal::from(full("a(b(x)) -> a(b(x))").goal);
    let last = round.iter().cycle().take(40).fold(first, |goal, step| step.apply(&goal).unwrap().remove(0));
    let Goal::Termination(last) = last else { panic!() };
    assert!(last.signature.symbols().all(|(_, symbol)| symbol.name.len() < 1_000));
}

#[test]
fn two_stacks_are_one_word() {
    let concatenated = |fixture: &Fixture| {
        let pairs = apply(fixture, Step::DependencyPairs).unwrap();
        Step::Concatenate.apply(&pairs[0])
    };
    let fixture = full("f(a(b(x)), c(y)) -> f(x, a(y)); f(a(x), y) -> f(x, a(y))");
    let [Goal::Termination(strings), Goal::Obligations(silent)] = &concatenated(&fixture).unwrap()[..] else {
        panic!()
    };
    let [rule] = strings.system.rules() else { panic!() };
    assert_eq!((&rule.lhs, &rule.rhs), (&fixture.term("b(a(c(x)))"), &fixture.term("a(x)")));
    assert_eq!(silent.pairs.len(), 1);
    for rules in [
        "f(a(x), y) -> f(y, x)",
        "f(a(x), y) -> f(x, x)",
        "f(a(x), x) -> f(x, x)",
        "f(a(x), y) -> f(x, c)",
        "f(a(x), y) -> f(b(x), y); b(x) -> a(x)",
        "f(a(x), y, z) -> f(x, y, z)",
    ] {
        assert_refused(concatenated(&full(rules)), "two stacks");
    }
    assert_refused(concatenated(&full("f(a(x), y) -> f(x, a(y))")), "silent");
    let frozen = Fixture::new("CONTEXTSENSITIVE (f 1)", "f(a(x), y) -> f(x, y)");
    assert_refused(concatenated(&frozen), "neither innermost");
}
