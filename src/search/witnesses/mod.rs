//! The search for start terms on which Maude's `red` does not return. It runs the program on small
//! terms, generalises the calls that pile up, and lets the kernel judge. See docs/maude-witnesses.md.

mod agenda;
mod constants;
mod generalise;
mod inquiry;
mod samples;
#[cfg(test)]
mod tests;
mod weaken;

#[cfg(test)]
use agenda::Found;
pub use agenda::WitnessSearch;
pub use inquiry::Hint;
