"""Shows that minimum_rust.py fails when it should, on small crates that promise Rust 1.85."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent

# `is_multiple_of` came with Rust 1.87.
NEW_CALL = "pub fn even(n: u32) -> bool { n.is_multiple_of(2) }"
NEW_GUARD = """pub fn f(n: Option<u8>) -> u8 {
    match n { Some(n) if let Some(m) = n.checked_add(1) => m, _ => 0 }
}"""
OLD_CODE = """// _ if let Some(m) = n => m
pub fn f(n: Option<u8>) -> &'static str {
    match n { Some(0) => if let Some(_) = n { "" } else { "_ if let A = b => c" }, _ => "" }
}"""
REFUSING_RUSTUP = """#!/bin/sh
if [ "$1" = toolchain ]; then echo 1.85.0-mock; else echo "called: $*"; exit 1; fi
"""


def check(code: str, dependency_needs: str = "1.85.0", rustup: str = "#!/bin/sh\n") -> tuple[int, str]:
    def manifest(name: str, needs: str) -> str:
        return f'[package]\nname = "{name}"\nversion = "0.1.0"\nedition = "2024"\nrust-version = "{needs}"\n'

    files = {
        "ours/Cargo.toml": manifest("ours", "1.85") + '[dependencies]\ntheirs.path = "../theirs"\n',
        "ours/src/lib.rs": code,
        "theirs/Cargo.toml": manifest("theirs", dependency_needs),
        "theirs/src/lib.rs": "",
        "bin/rustup": rustup,
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_text(text)
        Path(folder, "bin/rustup").chmod(0o755)
        environment = os.environ | {
            "PATH": f"{folder}/bin:{os.environ['PATH']}",
            "CARGO_TARGET_DIR": f"{folder}/target",
            "CLIPPY_CONF_DIR": str(HERE.parent),
        }
        ours = Path(folder, "ours")
        subprocess.run(["cargo", "generate-lockfile", "--offline", "--quiet"], cwd=ours, check=True)
        command = [sys.executable, str(HERE / "minimum_rust.py")]
        done = subprocess.run(command, cwd=ours, env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


class MinimumRust(unittest.TestCase):
    def assert_ends(self, result: tuple[int, str], status: int, text: str) -> None:
        self.assertIn(text, result[1])
        self.assertEqual(result[0], status, result[1])

    def test_old_code_passes_and_the_missing_toolchain_is_named(self) -> None:
        self.assert_ends(check(OLD_CODE), 0, "skipped: a build with Rust 1.85")

    def test_a_new_function_fails_in_tests_too(self) -> None:
        for code in NEW_CALL, f"#[cfg(test)] mod tests {{ {NEW_CALL} }}":
            self.assert_ends(check(code), 1, "stable since `1.87.0`")

    def test_new_syntax_fails(self) -> None:
        self.assert_ends(check(NEW_GUARD), 1, "lib.rs:2: an `if let` guard needs Rust 1.95")

    def test_a_new_dependency_fails(self) -> None:
        self.assert_ends(check("", dependency_needs="1.85.1"), 1, "theirs 0.1.0 needs Rust 1.85.1")

    def test_the_old_toolchain_decides_where_it_is_installed(self) -> None:
        self.assert_ends(check("", rustup=REFUSING_RUSTUP), 1, "called: run 1.85.0-mock cargo check")
