//! What a checked witness shows, for a report.

use dashu_int::IBig;

use super::run::{Constant, Family, Frame, Hole, Via};
use super::writer::Writer;
use crate::kernel::linear::Linear;
use crate::program::{Program, Variable};
use crate::term::{Sym, Term};

/// Of a longer way, only the two ends are kept.
const MAX_LINKS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A call leads to itself.
    Loop,
    /// A call leads to ever new ones of one form.
    Growth,
    /// The same, where only numbers change.
    Integers,
    /// A test is stuck, so both branches are evaluated.
    StuckTest,
    /// A condition needs itself.
    Condition,
    /// The computation of a sort needs itself.
    Membership,
}

/// A term in progress, and what it waits for. The next link is part of that.
#[derive(Clone, Debug)]
pub struct Link {
    pub term: String,
    pub via: Via,
    /// How many links are left out before this one.
    pub skipped: usize,
}

/// From any member of a family to another.
#[derive(Clone, Debug)]
pub struct Round {
    /// What the holes stand for, such as `I <= -1`.
    pub conditions: Vec<String>,
    pub links: Vec<Link>,
}

#[derive(Clone, Debug)]
pub struct Divergence {
    /// Over the symbols of [`Divergence::program`].
    pub start: Term,
    pub kind: Kind,
    /// The statements of the rounds in order, by their numbers in the program.
    pub cycle: Vec<usize>,
    /// From the start term to the first member.
    pub stem: Vec<Link>,
    pub rounds: Vec<Round>,
    writer: Writer,
}

impl Divergence {
    pub(super) fn new(
        program: &Program,
        start: &Term,
        families: &[Family],
        constants: &[Constant],
        arrivals: &[Vec<Frame>],
    ) -> Divergence {
        let mut writer = Writer::new(program, constants);
        let (cycles, stem) = arrivals.split_at(families.len());
        let stem = links(&mut writer, &stem[0]);
        let rounds = families.iter().zip(cycles).map(|(family, frames)| Round {
            conditions: conditions(&mut writer, family),
            links: links(&mut writer, frames),
        });
        let rounds = rounds.collect();
        let vias = || cycles.iter().flatten().map(|frame| frame.via);
        let holes = || families.iter().flat_map(|family| &family.holes);
        let kind = match () {
            _ if vias().any(|via| matches!(via, Via::Membership(_))) => Kind::Membership,
            _ if vias().any(|via| via == Via::Stuck) => Kind::StuckTest,
            _ if vias().any(|via| matches!(via, Via::Condition(_))) => Kind::Condition,
            _ if holes().next().is_none() => Kind::Loop,
            _ if holes().all(|hole| matches!(hole, Hole::Integer(_))) => Kind::Integers,
            _ => Kind::Growth,
        };
        Divergence {
            start: writer.term(start),
            kind,
            cycle: vias().filter_map(statement).collect(),
            stem,
            rounds,
            writer,
        }
    }

    /// The program, with a symbol for each further literal.
    pub fn program(&self) -> &Program {
        &self.writer.program
    }

    pub fn variables(&self) -> &[Variable] {
        &self.writer.variables
    }

    /// The start term as its author might write it.
    pub fn show(&self) -> String {
        self.writer.show_term(&self.start)
    }

    /// The start term for `red`, with all its brackets.
    pub fn spell(&self) -> String {
        self.program().spell(&self.start, self.variables())
    }

    /// The way to the first member, and a round from each family.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = vec![format!("red {} does not return.", self.show())];
        if self.stem.len() > 1 || self.stem[0].term != self.show() {
            lines.push("It gets to:".into());
            self.add_links(&self.stem, &mut lines);
        }
        for round in &self.rounds {
            lines.push(match &round.conditions[..] {
                [] => "This repeats for ever:".into(),
                conditions => format!("This repeats for ever, for any {}:", conditions.join(", ")),
            });
            self.add_links(&round.links, &mut lines);
        }
        lines
    }

    fn add_links(&self, links: &[Link], lines: &mut Vec<String>) {
        for link in links {
            lines.extend((link.skipped > 0).then(|| format!("  ... {} more calls ...", link.skipped)));
            let place = match statement(link.via).and_then(|n| self.program().statements[n].place.as_ref()) {
                Some(place) => format!("at {}:{}", place.file, place.line),
                None => "of Maude's library".into(),
            };
            lines.push(format!("  {}", link.term));
            lines.extend(match link.via {
                Via::Itself => None,
                Via::Equation(_) => Some(format!("    by the equation {place}, calls")),
                Via::Condition(_) => Some(format!("    in the condition of the equation {place}, calls")),
                Via::Membership(_) => Some(format!("    in the condition of the membership {place}, calls")),
                Via::Stuck => Some("    is stuck, so Maude evaluates both branches, and calls".into()),
            });
        }
    }
}

fn statement(via: Via) -> Option<usize> {
    if let Via::Equation(n) | Via::Condition(n) | Via::Membership(n) = via { Some(n) } else { None }
}

fn links(writer: &mut Writer, frames: &[Frame]) -> Vec<Link> {
    let is_shown = |&(i, frame): &(usize, &Frame)| frame.via != Via::Itself || i + 1 == frames.len();
    let mut shown: Vec<&Frame> = frames.iter().enumerate().filter(is_shown).map(|it| it.1).collect();
    let skipped = shown.len().saturating_sub(MAX_LINKS);
    if skipped > 0 {
        shown.drain(MAX_LINKS / 2..MAX_LINKS / 2 + skipped);
    }
    let link = |(i, frame): (usize, &Frame)| Link {
        term: writer.show(&frame.term),
        via: frame.via,
        skipped: if i == MAX_LINKS / 2 { skipped } else { 0 },
    };
    shown.into_iter().enumerate().map(link).collect()
}

fn conditions(writer: &mut Writer, family: &Family) -> Vec<String> {
    let sort = |hole: &Hole| match *hole {
        Hole::Evaluated(sort) | Hole::Any(sort) => sort,
        Hole::Integer(successor) => writer.program.operator(Sym(successor)).declarations[0].arguments[0],
    };
    let sorts: Vec<_> = family.holes.iter().map(sort).collect();
    let names = writer.name_holes(sorts.into_iter()).to_vec();
    let describe = |(name, hole): (&String, &Hole)| match *hole {
        Hole::Evaluated(sort) => format!("evaluated {name}:{}", writer.program.sorts.names[sort]),
        Hole::Any(sort) => format!("term {name}:{}", writer.program.sorts.names[sort]),
        Hole::Integer(_) => format!("integer {name}"),
    };
    let atoms: Vec<Linear> = (0..names.len() as u32).map(Linear::atom).collect();
    let constraint = |sum: Linear| {
        let is_upper = sum.terms().iter().all(|(_, k)| *k < IBig::ZERO);
        let mut sum = if is_upper { -&sum } else { sum };
        let bound = -std::mem::take(&mut sum.constant);
        format!("{} {} {bound}", writer.sum(&sum), if is_upper { "<=" } else { ">=" })
    };
    let constraints = family.constraints.iter().filter_map(|it| it.at(&atoms)).map(constraint);
    names.iter().zip(&family.holes).map(describe).chain(constraints).collect()
}
