//! Adding to the formula of a state.
//!
//! **Each function here keeps every solution in which what it is told holds.** It may keep others:
//! modulo the axioms, two values are only made to agree in their classes and measures. `None` means
//! that no solution is left.

use std::rc::Rc;

use super::hypothesis::Class;
use super::measures::Measure;
use super::sorts::Mask;
use super::state::{Entry, State, Status};
use crate::kernel::linear::Linear;
use crate::program::Sort;
use crate::term::{Sym, Term, Var};

impl<'m> State<'m> {
    /// A new abstraction variable of this class.
    pub fn fresh(&mut self, kind: Sort, class: Class, status: Status) -> Option<Term> {
        let variable = self.declare(kind, class.sorts, status);
        self.update(self.next() - 1, |entry| entry.class.is_data = class.is_data)?;
        Some(variable)
    }

    pub fn assume(&mut self, fact: Linear) -> Option<()> {
        let fact = fact.tightened();
        if fact.is_absurd() {
            return None;
        }
        if !fact.is_trivial() && !self.facts.contains(&fact) {
            self.untested.extend(fact.atoms());
            Rc::make_mut(&mut self.facts).push(fact);
        }
        Some(())
    }

    pub fn assume_equal(&mut self, a: &Linear, b: &Linear) -> Option<()> {
        self.assume(a - b)?;
        self.assume(b - a)
    }

    /// Changes the entry of a variable without a binding, and draws what follows for data: the sorts
    /// are those of the roots that are left.
    fn update(&mut self, x: Var, change: impl FnOnce(&mut Entry)) -> Option<()> {
        change(self.entry_mut(x));
        if let Some(roots) = self.roots(x) {
            let is_integer =
                roots.iter().all(|(f, _)| self.module.is_numeral(*f) && !self.entry(x).is_part_of(*f));
            let entry = self.entry_mut(x);
            entry.class.sorts &= roots.iter().fold(0, |mask, (_, sorts)| mask | sorts);
            entry.is_integer |= is_integer;
        }
        if !self.facts.is_empty() {
            self.untested.push(Measure::Value.atom(x));
        }
        (self.entry(x).class.sorts != 0).then_some(())
    }

    /// The least sort of the value is one of `sorts`.
    pub fn restrict(&mut self, value: &Term, sorts: Mask) -> Option<()> {
        let known = self.sorts(value);
        if known & !sorts == 0 {
            return Some(());
        }
        if known & sorts == 0 {
            return None;
        }
        if let Some(x) = value.as_var().filter(|&x| self.entry(x).binding.is_some()) {
            self.entry_mut(x).class.sorts &= sorts;
        }
        self.restrict_below(&self.view(value), known & sorts)
    }

    fn restrict_below(&mut self, value: &Term, sorts: Mask) -> Option<()> {
        let Some(f) = value.root() else {
            return self.update(value.var_bound() - 1, |entry| entry.class.sorts &= sorts);
        };
        let table = &self.module.sorts;
        // What is left when an identity vanishes has the sort of the whole, and the identity keeps its own.
        let vanishing =
            self.module.identity(f).filter(|_| value.args().iter().any(|arg| self.may_be_identity(arg, f)));
        let besides = vanishing.map_or(0, |identity| sorts | table.of_ground(identity));
        for (i, arg) in value.args().iter().enumerate() {
            let fitting = if self.module.is_associative(f) {
                table.of_parts(f, sorts)
            } else {
                table.of_argument(f, i, sorts)
            };
            let fitting = if besides != 0 && self.kind(arg) != self.kind(value) {
                Mask::MAX
            } else {
                fitting | besides
            };
            self.restrict(arg, fitting)?;
        }
        Some(())
    }

    /// The value is data; or with `flat`, it may also be a term with that root over data.
    fn make_data(&mut self, value: &Term, flat: Option<Sym>) -> Option<()> {
        let (module, value) = (self.module, self.view(value));
        let Some(f) = value.root() else {
            let (x, entry) = (value.var_bound() - 1, self.entry(value.var_bound() - 1));
            let follows = match (&entry.status, flat) {
                (Status::Delayed(_), _) => false,
                (Status::Part(g), _) if flat == Some(*g) => true,
                (Status::Part(g), _)
                    if entry.class.sorts & module.kind(entry.kind).open & module.sorts.of_root(*g) != 0 =>
                {
                    false
                }
                (_, Some(g)) => module.is_constructor(g) && !module.is_numeral(g) || !self.allows_root(x, g),
                (_, None) => true,
            };
            return if follows && !entry.class.is_data {
                self.update(x, |entry| entry.class.is_data = true)
            } else {
                Some(())
            };
        };
        let below = match () {
            () if flat == Some(f) => flat,
            () if self.sorts(&value) & module.kind_of(f).open & module.sorts.of_root(f) != 0 => {
                return Some(());
            }
            () if self.may_collapse(&value) && (flat.is_some() || !module.is_constructor(f)) => {
                return Some(());
            }
            () if module.is_numeral(f) => return self.make_integer(&value),
            () if module.is_constructor(f) => None,
            () => return None,
        };
        for (arg, roots) in value.args().iter().zip(module.improper_roots(f).iter().flatten()) {
            self.make_integer(arg)?;
            roots.iter().try_for_each(|&root| self.exclude(arg, root))?;
        }
        let mut active = (0..).zip(value.args()).filter(|(i, _)| module.is_active(f, *i));
        active.try_for_each(|(_, arg)| self.make_data(arg, below))
    }

    /// The value is an integer literal.
    pub fn make_integer(&mut self, value: &Term) -> Option<()> {
        let value = self.view(value);
        let numbers = self.module.kind(self.kind(&value)).numbers.as_ref()?;
        match value.root() {
            _ if self.is_integer(&value) || self.is_delayed(&value) || self.may_collapse(&value) => Some(()),
            None if self.entry(value.var_bound() - 1).is_no_integer => None,
            None => self.update(value.var_bound() - 1, |entry| {
                (entry.is_integer, entry.class.is_data) = (true, true)
            }),
            Some(f) if self.module.is_numeral(f) => {
                let arg = &value.args()[0];
                self.make_integer(arg)?;
                let impossible =
                    numbers.minus.into_iter().chain((f != numbers.successor).then_some(numbers.zero));
                impossible.into_iter().try_for_each(|g| self.exclude(arg, g))
            }
            Some(_) => None,
        }
    }

    /// The value is no integer literal.
    pub fn exclude_integers(&mut self, value: &Term) -> Option<()> {
        match self.view(value).as_var() {
            _ if self.is_integer(value) => None,
            Some(x) => self.update(x, |entry| entry.is_no_integer = true),
            None => Some(()),
        }
    }

    /// The root of the value is not `f`.
    pub fn exclude(&mut self, value: &Term, f: Sym) -> Option<()> {
        let value = self.view(value);
        match value.root() {
            None if self.allows_root(value.var_bound() - 1, f) => {
                self.update(value.var_bound() - 1, |entry| entry.excluded.push(f))
            }
            Some(g) if [g, self.module.filed_under(g)].contains(&f) && !self.may_collapse(&value) => None,
            _ => Some(()),
        }
    }

    /// The value is not the identity.
    pub fn exclude_identity(&mut self, value: &Term, identity: &Term) -> Option<()> {
        identity.root().filter(|_| identity.args().is_empty()).map_or(Some(()), |e| self.exclude(value, e))
    }

    /// The root of the value is `f`. If that is associative, the first argument is one element, or with
    /// `at_end` the second.
    pub fn expose(&mut self, value: &Term, f: Sym, at_end: bool) -> Option<()> {
        let module = self.module;
        let Some(x) = self.view(value).as_var() else { return self.may_have_root(value, f).then_some(()) };
        let identity = module.program.operator(f).identity.as_ref().filter(|it| it.left && it.right);
        let mut args = Vec::new();
        for i in 0..module.program.signature[f].arity {
            let is_element = module.is_associative(f) && i == usize::from(at_end);
            let status = match () {
                () if !module.is_active(f, i) => Status::Delayed(None),
                () if self.entry(x).is_part_of(f) && !is_element => Status::Part(f),
                () => Status::Evaluated,
            };
            let arg = self.declare(module.argument_kind(f, i), Mask::MAX, status);
            identity.map_or(Some(()), |identity| self.exclude_identity(&arg, &identity.term))?;
            if is_element {
                self.exclude(&arg, f)?;
            }
            args.push(arg);
        }
        self.bind(x, &Term::app(f, args))
    }

    /// The two values are equal. Nothing is learnt where one is not evaluated.
    pub fn unify(&mut self, a: &Term, b: &Term) -> Option<()> {
        if self.is_delayed(a) || self.is_delayed(b) {
            return Some(());
        }
        let (s, t) = (self.view(a), self.view(b));
        match (s.root(), t.root()) {
            _ if s == t => Some(()),
            (None, None) if s.var_bound() < t.var_bound() => self.bind(t.var_bound() - 1, &s),
            (None, _) => self.bind(s.var_bound() - 1, &t),
            (_, None) => self.bind(t.var_bound() - 1, &s),
            (Some(f), Some(g)) if f == g && !self.module.is_loose(f) => {
                s.args().iter().zip(t.args()).try_for_each(|(a, b)| self.unify(a, b))
            }
            (Some(f), Some(g)) => {
                let may_agree = self.may_have_root(&s, g)
                    || self.may_have_root(&t, f)
                    || self.may_collapse(&s) && self.may_collapse(&t);
                may_agree.then(|| self.relate(a, b))?
            }
        }
    }

    /// The same, and a later comparison of the two knows it.
    pub fn equate(&mut self, a: &Term, b: &Term) -> Option<()> {
        self.unify(a, b)?;
        self.compared.push((a.clone(), b.clone(), true));
        Some(())
    }

    /// The two values agree in their classes and measures.
    fn relate(&mut self, a: &Term, b: &Term) -> Option<()> {
        for measure in Measure::ALL {
            self.assume_equal(&self.measure(a, measure), &self.measure(b, measure))?;
        }
        for (from, to) in [(a, b), (b, a)] {
            self.restrict(to, self.sorts(from))?;
            let flat = self.view(from).root().filter(|&f| self.module.is_flat(f));
            if self.is_data(from) {
                self.make_data(to, None)?;
            } else if flat.is_some_and(|f| self.has_data_below(from, f)) {
                self.make_data(to, flat)?;
            }
        }
        Some(())
    }

    /// Gives a variable its binding, and hands on what was known about it.
    fn bind(&mut self, x: Var, value: &Term) -> Option<()> {
        if self.resolve(value).contains(&Term::var(x)) {
            return self.relate(&Term::var(x), value);
        }
        if value.root().is_some_and(|f| !self.allows_root(x, f) && !self.may_collapse(value)) {
            return None;
        }
        let old = self.entry(x).clone();
        self.entry_mut(x).binding = Some(value.clone());
        let is_old = |fact: &Linear| fact.atoms().any(|atom| atom / 3 == x);
        if self.facts.iter().any(is_old) {
            let measures = Measure::ALL.map(|measure| self.measure(value, measure));
            let image = |atom: u32| {
                if atom / 3 == x { measures[atom as usize % 3].clone() } else { Linear::atom(atom) }
            };
            let changed: Vec<Linear> =
                Rc::make_mut(&mut self.facts).extract_if(.., |fact| is_old(fact)).collect();
            changed.iter().try_for_each(|fact| self.assume(fact.map(image)))?;
        }
        old.excluded.iter().try_for_each(|&f| self.exclude(value, f))?;
        self.restrict(value, old.class.sorts)?;
        match old.status {
            _ if old.is_integer => self.make_integer(value),
            _ if !old.class.is_data => Some(()),
            Status::Part(f) => self.make_data(value, Some(f)),
            _ => self.make_data(value, None),
        }
    }

    /// States that between them have the solutions in which the two values differ.
    pub fn distinguish(mut self, a: &Term, b: &Term) -> Vec<State<'m>> {
        let (s, t) = (self.resolve(a), self.resolve(b));
        if s == t {
            return Vec::new();
        }
        self.compared.push((s.clone(), t.clone(), false));
        for (value, other) in [(&s, &t), (&t, &s)] {
            let constant = other.root().filter(|_| other.args().is_empty());
            if constant.is_some_and(|c| self.exclude(value, c).is_none()) {
                return Vec::new();
            }
        }
        if !(self.is_integer(&s) && self.is_integer(&t)) {
            return vec![self];
        }
        let difference = &self.measure(&s, Measure::Value) - &self.measure(&t, Measure::Value);
        let side = |fact: Linear| {
            let mut state = self.clone();
            state.assume(fact.plus(-1)).map(|()| state)
        };
        [-&difference, difference].into_iter().filter_map(side).collect()
    }
}
