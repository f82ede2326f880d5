//! A whole LaTeX document. It needs only the packages that every TeX distribution has.

mod escape;
mod tree;

use std::fmt::{Display, Formatter, Result};

use super::model::{Loop, Marked, MatrixSum, Report, Row, Step};
use escape::Typesetter;

/// An underline cannot break over lines, so a longer redex is set in brackets.
const MAX_UNDERLINED: usize = 70;

pub struct Latex<'a>(pub &'a Report);

impl Display for Latex<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let report = self.0;
        let tex = Typesetter { variable_prefix: &report.variable_prefix };
        writeln!(out, "{}\n\\begin{{document}}", include_str!("preamble.tex"))?;
        writeln!(
            out,
            "{{\\LARGE\\textbf{{{}}}}}\\quad{{\\large {}}}\\par\\medskip",
            report.verdict,
            tex.prose(&report.headline)
        )?;
        report.file.iter().try_for_each(|file| writeln!(out, "Problem: {}.", tex.code(file)))?;
        report.summary.iter().try_for_each(|sentence| writeln!(out, "{}", tex.prose(sentence)))?;
        for part in &report.sections {
            writeln!(out, "\n\\subsection*{{{}}}\n{}\\par", tex.prose(&part.title), tex.prose(&part.text))?;
            part.lines.iter().try_for_each(|line| writeln!(out, "\\entry{{}}{{{}}}", tex.code(line)))?;
        }
        if report.module.is_none() {
            writeln!(out, "\n\\subsection*{{Rules}}")?;
        }
        numbered(out, tex, &report.rules, 1..=report.problem_rules)?;
        if !report.evaluation.is_empty() {
            writeln!(out, "\\subsubsection*{{{}}}", report.evaluation_title())?;
            rows(out, tex, &report.evaluation)?;
        }
        if !report.axioms.is_empty() {
            writeln!(out, "\\subsubsection*{{Axioms}}")?;
            rows(out, tex, &report.axioms)?;
        }
        report.looping.iter().try_for_each(|witness| looping(out, tex, witness))?;
        for (number, shown) in (1..).zip(&report.steps) {
            step(out, tex, report, number, shown)?;
        }
        if !report.notation.is_empty() {
            writeln!(out, "\n\\subsection*{{Notation}}")?;
            rows(out, tex, &report.notation)?;
        }
        writeln!(out, "\\end{{document}}")
    }
}

fn numbered(
    out: &mut Formatter<'_>,
    tex: Typesetter<'_>,
    all: &[impl Display],
    mut numbers: impl Iterator<Item = usize>,
) -> Result {
    numbers.try_for_each(|n| writeln!(out, "\\entry{{({n})}}{{{}}}", tex.term(&all[n - 1].to_string())))
}

fn rows(out: &mut Formatter<'_>, tex: Typesetter<'_>, rows: &[Row]) -> Result {
    for row in rows {
        let line = match &row.matrices {
            Some(sum) => format!("{} = {}", tex.term(&row.name), matrices(tex, sum)),
            None if row.equation => tex.term(&row.to_string()),
            None => format!("{}: {}", tex.term(&row.name), tex.prose(&row.value)),
        };
        writeln!(out, "\\entry{{}}{{{line}}}")?;
    }
    Ok(())
}

fn matrices(tex: Typesetter<'_>, sum: &MatrixSum) -> String {
    let summands = sum.summands.iter().map(|summand| {
        let rows: Vec<String> = summand.rows.iter().map(|row| row.join("&")).collect();
        let entries = rows.join("\\\\").replace('−', "-").replace('∞', "\\infty");
        format!(
            "$\\left(\\begin{{smallmatrix}}{entries}\\end{{smallmatrix}}\\right)${}",
            tex.term(&summand.variable)
        )
    });
    summands.collect::<Vec<_>>().join(&format!(" {} ", tex.prose(sum.plus)))
}

fn step(out: &mut Formatter<'_>, tex: Typesetter<'_>, report: &Report, number: usize, step: &Step) -> Result {
    writeln!(out, "\n\\subsection*{{Step {number}. {}}}", tex.prose(&step.title))?;
    writeln!(out, "Goal: {}. {}\\par", tex.prose(&step.goal), tex.prose(&step.explanation))?;
    rows(out, tex, &step.witness)?;
    for shown in &step.trees {
        writeln!(out, "\\subsubsection*{{Tree of {}}}", tex.term(&shown.symbol))?;
        tree::write(out, tex, shown)?;
    }
    if !step.new_rules.is_empty() {
        writeln!(out, "\\subsubsection*{{New rules}}")?;
        numbered(out, tex, &report.rules, step.new_rules.iter().copied())?;
    }
    if !step.new_obligations.is_empty() && step.obligations.is_empty() {
        writeln!(out, "\\subsubsection*{{Obligations}}")?;
    }
    let listed = if step.technique == "open" { &step.obligations } else { &step.new_obligations };
    numbered(out, tex, &report.obligations, listed.iter().copied())?;
    writeln!(out, "{}\\par", tex.prose(&step.result))
}

fn looping(out: &mut Formatter<'_>, tex: Typesetter<'_>, witness: &Loop) -> Result {
    writeln!(out, "\n\\subsection*{{Loop}}\n{}\\par", tex.prose(&witness.explanation))?;
    let sigma = format!("σ = {{{}}}", witness.substitution.join(", "));
    for line in [format!("t = {}", witness.start), format!("C = {}", witness.context), sigma] {
        writeln!(out, "\\entry{{}}{{{}}}", tex.term(&line))?;
    }
    if !witness.grounding.is_empty() {
        let grounding = tex.term(&format!("{{{}}}", witness.grounding.join(", ")));
        writeln!(out, "The witness is $t$ under {grounding}.\\par")?;
    }
    if let Some(round) = witness.rounds.first() {
        writeln!(out, "The first round, with each redex underlined:\\par")?;
        let mut arrow = String::new();
        for step in &round.steps {
            let Marked { before, at, after } = &step.term;
            let redex = match at.chars().count() <= MAX_UNDERLINED {
                true => format!("\\underline{{{}}}", tex.term(at)),
                false => format!("$[\\![${}$]\\!]$", tex.term(at)),
            };
            writeln!(out, "\\entry{{{arrow}}}{{{}{redex}{}}}", tex.term(before), tex.term(after))?;
            for Row { name, value, .. } in &step.conditions {
                writeln!(out, "\\entry{{}}{{\\quad {}: {}}}", tex.prose(name), tex.term(value))?;
            }
            arrow = format!("$\\to^{{({})}}$", step.rule);
            if step.descent.is_some() {
                writeln!(out, "\\entry{{}}{{\\quad {}}}", tex.prose(&step.action()))?;
                arrow = "$\\hookrightarrow$".into();
            }
        }
        let Marked { before, at, after } = &round.end;
        writeln!(out, "\\entry{{{arrow}}}{{{}}}", tex.term(&format!("{before}{at}{after}")))?;
    }
    match &witness.command {
        Some(command) => {
            writeln!(out, "To replay the first rounds:\\par\\entry{{}}{{{}}}", tex.code(command))
        }
        None => Ok(()),
    }
}
