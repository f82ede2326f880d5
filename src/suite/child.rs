//! Child processes that outlive neither their deadline nor this process.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek};
use std::mem::MaybeUninit;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The signals that ask a run to stop.
pub const STOP_SIGNALS: [i32; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];

const MAX_FOREIGN_OUTPUT: u64 = 1 << 25;

/// The children by process id, each with its deadline. `None` once this process is ending.
type Running = Option<BTreeMap<u32, (Child, Instant)>>;

static RUNNING: Mutex<Running> = Mutex::new(Some(BTreeMap::new()));

fn running() -> MutexGuard<'static, Running> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What a child left behind.
pub struct Finished {
    pub status: ExitStatus,
    pub stdout: Vec<u8>,
    pub stderr: String,
    pub time: Duration,
}

/// Runs `command` to its end, or until [`kill_overdue`] finds it past `limit`. Never returns once
/// this process is ending, so that an interrupted problem leaves no result.
pub fn run(command: &mut Command, limit: Duration) -> io::Result<Finished> {
    run_reading(command, limit, u64::MAX)
}

/// [`run`] for somebody else's program. That is often a script, whose children would keep its output open, so
/// it leads a group that is killed as a whole. Its pipe is closed if it prints without end.
pub fn run_foreign(command: &mut Command, limit: Duration) -> io::Result<Finished> {
    run_reading(command.process_group(0), limit, MAX_FOREIGN_OUTPUT)
}

fn run_reading(command: &mut Command, limit: Duration, max_output: u64) -> io::Result<Finished> {
    let mut stderr = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(stderr.try_clone()?);
    let (id, pipe, started) = while_running(|children| {
        let started = Instant::now();
        let mut child = command.spawn()?;
        let (id, pipe) = (child.id(), child.stdout.take());
        children.insert(id, (child, started + limit));
        io::Result::Ok((id, pipe, started))
    })?;
    let mut stdout = Vec::new();
    let read = pipe.expect("standard output is piped").take(max_output).read_to_end(&mut stdout);
    await_end(id);
    let (mut child, _) = while_running(|children| children.remove(&id)).expect("the child was entered");
    let status = child.wait()?;
    let time = started.elapsed();
    read?;
    if status.signal().is_some_and(|signal| STOP_SIGNALS.contains(&signal)) {
        // A terminal or a batch system signals the whole job: this process may be next.
        std::thread::sleep(Duration::from_millis(500));
        while_running(|_| ());
    }
    let mut complaint = Vec::new();
    stderr.rewind()?;
    stderr.read_to_end(&mut complaint)?;
    Ok(Finished { status, stdout, stderr: String::from_utf8_lossy(&complaint).into(), time })
}

/// A child may close its output and go on, so it keeps its deadline until it has ended. It is not reaped
/// here, and so its id stays its own.
fn await_end(id: u32) {
    let mut info = MaybeUninit::<libc::siginfo_t>::zeroed();
    // SAFETY: `info` is live, and has room for what the call writes.
    while unsafe { libc::waitid(libc::P_PID, id, info.as_mut_ptr(), libc::WEXITED | libc::WNOWAIT) } != 0
        && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
    {}
}

/// Kills `child`, and its group if it leads one.
fn kill(child: &mut Child) {
    // SAFETY: the child keeps its id until it is waited for, so a group with that id is its own.
    unsafe { libc::kill(-(child.id() as libc::pid_t), libc::SIGKILL) };
    let _ = child.kill();
}

fn while_running<T>(job: impl FnOnce(&mut BTreeMap<u32, (Child, Instant)>) -> T) -> T {
    if let Some(children) = running().as_mut() {
        return job(children);
    }
    loop {
        std::thread::park();
    }
}

pub fn kill_overdue() {
    let now = Instant::now();
    for (child, deadline) in running().iter_mut().flat_map(BTreeMap::values_mut) {
        if *deadline <= now {
            kill(child);
        }
    }
}

/// Kills every child and lets no new one start. This process must end next.
pub fn kill_children() {
    let mut running = running();
    let mut children = running.take().unwrap_or_default();
    for (child, _) in children.values_mut() {
        kill(child);
    }
    for (child, _) in children.values_mut() {
        let _ = child.wait();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_child_that_hangs_is_killed_at_its_deadline() {
        let job = std::thread::spawn(|| run(Command::new("sleep").arg("600"), Duration::ZERO));
        while !job.is_finished() {
            kill_overdue();
            std::thread::sleep(Duration::from_millis(5));
        }
        assert_eq!(job.join().unwrap().unwrap().status.signal(), Some(libc::SIGKILL));
    }
}
