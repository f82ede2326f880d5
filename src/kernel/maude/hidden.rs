//! The tree for terms that were left at a lazy position, and are evaluated after all.
//!
//! A divergence can be taken to start from a term whose proper subterms terminate. So **what diverges at
//! a lazy position is an instance of a *hidden* term: one that a statement writes there, or a subterm
//! of one**, once it is flattened. A pattern may take those out, and parts of flat terms too. Its
//! variables may stand for delayed terms in turn. Those are smaller, so it is enough that their hidden
//! terms are in the same tree.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::builder::Builder;
use super::hypothesis::Class;
use super::module::Module;
use super::obstacle::Obstacle;
use super::state::{Scope, State, Status};
use super::variants::flatten;
use crate::kernel::Refusal;
use crate::program::{Builtin, Fragment, Sort};
use crate::term::{Sym, Term};

/// A hidden term, and the number of its statement unless it is in a hook.
type Hidden = (Term, Option<usize>);

/// The arguments at the lazy positions of `term`.
fn lazy_arguments<'t>(module: &Module, term: &'t Term) -> impl Iterator<Item = &'t Term> {
    term.subterms().flat_map(move |parent| {
        let is_lazy = move |i: &usize| parent.root().is_some_and(|f| !module.is_eager(f, *i));
        (0..parent.args().len()).filter(is_lazy).map(|i| &parent.args()[i])
    })
}

/// The flat symbols from whose terms a pattern may take a part, at a lazy position.
fn parted(module: &Module) -> BTreeSet<Sym> {
    let patterns = module.program.statements.iter().flat_map(|statement| {
        let patterns = statement.condition.iter().filter_map(|fragment| match fragment {
            Fragment::Match { pattern, .. } => Some(pattern),
            _ => None,
        });
        patterns.chain([&statement.lhs])
    });
    let lazy = patterns.flat_map(|pattern| lazy_arguments(module, pattern)).flat_map(Term::subterms);
    lazy.filter_map(Term::root).filter(|&f| module.is_flat(f) && module.clauses(f).rewrites()).collect()
}

fn hidden_terms(module: &Module) -> Vec<Hidden> {
    let program = &*module.program;
    let hooks =
        program.operators.iter().flat_map(|operator| operator.builtin.iter().flat_map(Builtin::terms));
    let statements = program.statements.iter().enumerate();
    let written = statements
        .flat_map(|(number, statement)| statement.evaluated().map(move |term| (term, Some(number))));
    let mut found = Vec::new();
    for (term, statement) in written.chain(hooks.map(|term| (term, None))) {
        for arg in lazy_arguments(module, term) {
            found.extend(flatten(program, arg).subterms().map(|term| (term.clone(), statement)));
        }
    }
    found
}

impl Builder<'_, '_> {
    pub fn evaluate_hidden(&mut self, kind: Sort, breadth: usize) -> Result<(), Refusal> {
        let (module, program) = (self.module, &*self.module.program);
        let kind_of = |term: &Term, statement: Option<usize>| match (term.root(), statement) {
            (Some(f), _) => Some(program.kind(f)),
            (None, statement) => Some(
                program.sorts.kinds
                    [program.statements[statement?].variables.get(term.as_var()? as usize)?.sort],
            ),
        };
        let (hidden, mut kinds, mut pending) = (hidden_terms(module), BTreeSet::from([kind]), vec![kind]);
        let parted = parted(module);
        while let Some(kind) = pending.pop() {
            for &f in parted.iter().filter(|&&f| program.kind(f) == kind) {
                self.apply_to_anything(f, State::new(module))?;
            }
            for &(ref term, statement) in hidden.iter().filter(|it| kind_of(&it.0, it.1) == Some(kind)) {
                let (mut state, mut scope) = (State::new(module), Scope::default());
                for x in term.vars() {
                    let kind = kind_of(&Term::var(x), statement)
                        .ok_or(Refusal::Condition("a hook has a variable"))?;
                    scope.values.bind(x, state.declare(kind, Class::ANY.sorts, Status::Evaluated));
                    pending.extend(kinds.insert(kind).then_some(kind));
                }
                match statement.filter(|_| term.is_var()) {
                    Some(statement) => self.hidden_variable(kind, statement)?,
                    None => _ = self.evaluate(term, &Rc::new(scope), state, breadth)?,
                }
            }
        }
        Ok(())
    }

    /// A variable may also stand for a part of the term that its statement was tried on, or for all of it.
    fn hidden_variable(&mut self, kind: Sort, statement: usize) -> Result<(), Refusal> {
        let module = self.module;
        for &f in &module.kind(kind).symbols {
            let clauses = || module.clauses(f).all().filter(|clause| clause.statement == statement);
            if clauses().any(|clause| !clause.parts.is_empty() || !clause.subject.is_empty()) {
                match module.is_lazy(f) {
                    true => _ = self.obstruct(Obstacle::VariableSubject, Some(statement))?,
                    false => self.apply_to_anything(f, State::new(module))?,
                }
            }
        }
        Ok(())
    }
}
