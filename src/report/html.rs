//! Pages that need no other file: the model as JSON, with the script and style that show it.

use serde::Serialize;

use super::model::Report;
use super::text::Text;

/// The modules of the proof view, each after those that it imports.
const VIEW: [&str; 7] = [
    include_str!("assets/dom.js"),
    include_str!("assets/parts.js"),
    include_str!("assets/tree.js"),
    include_str!("assets/graph.js"),
    include_str!("assets/loop.js"),
    include_str!("assets/steps.js"),
    include_str!("assets/view.js"),
];

const STYLE: [&str; 2] = [include_str!("assets/base.css"), include_str!("assets/figures.css")];

/// A page can load nothing, and can talk to nobody but the server that it came from.
const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; \
                      img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'";

/// A page around the proof view.
pub struct Page<'a, Data> {
    pub title: &'a str,
    pub style: &'a str,
    /// Markup.
    pub body: &'a str,
    /// The JSON in the element `#data`.
    pub data: Data,
    /// Modules that run after those of the view.
    pub scripts: &'a [&'a str],
}

impl<Data: Serialize> Page<'_, Data> {
    pub fn render(&self) -> String {
        let Page { style, body, .. } = self;
        let (title, view_style) = (escape(self.title), STYLE.concat());
        // With no `<` in it, no name can end the element or open a comment.
        let data = super::json(&self.data).replace('<', "\\u003c");
        // The modules become one, so their imports go and their top-level names must differ.
        let lines = VIEW.iter().chain(self.scripts).flat_map(|module| module.split_inclusive('\n'));
        let script: String = lines.filter(|line| !line.starts_with("import ")).collect();
        format!(
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
{view_style}{style}</style>
</head>
<body>
{body}
<script type="application/json" id="data">{data}</script>
<script type="module">
{script}</script>
</body>
</html>
"#
        )
    }
}

pub(super) fn report_page(report: &Report) -> String {
    let title = format!("{}: {}", report.verdict, report.file.as_deref().unwrap_or("rangifer"));
    let text = escape(&Text(report).to_string());
    let body = format!("<main id=\"report\" class=\"page\"></main>\n<noscript><pre>{text}</pre></noscript>");
    Page { title: &title, style: "", body: &body, data: report, scripts: &[include_str!("assets/page.js")] }
        .render()
}

/// Text for an element or a quoted attribute of HTML or SVG.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
