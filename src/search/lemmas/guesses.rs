//! Sizes, and the bounds on single functions that runs suggest.

use std::collections::BTreeSet;

use super::shape::Shape;
use super::trials::{Trials, size, sum};
use crate::kernel::lemmas::{Bound, Evaluation, Lemma, Sizes};
use crate::kernel::ordering::polynomial::Monomial;
use crate::term::{Sym, Term, Var};

/// The runs of one function on short arguments, and as many on long ones.
const RUNS: usize = 120;
const SHORT: usize = 3;
const LONG: usize = 8;
/// A bound relates at most this many sizes, and a function gets at most this many for one result.
const MAX_DIMENSION: usize = 5;
const MAX_BOUNDS: usize = 10;

/// The ways to measure constructors: by the arguments of their own sort, by the last, and by all.
pub fn measures(shape: &Shape) -> Vec<Sizes> {
    let mut all: Vec<Sizes> = Vec::new();
    for way in 0..3 {
        let measure = |&f: &Sym| {
            let sorts = shape.arguments(f);
            let counts = |&i: &usize| [sorts[i] == shape.result(f), i + 1 == sorts.len(), true][way];
            let arguments = (0..sorts.len()).filter(counts).map(|i| vec![i]);
            let monomials =
                arguments.chain([Vec::new()]).map(|arguments| Monomial { coefficient: 1, arguments });
            (!sorts.is_empty()).then(|| (f, monomials.collect()))
        };
        let sizes = Sizes(shape.constructors.iter().filter_map(measure).collect());
        if !all.contains(&sizes) {
            all.push(sizes);
        }
    }
    all
}

/// The sizes of the arguments, and then that of the value.
fn point(sizes: &Sizes, run: &Evaluation) -> Vec<i64> {
    run.call.args().iter().chain([&run.value]).map(|term| size(sizes, term)).collect()
}

/// All vectors of this `dimension` over `range`.
fn vectors(dimension: usize, range: std::ops::RangeInclusive<i64>) -> Vec<Vec<i64>> {
    (0..dimension).fold(vec![Vec::new()], |shorter, _| {
        shorter.iter().flat_map(|vector| range.clone().map(move |k| [&vector[..], &[k]].concat())).collect()
    })
}

fn is_exact(polynomial: &[Monomial], points: &[Vec<i64>]) -> bool {
    points.iter().all(|point| {
        let value = sum(polynomial.iter().map(|it| (it.coefficient, it.arguments.iter().map(|&i| point[i]))));
        Some(&value) == point.last()
    })
}

/// The numbers of the coordinates that vary.
fn varying(points: &[Vec<i64>]) -> Vec<usize> {
    let count = points.first().map_or(0, Vec::len);
    (0..count).filter(|&i| points.iter().any(|point| point[i] != points[0][i])).collect()
}

/// Gives the stuck calls of a function the size that its results have on data, if that is a polynomial.
/// Then no call is an exception to it.
pub fn with_stuck_calls(constructors: &Sizes, shape: &Shape, trials: &mut Trials<'_>) -> Sizes {
    let fit = |&f: &Sym| {
        let runs = trials.evaluations(f, RUNS / 3, SHORT + 1, false);
        let is_data = |run: &&Evaluation| run.call.is_ground();
        let points: Vec<Vec<i64>> = runs.iter().filter(is_data).map(|run| point(constructors, run)).collect();
        let mut varying = varying(&points);
        varying.pop().filter(|&last| last == shape.arguments(f).len() && varying.len() <= 3)?;
        let mut products: Vec<Vec<usize>> = varying.iter().map(|&i| vec![i]).chain([Vec::new()]).collect();
        match varying[..] {
            [i] => products.push(vec![i, i]),
            [i, j] => products.push(vec![i, j]),
            _ => {}
        }
        let polynomial = |coefficients: Vec<i64>| -> Vec<Monomial> {
            let monomials = coefficients.into_iter().zip(products.clone()).filter(|(k, _)| *k > 0);
            monomials.map(|(coefficient, arguments)| Monomial { coefficient, arguments }).collect()
        };
        Some((
            f,
            vectors(products.len(), 0..=3).into_iter().map(polynomial).find(|it| is_exact(it, &points))?,
        ))
    };
    Sizes(constructors.0.clone().into_iter().chain(shape.functions.iter().filter_map(fit)).collect())
}

/// The lemmas about `f` alone that its runs suggest.
pub fn lemmas(f: Sym, sizes: &Sizes, trials: &mut Trials<'_>) -> Vec<Lemma> {
    let mut runs = trials.evaluations(f, RUNS, SHORT, true);
    let short = runs.len();
    runs.extend(trials.evaluations(f, RUNS, LONG, true));
    let Some(arity) = runs.first().map(|run| run.call.args().len()) else { return Vec::new() };
    let variable = |i: usize| Term::var(i as Var);
    let call = Term::app(f, (0..arity).map(variable).collect());
    let lemma = |value: &Term, bounds: Vec<Bound>| Lemma {
        evaluations: vec![Evaluation { call: call.clone(), value: value.clone() }],
        normal: Vec::new(),
        bounds,
    };
    let points: Vec<Vec<i64>> = runs.iter().map(|run| point(sizes, run)).collect();
    if sizes.0.get(&f).is_some_and(|polynomial| is_exact(polynomial, &points)) {
        let beyond =
            |k: i32| Bound(vec![(k, vec![variable(arity)]), (-k, vec![call.clone()]), (-1, Vec::new())]);
        return [1, -1].map(|k| lemma(&variable(arity), vec![beyond(k)])).into();
    }
    let is_test = varying(&points).last() != Some(&arity);
    let constant = |run: &Evaluation| run.value.root().filter(|_| run.value.args().is_empty());
    let values: BTreeSet<Option<Sym>> =
        if is_test { runs.iter().map(constant).collect() } else { [None].into() };
    let mut lemmas = Vec::new();
    for result in values.into_iter().filter(|result| result.is_some() == is_test) {
        let value = result.map_or(variable(arity), |c| Term::app(c, Vec::new()));
        let fits = |&i: &usize| !is_test || runs[i].value == value;
        let places = varying(&points);
        let project = |i: usize| places.iter().map(|&place| points[i][place]).collect::<Vec<_>>();
        let [short, long] = [0..short, short..runs.len()].map(|it| it.filter(fits).map(project).collect());
        let bound = |row: &Row| {
            let terms = places.iter().zip(&row.factors).filter(|(_, k)| **k != 0);
            let terms = terms.map(|(&place, &k)| (k as i32, vec![variable(place)]));
            Bound(terms.chain([(row.constant as i32, Vec::new())]).collect())
        };
        let excluded = excluded(places.len(), !is_test, short, long);
        lemmas.extend(excluded.iter().map(|rows| lemma(&value, rows.iter().map(bound).collect())));
    }
    lemmas
}

/// It holds where the sum is at least 0.
#[derive(Clone)]
struct Row {
    factors: Vec<i64>,
    constant: i64,
}

impl Row {
    fn holds(&self, point: &[i64]) -> bool {
        product(&self.factors, point).saturating_add(self.constant) >= 0
    }
}

fn product(factors: &[i64], point: &[i64]) -> i64 {
    factors.iter().zip(point).map(|(k, x)| k.saturating_mul(*x)).fold(0, i64::saturating_add)
}

/// Regions that hold no point, each as a conjunction. A border counts if long arguments do not move it.
/// If the last coordinate is a result, a region may also ask that it be above 0 or above an argument.
fn excluded(dimension: usize, has_result: bool, short: Vec<Vec<i64>>, long: Vec<Vec<i64>>) -> Vec<Vec<Row>> {
    if dimension == 0 || dimension > MAX_DIMENSION {
        return Vec::new();
    }
    let weight = |vector: &Vec<i64>| vector.iter().map(|k| k.abs()).sum::<i64>();
    let mut directions = vectors(dimension, -2..=2);
    directions.retain(|vector| (1..=4).contains(&weight(vector)));
    directions.sort_by_key(weight);
    let above = |argument: usize| {
        let factor = |i: usize| if i + 1 == dimension { 1 } else { -i64::from(i == argument) };
        Some(Row { factors: (0..dimension).map(factor).collect(), constant: -1 })
    };
    let premises = std::iter::once(None).chain((0..dimension).rev().filter(|_| has_result).map(above));
    // The small points that no region holds so far. A region is new if it holds one.
    let mut left = vectors(dimension, 0..=if dimension > 3 { 4 } else { 7 });
    let mut regions = Vec::new();
    for premise in premises {
        let applies = |point: &Vec<i64>| premise.as_ref().is_none_or(|row| row.holds(point));
        let [short, long] = [&short, &long].map(|it| it.iter().filter(|it| applies(it)).collect::<Vec<_>>());
        for factors in directions.iter().filter(|_| short.len().min(long.len()) >= 4) {
            let greatest = |points: &[&Vec<i64>]| points.iter().map(|point| product(factors, point)).max();
            let border = greatest(&short).filter(|&it| it.abs() <= 2 && Some(it) >= greatest(&long));
            let Some(border) = border.filter(|_| regions.len() < MAX_BOUNDS) else { continue };
            let (beyond, count) = (Row { factors: factors.clone(), constant: -border - 1 }, left.len());
            left.retain(|point| !(beyond.holds(point) && applies(point)));
            if left.len() < count {
                regions.push(premise.iter().cloned().chain([beyond]).collect());
            }
        }
    }
    regions
}
