//! Tab-separated tables about problems, and finding a problem in them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::error::Error;
use super::problems::without_extension;
use super::record::Answer;

/// A table whose first line names its columns.
pub struct Tsv {
    path: PathBuf,
    header: Vec<String>,
    /// The rows, each with its line number.
    rows: Vec<(usize, Vec<String>)>,
}

pub struct Row<'a> {
    path: &'a Path,
    line: usize,
    cells: &'a [String],
}

impl Tsv {
    pub fn read(path: &Path) -> Result<Tsv, Error> {
        let text = std::fs::read_to_string(path).map_err(|error| Error::at(path, error))?;
        let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines());
        let mut rows = lines
            .filter(|(_, line)| !line.trim().is_empty())
            .map(|(number, line)| (number, line.split('\t').map(|cell| cell.trim().to_string()).collect()));
        let (_, header) = rows.next().ok_or_else(|| Error::at(path, "the table is empty"))?;
        Ok(Tsv { path: path.into(), header, rows: rows.collect() })
    }

    pub fn column(&self, name: &str) -> Result<usize, Error> {
        self.header.iter().position(|found| found.eq_ignore_ascii_case(name)).ok_or_else(|| {
            Error::at_line(
                &self.path,
                1,
                format!("no column `{name}`; the first line names the columns, between tabs"),
            )
        })
    }

    pub fn problem_column(&self) -> Result<usize, Error> {
        self.column("file").or_else(|_| self.column("problem"))
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().map(|(line, cells)| Row { path: &self.path, line: *line, cells })
    }
}

impl Row<'_> {
    /// Editors drop tabs at the end of a line, so a missing cell is an empty one.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn verdict(&self, column: usize) -> Result<Answer, Error> {
        match self.cell(column).to_ascii_uppercase().as_str() {
            "YES" => Ok(Answer::Yes),
            "NO" => Ok(Answer::No),
            "MAYBE" | "OPEN" | "UNKNOWN" | "TIMEOUT" | "MEMOUT" | "KILLED" => Ok(Answer::Maybe),
            "ERROR" => Ok(Answer::Error),
            _ => Err(self.error(format!("`{}` is no verdict: YES, NO, MAYBE or OPEN", self.cell(column)))),
        }
    }

    pub fn error(&self, cause: String) -> Error {
        Error::at_line(self.path, self.line, cause)
    }
}

/// Values by the name that a table gives a problem: the end of its path, with or without extension.
#[derive(Default)]
pub struct ByProblem<T>(HashMap<String, T>);

impl<T: Default> ByProblem<T> {
    pub fn entry(&mut self, name: &str) -> &mut T {
        self.0.entry(name.trim_start_matches("./").into()).or_default()
    }

    /// The value under the longest end of the problem's name, or else of its file's path.
    pub fn find(&self, name: &str, file: &str) -> Option<&T> {
        [name, file].into_iter().find_map(|path| {
            let mut ends = std::iter::successors(Some(path), |end| Some(end.split_once('/')?.1));
            ends.find_map(|end| self.0.get(end).or_else(|| self.0.get(without_extension(end))))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_problem_is_found_by_whole_components_at_its_end() {
        let mut table = ByProblem::default();
        *table.entry("F/#4.12") = 1;
        *table.entry("a.trs") = 2;
        *table.entry("deep/a.trs") = 3;
        assert_eq!(table.find("/x/F/#4.12.ari", ""), Some(&1));
        assert_eq!(table.find("x/a.trs", ""), Some(&2));
        assert_eq!(table.find("x/deep/a.trs", ""), Some(&3));
        assert_eq!(table.find("xF/#4.12", "F/#4.12.1"), None);
    }
}
