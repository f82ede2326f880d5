//! Derivations written out in full: loops, and the joins of critical pairs.

use super::rules::Written;
use crate::cpf::gap::{Gap, require};
use crate::cpf::model::{self, Derivation, Join, Reduction};
use crate::kernel::Termination;
use crate::kernel::looping::Loop;
use crate::kernel::transform::overlap::{self, JOIN_FUEL};
use crate::rewrite::{Rule, Strategy, System};
use crate::term::{Position, Term};

/// Bounds the symbols of a derivation. The kernel shares equal subterms, and a document cannot.
const MAX_SIZE: usize = 2_000_000;

fn bounded(derivation: Derivation) -> Result<Derivation, Gap> {
    let size = derivation.steps.iter().fold(0_usize, |sum, step| sum.saturating_add(step.result.size()));
    require(size <= MAX_SIZE, "a derivation is too large to be written out").map(|()| derivation)
}

pub fn looping(goal: &Termination, rules: &Written, witness: &Loop) -> Result<model::Loop, Gap> {
    let system = &goal.system;
    require(!goal.signature.has_axioms(), "CPF has no loops modulo axioms")?;
    require(system.rules().iter().all(|rule| rule.conditions.is_empty()), "CPF has no conditional loops")?;
    require(!witness.is_weak(system), "CPF has no loops of weak steps that copy a redex")?;
    require(
        goal.strategy == Strategy::Full || system.rules().iter().all(|rule| !rule.lhs.is_var()),
        "CeTA checks no loop under a strategy where a left side is a variable",
    )?;
    let variants = rules.variants(system);
    let steps = witness.steps.iter().zip(witness.terms(system)?.into_iter().skip(1)).map(|(step, result)| {
        Reduction { position: step.position.clone(), rule: variants[step.rule].clone(), result }
    });
    let derivation = bounded(Derivation { start: witness.start.clone(), steps: steps.collect() })?;
    Ok(model::Loop { derivation, hole: witness.hole.clone(), subst: witness.subst.clone() })
}

/// The joins of all critical pairs that are not trivial.
pub fn joins(system: &System, rules: &Written) -> Result<Vec<Join>, Gap> {
    let mut sides = Vec::new();
    let mut seen = rustc_hash::FxHashSet::default();
    overlap::all_critical_pairs(system, |pair| {
        if pair.left != pair.right && seen.insert(Rule::new(&pair.left, &pair.right)) {
            sides.push((pair.left.clone(), pair.right.clone()));
        }
        true
    });
    let variants = rules.variants(system);
    let derive = |start: Term| {
        let derivation = Derivation { start, steps: Vec::new() };
        let mut rewriter = Rewriter { system, variants: &variants, derivation, fuel: JOIN_FUEL };
        rewriter.simplify(&mut Position::new());
        bounded(rewriter.derivation)
    };
    let join = |(left, right)| {
        let join = Join { left: derive(left)?, right: derive(right)? };
        require(join.left.end() == join.right.end(), "a critical pair is not seen to join").map(|()| join)
    };
    sides.into_iter().map(join).collect()
}

/// Takes the steps by which the kernel joins a critical pair, and keeps them.
struct Rewriter<'a> {
    system: &'a System,
    variants: &'a [Rule],
    derivation: Derivation,
    fuel: usize,
}

impl Rewriter<'_> {
    fn focus(&self, position: &[usize]) -> &Term {
        self.derivation.end().at(position).expect("nothing above the position is rewritten")
    }

    fn simplify(&mut self, position: &mut Position) {
        while self.fuel > 0 {
            self.fuel -= 1;
            for i in 0..self.focus(position).args().len() {
                position.push(i);
                self.simplify(position);
                position.pop();
            }
            let Some((rule, subst)) = self.system.matches(self.focus(position)).next() else { return };
            let result = self.derivation.end().replace(position, subst.apply(&self.system.rules()[rule].rhs));
            let rule = Rule { weak: false, ..self.variants[rule].clone() };
            self.derivation.steps.push(Reduction { position: position.clone(), rule, result });
        }
    }
}
