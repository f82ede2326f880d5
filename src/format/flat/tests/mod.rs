//! Tests against the real Maude, which say that they are skipped where there is none.

mod public;

use super::*;

/// Ends a test if Maude is not installed.
macro_rules! need_maude {
    () => {
        if Settings::default().find_program().is_none() {
            return eprintln!("skipped: there is no `maude`");
        }
    };
}
use need_maude;
