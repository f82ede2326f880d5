//! The induction alone, so that no witness hides a false proof.

mod forgeries;
mod numbers;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::induction::draft;
use crate::kernel::Goal;
use crate::kernel::divergence::tests::oracle::{Module, is_missing};
use crate::kernel::maude::{Findings, Induction, ProgramClaim, Question};
use crate::program::Terms;
use crate::search::attempt::{Attempt, judge};
use crate::search::budget::Budget;
use crate::search::context::Context;
use crate::search::technique::Technique;
use crate::term::with_deep_stack;
use crate::{Cancel, Options, Verdict};

fn question(text: &str) -> Question {
    Question { program: Module::parse(text).program, terms: Terms::Data }
}

/// The hypothesis, with all that ranking functions prove. The load of the machine decides nothing.
fn induction(question: &Question) -> Induction {
    let context = Context::new(&Default::default(), &Options::default()).unwrap();
    let budget = Budget::new(Duration::from_secs(3600), &Cancel::default(), &Cancel::default());
    let attempt = |goal: &Goal| {
        let techniques =
            [Technique::Components, Technique::Rank { solver: false }, Technique::Rank { solver: true }];
        let mut attempts = techniques.into_iter().map(|it| it.run(goal, &context, &budget));
        attempts.find(|attempt| matches!(attempt, Attempt::Steps(..))).unwrap_or(Attempt::Nothing)
    };
    with_deep_stack(|| {
        let (draft, mut steps) = (draft(question, &context, &budget).unwrap().unwrap(), Vec::new());
        judge(&Goal::Obligations(draft.analysis.obligations), &attempt, &mut steps, &mut Vec::new());
        Induction { hypothesis: draft.hypothesis, steps }
    })
}

fn replay(question: &Question, induction: &Induction) -> Result<Findings, String> {
    let claim = ProgramClaim { induction: Some(induction.clone()), witnesses: Vec::new() };
    with_deep_stack(|| Findings::establish(question, &claim)).map_err(|refusal| refusal.to_string())
}

/// The names of the user's functions that are proved.
fn proved(question: &Question) -> Vec<String> {
    let (findings, program) = (replay(question, &induction(question)).unwrap(), &question.program);
    let functions = program.user_operators().into_iter();
    let functions = functions.filter(|&f| findings.verdict_of(f) == Verdict::Yes);
    functions.map(|f| program.operator(f).name.clone()).collect()
}

#[test]
fn no_example_that_may_diverge_is_proved() {
    if is_missing() {
        return;
    }
    let folder = Path::new("tests/extensions");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let rows = table.lines().map(|row| Vec::from_iter(row.split('\t')));
    let mut count = 0;
    for row in rows.filter(|row| row[0].ends_with(".maude") && !row[2].contains("YES")) {
        let Some(module) = Module::open(&folder.join(row[0]), None) else { continue };
        let terms = [("all", Terms::All), ("ground", Terms::Ground)];
        let terms = terms.into_iter().find(|it| row[1].ends_with(it.0)).map_or(Terms::Data, |it| it.1);
        let question = Question { program: Arc::clone(&module.program), terms };
        assert_eq!(replay(&question, &induction(&question)).unwrap().verdict(), Verdict::Maybe, "{}", row[0]);
        count += 1;
    }
    assert!(count >= 20, "{count}");
}

#[test]
fn a_function_is_as_doubtful_as_what_it_calls_or_is_given() {
    if is_missing() {
        return;
    }
    let question = question(
        "fmod M is protecting NAT . sort Box . op box : Nat -> Box [ctor] .
           ops loop caller fine : Nat -> Nat . op open : Box -> Nat . var N : Nat .
           eq loop(N) = loop(s N) . eq caller(N) = fine(loop(N)) . eq fine(s N) = fine(N) .
           eq box(s N) = box(s s N) . eq open(box(N)) = N .
         endfm",
    );
    assert_eq!(proved(&question), ["fine"]);
}
