//! Tests against the real Maude, which say that they are skipped where there is none.

mod builtins;
mod commands;
mod faults;
mod loads;
mod modules;
mod printing;
mod processes;
mod public;
mod signatures;

use std::process::Command;

use tempfile::TempDir;

use super::*;
use crate::program::{Conclusion, Fragment, Operator, Program, Statement};
use crate::term::Sym;

/// Ends a test if Maude is not installed.
macro_rules! need_maude {
    () => {
        if Settings::default().find_program().is_none() {
            return eprintln!("skipped: there is no `maude`");
        }
    };
}
use need_maude;

fn source_with(text: &str, settings: &Settings) -> Result<Source, Failure> {
    Source::new(text.as_bytes(), "t.maude", None, settings)
}

fn source(text: &str) -> Source {
    source_with(text, &Settings::default()).unwrap()
}

/// The current module, which has nothing unsupported and no warning.
fn read(text: &str) -> Program {
    let (program, warnings) = source(text).program(None).unwrap();
    assert_eq!((&program.unsupported, &warnings), (&vec![], &vec![]));
    program
}

/// The line and the cause of the fault in the file.
fn refusal(text: &str) -> (usize, String) {
    match source_with(text, &Settings::default()).and_then(|source| source.program(None)) {
        Err(Failure::Input(error)) => (error.line(), error.cause().into()),
        other => panic!("{text}: {:?}", other.map(|(program, warnings)| (program.name, warnings))),
    }
}

fn statement(program: &Program, statement: &Statement) -> String {
    let term = |term| program.spell(term, &statement.variables);
    let sort = |sort: &usize| &program.sorts.names[*sort];
    let mut text = match &statement.conclusion {
        Conclusion::Equation { rhs, .. } => format!("{} = {}", term(&statement.lhs), term(rhs)),
        Conclusion::Membership(to) => format!("{} : {}", term(&statement.lhs), sort(to)),
    };
    for fragment in &statement.condition {
        text += &match fragment {
            Fragment::Equal(left, right) => format!(" if {} = {}", term(left), term(right)),
            Fragment::Match { pattern, term: right } => format!(" if {} := {}", term(pattern), term(right)),
            Fragment::HasSort(left, to) => format!(" if {} : {}", term(left), sort(to)),
        };
    }
    text + if statement.is_owise() { " [owise]" } else { "" }
}

fn own(program: &Program) -> impl Iterator<Item = &Statement> {
    program.statements.iter().filter(|statement| statement.place.is_some())
}

/// The user's statements, as text.
fn statements(program: &Program) -> Vec<String> {
    own(program).map(|it| statement(program, it)).collect()
}

fn symbol(program: &Program, name: &str) -> Sym {
    program.signature.find(name).unwrap_or_else(|| panic!("there is no symbol {name}"))
}

fn operator<'p>(program: &'p Program, name: &str) -> &'p Operator {
    program.operator(symbol(program, name))
}

/// An operator's declarations, sorted.
fn declarations(program: &Program, name: &str) -> Vec<String> {
    let show = |it: &crate::program::Declaration| {
        let arguments = it.arguments.iter().map(|&sort| format!("{} ", program.sorts.names[sort]));
        format!("{}-> {}", arguments.collect::<String>(), program.sorts.names[it.result])
    };
    let mut all: Vec<String> = operator(program, name).declarations.iter().map(show).collect();
    all.sort();
    all
}

/// Settings whose `maude` is a shell script in `folder`, which is `$HERE` to it.
fn mock(folder: &TempDir, body: &str) -> Settings {
    let program = folder.path().join("maude");
    let script = format!("#!/bin/sh\nHERE='{}'\n{body}\n", folder.path().display());
    // A file that this process has open for writing cannot be run while another test forks.
    let mut write = Command::new("sh");
    write.args(["-c", r#"printf %s "$1" > "$0" && chmod +x "$0""#]).arg(&program).arg(script);
    assert!(write.status().unwrap().success());
    Settings { program, ..Settings::default() }
}

/// Settings for the real Maude, with a copy of all that it is told in the file `input`.
fn spy(folder: &TempDir) -> Settings {
    let real = Settings::default().find_program().unwrap();
    let settings = mock(folder, &format!(r#"tee -a "$HERE/input" | '{}' "$@""#, real.display()));
    let prelude = Library::new(&real, &settings.search_path).prelude();
    Settings { search_path: prelude.iter().filter_map(|it| Some(it.parent()?.into())).collect(), ..settings }
}

/// What the real Maude makes of a term in the last module of a test's own text.
fn reduce(text: &str, term: &str) -> String {
    let settings = Settings::default();
    let script = format!("{text}\nred {term} .\n");
    let (output, _) =
        process::run(&settings.find_program().unwrap(), &script, &settings, settings.deadline).unwrap();
    let result = output.lines().find_map(|line| line.strip_prefix("result "));
    result.unwrap_or_else(|| panic!("{output}")).into()
}
