//! Semantic labelling over a model, and root labelling as that after a closure under flat contexts.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::Written;
use super::system::Trail;
use crate::cpf::gap::{Gap, require};
use crate::cpf::model::SystemStep;
use crate::cpf::names::Name;
use crate::kernel::Termination;
use crate::kernel::transform::{self, Algebra, Labelling, Propagation};
use crate::rewrite::Rule;
use crate::term::{Sym, Term};

pub fn retrace(trail: &mut Trail, goal: &Termination, labelling: &Labelling) -> Result<(), Gap> {
    require(labelling.maximal, "CeTA labels a symbol with the values of all its arguments")?;
    let symbols = goal.signature.symbols();
    let (size, operations) = match (&labelling.algebra, labelling.propagation) {
        (Algebra::Given { size, operations }, _) => (*size, operations.clone()),
        (Algebra::Roots, Propagation::FlatContexts) => {
            close(trail, goal)?;
            let size = goal.signature.len();
            (size, symbols.map(|(f, symbol)| vec![f.index(); size.pow(symbol.arity as u32)]).collect())
        }
        _ => return Err(Gap::new("CeTA labels only by a model, or by roots in flat contexts")),
    };
    let strict: FxHashSet<_> = trail.rules.rules().iter().filter(|rule| !rule.weak).collect();
    let is_both = |rule: &Rule| rule.weak && strict.contains(&Rule { weak: false, ..rule.clone() });
    require(!trail.rules.rules().iter().any(is_both), "a rule is both strict and weak")?;

    let (new, labels) = transform::labelled(goal, labelling)?;
    let known = new.signature.symbols().zip(&labels).filter_map(|((g, _), label)| Some((label.clone()?, g)));
    let model = Model { size, operations: &operations, symbols: known.collect() };
    let mut rules = Vec::new();
    for rule in trail.rules.rules() {
        let variables = rule.lhs.vars();
        for number in 0..size.pow(variables.len() as u32) {
            let values = (0..).map(|place| number / size.pow(place) % size);
            let assignment: FxHashMap<_, _> = variables.iter().copied().zip(values).collect();
            let sides = model.label(&rule.lhs, &assignment).zip(model.label(&rule.rhs, &assignment));
            let ((lhs, _), (rhs, _)) =
                sides.filter(|(lhs, rhs)| lhs.1 == rhs.1).ok_or(Gap::new("the algebra is not a model"))?;
            rules.push(Rule { lhs, rhs, ..rule.clone() });
        }
    }
    trail.rules = Written::transformed(rules, &new.system)?;
    let names = new.signature.symbols().zip(labels).map(|((_, symbol), label)| match label {
        Some((f, values)) => (Name::Labelled(trail.symbols.name(f).clone(), values), symbol.arity),
        None => (Name::Plain(symbol.name.clone()), symbol.arity),
    });
    trail.symbols = names.collect();
    trail.proof.push(SystemStep::Label {
        size,
        operations: goal.signature.symbols().map(|(f, _)| f).zip(operations).collect(),
        symbols: trail.symbols.clone(),
        rules: trail.rules.rules().to_vec(),
    });
    Ok(())
}

struct Model<'a> {
    size: usize,
    operations: &'a [Vec<usize>],
    /// The kernel's symbol for each old one with its label.
    symbols: FxHashMap<(Sym, Vec<usize>), Sym>,
}

impl Model<'_> {
    /// The labelled term and its value.
    fn label(&self, term: &Term, assignment: &FxHashMap<u32, usize>) -> Option<(Term, usize)> {
        let Some(f) = term.root() else { return Some((term.clone(), *assignment.get(&term.as_var()?)?)) };
        let args = term.args().iter().map(|arg| self.label(arg, assignment));
        let (args, values): (Vec<Term>, Vec<usize>) = args.collect::<Option<Vec<_>>>()?.into_iter().unzip();
        let value =
            self.operations[f.index()][values.iter().fold(0, |entry, value| entry * self.size + value)];
        Some((Term::app(*self.symbols.get(&(f, values))?, args), value))
    }
}

/// Puts each rule that changes the root below each symbol. CeTA knows only the symbols that the rules
/// mention, and takes the rules below the others for additional weak ones.
fn close(trail: &mut Trail, goal: &Termination) -> Result<(), Gap> {
    let old = trail.rules.rules();
    let mentioned: BTreeSet<Sym> =
        old.iter().flat_map(Rule::terms).flat_map(Term::subterms).filter_map(Term::root).collect();
    let unused = old.iter().map(Rule::var_bound).max().unwrap_or(0);
    let holes = goal.signature.symbols().flat_map(|(f, symbol)| (0..symbol.arity).map(move |i| (f, i)));
    let mut contexts: Vec<_> = holes.map(|(f, i)| (goal.signature.generic(f, &mut { unused }), i)).collect();
    let is_known = |context: &Term| context.root().is_some_and(|f| mentioned.contains(&f));
    let mut rules = Vec::new();
    for rule in old {
        if rule.lhs.root() == rule.rhs.root() {
            rules.push(rule.clone());
            continue;
        }
        for (context, i) in &contexts {
            let below = rule.map(|side| context.with_arg(*i, side.clone()));
            rules.push(Rule { weak: rule.weak || !is_known(context), ..below });
        }
    }
    contexts.retain(|(context, _)| is_known(context));
    require(!contexts.is_empty(), "CeTA needs a rule with a symbol that has arguments")?;
    trail.rules = Written::new(rules);
    trail.proof.push(SystemStep::FlatContexts { contexts, rules: trail.rules.rules().to_vec() });
    Ok(())
}
