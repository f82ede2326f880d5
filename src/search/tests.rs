//! The encodings against the kernel, and the techniques on systems that need them.

use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rangifer_encodings::{
    Accumulator, Answer, Coefficients, Precedences, Role, Settings, Shape, Solver, Template,
};

use super::guidance::Hints;
use super::options::{InductionOrdering, Method, Options, OrderingKind};
use super::query::Numbering;
use super::{Cancel, Outcome, prove};
use crate::kernel::{Claim, Step, Verdict};
use crate::rewrite::Problem;

const fn polynomial(shape: Shape) -> Template {
    Template::Polynomial { shape, coefficient: 2, constant: 2, cap: 7 }
}

const TEMPLATES: [Template; 13] = [
    polynomial(Shape::Linear),
    polynomial(Shape::Negative),
    polynomial(Shape::Halves),
    polynomial(Shape::Quadratic),
    polynomial(Shape::Max),
    polynomial(Shape::MaxWhereCopied),
    Template::Matrix { dimension: 2, arctic: false, entry: 1, constant: 1, cap: 3 },
    Template::Matrix { dimension: 2, arctic: true, entry: 1, constant: 1, cap: 3 },
    Template::Path { multiset: false, weights: None, weights_follow_status: false },
    Template::Path { multiset: true, weights: None, weights_follow_status: false },
    Template::Path { multiset: false, weights: Some(Shape::Linear), weights_follow_status: true },
    Template::Path { multiset: false, weights: Some(Shape::Max), weights_follow_status: false },
    Template::Path { multiset: true, weights: Some(Shape::MaxWhereCopied), weights_follow_status: false },
];

fn term() -> impl Strategy<Value = String> {
    prop::sample::select(vec!["x", "x", "y", "a", "b"]).prop_map(String::from).prop_recursive(
        2,
        6,
        2,
        |inner| {
            prop_oneof![
                ("[gs]", inner.clone()).prop_map(|(f, t)| format!("{f}({t})")),
                ("[fh]", inner.clone(), inner).prop_map(|(f, s, t)| format!("{f}({s},{t})")),
            ]
        },
    )
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn models_satisfy_the_kernel_and_rival_encodings_agree(
        rules in prop::collection::vec((term(), term(), any::<bool>()), 1..4),
        template in prop::sample::select(&TEMPLATES[..]),
        monotone in prop::bool::weighted(0.25),
    ) {
        let text: String = rules.iter().map(|(lhs, rhs, _)| format!("{lhs} -> {rhs}\n")).collect();
        let problem = Problem::parse(&format!("(VAR x y) (RULES {text})")).unwrap();
        let sides = || problem.rules.iter().zip(rules.iter().map(|rule| rule.2));
        let mut numbering = Numbering::new(&problem.signature, false);
        let constraints = sides().map(|(rule, strict)| numbering.constraint(&rule.lhs, &rule.rhs, if strict { Role::Strict } else { Role::Weak })).collect();
        let query = numbering.query(template, constraints, |_, _| monotone, &Hints::default());
        let mut answers = Vec::new();
        for (coefficients, precedences) in [
            (Coefficients::Unary, Precedences::BitVector),
            (Coefficients::BitVector, Precedences::Boolean),
            (Coefficients::Linear, Precedences::Integer),
            (Coefficients::Nonlinear, Precedences::Integer),
        ] {
            let solver = Solver::new(Settings { coefficients, precedences, ..Settings::default() });
            // Non-linear arithmetic may never answer.
            let deadline = std::time::Instant::now() + Duration::from_millis(if coefficients == Coefficients::Nonlinear { 200 } else { 20_000 });
            match solver.order(query.clone(), &mut Accumulator::default(), &|_| false, &|| std::time::Instant::now() > deadline) {
                Answer::Satisfiable(model) => {
                    let ordering = numbering.ordering(&model);
                    let mut judge = ordering.judge(&problem.signature).unwrap();
                    for (index, (rule, strict)) in sides().enumerate() {
                        prop_assert_eq!(judge.require("rule", index, &rule.lhs, &rule.rhs, strict), Ok(()), "{:?}", ordering);
                    }
                    prop_assert!(!monotone || ordering.is_monotone(&problem.signature), "{:?}", ordering);
                    answers.push(true);
                }
                Answer::Unsatisfiable => answers.push(false),
                Answer::Unknown => {}
            }
        }
        prop_assert!(answers.windows(2).all(|pair| pair[0] == pair[1]), "{:?}", answers);
    }
}

fn run(text: &str, adjust: impl FnOnce(&mut Options)) -> Outcome {
    let mut options = Options { threads: 1, ..Options::default() };
    adjust(&mut options);
    prove(&Problem::parse(&format!("(VAR x y z) {text}")).unwrap(), &options, &Cancel::default()).unwrap()
}

/// The steps of the YES that `outcome` must be.
fn proof(outcome: &Outcome) -> &[Step] {
    match outcome.certificate().map(|certificate| certificate.claim()) {
        Some(Claim::Terminates(steps)) => steps,
        _ => panic!("no YES: {:?}", outcome.reason),
    }
}

#[test]
fn each_family_of_orderings_proves_a_system_alone() {
    use OrderingKind::*;
    for (kind, rules) in [
        (Subterm, "f(s(x)) -> f(x)"),
        (SizeChange, "f(s(x), y) -> f(y, x)"),
        (Lpo, "ack(s(x), s(y)) -> ack(x, ack(s(x), y))"),
        (Rpo, "f(s(x), y) -> f(y, x)  f(x, s(y)) -> f(y, x)"),
        (Kbo, "f(g(x)) -> g(f(x))  f(f(x)) -> f(g(x))"),
        (Wpo, "f(g(x)) -> g(f(f(x)))  f(h(x)) -> h(g(x))"),
        (Poly, "f(s(x)) -> f(p(s(x)))  p(s(x)) -> x  p(x) -> 0  f(s(x)) -> f(0)"),
        (Matrix, "a(a(x)) -> a(b(a(x)))"),
        (Arctic, "f(s(x), y) -> f(x, g(y, y))"),
    ] {
        assert_eq!(
            run(&format!("(RULES {rules})"), |options| options.orderings = vec![kind]).verdict(),
            Verdict::Yes,
            "{kind:?}"
        );
    }
}

const LESS: &str = "lt(0, s(y)) -> true  lt(x, 0) -> false  lt(s(x), s(y)) -> lt(x, y)";

#[test]
fn a_counter_that_runs_up_to_a_bound_is_proved_by_size_bounds() {
    let outcome = run(
        &format!("(RULES {LESS}  f(x, y) -> g(lt(x, y), x, y)  g(true, x, y) -> f(s(x), y))"),
        |options| options.orderings = vec![OrderingKind::SizeChange],
    );
    assert!(proof(&outcome).iter().any(|step| matches!(step, Step::SizeBounds(_))));
}

#[test]
fn rules_that_a_component_never_sees_do_not_keep_it_from_innermost() {
    let outcome =
        run(&format!("(RULES {LESS}  f(true, x, y) -> f(lt(x, y), s(x), y)  a -> b  a -> c)"), |_| {});
    assert!(proof(&outcome).iter().any(|step| matches!(step, Step::Aliens(_))));
}

#[test]
fn an_interpreter_of_lazy_lists_is_proved_by_erasure() {
    let rules = "run(from(x)) -> done(cons(x, from(s(x))))  run(tail(cons(x, y))) -> done(y)
        done(from(x)) -> run(from(done(x)))  done(cons(x, y)) -> run(cons(done(x), y))
        done(s(x)) -> run(s(done(x)))  done(tail(x)) -> run(tail(done(x)))
        from(done(x)) -> from(x)  from(run(x)) -> from(x)  s(done(x)) -> s(x)  s(run(x)) -> s(x)
        tail(done(x)) -> tail(x)  tail(run(x)) -> tail(x)
        cons(done(x), y) -> cons(x, y)  cons(run(x), y) -> cons(x, y)
        cons(x, done(y)) -> cons(x, y)  cons(x, run(y)) -> cons(x, y)";
    let problem = Problem::parse(&format!("(VAR x y) (STRATEGY INNERMOST) (RULES {rules})")).unwrap();
    let goal = crate::kernel::Termination::of(&problem, crate::rewrite::Strategy::Innermost, false);
    let [image, _] =
        crate::kernel::transform::erase(&goal, &super::structure::erasure(&goal).unwrap()).unwrap();
    assert_eq!(image.system.rules().len(), 2);
    assert_eq!(image.signature[problem.signature.find("cons").unwrap()].list(), [1, 0]);
    assert_eq!(prove(&problem, &Options::default(), &Cancel::default()).unwrap().verdict(), Verdict::Yes);
}

#[test]
fn a_full_loop_answers_for_innermost_when_the_argument_diverges_without_looping() {
    let rules = "(STRATEGY INNERMOST) (RULES again(x) -> again(up(true, 0))
        up(true, x) -> up(nat(x), s(x))  nat(0) -> true  nat(s(x)) -> nat(x))";
    let outcome = run(rules, |_| {});
    assert!(matches!(outcome.certificate().unwrap().claim(), Claim::LoopsUnrestricted(_)));
}

#[test]
fn termin_nests_an_induction_where_no_ordering_orients_the_usable_rules() {
    let rules = "(STRATEGY INNERMOST) (RULES f(0, 1, x) -> f(x, x, x)  h(x) -> k(f(x, x, 1), f(0, 1, x))  k(x, y) -> x)";
    let outcome = run(rules, |options| {
        (options.method, options.induction_ordering) = (Method::Induction, InductionOrdering::Single)
    });
    assert!(proof(&outcome).iter().filter(|step| matches!(step, Step::Induction(_))).count() > 1);
}

#[test]
fn a_cancelled_run_answers_maybe() {
    let cancel = Cancel::default();
    cancel.cancel();
    let outcome = prove(&Problem::parse("(RULES a -> b)").unwrap(), &Options::default(), &cancel).unwrap();
    assert_eq!(
        (outcome.verdict(), outcome.reason.as_deref()),
        (Verdict::Maybe, Some("the search was cancelled"))
    );
}

#[test]
fn an_outermost_loop_may_need_copies_that_reduce_apart() {
    let rules = "(STRATEGY OUTERMOST) (RULES p(box(l), box(r), x) -> p(x, x, x)
        wrap(tag(x)) -> box(x)  coin -> tag(l)  coin -> tag(r))";
    assert_eq!(run(rules, |_| {}).verdict(), Verdict::No);
}

/// The number of lemmas in the innermost proof of `rules`, if there is one within `seconds`.
fn lemmas(rules: &str, seconds: u64) -> Option<usize> {
    let text = format!("(STRATEGY INNERMOST) (RULES {})", rules.replace(';', "\n"));
    let outcome = run(&text, |options| {
        (options.method, options.timeout) = (Method::Induction, Duration::from_secs(seconds));
        options.orderings = vec![OrderingKind::Subterm, OrderingKind::Poly];
    });
    let count = |step: &Step| if let Step::Lemmas(proof) = step { Some(proof.lemmas.len()) } else { None };
    (outcome.verdict() == Verdict::Yes).then(|| proof(&outcome).iter().filter_map(count).sum())
}

#[test]
fn a_list_shrinks_when_one_of_its_own_members_is_taken_out() {
    let rules = |end: &str| {
        format!(
            "drain(c(x, z)) -> drain(out(end(x, z), c(x, z))); end(x, e) -> {end}; end(x, c(y, z)) -> end(y, z);
             out(x, e) -> e; out(x, c(y, z)) -> skip(same(x, y), x, y, z);
             skip(yes, x, y, z) -> z; skip(no, x, y, z) -> c(y, out(x, z));
             same(o, o) -> yes; same(o, s(y)) -> no; same(s(x), o) -> no; same(s(x), s(y)) -> same(x, y)"
        )
    };
    assert!(lemmas(&rules("x"), 60).is_some_and(|count| count > 0));
    assert_eq!(lemmas(&rules("s(x)"), 2), None);
}

#[test]
fn a_counter_that_doubles_overtakes_one_that_counts() {
    let rules = |least: &str| {
        format!(
            "run(yes, yes, x, y) -> run(above(x, y), above(y, {least}), s(x), twice(y));
             above(o, y) -> no; above(s(x), o) -> yes; above(s(x), s(y)) -> above(x, y);
             twice(o) -> o; twice(s(x)) -> s(s(twice(x)))"
        )
    };
    assert!(lemmas(&rules("s(o)"), 60).is_some_and(|count| count > 0));
    assert_eq!(lemmas(&rules("o").replace("twice(y))", "s(y))"), 2), None);
}

#[test]
fn an_interpreter_that_rebuilds_its_term_is_innermost_under_full_rewriting() {
    let outcome = run(
        "(RULES main(done(x)) -> main(check(x))  main(fine(x)) -> main(step(x))
         step(nats(x)) -> done(c(x, nats(s(x))))  step(rest(c(x, y))) -> done(y)
         step(rest(x)) -> rest(step(x))  rest(done(x)) -> done(rest(x))
         check(o) -> fine(o)  check(s(x)) -> s(check(x))  s(fine(x)) -> fine(s(x))
         check(nats(x)) -> nats(check(x))  nats(fine(x)) -> fine(nats(x))
         check(rest(x)) -> rest(check(x))  rest(fine(x)) -> fine(rest(x))
         check(c(x, y)) -> c(check(x), check(y))  c(fine(x), fine(y)) -> fine(c(x, y)))",
        |_| {},
    );
    assert!(proof(&outcome).iter().any(|step| matches!(step, Step::Flow(_))));
}

#[test]
fn a_fixed_polynomial_binds_the_techniques_that_need_no_solver() {
    for rules in ["f(s(x)) -> f(x)", "f(s(x), y) -> f(x, y)"] {
        let outcome = run(&format!("(RULES {rules})"), |options| {
            options.guidance.interpretation = vec!["s(x) = 0".into()];
            options.timeout = Duration::from_millis(500);
        });
        assert_eq!(outcome.verdict(), Verdict::Maybe, "{rules}");
    }
}

#[test]
fn a_weak_loop_counts_if_a_strict_rule_rewrites_its_context() {
    let verdict = |rules: &str| {
        run(&format!("(RULES {rules})"), |options| options.timeout = Duration::from_secs(5)).verdict()
    };
    assert_eq!(verdict("c(x) -> x  a ->= c(a)"), Verdict::No);
    assert_eq!(verdict("e(x, y) -> d(y)  c(x) ->= e(b, x)  a ->= c(a)"), Verdict::No);
    assert_eq!(verdict("e(x) -> b  a ->= c(a)"), Verdict::Yes);
}
