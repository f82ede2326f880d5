//! Reads whatever Core Maude takes. The user's own `maude` is given the file's definitions, and none
//! of its commands, and `upModule` gives the flat module back. See docs/maude-reading.md.

mod build;
mod meta;
mod process;
mod script;
mod session;
mod settings;
mod source;
#[cfg(test)]
mod tests;
mod transcript;

use std::path::{Path, PathBuf};

pub use session::Outcome;
use session::Session;
pub use settings::{Failure, Settings};
pub use source::Kind;
use source::{Library, Loader, Name, Outline};

use super::MAX_BYTES;
use super::error::{ReadError, quote};
use crate::term::with_deep_stack;

/// A module, a theory or a view.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub name: String,
    pub kind: Kind,
    /// Such as `fmod`.
    pub keyword: &'static str,
    pub line: usize,
}

/// A file with all that it loads. Opening it does not run Maude.
pub struct Source {
    outline: Outline,
    program: PathBuf,
    settings: Settings,
}

impl Source {
    #[cfg(test)]
    pub fn open(path: &Path, settings: &Settings) -> Result<Source, Failure> {
        let bytes = super::read_bytes(path).map_err(Failure::Input)?;
        Source::new(&bytes, &path.to_string_lossy(), Some(path), settings)
    }

    /// Messages call the input `name`. Loads are relative to `path`, or else to the working folder.
    pub fn new(
        bytes: &[u8],
        name: &str,
        path: Option<&Path>,
        settings: &Settings,
    ) -> Result<Source, Failure> {
        let program = settings.find_program().ok_or_else(|| {
            let cause = format!(
                "reading this file needs Maude, but there is no program {}: install Maude 3 \
                 (`apt install maude` on Debian and Ubuntu), or give its path with `--maude`",
                quote(&settings.program.to_string_lossy())
            );
            Failure::NoMaude(ReadError::whole(name, cause))
        })?;
        if bytes.len() > MAX_BYTES {
            return Err(Failure::Input(super::too_large(name)));
        }
        let library = Library::new(&program, &settings.search_path);
        let outline =
            Loader::new(&library, settings.library_only).and_then(|it| it.finish(bytes, name, path));
        Ok(Source { outline: outline.map_err(Failure::Input)?, program, settings: settings.clone() })
    }

    /// Replaces the deadline of the settings, once it is known how much there is to read.
    pub fn set_deadline(&mut self, deadline: std::time::Instant) {
        self.settings.deadline = deadline;
    }

    /// What the file itself defines, in order. Of two definitions of a name, only the last counts.
    pub fn modules(&self) -> Vec<Definition> {
        self.own_units().map(|unit| self.definition(unit)).collect()
    }

    /// The module or theory of this name, or else the one that is current at the end of the file.
    pub fn program(&self, name: Option<&str>) -> Outcome {
        let outline = &self.outline;
        let wanted = name.map(|name| Name::Module(name.into())).or_else(|| outline.current.clone());
        if let Some(target) = wanted.and_then(|name| outline.find(&name)) {
            return self.read(&[target]).swap_remove(0);
        }
        let own = self.modules().into_iter().filter(|it| it.kind != Kind::View);
        let names: Vec<String> = own.take(20).map(|it| quote(&it.name)).collect();
        let cause = match name {
            Some(name) if names.is_empty() => format!("there is no module {}", quote(name)),
            Some(name) => {
                format!("there is no module {}: the file defines {}", quote(name), names.join(", "))
            }
            None => "the file defines no module".into(),
        };
        Err(Failure::Input(ReadError::whole(&outline.files[outline.main].name, cause)))
    }

    /// All modules that the file itself defines, without its theories and views.
    pub fn programs(&self) -> Vec<(Definition, Outcome)> {
        let targets: Vec<usize> =
            self.own_units().filter(|&unit| self.outline.units[unit].kind == Kind::Module).collect();
        targets.iter().map(|&unit| self.definition(unit)).zip(self.read(&targets)).collect()
    }

    /// The text that gives Maude a module which has been read, so that a test can run terms in it.
    #[cfg(test)]
    pub fn definitions(&self, name: &str) -> String {
        let target = self.outline.find(&Name::Module(name.into())).unwrap();
        let text = script::Script::reading(&self.outline, &[target]).text;
        text[..text.rfind("set show command off").unwrap()].into()
    }

    fn own_units(&self) -> impl Iterator<Item = usize> {
        let outline = &self.outline;
        (0..outline.units.len()).filter(|&number| {
            let unit = &outline.units[number];
            unit.context.file == outline.main && outline.find(&unit.name) == Some(number)
        })
    }

    fn definition(&self, unit: usize) -> Definition {
        let unit = &self.outline.units[unit];
        Definition { name: unit.name.text().into(), kind: unit.kind, keyword: unit.keyword, line: unit.line }
    }

    fn read(&self, targets: &[usize]) -> Vec<Outcome> {
        let session = Session { outline: &self.outline, program: &self.program, settings: &self.settings };
        with_deep_stack(|| session.read(targets))
    }
}
