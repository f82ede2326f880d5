//! Signatures, hash-consed terms, substitution, matching, unification and indexing.

mod flat;
mod index;
pub mod interrupt;
mod matching;
mod notation;
mod path;
mod pool;
mod serial;
mod signature;
mod subst;
#[cfg(test)]
mod tests;
mod unify;
mod walk;

pub use index::Index;
pub use matching::{Exhausted, Matcher};
pub use notation::{ANY_PRECEDENCE, Names, Notation, Part};
pub use path::Path;
pub use pool::{Sym, Term, Var};
pub use signature::{Axioms, Evaluation, Origin, Signature, Symbol};
pub use subst::{Renaming, Subst, is_instance};
pub use unify::{Unifier, clash, unifiable_apart};
pub use walk::Position;

/// The deepest nesting that input may have. Recursion over terms relies on it and on
/// [`STACK_BYTES`].
pub const MAX_DEPTH: usize = 100_000;

/// The stack of every thread that recurses over terms. Pages are committed only when touched.
pub const STACK_BYTES: usize = 1 << 30;

/// Runs `job` on a stack that holds a recursion over the deepest term.
pub fn with_deep_stack<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let handle = thread.spawn_scoped(scope, job).expect("the system refuses a new thread");
        handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
