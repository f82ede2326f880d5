//! Which reference terms a function gets, and which calls are narrowed instead.

use std::collections::BTreeSet;

use crate::kernel::maude::analysis::components;
use crate::kernel::maude::hypothesis::{Class, Reference};
use crate::kernel::maude::{ERROR, Module};
use crate::term::{Sym, Term};

/// Beyond this many trees for one symbol, a new one covers all the earlier ones.
const MAX_TREES: usize = 5;
const MAX_FINE_TREES: usize = 24;
/// Bounds on a function that is narrowed in its caller's tree, and on how deep that goes.
const MAX_CLAUSES: usize = 12;
const MAX_SIZE: usize = 200;
const MAX_DEPTH: usize = 3;

/// The number of a reference among `known` that suits `call`, or else a new one.
pub fn choose(
    module: &Module,
    call: &Reference,
    known: &[(usize, &Reference)],
    finely: bool,
) -> Result<usize, Reference> {
    let Reference::Call { symbol, arguments } = call else {
        return known
            .iter()
            .find(|(_, reference)| *reference == call)
            .map(|it| it.0)
            .ok_or_else(|| call.clone());
    };
    let mut classes: Vec<Class> =
        arguments.iter().enumerate().map(|(i, class)| widen(module, *symbol, i, *class, finely)).collect();
    let wanted = |classes: &[Class]| Reference::Call { symbol: *symbol, arguments: classes.to_vec() };
    if let Some((number, _)) = known.iter().find(|(_, reference)| **reference == wanted(&classes)) {
        return Ok(*number);
    }
    if known.len() >= if finely { MAX_FINE_TREES } else { MAX_TREES } {
        let covering = known.iter().filter(|(_, reference)| reference.includes(call));
        if let Some((number, _)) =
            covering.reduce(|best, other| if best.1.includes(other.1) { other } else { best })
        {
            return Ok(*number);
        }
        for (_, reference) in known {
            let Reference::Call { arguments: others, .. } = reference else { continue };
            classes.iter_mut().zip(others).for_each(|(class, other)| *class = class.join(*other));
        }
    }
    Err(wanted(&classes))
}

/// The least sort that holds the class, or else its kind. Unless `finely`, only the sorts that the
/// argument is declared on count.
fn widen(module: &Module, f: Sym, i: usize, class: Class, finely: bool) -> Class {
    if !module.is_eager(f, i) {
        return class;
    }
    let (kind, hierarchy) = (module.argument_kind(f, i), &module.program.sorts);
    let all = module.sorts.below(kind);
    let profiles = module.sorts.profiles(f).iter();
    let declared =
        profiles.map(|profile| if module.is_flat(f) { profile.below } else { profile.arguments[i] });
    let others = hierarchy.below[kind].ones().filter(|_| finely).map(|sort| module.sorts.below(sort));
    let choices = declared.chain(others).chain([all & !ERROR]);
    let sorts = choices.filter(|sorts| class.sorts & !sorts == 0).min_by_key(|sorts| sorts.count_ones());
    Class { sorts: sorts.unwrap_or(all | class.sorts), ..class }
}

/// For each symbol, whether it is small and does not come to call itself. One that takes a tuple apart
/// may do so through another, since Abstract would lose the bounds on the components.
pub fn simple_functions(module: &Module) -> Vec<bool> {
    let program = &*module.program;
    let evaluated = |f: Sym| {
        let statements: BTreeSet<usize> = module.clauses(f).all().map(|clause| clause.statement).collect();
        statements.into_iter().flat_map(|number| program.statements[number].evaluated())
    };
    let callees =
        |f: Sym| evaluated(f).flat_map(Term::subterms).filter_map(Term::root).map(Sym::index).collect();
    let callees: Vec<BTreeSet<usize>> = program.symbols().map(callees).collect();
    let component = components(&callees);
    let takes_tuple = |f: Sym| {
        let mut arguments = module.clauses(f).all().flat_map(|clause| clause.lhs.term.args());
        arguments.any(|arg| arg.root().is_some_and(|g| module.is_tuple(g)))
    };
    let is_simple = |f: Sym| {
        let recurs = |&g: &usize| g == f.index() || component[g] == component[f.index()] && !takes_tuple(f);
        !module.is_flat(f)
            && !callees[f.index()].iter().any(recurs)
            && module.clauses(f).all().count() <= MAX_CLAUSES
            && evaluated(f).map(Term::size).sum::<usize>() <= MAX_SIZE
    };
    program.symbols().map(is_simple).collect()
}

/// Whether to narrow a call of `f`, within the calls of `stack`. Abstract would lose what guards the
/// arguments of a lazy function, so that is narrowed even if not `eagerly`.
pub fn narrows(module: &Module, simple: &[bool], f: Sym, stack: &[Sym], eagerly: bool) -> bool {
    simple[f.index()]
        && (module.is_lazy(f) || !stack.contains(&f))
        && if module.is_lazy(f) { stack.len() <= 8 * MAX_DEPTH } else { eagerly && stack.len() <= MAX_DEPTH }
}

pub fn gives_tuple(module: &Module, f: Sym) -> bool {
    module.kind_of(f).constructors.iter().any(|&(g, _)| module.is_tuple(g))
}
