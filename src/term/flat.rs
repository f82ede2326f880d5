//! Terms modulo associativity and commutativity.
//!
//! Terms stay binary. A *layer* is a tree of one associative symbol, and its *flat arguments* are the
//! subterms with another root that hang from it. The axioms keep the root, the size and the variables
//! of a term, which is all that most arguments about them need.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::{Axioms, Origin, Signature, Sym, Term};

impl Term {
    /// The leaves of the tree of `f` at the top of this term, from left to right.
    pub fn flatten(&self, f: Sym) -> Vec<&Term> {
        let (mut leaves, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            if term.root() == Some(f) { pending.extend(term.args().iter().rev()) } else { leaves.push(term) }
        }
        leaves
    }

    /// `args`, of which there is at least one, joined by `f` and bracketed to the right.
    pub fn nest(f: Sym, args: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>) -> Term {
        let nested = args.into_iter().rev().reduce(|rest, arg| Term::app(f, vec![arg, rest]));
        nested.expect("a layer has an argument")
    }

    /// A total order that depends on the structure alone.
    pub fn compare(&self, other: &Term) -> Ordering {
        let (mut s, mut t) = (self, other);
        loop {
            let heads = (s.root(), s.as_var()).cmp(&(t.root(), t.as_var()));
            match s.args().iter().zip(t.args()).find(|(a, b)| a != b) {
                Some((a, b)) if heads.is_eq() => (s, t) = (a, b),
                _ => return heads,
            }
        }
    }
}

impl Signature {
    /// The axioms of the root of `term`.
    pub fn axioms(&self, term: &Term) -> Axioms {
        term.root().map_or(Axioms::None, |f| self[f].axioms)
    }

    /// The flat arguments below an associative root, and otherwise the arguments.
    pub fn flat_args<'t>(&self, term: &'t Term) -> Vec<&'t Term> {
        match term.root() {
            Some(f) if self[f].axioms.is_associative() => term.flatten(f),
            _ => term.args().iter().collect(),
        }
    }

    /// The root of `term` over other flat arguments, which are canonical, in canonical form.
    pub fn with_flat_args(&self, term: &Term, mut args: Vec<Term>) -> Term {
        match term.root() {
            Some(f) if self[f].axioms.is_associative() => self.join(f, &args),
            _ => {
                if self.axioms(term).is_commutative() {
                    args.sort_by(Term::compare);
                }
                term.with_args(args)
            }
        }
    }

    /// The canonical form of some canonical terms, joined by the associative `f`.
    pub fn join<'t>(&self, f: Sym, parts: impl IntoIterator<Item = &'t Term>) -> Term {
        let mut args: Vec<Term> = parts.into_iter().flat_map(|part| part.flatten(f)).cloned().collect();
        if self[f].axioms.is_commutative() {
            args.sort_by(Term::compare);
        }
        Term::nest(f, args)
    }

    /// The member of the class of `term` whose layers are bracketed to the right, and whose arguments
    /// are sorted below commutative symbols. Two terms are equal modulo the axioms if these are.
    ///
    /// A layer is unfolded into a list, so the caller bounds the size of a term that may be shared.
    pub fn canonical(&self, term: &Term) -> Term {
        fn go<'t>(signature: &Signature, term: &'t Term, memo: &mut FxHashMap<&'t Term, Term>) -> Term {
            if term.args().is_empty() {
                return term.clone();
            }
            if let Some(known) = memo.get(term) {
                return known.clone();
            }
            let args = signature.flat_args(term).into_iter().map(|arg| go(signature, arg, memo)).collect();
            let result = signature.with_flat_args(term, args);
            memo.insert(term, result.clone());
            result
        }
        go(self, term, &mut FxHashMap::default())
    }

    /// Whether some term that equals `term` modulo the axioms has `part` at an active position. Both
    /// are canonical, and no symbol is [uneven](super::Symbol::is_uneven).
    pub fn has_active_part(&self, term: &Term, part: &Term) -> bool {
        if term.size() <= part.size() {
            return term == part;
        }
        if self.axioms(term).is_none() {
            return self.active_args(term).any(|arg| self.has_active_part(arg, part));
        }
        let args = self.flat_args(term);
        let in_layer = || {
            let (wanted, mut rest) = (self.flat_args(part), args.iter());
            match self.axioms(term) {
                Axioms::Ac => wanted.iter().all(|arg| rest.any(|other| other == arg)),
                Axioms::A => args.windows(wanted.len()).any(|window| window == wanted),
                Axioms::C | Axioms::None => false,
            }
        };
        self.is_active(term, 0)
            && (term.root() == part.root() && in_layer()
                || args.iter().any(|arg| self.has_active_part(arg, part)))
    }

    /// The layer that a left side or a call starts with: the term itself if its root is associative,
    /// or the one argument of a *layer call* `f#(f(..))`, which stands for a call of an associative `f`.
    pub fn top_layer<'t>(&self, term: &'t Term) -> Option<&'t Term> {
        let symbol = &self[term.root()?];
        match (symbol.origin, term.args()) {
            (Origin::Call(f), [layer]) if self[f].axioms.is_associative() => Some(layer),
            _ => symbol.axioms.is_associative().then_some(term),
        }
    }

    /// The term that `call` stands for, if its root is a call symbol.
    pub fn called(&self, call: &Term) -> Option<Term> {
        let Origin::Call(f) = self[call.root()?].origin else { return None };
        let is_layer = call.args().len() == 1 && self[f].axioms.is_associative();
        Some(if is_layer { call.args()[0].clone() } else { Term::app(f, call.args().to_vec()) })
    }

    /// A quick sufficient condition for having no unifier modulo the axioms.
    pub fn clash(&self, s: &Term, t: &Term) -> bool {
        self.clash_within(s, t, &mut 256)
    }

    fn clash_within(&self, s: &Term, t: &Term, fuel: &mut usize) -> bool {
        if s.is_var() || t.is_var() || *fuel == 0 {
            return false;
        }
        *fuel -= 1;
        if s.root() != t.root() {
            return true;
        }
        let (ss, ts, axioms) = (s.args(), t.args(), self.axioms(s));
        let mut clash = |a: &Term, b: &Term| self.clash_within(a, b, fuel);
        match axioms {
            Axioms::None => ss.iter().zip(ts).any(|(a, b)| clash(a, b)),
            Axioms::C => (0..2).all(|i| clash(&ss[0], &ts[i]) || clash(&ss[1], &ts[1 - i])),
            _ if s.size().max(t.size()) > 256 => false,
            _ => {
                let (ss, ts) = (self.flat_args(s), self.flat_args(t));
                // Without a variable, a layer has just the flat arguments that it shows.
                let mut lacks = |closed: &[&Term], other: &[&Term]| {
                    closed.iter().all(|arg| !arg.is_var())
                        && (closed.len() < other.len()
                            || other.iter().any(|b| closed.iter().all(|a| clash(a, b))))
                };
                lacks(&ss, &ts)
                    || lacks(&ts, &ss)
                    || axioms == Axioms::A
                        && (clash(ss[0], ts[0]) || clash(ss[ss.len() - 1], ts[ts.len() - 1]))
            }
        }
    }
}
