//! Reading Maude, and printing in its syntax.

use crate::format::{ReadError, ReadOptions, parse_term, read};
use crate::rewrite::Problem;
use crate::term::Names;

fn module(body: &str) -> String {
    format!("fmod M is sorts S T . ops a b : -> S . vars X Y : S .\n{body}\nendfm")
}

fn problem(text: &str) -> Problem {
    read(text.as_bytes(), "<text>", &ReadOptions::default()).unwrap_or_else(|error| panic!("{error}")).problem
}

fn error(text: &str) -> ReadError {
    read(text.as_bytes(), "<text>", &ReadOptions::default()).expect_err(text)
}

fn rules(problem: &Problem) -> Vec<String> {
    let rules = problem.rules.iter().zip(&problem.variable_names).map(|(rule, variables)| {
        let names = Names::new(&problem.signature).with_variables(variables);
        format!("{} = {}", names.term(&rule.lhs), names.term(&rule.rhs))
    });
    rules.collect()
}

fn list(problem: &Problem, name: &str) -> Vec<usize> {
    problem.signature[problem.signature.find(name).expect(name)].list()
}

#[test]
fn lists_are_normalised() {
    for (given, kept) in [
        ("1", &[1, 0][..]),
        ("0", &[0]),
        ("0 0 1 1 0 0 2", &[0, 1, 0, 2, 0]),
        ("2 1 2 0 1", &[2, 1, 0]),
        ("1 0 1 0 2 0", &[1, 0, 2, 0]),
    ] {
        assert_eq!(list(&problem(&module(&format!("op f : S S -> S [strat ({given})] ."))), "f"), kept);
    }
}

#[test]
fn overloaded_operators_keep_their_own_lists() {
    let problem = problem(&module(
        "sort U . subsort U < S . op f : S -> S [strat (0)] . op f : U -> U [ditto] . op f : T -> T .
         op a : -> T . eq f(f(X)) = a . eq f((a).T) = a .",
    ));
    assert_eq!((list(&problem, "f.S"), list(&problem, "f.T")), (vec![0], vec![1, 0]));
    assert_eq!(rules(&problem), ["f(f(X)) = (a).S", "f((a).T) = (a).T"]);
}

#[test]
fn mixfix_terms_are_printed_with_the_parentheses_they_need() {
    let problem = problem(&module(
        "op _+_ : S S -> S [prec 33 gather (E e)] . op _*_ : S S -> S [prec 31] . ops -_ _! [_] : S -> S .
         op __ : S T -> T . op nil : -> T . op (_,_) : S S -> S . op f : S S -> S . op _._ : S S -> S .
         op `{_`}_ : S S -> S . op empty set : -> S .",
    ));
    for (text, printed) in [
        ("(a + b) + (a * b)", "a + b + a * b"),
        ("a + (b + a)", "a + (b + a)"),
        ("(a * b) * a", "(a * b) * a"),
        ("- - (a !)", "- - (a !)"),
        ("[ a + X ]", "[a + X]"),
        ("a (b nil)", "a b nil"),
        ("f((a, b), x)", "f((a, b), x)"),
        ("_+_(a, Z:S)", "a + Z:S"),
        ("{ a . b } empty set", "{a . b} empty set"),
    ] {
        let (term, variables) = parse_term(&problem, text).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(Names::new(&problem.signature).with_variables(&variables).term(&term), printed);
        assert_eq!(parse_term(&problem, printed).unwrap().0, term);
    }
}

#[test]
fn sorts_decide_how_a_list_associates() {
    let problem = problem(&module("subsort S < T . op _;_ : S T -> T . eq a ; b ; Z:[T] = a ; (b ; a) ."));
    assert_eq!(rules(&problem), ["a ; b ; Z:[T] = a ; b ; a"]);
}

#[test]
fn comments_commands_and_labels_are_skipped() {
    let text = "--- (a comment (with) fmod\n in it)\nset trace on .\nFMOD A IS Sort S . *** eq\n ops a b : -> S .
        op _._ : S S -> S . eq [one] : a . a = b . b [metadata \"x . eq (\" label l] .\n EQ b = a.\n eq a = a [nonexec] .
        ENDFM\nred a .\nred in A : a\n . b .\nq";
    let parsed = read(text.as_bytes(), "input", &ReadOptions::default()).unwrap();
    assert_eq!(rules(&parsed.problem), ["a . a = b . b", "b = a"]);
    assert!(parsed.warnings[0].contains("nonexec"));
}

#[test]
fn only_the_chosen_module_and_its_imports_count() {
    let text = "fmod A is sort S . ops a b : -> S . eq a = b . endfm
        fmod B is pr NAT . endfm  mod R is rl a => b . endm
        fmod C is inc A . op c : -> S . eq c = a . endfm
        fmod D is pr A + C . ex BOOL . op d : -> S . eq d = c . endfm";
    let chosen =
        |name: &str| read(text.as_bytes(), "input", &ReadOptions { module: Some(name.into()), maude: None });
    assert_eq!(rules(&problem(text)), ["a = b", "c = a", "d = c"]);
    assert_eq!(rules(&chosen("A").unwrap().problem), ["a = b"]);
    assert!(chosen("B").unwrap_err().cause().contains("built-in numbers"));
    assert!(chosen("E").unwrap_err().cause().contains("`A`, `B`, `R`, `C`, `D`"));
}

#[test]
fn the_conditional_joins_a_problem_that_uses_it() {
    assert!(problem(&module("")).signature.find("if_then_else_fi").is_none());
    let problem = problem(&module("op p : S -> Bool . eq p(X) = if p(a) then true else false fi ."));
    assert_eq!(list(&problem, "if_then_else_fi"), [1, 0, 2, 3, 0]);
    assert_eq!(rules(&problem)[1..], ["if true then X else Y fi = X", "if false then X else Y fi = Y"]);
}

#[test]
fn a_program_may_have_its_own_booleans() {
    let own = module("sort Bool . op not_ : Bool -> Bool . op if_then_else_fi : Bool S S -> S [strat (1)] .");
    assert!(error(&own).cause().contains("set include BOOL off"));
    assert_eq!(list(&problem(&format!("set include BOOL off .\n{own}")), "if_then_else_fi"), [1, 0]);
}

#[test]
fn what_is_not_supported_or_wrong_is_refused_by_name_and_line() {
    for (body, cause) in [
        ("ceq a = b if a = a .", "conditional equations (`ceq`)"),
        ("mb a : S .", "memberships"),
        ("rl a => b .", "system modules"),
        ("op f : S S -> S [assoc] .", "`assoc`"),
        ("op f : S S -> S [ctor comm] .", "`comm`"),
        ("op f : S S -> S [id: a] .", "`id:`"),
        ("op f : S -> S [memo] .", "`memo`"),
        ("op f : S -> S [strat (-1)] .", "on-demand"),
        ("op f : S -> S [strat (2 0)] .", "beyond the arity of `f`"),
        ("pr INT .", "built-in numbers"),
        ("pr LIST{S} .", "parameters"),
        ("pr OTHER .", "unknown module `OTHER`"),
        ("eq a = 12 .", "built-in numbers"),
        ("eq a = if a == b then a else b fi .", "`==`"),
        ("eq a = if true and true then a else b fi .", "`and`"),
        ("eq a = X .", "on the right only"),
        ("eq a = c .", "`c` is no declared operator"),
        ("eq a = b eq b = a .", "expected ` .` before `eq`"),
        ("eq a = b", "does not end in ` .`"),
        ("eq a = (b .", "unclosed parenthesis"),
        ("eq a = X(b) .", "a variable with arguments"),
        ("op f : S -> S . eq f(a, b) = a .", "no declaration of `f` fits"),
        ("op t : -> T . eq a = t .", "different kinds"),
        ("op _+_ : S S -> S . eq a = a + b + a .", "ambiguous"),
        ("op _+_ : S -> S .", "arity clash"),
        ("op f : U -> S .", "undeclared sort `U`"),
        ("subsorts S < T < S .", "cycle"),
        ("subsort T < S . op f : S -> S . op f : T -> T [strat (0)] .", "another strategy"),
    ] {
        let error = error(&module(body));
        assert!(error.cause().contains(cause) && error.line() == 2, "{error}");
    }
    assert!(error("mod M is endm").cause().contains("system modules"));
    assert!(error("fmod M{X :: TRIV} is endfm").cause().contains("parameters"));
}

#[test]
fn a_deep_term_needs_no_stack() {
    let nested = |depth: usize| module(&format!("op s_ : S -> S . eq a = {}b .", "s ".repeat(depth)));
    assert_eq!(rules(&problem(&nested(50_000)))[0].len(), 100_005);
    let chain = |length: usize| {
        module(&format!("subsort S < T . op _;_ : S T -> T . eq a = {}b .", "a ; ".repeat(length)))
    };
    assert_eq!(problem(&chain(300)).rules[0].rhs.depth(), 301);
    assert!(error(&nested(100_001)).cause().contains("nested deeper"));
}

/// The rules that are read, and the warnings.
fn reading(text: &str) -> (Vec<String>, String) {
    let parsed = read(text.as_bytes(), "input", &ReadOptions::default()).unwrap_or_else(|e| panic!("{e}"));
    (rules(&parsed.problem), parsed.warnings.concat())
}

const BASE: &str = "fmod B is sort S . ops a b : -> S . eq a = b . endfm\n";

#[test]
fn comments_and_strings_end_where_maude_ends_them() {
    for (body, is_read) in [
        ("--- page\x0ceq a = b .", true),
        ("*** page\x0ceq a = b .", true),
        ("---\x0c eq a = b . --- )", true),
        ("--- return\req a = b .", false),
        ("--- return\r\neq a = b .", true),
        ("---\r(\neq a = b . --- )", false),
        ("--- tab\x0beq a = b .", false),
        ("--- next line\u{85}eq a = b .", false),
        ("---\t(\neq a = b . --- )", false),
        ("--->(\neq a = b . --- )", true),
        ("---\u{a0}(x) eq a = b .", false),
        ("---(`) \x0c) eq a = b .", true),
        ("eq a = b [metadata \"--- \\\" . eq \\\n endfm\"] .", true),
    ] {
        assert_eq!(reading(&module(body)).0.len(), usize::from(is_read), "{body:?}");
    }
    assert!(error(&module("eq a =\u{a0}b .")).cause().contains("U+00A0"));
    assert!(error(&module("op x\" : -> S . eq a = b .")).cause().contains("string"));
    assert_eq!(reading(&format!("load other\x0c{BASE}")).0, ["a = b"]);
}

#[test]
fn importers_see_the_last_definition_of_a_module() {
    let first = "fmod B is sort S . ops a b : -> S . eq b = a . endfm fmod MID is pr B . eq b = b . endfm\n";
    for top in ["fmod TOP is pr MID . endfm", "fmod TOP is pr B + MID . endfm", "select MID ."] {
        assert_eq!(reading(&format!("{first}{BASE}{top}")).0, ["a = b", "b = b"], "{top}");
    }
    for (text, cause) in [
        (format!("{first}fmod B is pr MID . endfm"), "imports itself"),
        (format!("{BASE}fmod B is pr B . endfm"), "imports itself"),
        ("fmod BOOL is endfm".into(), "set include BOOL off"),
        (format!("fmod A is pr B . endfm {BASE}select A ."), "before it is defined"),
        (format!("set include BOOL off . fmod TRUTH is endfm set include BOOL on . {BASE}"), "parts of BOOL"),
    ] {
        assert!(error(&text).cause().contains(cause), "{text}");
    }
}

#[test]
fn select_picks_the_module_and_other_changes_of_it_draw_a_warning() {
    for (commands, is_first, warns) in [
        ("select B .", true, true),
        ("(select B .)", true, true),
        ("set trace off . select B.\nred in B : a .", true, true),
        ("red a . ---( done ) select B .", true, true),
        ("pwd select B .", true, true),
        ("select B .\nselect M .", false, false),
        ("select B .\nparse in M : a .", false, false),
        ("select B .\nfmod N is endfm", false, false),
        ("red a . select B .", false, false),
        ("search [1] in B : a =>* b .", false, true),
        ("show sorts B .", false, true),
        ("do clear memo B .", false, true),
        ("select NAT .", false, true),
    ] {
        let (rules, warnings) = reading(&format!("{BASE}fmod M is endfm\n{commands}"));
        assert_eq!((!rules.is_empty(), warnings.contains("--module")), (is_first, warns), "{commands}");
    }
}

#[test]
fn commands_and_views_hide_no_module_and_make_none() {
    for other in [
        "sred a .",
        "creduce a .",
        "{fold} vu-narrow a =>* b .",
        "irred unify a =? b .",
        "(red a .) (anything of Full Maude .)",
        "red metaReduce(\nfmod 'M is nil sorts none . none none none none endfm, 'a.S) .",
        "red\nfmod 'M is nil sorts none . none none none none endfm .",
        "view B from TRIV to B is sort Elt to S . endv",
        "(view V from TRIV to B is endv)",
    ] {
        assert_eq!(reading(&format!("{BASE}{other}")).0, ["a = b"], "{other}");
        assert_eq!(
            reading(&format!("{BASE}{other}\nfmod M is pr B . eq b = b . endfm")).0.len(),
            2,
            "{other}"
        );
    }
    for open in ["red a\n", "red a . ", "red (a .\n", "set trace on.", "(red a .\n"] {
        assert_eq!(
            error(&format!("fmod M is endfm\n{open} {BASE}")).line(),
            2 + usize::from(open.starts_with("red") && open.ends_with('\n')),
            "{open}"
        );
    }
    let own = "(set include BOOL off .) (fmod M is sort Bool . op not_ : Bool -> Bool . endfm)";
    assert_eq!(problem(own).signature.len(), 1);
}

#[test]
fn a_closing_keyword_in_a_term_ends_no_module() {
    for term in ["fmod 'M is nil sorts none . none endfm", "(fmod 'M is eq 'a = 'b [none] . endfm)"] {
        let text = format!("fmod T is pr META-LEVEL . eq m = {term} . op c : -> Bool . endfm {BASE}");
        assert_eq!(reading(&text).0, ["a = b"]);
    }
    assert_eq!(reading(&module("op endfm : -> S . eq a = endfm .")).0, ["a = endfm"]);
}

#[test]
fn sorts_decide_the_gathering_at_any_arity() {
    let declarations = "subsort S < T . op _?_:_ : S S T -> T . op _!_:_ : T S S -> T . op g : -> T .";
    for (text, grouped) in
        [("a ? a : b ? b : g", "a ? a : (b ? b : g)"), ("g ! a : a ! b : b", "(g ! a : a) ! b : b")]
    {
        let problem = problem(&module(declarations));
        assert_eq!(parse_term(&problem, text).unwrap().0, parse_term(&problem, grouped).unwrap().0);
    }
}

#[test]
fn a_renaming_makes_a_copy_under_the_new_names() {
    let base = "fmod A is sorts S E . subsort E < S . ops a b : -> S . op _+_ : S S -> S [gather (E e) strat (1 0)] . endfm
        fmod B is pr A . var X : S . eq a + X + b = X:S . endfm\n";
    let import = |text: &str| format!("{base}fmod M is pr {text} . endfm");
    let renamed =
        problem(&import("B * (sort S to E,\nsort E to S, op a to b,\nop b to a, op _+_ to f, label l to m)"));
    assert_eq!((rules(&renamed), list(&renamed, "f")), (vec!["f(f(b, X), a) = X".into()], vec![1, 0]));
    let sorts = renamed.sorts.unwrap();
    assert!(sorts.is_below(sorts.find("S").unwrap(), sorts.find("E").unwrap()));
    assert_eq!(problem(&import("B + (B * (sort S to T, sort E to F))")).signature.len(), 6);
    for (text, cause) in [
        ("B * (op a to b)", "merge two operators"),
        ("B * (sort S to E)", "merge two sorts"),
        ("B * (op a to c, op a to d)", "renamed twice"),
        ("B * (op true to yes)", "renamings of BOOL"),
        ("B * (op a : -> S to c)", "with sorts or attributes"),
        ("B * (op _+_ to _-_ [prec 3])", "with sorts or attributes"),
        ("(A + B) * (op a to c)", "module expressions"),
        ("B * ()", "expected `sort"),
        ("B *", "expected `( ... )`"),
    ] {
        assert!(error(&import(text)).cause().contains(cause), "{text}");
    }
}

#[test]
fn a_sort_test_is_two_equations() {
    let (rules, _) = reading(&module("subsort T < S . op p : S -> Bool . eq p(X) = X :: T ."));
    assert_eq!(rules, ["p(X) = X :: T", "X:T :: T = true", "X:[S] :: T = false"]);
    let own = module("op _::_ : S S -> S . var T : S . eq X :: T = T .");
    assert_eq!(reading(&own).0, ["X :: T = T"]);
    assert!(error(&module("eq X :: S = true .")).cause().contains("equations for a sort test"));
}
