//! `rangifer compare`.

use crate::support::{DIVISION, Folder, LOOPING, saved};

#[test]
fn configurations_extend_the_shared_options_and_are_kept() {
    let folder = Folder::with(&[("suite/division.trs", DIVISION), ("suite/loop.trs", LOOPING)]);
    let line = "compare suite --method induction --ordering poly --timeout 30 --out runs \
                --config 'all=--method auto' --config 'weak=--ordering subterm --timeout 0.3'";
    let run = folder.run(line).exits(0);
    assert!(run.row("all").starts_with("2 1 1 2 0 ") && run.row("weak").starts_with("0 0 0 0 0 "), "{run:?}");
    let options = &folder.results("runs/weak.jsonl")[0]["configuration"]["options"];
    assert_eq!(*options, serde_json::json!(["--timeout=0.3", "--method=induction", "--ordering=subterm"]));
    assert_eq!(folder.run(line).notes("resuming: 2 of 2").out, run.out);
    assert_eq!(folder.run("compare runs/all.jsonl runs/weak.jsonl").out, run.out);
}

#[test]
fn the_figures_are_over_the_problems_that_all_ran() {
    let folder = Folder::with(&[
        (
            "a.jsonl",
            &saved(&[], &[("p", "YES", 1.0), ("q", "NO", 2.0), ("r", "MAYBE", 4.0), ("s", "NO", 9.0)]),
        ),
        ("b.jsonl", &saved(&["--no-cache"], &[("r", "ERROR", 0.5), ("q", "MAYBE", 8.0), ("p", "YES", 0.25)])),
        ("tool.tsv", "problem\ttool\tverdict\tseconds\np\tT\tYES\t5\nq\tT\tMAYBE\t5\nr\tT\tNO\t5\n"),
    ]);
    let run = folder.run("compare a.jsonl b.jsonl --baseline tool.tsv --csv t.csv").exits(0);
    assert_eq!(run.says("lacks a result: 1").row("T"), "2 1 1 1 0 15.00 5.00 - - - -");
    assert_eq!(
        folder.read("t.csv"),
        "configuration,solved,YES,NO,alone,errors,total s,common s,queries,nodes/query,Z3 s,cache hit %\n\
         a,2,1,1,1,0,7.00,1.00,9,200,0.75,25.0\n\
         b,1,1,0,0,1,8.75,0.25,9,200,0.75,25.0\n\
         T,2,1,1,1,0,15.00,5.00,,,,\n"
    );
}

#[test]
fn contradictions_are_flagged_and_names_stay_text_on_the_page() {
    let odd = "<script>\"&";
    let folder = Folder::with(&[
        ("<b>.jsonl", &saved(&[], &[(odd, "YES", 0.0), ("q", "YES", 0.2), ("r", "MAYBE", 5.0)])),
        ("c.jsonl", &saved(&[], &[(odd, "NO", 1.0), ("q", "MAYBE", 5.0), ("r", "MAYBE", 5.0)])),
    ]);
    let run = folder.run("compare '<b>.jsonl' c.jsonl --html page.html").exits(1);
    run.says(&format!("CONTRADICTION {odd}: <b> says YES, c says NO"));
    let page = folder.read("page.html");
    assert!(page.contains("&lt;script&gt;&quot;&amp;: &lt;b&gt; says YES, c says NO"));
    assert_eq!(page.matches("<svg").count(), 2);
    assert_eq!(page.matches("class=\"problem ").count(), 2);
    for foreign in ["<script", "<b>", "src=", "href=", "url(", "NaN", "inf"] {
        assert!(!page.contains(foreign), "{foreign}");
    }
}

#[test]
fn mistakes_are_refused_before_any_work() {
    let folder = Folder::with(&[("a.trs", LOOPING), ("r.jsonl", &saved(&[], &[("p", "YES", 1.0)]))]);
    folder.run("compare a.trs").refuses("no --config");
    folder.run("compare r.jsonl --config x").refuses("needs a problem");
    folder.run("compare a.trs -c x -c x=--no-cache").refuses("two configurations are called x");
    folder.run("compare a.trs -c 'x=--ordering best' --out runs").refuses("in the configuration x");
    folder.run("compare a.trs -c ../x").refuses("NAME=OPTIONS");
    folder.run("compare r.jsonl --csv r.jsonl").refuses("it is an input");
    assert!(!folder.path("runs").exists());
}
