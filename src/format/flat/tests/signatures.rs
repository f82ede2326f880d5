//! Sorts, axioms, lists, overloading and polymorphs.

use super::*;
use crate::term::{Axioms, Evaluation};

#[test]
fn kinds_lie_above_their_sorts() {
    need_maude!();
    let program = read(
        "set include BOOL off .
         fmod M is sorts A B C D E{F,G} . subsorts A < B < C . subsort A < D .
           op f : B E{F,G} ~> D . op g : [E{F,G}] -> A . eq g(X:[E{F,G}]) = g(X:[E{F,G}]) .
         endfm",
    );
    let sorts = &program.sorts;
    assert_eq!(sorts.names, ["A", "B", "C", "D", "E{F,G}", "[C]", "[E{F,G}]"]);
    assert_eq!(sorts.kinds, [5, 5, 5, 5, 6, 5, 6]);
    let below: Vec<Vec<usize>> = sorts.below.iter().map(|set| set.ones().collect()).collect();
    assert_eq!(below, [&[0][..], &[0, 1], &[0, 1, 2], &[0, 3], &[4], &[0, 1, 2, 3, 5], &[4, 6]]);
    assert_eq!(declarations(&program, "f"), ["[C] [E{F,G}] -> [C]"]);
    assert_eq!(statements(&program), ["g(X:[E{F,G}]) = g(X:[E{F,G}])"]);
}

#[test]
fn lists_are_those_that_maude_uses() {
    need_maude!();
    let program = read(
        "fmod M is sort S .
           op negative : S S -> S [strat (0 -1 0)] . op repeated : S S -> S [strat (2 1 2 0 0 1)] .
           op open : S S -> S [strat (1)] . op usual : S S -> S [strat (1 2 0) memo] .
           op _+_ : S S -> S [assoc strat (1 0)] . op _*_ : S S -> S [comm strat (0 1 0)] .
           op lazy : S S -> S [assoc comm strat (0)] .
         endfm",
    );
    let list = |name| program.signature[symbol(&program, name)].written_list().map(<[usize]>::to_vec);
    let expected = [
        ("negative", Some(vec![0, 1, 0])),
        ("repeated", Some(vec![2, 1, 0])),
        ("open", Some(vec![1, 0])),
        ("usual", None),
        ("_+_", None),
        ("_*_", Some(vec![0, 1, 2, 0])),
        ("lazy", Some(vec![0])),
        ("if_then_else_fi.S", Some(vec![1, 0, 2, 3, 0])),
    ];
    assert_eq!(expected.clone().map(|(name, _)| (name, list(name))), expected);
}

#[test]
fn axioms_are_those_that_maude_obeys() {
    need_maude!();
    let text = "fmod M is sorts R S . subsort R < S . ops a e : -> S .
        op _+_ : S S -> S [assoc comm idem] . op _*_ : S S -> S [comm idem left id: e] .
        op _;_ : S S -> S [assoc right id: e] . op _&_ : R S -> R [comm ctor] . op g : S -> S [iter] .
        endfm";
    let program = read(text);
    let axioms = |name| {
        let operator = operator(&program, name);
        let sides = operator.identity.as_ref().map(|it| (program.show(&it.term, &[]), it.left, it.right));
        (program.signature[symbol(&program, name)].axioms, operator.is_idempotent, sides)
    };
    assert_eq!(axioms("_+_"), (Axioms::Ac, false, None));
    assert_eq!(axioms("_*_"), (Axioms::C, true, Some(("e".into(), true, true))));
    assert_eq!(axioms("_;_"), (Axioms::A, false, Some(("e".into(), false, true))));
    assert_eq!(reduce(text, "(a + a) ; (a * e)"), "S: (a + a) ; a");
    assert_eq!(declarations(&program, "_&_"), ["R S -> R", "S R -> R"]);
    assert!(operator(&program, "_&_").declarations.iter().all(|it| it.is_ctor));
    assert!(operator(&program, "g").is_iterated);
}

#[test]
fn brackets_of_a_right_side_are_kept() {
    need_maude!();
    let text = "fmod B is sort S . ops a b c d k left flat plain : -> S . op _+_ : S S -> S [assoc comm] .
          op g : S -> S [iter] .
          eq a + b + c = d . eq a + b = k [owise] .
          eq left = (a + b) + c . eq flat = _+_(a, b, c) . eq plain = a + b + c . eq g(g(a)) = g^3(b) .
        endfm
        fmod M is pr B * (op _+_ to _&_) . endfm";
    let expected = [
        "_&_(a, b, c) = d",
        "a & b = k [owise]",
        "left = c & (a & b)",
        "flat = _&_(a, b, c)",
        "plain = a & (b & c)",
        "g(g(a)) = g(g(g(b)))",
    ];
    assert_eq!(statements(&read(text)), expected);
    assert_eq!(["left", "flat", "plain"].map(|term| reduce(text, term)), ["S: c & k", "S: d", "S: d"]);
}

#[test]
fn namesakes_are_told_apart_by_their_kinds() {
    need_maude!();
    let text = "fmod M is sorts A B . op nil : -> A . op nil : -> B . op f : A -> A . op f : B -> B .
        op w : A -> A . op w : A -> B . op g : B -> B .
        eq f((nil).A) = w(nil) . eq g(X:B) = f(w(nil)) . endfm";
    let (program, warnings) = source(text).program(None).unwrap();
    assert_eq!(statements(&program), ["f((nil).A) = (w((nil).A)).A", "g(X:B) = f((w((nil).A)).B)"]);
    assert_eq!(declarations(&program, "f.B"), ["B -> B"]);
    assert!(
        warnings[0].starts_with("t.maude:2:") && warnings[0].contains("the declaration on t.maude:2:"),
        "{warnings:?}"
    );
    let (program, _) = source(
        &text.replace("f(w(nil))", "g(nil) . op h : A -> B . op h : B -> B . eq g(nil) = h((w(nil)).A)"),
    )
    .program(None)
    .unwrap();
    assert!(
        program.unsupported[0].contains("at t.maude:3 has a term whose operators"),
        "{:?}",
        program.unsupported
    );
}

#[test]
fn a_polymorph_has_an_operator_for_each_kind() {
    need_maude!();
    let program = read(
        "fmod M is sorts R S . subsort R < S . op a : -> S .
           op hold : Universal -> Universal [poly (1 0) strat (0)] . op any : -> Universal [poly (0)] .
           eq hold(a) = any . eq hold(true) = hold(any) . eq if B:Bool then a else a fi = a .
         endfm",
    );
    assert_eq!(declarations(&program, "hold.S"), ["[S] -> [S]"]);
    assert_eq!(program.signature[symbol(&program, "hold.Bool")].evaluation, Evaluation::List(vec![0]));
    assert_eq!(declarations(&program, "_==_.S"), ["[S] [S] -> Bool"]);
    assert_eq!(
        declarations(&program, "if_then_else_fi.S"),
        ["Bool R R -> R", "Bool S S -> S", "Bool [S] [S] -> [S]"]
    );
    let roots: Vec<&str> = own(&program).map(|it| &*program.signature[it.lhs.root().unwrap()].name).collect();
    assert_eq!(roots, ["hold.S", "hold.Bool", "if_then_else_fi.S"]);
    assert_eq!(statements(&program)[..2], ["hold(a) = (any).S", "hold(true) = hold((any).Bool)"]);
}

#[test]
fn sorts_that_fail_a_check_are_not_preregular() {
    need_maude!();
    let modules = [
        "op f : R -> R . op f : S -> U .",
        "op c : -> R . op c : -> U .",
        "op _+_ : R S -> R [assoc] .",
        "op _+_ : R S -> R [comm] . op _+_ : U S -> U [comm] .",
        "op e : -> U . op _+_ : S S -> R [id: e] .",
        "op _+_ : S S -> R [idem] .",
        "op _+_ : S S -> S [assoc] . mb X:R + Y:R : R .",
        "op f : R -> R . op f : S -> S [ctor] .",
    ];
    let text = (0..)
        .zip(modules)
        .map(|(i, body)| format!("fmod M{i} is sorts R U S . subsorts R U < S . {body} endfm\n"));
    let source = source(&(text.collect::<String>() + "fmod IMPORTS is pr M0 . endfm"));
    let verdict = |outcome: Outcome| {
        outcome.map(|(program, warnings)| (program.is_preregular, warnings.is_empty())).unwrap()
    };
    let together: Vec<(bool, bool)> =
        source.programs().into_iter().map(|(_, outcome)| verdict(outcome)).collect();
    let mut expected = [(false, false); 9];
    expected[7] = (true, true);
    assert_eq!(together, expected);
    let (_, warnings) = source.program(None).unwrap();
    assert!(
        warnings[0].starts_with("t.maude:9:1: Maude: sort declarations for operator f failed"),
        "{warnings:?}"
    );
}
