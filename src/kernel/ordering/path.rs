//! The weighted path order with partial status (Yamada, Kusakari and Sakabe), after an argument
//! filter. Without weights it is LPO or RPO; with sums as weights it is KBO.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Decrease, arity, polynomial};
use crate::kernel::{Refusal, require};
use crate::term::{Signature, Sym, Term};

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
    /// A symbol that is missing has precedence 0 and compares all arguments from left to right.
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
            let simple = |&f: &Sym| match self.rank(f, signature[f].arity).status {
                Status::Collapse(_) => true,
                status => status.arguments().iter().all(|&i| weights.is_simple(f, i)),
            };
            require(
                weights.symbols.keys().all(simple),
                "a term weighs less than an argument that it compares",
            )?;
            Ok(evaluator)
        });
        Ok(Comparator {
            order: self,
            weights: weights.transpose()?,
            filtered: FxHashMap::default(),
            known: FxHashMap::default(),
        })
    }

    fn rank(&self, f: Sym, arity: usize) -> Rank {
        let default = || Rank { precedence: 0, status: Status::Lexicographic((0..arity).collect()) };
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
    filtered: FxHashMap<Term, Term>,
    known: FxHashMap<(Term, Term), Decrease>,
}

impl Comparator<'_> {
    pub fn compare(&mut self, s: &Term, t: &Term) -> Result<Decrease, Refusal> {
        let (s, t) = (self.filter(s), self.filter(t));
        self.decrease(&s, &t)
    }

    fn filter(&mut self, term: &Term) -> Term {
        if let Some(known) = self.filtered.get(term) {
            return known.clone();
        }
        let filtered = match term.root().and_then(|f| self.order.collapse(f)) {
            Some(argument) => self.filter(&term.args()[argument]),
            None => term.map_args(|arg| self.filter(arg)),
        };
        self.filtered.insert(term.clone(), filtered.clone());
        filtered
    }

    fn decrease(&mut self, s: &Term, t: &Term) -> Result<Decrease, Refusal> {
        if s == t {
            return Ok(Decrease::Weak);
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

    fn by_structure(&mut self, s: &Term, t: &Term) -> Result<Decrease, Refusal> {
        let rank = |term: &Term| term.root().map(|f| self.order.rank(f, term.args().len()));
        let compared = |term: &Term, rank: &Rank| -> Vec<Term> {
            rank.status.arguments().iter().map(|&i| term.args()[i].clone()).collect()
        };
        let (ours, theirs) = (rank(s), rank(t));
        let Some(f) = ours else {
            // Every term is at least a symbol of least precedence that compares no argument.
            let least = theirs.is_some_and(|g| g.precedence == 0 && g.status.arguments().is_empty());
            return Ok(Decrease::of(least, false));
        };
        let left = compared(s, &f);
        for arg in &left {
            if self.decrease(arg, t)? != Decrease::None {
                return Ok(Decrease::Strict);
            }
        }
        let Some(g) = theirs.filter(|g| f.precedence >= g.precedence) else { return Ok(Decrease::None) };
        let right = compared(t, &g);
        for arg in &right {
            if self.decrease(s, arg)? != Decrease::Strict {
                return Ok(Decrease::None);
            }
        }
        match (&f.status, &g.status) {
            _ if f.precedence > g.precedence => Ok(Decrease::Strict),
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
        let rows = right.iter().map(|t| left.iter().map(|s| self.decrease(s, t)).collect());
        let rows: Vec<Vec<Decrease>> = rows.collect::<Result<_, _>>()?;
        Ok(cover(&rows, &mut vec![Role::Free; left.len()], &mut 100_000))
    }
}
