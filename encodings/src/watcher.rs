//! Interrupts Z3 from another thread. Most checks take less time than starting a thread does, so each thread
//! that calls Z3 keeps one watcher until it ends.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use z3::SatResult;
use z3::ast::Bool;

/// How often a running check is looked at.
const POLL: Duration = Duration::from_millis(2);

#[derive(Default)]
struct State {
    /// What to do at each look. It is borrowed, for as long as its [`Watch`] lives.
    look: Option<&'static (dyn Fn() + Sync)>,
    is_asleep: bool,
    is_closed: bool,
}

#[derive(Default)]
struct Post {
    state: Mutex<State>,
    changed: Condvar,
}

impl Post {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn serve(&self) {
        let mut state = self.state();
        while !state.is_closed {
            state.is_asleep = state.look.inspect(|look| look()).is_none();
            state = match state.is_asleep {
                true => self.changed.wait(state).unwrap_or_else(PoisonError::into_inner),
                false => self.changed.wait_timeout(state, POLL).unwrap_or_else(PoisonError::into_inner).0,
            };
        }
    }
}

struct Watcher(Arc<Post>);

impl Watcher {
    fn start() -> Watcher {
        let post = Arc::new(Post::default());
        let own = post.clone();
        std::thread::spawn(move || own.serve());
        Watcher(post)
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.0.state().is_closed = true;
        self.0.changed.notify_one();
    }
}

struct Watch<'p>(&'p Post);

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        self.0.state().look = None;
    }
}

/// Runs `job`, while another thread calls `look` every few milliseconds.
fn watched<T>(look: &(dyn Fn() + Sync), job: impl FnOnce() -> T) -> T {
    thread_local! {
        static WATCHER: Watcher = Watcher::start();
    }
    WATCHER.with(|Watcher(post)| {
        // SAFETY: the watcher calls it only under the lock, and `_watch` takes it back under the lock before
        // this function returns or unwinds.
        let look = unsafe { std::mem::transmute::<&(dyn Fn() + Sync), &'static (dyn Fn() + Sync)>(look) };
        let (_watch, mut state) = (Watch(post), post.state());
        state.look = Some(look);
        let is_asleep = state.is_asleep;
        drop(state);
        if is_asleep {
            post.changed.notify_one();
        }
        job()
    })
}

/// One check, which is interrupted when `stop` says so.
pub fn check_until(solver: &z3::Solver, assumptions: &[Bool], stop: &(dyn Fn() -> bool + Sync)) -> SatResult {
    let (context, interrupted) = (z3::Context::thread_local(), AtomicBool::new(false));
    let handle = context.handle();
    let look = || {
        if stop() {
            handle.interrupt();
            interrupted.store(true, Ordering::Relaxed);
        }
    };
    let result = watched(&look, || solver.check_assumptions(assumptions));
    if !interrupted.into_inner() {
        return result;
    }
    // An interrupt that came late would cancel the context's next call. A check clears it.
    z3::Tactic::new("skip").solver().check();
    SatResult::Unknown
}
