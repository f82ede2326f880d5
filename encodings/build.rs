//! Stops the build with advice when Z3 is missing. The linker would fail minutes later, with none.
//! Also finds the names under which a shared Z3 can be loaded on first use.

use std::env;
use std::path::{Path, PathBuf};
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
    println!("cargo::rustc-check-cfg=cfg(shared_z3)");
    if ["CARGO_FEATURE_VENDORED", "DOCS_RS"].iter().any(|name| env::var_os(name).is_some()) {
        return ExitCode::SUCCESS;
    }
    let package = pkg_config::Config::new().cargo_metadata(false).probe("z3").ok();
    let chosen = env::var_os("Z3_LIBRARY_PATH_OVERRIDE").map(PathBuf::from);
    let mut folders = package.iter().flat_map(|package| &package.link_paths).chain(&chosen);
    match folders.find_map(|folder| library_in(folder)).or_else(known_to_compiler) {
        Some(library) => offer_for_loading(&library),
        None if package.is_some() => {}
        None => {
            eprintln!("{ADVICE}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

fn library_in(folder: &Path) -> Option<PathBuf> {
    LIBRARIES.iter().map(|library| folder.join(library)).find(|library| library.exists())
}

/// The compiler prints a library's whole path if it finds it, and the bare name if not.
fn known_to_compiler() -> Option<PathBuf> {
    let compiler = env::var_os("CC").unwrap_or("cc".into());
    LIBRARIES.iter().find_map(|library| {
        let answer = Command::new(&compiler).arg(format!("-print-file-name={library}")).output().ok()?;
        Some(PathBuf::from(String::from_utf8(answer.stdout).ok()?.trim_end())).filter(|it| it.is_absolute())
    })
}

/// `libz3.so` is a link to the versioned name, which is all that a system without the headers has.
fn offer_for_loading(library: &Path) {
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") && library.ends_with("libz3.so")
    {
        let target = library.read_link().unwrap_or_else(|_| library.into());
        let versioned = target.file_name().unwrap_or_default().display();
        println!("cargo::rustc-env=RANGIFER_Z3_NAMES={versioned}:libz3.so:{}", library.display());
        println!("cargo::rustc-cfg=shared_z3");
    }
}
