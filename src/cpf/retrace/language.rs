//! A language of diverging terms, as one that is closed under the rules that are kept and has no normal form.

use super::rules::Written;
use crate::cpf::gap::{Gap, require};
use crate::cpf::model::Automaton;
use crate::kernel::Termination;
use crate::kernel::language::Language;

pub fn retrace(goal: &Termination, rules: &Written, language: &Language) -> Result<Automaton, Gap> {
    require(!goal.system.has_weak_rules(), "CPF has no automata for relative termination")?;
    require(language.check(goal)?.is_uniform(), "CeTA needs rules that are safe in every state")?;
    let rules = rules.clone().keep(language.rules.iter().map(|&number| &goal.system.rules()[number]));
    let mut constant = String::from("end");
    while goal.signature.find(&constant).is_some() {
        constant.push('\'');
    }
    Ok(Automaton { rules, language: language.clone(), constant })
}
