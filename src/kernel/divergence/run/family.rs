//! Sets of calls, and running all their members at once.

use serde::{Deserialize, Serialize};

use super::compare::{Collapse, Truth};
use super::machine::{Machine, Normal, Run, tower};
use super::matching::{Matcher, Pattern};
use super::tables::names;
use super::value::{Head, Quirk, Value};
use crate::kernel::linear::{Affine, Linear};
use crate::program::{Builtin, Program, Sort, Variable};
use crate::term::{Sym, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Hole {
    /// An evaluated term of this sort or kind.
    Evaluated(Sort),
    /// A term of this sort or kind, as a lazy argument may be.
    Any(Sort),
    /// An evaluated number, of the successor with this number.
    Integer(u32),
}

/// The calls that are instances of a term, modulo the axioms.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Family {
    /// Variable `i` is `holes[i]`.
    pub call: Term,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub holes: Vec<Hole>,
    /// Each of these sums of integer holes is at least 0.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub constraints: Vec<Affine>,
}

/// A family whose holes are well formed.
pub struct Members<'w> {
    pub family: &'w Family,
    /// The holes, as a pattern has them.
    pub variables: Vec<Variable>,
}

impl<'w> Members<'w> {
    pub fn of(family: &'w Family, program: &Program) -> Option<Members<'w>> {
        let variable = |hole: &Hole| {
            let sort = match *hole {
                Hole::Evaluated(sort) | Hole::Any(sort) => {
                    Some(sort).filter(|&it| it < program.sorts.names.len())?
                }
                Hole::Integer(f) => match program.operators.get(f as usize)?.builtin {
                    Some(Builtin::Successor { .. }) => program.kind(Sym(f)),
                    _ => return None,
                },
            };
            Some(Variable { name: String::new(), sort })
        };
        let variables = family.holes.iter().map(variable).collect::<Option<_>>()?;
        let is_integer = |&(i, _): &(usize, i64)| matches!(family.holes.get(i), Some(Hole::Integer(_)));
        let is_sound = family.constraints.iter().all(|constraint| constraint.terms.iter().all(is_integer))
            && !family.call.is_var()
            && family.call.var_bound() as usize == family.holes.len()
            && family.call.vars().len() == family.holes.len();
        is_sound.then_some(Members { family, variables })
    }
}

impl Machine<'_> {
    /// Whether every instance of the call is a member of one of the families.
    pub(super) fn is_member(&mut self, call: &Value) -> Run<bool> {
        for members in self.families {
            if self.fillings(members, call)?.iter().any(|values| self.fills(members.family, values)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The values for the holes with which the family's term is every instance of the call.
    pub fn fillings(
        &mut self,
        Members { family, variables }: &Members,
        call: &Value,
    ) -> Run<Vec<Vec<Value>>> {
        let has_root = family.call.root().is_some_and(|f| match self.constant(f) {
            Some(head) => call.head == *head,
            None => call.symbol() == Some(f),
        });
        if !has_root || call.quirk != Quirk::None || !matches!(self.collapse(call)?, Collapse::Never) {
            return Ok(Vec::new());
        }
        let pattern = Pattern { term: &family.call, variables };
        let matchers = self.matchers(pattern, call, Matcher::new(variables), false)?;
        Ok(matchers
            .into_iter()
            .filter(|it| it.is_certain)
            .filter_map(|it| it.bindings.into_iter().collect())
            .collect())
    }

    fn fills(&self, family: &Family, values: &[Value]) -> bool {
        let number = |(hole, value): (&Hole, &Value)| match *hole {
            _ if value.quirk != Quirk::None => None,
            Hole::Any(_) => Some(Linear::default()),
            Hole::Evaluated(_) => value.is_evaluated.then(Linear::default),
            Hole::Integer(f) => {
                value.integer(Sym(f)).filter(|it| value.is_evaluated || self.is_inert(Sym(f), it)).cloned()
            }
        };
        family.holes.iter().zip(values).map(number).collect::<Option<Vec<_>>>().is_some_and(|numbers| {
            let holds = |it: &Affine| it.at(&numbers).is_some_and(|sum| self.is_natural(&sum) == Truth::Yes);
            family.constraints.iter().all(holds)
        })
    }

    /// Whether no statement is tried on a number, which is then as good as evaluated.
    fn is_inert(&self, successor: Sym, number: &Linear) -> bool {
        self.tables[successor].numbers.is_some_and(|(zero, minus)| {
            let minus = minus.filter(|_| self.is_natural(number) != Truth::Yes);
            [zero, successor].into_iter().chain(minus).all(|root| !self.tables[root].has_statements())
        })
    }

    /// What the members of a family may return, if the members that they call do not. `None` if the
    /// family's term is no call. The machine must be new, and hole `i` is then its unknown number `i`.
    pub fn run(&mut self, family: &Family) -> Run<Option<Vec<Value>>> {
        let mut holes = Vec::new();
        for hole in &family.holes {
            holes.push(match *hole {
                Hole::Evaluated(sort) => self.unknown(sort, true)?,
                Hole::Any(sort) => self.unknown(sort, false)?,
                Hole::Integer(successor) => {
                    let atom = self.ranges.fresh([None, None]);
                    self.number(Sym(successor), Linear::atom(atom))?
                }
            });
        }
        let atoms: Vec<Linear> = (0..holes.len() as u32).map(Linear::atom).collect();
        family.constraints.iter().filter_map(|it| it.at(&atoms)).for_each(|it| self.ranges.assume(it));
        for (value, hole) in holes.iter_mut().zip(&family.holes) {
            if let Hole::Integer(_) = hole {
                *value = self.sorted_part(value, true)?;
            }
        }
        let holes: Vec<Option<Value>> = holes.into_iter().map(Some).collect();
        let Normal::Same(call) = self.assume(&family.call, &holes, true)? else { return Ok(None) };
        // Memberships have been tried on the arguments, which is no part of the call.
        (self.arrival, self.fork) = (None, None);
        self.begin(&call).map(Some)
    }

    /// The term in normal form, with the marks that it has as a call, or else once it is evaluated.
    fn assume(&mut self, term: &Term, holes: &[Option<Value>], is_call: bool) -> Run<Normal> {
        let Some(f) = term.root() else { return self.build(term, holes).map(Normal::Collapsed) };
        if self.constant(f).is_some() {
            return self.build(term, holes).map(Normal::Same);
        }
        let (head, args) = match self.program.operator(f).is_iterated.then(|| tower(term)) {
            Some((height, base)) => (Head::Tower(f, height), std::slice::from_ref(base)),
            None => (Head::Apply(f), term.args()),
        };
        let entries = if is_call { self.tables[f].stages().0 } else { &self.tables[f].list };
        let mut values = Vec::new();
        for (i, arg) in args.iter().enumerate() {
            values.push(if names(entries, i, self.program.signature[f].axioms.is_associative()) {
                match self.assume(arg, holes, false)? {
                    Normal::Collapsed(value) => value,
                    Normal::Same(value) => self.sorted_part(&value, true)?,
                }
            } else {
                let value = self.build(arg, holes)?;
                self.typed(&value)?.map_or_else(|| self.unknown(self.kind(&value), false), Ok)?
            });
        }
        self.normal(&head, values)
    }
}
