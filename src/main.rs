//! The `rangifer` program.

fn main() {
    rangifer::run_command_line()
}
