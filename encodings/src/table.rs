//! Looking up a table by arguments whose values the solver chooses.

use crate::formula::Lit;

/// The entries that the arguments may select, where each has a literal for each value. An entry is the number
/// of its tuple in lexicographic order, and comes with the literals that together select it.
pub(crate) fn entries(arguments: &[Vec<Lit>]) -> Vec<(usize, Vec<Lit>)> {
    arguments.iter().fold(vec![(0, Vec::new())], |entries, values| {
        let longer = entries.iter().flat_map(|(entry, lits)| {
            let possible = values.iter().enumerate().filter(|(_, lit)| **lit != Lit::FALSE);
            possible.map(move |(value, &lit)| (entry * values.len() + value, [&lits[..], &[lit]].concat()))
        });
        longer.collect()
    })
}
