//! The weighted path order with partial status (Yamada, Kusakari and Sakabe), after an argument
//! filter. Without weights it is LPO or RPO; with sums as weights it is KBO.
//!
//! An associative symbol that compares the multiset of both its arguments is *flat*: its layers are
//! compared as in [`flat`]. That is known to be an ordering only without weights. An associative
//! symbol is equivalent to no other: it is above the others of its precedence, and ties between two are
//! broken by their numbers.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::flat::{self, Order};
use super::{Decrease, arity, polynomial};
use crate::kernel::{Refusal, require};
use crate::term::{Axioms, Signature, Sym, Term};

/// Bounds the work of one comparison over symbols with axioms. A layer has exponentially many embeddings.
const MAX_FLAT_WORK: usize = 500_000;
/// Bounds the search for a way to cover one multiset by another.
const MAX_COVER_WORK: usize = 100_000;

/// The arguments that are compared, counted from 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// The term stands for this argument.
    Collapse(usize),
    Lexicographic(Vec<usize>),
    Multiset(Vec<usize>),
}

impl Status {
    pub fn arguments(&self) -> &[usize] {
        match self {
            Status::Collapse(argument) => std::slice::from_ref(argument),
            Status::Lexicographic(arguments) | Status::Multiset(arguments) => arguments,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rank {
    /// Symbols of equal precedence are equivalent.
    pub precedence: u32,
    pub status: Status,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PathOrder {
    /// A symbol that is missing has precedence 0 and compares all arguments: from left to right, or if it
    /// has axioms as a multiset.
    pub symbols: BTreeMap<Sym, Rank>,
    /// Compared before the precedence. A term weighs at least as much as each compared argument.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weights: Option<polynomial::Interpretation>,
}

impl PathOrder {
    pub fn comparator(&self, signature: &Signature) -> Result<Comparator<'_>, Refusal> {
        for (&f, rank) in &self.symbols {
            let (arity, arguments) = (arity(signature, f)?, rank.status.arguments());
            let sound = |(k, i): (usize, &usize)| *i < arity && !arguments[..k].contains(i);
            require(
                arguments.iter().enumerate().all(sound),
                "a status names an argument twice, or a missing one",
            )?;
        }
        let weights = self.weights.as_ref().map(|weights| {
            let evaluator = weights.evaluator(signature)?;
            require(weights.denominator == 1, "weights are natural numbers")?;
            let simple = |&f: &Sym| match self.rank(f, signature[f].arity, signature[f].axioms).status {
                Status::Collapse(_) => true,
                status => status.arguments().iter().all(|&i| weights.is_simple(f, i)),
            };
            require(
                weights.symbols.keys().all(simple),
                "a term weighs less than an argument that it compares",
            )?;
            Ok::<_, Refusal>(evaluator)
        });
        let axioms = signature.symbols().map(|(f, symbol)| (f, symbol.axioms));
        let comparator = Comparator {
            order: self,
            weights: weights.transpose()?,
            axioms: axioms.filter(|(_, axioms)| !axioms.is_none()).collect(),
            work: 0,
            filtered: FxHashMap::default(),
            known: FxHashMap::default(),
        };
        require(
            self.weights.is_none() || !comparator.axioms.keys().any(|&f| comparator.is_flat(f)),
            "an order with weights compares the arguments of an associative symbol",
        )?;
        Ok(comparator)
    }

    pub fn rank(&self, f: Sym, arity: usize, axioms: Axioms) -> Rank {
        let status = if axioms.is_none() { Status::Lexicographic } else { Status::Multiset };
        let default = || Rank { precedence: 0, status: status((0..arity).collect()) };
        self.symbols.get(&f).cloned().unwrap_or_else(default)
    }

    fn collapse(&self, f: Sym) -> Option<usize> {
        if let Status::Collapse(argument) = self.symbols.get(&f)?.status { Some(argument) } else { None }
    }

    pub fn regards(&self, f: Sym, argument: usize) -> bool {
        let weighed = self.weights.as_ref().is_some_and(|weights| weights.regards(f, argument));
        self.is_monotone(f, argument) || weighed && self.collapse(f).is_none()
    }

    pub fn is_monotone(&self, f: Sym, argument: usize) -> bool {
        self.symbols.get(&f).is_none_or(|rank| rank.status.arguments().contains(&argument))
    }
}

pub struct Comparator<'o> {
    order: &'o PathOrder,
    weights: Option<polynomial::Evaluator<'o>>,
    /// The symbols that have axioms.
    axioms: BTreeMap<Sym, Axioms>,
    work: usize,
    filtered: FxHashMap<Term, Term>,
    known: FxHashMap<(Term, Term), Decrease>,
}

impl Comparator<'_> {
    pub fn compare(&mut self, s: &Term, t: &Term) -> Result<Decrease, Refusal> {
        self.work = 0;
        let (s, t) = (self.filter(s)?, self.filter(t)?);
        self.decrease(&s, &t)
    }

    fn rank(&self, term: &Term) -> Option<Rank> {
        let f = term.root()?;
        Some(self.order.rank(f, term.args().len(), self.axioms.get(&f).copied().unwrap_or_default()))
    }

    fn is_associative(&self, f: Sym) -> bool {
        self.axioms.get(&f).is_some_and(|axioms| axioms.is_associative())
    }

    fn is_flat(&self, f: Sym) -> bool {
        let both = |rank: &Rank| matches!(&rank.status, Status::Multiset(arguments) if arguments.len() == 2);
        self.is_associative(f) && self.order.symbols.get(&f).is_none_or(both)
    }

    /// The place of a symbol in the precedence, with its ties broken.
    fn level(&self, f: Sym) -> (u32, Option<Sym>) {
        (self.order.symbols.get(&f).map_or(0, |rank| rank.precedence), self.is_associative(f).then_some(f))
    }

    fn charge(&mut self, work: usize) -> Result<(), Refusal> {
        self.work += if self.axioms.is_empty() { 0 } else { work };
        if self.work > MAX_FLAT_WORK {
            Err(Refusal::TooLarge("the comparison of flat terms"))
        } else {
            Ok(())
        }
    }

    /// Collapses symbols, and only then flattens layers.
    fn filter(&mut self, term: &Term) -> Result<Term, Refusal> {
        let Some(f) = term.root() else { return Ok(term.clone()) };
        if let Some(known) = self.filtered.get(term) {
            return Ok(known.clone());
        }
        let filtered = match self.order.collapse(f) {
            Some(argument) => self.filter(&term.args()[argument])?,
            None if self.is_flat(f) => {
                self.charge(term.size())?;
                let args = term.flatten(f).into_iter().map(|arg| self.filter(arg));
                flat::layer(f, &args.collect::<Result<Vec<_>, _>>()?)
            }
            None => term.with_args(term.args().iter().map(|arg| self.filter(arg)).collect::<Result<_, _>>()?),
        };
        self.filtered.insert(term.clone(), filtered.clone());
        Ok(filtered)
    }

    fn compared(&self, term: &Term, rank: &Rank) -> Vec<Term> {
        match term.root().filter(|&f| self.is_flat(f)) {
            Some(f) => term.flatten(f).into_iter().cloned().collect(),
            None => rank.status.arguments().iter().map(|&i| term.args()[i].clone()).collect(),
        }
    }

    fn by_structure(&mut self, s: &Term, t: &Term) -> Result<Decrease, Refusal> {
        let (ours, theirs) = (s.root().zip(self.rank(s)), t.root().zip(self.rank(t)));
        let Some((f, ours)) = ours else {
            // Every term is at least a symbol of least precedence that compares no argument.
            let least = theirs
                .is_some_and(|(g, rank)| self.level(g) == (0, None) && rank.status.arguments().is_empty());
            return Ok(Decrease::of(least, false));
        };
        let left = self.compared(s, &ours);
        for arg in &left {
            if self.decrease(arg, t)? != Decrease::None {
                return Ok(Decrease::Strict);
            }
        }
        let Some((g, theirs)) = theirs.filter(|(g, _)| self.level(f) >= self.level(*g)) else {
            return Ok(Decrease::None);
        };
        if f == g && self.is_flat(f) {
            return flat::compare(self, f, s, t);
        }
        let right = self.compared(t, &theirs);
        for arg in &right {
            if self.decrease(s, arg)? != Decrease::Strict {
                return Ok(Decrease::None);
            }
        }
        match (&ours.status, &theirs.status) {
            _ if self.level(f) > self.level(g) => Ok(Decrease::Strict),
            (Status::Lexicographic(_), Status::Lexicographic(_)) => self.lexicographic(&left, &right),
            (Status::Multiset(_), Status::Multiset(_)) => self.multiset(&left, &right),
            _ => Ok(Decrease::of(right.is_empty(), !left.is_empty())),
        }
    }

    fn lexicographic(&mut self, left: &[Term], right: &[Term]) -> Result<Decrease, Refusal> {
        for (s, t) in left.iter().zip(right) {
            match self.decrease(s, t)? {
                Decrease::Weak => {}
                decided => return Ok(decided),
            }
        }
        Ok(Decrease::of(left.len() >= right.len(), left.len() > right.len()))
    }
}

impl Order for Comparator<'_> {
    fn decrease(&mut self, s: &Term, t: &Term) -> Result<Decrease, Refusal> {
        if s == t {
            return Ok(Decrease::Weak);
        }
        for layer in [s, t] {
            if layer.root().is_some_and(|g| self.is_flat(g)) {
                self.charge(layer.size())?;
            }
        }
        let key = (s.clone(), t.clone());
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        let by_weight = self.weights.as_mut().map_or(Ok(Decrease::Weak), |weights| weights.compare(s, t))?;
        let result = if by_weight == Decrease::Weak { self.by_structure(s, t)? } else { by_weight };
        self.known.insert(key, result);
        Ok(result)
    }

    fn below(&self, f: Sym, term: &Term) -> Option<Vec<Term>> {
        let (g, rank) = term.root().zip(self.rank(term))?;
        (self.level(g) < self.level(f)).then(|| self.compared(term, &rank))
    }

    /// Each term on the right is covered by one on the left, which is either strictly above all
    /// that it covers, or weakly above the only one. Strict if some left term is of the first kind.
    fn multiset(&mut self, left: &[Term], right: &[Term]) -> Result<Decrease, Refusal> {
        #[derive(Clone, Copy, PartialEq)]
        enum Role {
            Free,
            Dominates,
            Matches,
        }
        fn cover(rows: &[Vec<Decrease>], roles: &mut [Role], fuel: &mut usize) -> Decrease {
            let Some((row, rest)) = rows.split_first() else {
                return Decrease::of(true, roles.iter().any(|role| *role != Role::Matches));
            };
            let mut best = Decrease::None;
            for (i, decrease) in row.iter().enumerate() {
                let role = match (decrease, roles[i]) {
                    (Decrease::Strict, Role::Free | Role::Dominates) => Role::Dominates,
                    (Decrease::Weak, Role::Free) => Role::Matches,
                    _ => continue,
                };
                if best == Decrease::Strict || *fuel == 0 {
                    break;
                }
                *fuel -= 1;
                let before = std::mem::replace(&mut roles[i], role);
                best = best.max(cover(rest, roles, fuel));
                roles[i] = before;
            }
            best
        }
        self.charge(left.len() * right.len())?;
        let rows = right.iter().map(|t| left.iter().map(|s| self.decrease(s, t)).collect());
        let rows: Vec<Vec<Decrease>> = rows.collect::<Result<_, _>>()?;
        let mut fuel = MAX_COVER_WORK;
        let found = cover(&rows, &mut vec![Role::Free; left.len()], &mut fuel);
        self.charge(MAX_COVER_WORK - fuel)?;
        Ok(found)
    }
}
