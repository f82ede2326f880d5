//! Random systems with axioms, against a naive rewriter on classes of terms.

mod generate;
mod loops;
mod matching;
mod naive;
mod orderings;
mod proofs;
mod verdicts;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

pub use loops::replay;
use naive::{Classes, Laws};

use super::bridge::Sample;
use super::dice::Dice;
use super::{Tally, setting};
use crate::rewrite::Strategy;
use crate::term::{Axioms, Sym, Symbol, with_deep_stack};

fn classes(sample: &Sample) -> Classes<'_> {
    let laws = |(_, symbol): (Sym, &Symbol)| Laws {
        associative: matches!(symbol.axioms, Axioms::A | Axioms::Ac),
        commutative: matches!(symbol.axioms, Axioms::C | Axioms::Ac),
    };
    Classes { rewriter: &sample.naive, laws: sample.problem.signature.symbols().map(laws).collect() }
}

/// Whether the naive rewriter sees the sample's first term or a side of a rule diverge.
pub fn diverges(sample: &Sample) -> bool {
    let sides = sample.naive.rules.iter().map(|(lhs, _)| lhs);
    let is_meant = |tree: &&super::naive::Tree| !sample.goal.ground || tree.variables().is_empty();
    // The naive classes do not know the outermost strategy.
    sample.goal.strategy != Strategy::Outermost
        && sample.start.iter().chain(sides).filter(is_meant).any(|start| classes(sample).diverges(start))
}

fn for_random_systems(count: u64, test: impl Fn(&Sample, &mut Dice, &mut Tally) + Sync) -> Tally {
    let seed = setting("RANGIFER_SEED").unwrap_or(0);
    let all = 0..setting("RANGIFER_SYSTEMS").unwrap_or(count);
    let tally = with_deep_stack(|| {
        let mut tally = Tally::default();
        for number in setting("RANGIFER_ONLY").map_or(all, |number| number..number + 1) {
            let mut dice = Dice::new(seed, number);
            let sample = generate::sample(&mut dice);
            if let Err(panic) = catch_unwind(AssertUnwindSafe(|| test(&sample, &mut dice, &mut tally))) {
                eprintln!("RANGIFER_SEED={seed} RANGIFER_ONLY={number}, {}", sample.goal.strategy);
                for (_, Symbol { name, axioms, evaluation, .. }) in sample.problem.signature.symbols().skip(5)
                {
                    eprintln!("{name}: {axioms:?}, {evaluation:?}");
                }
                for (lhs, rhs) in &sample.naive.rules {
                    eprintln!("{} -> {}", sample.naive.show(lhs), sample.naive.show(rhs));
                }
                resume_unwind(panic);
            }
        }
        tally
    });
    tally.0.iter().for_each(|(event, count)| println!("{count:>9}  {event}"));
    tally
}
