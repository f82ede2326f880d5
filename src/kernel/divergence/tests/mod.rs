//! The kernel's check of witnesses that are written out here.

pub mod oracle;
