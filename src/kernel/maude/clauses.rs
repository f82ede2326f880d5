//! The statements of a program, filed under the roots of the terms that they may apply to.
//!
//! **Whenever Maude tries the condition of a statement on a term, or rewrites the term with it, the
//! whole term matches a clause of its root**, modulo associativity and commutativity. A clause is a
//! variant of the left side. Under an associative root, further clauses add variables for the
//! elements that a match by extension leaves over.

use std::sync::Arc;

use super::obstacle::Obstacle;
use super::sorts::Sorts;
use super::variants::{Variant, admit, flat, variants};
use crate::program::{Builtin, Fragment, Literal, Program, Sort, Statement};
use crate::term::{Axioms, Sym, Term, Var};

#[derive(Debug)]
pub struct Clause {
    /// Its number in the program.
    pub statement: usize,
    pub root: Sym,
    pub lhs: Variant,
    /// The sort of each variable: those of the statement, and then those of the extension.
    pub sorts: Vec<Sort>,
    /// The variables for the elements before and after the match.
    pub extension: [Option<Var>; 2],
    /// The variables that may be bound to the whole term, which is not evaluated yet.
    pub subject: Vec<Var>,
    /// The variables that may be bound to a part of a flat term, which is not evaluated yet either.
    pub parts: Vec<Var>,
    /// For each fragment of the condition, the variants of its pattern.
    pub patterns: Arc<Vec<Vec<Variant>>>,
}

/// What may be tried on the terms with one root.
#[derive(Debug, Default)]
pub struct Clauses {
    pub equations: Vec<Arc<Clause>>,
    pub owise: Vec<Arc<Clause>>,
    /// Those with a condition. The others take no time.
    pub memberships: Vec<Arc<Clause>>,
    pub obstacle: Option<(Obstacle, usize)>,
}

impl Clauses {
    pub fn rewrites(&self) -> bool {
        !self.equations.is_empty() || !self.owise.is_empty() || self.obstacle.is_some()
    }

    pub fn is_empty(&self) -> bool {
        !self.rewrites() && self.memberships.is_empty()
    }

    pub fn all(&self) -> impl Iterator<Item = &Arc<Clause>> {
        self.equations.iter().chain(&self.owise).chain(&self.memberships)
    }
}

/// The symbol under which the terms with the root `f` are filed: a number's is its successor or minus.
pub fn filed_under(program: &Program, f: Sym) -> Sym {
    match program.builtin(f) {
        Some(Builtin::Literal(Literal::Integer { value, successor })) if *value > 0.into() => *successor,
        Some(Builtin::Literal(Literal::Integer { value, successor })) if *value < 0.into() => {
            let negates = |g: &Sym| program.builtin(*g) == Some(&Builtin::Minus { successor: *successor });
            program.symbols().find(negates).unwrap_or(f)
        }
        _ => f,
    }
}

pub struct Filed {
    /// For each symbol.
    pub clauses: Vec<Clauses>,
    pub variable_subjects: Vec<Arc<Clause>>,
}

pub fn file(program: &Program, sorts: &Sorts) -> Filed {
    let mut filed = Filed {
        clauses: program.symbols().map(|_| Clauses::default()).collect(),
        variable_subjects: Vec::new(),
    };
    for (number, statement) in program.statements.iter().enumerate() {
        if statement.rhs().is_none() && statement.condition.is_empty() {
            continue;
        }
        if let Err(obstacle) = file_statement(program, sorts, number, &mut filed) {
            let collapses =
                |f: &Sym| program.operator(*f).identity.is_some() || program.operator(*f).is_idempotent;
            let kind = kind_of(program, statement);
            let roots = match statement.lhs.root().filter(|f| !collapses(f)) {
                Some(f) => vec![filed_under(program, f)],
                None => program.symbols().filter(|&f| program.kind(f) == kind).collect(),
            };
            roots
                .into_iter()
                .for_each(|f| filed.clauses[f.index()].obstacle = Some((obstacle.clone(), number)));
        }
    }
    // To match a variable, Maude sorts the term or a part of it, to which an equation may yet apply.
    let equations = filed.variable_subjects.iter().map(|clause| &program.statements[clause.statement]);
    let sorted: Vec<Sort> =
        equations.filter(|it| it.rhs().is_some()).map(|it| kind_of(program, it)).collect();
    for (f, clauses) in program.symbols().zip(&mut filed.clauses) {
        let is_early = clauses.rewrites() && (is_flat(program, f) || sorted.contains(&program.kind(f)));
        if let Some(membership) = clauses.memberships.first().filter(|_| is_early) {
            clauses.obstacle = Some((Obstacle::LazyMembership, membership.statement));
        }
    }
    filed
}

fn is_flat(program: &Program, f: Sym) -> bool {
    program.signature[f].axioms.is_associative() || program.operator(f).is_iterated
}

fn kind_of(program: &Program, statement: &Statement) -> Sort {
    statement.lhs.root().map_or_else(|| program.sorts.kinds[statement.variables[0].sort], |f| program.kind(f))
}

fn file_statement(
    program: &Program,
    sorts: &Sorts,
    number: usize,
    filed: &mut Filed,
) -> Result<(), Obstacle> {
    let statement = &program.statements[number];
    let of = |pattern| variants(program, sorts, &statement.variables, pattern);
    let patterns = statement.condition.iter().map(|fragment| match fragment {
        Fragment::Match { pattern, .. } => of(pattern),
        _ => Ok(Vec::new()),
    });
    let patterns = Arc::new(patterns.collect::<Result<Vec<_>, _>>()?);
    let kind = kind_of(program, statement);
    for variant in of(&statement.lhs)? {
        let roots = match variant.term.as_var() {
            None => variant.term.root().map(|f| filed_under(program, f)).into_iter().collect(),
            Some(x) => {
                let sort = statement.variables[x as usize].sort;
                let all = statement.variables.iter().map(|variable| variable.sort).collect();
                let (lhs, patterns, [subject, parts]) =
                    (variant.clone(), patterns.clone(), Default::default());
                // No symbol is its root, and nothing that is done with it asks for one.
                let clause = Clause {
                    statement: number,
                    root: Sym(0),
                    lhs,
                    sorts: all,
                    extension: [None; 2],
                    subject,
                    parts,
                    patterns,
                };
                filed.variable_subjects.push(Arc::new(clause));
                let wanted = sorts.below(sort);
                let fits = |&f: &Sym| {
                    program.kind(f) == kind && filed_under(program, f) == f && sorts.of_root(f) & wanted != 0
                };
                program.symbols().filter(fits).collect::<Vec<_>>()
            }
        };
        for f in roots {
            if let Err(obstacle) = admit(program, f) {
                filed.clauses[f.index()].obstacle = Some((obstacle, number));
            }
            let axioms = program.signature[f].axioms;
            let sides: &[[bool; 2]] =
                match (statement.rhs().is_some() && axioms.is_associative(), axioms.is_commutative()) {
                    (false, _) => &[[false, false]],
                    (true, true) => &[[false, false], [false, true]],
                    (true, false) => &[[false, false], [false, true], [true, false], [true, true]],
                };
            for side in sides {
                let mut all: Vec<Sort> = statement.variables.iter().map(|variable| variable.sort).collect();
                let extension = side.map(|wanted| {
                    all.extend(wanted.then_some(kind));
                    wanted.then(|| all.len() as Var - 1)
                });
                let mut lhs =
                    Variant { term: extended(program, f, extension, &variant.term), ..variant.clone() };
                for identity in
                    program.operator(f).identity.iter().filter(|identity| identity.left && identity.right)
                {
                    lhs.distinct.extend(extension.into_iter().flatten().map(|x| (x, identity.term.clone())));
                }
                let subject = subject(program, statement, &variant);
                let parts = parts(program, f, statement, &lhs.term);
                let clause = Clause {
                    statement: number,
                    root: f,
                    lhs,
                    sorts: all,
                    extension,
                    subject,
                    parts,
                    patterns: patterns.clone(),
                };
                let clauses = &mut filed.clauses[f.index()];
                let list = match statement.rhs() {
                    None => &mut clauses.memberships,
                    Some(_) if statement.is_owise() => &mut clauses.owise,
                    Some(_) => &mut clauses.equations,
                };
                list.push(Arc::new(clause));
            }
        }
    }
    Ok(())
}

/// `term` between the variables of an extension, if it has any.
fn extended(program: &Program, f: Sym, [before, after]: [Option<Var>; 2], term: &Term) -> Term {
    let args: Vec<Term> =
        [before.map(Term::var), Some(term.clone()), after.map(Term::var)].into_iter().flatten().collect();
    if args.len() == 1 { term.clone() } else { flat(program, f, args) }
}

fn parts(program: &Program, f: Sym, statement: &Statement, lhs: &Term) -> Vec<Var> {
    if !is_flat(program, f) || lhs.is_var() && statement.rhs().is_none() {
        return Vec::new();
    }
    let (mut pending, mut parts) = (vec![lhs], Vec::new());
    while let Some(term) = pending.pop() {
        parts.extend(term.as_var());
        pending.extend(term.args().iter().filter(|_| term.root() == Some(f)));
    }
    parts
}

/// An equation whose left side collapses may bind a variable to the very term that it is tried on:
/// the variable that is left, or if the term is the identity, any. Only a variable that occurs twice
/// under an AC root cannot take a term, and gets Maude's own copy of the identity, which counts as
/// evaluated. A membership is tried on a term that is evaluated already. But a sort test tries the
/// memberships of its argument anew, and the condition may pass the term on to one.
fn subject(program: &Program, statement: &Statement, variant: &Variant) -> Vec<Var> {
    let is_ac = statement.lhs.root().is_some_and(|f| program.signature[f].axioms == Axioms::Ac);
    let is_doubled =
        |x: Var| is_ac && statement.lhs.args().iter().filter(|arg| arg.as_var() == Some(x)).count() > 1;
    let whole =
        variant.identities.iter().filter(|(x, identity)| *identity == variant.term && !is_doubled(*x));
    let is_call = |_: &Var| statement.rhs().is_some() || program.has_sort_test();
    whole.map(|(x, _)| *x).chain(variant.term.as_var()).filter(is_call).collect()
}
