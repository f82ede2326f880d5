//! The commands that read problems without proving them: `convert` and `rewrite`.

#[path = "../maude/mod.rs"]
mod maude;
mod rewrite;

use std::io::Write;
use std::process::{Command, Stdio};

struct Run {
    status: Option<i32>,
    out: String,
    err: String,
}

/// Runs `rangifer COMMAND - ARGUMENTS` with `problem` on standard input.
fn rangifer(command: &str, problem: impl AsRef<[u8]>, arguments: &[&str]) -> Run {
    let mut child = Command::new(env!("CARGO_BIN_EXE_rangifer"))
        .args([command, "-"])
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(problem.as_ref()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

#[test]
fn a_problem_goes_through_all_formats_and_comes_back() {
    let first = rangifer("convert", include_str!("../../examples/plus.trs"), &["--to", "wst"]).out;
    let ari = rangifer("convert", &first, &["--to", "ari"]);
    assert!(ari.err.contains("ARI cannot express the innermost strategy"), "{}", ari.err);
    let xtc = rangifer("convert", ari.out, &["--to", "xtc"]).out;
    assert_eq!(rangifer("convert", xtc, &["--to", "wst"]).out, first);
}

#[test]
fn a_local_strategy_is_never_dropped() {
    let run = rangifer("convert", include_str!("../../examples/ite.trs"), &["--to", "ari"]);
    assert_eq!((run.status, &*run.out), (Some(2), ""));
    assert!(run.err.contains("local strategy"), "{}", run.err);
}

#[test]
fn a_file_beyond_the_size_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 30).unwrap();
    let error = rangifer::Problem::read(file.path()).unwrap_err();
    assert!(error.cause().contains("limit of 256 MiB"), "{error}");
}
