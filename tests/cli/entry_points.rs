//! The competition's `solver` and the Slurm script.

use crate::support::{Folder, LOOPING, Run, TERMINATING, TOYAMA, checkout, verdicts};

#[test]
fn the_category_chooses_the_strategy() {
    let frozen = "(format CSTRS) (fun c 1 :replacement-map ()) (fun a 0) (rule a (c a))";
    let string = "(format TRS) (fun a 1) (fun b 1) (rule (a (b x)) (b (a x)))";
    let folder = Folder::with(&[("toyama.ari", TOYAMA), ("frozen.ari", frozen), ("string.ari", string)]);
    let solver = |line: &str| {
        Run::from(folder.command_of(&checkout("benches/termcomp/solver"), line).output().unwrap())
    };
    assert_eq!(solver("--name").exits(0).out, "rangifer\n");
    assert_eq!(solver("--timeout=30 --category=TRS_Innermost toyama.ari").verdict(), "YES");
    assert_eq!(solver("toyama.ari --category TRS_Standard --timeout 30").verdict(), "NO");
    assert_eq!(solver("--category=TRS_Contextsensitive frozen.ari").verdict(), "YES");
    assert_eq!(solver("--category=TRS_Outermost frozen.ari").says("outermost").verdict(), "NO");
    assert_eq!(solver("solver --category=SRS_Standard string.ari").verdict(), "YES");
    for category in ["TRS_Conditional_Termination", "Runtime_Complexity_Full_Rewriting"] {
        solver(&format!("--category={category} toyama.ari")).refuses(category);
    }
    solver("toyama.ari --timeout").refuses("needs a value");
}

#[test]
fn conditions_axioms_and_weak_rules_go_with_full_rewriting() {
    let folder = Folder::with(&[("toyama.ari", TOYAMA)]);
    let categories = [
        "TRS_Conditional",
        "TRS_Conditional_Operational_Termination",
        "TRS_Conditional_-_Operational_Termination",
        "TRS_Equational",
        "TRS_Relative",
        "SRS_Relative",
    ];
    for category in categories {
        let line = format!("--timeout=30 --category={category} toyama.ari");
        let run = Run::from(folder.command_of(&checkout("benches/termcomp/solver"), &line).output().unwrap());
        assert_eq!(run.says("full").verdict(), "NO", "{category}");
    }
}

#[test]
fn the_tasks_of_a_job_array_make_one_report() {
    let folder = Folder::with(&[("suite/a.trs", TERMINATING), ("suite/b.trs", LOOPING)]);
    for task in ["1", "2"] {
        let mut script = folder.command_of(&checkout("benches/slurm/bench.sbatch"), "run suite --timeout 30");
        let script = script.env("SLURM_ARRAY_TASK_ID", task).env("SLURM_ARRAY_TASK_MAX", "2");
        Run::from(script.output().unwrap()).exits(0);
    }
    let shards = "run/shard-1-of-2.jsonl run/shard-2-of-2.jsonl";
    folder.run(&format!("summary {shards} --out all.jsonl")).exits(0);
    assert_eq!(verdicts(&folder.results("all.jsonl")), ["suite/a.trs YES", "suite/b.trs NO"]);
    assert!(folder.run(&format!("compare {shards}")).row("run").starts_with("2 1 1 "));
}
