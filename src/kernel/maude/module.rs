//! A program, with the tables that the induction reads.
//!
//! # Data
//!
//! An evaluated term is *data* if it is a literal; or its sort is *open*, which is a parameter's or one
//! without data; or its root is one of the chosen constructors, and its active arguments are data. A
//! successor, a minus or a division is data only as part of a number. This is a definition, so any choice of
//! constructors is sound. That the start terms evaluate to such data is checked in [`super::starts`].
//!
//! # Measures
//!
//! Each evaluated term has three integers, which the axioms do not change.
//!
//! - Its *value*: that of a literal; one more than `t` for `s t`; the opposite for `- t`; the sum of
//!   the arguments' values under an operator of weight 0; otherwise 0.
//! - Its *size*: the weight of its root, and the sizes of its active arguments if the root *descends*.
//!   A number counts its symbols, as in `- s s 0`.
//! - Its *length*: the same, over the arguments of its own kind only, and 1 for a number.
//!
//! A root descends if a pattern can look below it, or it can collapse. So a stuck call is small, whatever
//! it holds.
//!
//! An identity that is a plain constant weighs 0, and every other term is at least 1 long. If it is the only
//! identity of its kind, its operators weigh 0 too. Measures then add up whether or not an argument vanishes.

use std::cell::RefCell;
use std::sync::Arc;

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::clauses::{self, Clause, Clauses, Filed};
use super::obstacle::Obstacle;
use super::sorts::{ERROR, Mask, Sorts};
use crate::program::{Builtin, Data, Fragment, Identity, Literal, Program, Sort};
use crate::term::{Sym, Term};

/// The integer literals of a kind.
#[derive(Clone, Debug)]
pub struct Numbers {
    pub zero: Sym,
    pub successor: Sym,
    pub minus: Option<Sym>,
}

impl Numbers {
    pub fn roots(&self) -> impl Iterator<Item = Sym> + use<> {
        [self.zero, self.successor].into_iter().chain(self.minus)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Kind {
    pub symbols: Vec<Sym>,
    /// The roots that data can have, each with its sorts. A family stands for its literals.
    pub constructors: Vec<(Sym, Mask)>,
    pub open: Mask,
    pub numbers: Option<Numbers>,
    /// The identities that are plain constants. They weigh 0.
    pub weightless: Vec<Sym>,
    /// Whether the operators with an identity weigh 0 too.
    pub is_additive: bool,
    /// The sorts that a term longer than 1 can have.
    pub long: Mask,
}

#[derive(Debug)]
pub struct Module {
    pub program: Arc<Program>,
    pub data: Data,
    pub sorts: Sorts,
    /// What keeps anything from being proved.
    pub obstacle: Option<Obstacle>,
    /// The clauses whose left side is a variable, as they apply to a variable.
    pub variable_subjects: Vec<Arc<Clause>>,
    /// The results of calls on constants, where Narrow alone finds them.
    pub(super) closed: RefCell<FxHashMap<Term, Option<Vec<Term>>>>,
    /// For each sort that is a kind.
    kinds: Vec<Kind>,
    clauses: Vec<Clauses>,
    filed_under: Vec<Sym>,
    is_constructor: Vec<bool>,
    descends: Vec<bool>,
    in_identity: Vec<Sym>,
    two_sided: bool,
    /// The symbols in all statements.
    pub size: usize,
}

impl Module {
    /// The constructors are the given ones, the literals, and the symbols of identities.
    pub fn new(program: Arc<Program>, constructors: &[Sym]) -> Module {
        let sorts = Sorts::of(&program);
        let mut is_constructor: Vec<bool> = program
            .symbols()
            .map(|f| {
                matches!(
                    program.builtin(f),
                    Some(
                        Builtin::Literal(_)
                            | Builtin::Family
                            | Builtin::Successor { .. }
                            | Builtin::Minus { .. }
                    )
                )
            })
            .collect();
        let identities =
            program.operators.iter().filter_map(|operator| Some(&operator.identity.as_ref()?.term));
        let in_identity: Vec<Sym> = identities.flat_map(Term::subterms).filter_map(Term::root).collect();
        for f in in_identity.iter().chain(constructors) {
            is_constructor.get_mut(f.index()).into_iter().for_each(|flag| *flag = true);
        }
        let mut descends = is_constructor.clone();
        for statement in &program.statements {
            let patterns = statement.condition.iter().filter_map(|fragment| match fragment {
                Fragment::Match { pattern, .. } => Some(pattern),
                _ => None,
            });
            let matched = statement.lhs.args().iter().chain(patterns).flat_map(Term::subterms);
            matched.filter_map(Term::root).for_each(|f| descends[f.index()] = true);
        }
        for f in program.symbols() {
            let operator = program.operator(f);
            descends[f.index()] |= program.signature[f].axioms.is_associative()
                || operator.identity.is_some()
                || operator.is_idempotent
                || operator.is_iterated;
        }
        let Filed { clauses, variable_subjects } = clauses::file(&program, &sorts);
        let mut module = Module {
            data: Data::of(&program),
            clauses,
            variable_subjects,
            closed: RefCell::default(),
            obstacle: program.unsupported.first().cloned().map(Obstacle::Unsupported),
            kinds: vec![Kind::default(); program.sorts.names.len()],
            filed_under: program.symbols().map(|f| clauses::filed_under(&program, f)).collect(),
            sorts,
            is_constructor,
            descends,
            in_identity,
            two_sided: program
                .operators
                .iter()
                .filter_map(|operator| operator.identity.as_ref())
                .all(|it| it.left && it.right),
            size: program
                .statements
                .iter()
                .flat_map(|it| it.evaluated().chain([&it.lhs]))
                .map(Term::size)
                .sum(),
            program,
        };
        module.survey_symbols();
        module.survey_sorts();
        module
    }

    fn survey_symbols(&mut self) {
        let program = self.program.clone();
        for f in program.symbols() {
            let kind = &mut self.kinds[program.kind(f)];
            kind.symbols.push(f);
            if let Some(&Builtin::Successor { zero }) = program.builtin(f) {
                let negates = |g: &Sym| program.builtin(*g) == Some(&Builtin::Minus { successor: f });
                let mut minuses = program.symbols().filter(negates);
                let numbers = Numbers { zero, successor: f, minus: minuses.next() };
                let is_own = |g: Sym| {
                    let arguments = program.operator(g).declarations[0].arguments.iter();
                    arguments
                        .map(|&sort| program.sorts.kinds[sort])
                        .chain([program.kind(g)])
                        .all(|it| it == program.kind(f))
                };
                if minuses.next().is_some()
                    || !numbers.roots().all(is_own)
                    || kind.numbers.replace(numbers).is_some()
                {
                    self.obstacle.get_or_insert(Obstacle::Numbers);
                }
            }
        }
        for kind in (0..self.kinds.len()).filter(|&sort| program.sorts.is_kind(sort)) {
            let with_identity = self.kinds[kind]
                .symbols
                .iter()
                .filter_map(|&f| Some((f, program.operator(f).identity.as_ref()?)));
            let constant = |(f, identity): (Sym, &Identity)| {
                let is_regular = identity.left
                    && identity.right
                    && identity.term.args().is_empty()
                    && (0..2).all(|i| self.argument_kind(f, i) == kind);
                identity.term.root().filter(|&e| is_regular && program.builtin(e).is_none())
            };
            let constants: Vec<Option<Sym>> = with_identity.map(constant).collect();
            self.kinds[kind].is_additive = constants.iter().all(|it| it.is_some() && *it == constants[0]);
            self.kinds[kind].weightless = constants.into_iter().flatten().collect();
        }
        for f in program.symbols().filter(|&f| self.is_constructor[f.index()]) {
            let sorts = match program.builtin(f) {
                Some(Builtin::Literal(Literal::Integer { value, .. })) if !value.is_zero() => continue,
                Some(Builtin::Literal(Literal::Opaque { .. })) => continue,
                Some(&Builtin::Successor { zero }) => self.positive_sorts(f, zero),
                Some(&Builtin::Minus { successor }) => match program.builtin(successor) {
                    Some(&Builtin::Successor { zero }) => {
                        self.sorts.of_application(f, &[self.positive_sorts(successor, zero)])
                    }
                    _ => continue,
                },
                Some(&Builtin::Division { successor }) => match self.kind_of(successor).numbers.clone() {
                    Some(Numbers { zero, minus, .. }) => {
                        let positive = self.positive_sorts(successor, zero);
                        let negative = minus.map_or(0, |minus| self.sorts.of_application(minus, &[positive]));
                        self.sorts.of_application(f, &[positive | negative, positive])
                    }
                    None => self.sorts.of_root(f),
                },
                Some(Builtin::Family) => self.sorts.of_root(f) & !ERROR | self.sorts.of_application(f, &[]),
                _ if program.signature[f].arity == 0 => self.sorts.of_application(f, &[]),
                _ => self.sorts.of_root(f),
            };
            self.kinds[program.kind(f)].constructors.push((f, sorts));
        }
    }

    fn positive_sorts(&self, successor: Sym, zero: Sym) -> Mask {
        let (first, mut sorts) = (self.sorts.of_application(zero, &[]), 0);
        loop {
            let more = sorts | self.sorts.of_application(successor, &[first | sorts]);
            if std::mem::replace(&mut sorts, more) == more {
                return sorts;
            }
        }
    }

    fn survey_sorts(&mut self) {
        let program = self.program.clone();
        for sort in (0..program.sorts.names.len()).filter(|&sort| !program.sorts.is_kind(sort)) {
            if program.sorts.parameters.contains(sort) || !self.data.has_data(sort) {
                self.kinds[program.sorts.kinds[sort]].open |= self.sorts.bit(sort);
            }
        }
        for f in program.symbols() {
            let is_long = (0..program.signature[f].arity).any(|i| self.counts(f, i, true));
            self.kinds[program.kind(f)].long |= if is_long { self.sorts.of_root(f) } else { 0 };
        }
    }

    pub fn kind(&self, kind: Sort) -> &Kind {
        &self.kinds[kind]
    }

    pub fn kind_of(&self, f: Sym) -> &Kind {
        &self.kinds[self.program.kind(f)]
    }

    pub fn kind_of_arguments(&self, f: Sym) -> &Kind {
        self.kind(self.argument_kind(f, 0))
    }

    /// The sorts of the integers whose root passes `test`.
    pub fn sorts_of_signs(&self, kind: Sort, test: impl Fn(Sym) -> bool) -> Mask {
        let signs = self.kind(kind).constructors.iter().filter(|(f, _)| self.is_numeral(*f) && test(*f));
        signs.fold(0, |mask, (_, sorts)| mask | sorts)
    }

    /// Whether no term of an open sort of this kind has arguments.
    pub fn open_is_atomic(&self, kind: Sort) -> bool {
        let kind = self.kind(kind);
        let is_open = |f: &&Sym| {
            self.sorts.of_root(**f) & kind.open != 0
                && !matches!(self.program.builtin(**f), Some(Builtin::Branch { .. }))
        };
        kind.symbols
            .iter()
            .filter(is_open)
            .all(|&f| !self.counts(f, 0, false) || self.program.signature[f].arity == 0)
    }

    /// Whether the user's files give `f` an equation or a membership.
    pub fn has_own_clauses(&self, f: Sym) -> bool {
        self.clauses(f).all().any(|clause| self.program.statements[clause.statement].place.is_some())
    }

    /// Whether no identity is one-sided. Otherwise a variant may stand for no match at all.
    pub fn has_two_sided_identities(&self) -> bool {
        self.two_sided
    }

    pub fn argument_kind(&self, f: Sym, i: usize) -> Sort {
        let arguments = &self.program.operator(f).declarations[0].arguments;
        self.program.sorts.kinds[arguments[i.min(arguments.len() - 1)]]
    }

    /// A number other than 0 has the root of its successor or minus.
    pub fn filed_under(&self, f: Sym) -> Sym {
        self.filed_under[f.index()]
    }

    pub fn clauses(&self, f: Sym) -> &Clauses {
        &self.clauses[self.filed_under(f).index()]
    }

    pub fn is_constructor(&self, f: Sym) -> bool {
        self.is_constructor[f.index()]
    }

    pub fn is_associative(&self, f: Sym) -> bool {
        self.program.signature[f].axioms.is_associative()
    }

    /// Whether Maude matches the whole flat term, or the whole tower.
    pub fn is_flat(&self, f: Sym) -> bool {
        self.is_associative(f) || self.program.operator(f).is_iterated
    }

    /// Whether two terms with this root can be equal without having equal arguments.
    pub fn is_loose(&self, f: Sym) -> bool {
        !self.program.signature[f].axioms.is_none() || self.identity(f).is_some()
    }

    pub fn identity(&self, f: Sym) -> Option<&Term> {
        self.program.operator(f).identity.as_ref().map(|identity| &identity.term)
    }

    /// Whether `f` has an identity, and both weigh 0.
    pub fn is_weightless(&self, f: Sym) -> bool {
        self.identity(f).is_some() && self.kind_of(f).is_additive
    }

    pub fn is_in_identity(&self, f: Sym) -> bool {
        self.in_identity.contains(&f)
    }

    /// Whether an equation may apply within `identity`, which Maude binds unevaluated.
    pub fn is_reducible(&self, identity: &Term) -> bool {
        identity.subterms().filter_map(Term::root).any(|f| self.clauses(f).rewrites())
    }

    /// Whether an equation may apply to an integer of this kind.
    pub fn numbers_rewrite(&self, kind: Sort) -> bool {
        self.tried_on_numbers(kind).any(|f| self.clauses(f).rewrites())
    }

    /// The roots of the integers of this kind that a statement may match, as `- (I / N)` does not.
    pub fn tried_on_numbers(&self, kind: Sort) -> impl Iterator<Item = Sym> {
        let may_match = |lhs: &Term| lhs.subterms().filter_map(Term::root).all(|g| self.is_numeral(g));
        self.kind(kind).numbers.iter().flat_map(Numbers::roots).filter(move |&f| {
            self.clauses(f).obstacle.is_some() || self.clauses(f).all().any(|it| may_match(&it.lhs.term))
        })
    }

    pub fn integer(&self, term: &Term) -> Option<&IBig> {
        match self.program.builtin(term.root()?) {
            Some(Builtin::Literal(Literal::Integer { value, .. })) => Some(value),
            _ => None,
        }
    }

    /// Whether `f` is the zero, the successor or the minus of numbers, or a number.
    pub fn is_numeral(&self, f: Sym) -> bool {
        self.kind_of(f)
            .numbers
            .as_ref()
            .is_some_and(|numbers| numbers.roots().any(|g| g == self.filed_under(f)))
    }

    /// For a division of numbers, the roots that its numerator and its denominator do not have in a fraction.
    pub fn improper_roots(&self, f: Sym) -> Option<[Vec<Sym>; 2]> {
        let Some(&Builtin::Division { successor }) = self.program.builtin(f) else { return None };
        let numbers = self.kind_of(successor).numbers.as_ref()?;
        Some([vec![numbers.zero], numbers.roots().filter(|&root| root != successor).collect()])
    }

    /// Whether `f` has several arguments, which are evaluated and keep their places, and is the only
    /// constructor of its kind.
    pub fn is_tuple(&self, f: Sym) -> bool {
        let symbol = &self.program.signature[f];
        matches!(self.kind_of(f).constructors[..], [(only, _)] if only == f)
            && symbol.arity > 1
            && symbol.axioms.is_none()
            && self.program.builtin(f).is_none()
            && !(self.is_loose(f) || self.is_lazy(f) || self.program.operator(f).is_idempotent)
    }

    /// The list of `f`. A conditional that is stuck has evaluated all its arguments.
    pub fn list(&self, f: Sym) -> Vec<usize> {
        let symbol = &self.program.signature[f];
        if self.is_lazy(f) { symbol.list() } else { (1..=symbol.arity).chain([0]).collect() }
    }

    /// Whether rules are tried on `f` before all its arguments are evaluated.
    pub fn is_lazy(&self, f: Sym) -> bool {
        (0..self.program.signature[f].arity).any(|i| !self.is_eager(f, i))
    }

    pub fn is_eager(&self, f: Sym, i: usize) -> bool {
        let symbol = &self.program.signature[f];
        let before = |list: &[usize]| {
            list.iter().take_while(|&&entry| entry != 0).any(|&entry| entry == i.min(symbol.arity - 1) + 1)
        };
        symbol.written_list().is_none_or(before)
            || matches!(self.program.builtin(f), Some(Builtin::Branch { .. }))
    }

    /// Whether the argument of an evaluated term with this root is evaluated.
    pub fn is_active(&self, f: Sym, i: usize) -> bool {
        self.is_eager(f, i) || self.program.signature[f].is_active(i)
    }

    /// Whether the argument adds to the size, or to the `length`.
    pub fn counts(&self, f: Sym, i: usize, length: bool) -> bool {
        self.descends[f.index()]
            && self.is_active(f, i)
            && !(length && (self.is_numeral(f) || self.argument_kind(f, i) != self.program.kind(f)))
    }

    /// The weight of `f` over this many arguments.
    pub fn weight(&self, f: Sym, arguments: usize) -> usize {
        if self.is_weightless(f) || self.kind_of(f).weightless.contains(&f) {
            0
        } else if self.is_associative(f) {
            arguments - 1
        } else {
            1
        }
    }
}
