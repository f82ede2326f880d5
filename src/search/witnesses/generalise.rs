//! From calls that pile up on a stack to a family that holds them all, by anti-unification.

use std::hash::{Hash, Hasher};

use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHasher};

use super::constants::{Constants, tower};
use crate::kernel::divergence::run::{Family, Frame, Head, Hole, Value, Via, join};
use crate::kernel::linear::Affine;
use crate::program::{Program, Sort};
use crate::term::{Sym, Term};

/// A common part that is larger becomes a hole too.
const MAX_KEPT: u32 = 1_000;

/// So many calls are enough to show a trend.
const MAX_CALLS: usize = 16;

/// The first call that comes again.
pub fn repetition(stack: &[Frame]) -> Option<&Value> {
    let mut seen = FxHashMap::default();
    calls(stack).filter(|it| it.term.is_known).find_map(|frame| seen.insert(frame.term.shape, &frame.term))
}

fn calls(stack: &[Frame]) -> impl DoubleEndedIterator<Item = &Frame> {
    stack.iter().filter(|frame| !matches!(frame.via, Via::Stuck | Via::Membership(_)))
}

/// Runs of calls that may be the same point of successive rounds, the likeliest first.
pub fn series(stack: &[Frame]) -> Vec<Vec<Value>> {
    let frames: Vec<&Frame> = calls(stack).filter(|frame| frame.term.symbol().is_some()).collect();
    // Numbers that grow fast are soon known by a bound only.
    let known = frames.iter().take_while(|frame| frame.term.is_known).count();
    let frames = if known >= 6 { &frames[..known] } else { &frames[..] };
    let late = &frames[frames.len() / 2..];
    let mut keys: Vec<(usize, Option<Sym>, Via)> = Vec::new();
    for frame in late {
        let key = (frame.term.symbol(), frame.via);
        let count = late.iter().filter(|it| (it.term.symbol(), it.via) == key).count();
        if count > 1 && !keys.contains(&(count, key.0, key.1)) {
            keys.push((count, key.0, key.1));
        }
    }
    keys.sort_by_key(|key| key.0);
    let mut all: Vec<Vec<Value>> = Vec::new();
    for (_, root, via) in keys.into_iter().take(3) {
        let own = frames.iter().filter(|it| (it.term.symbol(), it.via) == (root, via));
        let calls: Vec<Value> = own.map(|frame| frame.term.clone()).collect();
        let tail = &calls[calls.len() / 2..];
        let alike = tail.iter().filter(|call| skeleton(call, 6) == skeleton(&tail[0], 6));
        all.extend([calls.clone(), tail.to_vec(), alike.cloned().collect()]);
        all.extend([2, 3].map(|period| tail.iter().step_by(period).cloned().collect()));
    }
    all.retain(|calls| calls.len() > 2);
    for calls in all.iter_mut().filter(|calls| calls.len() > MAX_CALLS) {
        calls.drain(MAX_CALLS / 2..calls.len() - MAX_CALLS / 2);
    }
    all
}

/// A hash of the top of a value, without its numbers and the order of its arguments.
fn skeleton(value: &Value, depth: usize) -> u64 {
    let mut hasher = FxHasher::default();
    if depth > 0 && !matches!(value.head, Head::Integer(..)) {
        value.head.hash(&mut hasher);
        value.args.iter().map(|arg| skeleton(arg, depth - 1)).fold(0, u64::wrapping_add).hash(&mut hasher);
    }
    hasher.finish()
}

pub struct Generaliser<'a> {
    program: &'a Program,
    constants: &'a mut Constants,
    holes: Vec<Hole>,
    /// What each hole stands for in each call.
    columns: Vec<Vec<Value>>,
}

impl<'a> Generaliser<'a> {
    /// It keeps what the calls have in common, and down to `depth` also their common symbols.
    pub fn family(
        program: &'a Program,
        constants: &'a mut Constants,
        calls: &[Value],
        depth: usize,
    ) -> Option<Family> {
        let mut generaliser = Generaliser { program, constants, holes: Vec::new(), columns: Vec::new() };
        let call = generaliser.column(calls, depth);
        let constraints = generaliser.constraints();
        (!call.is_var()).then_some(Family { call, holes: generaliser.holes, constraints })
    }

    fn column(&mut self, values: &[Value], depth: usize) -> Term {
        let first = &values[0];
        if first.size <= MAX_KEPT
            && values.iter().all(|value| value.shape == first.shape)
            && let Some(term) = self.constants.term(self.program, first)
        {
            return term;
        }
        let common =
            first.symbol().filter(|&f| depth > 0 && values.iter().all(|value| value.symbol() == Some(f)));
        let Some(f) = common else { return self.hole(values, self.sort(values), true) };
        let height = |value: &Value| if let Head::Tower(_, height) = value.head { height } else { 0 };
        let lowest = values.iter().map(height).min().unwrap_or(0);
        if values.iter().any(|value| height(value) != lowest) || lowest > 64 {
            return tower(f, lowest.min(depth as u64), self.hole(values, self.sort(values), false));
        }
        let axioms = self.program.signature[f].axioms;
        let mut rows: Vec<Vec<Value>> = values.iter().map(|value| value.args.to_vec()).collect();
        let mut args = Vec::new();
        if axioms.is_commutative() {
            let is_even = rows.iter().all(|row| row.len() == rows[0].len());
            for element in first.args.iter().take(8) {
                let places = rows.iter().map(|row| row.iter().position(|it| it.shape == element.shape));
                let is_spare = is_even || rows.iter().all(|row| row.len() > 1);
                if let Some(places) = places.collect::<Option<Vec<_>>>().filter(|_| is_spare) {
                    let column: Vec<Value> =
                        rows.iter_mut().zip(places).map(|(row, i)| row.remove(i)).collect();
                    args.push(self.column(&column, depth - 1));
                }
            }
            rows.iter_mut().for_each(|row| row.sort_by_cached_key(|it| (skeleton(it, 4), it.shape)));
        }
        let shortest = rows.iter().map(Vec::len).min().unwrap_or(0);
        let mut at = |this: &mut Self, place: &dyn Fn(usize) -> usize| {
            let column: Vec<Value> = rows.iter().map(|row| row[place(row.len())].clone()).collect();
            args.push(this.column(&column, depth - 1));
            args.len()
        };
        if rows.iter().all(|row| row.len() == shortest) {
            (0..shortest).for_each(|i| _ = at(self, &|_| i));
            return if lowest > 0 { tower(f, lowest, args.remove(0)) } else { Term::app(f, args) };
        }
        // The ends of a list that grows stay apart from its middle.
        let ends = if axioms.is_commutative() { 0 } else { (shortest - 1).min(2 * (depth / 2).max(1)) };
        (0..ends.div_ceil(2)).for_each(|i| _ = at(self, &|_| i));
        (0..ends / 2).rev().for_each(|i| _ = at(self, &|length| length - 1 - i));
        let middle = self.hole(values, self.sort(values), false);
        args.insert(ends.div_ceil(2), middle);
        if args.len() == 1 { args.remove(0) } else { Term::app(f, args) }
    }

    fn sort(&self, values: &[Value]) -> Sort {
        let sorts = values.iter().filter_map(|value| Some(value.typing?.upper));
        let kind = || values[0].symbol().map_or(0, |f| self.program.kind(f));
        sorts.reduce(|a, b| join(&self.program.sorts, a, b)).unwrap_or_else(kind)
    }

    /// For the values if it `is_whole`, and otherwise for a part of each.
    fn hole(&mut self, values: &[Value], sort: Sort, is_whole: bool) -> Term {
        let is_same =
            |column: &Vec<Value>| column.iter().map(|it| it.shape).eq(values.iter().map(|it| it.shape));
        if let Some(number) = self.columns.iter().position(is_same).filter(|_| is_whole) {
            return Term::var(number as u32);
        }
        self.holes.push(match values[0].head {
            Head::Integer(f, _) if values.iter().all(|value| value.integer(f).is_some()) => {
                Hole::Integer(f.0)
            }
            _ if values.iter().any(|value| !value.is_evaluated) => Hole::Any(sort),
            _ => Hole::Evaluated(sort),
        });
        self.columns.push(if is_whole { values.to_vec() } else { Vec::new() });
        Term::var(self.holes.len() as u32 - 1)
    }

    /// The bounds that each number, and each difference of two, does not seem to move towards.
    fn constraints(&self) -> Vec<Affine> {
        let numbers = |(i, hole): (usize, &Hole)| {
            let Hole::Integer(f) = *hole else { return None };
            let values = self.columns[i].iter().map(|value| value.integer(Sym(f))?.as_constant().cloned());
            Some((i, values.collect::<Option<Vec<IBig>>>()?))
        };
        let numbers: Vec<(usize, Vec<IBig>)> = self.holes.iter().enumerate().filter_map(numbers).collect();
        let mut all = Vec::new();
        for (n, (i, own)) in numbers.iter().enumerate() {
            for sign in [1, -1] {
                let values: Vec<IBig> = own.iter().map(|value| value * sign).collect();
                let Some(least) = floor(&values) else { continue };
                // The weaker ones are there for when the stronger turn out not to last.
                let bounds = [0, 1].into_iter().filter(|&bound| bound < least).chain([least]);
                all.extend(bounds.map(|bound| Affine { terms: vec![(*i, sign)], constant: -bound }));
            }
            for ((j, other), sign) in numbers[..n].iter().take(4).flat_map(|other| [(other, 1), (other, -1)])
            {
                let values: Vec<IBig> = own.iter().zip(other).map(|(a, b)| (a - b) * sign).collect();
                all.extend(
                    floor(&values)
                        .map(|least| Affine { terms: vec![(*i, sign), (*j, -sign)], constant: -least }),
                );
            }
        }
        all
    }
}

/// The least value, if the first half has it already.
fn floor(values: &[IBig]) -> Option<i64> {
    let (early, late) = values.split_at(values.len() / 2);
    let least = early.iter().min().filter(|&least| late.iter().all(|value| value >= least))?;
    i64::try_from(least.min(&IBig::from(1_i64 << 60))).ok().filter(|&least| least > -(1 << 60))
}
