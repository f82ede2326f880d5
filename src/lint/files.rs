//! The files to check.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::finding::Fault;

pub fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("maude"))
}

/// Each of `paths` that is a file, and the `.maude` files below the others, each once. Hidden files
/// and folders are passed over.
pub fn discover(paths: &[PathBuf]) -> (Vec<PathBuf>, Vec<Fault>) {
    let (mut files, mut faults, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    for root in paths {
        let walk = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
        let mut is_empty = true;
        for entry in
            walk.filter_entry(|it| it.depth() == 0 || !it.file_name().to_string_lossy().starts_with('.'))
        {
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry)
                    if entry.depth() == 0 || entry.file_type().is_file() && has_extension(entry.path()) =>
                {
                    let (path, whole) = (entry.path(), entry.path().canonicalize());
                    files.extend(seen.insert(whole.unwrap_or_else(|_| path.into())).then(|| path.into()));
                    is_empty = false;
                }
                Ok(_) => {}
                Err(error) => {
                    let path = error.path().unwrap_or(root);
                    let matters = error.depth() == 0 || path.is_dir() || has_extension(path);
                    // Without a cause it is a link back to a folder above, which leads to nothing new.
                    if let Some(cause) = error.io_error().filter(|_| matters) {
                        faults.push(Fault::of_file(path, format!("cannot be read: {cause}")));
                        is_empty = false;
                    }
                }
            }
        }
        faults
            .extend(is_empty.then(|| Fault::of_file(root, "there is no file *.maude in this folder".into())));
    }
    (files, faults)
}
