//! The evaluator against the real `red`, on the terms that the search would try.

use std::collections::BTreeSet;

use super::super::constants::Constants;
use super::super::samples::{Samples, binary};
use super::*;
use crate::kernel::divergence::run::{Limits, Machine, Value};
use crate::kernel::divergence::tests::oracle::Reduction;
use crate::kernel::divergence::{Question, Writer};
use crate::term::Sym;

const LIMITS: Limits = Limits { fuel: 5_000, depth: 40 };

#[derive(Debug, Default)]
pub struct Tally {
    pub compared: usize,
    pub faults: Vec<String>,
}

/// The words of a term, whatever its brackets, its order and the sorts that qualify its constants.
fn words(text: &str) -> BTreeSet<&str> {
    let parts = text.split(").").enumerate();
    let unqualified =
        parts.map(
            |(i, part)| if i == 0 { part } else { &part[part.find([' ', ')', ',']).unwrap_or(part.len())..] },
        );
    unqualified
        .flat_map(|part| part.split(|c| "()[]{} ,/.".contains(c)))
        .filter(|word| !word.is_empty())
        .collect()
}

/// Runs up to `count` terms for each of the `functions`. Maude's result must be one of the values.
pub fn compare(module: &Module, functions: &[Sym], count: usize, tally: &mut Tally) {
    let program = &*module.program;
    let question = Question::new(program, Terms::All);
    let mut constants = Constants::new(program, |f| question.tables[f].literal.clone());
    let samples = Samples::new(program, &question, &mut constants);
    let (mut cases, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
    for start in functions
        .iter()
        .flat_map(|&f| (0..count).map(move |i| (f, i * 3)))
        .flat_map(|(f, i)| samples.start(f, i))
    {
        if !seen.insert(start.clone()) || !question.is_start(program, &constants.heads, &start) {
            continue;
        }
        let outcome = Machine::new(program, &question.tables, &constants.heads, &[], LIMITS).reduce(&start);
        // An unknown result may come of a call that does not return.
        let Some(values) = outcome.ok().filter(|values| values.iter().all(|it| it.is_known && it.size < 200))
        else {
            continue;
        };
        let terms: Option<Vec<_>> = values.iter().map(|value| constants.term(program, value)).collect();
        cases.extend(terms.map(|terms| (start, terms, values)));
    }
    let writer = Writer::new(program, &constants.list);
    let spell = |term: &_| writer.program.spell(&writer.term(term), &writer.variables);
    let bracketed =
        |term: &_| writer.program.spell(&binary(&writer.term(term), &writer.program), &writer.variables);
    let texts = cases
        .iter()
        .flat_map(|(start, terms, _)| [spell(start)].into_iter().chain(terms.iter().map(bracketed)));
    let mut reductions = module.reduce(&Vec::from_iter(texts)).into_iter();
    for (start, terms, values) in &cases {
        let Some(real) = reductions.next() else { return };
        let own: Vec<_> = reductions.by_ref().take(terms.len()).collect();
        let has_sort = |sort: &str, value: &Value| {
            let (sorts, typing) = (&program.sorts, value.typing.unwrap());
            let real = sorts.names.iter().position(|name| name == sort && !sort.starts_with('['));
            let real = real.unwrap_or(sorts.kinds[typing.upper]);
            real == typing.upper || !typing.is_exact && sorts.is_below(real, typing.upper)
        };
        let agrees = real.result.as_ref().is_some_and(|(sort, text)| {
            let is_it = |it: &Reduction| {
                it.echo == *text || words(&it.echo) == words(text) && it.result == real.result
            };
            own.iter().zip(values).any(|(it, value)| is_it(it) && has_sort(sort, value))
        });
        tally.compared += 1;
        if !agrees || real.warning.is_some() {
            let sorts =
                Vec::from_iter(values.iter().map(|it| &program.sorts.names[it.typing.unwrap().upper]));
            tally.faults.push(format!("{}: {}\n  {real:?}\n  {own:?} {sorts:?}", program.name, spell(start)));
        }
    }
}
