//! The limits on time and memory, and the failure of a thread.

use std::panic::AssertUnwindSafe;
use std::time::{Duration, Instant};

/// How often the limits are looked at.
pub const POLL: Duration = Duration::from_millis(10);

/// Which limit a run has reached, if any.
pub fn limit_reached(timeout: Duration, memory_limit: u64, started: Instant) -> Option<String> {
    if started.elapsed() >= timeout {
        return Some("the time limit was reached".into());
    }
    (resident_bytes()? > memory_limit)
        .then(|| format!("the memory limit of {} MB was reached", memory_limit >> 20))
}

/// The memory of the process, where the system tells it in `/proc`.
fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some(kilobytes.parse::<u64>().ok()? << 10)
}

/// The result of `job`, or the message of its panic.
pub fn without_panic<T>(job: impl FnOnce() -> T) -> Result<T, String> {
    std::panic::catch_unwind(AssertUnwindSafe(job)).map_err(|panic| {
        let message =
            panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
        format!("a search thread failed: {}", message.unwrap_or("no message"))
    })
}
