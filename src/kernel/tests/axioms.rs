//! The steps modulo axioms.

use serde_json::json;

use super::{Fixture, assert_refused, linear};
use crate::kernel::induction::{Move, Reason};
use crate::kernel::modulo::Loop;
use crate::kernel::obligations::{Call, Collector, Descent, Obligations, Pair, dependency_pairs};
use crate::kernel::ordering::path::{PathOrder, Rank, Status};
use crate::kernel::ordering::{Decrease, Ordering};
use crate::kernel::theory::{Chains, Theory};
use crate::kernel::{Goal, Step, Termination};
use crate::rewrite::Rewrite;
use crate::term::{Axioms, Names};

/// The fixture in which `p` and `q` are AC, `w` is associative and `k` commutative.
pub(super) fn modulo(strategy: &str, rules: &str) -> Fixture {
    let mut problem = Fixture::new(strategy, rules).problem;
    for (name, axioms) in [("p", Axioms::Ac), ("q", Axioms::Ac), ("w", Axioms::A), ("k", Axioms::C)] {
        if let Some(f) = problem.signature.find(name) {
            problem.signature[f].axioms = axioms;
        }
    }
    Fixture { goal: Termination::of(&problem, problem.strategy_or(None), false), problem }
}

fn pairs(strategy: &str, rules: &str) -> Obligations {
    dependency_pairs(&modulo(strategy, rules).goal).unwrap()
}

/// The evaluated chains of one obligation from a left side to a call.
fn evaluated(fixture: &Fixture, lhs: &str, rhs: &str) -> Obligations {
    let Termination { signature, system, .. } = fixture.goal.clone();
    let theory = Theory::new(signature, system.clone(), Chains::Evaluated(system));
    let mut collector = Collector::new(&theory);
    let [lhs, rhs] = [lhs, rhs].map(|side| collector.term(&Call::Root(fixture.term(side))));
    collector.push(Pair::new(&lhs, &rhs, &[], None));
    collector.finish()
}

fn spelled(goal: &Obligations) -> Vec<String> {
    let names = Names::new(&goal.theory.signature);
    goal.pairs.iter().map(|pair| format!("{} > {}", names.term(&pair.lhs), names.term(&pair.rhs))).collect()
}

#[test]
fn rules_are_extended_on_each_side_that_the_axioms_tell_apart() {
    assert_eq!(pairs("FULL", "p(a, b) -> c").pairs.len(), 1);
    assert_eq!(pairs("FULL", "w(a, b) -> c").pairs.len(), 3);
    assert_eq!(spelled(&pairs("FULL", "k(a, b) -> k(b, b)")), ["k#(a, b) > k#(b, b)", "k#(b, a) > k#(b, b)"]);
    // One variable can take the rest of the layer, unless it must occur elsewhere too.
    assert_eq!(pairs("FULL", "p(x, a) -> p(x, b)").pairs.len(), 1);
    assert_eq!(pairs("FULL", "p(x, g(x)) -> p(x, b)").pairs.len(), 2);
}

#[test]
fn the_graph_sees_what_only_the_axioms_link() {
    for rules in [
        "f(p(a, b)) -> f(p(b, a))",
        "f(k(a, b)) -> f(k(b, a))",
        "f(w(w(a, b), c)) -> f(w(a, w(b, c)))",
        "f(p(a, p(b, c))) -> f(p(g, b)); g -> p(c, a)",
        "f(c) -> f(k(b, a)); k(a, b) -> c",
        "f(p(c, d)) -> f(p(a, p(d, b))); p(a, b) -> c",
    ] {
        assert!(!pairs("FULL", rules).cycles().is_empty(), "{rules}");
    }
    for rules in ["f(p(a, b)) -> f(p(a, c))", "f(w(a, x)) -> f(w(b, a))", "f(k(a, x), x) -> f(k(a, b), c)"] {
        assert!(pairs("FULL", rules).cycles().is_empty(), "{rules}");
    }
}

#[test]
fn any_part_of_a_frozen_layer_is_hidden() {
    let goal = pairs("CONTEXTSENSITIVE (c)", "p(a, b) -> f(c(p(a, p(b, d)))); f(c(p(x, d))) -> x");
    let on_cycle: Vec<usize> = goal.cycles().concat();
    assert!(on_cycle.iter().any(|&pair| spelled(&goal)[pair].starts_with("in#(p(")));
}

#[test]
fn a_layer_descends_by_its_flat_arguments() {
    let descent = |rules: &str| pairs("FULL", rules).descent(Descent::Termination, 0, 0, 0);
    assert_eq!(descent("p(g(x), y) -> h(p(y, x))"), Decrease::Strict);
    assert_eq!(descent("p(g(x), y) -> p(x, p(x, y))"), Decrease::Strict);
    assert_eq!(descent("p(g(x), y) -> p(y, p(x, y))"), Decrease::None);
    assert_eq!(descent("p(a, y) -> p(y, a)"), Decrease::Weak);
    assert_eq!(descent("f(p(x, p(a, y))) -> f(p(y, x))"), Decrease::Strict);
    assert_eq!(descent("f(w(x, w(a, y))) -> f(w(x, y))"), Decrease::None);
    assert_eq!(descent("f(p(g(x), y)) -> f(p(x, y))"), Decrease::None);
    // The variable may be a layer, which is above none of its own flat arguments.
    assert_eq!(descent("p(x, a) -> f(x); f(x) -> x"), Decrease::None);
}

#[test]
fn an_evaluated_part_is_not_rewritten() {
    let fixture = modulo("INNERMOST", "f(p(x, p(a, y))) -> f(p(y, x)); p(b, b) -> p(a, p(a, b))");
    let part = evaluated(&fixture, "f(p(x, p(a, y)))", "f(p(y, x))");
    assert!(part.size_change(Descent::Size).is_ok());
    assert_eq!(part.usable_rules(|_, _| true), [false, false]);
    let joined = evaluated(&fixture, "f(p(x, p(a, p(a, y))))", "f(p(y, p(b, x)))");
    assert_refused(joined.size_change(Descent::Size), "no descending argument");
    assert_eq!(joined.usable_rules(|_, _| true), [false, true]);
}

#[test]
fn a_variable_in_the_layer_of_a_redex_need_not_be_evaluated() {
    let fixture = modulo("INNERMOST", "p(x, a) -> g(x); p(b, c) -> d; g(d) -> e; f(x) -> x");
    let goal = evaluated(&fixture, "f(x)", "f(p(x, a))");
    assert_eq!(goal.usable_rules(|_, _| true), [true, true, true, false]);
    assert_eq!(goal.theory.demand(0).below[0].2.rules, [0, 1]);
}

#[test]
fn obligations_need_both_arguments_treated_alike() {
    let fixture = modulo("LOCAL (k 1 0)", "f(x) -> f(k(x, x))");
    let goal = Goal::from(evaluated(&fixture, "f(x)", "f(k(x, x))"));
    assert_refused(Step::Components(vec![vec![0]]).apply(&goal), "two arguments differently");
    assert_eq!(pairs("CONTEXTSENSITIVE (k 1)", "a -> k(b, a)").cycles().len(), 1);
}

#[test]
fn an_interpretation_must_respect_the_axioms() {
    let Termination { signature, .. } = modulo("FULL", "p(x, y) -> w(x, k(x, y))").goal;
    let judge =
        |name: &str, numbers: &[i64]| linear(&signature, &[(name, numbers)]).judge(&signature).map(drop);
    for (name, numbers) in [("p", [3, 1, 1]), ("w", [0, 1, 0]), ("k", [1, 2, 2])] {
        assert_eq!(judge(name, &numbers), Ok(()));
    }
    for (name, numbers) in
        [("p", [0, 2, 2]), ("p", [0, 1, 0]), ("w", [1, 1, 0]), ("k", [0, 1, 2]), ("p", [-1, 1, 1])]
    {
        assert_refused(judge(name, &numbers), "does not respect the axioms");
    }
    let product = |constant: i64| {
        let monomials = [(1, vec![0, 1]), (2, vec![0]), (2, vec![1]), (constant, vec![])];
        let monomials = monomials.map(|(n, arguments)| json!({"coefficient": n, "arguments": arguments}));
        let symbols = json!({signature.find("p").unwrap().0.to_string(): [monomials]});
        let ordering = json!({"polynomial": {"denominator": 1, "symbols": symbols}}).to_string();
        serde_json::from_str::<Ordering>(&ordering).unwrap().judge(&signature).map(drop)
    };
    assert_eq!(product(2), Ok(()));
    assert_refused(product(1), "does not respect the axioms");
}

#[test]
fn a_rule_applies_inside_a_frozen_layer() {
    let goal = modulo("CONTEXTSENSITIVE (p)", "p(a, b) -> c").goal;
    let ordering = linear(&goal.signature, &[("p", &[1, 0, 0])]);
    assert_refused(Step::RemoveRules { ordering, rules: vec![0] }.apply(&goal.into()), "monotone");
}

/// The path order with the named symbols in falling precedence.
fn path(fixture: &Fixture, precedence: &[&str]) -> PathOrder {
    let signature = &fixture.goal.signature;
    let mut order = PathOrder { symbols: Default::default(), weights: None };
    for (level, name) in (1..).zip(precedence.iter().rev()) {
        let f = signature.find(name).unwrap();
        let rank = order.rank(f, signature[f].arity, signature[f].axioms);
        order.symbols.insert(f, Rank { precedence: level, ..rank });
    }
    order
}

#[test]
fn the_path_order_compares_flat_terms() {
    let fixture = modulo("FULL", "p(g(a), h(b)) -> q(x, x)");
    let ordering = Ordering::Path(path(&fixture, &["g", "p", "q", "h", "a", "b"]));
    let mut judge = ordering.judge(&fixture.goal.signature).unwrap();
    for (s, t, expected) in [
        ("p(x, q(y, z))", "q(p(x, y), p(x, z))", Decrease::Strict),
        ("p(p(x, y), z)", "p(z, p(y, x))", Decrease::Weak),
        ("p(g(x), y)", "p(x, p(x, y))", Decrease::Strict),
        ("p(h(x), y)", "h(p(x, y))", Decrease::Strict),
        ("p(a, y)", "p(b, y)", Decrease::Strict),
        // A symbol below `p` is not above a longer layer, as it would be in a multiset.
        ("p(h(x), y)", "p(x, p(x, y))", Decrease::None),
        ("p(a, y)", "p(b, p(b, y))", Decrease::None),
        ("p(a, p(a, a))", "p(a, h(g(a)))", Decrease::None),
    ] {
        assert_eq!(judge.compare(&fixture.term(s), &fixture.term(t)), Ok(expected), "{s} against {t}");
    }
}

#[test]
fn a_status_must_respect_the_axioms() {
    let fixture = modulo("FULL", "p(x, y) -> k(x, y)");
    let signature = &fixture.goal.signature;
    for (name, status) in [
        ("p", Status::Lexicographic(vec![0, 1])),
        ("k", Status::Multiset(vec![0])),
        ("p", Status::Collapse(1)),
    ] {
        let mut order = path(&fixture, &["p", "k"]);
        order.symbols.insert(signature.find(name).unwrap(), Rank { precedence: 1, status });
        assert_refused(Ordering::Path(order).judge(signature), "does not respect the axioms");
    }
    let Ordering::Polynomial(weights) = linear(signature, &[]) else { unreachable!() };
    let weighted = PathOrder { weights: Some(weights), ..path(&fixture, &[]) };
    assert_refused(Ordering::Path(weighted).judge(signature), "with weights");
}

#[test]
fn the_embeddings_of_a_wide_layer_exhaust_the_fuel() {
    let layer = |last: &str| (0..40).fold(last.to_owned(), |rest, i| format!("p(h{i}(a), {rest})"));
    let fixture = modulo("FULL", &format!("{} -> {}", layer("a"), layer("x")));
    let step = Step::RemoveRules { ordering: Ordering::Path(path(&fixture, &["p"])), rules: vec![0] };
    assert_refused(step.apply(&Goal::Termination(fixture.goal.clone())), "too large");
}

/// The loop whose steps are `(term, position, rule)`, and that ends in `end` with `x` mapped to `image`.
fn looping(fixture: &Fixture, steps: &[(&str, &[usize], usize)], end: (&str, &[usize]), image: &str) -> Loop {
    let step = |&(term, position, rule): &(&str, &[usize], usize)| {
        (fixture.term(term), Rewrite { position: position.to_vec(), rule, extra: Vec::new() })
    };
    let subst = [(0, fixture.term(image))].into_iter().collect();
    Loop { steps: steps.iter().map(step).collect(), end: fixture.term(end.0), hole: end.1.to_vec(), subst }
}

#[test]
fn a_loop_rearranges_its_terms_by_the_axioms_alone() {
    let check = |f: &str, end: &str| {
        let fixture = modulo("FULL", &format!("{f}(a, b) -> {f}(b, a)"));
        let start = format!("{f}(a, b)");
        looping(&fixture, &[(&start, &[], 0)], (&format!("{f}{end}"), &[]), "x").check(&fixture.goal)
    };
    assert_eq!(check("k", "(a, b)").and(check("p", "(b, a)")), Ok(()));
    assert_refused(check("w", "(a, b)"), "do not make two terms of the loop equal");
    assert_refused(check("w", "(b, a)"), "does not return to its start");
}

#[test]
fn an_innermost_loop_has_no_redex_modulo_the_axioms_below_a_step() {
    let check = |rules: &str, start: &str, image: &str| {
        let fixture = modulo("INNERMOST", rules);
        let end = start.replace('x', image);
        looping(&fixture, &[(start, &[], 0)], (&end, &[]), image).check(&fixture.goal)
    };
    let start = "f(p(a, p(c, b)))";
    assert_eq!(check("f(x) -> f(x); p(a, p(b, b)) -> c", start, "x"), Ok(()));
    assert_refused(check("f(x) -> f(x); p(b, a) -> c", start, "x"), "may break the strategy");
    assert_eq!(check("f(x) -> f(p(x, a))", "f(x)", "p(x, a)"), Ok(()));
    let late = "f(x) -> f(p(x, a)); p(a, p(a, p(a, a))) -> c";
    assert_refused(check(late, "f(x)", "p(x, a)"), "may break the strategy");
}

#[test]
fn a_loop_stays_at_active_positions_and_below_no_rule_that_is_outermost() {
    for (strategy, is_accepted) in [("FULL", true), ("CONTEXTSENSITIVE (c)", false), ("OUTERMOST", false)] {
        let fixture = modulo(strategy, "k(a, b) -> c(k(b, a)); c(x) -> a");
        let witness = looping(&fixture, &[("k(a, b)", &[], 0)], ("c(k(a, b))", &[0]), "x");
        assert_eq!(witness.check(&fixture.goal).is_ok(), is_accepted, "{strategy}");
    }
}

#[test]
fn matching_that_explodes_exhausts_the_fuel() {
    let layer = |name: &str| (1..60).fold(format!("{name}0"), |rest, i| format!("p({name}{i}, {rest})"));
    let start = format!("f(h({}, {}))", layer("a"), layer("b"));
    let fixture = modulo("INNERMOST", &format!("f(x) -> f(x); h(p(x, y), p(x, z)) -> c; c -> {start}"));
    let witness = looping(&fixture, &[(&start, &[], 0)], (&start, &[]), "x");
    assert_refused(witness.check(&fixture.goal), "too large");
}

#[test]
fn a_tree_modulo_axioms_has_depth_one() {
    let apply = |strategy: &str, moves: &[Move]| {
        Step::Induction(moves.to_vec()).apply(&modulo(strategy, "p(x, g(y)) -> h(p(x, y))").goal.into())
    };
    let (narrow, stop) = (Move::Narrow, Move::Stop(Reason::Hypothesis));
    let shallow = [narrow.clone(), stop.clone(), stop];
    let Some(Goal::Obligations(goal)) = apply("INNERMOST", &shallow).unwrap().pop() else { unreachable!() };
    assert_eq!(goal.pairs.len(), 3);
    assert_refused(apply("INNERMOST", &[narrow.clone(), narrow.clone()]), "only a reference term");
    assert_refused(apply("INNERMOST", &[narrow, Move::Stop(Reason::UsableRules)]), "only narrows and stops");
    assert_refused(apply("OUTERMOST", &shallow), "do not cover axioms");
    assert_refused(apply("LOCAL (p 0 1 2 0)", &shallow), "try its rules last");
    assert_refused(apply("LOCAL (p 0)", &shallow), "no layer may be lazy");
}
