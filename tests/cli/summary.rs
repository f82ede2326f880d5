//! `rangifer summary`, on made-up results.

use crate::support::{Folder, saved};

#[test]
fn a_baseline_is_set_beside_each_suite() {
    let results = [
        ("TRS_Innermost/F/a", "YES", 0.01),
        ("TRS_Innermost/F/b", "NO", 2.0),
        ("TRS_Innermost/F/c", "MAYBE", 10.0),
        ("TRS_Innermost/F/unlisted", "YES", 0.1),
        ("TRS_Outermost/G/d", "YES", 0.5),
    ];
    let baseline = "problem\ttool\tverdict\tseconds
TRS_Innermost/F/a\tOther\tYES\t1
TRS_Innermost/F/b\tOther\tNO\t8
TRS_Innermost/F/c\tOther\tYES\t3
TRS_Outermost/G/d\tOther\tMAYBE\t10\n";
    let folder = Folder::with(&[("r.jsonl", &saved(&[], &results)), ("b.tsv", baseline)]);
    let run = folder.run("summary r.jsonl --baseline b.tsv").exits(0);
    assert_eq!(run.row("TRS_Innermost/F"), "4 2 1 1 0 12.11");
    // The geometric mean of 100 and 4.
    assert_eq!(run.row("TRS_Innermost"), "3 2 3 2 20.0x 1 33.3%");
    assert_eq!(run.row("TRS_Outermost"), "1 1 0 0 - 1 -");
    assert_eq!(run.row("total"), "4 3 3 2 20.0x 2 66.7%");
}

#[test]
fn results_that_do_not_belong_together_are_not_merged() {
    let folder = Folder::with(&[
        ("a.jsonl", &saved(&[], &[("p", "YES", 1.0)])),
        ("other.jsonl", &saved(&["--no-cache"], &[("q", "YES", 1.0)])),
        ("opposed.jsonl", &saved(&[], &[("p", "NO", 1.0)])),
        ("newer.jsonl", "{\"format\":2}\n"),
    ]);
    folder.run("summary a.jsonl other.jsonl").refuses("--no-cache");
    folder.run("summary a.jsonl opposed.jsonl").refuses("both the verdicts");
    folder.run("summary newer.jsonl").refuses("format 2");
    assert_eq!(folder.run("summary a.jsonl a.jsonl").notes("repeat").row("total"), "1 1 0 0 0 1.00");
}
