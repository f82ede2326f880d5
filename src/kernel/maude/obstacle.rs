//! What the induction has no argument for. Each becomes an obligation that cannot be met.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Obstacle {
    /// The reader met something that a program's types cannot say.
    Unsupported(String),
    /// A built-in, by its name, that may run a program.
    Reflection(String),
    Idempotence,
    Identities,
    LazyAxioms,
    LazyMembership,
    LazyRearranged,
    SharedPart,
    VariableSubject,
    Numbers,
    TooLarge,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Obstacle::Unsupported(what) => return write!(out, "no proof covers this module: {what}"),
            Obstacle::Reflection(name) => {
                return write!(out, "`{name}` may run a program, which may diverge");
            }
            Obstacle::Idempotence => "no proof covers a pattern that matches modulo `idem`",
            Obstacle::Identities => "a pattern can match identities in ways that no proof follows",
            Obstacle::LazyAxioms => {
                "no proof covers a strategy on an operator that has axioms or is built in"
            }
            Obstacle::LazyMembership => {
                "a conditional membership may be tried on a term that is not evaluated"
            }
            Obstacle::LazyRearranged => "axioms may rearrange a lazy argument before it is evaluated",
            Obstacle::SharedPart => {
                "a pattern of a condition uses a part of a flat term, which may be evaluated by then"
            }
            Obstacle::VariableSubject => {
                "a left side that is or collapses to a variable also applies to variables"
            }
            Obstacle::Numbers => "no proof covers two kinds of numbers that subsorts connect",
            Obstacle::TooLarge => "it has too many cases to follow",
        })
    }
}
