//! Matching modulo the axioms. It gives matchers that cover all those of every instance of the subject.

use super::compare::{Collapse, Truth};
use super::machine::{Machine, Run, tower};
use super::value::{Head, Quirk, Typing, Value};
use crate::kernel::linear::Linear;
use crate::program::{Builtin, Variable};
use crate::term::{Sym, Term};

/// Beyond this many matchers, one with unknown bindings stands for the rest.
pub const MAX_MATCHERS: usize = 128;

/// The parts of a tower are tried up to this height.
const MAX_EXTENSION: u64 = 64;

/// What a left side leaves of a flat term or a tower.
#[derive(Clone, Default)]
pub enum Context {
    #[default]
    None,
    Flat {
        f: Sym,
        before: Vec<Value>,
        after: Vec<Value>,
    },
    Tower(Sym, u64),
}

#[derive(Clone)]
pub struct Matcher {
    pub bindings: Vec<Option<Value>>,
    /// Whether it is a matcher for every instance of the subject.
    pub is_certain: bool,
    pub context: Context,
}

impl Matcher {
    pub fn new(variables: &[Variable]) -> Matcher {
        Matcher { bindings: vec![None; variables.len()], is_certain: true, context: Context::None }
    }

    pub fn binding(&self, pattern: &Term) -> Option<&Value> {
        self.bindings[pattern.as_var()? as usize].as_ref()
    }

    /// This matcher, as far as something holds.
    pub fn provided(mut self, truth: Truth) -> Vec<Matcher> {
        self.is_certain &= truth == Truth::Yes;
        if truth == Truth::No { Vec::new() } else { vec![self] }
    }
}

/// A pattern, with the variables of its statement.
#[derive(Clone, Copy)]
pub struct Pattern<'t> {
    pub term: &'t Term,
    pub variables: &'t [Variable],
}

impl<'t> Pattern<'t> {
    pub fn part(self, term: &'t Term) -> Pattern<'t> {
        Pattern { term, ..self }
    }
}

impl Machine<'_> {
    /// The extensions of `matcher` by which the pattern matches a subject in normal form or, if it
    /// `extends`, a part of its top.
    pub(super) fn matchers(
        &mut self,
        pattern: Pattern,
        subject: &Value,
        matcher: Matcher,
        extends: bool,
    ) -> Run<Vec<Matcher>> {
        let outer = std::mem::take(&mut self.is_crowded);
        let mut found = match pattern.term.root().filter(|_| extends) {
            Some(f) if self.program.operator(f).is_iterated || self.constant(f).is_some() => {
                self.match_in_tower(pattern, subject, matcher.clone())?
            }
            Some(f)
                if self.program.signature[f].axioms.is_associative() && subject.head == Head::Apply(f) =>
            {
                self.match_flat(pattern, f, subject, matcher.clone(), true)?
            }
            _ => self.match_term(pattern, subject, matcher.clone())?,
        };
        if std::mem::replace(&mut self.is_crowded, outer) && !self.is_scout {
            found.extend(self.guess(pattern, subject.is_evaluated, matcher)?);
        }
        Ok(found)
    }

    pub(super) fn match_term(
        &mut self,
        pattern: Pattern,
        subject: &Value,
        matcher: Matcher,
    ) -> Run<Vec<Matcher>> {
        self.spend(1)?;
        let Some(f) = pattern.term.root() else { return self.match_variable(pattern, subject, matcher) };
        if let Some(head) = self.constant(f) {
            if subject.is_known {
                return Ok(matcher.provided((subject.head == *head).into()));
            }
            let constant = self.make(head.clone(), Vec::new())?;
            return Ok(matcher.provided(self.equal(&constant, subject)?));
        }
        let (operator, axioms) = (self.program.operator(f), self.program.signature[f].axioms);
        if axioms.is_associative() {
            return self.match_flat(pattern, f, subject, matcher, false);
        }
        let collapses = operator.identity.is_some() || operator.is_idempotent;
        if subject.is_unknown() || !matches!(self.collapse(subject)?, Collapse::Never) {
            let may_match = collapses || self.may_have_root(subject, f)?;
            return if may_match {
                self.guess(pattern, subject.is_evaluated, matcher)
            } else {
                Ok(Vec::new())
            };
        }
        if operator.is_iterated {
            return self.match_tower(pattern, subject, matcher);
        }
        if let (Some(Builtin::Minus { successor }), Head::Integer(own, value)) =
            (&operator.builtin, &subject.head)
            && successor == own
        {
            let truth = self.is_positive(&-value);
            let Some(matcher) = matcher.provided(truth).pop() else { return Ok(Vec::new()) };
            let magnitude = self.number(*own, -value)?;
            let magnitude = self.sorted_part(&magnitude, subject.is_evaluated)?;
            return self.match_term(pattern.part(&pattern.term.args()[0]), &magnitude, matcher);
        }
        let mut found = Vec::new();
        for args in self.arrangements(f, subject)? {
            found.extend(self.match_all(pattern, &args, matcher.clone())?);
        }
        Ok(found)
    }

    /// The arguments on which `f`, which is not associative, gives the subject.
    fn arrangements(&mut self, f: Sym, subject: &Value) -> Run<Vec<Vec<Value>>> {
        let (operator, mut all) = (self.program.operator(f), Vec::new());
        if subject.head == Head::Apply(f) {
            all.push(subject.args.to_vec());
            if self.program.signature[f].axioms.is_commutative()
                && subject.args[0].shape != subject.args[1].shape
            {
                all.push(subject.args.iter().rev().cloned().collect());
            }
        }
        if let (Some(identity), Some(unit)) = (&operator.identity, self.bound_identity(f)?) {
            all.extend(identity.left.then(|| vec![unit.clone(), subject.clone()]));
            all.extend(identity.right.then(|| vec![subject.clone(), unit]));
        }
        all.extend(operator.is_idempotent.then(|| vec![subject.clone(); 2]));
        Ok(all)
    }

    /// The identity as the matcher binds it: Maude takes it for evaluated.
    pub(super) fn bound_identity(&mut self, f: Sym) -> Run<Option<Value>> {
        if let Some(unit) = self.units.get(&f) {
            return Ok(Some(unit.clone()));
        }
        let Some(unit) = self.identity(f)? else { return Ok(None) };
        let quirk = if self.tables[f].has_reducible_identity { Quirk::Forced } else { Quirk::None };
        // A membership that is tried on the identity may bind it too, with its declared sort.
        let declared = self.declared(&unit)?;
        self.units.insert(f, unit.marked(declared, true).with_quirk(quirk.max(Quirk::Provisional)));
        let unit = self.sorted_part(&unit, true)?.with_quirk(quirk);
        self.units.insert(f, unit.clone());
        Ok(Some(unit))
    }

    fn match_all(&mut self, pattern: Pattern, subjects: &[Value], matcher: Matcher) -> Run<Vec<Matcher>> {
        // Flat patterns come last, when most of their variables are bound.
        let is_flat = |term: &Term| {
            let own = term.root().filter(|f| f.index() < self.program.operators.len());
            own.is_some_and(|f| self.program.signature[f].axioms.is_associative())
        };
        let mut pairs: Vec<(&Term, &Value)> = pattern.term.args().iter().zip(subjects).collect();
        pairs.sort_by_key(|(term, _)| is_flat(term));
        let mut found = vec![matcher];
        for (term, subject) in pairs {
            for matcher in std::mem::take(&mut found) {
                if !self.is_full(&found) {
                    found.extend(self.match_term(pattern.part(term), subject, matcher)?);
                }
            }
        }
        Ok(found)
    }

    /// Whether no more matchers are to be looked for.
    pub(super) fn is_full(&mut self, found: &[Matcher]) -> bool {
        self.is_crowded |= found.len() >= MAX_MATCHERS;
        found.len() >= MAX_MATCHERS
    }

    fn match_variable(
        &mut self,
        pattern: Pattern,
        subject: &Value,
        mut matcher: Matcher,
    ) -> Run<Vec<Matcher>> {
        let x = pattern.term.as_var().unwrap_or_default() as usize;
        if let Some(bound) = matcher.bindings[x].clone() {
            // Maude may bind either occurrence, and their marks differ.
            if bound.quirk.max(subject.quirk) == Quirk::Forced && bound.quirk != subject.quirk {
                let unknown = self.unknown(self.kind(subject), false)?;
                matcher.bindings[x] = Some(unknown);
            }
            return Ok(matcher.provided(self.equal(&bound, subject)?));
        }
        let sort = pattern.variables[x].sort;
        let mut value =
            if subject.typing.is_some() { subject.clone() } else { self.sorted_part(subject, false)? };
        let truth = self.has_sort(&value, sort);
        if truth == Truth::Maybe
            && !value.is_known
            && self.program.sorts.is_below(sort, self.typing(&value).upper)
        {
            value = value.marked(Typing::at_most(sort), value.is_evaluated);
        }
        matcher.bindings[x] = Some(value);
        Ok(matcher.provided(truth))
    }

    /// One uncertain matcher that covers any: it binds the variables that are left to unknown terms.
    pub(super) fn guess(
        &mut self,
        pattern: Pattern,
        is_evaluated: bool,
        mut matcher: Matcher,
    ) -> Run<Vec<Matcher>> {
        let mut pending = vec![(pattern.term, is_evaluated)];
        while let Some((term, is_evaluated)) = pending.pop() {
            if let Some(x) = term.as_var().filter(|_| matcher.binding(term).is_none()) {
                let unknown = self.unknown(pattern.variables[x as usize].sort, is_evaluated)?;
                matcher.bindings[x as usize] = Some(unknown);
            }
            for (i, arg) in term.args().iter().enumerate() {
                let stays_so = term.root().is_some_and(|f| self.has_evaluated_argument(f, i));
                pending.push((arg, is_evaluated && stays_so));
            }
        }
        Ok(matcher.provided(Truth::Maybe))
    }

    /// Whether a variable at this argument of `f` is truly evaluated if the subject is.
    pub(super) fn has_evaluated_argument(&self, f: Sym, argument: usize) -> bool {
        self.program.signature[f].is_active(argument) && !self.tables[f].has_reducible_identity
    }

    /// The matchers of the lower parts of a tower, and of the whole.
    fn match_in_tower(&mut self, pattern: Pattern, subject: &Value, matcher: Matcher) -> Run<Vec<Matcher>> {
        let (f, height) = match &subject.head {
            Head::Tower(f, height) => (*f, Some(*height)),
            Head::Integer(f, value) if self.is_positive(value) != Truth::No => {
                (*f, value.as_constant().and_then(|height| height.try_into().ok()))
            }
            _ => return self.match_term(pattern, subject, matcher),
        };
        if self.tables.root(pattern.term) != Some(f) {
            return self.match_term(pattern, subject, matcher);
        }
        let is_open = subject.args.iter().try_fold(false, |_, base| self.may_have_root(base, f))?;
        let Some(height) = height.filter(|&height| height <= MAX_EXTENSION && !is_open) else {
            return self.guess(pattern, false, matcher);
        };
        let mut found = self.match_term(pattern, subject, matcher.clone())?;
        for above in 1..height {
            let (part, context) = (self.lower(subject, above)?, Context::Tower(f, above));
            found.extend(self.match_term(pattern, &part, Matcher { context, ..matcher.clone() })?);
        }
        Ok(found)
    }

    fn match_tower(&mut self, pattern: Pattern, subject: &Value, matcher: Matcher) -> Run<Vec<Matcher>> {
        let (wanted, base) = tower(pattern.term);
        let truth = match subject.head {
            Head::Tower(f, height) if Some(f) == pattern.term.root() => {
                if height < wanted && self.may_have_root(&subject.args[0], f)? {
                    return self.guess(
                        pattern,
                        subject.args[0].is_evaluated && subject.is_evaluated,
                        matcher,
                    );
                }
                (height >= wanted).into()
            }
            Head::Integer(f, ref value) if Some(f) == pattern.term.root() => {
                self.is_natural(&(value - &Linear::constant(wanted)))
            }
            _ => Truth::No,
        };
        let Some(matcher) = matcher.provided(truth).pop() else { return Ok(Vec::new()) };
        let rest = self.lower(subject, wanted)?;
        self.match_term(pattern.part(base), &rest, matcher)
    }

    /// A tower or a number without its top `steps`.
    fn lower(&mut self, subject: &Value, steps: u64) -> Run<Value> {
        let part = match &subject.head {
            Head::Tower(f, height) if *height > steps => {
                self.make(Head::Tower(*f, height - steps), subject.args.to_vec())?
            }
            Head::Integer(f, value) => self.number(*f, value - &Linear::constant(steps))?,
            _ => return Ok(subject.args[0].clone()),
        };
        self.sorted_part(&part, subject.is_evaluated)
    }
}
