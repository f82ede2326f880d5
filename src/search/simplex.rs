//! Natural weights under which no row is negative, and as many groups of rows as possible are positive.
//!
//! This is the dual simplex method in floating point, for the least sum of weights. It asks 1 of every row at
//! first. Where that is infeasible, the rows in the conflict are 0 under all weights that leave none negative,
//! so their groups are asked for 0 from then on. Rows may be added at any time, and the work done is kept.
//! A general solver would need a run for each group, and could not be interrupted.

use super::attempt::Attempt;
use super::budget::Budget;

/// The tableau is dense, and has the square of this many entries.
const MAX_UNKNOWNS: usize = 2_000;

const TOLERANCE: f64 = 1e-7;
/// What is smaller than this comes of rounding.
const NOISE: f64 = 1e-11;
const MAX_DENOMINATOR: f64 = 1e7;

/// Multiples of unknowns.
pub type Row = Vec<(usize, i64)>;

/// The unknowns of `gained` less those of `lost`, each as often as it occurs.
pub fn difference(gained: impl IntoIterator<Item = usize>, lost: impl IntoIterator<Item = usize>) -> Row {
    let mut row: Row = gained.into_iter().map(|x| (x, 1)).chain(lost.into_iter().map(|x| (x, -1))).collect();
    row.sort_unstable();
    row.dedup_by(|next, kept| {
        kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
        next.0 == kept.0
    });
    row.retain(|entry| entry.1 != 0);
    row
}

pub struct Simplex {
    rows: Vec<(Row, usize)>,
    /// For each group, whether it may still be positive.
    hopeful: Vec<bool>,
    /// For each column, the row that is tight in it. `None` for a weight that is 0.
    tight: Vec<Option<usize>>,
    /// How each weight grows with the slack of each column. What is missing at the end is 0.
    tableau: Vec<Vec<f64>>,
    costs: Vec<f64>,
    values: Vec<f64>,
}

impl Simplex {
    pub fn new(groups: usize) -> Simplex {
        let hopeful = vec![true; groups];
        Simplex { rows: vec![], hopeful, tight: vec![], tableau: vec![], costs: vec![], values: vec![] }
    }

    pub fn add(&mut self, row: Row, group: usize) {
        for x in self.values.len()..row.iter().map(|entry| entry.0 + 1).max().unwrap_or(0).min(MAX_UNKNOWNS) {
            self.tableau.push((0..=x).map(|column| f64::from(column == x)).collect());
            self.tight.push(None);
            // Unequal costs keep ties away, on which the method could cycle.
            self.costs.push(1.0 + (x as f64 * 0.618_033_988_75).fract() / 8.0);
            self.values.push(0.0);
        }
        self.rows.push((row, group));
    }

    pub fn is_hopeful(&self, group: usize) -> bool {
        self.hopeful[group]
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Makes the rows of all hopeful groups at least 1 and the others at least 0, unless none stays hopeful.
    pub fn solve(&mut self, budget: &Budget) -> Result<(), Attempt> {
        if self.rows.iter().flat_map(|(row, _)| row).any(|entry| entry.0 >= MAX_UNKNOWNS) {
            return Err(Attempt::Nothing);
        }
        let mut violated = Vec::new();
        // Far more pivots than this mean that rounding has taken over.
        for _ in 0..1000 + 100 * (self.rows.len() + self.values.len()) {
            if !self.hopeful.contains(&true) {
                break;
            }
            if budget.is_spent() {
                return Err(Attempt::OutOfTime);
            }
            violated.retain(|&row| self.shortfall(row) > TOLERANCE);
            if violated.is_empty() {
                violated = self.most_violated();
            }
            let worst = |shortfalls: &mut dyn Iterator<Item = (usize, f64)>| {
                shortfalls.filter(|it| it.1 > TOLERANCE).max_by(|a, b| a.1.total_cmp(&b.1))
            };
            if let Some((x, shortfall)) = worst(&mut self.values.iter().map(|value| -value).enumerate()) {
                self.enter(&[(x, 1)], None, shortfall);
            } else if let Some((row, shortfall)) =
                worst(&mut violated.iter().map(|&it| (it, self.shortfall(it))))
            {
                self.enter(&self.rows[row].0.clone(), Some(row), shortfall);
            } else {
                return Ok(());
            }
        }
        Err(Attempt::Nothing)
    }

    fn shortfall(&self, row: usize) -> f64 {
        let (row, group) = &self.rows[row];
        f64::from(self.hopeful[*group]) - row.iter().map(|&(x, k)| k as f64 * self.values[x]).sum::<f64>()
    }

    fn most_violated(&self) -> Vec<usize> {
        let all = (0..self.rows.len()).map(|row| (row, self.shortfall(row)));
        let mut violated: Vec<_> = all.filter(|it| it.1 > TOLERANCE).collect();
        violated.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
        violated.into_iter().take(32).map(|it| it.0).collect()
    }

    /// Makes a row tight that lacks `shortfall`, or gives up on the groups that keep it from that.
    fn enter(&mut self, row: &[(usize, i64)], number: Option<usize>, shortfall: f64) {
        let mut slopes = vec![0.0; self.values.len()];
        for &(x, k) in row {
            slopes.iter_mut().zip(&self.tableau[x]).for_each(|(slope, entry)| *slope += k as f64 * entry);
        }
        // Among the columns that are nearly cheapest the steepest is the most accurate (Harris).
        let rising = || (0..slopes.len()).filter(|&column| slopes[column] > TOLERANCE);
        let cheapest = rising().map(|j| (self.costs[j] + 1e-9) / slopes[j]).fold(f64::INFINITY, f64::min);
        let cheap = rising().filter(|&j| self.costs[j] / slopes[j] <= cheapest);
        let Some(column) = cheap.max_by(|&i, &j| slopes[i].total_cmp(&slopes[j])) else {
            let falling = (0..slopes.len()).filter(|&column| slopes[column] < -TOLERANCE);
            let conflict: Vec<usize> =
                falling.filter_map(|column| self.tight[column]).chain(number).collect();
            return self.give_up(&conflict);
        };
        let pivot = slopes[column];
        let exchange = |entries: &mut Vec<f64>| {
            let factor = entries.get(column).map_or(0.0, |entry| entry / pivot);
            if factor.abs() > NOISE {
                entries.resize(slopes.len(), 0.0);
                entries.iter_mut().zip(&slopes).for_each(|(entry, slope)| *entry -= factor * slope);
                entries[column] = factor;
            }
            factor
        };
        for (entries, value) in self.tableau.iter_mut().zip(&mut self.values) {
            *value += exchange(entries) * shortfall;
        }
        exchange(&mut self.costs);
        self.costs.iter_mut().for_each(|cost| *cost = cost.max(0.0));
        self.tight[column] = number;
    }

    fn give_up(&mut self, conflict: &[usize]) {
        let mut changes = false;
        for &row in conflict {
            changes |= std::mem::take(&mut self.hopeful[self.rows[row].1]);
        }
        if !changes {
            // Weights of 0 satisfy all these rows, so the conflict comes of rounding.
            self.hopeful.fill(false);
        }
        let is_asked = |tight: &Option<usize>| tight.is_some_and(|row| self.hopeful[self.rows[row].1]);
        let asked: Vec<usize> = (0..self.tight.len()).filter(|&j| is_asked(&self.tight[j])).collect();
        for (entries, value) in self.tableau.iter().zip(&mut self.values) {
            *value = asked.iter().filter_map(|&column| entries.get(column)).sum();
        }
    }

    /// Multiples of the solution that are rounded to naturals, the smaller ones first. The caller has to try
    /// them: a row that must be 0 stays so only if the denominators have been guessed right.
    pub fn roundings(&self) -> impl Iterator<Item = Vec<u64>> {
        let common = self.values.iter().try_fold(1.0, |common, value| {
            Some(common * denominator(common * value)?).filter(|&common| common <= MAX_DENOMINATOR)
        });
        let mut factors: Vec<f64> = [1.0, 6.0, 60.0, 2520.0, 720_720.0].into_iter().chain(common).collect();
        factors.sort_by(f64::total_cmp);
        let rounded = |factor: f64| self.values.iter().map(|value| (value * factor).round() as u64).collect();
        factors.into_iter().map(rounded)
    }
}

/// The denominator of the first convergent of the continued fraction that is close to `value`.
fn denominator(value: f64) -> Option<f64> {
    let (mut previous, mut current, mut rest) = (0.0, 1.0, value.abs().fract());
    while (value * current - (value * current).round()).abs() > 1e-5 {
        (previous, current, rest) =
            (current, rest.recip().floor() * current + previous, rest.recip().fract());
        if current > MAX_DENOMINATOR {
            return None;
        }
    }
    Some(current)
}
