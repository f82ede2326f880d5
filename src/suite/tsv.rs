//! Tab-separated tables about problems, and finding a problem in them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use csv::{ReaderBuilder, StringRecord, Terminator, Trim};

use super::error::Error;
use super::problems::without_extension;
use super::record::Answer;

/// A table whose first line names its columns.
pub struct Tsv {
    path: PathBuf,
    header: StringRecord,
    /// The rows, each with its line number.
    rows: Vec<(usize, StringRecord)>,
}

pub struct Row<'a> {
    path: &'a Path,
    line: usize,
    cells: &'a StringRecord,
}

impl Tsv {
    pub fn read(path: &Path) -> Result<Tsv, Error> {
        Tsv::parse(path, &std::fs::read(path).map_err(|error| Error::at(path, error))?)
    }

    fn parse(path: &Path, bytes: &[u8]) -> Result<Tsv, Error> {
        // A byte-order mark overrides UTF-8: spreadsheets save "Unicode text" as UTF-16.
        let (mut text, encoding, is_malformed) = encoding_rs::UTF_8.decode(bytes);
        if is_malformed {
            let line = text.split('\u{fffd}').next().unwrap_or_default().split('\n').count();
            let cause = format!("this is not {}; save the table as UTF-8", encoding.name());
            return Err(Error::at_line(path, line, cause));
        }
        if !text.contains('\n') {
            text = text.replace('\r', "\n").into();
        }
        let text = text.trim_start_matches('\u{feff}').as_bytes();
        // With quoting, one stray quote would swallow the rows after it in silence.
        let reader = ReaderBuilder::new()
            .delimiter(b'\t')
            .terminator(Terminator::Any(b'\n'))
            .quoting(false)
            .has_headers(false)
            .flexible(true)
            .trim(Trim::All)
            .from_reader(text);
        let mut rows = Vec::new();
        for record in reader.into_records() {
            let record = record.map_err(|error| Error::at(path, error))?;
            if let Some(start) = record.position().filter(|_| record.iter().any(|cell| !cell.is_empty())) {
                // The position is that of any empty lines before the record.
                let skipped = text[start.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count();
                rows.push((start.line() as usize + skipped, record));
            }
        }
        let mut rows = rows.into_iter();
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
        self.cells.get(column).unwrap_or_default()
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

    /// The line, problem and options of each row.
    fn rows_of(bytes: impl AsRef<[u8]>) -> Result<Vec<String>, Error> {
        let table = Tsv::parse(Path::new("t"), bytes.as_ref())?;
        let (problem, options) = (table.problem_column()?, table.column("options")?);
        Ok(table
            .rows()
            .map(|row| format!("{}:{}:{}", row.line, row.cell(problem), row.cell(options)))
            .collect())
    }

    #[test]
    fn a_table_reads_the_same_however_it_was_saved() {
        let plain = "problem\toptions\n\n\né\t--ground\n\"b\t\n#c\t\n";
        let utf16 = format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let forms = [
            plain.into(),
            format!("\u{feff}{plain}"),
            plain.replace('\n', "\r\n"),
            plain.replace('\n', "\r"),
            plain.replace('\t', "\r\t"),
            plain.replace('\t', " \t\u{a0}"),
            plain.replace("\t\n", "\n"),
            plain.replace('\n', "\t\t\n"),
            plain.replace("problem", "File"),
            plain.trim_end().into(),
        ];
        for form in forms.map(String::into_bytes).into_iter().chain([utf16]) {
            assert_eq!(rows_of(&form).unwrap(), ["4:é:--ground", "5:\"b:", "6:#c:"], "{form:?}");
        }
    }

    #[test]
    fn what_is_no_table_is_refused_with_its_place() {
        let error = |bytes: &[u8]| rows_of(bytes).unwrap_err().to_string();
        assert_eq!(error(b" \t\n\n"), "t: the table is empty");
        assert!(error(b"problem,options\n").starts_with("t:1: no column `problem`"));
        assert!(error(b"problem\toptions\n\xe9\n").starts_with("t:2: this is not UTF-8"));
    }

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
