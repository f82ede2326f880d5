//! No command of the file is ever run.

use super::*;

/// Reads a text in which `TRAP` is a command that would leave a file behind. Gives the outcome, and
/// all that Maude was told.
fn trap(text: &str) -> (Outcome, String) {
    let folder = TempDir::new().unwrap();
    let trace = folder.path().join("trace");
    let text = text.replace("TRAP", &format!("ls > {}\n", trace.display()));
    let source = source_with(&text, &spy(&folder)).unwrap();
    let (outcome, _) = (source.program(None), source.programs());
    assert!(!trace.exists(), "{text}");
    (outcome, std::fs::read_to_string(folder.path().join("input")).unwrap_or_default())
}

#[test]
fn commands_are_not_passed_on() {
    need_maude!();
    let (outcome, input) = trap(
        "TRAP fmod M is sort S . op spin : -> S . eq spin = spin . endfm TRAP
         red spin .
         search spin =>* X:S . TRAP
         set trace on .
         set include BOOL off . TRAP
         red in META-LEVEL : metaReduce(
         fmod 'N is nil sorts none . none none none none endfm, 'spin.S) .
         (red spin .) loop init .
         quit
         fmod LATER is endfm",
    );
    assert_eq!(statements(&outcome.unwrap().0), ["spin = spin"]);
    assert!(input.contains("eq spin = spin"));
    for word in ["ls >", "red spin", "search", "set trace", "metaReduce", "loop", "LATER"] {
        assert!(!input.contains(word), "{word}");
    }
}

#[test]
fn a_bad_header_keeps_a_definition_from_maude() {
    need_maude!();
    let headers = [
        "fmod M",
        "fmod M N is",
        "fmod is is",
        "fmod sort is",
        "fmod M. is",
        "fmod M{X} is",
        "fmod M{X :: } is",
        "fmod M{X :: TRIV is",
        "fmod M{X : TRIV} is",
        "fmod M[X :: TRIV] is",
    ];
    for header in headers {
        let (outcome, input) = trap(&format!("{header} TRAP sort S . endfm"));
        assert!(outcome.unwrap_err().error().cause().starts_with("bad header: expected"), "{header}");
        assert_eq!(input, "");
    }
    let (outcome, input) = trap("view V from TRIV NAT is TRAP endv\nfmod M is pr LIST{V} . endfm");
    assert_eq!(
        (outcome.unwrap_err().error().cause(), &*input),
        ("bad header: expected `to`, found `NAT`", "")
    );
}

#[test]
fn a_renaming_in_a_header_is_rehearsed() {
    need_maude!();
    let view = |renaming: &str, body: &str| {
        let text = format!(
            "view V from TRIV to NAT * ({renaming}) is\nsort Elt to N . {body} endv\nfmod M is pr LIST{{V}} . endfm"
        );
        trap(&text).0
    };
    assert!(view("sort Nat to N", "").unwrap().0.sorts.names.contains(&"N".into()));
    for (renaming, body) in [("sort Nat N", "TRAP ."), ("sort Nat TRAP", "")] {
        let failure = view(renaming, body).unwrap_err();
        assert_eq!((failure.error().line(), failure.error().cause()), (1, "Maude: syntax error"));
    }
}

#[test]
fn a_wrong_terminator_keeps_a_definition_from_maude() {
    need_maude!();
    let texts = [
        ("fmod M is sort S . endm TRAP endfm", "`fmod` must end with `endfm`, not with `endm`"),
        ("mod M is sort S . endv TRAP endm", "`mod` must end with `endm`, not with `endv`"),
        ("fmod M is sort S . TRAP .", "this `fmod` has no `endfm`"),
        (
            "fmod M is sort S . eq a = (a . TRAP endfm",
            "this statement does not end: a `)` or the final ` .` is missing",
        ),
    ];
    for (text, cause) in texts {
        let (outcome, input) = trap(text);
        assert_eq!((outcome.unwrap_err().error().cause(), &*input), (cause, ""));
    }
}

#[test]
fn a_terminator_inside_a_term_is_rehearsed() {
    need_maude!();
    let (outcome, _) = trap(
        "fmod M is pr META-LEVEL . op blank : -> FModule .
           eq blank = (fmod 'B is nil sorts 'S . none (op 'a : nil -> 'S [none] .) none
             eq 'a.S = 'a.S [none] .
           endfm) .
           op other : -> FModule . eq other = fmod 'B is nil sorts none . none none none none endfm .
         endfm",
    );
    assert_eq!(statements(&outcome.unwrap().0).len(), 2);
    // After each of these errors, Maude would take the inner terminator for the end of the module.
    for statement in
        ["sort ( . endfm TRAP ) .", "op a : -> S [ . endfm TRAP ] .", "pr A * ( . endfm TRAP ) ."]
    {
        let (outcome, input) = trap(&format!("fmod M is {statement} endfm"));
        assert_eq!(outcome.unwrap_err().error().cause(), "Maude: syntax error");
        assert!(!input.contains("upModule"));
    }
}

#[test]
fn a_parser_that_gives_up_runs_no_command() {
    need_maude!();
    let (outcome, _) =
        trap(&format!("fmod M is pr {} NAT {} . sort TRAP . endfm", "(".repeat(20_000), ")".repeat(20_000)));
    assert_eq!(outcome.unwrap_err().error().cause(), "Maude: memory exhausted");
}
