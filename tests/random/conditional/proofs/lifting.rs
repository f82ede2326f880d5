//! Narrow at a reference term covers what the naive rewriter does at its root.

use crate::kernel::induction::{Branch, Induction};
use crate::random::bridge::{term, tree};
use crate::random::conditional::naive::{self, Explorer};
use crate::random::conditional::{Oracle, for_random_systems};
use crate::rewrite::Strategy;
use crate::term::{Subst, Term};

#[test]
fn a_child_covers_each_way_in_which_a_rule_applies_or_fails() {
    let tally = for_random_systems(500, |_, goal, dice, tally| {
        let Ok(induction) = Induction::new(goal) else { return };
        let oracle = Oracle::new(goal);
        let is_value = |term: &Term| oracle.explore(&tree(term)).is_ok_and(|reducts| reducts.len() == 1);
        let mut args = dice.shuffled(naive::above(&oracle.plain, &oracle.leaves));
        args.splice(2.., oracle.leaves.clone());
        let (states, starts): (Vec<_>, _) =
            (induction.references().collect(), naive::above(&oracle.plain, &args));
        for (state, start) in states.iter().flat_map(|state| starts.iter().map(move |start| (state, start))) {
            let Some(instance) = Subst::matching(&state.reference, &term(start)) else { continue };
            if !state.formula.evaluated.iter().all(|it| is_value(&instance.apply(it))) {
                continue;
            }
            let mut explorer = Explorer::new(&oracle.plain, &oracle.rules, &oracle.leaves);
            let ways: Result<Vec<_>, _> =
                oracle.rules.iter().map(|rule| explorer.ways(rule, start)).collect();
            let Ok(ways) = ways else { continue };
            let children = induction.narrow(state).unwrap();
            let allows = |child: &Branch, values: &Subst| {
                let formula = child.state.formula.instantiate(values);
                formula.evaluated.iter().all(is_value)
                    && !formula.apart.iter().any(|apart| apart.is_violated())
            };
            for (rule, way) in
                ways.iter().enumerate().flat_map(|(rule, all)| all.iter().map(move |it| (rule, it)))
            {
                let rule = &goal.system.rules()[rule];
                let covers = |child: &Branch| {
                    let mut values = Subst::default();
                    let image = |x| child.subst.apply(&Term::var(x + state.formula.next));
                    child.condition.is_none()
                        && child
                            .step
                            .as_ref()
                            .is_some_and(|(_, used)| induction.system.rules()[*used] == *rule)
                        && way.iter().all(|(&x, value)| values.extend_match(&image(x), &term(value)))
                        && allows(child, &values)
                };
                assert!(children.iter().any(covers), "no child for {} by {rule:?}", oracle.plain.show(start));
                tally.count(format!("steps with {} conditions", rule.conditions.len()));
            }
            if goal.strategy == Strategy::Local && ways.iter().all(Vec::is_empty) {
                let covers = |child: &Branch| child.step.is_none() && allows(child, &instance);
                assert!(children.iter().any(covers), "no child for the stuck {}", oracle.plain.show(start));
                tally.count("stuck roots");
            }
        }
    });
    tally.assert_reached(["steps with 1 conditions", "steps with 2 conditions", "stuck roots"]);
}
