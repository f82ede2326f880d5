//! The strongest promise of a few forms that the leaves of a tree keep.
//!
//! A case starts with every bound, each with its best constant. A leaf that is not shown to keep one
//! weakens the constant or drops the bound, so promises only ever get weaker.

use super::bounds::candidates;
use crate::kernel::linear::Affine;
use crate::kernel::maude::hypothesis::{Case, Class, Reference};
use crate::kernel::maude::trees::{Grown, is_no_integer, root};
use crate::kernel::maude::{Module, Outcome};
use crate::program::Sort;
use crate::search::farkas::Refuter;
use crate::term::Sym;

/// Up to this many constants of a kind each get a case of their own.
const MAX_CONSTANTS: usize = 3;

/// Weakens `promise` until the leaves keep it. With `thorough`, it has cases and bounds.
pub fn weaken(
    promise: &mut Vec<Case>,
    module: &Module,
    reference: &Reference,
    grown: &Grown<'_>,
    thorough: bool,
    refuter: &mut Refuter<'_>,
) {
    let Reference::Call { symbol, arguments } = reference else { return };
    for leaf in &grown.leaves {
        let class = leaf.0.class(&leaf.1);
        let root = root(leaf).filter(|&g| {
            thorough && (g == *symbol && !class.is_data || is_telling(module, g) || module.is_tuple(g))
        });
        let is_home = |case: &Case| {
            case.root == root && (!thorough || root.is_some() || case.class.is_data == class.is_data)
        };
        let number = promise.iter().position(is_home).unwrap_or_else(|| {
            let kinds: Vec<Sort> = (0..arguments.len()).map(|i| module.argument_kind(*symbol, i)).collect();
            let bounds = if thorough { candidates(module, &kinds, *symbol, root) } else { Vec::new() };
            promise.push(Case { root, class, is_no_integer: thorough && !class.is_data, bounds });
            promise.len() - 1
        });
        let case = &mut promise[number];
        case.class = case.class.join(class);
        case.is_no_integer = case.is_no_integer && is_no_integer(leaf);
        keep_bounds(case, grown, leaf, refuter);
    }
    // The kernel takes the first case that fits.
    promise.sort_by_key(|case| (case.root.is_none(), !case.class.is_data));
}

/// Joins all cases into one without bounds.
pub fn simplify(promise: &mut Vec<Case>) {
    let class = promise.drain(..).map(|case| case.class).reduce(Class::join);
    promise.extend(class.map(|class| Case { root: None, class, is_no_integer: false, bounds: Vec::new() }));
}

fn keep_bounds(case: &mut Case, grown: &Grown<'_>, leaf: &Outcome<'_>, refuter: &mut Refuter<'_>) {
    let measures = if case.bounds.is_empty() { Vec::new() } else { grown.measures(leaf) };
    let mut holds = |bound: &Affine| {
        bound
            .at(&measures)
            .is_some_and(|fact| fact.is_trivial() || refuter.refute(&leaf.0.denial(&fact)).is_some())
    };
    case.bounds.retain_mut(|bound| {
        let most = bound.terms.iter().map(|(_, factor)| factor.abs()).max().unwrap_or(0);
        let is_kept = holds(bound) || holds(&Affine { constant: most, ..bound.clone() });
        while is_kept && !holds(bound) {
            bound.constant += 1;
        }
        is_kept
    });
}

/// Whether it is worth a branch of its own to know that a result is this constant.
fn is_telling(module: &Module, constant: Sym) -> bool {
    let (program, kind) = (&*module.program, module.kind_of(constant));
    let is_constant = |f: Sym| {
        program.signature[f].arity == 0 && program.builtin(f).is_none() && !kind.weightless.contains(&f)
    };
    let sorts = kind.constructors.iter().find(|(f, _)| *f == constant).map_or(0, |(_, sorts)| *sorts);
    let rivals = kind.constructors.iter().filter(|(f, others)| is_constant(*f) && others & sorts != 0);
    is_constant(constant) && (1..=MAX_CONSTANTS).contains(&rivals.count())
}
