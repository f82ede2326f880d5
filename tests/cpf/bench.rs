//! `bench --certify` and the competition's entry point, with scripts for certifiers.

use std::os::unix::fs::PermissionsExt;

use crate::support::{Folder, LOOPING, Run, TERMINATING, TOYAMA, checkout};

fn suite(certifier: &str) -> Folder {
    let script = format!("#!/bin/sh\n{certifier}\n");
    let folder = Folder::with(&[("suite/a.trs", TERMINATING), ("suite/b.trs", LOOPING), ("judge", &script)]);
    std::fs::set_permissions(folder.path("judge"), std::fs::Permissions::from_mode(0o755)).unwrap();
    folder
}

#[test]
fn certified_answers_are_counted_and_their_documents_kept() {
    let folder = suite("grep -q '<cpfVersion>3' \"$1\" && echo CERTIFIED");
    let run = folder.run("bench suite --certify ./judge --cpf-version 3 --certificates kept --out all.jsonl");
    assert!(run.exits(0).says("certified").row("total").starts_with("2 1 1 0 0 2 0 "));
    assert!(folder.results("all.jsonl").iter().all(|it| it["certification"]["result"] == "CERTIFIED"));
    assert!(folder.read("kept/suite/b.trs.xml").contains("<loop>"));
    folder.run("bench suite --certifiable --out all.jsonl").refuses("same certifier");
}

#[test]
fn a_rejection_fails_the_run_and_its_summary() {
    let folder =
        suite("if grep -q '<loop>' \"$1\"; then echo REJECTED; echo no loop >&2; else echo CERTIFIED; fi");
    let run = folder.run("bench suite --certify ./judge --out all.jsonl").exits(1);
    assert!(run.row("total").starts_with("2 1 1 0 0 1 1 "));
    folder.run("summary all.jsonl").exits(1).says("REJECTED suite/b.trs: NO is not certified: no loop");
}

#[test]
fn only_the_word_certified_with_success_counts() {
    for certifier in ["echo UNSUPPORTED", "true", "echo CERTIFIED; exit 1"] {
        let run = suite(certifier).run("bench suite --certify ./judge --out all.jsonl").exits(1);
        assert!(run.row("total").starts_with("2 1 1 0 0 0 2 "), "{certifier}");
    }
    let slow =
        suite("exec sleep 600").run("bench suite --certify ./judge --certify-timeout 0 --out all.jsonl");
    assert!(slow.exits(0).says("TIMEOUT").row("total").starts_with("2 1 1 0 0 0 0 "));
    suite("").run("bench suite --certify ./missing --out all.jsonl").refuses("cannot run the certifier");
}

#[test]
fn the_limit_holds_for_the_children_of_a_script_and_after_its_output_is_closed() {
    for certifier in ["(sleep 60; echo REJECTED); true", "exec >&-; sleep 60"] {
        let run =
            suite(certifier).run("bench suite/a.trs --certify ./judge --certify-timeout 0.5 --out all.jsonl");
        assert!(run.exits(0).says("TIMEOUT").row("total").starts_with("1 1 0 0 0 0 0 "), "{certifier}");
    }
}

#[test]
fn a_certifier_that_prints_without_end_has_failed() {
    suite("exec yes").run("bench suite/a.trs --certify ./judge --out all.jsonl").exits(1).says("FAILED");
}

#[test]
fn a_certified_category_gets_the_verdict_and_then_the_document() {
    let folder = Folder::with(&[("toyama.ari", TOYAMA), ("plain.trs", TERMINATING)]);
    let solver = |line: &str| {
        Run::from(folder.command_of(&checkout("benches/termcomp/solver"), line).output().unwrap())
            .exits(0)
            .out
    };
    let yes = solver("--timeout=30 --category=TRS_Innermost_Certified toyama.ari");
    assert!(yes.starts_with("YES\n<?xml") && yes.contains("<cpfVersion>3.0"), "{yes}");
    assert!(solver("--timeout=30 --category=TRS_Standard_Certified toyama.ari").starts_with("NO\n<?xml"));
    assert_eq!(solver("--timeout=0.5 --category=TRS_Outermost_Certified plain.trs"), "MAYBE\n");
}
