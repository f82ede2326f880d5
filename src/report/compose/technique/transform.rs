//! The steps from one termination goal to another.

use super::context::{Context, Words, words};
use crate::kernel::Goal;
use crate::kernel::transform::{Algebra, Erasure, Labelling, Propagation};
use crate::report::compose::spell::{self, joined};
use crate::report::model::{self, Row};
use crate::rewrite::Strategy;
use crate::term::{Signature, Sym};

impl Context<'_> {
    pub(super) fn relax(&self, strategy: Strategy) -> Words {
        words(
            "relax",
            format!("To {strategy} rewriting"),
            match strategy {
                Strategy::Full => "Every step of the strategy is a step of full rewriting.",
                _ => {
                    "Every step of a local strategy is a context-sensitive step, under the map of the \
                          non-zero entries of each list."
                }
            },
        )
    }

    pub(super) fn innermost(&self) -> Words {
        words("innermost", "To innermost evaluation", why_innermost(&self.replayed.goal))
    }

    pub(super) fn uncurry(&self, application: Sym) -> Words {
        words(
            "uncurry",
            "Uncurrying",
            format!(
                "A head f that {} applies to k arguments becomes a new symbol f_k. Each old step is \
                     simulated by at least one new step.",
                self.name(application)
            ),
        )
    }

    pub(super) fn erase(&self, erasure: &Erasure, shown: &mut model::Step) -> Words {
        let name = |f: &Sym| self.name(*f);
        let dropped: Vec<_> = erasure.dropped.iter().map(|f| format!("{}(t) becomes t", name(f))).collect();
        let renamed = erasure.renamed.iter().map(|(f, g)| format!("{} becomes {}", name(f), name(g)));
        if let Some(Goal::Termination(image)) = self.replayed.subgoals.first() {
            shown.witness = spell::evaluation(&image.signature, image.strategy).into_iter().collect();
        }
        words(
            "erase",
            "Erasure of bookkeeping symbols",
            format!(
                "{}. The rules that this makes trivial must terminate innermost. The others apply only \
                         at the positions of the replacement map, and their images must terminate under it.",
                dropped.into_iter().chain(renamed).collect::<Vec<_>>().join(", ")
            ),
        )
    }

    pub(super) fn label(&self, labelling: &Labelling, shown: &mut model::Step) -> Words {
        shown.witness = algebra(self.signature(), &labelling.algebra);
        if let [Goal::Termination(labelled)] = self.replayed.subgoals.as_slice() {
            shown.witness.extend(spell::evaluation(&labelled.signature, labelled.strategy));
        }
        labelling_words(labelling)
    }
}

fn why_innermost(goal: &Goal) -> &'static str {
    match goal {
        Goal::Obligations(_) => {
            "The rules are locally confluent and overlap no obligation, so chains may be taken to be innermost."
        }
        Goal::Termination(goal) if goal.strategy == Strategy::Full => {
            "The rules are locally confluent and overlap at the root only, so innermost termination implies \
             full termination."
        }
        Goal::Termination(_) => {
            "The rules are orthogonal, so it is enough to evaluate the active arguments of each symbol before \
             its root, which is a local strategy."
        }
    }
}

fn labelling_words(labelling: &Labelling) -> Words {
    let (title, values) = match (&labelling.algebra, labelling.propagation) {
        (Algebra::Trivial, _) => {
            let explanation = "Some symbols are redexes whatever their arguments are, so no outermost step is \
                               taken below them.";
            return words("label", "Frozen arguments", explanation);
        }
        (Algebra::Redexes, Propagation::Contexts | Propagation::FlatContexts) => {
            ("Context extension", "which parts of left sides it matches")
        }
        (Algebra::Redexes, Propagation::Markers) => {
            ("Dynamic labelling", "which parts of left sides it matches")
        }
        (Algebra::Roots, _) => ("Root labelling", "its root symbol"),
        (Algebra::Given { .. }, _) => ("Semantic labelling", "its value in the algebra below"),
    };
    let carried = match labelling.maximal {
        true => "Each symbol carries the numbers of its arguments.",
        false => "Each symbol carries only whether it is then known to be a redex.",
    };
    let repair = match labelling.propagation {
        Propagation::Contexts => {
            "A rule that changes the number is put into all contexts until the numbers agree."
        }
        Propagation::FlatContexts => "A rule that changes the root is put below each symbol.",
        Propagation::Markers => {
            "A rule that changes the number leaves a marker, which climbs and corrects the labels."
        }
    };
    let explanation = format!(
        "Each term gets a number that tells {values}. {carried} {repair} Every infinite derivation gives one \
         of the new rules."
    );
    words("label", title, explanation)
}

fn algebra(signature: &Signature, algebra: &Algebra) -> Vec<Row> {
    match algebra {
        Algebra::Redexes | Algebra::Trivial => Vec::new(),
        Algebra::Roots => {
            let values =
                signature.symbols().map(|(f, _)| format!("{} ↦ {}", spell::symbol(signature, f), f.0));
            vec![Row::labelled("numbers", joined(values, ", "))]
        }
        Algebra::Given { size, operations } => {
            let row = |((f, symbol), table): ((_, &crate::term::Symbol), &Vec<usize>)| {
                let entry = |(index, value): (usize, &usize)| {
                    let tuple = (0..symbol.arity as u32).rev().map(|place| index / size.pow(place) % size);
                    if symbol.arity == 0 {
                        value.to_string()
                    } else {
                        format!("({}) ↦ {value}", joined(tuple, ", "))
                    }
                };
                let name = format!("[{}]", spell::symbol(signature, f));
                Row::labelled(name, joined(table.iter().enumerate().map(entry), ", "))
            };
            signature.symbols().zip(operations).map(row).collect()
        }
    }
}
