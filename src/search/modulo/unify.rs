//! Some unifiers modulo axioms. A loop needs no complete set, and the kernel checks what is made of them.

use crate::term::{Axioms, Signature, Subst, Sym, Term, Var};

/// Bounds the symbols that the search for the unifiers of two terms looks at.
const FUEL: usize = 6_000;
/// How often one unifier may split a variable into two parts. Without a bound this need not end.
const MAX_SPLITS: Var = 3;

struct Search<'s> {
    signature: &'s Signature,
    fuel: usize,
    wanted: usize,
    /// The first variable that may not be used.
    limit: Var,
    found: Vec<Subst>,
}

/// Up to `wanted` unifiers. They use variables from `next` on, which is then advanced.
pub fn unifiers(signature: &Signature, s: &Term, t: &Term, next: &mut Var, wanted: usize) -> Vec<Subst> {
    let mut search = Search { signature, fuel: FUEL, wanted, limit: *next + MAX_SPLITS, found: Vec::new() };
    if !signature.clash(s, t) {
        search.solve(vec![(s.clone(), t.clone())], Subst::default(), *next);
    }
    *next = search.limit;
    search.found
}

impl Search<'_> {
    fn solve(&mut self, mut equations: Vec<(Term, Term)>, mut subst: Subst, next: Var) {
        while let Some((s, t)) = equations.pop() {
            let (s, t) = (subst.apply(&s), subst.apply(&t));
            self.fuel = self.fuel.saturating_sub(s.size() + t.size());
            if self.fuel == 0 || self.found.len() == self.wanted {
                return;
            }
            let (s, t) = if t.is_var() && (!s.is_var() || t.as_var() > s.as_var()) { (t, s) } else { (s, t) };
            let pairs = |i: usize| [0, 1].map(|k| (s.args()[k].clone(), t.args()[k ^ i].clone()));
            match (s.as_var(), s.root()) {
                _ if s == t => {}
                (Some(x), _) if !t.contains(&s) => subst = subst.then(&Subst::from_iter([(x, t)])),
                (_, Some(f)) if !self.signature.clash(&s, &t) => match self.signature[f].axioms {
                    Axioms::None => equations.extend(s.args().iter().cloned().zip(t.args().iter().cloned())),
                    Axioms::C => {
                        self.solve([&equations[..], &pairs(0)].concat(), subst.clone(), next);
                        equations.extend(pairs(1));
                    }
                    Axioms::A | Axioms::Ac => return self.layers(f, [s, t], &equations, &subst, next),
                },
                _ => return,
            }
        }
        self.found.push(subst);
    }

    /// One flat argument equals one of the other layer, or is a part of a variable there.
    fn layers(&mut self, f: Sym, sides: [Term; 2], others: &[(Term, Term)], subst: &Subst, next: Var) {
        let commutes = self.signature[f].axioms.is_commutative();
        let [mut ours, mut theirs] = sides
            .map(|side| self.signature.canonical(&side).flatten(f).into_iter().cloned().collect::<Vec<_>>());
        if commutes {
            theirs.retain(|t| ours.iter().position(|s| s == t).map(|k| ours.remove(k)).is_none());
        }
        if ours.iter().all(Term::is_var) {
            std::mem::swap(&mut ours, &mut theirs);
        }
        let mut attempt = |first: Option<(Term, Term)>, ours: Vec<Term>, theirs: Vec<Term>, next: Var| {
            if ours.is_empty() == theirs.is_empty() && next <= self.limit {
                let rest = (!ours.is_empty()).then(|| (Term::nest(f, ours), Term::nest(f, theirs)));
                self.solve(others.iter().cloned().chain(rest).chain(first).collect(), subst.clone(), next);
            }
        };
        if ours.len().min(theirs.len()) < 2 {
            return attempt(None, ours, theirs, next);
        }
        let s = ours.remove(ours.iter().position(|s| !s.is_var()).filter(|_| commutes).unwrap_or(0));
        let part = Term::var(next);
        let with_part = |args: &[Term]| [std::slice::from_ref(&part), args].concat();
        let partners = (0..if commutes { theirs.len() } else { 1 }).rev();
        for i in partners.filter(|&i| i == 0 || theirs[i] != theirs[i - 1]) {
            let (t, rest) = (&theirs[i], [&theirs[..i], &theirs[i + 1..]].concat());
            attempt(Some((s.clone(), t.clone())), ours.clone(), rest.clone(), next);
            let split = |whole: &Term, front: &Term| {
                Some((whole.clone(), Term::nest(f, [front.clone(), part.clone()])))
            };
            if t.is_var() {
                attempt(split(t, &s), ours.clone(), with_part(&rest), next + 1);
            }
            if s.is_var() {
                attempt(split(&s, t), with_part(&ours), rest, next + 1);
            }
        }
    }
}
