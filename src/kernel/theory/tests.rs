//! Sharing the estimates of nested calls changes none of them.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Chains, Theory};
use crate::kernel::Termination;
use crate::rewrite::{Problem, Strategy};
use crate::term::{Renaming, Term, Var};

/// `g` always applies, `h` only to an `s`, and `d` only to equal arguments.
const RULES: &str = "g(x) -> x  h(s(x)) -> x  d(x, x) -> a";
/// Contexts, with `#` for the hole.
const LAYERS: [&str; 9] =
    ["g(#)", "h(#)", "s(#)", "c(#, y)", "c(g(x), #)", "c(#, a)", "d(#, g(y))", "d(a, #)", "h(c(#, a))"];

/// The cap by its definition, with a new variable for each place that may change.
fn cap(theory: &Theory, term: &Term, next: &mut Var) -> Term {
    let inner = term.map_args(|arg| cap(theory, arg, next));
    let may_change = term.is_var() || theory.system.unifiers(&inner, *next).next().is_some();
    if may_change { Term::fresh(next) } else { inner }
}

proptest! {
    #![proptest_config(Config { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_shared_estimate_is_that_of_the_term_alone(
        layers in prop::collection::vec(prop::sample::select(&LAYERS[..]), 30..50),
        core in prop::sample::select(&["x", "a"][..]),
    ) {
        let deep = layers.iter().fold(core.to_string(), |term, layer| layer.replace('#', &term));
        let text = format!("(VAR x y) (RULES f(x, y) -> c({deep}, h({deep}))  {RULES})");
        let Termination { signature, system, .. } = Termination::of(&Problem::parse(&text).unwrap(), Strategy::Full, false);
        let (lhs, rhs) = (&system.rules()[0].lhs, &system.rules()[0].rhs);
        for chains in [Chains::Arbitrary, Chains::Minimal, Chains::Evaluated(system.clone())] {
            let theory = Theory::new(signature.clone(), system.clone(), chains);
            let canonical = |cap: &Term| {
                let mut renaming = Renaming::default();
                [renaming.apply(lhs), renaming.apply(cap)]
            };
            for term in rhs.subterms() {
                let shared = theory.estimate_right(lhs, term);
                let alone = theory.estimate(term, &mut theory.knowledge(lhs, term));
                prop_assert_eq!(canonical(&shared.cap), canonical(&alone.cap));
                prop_assert_eq!(format!("{:?}", shared.demand), format!("{:?}", alone.demand));
                if !matches!(theory.chains, Chains::Evaluated(_)) {
                    prop_assert_eq!(canonical(&shared.cap), canonical(&cap(&theory, term, &mut 2)));
                }
            }
        }
    }
}
