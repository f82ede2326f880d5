//! `rangifer rewrite`.

use crate::{Run, rangifer};

const LAZY: &str = "(VAR x y) (STRATEGY LOCAL (k 0 1) (c 1 0))
    (RULES k(x,y) -> x  a -> b  loop -> loop  from(x) -> c(x,from(x))  any -> k(x,y)  d(x) -> d(p(x,x)))";

fn rewrite(arguments: &[&str]) -> Run {
    rangifer("rewrite", LAZY, arguments)
}

#[test]
fn each_step_shows_its_redex_and_rule() {
    let expected = "\
Strategy: local
     c(k(a, loop), a)
       redex k(a, loop) at 1, rule 1: k(x, y) -> x
  1. c(a, a)
       redex a at 1, rule 2: a -> b
  2. c(b, a)
Result after 2 steps: c(b, a)
";
    assert_eq!(rewrite(&["c(k(a,loop),a)"]).out, expected);
}

#[test]
fn each_strategy_takes_its_own_way() {
    for (strategy, last) in [
        ("full", "Result after 3 steps: c(b, b)"),
        ("outermost", "Result after 3 steps: c(b, b)"),
        ("context-sensitive", "Result after 2 steps: c(b, a)"),
        ("local", "Result after 2 steps: c(b, a)"),
        ("innermost", "Stopped after 1000 steps: the step limit of 1000 is reached (--max-steps)."),
    ] {
        let run = rewrite(&["c(k(a,loop),a)", "--strategy", strategy]);
        assert_eq!((run.status, run.out.lines().last()), (Some(0), Some(last)), "{strategy}");
    }
}

#[test]
fn an_evaluated_term_is_not_evaluated_again() {
    let run = rangifer("rewrite", include_str!("../../examples/evaluated-once.trs"), &["g(f(a))", "-q"]);
    assert_eq!(run.out, "h(f(b))\n");
}

#[test]
fn a_term_that_doubles_meets_the_size_limit() {
    let run = rewrite(&["d(b)"]);
    assert!(run.out.lines().last().unwrap().contains("size limit of 1000000"), "{}", run.err);
    assert!(run.out.len() < 100_000);
}

#[test]
fn a_variable_on_the_right_only_is_new_or_given() {
    assert_eq!(rewrite(&["p(x1, any)", "-q"]).out, "p(x1, x2)\n");
    let run = rewrite(&["any", "--steps", "root:5:c(a,z);loop root:1"]);
    assert!(run.out.ends_with("evaluation can go on from: c(a, z)\n"), "{}", run.out);
}

#[test]
fn a_step_that_the_strategy_forbids_is_refused() {
    for (term, strategy, steps, cause) in [
        ("k(a,a)", "innermost", "1:2 root:1", "step 2 (root:1) is refused: the innermost strategy"),
        ("k(a,a)", "outermost", "1:2", "the outermost strategy"),
        ("c(a,a)", "context-sensitive", "2:2", "the context-sensitive strategy"),
        ("p(a,a)", "local", "2:2", "takes its next step at 1"),
        ("a", "full", "root:1", "does not match"),
        ("a", "full", "1:2", "no such position"),
        ("a", "full", "root:9", "no such rule"),
        ("any", "full", "root:5", "takes 2 values"),
        ("a", "full", "0:2", "expected POSITION:RULE"),
    ] {
        let run = rewrite(&[term, "--strategy", strategy, "--steps", steps]);
        assert!(run.status == Some(2) && run.err.contains(cause), "{steps}: {}", run.err);
    }
}

const SUMS: &str = "(VAR x y) (THEORY (AC p) (A w))
    (RULES p(a,b) -> c  w(a,b) -> c  f(x) -> y | x -> p(y,c)  h(p(x,y),p(x,c)) -> x)";

#[test]
fn a_rule_applies_to_a_part_of_a_flat_term() {
    for (term, result) in
        [("p(b,p(u,a))", "p(c, u)\n"), ("w(w(u,a),w(b,v))", "w(u, w(c, v))\n"), ("w(b,a)", "w(b, a)\n")]
    {
        assert_eq!(rangifer("rewrite", SUMS, &[term, "-q"]).out, result);
    }
    assert_eq!(rangifer("rewrite", SUMS, &["f(p(a,p(u,b)))", "-q"]).out, "u\n");
}

#[test]
fn a_given_step_may_rearrange_the_term_by_the_axioms() {
    let run = |steps: &str| rangifer("rewrite", SUMS, &["p(b,p(u,a))", "-q", "--steps", steps]);
    assert_eq!(run("=p(u,p(a,b)) 2:1").out, "p(u, c)\n");
    assert_eq!(run("root:1").out, "p(c, u)\n");
    for (steps, cause) in [
        ("=p(a,p(a,b)) 2:1", "do not make the given term equal"),
        ("2:1", "does not match"),
        ("=a", "a step must follow"),
    ] {
        assert!(run(steps).status == Some(2) && run(steps).err.contains(cause), "{}", run(steps).err);
    }
}

#[test]
fn matching_that_explodes_stops_the_evaluation() {
    let layer = |name: &str| (1..60).fold(format!("{name}0"), |rest, i| format!("p({name}{i},{rest})"));
    let problem = "(VAR x y z) (THEORY (AC p)) (RULES h(p(x,y),p(x,z)) -> x)";
    let run = rangifer("rewrite", problem, &[&format!("h({},{})", layer("u"), layer("v"))]);
    assert!(run.out.contains("Stopped after 0 steps: the matching modulo axioms"), "{}{}", run.out, run.err);
}
