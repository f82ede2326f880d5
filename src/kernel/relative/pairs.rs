//! Dependency pairs for relative termination.
//!
//! A rule is *critical* if it is strict, or has a call. A *call* is a subterm of a right side at whose root
//! a critical rule may be the first to apply.

use crate::kernel::gate::{self, Feature};
use crate::kernel::obligations::{Call, Collector, Obligations, Pair};
use crate::kernel::theory::{Chains, Theory};
use crate::kernel::{Refusal, Termination, require};
use crate::rewrite::{Rule, Strategy};
use crate::term::Term;

/// The subterms of a right side at which a rule may apply, once for each occurrence, with those rules.
fn sites(theory: &Theory, rule: usize) -> Vec<(&Term, &[usize])> {
    let (mut found, mut pending) =
        (Vec::new(), vec![(&theory.system.rules()[rule].rhs, theory.demand(rule))]);
    while let Some((term, demand)) = pending.pop() {
        found.push((term, demand.rules.as_slice()));
        pending.extend(demand.below.iter().map(|(_, i, below)| (&term.args()[*i], &**below)));
    }
    found
}

/// For each rule, its calls.
fn calls(theory: &Theory) -> Vec<Vec<&Term>> {
    let rules = theory.system.rules();
    let sites: Vec<_> = (0..rules.len()).map(|rule| sites(theory, rule)).collect();
    let mut callers = vec![Vec::new(); rules.len()];
    for (caller, sites) in sites.iter().enumerate() {
        sites.iter().flat_map(|site| site.1).for_each(|&callee| callers[callee].push(caller));
    }
    let mut pending: Vec<usize> = (0..rules.len()).filter(|&rule| !rules[rule].weak).collect();
    let mut critical = vec![false; rules.len()];
    while let Some(rule) = pending.pop() {
        if !std::mem::replace(&mut critical[rule], true) {
            pending.extend(&callers[rule]);
        }
    }
    let is_call = |site: &&(&Term, &[usize])| site.1.iter().any(|&rule| critical[rule]);
    sites.iter().map(|sites| sites.iter().filter(is_call).map(|site| site.0).collect()).collect()
}

fn theory(goal: &Termination) -> Result<Theory, Refusal> {
    gate::admit(goal, &[Feature::WeakRules])?;
    let chains = match goal.strategy {
        Strategy::Full => Chains::Minimal,
        Strategy::Innermost => Chains::Evaluated(goal.system.clone()),
        _ => return Err(Refusal::Condition("this strategy has no relative dependency pairs")),
    };
    Ok(Theory::new(goal.signature.clone(), goal.system.clone(), chains))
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
pub fn obstacles(goal: &Termination) -> Result<Vec<usize>, Refusal> {
    let (theory, rules) = (theory(goal)?, goal.system.rules());
    let calls = calls(&theory);
    let multiplies =
        |rule: usize| calls[rule].len() > 1 || goal.strategy != Strategy::Innermost && copies(&rules[rule]);
    Ok((0..rules.len()).filter(|&rule| rules[rule].weak && multiplies(rule)).collect())
}

/// An obligation for each call, weak if its rule is, under full or innermost rewriting. No weak rule
/// may be among the [`obstacles`].
///
/// Call an occurrence of a symbol *idle* if no critical rule can come to apply at it. Of those that a step
/// writes, all but the calls are. Take a term in which disjoint good subterms, the *sources*, hold all that are
/// not idle but at most one, which is *live*. Follow a derivation until it takes a strict step at the live
/// symbol. **What is left of a source is always a set of disjoint subterms of one of its reducts, and outside
/// them all symbols but the live one are idle.** A step inside them is a step of that reduct. Any other step
/// is weak, so it may take them apart, move or drop them, but copies nothing except normal forms, which are
/// idle. It writes a call only if it is at the live symbol, and that call is live next.
///
/// So only finitely many strict steps are not at the live symbol, and without one the term is good. Make the
/// root of a least bad term live: it goes through weak obligations and steps in its arguments, which stay
/// good, to a strict step. The result of this step is bad, since all else is good or idle, and so it has a
/// least bad subterm. Its root is not idle, so it is an instance of a call, and it is no proper subterm of the
/// left side. To repeat this gives infinitely many strict obligations.
///
/// Under full rewriting such a chain is minimal only in that its arguments are good. The module
/// `minimal` says what follows from that.
pub fn relative_pairs(goal: &Termination) -> Result<Obligations, Refusal> {
    require(obstacles(goal)?.is_empty(), "a weak rule copies a variable, or makes two calls")?;
    let theory = theory(goal)?;
    let mut collector = Collector::new(&theory);
    for (Rule { lhs, weak, .. }, calls) in goal.system.rules().iter().zip(calls(&theory)) {
        let good = theory.harmless_subterms(lhs);
        for call in calls.into_iter().filter(|call| *weak || !good.contains(call)) {
            let [from, to] = [lhs, call].map(|term| collector.term(&Call::Root(term.clone())));
            let mut pair = Pair::new(&from, &to, &[], None);
            pair.weak = *weak;
            collector.push(pair);
        }
    }
    Ok(collector.finish())
}
