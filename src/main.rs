//! The `rangifer` program.

/// Also replaces Z3's `malloc`, whose page faults are most of the time of an easy problem.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

rangifer_encodings::load_z3_on_first_use!();

fn main() {
    rangifer::run_command_line()
}
