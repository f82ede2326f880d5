//! Seeded random tests of the prover against a naive rewriter. See docs/testing.md.
//!
//! They drive the kernel's private steps, so src/lib.rs includes them among the library's tests.

mod audit;
mod bridge;
mod certified;
mod chains;
mod conditional;
mod dice;
mod divergence;
mod flow;
mod frozen;
mod generate;
mod lemmas;
mod lifting;
mod loops;
mod modulo;
mod naive;
mod orderings;
mod proofs;
mod relative;
mod strings;
mod unlooped;
mod verdicts;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use bridge::Sample;
use dice::Dice;
use generate::Drawn;

use crate::term::with_deep_stack;

fn setting(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} must be a natural number")))
}

/// How often each thing has happened in a run.
#[derive(Default)]
struct Tally(BTreeMap<String, usize>);

impl Tally {
    fn count(&mut self, event: impl Into<String>) {
        *self.0.entry(event.into()).or_default() += 1;
    }

    /// A run that never reaches an event has not tested it. A run of one system need not.
    fn assert_reached<S: AsRef<str>>(&self, events: impl IntoIterator<Item = S>) {
        for event in events.into_iter().filter(|_| setting("RANGIFER_ONLY").is_none()) {
            assert!(self.0.contains_key(event.as_ref()), "no system reached `{}`", event.as_ref());
        }
    }
}

/// Runs `test` on random systems, `count` of them unless the environment asks for another number.
/// Each has dice of its own, so that one can be run again alone.
fn for_random_systems(count: u64, test: impl Fn(&Sample, &mut Dice, &mut Tally) + Sync) -> Tally {
    let seed = setting("RANGIFER_SEED").unwrap_or(0);
    let all = 0..setting("RANGIFER_SYSTEMS").unwrap_or(count);
    let numbers = setting("RANGIFER_ONLY").map_or(all, |number| number..number + 1);
    let tally = with_deep_stack(|| {
        let mut tally = Tally::default();
        for number in numbers {
            let mut dice = Dice::new(seed, number);
            let Drawn { text, ground, start } = generate::problem(&mut dice);
            let run = || {
                let sample = Sample { start, ..Sample::parse(&text, ground) };
                if sample.mixes_copies() {
                    tally.count("systems with an irregular list, a repeated variable and a lazy argument");
                }
                test(&sample, &mut dice, &mut tally);
            };
            if let Err(panic) = catch_unwind(AssertUnwindSafe(run)) {
                eprintln!("RANGIFER_SEED={seed} RANGIFER_ONLY={number}, ground: {ground}\n{text}");
                resume_unwind(panic);
            }
            tally.count("systems");
        }
        tally
    });
    tally.0.iter().for_each(|(event, count)| println!("{count:>9}  {event}"));
    tally
}
