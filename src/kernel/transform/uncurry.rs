//! Uncurrying (Hirokawa, Middeldorp and Zankl; Sternagel and Thiemann for heads with arguments).

use std::sync::Arc;

use crate::kernel::{Refusal, Termination, require};
use crate::rewrite::{Rule, Strategy};
use crate::term::{Evaluation, Signature, Sym, Symbol, Term};

/// Bounds the number of arguments that one head may be applied to.
const MAX_APPLIED: usize = 64;

/// The head of `term`, and the number of arguments that it is applied to.
fn spine(application: Sym, mut term: &Term) -> (&Term, usize) {
    let mut count = 0;
    while term.root() == Some(application) {
        (term, count) = (&term.args()[0], count + 1);
    }
    (term, count)
}

/// Replaces `f` applied to `k` arguments by a new symbol `f_k`, up to the greatest `k` in the rules.
///
/// No left side may apply a variable. The new system has the uncurried rules, those extended by
/// further arguments up to that `k`, and the rules that uncurry. Each old step is then simulated
/// by at least one new step between the uncurried terms. For the innermost strategy this is known
/// to hold when all other symbols are constants. One of these steps is by an image of the old rule, so
/// the images are as weak as their rules, and where there are weak rules, those that uncurry are weak too.
///
/// The innermost simulation evaluates further arguments first, and weak steps can put that off for ever:
/// beside `w →= w`, the rule `f a → f a w` diverges and its image does not. So there no rule may be weak.
pub fn uncurry(goal: &Termination, application: Sym) -> Result<Termination, Refusal> {
    let old = &*goal.signature;
    require(
        application.index() < old.len() && old[application].arity == 2,
        "the application symbol is not binary",
    )?;
    let applicative = old.symbols().all(|(f, symbol)| f == application || symbol.arity == 0);
    let allowed = goal.strategy == Strategy::Full || goal.strategy == Strategy::Innermost && applicative;
    require(
        allowed && goal.system.is_standard(),
        "uncurrying does not apply to this strategy or these rules",
    )?;
    require(
        goal.strategy == Strategy::Full || !goal.system.has_weak_rules(),
        "weak steps in a further argument could block an uncurried rule for ever",
    )?;
    let mut applied = vec![0; old.len()];
    for rule in goal.system.rules() {
        let applies_variable = |term: &Term| term.root() == Some(application) && term.args()[0].is_var();
        require(!rule.lhs.subterms().any(applies_variable), "a left side applies a variable")?;
        for (head, count) in
            rule.lhs.subterms().chain(rule.rhs.subterms()).map(|term| spine(application, term))
        {
            if count > MAX_APPLIED {
                return Err(Refusal::TooLarge("an application"));
            }
            if let Some(f) = head.root() {
                applied[f.index()] = count.max(applied[f.index()]);
            }
        }
    }
    let mut signature = Signature::clone(old);
    let mut successor: Vec<Option<Sym>> = vec![None; old.len()];
    let (mut rules, relative) = (Vec::new(), goal.system.has_weak_rules());
    let apply = |term: &Term, next: &mut u32| Term::app(application, vec![term.clone(), Term::fresh(next)]);
    for (f, symbol) in old.symbols() {
        let mut previous = f;
        for k in 1..=applied[f.index()] {
            let g = signature.add(Symbol::derived(
                format!("{}_{k}", symbol.name),
                symbol.arity + k,
                Evaluation::Default,
            ));
            successor.push(None);
            successor[previous.index()] = Some(g);
            let mut next = 0;
            let partial = signature.generic(previous, &mut next);
            rules.push(Rule {
                weak: relative,
                ..Rule::new(&apply(&partial, &mut next), &signature.generic(g, &mut 0))
            });
            previous = g;
        }
    }
    for rule in goal.system.rules() {
        let (head, count) = spine(application, &rule.lhs);
        let (mut lhs, mut rhs, mut next) = (rule.lhs.clone(), rule.rhs.clone(), rule.var_bound());
        for _ in count..=head.root().map_or(0, |f| applied[f.index()]) {
            let [from, to] = [&lhs, &rhs].map(|side| flatten(application, &successor, side));
            rules.push(Rule { weak: rule.weak, ..Rule::new(&from, &to) });
            (lhs, rhs) = (apply(&lhs, &mut { next }), apply(&rhs, &mut next));
        }
    }
    Ok(Termination::new(&signature, Arc::new(rules.into_iter().collect()), goal.strategy))
}

/// The normal form of `term` under the rules that uncurry.
fn flatten(application: Sym, successor: &[Option<Sym>], term: &Term) -> Term {
    let term = term.map_args(|arg| flatten(application, successor, arg));
    match term.args() {
        [head, arg] if term.root() == Some(application) => {
            match head.root().and_then(|f| successor[f.index()]) {
                Some(g) => Term::app(g, head.args().iter().chain([arg]).cloned().collect()),
                None => term,
            }
        }
        _ => term,
    }
}
