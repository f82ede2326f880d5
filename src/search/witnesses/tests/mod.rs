//! The search, the kernel and the evaluator against the real Maude.

mod differential;
mod kinds;
mod public;
mod random;

use std::path::Path;
use std::time::Duration;

use super::*;
use crate::kernel::divergence::Witness;
use crate::kernel::divergence::tests::oracle::{Module, is_missing};
use crate::program::Terms;
use crate::search::Cancel;
use crate::search::budget::Budget;
use crate::term::with_deep_stack;

fn budget(limit: Duration) -> Budget {
    Budget::new(limit, &Cancel::default(), &Cancel::default())
}

/// A search that suspects every function.
fn suspicious(module: &Module, terms: Terms) -> WitnessSearch {
    let mut search = WitnessSearch::new(module.program.clone(), terms);
    let functions = module.program.user_operators();
    search.focus(&functions, &functions);
    search
}

/// All witnesses. Each survives a certificate, and diverges in the real Maude.
fn confirmed(module: &Module, search: &mut WitnessSearch, terms: Terms) -> Vec<Found> {
    let all: Vec<Found> = std::iter::from_fn(|| search.run(&budget(Duration::from_secs(3600)))).collect();
    assert!(search.is_exhausted());
    for found in &all {
        let saved: Witness = serde_json::from_str(&serde_json::to_string(&found.witness).unwrap()).unwrap();
        let divergence = saved.check(&module.program, terms).unwrap();
        assert_eq!(saved.start.root(), Some(found.function));
        let verdict = module.diverges(&divergence.spell());
        assert!(verdict.is_ok(), "{}: {:#?} {verdict:?}", module.program.name, divergence.lines());
    }
    all
}

#[test]
fn the_examples_get_their_witnesses() {
    if is_missing() {
        return;
    }
    let folder = Path::new("tests/extensions");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let rows =
        table.lines().map(|row| Vec::from_iter(row.split('\t'))).filter(|row| row[0].ends_with(".maude"));
    let mut wrong = Vec::new();
    for row in rows {
        let module = Module::open(&folder.join(row[0]), None).unwrap();
        let terms = if row[1].ends_with("all") { Terms::All } else { Terms::Data };
        // These depend on Maude's choice of equation. A program that is run by reflection is not followed.
        let is_choice =
            ["order-of-equations.maude", "flattened-first.maude", "iter-first.maude"].contains(&row[0]);
        let has_witness = row[2].starts_with("NO") && !is_choice && row[0] != "reflection.maude";
        let (all, has_hint) = with_deep_stack(|| {
            let (mut search, functions) =
                (WitnessSearch::new(module.program.clone(), terms), module.program.user_operators());
            let mut all = confirmed(&module, &mut search, terms);
            if has_witness && all.is_empty() {
                all = confirmed(&module, &mut suspicious(&module, terms), terms);
            }
            (all, functions.iter().any(|&f| search.hint(f).is_some()))
        });
        if all.is_empty() == has_witness || !has_witness && has_hint != is_choice {
            wrong.push(row[0]);
        }
    }
    assert_eq!(wrong, [""; 0]);
}
