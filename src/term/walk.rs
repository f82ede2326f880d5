//! Positions, subterms and variables of terms.

use rustc_hash::FxHashSet;

use super::{Term, Var, interrupt};

/// A path from the root. Arguments count from 0 here, and from 1 wherever users see them.
pub type Position = Vec<usize>;

/// Up to this size, walking a term as a tree is cheaper than remembering its shared subterms.
pub(super) const SMALL: usize = 48;

/// The levels from one [landing](Term::landings) to the next.
const FLIGHT: usize = 512;

impl Term {
    pub fn at(&self, position: &[usize]) -> Option<&Term> {
        position.iter().try_fold(self, |term, &i| term.args().get(i))
    }

    /// This term with `new` at `position`, which must exist.
    pub fn replace(&self, position: &[usize], new: Term) -> Term {
        match position.split_first() {
            None => new,
            Some((&i, rest)) => self.with_arg(i, self.args()[i].replace(rest, new)),
        }
    }

    pub fn with_arg(&self, index: usize, arg: Term) -> Term {
        let mut args = self.args().to_vec();
        args[index] = arg;
        self.with_args(args)
    }

    /// The same root over other arguments. A variable stays as it is.
    pub fn with_args(&self, args: Vec<Term>) -> Term {
        match self.root() {
            Some(symbol) if args != self.args() => Term::app(symbol, args),
            _ => self.clone(),
        }
    }

    pub fn map_args(&self, map: impl FnMut(&Term) -> Term) -> Term {
        self.with_args(self.args().iter().map(map).collect())
    }

    /// All subterms in preorder, this term first, in time linear in the shared size.
    /// A subterm that occurs twice may be given once or twice.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut seen = FxHashSet::default();
        let shared = self.size() > SMALL;
        let mut pending = vec![self];
        interrupt::poll();
        std::iter::from_fn(move || {
            loop {
                let term = pending.pop()?;
                if !shared || seen.insert(term) {
                    pending.extend(term.args().iter().rev());
                    return Some(term);
                }
            }
        })
    }

    /// Some subterms of a deep term, from the leaves up, and none inside one that `is_known`. A recursion that
    /// remembers its results stays shallow if it takes these first, and so is quick to interrupt.
    pub fn landings(&self, is_known: impl Fn(&Term) -> bool) -> Vec<&Term> {
        let (mut landings, mut seen, mut next) = (Vec::new(), FxHashSet::default(), Some(self));
        let mut pending = Vec::new();
        while let Some(term) = next {
            if term.depth() >= FLIGHT && !is_known(term) && seen.insert(term) {
                landings.extend(term.depth().is_multiple_of(FLIGHT).then_some(term));
                pending.extend(term.args());
            }
            next = pending.pop();
        }
        landings.sort_by_key(|term| term.depth());
        landings
    }

    pub fn contains(&self, subterm: &Term) -> bool {
        subterm.depth() <= self.depth() && self.subterms().any(|term| term == subterm)
    }

    /// The distinct variables, in order of first occurrence.
    pub fn vars(&self) -> Vec<Var> {
        let mut seen = FxHashSet::default();
        self.subterms().filter_map(Term::as_var).filter(|&x| seen.insert(x)).collect()
    }

    /// Whether no variable occurs twice.
    pub fn is_linear(&self) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            if !term.is_ground() && !seen.insert(term) {
                return false;
            }
            pending.extend(term.args().iter().filter(|arg| !arg.is_ground()));
        }
        true
    }

    /// This term with a new variable, counted from `next`, for each occurrence of a variable.
    pub fn linearize(&self, next: &mut Var) -> Term {
        if self.is_var() {
            return Term::fresh(next);
        }
        self.map_args(|arg| arg.linearize(next))
    }

    /// The variable `next`, which is then advanced.
    pub fn fresh(next: &mut Var) -> Term {
        *next += 1;
        Term::var(*next - 1)
    }

    /// Visits every position in preorder, entering the `i`-th argument of `t` if `enter(t, i)`.
    pub fn walk<'t>(
        &'t self,
        enter: &impl Fn(&Term, usize) -> bool,
        visit: &mut impl FnMut(&[usize], &'t Term),
    ) {
        fn go<'t>(
            term: &'t Term,
            position: &mut Position,
            enter: &impl Fn(&Term, usize) -> bool,
            visit: &mut impl FnMut(&[usize], &'t Term),
        ) {
            interrupt::poll();
            visit(position, term);
            for (i, arg) in term.args().iter().enumerate().filter(|(i, _)| enter(term, *i)) {
                position.push(i);
                go(arg, position, enter, visit);
                position.pop();
            }
        }
        go(self, &mut Vec::new(), enter, visit);
    }

    /// The positions that [`Term::walk`] visits, with their subterms.
    pub fn positions(&self, enter: impl Fn(&Term, usize) -> bool) -> Vec<(Position, &Term)> {
        let mut found = Vec::new();
        self.walk(&enter, &mut |position, term| found.push((position.to_vec(), term)));
        found
    }

    /// The subterms strictly above `position`, from the root down, each with the argument taken.
    pub fn above<'t>(&'t self, position: &[usize]) -> impl Iterator<Item = (&'t Term, usize)> {
        position.iter().scan(self, |term, &i| {
            let parent = *term;
            *term = parent.args().get(i)?;
            Some((parent, i))
        })
    }
}
