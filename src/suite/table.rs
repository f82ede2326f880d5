//! A table with a label and figures in each row, for a terminal, a spreadsheet or a page.

use std::fmt::Write;

use comfy_table::CellAlignment;
use comfy_table::presets::NOTHING;

pub struct Table {
    header: Vec<String>,
    /// An empty cell is a figure that is not known.
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new<'a>(header: impl IntoIterator<Item = &'a str>) -> Table {
        Table { header: header.into_iter().map(String::from).collect(), rows: Vec::new() }
    }

    pub fn push(&mut self, row: Vec<String>) {
        debug_assert_eq!(row.len(), self.header.len());
        self.rows.push(row);
    }

    pub fn to_text(&self) -> String {
        let show = |cell: &String| if cell.is_empty() { "-".into() } else { printable(cell) };
        let mut table = comfy_table::Table::new();
        table.load_style(NOTHING).add_rows(self.lines().map(|row| row.iter().map(show)));
        for column in table.column_iter_mut() {
            let is_label = column.index == 0;
            column.set_padding((if is_label { 0 } else { 2 }, 0));
            column.set_cell_alignment(if is_label { CellAlignment::Left } else { CellAlignment::Right });
        }
        format!("{table}\n")
    }

    pub fn to_csv(&self) -> String {
        let field = |cell: &String| {
            // A spreadsheet would run such a name as a formula.
            let guard = if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
            format!("{guard}{cell}")
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in self.lines() {
            writer.write_record(row.iter().map(field)).expect("the rows have one length");
        }
        String::from_utf8_lossy(&writer.into_inner().expect("a vector takes every write")).into()
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<String>> {
        std::iter::once(&self.header).chain(&self.rows)
    }

    /// `mark` gives markup to put before the label of each row.
    pub fn to_html(&self, mark: impl Fn(usize) -> String) -> String {
        let mut html = String::from("<div class=\"scroll\"><table>\n<thead><tr>");
        for title in &self.header {
            let _ = write!(html, "<th scope=\"col\">{}</th>", escape(title));
        }
        html += "</tr></thead>\n<tbody>\n";
        for (number, row) in self.rows.iter().enumerate() {
            let _ = write!(html, "<tr><th scope=\"row\">{}{}</th>", mark(number), escape(&row[0]));
            for cell in &row[1..] {
                let _ = write!(html, "<td>{}</td>", if cell.is_empty() { "–".into() } else { escape(cell) });
            }
            html += "</tr>\n";
        }
        html + "</tbody></table></div>\n"
    }
}

/// Text whose control characters cannot command a terminal.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|it| if it.is_control() { it.escape_default().collect() } else { String::from(it) })
        .collect()
}

/// A name as printable text in HTML or SVG.
pub fn escape(text: &str) -> String {
    crate::report::html::escape(&printable(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_by_their_width_on_a_terminal() {
        let mut table = Table::new(["name", "n", "s"]);
        table.push(vec!["停止性".into(), "12".into(), String::new()]);
        assert_eq!(table.to_text(), "name     n  s\n停止性  12  -\n");
        assert_eq!(table.to_csv(), "name,n,s\n停止性,12,\n");
    }

    #[test]
    fn a_name_stays_text_in_every_form() {
        let mut table = Table::new(["name", "n"]);
        table.push(vec!["=<b>,\"\u{1b}".into(), "12".into()]);
        assert_eq!(table.to_text(), "name           n\n=<b>,\"\\u{1b}  12\n");
        assert_eq!(table.to_csv(), "name,n\n\"'=<b>,\"\"\u{1b}\",12\n");
        assert!(table.to_html(|_| String::new()).contains(">=&lt;b&gt;,&quot;\\u{1b}</th><td>12</td>"));
    }
}
