//! A loop through conditions, with the derivations that satisfy them.

use super::Request;
use super::looping::{MAX_SIZE, MAX_STEPS, ROUNDS, command};
use super::spell::{self, Alphabet, Speller, counted, joined};
use crate::kernel::conditional::{ConditionalLoop, Trial};
use crate::kernel::{Refusal, Termination};
use crate::report::model::{self, Round, Row};
use crate::rewrite::{Rewrite, Rule, Strategy};
use crate::term::{Renaming, Subst, Term};

/// The most derivations that are shown for one step.
const MAX_DERIVATIONS: usize = 40;

struct Derivations<'a> {
    goal: &'a Termination,
    numbers: &'a [usize],
    speller: Speller<'a>,
}

impl Derivations<'_> {
    /// Adds a row for each condition of `step`, each followed by those that its own steps need.
    fn add(&self, step: &Trial, instance: &Rule, rows: &mut Vec<Row>) -> Result<(), Refusal> {
        for (k, (condition, steps)) in (1..).zip(instance.conditions.iter().zip(&step.conditions)) {
            if rows.len() >= MAX_DERIVATIONS {
                break;
            }
            let (mut terms, place) = (vec![condition.lhs.clone()], rows.len());
            let by = match &steps[..] {
                [] => "as it stands".into(),
                [only] => format!("by rule {}", self.numbers[only.rule]),
                _ => format!("by rules {}", joined(steps.iter().map(|it| self.numbers[it.rule]), ", ")),
            };
            rows.push(Row::labelled(
                format!("condition {k} of rule {} holds {by}", self.numbers[step.rule]),
                "",
            ));
            for inner in steps {
                let term = &terms[terms.len() - 1];
                let (instance, _) = inner.instance(&self.goal.system, term)?;
                self.add(inner, &instance, rows)?;
                terms.push(inner.result(&instance, term));
            }
            rows[place].value = joined(terms.iter().map(|term| self.speller.term(term)), " → ");
        }
        Ok(())
    }
}

/// `numbers` are the user's numbers of the rules of `goal`.
pub fn describe(
    request: &Request<'_>,
    goal: &Termination,
    numbers: &[usize],
    witness: &ConditionalLoop,
) -> Result<model::Loop, Refusal> {
    // A question about ground terms takes any constant for the variables, where they are allowed at all.
    let constant = goal.signature.symbols().find(|(_, symbol)| goal.ground && symbol.arity == 0);
    let (mut renaming, mut count) = (Renaming::default(), 0);
    let mut rename = |term: &Term| {
        let renamed = renaming.apply(term);
        count = renamed.var_bound().max(count);
        renamed
    };
    let start = rename(&witness.start);
    let steps: Vec<Trial> = witness.steps.iter().map(|step| step.map(&mut rename)).collect();
    let end = witness.end.as_ref().map(&mut rename);
    let binding = |(x, value)| (rename(&Term::var(x)).var_bound() - 1, rename(value));
    let subst: Subst = witness.subst.bindings().map(binding).collect();
    let mut names = Alphabet::new(&request.problem.signature).variables(count);
    names.push("□".into());
    let speller = Speller::new(&goal.signature, &names);
    let bindings = |subst: &Subst| -> Vec<String> {
        subst.bindings().map(|(x, term)| format!("{} ↦ {}", names[x as usize], speller.term(term))).collect()
    };
    let grounding: Subst = constant
        .into_iter()
        .flat_map(|(c, _)| (0..count).map(move |x| (x, Term::app(c, Vec::new()))))
        .collect();

    let derivations = Derivations { goal, numbers, speller };
    let (mut term, mut hole, mut instance) = (grounding.apply(&start), Vec::new(), grounding.clone());
    let (mut rounds, mut taken, mut descends) = (Vec::new(), Vec::new(), false);
    while rounds.is_empty() || rounds.len() < ROUNDS && term.size() <= MAX_SIZE && taken.len() <= MAX_STEPS {
        let mut shown = Vec::new();
        for step in &steps {
            let mut step = step.map(&mut |value| instance.apply(value));
            step.arranged = step.arranged.map(|arranged| term.replace(&hole, arranged));
            step.position.splice(..0, hole.iter().copied());
            let ((rule, _), mut conditions) = (step.instance(&goal.system, &term)?, Vec::new());
            derivations.add(&step, &rule, &mut conditions)?;
            let descent = Some(step.conditions.len() + 1).filter(|&k| k <= rule.conditions.len());
            shown.push(model::Rewrite {
                term: speller.marked(step.subject(&term), &step.position),
                rule: numbers[step.rule],
                position: spell::position(&step.position),
                conditions,
                descent,
            });
            term = step.result(&rule, &term);
            if descent.is_some() {
                (hole, descends) = (Vec::new(), true);
            }
            taken.push(Rewrite { position: step.position, rule: step.rule, extra: step.values });
        }
        if let Some(end) = &end {
            term = term.replace(&hole, instance.apply(end));
        }
        hole.extend(&witness.hole);
        instance = subst.then(&instance);
        rounds.push(Round { steps: shown, end: speller.marked(&term, &hole) });
    }
    let next = |term: Term, step: &Trial| Ok(step.result(&step.instance(&goal.system, &term)?.0, &term));
    let last: Result<Term, Refusal> = steps.iter().try_fold(start.clone(), next);
    let replay = || command(request, speller, goal.strategy, &grounding.apply(&start), &taken, numbers);
    Ok(model::Loop {
        start: speller.term(&start),
        context: speller.term(&end.unwrap_or(last?).replace(&witness.hole, Term::var(count))),
        substitution: bindings(&subst),
        grounding: bindings(&grounding),
        explanation: explanation(goal, steps.len(), descends),
        rounds,
        command: (!descends && !goal.signature.has_axioms()).then(replay).flatten(),
    })
}

fn explanation(goal: &Termination, steps: usize, descends: bool) -> String {
    let obeys = match goal.strategy {
        Strategy::Full => "",
        Strategy::Innermost => " In every round, no rule applies below a redex.",
        Strategy::Outermost => " In every round, no rule applies above a redex.",
        Strategy::ContextSensitive => " In every round, each redex is at an active position.",
        Strategy::Local => " In every round, this is the order that the lists prescribe.",
    };
    let route = match descends {
        true => "To evaluate t, a condition must be evaluated, which leads to C[tσ]. So the same happens \
                 to tσ, and the descent into conditions never ends."
            .into(),
        false => format!(
            "The term t rewrites in {} to C[tσ], and the conditions on the way hold. So the same steps apply \
             again to tσ, for ever.",
            counted(steps, "step")
        ),
    };
    route
        + obeys
        + if goal.signature.has_axioms() { " Terms are rearranged by the axioms on the way." } else { "" }
}
