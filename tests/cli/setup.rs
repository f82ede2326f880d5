//! `scripts/setup.sh`, with stand-ins for the system's tools.

use std::path::Path;

use crate::support::{Folder, Run, checkout};

const ADVICE: &str = "As root, run: apt-get update && apt-get install -y --no-install-recommends two three";

/// Asks for three packages, of which `one` is installed. The stand-ins are functions, `apt-get`
/// among them, and the empty `PATH` keeps the real ones out of reach.
fn need_packages(user: u32, sudo: &str) -> Run {
    let script = format!(
        r#"source "$1"
        PATH=$PWD/bin
        id() {{ echo {user}; }}
        dpkg-query() {{ [ "$3" = one ] && echo installed; }}
        env() {{ "${{@:2}}"; }}
        apt-get() {{ echo "ran ${{*:4}}"; }}
        {sudo}
        need_packages one two three"#
    );
    let folder = Folder::with(&[("run", &script)]);
    let mut bash = folder.command_of(Path::new("bash"), "-euo pipefail run");
    bash.arg(checkout("scripts/setup.sh")).output().unwrap().into()
}

#[test]
fn without_sudo_the_whole_command_is_shown_and_nothing_is_run() {
    let run = need_packages(1000, "");
    assert!(!run.err.contains("ran "), "{}", run.err);
    run.notes("there is no sudo").refuses(ADVICE);
}

#[test]
fn a_sudo_that_refuses_leads_to_the_same_command() {
    need_packages(1000, "sudo() { return 1; }").refuses(ADVICE);
}

#[test]
fn root_and_sudo_install_only_what_is_missing() {
    for (user, sudo) in [(0, ""), (1000, r#"sudo() { "$@"; }"#)] {
        need_packages(user, sudo)
            .exits(0)
            .notes("ran update\nran install -y --no-install-recommends two three\n");
    }
}
