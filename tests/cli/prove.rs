//! `rangifer prove`.

use std::process::{Command, Stdio};

use crate::support::{DIVISION, Folder, LOOPING, MALFORMED, Run, TERMINATING, TOYAMA, checkout};

#[test]
fn the_first_line_is_the_verdict_and_the_question_follows() {
    let folder = Folder::with(&[("yes.trs", TERMINATING), ("no.trs", LOOPING)]);
    let yes = folder.run("prove yes.trs --strategy outermost").says("outermost");
    assert_eq!(yes.err, "");
    assert_eq!(yes.verdict(), "YES");
    assert_eq!(folder.run("prove no.trs").verdict(), "NO");
    assert_eq!(folder.pipe(LOOPING, "prove - --method induction --timeout 0.3").verdict(), "MAYBE");
}

#[test]
fn json_is_one_document_with_what_scripts_rely_on() {
    let report = Folder::with(&[]).pipe(DIVISION, "prove - --format json -vv").json();
    assert_eq!(report["verdict"], "YES");
    assert_eq!(report["strategy"], "innermost");
    assert!(report["seconds"].is_f64() && report["route"].is_string());
    assert!(report["stats"]["smt_queries"].is_u64() && report["stats"]["cache_hits"].is_u64());
}

#[test]
fn the_option_beats_the_file_and_the_file_beats_the_default() {
    let folder = Folder::with(&[("none.ari", TOYAMA), ("innermost.trs", DIVISION)]);
    for (arguments, strategy, verdict) in [
        ("none.ari", "full", "NO"),
        ("none.ari --default-strategy innermost", "innermost", "YES"),
        ("none.ari --default-strategy innermost --strategy full", "full", "NO"),
        ("innermost.trs --default-strategy outermost", "innermost", "YES"),
        ("innermost.trs --strategy full", "full", "YES"),
    ] {
        let report = folder.run(&format!("prove {arguments} --format json")).json();
        assert!(report["strategy"] == strategy && report["verdict"] == verdict, "{arguments}: {report}");
    }
}

#[test]
fn bad_input_is_refused_with_its_place() {
    let folder = Folder::with(&[("bad.trs", MALFORMED), ("a.trs", TERMINATING)]);
    folder.run("prove bad.trs").refuses("bad.trs:2:");
    folder.run("prove bad.trs --format json").refuses("bad.trs:2:");
    folder.run("prove absent.trs").refuses("absent.trs");
    folder.run("prove -").refuses("empty");
    folder.run("prove a.trs --dump-smt a.trs/queries").refuses("a.trs/queries");
    folder.run("prove a.trs --precedence 'f > unheard'").refuses("unheard");
}

#[test]
fn the_time_limit_covers_a_stalled_standard_input_in_every_format() {
    let folder = Folder::with(&[]);
    for (format, start) in [
        ("text", "MAYBE\n"),
        ("json", "{"),
        ("html", "<!DOCTYPE"),
        ("dot", "digraph"),
        ("latex", "\\document"),
    ] {
        let mut command = folder.command(&format!("prove - --timeout 0.01 --format {format}"));
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        let _held_open = child.stdin.take();
        let run = Run::from(child.wait_with_output().unwrap()).exits(0).says("MAYBE").says("being read");
        assert!(run.out.starts_with(start), "{}", run.out);
    }
}

#[test]
fn the_memory_limit_gives_maybe_with_the_reason() {
    let run = Folder::with(&[]).pipe(LOOPING, "prove - --method induction --memory 1K --format json");
    let report = run.json();
    assert_eq!(report["verdict"], "MAYBE");
    assert!(report["reason"].as_str().unwrap().contains("memory"), "{report}");
}

#[test]
fn a_good_file_is_replaced_only_by_a_certificate() {
    let folder = Folder::with(&[("a.trs", TERMINATING), ("no.trs", LOOPING), ("c.json", "precious")]);
    folder.run("prove absent.trs --certificate c.json").refuses("absent.trs");
    folder.run("prove no.trs --method induction --timeout 0.1 --certificate c.json").exits(0).notes("MAYBE");
    assert_eq!(folder.read("c.json"), "precious");
    folder.run("prove a.trs --certificate ./a.trs").refuses("it is an input");
    folder.run("prove a.trs --certificate absent/c.json").refuses("cannot write absent/c.json");
    folder.run("prove a.trs --certificate .").refuses("it is a folder");

    std::os::unix::fs::symlink("c.json", folder.path("link.json")).unwrap();
    folder.run("prove a.trs --certificate link.json").exits(0);
    assert_eq!(folder.run("check a.trs c.json").verdict(), "YES");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 4, "a draft is left behind");
}

#[test]
fn a_reader_that_leaves_is_no_error() {
    let folder = Folder::with(&[("a.trs", TERMINATING)]);
    for line in ["prove a.trs -vv", "convert a.trs --to xtc", "bench a.trs", "man", "completions zsh"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = folder.command(line).stdout(writer.try_clone().unwrap()).stderr(writer).status();
        assert_eq!(status.unwrap().code(), Some(0), "{line}");
    }
}

#[test]
fn logs_and_their_spans_go_to_standard_error() {
    let folder = Folder::with(&[("a.trs", DIVISION)]);
    let by_variable = folder.command("prove a.trs").env("RUST_LOG", "debug").output().unwrap().into();
    for run in [folder.run("prove a.trs -vv"), by_variable] {
        assert_eq!(run.notes("time.busy").verdict(), "YES");
    }
}

#[test]
fn without_the_cache_nothing_hits_it() {
    let report = Folder::with(&[]).pipe(DIVISION, "prove - --no-cache --ordering poly --format json").json();
    assert_eq!(report["verdict"], "YES");
    assert_eq!(report["stats"]["cache_hits"], 0);
    assert!(report["stats"]["smt_queries"].as_u64() > Some(0));
}

/// Proves `problem`, and gives each dumped query with the answer of the z3 program.
#[track_caller]
fn queries(problem: &str, options: &str) -> Vec<(String, String)> {
    let folder = Folder::with(&[("a.trs", problem)]);
    let run =
        folder.run(&format!("prove a.trs --method induction --threads 1 --dump-smt new/queries {options}"));
    assert_eq!(run.verdict(), "YES", "{options}");
    let answer = |entry: std::io::Result<std::fs::DirEntry>| {
        let path = entry.unwrap().path();
        let z3 = Command::new("z3").arg("-T:20").arg(&path).output();
        let run = Run::from(z3.expect("the z3 program is missing; scripts/test installs it"));
        assert!(!run.out.contains("(error"), "{options}: {}", run.out);
        (std::fs::read_to_string(path).unwrap(), run.verdict())
    };
    folder.path("new/queries").read_dir().unwrap().map(answer).collect()
}

#[test]
fn z3_accepts_the_queries_of_every_encoding() {
    let precedences = ["int", "bv", "bool"].map(|it| format!("--ordering lpo --precedence-encoding {it}"));
    let coefficients =
        ["nia", "bv", "lia", "unary"].map(|it| format!("--ordering poly --coefficient-encoding {it}"));
    for options in precedences.iter().chain(&coefficients) {
        assert!(queries(DIVISION, options).iter().any(|(_, answer)| answer == "sat"), "{options}");
    }
}

#[test]
fn z3_accepts_queries_about_datatypes_and_those_that_follow() {
    let problem = std::fs::read_to_string(checkout("tests/cases/paper-ite.trs")).unwrap();
    let queries = queries(&problem, "--ordering lpo --disunification z3");
    assert!(queries.iter().any(|(query, _)| query.contains("declare-datatypes")));
}

#[test]
fn a_proof_that_rests_on_an_assumption_is_never_yes() {
    let run =
        Folder::with(&[]).pipe(LOOPING, "prove - --method induction --timeout 1 --assume-terminates 'f(x)'");
    assert_eq!(run.verdict(), "MAYBE");
}

/// It fails if `load_z3_on_first_use` lacks a function that the encodings call.
#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn the_program_starts_without_z3() {
    let folder = Folder::with(&[]);
    // With this variable the loader only lists the libraries that it has loaded.
    let listed = folder.command("man").env("LD_TRACE_LOADED_OBJECTS", "1").output().unwrap().stdout;
    let listed = String::from_utf8_lossy(&listed);
    assert!(listed.contains("libc.so") && !listed.contains("libz3"), "{listed}");
}

#[test]
fn the_report_on_nested_calls_grows_with_their_number_and_not_with_its_square() {
    let length = |depth: usize| {
        let calls = format!("{}x{}", "g(".repeat(depth), ")".repeat(depth));
        let problem = format!("(VAR x) (RULES g(s(x)) -> x  f(s(x)) -> c({calls}, f(x)))");
        let report = Folder::with(&[("nested.trs", &problem)]).run("prove nested.trs --format json").json();
        assert_eq!(report["verdict"], "YES");
        report.to_string().len()
    };
    assert!(length(1_200) < 5 * length(300));
}
