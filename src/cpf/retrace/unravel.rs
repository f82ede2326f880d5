//! Unravelling. CeTA's U-symbols are active in all arguments, so only full rewriting may follow.

use super::rules::Written;
use super::system::Trail;
use crate::cpf::gap::Gap;
use crate::cpf::model::SystemStep;
use crate::kernel::Termination;
use crate::kernel::conditional::{self, Carry};
use crate::rewrite::Rule;
use crate::term::{Signature, Subst};

pub fn retrace(trail: &mut Trail, goal: &Termination, carry: Carry, new: &Termination) -> Result<(), Gap> {
    let rules = goal.system.rules();
    let stages = conditional::stages(&mut Signature::clone(&goal.signature), rules, carry, |_, _| false);
    let stages: rustc_hash::FxHashMap<&Rule, Vec<Rule>> = rules.iter().zip(stages).collect();
    let entry = |rule: &Rule| Some((rule.clone(), over_variables_of(rule, stages.get(&rule.renumbered())?)?));
    let entries: Option<Vec<_>> = trail.rules.rules().iter().map(entry).collect();
    let entries = entries.ok_or(Gap::new("CeTA's unravelling has other stages"))?;
    trail.rules = Written::transformed(entries.iter().flat_map(|(_, stages)| stages).cloned(), &new.system)?;
    trail.symbols = trail.symbols.extended(&new.signature);
    trail.proof.push(SystemStep::Unravel { symbols: trail.symbols.clone(), entries });
    Ok(())
}

/// The kernel numbers the variables of each stage anew, and CeTA wants those of the rule.
fn over_variables_of(rule: &Rule, stages: &[Rule]) -> Option<Vec<Rule>> {
    let (mut lhs, mut written) = (rule.lhs.clone(), Vec::new());
    for (condition, stage) in rule.conditions.iter().zip(stages) {
        let mut subst = Subst::matching(&stage.lhs, &lhs)?;
        let rhs =
            subst.extend_match(stage.rhs.args().first()?, &condition.lhs).then(|| subst.apply(&stage.rhs))?;
        let next = rhs.with_arg(0, condition.rhs.clone());
        written.push(Rule::verbatim(std::mem::replace(&mut lhs, next), rhs));
    }
    written.push(Rule::verbatim(lhs, rule.rhs.clone()));
    Some(written)
}
