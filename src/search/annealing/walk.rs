//! A random walk over sparse matrices, towards some under which all comparisons hold.
//!
//! Each step changes one entry, mostly on a path that has a part in a violated comparison. It is taken unless
//! it adds much to the cost. Each entry of a comparison has a price, which rises while it is violated, and so
//! drives the walk out of a local minimum. Each entry that is not zero has a price too: dense matrices are
//! seldom mended.

use fastrand::Rng;

use super::circuit::{Circuit, Task, VARIABLE};
use super::plan::Plan;
use crate::search::budget::Budget;

/// Minus infinity. Sums move it a little, so all below half of it count as that.
const BOTTOM: i16 = -16_000;
/// A natural value is cut off here, and then is above every other.
const TOP: i16 = 4_000;
const MAX_ENTRY: i16 = 3;
const MIN_ARCTIC: i16 = -1;

const PRICE: i16 = 4;
const MAX_PRICE: i16 = 1_000;
/// The steps from one fall of the prices to the next.
const FALL: usize = 2_000;
const FOCUSED_PERCENT: u8 = 80;

/// A matrix by its rows, of which each fits a vector register or two.
type Matrix<const N: usize> = [[i16; N]; N];

/// For each factor, its rows with the column for constants. `None` is the semiring's zero.
pub type Solution = Vec<Vec<Vec<Option<i64>>>>;

/// What all walks on one circuit share.
pub struct Terrain<'c> {
    circuit: &'c Circuit,
    tasks: Vec<Vec<Task>>,
    depths: Vec<usize>,
}

impl<'c> Terrain<'c> {
    pub fn new(circuit: &'c Circuit) -> Terrain<'c> {
        let tasks = (0..circuit.factors.len()).map(|factor| circuit.tasks(factor)).collect();
        Terrain { circuit, tasks, depths: circuit.depths() }
    }

    /// How many nodes and comparisons a step touches, if it changes each factor once.
    pub fn breadth(&self) -> usize {
        self.tasks.iter().map(Vec::len).sum()
    }

    /// There may be 8 columns over the arctic numbers, and 16 over the naturals.
    pub fn walk(&self, arctic: bool, plan: Plan, rng: &mut Rng, budget: &Budget) -> Option<Solution> {
        match (arctic, plan.dimension + usize::from(plan.constants)) {
            (true, ..=2) => Walk::<true, 2>::new(self, plan, rng).run(budget),
            (false, ..=2) => Walk::<false, 2>::new(self, plan, rng).run(budget),
            (true, _) => Walk::<true, 8>::new(self, plan, rng).run(budget),
            (false, ..=8) => Walk::<false, 8>::new(self, plan, rng).run(budget),
            (false, _) => Walk::<false, 16>::new(self, plan, rng).run(budget),
        }
    }
}

/// A factor, a row, a column, and the entry that is to be there.
type Change = (usize, usize, usize, i16);

struct Walk<'a, const ARCTIC: bool, const N: usize> {
    terrain: &'a Terrain<'a>,
    plan: Plan,
    rng: &'a mut Rng,
    factors: Vec<Matrix<N>>,
    /// For each row of each factor, a bit for each entry that is not zero.
    support: Vec<[u32; N]>,
    /// Each node has two places, so that a step is undone by going back to the other.
    values: Vec<Matrix<N>>,
    places: Vec<usize>,
    /// How many rows of each node can be other than zero.
    rows: Vec<usize>,
    /// For each comparison: by how much its first row must fall, its prices, and their sum where it is violated.
    gaps: Vec<[i16; N]>,
    prices: Vec<Matrix<N>>,
    costs: Vec<i32>,
    violated: Vec<usize>,
    new_costs: Vec<(usize, i32)>,
}

impl<'a, const ARCTIC: bool, const N: usize> Walk<'a, ARCTIC, N> {
    const ZERO: i16 = if ARCTIC { BOTTOM } else { 0 };
    const ONE: i16 = if ARCTIC { 0 } else { 1 };

    fn new(terrain: &'a Terrain<'a>, plan: Plan, rng: &'a mut Rng) -> Self {
        let (circuit, last) = (terrain.circuit, plan.dimension);
        let mut empty = [[Self::ZERO; N]; N];
        let factors = vec![empty; circuit.factors.len()];
        if plan.constants {
            empty[last][last] = Self::ONE;
        }
        let gap =
            |pair| std::array::from_fn(|j| i16::from(pair == Some(plan.target) && (ARCTIC || j == last)));
        let mut walk = Walk {
            terrain,
            plan,
            rng,
            support: vec![[0; N]; factors.len()],
            factors,
            values: vec![empty; 2 * circuit.nodes.len()],
            places: (0..circuit.nodes.len()).map(|node| 2 * node).collect(),
            rows: (0..circuit.nodes.len()).map(|node| if circuit.is_call(node) { 1 } else { last }).collect(),
            gaps: circuit.comparisons.iter().map(|comparison| gap(comparison.pair)).collect(),
            prices: vec![[[PRICE; N]; N]; circuit.comparisons.len()],
            costs: vec![0; circuit.comparisons.len()],
            violated: Vec::new(),
            new_costs: Vec::new(),
        };
        (0..last).for_each(|i| walk.values[2 * VARIABLE][i][i] = Self::ONE);
        walk.begin();
        (2..circuit.nodes.len()).for_each(|node| walk.evaluate(node));
        walk.costs = (0..walk.costs.len()).map(|comparison| walk.cost(comparison)).collect();
        walk.list_violated();
        walk
    }

    /// In dimension 1 the walk starts with all arguments regarded. Over the naturals it also starts from the
    /// automaton that counts the left side of the target.
    fn begin(&mut self) {
        let (circuit, last) = (self.terrain.circuit, self.plan.dimension);
        for number in (0..circuit.factors.len()).filter(|&it| last == 1 && !circuit.factors[it].is_constant) {
            self.set((number, 0, 0, Self::ONE));
        }
        if ARCTIC {
            for (number, _) in circuit.factors.iter().enumerate().filter(|(it, f)| f.siblings.start == *it) {
                self.set((number, 0, if self.plan.constants { last } else { 0 }, Self::ONE));
            }
            return;
        }
        let target = circuit.comparisons.iter().find(|comparison| comparison.pair == Some(self.plan.target));
        let mut node = target.map_or(VARIABLE, |comparison| comparison.lhs);
        for row in 0..last {
            let Some(&(factor, below)) = self.rng.choice(&circuit.nodes[node]) else { return };
            if row + 1 == last || circuit.nodes[below].is_empty() {
                return self.set((circuit.factors[factor].siblings.start, row, last, Self::ONE));
            }
            self.set((factor, row, row + 1, Self::ONE));
            node = below;
        }
    }

    fn set(&mut self, (factor, i, j, entry): Change) {
        self.factors[factor][i][j] = entry;
        let support = &mut self.support[factor][i];
        *support = *support & !(1 << j) | u32::from(entry != Self::ZERO) << j;
    }

    fn value(&self, node: usize) -> &Matrix<N> {
        &self.values[self.places[node]]
    }

    fn evaluate(&mut self, node: usize) {
        let place = self.places[node];
        for (number, &(factor, below)) in self.terrain.circuit.nodes[node].iter().enumerate() {
            let (earlier, later) = self.values.split_at_mut(place);
            let (below, value) = (&earlier[self.places[below]], &mut later[0]);
            let rows = value.iter_mut().zip(&self.factors[factor]).zip(&self.support[factor]);
            for ((row, entries), &support) in rows.take(self.rows[node]) {
                let (mut sum, mut support) = (if number == 0 { [Self::ZERO; N] } else { *row }, support);
                while support != 0 {
                    let k = support.trailing_zeros() as usize % N;
                    support &= support - 1;
                    for (sum, &x) in sum.iter_mut().zip(&below[k]) {
                        *sum = match ARCTIC {
                            true => x.wrapping_add(entries[k]).max(*sum),
                            false => x.wrapping_mul(entries[k]).wrapping_add(*sum).min(TOP),
                        };
                    }
                }
                *row = sum;
            }
        }
    }

    /// All bits are set where a row of the comparison is violated.
    fn violations(lhs: &[i16; N], rhs: &[i16; N], gap: &[i16; N]) -> [i16; N] {
        let mut violations = [0; N];
        for j in 0..N {
            let rises = rhs[j].wrapping_add(gap[j]) > lhs[j];
            let is_violated = if ARCTIC { rises & (rhs[j] > BOTTOM / 2) } else { rises | (rhs[j] >= TOP) };
            violations[j] = i16::from(is_violated).wrapping_neg();
        }
        violations
    }

    /// The rows of a comparison, each with its violations.
    fn compare(&self, comparison: usize) -> impl Iterator<Item = [i16; N]> {
        let sides = &self.terrain.circuit.comparisons[comparison];
        let rows = self.value(sides.lhs).iter().zip(self.value(sides.rhs)).take(self.rows[sides.lhs]);
        let gap = move |i| if i == 0 { &self.gaps[comparison] } else { &[0; N] };
        rows.enumerate().map(move |(i, (lhs, rhs))| Self::violations(lhs, rhs, gap(i)))
    }

    fn cost(&self, comparison: usize) -> i32 {
        let mut sums = [0_i16; N];
        for (violations, prices) in self.compare(comparison).zip(&self.prices[comparison]) {
            (0..N).for_each(|j| sums[j] = sums[j].wrapping_add(violations[j] & prices[j]));
        }
        // Where all is zero, only the target is violated, and no step leads anywhere.
        let (lhs, last) = (self.terrain.circuit.comparisons[comparison].lhs, self.plan.dimension);
        let is_void = !ARCTIC && self.gaps[comparison][last] > self.value(lhs)[0][last];
        sums.iter().fold(if is_void { 300 } else { 0 }, |cost: i32, &sum| cost.wrapping_add(sum.into()))
    }

    fn list_violated(&mut self) {
        self.violated.clear();
        self.violated.extend((0..self.costs.len()).filter(|&comparison| self.costs[comparison] > 0));
    }

    fn run(&mut self, budget: &Budget) -> Option<Solution> {
        for step in 1..=self.plan.steps {
            if self.violated.is_empty() {
                return Some(self.solution());
            }
            if step % 256 == 0 && budget.is_spent() {
                break;
            }
            if step % self.plan.period == 0 {
                self.reprice(step % FALL < self.plan.period);
            }
            let change =
                if self.rng.u8(..100) < FOCUSED_PERCENT { self.focused() } else { Some(self.blind()) };
            if let Some(change) = change.filter(|&change| self.is_allowed(change)) {
                self.attempt(change);
            }
        }
        None
    }

    fn reprice(&mut self, falls: bool) {
        if falls {
            let prices = self.prices.iter_mut().flatten().flatten();
            prices.for_each(|price| *price = PRICE + (*price - PRICE) * 3 / 4);
        }
        for number in 0..self.violated.len() {
            let comparison = self.violated[number];
            let mut prices = self.prices[comparison];
            for (violations, prices) in self.compare(comparison).zip(&mut prices) {
                (0..N).for_each(|j| prices[j] = prices[j].wrapping_sub(violations[j]).min(MAX_PRICE));
            }
            self.prices[comparison] = prices;
            self.costs[comparison] = self.cost(comparison);
        }
    }

    fn is_allowed(&self, (number, i, j, entry): Change) -> bool {
        let (factor, last) = (&self.terrain.circuit.factors[number], self.plan.dimension);
        let exists =
            i < last && if j == last { factor.siblings.start == number } else { !factor.is_constant };
        // An arctic symbol must keep the first component from falling below 0.
        let is_natural = || {
            let columns = [0, if self.plan.constants { last } else { 0 }];
            let mut firsts =
                factor.siblings.clone().flat_map(|sibling| columns.map(|column| (sibling, column)));
            entry >= 0 || firsts.any(|first| first != (number, j) && self.factors[first.0][0][first.1] >= 0)
        };
        exists && entry <= MAX_ENTRY && (!ARCTIC || i > 0 || is_natural())
    }

    /// Makes the change, and takes it back if it costs too much.
    fn attempt(&mut self, change @ (factor, i, j, entry): Change) {
        let (tasks, old) = (&self.terrain.tasks[factor], self.factors[factor][i][j]);
        let rent = self.plan.rent * (i32::from(entry != Self::ZERO) - i32::from(old != Self::ZERO));
        let slack = (-self.plan.temperature * (1.0 - self.rng.f32()).ln()) as i32 - rent;
        // The most that the comparisons which are yet to come can save.
        let mut savings: i32 = self.violated.iter().map(|&comparison| self.costs[comparison]).sum();
        let (mut rise, mut done) = (0, 0);
        self.set(change);
        self.new_costs.clear();
        while done < tasks.len() && rise - savings <= slack {
            match tasks[done] {
                Task::Evaluate(node) => {
                    self.places[node] ^= 1;
                    self.evaluate(node);
                }
                Task::Compare(comparison) => {
                    let cost = self.cost(comparison);
                    rise += cost - self.costs[comparison];
                    savings -= self.costs[comparison];
                    self.new_costs.push((comparison, cost));
                }
            }
            done += 1;
        }
        if rise <= slack {
            self.new_costs.iter().for_each(|&(comparison, cost)| self.costs[comparison] = cost);
            return self.list_violated();
        }
        self.set((factor, i, j, old));
        for task in &tasks[..done] {
            if let Task::Evaluate(node) = *task {
                self.places[node] ^= 1;
            }
        }
    }

    fn columns(&self) -> usize {
        self.plan.dimension + usize::from(self.plan.constants)
    }

    /// The number of a random bit that is set.
    fn pick(&mut self, mut bits: u32) -> Option<usize> {
        let skipped = (bits != 0).then(|| self.rng.u32(..bits.count_ones()))?;
        (0..skipped).for_each(|_| bits &= bits - 1);
        Some(bits.trailing_zeros() as usize)
    }

    fn raised(&mut self, entry: i16) -> i16 {
        if ARCTIC && entry == BOTTOM { self.rng.i16(MIN_ARCTIC..MAX_ENTRY) } else { entry + 1 }
    }

    fn lowered(entry: i16) -> i16 {
        if entry <= if ARCTIC { MIN_ARCTIC } else { 0 } { Self::ZERO } else { entry - 1 }
    }

    fn blind(&mut self) -> Change {
        let nodes = &self.terrain.circuit.nodes;
        let node = self.rng.usize(2..nodes.len());
        let factor = nodes[node][self.rng.usize(..nodes[node].len())].0;
        let (i, j) = (self.rng.usize(..self.rows[node]), self.rng.usize(..self.columns()));
        let entry = match (self.factors[factor][i][j], self.rng.u8(..4)) {
            (old, choice) if old == Self::ZERO || choice == 0 => self.raised(old),
            (old, 1) => Self::lowered(old),
            _ => Self::ZERO,
        };
        (factor, i, j, entry)
    }

    /// The rows of the node that are not zero in the column.
    fn leading_to(&self, node: usize, column: usize) -> u32 {
        let rows = self.value(node).iter().take(self.columns()).enumerate();
        rows.fold(0, |bits, (i, row)| bits | u32::from(row[column] > Self::ZERO / 2) << i)
    }

    /// Takes a violated entry, and raises an edge on a path of its left side or lowers one of its right side.
    fn focused(&mut self) -> Option<Change> {
        let circuit = self.terrain.circuit;
        let comparison = self.violated[self.rng.usize(..self.violated.len())];
        let rows = self.compare(comparison).enumerate();
        let mut row = self.pick(rows.fold(0, |bits, (i, row)| bits | u32::from(row != [0; N]) << i))?;
        let violations = self.compare(comparison).nth(row)?;
        let column = self.pick((0..N).fold(0, |bits, j| bits | u32::from(violations[j] != 0) << j))?;
        let (raises, sides) = (self.rng.bool(), &circuit.comparisons[comparison]);
        let node = if raises { sides.lhs } else { sides.rhs };
        let (mut factor, mut below) = *self.rng.choice(&circuit.nodes[node])?;
        for _ in 0..self.rng.usize(..self.terrain.depths[node]) {
            let useful = if raises { !0 } else { self.leading_to(below, column) };
            let next = self.pick(self.support[factor][row] & useful & !(1 << self.plan.dimension));
            let Some((next, &product)) = next.zip(self.rng.choice(&circuit.nodes[below])) else { break };
            (row, (factor, below)) = (next, product);
        }
        let useful = self.leading_to(below, column) & if raises { !0 } else { self.support[factor][row] };
        let next = self.pick(useful).or_else(|| raises.then(|| self.rng.usize(..self.columns())))?;
        let entry = match self.factors[factor][row][next] {
            old if raises => self.raised(old),
            _ if ARCTIC && self.rng.bool() => BOTTOM,
            old => Self::lowered(old),
        };
        Some((factor, row, next, entry))
    }

    fn solution(&self) -> Solution {
        let last = self.plan.dimension;
        let entry = |row: &[i16; N], j| row.get(j).filter(|&&it| it != Self::ZERO).map(|&it: &i16| it.into());
        let matrix = |rows: &Matrix<N>| {
            rows[..last].iter().map(|row| (0..=last).map(|j| entry(row, j)).collect()).collect()
        };
        self.factors.iter().map(matrix).collect()
    }
}
