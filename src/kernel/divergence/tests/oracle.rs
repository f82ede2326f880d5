//! A module as the reader and as the real Maude have it.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;

use crate::format::flat::{Settings, Source};
use crate::program::Program;

/// The limits only keep a test from taking the machine.
const COMMAND: &str = "ulimit -v 2000000; ulimit -t 5; exec maude -no-banner -no-wrap -no-advise \"$0\" 2>&1";

/// A term diverges if it takes more steps, so the load of the machine decides nothing.
const MAX_STEPS: usize = 20_000;

/// Maude warns that it skips this word.
const MARK: &str = "rangifer-next";

/// Whether a test must be skipped, which it then says.
pub fn is_missing() -> bool {
    let is_missing = Settings::default().find_program().is_none();
    if is_missing {
        eprintln!("skipped: there is no `maude`");
    }
    is_missing
}

pub struct Module {
    pub program: Arc<Program>,
    definitions: String,
}

/// What Maude makes of `red`.
#[derive(Debug, Default)]
pub struct Reduction {
    /// The term as Maude has parsed it.
    pub echo: String,
    /// The sort and the term.
    pub result: Option<(String, String)>,
    pub warning: Option<String>,
    pub diverges: bool,
}

impl Module {
    pub fn parse(text: &str) -> Module {
        Module::try_parse(text).unwrap()
    }

    pub fn try_parse(text: &str) -> Option<Module> {
        Module::of(Source::new(text.as_bytes(), "test.maude", None, &Settings::default()).ok()?, None)
    }

    pub fn open(path: &Path, name: Option<&str>) -> Option<Module> {
        Module::of(Source::open(path, &Settings::default()).ok()?, name)
    }

    fn of(source: Source, name: Option<&str>) -> Option<Module> {
        let (program, _) = source.program(name).inspect_err(|failure| eprintln!("{failure}")).ok()?;
        Some(Module { definitions: source.definitions(&program.name), program: Arc::new(program) })
    }

    pub fn diverges(&self, term: &str) -> Result<(), Reduction> {
        let trace =
            "set trace on .\nset trace substitution off .\nset trace rewrite off .\nset print graph on .";
        let reduction = self.run(trace, &[term.into()]).swap_remove(0);
        // Under `memo` a growing term can reach a limit before it has taken so many steps.
        let is_endless = reduction.diverges || reduction.result.is_none() && !reduction.echo.is_empty();
        if is_endless && reduction.warning.is_none() { Ok(()) } else { Err(reduction) }
    }

    /// One for each term, up to the first that ends the run.
    pub fn reduce(&self, terms: &[String]) -> Vec<Reduction> {
        self.run("set print format off .", terms)
    }

    fn run(&self, settings: &str, terms: &[String]) -> Vec<Reduction> {
        let name = &self.program.name;
        let commands: String =
            terms.iter().map(|term| format!("{MARK}\nred in {name} : {term} .\n")).collect();
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, format!("{}\n{settings}\n{commands}", self.definitions)).unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", COMMAND]).arg(file.path()).stdin(Stdio::null()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let (mut all, mut steps) = (Vec::<Reduction>::new(), 0);
        for line in BufReader::new(child.stdout.as_mut().unwrap()).split(b'\n') {
            let line = String::from_utf8_lossy(&line.unwrap()).into_owned();
            all.extend(line.ends_with(MARK).then(Reduction::default));
            let Some(last) = all.last_mut() else { continue };
            steps += usize::from(line.starts_with("***********"));
            if steps > MAX_STEPS || line.contains("stack overflow") {
                last.diverges = true;
                break;
            } else if let Some((_, echo)) =
                line.strip_prefix("reduce in ").and_then(|it| it.split_once(" : "))
            {
                last.echo = echo.trim_end_matches(" .").into();
            } else if let Some((sort, term)) = line.strip_prefix("result ").and_then(|it| it.split_once(": "))
            {
                last.result = Some((sort.into(), term.into()));
            } else if line.starts_with("Warning") && (line.contains("parse") || line.contains("ambiguous")) {
                last.warning.get_or_insert(line);
            }
        }
        child.kill().and_then(|()| child.wait()).unwrap();
        all
    }
}
