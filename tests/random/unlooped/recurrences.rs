//! A recurrence that the kernel accepts can be followed step by step, also after it has been tampered with.

use super::towers::{expand, holes, value};
use super::{counters, export, for_draws};
use crate::kernel::Claim;
use crate::kernel::recurrence::tower::{Count, Instance, as_tower, hole};
use crate::kernel::recurrence::{INDUCTION, Move, Reason, Recurrence};
use crate::random::Tally;
use crate::random::bridge::Sample;
use crate::random::dice::Dice;
use crate::random::naive::{Contraction, Tree};
use crate::search::recurrence::RecurrenceSearch;
use crate::term::Term;

/// More than any recurrence here has.
const PARAMETERS: u32 = 16;

/// A round starts only from a term of at most this size, and with parameters of at most this value.
const MAX_SIZE: usize = 60;
const MAX_VALUE: usize = 2;
const MAX_NESTING: usize = 300;

fn changed(instance: &Instance, values: &[usize]) -> Vec<usize> {
    (0..PARAMETERS).map(|n| value(&instance.count(n), values)).collect()
}

struct Follower<'a> {
    sample: &'a Sample,
    witness: &'a Recurrence,
    strict_steps: usize,
}

impl Follower<'_> {
    /// Takes the plain steps that `moves` stand for. Only their positions and rules are read.
    fn follow(
        &mut self,
        mut tree: Tree,
        moves: &[Move],
        values: &[usize],
        nesting: usize,
    ) -> Result<Tree, String> {
        if nesting > MAX_NESTING {
            return Err("a lemma rests on itself".into());
        }
        for Move { context, reason, instance } in moves {
            for path in holes(&expand(context, values)) {
                let inner = tree.at(&path).ok_or("a move is outside its term")?.clone();
                let result = match *reason {
                    Reason::Rule(rule) => {
                        self.strict_steps += usize::from(!self.sample.problem.rules[rule].weak);
                        let step = Contraction { path: Vec::new(), rule, extra: Vec::new(), last: false };
                        self.sample.naive.contract(&inner, &step).ok_or("a rule does not match")?
                    }
                    Reason::Lemma(number) => {
                        let (lemma, mut values) = (&self.witness.lemmas[number], changed(instance, values));
                        let moves = if values[INDUCTION as usize] == 0 { &lemma.base } else { &lemma.step };
                        values[INDUCTION as usize] = values[INDUCTION as usize].saturating_sub(1);
                        self.follow(inner, moves, &values, nesting + 1)?
                    }
                };
                tree = tree.replace(&path, &result);
            }
        }
        Ok(tree)
    }
}

/// Follows a few rounds from a member of the family, by full rewriting.
pub fn replay(sample: &Sample, witness: &Recurrence, dice: &mut Dice) -> Result<(), String> {
    let mut values: Vec<usize> = (0..PARAMETERS).map(|_| dice.below(2)).collect();
    let mut tree = expand(&witness.start, &values);
    for _ in 0..3 {
        let mut follower = Follower { sample, witness, strict_steps: 0 };
        let end = follower.follow(tree, &witness.moves, &values, 0)?;
        let path = holes(&expand(&witness.context, &values)).pop().ok_or("the context has no hole")?;
        (tree, values) = (
            end.at(&path).ok_or("the hole is outside the term")?.clone(),
            changed(&witness.instance, &values),
        );
        if follower.strict_steps == 0 || !expand(&witness.start, &values).matches(&tree) {
            return Err(format!("a round ends in {}", sample.naive.show(&tree)));
        }
        if tree.size > MAX_SIZE || values.iter().any(|&value| value > MAX_VALUE) {
            break;
        }
    }
    Ok(())
}

fn tamper(mut witness: Recurrence, dice: &mut Dice) -> Recurrence {
    let (lemma, place) = (dice.below(witness.lemmas.len().max(1)), dice.below(witness.moves.len()));
    let circle = |count| {
        vec![Move { context: hole(), reason: Reason::Lemma(lemma), instance: Instance::at(INDUCTION, count) }]
    };
    let towers: Vec<u32> = witness.start.subterms().filter_map(as_tower).map(|(_, n, _)| n).collect();
    let (n, count) = (*dice.pick(&towers).unwrap_or(&0), Count::of(0, dice.below(3)));
    match (dice.below(9), witness.lemmas.get_mut(lemma)) {
        (0, Some(lemma)) => lemma.step = circle(Count::of(INDUCTION, 1)),
        (1, Some(lemma)) => lemma.base = circle(Count::constant(0)),
        (2, Some(lemma)) => _ = lemma.step.pop(),
        (3, _) => _ = witness.moves.remove(place),
        (4, _) => _ = witness.instance.counts.insert(n, count),
        (5, _) => _ = witness.moves[place].instance.counts.insert(INDUCTION, count),
        (6, _) => witness.moves[place].instance.terms.bind(dice.below(2) as u32, Term::var(0)),
        (7, _) => witness.moves.swap(0, place),
        _ => (witness.moves, witness.context, witness.instance) = (Vec::new(), hole(), Instance::default()),
    }
    witness
}

fn judge(dice: &mut Dice, tally: &mut Tally) {
    let text = counters::system(dice);
    let sample = &Sample::parse(&text, false);
    let mut search = RecurrenceSearch::new(&sample.goal);
    let Some(found) = (0..60).find_map(|_| search.advance(&|_| true)) else { return tally.count("open") };
    tally.count(format!("{} lemmas", found.lemmas.len().min(2)));
    found
        .lemmas
        .iter()
        .filter(|lemma| !lemma.base.is_empty())
        .for_each(|_| tally.count("a lemma with a base"));
    for round in 0..12 {
        let witness = if round < 2 { found.clone() } else { tamper(found.clone(), dice) };
        match witness.check(&sample.goal) {
            Ok(_) => replay(sample, &witness, dice)
                .unwrap_or_else(|fault| panic!("{fault}, in {witness:?}\n{text}")),
            Err(refusal) => tally.count(format!("refused: {refusal}")),
        }
    }
    export(sample, Claim::Recurs(found), tally);
}

#[test]
fn an_accepted_recurrence_can_be_followed() {
    let tally = for_draws(80, judge);
    tally.assert_reached([
        "open",
        "1 lemmas",
        "2 lemmas",
        "with nonLoop",
        "refused: a move does not fit its term",
    ]);
}
