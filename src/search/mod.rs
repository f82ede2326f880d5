//! The search for certificates. Nothing here is trusted: the kernel replays what it finds.

pub mod options;
