//! The export to CPF, through the program.
//!
//! The certifier is the program that `CETA` names, and the schemas are those in `../shared/cpf`. What
//! needs one of them says that it is skipped when it is absent.

mod bench;
mod divergence;
mod proofs;
mod refusals;
#[allow(dead_code)]
#[path = "../cli/support.rs"]
mod support;

use std::path::Path;

use support::{Folder, Run, checkout};

/// Proves `problem`, exports the proof in both versions, has each judged, and gives version 2.
#[track_caller]
fn certified(problem: &str, options: &str) -> String {
    let folder = Folder::with(&[("problem", problem)]);
    let line = format!("prove problem --threads 1 --format cpf2 --certificate proof.json {options}");
    let two = folder.run(&line).exits(0).says("<certificationProblem>").out;
    assert_eq!(folder.run("check problem proof.json --format cpf2").exits(0).out, two);
    judge(&folder, &two, &folder.run("check problem proof.json --format cpf").exits(0).out);
    two
}

#[track_caller]
fn judge(folder: &Folder, two: &str, three: &str) {
    folder.write("two.xml", two);
    folder.write("three.xml", three);
    match std::env::var_os("CETA") {
        Some(ceta) => {
            let ceta = std::fs::canonicalize(&ceta).unwrap_or_else(|_| ceta.into());
            Run::from(folder.command_of(&ceta, "two.xml").output().unwrap()).exits(0).says("CERTIFIED");
        }
        None => eprintln!("skipped: CETA is unset, so no certifier sees the export"),
    }
    let schema = checkout("../shared/cpf/cpf3.xsd");
    let mut lint = folder.command_of(Path::new("xmllint"), "--noout --huge three.xml --schema");
    match schema.exists().then(|| lint.arg(&schema).output()) {
        Some(Ok(output)) => drop(Run::from(output).exits(0)),
        _ => eprintln!("skipped: xmllint or ../shared/cpf is absent, so no schema sees the export"),
    }
}
