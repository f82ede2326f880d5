//! What Maude computes by itself. A built-in is known by its hook, never by its name.

use dashu_int::IBig;

use super::hierarchy::Sort;
use crate::term::{Sym, Term};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    /// A number that is written with this successor, and below 0 with its minus. The zero of a
    /// successor's term hook is the literal 0.
    Integer { value: IBig, successor: Sym },
    /// A string, a float or a quoted identifier, of this family. Its symbol's name is its text, and
    /// two symbols are two values.
    Opaque { family: Sym },
}

/// An operation on the integers. It applies only to literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Plus,
    Times,
    Subtract,
    /// `sd`, the symmetric difference.
    Distance,
    Quotient,
    Remainder,
    Power,
    Min,
    Max,
    Abs,
    Gcd,
    Lcm,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Divides,
    /// Bitwise operations, shifts and `modExp`, with the hook's code.
    Other([u8; 4]),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    /// A constant that is one literal. Its one declaration gives its least sort.
    Literal(Literal),
    /// `<Strings>`, `<Floats>` or `<Qids>`: it stands for all literals of its family. There is one
    /// such symbol for a family, with a declaration for each sort that its literals can have.
    Family,
    /// `s_`, with the literal 0 of its term hook.
    Successor { zero: Sym },
    /// `-_`: a constructor on positive literals, and an operation on the others.
    Minus { successor: Sym },
    /// `_/_` on the rationals: a constructor that cancels common factors.
    Division { successor: Sym },
    Arithmetic {
        operation: Arithmetic,
        successor: Sym,
        /// Without it, negative literals are not taken, and a negative result is stuck.
        minus: Option<Sym>,
        /// The term hooks for true and for false, if it is a test.
        truth: Option<[Term; 2]>,
    },
    /// `if_then_else_fi`: if its first argument becomes the `k`-th of these terms, it goes on with
    /// argument `k + 1` alone. Otherwise it evaluates all arguments, and then tries equations.
    Branch { tests: Vec<Term> },
    /// `_==_` and `_=/=_`: it evaluates both arguments, and goes on with one of the terms.
    Equality { equal: Term, different: Term },
    /// `_:: S`, and if not `eager` then `_::: S`, which does not evaluate its argument.
    SortTest { sort: Sort, eager: bool, yes: Term, no: Term },
    /// It terminates on evaluated arguments: it is stuck, or gives a term that is made of literals,
    /// of the `symbols` of its operator hooks and of the `terms` of its term hooks. That term is then
    /// evaluated. `hook` is the class and the code, such as `StringOpSymbol length`.
    Opaque { hook: String, symbols: Vec<Sym>, terms: Vec<Term> },
    /// It may run a program, as `metaReduce`, `downTerm` and the model checker do, or its hook is
    /// unknown. A call may diverge.
    Reflective { hook: String },
}

impl Builtin {
    /// The terms of its hooks that it may go on to evaluate.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Builtin::Arithmetic { truth, .. } => truth.iter().flatten().collect(),
            Builtin::Equality { equal: yes, different: no } | Builtin::SortTest { yes, no, .. } => {
                vec![yes, no]
            }
            Builtin::Opaque { terms, .. } => terms.iter().collect(),
            _ => Vec::new(),
        }
    }
}
