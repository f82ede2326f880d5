//! Finite models of rewriting, which show that a term does not reach another.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::kernel::obligations::{Obligations, flags};
use crate::kernel::{Refusal, require};
use crate::rewrite::{Condition, Rule};
use crate::term::{Signature, Sym, Term};

const MAX_VALUES: usize = 16;
/// Bounds the symbols that are evaluated for one rule, over all values of its variables.
const MAX_WORK: usize = 20_000_000;

/// An algebra over `0..n` with a preorder.
///
/// **If [`Model::check`] accepts it and `s` rewrites to `t`, then the value of `s` reaches that of
/// `t`**, whatever values the variables have. This follows by induction on the derivation and on
/// those of its conditions, under any strategy that rewrites at active positions only.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    /// For each two values, whether the first reaches the second.
    pub reaches: Vec<Vec<bool>>,
    /// The values of a symbol on all tuples, in lexicographic order. Any other symbol gives 0.
    pub operations: BTreeMap<Sym, Vec<usize>>,
}

impl Model {
    /// Accepts a preorder under which the symbols are monotone in their active arguments and
    /// satisfy their axioms, and each left side reaches its right side if the conditions hold.
    /// The axioms can [expose](crate::term::Symbol::is_exposed) a frozen argument, which then counts as active.
    pub fn check<'r>(
        &self,
        signature: &Signature,
        rules: impl IntoIterator<Item = &'r Rule>,
    ) -> Result<(), Refusal> {
        let (size, reaches) = (self.reaches.len(), &self.reaches);
        let square = (1..=MAX_VALUES).contains(&size) && reaches.iter().all(|row| row.len() == size);
        require(square, "the model's relation has the wrong shape")?;
        let pairs = || (0..size).flat_map(|a| (0..size).map(move |b| (a, b))).filter(|&(a, b)| reaches[a][b]);
        let transitive = pairs().all(|(a, b)| (0..size).all(|c| !reaches[b][c] || reaches[a][c]));
        require(transitive && (0..size).all(|a| reaches[a][a]), "the model's relation is no preorder")?;
        for (&f, table) in &self.operations {
            require(f.index() < signature.len(), "the model names an unknown symbol")?;
            let symbol = &signature[f];
            let entries = u32::try_from(symbol.arity).ok().and_then(|arity| size.checked_pow(arity));
            let shaped = entries == Some(table.len()) && table.iter().all(|&value| value < size);
            require(shaped, "an operation table has the wrong shape")?;
            for i in (0..symbol.arity).filter(|&i| symbol.is_exposed(i)) {
                let stride = size.pow((symbol.arity - 1 - i) as u32);
                let follows = |entry: usize| {
                    let a = entry / stride % size;
                    let changed = |b: usize| table[entry - a * stride + b * stride];
                    (0..size).all(|b| !reaches[a][b] || reaches[table[entry]][changed(b)])
                };
                require((0..table.len()).all(follows), "the model is not monotone in an active argument")?;
            }
            let at = |a: usize, b: usize| table[a * size + b];
            let lawful = |(a, b): (usize, usize)| {
                (!symbol.axioms.is_commutative() || at(a, b) == at(b, a))
                    && (!symbol.axioms.is_associative()
                        || (0..size).all(|c| at(at(a, b), c) == at(a, at(b, c))))
            };
            require((0..size * size).map(|n| (n / size, n % size)).all(lawful), "the model breaks an axiom")?;
        }
        for rule in rules {
            let step = Condition { lhs: rule.lhs.clone(), rhs: rule.rhs.clone() };
            require(self.implies(&rule.conditions, Some(&step))?, "a rule does not hold in the model")?;
        }
        Ok(())
    }

    /// Whether no values of the variables satisfy all of `conditions`, in a model that is checked.
    pub fn refutes(&self, conditions: &[Condition]) -> Result<bool, Refusal> {
        self.implies(conditions, None)
    }

    fn implies(&self, premises: &[Condition], conclusion: Option<&Condition>) -> Result<bool, Refusal> {
        let size = self.reaches.len();
        let sides = premises.iter().chain(conclusion).flat_map(|it| [&it.lhs, &it.rhs]);
        let mut variables: Vec<_> = sides.clone().flat_map(Term::vars).collect();
        variables.sort_unstable();
        variables.dedup();
        let symbols = sides.map(Term::size).sum::<usize>();
        let count = size.checked_pow(variables.len() as u32);
        let count = count.filter(|count| count.saturating_mul(symbols) <= MAX_WORK);
        let mut values = vec![0; variables.last().map_or(0, |&x| x as usize + 1)];
        Ok((0..count.ok_or(Refusal::TooLarge("a rule under the model"))?).all(|number| {
            variables.iter().fold(number, |rest, &x| {
                values[x as usize] = rest % size;
                rest / size
            });
            let holds =
                |it: &Condition| self.reaches[self.value(&it.lhs, &values)][self.value(&it.rhs, &values)];
            !premises.iter().all(holds) || conclusion.is_some_and(holds)
        }))
    }

    fn value(&self, term: &Term, values: &[usize]) -> usize {
        let Some(f) = term.root() else { return values[term.var_bound() as usize - 1] };
        let entry = || term.args().iter().fold(0, |n, arg| n * self.reaches.len() + self.value(arg, values));
        self.operations.get(&f).map_or(0, |table| table[entry()])
    }
}

impl Obligations {
    /// That the right side of an obligation reaches another instance of its left side.
    pub fn recurrence(&self, pair: usize) -> Condition {
        let pair = &self.pairs[pair];
        Condition { lhs: pair.rhs.clone(), rhs: pair.lhs.shift(pair.var_bound()) }
    }

    /// The rules, and the obligations read as rules.
    pub fn as_rules(&self) -> Vec<Rule> {
        let pairs = self.pairs.iter().map(|pair| Rule::verbatim(pair.lhs.clone(), pair.rhs.clone()));
        self.theory.system.rules().iter().cloned().chain(pairs).collect()
    }

    /// Removes obligations that cannot recur in a model of the rules and of all obligations.
    ///
    /// Each stretch of a chain is a derivation by both. So each of these occurs at most once, and an
    /// infinite chain goes on without them.
    pub fn without_transient(&self, model: &Model, pairs: &[usize]) -> Result<Obligations, Refusal> {
        let removed = flags(pairs, self.pairs.len())?;
        model.check(&self.theory.signature, &self.as_rules())?;
        for &pair in pairs {
            require(model.refutes(&[self.recurrence(pair)])?, "the model lets an obligation recur")?;
        }
        Ok(self.restrict(&(0..removed.len()).filter(|&pair| !removed[pair]).collect::<Vec<_>>()))
    }
}
