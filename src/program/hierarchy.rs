//! Sorts, subsorts and kinds.

use fixedbitset::FixedBitSet;

/// The number of a sort, or of a kind, which is above all the sorts that subsorts connect.
pub type Sort = usize;

pub type SortSet = FixedBitSet;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Hierarchy {
    /// As Maude reads them; a kind is spelled `[S]`.
    pub names: Vec<String>,
    /// For each sort, itself and all below it.
    pub below: Vec<SortSet>,
    pub kinds: Vec<Sort>,
    /// The sorts that a parameter or a theory declares. They hold unknown data.
    pub parameters: SortSet,
}

impl Hierarchy {
    pub fn is_below(&self, sort: Sort, upper: Sort) -> bool {
        self.below[upper].contains(sort)
    }

    pub fn is_kind(&self, sort: Sort) -> bool {
        self.kinds[sort] == sort
    }

    /// The set of no sort.
    pub fn none(&self) -> SortSet {
        SortSet::with_capacity(self.names.len())
    }
}
