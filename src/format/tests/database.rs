//! The Termination Problem Database, where a copy lies beside the checkout.

use std::path::{Path, PathBuf};

use super::{SYNTAXES, problem};
use crate::format::write;
use crate::rewrite::{Problem, Rule, Strategy};
use crate::term::Names;

/// The files of a folder of the database, in order, or none if that is absent.
fn database(folder: &str) -> Option<(PathBuf, Vec<PathBuf>)> {
    fn files(folder: &Path) -> Vec<PathBuf> {
        let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
    }
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/tpdb").join(folder);
    if !folder.is_dir() {
        eprintln!("skipped: {} is absent", folder.display());
        return None;
    }
    let mut paths = files(&folder);
    paths.sort();
    Some((folder, paths))
}

fn read(path: &Path) -> Problem {
    Problem::read(path).unwrap_or_else(|error| panic!("{error}"))
}

/// The symbols and rules, whatever their order and the names of variables.
fn system(problem: &Problem) -> Vec<String> {
    let names = Names::new(&problem.signature);
    let symbols = problem.signature.symbols().map(|(_, symbol)| format!("{symbol:?}"));
    let rule =
        |rule: &Rule| format!("{:?}", (rule.weak, Vec::from_iter(rule.terms().map(|t| names.term(t)))));
    let mut lines: Vec<String> = symbols.chain(problem.rules.iter().map(rule)).collect();
    lines.sort();
    lines
}

/// Set `RANGIFER_EVERY=1` to convert every problem.
#[test]
fn every_problem_reads_and_a_sample_survives_each_format() {
    let Some((_, paths)) = database("ari") else { return };
    let every = std::env::var("RANGIFER_EVERY").map_or(10, |every| every.parse().unwrap());
    for (number, path) in paths.iter().enumerate() {
        let original = read(path);
        for syntax in SYNTAXES.into_iter().filter(|_| number % every == 0) {
            let text = write(&original, syntax).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
            let copy = problem(text);
            assert_eq!(system(&copy), system(&original), "{} in {syntax:?}", path.display());
            assert_eq!(copy.strategy_or(None), original.strategy_or(None));
        }
    }
}

#[test]
fn the_two_forms_of_a_problem_agree() {
    let Some((folder, paths)) = database("xtc") else { return };
    for path in paths {
        let twin =
            folder.with_file_name("ari").join(path.strip_prefix(&folder).unwrap()).with_extension("ari");
        let (xtc, ari) = (read(&path), read(&twin));
        assert_eq!(system(&ari), system(&xtc), "{}", path.display());
        assert_eq!(ari.strategy.is_some(), xtc.strategy == Some(Strategy::ContextSensitive));
    }
}
