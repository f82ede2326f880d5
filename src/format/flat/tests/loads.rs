//! `load`, `sload` and `in`.

use super::*;

fn files(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

fn open(folder: &TempDir, settings: &Settings) -> Result<Source, Failure> {
    Source::open(&folder.path().join("main.maude"), settings)
}

/// The error, with paths relative to the folder and without the excerpt.
fn error(folder: &TempDir, settings: &Settings) -> String {
    let failure = open(folder, settings).and_then(|source| source.program(None)).unwrap_err();
    failure.to_string().lines().next().unwrap().replace(&format!("{}/", folder.path().display()), "")
}

#[test]
fn loads_are_relative_to_their_file_and_then_to_the_search_path() {
    need_maude!();
    let module =
        |name: &str| format!("\nfmod {name} is sort S . op {name} : -> S . eq {name} = {name} . endfm");
    let folder = files(&[
        (
            "main.maude",
            "load sub/a .\nsload \"sub/b.maude\"\nin far\nsload main\nload model-checker\nfmod M is pr A + B + C + LTL . endfm",
        ),
        ("sub/a.maude", &format!("load b\n{}\neof\nload missing", module("A"))),
        ("sub/b.maude", &module("B")),
        ("lib/b.maude", "wrong"),
        ("lib/far.fm", &module("C")),
    ]);
    let mut settings = Settings::default();
    settings.search_path.insert(0, folder.path().join("lib"));
    let source = open(&folder, &settings).unwrap();
    assert_eq!(source.modules().len(), 1);
    let (program, _) = source.program(None).unwrap();
    let places = own(&program)
        .filter_map(|it| it.place.as_ref())
        .map(|it| (Path::new(&*it.file).file_name().unwrap().to_str().unwrap(), it.line));
    assert_eq!(places.collect::<Vec<_>>(), [("b.maude", 2), ("a.maude", 3), ("far.fm", 2)]);
    assert!(operator(&program, "_U_").declarations[0].place.is_none());
}

#[test]
fn a_copy_of_a_library_file_is_the_users() {
    need_maude!();
    let copy = "fmod LTL is sort F . op t : -> F . eq t = t . endfm";
    let folder = files(&[("main.maude", "load model-checker"), ("model-checker.maude", copy)]);
    assert_eq!(statements(&open(&folder, &Settings::default()).unwrap().program(None).unwrap().0), ["t = t"]);
}

#[test]
fn a_load_that_fails_is_an_error_at_its_line() {
    need_maude!();
    let settings = Settings::default();
    let missing = files(&[("main.maude", "load a"), ("a.maude", "\n  load nothing")]);
    assert!(error(&missing, &settings).starts_with("a.maude:2:3: `nothing` cannot be loaded"));
    let circular = files(&[("main.maude", "load a"), ("a.maude", "\nload main.maude")]);
    assert_eq!(
        error(&circular, &settings),
        "a.maude:2:1: `main.maude` is already being loaded: the loads are circular"
    );
    let faulty = files(&[
        ("main.maude", "load a\nfmod M is pr A . endfm"),
        ("a.maude", "fmod A is\neq x = y . endfm"),
    ]);
    assert_eq!(error(&faulty, &settings), "a.maude:2:1: Maude: bad token x");
    let folder = files(&[("main.maude", "load sub"), ("sub/a", "")]);
    assert!(error(&folder, &settings).starts_with("main.maude:1:1: `sub` cannot be loaded"));
}

#[test]
fn loads_have_limits() {
    need_maude!();
    let chain = |length: usize, times: usize| {
        let folder = files(&[("main.maude", "load f0"), (&format!("f{length}"), "")]);
        for i in 0..length {
            std::fs::write(folder.path().join(format!("f{i}")), format!("load f{}\n", i + 1).repeat(times))
                .unwrap();
        }
        error(&folder, &Settings::default())
    };
    assert!(chain(40, 1).ends_with("nests loads deeper than the limit of 32"));
    assert!(chain(20, 2).ends_with("exceeds the limit of 10000 loads"));
    let folder = files(&[("main.maude", "load big"), ("big", "")]);
    std::fs::File::create(folder.path().join("big")).unwrap().set_len(1 << 30).unwrap();
    assert_eq!(
        error(&folder, &Settings::default()),
        "main.maude:1:1: `big` makes the input larger than the limit of 256 MiB"
    );
}

#[test]
fn loads_can_be_confined_to_the_library() {
    need_maude!();
    let mut settings = Settings { library_only: true, ..Settings::default() };
    let folder =
        files(&[("main.maude", "load a"), ("a.maude", "fmod A is endfm"), ("machine-int.maude", "wrong")]);
    settings.search_path.insert(0, folder.path().into());
    let absolute = folder.path().join("a.maude");
    for name in ["a", "./a.maude", "../maude/prelude", absolute.to_str().unwrap()] {
        let failure = source_with(&format!("load {name}"), &settings).err().unwrap();
        assert!(failure.error().cause().ends_with("no other can be loaded here"), "{name}");
    }
    let source =
        source_with("load machine-int.maude\nfmod M is pr MACHINE-INT{32-BIT} . endfm", &settings).unwrap();
    let (program, warnings) = source.program(None).unwrap();
    assert!(program.sorts.names.contains(&"MachineInt".into()));
    assert_eq!((program.unsupported, warnings), (vec![], vec![]));
}
