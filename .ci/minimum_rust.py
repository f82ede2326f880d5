"""Fails if the workspace in the current folder needs a newer Rust than its `rust-version`.

The arguments go to cargo. Only that Rust itself can tell for certain, so it is used where rustup has it.
The other checks work with any later one.
"""

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TypedDict

# Clippy knows the age of the library's items, but not that of syntax.
NEW_SYNTAX = [("1.95", "an `if let` guard", re.compile(r"\bif\b[^{};]*\blet\b[^;=]* =\s[^{};]*=>"))]
NOT_CODE = re.compile(r"""//.*|r(\#+)"(?s:.*?)"\1|'\\?.'|"(?s:\\.|[^"\\])*["]""")


class Package(TypedDict):
    id: str
    name: str
    version: str
    rust_version: str | None
    manifest_path: str


def numbers(version: str) -> tuple[int, ...]:
    return tuple(int(part) for part in f"{version}.0.0".split(".")[:3])


def output(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def new_packages(packages: list[Package], promised: str) -> Iterator[str]:
    for package in packages:
        needed = package["rust_version"]
        if needed and numbers(needed) > numbers(promised):
            yield f"{package['name']} {package['version']} needs Rust {needed}"


def new_syntax(folder: Path, promised: str) -> Iterator[str]:
    files = (file for part in ("src", "tests", "benches") for file in (folder / part).rglob("*.rs"))
    for file in [*folder.glob("*.rs"), *files]:
        code = NOT_CODE.sub(lambda found: "_" + "\n" * found[0].count("\n"), file.read_text("utf-8"))
        for needed, what, pattern in NEW_SYNTAX:
            for found in pattern.finditer(code) if numbers(needed) > numbers(promised) else []:
                line = code.count("\n", 0, found.start()) + 1
                yield f"{file}:{line}: {what} needs Rust {needed}"


def installed_toolchain(version: str) -> str | None:
    """Asking rustup for a toolchain that it lacks would start a download."""
    listed = output("rustup", "toolchain", "list") if shutil.which("rustup") else ""
    found = re.search(rf"^{re.escape(version)}(\.\d+)?-\S+", listed, re.MULTILINE)
    return found[0] if found else None


def main(arguments: list[str]) -> int:
    metadata = json.loads(output("cargo", "metadata", "--format-version=1", "--locked", "--all-features"))
    packages: list[Package] = metadata["packages"]
    members = [package for package in packages if package["id"] in metadata["workspace_members"]]
    promised = min((member["rust_version"] or "1.0" for member in members), key=numbers)

    faults = list(new_packages(packages, promised))
    for member in members:
        faults.extend(new_syntax(Path(member["manifest_path"]).parent, promised))
    scope = ["--workspace", "--all-targets", "--locked", *arguments]
    if subprocess.call(["cargo", "clippy", *scope, "--", "-Aclippy::all", "-Dclippy::incompatible_msrv"]):
        faults.append("clippy refuses the code")
    if toolchain := installed_toolchain(promised):
        apart = f"--target-dir={metadata['target_directory']}/minimum-rust"
        if subprocess.call(["rustup", "run", toolchain, "cargo", "check", *scope, apart]):
            faults.append(f"{toolchain} refuses the code")
    else:
        print(f"skipped: a build with Rust {promised} itself, which rustup does not have here")

    for fault in faults:
        print(f"error: rust-version is {promised}, but {fault}", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
