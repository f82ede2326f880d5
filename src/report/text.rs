//! The text report. Each rule, obligation and explanation is printed once.

use std::fmt::{Display, Formatter, Result};

use rustc_hash::FxHashSet;

use super::model::{Inference, Loop, Marked, Node, Report, Status, Step, Tree, conjunction};

/// Prose is wrapped at this width. Terms are never broken.
const WIDTH: usize = 100;

pub struct Text<'a>(pub &'a Report);

impl Display for Text<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let report = self.0;
        writeln!(out, "{}\n{}", report.verdict, report.headline)?;
        report.summary.iter().try_for_each(|sentence| prose(out, "", sentence))?;
        if let Some(run) = report.run.as_ref().filter(|run| !run.route.is_empty()) {
            writeln!(out, "Route: {}.", run.route)?;
        }
        if !report.assumptions.is_empty() {
            section(out, "Assumptions", &report.assumptions)?;
        }
        for part in &report.sections {
            writeln!(out, "\n{}", part.title)?;
            prose(out, "  ", &part.text)?;
            part.lines.iter().try_for_each(|line| writeln!(out, "    {line}"))?;
        }
        if report.module.is_none() {
            writeln!(out, "\nRules{}", if report.problem_rules == 0 { ": none" } else { "" })?;
        }
        numbered(out, &report.rules, 1..=report.problem_rules)?;
        if !report.evaluation.is_empty() {
            section(out, report.evaluation_title(), &report.evaluation)?;
        }
        if !report.axioms.is_empty() {
            section(out, "Axioms", &report.axioms)?;
        }
        if let Some(witness) = &report.looping {
            looping(out, witness)?;
        }
        let mut explained = FxHashSet::default();
        for (number, shown) in (1..).zip(&report.steps) {
            step(out, report, number, shown, explained.insert(&shown.explanation))?;
        }
        if !report.notation.is_empty() {
            section(out, "Notation", &report.notation)?;
        }
        Ok(())
    }
}

fn section(out: &mut Formatter<'_>, title: &str, lines: &[impl Display]) -> Result {
    writeln!(out, "\n{title}")?;
    lines.iter().try_for_each(|line| writeln!(out, "    {line}"))
}

fn prose(out: &mut Formatter<'_>, indent: &str, text: &str) -> Result {
    super::wrap(text, WIDTH - indent.len()).try_for_each(|line| writeln!(out, "{indent}{line}"))
}

fn numbered(out: &mut Formatter<'_>, all: &[impl Display], numbers: impl Iterator<Item = usize>) -> Result {
    let width = all.len().to_string().len() + 4;
    numbers.into_iter().try_for_each(|number| writeln!(out, "{number:width$}. {}", all[number - 1]))
}

fn step(out: &mut Formatter<'_>, report: &Report, number: usize, step: &Step, explain: bool) -> Result {
    match step.parent.is_some() && step.goal != "no obligations" {
        true => writeln!(out, "\nStep {number}. {}: {}", step.title, step.goal)?,
        false => writeln!(out, "\nStep {number}. {}", step.title)?,
    }
    if explain {
        prose(out, "  ", &step.explanation)?;
    }
    step.witness.iter().try_for_each(|row| writeln!(out, "    {row}"))?;
    step.trees.iter().try_for_each(|shown| tree(out, shown))?;
    if !step.new_rules.is_empty() {
        writeln!(out, "\n  New rules")?;
        numbered(out, &report.rules, step.new_rules.iter().copied())?;
    }
    if !step.new_obligations.is_empty() {
        let is_first = step.obligations.is_empty();
        out.write_str(if is_first { "\n  Obligations\n" } else { "" })?;
        numbered(out, &report.obligations, step.new_obligations.iter().copied())?;
    }
    if step.technique == "open" {
        numbered(out, &report.obligations, step.obligations.iter().copied())?;
        let call = step.obligations.iter().find_map(|number| report.obligations[number - 1].call.as_deref());
        if let Some(quoted) = call.and_then(|call| shlex::try_quote(call).ok()) {
            writeln!(out, "  To go on under an assumption, add for example --assume-terminates {quoted}")?;
        }
    }
    if !step.trees.is_empty() && step.new_obligations.is_empty() {
        writeln!(out)?;
    }
    prose(out, "  ", &step.result)
}

/// Draws a tree with one branch for each narrowing. The child of an Abstract stays in its column.
fn tree(out: &mut Formatter<'_>, tree: &Tree) -> Result {
    writeln!(out, "\n  Tree of {}", tree.symbol)?;
    let mut margin = String::from("    ");
    // A node, the length of its parent's margin, whether it is the last child, and its parent's A.
    let mut pending: Vec<(usize, usize, bool, &[String])> = vec![(0, margin.len(), true, &[])];
    while let Some((index, length, is_last, inherited)) = pending.pop() {
        let shown = &tree.nodes[index];
        margin.truncate(length);
        if let Some(branch) = &shown.branch {
            write!(out, "{margin}{} {}", if is_last { "└─" } else { "├─" }, branch.step())?;
            if branch.rule.is_some() { writeln!(out, ", {}", branch.sigma()) } else { writeln!(out) }?;
            margin.push_str(if is_last { "   " } else { "│  " });
        }
        node(out, &margin, shown, inherited)?;
        let children = shown.children.iter().rev().enumerate();
        pending.extend(children.map(|(i, &child)| (child, margin.len(), i == 0, shown.formula.as_slice())));
    }
    Ok(())
}

fn node(out: &mut Formatter<'_>, margin: &str, node: &Node, inherited: &[String]) -> Result {
    match &node.list {
        Some(list) => writeln!(out, "{margin}{}  {list}", node.term)?,
        None => writeln!(out, "{margin}{}", node.term)?,
    }
    if node.formula != inherited {
        writeln!(out, "{margin}  A = {}", conjunction(&node.formula, "⊤"))?;
    }
    if let Some(solution) = &node.solution {
        writeln!(out, "{margin}  A is satisfied by {solution}")?;
    }
    let flag = match node.status {
        Status::Proved => "",
        Status::Assumed => "  ← ASSUMED",
        Status::Open => "  ← OPEN",
    };
    if node.inference == Inference::Narrow && !node.children.is_empty() {
        write!(out, "{margin}Narrow")?;
        node.details.iter().try_for_each(|line| write!(out, ", {line}"))?;
        return writeln!(out);
    }
    writeln!(out, "{margin}{}: {}{flag}", node.inference, node.why)?;
    node.details.iter().try_for_each(|line| writeln!(out, "{margin}  {line}"))?;
    node.constraints.iter().try_for_each(|constraint| {
        writeln!(out, "{margin}  C ∋ {}  ({})", constraint.text, constraint.obligations.named("obligation"))
    })
}

fn looping(out: &mut Formatter<'_>, witness: &Loop) -> Result {
    writeln!(out, "\nLoop")?;
    prose(out, "  ", &witness.explanation)?;
    writeln!(out, "    t = {}\n    C = {}", witness.start, witness.context)?;
    writeln!(out, "    σ = {{{}}}", witness.substitution.join(", "))?;
    if !witness.grounding.is_empty() {
        writeln!(out, "  The witness is t under {{{}}}.", witness.grounding.join(", "))?;
    }
    if let Some(round) = witness.rounds.first() {
        writeln!(out, "\n  The first round, with each redex in ⟦ ⟧")?;
        let mut arrow = ' ';
        for step in &round.steps {
            let Marked { before, at, after } = &step.term;
            writeln!(out, "    {arrow} {before}⟦{at}⟧{after}    {} at {}", step.action(), step.position)?;
            step.conditions.iter().try_for_each(|row| writeln!(out, "          {row}"))?;
            arrow = if step.descent.is_some() { '↳' } else { '→' };
        }
        let Marked { before, at, after } = &round.end;
        writeln!(out, "    {arrow} {before}{at}{after}")?;
    }
    match &witness.command {
        Some(command) => writeln!(out, "\n  To replay the first rounds:\n    {command}"),
        None => Ok(()),
    }
}
