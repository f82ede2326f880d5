//! Linear ranking functions and refutations of guards, by Farkas's lemma, over the rationals.

use std::collections::BTreeMap;
use std::fmt::Write;

/// Multiples of numbered unknowns, and a constant. As a constraint it says that it is at least 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Row {
    pub terms: Vec<(u32, i64)>,
    pub constant: i64,
}

/// A step from one location to another. Under `facts`, it takes the vector `before` to `after`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Transition {
    pub from: usize,
    pub to: usize,
    pub facts: Vec<Row>,
    pub before: Vec<Row>,
    pub after: Vec<Row>,
}

/// A question whose answer is a vector of integers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum LinearQuery {
    /// Factors, none negative, with which the constraints add up to a negative constant.
    Refutation(Vec<Row>),
    /// For each location in turn, a coefficient for each of its dimensions and then a constant. The rank
    /// grows under no transition, and under some it falls and is at least 0.
    Ranking { dimensions: Vec<usize>, transitions: Vec<Transition> },
}

/// For each unknown of the rows, and under `None` for the constant, the summands of its coefficient.
#[derive(Default)]
struct Sum(BTreeMap<Option<u32>, String>);

impl Sum {
    fn add(&mut self, factor: &str, sign: i128, row: &Row) {
        let entries = row.terms.iter().map(|&(x, k)| (Some(x), k)).chain([(None, row.constant)]);
        for (x, k) in entries.map(|(x, k)| (x, sign * i128::from(k))).filter(|(_, k)| *k != 0) {
            let number = if k < 0 { format!("(- {}.0)", -k) } else { format!("{k}.0") };
            _ = write!(self.0.entry(x).or_default(), " (* {number} {factor})");
        }
    }

    /// That the sum is at least `least` wherever `facts` hold. Declares the factors that show it.
    fn follows(mut self, facts: &[Row], name: &str, least: &str, script: &mut String) -> String {
        for (i, fact) in facts.iter().enumerate() {
            _ = writeln!(script, "(declare-const {name}_{i} Real) (assert (>= {name}_{i} 0.0))");
            self.add(&format!("{name}_{i}"), -1, fact);
        }
        let constant = self.0.remove(&None).unwrap_or_default();
        let cancelled: String =
            self.0.values().map(|summands| format!(" (= (+ 0.0{summands}) 0.0)")).collect();
        format!("(and (>= (+ 0.0 0.0{constant}) {least}){cancelled})")
    }
}

impl LinearQuery {
    /// The answer consists of the values of `u_0`, `u_1` and so on, up to this many.
    pub(crate) fn unknowns(&self) -> usize {
        match self {
            LinearQuery::Refutation(rows) => rows.len(),
            LinearQuery::Ranking { dimensions, .. } => dimensions.iter().map(|count| count + 1).sum(),
        }
    }

    pub(crate) fn script(&self) -> String {
        let mut script = String::new();
        let (dimensions, transitions) = match self {
            LinearQuery::Ranking { dimensions, transitions } => (dimensions, transitions),
            LinearQuery::Refutation(rows) => {
                let absurd = Sum::default().follows(rows, "u", "1.0", &mut script);
                return script + &format!("(assert {absurd})\n");
            }
        };
        (0..self.unknowns()).for_each(|i| _ = writeln!(script, "(declare-const u_{i} Real)"));
        let first: Vec<usize> = dimensions
            .iter()
            .scan(0, |next, count| Some(std::mem::replace(next, *next + count + 1)))
            .collect();
        let rank = |sum: &mut Sum, sign: i128, location: usize, measures: &[Row]| {
            let one = Row { terms: Vec::new(), constant: 1 };
            for (i, measure) in measures.iter().chain([&one]).enumerate() {
                sum.add(&format!("u_{}", first[location] + i), sign, measure);
            }
        };
        let mut strict = String::new();
        for (t, transition) in transitions.iter().enumerate() {
            let (mut fall, mut bounded) = (Sum::default(), Sum::default());
            rank(&mut bounded, 1, transition.from, &transition.before);
            rank(&mut fall, 1, transition.from, &transition.before);
            rank(&mut fall, -1, transition.to, &transition.after);
            let fall = fall.follows(&transition.facts, &format!("f{t}"), &format!("d{t}"), &mut script);
            let bounded = bounded.follows(&transition.facts, &format!("b{t}"), "0.0", &mut script);
            _ = writeln!(script, "(declare-const d{t} Real) (assert (>= d{t} 0.0)) (assert {fall})");
            _ = write!(strict, " (and (>= d{t} 1.0) {bounded})");
        }
        script + &format!("(assert (or false{strict}))\n")
    }
}

/// The fractions, multiplied by their least common denominator. `None` if that overflows.
pub(crate) fn integers(fractions: &[(i64, i64)]) -> Option<Vec<i64>> {
    let gcd = |mut a: i64, mut b: i64| {
        while b != 0 {
            (a, b) = (b, a % b);
        }
        a
    };
    let common =
        fractions.iter().try_fold(1_i64, |common, &(_, d)| common.checked_mul(d / gcd(common, d)))?;
    fractions.iter().map(|&(n, d)| n.checked_mul(common / d)).collect()
}
