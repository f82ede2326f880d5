//! The Certification Problem Format (CPF), in which the certifier CeTA reads proofs.
//!
//! [`retrace`] follows a replayed certificate step by step, and says each step in CeTA's terms, as a
//! [`model`]. [`write`] prints that in either version of the format. What CeTA would not accept is a
//! [`Gap`], and so is every step and claim that `retrace` does not know.
//!
//! Whether a step can be retraced depends on its goal alone. So the search asks [`admits`] about each
//! step that it finds, and a proof made of such steps can be exported.

mod gap;
mod model;
mod names;
mod retrace;
mod write;

pub use gap::Gap;
pub use retrace::{
    admits, admits_claim, admits_refinement, cycles, has_room_for_tiles, has_termination_proofs,
    is_seen_strict, states,
};
pub use write::Version;

use crate::kernel::Certificate;
use crate::rewrite::Problem;

/// The document for a certificate that the kernel has accepted for `problem`. Needs the deep stack.
pub fn export(problem: &Problem, certificate: &Certificate, version: Version) -> Result<String, Gap> {
    Ok(write::document(&retrace::document(problem, certificate)?, version))
}
