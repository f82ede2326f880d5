//! `rangifer lint`.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Command;

use serde_json::{Value, json};

use crate::programs::{FACTORIAL, NO_MAUDE, PLAIN, PLAIN_LOOP, stand_in};
use crate::support::{Folder, TERMINATING, checkout, lacks_maude};

fn copy_of(path: &str) -> Folder {
    Folder::with(&[("m.maude", &std::fs::read_to_string(checkout(path)).unwrap())])
}

fn report(folder: &Folder, line: &str, status: i32) -> Value {
    serde_json::from_str(&folder.run(&format!("lint {line} --format json")).exits(status).out).unwrap()
}

/// `file:line module operator verdict` for each function, sorted.
fn functions(report: &Value) -> Vec<String> {
    let line = |it: &Value| {
        let [file, module, operator, verdict] =
            ["file", "module", "operator", "verdict"].map(|key| it[key].as_str().unwrap());
        format!("{file}:{} {module} {operator} {verdict}", it["line"])
    };
    let mut lines: Vec<String> = report["functions"].as_array().unwrap().iter().map(line).collect();
    lines.sort();
    lines
}

#[test]
fn the_bug_of_the_readme_is_found_and_its_fix_is_proved() {
    if lacks_maude() {
        return;
    }
    let folder = copy_of("examples/search.maude");
    let found = report(&folder, "m.maude --timeout 60", 1);
    assert_eq!(
        functions(&found),
        ["m.maude:10 ROOT square YES", "m.maude:12 ROOT search NO", "m.maude:9 ROOT root NO"]
    );
    let text = folder
        .run("lint m.maude --timeout 60")
        .exits(1)
        .says("--> m.maude:12:3")
        .says("red in ROOT : search(");
    assert!(text.out.starts_with("error: `search` does not terminate"), "{}", text.out);
    text.says("error: m.maude:9: `root`").says("depends on `search`").says("1 YES, 2 NO, 0 MAYBE");
    folder.write("m.maude", &folder.read("m.maude").replace("(N, Mid, Hi)", "(N, Mid + 1, Hi)"));
    let fixed = folder.run("lint m.maude --deny maybe --timeout 60").exits(0);
    assert_eq!(fixed.out, "3 functions in 1 module of 1 file: 3 YES, 0 NO, 0 MAYBE\n");
}

#[test]
fn known_causes_get_their_hints() {
    if lacks_maude() {
        return;
    }
    for (name, status, words) in [
        (
            "order-of-equations",
            0,
            &["is not shown to decrease", "depends on Maude's choice", "`[owise]`"][..],
        ),
        ("identity-split", 1, &["can match the identity"]),
        ("stuck-condition", 1, &["`pred` may be partial"]),
        ("reflection", 1, &["reflection is not followed"]),
    ] {
        let found =
            report(&copy_of(&format!("tests/extensions/{name}.maude")), "m.maude --timeout 5", status);
        assert!(words.iter().all(|word| found.to_string().contains(word)), "{name}: {found:#}");
    }
    copy_of("tests/extensions/order-of-equations.maude")
        .run("lint m.maude --deny maybe --timeout 2")
        .exits(1);
}

#[test]
fn diverging_data_are_reported_though_they_are_no_functions() {
    if lacks_maude() {
        return;
    }
    let found = report(&copy_of("tests/extensions/membership-recursion.maude"), "m.maude", 1);
    assert!(functions(&found).iter().any(|line| line.ends_with(" link NO")), "{found:#}");
}

#[test]
fn an_imported_function_is_repeated_only_where_it_differs() {
    if lacks_maude() {
        return;
    }
    let importers = "load z.maude
        mod RULES is protecting FACT . rl 1 => 1 . endm
        fmod USER is protecting FACT . op go : -> Nat . eq go = fact(3) . endfm
        fmod MORE is extending FACT . op inf : -> NzNat [ctor] . endfm\n";
    let folder =
        Folder::with(&[("src/a.maude", importers), ("src/z.maude", FACTORIAL), ("src/notes.txt", "")]);
    let found = report(&folder, "src --timeout 60", 1);
    assert_eq!(
        functions(&found),
        ["src/a.maude:3 USER go YES", "src/z.maude:3 FACT fact YES", "src/z.maude:3 MORE fact NO"]
    );
    assert_eq!(found["summary"]["modules"], 4);
}

#[test]
fn a_file_that_cannot_be_read_does_not_stop_the_others() {
    let files = [
        ("bad.maude", "fmod B is\n op f : -> Nowhere .\nendfm\n"),
        ("a.trs", TERMINATING),
        ("p.maude", PLAIN),
        ("l.maude", PLAIN_LOOP),
    ];
    let folder = Folder::with(&files);
    let found = report(&folder, "bad.maude gone.maude a.trs p.maude", 2);
    assert_eq!(functions(&found), ["p.maude:2 P f YES"]);
    assert_eq!(found["errors"].as_array().unwrap().len(), 3);
    folder.run("lint bad.maude l.maude --terms all").exits(1).notes("error: bad.maude:2:");
}

#[test]
fn without_maude_plain_modules_are_checked_as_a_whole() {
    let folder = Folder::with(&[("m.maude", &format!("{PLAIN}{PLAIN_LOOP}{FACTORIAL}"))]);
    let found = report(&folder, &format!("m.maude {NO_MAUDE}"), 2);
    assert_eq!(functions(&found), ["m.maude:2 P f YES", "m.maude:5 L f MAYBE"]);
    let run = folder.run_without_maude("lint m.maude --terms all");
    run.exits(1).says("red in L : f(X1:S) .").notes("apt install maude");
}

#[test]
fn sarif_has_a_result_for_each_function_that_is_not_proved() {
    let folder = Folder::with(&[("my src/l.maude", PLAIN_LOOP), ("my src/p.maude", PLAIN)]);
    let run = folder.run("lint 'my src' gone.maude --terms all --format sarif").exits(1);
    let document: Value = serde_json::from_str(&run.out).unwrap();
    let (run, version) = (&document["runs"][0], &document["version"]);
    assert_eq!((version, &run["invocations"][0]["executionSuccessful"]), (&json!("2.1.0"), &json!(false)));
    let [result] = &run["results"].as_array().unwrap()[..] else { panic!("{run:#}") };
    assert_eq!(
        (&result["level"], &result["ruleId"]),
        (&json!("error"), &run["tool"]["driver"]["rules"][0]["id"])
    );
    let place = json!({ "artifactLocation": { "uri": "my%20src/l.maude" }, "region": { "startLine": 2 } });
    assert_eq!(result["locations"][0]["physicalLocation"], place);
}

#[test]
fn check_replays_a_certificate_function_by_function() {
    if lacks_maude() {
        return;
    }
    let folder = copy_of("examples/search.maude");
    let found = report(&folder, "m.maude --certificates proofs --timeout 60", 1);
    let path = "proofs/m.maude/ROOT.json";
    assert_eq!(found["functions"][0]["certificate"], path);
    let line = format!("check m.maude {path} --terms data --module ROOT");
    assert_eq!(folder.run(&line).says("YES   square").says("NO    search").verdict(), "NO");
    folder.write(path, &folder.read(path).replace("\"NO\"", "\"YES\""));
    folder.run(&line).exits(1).notes("the verdict that is claimed");
}

#[test]
fn ctrl_c_ends_the_run_and_its_maude() {
    let folder = Folder::with(&[("p.maude", PLAIN)]);
    let pipe = folder.path("alive");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    stand_in(&folder, &format!("exec sleep 600 3> {}", shlex::try_quote(pipe.to_str().unwrap()).unwrap()));
    let mut command = folder.command("lint p.maude --maude ./stand-in --timeout 600");
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        });
    }
    let mut lint = command.spawn().unwrap();
    let mut alive = std::fs::File::open(&pipe).unwrap();
    // SAFETY: `kill` has no preconditions.
    assert_eq!(unsafe { libc::kill(lint.id() as i32, libc::SIGINT) }, 0);
    assert_eq!(lint.wait().unwrap().signal(), Some(libc::SIGINT));
    // The pipe ends when the stand-in does.
    assert_eq!(std::io::Read::read(&mut alive, &mut [0]).unwrap(), 0);
}

#[test]
fn an_importing_module_takes_its_queries_from_the_cache() {
    if lacks_maude() {
        return;
    }
    let count = "fmod COUNT is pr NAT . op up : Nat Nat -> Nat . vars M N : Nat .
        ceq up(M, N) = up(s M, N) if M < N . eq up(M, N) = M [owise] . endfm\n";
    let user = "fmod USER is pr COUNT . op top : Nat -> Nat . eq top(N:Nat) = up(0, N:Nat) . endfm\n";
    let folder = Folder::with(&[("m.maude", &format!("{count}{user}"))]);
    let [with, without] = ["", "--no-cache"]
        .map(|flag| report(&folder, &format!("m.maude --threads 1 --timeout 60 {flag}"), 0));
    assert_eq!(functions(&with), functions(&without));
    assert_eq!(without["stats"]["cache_hits"], 0);
    assert!(with["stats"]["smt_queries"].as_u64() < without["stats"]["smt_queries"].as_u64());
}
