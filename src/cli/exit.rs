//! The ways in which the process ends: an answer, a failure, a panic or a signal.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::fmt::Display;
use std::io::{self, Write};
use std::mem::MaybeUninit;
use std::sync::OnceLock;
use std::thread::{self, ThreadId};

use crate::search::ProveError;
use crate::suite;

/// How a command that ran to its end went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    /// A refused certificate, contradictory verdicts, or a function that `lint` denies.
    Rejected = 1,
    /// Some of many inputs could not be read, which has been reported.
    Unread = 2,
}

/// Why a command did not run to its end.
#[derive(Debug)]
pub enum Failure {
    /// Bad input or usage.
    Input(String),
    /// A defect of rangifer.
    Internal(String),
}

impl Failure {
    pub fn input(cause: impl Display) -> Failure {
        Failure::Input(cause.to_string())
    }
}

impl From<suite::Error> for Failure {
    fn from(error: suite::Error) -> Failure {
        Failure::input(error)
    }
}

impl From<ProveError> for Failure {
    fn from(error: ProveError) -> Failure {
        match error {
            ProveError::Input(cause) => Failure::Input(cause),
            ProveError::Internal(cause) => Failure::Internal(cause),
        }
    }
}

/// Gives this thread the last word. Any other thread that wants it later waits for the process to
/// end, so a verdict and an internal error are never both printed.
pub fn take_last_word() {
    static SPEAKER: OnceLock<ThreadId> = OnceLock::new();
    let this = thread::current().id();
    while *SPEAKER.get_or_init(|| this) != this {
        thread::park();
    }
    // Nobody may be waiting for the signals yet.
    if let Some(signal) = suite::STOP_SIGNALS.into_iter().find(|&it| is_pending(it) && !is_ignored(it)) {
        die_of(signal);
    }
}

/// Reports how the command went and ends the process.
pub fn finish(result: Result<Status, Failure>) -> ! {
    take_last_word();
    let (status, kind, cause) = match result {
        Ok(status) => leave(status as i32),
        Err(Failure::Input(cause)) => (2, "error", cause),
        Err(Failure::Internal(cause)) => (3, "internal error", cause),
    };
    // Without a standard error, the status still tells.
    let _ = io::stderr().write_all(format!("{kind}: {}\n", cause.trim_end()).as_bytes());
    leave(status)
}

/// Ends the process without exit handlers: late workers may still be inside Z3, whose static
/// destructors must not run under them. `output` leaves nothing in a buffer.
fn leave(status: i32) -> ! {
    suite::kill_children();
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(status) }
}

/// Makes a panic on any thread an internal error.
pub fn leave_on_panic() {
    std::panic::set_hook(Box::new(|panic| {
        let trace = Backtrace::capture();
        finish(Err(Failure::Internal(match trace.status() {
            BacktraceStatus::Captured => format!("{panic}\n{trace}"),
            _ => panic.to_string(),
        })))
    }));
}

/// Holds back Ctrl-C, SIGTERM and SIGHUP for [`leave_on_signal`]. Call it before any thread starts.
pub fn block_signals() {
    set_mask(libc::SIG_BLOCK, &signal_set(suite::STOP_SIGNALS));
}

/// Makes those signals end the process and its children. A handler would not do, because Z3 may install its
/// own for the length of a query: the signals are blocked in every thread, and one thread waits for them.
pub fn leave_on_signal() {
    // A signal that the caller ignores, as nohup does, stays ignored.
    let awaited = signal_set(suite::STOP_SIGNALS.into_iter().filter(|&signal| !is_ignored(signal)));
    let waiter = thread::Builder::new().stack_size(128 << 10).spawn(move || {
        let mut signal = 0;
        // SAFETY: both pointers are to live, initialised values.
        while unsafe { libc::sigwait(&awaited, &mut signal) } != 0 {}
        die_of(signal)
    });
    if waiter.is_err() {
        set_mask(libc::SIG_UNBLOCK, &awaited);
    }
}

/// Dying of the signal itself tells a calling shell to stop its loop.
fn die_of(signal: i32) -> ! {
    suite::kill_children();
    // SAFETY: the default action is valid for each of the signals that stop the program.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        set_mask(libc::SIG_UNBLOCK, &signal_set([signal]));
        libc::raise(signal);
    }
    leave(128 + signal)
}

fn is_pending(signal: i32) -> bool {
    let mut pending = signal_set([]);
    // SAFETY: the set is initialised.
    unsafe { libc::sigpending(&mut pending) == 0 && libc::sigismember(&pending, signal) == 1 }
}

fn signal_set(signals: impl IntoIterator<Item = i32>) -> libc::sigset_t {
    let mut set = MaybeUninit::uninit();
    // SAFETY: `sigemptyset` initialises the set.
    unsafe {
        libc::sigemptyset(set.as_mut_ptr());
        for signal in signals {
            libc::sigaddset(set.as_mut_ptr(), signal);
        }
        set.assume_init()
    }
}

fn set_mask(how: i32, set: &libc::sigset_t) {
    // SAFETY: the set is initialised, and the old mask may be null.
    unsafe { libc::pthread_sigmask(how, set, std::ptr::null_mut()) };
}

fn is_ignored(signal: i32) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: a null new action only reads the old one, and all zeros are a valid `sigaction`.
    unsafe {
        libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr());
        action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    /// The hook ends the process, so the test runs a copy of itself.
    #[test]
    fn a_panic_on_another_thread_exits_with_3_before_any_verdict() {
        const IN_COPY: &str = "RANGIFER_TEST_IN_COPY";
        if std::env::var_os(IN_COPY).is_some() {
            leave_on_panic();
            let _ = thread::spawn(|| panic!("a broken invariant")).join();
            println!("YES");
            finish(Ok(Status::Success));
        }
        let copy = Command::new(std::env::current_exe().unwrap())
            .args(["a_panic_on_another_thread", "--nocapture"])
            .env(IN_COPY, "1")
            .output()
            .unwrap();
        assert_eq!(copy.status.code(), Some(3));
        assert!(!String::from_utf8_lossy(&copy.stdout).contains("YES"));
        let complaint = String::from_utf8_lossy(&copy.stderr);
        assert!(complaint.contains("internal error") && complaint.contains("a broken invariant"));
    }
}
