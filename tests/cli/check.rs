//! `rangifer check`, on certificates that `prove` wrote and that were then tampered with.

use serde_json::{Value, json};

use crate::support::{DIVISION, Folder, LOOPING, Run, TOYAMA, checkout};

/// A problem in `a.trs` with its certificate in `c.json`.
struct Proved {
    folder: Folder,
    certificate: Value,
}

impl Proved {
    fn new(problem: &str, options: &str, verdict: &str) -> Proved {
        let folder = Folder::with(&[("a.trs", problem)]);
        assert_eq!(folder.run(&format!("prove a.trs --certificate c.json {options}")).verdict(), verdict);
        let certificate = serde_json::from_str(&folder.read("c.json")).unwrap();
        Proved { folder, certificate }
    }

    fn division() -> Proved {
        let proved =
            Proved::new(DIVISION, "--method induction --ordering lpo --induction-ordering components", "YES");
        assert_eq!(proved.check_after(|_| ()).verdict(), "YES");
        proved
    }

    fn check_after(&self, tamper: impl FnOnce(&mut Value)) -> Run {
        let mut certificate = self.certificate.clone();
        tamper(&mut certificate);
        self.folder.pipe(&certificate.to_string(), "check a.trs -")
    }

    /// Removes each element of the array at `pointer` in turn.
    fn needs_every_element(&self, pointer: &str) {
        let length = self.certificate.pointer(pointer).unwrap().as_array().unwrap().len();
        assert!(length > 0);
        for index in 0..length {
            let remove =
                |it: &mut Value| drop(it.pointer_mut(pointer).unwrap().as_array_mut().unwrap().remove(index));
            is_refused(self.check_after(remove));
        }
    }
}

#[track_caller]
fn is_refused(run: Run) {
    assert_eq!(run.exits(1).notes("refused").out, "");
}

/// The JSON pointers of all fields called `name`.
fn fields(value: &Value, name: &str) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(map) => map.iter().map(|(key, child)| (key.clone(), child)).collect(),
        Value::Array(list) => list.iter().enumerate().map(|(key, child)| (key.to_string(), child)).collect(),
        _ => Vec::new(),
    };
    let below = |(key, child): (String, &Value)| {
        let ends = fields(child, name).into_iter().chain((key == name).then(String::new));
        ends.map(|end| format!("/{key}{end}")).collect::<Vec<_>>()
    };
    children.into_iter().flat_map(below).collect()
}

#[test]
fn a_dropped_step_is_refused() {
    Proved::division().needs_every_element("/claim/terminates");
    Proved::new(LOOPING, "", "NO").needs_every_element("/claim/loops/steps");
}

#[test]
fn a_dropped_branch_is_refused() {
    let proved = Proved::division();
    let trees = &fields(&proved.certificate, "induction")[0];
    let moves = proved.certificate.pointer(trees).unwrap().as_array().unwrap();
    // A Stop is the leaf of a branch.
    let leaves: Vec<usize> = (0..moves.len()).filter(|&index| moves[index].get("stop").is_some()).collect();
    assert!(!leaves.is_empty());
    for leaf in leaves {
        is_refused(
            proved
                .check_after(|it| drop(it.pointer_mut(trees).unwrap().as_array_mut().unwrap().remove(leaf))),
        );
    }
}

#[test]
fn a_proof_left_open_is_refused() {
    is_refused(Proved::division().check_after(|it| it["claim"]["terminates"] = json!(["open"])));
}

#[test]
fn a_changed_precedence_is_refused() {
    // No filter can hide an argument of g, so a path order needs f > g.
    let problem = "(VAR x y) (STRATEGY INNERMOST)
        (RULES h(f(x, y)) -> h(g(g(x, y), y))  h(g(x, y)) -> h(x)  h(g(x, y)) -> h(y))";
    let proved = Proved::new(problem, "--method induction --ordering lpo --induction-ordering single", "YES");
    let levels = fields(&proved.certificate, "precedence");
    assert!(!levels.is_empty());
    let reverse = |certificate: &mut Value| {
        for pointer in &levels {
            let level = certificate.pointer_mut(pointer).unwrap();
            *level = json!(u64::from(u32::MAX) - level.as_u64().unwrap());
        }
    };
    is_refused(proved.check_after(reverse).notes("does not decrease"));
}

#[test]
fn another_problem_is_refused_even_if_the_certificate_is_made_to_name_it() {
    let proved = Proved::division();
    let diverging = Proved::new(&DIVISION.replace("quot(minus(x, y)", "quot(minus(s(s(x)), y)"), "", "NO");
    is_refused(diverging.check_after(|it| *it = proved.certificate.clone()).notes("another rewrite system"));
    is_refused(diverging.check_after(|it| it["claim"] = proved.certificate["claim"].clone()));
    is_refused(proved.check_after(|it| it["claim"] = diverging.certificate["claim"].clone()));
}

#[test]
fn another_strategy_is_refused_even_if_the_certificate_is_made_to_name_it() {
    let innermost = Proved::new(TOYAMA, "--strategy innermost", "YES");
    assert_eq!(innermost.folder.run("check a.trs c.json --strategy innermost").verdict(), "YES");
    is_refused(innermost.folder.run("check a.trs c.json").notes("innermost"));
    is_refused(innermost.check_after(|it| it["strategy"] = json!("full")));

    let full = Proved::new(TOYAMA, "", "NO");
    full.folder.write("c.json", &full.folder.read("c.json").replace("\"full\"", "\"innermost\""));
    is_refused(full.folder.run("check a.trs c.json --strategy innermost"));
}

#[test]
fn a_proof_for_ground_terms_is_none_for_all_terms() {
    let problem = std::fs::read_to_string(checkout("tests/cases/paper-ground-only.trs")).unwrap();
    let proved = Proved::new(&problem, "--ground", "YES");
    is_refused(proved.folder.run("check a.trs c.json").notes("ground terms"));
    is_refused(proved.check_after(|it| it["ground"] = json!(false)));
}

#[test]
fn a_certificate_holds_for_another_format_of_its_problem() {
    let Proved { folder, .. } = Proved::division();
    assert_eq!(folder.pipe(&folder.run("convert a.trs --to xtc").out, "check - c.json").verdict(), "YES");
}

#[test]
fn what_is_no_certificate_is_bad_input() {
    let proved = Proved::division();
    proved.check_after(|it| it["format"] = json!(999)).refuses("version 999");
    let folder = proved.folder;
    folder.pipe(&folder.read("c.json")[..100], "check a.trs -").refuses("line 1 column");
    folder.run("check a.trs a.trs").refuses("not a certificate");
    folder.run("check a.trs absent.json").refuses("absent.json");
    folder.run("check - -").refuses("not both");
}
