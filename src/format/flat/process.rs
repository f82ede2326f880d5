//! One run of Maude, which outlives neither its limits nor this process.

use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use super::settings::Settings;
use crate::term::STACK_BYTES;

const FLAGS: [&str; 6] = ["-no-banner", "-no-advise", "-no-wrap", "-no-ansi-color", "-no-tecla", "-batch"];

/// What the C++ runtime and the dynamic loader say when memory runs out.
const EXHAUSTION: [&str; 3] = ["bad_alloc", "cannot allocate memory", "failed to map segment"];

/// How often the deadline and the cancel flag are looked at.
const TICK: Duration = Duration::from_millis(10);

#[derive(Debug)]
pub enum Ending {
    Exited(ExitStatus),
    OutOfTime,
    OutOfMemory,
    Cancelled,
}

/// What Maude printed on both of its streams, in order, and why it stopped.
pub fn run(
    program: &Path,
    script: &str,
    settings: &Settings,
    deadline: Instant,
) -> io::Result<(String, Ending)> {
    // Unlike a pipe, a socket has a timeout, and shutting it down wakes the thread that writes.
    let (ours, theirs) = UnixStream::pair()?;
    ours.set_read_timeout(Some(TICK))?;
    let mut child = command(program, theirs.into(), settings, deadline)?.spawn()?;
    let mut output = Vec::new();
    let stopped = std::thread::scope(|scope| {
        scope.spawn(|| (&ours).write_all(script.as_bytes()).and_then(|()| ours.shutdown(Shutdown::Write)));
        let stopped = listen(&ours, &mut output, settings, deadline);
        // SAFETY: the child leads this group, and keeps its id until it is waited for.
        unsafe { libc::kill(-(child.id() as libc::pid_t), libc::SIGKILL) };
        let _ = ours.shutdown(Shutdown::Both);
        stopped
    });
    let _ = child.kill();
    let status = child.wait()?;
    let output = String::from_utf8_lossy(&output).into_owned();
    let is_exhausted = |line: &str| EXHAUSTION.iter().any(|words| line.to_lowercase().contains(words));
    let starved = !status.success() && output.lines().rev().take(3).any(is_exhausted);
    let ending = stopped.unwrap_or(if starved { Ending::OutOfMemory } else { Ending::Exited(status) });
    Ok((output, ending))
}

/// Reads until Maude closes its streams, or until it has to be stopped.
fn listen(
    mut socket: &UnixStream,
    output: &mut Vec<u8>,
    settings: &Settings,
    deadline: Instant,
) -> Option<Ending> {
    let mut buffer = vec![0; 1 << 16];
    loop {
        if (settings.is_cancelled)() {
            return Some(Ending::Cancelled);
        } else if Instant::now() >= deadline {
            return Some(Ending::OutOfTime);
        } else if output.len() as u64 > settings.memory_limit / 8 {
            // The answer takes several times its size once it is parsed.
            return Some(Ending::OutOfMemory);
        }
        match socket.read(&mut buffer).map_err(|error| error.kind()) {
            Err(ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted) => {}
            Ok(0) | Err(_) => return None,
            Ok(length) => output.extend(&buffer[..length]),
        }
    }
}

fn command(program: &Path, socket: OwnedFd, settings: &Settings, deadline: Instant) -> io::Result<Command> {
    let mut command = Command::new(program);
    // Maude would take a prelude from the working folder, and an interrupt for a call of its debugger.
    command.args(FLAGS).current_dir("/").process_group(0);
    command.stdin(socket.try_clone()?).stdout(socket.try_clone()?).stderr(socket);
    if !settings.search_path.is_empty() {
        command.env("MAUDE_LIB", std::env::join_paths(&settings.search_path).map_err(io::Error::other)?);
    }
    let seconds = deadline.saturating_duration_since(Instant::now()).as_secs() + 2;
    let limits = [
        (libc::RLIMIT_AS, settings.memory_limit),
        (libc::RLIMIT_STACK, STACK_BYTES as u64),
        (libc::RLIMIT_CORE, 0),
        // This still holds where nothing else can stop an orphan.
        (libc::RLIMIT_CPU, seconds),
    ];
    let parent = std::process::id() as libc::pid_t;
    // SAFETY: between fork and exec the closure makes only system calls, on its own memory.
    unsafe {
        command.pre_exec(move || {
            for (resource, wanted) in limits {
                let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
                if libc::getrlimit(resource, &raw mut limit) == 0 {
                    limit.rlim_cur = limit.rlim_max.min(wanted as libc::rlim_t);
                    libc::setrlimit(resource, &raw const limit);
                }
            }
            #[cfg(target_os = "linux")]
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            if libc::getppid() == parent { Ok(()) } else { Err(ErrorKind::BrokenPipe.into()) }
        });
    }
    Ok(command)
}
