//! Conjunctions of difference constraints `x - y <= c` over the naturals. Variable 0 is zero.

pub const UNBOUNDED: i64 = i64::MAX / 4;

/// A matrix of the bounds on `x - y`. Adding a constraint keeps it closed under transitivity.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Zone {
    size: usize,
    bounds: Vec<i64>,
}

/// A variable plus a constant.
pub type Point = (usize, i64);

impl Zone {
    /// `size` variables, of which only the first is known.
    pub fn new(size: usize) -> Zone {
        let bound = |k: usize| if k < size || k.is_multiple_of(size + 1) { 0 } else { UNBOUNDED };
        Zone { size, bounds: (0..size * size).map(bound).collect() }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The bound on `x - y`.
    pub fn bound(&self, x: usize, y: usize) -> i64 {
        self.bounds[x * self.size + y]
    }

    /// Adds a variable about which nothing is known.
    pub fn fresh(&mut self) -> usize {
        let new = self.size;
        let bound = |x: usize, y: usize| match (x == new, y == new) {
            (true, true) => 0,
            (true, false) => UNBOUNDED,
            (false, true) => self.bound(x, 0),
            (false, false) => self.bound(x, y),
        };
        let bounds =
            (0..=new).flat_map(|x| (0..=new).map(move |y| (x, y))).map(|(x, y)| bound(x, y)).collect();
        *self = Zone { size: new + 1, bounds };
        new
    }

    /// Adds `x - y <= bound`. `None` if nothing satisfies the result.
    pub fn constrain(&mut self, (x, plus): Point, (y, minus): Point, bound: i64) -> Option<()> {
        let bound = if bound == UNBOUNDED { bound } else { bound - plus + minus };
        if bound >= self.bound(x, y) {
            return Some(());
        }
        if self.bound(y, x) < -bound {
            return None;
        }
        for from in 0..self.size {
            let before = self.bound(from, x);
            for to in (0..self.size).filter(|_| before != UNBOUNDED) {
                let after = self.bound(y, to);
                if after != UNBOUNDED {
                    let entry = &mut self.bounds[from * self.size + to];
                    *entry = (before + bound + after).max(-UNBOUNDED / 2).min(*entry);
                }
            }
        }
        Some(())
    }

    /// Adds the constraints of `other`, whose variables stand for `points`.
    pub fn meet(&mut self, other: &Zone, points: &[Point]) -> Option<()> {
        for (x, &from) in points.iter().enumerate() {
            points.iter().enumerate().try_for_each(|(y, &to)| self.constrain(from, to, other.bound(x, y)))?;
        }
        Some(())
    }

    /// What is known about `points`, with bounds below `-floor` and above `ceiling` given up. This
    /// leaves finitely many zones, and keeps all sums far from overflow.
    pub fn project(&self, points: &[Point], floor: i64, ceiling: i64) -> Zone {
        let bound = |&(x, plus): &Point, &(y, minus): &Point| match self.bound(x, y) + plus - minus {
            bound if bound > ceiling || self.bound(x, y) == UNBOUNDED => UNBOUNDED,
            bound => bound.max(-floor),
        };
        Zone {
            size: points.len(),
            bounds: points.iter().flat_map(|x| points.iter().map(move |y| bound(x, y))).collect(),
        }
    }

    pub fn includes(&self, other: &Zone) -> bool {
        self.bounds.iter().zip(&other.bounds).all(|(ours, theirs)| ours >= theirs)
    }

    /// Loosens this zone until it includes `other`. A bound that must grow past 1 is given up.
    pub fn widen(&mut self, other: &Zone) {
        for (ours, &theirs) in
            self.bounds.iter_mut().zip(&other.bounds).filter(|(ours, theirs)| **ours < **theirs)
        {
            *ours = if theirs > 1 { UNBOUNDED } else { theirs };
        }
    }
}
