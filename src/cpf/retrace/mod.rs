//! From the kernel's steps to CeTA's.
//!
//! **After each step CeTA has the rules and pairs of the kernel's goal**, up to the names of variables. It
//! may take more of the rules for weak. Its chains are always minimal, and innermost where the goal's are.
//! Where the kernel sees more than CeTA does, CeTA's estimate is computed here, and decides.

mod bounds;
mod derivation;
mod graph;
mod label;
mod language;
mod order;
mod pairs;
mod patterns;
mod refine;
mod rules;
mod system;
mod tiles;
mod uncurry;
mod unravel;

pub use graph::cycles;
pub use order::is_seen_strict;
pub use tiles::has_room_for_tiles;

use super::gap::{Gap, require};
use super::model::{Document, Input, Proof, Witness};
use super::names::{Symbols, Variables, is_writable};
use crate::kernel::obligations::{Obligations, Refinement};
use crate::kernel::{Certificate, Claim, Goal, Replayed, Step, Termination, replay, transform};
use crate::rewrite::{Problem, Strategy};
use crate::term::Sym;
use rules::Written;

/// The steps of a proof that are yet to be retraced, in preorder.
struct Steps<'p> {
    rest: std::iter::Enumerate<std::vec::IntoIter<Replayed<'p>>>,
    /// Whether goals may be left open, because the result will be thrown away.
    is_trial: bool,
}

/// What a step leaves of the goal that it was applied to.
enum Next {
    /// Its only subgoal, which the next step is about.
    Subgoal,
    Nothing,
}

impl<'p> Steps<'p> {
    fn new(goal: Goal, steps: &'p [Step], is_trial: bool) -> Result<Steps<'p>, Gap> {
        let mut replayed = Vec::new();
        replay(goal, steps, |step| replayed.push(step))?;
        Ok(Steps { rest: replayed.into_iter().enumerate(), is_trial })
    }

    /// Shows the next steps to `retrace`, until one leaves nothing.
    fn follow(
        &mut self,
        mut retrace: impl FnMut(&mut Steps<'p>, &Replayed<'p>) -> Result<Next, Gap>,
    ) -> Result<(), Gap> {
        while let Some((index, node)) = self.rest.next() {
            if self.is_trial && *node.step == Step::Open {
                break;
            }
            if let Next::Nothing = retrace(self, &node).map_err(|gap| gap.at(index, node.step))? {
                break;
            }
        }
        Ok(())
    }
}

/// Refuses a question that the input section of a document cannot ask.
pub fn states(problem: &Problem, strategy: Strategy, ground: bool) -> Result<(), Gap> {
    require(!problem.is_maude(), "CPF cannot state a Maude program")?;
    require(strategy != Strategy::Local, "CPF has no local strategies")?;
    require(!ground, "CPF cannot ask about ground terms only")?;
    let features = [
        problem.rules.iter().any(|rule| !rule.conditions.is_empty()),
        problem.signature.has_axioms(),
        problem.rules.iter().any(|rule| rule.weak),
        strategy != Strategy::Full,
    ];
    require(
        features.iter().filter(|&&present| present).count() < 2,
        "CPF can state only one of conditions, axioms, weak rules and a strategy",
    )?;
    let symbols = problem.signature.symbols().map(|(_, symbol)| &symbol.name);
    match symbols.chain(problem.variable_names.iter().flatten()).find(|name| !is_writable(name)) {
        Some(name) => Err(Gap::new(format!("XML cannot hold the name {name:?}"))),
        None => Ok(()),
    }
}

/// Whether CeTA reads any proof of termination for an input with this strategy.
pub fn has_termination_proofs(strategy: Strategy) -> bool {
    matches!(strategy, Strategy::Full | Strategy::Innermost)
}

/// Whether `steps`, which may leave goals open, can be exported as a part of a proof of `goal`.
pub fn admits(goal: &Goal, steps: &[Step]) -> Result<(), Gap> {
    let mut steps = Steps::new(goal.clone(), steps, true)?;
    match goal {
        Goal::Termination(goal) => {
            let rules = Written::new(goal.system.rules().iter().cloned());
            system::retrace(&mut steps, Symbols::of(&goal.signature), rules).map(drop)
        }
        Goal::Obligations(goal) => {
            pairs::retrace(&mut steps, Written::new(goal.theory.system.rules().iter().cloned())).map(drop)
        }
    }
}

/// [`admits`] for one refinement that the kernel accepts.
pub fn admits_refinement(goal: &Obligations, pair: usize, refinement: &Refinement) -> Result<(), Gap> {
    refine::retrace(goal, &Written::new([]), pair, refinement).map(drop)
}

/// Whether `claim` can be exported, if `goal` is one that CPF [`states`].
pub fn admits_claim(goal: &Termination, claim: &Claim) -> Result<(), Gap> {
    proof(goal, Written::new(goal.system.rules().iter().cloned()), claim).map(drop)
}

pub fn document(problem: &Problem, certificate: &Certificate) -> Result<Document, Gap> {
    states(problem, certificate.strategy(), certificate.is_ground())?;
    let goal = certificate.goal(problem)?;
    // The certificate may number the symbols in another order.
    let numbers: rustc_hash::FxHashMap<_, Sym> =
        goal.signature.symbols().map(|(f, s)| (&s.name, f)).collect();
    let is_same = certificate.is_numbered_as(problem);
    let image = |f: Sym| if is_same { f } else { numbers[&problem.signature[f].name] };
    let mut variables = Variables::default();
    let rules = problem.rules.iter().enumerate().map(|(number, rule)| {
        let names = problem.variable_names.get(number).map_or(&[][..], Vec::as_slice);
        variables.adopt(&rule.map(|term| term.map_symbols(&image)), names)
    });
    let input =
        Input { signature: (*goal.signature).clone(), rules: rules.collect(), strategy: goal.strategy };
    let proof = proof(&goal, Written::new(input.rules.iter().cloned()), certificate.claim())?;
    Ok(Document { input, variables, proof })
}

fn proof(goal: &Termination, rules: Written, claim: &Claim) -> Result<Proof, Gap> {
    #[allow(unreachable_patterns)]
    match claim {
        Claim::Terminates(steps) if !has_termination_proofs(goal.strategy) => {
            let gap = Gap::new(format!("CeTA checks no proof of {} termination", goal.strategy));
            Err(steps.iter().take(1).fold(gap, |gap, step| gap.at(0, step)))
        }
        Claim::Terminates(steps) => {
            let mut steps = Steps::new(goal.clone().into(), steps, false)?;
            system::retrace(&mut steps, Symbols::of(&goal.signature), rules).map(Proof::Terminates)
        }
        Claim::Loops(witness) => {
            let witness = Witness::Loop(derivation::looping(goal, &rules, witness)?);
            Ok(Proof::Diverges { witness, joins: None })
        }
        Claim::LoopsUnrestricted(witness) => {
            fully(goal, &rules, |full| derivation::looping(full, &rules, witness).map(Witness::Loop))
        }
        Claim::Recurs(witness) => fully(goal, &rules, |full| {
            Ok(Witness::NonLoop(Box::new(patterns::retrace(full, &rules, witness)?)))
        }),
        Claim::StaysIn(witness) => {
            fully(goal, &rules, |full| language::retrace(full, &rules, witness).map(Witness::Automaton))
        }
        other => Err(Gap::unknown(other)),
    }
}

/// The proof by a witness of full rewriting.
fn fully(
    goal: &Termination,
    rules: &Written,
    witness: impl FnOnce(&Termination) -> Result<Witness, Gap>,
) -> Result<Proof, Gap> {
    let full = transform::fully(goal)?;
    let witness = witness(&full)?;
    let joins = (goal.strategy != Strategy::Full).then(|| derivation::joins(&full.system, rules));
    Ok(Proof::Diverges { witness, joins: joins.transpose()? })
}
