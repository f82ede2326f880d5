//! Proof trees in the paper's notation, cut into pieces that fit a page.

use std::collections::VecDeque;
use std::fmt::{Formatter, Result};

use super::escape::Typesetter;
use crate::report::model::{Inference, Node, Status, Tree, conjunction};

/// The size of a page and of the longest unbroken row, in characters and lines of a tree's font.
const PAGE_WIDTH: usize = 180;
const PAGE_HEIGHT: usize = 64;
const ROW_WIDTH: usize = 54;

/// The most conjuncts of A or C in a node. The list of obligations has all of C.
const MAX_CONJUNCTS: usize = 8;

#[derive(Clone, Copy, Default)]
struct Size {
    width: usize,
    height: usize,
}

impl Size {
    /// The size of `rows` with their arrow.
    fn of(rows: &[String]) -> Size {
        let lengths = rows.iter().map(|row| row.chars().count());
        let height = lengths.clone().map(|length| length.div_ceil(ROW_WIDTH)).sum::<usize>() + 3;
        Size { width: lengths.max().unwrap_or(0).clamp(8, ROW_WIDTH) + 3, height }
    }
}

struct Drawing<'a> {
    tex: Typesetter<'a>,
    tree: &'a Tree,
    /// For each node: its term, A and C.
    states: Vec<Vec<String>>,
    /// For a leaf: the state after its move.
    ends: Vec<Vec<String>>,
    /// For each node: its size alone, and with all below it.
    sizes: Vec<(Size, Size)>,
    /// The nodes at which a piece ends and a later one starts, in the order of their marks.
    cuts: Vec<usize>,
}

pub fn write(out: &mut Formatter<'_>, tex: Typesetter<'_>, tree: &Tree) -> Result {
    let mut drawing = Drawing::new(tex, tree);
    let mut pieces = VecDeque::from([0]);
    while let Some(root) = pieces.pop_front() {
        let known = drawing.cuts.len();
        let children = &tree.nodes[root].children;
        let room = PAGE_HEIGHT.saturating_sub(drawing.sizes[root].0.height);
        let mut rest = children.as_slice();
        loop {
            let mut width = 0;
            let fitting = rest.iter().take_while(|&&child| {
                width += drawing.width(child, room);
                width <= PAGE_WIDTH
            });
            let (row, later) = rest.split_at(fitting.count().max(1).min(rest.len()));
            let note = if rest.len() < children.len() { "further branches" } else { "" };
            writeln!(out, "\\showtree{{{}}}", drawing.node(root, row, room, note))?;
            rest = later;
            if rest.is_empty() {
                break;
            }
        }
        pieces.extend(&drawing.cuts[known..]);
    }
    Ok(())
}

fn formula(name: &str, conjuncts: &[String]) -> String {
    let mut shown = conjuncts[conjuncts.len().saturating_sub(MAX_CONJUNCTS)..].to_vec();
    if shown.len() < conjuncts.len() {
        shown.insert(0, "…".into());
    }
    format!("{name} = {}", conjunction(&shown, "⊤"))
}

fn labels(node: &Node) -> Vec<String> {
    node.branch
        .iter()
        .flat_map(|branch| [Some(branch.step()), branch.rule.map(|_| branch.sigma())])
        .flatten()
        .collect()
}

impl<'a> Drawing<'a> {
    fn new(tex: Typesetter<'a>, tree: &'a Tree) -> Drawing<'a> {
        let count = tree.nodes.len();
        let mut constraints: Vec<Vec<String>> = vec![Vec::new(); count];
        let (mut states, mut ends) = (Vec::new(), Vec::new());
        for (index, node) in tree.nodes.iter().enumerate() {
            let mut own = std::mem::take(&mut constraints[index]);
            let term = node.list.as_ref().map_or(node.term.clone(), |list| format!("{} {list}", node.term));
            states.push(vec![term, formula("A", &node.formula), formula("C", &own)]);
            own.extend(node.constraints.iter().map(|constraint| constraint.text.clone()));
            ends.push(if node.constraints.is_empty() {
                vec!["∅".into()]
            } else {
                vec!["∅".into(), formula("C", &own)]
            });
            node.children.iter().for_each(|&child| constraints[child].clone_from(&own));
        }
        let mut sizes = vec![(Size::default(), Size::default()); count];
        for (index, node) in tree.nodes.iter().enumerate().rev() {
            let own = Size::of(&[labels(node), states[index].clone()].concat());
            let children = node.children.iter().map(|&child| sizes[child].1);
            let beside = |a: Size, b: Size| Size { width: a.width + b.width, height: a.height.max(b.height) };
            let below = children.reduce(beside).unwrap_or_else(|| Size::of(&ends[index]));
            sizes[index] =
                (own, Size { width: own.width.max(below.width), height: own.height + below.height });
        }
        Drawing { tex, tree, states, ends, sizes, cuts: Vec::new() }
    }

    fn is_whole(&self, index: usize, room: usize) -> bool {
        let whole = self.sizes[index].1;
        whole.width <= PAGE_WIDTH && whole.height <= room
    }

    fn width(&self, index: usize, room: usize) -> usize {
        if self.is_whole(index, room) { self.sizes[index].1.width } else { self.sizes[index].0.width }
    }

    fn rows(&self, rows: &[String]) -> String {
        rows.iter().map(|row| format!("\\row{{{}}}", self.tex.term(row))).collect()
    }

    fn mark(&self, index: usize) -> String {
        self.cuts
            .iter()
            .rposition(|&cut| cut == index)
            .map(|cut| format!("\\piece{{{}}}", cut + 1))
            .unwrap_or_default()
    }

    /// The node over some of its `children`. A child that is too large for `room` is cut off.
    fn node(&mut self, index: usize, children: &[usize], room: usize, note: &str) -> String {
        let node = &self.tree.nodes[index];
        let mut state = self.rows(&self.states[index]);
        let heading = format!("{} {note}", self.mark(index));
        if heading != " " {
            state.insert_str(0, &format!("\\row{{{}}}", heading.trim()));
        }
        let mut inference = node.inference.to_string();
        if node.inference != Inference::Narrow && !node.lemmas.is_empty() {
            let steps = node.lemmas.iter().copied().collect::<crate::report::model::Numbers>().named("step");
            inference = format!("{inference} \\textmd{{(TERMIN: {})}}", self.tex.prose(&steps));
        } else if node.is_refuted {
            inference.push_str(" \\textmd{($A$ is unsatisfiable)}");
        }
        match node.status {
            Status::Proved => {}
            Status::Assumed => inference.push_str(" \\flag{assumed}"),
            Status::Open => inference.push_str(" \\flag{open}"),
        }
        let mut branches = String::new();
        if children.is_empty() {
            branches = format!("\\only{{}}{{\\leaf{{{}}}}}", self.rows(&self.ends[index]));
        }
        for (i, &child) in children.iter().enumerate() {
            let place = match (i == 0, i + 1 == children.len()) {
                (true, true) => "only",
                (true, false) => "first",
                (false, false) => "inner",
                (false, true) => "last",
            };
            let below = if self.is_whole(child, room) {
                self.node(child, &self.tree.nodes[child].children, room, "")
            } else {
                self.cuts.push(child);
                format!(
                    "\\leaf{{{}\\row{{continued at {}}}}}",
                    self.rows(&self.states[child]),
                    self.mark(child)
                )
            };
            let labels = labels(&self.tree.nodes[child]);
            let label: String = labels
                .iter()
                .map(|row| format!("\\row{{{}}}", self.tex.prose(&crate::report::shorten(row, 600))))
                .collect();
            branches.push_str(&format!("%\n\\{place}{{{label}}}{{{below}}}"));
        }
        format!("\\tree{{{state}}}{{{inference}}}{{{branches}}}")
    }
}
