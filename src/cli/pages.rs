//! Huge pages spare Z3 and a long search most of their page faults. But clearing the first few takes a fifth
//! of the time of an easy problem, so the program starts without them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// How long `prove` does without. Z3 cannot be loaded sooner.
pub const WITHHELD: Duration = Duration::from_millis(6);

static ARE_WITHHELD: AtomicBool = AtomicBool::new(false);

/// For the program to run before its first allocation.
#[doc(hidden)]
pub extern "C" fn withhold_huge_pages() {
    // If the caller has turned them off, they stay so.
    ARE_WITHHELD.store(turn_off(true), Ordering::Relaxed);
}

pub fn allow_huge_pages() {
    if ARE_WITHHELD.swap(false, Ordering::Relaxed) {
        turn_off(false);
    }
}

/// Tells whether that has changed anything.
#[cfg(target_os = "linux")]
fn turn_off(off: bool) -> bool {
    let (off, none) = (libc::c_ulong::from(off), libc::c_ulong::from(false));
    // SAFETY: neither request takes a pointer.
    unsafe {
        (libc::prctl(libc::PR_GET_THP_DISABLE, none, none, none, none) == 0) == (off == 1)
            && libc::prctl(libc::PR_SET_THP_DISABLE, off, none, none, none) == 0
    }
}

#[cfg(not(target_os = "linux"))]
fn turn_off(_: bool) -> bool {
    false
}
