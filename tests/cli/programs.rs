//! `prove`, `check` and `bench` on Maude programs, and a Maude that is missing or broken.

use std::os::unix::fs::PermissionsExt;

use serde_json::{Value, json};

use crate::support::{Folder, TERMINATING, checkout, lacks_maude, verdicts};

pub const FACTORIAL: &str = "fmod FACT is protecting NAT .
  op fact : Nat -> Nat . var N : Nat .
  eq fact(N) = if N == 0 then 1 else N * fact(sd(N, 1)) fi .
endfm\n";

/// The built-in reader takes these two.
pub const PLAIN: &str = "fmod P is sort S . op a : -> S [ctor] . op s : S -> S [ctor] . op f : S -> S .
  eq f(s(X:S)) = f(X:S) .
endfm\n";
pub const PLAIN_LOOP: &str = "fmod L is sort S . op a : -> S [ctor] . op s : S -> S [ctor] . op f : S -> S .
  eq f(X:S) = f(s(X:S)) .
endfm\n";

pub const NO_MAUDE: &str = "--maude none";

/// A stand-in for Maude at `./stand-in`.
pub fn stand_in(folder: &Folder, script: &str) {
    folder.write("stand-in", &format!("#!/bin/sh\n{script}\n"));
    std::fs::set_permissions(folder.path("stand-in"), std::fs::Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn the_start_terms_decide_the_verdict_and_bind_the_certificate() {
    if lacks_maude() {
        return;
    }
    let folder = Folder::with(&[("f.maude", FACTORIAL)]);
    let yes = folder.run("prove f.maude --terms data --certificate yes.json");
    assert_eq!(yes.says("Constructors").says("fact(arg1): if arg1 is data of").verdict(), "YES");
    let no = folder.run("prove f.maude --format json --certificate no.json").json();
    assert_eq!((&no["verdict"], &no["terms"]), (&json!("NO"), &json!("all")));
    assert!(no["witness"].as_str().unwrap().starts_with("fact("), "{no}");
    assert_eq!(folder.run("check f.maude yes.json --terms data").verdict(), "YES");
    assert_eq!(
        folder.run("check f.maude no.json --format text").says("f.maude:3: eq fact(N)").verdict(),
        "NO"
    );
    folder.run("check f.maude yes.json").exits(1).notes("rewriting of data, not");
    folder.run("check f.maude no.json --terms data").exits(1);

    let edited = |name: &str, edit: &dyn Fn(&mut Value)| {
        let mut certificate: Value = serde_json::from_str(&folder.read(name)).unwrap();
        edit(&mut certificate);
        folder.write("edited.json", &certificate.to_string());
    };
    edited("yes.json", &|it| it["terms"] = json!("all"));
    folder.run("check f.maude edited.json").exits(1);
    edited("no.json", &|it| it["terms"] = json!("data"));
    folder.run("check f.maude edited.json --terms data").exits(1);
    edited("yes.json", &|it| it["claim"]["program"]["induction"]["steps"] = json!(["open"]));
    folder.run("check f.maude edited.json --terms data").exits(1).notes("leaves a goal open");
}

#[test]
fn a_change_in_a_loaded_file_voids_the_certificate_and_a_new_layout_does_not() {
    if lacks_maude() {
        return;
    }
    let main = "load lib/f.maude\nfmod MAIN is protecting FACT . op go : -> Nat . eq go = fact(3) . endfm\n";
    let folder = Folder::with(&[("main.maude", main), ("lib/f.maude", FACTORIAL)]);
    assert_eq!(folder.run("prove main.maude --terms data --certificate c.json").verdict(), "YES");
    folder.run("check main.maude c.json --terms data --module FACT").exits(1).notes("module MAIN");
    folder.write("lib/f.maude", &format!("*** A comment.\n\n{FACTORIAL}"));
    assert_eq!(folder.run("check main.maude c.json --terms data").verdict(), "YES");
    folder.write("lib/f.maude", &FACTORIAL.replace("then 1", "then 0"));
    folder.run("check main.maude c.json --terms data").exits(1).notes("has changed");
}

#[test]
fn a_module_without_rules_is_not_taken_for_an_empty_system() {
    if lacks_maude() {
        return;
    }
    let folder = Folder::with(&[("f.maude", FACTORIAL), ("empty.trs", "(STRATEGY LOCAL) (RULES)")]);
    for strategy in ["local", "full"] {
        let line = format!("prove empty.trs --strategy {strategy} --certificate c.json");
        assert_eq!(folder.run(&line).verdict(), "YES");
        folder.run(&format!("check f.maude c.json --strategy {strategy}")).exits(1);
    }
    for options in ["--strategy innermost", "--precedence 'fact > sd'", "--induction-ordering single"] {
        folder.run(&format!("prove f.maude {options}")).refuses("plain rewrite system");
    }
    folder.run("convert f.maude --to ari").refuses("plain rewrite systems");
    folder.run("rewrite f.maude 'fact(1)'").refuses("plain rewrite systems");
    folder.run("prove f.maude --format cpf").refuses("cannot state a Maude program");
}

#[test]
fn data_are_for_the_evaluation_of_programs() {
    let folder = Folder::with(&[("a.trs", TERMINATING), ("p.maude", PLAIN)]);
    folder.run("prove a.trs --terms data").refuses("is for Maude programs");
    folder.run("prove p.maude --terms data --strategy full").refuses("`local`");
    folder.run("prove p.maude --terms data --ground").refuses("contradicts");
    assert_eq!(folder.run("prove p.maude --terms ground --format json").json()["ground"], true);
}

#[test]
fn without_maude_plain_modules_are_read_and_others_say_what_to_install() {
    let folder = Folder::with(&[("p.maude", PLAIN), ("l.maude", PLAIN_LOOP), ("f.maude", FACTORIAL)]);
    let line = format!("prove p.maude --terms data --certificate c.json {NO_MAUDE}");
    let chosen = folder.run(&line);
    assert_eq!(chosen.err, "");
    assert_eq!(chosen.verdict(), "YES");
    for maude in [NO_MAUDE, ""] {
        assert_eq!(folder.run(&format!("check p.maude c.json --terms data {maude}")).verdict(), "YES");
    }
    let no = folder.run(&format!("prove l.maude --format json --certificate c.json {NO_MAUDE}")).json();
    assert_eq!(no["witness"], "f(X1:S)");
    // That loop starts from a variable.
    folder.write(
        "c.json",
        &folder.read("c.json").replace("\"ground\":false", "\"ground\":false,\"terms\":\"data\""),
    );
    folder.run(&format!("check l.maude c.json --terms data {NO_MAUDE}")).exits(1).notes("from data");
    assert_eq!(folder.run(&format!("prove l.maude --terms data {NO_MAUDE}")).verdict(), "MAYBE");
    folder.run(&format!("prove f.maude {NO_MAUDE}")).notes("f.maude:1:").refuses("with `--maude none`");
    folder.run_without_maude("prove f.maude").notes("f.maude:1:").refuses("apt install maude");
    for command in ["prove p.maude", "lint p.maude", "lint f.maude", "check p.maude c.json"] {
        folder.run(&format!("{command} --maude ./missing")).refuses("no program `./missing`");
    }
}

#[test]
fn bad_modules_and_loads_are_errors_at_their_lines() {
    if lacks_maude() {
        return;
    }
    let folder = Folder::with(&[
        ("rejected.maude", &FACTORIAL.replace("sd(N, 1)", "minus(N, 1)")),
        ("missing.maude", &format!("\nload nowhere.maude\n{PLAIN}")),
        ("one.maude", &format!("load two.maude\n{PLAIN}")),
        ("two.maude", "\n\nload one.maude\n"),
    ]);
    for command in ["prove", "lint"] {
        folder.run(&format!("{command} rejected.maude")).exits(2).notes("error: rejected.maude:3:");
        folder.run(&format!("{command} missing.maude")).exits(2).notes("missing.maude:2:").notes("nowhere");
        folder.run(&format!("{command} one.maude")).exits(2).notes("two.maude:3:");
    }
}

#[test]
fn a_maude_that_hangs_or_crashes_is_an_error() {
    let folder = Folder::with(&[("p.maude", PLAIN)]);
    for (script, cause) in
        [("exec sleep 600", "within the time limit"), ("exit 7", "stopped before it had read")]
    {
        stand_in(&folder, script);
        folder.run("lint p.maude --maude ./stand-in --timeout 2").exits(2).notes("p.maude:1:").notes(cause);
        folder.run("prove p.maude --maude ./stand-in --timeout 3").notes("p.maude:1:").refuses(cause);
    }
}

#[test]
fn every_format_reports_on_a_program() {
    if lacks_maude() {
        return;
    }
    let folder = Folder::with(&[("f.maude", FACTORIAL)]);
    for format in ["text", "json", "html", "dot", "latex"] {
        folder.run(&format!("prove f.maude --format {format}")).exits(0).says("Equations of the cycle");
        folder.run(&format!("prove f.maude --format {format} --terms data")).exits(0).says("Constructors");
    }
}

#[test]
fn a_parameter_is_said_to_be_total() {
    if lacks_maude() {
        return;
    }
    let module = "fmod BOX{X :: TRIV} is sort Box . op box : X$Elt -> Box [ctor] . op open : Box -> X$Elt .
        eq open(box(E:X$Elt)) = E:X$Elt . endfm";
    let run = Folder::with(&[("b.maude", module)]).run("prove b.maude --terms data");
    assert_eq!(run.says("The sorts of a parameter hold unknown data").verdict(), "YES");
}

#[test]
fn the_functions_of_the_library_terminate_on_numbers() {
    if lacks_maude() {
        return;
    }
    let folder = Folder::with(&[(
        "l.maude",
        &std::fs::read_to_string(checkout("tests/programs/library.maude")).unwrap(),
    )]);
    assert_eq!(folder.run("prove l.maude --terms data --timeout 900").verdict(), "YES");
}

#[test]
fn a_suite_takes_the_start_terms() {
    if lacks_maude() {
        return;
    }
    let table = "file\toptions\tverdict\nf.maude\t--terms all\tNO\n";
    let folder = Folder::with(&[("f.maude", FACTORIAL), ("known.tsv", table)]);
    folder.run("bench f.maude --terms data --expected known.tsv --out r.jsonl").exits(0);
    let results = folder.results("r.jsonl");
    assert_eq!((verdicts(&results), &results[0]["terms"]), (vec!["f.maude YES".into()], &json!("data")));
    folder.write("known.tsv", &table.replace("all", "data"));
    folder.run("bench f.maude --terms data --expected known.tsv").exits(1);
}
