//! A scratch folder to run the program in, and a few problems.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_rangifer");

pub const TERMINATING: &str = "(VAR x) (RULES f(s(x)) -> f(x))";
pub const LOOPING: &str = "(VAR x) (RULES f(x) -> f(f(x)))";
pub const MALFORMED: &str = "(VAR x)\n(RULES f(x) -> f(x, x))";
/// Terminates innermost, and not otherwise. Like most ARI files it names no strategy.
pub const TOYAMA: &str = "(format TRS) (fun f 3) (fun g 2) (fun a 0) (fun b 0)
    (rule (f a b x) (f x x x)) (rule (g x y) x) (rule (g x y) y)";
/// No argument of `quot` shrinks to a subterm, so a proof needs an ordering from the solver.
pub const DIVISION: &str = "(VAR x y) (STRATEGY INNERMOST) (RULES
    minus(x, 0) -> x  minus(s(x), s(y)) -> minus(x, y)
    quot(0, s(y)) -> 0  quot(s(x), s(y)) -> s(quot(minus(x, y), s(y))))";

pub fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Whether a test must be skipped, which it then says.
pub fn lacks_maude() -> bool {
    let is_missing = Command::new("maude").arg("--version").output().is_err();
    if is_missing {
        eprintln!("skipped: maude is not installed");
    }
    is_missing
}

pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn results(&self, name: &str) -> Vec<Value> {
        json_lines(&self.read(name))
    }

    /// `program` in this folder, with the words of `line` as a shell would split them.
    pub fn command_of(&self, program: &Path, line: &str) -> Command {
        let mut command = Command::new(program);
        command.args(shlex::split(line).unwrap()).current_dir(self.0.path());
        command.env_remove("RUST_LOG").env("RANGIFER", PROGRAM);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn command(&self, line: &str) -> Command {
        self.command_of(Path::new(PROGRAM), line)
    }

    pub fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    /// With no Maude on the `PATH`.
    pub fn run_without_maude(&self, line: &str) -> Run {
        self.command(line).env("PATH", self.0.path()).output().unwrap().into()
    }

    pub fn pipe(&self, input: &str, line: &str) -> Run {
        let mut child = self.command(line).stdin(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        child.wait_with_output().unwrap().into()
    }
}

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, status: i32) -> Run {
        assert_eq!(self.status, Some(status), "\n{}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Run {
        assert!(self.out.contains(text), "no `{text}` in\n{}", self.out);
        self
    }

    #[track_caller]
    pub fn notes(self, text: &str) -> Run {
        assert!(self.err.contains(text), "no `{text}` in\n{}", self.err);
        self
    }

    /// Bad input or usage: status 2, a message, and no output.
    #[track_caller]
    pub fn refuses(self, cause: &str) {
        assert_eq!(self.exits(2).notes(cause).out, "");
    }

    #[track_caller]
    pub fn verdict(self) -> String {
        self.exits(0).out.lines().next().unwrap_or_default().into()
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.exits(0).out).unwrap()
    }

    /// The cells of the row of a printed table that begins with `label`, joined by single spaces.
    #[track_caller]
    pub fn row(&self, label: &str) -> String {
        let row = self.out.lines().rev().find_map(|line| line.strip_prefix(label)?.strip_prefix("  "));
        let row = row.unwrap_or_else(|| panic!("no row `{label}` in\n{}", self.out));
        row.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// `problem verdict` for each result, sorted.
pub fn verdicts(results: &[Value]) -> Vec<String> {
    let line =
        |it: &Value| format!("{} {}", it["problem"].as_str().unwrap(), it["verdict"].as_str().unwrap());
    let mut lines: Vec<String> = results.iter().map(line).collect();
    lines.sort();
    lines
}

/// A file of results in format 1, with made-up times and statistics.
pub fn saved(options: &[&str], results: &[(&str, &str, f64)]) -> String {
    let line = |(problem, verdict, seconds): &(&str, &str, f64)| {
        let record = json!({
            "format": 1, "problem": problem, "verdict": verdict, "seconds": seconds,
            "strategy": "innermost", "ground": false, "file": format!("{problem}.ari"), "version": "0.1.0",
            "stats": { "smt_queries": 3, "cache_hits": 1, "formula_nodes": 600, "smt_seconds": 0.25 },
            "configuration": { "options": options, "threads": 1, "jobs": 1 },
        });
        format!("{record}\n")
    };
    results.iter().map(line).collect()
}
