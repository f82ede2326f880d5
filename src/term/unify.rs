//! Unification, polynomial on shared terms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::walk::SMALL;
use super::{Axioms, Signature, Subst, Term, Var, interrupt};

/// A term read with an offset added to its variables, which renames it without copying it.
type Shifted<'t> = (&'t Term, Var);

/// A most general unifier under construction. Bindings stay triangular, and no pair of large
/// subterms is compared twice, so the work is polynomial in the shared size.
#[derive(Default)]
pub struct Unifier<'t> {
    bindings: Vec<Option<Shifted<'t>>>,
    equated: FxHashSet<(Shifted<'t>, Shifted<'t>)>,
    applied: FxHashMap<Shifted<'t>, Term>,
    /// The symbols, if their axioms count.
    modulo: Option<&'t Signature>,
}

impl<'t> Unifier<'t> {
    /// The unifier of `s` and of `t` with `offset` added to its variables.
    pub fn of(s: &'t Term, t: &'t Term, offset: Var) -> Option<Unifier<'t>> {
        interrupt::poll();
        if clash(s, t) {
            return None;
        }
        let mut unifier = Unifier::default();
        unifier.equate((s, 0), (t, offset), false).then_some(unifier)
    }

    /// An over-estimate of the unifiers modulo the axioms: **each of them is an instance of this one,
    /// modulo the axioms.** Two subterms with the same root that has axioms are only tested for a clash,
    /// unless the root is commutative and just one order is left. The other steps of unification stay
    /// right, since the axioms keep roots and sizes.
    pub fn modulo(signature: &'t Signature, s: &'t Term, t: &'t Term, offset: Var) -> Option<Unifier<'t>> {
        let mut unifier = Unifier { modulo: Some(signature), ..Unifier::default() };
        unifier.equate((s, 0), (t, offset), false).then_some(unifier)
    }

    fn binding(&self, (term, offset): Shifted<'t>) -> Option<Shifted<'t>> {
        *self.bindings.get((term.as_var()? + offset) as usize)?
    }

    fn resolve(&self, mut term: Shifted<'t>) -> Shifted<'t> {
        while let Some(bound) = self.binding(term) {
            term = bound;
        }
        term
    }

    fn equate(&mut self, s: Shifted<'t>, t: Shifted<'t>, mut shared: bool) -> bool {
        interrupt::poll();
        shared |= s.0.is_var() || t.0.is_var() || s.0.size() > SMALL;
        let (s, t) = (self.resolve(s), self.resolve(t));
        match (s.0.as_var().map(|x| x + s.1), t.0.as_var().map(|y| y + t.1)) {
            (Some(x), Some(y)) if x == y => true,
            // The older variable survives, so that names stay stable along a branch.
            (Some(x), Some(y)) if x > y => self.bind(x, t),
            (_, Some(y)) => self.bind(y, s),
            (Some(x), None) => self.bind(x, t),
            (None, None) if s.0.is_ground() && t.0.is_ground() && self.modulo.is_none() => s.0 == t.0,
            (None, None) if shared && !self.equated.insert((s, t)) => true,
            (None, None) => {
                if let Some(signature) = self.modulo.filter(|signature| !signature.axioms(s.0).is_none()) {
                    return !signature.clash(s.0, t.0) && self.equate_commuted(signature, s, t);
                }
                let mut args = s.0.args().iter().zip(t.0.args());
                s.0.root() == t.0.root() && args.all(|(a, b)| self.equate((a, s.1), (b, t.1), shared))
            }
        }
    }

    fn equate_commuted(&mut self, signature: &Signature, s: Shifted<'t>, t: Shifted<'t>) -> bool {
        let (ss, ts) = (s.0.args(), t.0.args());
        let clashes = |&i: &usize| signature.clash(&ss[0], &ts[i]) || signature.clash(&ss[1], &ts[1 - i]);
        let excluded = (0..2).filter(|_| signature.axioms(s.0) == Axioms::C).find(clashes);
        excluded.is_none_or(|i| {
            self.equate((&ss[0], s.1), (&ts[1 - i], t.1), true)
                && self.equate((&ss[1], s.1), (&ts[i], t.1), true)
        })
    }

    fn bind(&mut self, variable: Var, term: Shifted<'t>) -> bool {
        if self.occurs(variable, term, &mut FxHashSet::default()) {
            return false;
        }
        let index = variable as usize;
        if self.bindings.len() <= index {
            self.bindings.resize(index + 8, None);
        }
        self.bindings[index] = Some(term);
        true
    }

    fn occurs(&self, variable: Var, term: Shifted<'t>, seen: &mut FxHashSet<Shifted<'t>>) -> bool {
        let bound = term.0.is_var();
        let term = self.resolve(term);
        if let Some(x) = term.0.as_var() {
            return x + term.1 == variable;
        }
        if term.0.is_ground() || (bound || term.0.size() > SMALL) && !seen.insert(term) {
            return false;
        }
        term.0.args().iter().any(|arg| self.occurs(variable, (arg, term.1), seen))
    }

    /// The instance of `term`, read with `offset` added to its variables.
    pub fn apply(&mut self, term: &'t Term, offset: Var) -> Term {
        let bound = term.is_var();
        let (term, offset) = self.resolve((term, offset));
        if let Some(x) = term.as_var() {
            return Term::var(x + offset);
        }
        if term.is_ground() {
            return term.clone();
        }
        let shared = bound || term.size() > SMALL;
        if shared && let Some(known) = self.applied.get(&(term, offset)) {
            return known.clone();
        }
        let result = term.with_args(term.args().iter().map(|arg| self.apply(arg, offset)).collect());
        if shared {
            self.applied.insert((term, offset), result.clone());
        }
        result
    }

    /// The idempotent substitution, over the variables with their offsets added.
    pub fn into_subst(mut self) -> Subst {
        let bindings = (0..).zip(self.bindings.clone());
        bindings.filter_map(|(x, bound)| bound.map(|(t, offset)| (x, self.apply(t, offset)))).collect()
    }
}

/// A quick sufficient condition for having no unifier: two symbols differ at one position.
pub fn clash(s: &Term, t: &Term) -> bool {
    fn go(s: &Term, t: &Term, fuel: &mut usize) -> bool {
        if s.is_var() || t.is_var() || *fuel == 0 {
            return false;
        }
        *fuel -= 1;
        s.root() != t.root() || s.args().iter().zip(t.args()).any(|(a, b)| go(a, b, fuel))
    }
    go(s, t, &mut { SMALL })
}

/// Whether `s` and `t` unify once they are renamed apart.
pub fn unifiable_apart(s: &Term, t: &Term) -> bool {
    Unifier::of(s, t, s.var_bound()).is_some()
}
