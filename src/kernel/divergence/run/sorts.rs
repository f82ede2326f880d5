//! The sorts of values, by declarations and by memberships.

use super::compare::{Collapse, Truth};
use super::literals::{Class, characters};
use super::machine::{Machine, Normal, Run, Via};
use super::value::{Head, Quirk, Typing, Value};
use crate::kernel::linear::Linear;
use crate::program::{Conclusion, Declaration, Hierarchy, Sort};
use crate::term::Sym;

/// The sorts of a tower are followed this far, unless they settle.
const MAX_CLIMB: u64 = 64;

/// A minimal sort above two sorts of one kind.
pub fn join(sorts: &Hierarchy, a: Sort, b: Sort) -> Sort {
    let kind = sorts.kinds[a];
    let uppers = sorts.below[kind].ones().filter(|&it| sorts.is_below(a, it) && sorts.is_below(b, it));
    uppers.fold(kind, |least, it| if sorts.is_below(it, least) { it } else { least })
}

impl Machine<'_> {
    pub(super) fn kind(&self, value: &Value) -> Sort {
        match value.head {
            Head::Apply(f) | Head::Tower(f, _) | Head::Integer(f, _) | Head::Text(f, _) => {
                self.program.kind(f)
            }
            Head::Variable(_, sort) => self.program.sorts.kinds[sort],
            Head::Unknown(_) => value.typing.map_or(0, |typing| self.program.sorts.kinds[typing.upper]),
        }
    }

    pub(super) fn typing(&self, value: &Value) -> Typing {
        value.typing.unwrap_or_else(|| Typing::at_most(self.kind(value)))
    }

    /// What covers both.
    pub(super) fn join(&self, a: Typing, b: Typing) -> Typing {
        if a == b { a } else { Typing::at_most(join(&self.program.sorts, a.upper, b.upper)) }
    }

    /// The term in normal form and with its sort, but no more evaluated than it was. `None` if the
    /// condition of a membership does not return.
    pub fn typed(&mut self, value: &Value) -> Run<Option<Value>> {
        if value.typing.is_some() {
            return Ok(Some(value.clone()));
        }
        let Some(args) = self.all_typed(&value.args)? else { return Ok(None) };
        match self.normal(&value.head, args)? {
            Normal::Collapsed(part) => Ok(Some(part)),
            Normal::Same(term) => self.sorted(&term, false),
        }
    }

    pub(super) fn all_typed(&mut self, values: &[Value]) -> Run<Option<Vec<Value>>> {
        self.descend()?;
        let typed = values.iter().map(|value| self.typed(value).transpose()).collect::<Option<Run<_>>>();
        self.nesting -= 1;
        typed.transpose()
    }

    /// Gives its sort to a term in normal form whose arguments have theirs.
    pub(super) fn sorted(&mut self, term: &Value, is_evaluated: bool) -> Run<Option<Value>> {
        let (key, is_plain) = ((term.shape, is_evaluated), term.is_known && term.quirk == Quirk::None);
        if let Some(&typing) = self.typings.get(&key).filter(|_| is_plain) {
            return Ok(Some(term.marked(typing, is_evaluated)));
        }
        let declared = self.declared(term)?;
        let Some(typing) = self.lowered(term, declared, is_evaluated)? else { return Ok(None) };
        if is_plain && typing.is_exact {
            self.typings.insert(key, typing);
        }
        Ok(Some(term.marked(typing, is_evaluated)))
    }

    /// The same where Maude may or may not look at the sort, so that its divergence shows nothing.
    pub(super) fn sorted_part(&mut self, term: &Value, is_evaluated: bool) -> Run<Value> {
        let fallback = Typing::at_most(self.kind(term));
        Ok(self.sorted(term, is_evaluated)?.unwrap_or_else(|| term.marked(fallback, is_evaluated)))
    }

    /// Maude tries the memberships for the sorts below the current one, and starts again when one
    /// holds. Any order is covered.
    fn lowered(&mut self, term: &Value, typing: Typing, is_evaluated: bool) -> Run<Option<Typing>> {
        let (program, tables) = (self.program, self.tables);
        let (mut outcome, mut may_stay) = (None, true);
        let roots = tables.roots_of(&term.head);
        for &number in roots.iter().flatten().flat_map(|&root| &tables[root].memberships) {
            let statement = &program.statements[number];
            let Conclusion::Membership(sort) = statement.conclusion else { continue };
            if sort == typing.upper || !program.sorts.is_below(sort, typing.upper) {
                continue;
            }
            if !typing.is_exact {
                return Ok(Some(typing));
            }
            let subject = term.marked(typing, is_evaluated).with_quirk(Quirk::Provisional);
            self.push(term, Via::Membership(number))?;
            let trial = self.attempt(statement, &subject, false)?;
            self.stack.pop();
            let Some(trial) = trial else { return Ok(Some(Typing::at_most(typing.upper))) };
            may_stay &= trial.may_fail;
            if !trial.matchers.is_empty()
                && let Some(lower) = self.lowered(term, Typing::exactly(sort), is_evaluated)?
            {
                outcome = Some(outcome.map_or(lower, |other| self.join(other, lower)));
            }
        }
        Ok(if may_stay { Some(outcome.map_or(typing, |other| self.join(other, typing))) } else { outcome })
    }

    /// The sort by the declarations of the root.
    pub(super) fn declared(&mut self, term: &Value) -> Run<Typing> {
        let args: Vec<Typing> = term.args.iter().map(|arg| self.typing(arg)).collect();
        let typing = match &term.head {
            Head::Apply(f) if args.len() > 2 && self.program.signature[*f].axioms.is_associative() => {
                self.flat_sort(*f, &args)
            }
            Head::Apply(f) => self.least(*f, &args),
            Head::Tower(f, height) => self.climb(*f, args[0], *height),
            Head::Integer(successor, value) => self.number_sort(*successor, value),
            Head::Text(family, text) => self.text_sort(&term.head, *family, text),
            &Head::Variable(_, upper) => Typing { upper, is_exact: self.tables.is_checked(upper) },
            Head::Unknown(_) => self.typing(term),
        };
        Ok(match self.collapse(term)? {
            Collapse::Never => typing,
            Collapse::To(part) => Typing::at_most(self.join(typing, self.typing(&part)).upper),
            Collapse::Anything if args.len() == 1 => Typing::at_most(typing.upper),
            Collapse::Anything => {
                let own = args.iter().filter(|arg| self.program.sorts.kinds[arg.upper] == self.kind(term));
                Typing::at_most(own.fold(typing, |all, &arg| self.join(all, arg)).upper)
            }
        })
    }

    fn least(&self, f: Sym, args: &[Typing]) -> Typing {
        let (program, sorts) = (self.program, &self.program.sorts);
        let fits = |it: &Declaration| {
            let all = |args: &mut dyn Iterator<Item = &Typing>| {
                args.zip(&it.arguments).map(|(&arg, &sort)| self.fits(arg, sort)).min().unwrap_or(Truth::Yes)
            };
            let is_commutative = program.signature[f].axioms.is_commutative();
            all(&mut args.iter()).max(if is_commutative { all(&mut args.iter().rev()) } else { Truth::No })
        };
        let declarations = program.operator(f).declarations.iter();
        let results: Vec<(Sort, Truth)> = declarations.map(|it| (it.result, fits(it))).collect();
        let sure = results.iter().filter(|it| it.1 == Truth::Yes).map(|it| it.0);
        let upper =
            sure.fold(program.kind(f), |least, it| if sorts.is_below(it, least) { it } else { least });
        match results.iter().all(|&(sort, truth)| truth == Truth::No || sorts.is_below(upper, sort)) {
            true => Typing::exactly(upper),
            false => Typing::at_most(if program.is_preregular { upper } else { program.kind(f) }),
        }
    }

    fn flat_sort(&self, f: Sym, args: &[Typing]) -> Typing {
        let is_uniform = |it: &Declaration| it.arguments.iter().all(|&sort| sort == it.result);
        if !self.program.is_preregular
            && !matches!(&self.program.operator(f).declarations[..], [it] if is_uniform(it))
        {
            return Typing::at_most(self.program.kind(f));
        }
        args[1..].iter().fold(args[0], |left, &right| self.least(f, &[left, right]))
    }

    /// Maude tries memberships only on the whole of a tower, so those below its top do not count.
    fn climb(&self, f: Sym, base: Typing, height: u64) -> Typing {
        let mut typing = base;
        for _ in 0..height.min(MAX_CLIMB) {
            let next = self.least(f, &[typing]);
            if std::mem::replace(&mut typing, next) == next {
                return typing;
            }
        }
        if height <= MAX_CLIMB { typing } else { Typing::at_most(self.program.kind(f)) }
    }

    fn number_sort(&self, successor: Sym, value: &Linear) -> Typing {
        let kind = Typing::at_most(self.program.kind(successor));
        let Some((zero, minus)) = self.tables[successor].numbers else { return kind };
        let inner = |typing: Typing, root: Sym| Typing {
            is_exact: typing.is_exact && self.tables[root].memberships.is_empty(),
            ..typing
        };
        let at_zero = self.least(zero, &[]);
        let above = |value: &Linear| {
            let base = inner(at_zero, zero);
            match value.as_constant() {
                Some(height) => self.climb(successor, base, height.try_into().unwrap_or(u64::MAX)),
                None if self.climb(successor, base, 1) == self.climb(successor, base, 2) => {
                    self.climb(successor, base, 1)
                }
                None => kind,
            }
        };
        let below = || minus.map_or(kind, |minus| self.least(minus, &[inner(above(&-value), successor)]));
        let cases = [
            (self.is_positive(value) != Truth::No).then(|| above(value)),
            (self.is_zero(value) != Truth::No).then_some(at_zero),
            (self.is_natural(value) != Truth::Yes).then(below),
        ];
        cases.into_iter().flatten().reduce(|a, b| self.join(a, b)).unwrap_or(kind)
    }

    /// A family with two sorts has the lower one for single characters, or for finite floats.
    fn text_sort(&self, head: &Head, family: Sym, text: &str) -> Typing {
        if let Some(&sort) = self.tables.literal_sorts.get(head) {
            return Typing::exactly(sort);
        }
        let (sorts, declarations) = (&self.program.sorts, &self.program.operator(family).declarations);
        let is_special = match Class::of_text(text) {
            Some(Class::String) => characters(text).map(|inside| inside.len() == 1),
            Some(Class::Float) => Some(!text.contains('I')),
            _ => None,
        };
        match (&declarations[..], is_special) {
            ([only], _) => Typing::exactly(only.result),
            ([a, b], Some(is_special)) => {
                Typing::exactly(if sorts.is_below(a.result, b.result) == is_special {
                    a.result
                } else {
                    b.result
                })
            }
            _ => {
                let all = declarations.iter().map(|it| it.result);
                Typing::at_most(all.reduce(|a, b| join(sorts, a, b)).unwrap_or(self.program.kind(family)))
            }
        }
    }
}
