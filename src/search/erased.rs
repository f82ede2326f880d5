//! Reduction pairs that look through bookkeeping symbols.
//!
//! Where most rules only move such symbols around, an ordering that reads them as identities has few
//! constraints left, and far fewer choices. It is sought for the erased goal, and then read back.

use std::collections::BTreeMap;
use std::sync::Arc;

use rangifer_encodings::{Shape, Template};

use super::attempt::Attempt;
use super::budget::Budget;
use super::context::Context;
use super::ordering::{self, Removes};
use super::structure;
use super::templates::{LINEAR, RPO, SUM, arctic, matrix, weighted};
use crate::kernel::obligations::{Obligations, Pair};
use crate::kernel::ordering::path::{Rank, Status};
use crate::kernel::ordering::{Ordering, matrix};
use crate::kernel::theory::{Chains, Theory};
use crate::kernel::transform::Erasure;
use crate::kernel::{Goal, Step, Termination, gate};
use crate::rewrite::{Rule, Strategy, System};
use crate::term::Sym;

/// With fewer usable rules, the whole query is small anyway.
pub const MIN_RULES: usize = 30;

const QUICK: &[Template] = &[SUM, arctic(1, 3, 15)];
const THOROUGH: &[Template] =
    &[RPO, weighted(Shape::Max, false), LINEAR, matrix(2, 1, 1, 3), arctic(2, 1, 4)];

/// The images of the obligations and of the rules that are not silent. Nothing is known of its chains, so
/// every rule counts wherever a variable does.
fn image(goal: &Obligations, rules: &System, erasure: &Erasure) -> Obligations {
    let rules =
        rules.rules().iter().map(|rule| Rule::new(&erasure.apply(&rule.lhs), &erasure.apply(&rule.rhs)));
    let system = Arc::new(rules.filter(|rule| rule.lhs != rule.rhs).collect());
    let pair =
        |it: &Arc<Pair>| Arc::new(Pair::new(&erasure.apply(&it.lhs), &erasure.apply(&it.rhs), &[], None));
    let theory = Theory::new(goal.theory.signature.clone(), system, Chains::Arbitrary);
    Obligations::new(Arc::new(theory), goal.pairs.iter().map(pair))
}

/// The ordering that compares terms as `ordering` does their images. A polynomial interpretation reads a
/// unary symbol that it does not mention as the identity.
fn preimage(mut ordering: Ordering, erasure: &Erasure) -> Ordering {
    fn rename<T: Clone>(symbols: &mut BTreeMap<Sym, T>, erasure: &Erasure) {
        for (f, g) in &erasure.renamed {
            symbols.extend(symbols.get(g).cloned().map(|meaning| (*f, meaning)));
        }
    }
    match &mut ordering {
        Ordering::Polynomial(interpretation) => rename(&mut interpretation.symbols, erasure),
        Ordering::Matrix(matrix::Interpretation { arctic, dimension, symbols }) => {
            rename(symbols, erasure);
            let entry = |i: usize| i.is_multiple_of(*dimension + 1).then_some(i64::from(!*arctic));
            let matrices = vec![(0..dimension.pow(2)).map(entry).collect()];
            let identity = matrix::Linear { matrices, constant: vec![None; *dimension] };
            symbols.extend(erasure.dropped.iter().map(|&f| (f, identity.clone())));
        }
        Ordering::Path(order) => {
            rename(&mut order.symbols, erasure);
            order.weights.iter_mut().for_each(|weights| rename(&mut weights.symbols, erasure));
            let identity = Rank { precedence: 0, status: Status::Collapse(0) };
            order.symbols.extend(erasure.dropped.iter().map(|&f| (f, identity.clone())));
        }
    }
    ordering
}

pub fn reduce(goal: &Arc<Obligations>, thorough: bool, context: &Context, budget: &Budget) -> Attempt {
    let (signature, usable) = (&goal.theory.signature, goal.usable_rules(|_, _| true));
    if usable.iter().filter(|it| **it).count() < MIN_RULES || gate::admit(&**goal, &[]).is_err() {
        return Attempt::Nothing;
    }
    let rules = Arc::new(goal.theory.system.filter(|rule| usable[rule]));
    let Some(erasure) = structure::erasure(&Termination::new(signature, rules.clone(), Strategy::Full))
    else {
        return Attempt::Nothing;
    };
    let (image, mut outcome) = (Arc::new(image(goal, &rules, &erasure)), Attempt::Nothing);
    let templates = if thorough { THOROUGH } else { QUICK };
    for &template in templates.iter().filter(|&&template| context.allows(ordering::kind(template))) {
        match ordering::reduce(&image, template, Removes::NoRules, context, &budget.share(2)) {
            Attempt::Steps(steps, _) => {
                let Some(Step::Reduce { ordering, .. }) = steps.into_iter().next() else { continue };
                let ordering = preimage(ordering, &erasure);
                let pairs =
                    ordering::strict(&ordering, signature, goal.pairs.iter().map(|it| (&it.lhs, &it.rhs)));
                let step = (!pairs.is_empty()).then_some(Step::Reduce { ordering, pairs, rules: Vec::new() });
                if let found @ Attempt::Steps(..) = Attempt::chain(&Goal::Obligations(goal.clone()), step) {
                    return found;
                }
            }
            Attempt::OutOfTime => outcome = Attempt::OutOfTime,
            Attempt::Nothing => {}
        }
    }
    outcome
}
