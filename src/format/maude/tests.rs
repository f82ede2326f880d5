//! Reading Maude, and printing in its syntax.

use crate::format::{ReadError, ReadOptions, parse_term, read};
use crate::rewrite::Problem;
use crate::term::Names;

fn module(body: &str) -> String {
    format!("fmod M is sorts S T . ops a b : -> S . vars X Y : S .\n{body}\nendfm")
}

fn problem(text: &str) -> Problem {
    Problem::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

fn error(text: &str) -> ReadError {
    Problem::parse(text).expect_err(text)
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
    let chosen = |name: &str| read(text.as_bytes(), "input", &ReadOptions { module: Some(name.into()) });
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
