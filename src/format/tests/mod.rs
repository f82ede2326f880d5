//! The readers and writers of ARI, XTC and WST.

mod database;
mod features;
mod soup;
mod wst;

use super::*;
use crate::term::{MAX_DEPTH, Names};

const CLEAN: &str =
    "(VAR x y)\n(STRATEGY INNERMOST)\n(RULES\n  plus(zéro,y) -> y\n  plus(s(x),y) -> s(plus(x,y))\n)\n";
const SYNTAXES: [Syntax; 3] = [Syntax::Ari, Syntax::Xtc, Syntax::Wst];

fn parsed(bytes: impl AsRef<[u8]>) -> Parsed {
    read(bytes.as_ref(), "input", &ReadOptions::default()).unwrap_or_else(|error| panic!("{error}"))
}

fn problem(bytes: impl AsRef<[u8]>) -> Problem {
    parsed(bytes).problem
}

fn error(text: &str) -> ReadError {
    read(text.as_bytes(), "input", &ReadOptions::default()).expect_err(text)
}

/// The rules with the names that the file gives, as WST writes them.
fn rules(text: &str) -> Vec<String> {
    let written = write(&problem(text), Syntax::Wst).unwrap();
    let lines =
        written.lines().skip_while(|line| *line != "(RULES").filter_map(|line| line.strip_prefix("  "));
    lines.map(String::from).collect()
}

#[track_caller]
fn refused(cases: &[(&str, &str)]) {
    let fails = |(text, cause): &(&str, &str)| match Problem::parse(text) {
        Err(error) if error.cause().contains(cause) => None,
        other => Some(format!(
            "{text}\n  expected `{cause}`, got {:?}",
            other.err().as_ref().map(ReadError::cause)
        )),
    };
    let failures: Vec<String> = cases.iter().filter_map(fails).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn xtc(rules: &str, signature: &str, strategy: &str) -> String {
    format!(
        "<problem><trs><rules>{rules}</rules><signature>{signature}</signature></trs>\
         <strategy>{strategy}</strategy></problem>"
    )
}

#[test]
fn symbols_keep_their_order_and_variables_their_names() {
    let problem = problem("(RULES f(y,g(x)) -> h(x,z)) (SIG (a 0) (g 1)) (VAR x y z)");
    let names: Vec<&str> = problem.signature.symbols().map(|(_, symbol)| &*symbol.name).collect();
    assert_eq!(names, ["a", "g", "f", "h"]);
    assert_eq!(problem.variable_names, [["y", "x", "z"]]);
    assert_eq!(format!("{:?}", problem.rules[0].rhs), "3(x1,x2)");
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let clean = problem(CLEAN);
    for syntax in SYNTAXES {
        let text = write(&clean, syntax).unwrap();
        let marked = format!("\u{feff}{text}");
        let variants: [Vec<u8>; 10] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            encoding_rs::WINDOWS_1252.encode(&text).0.into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace(' ', "\t").trim_end().into(),
            format!("\n\n{text}\u{1a}").into(),
        ];
        for (number, variant) in variants.iter().enumerate() {
            assert_eq!(problem(variant), clean, "{syntax:?}, variant {number}");
        }
    }
}

#[test]
fn a_guessed_code_page_is_reported_and_a_declared_one_is_used() {
    assert!(parsed(b"(VAR) (RULES \xe9 -> a)").warnings[0].contains("Windows-1252"));
    assert_eq!(problem(b"(RULES \xe9 -> \xc3\xa9)"), problem("(RULES é -> é)"));
    let text = xtc("", "<funcsym><name>ж</name><arity>0</arity></funcsym>", "FULL");
    let text = format!("<?xml version='1.0' encoding='windows-1251'?>{text}");
    assert!(problem(encoding_rs::WINDOWS_1251.encode(&text).0).signature.find("ж").is_some());
}

#[test]
fn wst_may_be_spelled_in_many_ways() {
    for text in [
        "(rules plus(zéro(),y)->y,plus(s(x),y)->s(plus(x,y)))(Strategy innermost)(var x, y)",
        "(COMMENT a (b (c)) -> d) (VAR x) (VAR y) (RULES plus (zéro , y) → y) (STRATEGY INNERMOST)
         (COMMENT \":)\" smiles) (RULES\u{a0}plus(s(x),y) -> s(plus(x,y)))",
    ] {
        assert_eq!(problem(text), problem(CLEAN), "{text}");
    }
}

#[test]
fn errors_name_their_place_and_cause() {
    for (text, line, column, cause) in [
        ("(VAR x)\n(RULES f(x) -> f(x,x))", 2, 16, "arity clash: `f` has 2 arguments here, but 1 at line 2"),
        ("(VAR x)\n(RULES é(x -> x)", 2, 9, "unclosed parenthesis"),
        ("(RULES a -> b\n(COMMENT c)", 1, 1, "unclosed parenthesis"),
        ("(RULES a -> b))", 1, 15, "unmatched `)`"),
        ("(VAR x)\r\n(RULES x(a) -> a)", 2, 8, "a variable with arguments: `x`"),
        ("(STRATEGY LOCAL (f 2 0)) (RULES f(a) -> a)", 1, 20, "position 2 is beyond the arity of `f`"),
        ("(STRATEGY CONTEXTSENSITIVE (f 0)) (RULES f(a) -> a)", 1, 31, "position 0"),
        ("(STRATEGY LOCAL (f 0) (f 1)) (RULES f(a) -> a)", 1, 24, "two different strategies"),
        ("(RULES) (RULS a -> a)", 1, 10, "unknown block `RULS`"),
        ("(RULES) (STRATGY INNERMOST)", 1, 10, "unknown block `STRATGY`"),
        ("(SIG (f 99999999)) (RULES)", 1, 7, "the limit is 10000"),
        ("(VAR x)", 1, 8, "no `(RULES ...)` block"),
        ("(format TRS)\n(fun f 1)\n(rule (f x) (g x))", 3, 14, "`g` is not a declared symbol"),
        ("(format TRS)\n(fun f 1)\n(rule (f x) (f x)\n(rule (f x) x)", 3, 1, "unclosed parenthesis"),
        ("(format TRS)\n(fun f 1)\n(rule f x)", 3, 7, "arity clash"),
        ("(format TRS)\n(meta-info (comment \"x\") (rule b a))", 2, 26, "inside `meta-info`"),
        ("; @strategy outermost\n; @strategy innermost\n(format TRS)", 2, 1, "two strategies"),
        ("(format TRS) (fun g 2)\n(rule (g x, y) y)", 2, 10, "not by commas"),
        ("(format TRS) (fun g 2)\n(rule (g 1 2) x)", 2, 10, "`1` is not a declared symbol"),
        ("(format TRS)\n(rule x \"b\")", 2, 9, "no name for a variable"),
        ("(format TRS)\n; c\u{85}(rule x x)", 2, 4, "U+0085 ends no comment"),
        ("<problem><trs><rules>\n<rule relative='true'>", 2, 1, "unknown attribute `relative` of `<rule>`"),
        ("<problem>\n<trs></rules>", 2, 6, "malformed XML"),
        ("<problem><trs><rules>", 1, 22, "unclosed element"),
        (" \n", 1, 1, "empty"),
        ("PK\u{3}\u{4}", 1, 3, "no text file"),
    ] {
        let error = error(text);
        assert!(error.cause().contains(cause), "{error}");
        assert_eq!((error.line(), error.column()), (line, column), "{error}");
    }
}

#[test]
fn an_error_shows_the_source() {
    let shown = error("(VAR x)\n(RULES f(x) x)").to_string();
    assert_eq!(
        shown,
        "input:2:13: expected `->`, found `x`\n  |\n2 | (RULES f(x) x)\n  |             ^\n  |"
    );
}

#[test]
fn other_kinds_of_problem_are_refused_by_name() {
    let symbol = |extra: &str| format!("<funcsym><name>f</name><arity>2</arity>{extra}</funcsym>");
    for (text, kind) in [
        ("(FUN f : a -> a) (RULES)".into(), "higher-order"),
        ("(STRATEGY INNERMOST) (STRATEGY CONTEXTSENSITIVE) (RULES)".into(), "two strategies"),
        ("(format CTRS semi-equational)".into(), "semi-equational"),
        ("(format TRS) (rule x x :cost -1)".into(), "costs"),
        ("(format ETRS) (fun f 3 :theory AC)".into(), "not binary"),
        ("(format higher-order)".into(), "higher-order"),
        (xtc("<rule><lhs><lambda/></lhs></rule>", "", "FULL"), "higher-order"),
        (xtc("", &symbol("<theory>ACU</theory>"), "FULL"), "other than A, C and AC"),
        (xtc("", &symbol("<replacementmap/>"), "INNERMOST"), "innermost context-sensitive"),
    ] {
        let error = error(&text);
        assert!(error.cause().contains(kind) && error.cause().ends_with("not supported"), "{error}");
    }
}

#[test]
fn undeclared_variables_draw_a_warning() {
    assert!(
        parsed("(RULES f(n) -> f(s(n)))").warnings[0].starts_with("input:1:10: `n` is read as a constant")
    );
    assert!(parsed("(VAR x) (RULES f(x,y) -> x)").warnings[0].contains("`y`"));
    for quiet in [CLEAN, "(RULES a -> f(0) f(b()) -> c)", "(SIG (y 0)) (RULES f(y) -> y)"] {
        assert_eq!(parsed(quiet).warnings, [""; 0]);
    }
}

#[test]
fn conversion_keeps_the_problem_or_refuses() {
    let maps = problem("(VAR x) (STRATEGY CONTEXTSENSITIVE (<& 2) (rule)) (RULES <&(x,0) -> rule(:(x)))");
    for syntax in SYNTAXES {
        assert_eq!(problem(write(&maps, syntax).unwrap()), maps, "{syntax:?}");
    }
    let local = problem("(STRATEGY LOCAL (f 0 1) (a)) (RULES f(a) -> a)");
    assert_eq!(problem(write(&local, Syntax::Wst).unwrap()), local);
    assert!(write(&local, Syntax::Ari).is_err() && write(&local, Syntax::Xtc).is_err());
    assert!(
        write(&problem("(format TRS) (fun |a b| 0)"), Syntax::Wst).unwrap_err().to_string().contains("`a b`")
    );
    assert_eq!(write_warnings(&problem(CLEAN), Syntax::Ari).len(), 1);
}

#[test]
fn writers_quote_or_refuse_what_their_format_reserves() {
    let written = |name: &str, syntax| {
        let symbol = format!("<funcsym><name><![CDATA[{name}]]></name><arity>0</arity></funcsym>");
        let rule = format!(
            "<rule><lhs><funapp><name><![CDATA[{name}]]></name></funapp></lhs><rhs><var>{{}}</var></rhs></rule>"
        );
        let original = problem(xtc(
            &["x", "#", ":", "a b", "VAR"].map(|x| rule.replace("{}", x)).concat(),
            &symbol,
            "FULL",
        ));
        let text = write(&original, syntax).map_err(|error| error.to_string())?;
        let Parsed { problem, warnings } = parsed(&text);
        assert_eq!(
            (problem.signature, problem.rules, warnings),
            (original.signature, original.rules, vec![])
        );
        Ok::<String, String>(text)
    };
    for name in ["->", "prule", "rule", "0", ":cost", "a,b", "é"] {
        assert!(written(name, Syntax::Ari).unwrap().contains(&format!("(fun |{name}| 0)")));
    }
    for name in ["||", "|>", "#", ";", "//", "/*", ".", "<=", "=", "off;", "_", "x+y", "SIG", "COMMENT", "if"]
    {
        assert!(written(name, Syntax::Wst).is_ok() && written(name, Syntax::Xtc).is_ok());
    }
    let ari = ["a b", "f(", ")", ";", "a|b", "\\"].map(|name| (name, Syntax::Ari));
    let wst = ["a b", "a,b", "|", "a|b", "a->b", "\"", "==", "VAR", "RULES"].map(|name| (name, Syntax::Wst));
    for (name, syntax) in ari.into_iter().chain(wst).chain([("\u{ffff}", Syntax::Xtc)]) {
        assert!(written(name, syntax).unwrap_err().contains(&format!("`{name}`")), "{name}");
    }
    assert!(write(&problem("(RULES)"), Syntax::Xtc).is_err());
}

#[test]
fn ari_skips_nothing_that_counts() {
    let text = r#"(format TRS) (fun a 0) (meta-info (note"(;")) (rule a a) (meta-info (note")"))"#;
    assert_eq!(rules(text), ["a -> a"]);
    for (text, warning) in [
        ("(format TRS)\n; @strategy innermost", "no effect"),
        ("(format TRS) ;@Strategy: innermost", "no effect"),
        ("(format TRS) (meta-info (a \"b))\n(rule x x) (meta-info (a b\"))", "inside a string"),
    ] {
        assert!(parsed(text).warnings[0].contains(warning), "{text}");
    }
    let noted = parsed("; @strategy: outermost\n; page\u{c}\n(format TRS) (fun 0 0) (rule |1| 0)");
    assert_eq!((noted.problem.strategy, noted.warnings), (Some(crate::rewrite::Strategy::Outermost), vec![]));
}

#[test]
fn the_content_decides_the_format() {
    for (text, format) in [
        ("load prelude\nred true .", Format::Maude),
        ("(set include BOOL off .)\n(fmod M is endfm)", Format::Maude),
        ("---(\n[1] A paper.\n)\nfmod M is endfm", Format::Maude),
        ("--- mod and view\n(VAR x) (RULES mod(x) -> x)", Format::Wst),
        ("(select these) (RULES)", Format::Wst),
        ("# in brackets\n[x]\nmod(x) -> x", Format::Brackets),
        ("; (VAR x)\n(format TRS)", Format::Ari),
    ] {
        assert_eq!(detect(text).unwrap().0, format, "{text}");
    }
}

/// The rule `from -> to` between constants, on a line of its own, and a signature with the names `declared`.
fn constants(from: &str, to: &str, declared: &[&str]) -> String {
    let [from, to] = [from, to].map(|name| format!("<funapp><name>{name}</name></funapp>"));
    let symbol = |name: &&str| format!("<funcsym><name>{name}</name><arity>0</arity></funcsym>");
    let rule = format!("<rule><lhs>{from}</lhs><rhs>\n{to}</rhs></rule>");
    xtc(&rule, &declared.iter().map(symbol).collect::<String>(), "FULL")
}

#[test]
fn a_zero_width_space_makes_no_two_names_of_xtc_one() {
    for name in ["a\u{200b}", "\u{feff}a"] {
        let error = error(&constants("a", name, &["a", name]));
        assert_eq!(error.cause(), "`a` is written both with and without a zero-width space");
        assert_eq!((error.line(), error.column()), (2, 15), "{error}");
        assert_eq!(problem(constants(name, "b", &[name, "b"])), problem(constants("a", "b", &["a", "b"])));
    }
    assert_eq!(problem(constants("a", "a\u{200c}", &[])).signature.len(), 2);
    let clean = constants("a", "b", &["a", "b"]);
    let marked = clean.replace("<rhs>", "\u{200b}<rhs>");
    assert_eq!(problem(format!("\u{feff}\u{feff}\n{marked}\u{feff}")), problem(clean));
    assert!(write(&problem(constants("a", "a&#x200B;", &[])), Syntax::Xtc).is_err());
}

#[test]
fn a_symbol_that_the_signature_of_xtc_lacks_draws_a_warning() {
    let warnings = parsed(constants("a", "b", &["a"])).warnings;
    assert_eq!(warnings, ["input:2:15: `b` is not declared in the `<signature>`"]);
    assert_eq!(problem(constants("a", "b", &[])), problem(constants("a", "b", &["a", "b"])));
}

#[test]
fn a_variable_named_like_a_symbol_stays_a_variable() {
    let rule = "<rule><lhs><funapp><name>x</name><arg><var>x</var></arg><arg><var>x1</var></arg></funapp></lhs>\
                <rhs><var>x</var></rhs></rule>";
    let original = problem(xtc(rule, "", "FULL"));
    for syntax in SYNTAXES {
        assert_eq!(problem(write(&original, syntax).unwrap()).rules, original.rules);
    }
}

#[test]
fn the_deepest_term_needs_no_stack_and_a_deeper_one_is_refused() {
    let nested = |depth: usize| format!("(VAR x) (RULES {}x{} -> x)", "f(".repeat(depth), ")".repeat(depth));
    let deep = problem(nested(MAX_DEPTH - 1));
    for syntax in SYNTAXES {
        assert!(problem(write(&deep, syntax).unwrap()).rules == deep.rules);
    }
    assert!(error(&nested(1_000_000)).cause().contains("nested deeper than the limit"));
}

#[test]
fn terms_are_read_in_both_notations() {
    let problem = problem(CLEAN);
    for text in ["plus(s(n), zéro())", "(plus (s n) zéro)", " |plus|(s(n),zéro) "] {
        let (term, variables) = parse_term(&problem, text).unwrap();
        assert_eq!(Names::new(&problem.signature).with_variables(&variables).term(&term), "plus(s(n), zéro)");
    }
    for (text, cause) in
        [("s", "arity clash"), ("g(x)", "not a declared symbol"), ("x y", "the end"), ("", "a term")]
    {
        assert!(parse_term(&problem, text).unwrap_err().cause().contains(cause), "{text}");
    }
}
