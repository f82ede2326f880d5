//! What is known of the unknown integers.

use dashu_int::IBig;

use crate::kernel::linear::{Atom, Linear};

/// The least and the greatest value, where there is a bound.
pub type Range = [Option<IBig>; 2];

/// An interval for each atom, and constraints on several.
#[derive(Default)]
pub struct Ranges {
    atoms: Vec<Range>,
    relations: Vec<Linear>,
}

impl Ranges {
    pub fn fresh(&mut self, range: Range) -> Atom {
        self.atoms.push(range);
        self.atoms.len() as Atom - 1
    }

    /// Takes `constraint` to be at least 0. It replaces an earlier bound on the same side of an atom.
    pub fn assume(&mut self, constraint: Linear) {
        let constraint = constraint.tightened();
        match constraint.terms() {
            [(atom, k)] if *k > IBig::ZERO => self.atoms[*atom as usize][0] = Some(-&constraint.constant),
            [(atom, _)] => self.atoms[*atom as usize][1] = Some(constraint.constant.clone()),
            _ => self.relations.push(constraint),
        }
    }

    pub fn of(&self, sum: &Linear) -> Range {
        [self.least(sum), self.least(&-sum).map(|bound| -bound)]
    }

    /// A sum is at least what is left of it without one of the relations, which is at least 0.
    pub fn least(&self, sum: &Linear) -> Option<IBig> {
        if let Some(constant) = sum.as_constant() {
            return Some(constant.clone());
        }
        let rests = self.relations.iter().map(|relation| self.least_by_intervals(&(sum - relation)));
        rests.fold(self.least_by_intervals(sum), Option::max)
    }

    fn least_by_intervals(&self, sum: &Linear) -> Option<IBig> {
        sum.terms().iter().try_fold(sum.constant.clone(), |total, (atom, k)| {
            Some(total + k * self.atoms[*atom as usize][usize::from(*k < IBig::ZERO)].as_ref()?)
        })
    }
}
