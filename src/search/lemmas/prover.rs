//! Proofs of lemmas: of those guessed for single functions, and of those that a state calls for.

use std::collections::{BTreeMap, BTreeSet};

use super::cases;
use super::trials::Trials;
use super::unfolding::{Item, Unfolder};
use crate::kernel::lemmas::{Bound, Lemma, Lemmas, Move, Scale, Sizes, State};
use crate::search::budget::Budget;
use crate::term::{Term, Var};

/// How many lemmas deep the proof of a conjecture may go, and how many evaluations one may have.
const MAX_DEPTH: usize = 3;
const MAX_EVALUATIONS: usize = 5;

pub struct Prover<'a> {
    pub unfolder: Unfolder<'a>,
    pub sizes: Sizes,
    /// Those that are being proved count too, since a tree may use every lemma.
    pub library: Vec<Option<Lemma>>,
    trees: Vec<Vec<Move>>,
    trials: Trials<'a>,
    budget: &'a Budget,
}

fn used(moves: &[Move]) -> impl Iterator<Item = usize> {
    moves.iter().filter_map(|step| if let Move::Use { lemma, .. } = step { Some(*lemma) } else { None })
}

impl<'a> Prover<'a> {
    /// Keeps the greatest set of `guesses` that prove each other.
    pub fn new(unfolder: Unfolder<'a>, sizes: Sizes, guesses: Vec<Lemma>, budget: &'a Budget) -> Prover<'a> {
        let (trees, trials) = (vec![Vec::new(); guesses.len()], Trials::new(unfolder.goal, unfolder.shape));
        let library = guesses.into_iter().map(Some).collect();
        let mut prover = Prover { unfolder, sizes, library, trees, trials, budget };
        while let Some(number) = (0..prover.trees.len()).find(|&number| prover.lacks_tree(number)) {
            match prover.tree(number, 0, 0) {
                Some(moves) => prover.trees[number] = moves,
                None => prover.library[number] = None,
            }
        }
        prover
    }

    fn lacks_tree(&self, number: usize) -> bool {
        let tree = &self.trees[number];
        self.library[number].is_some() && (tree.is_empty() || used(tree).any(|it| self.library[it].is_none()))
    }

    /// The proof of a lemma by induction on one of its evaluations.
    fn tree(&mut self, number: usize, evaluation: usize, depth: usize) -> Option<Vec<Move>> {
        let root = State::of_lemma(self.library[number].as_ref().filter(|_| !self.budget.is_spent())?);
        let mut moves = vec![Move::Unfold(evaluation)];
        for item in self.unfolder.expand(root.unfold(self.unfolder.goal, evaluation).ok()?)? {
            match item {
                Item::Move(step) => moves.push(step),
                Item::Leaf(state) => moves.extend(self.refute(&state, depth)?),
            }
        }
        Some(moves)
    }

    /// Refutes `state` by the known lemmas, or else by a new one.
    fn refute(&mut self, state: &State, depth: usize) -> Option<Vec<Move>> {
        cases::refute(state, &self.sizes, &self.library).or_else(|| {
            let depth = depth.checked_sub(1)?;
            let lemma = self.generalisation(state)?;
            let (number, count) = (self.library.len(), lemma.evaluations.len());
            tracing::debug!(number, depth, "conjecture {lemma:?}");
            self.library.push(Some(lemma));
            self.trees.push(Vec::new());
            let tree = (0..count).find_map(|evaluation| {
                self.forget(number + 1);
                self.tree(number, evaluation, depth)
            });
            match tree {
                Some(tree) => self.trees[number] = tree,
                None => self.forget(number),
            }
            cases::refute(state, &self.sizes, &self.library)
        })
    }

    /// Later lemmas may rest on the one that has failed.
    fn forget(&mut self, count: usize) {
        self.library.truncate(count);
        self.trees.truncate(count);
    }

    /// A least part of `state` that no run solves.
    fn generalisation(&mut self, state: &State) -> Option<Lemma> {
        let mut scale = Scale::new(&self.sizes);
        let mut plain = |bound: &Bound| {
            let product = |(factors, k): (Vec<Var>, _)| {
                Some((i32::try_from(k).ok()?, factors.into_iter().map(Term::var).collect()))
            };
            scale.polynomial(bound).ok()?.into_iter().map(product).collect::<Option<_>>().map(Bound)
        };
        let bounds =
            state.bounds.iter().filter(|(_, holds)| *holds).filter_map(|(it, _)| plain(it)).collect();
        let theory = &self.unfolder.goal.theory;
        let is_stuck = |term: &&Term| !term.is_ground() && term.root().is_some_and(|f| theory.is_defined(f));
        let mut normal: Vec<Term> = Vec::new();
        for term in state.normal_forms().flat_map(Term::subterms).filter(is_stuck) {
            normal.extend((!normal.contains(term)).then(|| term.clone()));
        }
        let mut lemma = closed(Lemma { evaluations: state.evaluations.clone(), normal, bounds });
        if self.budget.is_spent() || self.trials.refutes(&lemma, &self.sizes) {
            return None;
        }
        for part in (0..lemma.evaluations.len() + lemma.normal.len() + lemma.bounds.len()).rev() {
            let smaller = without(&lemma, part).filter(|it| !self.trials.refutes(it, &self.sizes));
            lemma = smaller.unwrap_or(lemma);
        }
        (lemma.evaluations.len() <= MAX_EVALUATIONS).then_some(lemma)
    }

    /// Tries to prove that the stretch of `state` cannot happen, or else how it changes each argument.
    pub fn conjecture(&mut self, state: &State) {
        let (Some(stretch), None) = (&state.stretch, self.refute(state, MAX_DEPTH)) else { return };
        let Some((f, g)) = stretch.from.root().zip(stretch.to.root()) else { return };
        let (before, after) = (self.unfolder.shape.arguments(f), self.unfolder.shape.arguments(g));
        let is_computed = |arg: &Term| arg.vars().into_iter().any(|x| !stretch.from.contains(&Term::var(x)));
        for (j, new) in stretch.to.args().iter().enumerate().filter(|(_, new)| is_computed(new)) {
            for i in (0..before.len()).filter(|&i| before[i] == after[j] && (f != g || i == j)) {
                // The argument falls, or rises, or at least does not rise.
                _ = [(1, 0), (-1, 0), (1, -1)].into_iter().any(|(sign, constant)| {
                    let (old, mut denial) = (stretch.from.args()[i].clone(), state.clone());
                    let sum = vec![(sign, vec![new.clone()]), (-sign, vec![old]), (constant, Vec::new())];
                    denial.bounds.push((Bound(sum), true));
                    self.refute(&denial, MAX_DEPTH).is_some()
                });
            }
        }
    }

    /// The lemmas that `moves` rest on, directly or not.
    pub fn support(&self, moves: &[Move]) -> BTreeSet<usize> {
        let (mut pending, mut needed): (Vec<usize>, _) = (used(moves).collect(), BTreeSet::new());
        while let Some(number) = pending.pop() {
            if needed.insert(number) {
                pending.extend(used(&self.trees[number]));
            }
        }
        needed
    }

    /// The whole proof, of which `moves` are the trees of the obligations.
    pub fn proof(&self, moves: &[Move]) -> Lemmas {
        let numbers: BTreeMap<usize, usize> = self.support(moves).into_iter().zip(0..).collect();
        let renumbered = |step: &Move| match step.clone() {
            Move::Use { lemma, evaluations } => Move::Use { lemma: numbers[&lemma], evaluations },
            other => other,
        };
        Lemmas {
            sizes: self.sizes.clone(),
            lemmas: numbers.keys().filter_map(|&number| self.library[number].clone()).collect(),
            heads: self.unfolder.shape.heads.iter().copied().collect(),
            moves: numbers
                .keys()
                .flat_map(|&number| &self.trees[number])
                .chain(moves)
                .map(renumbered)
                .collect(),
        }
    }
}

/// `lemma` without the parts that speak of other variables than its evaluations do.
fn closed(mut lemma: Lemma) -> Lemma {
    let evaluated = lemma.evaluations.iter().flat_map(|it| [&it.call, &it.value]);
    let known: BTreeSet<Var> = evaluated.flat_map(Term::vars).collect();
    let is_known = |term: &Term| term.vars().iter().all(|x| known.contains(x));
    lemma.normal.retain(is_known);
    lemma.bounds.retain(|bound| bound.terms().all(is_known));
    lemma
}

/// `lemma` without one part. Evaluations are counted first, then bounds, then normal forms.
fn without(lemma: &Lemma, part: usize) -> Option<Lemma> {
    let (mut lemma, evaluations, bounds) = (lemma.clone(), lemma.evaluations.len(), lemma.bounds.len());
    match part.checked_sub(evaluations) {
        None => _ = lemma.evaluations.remove(part),
        Some(i) if i < bounds => _ = lemma.bounds.remove(i),
        Some(i) if i - bounds < lemma.normal.len() => _ = lemma.normal.remove(i - bounds),
        Some(_) => return None,
    }
    Some(closed(lemma)).filter(|lemma| !lemma.evaluations.is_empty())
}
