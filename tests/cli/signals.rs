//! Interruptions and crashes. A named pipe as the problem holds a prover at a known point.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command};

use crate::support::{Folder, Run, TERMINATING, verdicts};

/// Starts `line`, and waits until a prover is reading `stalled.trs`.
fn stalled(folder: &Folder, line: &str) -> (Child, File) {
    assert!(Command::new("mkfifo").arg(folder.path("stalled.trs")).status().unwrap().success());
    let mut command = folder.command(line);
    // A shell makes its background jobs ignore Ctrl-C, and the tests may be one.
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        });
    }
    let child = command.spawn().unwrap();
    (child, File::options().write(true).open(folder.path("stalled.trs")).unwrap())
}

fn send(signal: i32, process: u32) {
    // SAFETY: `kill` has no preconditions.
    assert_eq!(unsafe { libc::kill(process as i32, signal) }, 0);
}

#[test]
fn ctrl_c_stops_a_proof_without_a_verdict() {
    let folder = Folder::with(&[]);
    let (prove, _pipe) = stalled(&folder, "prove stalled.trs");
    send(libc::SIGINT, prove.id());
    let output = prove.wait_with_output().unwrap();
    assert_eq!((output.status.signal(), output.stdout), (Some(libc::SIGINT), Vec::new()));
}

#[test]
fn a_signal_in_the_first_moments_is_not_lost() {
    let folder = Folder::with(&[("easy.trs", TERMINATING)]);
    let mut command = folder.command("prove easy.trs");
    // SAFETY: these functions may be called between fork and exec, and all zeros are an empty set.
    unsafe {
        command.pre_exec(|| {
            let mut blocked = std::mem::zeroed();
            libc::sigaddset(&mut blocked, libc::SIGTERM);
            libc::sigprocmask(libc::SIG_BLOCK, &blocked, std::ptr::null_mut());
            libc::kill(libc::getpid(), libc::SIGTERM);
            Ok(())
        });
    }
    let output = command.output().unwrap();
    assert_eq!((output.status.signal(), output.stdout), (Some(libc::SIGTERM), Vec::new()));
}

#[test]
fn a_stopped_suite_leaves_no_child_and_no_line_for_unfinished_work() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let folder = Folder::with(&[]);
        let (mut bench, mut pipe) = stalled(&folder, "bench stalled.trs --out r.jsonl");
        folder.run("bench stalled.trs --out r.jsonl --overwrite").refuses("another run is writing");
        send(signal, bench.id());
        assert_eq!(bench.wait().unwrap().signal(), Some(signal));
        assert_eq!(pipe.write(b"(").map_err(|error| error.kind()), Err(ErrorKind::BrokenPipe));
        assert_eq!(folder.read("r.jsonl"), "");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_crash_costs_one_line() {
    let folder = Folder::with(&[("then.trs", TERMINATING)]);
    let (bench, _pipe) = stalled(&folder, "bench stalled.trs then.trs --out r.jsonl");
    let parent = format!("\nPPid:\t{}\n", bench.id());
    let mut processes = std::fs::read_dir("/proc").unwrap().flatten();
    let prover = processes
        .find(|it| std::fs::read_to_string(it.path().join("status")).is_ok_and(|it| it.contains(&parent)));
    send(libc::SIGKILL, prover.unwrap().file_name().to_str().unwrap().parse().unwrap());
    Run::from(bench.wait_with_output().unwrap()).exits(0).says("SIGKILL");
    assert_eq!(verdicts(&folder.results("r.jsonl")), ["stalled.trs ERROR", "then.trs YES"]);
}
