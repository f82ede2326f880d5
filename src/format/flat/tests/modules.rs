//! The module algebra, the choice of a module, and places.

use super::*;

fn parameters(program: &Program) -> (Vec<&str>, Vec<&str>) {
    let operators = program.operators.iter().filter(|it| it.is_parameter).map(|it| &*it.name);
    (program.sorts.parameters.ones().map(|sort| &*program.sorts.names[sort]).collect(), operators.collect())
}

#[test]
fn places_survive_views_renamings_and_sums() {
    need_maude!();
    let program = read(
        "fth STEP is sort Elt . op next : Elt -> Elt . endfth
         fmod TWICE{X :: STEP} is sort Box{X} .
           op twice : X$Elt -> X$Elt [metadata \"own\" memo] .
           eq twice(E:X$Elt) =
              next(next(E:X$Elt)) [metadata \"own\" label two] .
         endfm
         view Up from STEP to NAT is sort Elt to Nat . op next(E:Elt) to term E:Nat + 1 . endv
         fmod MAIN is protecting (TWICE{Up} * (op twice to again, sort Box{Up} to Box)) + EXT-BOOL .
           op go : -> Nat . eq [start] : go = again(0) [owise] .
           op stop : -> Nat . eq stop = 0 [owise] .
         endfm",
    );
    assert_eq!(
        statements(&program),
        ["again(E:Nat) = 1 + (E:Nat + 1)", "go = again(0) [owise]", "stop = 0 [owise]"]
    );
    let place = |place: &Option<crate::program::Place>| {
        place.as_ref().map(|it| format!("{}:{} {}", it.file, it.line, it.module))
    };
    let places: Vec<String> = own(&program).filter_map(|it| place(&it.place)).collect();
    assert_eq!(places, ["t.maude:4 TWICE", "t.maude:9 MAIN", "t.maude:10 MAIN"]);
    assert_eq!(place(&operator(&program, "again").declarations[0].place).unwrap(), "t.maude:3 TWICE");
    assert_eq!(place(&program.place).unwrap(), "t.maude:8 MAIN");
    assert!(operator(&program, "again").is_memoised);
    assert!(operator(&program, "_and-then_").declarations[0].place.is_none());
    assert!(program.sorts.names.contains(&"Box".into()));
    assert_eq!(parameters(&program), (vec![], vec![]));
}

#[test]
fn a_polymorph_keeps_its_place_in_an_instance() {
    need_maude!();
    let program = read(
        "fmod P{X :: TRIV} is op tag : Universal -> X$Elt [poly (1)] . endfm
         fmod M is pr P{Nat} * (op tag to mark) . endfm",
    );
    assert_eq!(operator(&program, "mark.Bool").declarations[0].place.as_ref().unwrap().line, 1);
}

#[test]
fn each_form_of_declaration_has_its_place() {
    need_maude!();
    let text = "mod M is pr CONFIGURATION . pr LIST{Nat} . sorts R S . subsort R < S .
        ops a (b c) : -> R .
        op _:_ : S S ~> [R,S] [assoc id: a] .
        op f : List{Nat} -> List{Nat} .
        op _:_ : R R -> R [ditto] .
        msg m : S -> Msg .
        op k : Universal -> S [poly (1)] .
        op d : -> S. op e : S .
        op g : S -> S
        op h : S -> S [ctor]
        endm";
    let (program, warnings) = source(text).program(None).unwrap();
    let lines = |name| {
        let mut lines: Vec<_> =
            operator(&program, name).declarations.iter().map(|it| it.place.as_ref().unwrap().line).collect();
        lines.sort();
        lines
    };
    let found = ["a", "b`c", "_:_", "f", "m", "k.S", "d", "e", "g", "h"].map(lines);
    assert_eq!(found, [&[2][..], &[2], &[3, 5], &[4], &[6], &[7], &[8], &[8], &[9], &[10]]);
    assert!(warnings.iter().any(|it| it.contains("missing period")), "{warnings:?}");
}

#[test]
fn a_keyword_may_name_a_sort() {
    need_maude!();
    let program = read(
        "fmod term is sorts exp var op msg . subsorts var op < exp .
           op x : -> var . op apply : op exp -> exp . var V : var . op plus : -> op . eq apply(plus, V) = x .
         endfm",
    );
    assert_eq!(program.user_operators().len(), 3);
    assert_eq!(statements(&program), ["apply(plus, V:var) = x"]);
}

#[test]
fn brackets_at_the_end_of_a_term_are_no_attributes() {
    need_maude!();
    let program = read(
        "fmod M is sorts S T . ops a b c d e variant : -> S . op t : -> T .
           op _[_] : S S -> T . op [_] : S -> S . op label : S -> S . ops u v : -> T .
           eq t = a [variant] . eq u = a [label(b)] . eq v = a [b] [owise] . eq c = [variant] .
           eq d = a [variant print \"d\"] . eq e = a [nonexec] .
         endfm",
    );
    let expected = [
        "t = _`[_`](a, variant)",
        "u = _`[_`](a, label(b))",
        "v = _`[_`](a, b) [owise]",
        "c = `[_`](variant)",
        "d = a",
    ];
    assert_eq!(statements(&program), expected);
}

#[test]
fn only_executable_equations_and_memberships_count() {
    need_maude!();
    let program = read(
        "smod M is sorts R S . subsort R < S . ops a b : -> S . op f : S -> S . vars X Y : S .
           rl [r] : a => b . crl f(X) => Y if X => Y .
           strat go @ S . strat both : S @ S . sd go := r ; go .
           eq f(a) = Y [nonexec] . mb b : R [nonexec] .
           cmb f(X) : R if X : R .
           ceq f(X) = f(Y) if f(Y) := X /\\ Y = a /\\ Y =/= b .
         endsm",
    );
    let equation = "f(X:S) = f(Y:S) if f(Y:S) := X:S if Y:S = a if Y:S =/= b = true";
    assert_eq!(statements(&program), ["f(X:S) : R if X:S : R", equation]);
    let variables: Vec<&str> = own(&program).last().unwrap().variables.iter().map(|it| &*it.name).collect();
    assert_eq!(variables, ["X", "Y"]);
}

#[test]
fn what_parameters_and_theories_declare_is_flagged() {
    need_maude!();
    let text = "fth SIZED is pr NAT . inc TOTAL-ORDER * (op _<=_ to leq) . op size : Elt -> Nat . endfth
        fmod M{X :: SIZED, Y :: DEFAULT} is pr LIST{Nat} . sort Own{X} . op f : X$Elt -> Own{X} . endfm";
    let program = read(text);
    let (sorts, mut operators) = parameters(&program);
    operators.sort();
    assert_eq!((sorts, operators), (vec!["X$Elt", "Y$Elt"], vec!["0", "leq", "size"]));
    assert!(operator(&program, "leq").declarations[0].place.is_none());
    let (theory, _) = source(text).program(Some("SIZED")).unwrap();
    assert_eq!(parameters(&theory), (vec!["Elt"], vec!["leq", "size"]));
}

#[test]
fn a_module_or_a_view_may_take_a_name_of_the_library() {
    need_maude!();
    let program = read(
        "fmod NAT is sort Nat . op z : -> Nat . op s : Nat -> Nat . endfm
         view Nat from TRIV to NAT is sort Elt to Nat . endv
         fmod LIST{X :: TRIV} is sort List{X} . op one : X$Elt -> List{X} . endfm
         fmod META-LEVEL is pr LIST{Nat} . op go : -> List{Nat} . eq go = one(s(z)) . endfm",
    );
    assert_eq!((&*program.name, statements(&program)), ("META-LEVEL", vec!["go = one(s(z))".to_owned()]));
    assert_eq!(declarations(&program, "one"), ["Nat -> List{Nat}"]);
    assert!(program.signature.find("s_").is_none());
}

#[test]
fn the_library_is_rebuilt_on_a_module_that_takes_one_of_its_names() {
    need_maude!();
    let text = "set include BOOL off .
        fmod BOOL-OPS is pr TRUTH-VALUE . op spin : -> Bool . eq spin = spin . endfm
        set include BOOL on .
        fmod M is endfm";
    assert_eq!(statements(&read(text)), ["spin = spin"]);
}

#[test]
fn the_last_definition_counts_and_select_picks_the_module() {
    need_maude!();
    let text = "fmod BASE is sort T . op go : -> T . eq go = wrong . endfm
        fmod MID is protecting BASE . endfm
        fmod BASE is sort T . op go : -> T . eq go = go . endfm
        view V from TRIV to MID is sort Elt to T . endv
        fth T is sort E . endfth\n";
    assert_eq!(read(text).name, "BASE");
    let program = read(&format!("{text}select MID .\nselect FULL-MAUDE .\nred in BASE : go ."));
    assert_eq!((&*program.name, statements(&program)), ("MID", vec!["go = go".to_owned()]));
    let listed: Vec<_> = source(text).modules().into_iter().map(|it| (it.name, it.kind, it.line)).collect();
    let expected =
        [("MID", Kind::Module, 2), ("BASE", Kind::Module, 3), ("V", Kind::View, 4), ("T", Kind::Theory, 5)];
    assert_eq!(listed, expected.map(|(name, kind, line)| (name.to_owned(), kind, line)));
    let missing = source(text).program(Some("V")).unwrap_err();
    assert_eq!(missing.error().cause(), "there is no module `V`: the file defines `MID`, `BASE`, `T`");
    assert_eq!(refusal("load prelude\nred true .").1, "the file defines no module");
}

#[test]
fn automatic_imports_are_those_at_the_definition() {
    need_maude!();
    let source = source(
        "set include BOOL off . fmod A is sort S . endfm
         set protect NAT on .
         fmod B is sort S . endfm
         set extend NAT off .
         set include A on .
         fmod C is endfm",
    );
    let sizes: Vec<usize> =
        source.programs().into_iter().map(|(_, it)| it.unwrap().0.sorts.names.len()).collect();
    assert_eq!(sizes, [2, 8, 2]);
}

#[test]
fn plain_modules_may_stand_in_the_parentheses_of_full_maude() {
    need_maude!();
    let program = read(
        "(set include BOOL off .)
         (fmod A is sort T . ops a b : -> T . eq a = b . endfm)
         (red f(a) .)
         (fmod B is pr A . endfm)
         (select A .)",
    );
    assert_eq!((&*program.name, program.signature.len()), ("A", 2));
    let twice =
        "fmod A is sort T . op a : -> T . eq a = a . endfm (fmod A is sort T . endfm) fmod B is pr A . endfm";
    assert_eq!(statements(&read(twice)), ["a = a"]);
}

#[test]
fn comments_and_periods_end_where_they_do_for_maude() {
    need_maude!();
    let text =
        "fmod M is sort S . ops a b c d e . : -> S . op _._ : S S -> S . op f : String -> S . pr STRING .
        --- a page\x0ceq a = a .
        *** ( a comment `) of
              eq b = b . ) eq c = a . b .
        ---eq d = d .\req e = e .
        eq f(\"--- . endfm \\
x\") = . .
        eq d = a.
        endfm
        eof
        fmod LATER is endfm";
    let program = read(text);
    assert_eq!(statements(&program), ["a = a", "c = _._(a, b)", "f(\"--- . endfm x\") = .", "d = a"]);
    assert_eq!(reduce(text.split("eof").next().unwrap(), "_._(e, b)"), "S: e . b");
}

#[test]
fn all_modules_of_a_file_take_one_run() {
    need_maude!();
    let folder = TempDir::new().unwrap();
    let text: String =
        (1..=6).map(|i| format!("fmod M{i} is sort S . op a{i} : -> S . eq a{i} = a{i} . endfm\n")).collect();
    let programs = source_with(&text, &spy(&folder)).unwrap().programs();
    for (i, (definition, outcome)) in (1..).zip(&programs) {
        assert_eq!(
            (definition.line, statements(&outcome.as_ref().unwrap().0)),
            (i, vec![format!("a{i} = a{i}")])
        );
    }
    let input = std::fs::read_to_string(folder.path().join("input")).unwrap();
    assert_eq!(
        (programs.len(), input.matches("fmod M1 ").count(), input.matches("set show stats").count()),
        (6, 1, 1)
    );
}
