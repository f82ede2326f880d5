//! A loop modulo axioms, its first rounds, and the command that replays them.

use super::Request;
use super::looping::{MAX_SIZE, MAX_STEPS, ROUNDS, explanation, replaying, script};
use super::spell::{self, Alphabet, Speller};
use crate::kernel::Termination;
use crate::kernel::modulo::Loop;
use crate::report::model::{self, Round};
use crate::rewrite::Rewrite;
use crate::term::{Renaming, Subst, Term, Var};

/// `witness` has passed the kernel, and `numbers` are the user's numbers of the rules of `goal`.
pub fn describe(
    request: &Request<'_>,
    alphabet: &Alphabet,
    goal: &Termination,
    numbers: &[usize],
    witness: &Loop,
) -> model::Loop {
    let (witness, count) = compact(witness);
    let mut names = alphabet.variables(count);
    names.push("□".into());
    let speller = Speller::new(&goal.signature, &names);
    let bindings = |subst: &Subst| -> Vec<String> {
        subst.bindings().map(|(x, term)| format!("{} ↦ {}", names[x as usize], speller.term(term))).collect()
    };
    let constant = goal.signature.symbols().find(|(_, symbol)| goal.ground && symbol.arity == 0);
    let grounding: Subst = (0..count).filter_map(|x| Some((x, Term::app(constant?.0, Vec::new())))).collect();

    let mut instance = grounding.clone();
    let start = instance.apply(&witness.steps[0].0);
    // `term` is as the command has it, and `end` as the round shows it.
    let (mut term, mut end, mut hole) = (start.clone(), start.clone(), Vec::new());
    let (mut rounds, mut words) = (Vec::new(), Vec::new());
    while rounds.is_empty() || rounds.len() < ROUNDS && term.size() <= MAX_SIZE && words.len() <= MAX_STEPS {
        let (mut steps, around) = (Vec::new(), end);
        let arranged = |local: &Term| around.replace(&hole, instance.apply(local));
        for (local, step) in &witness.steps {
            let step = Rewrite {
                position: [hole.as_slice(), &step.position].concat(),
                rule: step.rule,
                extra: step.extra.iter().map(|value| instance.apply(value)).collect(),
            };
            let before = arranged(local);
            steps.push(model::Rewrite {
                term: speller.marked(&before, &step.position),
                rule: numbers[step.rule],
                position: spell::position(&step.position),
                conditions: Vec::new(),
                descent: None,
            });
            if before != term {
                words.push(speller.input(&before).map(|text| format!("={}", text.replace(", ", ","))));
            }
            words.push(script(speller, &step, numbers));
            term = step.apply(&goal.system, &before).unwrap_or(before);
        }
        end = arranged(&witness.end);
        hole.extend(&witness.hole);
        instance = witness.subst.then(&instance);
        rounds.push(Round { steps, end: speller.marked(&end, &hole) });
    }
    let words: Option<Vec<String>> = words.into_iter().collect();
    model::Loop {
        start: speller.term(&witness.steps[0].0),
        context: speller.term(&witness.end.replace(&witness.hole, Term::var(count))),
        substitution: bindings(&witness.subst),
        grounding: bindings(&grounding),
        explanation: explanation(goal.strategy, witness.steps.len())
            + " Terms are equal modulo the axioms, and each is arranged so that it shows its redex.",
        rounds,
        command: words.and_then(|words| replaying(request, speller, goal.strategy, &start, &words)),
    }
}

/// The loop with its variables numbered from 0, and how many there are.
fn compact(witness: &Loop) -> (Loop, Var) {
    let mut renaming = Renaming::default();
    let step = |(term, step): &(Term, Rewrite)| {
        let term = renaming.apply(term);
        (
            term,
            Rewrite { extra: step.extra.iter().map(|value| renaming.apply(value)).collect(), ..step.clone() },
        )
    };
    let steps = witness.steps.iter().map(step).collect();
    let end = renaming.apply(&witness.end);
    let binding =
        |(x, value): (Var, &Term)| (renaming.apply(&Term::var(x)).var_bound() - 1, renaming.apply(value));
    let subst = witness.subst.bindings().map(binding).collect();
    // A variable that no certificate can hold gets the next number.
    let count = renaming.apply(&Term::var(Var::MAX - 1)).var_bound() - 1;
    (Loop { steps, end, hole: witness.hole.clone(), subst }, count)
}
