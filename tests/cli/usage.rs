//! Help, completions, the manual page, `convert`, and mistakes in the arguments.

use std::path::Path;

use crate::support::{DIVISION, Folder, MALFORMED, Run, checkout};

#[test]
fn mistakes_in_the_arguments_exit_with_2() {
    let folder = Folder::with(&[]);
    folder.run("").refuses("Usage");
    folder.run("prove").refuses("<FILE>");
    folder.run("prove a.trs --strategy inermost").refuses("innermost");
    folder.run("prove a.trs --ordering lpo,best").refuses("best");
    folder.run("prove a.trs --timeout -1").refuses("not negative");
    folder.run("prove a.trs --threads 0").refuses("--threads");
    folder.run("prove a.trs --memory lots").refuses("--memory");
}

#[test]
fn the_manual_page_the_completions_and_the_docs_know_every_option() {
    let folder = Folder::with(&[]);
    let page = folder.run("man").exits(0).out.replace("\\-", "-");
    let completions = folder.run("completions bash").exits(0).out;
    let docs =
        ["docs/usage.md", "docs/suites.md"].map(|page| std::fs::read_to_string(checkout(page)).unwrap());
    for command in ["prove", "check", "convert", "bench", "summary", "compare"] {
        let help = folder.run(&format!("{command} --help")).exits(0).says("Examples:").out;
        for option in help.split_whitespace().filter(|word| word.starts_with("--")) {
            let option = option.split(|it: char| it != '-' && !it.is_alphabetic()).next().unwrap();
            assert!(page.contains(option) && completions.contains(option), "{command} {option}");
            assert!(docs.iter().any(|page| page.contains(option)), "the docs lack {command} {option}");
        }
    }
}

#[test]
fn bash_completes_a_strategy() {
    let folder = Folder::with(&[]);
    folder.write("completions", &folder.run("completions bash").out);
    let script = "-c 'source ./completions; COMP_WORDS=(rangifer prove --strategy ou); COMP_CWORD=3
                  _rangifer rangifer ou --strategy; echo ${COMPREPLY[*]}'";
    assert_eq!(Run::from(folder.command_of(Path::new("bash"), script).output().unwrap()).out, "outermost\n");
}

#[test]
fn a_problem_survives_a_trip_through_the_formats() {
    let folder = Folder::with(&[]);
    let convert = |text: &str, to: &str| folder.pipe(text, &format!("convert - --to {to}")).exits(0).out;
    let start = convert(DIVISION, "wst");
    assert_eq!(convert(&convert(&convert(&start, "xtc"), "ari"), "wst"), start);
    folder.pipe(MALFORMED, "convert - --to ari").refuses("<stdin>:2:");
    folder.pipe("(STRATEGY LOCAL (a 0)) (RULES a -> b)", "convert - --to xtc").refuses("local strategy");
}
