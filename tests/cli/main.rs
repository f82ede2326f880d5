//! The `rangifer` program, driven as users and scripts drive it.

mod bench;
mod cases;
mod check;
mod compare;
mod compatibility;
mod entry_points;
mod extensions;
mod faults;
mod lint;
mod programs;
mod prove;
mod setup;
mod signals;
mod summary;
mod support;
mod usage;
