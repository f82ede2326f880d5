//! One small problem for each thing that the export can say.

use crate::support::{DIVISION, Folder, TOYAMA};
use crate::{certified, judge};

#[track_caller]
fn uses(problem: &str, options: &str, tags: &[&str]) {
    let document = certified(problem, options);
    for tag in tags {
        let has = |end: &str| document.contains(&format!("<{tag}{end}"));
        assert!(has(">") || has("/>"), "no {tag} in\n{document}");
    }
}

/// Exports a proof that is given as the steps of a certificate.
#[track_caller]
fn retraced(problem: &str, steps: serde_json::Value) -> String {
    let folder = Folder::with(&[("problem", problem)]);
    folder.run("prove problem --threads 1 --certificate proof.json").exits(0);
    let mut certificate: serde_json::Value = serde_json::from_str(&folder.read("proof.json")).unwrap();
    certificate["claim"] = serde_json::json!({ "terminates": steps });
    folder.write("proof.json", &certificate.to_string());
    let export = |format| folder.run(&format!("check problem proof.json --format {format}")).exits(0).out;
    let two = export("cpf2");
    judge(&folder, &two, &export("cpf"));
    two
}

#[test]
fn trees_of_depth_one_are_dependency_pairs() {
    let toyama =
        "(VAR x y) (STRATEGY INNERMOST) (RULES f(a, b, x) -> f(x, x, x)  g(x, y) -> x  g(x, y) -> y)";
    uses(toyama, "--method induction", &["innermost", "dpTrans", "depGraphProc"]);
    // The first rule never applies, and nothing rewrites the call of `g`.
    let dead = "(VAR x) (STRATEGY INNERMOST) (RULES f(a) -> f(a)  a -> b  g(s(x)) -> c(g(x), g(b)))";
    uses(dead, "", &["usableRulesProc", "subtermProc"]);
}

#[test]
fn each_family_of_orderings_is_exported() {
    let families = [
        ("poly", "polynomial"),
        ("matrix", "matrixInterpretation"),
        ("arctic", "arctic"),
        ("lpo", "pathOrder"),
        ("rpo", "pathOrder"),
        ("kbo", "weightedPathOrder"),
        ("wpo", "weightedPathOrder"),
    ];
    for (family, tag) in families {
        uses(DIVISION, &format!("--ordering {family}"), &[tag]);
    }
}

#[test]
fn descents_and_refinements_are_exported() {
    let swapped = "(VAR x y) (RULES f(s(x), y) -> f(y, x))";
    uses(swapped, "--ordering size-change", &["sizeChangeProc", "switchInnermost"]);
    let predecessor = "(VAR x) (STRATEGY INNERMOST) (RULES f(s(x)) -> f(p(s(x)))  p(s(x)) -> x)";
    uses(predecessor, "--ordering subterm", &["rewritingProc"]);
}

#[test]
fn bounds_on_all_terms_are_exported() {
    use serde_json::json;
    let bounds = |enrichment: &str, transitions: serde_json::Value, empty: serde_json::Value| {
        let automaton = json!({ "transitions": transitions, "empty": empty });
        json!([{ "match_bounds": { "start": "all", "enrichment": enrichment, "automaton": automaton } }])
    };
    let ends = json!([[0, 0, [0], 0], [1, 0, [0], 0], [1, 2, [0], 1]]);
    assert!(
        retraced("(VAR v) (RULES a(a(v)) -> b(v))", bounds("match", ends, json!([[1, 0]])))
            .contains("<match/>")
    );
    let copies = json!([[0, 0, [0], 0], [1, 1, [0, 0], 0]]);
    assert!(
        retraced("(VAR v) (RULES g(v) -> f(v, v))", bounds("roof", copies, json!([]))).contains("<roof/>")
    );
}

#[test]
fn weights_on_tiles_become_a_labelling_in_a_branch() {
    use serde_json::json;
    let weigh = |tile: &[usize]| {
        let tiling = json!({ "width": tile.len(), "start": "all" });
        json!({ "weigh_tiles": { "tiling": tiling, "weights": [[tile, 1]], "rules": [0] } })
    };
    // Tiles of three letters take two letters of context, and the second step has the user's symbols again.
    let document =
        retraced("(RULES a a a -> b a a b, b b -> b a b)", json!([weigh(&[0, 0, 0]), weigh(&[1, 1])]));
    let count = |tag| document.matches(&format!("<{tag}>")).count();
    assert_eq!(["split", "semlab", "flatContextClosure"].map(count), [2, 2, 2]);
    // The weak rule makes words longer, which rules out match-bounds and plain weights.
    uses("(RULES a a -> a b a, b ->= b b)", "", &["split", "semlab"]);
}

#[test]
fn a_join_is_written_out() {
    let problem = "(VAR x) (RULES f(x) -> a  f(x) -> b  a -> c  b -> d  d -> c)";
    uses(problem, "--ordering subterm", &["switchInnermost", "joinableCriticalPair"]);
}

#[test]
fn transformations_keep_the_users_variables() {
    use serde_json::json;
    let rest = || [json!("dependency_pairs"), json!({ "components": [] })];
    let with = |first: serde_json::Value| json!(std::iter::once(first).chain(rest()).collect::<Vec<_>>());
    let roots = json!({ "label": { "algebra": "roots", "maximal": true, "propagation": "flat_contexts" } });
    assert!(retraced("(VAR v) (RULES a(v) -> b(v))", with(json!("reverse"))).contains("<stringReversal>"));
    let uncurried =
        retraced("(VAR u v) (RULES ap(ap(k, v), u) -> v  ap(i, u) -> u)", with(json!({ "uncurry": 0 })));
    assert!(uncurried.contains("<name>k_2</name>"));
    let partial = "(VAR v) (RULES ap(f, v) -> g  h -> ap(ap(ap(f, a), a), a))";
    assert!(retraced(partial, with(json!({ "uncurry": 0 }))).contains("<split>"));
    assert!(retraced("(VAR v) (RULES a -> f(b))", with(roots)).contains("<flatContextClosure>"));
    let innermost = "(VAR v) (STRATEGY INNERMOST) (RULES a(v) -> b(v))";
    assert!(retraced(innermost, with(json!({ "relax": "full" }))).contains("<uncurry>"));
}

#[test]
fn loops_are_exported_under_each_strategy() {
    uses(TOYAMA, "", &["loop"]);
    let growing = "(VAR x) (STRATEGY STRATEGY) (RULES f(x, c) -> g(f(s(x), c), x))";
    for (strategy, tag) in [
        ("INNERMOST", "innermost"),
        ("OUTERMOST", "outermost"),
        ("CONTEXTSENSITIVE (g 1)", "contextSensitive"),
    ] {
        uses(&growing.replace("STRATEGY)", &format!("{strategy})")), "", &[tag, "funContext", "substEntry"]);
    }
}

#[test]
fn weak_rules_axioms_and_conditions_are_exported() {
    uses("(VAR x) (RULES f(s(x)) -> f(x)  f(x) ->= f(g(x)))", "", &["relativeRules", "ruleRemoval"]);
    uses("(RULES a -> b  b ->= a)", "", &["relativeNonterminationProof", "relative"]);
    let sum = "(format ETRS) (fun p 2 :theory AC) (fun z 0) (rule (p x z) x)";
    uses(sum, "", &["acRewriteSystem", "acTerminationProof"]);
    let even = "(format CTRS oriented) (fun e 1) (fun s 1) (fun z 0) (fun t 0)
        (rule (e z) t) (rule (e (s (s n))) r (= (e n) r))";
    uses(even, "", &["ctrsInput", "unraveling"]);
}

#[test]
fn names_stay_text() {
    let problem = "(format TRS) (fun |<a&b>| 1) (fun | é| 0) (fun |é| 0) (rule (|<a&b>| x1) | é|)
        (rule |é| (|<a&b>| | é|))";
    let document = certified(problem, "");
    for name in ["<name>&lt;a&#x26;b&gt;</name>", "<name>&#32;&#233;</name>", "<var>x1</var>"] {
        assert!(document.contains(name), "no {name} in\n{document}");
    }
}

#[test]
fn a_name_differs_from_the_one_that_spells_its_escape() {
    let document = certified("(format TRS) (fun |a b| 0) (fun |a&#32;b| 0) (rule |a b| |a&#32;b|)", "");
    assert!(document.contains("<name>a&#32;b</name>") && document.contains("<name>a&#x26;#32;b</name>"));
}

#[test]
fn version_3_lists_what_a_step_removes() {
    let folder = Folder::with(&[("problem", "(VAR x) (RULES f(s(x)) -> f(x))")]);
    let count = |format| {
        let document =
            folder.run(&format!("prove problem --ordering subterm --format {format}")).exits(0).out;
        document.split_once("<subtermProc>").unwrap().1.matches("<rule>").count()
    };
    assert_eq!((count("cpf2"), count("cpf")), (0, 1));
}

#[test]
fn deep_trees_are_retraced_by_refinements() {
    use serde_json::json;
    let problem = "(VAR x) (STRATEGY INNERMOST) (RULES f(s(x)) -> f(p(s(x)))  p(s(x)) -> q(x)  q(x) -> x)";
    let stop = json!({ "stop": "hypothesis" });
    // `f` narrows until `p` and `q` are gone.
    let trees = json!({ "induction": ["narrow", "narrow", "narrow", stop, "narrow", stop, "narrow", stop] });
    let document = retraced(problem, json!([trees, { "size_change": "size" }]));
    assert!(document.contains("<rewritingProc>"), "{document}");
}
