//! Matching a variant against a value, modulo associativity and commutativity.
//!
//! **Each matcher that is found is one in every solution of the state. If no doubt is left, then in
//! every solution these are all.**

use super::state::State;
use crate::program::Sort;
use crate::term::{Subst, Sym, Term, Var, interrupt};

/// Bounds the pairs of terms that are compared in one search for matchers.
const FUEL: usize = 150;
/// Up to this many elements, a variable is tried on every subset.
const MAX_SUBSETS: usize = 5;

/// What the state leaves open.
#[derive(Clone, Debug)]
pub enum Doubt {
    /// Whether this variable has this root. The flag says that its last element is wanted.
    Root(Term, Sym, bool),
    Sort(Term, Sort),
    Equal(Term, Term),
    /// Something that no case analysis settles.
    Other,
}

pub struct Matchers {
    pub sure: Vec<Subst>,
    pub doubt: Option<Doubt>,
}

enum Task {
    Match(Term, Term),
    /// The arguments of a flat pattern and the elements of a flat value, under this root.
    Share(Sym, Vec<Term>, Vec<Term>),
}

struct Search<'a, 'm> {
    state: &'a State<'m>,
    sorts: &'a [Sort],
    found: Matchers,
    fuel: usize,
    most: usize,
}

impl State<'_> {
    /// The ways to extend `bound` so that `pattern`, whose variables have `sorts`, is `value`, up to `most`.
    pub fn matchers(
        &self,
        pattern: &Term,
        sorts: &[Sort],
        value: &Term,
        bound: &Subst,
        most: usize,
    ) -> Matchers {
        let mut search = Search {
            state: self,
            sorts,
            found: Matchers { sure: Vec::new(), doubt: None },
            fuel: FUEL + 2 * pattern.size(),
            most,
        };
        search.run(&Task::Match(pattern.clone(), value.clone()), &[], bound);
        search.found
    }
}

impl Search<'_, '_> {
    /// Keeps the doubt that is most worth settling: taking a flat term apart can go on for ever.
    fn doubt(&mut self, doubt: Doubt) {
        let rank = |doubt: &Doubt| match doubt {
            Doubt::Other => 2,
            Doubt::Root(_, f, _) if self.state.module.is_associative(*f) => 1,
            _ => 0,
        };
        if self.found.doubt.as_ref().is_none_or(|known| rank(&doubt) < rank(known)) {
            self.found.doubt = Some(doubt);
        }
    }

    fn next(&mut self, rest: &[&Task], bound: &Subst) {
        match rest.split_last() {
            Some((task, rest)) => self.run(task, rest, bound),
            None if self.found.sure.contains(bound) => {}
            None => {
                self.found.sure.push(bound.clone());
                if self.found.sure.len() == self.most {
                    self.fuel = 0;
                }
            }
        }
    }

    /// Does `tasks` in order, and then the `rest`, which is a stack.
    fn all(&mut self, tasks: &[Task], rest: &[&Task], bound: &Subst) {
        self.next(&rest.iter().copied().chain(tasks.iter().rev()).collect::<Vec<_>>(), bound);
    }

    fn run(&mut self, task: &Task, rest: &[&Task], bound: &Subst) {
        interrupt::poll();
        let Some(fuel) = self.fuel.checked_sub(1) else { return self.doubt(Doubt::Other) };
        self.fuel = fuel;
        match task {
            Task::Share(f, patterns, elements) => self.share(*f, patterns, elements, rest, bound),
            Task::Match(pattern, value) => match (pattern.as_var(), pattern.root()) {
                (Some(x), _) if bound.get(x).is_none() => self.bind(x, value, rest, bound),
                (_, Some(f)) if self.state.module.integer(pattern).is_none_or(|n| n.is_zero()) => {
                    self.decompose(f, pattern, value, rest, bound);
                }
                _ if self.is_equal(&bound.apply(pattern), value) => self.next(rest, bound),
                _ => {}
            },
        }
    }

    fn bind(&mut self, x: Var, value: &Term, rest: &[&Task], bound: &Subst) {
        if self.has_sort(value, self.sorts[x as usize]) {
            let mut bound = bound.clone();
            bound.bind(x, value.clone());
            self.next(rest, &bound);
        }
    }

    fn has_sort(&mut self, value: &Term, sort: Sort) -> bool {
        let (table, sorts) = (&self.state.module.sorts, self.state.sorts(value));
        let is_sure = sorts & !table.surely_below(sort) == 0;
        if !is_sure && sorts & table.below(sort) != 0 {
            let is_open = self.state.view(value).is_var()
                && !self.state.is_delayed(value)
                && table.surely_below(sort) != 0;
            self.doubt(if is_open { Doubt::Sort(value.clone(), sort) } else { Doubt::Other });
        }
        is_sure
    }

    fn is_equal(&mut self, a: &Term, b: &Term) -> bool {
        let state = self.state;
        let (a, b) = (state.resolve(a), state.resolve(b));
        let is_side = |side: &Term, value: &Term| {
            state.view(side).root() == value.root() && state.resolve(side) == *value
        };
        let is_this = |(s, t, _): &&(Term, Term, bool)| {
            is_side(s, &a) && is_side(t, &b) || is_side(s, &b) && is_side(t, &a)
        };
        if let Some(is_equal) =
            (a == b).then_some(true).or_else(|| state.compared.iter().find(is_this).map(|it| it.2))
        {
            return is_equal;
        }
        let constant = |x: &Term| {
            state.roots(x.as_var()?).filter(|roots| roots.len() <= 2).and_then(|roots| {
                let is_constant = |f: Sym| {
                    state.module.program.signature[f].arity == 0 && state.module.program.builtin(f).is_none()
                };
                roots.iter().all(|(f, _)| is_constant(*f)).then(|| Doubt::Root(x.clone(), roots[0].0, false))
            })
        };
        if state.is_delayed(&a) || state.is_delayed(&b) {
            self.doubt(Doubt::Other);
        } else if !(a.is_ground() && b.is_ground() && a.args().is_empty() && b.args().is_empty())
            && state.clone().unify(&a, &b).is_some()
        {
            self.doubt(constant(&a).or_else(|| constant(&b)).unwrap_or(Doubt::Equal(a, b)));
        }
        false
    }

    fn decompose(&mut self, f: Sym, pattern: &Term, value: &Term, rest: &[&Task], bound: &Subst) {
        let (state, value) = (self.state, self.state.view(value));
        let axioms = state.module.program.signature[f].axioms;
        if state.is_delayed(&value) {
            return self.doubt(Doubt::Other);
        }
        if !state.may_have_root(&value, f) {
            return;
        }
        if value.is_var() {
            let takes_many = |arg: Option<&Term>| {
                let sort = arg.and_then(Term::as_var).map(|x| self.sorts[x as usize]);
                sort.is_some_and(|sort| state.module.sorts.below(sort) & state.module.sorts.of_root(f) != 0)
            };
            let at_end = !axioms.is_commutative()
                && takes_many(pattern.args().first())
                && !takes_many(pattern.args().last());
            return self.doubt(Doubt::Root(value, f, at_end));
        }
        let g = value.root().unwrap_or(f);
        // An argument that may vanish or be flattened can bring further matchers.
        for arg in value.args().iter().filter(|arg| state.module.is_loose(g) && !state.is_element(arg, g)) {
            let identity = state.module.identity(g).filter(|_| state.may_be_identity(arg, g));
            let root =
                identity.map_or(Some(g), |identity| identity.root().filter(|_| identity.args().is_empty()));
            self.doubt(
                root.filter(|_| arg.is_var())
                    .map_or(Doubt::Other, |root| Doubt::Root(arg.clone(), root, false)),
            );
        }
        let pairs = |args: &mut dyn Iterator<Item = &Term>| -> Vec<Task> {
            pattern.args().iter().zip(args).map(|(p, v)| Task::Match(p.clone(), v.clone())).collect()
        };
        if g != f {
            self.doubt(Doubt::Other);
        } else if axioms.is_associative() {
            let mut patterns = pattern.args().to_vec();
            if axioms.is_commutative() {
                patterns.sort_by_key(Term::is_var);
            }
            self.share(f, &patterns, value.args(), rest, bound);
        } else {
            self.all(&pairs(&mut value.args().iter()), rest, bound);
            if axioms.is_commutative() {
                self.all(&pairs(&mut value.args().iter().rev()), rest, bound);
            }
        }
    }

    /// Gives the first pattern some elements, in each way: one, unless it is a variable.
    fn share(&mut self, f: Sym, patterns: &[Term], elements: &[Term], rest: &[&Task], bound: &Subst) {
        let Some((first, others)) = patterns.split_first() else {
            return if elements.is_empty() {
                self.next(rest, bound)
            };
        };
        let count = elements.len();
        let Some(most) = count.checked_sub(others.len()).filter(|&most| most > 0) else { return };
        let (least, most) =
            (if others.is_empty() { count } else { 1 }, if first.is_var() { most } else { 1 });
        let is_commutative = self.state.module.program.signature[f].axioms.is_commutative();
        let choices: Vec<Vec<usize>> = if !is_commutative || others.is_empty() {
            (least..=most.min(least + FUEL)).map(|length| (0..length).collect()).collect()
        } else if most > 1 && count <= MAX_SUBSETS {
            (1..1 << count).map(|set: usize| (0..count).filter(|i| set >> i & 1 == 1).collect()).collect()
        } else {
            if most > 1 {
                self.doubt(Doubt::Other);
            }
            (0..count).map(|i| vec![i]).collect()
        };
        for chosen in choices.into_iter().filter(|chosen| chosen.len() <= most) {
            if self.fuel == 0 {
                return self.doubt(Doubt::Other);
            }
            let part = match chosen[..] {
                [only] => elements[only].clone(),
                _ => Term::app(f, chosen.iter().map(|&i| elements[i].clone()).collect()),
            };
            let left = (0..count).filter(|i| chosen.binary_search(i).is_err()).map(|i| elements[i].clone());
            self.all(
                &[Task::Match(first.clone(), part), Task::Share(f, others.to_vec(), left.collect())],
                rest,
                bound,
            );
        }
    }
}
