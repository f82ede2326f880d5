//! The induction hypothesis about a program, and the moves of its trees.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::sorts::Mask;
use crate::kernel::linear::{Affine, Linear, Multipliers};
use crate::program::Sort;
use crate::term::Sym;

/// What is known about an evaluated term: the sort and the kind of an abstraction variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Class {
    pub sorts: Mask,
    pub is_data: bool,
}

impl Class {
    pub const ANY: Class = Class { sorts: Mask::MAX, is_data: false };

    pub fn includes(self, other: Class) -> bool {
        other.sorts & !self.sorts == 0 && (other.is_data || !self.is_data)
    }

    pub fn join(self, other: Class) -> Class {
        Class { sorts: self.sorts | other.sorts, is_data: self.is_data && other.is_data }
    }
}

/// The calls that one tree is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Reference {
    /// `symbol` over evaluated arguments of these classes; a lazy one may be anything. A flat term, of
    /// an associative or iterated symbol, is its own one argument, and counts as data if its elements do.
    Call { symbol: Sym, arguments: Vec<Class> },
    /// The evaluation of whatever a right side has left at a lazy position of this kind.
    Hidden(Sort),
}

impl Reference {
    pub fn includes(&self, other: &Reference) -> bool {
        match (self, other) {
            (
                Reference::Call { symbol: f, arguments: ours },
                Reference::Call { symbol: g, arguments: theirs },
            ) => f == g && ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| a.includes(*b)),
            _ => self == other,
        }
    }

    pub fn symbol(&self) -> Option<Sym> {
        if let Reference::Call { symbol, .. } = self { Some(*symbol) } else { None }
    }
}

/// One way in which a call may return.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    /// The root of the result, if the case fixes it: a constant, or a call that is stuck.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub root: Option<Sym>,
    pub class: Class,
    /// The result is no integer literal, as with `s` over a stuck call. So it makes no comparison true.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_no_integer: bool,
    /// Each is at least 0. They speak of the three measures of each argument, then of the result, and then
    /// of its components if the root is that of a tuple.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bounds: Vec<Affine>,
}

/// The answers to the questions that come up in a tree, in their order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Moves {
    /// How many branches may be open at once before they are merged. With 0 the tree is not built.
    pub breadth: usize,
    /// For each call: Abstract, by the tree with this number, or else Narrow.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub calls: Vec<Option<usize>>,
    /// Refute, for the linear systems with these numbers.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub refutations: BTreeMap<usize, Multipliers>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tree {
    pub reference: Reference,
    /// Each call terminates, and returns as one of these cases says.
    pub promise: Vec<Case>,
    pub moves: Moves,
}

/// What the data of a sort evaluate to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    /// Data, within the sort that they had.
    #[default]
    Sorted,
    Data,
    Evaluated,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hypothesis {
    /// The roots that evaluated data can have, beside literals.
    pub constructors: Vec<Sym>,
    /// Each sort has the last of the levels of those below it.
    pub levels: BTreeMap<Sort, Level>,
    pub trees: Vec<Tree>,
    /// One for each start.
    pub starts: Vec<Moves>,
}

/// Who answers the questions of a tree: a certificate, or the search. No answer is trusted.
pub trait Guide {
    /// The number of a tree that covers `call`, for Abstract; or `None`, for Narrow. Narrow is under
    /// way at the symbols of `stack`. The flag says that an argument is an identity.
    fn call(&mut self, call: &Reference, stack: &[Sym], on_identity: bool) -> Option<usize>;

    fn tree(&self, number: usize) -> Option<&Tree>;

    fn refute(&mut self, system: &[Linear]) -> Option<Multipliers>;
}

/// Answers as a certificate says. When its moves run out, it names a tree that does not exist.
pub struct Recorded<'h> {
    trees: &'h [Tree],
    moves: &'h Moves,
    calls: usize,
    systems: usize,
}

impl<'h> Recorded<'h> {
    pub fn new(trees: &'h [Tree], moves: &'h Moves) -> Recorded<'h> {
        Recorded { trees, moves, calls: 0, systems: 0 }
    }
}

impl Guide for Recorded<'_> {
    fn call(&mut self, _: &Reference, _: &[Sym], _: bool) -> Option<usize> {
        self.calls += 1;
        self.moves.calls.get(self.calls - 1).copied().unwrap_or(Some(usize::MAX))
    }

    fn tree(&self, number: usize) -> Option<&Tree> {
        self.trees.get(number)
    }

    fn refute(&mut self, _: &[Linear]) -> Option<Multipliers> {
        self.systems += 1;
        self.moves.refutations.get(&(self.systems - 1)).cloned()
    }
}
