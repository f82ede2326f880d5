//! The public programs of `../shared/maude.tsv`, which lie in the folder `MAUDE_PROGRAMS`.

use std::time::Instant;

use super::differential::{Tally, compare};
use super::*;

/// Those whose row holds the text of `MAUDE_ROWS`, or all.
fn modules() -> impl Iterator<Item = (String, Module)> {
    let (folder, list) = (std::env::var_os("MAUDE_PROGRAMS"), std::fs::read_to_string("../shared/maude.tsv"));
    let rows: Vec<String> = match (&folder, list) {
        (Some(_), Ok(list)) if !is_missing() => list.lines().skip(1).map(Into::into).collect(),
        _ => {
            eprintln!("skipped: MAUDE_PROGRAMS is not set, or there is no ../shared/maude.tsv");
            Vec::new()
        }
    };
    let wanted = std::env::var("MAUDE_ROWS").unwrap_or_default();
    rows.into_iter().filter(move |row| wanted.split(',').any(|it| row.contains(it))).filter_map(move |row| {
        let cells: Vec<&str> = row.split('\t').collect();
        let module =
            Module::open(&Path::new(folder.as_ref()?).join(cells[0]).join(cells[1]), Some(cells[2]))?;
        Some((cells[..3].join(" "), module))
    })
}

#[test]
#[ignore = "takes minutes"]
fn the_witnesses_of_public_programs_diverge() {
    let seconds = std::env::var("WITNESS_SECONDS").map_or(1.0, |it| it.parse().unwrap());
    let mut wrong = Vec::new();
    for (name, module) in modules() {
        with_deep_stack(|| {
            let begun = Instant::now();
            let mut search = suspicious(&module, Terms::Data);
            let functions = module.program.user_operators();
            search.focus(&functions, &recursive(&module.program));
            let found = search.run(&budget(Duration::from_secs_f64(seconds)));
            let time = begun.elapsed().as_millis();
            let Some(Found { divergence, .. }) = found else {
                let hint = functions.iter().find_map(|&f| search.hint(f)).map(|hint| &hint.start);
                return println!("-\t{name}\t{time}\t{}\t{hint:?}", search.is_exhausted());
            };
            println!("NO\t{name}\t{time}\t{:?}\t{}", divergence.kind, divergence.show());
            wrong.extend(module.diverges(&divergence.spell()).err().map(|it| (name, divergence.lines(), it)));
        });
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

/// The symbols on cycles of calls.
fn recursive(program: &crate::program::Program) -> Vec<crate::term::Sym> {
    let calls = program.statements.iter().flat_map(|statement| {
        let callees = statement.evaluated().flat_map(|term| term.subterms()).filter_map(|term| term.root());
        callees.filter_map(|callee| Some((statement.lhs.root()?.0, callee.0)))
    });
    let graph = petgraph::graph::DiGraph::<(), ()>::from_edges(calls);
    let cycles = petgraph::algo::tarjan_scc(&graph)
        .into_iter()
        .filter(|it| it.len() > 1 || graph.contains_edge(it[0], it[0]));
    cycles.flatten().map(|node| crate::term::Sym(node.index() as u32)).collect()
}

#[test]
#[ignore = "takes minutes"]
fn public_programs_are_evaluated_as_maude_does() {
    let mut tally = Tally::default();
    for (_, module) in modules() {
        let functions = module.program.user_operators();
        with_deep_stack(|| {
            compare(&module, &functions, (200 / functions.len().max(1)).clamp(2, 12), &mut tally)
        });
    }
    println!("{} terms", tally.compared);
    assert!(tally.faults.is_empty(), "{}", tally.faults.join("\n"));
}
