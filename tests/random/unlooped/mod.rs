//! Divergence without a loop: towers, recurrences and languages, against the naive rewriter.

mod counters;
mod languages;
mod recurrences;
mod towers;

pub use languages::stay;
pub use recurrences::replay;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::bridge::Sample;
use super::certified::certify;
use super::dice::Dice;
use super::{Tally, setting};
use crate::cpf;
use crate::kernel::{Claim, Theorem};
use crate::rewrite::Strategy;
use crate::term::with_deep_stack;

/// As `for_random_systems`, for a `test` that draws its own subject.
fn for_draws(count: u64, test: impl Fn(&mut Dice, &mut Tally) + Sync) -> Tally {
    let (seed, mut tally) = (setting("RANGIFER_SEED").unwrap_or(0), Tally::default());
    let all = 0..setting("RANGIFER_SYSTEMS").unwrap_or(count);
    with_deep_stack(|| {
        for number in setting("RANGIFER_ONLY").map_or(all, |number| number..number + 1) {
            if let Err(panic) =
                catch_unwind(AssertUnwindSafe(|| test(&mut Dice::new(seed, number), &mut tally)))
            {
                eprintln!("RANGIFER_SEED={seed} RANGIFER_ONLY={number}");
                resume_unwind(panic);
            }
        }
    });
    tally.0.iter().for_each(|(event, count)| println!("{count:>9}  {event}"));
    tally
}

/// Has CeTA judge a claim about full rewriting, if the export admits it.
fn export(sample: &Sample, claim: Claim, tally: &mut Tally) {
    if cpf::admits_claim(&sample.goal, &claim).is_ok() {
        let theorem = Theorem::establish(&sample.problem, Strategy::Full, false, claim).unwrap();
        certify(&sample.problem, theorem.certificate(), "unlooped", tally);
    }
}
