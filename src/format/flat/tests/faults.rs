//! What Maude rejects or warns of.

use super::*;

#[test]
fn what_maude_drops_or_changes_is_an_error_at_its_line() {
    need_maude!();
    let faults = [
        ("eq a = b .", "bad token b"),
        ("eq a =\n\n true .", "didn't expect token true"),
        ("eq a = X:S .", "variable X:S is used before it is bound in equation"),
        ("op f : T -> S .", "undeclared sort T"),
        ("pr NOWHERE .", "module NOWHERE does not exist"),
        ("op f : S -> S [assoc] .", "assoc operator f has 1 rather than 2 domain sorts"),
        ("op f : S -> S [strat (x)] .", "Recovering by ignoring strategy attribute"),
        ("rl a => a .", "rule not allowed in a functional module"),
        (
            "op f : -> S [special (id-hook NumberOpSymbol (nothing) op-hook no (a : ~> S))] .",
            "failed to attach",
        ),
        ("var X S .", "does not end"),
        ("eq a = \" .", "this string is not closed on its line"),
        ("op f : S -> .", "expected `op NAME : SORTS -> SORT .`"),
    ];
    for (statement, cause) in faults {
        let module = format!("fmod M is sort S . op a : -> S .\n{statement}\nendfm\n");
        let (line, found) = refusal(&format!("{module}fmod TOP is pr M . endfm"));
        assert!(
            line == 2 + statement.matches('\n').count() && found.contains(cause),
            "{statement}: {line}: {found}"
        );
    }
}

#[test]
fn other_warnings_are_passed_on() {
    need_maude!();
    let text = "Some notes in prose, x mod y\nfmod M is sort S . ops a b : -> S . op _+_ : S S -> S .\neq b = a + a + a .\nendfm";
    let (program, warnings) = source(text).program(None).unwrap();
    let expected = [
        "t.maude:3:1: Maude: multiple distinct parses for statement",
        "t.maude:1:1: `Some` begins no definition and no command",
    ];
    assert_eq!(warnings, expected);
    // The tag does not change the parse that Maude picks.
    let rhs = program.spell(own(&program).next().unwrap().rhs().unwrap(), &[]);
    assert_eq!(reduce(text.split_once('\n').unwrap().1, &format!("b == ({rhs})")), "Bool: true");
}

#[test]
fn a_bad_module_hides_only_its_importers() {
    need_maude!();
    let source = source(
        "fmod GOOD is sort S . op a : -> S . endfm
         fmod DROPS is pr GOOD . eq a = b . endfm
         fmod NEEDS is pr DROPS . endfm
         fmod HEADER sort S . endfm
         fmod OPEN is pr GOOD . eq a = (a .
         endfm
         red (a .
         fmod SYNTAX is sort [ ] endfm
         fmod INSTANCE is pr LIST{Nowhere} . endfm
         fmod AGAIN is pr LIST{Nowhere} . endfm
         fmod UNENDED is sort S .
         fmod LAST is pr GOOD . eq a = a . endfm",
    );
    let line = |outcome: Outcome| outcome.err().map(|failure| failure.error().line());
    let together: Vec<_> = source.programs().into_iter().map(|(_, outcome)| line(outcome)).collect();
    assert_eq!(
        together,
        [None, Some(2), Some(2), Some(4), Some(5), Some(8), Some(9), Some(10), Some(11), None]
    );
    let (program, warnings) = source.program(None).unwrap();
    assert_eq!(statements(&program), ["a = a"]);
    assert!(
        warnings.iter().any(|it| it.starts_with("t.maude:4:") && it.contains("bad header")),
        "{warnings:?}"
    );
}

#[test]
fn a_fault_in_the_rebuilt_library_is_shown_in_the_file() {
    need_maude!();
    let (line, cause) = refusal("fmod NAT is sort N . endfm\nfmod M is pr INT . endfm");
    assert!(line == 2 && cause.contains("prelude.maude"), "{line}: {cause}");
}
