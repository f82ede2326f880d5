//! The strongest promise of a few forms that the leaves of a tree keep.
//!
//! A case starts with every bound, each with its best constant. A leaf that is not shown to keep one
//! weakens the constant or drops the bound, so promises only ever get weaker.

use crate::kernel::linear::Affine;
use crate::kernel::maude::hypothesis::{Case, Class, Reference};
use crate::kernel::maude::trees::{Grown, is_no_integer, root};
use crate::kernel::maude::{Measure, Module, Outcome};
use crate::program::Sort;
use crate::search::farkas::Refuter;
use crate::term::Sym;

/// The constants of a bound are tried from the first up to the second.
const CONSTANTS: (i64, i64) = (-2, 1);
/// Up to this many constants of a kind each get a case of their own.
const MAX_CONSTANTS: usize = 3;
/// Bounds that relate two arguments are tried up to this many arguments.
const MAX_RELATED: usize = 4;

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
        let root =
            root(leaf).filter(|&g| thorough && (g == *symbol && !class.is_data || is_telling(module, g)));
        let is_home = |case: &Case| {
            case.root == root && (!thorough || root.is_some() || case.class.is_data == class.is_data)
        };
        let number = promise.iter().position(is_home).unwrap_or_else(|| {
            let kinds: Vec<Sort> = (0..arguments.len()).map(|i| module.argument_kind(*symbol, i)).collect();
            let bounds = if thorough {
                candidates(
                    module,
                    &kinds,
                    module.program.kind(*symbol),
                    root.filter(|g| g != symbol).is_some(),
                )
            } else {
                Vec::new()
            };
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
        let is_kept = holds(bound) || holds(&Affine { constant: CONSTANTS.1, ..bound.clone() });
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

/// The bounds to try. If the result is a constant, they are about the arguments.
fn candidates(module: &Module, kinds: &[Sort], result: Sort, is_constant: bool) -> Vec<Affine> {
    use Measure::{Length, Size, Value};
    let (count, is_numeric) = (kinds.len(), |kind: Sort| module.kind(kind).numbers.is_some());
    let at = |i: usize, measure: Measure| 3 * i + measure as usize;
    let pairs = || {
        (0..count)
            .flat_map(move |i| (0..count).map(move |j| (i, j)))
            .filter(|(i, j)| i != j && count <= MAX_RELATED)
    };
    let mut forms: Vec<Vec<(usize, i64)>> = Vec::new();
    if is_constant {
        for (i, &kind) in kinds.iter().enumerate() {
            let measures = [Size, Length].into_iter().chain(is_numeric(kind).then_some(Value));
            forms.extend(measures.flat_map(|measure| [1, -1].map(|sign| vec![(at(i, measure), sign)])));
        }
        for (i, j) in pairs().filter(|&(i, j)| kinds[i] == kinds[j]) {
            let measures = [Size].into_iter().chain(is_numeric(kinds[i]).then_some(Value));
            forms.extend(measures.map(|measure| vec![(at(i, measure), 1), (at(j, measure), -1)]));
        }
    } else {
        let r = |measure: Measure| at(count, measure);
        for measure in [Size, Length] {
            let fitting: Vec<usize> = (0..count).filter(|&i| measure == Size || kinds[i] == result).collect();
            let below = |arguments: &[usize]| {
                arguments.iter().map(|&i| (at(i, measure), 1)).chain([(r(measure), -1)]).collect()
            };
            forms.extend(fitting.iter().map(|&i| below(&[i])));
            forms.extend(
                pairs()
                    .filter(|(i, j)| i < j && fitting.contains(i) && fitting.contains(j))
                    .map(|(i, j)| below(&[i, j])),
            );
            forms.extend((fitting.len() > 2).then(|| below(&fitting)));
            forms.extend(
                (0..count)
                    .filter(|&i| kinds[i] == result)
                    .map(|i| vec![(r(measure), 1), (at(i, measure), -1)]),
            );
        }
        let differences = pairs().filter(|&(i, j)| kinds[i] == result && kinds[j] == result);
        forms.extend(differences.map(|(i, j)| vec![(at(i, Size), 1), (at(j, Size), -1), (r(Size), -1)]));
        // Taking and dropping a number of elements.
        for i in (0..count).filter(|&i| is_numeric(kinds[i]) && kinds.contains(&result)) {
            forms.push(vec![(at(i, Value), 1), (r(Length), -1)]);
            let lists = pairs().filter(|&(k, j)| k == i && kinds[j] == result);
            forms.extend(lists.map(|(_, j)| vec![(at(j, Length), 1), (at(i, Value), -1), (r(Length), -1)]));
        }
        for i in (0..count).filter(|_| is_numeric(result)) {
            let measures = [Length].into_iter().chain(is_numeric(kinds[i]).then_some(Value));
            forms.extend(
                measures
                    .flat_map(|measure| [1, -1].map(|sign| vec![(at(i, measure), sign), (r(Value), -sign)])),
            );
        }
    }
    forms.into_iter().map(|terms| Affine { terms, constant: CONSTANTS.0 }).collect()
}
