//! A build beside one of commit a48591b: `RANGIFER=new BASELINE=old cargo bench --bench baseline`.
//!
//! Runs both in turn on each problem of TRS_Standard, with default options. A time is that of the whole
//! process, and below a second the median of three. The exit status is 1 unless the new build is twice as
//! fast in the geometric mean, and answers all that the other does.

mod support;

use std::path::Path;
use std::process::ExitCode;

use support::{problems, prove, release, sample, suite};

const SPEED_UP: f64 = 2.0;

/// The verdict and the seconds, if there is an answer.
fn answer(program: &Path, file: &Path) -> Option<(bool, f64)> {
    let (output, seconds) = prove(program, &[file.into()]);
    ["NO", "YES"].iter().position(|&it| output.lines().next() == Some(it)).map(|it| (it == 1, seconds))
}

/// Prints the geometric means of the baseline's times and of ours, and gives their ratio.
fn compare(name: &str, times: &[[f64; 2]]) -> f64 {
    let mean = |i: usize| (times.iter().map(|it| it[i].ln()).sum::<f64>() / times.len() as f64).exp() * 1e3;
    let (count, theirs, ours) = (times.len(), mean(0), mean(1));
    println!("{name}, {count}: {theirs:.2} ms before, {ours:.2} ms now, {:.2} times as fast", theirs / ours);
    theirs / ours
}

fn main() -> ExitCode {
    let Some(baseline) = std::env::var_os("BASELINE") else {
        println!("skipped: BASELINE names no build of a48591b");
        return ExitCode::SUCCESS;
    };
    // A copy starts faster than the file that a linker has written, so both are copied.
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    let copies = ["old", "new"].map(|name| folder.path().join(name));
    for (program, copy) in [baseline.into(), release()].iter().zip(&copies) {
        std::fs::copy(program, copy).expect("the program can be copied");
    }
    let programs = copies.each_ref();
    let (mut times, mut lost) = (Vec::new(), 0);
    for file in sample(problems(&suite("TRS_Standard"))) {
        let Some((verdict, theirs)) = answer(programs[0], &file) else { continue };
        let Some((_, ours)) = answer(programs[1], &file).filter(|ours| ours.0 == verdict) else {
            println!("lost: {}", file.display());
            lost += 1;
            continue;
        };
        let mut runs = [vec![theirs], vec![ours]];
        for i in [0, 1, 0, 1].into_iter().filter(|_| theirs.max(ours) < 1.0) {
            runs[i].push(answer(programs[i], &file).map_or(support::timeout(), |again| again.1));
        }
        runs.iter_mut().for_each(|runs| runs.sort_by(f64::total_cmp));
        times.push(runs.map(|runs| runs[runs.len() / 2]));
    }
    let speed_up = compare("Problems that both answer", &times);
    // By the product, since picking by either build's time would favour the other.
    times.sort_by(|a, b| (b[0] * b[1]).total_cmp(&(a[0] * a[1])));
    compare("The slowest tenth", &times[..times.len().div_ceil(10)]);
    if speed_up >= SPEED_UP && lost == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
