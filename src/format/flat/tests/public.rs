//! The files in `../shared`, and the public programs of its `maude.tsv`, which lie in the folder
//! `MAUDE_PROGRAMS`.

use std::collections::BTreeMap;

use super::printing::misread;
use super::*;

fn open(path: &Path) -> Source {
    Source::open(path, &Settings::default()).unwrap()
}

#[test]
fn the_small_programs_are_read() {
    need_maude!();
    let (Ok(extensions), Ok(faults)) =
        (std::fs::read_dir("../shared/extensions"), std::fs::read_dir("../shared/faults"))
    else {
        return eprintln!("skipped: there is no ../shared");
    };
    let paths = extensions.chain(faults).map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|it| it == "maude")) {
        for (_, outcome) in open(&path).programs() {
            assert_eq!(outcome.unwrap().0.unsupported, [""; 0], "{}", path.display());
        }
    }
}

/// Each module is also read together with the others of its file, and its terms are read back.
#[test]
fn the_public_programs_are_read_and_spelled() {
    need_maude!();
    let (Some(folder), Ok(list)) =
        (std::env::var_os("MAUDE_PROGRAMS"), std::fs::read_to_string("../shared/maude.tsv"))
    else {
        return eprintln!("skipped: MAUDE_PROGRAMS is not set, or there is no ../shared/maude.tsv");
    };
    let mut files: BTreeMap<PathBuf, Vec<&str>> = BTreeMap::new();
    for row in list.lines().skip(1) {
        let cells: Vec<&str> = row.split('\t').collect();
        files.entry(Path::new(&folder).join(cells[0]).join(cells[1])).or_default().push(cells[2]);
    }
    let mut faults = Vec::new();
    for (path, names) in files {
        let together = open(&path).programs();
        for name in names {
            let found = match open(&path).program(Some(name)) {
                Ok((program, _)) => {
                    let listed =
                        together.iter().find(|(it, _)| it.name == name).and_then(|(_, it)| it.as_ref().ok());
                    let differs = listed.is_none_or(|(other, _)| summary(other) != summary(&program));
                    let mut found = misread(open(&path), &program, Program::spell);
                    found.extend(differs.then(|| "differs when read with the others".to_owned()));
                    [found, program.unsupported].concat()
                }
                Err(failure) => vec![failure.to_string()],
            };
            faults.extend(found.into_iter().map(|fault| format!("{} {name}: {fault}", path.display())));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Maude's order of the arguments of a commutative symbol depends on what else it has read.
fn summary(program: &Program) -> impl PartialEq {
    let mut sizes: Vec<_> = program.statements.iter().map(|it| (it.place.clone(), it.lhs.size())).collect();
    sizes.sort();
    (sizes, program.sorts.clone(), program.signature.len(), program.is_preregular)
}
