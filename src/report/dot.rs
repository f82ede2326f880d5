//! One Graphviz graph with a part for the verdict, the steps, each tree, each call graph and a loop.

use std::fmt::{Display, Formatter, Result};

use super::model::{Fate, Graph, Inference, Loop, Marked, Node, Report, Status, Tree, conjunction};
use super::{shorten, wrap};

/// Graphviz reads no longer string than 16 kB, and nobody reads a box of that size.
const MAX_LINE: usize = 400;
const MAX_LABEL: usize = 2_500;
const WIDTH: usize = 70;

/// Graphviz takes minutes to lay out a denser call graph.
const MAX_EDGES: usize = 600;

/// Fills for the steps that remove obligations.
const FILLS: [&str; 6] = ["#dbeafe", "#d1fae5", "#ede9fe", "#cffafe", "#fce7f3", "#ecfccb"];

pub struct Dot<'a>(pub &'a Report);

impl Display for Dot<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let report = self.0;
        out.write_str(
            "digraph proof {\n  \
             graph [fontname=\"Helvetica\", fontsize=12, ranksep=0.35, pad=0.2, \
             color=\"#cbd5e1\", style=rounded, labeljust=l];\n  \
             node [fontname=\"Helvetica\", fontsize=11, shape=box, style=\"rounded,filled\", \
             fillcolor=white, color=\"#64748b\"];\n  \
             edge [fontname=\"Helvetica\", fontsize=10, color=\"#64748b\", arrowsize=0.7];\n",
        )?;
        let rules = (1..).zip(&report.rules[..report.problem_rules]).map(|(n, rule)| format!("{n}. {rule}"));
        let lines = [format!("{}. {}", report.verdict, report.headline)].into_iter();
        let lines = lines.chain(report.summary.iter().cloned()).chain([String::new()]).chain(rules);
        let lines = lines.chain(report.evaluation.iter().chain(&report.axioms).map(ToString::to_string));
        writeln!(out, "  verdict [label={}, fillcolor=\"#f1f5f9\"];", label(lines, "\\l"))?;
        for (number, part) in report.sections.iter().enumerate() {
            let lines = [&part.title, &part.text].into_iter().filter(|it| !it.is_empty()).chain(&part.lines);
            writeln!(out, "  p{number} [label={}];", label(lines, "\\l"))?;
            writeln!(out, "  verdict -> p{number} [arrowhead=none];")?;
        }
        outline(out, report)?;
        // Unjoined trees would stand in one endless row, so each hangs below an earlier one.
        let count: usize = report.steps.iter().map(|step| step.trees.len()).sum();
        let mut bottoms: Vec<String> = Vec::new();
        for (number, step) in (1..).zip(&report.steps) {
            for (index, shown) in step.trees.iter().enumerate() {
                let id = format!("t{number}_{index}");
                tree(out, number, &id, shown)?;
                if let Some(above) = bottoms.len().checked_sub(count.isqrt().max(2)) {
                    writeln!(out, "  {} -> {id}_0 [style=invis];", bottoms[above])?;
                }
                bottoms.push(format!("{id}_{}_end", deepest(shown)));
            }
        }
        for (number, step) in (1..).zip(&report.steps) {
            step.graph.iter().try_for_each(|graph| call_graph(out, report, number, graph))?;
        }
        report.looping.iter().try_for_each(|witness| looping(out, witness))?;
        out.write_str("}\n")
    }
}

/// A quoted label with `end` after each line. Graphviz reads backslashes and entities in it.
fn label(lines: impl IntoIterator<Item = impl AsRef<str>>, end: &str) -> String {
    let (mut text, mut length) = (String::from('"'), 0);
    for line in lines {
        if length > MAX_LABEL {
            text.push('…');
            text.push_str(end);
            break;
        }
        let line = shorten(line.as_ref(), MAX_LINE);
        length += line.chars().count() + 1;
        for part in wrap(&line, WIDTH).chain(line.is_empty().then_some(" ")) {
            text.push_str(&part.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"));
            text.push_str(end);
        }
    }
    text + "\""
}

fn centred(lines: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    label(lines, "\\n")
}

fn paint(status: Status) -> &'static str {
    match status {
        Status::Proved => "",
        Status::Assumed => ", fillcolor=\"#fef3c7\", color=\"#b45309\", penwidth=2",
        Status::Open => ", fillcolor=\"#ffedd5\", color=\"#c2410c\", penwidth=2",
    }
}

fn outline(out: &mut Formatter<'_>, report: &Report) -> Result {
    for (number, step) in (1..).zip(&report.steps) {
        let lines = [format!("Step {number}. {}: {}", step.title, step.goal)].into_iter();
        let lines = lines.chain(step.witness.iter().map(ToString::to_string)).chain([step.result.clone()]);
        let status =
            if matches!(step.technique, "open" | "assumption") { step.status } else { Status::Proved };
        writeln!(
            out,
            "  s{number} [label={}{}];",
            label(lines.filter(|line| !line.is_empty()), "\\l"),
            paint(status)
        )?;
        match step.parent {
            Some(parent) => writeln!(out, "  s{parent} -> s{number};")?,
            None => writeln!(out, "  verdict -> s{number};")?,
        }
    }
    Ok(())
}

/// A leaf on the lowest level.
fn deepest(tree: &Tree) -> usize {
    let mut depths = vec![0; tree.nodes.len()];
    for (index, node) in tree.nodes.iter().enumerate() {
        node.children.iter().for_each(|&child| depths[child] = depths[index] + 1);
    }
    (0..depths.len()).max_by_key(|&index| depths[index]).unwrap_or(0)
}

fn tree(out: &mut Formatter<'_>, step: usize, id: &str, tree: &Tree) -> Result {
    writeln!(
        out,
        "  subgraph cluster_{id} {{\n    ordering=out;\n    label={};",
        centred([format!("Step {step}: tree of {}", tree.symbol)])
    )?;
    for (number, node) in tree.nodes.iter().enumerate() {
        let is_leaf = node.children.is_empty();
        writeln!(out, "    {id}_{number} [label={}{}];", centred(state(node)), paint(node.status))?;
        for &child in &node.children {
            let lines = match &tree.nodes[child].branch {
                Some(branch) if branch.rule.is_some() => {
                    vec![format!(" Narrow, {} ", branch.step()), format!(" {} ", branch.sigma())]
                }
                Some(branch) => vec![format!(" Narrow, {} ", branch.step())],
                None => vec![format!(" {} ", node.inference)],
            };
            writeln!(out, "    {id}_{number} -> {id}_{child} [label={}];", centred(lines))?;
        }
        if is_leaf {
            let why = centred(
                [format!(" {} ", node.inference)]
                    .into_iter()
                    .chain(wrap(&node.why, 22).map(|line| format!(" {line} "))),
            );
            writeln!(out, "    {id}_{number}_end [label=\"∅\", shape=plain, style=\"\"];")?;
            writeln!(out, "    {id}_{number} -> {id}_{number}_end [label={why}];")?;
        }
    }
    out.write_str("  }\n")
}

fn state(node: &Node) -> Vec<String> {
    let mut lines =
        vec![node.list.as_ref().map_or(node.term.clone(), |list| format!("{}  {list}", node.term))];
    if !node.formula.is_empty() {
        lines.push(format!("A = {}", conjunction(&node.formula, "⊤")));
    }
    if node.inference == Inference::Narrow {
        lines.extend(node.details.iter().cloned());
    }
    lines.extend(node.constraints.iter().map(|constraint| format!("C ∋ {}", constraint.text)));
    lines
}

fn call_graph(out: &mut Formatter<'_>, report: &Report, step: usize, graph: &Graph) -> Result {
    let edges = graph.edges.as_ref().filter(|edges| edges.len() <= MAX_EDGES);
    let omitted = if edges.is_some() { "" } else { ", without its many edges" };
    writeln!(out, "  subgraph cluster_g{step} {{\n    label=\"Step {step}: call graph{omitted}\";")?;
    for &number in graph.obligations.iter() {
        let obligation = &report.obligations[number - 1];
        let fill = match obligation.fate {
            Fate::Open => paint(Status::Open).into(),
            Fate::Assumed => paint(Status::Assumed).into(),
            Fate::Removed => format!(", fillcolor=\"{}\"", FILLS[obligation.step % FILLS.len()]),
            _ => String::new(),
        };
        let lines = [format!("{number}. {obligation}"), report.fate(number)];
        writeln!(out, "    g{step}_{number} [label={}{fill}];", centred(lines))?;
    }
    match edges {
        Some(edges) => {
            edges.iter().try_for_each(|[from, to]| writeln!(out, "    g{step}_{from} -> g{step}_{to};"))?
        }
        // Unjoined nodes would stand in one endless row.
        None => graph.obligations.windows(2).try_for_each(|pair| {
            writeln!(out, "    g{step}_{} -> g{step}_{} [style=invis];", pair[0], pair[1])
        })?,
    }
    out.write_str("  }\n")
}

fn looping(out: &mut Formatter<'_>, witness: &Loop) -> Result {
    let Some(round) = witness.rounds.first() else { return Ok(()) };
    let marked = |Marked { before, at, after }: &Marked| centred([format!("{before}⟦{at}⟧{after}")]);
    writeln!(out, "  subgraph cluster_loop {{\n    label=\"Loop, with each redex in ⟦ ⟧\";")?;
    for (i, step) in round.steps.iter().enumerate() {
        writeln!(out, "    l{i} [label={}];", marked(&step.term))?;
        let action = format!(" {} at {} ", step.action(), shorten(&step.position, WIDTH));
        let lines = std::iter::once(action).chain(step.conditions.iter().map(|row| format!(" {row} ")));
        writeln!(out, "    l{i} -> l{} [label={}];", i + 1, centred(lines))?;
    }
    let (last, Marked { before, at, after }) = (round.steps.len(), &round.end);
    writeln!(
        out,
        "    l{last} [label={}, fillcolor=\"#fee2e2\"];",
        centred([format!("{before}{at}{after}")])
    )?;
    let back =
        [format!(" C = {} ", witness.context), format!(" σ = {{{}}} ", witness.substitution.join(", "))];
    writeln!(out, "    l{last} -> l0 [label={}, style=dashed, constraint=false];\n  }}", centred(back))
}
