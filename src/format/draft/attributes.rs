//! What a file says about its symbols: their strategies and their axioms.

use rustc_hash::FxHashMap;

use super::{Annotation, Draft};
use crate::format::error::{Reading, arguments, fault, quote, unsupported};
use crate::term::{Axioms, Evaluation, Sym};

impl Draft<'_> {
    /// The symbol that an entry of the strategy or of the theory is about, if the problem has it.
    fn subject(&mut self, name: &str, at: usize, what: &str) -> Reading<Option<Sym>> {
        let known = self.find(name);
        if let Some((f, _)) = known.and_then(|known| known.symbol) {
            return Ok(Some(f));
        }
        let name = quote(name);
        if known.is_some_and(|known| known.is_variable) {
            return fault(at, format!("{name} is a variable, so it has no {what}"));
        }
        self.warn(
            at,
            format!(
                "the {what} names {name}, which is in no rule and not in SIG, so this entry has no effect"
            ),
        );
        Ok(None)
    }

    pub(super) fn add_axioms(&mut self) -> Reading<()> {
        for (name, axioms, at) in std::mem::take(&mut self.theories) {
            let Some(f) = self.subject(&name, at, "theory")? else { continue };
            let symbol = &mut self.signature[f];
            if symbol.arity != 2 {
                let (name, count) = (quote(&name), arguments(symbol.arity));
                return unsupported(
                    at,
                    &format!("{name} has {count}, and axioms on a symbol that is not binary"),
                );
            }
            symbol.axioms =
                if symbol.axioms.is_none() || symbol.axioms == axioms { axioms } else { Axioms::Ac };
        }
        Ok(())
    }

    pub(super) fn annotate(&mut self) -> Reading<()> {
        let mut given: FxHashMap<Sym, Evaluation> = FxHashMap::default();
        for Annotation { name, at, entries, is_list } in std::mem::take(&mut self.annotations) {
            let Some(f) = self.subject(&name, at, "strategy")? else { continue };
            let (name, arity) = (quote(&name), self.signature[f].arity);
            for &(entry, at) in &entries {
                if entry > arity {
                    return fault(
                        at,
                        format!(
                            "position {entry} is beyond the arity of {name}, which has {}",
                            arguments(arity)
                        ),
                    );
                }
                if entry == 0 && !is_list {
                    return fault(
                        at,
                        format!("position 0 in the replacement map of {name}: arguments count from 1"),
                    );
                }
            }
            let entries = entries.into_iter().map(|(entry, _)| entry).collect();
            let evaluation =
                if is_list { Evaluation::List(entries) } else { replacement_map(entries, arity) };
            if given.insert(f, evaluation.clone()).is_some_and(|earlier| earlier != evaluation) {
                return fault(at, format!("{name} is given two different strategies"));
            }
            self.signature[f].evaluation = evaluation;
        }
        Ok(())
    }
}

/// A map of all arguments is the default, so that each system has one representation.
fn replacement_map(mut entries: Vec<usize>, arity: usize) -> Evaluation {
    entries.sort_unstable();
    entries.dedup();
    if entries.len() == arity { Evaluation::Default } else { Evaluation::Map(entries) }
}
