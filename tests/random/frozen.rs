//! What the kernel takes for out of reach of rewriting, against real steps.
//!
//! A whole false proof would need a system that diverges only there, and a proof of all the rest.

use std::sync::Arc;

use super::bridge::{Sample, term};
use super::dice::Dice;
use super::divergence::Explorer;
use super::naive::{Head, Tree};
use super::{Tally, for_random_systems};
use crate::kernel::obligations::{Descent, Obligations, Pair};
use crate::kernel::theory::{Chains, Theory};
use crate::kernel::transform::{Algebra, Labelling, Propagation, labelled};
use crate::rewrite::Strategy;
use crate::term::{Signature, Symbol, Term};

fn step_below_labels(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let labelling =
        Labelling { algebra: Algebra::Trivial, maximal: true, propagation: Propagation::Contexts };
    let Ok((new, labels)) = labelled(&sample.goal, &labelling) else { return };
    let labelled = |head: Head| {
        let mut symbols = new.signature.symbols().zip(&labels);
        let found =
            symbols.find(|(_, label)| label.as_ref().is_some_and(|(f, _)| Head::Symbol(f.index()) == head));
        found.map(|((_, symbol), _)| symbol)
    };
    let explorer = Explorer::of(sample);
    for _ in 0..5 {
        let (tree, steps) = explorer.steps(&explorer.start(2, dice), dice);
        for path in steps.iter().map(|step| &step.path) {
            for (depth, &i) in path.iter().enumerate() {
                let Some(symbol) = labelled(tree.at(&path[..depth]).unwrap().head) else { continue };
                assert!(
                    symbol.is_active(i),
                    "the step at {path:?} of {} is frozen",
                    sample.naive.show(&tree)
                );
                tally.count(format!("a step below a label: {}", sample.goal.strategy));
            }
        }
    }
}

#[test]
fn the_trivial_algebra_freezes_no_step() {
    let tally = for_random_systems(1_000, step_below_labels);
    let strategies = ["outermost", "full", "context-sensitive"];
    tally.assert_reached(strategies.map(|strategy| format!("a step below a label: {strategy}")));
}

/// A context around the variable 0, such that some term rewrites to itself in that context.
fn pumped_context(sample: &Sample, dice: &mut Dice) -> Option<Term> {
    let explorer = Explorer::new(&sample.naive, true);
    let start = explorer.start(1, dice);
    let mut end = start.clone();
    for _ in 0..4 {
        let (settled, steps) = explorer.steps(&end, dice);
        end = sample.naive.contract(&settled, steps.first()?).filter(|end| end.size < 40)?;
        if let Some((path, _)) = end.subterms().iter().find(|(path, it)| !path.is_empty() && it.same(&start))
        {
            return Some(term(&end.replace(path, &Tree::variable(0))));
        }
    }
    None
}

/// If `u` rewrites to `C[u]`, then `F(C[x]) > F(x)` has an infinite chain, though no minimal one.
fn descend_and_grow(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let is_outermost = sample.goal.strategy == Strategy::Outermost;
    let Some(context) = is_outermost.then(|| pumped_context(sample, dice)).flatten() else { return };
    let mut signature = Signature::clone(&sample.goal.signature);
    let call = signature.add(Symbol::new("F", 1));
    let [from, to] = [context, Term::var(0)].map(|argument| Term::app(call, vec![argument]));
    let theory = Theory::new(Arc::new(signature), sample.goal.system.clone(), Chains::Arbitrary);
    let goal = Obligations::new(Arc::new(theory), [Arc::new(Pair::new(&from, &to, &[], None))]);
    for descent in [Descent::Size, Descent::Termination] {
        let is_proved =
            goal.size_change(descent).is_ok() || goal.subterm_criterion(descent, &[(call, 0)], &[0]).is_ok();
        assert!(!is_proved, "the argument of {from:?} grows again, yet it descends by {descent:?}");
    }
    tally.count("an argument that grows again");
}

#[test]
fn an_argument_that_grows_again_does_not_descend() {
    for_random_systems(1_000, descend_and_grow).assert_reached(["an argument that grows again"]);
}
