//! Finite algebras for labelling, among them the one that recognises redexes.

use std::collections::BTreeMap;
use std::hash::Hash;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::kernel::{Refusal, Termination, require};
use crate::rewrite::Strategy;
use crate::term::{Signature, Sym, Term, interrupt};

/// Bounds the entries of all operation tables together.
const MAX_ENTRIES: usize = 200_000;
const MAX_PATTERNS: usize = 128;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Algebra {
    /// The least algebra that tells whether a term matches a linear left side.
    Redexes,
    /// One value. It tells just the symbols that are redexes whatever their arguments are.
    Trivial,
    /// The value of a term is its root symbol.
    Roots,
    /// For each symbol, its values on all tuples over `0..size` in lexicographic order.
    Given { size: usize, operations: Vec<Vec<usize>> },
}

/// The value of a symbol on some arguments, and whether every such term is a redex that blocks
/// the steps below it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Entry {
    pub value: usize,
    pub blocks: bool,
}

/// An algebra in which every term in question has a value below `size`.
pub struct Tables {
    pub size: usize,
    operations: Vec<Vec<Entry>>,
}

/// All tuples of `length` values below `size`, in lexicographic order.
pub fn tuples(size: usize, length: usize) -> Result<impl Iterator<Item = Vec<usize>>, Refusal> {
    let count = u32::try_from(length).ok().and_then(|length| size.checked_pow(length));
    let count = count.filter(|&count| count <= MAX_ENTRIES).ok_or(Refusal::TooLarge("the algebra"))?;
    Ok((0..count)
        .inspect(|_| interrupt::poll())
        .map(move |number| (0..length as u32).rev().map(|place| number / size.pow(place) % size).collect()))
}

/// Numbers values in order of first appearance.
fn number<K: Hash + Eq>(numbers: &mut FxHashMap<K, usize>, key: K) -> usize {
    let next = numbers.len();
    *numbers.entry(key).or_insert(next)
}

impl Tables {
    pub fn new(algebra: &Algebra, goal: &Termination) -> Result<Tables, Refusal> {
        let signature = &goal.signature;
        let free = |value| Entry { value, blocks: false };
        match algebra {
            Algebra::Redexes => Tables::redexes(goal)?.minimal(signature),
            Algebra::Trivial => Tables::tabulate(signature, 1, |f, _| Entry {
                value: 0,
                blocks: goal.strategy == Strategy::Outermost
                    && goal.system.is_redex(&signature.generic(f, &mut 0)),
            }),
            // A variable may take any value, as if it were an instance.
            Algebra::Roots => Tables::tabulate(signature, signature.len().max(1), |f, _| free(f.index())),
            Algebra::Given { size, operations } => {
                let mut shaped = *size > 0 && operations.len() == signature.len();
                for ((_, symbol), table) in signature.symbols().zip(operations) {
                    shaped &= table.len() == tuples(*size, symbol.arity)?.count()
                        && table.iter().all(|value| value < size);
                }
                require(shaped && *size <= MAX_ENTRIES, "an operation table has the wrong shape")?;
                let operations = operations.iter().map(|table| table.iter().copied().map(free).collect());
                Ok(Tables { size: *size, operations: operations.collect() })
            }
        }
    }

    pub fn apply(&self, f: Sym, values: &[usize]) -> Entry {
        self.operations[f.index()][values.iter().fold(0, |number, value| number * self.size + value)]
    }

    fn tabulate(
        signature: &Signature,
        size: usize,
        mut entry: impl FnMut(Sym, &[usize]) -> Entry,
    ) -> Result<Tables, Refusal> {
        let mut operations: Vec<Vec<Entry>> = Vec::new();
        let mut entries = 0;
        for (f, symbol) in signature.symbols() {
            operations.push(tuples(size, symbol.arity)?.map(|values| entry(f, &values)).collect());
            entries += operations[f.index()].len();
            if entries > MAX_ENTRIES {
                return Err(Refusal::TooLarge("the algebra"));
            }
        }
        Ok(Tables { size, operations })
    }

    /// The value of a term is the set of proper subpatterns of linear left sides that it matches.
    /// A variable matches none. A left side that is not linear never blocks, which only allows
    /// more steps than the strategy does.
    fn redexes(goal: &Termination) -> Result<Tables, Refusal> {
        /// A symbol over the numbers of subpatterns, with `None` for a variable.
        type Flat = (Option<Sym>, Vec<Option<usize>>);
        fn flatten(term: &Term, patterns: &mut FxHashMap<Flat, usize>) -> Flat {
            let argument = |arg: &Term| {
                let flat = (!arg.is_var()).then(|| flatten(arg, patterns))?;
                Some(number(patterns, flat))
            };
            (term.root(), term.args().iter().map(argument).collect())
        }
        let mut patterns = FxHashMap::default();
        let linear = goal.system.rules().iter().filter(|rule| rule.lhs.is_linear());
        let sides: Vec<Flat> = linear.map(|rule| flatten(&rule.lhs, &mut patterns)).collect();
        if patterns.len() > MAX_PATTERNS {
            return Err(Refusal::TooLarge("the set of left sides"));
        }
        let patterns: BTreeMap<usize, Flat> =
            patterns.into_iter().map(|(flat, number)| (number, flat)).collect();
        let mut numbers: FxHashMap<Vec<usize>, usize> = FxHashMap::default();
        if !goal.ground {
            number(&mut numbers, Vec::new());
        }
        loop {
            let mut sets = vec![Vec::new(); numbers.len()];
            for (set, &value) in &numbers {
                sets[value].clone_from(set);
            }
            let tables = Tables::tabulate(&goal.signature, sets.len(), |f, values| {
                let matches = |(root, args): &Flat| {
                    *root == Some(f)
                        && args.iter().zip(values).all(|(arg, &v)| arg.is_none_or(|p| sets[v].contains(&p)))
                };
                let matched =
                    patterns.iter().filter(|(_, flat)| matches(flat)).map(|(&number, _)| number).collect();
                let blocks = goal.strategy == Strategy::Outermost && sides.iter().any(matches);
                Entry { value: number(&mut numbers, matched), blocks }
            })?;
            if numbers.len() == sets.len() {
                return Ok(tables);
            }
        }
    }

    /// Merges the values that no context tells apart, by Moore's partition refinement.
    fn minimal(&self, signature: &Signature) -> Result<Tables, Refusal> {
        let (mut class, mut count) = (vec![0; self.size], self.size.min(1));
        loop {
            let mut behaviour: Vec<Vec<Entry>> =
                class.iter().map(|&value| vec![Entry { value, blocks: false }]).collect();
            for (f, symbol) in signature.symbols() {
                for i in 0..symbol.arity {
                    for values in tuples(self.size, symbol.arity)? {
                        let entry = self.apply(f, &values);
                        behaviour[values[i]].push(Entry { value: class[entry.value], ..entry });
                    }
                }
            }
            let mut numbers = FxHashMap::default();
            class = behaviour.into_iter().map(|behaviour| number(&mut numbers, behaviour)).collect();
            if std::mem::replace(&mut count, numbers.len()) == numbers.len() {
                break;
            }
        }
        let mut member = vec![0; count];
        for (value, &class) in class.iter().enumerate() {
            member[class] = value;
        }
        Tables::tabulate(signature, count, |f, classes| {
            let entry = self.apply(f, &classes.iter().map(|&class| member[class]).collect::<Vec<_>>());
            Entry { value: class[entry.value], ..entry }
        })
    }
}
