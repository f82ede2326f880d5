//! Conditions, axioms and weak rules, in each format.

use super::{SYNTAXES, parsed, problem, refused, rules, xtc};
use crate::format::{Syntax, write};
use crate::rewrite::{Problem, Strategy};
use crate::term::Axioms;

#[test]
fn conditions_are_spelled_in_many_ways() {
    for text in [
        "(VAR x y) (RULES f(x) -> y | x -> g(y), y -> a)",
        "(VAR x y) (RULES f(x)->y|x->g(y),y->a)",
        "(VAR x y) (RULES f(x) -> y\n   | x ->* g(y),\n            y → a\n)",
        "(CONDITIONTYPE ORIENTED) (VAR x y) (RULES f(x) -> y | x == g(y), y == a)",
        "(VAR x y) (RULES f(x) -> y <= x==g(y), y==a) (ConditionType oriented)",
        "(format CTRS oriented) (fun f 1) (fun g 1) (fun a 0) (rule (f x) y (= x (g y)) (= y a))",
    ] {
        assert_eq!(rules(text), ["f(x) -> y | x -> g(y), y -> a"], "{text}");
    }
    assert_eq!(rules("(VAR x) (RULES f(x) -> x | _==_(x,x) -> a)"), ["f(x) -> x | _==_(x,x) -> a"]);
}

#[test]
fn variables_are_numbered_as_they_are_bound() {
    let problem = problem("(VAR x y z) (RULES f(x) -> g(z, y) | x -> y, y -> z)");
    assert_eq!(problem.variable_names, [["x", "y", "z"]]);
    assert_eq!(problem.rules[0], problem.rules[0].renumbered());
}

#[test]
fn a_join_meets_in_a_new_variable_unless_its_right_side_is_stuck() {
    let first = |rest: &str| {
        let text = format!("(VAR x y z) (RULES f(x) -> y | {rest})");
        assert!(problem(&text).rules.iter().all(|rule| *rule == rule.renumbered()));
        rules(&text)[0].strip_prefix("f(x) -> y | ").unwrap().to_owned()
    };
    assert_eq!(first("x -><- y, x -><- z"), "x -> z1, y -> z1, x -> z2, z -> z2");
    assert_eq!(first("x -><- s(a)  s(b) -> b"), "x -> s(a)");
    for rest in ["a -> b", "a ->= b", "a -> b | b -> a", "z -> b"] {
        assert_eq!(first(&format!("x -><- s(a)  {rest}")), "x -> z1, s(a) -> z1", "{rest}");
    }
    assert_eq!(first("x -><- p(a,b)  p(b,a) -> a) (THEORY (C p)"), "x -> z1, p(a,b) -> z1");
    let join = ["f(x) -> x | x -> z, f(x) -> z"];
    assert_eq!(rules("(format CTRS join) (fun f 1) (rule (f x) x (= x (f x)))"), join);
    assert_eq!(rules("(CONDITIONTYPE JOIN) (VAR x) (RULES f(x) -> x | x == f(x))"), join);
    let oriented = write(&problem("(VAR x) (RULES f(x) -> x | x -> f(x))"), Syntax::Xtc).unwrap();
    assert_eq!(rules(&oriented.replace("ORIENTED", "JOIN")), join);
}

#[test]
fn axioms_add_up() {
    let problem = problem(
        "(THEORY (AC p q) (C c), (a a) (A b) (C b) (EQUATIONS)) (VAR x)
        (RULES p(q(x,x), c(a(x,x), b(x,x))) -> n(x,x))",
    );
    let axioms: Vec<Axioms> = problem.signature.symbols().map(|(_, symbol)| symbol.axioms).collect();
    assert_eq!(axioms, [Axioms::Ac, Axioms::Ac, Axioms::C, Axioms::A, Axioms::Ac, Axioms::None]);
    assert!(parsed("(THEORY (AC plus)) (RULES a -> b)").warnings[0].contains("`plus`"));
}

#[test]
fn features_combine_with_every_strategy_and_are_never_dropped() {
    let symbols = |it: &Problem| Vec::from_iter(it.signature.symbols().map(|(_, f)| (f.list(), f.axioms)));
    for strategy in ["FULL", "INNERMOST", "OUTERMOST", "CONTEXTSENSITIVE (f)", "LOCAL (f 0 1)"] {
        for features in 0..8 {
            let (conditional, equational, relative) = (features & 1 > 0, features & 2 > 0, features & 4 > 0);
            let original = problem(format!(
                "(VAR x y) (STRATEGY {strategy}) {} (RULES a -> b  f(p(x,a)) {} y {})",
                if equational { "(THEORY (AC p))" } else { "" },
                if relative { "->=" } else { "->" },
                if conditional { "| x -> y, a -> b" } else { "" },
            ));
            let rule = &original.rules[1];
            let found = (rule.conditions.len() == 2, original.signature.has_axioms(), rule.weak);
            assert_eq!(found, (conditional, equational, relative));
            for syntax in SYNTAXES {
                let is_beyond = match original.strategy {
                    Some(Strategy::Local) => syntax != Syntax::Wst,
                    Some(Strategy::ContextSensitive) => syntax == Syntax::Ari && equational,
                    _ => syntax == Syntax::Ari && equational && conditional,
                };
                let copy = write(&original, syntax).ok().map(problem);
                assert_eq!(copy.is_none(), is_beyond, "{strategy} {features} {syntax:?}");
                if let Some(copy) = copy {
                    assert_eq!((&copy.rules, symbols(&copy)), (&original.rules, symbols(&original)));
                    assert_eq!(copy.strategy_or(None), original.strategy_or(None));
                }
            }
        }
    }
}

#[test]
fn only_the_cost_zero_makes_a_rule_weak() {
    let text = "(format TRS) (fun a 0) (rule a a :cost 0) (rule a a :cost 1) (rule a a :cost 7)";
    assert_eq!(rules(text), ["a ->= a", "a -> a", "a -> a"]);
}

#[test]
fn what_is_unclear_or_unsupported_is_refused() {
    let sides = "<lhs><var>x</var></lhs><rhs><var>x</var></rhs>";
    let rule = format!("<rule>{sides}<conditions><condition>{sides}</condition></conditions></rule>");
    let untyped = xtc(&rule, "", "FULL");
    let declared = |name: &str| format!("<funcsym><name>{name}</name><arity>0</arity></funcsym>");
    refused(&[
        (&xtc("", &[" a", "a "].map(declared).concat(), "FULL"), "both named"),
        (&untyped, "needs a `<conditiontype>`"),
        (&untyped.replace("</trs>", "<conditiontype>OTHER</conditiontype></trs>"), "neither oriented nor"),
        ("(format CTRS)", "`oriented` or `join`"),
        ("(format TRS) (rule x x (= x x))", "(format CTRS oriented)"),
        ("(format CTRS oriented) (rule x x (= x))", "a right side"),
        ("(format CTRS oriented :problem infeasibility)", "infeasibility"),
        ("(format TRS) (rule x x :cost 0 :cost 1)", "a second `:cost`"),
        ("(format TRS) (prule x ((x :prob 1)))", "probabilistic"),
        ("(CONDITIONTYPE SEMI-EQUATIONAL) (RULES)", "semi-equational"),
        ("(RULES a -> b | c == d)", "CONDITIONTYPE"),
        ("(CONDITIONTYPE JOIN) (RULES a -> b | c -> d)", "not of the type"),
        ("(CONDITIONTYPE JOIN) (CONDITIONTYPE ORIENTED) (RULES)", "two different"),
        ("(RULES a -> b | c)", "in this condition"),
        ("(RULES a -> a, a -> b | c -> d, e -> e)", "or a new rule"),
        ("(CONDITIONTYPE ORIENTED) (RULES a -> b | c == d, e -> e)", "or a new rule"),
        ("(THEORY (EQUATIONS f(x) == x)) (RULES)", "EQUATIONS"),
        ("(EQUATIONS f(x) == x) (RULES)", "EQUATIONS"),
        ("(THEORY (ACU f)) (RULES)", "other than A, C and AC"),
        ("(THEORY (AC f)) (RULES f(a) -> a)", "not binary"),
        ("(THEORY (AC x)) (VAR x) (RULES)", "is a variable"),
    ]);
    assert!(parsed("(RULES\n a -> b | c -> d,\n e -> e\n)").warnings[0].contains("one more condition"));
}
