//! The verdict on each function of a Maude program, judged by the real Maude. See docs/testing.md.

#[path = "../judge.rs"]
#[allow(dead_code)]
mod judge;
mod mutants;
mod public;
#[path = "../random.rs"]
#[allow(dead_code)]
mod random;
mod samples;
mod schemes;
mod trial;

use std::time::Duration;

use random::{Random, setting};
use schemes::Scheme;
use trial::{Subject, Tally};

use crate::format::flat::{Settings, Source};
use crate::kernel::Verdict;
use crate::kernel::maude::Question;
use crate::program::Terms;
use crate::search::maude::Goals;
use crate::search::options::{Method, Options};
use crate::search::{Cancel, Surveyor};
use crate::term::with_deep_stack;

/// The modules that are made of one draw from a scheme, which is the first of them.
const VARIANTS: u64 = 4;

/// The time for the search on one module.
fn timeout() -> Duration {
    Duration::from_millis(setting("MAUDE_MILLISECONDS", 1500))
}

fn read(text: &str) -> Result<Subject, String> {
    let source = Source::new(text.as_bytes(), "random.maude", None, &Settings::default());
    Subject::of(&source.map_err(|failure| failure.to_string())?, None)
}

/// Judges the draw with this number, and its mutants.
fn judge_draw(scheme: &Scheme, number: u64, tally: &mut Tally) {
    let mut random = Random(setting("MAUDE_SEED", 1) << 32 | number);
    let draw = scheme.draw(&mut random);
    let original = match read(&draw) {
        Ok(original) => original,
        Err(cause) => return tally.fault(format!("the scheme {} is wrong: {cause}\n{draw}", scheme.name)),
    };
    for variant in 0..VARIANTS {
        let text =
            if variant == 0 { draw.clone() } else { mutants::of(&draw, &original.program, &mut random) };
        let terms = random.pick(&[Terms::Data, Terms::Data, Terms::Data, Terms::Ground, Terms::All]);
        // Maude refuses some mutants, such as one with an identity of another kind.
        match if variant == 0 { Ok(original.clone()) } else { read(&text) } {
            Ok(subject) => {
                let label = format!("{} with MAUDE_ONLY={number}\n{text}", scheme.name);
                subject.judge(terms, timeout(), Random(random.below(usize::MAX) as u64), &label, tally);
            }
            Err(_) => tally.count("mutants that Maude refuses", 1),
        }
    }
}

#[test]
fn verdicts_on_mutated_schemes_agree_with_maude() {
    if judge::is_missing() {
        return;
    }
    let (schemes, mut tally) = (Scheme::all(), Tally::default());
    let draws = setting("MAUDE_MODULES", VARIANTS * schemes.len() as u64).div_ceil(VARIANTS);
    let only = std::env::var("MAUDE_ONLY").ok().map(|number| number.parse().unwrap());
    for number in only.map_or(0..draws, |number| number..number + 1) {
        with_deep_stack(|| judge_draw(&schemes[number as usize % schemes.len()], number, &mut tally));
        if number % 10 == 9 {
            eprintln!("after {} modules: {tally}", (number + 1) * VARIANTS);
        }
    }
    eprintln!("{tally}");
    assert_eq!((tally.faults, tally.unreturned), (0, 0), "faults, and terms that do not return after a YES");
    assert!(only.is_some() || tally.has(trial::RETURNED), "{tally}");
}

/// The verdict of the induction alone on the data start terms with the root `name`.
fn verdict_of(name: &str, text: &str) -> Verdict {
    let program = read(text).unwrap().program;
    let root = program.symbols().find(|&f| program.operator(f).name == name).unwrap();
    let options = Options { method: Method::Induction, ..Options::default() };
    let question = Question { program, terms: Terms::Data };
    let survey = with_deep_stack(|| {
        let surveyor = Surveyor::new(&options).unwrap();
        surveyor.survey(&question, Goals::EachFunction, options.timeout, &Cancel::default()).unwrap()
    });
    assert!(survey.findings.analysis().is_some());
    survey.findings.verdict_of(root)
}

#[test]
fn a_constructor_of_the_library_is_not_proved_over_data_that_diverge() {
    if judge::is_missing() {
        return;
    }
    let text = "fmod M is including NAT . op spin : -> Nat [ctor] . eq spin = spin . endfm";
    assert_eq!(verdict_of("s_", text), Verdict::Maybe);
}

#[test]
fn a_sort_test_tries_the_memberships_of_unknown_data_anew() {
    if judge::is_missing() {
        return;
    }
    let text = "fth T is protecting BOOL . sorts A S . subsort A < S . cmb X:S : A if X:S :: A . endfth
        fmod M{P :: T} is op f : P$S -> Bool . eq f(X:P$S) = true . endfm";
    assert_eq!(judge::fates(text, &["f(X:P$S)".into()], 100), [judge::Fate::Diverges]);
    assert_eq!(verdict_of("f", text), Verdict::Maybe);
}
