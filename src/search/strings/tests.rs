//! Each technique on a system that needs it, and on a near miss that diverges.

use std::time::Duration;

use super::StringLoopSearch;
use crate::kernel::{Goal, Termination};
use crate::rewrite::{Problem, Strategy};
use crate::search::attempt::Attempt;
use crate::search::budget::{Budget, Cancel};
use crate::search::context::Context;
use crate::search::options::Options;
use crate::search::technique::Technique::{self, *};

fn terms(rules: &str) -> Problem {
    Problem::parse(&format!("(VAR x y) (RULES {})", rules.replace(';', "\n"))).unwrap()
}

/// Rules such as `ab>ba`, with spaces between them.
fn strings(rules: &str) -> Problem {
    let term = |word: &str| word.chars().rfold("x".to_string(), |below, f| format!("{f}({below})"));
    let rule = |rule: &str| rule.split('>').map(term).collect::<Vec<_>>().join(" -> ");
    terms(&rules.split(' ').map(rule).collect::<Vec<_>>().join(";"))
}

fn budget(milliseconds: u64) -> Budget {
    Budget::new(Duration::from_millis(milliseconds), &Cancel::default(), &Cancel::default())
}

/// Whether the techniques leave no goal, if the first that applies is taken each time.
fn proves(problem: &Problem, techniques: &[Technique], milliseconds: u64) -> bool {
    let context = Context::new(problem, &Options::default()).unwrap();
    let mut pending = vec![Goal::from(Termination::of(problem, Strategy::Full, false))];
    while let Some(goal) = pending.pop() {
        let rest = techniques.iter().find_map(|it| match it.run(&goal, &context, &budget(milliseconds)) {
            Attempt::Steps(_, goals) => Some(goals),
            _ => None,
        });
        let Some(rest) = rest else { return false };
        pending.extend(rest);
    }
    true
}

#[track_caller]
fn separates(techniques: &[Technique], terminating: Problem, diverging: Problem) {
    assert!(proves(&terminating, techniques, 120_000));
    assert!(!proves(&diverging, techniques, 200));
}

const BOUNDS: Technique = MatchBounds { mirrored: false };

#[test]
fn match_bounds_prove_strings_and_terms() {
    separates(&[BOUNDS], strings("aabb>bbbaaa"), strings("abb>bbaab"));
    separates(&[MatchBounds { mirrored: true }], strings("aa>aba ac>"), strings("aa>aba b>"));
    separates(
        &[BOUNDS],
        terms("f(g(x), g(y)) -> g(f(h(x), g(y)))"),
        terms("f(g(x), g(y)) -> g(f(g(x), g(y)))"),
    );
    separates(
        &[BOUNDS],
        terms("f(a, x) -> g(x, f(b, x))"),
        terms("f(a, b, x) -> f(x, x, x); c -> a; c -> b"),
    );
}

#[test]
fn weights_may_be_large_or_tight() {
    let powers = "a>bbbbbbbbb b>ccccccccc c>ddddddddd d>eeeeeeeee";
    separates(&[Additive], strings(powers), strings(&format!("{powers} eee>d")));
    // The first two rules fix the ratio of the weights, which must be exact for the third to go.
    let problem = strings("aaaaaaa>bbbbbbbbbbb bbbbbbbbbbb>aaaaaaa aa>bbb");
    let goal = Termination::of(&problem, Strategy::Full, false);
    let Attempt::Steps(_, goals) = crate::search::additive::remove_rules(&goal, &budget(120_000)) else {
        panic!()
    };
    assert!(matches!(&goals[..], [Goal::Termination(rest)] if rest.system.rules().len() == 2));
}

#[test]
fn tiles_tell_the_neighbours_of_a_letter() {
    separates(&[WeighTiles(2)], strings("aa>aba"), strings("aa>aba ab>aa"));
    assert!(!proves(&strings("aaa>aabaa"), &[Additive], 120_000));
    assert!(proves(&strings("aaa>aabaa"), &[Additive, Tile(3)], 120_000));
}

#[test]
fn local_search_finds_matrices_over_both_semirings() {
    for arctic in [true, false] {
        let techniques = [StringPairs { mirrored: false }, Anneal { arctic, persists: true }];
        separates(&techniques, strings("aa>aba"), strings("aa>aba bab>aa"));
        separates(&techniques, terms("f(f(x, a), y) -> f(g(f(x, a)), y)"), terms("f(a, x) -> f(x, x)"));
    }
}

#[test]
fn a_machine_on_two_stacks_is_proved_as_strings() {
    let machine = |rule: &str| terms(&format!("{rule}; f(a(x), y) -> f(x, a(y)); f(b(x), y) -> f(x, b(y))"));
    let techniques = [BOUNDS, DependencyPairs, Subterm, Concatenate];
    separates(
        &techniques,
        machine("f(x, a(a(y))) -> f(a(b(a(x))), y)"),
        machine("f(x, a(b(y))) -> f(b(b(a(x))), y)"),
    );
}

#[test]
fn closures_find_loops_in_either_direction() {
    for rules in ["ab>bbaa", "abb>bbaab", "bba>baabb", "aa>aba b>", "ab>ba ba>ab"] {
        let goal = Termination::of(&strings(rules), Strategy::Full, false);
        let witness = StringLoopSearch::new(&goal).unwrap().resume(&budget(120_000)).unwrap();
        assert_eq!(witness.check(&goal), Ok(()), "{rules}");
    }
    let goal = Termination::of(&strings("ab>c"), Strategy::Full, false);
    assert!(StringLoopSearch::new(&goal).unwrap().resume(&budget(120_000)).is_none());
}
