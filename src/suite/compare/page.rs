//! A comparison as one HTML file, with no script and nothing to fetch.

use super::comparison::Comparison;
use super::entrant::Entrant;
use super::plot::{self, TimeAxis};
use crate::suite::table::{Table, escape};

/// Up to this many entrants, every pair gets a scatter plot. Beyond it, each meets the first.
const ALL_PAIRS: usize = 4;

impl Comparison {
    pub fn to_html(&self) -> String {
        render(self)
    }
}

fn render(comparison: &Comparison) -> String {
    let entrants = &comparison.entrants;
    let time = TimeAxis::new(entrants);
    let legend: String = (entrants.iter().enumerate())
        .map(|(number, entrant)| format!("<li>{}{}</li>", swatch(number), escape(&entrant.name)))
        .collect();
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>rangifer: configurations compared</title>
<style>
{style}</style>
</head>
<body>
<h1>Configurations compared</h1>
<p>{scope}</p>
{contradictions}{table}<p class="aside">Solved means YES or NO, and alone that no other configuration solves the problem.
Times are wall seconds of whole processes. Queries are those sent to Z3, whose time is summed over threads.</p>
<h2>Problems solved within a time</h2>
<ul class="legend">{legend}</ul>
<div class="scroll wide">{cactus}</div>
{pairs}{differences}<h2>Options</h2>
<dl>
{options}</dl>
</body>
</html>
"#,
        style = include_str!("page.css"),
        scope = escape(&comparison.scope()),
        contradictions = contradictions(&comparison.contradictions),
        table = comparison.table().to_html(swatch),
        cactus = plot::cactus(entrants, time),
        pairs = pairs(entrants, time),
        differences = differences(entrants),
        options = entrants.iter().map(options).collect::<String>(),
    )
}

fn swatch(number: usize) -> String {
    format!("<span class=\"swatch {}\"></span>", plot::series(number))
}

fn contradictions(lines: &[String]) -> String {
    if lines.is_empty() {
        return String::new();
    }
    let items: String = lines.iter().map(|line| format!("<li>{}</li>\n", escape(line))).collect();
    format!("<section class=\"alarm\"><h2>Contradictory verdicts</h2>\n<ul>\n{items}</ul></section>\n")
}

fn pairs(entrants: &[Entrant], time: TimeAxis) -> String {
    let firsts = if entrants.len() <= ALL_PAIRS { entrants.len() } else { 1 };
    let plots: String = (0..firsts)
        .flat_map(|first| {
            entrants[first + 1..].iter().map(move |up| plot::scatter(&entrants[first], up, time))
        })
        .collect();
    if plots.is_empty() {
        return plots;
    }
    format!(
        r#"<h2>Problem by problem</h2>
<p class="aside">Each dot is a problem, <span class="key yes"></span>YES or <span class="key no"></span>NO: point at it for its name.
Below the diagonal, the configuration on the vertical axis is faster. "None" is no answer.</p>
<div class="pairs">
{plots}</div>
"#
    )
}

/// The problems on which the verdicts differ.
fn differences(entrants: &[Entrant]) -> String {
    let mut table = Table::new(["problem"].into_iter().chain(entrants.iter().map(|it| it.name.as_str())));
    let mut count = 0;
    for (problem, first) in entrants[0].records.iter().enumerate() {
        let results = || entrants.iter().map(|entrant| &entrant.records[problem]);
        if results().any(|record| record.verdict != first.verdict) {
            let cells = results().map(|record| format!("{} {:.2} s", record.verdict, record.seconds));
            table.push(std::iter::once(first.problem.clone()).chain(cells).collect());
            count += 1;
        }
    }
    if count == 0 {
        return String::new();
    }
    let table = table.to_html(|_| String::new());
    format!("<details><summary>Problems whose verdicts differ: {count}</summary>\n{table}</details>\n")
}

fn options(entrant: &Entrant) -> String {
    let record = &entrant.records[0];
    let setup = &record.configuration;
    let description = match record.version.as_str() {
        "" => "from the baseline table".into(),
        version => format!(
            "<code>{}</code> (rangifer {}, threads: {}, jobs: {})",
            escape(&setup.options.join(" ")),
            escape(version),
            setup.threads,
            setup.jobs
        ),
    };
    format!("<dt>{}</dt><dd>{description}</dd>\n", escape(&entrant.name))
}
