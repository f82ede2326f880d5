//! From a derivation to a loop: semi-unification, and ground instances.

use crate::kernel::Termination;
use crate::kernel::looping::Loop;
use crate::rewrite::{Rewrite, System};
use crate::term::{Position, Subst, Term, Unifier, Var};

/// Semi-unification can diverge without an extended occurs check; this bounds it instead.
const MAX_ROUNDS: usize = 12;
const MAX_SIZE: usize = 50_000;
const MAX_GROUND_TERMS: usize = 12;
const MAX_GROUNDINGS: usize = 64;

/// A substitution `μ` such that `tμ` is an instance of `sμ`. New variables count from `next`.
pub fn semi_unify(s: &Term, t: &Term, mut next: Var) -> Option<Subst> {
    let (mut mu, mut s, mut t) = (Subst::default(), s.clone(), t.clone());
    for _ in 0..MAX_ROUNDS {
        let Some(step) = obstacle(&s, &t, &mut next)? else { return Some(mu) };
        (mu, s, t) = (mu.then(&step), step.apply(&s), step.apply(&t));
        if s.size() > MAX_SIZE || t.size() > MAX_SIZE {
            break;
        }
    }
    None
}

/// The instantiation that matching `s` to `t` needs next, if any. `None` if no instance helps.
fn obstacle(s: &Term, t: &Term, next: &mut Var) -> Option<Option<Subst>> {
    let (mut matcher, mut pending, mut needed) = (Subst::default(), vec![(s, t)], None);
    while let Some((s, t)) = pending.pop() {
        match (s.as_var(), t.as_var()) {
            (Some(x), _) if !matcher.extend_match(s, t) => {
                return Some(Some(Unifier::of(matcher.get(x)?, t, 0)?.into_subst()));
            }
            (Some(_), _) => {}
            // No instance of a term is smaller than the term.
            (None, Some(_)) if s.contains(t) => return None,
            (None, Some(y)) => needed = needed.or(Some((y, s))),
            (None, None) if s.root() != t.root() => return None,
            (None, None) => pending.extend(s.args().iter().zip(t.args())),
        }
    }
    Some(needed.map(|(y, pattern)| {
        let copy = pattern.shift(*next);
        *next = copy.var_bound().max(*next);
        Subst::from_iter([(y, copy)])
    }))
}

/// The most general loop from an instance of `start` with these positions and rules.
pub fn close(system: &System, start: &Term, steps: Vec<(Position, usize)>, hole: Position) -> Option<Loop> {
    let mut witness = Loop {
        start: start.clone(),
        steps: Vec::new(),
        hole,
        subst: Subst::default(),
        grounding: Subst::default(),
    };
    let (mut term, mut next) = (start.clone(), start.var_bound());
    for (position, number) in steps {
        let rule = &system.rules()[number];
        let subst = Unifier::of(term.at(&position)?, &rule.lhs, next)?.into_subst();
        term = subst.apply(&term.replace(&position, rule.rhs.shift(next)));
        let extra = rule.extra_vars().map(|x| Term::var(x + next)).collect();
        witness.steps.push(Rewrite { position, rule: number, extra });
        instantiate(&mut witness, &subst);
        next += rule.var_bound();
    }
    let end = term.at(&witness.hole)?;
    let mu = semi_unify(&witness.start, end, next)?;
    instantiate(&mut witness, &mu);
    let mut renaming = crate::term::Renaming::default();
    terms(&mut witness).for_each(|term| *term = renaming.apply(term));
    witness.subst = Subst::matching(&witness.start, &renaming.apply(&mu.apply(end)))?;
    Some(witness)
}

fn terms(witness: &mut Loop) -> impl Iterator<Item = &mut Term> {
    std::iter::once(&mut witness.start).chain(witness.steps.iter_mut().flat_map(|step| &mut step.extra))
}

fn instantiate(witness: &mut Loop, subst: &Subst) {
    terms(witness).for_each(|term| *term = subst.apply(term));
}

/// Small ground terms, normal ones first.
fn ground_terms(goal: &Termination) -> Vec<Term> {
    let symbols = || goal.signature.symbols();
    let mut terms: Vec<Term> =
        symbols().filter(|(_, symbol)| symbol.arity == 0).map(|(f, _)| Term::app(f, Vec::new())).collect();
    for _ in 0..2 {
        terms.sort_by_key(|term| !goal.system.is_normal(term));
        terms.truncate(MAX_GROUND_TERMS);
        let above = |arg: &Term| {
            symbols().map(|(f, symbol)| Term::app(f, vec![arg.clone(); symbol.arity])).collect::<Vec<_>>()
        };
        let mut larger: Vec<Term> = terms.iter().flat_map(above).collect();
        larger.retain(|term| !terms.contains(term));
        terms.append(&mut larger);
    }
    terms.sort_by_key(|term| !goal.system.is_normal(term));
    terms.truncate(MAX_GROUND_TERMS);
    terms
}

/// The loop itself, or for a question about ground terms, some of its ground instances. A variable
/// that grows from round to round stays in the loop, and gets its value in the first round.
pub fn instances(goal: &Termination, witness: &Loop) -> Vec<Loop> {
    if !goal.ground {
        return vec![witness.clone()];
    }
    let values = ground_terms(goal);
    let variables: Vec<Var> = terms(&mut witness.clone()).flat_map(|term| term.vars()).collect();
    let rounds = witness.subst.bindings().count();
    let grows = |x: Var| {
        !(0..rounds)
            .fold(Term::var(x), |term, _| if term.is_var() { witness.subst.apply(&term) } else { term })
            .is_var()
    };
    let instance = |value: &dyn Fn(Var) -> usize| {
        let chosen = |growing| {
            variables
                .iter()
                .filter(|&&x| grows(x) == growing)
                .map(|&x| (x, values[value(x) % values.len()].clone()))
                .collect()
        };
        let mut instance = Loop { grounding: chosen(true), ..witness.clone() };
        instantiate(&mut instance, &chosen(false));
        instance.subst =
            Subst::matching(&instance.start, instance.terms(&goal.system).ok()?.last()?.at(&instance.hole)?)?;
        Some(instance)
    };
    let (uniform, mixed) = match variables.len() {
        0 => (1, 0),
        1 => (values.len(), 0),
        _ => (values.len(), MAX_GROUNDINGS),
    };
    let base = values.len().min(4);
    let digit = |number: usize, x: Var| (0..x.min(8)).fold(number, |number, _| number / base) % base;
    let mixed = (1..mixed).filter_map(|number| instance(&|x| digit(number, x)));
    (0..uniform).filter_map(|number| instance(&|_| number)).chain(mixed).collect()
}
