//! The unfoldings that need no choice.

use super::shape::Shape;
use crate::kernel::lemmas::{Move, State};
use crate::kernel::obligations::Obligations;

/// Bounds the moves and leaves of one tree.
const MAX_ITEMS: usize = 600;

/// A part of a tree in preorder.
pub enum Item {
    Move(Move),
    Leaf(State),
}

#[derive(Clone, Copy)]
pub struct Unfolder<'a> {
    pub goal: &'a Obligations,
    pub shape: &'a Shape,
    pub is_deterministic: bool,
}

type Choice = Option<(Move, Vec<State>)>;

/// The tree that `choose` grows from `states`.
fn grow(states: Vec<State>, mut choose: impl FnMut(&State) -> Choice) -> Option<Vec<Item>> {
    let (mut pending, mut items): (Vec<State>, _) = (states.into_iter().rev().collect(), Vec::new());
    while let Some(state) = pending.pop() {
        items.push(match choose(&state) {
            Some((step, children)) => {
                pending.extend(children.into_iter().rev());
                Item::Move(step)
            }
            None => Item::Leaf(state),
        });
        (items.len() <= MAX_ITEMS).then_some(())?;
    }
    Some(items)
}

impl Unfolder<'_> {
    /// Unfolds until only recursive calls are left, each of which would split or grow.
    pub fn expand(&self, states: Vec<State>) -> Option<Vec<Item>> {
        grow(states, |state| {
            self.merge(state).or_else(|| self.dispatch(state)).or_else(|| self.descend(state))
        })
    }

    /// The trees of the obligations, which follow each chain until it has called a head `rounds` times.
    pub fn stretches(&self, rounds: usize) -> Option<Vec<Item>> {
        let is_head = |call: &crate::term::Term| call.root().is_some_and(|f| self.shape.heads.contains(&f));
        let mut pending = Vec::new();
        for pair in (0..self.goal.pairs.len()).rev().filter(|&pair| is_head(&self.goal.pairs[pair].lhs)) {
            let first = State::before(self.goal, pair).follow(self.goal).ok()?;
            pending.extend(first.into_iter().rev().map(|state| (state, rounds)));
        }
        let mut items = Vec::new();
        while let Some((state, left)) = pending.pop() {
            match left - usize::from(is_head(&state.stretch.as_ref()?.to)) {
                0 => items.extend(self.expand(vec![state])?),
                left => {
                    pending
                        .extend(state.follow(self.goal).ok()?.into_iter().rev().map(|state| (state, left)));
                    items.push(Item::Move(Move::Follow));
                }
            }
            (items.len() <= MAX_ITEMS).then_some(())?;
        }
        Some(items)
    }

    fn merge(&self, state: &State) -> Choice {
        let calls = &state.evaluations;
        let twin = |j: usize| Some(((0..j).find(|&i| calls[i].call == calls[j].call)?, j));
        let (i, j) =
            (0..calls.len()).filter(|_| self.is_deterministic && state.stretch.is_some()).find_map(twin)?;
        Some((Move::Merge(i, j), state.merge(self.goal, i, j).ok()?))
    }

    /// Unfolds a function that is not recursive. The last comes first, since it may look at other values.
    fn dispatch(&self, state: &State) -> Choice {
        let is_plain = |f| !self.shape.recursive.contains(&f);
        let number = state.evaluations.iter().rposition(|it| it.call.root().is_some_and(is_plain))?;
        Some((Move::Unfold(number), state.unfold(self.goal, number).ok()?))
    }

    /// Unfolds a call that has no case, or a single one in which it recurs on less.
    fn descend(&self, state: &State) -> Choice {
        let mut single = None;
        for (number, evaluation) in state.evaluations.iter().enumerate() {
            let (call, children) = (&evaluation.call, state.unfold(self.goal, number).ok()?);
            let is_less = |item: &Item| {
                let Item::Leaf(leaf) = item else { return true };
                let mut new = leaf.evaluations.iter().skip(state.evaluations.len() - 1);
                new.all(|it| it.call.root() != call.root() || it.call.size() < call.size())
            };
            let shrinks =
                || grow(children.clone(), |it| self.dispatch(it)).is_some_and(|it| it.iter().all(is_less));
            if children.is_empty() {
                return Some((Move::Unfold(number), children));
            }
            if single.is_none() && children.len() == 1 && shrinks() {
                single = Some((Move::Unfold(number), children));
            }
        }
        single
    }
}
