//! The kernel takes nothing from a hypothesis on trust, and no program deceives it.

use std::path::Path;

use serde_json::Value;

use super::{Module, induction, is_missing, question, replay};
use crate::kernel::linear::Affine;
use crate::kernel::maude::{Induction, Question};
use crate::kernel::obligations::Evidence;
use crate::kernel::{Step, Verdict};
use crate::program::Terms;

/// It terminates if `drop` ends in `L`, and not if it ends in `c(0, L)`.
fn lists(end: &str) -> Question {
    question(&format!(
        "fmod M is protecting INT . sort List . op nil : -> List [ctor] . op c : Nat List -> List [ctor] .
           ops drop walk : List -> List . op count : Int Int -> Int . var L : List . var N : Nat . vars I J : Int .
           eq drop(nil) = nil . eq drop(c(s N, L)) = drop(L) . eq drop(c(0, L)) = {end} .
           eq walk(nil) = nil . eq walk(c(N, L)) = walk(drop(c(N, L))) .
           eq count(I, J) = if I < J then count(I + 1, J) else I fi .
         endfm"
    ))
}

fn refusal(question: &Question, honest: &Induction, forge: impl FnOnce(&mut Induction)) -> String {
    let mut forged = honest.clone();
    forge(&mut forged);
    replay(question, &forged).unwrap_err()
}

#[test]
fn each_part_of_a_hypothesis_is_checked() {
    if is_missing() {
        return;
    }
    let question = question(
        "set include BOOL off . fmod M is sort N . op z : -> N [ctor] . op s : N -> N [ctor] . ops f g : N -> N .
           var X : N . eq f(z) = z . eq f(s(X)) = f(X) . eq g(X) = f(X) . endfm",
    );
    let honest = induction(&question);
    assert_eq!(replay(&question, &honest).unwrap().verdict(), Verdict::Yes);
    let refused = |reason: &str, forge: &dyn Fn(&mut Induction)| {
        let refusal = refusal(&question, &honest, forge);
        assert!(refusal.contains(reason), "{refusal}");
    };
    refused("outside the promise", &|it| it.hypothesis.trees[0].promise.clear());
    refused("promised bound", &|it| {
        let bound = Affine { terms: vec![(1, 1), (4, -1)], constant: -50 };
        it.hypothesis.trees[0].promise.iter_mut().for_each(|case| case.bounds.push(bound.clone()));
    });
    refused("does not cover", &|it| {
        let calls = it.hypothesis.starts.iter_mut().flat_map(|moves| &mut moves.calls);
        calls.flatten().for_each(|tree| *tree = 0);
    });
    refused("names no tree", &|it| it.hypothesis.starts.iter_mut().for_each(|moves| moves.calls.clear()));
    refused("other starts", &|it| _ = it.hypothesis.starts.pop());
    refused("level", &|it| it.hypothesis.constructors.clear());
}

#[test]
fn a_ranking_needs_its_evidence() {
    if is_missing() {
        return;
    }
    let question = lists("L");
    let honest = induction(&question);
    assert_eq!(replay(&question, &honest).unwrap().verdict(), Verdict::Yes);
    let forged = |forge: &dyn Fn(&mut Evidence)| {
        refusal(&question, &honest, |it| {
            for step in &mut it.steps {
                let Step::Rank(ranking) = step else { continue };
                ranking.evidence.iter_mut().for_each(forge);
            }
        })
    };
    let unbounded = forged(&|it| {
        let Evidence::Strict { bounded, .. } = it else { return };
        bounded.0.clear();
    });
    assert!(unbounded.contains("bounded"), "{unbounded}");
    let level = forged(&|it| {
        let Evidence::Strict { falls, .. } = it else { return };
        falls.0.clear();
    });
    assert!(level.contains("strictly"), "{level}");
}

/// The JSON pointers of all numbers and Booleans.
fn leaves(value: &Value, path: String, found: &mut Vec<String>) {
    match value {
        Value::Array(items) => (0..).zip(items).for_each(|(i, it)| leaves(it, format!("{path}/{i}"), found)),
        Value::Object(fields) => {
            fields.iter().for_each(|(key, it)| leaves(it, format!("{path}/{key}"), found))
        }
        Value::Number(_) | Value::Bool(_) => found.push(path),
        _ => {}
    }
}

#[test]
fn no_change_to_a_proof_makes_it_one_of_a_diverging_program() {
    if is_missing() {
        return;
    }
    let (honest, diverging) = (serde_json::to_value(induction(&lists("L"))).unwrap(), lists("c(0, L)"));
    let mut paths = Vec::new();
    leaves(&honest, String::new(), &mut paths);
    assert!(paths.len() > 100);
    for (turn, path) in paths.iter().step_by(paths.len() / 100).enumerate() {
        let mut forged = honest.clone();
        let leaf = forged.pointer_mut(path).unwrap();
        *leaf = match leaf.as_bool() {
            Some(flag) => (!flag).into(),
            None => [0, 1, 1_000_000][turn % 3].into(),
        };
        let verdict = serde_json::from_value(forged).ok().and_then(|it| replay(&diverging, &it).ok());
        assert_ne!(verdict.map(|findings| findings.verdict()), Some(Verdict::Yes), "{path}");
    }
}

/// Each of these diverges by something that Maude does beside applying equations to evaluated terms.
#[test]
fn no_program_that_diverges_by_a_fine_point_is_proved() {
    if is_missing() {
        return;
    }
    let folder = Path::new("tests/programs/traps");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    for row in table.lines().skip(1).map(|row| Vec::from_iter(row.split('\t'))) {
        let module = Module::open(&folder.join(row[0]), None).unwrap();
        assert!(module.diverges(row[3]).is_ok(), "{}", row[0]);
        let question = Question { program: module.program, terms: Terms::Data };
        assert_eq!(replay(&question, &induction(&question)).unwrap().verdict(), Verdict::Maybe, "{}", row[0]);
    }
}
