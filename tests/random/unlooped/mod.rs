//! Divergence without a loop: towers, recurrences and languages, against the naive rewriter.

mod counters;
mod languages;
mod recurrences;
mod towers;

pub use languages::stay;
pub use recurrences::replay;

use super::Tally;
use super::bridge::Sample;
use super::certified::certify;
use crate::cpf;
use crate::kernel::{Claim, Theorem};
use crate::rewrite::Strategy;

/// Has CeTA judge a claim about full rewriting, if the export admits it.
fn export(sample: &Sample, claim: Claim, tally: &mut Tally) {
    if cpf::admits_claim(&sample.goal, &claim).is_ok() {
        let theorem = Theorem::establish(&sample.problem, Strategy::Full, false, claim).unwrap();
        certify(&sample.problem, theorem.certificate(), "unlooped", tally);
    }
}
