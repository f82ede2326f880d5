//! Relations between the arguments of one call and those of a later one.

use super::summary::FLOOR;
use super::world::Tag;
use super::zone::{Point, UNBOUNDED, Zone};
use crate::term::Sym;

/// How many repetitions of a cycle are searched for a ranking.
const MAX_POWER: usize = 4;

#[derive(Clone)]
pub struct Transition {
    pub from: Sym,
    pub to: Sym,
    pub before: Vec<Tag>,
    pub after: Vec<Tag>,
    /// Over zero, the arguments before, and the arguments after.
    pub zone: Zone,
}

fn points(variables: impl Iterator<Item = usize>) -> Vec<Point> {
    variables.map(|variable| (variable, 0)).collect()
}

impl Transition {
    pub fn includes(&self, other: &Transition) -> bool {
        let weaker =
            |ours: &[Tag], theirs: &[Tag]| ours.iter().zip(theirs).all(|(a, b)| *a == Tag::Unknown || a == b);
        (self.from, self.to) == (other.from, other.to)
            && weaker(&self.before, &other.before)
            && weaker(&self.after, &other.after)
            && self.zone.includes(&other.zone)
    }

    /// The tags of the composition with `next`, if they fit.
    pub fn tags_with(&self, next: &Transition) -> Option<(Vec<Tag>, Vec<Tag>)> {
        if self.to != next.from {
            return None;
        }
        let (mut before, mut middle) = (self.before.clone(), self.after.clone());
        for (tag, &wanted) in middle.iter_mut().zip(&next.before) {
            if let Tag::Argument(i) = *tag { before[i].refine(wanted) } else { tag.refine(wanted) }?;
        }
        let through = |tag: &Tag| match if let Tag::Argument(j) = *tag { middle[j] } else { *tag } {
            Tag::Argument(i) if before[i] != Tag::Unknown => before[i],
            tag => tag,
        };
        let after = next.after.iter().map(through).collect();
        Some((before, after))
    }

    /// A transition that includes this one followed by `next`, unless nothing can take both.
    pub fn then(&self, next: &Transition, ceiling: i64) -> Option<Transition> {
        let (before, after) = self.tags_with(next)?;
        let (middle, end) = (1 + self.before.len(), self.zone.size());
        let mut zone = self.zone.clone();
        next.after.iter().for_each(|_| _ = zone.fresh());
        zone.meet(&next.zone, &points(std::iter::once(0).chain(middle..zone.size())))?;
        let zone = zone.project(&points((0..middle).chain(end..zone.size())), FLOOR, ceiling);
        Some(Transition { from: self.from, to: next.to, before, after, zone })
    }

    /// Whether this transition, from a symbol to itself, cannot repeat for ever: some power of it
    /// is empty, or lowers a difference of two sizes that it also bounds from below.
    pub fn is_well_founded(&self, ceiling: i64) -> bool {
        let count = self.before.len();
        let later = |x: usize| if x == 0 { 0 } else { x + count };
        let ranks = |zone: &Zone, x: usize, y: usize| {
            let (rise, fall) = (zone.bound(later(x), x), zone.bound(y, later(y)));
            rise.max(fall) != UNBOUNDED
                && rise + fall < 0
                && zone.bound(y, x).min(zone.bound(later(y), later(x))) != UNBOUNDED
        };
        let mut power = self.clone();
        for _ in 0..MAX_POWER {
            if (0..=count).any(|x| (0..=count).any(|y| ranks(&power.zone, x, y))) {
                return true;
            }
            let Some(next) = power.then(self, ceiling) else { return true };
            power = next;
        }
        false
    }
}
