//! Hooks and literals.

use super::*;
use crate::program::{Arithmetic, Builtin, Literal};
use crate::term::Term;

fn builtin<'p>(program: &'p Program, name: &str) -> Option<&'p Builtin> {
    operator(program, name).builtin.as_ref()
}

fn constant(program: &Program, name: &str) -> Term {
    Term::app(symbol(program, name), Vec::new())
}

#[test]
fn a_built_in_is_known_by_its_hook() {
    need_maude!();
    let program = read(
        "fmod M is pr INT * (op _+_ to plus, op _*_ to _+_, op s_ to next, op 0 to zero) .
           sort S . ops a go : -> S . op _*_ : S S -> S .
           op same : S S -> S [special (id-hook EqualitySymbol term-hook equalTerm (go) term-hook notEqualTerm (a))] .
         endfm",
    );
    let (successor, minus) = (symbol(&program, "next"), Some(symbol(&program, "-_")));
    let arithmetic = |operation, truth| Some(Builtin::Arithmetic { operation, successor, minus, truth });
    let truth = ["true", "false"].map(|name| constant(&program, name));
    let expected = [
        ("_+_", arithmetic(Arithmetic::Times, None)),
        ("plus", arithmetic(Arithmetic::Plus, None)),
        ("_<=_", arithmetic(Arithmetic::AtMost, Some(truth.clone()))),
        ("_>>_", arithmetic(Arithmetic::Other(*b">>\0\0"), None)),
        (
            "sd",
            Some(Builtin::Arithmetic {
                operation: Arithmetic::Distance,
                successor,
                minus: None,
                truth: None,
            }),
        ),
        ("_*_", None),
        ("true", None),
        ("next", Some(Builtin::Successor { zero: symbol(&program, "zero") })),
        ("zero", Some(Builtin::Literal(Literal::Integer { value: 0.into(), successor }))),
        ("-_", Some(Builtin::Minus { successor })),
        ("if_then_else_fi.S", Some(Builtin::Branch { tests: truth.to_vec() })),
        (
            "same",
            Some(Builtin::Equality { equal: constant(&program, "go"), different: constant(&program, "a") }),
        ),
    ];
    for (name, expected) in expected {
        assert_eq!(builtin(&program, name), expected.as_ref(), "{name}");
    }
}

#[test]
fn each_operation_on_the_integers_has_its_meaning() {
    need_maude!();
    let text = "fmod M is pr INT . endfm";
    let program = read(text);
    let operations = [
        ("_+_", Arithmetic::Plus, "10"),
        ("_*_", Arithmetic::Times, "24"),
        ("_-_", Arithmetic::Subtract, "-2"),
        ("sd", Arithmetic::Distance, "2"),
        ("_quo_", Arithmetic::Quotient, "0"),
        ("_rem_", Arithmetic::Remainder, "4"),
        ("_^_", Arithmetic::Power, "4096"),
        ("min", Arithmetic::Min, "4"),
        ("max", Arithmetic::Max, "6"),
        ("gcd", Arithmetic::Gcd, "2"),
        ("lcm", Arithmetic::Lcm, "12"),
        ("_<_", Arithmetic::Less, "true"),
        ("_<=_", Arithmetic::AtMost, "true"),
        ("_>_", Arithmetic::Greater, "false"),
        ("_>=_", Arithmetic::AtLeast, "false"),
        ("_divides_", Arithmetic::Divides, "false"),
        ("_&_", Arithmetic::Other(*b"&\0\0\0"), "4"),
    ];
    let operation = |name| match builtin(&program, name) {
        Some(Builtin::Arithmetic { operation, .. }) => *operation,
        other => panic!("{name}: {other:?}"),
    };
    assert_eq!(operations.map(|it| operation(it.0)), operations.map(|it| it.1));
    assert_eq!(["abs", "modExp"].map(operation), [Arithmetic::Abs, Arithmetic::Other(*b"modE")]);
    let checks = operations.map(|(name, _, value)| format!("({name}(4, 6) == {value})"));
    assert_eq!(reduce(text, &checks.join(" and ")), "Bool: true");
}

#[test]
fn a_ground_number_is_one_literal() {
    need_maude!();
    let program = read(
        "fmod M is pr RAT . sorts Even Odd . subsorts Zero < Even < Nat . subsort Odd < NzNat .
           op f : Rat -> Rat . var N : Nat .
           eq f(s s 1) = f(123456789012345678901234567890) . eq f(-7) = f(- 0) . eq f(s s N) = - - 2 . eq f(1/3) = s -1 .
         endfm",
    );
    let expected = [
        "f(3) = f(123456789012345678901234567890)",
        "f(-7) = f(-_(0))",
        "f(s (s N:Nat)) = -_(-2)",
        "f(1 / 3) = s -1",
    ];
    assert_eq!(statements(&program), expected);
    let successor = symbol(&program, "s_");
    assert_eq!(
        builtin(&program, "-7"),
        Some(&Builtin::Literal(Literal::Integer { value: (-7).into(), successor }))
    );
    assert_eq!(builtin(&program, "_/_"), Some(&Builtin::Division { successor }));
    assert_eq!(
        ["0", "3", "-7"].map(|name| declarations(&program, name)),
        [["-> Zero"], ["-> NzNat"], ["-> NzInt"]]
    );
}

#[test]
fn a_literal_has_the_least_sort_that_its_tower_has() {
    need_maude!();
    let text = "fmod M is sorts Even Odd N . subsorts Even Odd < N . op 0 : -> Even .
        op s_ : N -> N [iter special (id-hook SuccSymbol term-hook zeroTerm (0))] .
        op s_ : Even -> Odd [ditto] . op s_ : Odd -> Even [ditto] .
        op f : N -> N . eq f(1) = f(1000000) . eq f(2) = 1000001 . endfm";
    let program = read(text);
    for number in ["1", "2", "1000000", "1000001"] {
        assert_eq!(format!("{}: {number}", &declarations(&program, number)[0][3..]), reduce(text, number));
    }
}

#[test]
fn a_huge_tower_over_anything_else_is_unsupported() {
    need_maude!();
    let (program, _) =
        source("fmod M is pr NAT . op f : Nat -> Nat .\neq f(N:Nat) = s_^1000000(N:Nat) . endfm")
            .program(None)
            .unwrap();
    assert_eq!(program.unsupported, ["a statement at t.maude:2 has a tower of more than 10000 times `s_`"]);
}

#[test]
fn strings_floats_and_identifiers_are_literals_of_their_families() {
    need_maude!();
    let program = read(
        r#"fmod M is pr CONVERSION . pr QID . op f : Universal -> Nat [poly (1)] . op Inf : -> Float .
             eq f("a( .b\":Nat") = f("c") . eq f(-0.0) = f(0.0) . eq f(1.5e3) = f(-Infinity) . eq f('a.b`(_) = f(Inf) .
           endfm"#,
    );
    let expected = [
        r#"f("a( .b\":Nat") = f("c")"#,
        "f(0.0) = f(0.0)",
        "f(1.5e+3) = f(-Infinity)",
        "f('a.b`(_) = f(Inf)",
    ];
    assert_eq!(statements(&program), expected);
    let family = symbol(&program, "<Strings>");
    assert_eq!(builtin(&program, "\"c\""), Some(&Builtin::Literal(Literal::Opaque { family })));
    assert_eq!(builtin(&program, "<Strings>"), Some(&Builtin::Family));
    assert_eq!(declarations(&program, "<Strings>"), ["-> Char", "-> String"]);
    assert_eq!(
        ["\"c\"", "0.0", "-Infinity"].map(|name| declarations(&program, name)),
        [["-> Char"], ["-> FiniteFloat"], ["-> Float"]]
    );
    let (symbols, terms) = (vec![family, symbol(&program, "s_")], vec![constant(&program, "notFound")]);
    let Some(Builtin::Opaque { hook, symbols: found, terms: hooked }) = builtin(&program, "find") else {
        panic!()
    };
    assert_eq!((&**hook, hooked), ("StringOpSymbol find", &terms));
    assert!(symbols.iter().all(|it| found.contains(it)));
}

#[test]
fn a_sort_test_is_declared_when_it_is_met() {
    need_maude!();
    let program = read(
        "fmod M is pr LIST{Nat} . op f : List{Nat} -> Bool . eq f(L:List{Nat}) = L:List{Nat} :: NeList{Nat} . endfm",
    );
    assert_eq!(statements(&program), ["f(L:List{Nat}) = L:List{Nat} :: NeList { Nat }"]);
    let sort = program.sorts.names.iter().position(|name| name == "NeList{Nat}").unwrap();
    let [yes, no] = ["true", "false"].map(|name| constant(&program, name));
    assert_eq!(builtin(&program, "_::`NeList{Nat}"), Some(&Builtin::SortTest { sort, eager: true, yes, no }));
}

#[test]
fn only_what_can_run_a_program_is_reflective() {
    need_maude!();
    let imports = "META-LEVEL + LEXICAL + CONVERSION + RANDOM + MODEL-CHECKER + SAT-SOLVER";
    let text = format!(
        "load model-checker\nload linear\nfmod D is pr DIOPHANTINE . endfm fmod M is pr {imports} . endfm"
    );
    let mut classes = std::collections::BTreeSet::new();
    for (_, outcome) in source(&text).programs() {
        let (program, _) = outcome.unwrap();
        assert_eq!(program.unsupported, [""; 0]);
        assert!(program.user_operators().is_empty() && statements(&program).is_empty());
        for operator in &program.operators {
            match &operator.builtin {
                Some(Builtin::Reflective { hook }) => {
                    classes.extend(hook.split(' ').next().map(str::to_owned))
                }
                Some(Builtin::Opaque { symbols, .. }) if operator.name == "upTerm" => {
                    let names: Vec<&str> = symbols.iter().map(|&f| &*program.operator(f).name).collect();
                    assert_eq!(names, ["<Qids>", "_[_]", "_,_"]);
                }
                _ => assert!(!["metaReduce", "downTerm", "upTerm"].contains(&&*operator.name)),
            }
        }
    }
    assert_eq!(Vec::from_iter(classes), ["MetaLevelOpSymbol", "ModelCheckerSymbol", "SatSolverSymbol"]);
}

#[test]
fn hooks_for_rules_and_solvers_do_nothing_under_red() {
    need_maude!();
    let text = "load file\nload socket\nload time\nmod M is pr COUNTER + STD-STREAM + FILE + SOCKET + TIME + LOOP-MODE . endm";
    let program = read(text);
    for name in ["counter", "stdin", "fileManager", "socketManager", "timeManager"] {
        assert_eq!(builtin(&program, name), None);
        assert!(reduce(text, name).ends_with(&format!(": {name}")));
    }
    assert!(!program.operators.iter().any(|it| matches!(it.builtin, Some(Builtin::Reflective { .. }))));
    let text = "load smt\nfmod M is pr REAL-INTEGER . op k : -> Boolean . eq k = toReal(1 + -2) < 1/2 and true . endfm";
    let program = read(text);
    assert_eq!(statements(&program), ["k = (toReal((1).Integer + (-2).Integer) < (1/2).Real) and true"]);
    assert_eq!(builtin(&program, "_+_.Integer"), None);
    assert_eq!(reduce(text, "1 + 1"), "Integer: 1 + 1");
}

#[test]
fn a_hook_with_unusual_attributes_is_unsupported() {
    need_maude!();
    let text = "fmod M is sort S . op same : S S -> Bool [strat (0)
        special (id-hook EqualitySymbol term-hook equalTerm (true) term-hook notEqualTerm (false))] . endfm";
    let (program, _) = source(text).program(None).unwrap();
    assert_eq!(
        program.unsupported,
        ["`same` has a hook, with axioms or a strategy that are not usual for it"]
    );
}
