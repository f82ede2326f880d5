//! Stops a long computation on terms from outside.
//!
//! The loops that can run for long call [`poll`]. Inside [`interruptible`] that may unwind, so a stopped
//! computation has no result at all, and cannot be mistaken for a refusal or a proof. Elsewhere it does
//! nothing. The reason to stop is the caller's: there is no clock here.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// One poll in this many asks whether to stop.
const PERIOD: u32 = 64;

/// Unwinding a deep recursion takes much longer than returning from it. So a stop waits for the stack to
/// shrink, by one poll for this many bytes of it.
const STACK_PER_POLL: usize = 512;
const SHALLOW_STACK: usize = 1 << 18;

struct Watch {
    is_over: Box<dyn Fn() -> bool>,
    /// Where the stack was at the start.
    base: usize,
    /// The polls since the computation is over.
    overdue: usize,
}

struct Interrupted;

thread_local! {
    static COUNTDOWN: Cell<u32> = const { Cell::new(0) };
    static WATCH: RefCell<Option<Watch>> = const { RefCell::new(None) };
}

/// The result of `job`, or `None` if it polled when `is_over`. Whatever it was changing is then half done.
/// While an inner call runs, only its own `is_over` counts.
pub fn interruptible<T>(is_over: impl Fn() -> bool + 'static, job: impl FnOnce() -> T) -> Option<T> {
    let outer = WATCH.replace(Some(Watch { is_over: Box::new(is_over), base: stack(), overdue: 0 }));
    let result = catch_unwind(AssertUnwindSafe(job));
    WATCH.set(outer);
    result.map_err(|panic| panic.downcast::<Interrupted>().unwrap_or_else(|other| resume_unwind(other))).ok()
}

/// The result of `job`, unless it takes more than about `polls`. Unlike a time, that is the same in each run.
pub fn briefly<T>(polls: u32, job: impl FnOnce() -> T) -> Option<T> {
    let looks = Cell::new(0);
    COUNTDOWN.set(PERIOD - 1);
    interruptible(move || looks.replace(looks.get() + 1) >= polls / PERIOD, job)
}

#[inline]
pub fn poll() {
    match COUNTDOWN.get().checked_sub(1) {
        Some(left) => COUNTDOWN.set(left),
        None => look(),
    }
}

#[cold]
fn look() {
    COUNTDOWN.set(PERIOD - 1);
    let is_due = |watch: &mut Watch| {
        watch.overdue += if (watch.is_over)() { PERIOD as usize } else { return false };
        watch.base.abs_diff(stack()) <= SHALLOW_STACK + STACK_PER_POLL * watch.overdue
    };
    let is_due = WATCH.try_with(|watch| watch.borrow_mut().as_mut().is_some_and(is_due));
    if is_due == Ok(true) && cfg!(panic = "unwind") && !std::thread::panicking() {
        // Unlike a panic, this does not call the hook.
        resume_unwind(Box::new(Interrupted));
    }
}

#[inline(never)]
fn stack() -> usize {
    let local = 0_u8;
    std::ptr::from_ref(std::hint::black_box(&local)).addr()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::{Sym, Term};

    fn build_for_ever() {
        loop {
            Term::app(Sym(0), Vec::new());
        }
    }

    #[test]
    fn a_computation_that_is_over_has_no_result() {
        assert_eq!(interruptible(|| true, build_for_ever), None);
        assert_eq!(interruptible(|| false, || (0..1000).for_each(|_| poll())), Some(()));
    }

    #[test]
    fn a_brief_computation_ends_and_a_long_one_does_not() {
        let polls = |count| move || (0..count).for_each(|_| poll());
        assert_eq!([briefly(1000, polls(900)), briefly(1000, polls(1100))], [Some(()), None]);
    }

    #[test]
    fn an_inner_call_stops_alone_and_leaves_the_outer_reason_in_force() {
        assert_eq!(interruptible(|| false, || interruptible(|| true, build_for_ever)), Some(None));
        let both = || {
            assert_eq!(interruptible(|| false, || (0..1000).for_each(|_| poll())), Some(()));
            build_for_ever();
        };
        assert_eq!(interruptible(|| true, both), None);
    }

    #[test]
    fn a_deep_stack_only_delays_the_stop() {
        fn descend(levels: usize) {
            let ballast = std::hint::black_box([0_u8; 1024]);
            if levels == 0 {
                build_for_ever()
            } else {
                descend(levels - 1)
            }
            std::hint::black_box(&ballast);
        }
        assert_eq!(crate::term::with_deep_stack(|| interruptible(|| true, || descend(2_000))), None);
    }

    #[test]
    fn a_panic_is_not_taken_for_a_stop() {
        assert!(catch_unwind(|| interruptible(|| true, || panic!("a fault"))).is_err());
    }
}
