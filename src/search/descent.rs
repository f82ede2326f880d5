//! The search for descents to subterms, which needs no solver.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::attempt::Attempt;
use crate::kernel::obligations::{Descent, Obligations};
use crate::kernel::ordering::Decrease;
use crate::kernel::{Goal, Step};
use crate::term::Sym;

const DESCENTS: [Descent; 2] = [Descent::Size, Descent::Termination];
/// How many strict descents are tried as the seed of a projection.
const MAX_SEEDS: usize = 24;
/// The size-change closure is tried up to this many obligations.
const MAX_SIZE_CHANGE: usize = 60;

/// The descents of one obligation, from an argument of one symbol to an argument of another.
struct Arcs {
    from: Sym,
    to: Sym,
    arcs: Vec<(usize, usize, Decrease)>,
}

/// For each call symbol, the arguments that it can still be projected to.
type Domains = BTreeMap<Sym, Vec<usize>>;

struct Projections {
    pairs: Vec<Arcs>,
    /// For each symbol, the obligations that it occurs in.
    occurrences: BTreeMap<Sym, Vec<usize>>,
}

impl Projections {
    /// `None` if some obligation has no descent at all.
    fn new(goal: &Obligations, descent: Descent) -> Option<Projections> {
        let mut projections = Projections { pairs: Vec::new(), occurrences: BTreeMap::new() };
        for (number, pair) in goal.pairs.iter().enumerate() {
            let (from, to) = (pair.lhs.root()?, pair.rhs.root()?);
            let positions =
                (0..pair.lhs.args().len()).flat_map(|i| (0..pair.rhs.args().len()).map(move |j| (i, j)));
            let arcs = positions
                .filter(|(i, j)| from != to || i == j)
                .map(|(i, j)| (i, j, goal.descent(descent, number, i, j)));
            let arcs: Vec<_> = arcs.filter(|arc| arc.2 != Decrease::None).collect();
            arcs.first()?;
            projections.pairs.push(Arcs { from, to, arcs });
            for f in [from, to] {
                projections.occurrences.entry(f).or_default().push(number);
            }
        }
        Some(projections)
    }

    /// Narrows the domain of `f`, and those of others as far as that forces.
    fn restrict(&self, domains: &mut Domains, f: Sym, arguments: Vec<usize>) -> Option<()> {
        let mut pending = vec![(f, arguments)];
        while let Some((f, mut arguments)) = pending.pop() {
            let old = domains.get(&f);
            arguments.retain(|i| old.is_none_or(|old| old.contains(i)));
            arguments.sort_unstable();
            arguments.dedup();
            arguments.first()?;
            if old == Some(&arguments) {
                continue;
            }
            domains.insert(f, arguments);
            for Arcs { from, to, arcs } in self.occurrences[&f].iter().map(|&number| &self.pairs[number]) {
                let open = |g: &Sym, i: &usize| domains.get(g).is_none_or(|domain| domain.contains(i));
                let (left, right) = arcs
                    .iter()
                    .filter(|(i, j, _)| open(from, i) && open(to, j))
                    .map(|arc| (arc.0, arc.1))
                    .unzip();
                pending.extend([(*from, left), (*to, right)]);
            }
        }
        Some(())
    }

    /// A projection that holds the given arc of `seed`, chosen without backtracking.
    fn complete(&self, seed: &Arcs, i: usize, j: usize) -> Option<Domains> {
        let mut domains = Domains::new();
        self.restrict(&mut domains, seed.from, vec![i])?;
        self.restrict(&mut domains, seed.to, vec![j])?;
        for Arcs { from, to, arcs } in &self.pairs {
            let open = |g: &Sym, i: &usize| domains.get(g).is_none_or(|domain| domain.contains(i));
            let &(i, j, _) =
                arcs.iter().filter(|(i, j, _)| open(from, i) && open(to, j)).max_by_key(|arc| arc.2)?;
            self.restrict(&mut domains, *from, vec![i])?;
            self.restrict(&mut domains, *to, vec![j])?;
        }
        Some(domains)
    }
}

pub fn subterm(goal: &Obligations) -> Option<Step> {
    DESCENTS.into_iter().find_map(|descent| {
        let projections = Projections::new(goal, descent)?;
        let arcs = projections.pairs.iter().flat_map(|pair| pair.arcs.iter().map(move |arc| (pair, arc)));
        let mut seeds = arcs.filter(|(_, arc)| arc.2 == Decrease::Strict).take(MAX_SEEDS);
        let domains = seeds.find_map(|(pair, arc)| projections.complete(pair, arc.0, arc.1))?;
        let is_strict = |&number: &usize| {
            let Arcs { from, to, arcs } = &projections.pairs[number];
            arcs.contains(&(domains[from][0], domains[to][0], Decrease::Strict))
        };
        let pairs = (0..goal.pairs.len()).filter(is_strict).collect();
        Some(Step::Subterm {
            descent,
            projection: domains.iter().map(|(&f, domain)| (f, domain[0])).collect(),
            pairs,
        })
    })
}

pub fn size_change(goal: &Arc<Obligations>) -> Attempt {
    let proves =
        |&descent: &Descent| goal.pairs.len() <= MAX_SIZE_CHANGE && goal.size_change(descent).is_ok();
    Attempt::chain(&Goal::Obligations(goal.clone()), DESCENTS.into_iter().find(proves).map(Step::SizeChange))
}
