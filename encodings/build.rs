//! Stops the build with advice when Z3 is missing. The linker would fail minutes later, with none.

use std::env;
use std::path::Path;
use std::process::{Command, ExitCode};

const ADVICE: &str = "\
rangifer needs the Z3 library, version 4.8.12 or later, and cannot find it. Install it:

    Debian, Ubuntu:  sudo apt-get install libz3-dev pkg-config
    Fedora:          sudo dnf install z3-devel pkgconf
    macOS:           brew install z3 pkgconf

Or set Z3_LIBRARY_PATH_OVERRIDE to the folder that holds libz3, or build Z3 from source with
`--features vendored`, which needs CMake and a C++ compiler.";

const LIBRARIES: [&str; 4] = ["libz3.so", "libz3.dylib", "libz3.a", "libz3.lib"];

fn main() -> ExitCode {
    for variable in ["Z3_LIBRARY_PATH_OVERRIDE", "CC"] {
        println!("cargo::rerun-if-env-changed={variable}");
    }
    let needs_none = ["CARGO_FEATURE_VENDORED", "DOCS_RS"].iter().any(|name| env::var_os(name).is_some());
    if needs_none || is_in_chosen_folder() || is_known_to_pkg_config() || is_known_to_compiler() {
        return ExitCode::SUCCESS;
    }
    eprintln!("{ADVICE}");
    ExitCode::FAILURE
}

fn is_in_chosen_folder() -> bool {
    env::var_os("Z3_LIBRARY_PATH_OVERRIDE")
        .is_some_and(|folder| LIBRARIES.iter().any(|library| Path::new(&folder).join(library).exists()))
}

fn is_known_to_pkg_config() -> bool {
    pkg_config::Config::new().cargo_metadata(false).probe("z3").is_ok()
}

/// The compiler prints a library's whole path if it finds it, and the bare name if not.
fn is_known_to_compiler() -> bool {
    let compiler = env::var_os("CC").unwrap_or("cc".into());
    LIBRARIES.iter().any(|library| {
        let answer = Command::new(&compiler).arg(format!("-print-file-name={library}")).output();
        answer.is_ok_and(|answer| answer.stdout.starts_with(b"/"))
    })
}
