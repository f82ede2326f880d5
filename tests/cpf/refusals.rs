//! What is never exported.

use crate::support::{Folder, TERMINATING, checkout};

#[test]
fn a_question_that_cpf_cannot_ask_is_refused() {
    let folder = Folder::with(&[
        ("plain.trs", "(VAR x) (RULES f(s(x)) -> f(x)  a -> b)"),
        ("weak.trs", "(STRATEGY INNERMOST) (RULES a -> b  b ->= c)"),
    ]);
    folder.run("prove plain.trs --format cpf --ground").refuses("ground terms");
    folder.run("prove plain.trs --format cpf2 --strategy local").refuses("local strategies");
    folder.run("prove weak.trs --format cpf").refuses("only one of");
    let mut maude = folder.command("prove --format cpf");
    crate::Run::from(maude.arg(checkout("examples/countdown.maude")).output().unwrap())
        .refuses("Maude program");
}

#[test]
fn without_a_proof_for_ceta_the_answer_is_maybe() {
    let folder = Folder::with(&[("plain.trs", TERMINATING), ("loop.trs", "(RULES a -> a)")]);
    let answer = |line: &str| folder.run(&format!("prove {line} --format cpf --timeout 0.5")).exits(0).out;
    assert_eq!(answer("plain.trs --strategy outermost"), "MAYBE\n");
    assert_eq!(answer("loop.trs --method induction --assume-terminates a"), "MAYBE\n");
}

#[test]
fn check_names_the_first_step_that_cpf_lacks() {
    let export = |name: &str| {
        let path = |extension| checkout(&format!("tests/certificates/0.1.0/accepted/{name}.{extension}"));
        let mut command = Folder::with(&[]).command("check --format cpf");
        crate::Run::from(
            command.current_dir(checkout("")).arg(path("trs")).arg(path("json")).output().unwrap(),
        )
    };
    export("erase").refuses("step 1 (erase): CPF has nothing for `erase`");
    export("aliens").refuses("(aliens)");
    export("hidden-terms").refuses("no proof of context-sensitive termination");
}

#[test]
fn tiles_are_exported_only_for_all_words_and_while_they_are_few() {
    let export = |problem: &str, width: usize, start: &str, weights: serde_json::Value| {
        let folder = Folder::with(&[("problem", problem)]);
        folder.run("prove problem --threads 1 --certificate proof.json").exits(0);
        let mut certificate: serde_json::Value = serde_json::from_str(&folder.read("proof.json")).unwrap();
        certificate["claim"] = serde_json::json!({ "terminates": [{ "weigh_tiles": {
            "tiling": { "width": width, "start": start }, "weights": weights, "rules": [0],
        }}]});
        folder.write("proof.json", &certificate.to_string());
        folder.run("check problem proof.json").exits(0);
        folder.run("check problem proof.json --format cpf2")
    };
    export("(RULES a a -> b b)", 2, "forward", serde_json::json!([])).refuses("forward closures");
    export("(RULES a a -> b b)", 20, "forward", serde_json::json!([])).refuses("too many to be written out");
}

#[test]
fn a_false_certificate_is_not_exported() {
    let folder =
        Folder::with(&[("plain.trs", TERMINATING), ("other.trs", "(VAR x) (RULES f(s(x)) -> f(s(x)))")]);
    folder.run("prove plain.trs --certificate proof.json").exits(0);
    assert_eq!(folder.run("check other.trs proof.json --format cpf2").exits(1).out, "");
}
