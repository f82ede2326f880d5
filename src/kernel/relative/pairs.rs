//! Dependency pairs for relative termination.
//!
//! A symbol is *critical* if it is the root of a strict rule, or of a weak rule with a critical symbol
//! on its right side. A *call* is a subterm of a right side with a critical root.

use crate::kernel::obligations::{Call, Collector, Obligations, Pair};
use crate::kernel::theory::{Chains, Theory};
use crate::kernel::{Refusal, Termination, require};
use crate::rewrite::{Rule, Strategy};
use crate::term::Term;

/// For each symbol, whether it is critical.
fn critical_symbols(goal: &Termination) -> Vec<bool> {
    let mut callers = vec![Vec::new(); goal.signature.len()];
    let mut pending = Vec::new();
    for rule in goal.system.rules() {
        match rule.weak {
            true => rule
                .rhs
                .subterms()
                .filter_map(Term::root)
                .for_each(|g| callers[g.index()].extend(rule.lhs.root())),
            false => pending.extend(rule.lhs.root()),
        }
    }
    let mut critical = vec![false; goal.signature.len()];
    while let Some(f) = pending.pop() {
        if !std::mem::replace(&mut critical[f.index()], true) {
            pending.extend(&callers[f.index()]);
        }
    }
    critical
}

/// The calls in `rhs`, once for each occurrence.
fn calls<'t>(critical: &[bool], rhs: &'t Term) -> Vec<&'t Term> {
    let (mut found, mut pending) = (Vec::new(), vec![rhs]);
    while let Some(term) = pending.pop() {
        found.extend(term.root().filter(|f| critical[f.index()]).map(|_| term));
        pending.extend(term.args());
    }
    found
}

/// Whether some variable occurs more often on the right than on the left.
pub(super) fn copies(rule: &Rule) -> bool {
    let mut balance = vec![0_isize; rule.var_bound() as usize];
    let mut pending = vec![(&rule.lhs, 1), (&rule.rhs, -1)];
    while let Some((term, sign)) = pending.pop() {
        if let Some(x) = term.as_var() {
            balance[x as usize] += sign;
        }
        pending.extend(term.args().iter().map(|arg| (arg, sign)));
    }
    balance.iter().any(|&count| count < 0)
}

/// The weak rules that can multiply calls: those with two, and those that copy a variable, unless it
/// holds a normal form.
pub fn obstacles(goal: &Termination) -> Vec<usize> {
    let critical = critical_symbols(goal);
    let multiplies = |rule: &Rule| {
        calls(&critical, &rule.rhs).len() > 1 || goal.strategy != Strategy::Innermost && copies(rule)
    };
    let rules = goal.system.rules().iter().enumerate();
    rules.filter(|(_, rule)| rule.weak && multiplies(rule)).map(|(number, _)| number).collect()
}

/// An obligation for each call, weak if its rule is, under full or innermost rewriting. No weak rule
/// may be among the [`obstacles`].
///
/// Take a term in which disjoint good subterms, the *sources*, hold all critical symbols but at most
/// one, which is *live*. Follow a derivation until it takes a strict step at the live symbol. **What
/// is left of a source is always a set of disjoint subterms of one of its reducts, and these hold all
/// critical symbols but the live one.** A step inside them is a step of that reduct. Any other step is
/// weak, so it may take them apart, move or drop them, but copies nothing except normal forms, which
/// can be forgotten. It writes a critical symbol only if it is at the live one, and that is live next.
///
/// So only finitely many strict steps are not at the live symbol, and without one the term is good.
/// Hence a bad term with good arguments has a critical root. Make that live: it goes through weak
/// obligations and steps in its arguments, which stay good, to a strict step. The result of this step is
/// bad, since all else is good, and so it has a least bad subterm. That is an instance of a call, and no
/// proper subterm of the left side. To repeat this gives infinitely many strict obligations.
///
/// Under full rewriting such a chain is minimal only in that its arguments are good. The module
/// `minimal` says what follows from that.
pub fn relative_pairs(goal: &Termination) -> Result<Obligations, Refusal> {
    let chains = match goal.strategy {
        Strategy::Full => Chains::Minimal,
        Strategy::Innermost => Chains::Evaluated(goal.system.clone()),
        _ => return Err(Refusal::Condition("this strategy has no relative dependency pairs")),
    };
    require(obstacles(goal).is_empty(), "a weak rule copies a variable, or makes two calls")?;
    let critical = critical_symbols(goal);
    let theory = Theory::new(goal.signature.clone(), goal.system.clone(), chains);
    let mut collector = Collector::new(&theory);
    for Rule { lhs, rhs, weak, .. } in goal.system.rules() {
        let good = theory.harmless_subterms(lhs);
        for call in calls(&critical, rhs).into_iter().filter(|call| *weak || !good.contains(call)) {
            let [from, to] = [lhs, call].map(|term| collector.term(&Call::Root(term.clone())));
            let mut pair = Pair::new(&from, &to, &[], None);
            pair.weak = *weak;
            collector.push(pair);
        }
    }
    Ok(collector.finish())
}
