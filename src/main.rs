//! The `rangifer` program.

/// Also replaces Z3's `malloc`, whose page faults are most of the time of an easy problem.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

rangifer_encodings::load_z3_on_first_use!();

#[cfg(target_os = "linux")]
#[used]
// SAFETY: the function needs nothing that the runtime sets up.
#[unsafe(link_section = ".init_array")]
static BEFORE_MAIN: extern "C" fn() = rangifer::withhold_huge_pages;

fn main() {
    rangifer::run_command_line()
}
