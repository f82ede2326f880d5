//! Terms as text.

use super::*;
use crate::format::flat::source::Line;
use crate::program::Variable;
use crate::term::{ANY_PRECEDENCE, Part, Term};

type Printer = fn(&Program, &Term, &[Variable]) -> String;

/// The terms that the user's statements evaluate, as far as they can be written.
fn evaluated(program: &Program) -> impl Iterator<Item = (&Term, &[Variable])> {
    let terms =
        own(program).flat_map(|statement| statement.evaluated().map(|term| (term, &*statement.variables)));
    terms.filter(|(term, _)| program.can_spell(term))
}

/// Adds each of those terms to the module, as printed and in a place that takes any kind. Gives the
/// texts that Maude then reads as another term, and its warnings.
pub fn misread(mut source: Source, program: &Program, print: Printer) -> Vec<String> {
    let mut added =
        vec!["sort Rangifer . op rangifer : Universal Rangifer -> Rangifer [poly (1)] .".to_owned()];
    for (i, (term, variables)) in evaluated(program).enumerate() {
        let bind = |rest: String, x: usize| {
            format!("rangifer({}, {rest})", program.spell(&Term::var(x as u32), variables))
        };
        let lhs = (0..variables.len()).rev().fold(format!("rangifer-{i}"), bind);
        let text = print(program, term, variables);
        added.push(format!("op rangifer-{i} : -> Rangifer . eq {lhs} = rangifer(({text}), rangifer-{i}) ."));
    }
    let number = source.outline.find(&Name::Module(program.name.clone())).unwrap();
    let unit = &mut source.outline.units[number];
    let end = unit.lines.len() - 1;
    unit.lines.splice(end..end, added.into_iter().map(|text| Line { text, at: 0 }));
    let (again, mut wrong) = match source.program(Some(&program.name)) {
        Ok(read) => read,
        Err(failure) => return vec![failure.to_string()],
    };
    wrong.retain(|warning| warning.contains("multiple distinct parses"));
    let sides = again.statements.iter().filter_map(Statement::rhs);
    let cases = sides.filter(|rhs| rhs.root().is_some_and(|f| again.operator(f).name == "rangifer"));
    let parsed: rustc_hash::FxHashMap<String, &Term> =
        cases.map(|rhs| (again.show(&rhs.args()[1], &[]), &rhs.args()[0])).collect();
    let differ = (0..)
        .zip(evaluated(&again))
        .filter(|(i, (term, _))| parsed.get(&format!("rangifer-{i}")) != Some(term));
    wrong.extend(differ.map(|(_, (term, variables))| print(&again, term, variables)));
    wrong
}

const SYNTAX: &str = r#"
    fmod M is pr INT . pr STRING . sorts E L P . subsort E < L .
      ops a b 1 : -> E . op nil : -> L . op nil : -> P . op [] : -> P . op the end : -> L .
      op __ : L L -> L [assoc] . op _:_ : E L -> L . op _,_ : P P -> P [assoc] . op (_,_) : L Int -> P .
      op _;_ : L L -> L [prec 100] . op _;_;_ : L L L -> L . op <_|_> : L String -> P . op _! : L -> L .
      op f : L L -> L . op size : P -> Nat . op size : L -> Nat . op k : Nat -> [L] . op n : Nat -> Int . op p : Nat -> P .
      vars X Y : L . var N : Nat .
      eq k(0) = (a b) (1 !) .
      eq f(X, Y) = f((X ; Y), a : b : the end) .
      eq f(X, X:E) = _;_;_(X, X:E, _;_(a, b)) .
      eq n(N) = ((N - (N - 1)) * - N + size((nil).P)) - -3 .
      eq p(N) = _`,_(< nil | "a, (b" >, []) .
      eq k(s N) = if N :: NzNat and not N < 2 then __(a, b, nil) else k(N) fi .
    endfm"#;

#[test]
fn terms_are_shown_in_the_syntax_of_their_module() {
    need_maude!();
    let program = read(SYNTAX);
    let shown: Vec<String> =
        evaluated(&program).map(|(term, variables)| program.show(term, variables)).collect();
    let expected = [
        "(a b) 1 !",
        "f(X ; Y, a : b : the end)",
        "X:L ; X:E ; (a ; b)",
        "(size((nil).P) + - N * (N - (N - 1))) - -3",
        "< nil | \"a, (b\" >, []",
        "if not N < 2 and N :: NzNat then a b nil else k(N) fi",
    ];
    assert_eq!(shown, expected);
}

#[test]
fn maude_reads_a_spelled_term_as_that_term() {
    need_maude!();
    let program = read(SYNTAX);
    assert_eq!(misread(source(SYNTAX), &program, Program::spell), [""; 0]);
    let without_brackets: Printer =
        |program, term, variables| program.spell(term, variables).replace("__(a, b, (nil).L)", "a b nil");
    assert_eq!(misread(source(SYNTAX), &program, without_brackets).len(), 1);
}

#[test]
fn a_comma_operator_leaves_some_terms_without_a_text() {
    need_maude!();
    let program = read(
        "fmod A is sort S . ops a b c d : -> S . op f : S -> S . ops f g : S S -> S . op h : S S -> S [assoc] .
           eq a = f(a, a) . eq b = h(a, a, a) . eq c = g(f(a), h(a, a)) .
         endfm
         fmod M is pr A . op _,_ : S S -> S . endfm",
    );
    assert_eq!(
        own(&program).map(|it| program.can_spell(it.rhs().unwrap())).collect::<Vec<_>>(),
        [false, false, true]
    );
}

#[test]
fn precedences_and_gathering_are_those_of_maude() {
    need_maude!();
    let program = read(SYNTAX);
    let settings = Settings::default();
    let script = format!("{SYNTAX}\nshow ops .\n");
    let (output, _) =
        process::run(&settings.find_program().unwrap(), &script, &settings, settings.deadline).unwrap();
    let mut compared = 0;
    for f in program.symbols().filter(|&f| !program.operator(f).name.starts_with("_::")) {
        let notation = program.signature[f].notation.as_deref().unwrap();
        let letter = |part: &Part| match *part {
            Part::Hole(bound) if bound == ANY_PRECEDENCE => Some("&"),
            Part::Hole(bound) => Some(if bound < notation.precedence { "e" } else { "E" }),
            Part::Token(_) => None,
        };
        let letters: Vec<&str> = notation.parts.iter().filter_map(letter).collect();
        let syntax = format!("prec {} gather ({})", notation.precedence, letters.join(" "));
        let start = format!("op {} :", program.operator(f).name);
        let mut lines = output.lines().filter(|line| line.replace('`', "").starts_with(&start));
        assert!(letters.is_empty() || lines.any(|line| line.contains(&syntax)), "{start} {syntax}");
        compared += usize::from(!letters.is_empty());
    }
    assert!(compared > 40);
}
