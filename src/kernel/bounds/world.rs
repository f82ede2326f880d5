//! What is known about some normal forms at once.
//!
//! **A world describes normal forms if their sizes solve its zone, each fits its tag, and two values
//! with one tag number are the same term.**

use super::norm::{Measure, Norm};
use super::zone::{Point, Zone};
use crate::term::{Sym, Term};

/// What is known about the root of a normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tag {
    Unknown,
    Constant(Sym),
    /// Anything but a constant.
    Compound,
    /// In a result: the normal form is this argument.
    Argument(usize),
}

impl Tag {
    pub fn of(term: &Term) -> Tag {
        term.root()
            .map_or(Tag::Unknown, |f| if term.args().is_empty() { Tag::Constant(f) } else { Tag::Compound })
    }

    /// Takes in what `other` knows. `None` if they contradict each other.
    pub fn refine(&mut self, other: Tag) -> Option<()> {
        if *self == Tag::Unknown {
            *self = other;
        }
        (other == Tag::Unknown || *self == other).then_some(())
    }
}

/// A normal form: its size, and the number of its tag.
#[derive(Clone, Copy)]
pub struct Value {
    pub size: Point,
    pub tag: usize,
}

/// One way in which the terms evaluated so far can have come out.
#[derive(Clone)]
pub struct World {
    pub zone: Zone,
    pub tags: Vec<Tag>,
    /// The values of the terms evaluated so far.
    pub stack: Vec<Value>,
}

impl World {
    fn value(&mut self, size: Point, tag: Tag) -> Value {
        self.tags.push(tag);
        Value { size, tag: self.tags.len() - 1 }
    }

    /// The normal form with the root of `term` over `args`. A zone cannot say that a maximum is one
    /// of its arguments, so it is only known to be at least each.
    pub fn build(&mut self, norm: &Norm, term: &Term, args: &[Value]) -> Value {
        let size = match term.root().map(|f| norm.0.get(&f)) {
            None => (self.zone.fresh(), 0),
            Some(None) => (0, 0),
            Some(Some(Measure { weight, arguments })) => match arguments[..] {
                [] => (0, i64::from(*weight)),
                [i] => (args[i].size.0, args[i].size.1 + i64::from(*weight)),
                _ => {
                    let greatest = self.zone.fresh();
                    arguments.iter().for_each(|&i| _ = self.zone.constrain(args[i].size, (greatest, 0), 0));
                    (greatest, i64::from(*weight))
                }
            },
        };
        self.value(size, Tag::of(term))
    }

    /// The tag of `value` as a result, in terms of `args` if it is one of them.
    pub fn result_tag(&self, value: Value, args: &[Value]) -> Tag {
        let argument =
            args.iter().position(|arg| arg.tag == value.tag).filter(|_| self.tags[value.tag] == Tag::Unknown);
        argument.map_or(self.tags[value.tag], Tag::Argument)
    }

    /// The world after a call on `args`, which matched `lhs` and ended as `tag` and `zone` say. The
    /// result is on its stack. `None` if the call cannot have gone so.
    pub fn after_call(mut self, lhs: &Term, args: &[Value], tag: Tag, zone: &Zone) -> Option<World> {
        for (pattern, arg) in lhs.args().iter().zip(args) {
            self.tags[arg.tag].refine(Tag::of(pattern))?;
        }
        let result = match tag {
            Tag::Argument(i) => args[i],
            _ => {
                let size = (self.zone.fresh(), 0);
                self.value(size, tag)
            }
        };
        self.zone.meet(zone, &sizes(args.iter().chain([&result])))?;
        self.stack.push(result);
        Some(self)
    }

    /// Whether `lhs` matches every call on `args` that this world describes.
    pub fn surely_matches(&self, lhs: &Term, args: &[Value]) -> bool {
        let matches = |(pattern, arg): (&Term, &Value)| {
            pattern.is_var() || pattern.args().is_empty() && self.tags[arg.tag] == Tag::of(pattern)
        };
        lhs.args().iter().zip(args).all(matches) && lhs.is_linear()
    }
}

/// Zero, and then the sizes of `values`.
pub fn sizes<'v>(values: impl IntoIterator<Item = &'v Value>) -> Vec<Point> {
    std::iter::once((0, 0)).chain(values.into_iter().map(|value| value.size)).collect()
}
