//! The `rangifer` program.
#![cfg_attr(all(target_os = "linux", target_env = "gnu", not(test)), no_main)]

/// Also replaces Z3's `malloc`, whose page faults are most of the time of an easy problem.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

rangifer_encodings::load_z3_on_first_use!();

#[cfg(target_os = "linux")]
#[used]
// SAFETY: the functions need nothing that the runtime sets up.
#[unsafe(link_section = ".init_array")]
static BEFORE_MAIN: [extern "C" fn(); 2] = [rangifer::withhold_huge_pages, shrink_first_arena];

/// The bitmaps of mimalloc's usual arena cause a tenth of the page faults of an easy problem. Later arenas
/// grow by themselves.
#[cfg(target_os = "linux")]
extern "C" fn shrink_first_arena() {
    use std::ffi::{c_int, c_long};

    /// `mi_option_arena_reserve`, in KiB.
    const RESERVE: c_int = 23;
    unsafe extern "C" {
        safe fn mi_option_get(option: c_int) -> c_long;
        safe fn mi_option_set(option: c_int, value: c_long);
    }
    // Another value is the user's choice.
    if mi_option_get(RESERVE) == 1 << 20 {
        mi_option_set(RESERVE, 1 << 16);
    }
}

/// Rust's own start reads `/proc/self/maps` to name a stack overflow, which takes a twentieth of the time of an
/// easy problem. This does the rest of its work.
#[cfg(all(target_os = "linux", target_env = "gnu", not(test)))]
#[unsafe(no_mangle)]
extern "C" fn main() -> std::ffi::c_int {
    // SAFETY: no other thread runs yet, and the path is a C string.
    unsafe {
        // A closed standard stream must not lend its number to a file that is opened later.
        for stream in 0..3 {
            if libc::fcntl(stream, libc::F_GETFD) == -1
                && libc::open(c"/dev/null".as_ptr(), libc::O_RDWR) == -1
            {
                libc::abort();
            }
        }
        libc::signal(libc::SIGPIPE, libc::SIG_IGN);
    }
    rangifer::run_command_line()
}

#[cfg(not(all(target_os = "linux", target_env = "gnu", not(test))))]
fn main() {
    rangifer::run_command_line()
}
