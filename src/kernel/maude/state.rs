//! The formula A of a state: what is known about its abstraction variables.
//!
//! A *value* is a term over these variables. It stands for an evaluated term, modulo the axioms and
//! the identities. **A solution gives each variable a term that fits its entry, so that the linear
//! facts hold of the measures.** The functions here only read; those of [`super::refine`] add to it.

use std::rc::Rc;
use std::sync::Arc;

use super::clauses::Clause;
use super::hypothesis::Class;
use super::module::Module;
use super::sorts::Mask;
use super::variants::flat;
use crate::kernel::linear::{Atom, Linear};
use crate::program::{Builtin, Literal, Sort};
use crate::term::{Subst, Sym, Term, Var};

/// The values of the variables of a clause. The terms of hooks need none.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub clause: Option<Arc<Clause>>,
    pub values: Subst,
    /// Whether the clause was applied to the reference term itself.
    pub is_top: bool,
}

#[derive(Clone, Debug)]
pub enum Status {
    Evaluated,
    /// Some elements of a flat term with this root, which is being evaluated. The elements are
    /// evaluated, and `is_data` speaks of them. Two or more together are a call.
    Part(Sym),
    /// Not evaluated: this term of a clause, or an unknown one.
    Delayed(Option<(Term, Rc<Scope>)>),
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub kind: Sort,
    pub class: Class,
    /// Whether it is known to be an integer literal, and whether it is known to be none.
    pub is_integer: bool,
    pub is_no_integer: bool,
    /// Roots that it does not have.
    pub excluded: Vec<Sym>,
    pub status: Status,
    /// The value that it is equal to. That value then holds what is known.
    pub binding: Option<Term>,
}

impl Entry {
    pub fn is_part_of(&self, f: Sym) -> bool {
        matches!(self.status, Status::Part(g) if g == f)
    }
}

#[derive(Clone)]
pub struct State<'m> {
    pub module: &'m Module,
    pub(super) entries: Rc<Vec<Rc<Entry>>>,
    /// Each is at least 0. They mention no variable that has a binding.
    pub(super) facts: Rc<Vec<Linear>>,
    /// Two values, and whether they are equal.
    pub(super) compared: Vec<(Term, Term, bool)>,
    /// The atoms about which something has been learnt since the facts were last tested.
    pub(super) untested: Vec<Atom>,
}

impl<'m> State<'m> {
    pub fn new(module: &'m Module) -> State<'m> {
        let (entries, facts, compared, untested) = Default::default();
        State { module, entries, facts, compared, untested }
    }

    pub fn entry(&self, x: Var) -> &Entry {
        &self.entries[x as usize]
    }

    pub(super) fn entry_mut(&mut self, x: Var) -> &mut Entry {
        Rc::make_mut(&mut Rc::make_mut(&mut self.entries)[x as usize])
    }

    /// The first variable that is not in use.
    pub fn next(&self) -> Var {
        self.entries.len() as Var
    }

    /// A new variable, about which nothing else is known.
    pub(super) fn declare(&mut self, kind: Sort, sorts: Mask, status: Status) -> Term {
        let class = Class { sorts: sorts & self.module.sorts.below(kind), is_data: false };
        let entry = Entry {
            kind,
            class,
            is_integer: false,
            is_no_integer: false,
            excluded: Vec::new(),
            status,
            binding: None,
        };
        Rc::make_mut(&mut self.entries).push(Rc::new(entry));
        Term::var(self.next() - 1)
    }

    /// The value with its root resolved: a variable without a binding, or a flat application.
    pub fn view(&self, value: &Term) -> Term {
        match (value.as_var(), value.root()) {
            (Some(x), _) => {
                self.entry(x).binding.as_ref().map_or_else(|| value.clone(), |bound| self.view(bound))
            }
            (_, Some(f)) if self.module.is_loose(f) => {
                flat(&self.module.program, f, value.args().iter().map(|arg| self.view(arg)).collect())
            }
            _ => value.clone(),
        }
    }

    /// The value with all bindings resolved, and the arguments of commutative symbols in one order.
    pub fn resolve(&self, value: &Term) -> Term {
        let value = self.view(value);
        if value.args().is_empty() {
            return value;
        }
        let mut args: Vec<Term> = value.args().iter().map(|arg| self.resolve(arg)).collect();
        if value.root().is_some_and(|f| self.module.program.signature[f].axioms.is_commutative()) {
            args.sort_by_cached_key(|arg| std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, arg));
        }
        value.with_args(args)
    }

    pub fn kind(&self, value: &Term) -> Sort {
        value.root().map_or_else(|| self.entry(value.var_bound() - 1).kind, |f| self.module.program.kind(f))
    }

    pub fn is_delayed(&self, value: &Term) -> bool {
        self.view(value).as_var().is_some_and(|x| matches!(self.entry(x).status, Status::Delayed(_)))
    }

    /// Whether the term of a variable without a binding may have the root `f`.
    pub fn allows_root(&self, x: Var, f: Sym) -> bool {
        let (module, entry) = (self.module, self.entry(x));
        let root = module.filed_under(f);
        let class = match module.program.builtin(f) {
            Some(Builtin::Literal(Literal::Opaque { family })) => *family,
            _ => root,
        };
        if module.program.kind(f) != entry.kind || entry.excluded.iter().any(|g| [f, root, class].contains(g))
        {
            return false;
        }
        let (kind, sorts) = (module.kind(entry.kind), entry.class.sorts);
        if entry.is_integer || entry.class.is_data && !entry.is_part_of(f) && sorts & kind.open == 0 {
            let constructs = kind.constructors.iter().any(|&(g, results)| g == class && results & sorts != 0);
            return constructs && (!entry.is_integer || module.is_numeral(f));
        }
        sorts & module.sorts.of_root(class) != 0
    }

    /// All roots that the term of a variable can have, if it is data of no open sort.
    pub fn roots(&self, x: Var) -> Option<Vec<(Sym, Mask)>> {
        let entry = self.entry(x);
        let kind = self.module.kind(entry.kind);
        if !(entry.is_integer || entry.class.is_data && entry.class.sorts & kind.open == 0) {
            return None;
        }
        let allowed = |&(f, sorts): &(Sym, Mask)| {
            sorts & entry.class.sorts != 0
                && !entry.excluded.contains(&f)
                && (!entry.is_integer || self.module.is_numeral(f))
        };
        let mut roots: Vec<(Sym, Mask)> = kind.constructors.iter().copied().filter(allowed).collect();
        if let Status::Part(f) = entry.status
            && self.allows_root(x, f)
        {
            roots.push((f, self.module.sorts.of_root(f)));
        }
        Some(roots)
    }

    /// Whether the term of a value may have the root `f`.
    pub fn may_have_root(&self, value: &Term, f: Sym) -> bool {
        let value = self.view(value);
        match value.root() {
            None => self.allows_root(value.var_bound() - 1, f),
            Some(g) if self.may_collapse(&value) => {
                g == f || value.args().iter().any(|arg| self.may_have_root(arg, f))
            }
            Some(g)
                if self.module.integer(&value).is_some() && self.module.program.signature[f].arity == 0 =>
            {
                g == f
            }
            Some(g) => self.module.filed_under(g) == self.module.filed_under(f),
        }
    }

    pub fn may_be_identity(&self, value: &Term, f: Sym) -> bool {
        self.module.identity(f).and_then(Term::root).is_some_and(|e| self.may_have_root(value, e))
    }

    /// Whether all arguments but one of a viewed value may be identities.
    pub fn may_collapse(&self, value: &Term) -> bool {
        let f = value.root().filter(|&f| self.module.identity(f).is_some());
        f.is_some_and(|f| value.args().iter().filter(|arg| !self.may_be_identity(arg, f)).nth(1).is_none())
    }

    /// Whether the value is surely one element of a flat term with the root `f`.
    pub fn is_element(&self, value: &Term, f: Sym) -> bool {
        !(self.may_be_identity(value, f) || self.module.is_associative(f) && self.may_have_root(value, f))
    }

    pub fn is_integer(&self, value: &Term) -> bool {
        let value = self.view(value);
        let Some(f) = value.root() else { return self.entry(value.var_bound() - 1).is_integer };
        let Some(numbers) = self.module.kind_of(f).numbers.as_ref().filter(|_| self.module.is_numeral(f))
        else {
            return false;
        };
        value.args().iter().all(|arg| {
            self.is_integer(arg)
                && !numbers.minus.is_some_and(|minus| self.may_have_root(arg, minus))
                && (f == numbers.successor || !self.may_have_root(arg, numbers.zero))
        })
    }

    pub fn sorts(&self, value: &Term) -> Mask {
        if let Some(entry) = value.as_var().map(|x| self.entry(x)) {
            return entry.class.sorts & entry.binding.as_ref().map_or(Mask::MAX, |bound| self.sorts(bound));
        }
        let value = self.view(value);
        let Some(f) = value.root() else { return self.sorts(&value) };
        let sorts = &self.module.sorts;
        let mut arguments: Vec<Mask> = value.args().iter().map(|arg| self.sorts(arg)).collect();
        if !self.module.is_loose(f) {
            return sorts.of_application(f, &arguments);
        }
        // Flattening dissolves a term that may owe its sort to a membership.
        for (mask, arg) in arguments.iter_mut().zip(value.args()) {
            if self.module.is_associative(f) && *mask & sorts.assigned(f) != 0 && self.may_have_root(arg, f) {
                *mask |= sorts.of_root(f);
            }
        }
        let mut elements =
            arguments.into_iter().zip(value.args().iter().map(|arg| self.may_be_identity(arg, f)));
        let first = elements.next().unwrap_or((Mask::MAX, true));
        let next = |(left, left_vanishes): (Mask, bool), (right, right_vanishes): (Mask, bool)| {
            // Only the whole flat term can be assigned a sort, so the brackets on the way keep theirs.
            let both = sorts.of_application(f, &[left, right]);
            (
                both | if left_vanishes { right } else { 0 } | if right_vanishes { left } else { 0 },
                left_vanishes && right_vanishes,
            )
        };
        elements.fold(first, next).0
    }

    pub fn is_data(&self, value: &Term) -> bool {
        if value
            .as_var()
            .map(|x| self.entry(x))
            .is_some_and(|it| it.class.is_data && matches!(it.status, Status::Evaluated))
        {
            return true;
        }
        let value = self.view(value);
        let Some(f) = value.root() else {
            let x = value.var_bound() - 1;
            let is_call = matches!(self.entry(x).status, Status::Part(f) if !self.module.is_constructor(f) && self.allows_root(x, f));
            return self.entry(x).class.is_data && !is_call;
        };
        let is_proper = |(arg, roots): (&Term, &Vec<Sym>)| {
            self.is_integer(arg) && !roots.iter().any(|&root| self.may_have_root(arg, root))
        };
        let is_built = match self.module.improper_roots(f) {
            _ if self.module.is_numeral(f) => self.is_integer(&value),
            Some(roots) => self.module.is_constructor(f) && value.args().iter().zip(&roots).all(is_proper),
            None => self.module.is_constructor(f) && self.has_data_below(&value, f),
        };
        is_built || self.module.kind_of(f).open != 0 && self.sorts(&value) & !self.module.kind_of(f).open == 0
    }

    /// Whether the active arguments of the value are data, if its root is `f`, and otherwise the value
    /// is. Data of an open sort may hold anything.
    pub fn has_data_below(&self, value: &Term, f: Sym) -> bool {
        let value = self.view(value);
        match value.as_var().map(|x| self.entry(x)) {
            Some(entry) if entry.is_part_of(f) => entry.class.is_data,
            Some(entry) => {
                let may_hide =
                    entry.class.sorts & self.module.kind(entry.kind).open & self.module.sorts.of_root(f) != 0;
                self.is_data(&value) && !(may_hide && self.may_have_root(&value, f))
            }
            None if value.root() != Some(f) => self.is_data(&value),
            None => (0..).zip(value.args()).filter(|(i, _)| self.module.is_active(f, *i)).all(|(_, arg)| {
                if self.module.is_flat(f) { self.has_data_below(arg, f) } else { self.is_data(arg) }
            }),
        }
    }

    pub fn class(&self, value: &Term) -> Class {
        Class { sorts: self.sorts(value), is_data: self.is_data(value) }
    }

    /// Whether this state, which comes from `earlier`, tells no more about the variables of that.
    pub fn adds_nothing_to(&self, earlier: &State<'_>) -> bool {
        self.facts == earlier.facts
            && earlier.entries.iter().zip(self.entries.iter()).all(|(a, b)| Rc::ptr_eq(a, b))
    }
}
