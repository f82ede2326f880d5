//! Where Maude looks for files.

use std::path::{Path, PathBuf};

/// The files that come with Maude. Others beside them are the user's.
const FILES: [&str; 12] = [
    "file",
    "linear",
    "machine-int",
    "metaInterpreter",
    "model-checker",
    "prelude",
    "prng",
    "process",
    "smt",
    "socket",
    "term-order",
    "time",
];

const EXTENSIONS: [&str; 4] = ["", ".maude", ".fm", ".obj"];

pub struct Library {
    /// Those of `MAUDE_LIB`, and then those where Maude is installed.
    folders: Vec<PathBuf>,
}

impl Library {
    pub fn new(program: &Path, search_path: &[PathBuf]) -> Library {
        let mut folders = Vec::new();
        let real = program.canonicalize().ok();
        for folder in [Some(program), real.as_deref()].into_iter().flatten().filter_map(Path::parent) {
            folders.extend([".", "../share/maude", "../share", "../lib/maude"].map(|way| folder.join(way)));
        }
        folders.extend(["/usr/local/share/maude", "/usr/share/maude"].map(PathBuf::from));
        // Otherwise `load time` would find a program beside `maude`.
        folders.retain(|folder| folder.join("prelude.maude").is_file());
        Library { folders: [search_path, &folders].concat() }
    }

    pub fn prelude(&self) -> Option<PathBuf> {
        self.find("prelude.maude", None)
    }

    /// The real path of the file that `load name` means in a file of `folder`.
    pub fn find(&self, name: &str, folder: Option<&Path>) -> Option<PathBuf> {
        let at_home = name.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        let path = at_home.unwrap_or_else(|| name.into());
        let folders = folder.into_iter().chain(self.folders.iter().map(PathBuf::as_path));
        let mut candidates = folders.flat_map(|folder| {
            EXTENSIONS.map(|extension| {
                let mut candidate = folder.join(&path).into_os_string();
                candidate.push(extension);
                PathBuf::from(candidate)
            })
        });
        candidates.find(|candidate| candidate.is_file())?.canonicalize().ok()
    }

    /// The file of Maude's own library that `load name` means.
    pub fn find_own(&self, name: &str) -> Option<PathBuf> {
        let stem = name.strip_suffix(".maude").unwrap_or(name);
        let file = FILES.contains(&stem).then(|| format!("{stem}.maude"))?;
        let mut folders = self.folders.iter().filter(|folder| folder.join("prelude.maude").is_file());
        folders.find_map(|folder| folder.join(&file).canonicalize().ok())
    }

    /// Whether this real path is a file of Maude's own library.
    pub fn owns(&self, path: &Path) -> bool {
        let name = path.file_name().and_then(|name| name.to_str());
        name.and_then(|name| self.find_own(name)).is_some_and(|own| own == path)
    }
}
