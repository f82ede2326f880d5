use super::{Fixture, assert_refused};
use crate::kernel::language::{Language, Transition};
use crate::kernel::recurrence::tower::{Builder, Count, Instance, hole, tower};
use crate::kernel::recurrence::{Lemma, Move, Reason, Recurrence};
use crate::kernel::{Claim, Refusal, Theorem};
use crate::rewrite::Strategy;
use crate::term::{Sym, Term};

const SHUTTLE: &str = "f(x, s(y)) -> f(s(x), y); f(x, 0) -> f(s(0), x)";

impl Fixture {
    /// `text` with `z` as a hole.
    fn context(&self, text: &str) -> Term {
        self.term(text).map_vars(&mut |x| if x == 2 { hole() } else { Term::var(x) })
    }

    fn power(&self, context: &str, count: Count, base: &str) -> Term {
        Builder::new(1_000).power(&self.context(context), &count, self.term(base)).unwrap()
    }
}

fn at_root(reason: Reason, values: &[Term]) -> Move {
    let terms = (0..).zip(values.iter().cloned()).collect();
    Move { context: hole(), reason, instance: Instance { terms, ..Instance::default() } }
}

/// `f(s^n[0], 0) → f(s(0), s^n[0]) →* f(s^(n+1)[0], 0)`.
fn shuttle(fixture: &Fixture) -> Recurrence {
    let many = |base| fixture.power("s(z)", Count::of(0, 0), base);
    let f = |x, y| fixture.term("f(x, y)").with_args(vec![x, y]);
    let term = |text| fixture.term(text);
    let step =
        vec![at_root(Reason::Rule(0), &[term("x"), many("y")]), at_root(Reason::Lemma(0), &[term("s(x)")])];
    Recurrence {
        lemmas: vec![Lemma {
            lhs: f(term("x"), many("y")),
            rhs: f(many("x"), term("y")),
            base: Vec::new(),
            step,
        }],
        start: f(many("0"), term("0")),
        moves: vec![
            at_root(Reason::Rule(1), &[many("0")]),
            at_root(Reason::Lemma(0), &[term("s(0)"), term("0")]),
        ],
        context: hole(),
        instance: Instance::at(0, Count::of(0, 1)),
    }
}

fn check(rules: &str, change: impl FnOnce(&mut Recurrence)) -> Result<(), Refusal> {
    let fixture = Fixture::new("FULL", rules);
    let mut witness = shuttle(&fixture);
    change(&mut witness);
    witness.check(&fixture.goal).map(drop)
}

#[test]
fn equal_families_have_one_normal_form() {
    let fixture = Fixture::new("FULL", "a(b(x)) -> g(x, x)");
    let (n, twice) = (Count::of(0, 0), Count { constant: 0, parameters: vec![0, 0] });
    assert_eq!(fixture.power("a(a(z))", n.clone(), "x"), fixture.power("a(z)", twice, "x"));
    assert_eq!(
        fixture.power("g(z, z)", n.clone(), "g(x, x)"),
        fixture.power("g(z, z)", Count::of(0, 1), "x")
    );
    assert_ne!(
        fixture.power("g(z, z)", n.clone(), "g(x, y)"),
        fixture.power("g(z, z)", Count::of(0, 1), "x")
    );
    let rotated = fixture.term("a(x)").with_args(vec![fixture.power("b(a(z))", n.clone(), "x")]);
    assert_eq!(fixture.power("a(b(z))", n, "a(x)"), rotated);
}

#[test]
fn a_family_returns_by_real_steps() {
    assert_eq!(check(SHUTTLE, |_| ()), Ok(()));
    assert_refused(check(SHUTTLE, |it| it.instance = Instance::default()), "does not return");
    assert_refused(check(SHUTTLE, |it| it.moves.reverse()), "does not fit");
    assert_refused(check(SHUTTLE, |it| (it.moves, it.instance) = Default::default()), "strict rule");
    assert_refused(check(&SHUTTLE.replace("f(s(0), x)", "f(0, x)"), |_| ()), "does not fit");
    assert_refused(check(&SHUTTLE.replace("0) ->", "0) ->="), |_| ()), "strict rule");
    assert_eq!(check(&SHUTTLE.replace("y)) ->", "y)) ->="), |_| ()), Ok(()));
}

#[test]
fn a_lemma_is_proved_by_induction() {
    let circle = |count| vec![Move { instance: Instance::at(0, count), ..at_root(Reason::Lemma(0), &[]) }];
    assert_refused(check(SHUTTLE, |it| it.lemmas[0].step = circle(Count::of(0, 1))), "hypothesis");
    assert_refused(check(SHUTTLE, |it| it.lemmas[0].base = circle(Count::of(0, 0))), "hypothesis");
    assert_refused(check(SHUTTLE, |it| it.lemmas[0].step.truncate(1)), "does not reach");
    assert_refused(check(SHUTTLE, |it| it.lemmas.clear()), "hypothesis");
}

#[test]
fn holes_and_towers_are_well_formed() {
    assert_refused(check(SHUTTLE, |it| it.context = it.start.clone()), "hole");
    assert_refused(check(SHUTTLE, |it| it.instance.terms.bind(0, hole())), "hole");
    // Without a hole, a tower would drop its base and the steps in it.
    assert_refused(check(SHUTTLE, |it| it.context = tower(Term::var(0), 0, hole()).unwrap()), "malformed");
    assert_refused(check(SHUTTLE, |it| it.start = Term::app(Sym(7), Vec::new())), "malformed");
    assert_refused(
        check(SHUTTLE, |it| it.instance = Instance::at(0, Count::constant(usize::MAX))),
        "too large",
    );
}

/// Each transition is a symbol, or `x` for a variable, with its states and its target.
fn language(fixture: &Fixture, transitions: &[(&str, &[usize], usize)]) -> Language {
    let transition = |&(name, args, target): &(&str, &[usize], usize)| Transition {
        symbol: fixture.goal.signature.find(name),
        args: args.to_vec(),
        target,
    };
    let rules = (0..fixture.problem.rules.len()).collect();
    Language { transitions: transitions.iter().map(transition).collect(), accepting: 1, rules }
}

const PAIRS: &[(&str, &[usize], usize)] = &[("0", &[], 0), ("s", &[0], 0), ("f", &[0, 0], 1)];

fn stays(rules: &str, transitions: &[(&str, &[usize], usize)]) -> Result<(), Refusal> {
    let fixture = Fixture::new("FULL", rules);
    language(&fixture, transitions).check(&fixture.goal).map(drop)
}

#[test]
fn each_run_needs_a_safe_redex() {
    assert_eq!(stays(SHUTTLE, PAIRS), Ok(()));
    assert_eq!(stays(&format!("{SHUTTLE}; f(x, y) -> 0"), PAIRS), Ok(()));
    assert_refused(stays(SHUTTLE, &PAIRS[1..]), "empty");
    assert_refused(stays(SHUTTLE, &[PAIRS, &[("x", &[], 0)]].concat()), "no safe redex");
    assert_refused(stays("f(x, s(y)) -> f(s(x), y); f(x, 0) -> x", PAIRS), "no safe redex");
    assert_refused(stays("f(x, s(y)) -> f(s(x), y); f(s(x), 0) -> f(0, x)", PAIRS), "no safe redex");
}

#[test]
fn a_language_uses_plain_rules_and_transitions() {
    assert_refused(stays("f(x, x) -> f(s(x), 0)", PAIRS), "left-linear");
    assert_refused(stays("f(x, y) ->= f(s(x), 0)", PAIRS), "strict");
    assert_refused(stays("f(x, y) -> f(s(z), 0)", PAIRS), "standard");
    assert_refused(stays(SHUTTLE, &[("f", &[0], 1)]), "malformed");
    assert_refused(stays(SHUTTLE, &[("0", &[], 64)]), "malformed");
    let fixture = Fixture::new("FULL", SHUTTLE);
    let repeated = Language { rules: vec![0, 1, 0], ..language(&fixture, PAIRS) };
    assert_refused(repeated.check(&fixture.goal).map(drop), "twice");
}

#[test]
fn both_are_about_full_rewriting() {
    let answer = |rules: &str, strategy, ground| {
        let fixture = Fixture::new("FULL", rules);
        let claims = [Claim::Recurs(shuttle(&fixture)), Claim::StaysIn(language(&fixture, PAIRS))];
        claims.map(|claim| Theorem::establish(&fixture.problem, strategy, ground, claim).is_ok())
    };
    assert_eq!(answer(SHUTTLE, Strategy::Full, true), [true; 2]);
    assert_eq!(answer(SHUTTLE, Strategy::Innermost, false), [true; 2]);
    assert_eq!(answer(SHUTTLE, Strategy::Innermost, true), [false; 2]);
    assert_eq!(answer(&format!("{SHUTTLE}; 0 -> a"), Strategy::Innermost, false), [false; 2]);
    assert_eq!(answer(&format!("{SHUTTLE}; a -> 0 | a -> 0"), Strategy::Full, false), [false; 2]);
    for strategy in [Strategy::Outermost, Strategy::ContextSensitive, Strategy::Local] {
        assert_eq!(answer(SHUTTLE, strategy, false), [false; 2]);
    }
}
