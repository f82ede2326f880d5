//! `rangifer bench`.

use crate::support::{
    DIVISION, Folder, LOOPING, MALFORMED, TERMINATING, TOYAMA, checkout, json_lines, verdicts,
};

fn small_suite() -> Folder {
    Folder::with(&[
        ("suite/one/yes.trs", TERMINATING),
        ("suite/one/no.trs", LOOPING),
        ("suite/two/bad.trs", MALFORMED),
        ("suite/README.md", "No problem."),
    ])
}

const SMALL_SUITE: [&str; 3] = ["suite/one/no.trs NO", "suite/one/yes.trs YES", "suite/two/bad.trs ERROR"];

#[test]
fn each_problem_gets_a_line_and_each_family_a_row() {
    let folder = small_suite();
    let run = folder.run("bench suite --jobs 1024 --timeout 30 --out r.jsonl").exits(0);
    assert!(run.row("suite/one").starts_with("2 1 1 0 0 ") && run.row("total").starts_with("3 1 1 0 1 "));
    run.says("ERROR suite/two/bad.trs: suite/two/bad.trs:2:");
    let results = folder.results("r.jsonl");
    assert_eq!(verdicts(&results), SMALL_SUITE);
    let yes = results.iter().find(|result| result["verdict"] == "YES").unwrap();
    assert!(yes["format"] == 1 && yes["version"] == env!("CARGO_PKG_VERSION"));
    assert!(yes["seconds"].as_f64() > Some(0.0) && yes["route"].is_string() && yes["stats"].is_object());
    assert_eq!(
        yes["configuration"],
        serde_json::json!({ "options": ["--timeout=30"], "threads": 1, "jobs": 1024 })
    );
}

#[test]
fn without_a_file_the_lines_have_standard_output_to_themselves() {
    let run = small_suite().run("bench suite suite/one/no.trs").exits(0).notes("total");
    assert_eq!(verdicts(&json_lines(&run.out)), SMALL_SUITE);
}

#[test]
fn a_suite_folder_gives_its_strategy_to_files_that_name_none() {
    let folder = Folder::with(&[
        ("TRS_Innermost/F/#1.2.ari", TOYAMA),
        ("TRS_Standard/F/-a b.ari", TOYAMA),
        ("TRS_Outermost/F/named.trs", DIVISION),
    ]);
    let results = json_lines(&folder.run("bench .").exits(0).out);
    let expected = ["TRS_Innermost/F/#1.2 YES", "TRS_Outermost/F/named YES", "TRS_Standard/F/-a b NO"];
    assert_eq!(verdicts(&results), expected);
    assert_eq!(results[1]["strategy"], "innermost");

    let inside = folder.command("bench .").current_dir(folder.path("TRS_Innermost/F")).output().unwrap();
    assert_eq!(verdicts(&json_lines(&String::from_utf8_lossy(&inside.stdout))), expected[..1]);
}

#[test]
fn a_contradiction_makes_the_status_1_also_on_resuming() {
    let folder = small_suite();
    folder.write("right.tsv", "problem\tverdict\r\none/yes\tYES\r\none/no\tOPEN\r\n");
    folder.write("wrong.tsv", "problem\tverdict\none/yes\tNO\n");
    let right = folder.run("bench suite --expected right.tsv --out r.jsonl").exits(0).says("lacks 1 of 3");
    assert!(right.row("total").starts_with("3 1 1 0 1 1 1 0 "));
    let wrong = folder.run("bench suite --expected wrong.tsv --out r.jsonl");
    wrong.exits(1).says("WRONG suite/one/yes.trs: YES, expected NO");
}

#[test]
fn only_a_real_contradiction_counts_as_wrong() {
    let lazy = std::fs::read_to_string(checkout("tests/cases/paper-ground-only.trs")).unwrap();
    let folder = Folder::with(&[("toyama.ari", TOYAMA), ("division.trs", DIVISION), ("ground.trs", &lazy)]);
    folder.write("known.tsv", "problem\tverdict\ntoyama\tNO\nground\tNO\ndivision\tNO\n");
    let bench = |arguments: &str| folder.run(&format!("bench {arguments} --expected known.tsv")).says("YES");
    bench("toyama.ari --strategy innermost").exits(0);
    bench("ground.trs --ground").exits(0);
    bench("division.trs --strategy full").exits(1);
}

#[test]
fn a_run_resumes_after_a_torn_line() {
    let folder = small_suite();
    folder.run("bench suite --out r.jsonl").exits(0);
    let whole = folder.read("r.jsonl");
    let first = whole.split_inclusive('\n').next().unwrap();
    for cut in [first.len() - 1, first.len(), first.len() + 30] {
        folder.write("r.jsonl", &whole[..cut]);
        folder.run("bench ./suite --jobs 2 --out r.jsonl").exits(0).notes("resuming: 1 of 3");
        assert!(folder.read("r.jsonl").starts_with(first));
        assert_eq!(verdicts(&folder.results("r.jsonl")), SMALL_SUITE);
    }
}

#[test]
fn earlier_results_and_other_files_are_overwritten_only_on_request() {
    let folder = small_suite();
    folder.run("bench suite --out r.jsonl").exits(0);
    let before = folder.read("r.jsonl");
    folder.run("bench suite --out r.jsonl --timeout 20").refuses("--overwrite");
    folder.run("bench absent --out r.jsonl --overwrite").refuses("absent");
    folder.run("bench suite --out suite/README.md").refuses("not a result of rangifer bench");
    assert_eq!((folder.read("r.jsonl"), folder.read("suite/README.md")), (before, "No problem.".into()));

    folder.run("bench suite/one --out r.jsonl --timeout 20 --overwrite").exits(0);
    assert_eq!(verdicts(&folder.results("r.jsonl")), SMALL_SUITE[..2]);
}

#[test]
fn kept_certificates_pass_the_check() {
    let folder = small_suite();
    let results = json_lines(&folder.run("bench suite/one --certificates proofs").exits(0).out);
    assert_eq!(results.len(), 2);
    for result in results {
        let check = folder.run(&format!("check {} {}", result["file"], result["certificate"]));
        assert_eq!(check.verdict(), result["verdict"]);
    }
}

#[test]
fn shards_cover_the_suite_once_and_merge() {
    let folder = small_suite();
    for shard in 1..=2 {
        folder.run(&format!("bench suite --shard {shard}/2 --out {shard}.jsonl")).exits(0);
    }
    folder.run("summary 2.jsonl").exits(0).notes("only 1 of 2 shards");
    let merged = folder.run("summary 1.jsonl 2.jsonl --out all.jsonl").exits(0);
    assert_eq!(merged.err, "");
    assert_eq!(verdicts(&folder.results("all.jsonl")), SMALL_SUITE);
    folder.run("summary 1.jsonl --out all.jsonl").refuses("--overwrite");
}

#[test]
fn bad_paths_and_tables_are_refused_before_any_work() {
    let folder = small_suite();
    folder.write("empty/notes.txt", "");
    folder.write("headless.tsv", "one/yes\tYES\n");
    folder.write("odd.tsv", "problem\tverdict\n\none/yes\tSURELY\n");
    folder.run("bench empty").refuses("no problem files");
    folder.run("bench suite --expected headless.tsv").refuses("headless.tsv:1: no column `problem`");
    folder.run("bench suite --expected odd.tsv").refuses("odd.tsv:3: `SURELY`");
    folder.run("bench suite --shard 0/2").refuses("from 1 to N");
}
