//! A loop, its first rounds, and the command that replays them.

use super::Request;
use super::spell::{self, Alphabet, Speller};
use crate::kernel::looping::Loop;
use crate::kernel::{Refusal, Termination};
use crate::report::model::{self, Round};
use crate::rewrite::{Rewrite, Strategy};
use crate::term::{Renaming, Subst, Term, Var};

pub const ROUNDS: usize = 3;

/// A further round is shown only after a term of at most this size, and within this many steps.
pub const MAX_SIZE: usize = 200;
pub const MAX_STEPS: usize = 300;

/// `numbers` are the user's numbers of the rules of `goal`.
pub fn describe(
    request: &Request<'_>,
    alphabet: &Alphabet,
    goal: &Termination,
    numbers: &[usize],
    witness: &Loop,
) -> Result<model::Loop, Refusal> {
    let (witness, count) = compact(witness);
    let mut names = alphabet.variables(count);
    names.push("□".into());
    let speller = Speller::new(&goal.signature, &names);
    let bindings = |subst: &Subst| -> Vec<String> {
        subst.bindings().map(|(x, term)| format!("{} ↦ {}", names[x as usize], speller.term(term))).collect()
    };
    let last = witness.terms(&goal.system)?.pop().unwrap_or_else(|| witness.start.clone());

    let copied = witness.copied_redex(goal).filter(|_| witness.is_weak(&goal.system));
    let is_instantiated = goal.ground || copied.is_some();
    let mut instance = if is_instantiated { witness.grounding.clone() } else { Subst::default() };
    let start = instance.apply(&witness.start);
    let (mut term, mut hole) = (start.clone(), Vec::new());
    let (mut rounds, mut taken) = (Vec::new(), Vec::new());
    while rounds.is_empty() || rounds.len() < ROUNDS && term.size() <= MAX_SIZE && taken.len() <= MAX_STEPS {
        let mut steps = Vec::new();
        for step in &witness.steps {
            let step = Rewrite {
                position: [hole.as_slice(), &step.position].concat(),
                rule: step.rule,
                extra: step.extra.iter().map(|value| instance.apply(value)).collect(),
            };
            steps.push(model::Rewrite {
                term: speller.marked(&term, &step.position),
                rule: numbers[step.rule],
                position: spell::position(&step.position),
                conditions: Vec::new(),
                descent: None,
            });
            term = step.apply(&goal.system, &term).ok_or(Refusal::Condition("a round of the loop fails"))?;
            taken.push(step);
        }
        hole.extend(&witness.hole);
        instance = witness.subst.then(&instance);
        rounds.push(Round { steps, end: speller.marked(&term, &hole) });
    }
    let strict = witness.steps.iter().find(|step| !goal.system.rules()[step.rule].weak);
    let counted = match (strict, copied.map(|x| &names[x as usize])) {
        (Some(step), _) if goal.system.has_weak_rules() => {
            format!(" Each round has a strict step, by rule {}.", numbers[step.rule])
        }
        (_, Some(x)) => format!(
            " These steps are weak. But {x} starts as a redex of a strict rule, and σ doubles it. So after each \
             round one copy can take a strict step, while another is kept for the next."
        ),
        _ => String::new(),
    };
    Ok(model::Loop {
        start: speller.term(&witness.start),
        context: speller.term(&last.replace(&witness.hole, Term::var(count))),
        substitution: bindings(&witness.subst),
        grounding: if is_instantiated { bindings(&witness.grounding) } else { Vec::new() },
        explanation: explanation(goal.strategy, witness.steps.len()) + &counted,
        rounds,
        command: command(request, speller, goal.strategy, &start, &taken, numbers),
    })
}

/// The loop with its variables numbered from 0 and without idle bindings, and how many there are.
fn compact(witness: &Loop) -> (Loop, Var) {
    let given = witness.steps.iter().flat_map(|step| &step.extra);
    let mut variables: Vec<Var> = Vec::new();
    let mut pending: Vec<&Term> = given.chain([&witness.start]).collect();
    let mut renaming = Renaming::default();
    while let Some(term) = pending.pop() {
        for x in term.vars() {
            if renaming.apply(&Term::var(x)) == Term::var(variables.len() as Var) {
                variables.push(x);
                pending.extend(witness.subst.get(x).into_iter().chain(witness.grounding.get(x)));
            }
        }
    }
    let mut translate = |subst: &Subst| -> Subst {
        (0..).zip(&variables).filter_map(|(new, &old)| Some((new, renaming.apply(subst.get(old)?)))).collect()
    };
    let (subst, grounding) = (translate(&witness.subst), translate(&witness.grounding));
    let mut steps = witness.steps.clone();
    steps.iter_mut().flat_map(|step| &mut step.extra).for_each(|value| *value = renaming.apply(value));
    let start = renaming.apply(&witness.start);
    (Loop { start, steps, hole: witness.hole.clone(), subst, grounding }, variables.len() as Var)
}

pub fn explanation(strategy: Strategy, steps: usize) -> String {
    let obeys = match strategy {
        Strategy::Full => "",
        Strategy::Innermost => " In every round, each redex has no redex below it.",
        Strategy::Outermost => " In every round, each redex has no redex above it.",
        Strategy::ContextSensitive => " In every round, each redex is at an active position.",
        Strategy::Local => " In every round, these are the steps that the lists prescribe.",
    };
    let steps = spell::counted(steps, "step");
    format!("The term t rewrites in {steps} to C[tσ], so the same steps apply again to tσ, for ever.{obeys}")
}

pub fn command(
    request: &Request<'_>,
    speller: Speller<'_>,
    strategy: Strategy,
    start: &Term,
    steps: &[Rewrite],
    numbers: &[usize],
) -> Option<String> {
    let words = steps.iter().map(|step| script(speller, step, numbers)).collect::<Option<Vec<_>>>()?;
    replaying(request, speller, strategy, start, &words)
}

/// A step as a word of `--steps`.
pub fn script(speller: Speller<'_>, step: &Rewrite, numbers: &[usize]) -> Option<String> {
    let values: Vec<String> = step.extra.iter().map(|value| speller.input(value)).collect::<Option<_>>()?;
    let colon = if values.is_empty() { "" } else { ":" };
    let (position, values) = (spell::position(&step.position), values.join(";").replace(", ", ","));
    Some(format!("{position}:{}{colon}{values}", numbers[step.rule]))
}

pub fn replaying(
    request: &Request<'_>,
    speller: Speller<'_>,
    strategy: Strategy,
    start: &Term,
    words: &[String],
) -> Option<String> {
    let steps = words.join(" ");
    let (file, start, strategy) =
        (request.input.file.unwrap_or("FILE"), speller.input(start)?, strategy.to_string());
    let mut options = vec!["--strategy", &strategy];
    options.extend(request.input.module.into_iter().flat_map(|module| ["--module", module]));
    options.extend(["--steps", &steps]);
    let words = match file.starts_with('-') || start.starts_with('-') {
        true => [&options[..], &["--", file, &start]].concat(),
        false => [&[file, &start], &options[..]].concat(),
    };
    let line = shlex::try_join(words).ok().filter(|line| !line.contains(char::is_control))?;
    Some(format!("rangifer rewrite {line}"))
}
