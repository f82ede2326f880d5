//! Tests on values that may have unknown parts.

use dashu_int::IBig;

use super::machine::{Machine, Run};
use super::value::{Head, Typing, Value};
use crate::kernel::linear::Linear;
use crate::program::{Builtin, Sort};
use crate::term::Sym;

/// Whether something holds of no instance, perhaps of some, or of all. `min` is "and".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    No,
    Maybe,
    Yes,
}

impl From<bool> for Truth {
    fn from(holds: bool) -> Truth {
        if holds { Truth::Yes } else { Truth::No }
    }
}

/// What else than it seems a value may be, by the axioms of its root.
pub enum Collapse {
    Never,
    To(Value),
    Anything,
}

impl Machine<'_> {
    pub fn is_natural(&self, sum: &Linear) -> Truth {
        let holds = |sum: &Linear| self.ranges.least(sum).is_some_and(|least| least >= IBig::ZERO);
        match sum.as_constant() {
            Some(constant) => (*constant >= IBig::ZERO).into(),
            None if holds(sum) => Truth::Yes,
            None if holds(&sum.negation()) => Truth::No,
            None => Truth::Maybe,
        }
    }

    pub(super) fn is_positive(&self, sum: &Linear) -> Truth {
        self.is_natural(&sum.clone().plus(-1))
    }

    pub(super) fn is_zero(&self, sum: &Linear) -> Truth {
        self.is_natural(sum).min(self.is_natural(&-sum))
    }

    pub(super) fn fits(&self, typing: Typing, sort: Sort) -> Truth {
        let sorts = &self.program.sorts;
        if sorts.is_below(typing.upper, sort) {
            Truth::Yes
        } else if typing.is_exact || sorts.below[typing.upper].is_disjoint(&sorts.below[sort]) {
            Truth::No
        } else {
            Truth::Maybe
        }
    }

    pub fn has_sort(&self, value: &Value, sort: Sort) -> Truth {
        self.fits(self.typing(value), sort)
    }

    /// Whether a value in normal form may collapse once its unknown parts are filled in.
    pub(super) fn collapse(&mut self, value: &Value) -> Run<Collapse> {
        let Some(f) = value.symbol().filter(|_| !value.is_known) else { return Ok(Collapse::Never) };
        let operator = self.program.operator(f);
        if let Some(Builtin::Successor { .. } | Builtin::Minus { .. }) = operator.builtin {
            let base = &value.args[0];
            let may_be_number = base.is_unknown()
                || matches!(base.head, Head::Integer(..))
                || !matches!(self.collapse(base)?, Collapse::Never);
            return Ok(if may_be_number { Collapse::Anything } else { Collapse::Never });
        }
        if operator.is_idempotent && self.equal(&value.args[0], &value.args[1])? != Truth::No {
            return Ok(Collapse::Anything);
        }
        let Some(unit) = self.identity(f)? else { return Ok(Collapse::Never) };
        let mut solid = None;
        for arg in value.args.iter() {
            if self.equal(arg, &unit)? == Truth::No && solid.replace(arg).is_some() {
                return Ok(Collapse::Never);
            }
        }
        Ok(solid.map_or(Collapse::Anything, |arg| Collapse::To(arg.clone())))
    }

    pub(super) fn may_have_root(&mut self, value: &Value, root: Sym) -> Run<bool> {
        if self.tables.roots_of(&value.head).contains(&Some(root)) {
            return Ok(true);
        }
        let is_possible = self.tables.holds(self.typing(value).upper, root);
        Ok(match self.collapse(value)? {
            Collapse::Never => value.is_unknown() && is_possible,
            Collapse::To(part) => self.may_have_root(&part, root)?,
            Collapse::Anything => is_possible,
        })
    }

    /// Whether an argument of the flat symbol `f` may stand for none or for several.
    pub(super) fn is_open(&mut self, f: Sym, element: &Value) -> Run<bool> {
        if element.is_known {
            return Ok(false);
        }
        let may_vanish = match self.identity(f)? {
            Some(unit) => self.equal(element, &unit)? != Truth::No,
            None => false,
        };
        Ok(may_vanish || self.may_have_root(element, f)?)
    }

    pub(super) fn has_open(&mut self, f: Sym, elements: &[Value]) -> Run<bool> {
        elements.iter().try_fold(false, |found, element| Ok(found || self.is_open(f, element)?))
    }

    /// Equality modulo the axioms, of values in normal form.
    pub(super) fn equal(&mut self, left: &Value, right: &Value) -> Run<Truth> {
        if left.shape == right.shape || left.is_known && right.is_known {
            return Ok((left.shape == right.shape).into());
        }
        self.spend(1)?;
        if self.fits(self.typing(left), self.typing(right).upper) == Truth::No
            || self.fits(self.typing(right), self.typing(left).upper) == Truth::No
        {
            return Ok(Truth::No);
        }
        for (one, other) in [(left, right), (right, left)] {
            let may_be = match self.collapse(one)? {
                Collapse::Never if one.is_unknown() && !other.is_unknown() => {
                    let roots = self.tables.roots_of(&other.head);
                    roots.into_iter().flatten().any(|root| self.tables.holds(self.typing(one).upper, root))
                }
                Collapse::Never => one.is_unknown(),
                Collapse::To(part) => self.equal(&part, other)? != Truth::No,
                Collapse::Anything => true,
            };
            if may_be {
                return Ok(Truth::Maybe);
            }
        }
        self.equal_as_they_stand(left, right)
    }

    fn equal_as_they_stand(&mut self, left: &Value, right: &Value) -> Run<Truth> {
        let f = match (&left.head, &right.head) {
            (Head::Integer(f, a), Head::Integer(g, b)) if f == g => return Ok(self.is_zero(&(a - b))),
            (&Head::Tower(f, a), &Head::Tower(g, b)) if f == g && a != b => {
                let lower = if a < b { left } else { right };
                return Ok(Truth::Maybe.min(self.may_have_root(&lower.args[0], f)?.into()));
            }
            (Head::Apply(f) | Head::Tower(f, _), _) if left.head == right.head => *f,
            _ => return Ok(Truth::No),
        };
        let axioms = self.program.signature[f].axioms;
        if axioms.is_associative() && (self.has_open(f, &left.args)? || self.has_open(f, &right.args)?) {
            return Ok(Truth::Maybe);
        }
        let mut truth = Truth::from(left.args.len() == right.args.len());
        if axioms.is_commutative() {
            return Ok(truth.min(Truth::Maybe));
        }
        for (a, b) in left.args.iter().zip(right.args.iter()) {
            if truth != Truth::No {
                truth = truth.min(self.equal(a, b)?);
            }
        }
        Ok(truth)
    }
}
