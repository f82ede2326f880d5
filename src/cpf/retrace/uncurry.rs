//! Uncurrying. CeTA's result is always about full rewriting, and the rules that uncurry are weak in it.

use rustc_hash::FxHashMap;

use super::rules::Written;
use super::system::Trail;
use crate::cpf::gap::{Gap, require};
use crate::cpf::model::{SystemStep, Uncurrying};
use crate::kernel::Termination;
use crate::rewrite::{Rule, Strategy};
use crate::term::{Evaluation, Signature, Sym, Symbol, Term};

pub fn retrace(
    trail: &mut Trail,
    goal: &Termination,
    application: Sym,
    new: &Termination,
) -> Result<(), Gap> {
    require(goal.strategy == Strategy::Full, "CeTA's uncurrying forgets the innermost strategy")?;
    // The kernel's first rules are those that uncurry, one for each new symbol.
    let uncurrying = &new.system.rules()[..new.signature.len() - goal.signature.len()];
    let link = |rule: &Rule| rule.lhs.args().first()?.root().zip(rule.rhs.root());
    let successor: FxHashMap<Sym, Sym> = uncurrying.iter().filter_map(link).collect();
    let flatten = |rule: &Rule| rule.map(|term| flatten(application, &successor, term));
    let is_partial = |rule: &Rule| flatten(rule).lhs.root().is_some_and(|f| successor.contains_key(&f));
    let saturations = |rule: &Rule| {
        let applied = |rule: &Rule| {
            let argument = Term::var(rule.var_bound());
            is_partial(rule)
                .then(|| rule.map(|side| Term::app(application, vec![side.clone(), argument.clone()])))
        };
        std::iter::successors(applied(rule), applied).collect::<Vec<Rule>>()
    };
    let mut saturated: Vec<Rule> = trail.rules.rules().iter().flat_map(saturations).collect();
    if trail.rules.rules().iter().any(|rule| !rule.weak && saturations(rule).len() > 1) {
        // CeTA would take all but the first for weak, and then miss them among the strict rules.
        nothing(trail, goal, std::mem::take(&mut saturated))?;
        let strict = trail.rules.rules().iter().filter(|rule| !rule.weak);
        trail.proof.push(SystemStep::Strengthen(strict.cloned().collect()));
    }
    let uncurrying: Vec<Rule> = uncurrying.iter().map(|rule| Rule { weak: true, ..rule.clone() }).collect();
    let rules = trail.rules.rules().iter().chain(&saturated).map(flatten).chain(uncurrying.iter().cloned());
    trail.rules = Written::transformed(rules.collect::<Vec<_>>(), &new.system)?;
    trail.symbols = trail.symbols.extended(&new.signature);
    let family = |f: Sym| std::iter::successors(Some(f), |f| successor.get(f).copied()).collect();
    trail.proof.push(SystemStep::Uncurry(Uncurrying {
        symbols: trail.symbols.clone(),
        application,
        families: goal
            .signature
            .symbols()
            .map(|(f, _)| f)
            .filter(|&f| f != application)
            .map(family)
            .collect(),
        uncurrying,
        saturated,
        rules: trail.rules.rules().to_vec(),
    }));
    Ok(())
}

/// CPF has no step from innermost to full rewriting. To uncurry a symbol that no rule has does just that,
/// and CeTA adds any rules that are said to uncurry as weak ones.
pub fn nothing(trail: &mut Trail, goal: &Termination, added: Vec<Rule>) -> Result<(), Gap> {
    let first = goal.signature.symbols().next().map(|(f, _)| f);
    let first = first.filter(|_| goal.system.is_standard()).ok_or(Gap::new("the rules are not standard"))?;
    trail.rules = Written::new(trail.rules.rules().iter().chain(&added).cloned());
    let mut signature = Signature::clone(&goal.signature);
    let application = signature.add(Symbol::derived("apply", 2, Evaluation::Default));
    trail.proof.push(SystemStep::Uncurry(Uncurrying {
        symbols: trail.symbols.extended(&signature),
        application,
        families: vec![vec![first]],
        uncurrying: added,
        saturated: Vec::new(),
        rules: trail.rules.rules().to_vec(),
    }));
    Ok(())
}

fn flatten(application: Sym, successor: &FxHashMap<Sym, Sym>, term: &Term) -> Term {
    let term = term.map_args(|arg| flatten(application, successor, arg));
    let [head, argument] = term.args() else { return term };
    match head.root().and_then(|f| successor.get(&f)).filter(|_| term.root() == Some(application)) {
        Some(&g) => Term::app(g, head.args().iter().chain([argument]).cloned().collect()),
        None => term,
    }
}
