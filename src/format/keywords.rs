//! The words that ARI, XTC and WST share.

use super::draft::Relation;
use super::error::{Reading, fault, quote, unsupported};
use crate::term::Axioms;

const THEORIES: [(&str, Axioms); 3] = [("A", Axioms::A), ("C", Axioms::C), ("AC", Axioms::Ac)];

/// The axioms of the theory that `word` names.
pub(super) fn theory(word: &str, at: usize) -> Reading<Axioms> {
    match THEORIES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)) {
        Some(&(_, axioms)) => Ok(axioms),
        None => unsupported(at, &format!("unknown theory {}: equations other than A, C and AC", quote(word))),
    }
}

pub(super) fn theory_name(axioms: Axioms) -> Option<&'static str> {
    THEORIES.iter().find(|(_, known)| *known == axioms).map(|&(name, _)| name)
}

pub(super) fn condition_type(word: &str, at: usize) -> Reading<Relation> {
    match word.to_ascii_lowercase().as_str() {
        "oriented" => Ok(Relation::Oriented),
        "join" => Ok(Relation::Join),
        "semi-equational" | "semiequational" => unsupported(at, "semi-equational conditions"),
        "other" => unsupported(at, "conditions that are neither oriented nor joins"),
        _ => fault(at, format!("unknown condition type {}: expected `oriented` or `join`", quote(word))),
    }
}
