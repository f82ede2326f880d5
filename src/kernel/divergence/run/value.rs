//! Terms as Maude holds them: with a sort, and a mark on those that are evaluated.

use std::rc::Rc;
use std::sync::Arc;

use crate::kernel::linear::Linear;
use crate::program::Sort;
use crate::term::Sym;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Apply(Sym),
    /// An `iter` symbol, this many times.
    Tower(Sym, u64),
    /// A number of this successor.
    Integer(Sym, Linear),
    /// A string, a float or an identifier of this family. Two texts are two values.
    Text(Sym, Arc<str>),
    /// A variable of the start term, which Maude treats like a constant of its sort.
    Variable(u32, Sort),
    /// Some term of the node's sort. One number is one term.
    Unknown(u32),
}

/// What is known of a term's least sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Typing {
    pub upper: Sort,
    pub is_exact: bool,
}

impl Typing {
    pub fn exactly(upper: Sort) -> Typing {
        Typing { upper, is_exact: true }
    }

    pub fn at_most(upper: Sort) -> Typing {
        Typing { upper, is_exact: false }
    }
}

/// Evaluating an evaluated term again changes nothing, so the marks hardly matter. These are the
/// exceptions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quirk {
    None,
    /// It holds a term whose memberships are still being tried.
    Provisional,
    /// It holds a reducible identity, which the matcher passes off as evaluated.
    Forced,
}

pub type Value = Rc<Node>;

#[derive(Clone, Debug)]
pub struct Node {
    pub head: Head,
    pub args: Rc<[Value]>,
    /// The same number for the same term, whatever its marks.
    pub shape: u32,
    /// A term that has one is in normal form modulo the axioms, and so are its arguments.
    pub typing: Option<Typing>,
    pub is_evaluated: bool,
    /// Whether it has no unknown part.
    pub is_known: bool,
    pub quirk: Quirk,
    pub depth: u32,
    /// As a tree, saturating.
    pub size: u32,
}

impl Node {
    pub fn symbol(&self) -> Option<Sym> {
        if let Head::Apply(f) | Head::Tower(f, _) = self.head { Some(f) } else { None }
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self.head, Head::Unknown(_))
    }

    pub fn integer(&self, successor: Sym) -> Option<&Linear> {
        match &self.head {
            Head::Integer(own, value) if *own == successor => Some(value),
            _ => None,
        }
    }

    pub fn marked(&self, typing: Typing, is_evaluated: bool) -> Value {
        Rc::new(Node { typing: Some(typing), is_evaluated, ..self.clone() })
    }

    pub fn with_quirk(&self, quirk: Quirk) -> Value {
        Rc::new(Node { quirk: quirk.max(self.quirk), ..self.clone() })
    }
}
