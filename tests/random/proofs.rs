//! Random proofs. The search proposes only the steps that it finds useful, but a certificate may
//! hold any. So here the kernel gets random steps, and must never finish a proof of a system that
//! diverges.

use super::bridge::Sample;
use super::dice::Dice;
use super::divergence::Explorer;
use super::orderings::{KINDS, kind, ordering};
use super::{Tally, for_random_systems};
use crate::kernel::bounds::{Measure, Norm};
use crate::kernel::induction::{Case, Formula, Induction, Move, Reason, State};
use crate::kernel::obligations::{Descent, Obligations, Refinement};
use crate::kernel::ordering::{Decrease, Ordering};
use crate::kernel::theory::Chains;
use crate::kernel::transform::{Algebra, Erasure, Labelling, Propagation};
use crate::kernel::{Goal, Step, Termination};
use crate::rewrite::{Rewrite, Strategy};
use crate::term::{Position, Signature, Sym, Symbol, Term};

/// Goals beyond these sizes cost more time than they are likely to repay.
const MAX_RULES: usize = 60;
const MAX_TERM: usize = 40;

struct Prover<'a> {
    dice: &'a mut Dice,
    /// How many more steps may be proposed.
    fuel: usize,
    proof: Vec<Step>,
    /// The kinds of step that the kernel has accepted.
    reached: Vec<String>,
}

impl Prover<'_> {
    /// Takes the first step that the kernel accepts and that changes something, and never goes back.
    fn prove(&mut self, goal: &Goal) -> bool {
        let mut tried_components = false;
        while self.fuel > 0 {
            self.fuel -= 1;
            let step = match goal {
                Goal::Termination(goal) if goal.system.rules().len() > MAX_RULES => return false,
                Goal::Termination(goal) => self.for_termination(goal),
                Goal::Obligations(goal) if is_large(goal) => return false,
                Goal::Obligations(goal) if !std::mem::replace(&mut tried_components, true) => {
                    let cycles = goal.cycles();
                    (cycles.len() != 1 || cycles[0].len() < goal.pairs.len())
                        .then_some(Step::Components(cycles))
                }
                Goal::Obligations(goal) => self.for_obligations(goal),
            };
            let Some(step) = step else { continue };
            let Ok(subgoals) = step.apply(goal) else {
                // These two close a goal or do nothing, so on a diverging system they mostly fail.
                if matches!(step, Step::SizeChange(_) | Step::SizeBounds(_)) {
                    self.reached.extend(events(goal, &step).into_iter().map(|event| event + " refused"));
                }
                continue;
            };
            self.reached.extend(events(goal, &step));
            self.proof.push(step);
            return subgoals.iter().all(|subgoal| self.prove(subgoal));
        }
        false
    }

    fn for_termination(&mut self, goal: &Termination) -> Option<Step> {
        Some(match self.dice.below(20) {
            0..5 => Step::Induction(self.trees(goal)?),
            5..9 => Step::DependencyPairs,
            9..12 => {
                let ordering = ordering(&goal.signature, self.dice);
                let sides = goal.system.rules().iter().map(|rule| (&rule.lhs, &rule.rhs));
                let rules = strict(&ordering, &goal.signature, sides).filter(|rules| !rules.is_empty())?;
                Step::RemoveRules { ordering, rules }
            }
            12 => {
                let strategies = [Strategy::Full, Strategy::ContextSensitive, Strategy::Innermost];
                Step::Relax(Some(self.dice.among(&strategies)).filter(|&other| other != goal.strategy)?)
            }
            13 | 14 => Step::Innermost,
            15..18 => Step::Uncurry(goal.signature.symbols().filter(|(_, it)| it.arity == 2).last()?.0),
            18 if goal.strategy == Strategy::Innermost => Step::Erase(self.erasure(goal)),
            // A second labelling would mostly be too large.
            _ if goal.signature.len() > 7 => return None,
            _ => Step::Label(self.labelling(goal)),
        })
    }

    fn erasure(&mut self, goal: &Termination) -> Erasure {
        let (mut erasure, symbols) = (Erasure::default(), goal.signature.symbols().collect::<Vec<_>>());
        for &(f, symbol) in &symbols {
            let (g, other) = self.dice.among(&symbols);
            if symbol.arity == 1 && self.dice.percent(40) {
                erasure.dropped.push(f);
            } else if symbol.arity == other.arity && self.dice.percent(50) {
                erasure.renamed.push((f, g));
            }
        }
        erasure
    }

    fn labelling(&mut self, goal: &Termination) -> Labelling {
        let dice = &mut *self.dice;
        let algebra = match dice.below(8) {
            0 if goal.signature.symbols().all(|(_, symbol)| symbol.arity < 2) => Algebra::Roots,
            1 | 2 => {
                let mut table = |arity: usize| (0..1 << arity).map(|_| dice.below(2)).collect();
                let operations = goal.signature.symbols().map(|(_, symbol)| table(symbol.arity)).collect();
                Algebra::Given { size: 2, operations }
            }
            _ => Algebra::Redexes,
        };
        let propagation = dice.among(&[Propagation::Contexts, Propagation::Markers, Propagation::Markers]);
        Labelling { algebra, maximal: dice.percent(50), propagation }
    }

    fn for_obligations(&mut self, goal: &Obligations) -> Option<Step> {
        let (dice, theory) = (&mut *self.dice, &goal.theory);
        let descent = dice.among(&[Descent::Size, Descent::Termination]);
        Some(match dice.below(20) {
            0 => Step::SizeChange(descent),
            1 => Step::Innermost,
            2 | 3 => {
                let measure = |(f, symbol): (Sym, &Symbol)| {
                    let arguments = (0..symbol.arity).filter(|_| dice.percent(70)).collect();
                    (f, Measure { weight: dice.among(&[0, 1, 1, 2]), arguments })
                };
                Step::SizeBounds(Norm(theory.signature.symbols().map(measure).collect()))
            }
            4 | 5 => {
                let mut argument = |arity: usize| dice.below(arity.max(1));
                let projection: Vec<(Sym, usize)> =
                    theory.signature.symbols().map(|(f, symbol)| (f, argument(symbol.arity))).collect();
                let projected = |call: &Term| projection[call.root().unwrap().index()].1;
                let descends = |&i: &usize| {
                    let pair = &goal.pairs[i];
                    goal.descent(descent, i, projected(&pair.lhs), projected(&pair.rhs)) == Decrease::Strict
                };
                let pairs: Vec<usize> = (0..goal.pairs.len()).filter(descends).collect();
                (!pairs.is_empty()).then_some(Step::Subterm { descent, projection, pairs })?
            }
            12 => {
                let root = dice.pick(theory.system.rules())?.lhs.root()?;
                Step::Aliens([root, dice.among(theory.system.rules()).rhs.root()?].into())
            }
            6..12 => {
                let pair = dice.below(goal.pairs.len());
                let rhs = &goal.pairs[pair].rhs;
                let (position, subterm) = dice.among(&rhs.positions(|_, _| true));
                let refinement = match dice.below(8) {
                    0 => Refinement::Instantiate,
                    1 => Refinement::InstantiateForward,
                    2 | 3 => Refinement::Narrow(Position::new()),
                    4 | 5 => Refinement::Narrow(position),
                    _ => {
                        let rule = dice.pick(&theory.system.matches(subterm).collect::<Vec<_>>())?.0;
                        Refinement::Rewrite(Rewrite { position, rule, extra: Vec::new() })
                    }
                };
                let old = &goal.pairs[pair];
                let new = goal.refinements(pair, &refinement).ok().filter(|_| old.generation < 4)?;
                let idle = new.iter().any(|new| new.lhs == old.lhs && new.rhs == old.rhs);
                (!idle).then_some(Step::Refine { pair, refinement })?
            }
            _ => {
                let ordering = ordering(&theory.signature, dice);
                let sides = goal.pairs.iter().map(|pair| (&pair.lhs, &pair.rhs));
                let pairs = strict(&ordering, &theory.signature, sides)?;
                let mut rules = Vec::new();
                if ordering.is_monotone(&theory.signature) || dice.percent(20) {
                    let (mut judge, usable) = (
                        ordering.judge(&theory.signature).ok()?,
                        goal.usable_rules(|f, i| ordering.regards(f, i)),
                    );
                    let all = theory.system.rules();
                    let falls = |&i: &usize| {
                        !usable[i] || judge.compare(&all[i].lhs, &all[i].rhs) == Ok(Decrease::Strict)
                    };
                    rules.extend((0..all.len()).filter(falls));
                }
                (pairs.len() + rules.len() > 0).then_some(Step::Reduce { ordering, pairs, rules })?
            }
        })
    }

    fn trees(&mut self, goal: &Termination) -> Option<Vec<Move>> {
        let induction = Induction::new(goal).ok()?;
        let depth = self.dice.among(&[1, 1, 2, 2, 3, 4]);
        let mut pending: Vec<(State, usize)> = induction.references().map(|state| (state, depth)).collect();
        pending.reverse();
        let mut moves = Vec::new();
        while let Some((state, depth)) = pending.pop() {
            let depth = if moves.len() > 40 || state.term().size() > MAX_TERM { 0 } else { depth };
            let (step, effect) = (0..20).find_map(|attempt| {
                let step = self.for_state(&induction, &state, depth + attempt / 10, attempt == 0)?;
                Some((step.clone(), induction.apply(&state, &step).ok()?))
            })?;
            let depth = depth.saturating_sub(usize::from(step == Move::Narrow));
            pending.extend(effect.children.into_iter().rev().map(|branch| (branch.state, depth)));
            moves.push(step);
            if moves.len() > 200 {
                return None;
            }
        }
        Some(moves)
    }

    fn for_state(&mut self, induction: &Induction, state: &State, depth: usize, first: bool) -> Option<Move> {
        let reason = |dice: &mut Dice| if dice.percent(4) { Reason::UsableRules } else { Reason::Hypothesis };
        if first {
            return refutation(induction, &state.formula, self.dice).map(Move::Refute);
        }
        // Stop at a reference term would ask it to be above itself.
        if depth == 0 || *state.term() != state.reference && self.dice.percent(15) {
            return Some(Move::Stop(reason(self.dice)));
        }
        let positions = positions_to_abstract(induction, state, self.dice);
        if positions.is_empty() || self.dice.percent(40) {
            return Some(Move::Narrow);
        }
        Some(Move::Abstract(positions.into_iter().map(|position| (position, reason(self.dice))).collect()))
    }
}

/// Parallel positions of symbols below the root, or those that a local strategy evaluates next.
pub fn positions_to_abstract(induction: &Induction, state: &State, dice: &mut Dice) -> Vec<Position> {
    if induction.strategy() == Strategy::Local {
        return induction.pending(&state.run).into_iter().map(|i| vec![i]).collect();
    }
    let mut chosen: Vec<Position> = Vec::new();
    for (position, subterm) in state.term().positions(|_, _| true).into_iter().skip(1) {
        if !subterm.is_var() && !chosen.iter().any(|above| position.starts_with(above)) && dice.percent(60) {
            chosen.push(position);
        }
    }
    chosen
}

/// A short random case analysis that leaves no case open, if one is found.
pub fn refutation(induction: &Induction, formula: &Formula, dice: &mut Dice) -> Option<Vec<Case>> {
    let (mut pending, mut cases) = (vec![formula.clone()], Vec::new());
    while let Some(formula) = pending.pop() {
        let case = match formula.reductions.len() {
            count if count > 0 && (!induction.goal.ground || dice.percent(70)) => {
                Case::Unfold(dice.below(count))
            }
            _ => Case::Split(*dice.pick(&formula.vars())?),
        };
        let children = induction.cases(&formula, case).ok().filter(|_| cases.len() < 6)?;
        pending.extend(children.into_iter().rev().map(|(formula, _)| formula));
        cases.push(case);
    }
    Some(cases)
}

fn is_large(goal: &Obligations) -> bool {
    goal.pairs.len() > MAX_RULES
        || goal.pairs.iter().any(|pair| pair.lhs.size().max(pair.rhs.size()) > MAX_TERM)
}

/// The numbers of the sides that decrease strictly, if all decrease.
fn strict<'t>(
    ordering: &Ordering,
    signature: &Signature,
    sides: impl Iterator<Item = (&'t Term, &'t Term)>,
) -> Option<Vec<usize>> {
    let mut judge = ordering.judge(signature).ok()?;
    let decreases = sides.map(|(s, t)| judge.compare(s, t).ok().filter(|&seen| seen != Decrease::None));
    let decreases: Vec<Decrease> = decreases.collect::<Option<_>>()?;
    Some((0..decreases.len()).filter(|&i| decreases[i] == Decrease::Strict).collect())
}

/// The name of an enum's variant.
fn variant(value: &impl std::fmt::Debug) -> String {
    format!("{value:?}").chars().take_while(char::is_ascii_alphabetic).collect()
}

fn events(goal: &Goal, step: &Step) -> Vec<String> {
    let setting = match goal {
        Goal::Termination(goal) => goal.strategy.to_string(),
        Goal::Obligations(goal) => match goal.theory.chains {
            Chains::Evaluated(_) => "evaluated chains",
            Chains::Minimal => "minimal chains",
            Chains::Arbitrary => "arbitrary chains",
        }
        .into(),
    };
    let of_move = |step: &Move| match step {
        Move::Stop(reason) => format!("Stop by {reason:?}"),
        Move::Refute(cases) if cases.iter().any(|case| matches!(case, Case::Split(_))) => {
            "Refute by Split".into()
        }
        _ => variant(step),
    };
    let names = match step {
        Step::Induction(moves) => moves.iter().map(of_move).collect(),
        Step::Label(Labelling { algebra, propagation, .. }) => {
            vec![format!("Label over {}", variant(algebra)), format!("Label with {propagation:?}")]
        }
        Step::Reduce { ordering, rules, .. } => {
            let what = if rules.is_empty() { "obligations" } else { "rules" };
            return vec![format!("{setting}: Reduce the {what}"), format!("Reduce by {}", kind(ordering))];
        }
        Step::RemoveRules { .. } => vec!["RemoveRules".into()],
        Step::Refine { refinement, .. } => vec![variant(refinement)],
        _ => vec![variant(step)],
    };
    names.into_iter().map(|name| format!("{setting}: {name}")).collect()
}

fn attempt(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let explorer = Explorer::new(&sample.naive, sample.goal.ground);
    let suspect = explorer.suspect(dice);
    tally.count(suspect.as_ref().map_or("no divergence seen".into(), |(_, fate)| format!("{fate:?}")));
    // The other systems show that random proofs do finish, and reach the steps that close a goal.
    for _ in 0..if suspect.is_some() { 3 } else { usize::from(dice.percent(25)) } {
        let mut prover = Prover { dice, fuel: 40, proof: Vec::new(), reached: Vec::new() };
        let proved = prover.prove(&sample.goal.clone().into());
        let Prover { proof, reached, .. } = prover;
        match &suspect {
            None => tally.count(if proved {
                "no divergence seen: proved"
            } else {
                "no divergence seen: not proved"
            }),
            Some(suspect) if proved => {
                let start = sample.naive.show(&suspect.0);
                assert!(
                    !explorer.confirms(suspect, dice),
                    "{start} diverges, yet the kernel accepts {proof:?}"
                );
                tally.count("proved, and the growth ends");
            }
            Some(_) => reached.into_iter().for_each(|event| tally.count(event)),
        }
    }
}

#[test]
fn no_random_proof_of_a_diverging_system_is_accepted() {
    let tally = for_random_systems(4_000, attempt);
    let reached = |settings: &[&str], steps: &[&str]| {
        for setting in settings {
            tally.assert_reached(steps.iter().map(|step| format!("{setting}: {step}")));
        }
    };
    tally.assert_reached(["Cycles", "Grows", "no divergence seen: proved"]);
    reached(
        &["innermost", "outermost", "local"],
        &["Abstract", "Narrow", "Stop by Hypothesis", "Stop by UsableRules", "Relax"],
    );
    reached(&["innermost", "local"], &["Refute", "Refute by Split"]);
    reached(&["innermost", "full"], &["Uncurry"]);
    reached(&["innermost"], &["Erase"]);
    reached(&["full", "context-sensitive"], &["DependencyPairs", "RemoveRules", "Innermost"]);
    reached(
        &["outermost", "full", "context-sensitive"],
        &[
            "Label over Redexes",
            "Label over Roots",
            "Label over Given",
            "Label with Contexts",
            "Label with Markers",
        ],
    );
    let chains = ["evaluated chains", "minimal chains", "arbitrary chains"];
    reached(&chains, &["Components", "Reduce the rules", "Instantiate", "InstantiateForward"]);
    reached(&chains[..2], &["Narrow", "Subterm"]);
    reached(&chains[..1], &["Rewrite", "SizeChange refused", "SizeBounds refused"]);
    reached(&chains[1..2], &["Innermost", "Aliens", "SizeChange refused"]);
    tally.assert_reached(KINDS.map(|kind| format!("Reduce by {kind}")));
}
