//! DOT and LaTeX, compiled by Graphviz and pdflatex.

use std::process::Command;

use super::*;

fn is_installed(program: &str, flag: &str) -> bool {
    let found = Command::new(program).arg(flag).output().is_ok();
    if !found {
        eprintln!("skipped: {program} is not installed; scripts/test installs it");
    }
    found
}

/// Problems with their options: every example, and reports of every kind and of awkward shapes.
fn subjects(folder: &Path) -> Vec<(PathBuf, Vec<&'static str>)> {
    let examples = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap();
    let examples = examples.map(|entry| entry.unwrap().path());
    let is_problem = |path: &PathBuf| {
        path.extension().is_some_and(|end| ["trs", "ari", "xml", "maude"].iter().any(|known| end == *known))
    };
    // The built-in reader takes no numbers.
    let is_readable = |path: &PathBuf| !path.ends_with("search.maude") || is_installed("maude", "--version");
    let mut subjects: Vec<_> =
        examples.filter(is_problem).filter(is_readable).map(|path| (path, vec![])).collect();
    assert!(subjects.len() >= 12);
    let wide: String = (0..40).map(|i| format!("f(c{i}(x), y) -> g(f(x, c{i}(y)), f(x, y))\n")).collect();
    let deep = format!("(VAR x) (RULES f(x) -> f({}x{}))", "s(".repeat(9_000), ")".repeat(9_000));
    let innermost = ["--strategy", "innermost", "--method", "induction"];
    subjects.extend([
        (fixture("odd-yes.ari"), [&innermost[..], &["--ordering", "matrix"]].concat()),
        (fixture("odd-no.ari"), vec![]),
        (fixture("conditions-yes.trs"), innermost.into()),
        (fixture("conditions-no.trs"), vec![]),
        (fixture("recurrence.trs"), vec![]),
        (fixture("language.trs"), vec![]),
        (
            fixture("collatz.trs"),
            vec!["--method", "induction", "--ordering", "subterm", "--induction-ordering", "components"],
        ),
        (fixture("collatz.trs"), vec!["--assume-empty", "next(b, n)"]),
        (write(folder, "wide.trs", &format!("(VAR x y) (RULES {wide})")), innermost.into()),
        (write(folder, "deep.trs", &deep), vec![]),
    ]);
    subjects
}

fn svg(folder: &Path, dot: &str) -> String {
    let output = Command::new("dot").arg("-Tsvg").arg(write(folder, "proof.dot", dot)).output().unwrap();
    assert!(output.status.success(), "{}\n{dot}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn graphviz_draws_every_report() {
    let folder = tempfile::tempdir().unwrap();
    for (problem, options) in subjects(folder.path()).into_iter().take_while(|_| is_installed("dot", "-V")) {
        let dot = prove(&problem, &[&options[..], &["--format", "dot"]].concat());
        let question =
            if dot.contains("In module") { "The start terms are" } else { "The question is about" };
        assert_says(&svg(folder.path(), &dot), &[question]);
    }
}

#[test]
fn names_stay_text_in_graphviz() {
    if is_installed("dot", "-V") {
        let options = ["--strategy", "innermost", "--method", "induction", "--format", "dot"];
        let drawn = svg(tempfile::tempdir().unwrap().path(), &prove(fixture("odd-yes.ari"), &options));
        let names = [r"&lt;b&gt;(\x, &lt;i&gt;)", "&lt;/script&gt;(&quot;(x))", "#(%(&amp;amp;))"];
        assert_says(&drawn, &names);
        assert_says(&drawn, &["Narrow, rule 1"]);
    }
}

#[test]
fn pdflatex_compiles_every_report_within_its_pages() {
    let folder = tempfile::tempdir().unwrap();
    for (problem, options) in
        subjects(folder.path()).into_iter().take_while(|_| is_installed("pdflatex", "-v"))
    {
        let latex = prove(&problem, &[&options[..], &["--format", "latex"]].concat());
        assert!(latex.is_ascii());
        write(folder.path(), "proof.tex", &latex);
        let mut pdflatex = Command::new("pdflatex");
        let log =
            succeeded(pdflatex.args(["-interaction=nonstopmode", "proof.tex"]).current_dir(folder.path()));
        assert!(log.contains("Output written") && !log.contains(r"Overfull \vbox"), "{problem:?}\n{log}");
    }
}

#[test]
fn names_stay_text_in_latex() {
    let latex = prove(fixture("odd-yes.ari"), &["--format", "latex"]);
    assert_says(
        &latex,
        &[r"$<$\textit{b}$>$(\ch{92}\textit{x}, ", r"\#(\%(\&\textit{amp};))", r"\ch{34}(", r"\ch{95})"],
    );
}
