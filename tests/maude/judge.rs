//! Runs terms in the real Maude, and tells those that return from those that diverge.
//!
//! Maude traces its steps, and a term diverges if it takes more than a fixed number or overflows the
//! stack. So the load of the machine decides nothing.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use tempfile::NamedTempFile;

/// The limits on memory and processor time only keep a test from taking the machine. Without one
/// on the stack, Maude raises its own.
const COMMAND: &str = "ulimit -s $1; ulimit -v 2000000; ulimit -t $2; \
    exec maude -no-banner -no-wrap -no-advise \"$0\" 2>&1";

/// Kilobytes of stack and seconds, for a run that is traced and for one that is not.
const TRACED: [&str; 2] = ["1024", "10"];
const UNTRACED: [&str; 2] = ["8192", "2"];

/// A trace has a line of stars for each step. Results are graphs, since shared terms can be huge.
const SETTINGS: &str = "set trace substitution off .\nset trace rewrite off .\n\
    set print graph on .\nset show command off .\nset show stats off .\n";

/// Maude echoes no comment of a file, so the path from `pwd` marks where the output for a term ends.
const MARK: char = '/';

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fate {
    Returns,
    Diverges,
    /// Maude's warning: the term has no parse, or more than one.
    Rejected(String),
    /// Maude ran out of memory or processor time within the steps allowed.
    Undecided,
}

/// Whether a test must be skipped, which it then says.
pub fn is_missing() -> bool {
    let is_missing = Command::new("maude").arg("--version").output().is_err();
    if is_missing {
        eprintln!("skipped: maude is not installed");
    }
    is_missing
}

/// A run of Maude, which ends when this is dropped.
struct Session {
    child: Child,
    _script: NamedTempFile,
}

impl Session {
    fn start(script: &str, limits: [&str; 2]) -> Session {
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, script).unwrap();
        let mut command = Command::new("sh");
        command
            .args(["-c", COMMAND])
            .arg(file.path())
            .args(limits)
            .stdin(Stdio::null())
            .stdout(Stdio::piped());
        Session { child: command.spawn().unwrap(), _script: file }
    }

    fn lines(&mut self) -> impl Iterator<Item = String> {
        let lines = BufReader::new(self.child.stdout.as_mut().unwrap()).split(b'\n');
        lines.map(|line| String::from_utf8_lossy(&line.unwrap()).into())
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }
}

/// All that Maude prints for `script`.
pub fn output(script: &str) -> String {
    Session::start(script, TRACED).lines().map(|line| line + "\n").collect()
}

/// The fates of `terms` in the current module of `program`, up to the first that ends the run by
/// being [`Fate::Diverges`] or [`Fate::Undecided`]. Maude must take the program without a warning.
pub fn fates(program: &str, terms: &[String], max_steps: usize) -> Vec<Fate> {
    let (preamble, fates) = run(program, terms, Some(max_steps));
    assert!(!preamble.iter().any(|line| line.contains("Warning")), "{program}{preamble:#?}");
    fates
}

/// What Maude says of `program`, and then the fates. Without a number of steps there is no trace.
pub fn run(program: &str, terms: &[String], max_steps: Option<usize>) -> (Vec<String>, Vec<Fate>) {
    let (trace, limits) = if max_steps.is_some() { ("on", TRACED) } else { ("off", UNTRACED) };
    let commands: String = terms.iter().map(|term| format!("red {term} .\npwd\n")).collect();
    let mut session =
        Session::start(&format!("{program}\nset trace {trace} .\n{SETTINGS}pwd\n{commands}"), limits);
    let mut lines = session.lines();
    let preamble: Vec<String> = lines.by_ref().take_while(|line| !line.starts_with(MARK)).collect();
    let (mut fates, mut fate, mut steps) = (Vec::new(), Fate::Undecided, 0);
    for line in lines {
        steps += usize::from(line.starts_with("***********"));
        if max_steps.is_some_and(|most| steps > most) || line.contains("stack overflow") {
            fates.push(Fate::Diverges);
            return (preamble, fates);
        } else if line.starts_with(MARK) {
            fates.push(std::mem::replace(&mut fate, Fate::Undecided));
            steps = 0;
        } else if fate == Fate::Undecided && line.starts_with("Warning") {
            fate = Fate::Rejected(line);
        } else if fate == Fate::Undecided && line.starts_with("result") {
            fate = Fate::Returns;
        }
    }
    fates.extend((fates.len() < terms.len()).then_some(Fate::Undecided));
    (preamble, fates)
}
