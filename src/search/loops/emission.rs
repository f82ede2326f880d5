//! From a loop of weak steps to one that counts: its context comes to hold a strict redex, or its
//! substitution copies one.

use std::collections::VecDeque;

use super::closing;
use crate::kernel::Termination;
use crate::kernel::looping::Loop;
use crate::rewrite::{Rewrite, Rule};
use crate::term::{Position, Subst, Term, Unifier};

/// Bounds the narrowing steps that are tried in one context, and the loops that come of them.
const MAX_STEPS: usize = 200;
const MAX_LOOPS: usize = 4;

/// The loops in which a weak rule makes up its own left side next to a strict redex.
pub fn invented(goal: &Termination) -> Vec<Loop> {
    let rules = goal.system.rules();
    let Some((f, symbol)) = goal.signature.symbols().find(|(_, symbol)| symbol.arity > 1) else {
        return Vec::new();
    };
    let invent = |(number, rule): (usize, &Rule)| {
        let made_up = Term::var(rule.extra_vars().next().filter(|_| rule.weak)?);
        let (place, _) = rule.rhs.positions(|_, _| true).into_iter().find(|(_, term)| **term == made_up)?;
        let mut next = rule.var_bound();
        let value = goal.signature.generic(f, &mut next).with_arg(symbol.arity - 1, rule.lhs.clone());
        let (strict, Rule { lhs, .. }) = rules.iter().enumerate().find(|(_, rule)| !rule.weak)?;
        let others = |rule: &Rule| rule.extra_vars().map(Term::var).collect::<Vec<_>>();
        let mut extra = others(rule);
        extra[0] = value.with_arg(0, lhs.shift(next));
        let steps = vec![
            Rewrite { position: Vec::new(), rule: number, extra },
            Rewrite { position: [&place[..], &[0]].concat(), rule: strict, extra: others(&rules[strict]) },
        ];
        let hole = [&place[..], &[symbol.arity - 1]].concat();
        Some(Loop {
            start: rule.lhs.clone(),
            steps,
            hole,
            subst: Subst::default(),
            grounding: Subst::default(),
        })
    };
    rules.iter().enumerate().filter_map(invent).collect()
}

/// `witness` with a strict redex as the first value of a variable that it doubles.
pub fn copying(goal: &Termination, witness: &Loop) -> Option<Loop> {
    let x = witness.doubled().into_iter().next()?;
    let redex = &goal.system.rules().iter().find(|rule| !rule.weak)?.lhs;
    let mut witness = witness.clone();
    let value = match goal.ground {
        true => witness.grounding.get(x).map(|value| redex.map_vars(&mut |_| value.clone()))?,
        false => redex.shift(witness.start.var_bound()),
    };
    let others = witness.grounding.bindings().filter(|(y, _)| *y != x).map(|(y, term)| (y, term.clone()));
    witness.grounding = others.chain([(x, value)]).collect();
    Some(witness)
}

/// Where the subterm at `path` in a redex of `rule` is afterwards, if a variable holds it and the rule keeps that.
fn descendant(rule: &Rule, path: &[usize]) -> Option<Position> {
    let depth = (1..=path.len()).find(|&depth| rule.lhs.at(&path[..depth]).is_some_and(Term::is_var))?;
    let variable = rule.lhs.at(&path[..depth])?;
    let (place, _) = rule.rhs.positions(|_, _| true).into_iter().find(|(_, term)| *term == variable)?;
    Some([&place[..], &path[depth..]].concat())
}

/// Instances of `witness`, continued beside or above its hole up to a strict step.
pub fn completions(goal: &Termination, witness: &Loop) -> Vec<Loop> {
    if witness.hole.is_empty() {
        return Vec::new();
    }
    let Some(last) = witness.terms(&goal.system).ok().and_then(|mut terms| terms.pop()) else {
        return Vec::new();
    };
    let taken: Vec<(Position, usize)> =
        witness.steps.iter().map(|step| (step.position.clone(), step.rule)).collect();
    let mut pending = VecDeque::from([(last, witness.hole.clone(), taken)]);
    let (mut found, mut fuel) = (Vec::new(), MAX_STEPS);
    while let Some((term, hole, steps)) = pending.pop_front() {
        let offset = term.var_bound();
        let places = term.positions(|term, i| goal.signature.is_active(term, i));
        for (position, redex) in places.into_iter().filter(|(position, _)| !position.starts_with(&hole)) {
            // A variable may as well hold a strict redex at once.
            let helps = |(_, rule): &(usize, &Rule)| !(rule.weak && redex.is_var());
            for (number, rule) in goal.system.rules().iter().enumerate().filter(helps) {
                let Some(unifier) = Unifier::of(redex, &rule.lhs, offset) else { continue };
                let moved = |path| descendant(rule, path).map(|path| [&position[..], &path].concat());
                let Some(hole) = hole.strip_prefix(&position[..]).map_or(Some(hole.clone()), moved) else {
                    continue;
                };
                if fuel == 0 || found.len() == MAX_LOOPS {
                    return found;
                }
                fuel -= 1;
                let steps = [&steps[..], &[(position.clone(), number)]].concat();
                if rule.weak {
                    let next = unifier.into_subst().apply(&term.replace(&position, rule.rhs.shift(offset)));
                    pending.push_back((next, hole, steps));
                } else {
                    found.extend(closing::close(&goal.system, &witness.start, steps, hole));
                }
            }
        }
    }
    found
}
