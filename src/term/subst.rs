//! Substitution and matching.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::walk::SMALL;
use super::{Sym, Term, Var, interrupt};

/// A substitution. A variable without a binding stands for itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Subst(Vec<Option<Term>>);

impl Subst {
    pub fn get(&self, variable: Var) -> Option<&Term> {
        self.0.get(variable as usize)?.as_ref()
    }

    pub fn bind(&mut self, variable: Var, term: Term) {
        let index = variable as usize;
        if self.0.len() <= index {
            self.0.resize(index + 1, None);
        }
        self.0[index] = Some(term);
    }

    /// The bindings that change their variable.
    pub fn bindings(&self) -> impl Iterator<Item = (Var, &Term)> {
        let bound = (0..).zip(&self.0).filter_map(|(x, term)| Some((x, term.as_ref()?)));
        bound.filter(|(x, term)| term.as_var() != Some(*x))
    }

    pub fn apply(&self, term: &Term) -> Term {
        term.map_vars(&mut |x| self.get(x).cloned().unwrap_or_else(|| Term::var(x)))
    }

    /// The substitution that applies this one and then `next`.
    pub fn then(&self, next: &Subst) -> Subst {
        let bound = self.0.len().max(next.0.len()) as Var;
        (0..bound).map(|x| (x, next.apply(&self.apply(&Term::var(x))))).collect()
    }

    /// The substitution that makes `pattern` equal to `term`, whose variables act as constants.
    pub fn matching(pattern: &Term, term: &Term) -> Option<Subst> {
        interrupt::poll();
        let mut subst = Subst::default();
        (fits(pattern, term) && subst.extend_match(pattern, term)).then_some(subst)
    }

    /// Adds the bindings that make `pattern` equal to `term`. After a failure some may remain.
    pub fn extend_match(&mut self, pattern: &Term, term: &Term) -> bool {
        self.match_shared(pattern, term, &mut FxHashSet::default())
    }

    fn match_shared<'t>(
        &mut self,
        pattern: &'t Term,
        term: &'t Term,
        done: &mut FxHashSet<(&'t Term, &'t Term)>,
    ) -> bool {
        if let Some(x) = pattern.as_var() {
            return match self.get(x) {
                Some(bound) => bound == term,
                None => {
                    self.bind(x, term.clone());
                    true
                }
            };
        }
        if pattern.is_ground() {
            return pattern == term;
        }
        if pattern.size() > SMALL && !done.insert((pattern, term)) {
            return true;
        }
        pattern.root() == term.root()
            && pattern.depth() <= term.depth()
            && pattern.args().iter().zip(term.args()).all(|(p, t)| self.match_shared(p, t, done))
    }
}

impl FromIterator<(Var, Term)> for Subst {
    fn from_iter<I: IntoIterator<Item = (Var, Term)>>(bindings: I) -> Subst {
        let mut subst = Subst::default();
        for (variable, term) in bindings {
            subst.bind(variable, term);
        }
        subst
    }
}

/// A quick necessary condition for matching, which allocates nothing.
fn fits(pattern: &Term, term: &Term) -> bool {
    pattern.is_var()
        || pattern.root() == term.root()
            && pattern.size() <= term.size()
            && (pattern.size() > SMALL || pattern.args().iter().zip(term.args()).all(|(p, t)| fits(p, t)))
}

pub fn is_instance(term: &Term, pattern: &Term) -> bool {
    Subst::matching(pattern, term).is_some()
}

impl Term {
    /// Replaces each variable by its image, which must not depend on the occurrence.
    pub fn map_vars(&self, image: &mut impl FnMut(Var) -> Term) -> Term {
        fn go<'t>(
            term: &'t Term,
            image: &mut impl FnMut(Var) -> Term,
            memo: &mut FxHashMap<&'t Term, Term>,
        ) -> Term {
            if let Some(x) = term.as_var() {
                return image(x);
            }
            if term.is_ground() {
                return term.clone();
            }
            let shared = term.size() > SMALL;
            if shared && let Some(known) = memo.get(term) {
                return known.clone();
            }
            let result = term.with_args(term.args().iter().map(|t| go(t, image, memo)).collect());
            if shared {
                memo.insert(term, result.clone());
            }
            result
        }
        go(self, image, &mut FxHashMap::default())
    }

    /// Replaces each symbol by its image.
    pub fn map_symbols(&self, image: &impl Fn(Sym) -> Sym) -> Term {
        fn go<'t>(term: &'t Term, image: &impl Fn(Sym) -> Sym, memo: &mut FxHashMap<&'t Term, Term>) -> Term {
            let Some(f) = term.root() else { return term.clone() };
            if let Some(known) = memo.get(term) {
                return known.clone();
            }
            let result = Term::app(image(f), term.args().iter().map(|t| go(t, image, memo)).collect());
            memo.insert(term, result.clone());
            result
        }
        go(self, image, &mut FxHashMap::default())
    }

    /// Adds `offset` to every variable.
    pub fn shift(&self, offset: Var) -> Term {
        self.map_vars(&mut |x| Term::var(x + offset))
    }
}

/// Numbers variables from 0 in order of first occurrence, so that variants become equal.
#[derive(Default)]
pub struct Renaming {
    numbers: FxHashMap<Var, Var>,
    /// Of large terms. A variable keeps its number, so these stay right.
    images: FxHashMap<Term, Term>,
    /// The term of the last restart, and how many variables it has.
    first: Option<(Term, usize)>,
}

impl Renaming {
    pub fn apply(&mut self, term: &Term) -> Term {
        if let Some(x) = term.as_var() {
            let next = self.numbers.len() as Var;
            return Term::var(*self.numbers.entry(x).or_insert(next));
        }
        if term.is_ground() {
            return term.clone();
        }
        let shared = term.size() > SMALL;
        if shared && let Some(known) = self.images.get(term) {
            return known.clone();
        }
        let image = term.map_args(|arg| self.apply(arg));
        if shared {
            self.images.insert(term.clone(), image.clone());
        }
        image
    }

    /// The image of `first` under a new renaming. If that is the renaming so far, its images are kept: the
    /// calls in one right side are nested, and would else each be walked in full.
    pub fn restart(&mut self, first: &Term) -> Term {
        if self.first.as_ref().is_none_or(|(old, count)| old != first || *count != self.numbers.len()) {
            *self = Renaming::default();
        }
        let image = self.apply(first);
        self.first = Some((first.clone(), self.numbers.len()));
        image
    }
}
