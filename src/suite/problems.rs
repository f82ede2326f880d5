//! Finding the problems of a suite, naming them, and cutting the suite into shards.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::path::{Component, Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use super::error::Error;
use crate::rewrite::Strategy;

/// What counts as a problem inside a folder. A file that is named outright may be called anything.
const EXTENSIONS: [&str; 8] = ["ari", "xml", "xtc", "trs", "srs", "tes", "wst", "maude"];

/// The folders of the Termination Problem Database, and the strategy that each is about.
const SUITES: [(&str, Strategy); 7] = [
    ("TRS_Innermost", Strategy::Innermost),
    ("TRS_Outermost", Strategy::Outermost),
    ("TRS_Contextsensitive", Strategy::ContextSensitive),
    ("TRS_Standard", Strategy::Full),
    ("TRS_Conditional", Strategy::Full),
    ("TRS_Equational", Strategy::Full),
    ("TRS_Relative", Strategy::Full),
];

#[derive(Clone, Debug)]
pub struct ProblemFile {
    /// `SUITE/FAMILY/NAME` inside a suite's folder, and the path elsewhere.
    pub name: String,
    pub path: PathBuf,
}

/// The problems at and below `paths`, each once, in the order of their names.
pub fn discover(paths: &[PathBuf]) -> Result<Vec<ProblemFile>, Error> {
    let here = std::env::current_dir().unwrap_or_default();
    let mut seen = HashSet::new();
    let mut by_name: BTreeMap<String, Vec<(PathBuf, PathBuf)>> = BTreeMap::new();
    for root in paths {
        for path in files_below(root)? {
            let whole = resolve(&path)?;
            if seen.insert(whole.clone()) {
                let name = name_in_suite(&whole).unwrap_or_else(|| name_by_path(&whole, &here));
                by_name.entry(name).or_default().push((path, whole));
            }
        }
    }
    let mut problems = Vec::new();
    for (name, files) in by_name {
        // The ARI and XTC forms of one problem are told apart by their paths.
        let is_unique = files.len() == 1;
        problems.extend(files.into_iter().map(|(path, whole)| ProblemFile {
            name: if is_unique { name.clone() } else { name_by_path(&whole, &here) },
            path,
        }));
    }
    problems.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(problems)
}

fn files_below(root: &Path) -> Result<Vec<PathBuf>, Error> {
    let walk = WalkDir::new(root).follow_links(true).into_iter();
    let mut files = Vec::new();
    for entry in walk.filter_entry(|it| it.depth() == 0 || !it.file_name().to_string_lossy().starts_with('.'))
    {
        match entry {
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) if entry.depth() == 0 || is_problem(entry.path()) => files.push(entry.into_path()),
            Ok(_) => {}
            Err(error) => {
                let path = error.path().unwrap_or(root);
                match error.io_error() {
                    // A link back to a folder above it leads to nothing new.
                    None => {}
                    // A dangling link costs one ERROR line at most, not the run.
                    Some(_) if error.depth() > 0 && path.is_symlink() && !path.exists() => {
                        files.extend(is_problem(path).then(|| path.into()));
                    }
                    Some(cause) => return Err(Error::at(path, cause)),
                }
            }
        }
    }
    if files.is_empty() {
        return Err(Error::at(root, format!("no problem files (*.{})", EXTENSIONS.join(", *."))));
    }
    Ok(files)
}

fn is_problem(path: &Path) -> bool {
    path.extension().is_some_and(|found| EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

/// The absolute path: as written if that leads through a suite's folder, else with links resolved.
fn resolve(path: &Path) -> Result<PathBuf, Error> {
    let mut written = PathBuf::new();
    for component in std::path::absolute(path).map_err(|error| Error::at(path, error))?.components() {
        match component {
            Component::ParentDir => drop(written.pop()),
            _ => written.push(component),
        }
    }
    Ok(if name_in_suite(&written).is_some() { written } else { path.canonicalize().unwrap_or(written) })
}

fn name_in_suite(path: &Path) -> Option<String> {
    let is_suite = |folder: &&Path| SUITES.iter().any(|(suite, _)| folder.ends_with(suite));
    let above = path.ancestors().skip(1).find(is_suite)?.parent()?;
    Some(without_extension(&path.strip_prefix(above).ok()?.to_string_lossy()).into())
}

fn name_by_path(path: &Path, here: &Path) -> String {
    path.strip_prefix(here).unwrap_or(path).to_string_lossy().into()
}

/// Only a problem's extension goes: `#4.12a` keeps its `.12a`.
pub fn without_extension(name: &str) -> &str {
    name.rsplit_once('.').filter(|_| is_problem(Path::new(name))).map_or(name, |(stem, _)| stem)
}

/// The suite that a problem's name passes through, with its strategy.
pub fn suite_of(name: &str) -> Option<(&'static str, Strategy)> {
    name.rsplit('/').skip(1).find_map(|folder| SUITES.into_iter().find(|(suite, _)| *suite == folder))
}

/// The folder that holds a problem.
pub fn family_of(name: &str) -> &str {
    name.rsplit_once('/').map_or(".", |(folder, _)| folder)
}

/// One of `count` parts of a suite, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    /// Deals the problems out in turn, so that each shard gets its share of a hard family.
    pub fn select(self, problems: Vec<ProblemFile>) -> Vec<ProblemFile> {
        problems.into_iter().skip(self.index - 1).step_by(self.count).collect()
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        match text.split_once('/').map(|(index, count)| (index.parse(), count.parse())) {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => Ok(Shard { index, count }),
            _ => Err("expected I/N with I from 1 to N, such as 3/16"),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.index, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names_in(files: &[&str]) -> Vec<String> {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        for file in files {
            std::fs::create_dir_all(root.join(file).parent().unwrap()).unwrap();
            std::fs::write(root.join(file), "").unwrap();
        }
        let prefix = format!("{}/", root.display());
        let problems = discover(&[root.clone(), root]).unwrap();
        problems.iter().map(|problem| problem.name.trim_start_matches(&prefix).into()).collect()
    }

    #[test]
    fn a_suite_names_its_problems_as_the_competition_does() {
        let files = ["ari/TRS_Innermost/AG/#4.12a.ari", "ari/TRS_Innermost/README.md", ".git/a.trs"];
        assert_eq!(names_in(&files), ["TRS_Innermost/AG/#4.12a"]);
        assert_eq!(suite_of("TRS_Innermost/AG/#4.12a"), Some(("TRS_Innermost", Strategy::Innermost)));
        assert_eq!(suite_of("mine/TRS_Innermost"), None);
    }

    #[test]
    fn two_forms_of_a_problem_keep_distinct_names() {
        let files = ["ari/TRS_Outermost/F/a.ari", "xtc/TRS_Outermost/F/a.xml"];
        assert_eq!(names_in(&files), files);
    }

    #[test]
    fn a_shard_counts_from_one() {
        assert_eq!("3/16".parse(), Ok(Shard { index: 3, count: 16 }));
        assert!(["0/2", "3/2", "1/0", "2", "a/b"].iter().all(|text| text.parse::<Shard>().is_err()));
    }
}
