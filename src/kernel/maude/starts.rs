//! The start terms of a question, as finitely many applications to classes of values.
//!
//! If a start term diverges, then so does a least subterm of it, whose arguments terminate. **That
//! subterm, with its arguments evaluated, is an instance of a start.**
//!
//! For all terms and for ground terms, each symbol over anything is a start. For data, the hypothesis
//! gives each sort a [`Level`], which says what its data evaluate to. The starts of the constructors
//! prove that claim, by induction on the data: each must return what the level of its sort promises.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::clauses::Clause;
use super::hypothesis::{Class, Level};
use super::module::Module;
use super::obstacle::Obstacle;
use super::sorts::{ERROR, Mask};
use crate::program::{Builtin, Sort, Terms};
use crate::term::Sym;

#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    /// A call that the question asks about. Its arguments are terms of these kinds.
    Function(Vec<Sort>),
    /// A way to build data of this sort, which must evaluate to this class.
    Constructor(Sort, Class),
    /// A way to build a term of a sort without data.
    Wild,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Start {
    pub symbol: Sym,
    pub arguments: Vec<Class>,
    pub role: Role,
    /// The memberships that may be tried on a variable in its arguments, by their numbers among those
    /// whose left side is a variable.
    pub on_variables: Vec<usize>,
    /// Why no proof covers it.
    pub obstacle: Option<(Obstacle, Option<usize>)>,
}

struct Survey<'m> {
    module: &'m Module,
    levels: &'m BTreeMap<Sort, Level>,
    /// The sorts all of whose terms are arguments of some start.
    wild: Vec<Sort>,
}

pub fn starts(module: &Module, terms: Terms, levels: &BTreeMap<Sort, Level>) -> Vec<Start> {
    let program = &*module.program;
    let mut starts = Vec::new();
    if terms == Terms::Data {
        Survey { module, levels, wild: Vec::new() }.on_data(&mut starts);
    } else {
        starts.extend(program.symbols().map(|f| on_anything(module, f, Role::Function(Vec::new()))));
    }
    let has_memberships = program.symbols().any(|f| !module.clauses(f).memberships.is_empty());
    let has_sort_test = program.has_sort_test();
    for start in &mut starts {
        // A term of an open sort may be a variable, and Maude tries statements on those too.
        let may_be_variable = |clause: &&Arc<Clause>| {
            let sort = clause.sorts[clause.lhs.term.var_bound() as usize - 1];
            let kind = program.sorts.kinds[sort];
            match terms {
                Terms::Data => {
                    module.sorts.below(sort) & module.kind(kind).open != 0
                        && reached(module, start).contains(&kind)
                }
                _ => terms == Terms::All,
            }
        };
        let tried = module.variable_subjects.iter().enumerate().filter(|(_, clause)| may_be_variable(clause));
        // An equation may evaluate the variable again, and a sort test tries its memberships anew.
        let (recurring, memberships): (Vec<_>, _) = tried
            .partition(|(_, clause)| has_sort_test || program.statements[clause.statement].rhs().is_some());
        start.on_variables = memberships.into_iter().map(|(number, _)| number).collect();
        let subject =
            recurring.first().map(|(_, clause)| (Obstacle::VariableSubject, Some(clause.statement)));
        let lazy =
            (has_memberships && module.is_lazy(start.symbol)).then_some((Obstacle::LazyMembership, None));
        start.obstacle = module.obstacle.clone().map(|obstacle| (obstacle, None)).or(subject).or(lazy);
    }
    starts
}

fn on_anything(module: &Module, f: Sym, role: Role) -> Start {
    Start {
        symbol: f,
        arguments: vec![Class::ANY; module.program.signature[f].arity],
        role,
        on_variables: Vec::new(),
        obstacle: None,
    }
}

/// The kinds of the terms that the arguments of a start can hold.
pub fn reached(module: &Module, start: &Start) -> BTreeSet<Sort> {
    let arguments = |f: Sym| (0..module.program.signature[f].arity).map(move |i| module.argument_kind(f, i));
    let (mut kinds, mut pending) = (BTreeSet::new(), arguments(start.symbol).collect::<Vec<_>>());
    while let Some(kind) = pending.pop() {
        if kinds.insert(kind) {
            let builds = |f: &&Sym| module.data.is_constructor(&module.program, **f);
            pending.extend(module.kind(kind).symbols.iter().filter(builds).flat_map(|&f| arguments(f)));
        }
    }
    kinds
}

/// The roots that an error term can have inside a term to which a membership gives a sort.
fn ill_sorted(module: &Module) -> BTreeSet<Sym> {
    let (program, mut roots) = (&*module.program, BTreeSet::new());
    for statement in program.statements.iter().filter(|statement| statement.rhs().is_none()) {
        for term in statement.lhs.subterms().skip(1) {
            let Some(x) = term.as_var() else {
                roots.extend(term.root().filter(|_| module.sorts.of_pattern(statement, term) & ERROR != 0));
                continue;
            };
            let sort = statement.variables[x as usize].sort;
            if program.sorts.is_kind(sort) {
                let builds = |f: &&Sym| module.data.is_constructor(program, **f);
                let constructors = |kind: Sort| module.kind(kind).symbols.iter().filter(builds).copied();
                let below =
                    constructors(sort).flat_map(|f| reached(module, &on_anything(module, f, Role::Wild)));
                roots.extend(below.chain([sort]).flat_map(constructors));
            }
        }
    }
    roots
}

impl Survey<'_> {
    fn on_data(&mut self, starts: &mut Vec<Start>) {
        let (module, program) = (self.module, &*self.module.program);
        let mut add = |start: Start| starts.extend((starts.last() != Some(&start)).then_some(start));
        let ill_sorted = ill_sorted(module);
        for f in program.symbols().filter(|&f| module.data.is_constructor(program, f)) {
            let kind = program.kind(f);
            for declaration in &program.operator(f).declarations {
                let arguments = declaration.arguments.iter().map(|&sort| self.argument(sort)).collect();
                add(Start {
                    symbol: f,
                    arguments,
                    role: Role::Constructor(declaration.result, self.class(declaration.result)),
                    on_variables: Vec::new(),
                    obstacle: None,
                });
            }
            // A membership makes data of terms that no declaration covers, and these of error terms.
            if module.sorts.assigned(f) != 0 || ill_sorted.contains(&f) {
                let arguments =
                    (0..program.signature[f].arity).map(|i| self.class(module.argument_kind(f, i))).collect();
                add(Start {
                    symbol: f,
                    arguments,
                    role: Role::Constructor(kind, self.class(kind)),
                    on_variables: Vec::new(),
                    obstacle: None,
                });
            }
        }
        for f in program.user_operators() {
            for declaration in &program.operator(f).declarations {
                let before = self.wild.len();
                let arguments = declaration.arguments.iter().map(|&sort| self.start_argument(sort)).collect();
                let is_wild = self.wild.len() > before;
                let mut start = Start {
                    symbol: f,
                    arguments,
                    role: Role::Wild,
                    on_variables: Vec::new(),
                    obstacle: None,
                };
                let kinds = if is_wild {
                    program.sorts.kinds.iter().copied().collect()
                } else {
                    reached(module, &start)
                };
                start.role = Role::Function(kinds.into_iter().collect());
                add(start);
            }
        }
        let mut done = vec![false; program.operators.len()];
        while let Some(sort) = self.wild.pop() {
            for f in self
                .builders(sort)
                .filter(|f| !std::mem::replace(&mut done[f.index()], true))
                .collect::<Vec<_>>()
            {
                self.wild.extend(program.operator(f).declarations.iter().flat_map(|it| &it.arguments));
                add(on_anything(module, f, Role::Wild));
            }
        }
    }

    /// The operators that are declared to give a term of `sort`. A conditional gives nothing new.
    fn builders(&self, sort: Sort) -> impl Iterator<Item = Sym> {
        let program = &*self.module.program;
        let gives = move |f: &Sym| {
            program.operator(*f).declarations.iter().any(|it| program.sorts.is_below(it.result, sort))
        };
        let is_polymorph = |f: &Sym| {
            matches!(
                program.builtin(*f),
                Some(Builtin::Branch { .. } | Builtin::Equality { .. } | Builtin::SortTest { .. })
            )
        };
        self.module
            .kind(program.sorts.kinds[sort])
            .symbols
            .iter()
            .copied()
            .filter(move |f| gives(f) && !is_polymorph(f))
    }

    /// What the data of `sort` evaluate to. Those of a kind may be error terms.
    fn class(&self, sort: Sort) -> Class {
        let (module, kind) = (self.module, self.module.program.sorts.kinds[sort]);
        // A term that no declaration covers is of a sort only by a membership.
        let is_assigned = module.kind(kind).symbols.iter().any(|&f| {
            module.sorts.assigned(f) & module.sorts.below(sort) != 0
                && module.data.is_constructor(&module.program, f)
        });
        let counts = |other: Sort| {
            other < module.program.sorts.names.len()
                && module.program.sorts.is_below(other, if is_assigned { kind } else { sort })
        };
        let level = self
            .levels
            .iter()
            .filter(|(other, _)| counts(**other))
            .map(|(_, level)| *level)
            .max()
            .unwrap_or_default();
        let sorts =
            if level == Level::Sorted && !self.may_lose(sort) { module.sorts.below(sort) } else { Mask::MAX };
        Class { sorts, is_data: level != Level::Evaluated }
    }

    /// Whether a term may owe `sort` to a membership, and then be rewritten to a term that lacks it.
    fn may_lose(&self, sort: Sort) -> bool {
        let (module, program) = (self.module, &*self.module.program);
        let symbols = &module.kind(program.sorts.kinds[sort]).symbols;
        let rewrites = |kind: Sort| {
            module
                .kind(kind)
                .symbols
                .iter()
                .any(|&f| module.data.is_constructor(program, f) && module.clauses(f).rewrites())
        };
        let mut assigned = symbols.iter().filter(|&&f| {
            module.sorts.assigned(f) & module.sorts.below(sort) != 0 && module.data.is_constructor(program, f)
        });
        assigned.any(|&f| {
            module.clauses(f).rewrites()
                || reached(module, &on_anything(module, f, Role::Wild)).into_iter().any(rewrites)
        })
    }

    /// An argument that is declared on a kind takes the data of all its sorts.
    fn argument(&self, sort: Sort) -> Class {
        let (class, sorts) = (self.class(sort), &self.module.program.sorts);
        let is_sorted = class.sorts != Mask::MAX && class.sorts != ERROR;
        if sorts.is_kind(sort) && is_sorted && self.module.program.is_preregular {
            Class { sorts: class.sorts & !ERROR, ..class }
        } else {
            class
        }
    }

    /// A sort without data takes all its terms. If it has no operators, these are its variables.
    fn start_argument(&mut self, sort: Sort) -> Class {
        let sorts = &self.module.program.sorts;
        let lacks_data = |&it: &Sort| {
            (it == sort || sorts.is_kind(sort) && !sorts.is_kind(it)) && !self.module.data.has_data(it)
        };
        let wild: Vec<Sort> = sorts.below[sort]
            .ones()
            .filter(lacks_data)
            .filter(|&it| self.builders(it).next().is_some())
            .collect();
        self.wild.extend(&wild);
        if wild.is_empty() { self.argument(sort) } else { Class::ANY }
    }
}
