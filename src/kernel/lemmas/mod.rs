//! Induction on the data: lemmas about innermost evaluation, and the guards that they give obligations.
//!
//! A lemma says that some evaluations and bounds on sizes never hold together. With
//! `half(x)↓ = z` and `2|z| > |x|` it bounds one function. With `max(l)↓ = v`, `del(v, l)↓ = w` and
//! `|w| ≥ |l|` it says that a list holds its maximum.
//!
//! Each lemma has a tree of case analyses whose leaves have no solution. **Once an evaluation is
//! unfolded, the tree may use every lemma, its own too.** Among the solutions of all lemmas take one of
//! least [weight](state). Each move hands it on to a child, since a lemma that is used has no solution
//! that is lighter. So it would reach a leaf. Only derivations that end are involved, so nothing
//! presupposes termination.
//!
//! The normal forms may hold variables, so a proof covers `--ground` too. Unification handles a left side
//! that is not linear, and a variable on the right only is refused.

mod sizes;
mod state;

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

pub use sizes::{Bound, Scale, Sizes};
pub use state::{Evaluation, Lemma, State, Stretch};

use super::linear::{Linear, Multipliers};
use super::obligations::{Guard, Obligations, Pair};
use super::theory::Theory;
use super::transform::overlap;
use super::{Refusal, require};
use crate::rewrite::System;
use crate::term::{Sym, Term};

/// Bound the states of all trees together, the symbols that are copied for them, and the stretches.
const MAX_STATES: usize = 100_000;
const MAX_WORK: usize = 50_000_000;
const MAX_STRETCHES: usize = 2_000;

/// What a tree does with a state. Evaluations are numbered in their order there, and new ones come last.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Move {
    /// A child for each rule that this evaluation may start with, and one for no rule.
    Unfold(usize),
    /// The second evaluation has the call of the first, and so its value.
    Merge(usize, usize),
    /// A child for each bound of the lemma, in which it fails for these evaluations.
    Use { lemma: usize, evaluations: Vec<usize> },
    /// The bounds contradict each other.
    Refute(Multipliers),
    /// The next obligation is taken, with a child for each that can come after it.
    Follow,
    /// The stretch of the chain becomes an obligation.
    Stop,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lemmas {
    pub sizes: Sizes,
    pub lemmas: Vec<Lemma>,
    /// The call symbols at which stretches start and stop.
    pub heads: Vec<Sym>,
    /// In preorder, a tree for each lemma, and then one for each obligation that starts at a head.
    pub moves: Vec<Move>,
}

impl Obligations {
    /// Whether the usable rules give each call at most one normal form. They do if two that match the
    /// same call have the same result, by induction on the length of a derivation.
    pub fn is_deterministic(&self) -> bool {
        let usable = self.usable_rules(|_, _| true);
        let rules = self.theory.system.filter(|rule| usable[rule]);
        overlap::all_critical_pairs(&rules, |pair| !pair.at_root || pair.left == pair.right)
    }

    /// An infinite chain calls the heads infinitely often, or from some point on never. In the first case
    /// the trees cut it into stretches that are not empty, and each is an instance of a leaf. The first
    /// subgoal has these, with their bounds as guards and with no rules. The second has the obligations
    /// that do not start at a head.
    pub fn by_lemmas(&self, proof: &Lemmas) -> Result<[Obligations; 2], Refusal> {
        let Theory { signature, chains, .. } = &*self.theory;
        require(self.theory.is_innermost(), "the chains are not innermost")?;
        proof.sizes.check(signature)?;
        for lemma in &proof.lemmas {
            require(lemma.terms().all(|term| signature.admits(term)), "a lemma leaves the signature")?;
            require(lemma.is_closed(), "a variable of a lemma is a call, or in no evaluation")?;
        }
        let heads: FxHashSet<Sym> = proof.heads.iter().copied().collect();
        require(heads.iter().all(|f| f.index() < signature.len()), "a head is no symbol")?;
        let is_head = |call: &Term| call.root().is_some_and(|f| heads.contains(&f));
        let (starts, others): (Vec<usize>, Vec<usize>) =
            (0..self.pairs.len()).partition(|&pair| is_head(&self.pairs[pair].lhs));
        let roots = proof.lemmas.iter().map(State::of_lemma);
        let mut pending: Vec<State> = roots.collect();
        for &pair in &starts {
            pending.extend(State::before(self, pair).follow(self)?);
        }
        pending.reverse();
        let (mut stretches, mut states, mut is_deterministic) = (Vec::new(), 0, None);
        let mut work = 0_usize;
        for step in &proof.moves {
            let state = pending.pop().ok_or(Refusal::Condition("no state is left for a move"))?;
            work = work.saturating_add(self.cost(&state, step, &proof.lemmas));
            if work > MAX_WORK {
                return Err(Refusal::TooLarge("a tree of lemmas"));
            }
            let mut scale = Scale::new(&proof.sizes);
            let children = match step {
                Move::Unfold(evaluation) => state.unfold(self, *evaluation)?,
                Move::Merge(kept, dropped) => {
                    let is_sure = *is_deterministic.get_or_insert_with(|| self.is_deterministic());
                    require(is_sure && state.stretch.is_some(), "a call may have two values")?;
                    state.merge(self, *kept, *dropped)?
                }
                Move::Use { lemma, evaluations } => state.apply(
                    proof.lemmas.get(*lemma).ok_or(Refusal::Condition("no such lemma"))?,
                    evaluations,
                )?,
                Move::Refute(multipliers) => {
                    let constraints = state.constraints(&mut scale)?;
                    require(multipliers.refute(&constraints), "the bounds are not refuted")?;
                    Vec::new()
                }
                Move::Follow => state.follow(self)?,
                Move::Stop => {
                    let stretch = state.stretch.as_ref().filter(|stretch| is_head(&stretch.to));
                    let stretch =
                        stretch.ok_or(Refusal::Condition("a tree stops where no head is called"))?;
                    stretches.push(Arc::new(guarded(&state, stretch, &mut scale)?));
                    Vec::new()
                }
            };
            states += children.len();
            work += scale.work;
            if states > MAX_STATES || stretches.len() > MAX_STRETCHES {
                return Err(Refusal::TooLarge("a tree of lemmas"));
            }
            pending.extend(children.into_iter().rev());
        }
        require(pending.is_empty(), "the moves end before the trees do")?;
        let theory = Theory::new(signature.clone(), Arc::new(System::default()), chains.clone());
        Ok([Obligations::new(Arc::new(theory), stretches), self.restrict(&others)])
    }

    /// How much a move may copy or compare, also for the children that it leaves out.
    fn cost(&self, state: &State, step: &Move, lemmas: &[Lemma]) -> usize {
        let (cases, added) = match step {
            Move::Unfold(evaluation) => {
                let root = state.evaluations.get(*evaluation).and_then(|it| it.call.root());
                (root.map_or(0, |f| self.theory.system.rules_of(f).len()), 0)
            }
            Move::Use { lemma, .. } => {
                lemmas.get(*lemma).map_or((0, 0), |it| (it.bounds.len() + it.normal.len(), it.extent()))
            }
            Move::Follow => (state.stretch.as_ref().map_or(0, |it| self.graph()[it.next].len()), 0),
            Move::Merge(..) | Move::Refute(_) | Move::Stop => (0, 0),
        };
        (state.extent() + added).saturating_mul(cases + 1)
    }
}

/// The obligation of a stretch. As in a program, each argument has a value, a size and a length. Only the
/// size is used.
fn guarded(state: &State, stretch: &Stretch, scale: &mut Scale<'_>) -> Result<Pair, Refusal> {
    let mut measures = [Vec::new(), Vec::new()];
    for (call, measures) in [&stretch.from, &stretch.to].into_iter().zip(&mut measures) {
        for arg in call.args() {
            let size = scale.sum(&Bound(vec![(1, vec![arg.clone()])]))?;
            measures.extend([Linear::default(), size, Linear::default()]);
        }
    }
    let mut pair = Pair::new(&stretch.from, &stretch.to, &[], None);
    pair.guard = Some(Arc::new(Guard::new(&state.constraints(scale)?, &measures[0], &measures[1])));
    Ok(pair)
}
