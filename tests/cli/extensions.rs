//! The traps of conditions, axioms and weak rules in tests/extensions. Each test names all rows that fail.

use crate::support::{Folder, checkout};

const FORMATS: [&str; 5] = ["text", "json", "html", "dot", "latex"];

struct Row {
    file: String,
    /// The file with its options.
    arguments: String,
    verdicts: Vec<String>,
}

fn rows() -> Vec<Row> {
    let table = std::fs::read_to_string(checkout("tests/extensions/expected.tsv")).unwrap();
    let row = |line: &str| {
        let cells: Vec<&str> = line.split('\t').collect();
        let path = checkout("tests/extensions").join(cells[0]);
        Row {
            file: cells[0].into(),
            arguments: format!("{} {}", shlex::try_quote(path.to_str().unwrap()).unwrap(), cells[1]),
            verdicts: cells[2].split(" or ").map(String::from).collect(),
        }
    };
    table.lines().skip(1).map(row).collect()
}

/// The output of a command that succeeds.
fn output(folder: &Folder, line: &str) -> Result<String, String> {
    let run = folder.run(line);
    if run.status == Some(0) {
        Ok(run.out)
    } else {
        Err(format!("`{line}` ends with {:?}: {}", run.status, run.err))
    }
}

/// The words by which every report must tell what is asked about the row's file.
fn question(row: &Row) -> Vec<&'static str> {
    let text = std::fs::read_to_string(checkout("tests/extensions").join(&row.file)).unwrap();
    let words = [("CTRS", "perational"), (":theory", "axioms"), (":cost 0", "weak")];
    words.into_iter().filter(|(mark, _)| text.contains(mark)).map(|(_, word)| word).collect()
}

fn holds(row: &Row) -> Result<(), String> {
    let (folder, Row { arguments, verdicts, .. }) = (Folder::with(&[]), row);
    let timeout = if verdicts.iter().any(|verdict| verdict == "MAYBE") { 1 } else { 20 };
    let prove = format!("prove {arguments} --timeout {timeout}");
    let answer = output(&folder, &format!("{prove} --certificate c.json"))?;
    let verdict = answer.lines().next().unwrap_or_default();
    if !verdicts.iter().any(|right| right == verdict) {
        return Err(format!("expected {}, got {verdict}", verdicts.join(" or ")));
    }
    let show = if verdict == "MAYBE" { prove } else { format!("check {arguments} c.json") };
    if verdict != "MAYBE" && output(&folder, &show)?.lines().next() != Some(verdict) {
        return Err("the certificate proves something else".into());
    }
    for format in FORMATS {
        let report = output(&folder, &format!("{show} --format {format}"))?;
        if let Some(missing) = question(row).into_iter().find(|word| !report.contains(word)) {
            return Err(format!("the {format} report does not say `{missing}`"));
        }
        if report.contains("cannot be shown") {
            return Err(format!("the {format} report has no proof"));
        }
    }
    Ok(())
}

#[test]
fn every_row_gets_its_verdict_with_a_certificate_and_all_reports() {
    // tests/maude/extensions.rs runs the programs, with the real Maude as their judge.
    let rows: Vec<Row> = rows().into_iter().filter(|row| !row.file.ends_with(".maude")).collect();
    let failure = |row: &Row| Some(format!("{}: {}", row.file, holds(row).err()?));
    let failures: Vec<String> = rows.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{} of {} fail:\n{}", failures.len(), rows.len(), failures.join("\n"));
}

#[test]
fn every_file_has_a_row() {
    let names =
        std::fs::read_dir(checkout("tests/extensions")).unwrap().map(|entry| entry.unwrap().file_name());
    let listed: Vec<String> = rows().into_iter().map(|row| row.file).chain(["expected.tsv".into()]).collect();
    let missing: Vec<_> = names.filter(|name| !listed.iter().any(|file| name == file.as_str())).collect();
    assert!(missing.is_empty(), "{missing:?}");
}
