//! What people write in WST files, and in the syntaxes near it.

use super::{parsed, problem, refused, rules};

const LOOP: [&str; 2] = ["f(x) -> g(x)", "g(x) -> f(x)"];

/// Each text has these rules, and a warning with the given words or, if those are empty, none.
#[track_caller]
fn reads(expected: &[&str], cases: &[(&str, &str)]) {
    for (text, warning) in cases {
        assert_eq!(rules(text), expected, "{text}");
        let warnings = parsed(text).warnings;
        let is_right =
            if warning.is_empty() { warnings.is_empty() } else { warnings.concat().contains(warning) };
        assert!(is_right, "{text}\n{warnings:#?}");
    }
}

#[test]
fn no_comment_swallows_a_rule_in_silence() {
    let between = |before: &str, after: &str| {
        format!("(VAR x)\n{before}\n(RULES f(x) -> g(x))\n{after}\n(RULES g(x) -> f(x))")
    };
    reads(
        &LOOP,
        &[
            (&between("(COMMENT \"(\")", "(COMMENT \")\")"), ""),
            (&between("(TITLE \"( a -> b\")", "(TITLE \")\")"), "unknown block"),
            (&between("(COMMENT a 5\" disk)", ""), ""),
            (&between("(comment: a -> b)", "(from \"x\") (* y -> z *)"), ""),
            (&between("(TITLE Hilbert ⇒ Gentzen)", ""), "unknown block"),
            (&between("(NOTE b → a)", ""), "`NOTE` seems to hold a rule"),
            (&between("(NOTE \"b → a\")", "(remark: b -> a)"), "`remark:` seems to hold a rule"),
            (&between("(NOTE \"b → a\")", "(COMMENT b ⟶ a)"), ""),
            (&between("(COMMENT 1) one 2) two)", "(COMMENT sad :-( )"), "do not balance"),
            (&between("# a (\n% b\n; c\n// d\n-- e", "/* (RULES\n a -> a) */"), ""),
        ],
    );
    reads(
        &LOOP[1..],
        &[
            (&between("(COMMENT 5\")", "(COMMENT 3\")"), "RULES block is inside a comment"),
            (&between("(COMMENT :( )", "(COMMENT :) )"), "RULES block is inside a comment"),
            (&between("(COMMENT", ")"), "RULES block is inside a comment"),
        ],
    );
    refused(&[
        ("(RULES) (COMMENT a) b -> b)", "inside `(RULES"),
        ("(RULES) (COMMENT a", "unclosed"),
        ("(RULES) /* a", "unclosed comment"),
        ("(RULES a -> b # c\u{c}b -> a\n)", "U+000C ends no comment"),
        ("(RULES) % c\u{2028}(STRATEGY OUTERMOST)", "U+2028 ends no comment"),
        ("(RULES) (RULS a → a)", "unknown block"),
        ("(RULES) (THEROY (AC f))", "unknown block"),
        ("(RULES) (AC f)", "unknown block"),
        ("(RULES) (REPLACMENT-MAP (f 1, 2))", "unknown block"),
        ("(RULES) (SIGNATURE (c 0))", "unknown block"),
    ]);
}

#[test]
fn separators_and_comments_may_stand_between_rules() {
    let block = |body: &str| format!("(VAR x) (RULES {body}\n)");
    reads(
        &LOOP,
        &[
            (&block("f(x) -> g(x); g(x) -> f(x);"), ""),
            (&block("f(x) -> g(x);g(x) -> f(x) ;"), ""),
            (&block("f(x) -> g(x).\n g(x) -> f(x) ."), ""),
            (&block("f(x) -> g(x),\n g(x) -> f(x),"), ""),
            (&block("\n# f(x) -> x\n f(x) -> g(x) // see (1)\n g(x) -> f(x); % back"), "read as comments"),
            (&block("/* a\n b */ f(x) -> g(x) ; forth\n;; back\n-----\n g(x) -> f(x)"), "read as comments"),
            (&block("f(x) -> g(x) % g(x)\n g(x) -> f(x)"), "`%(g(x), g(x))`"),
            ("(VAR x # f and g are symbols\n) (RULES f(x) -> g(x) g(x) -> f(x))", "start of a comment"),
            ("(variables x) (GOAL TERMINATION) (STARTTERM FULL) (RULES f(x) -> g(x) g(x) -> f(x))", ""),
        ],
    );
    reads(
        &["on -> off", "off -> on"],
        &[
            ("(RULES\n on -> off;\n off -> on;\n)", "`off;` is read as `off`"),
            ("(RULES on -> off. off -> on;;)", "`off.` is read as `off`"),
            ("(RULES\n on -> off ;\n off -> on ;\n)", ""),
            ("(RULES\n # a switch\n on -> off\n off -> on\n)", "read as comments"),
        ],
    );
    reads(&["f(x) -> x"], &[("(VAR x) (RULES f(x) -> x;)", "`x;` is read as `x`")]);
    reads(&["f(x) -> x"], &[("(VAR #) (RULES f(#) -> #)", "read as variables")]);
    reads(&["a; -> a;"], &[("(RULES a; -> a;)", "")]);
}

#[test]
fn punctuation_is_a_name_where_a_rule_begins() {
    let all =
        ["||(x,x) -> x", "# -> ;(x)", ";(x) -> |>(x)", "|>(x) -> %", "% -> .(x)", ".(x) -> x", "<=(x) -> x"];
    reads(&all, &[(&format!("(VAR x) (RULES {})", all.join("\n")), "")]);
    reads(
        &["a -> b", "||(a,a) -> b", "#(a) -> b"],
        &[("(VAR) (RULES a -> b || (a(),a()) -> b # (a()) -> b)", "")],
    );
}

#[test]
fn a_replacement_map_may_be_written_as_in_cops() {
    let rules = "(VAR x) (SIG (k 0)) (RULES f(x,g(x),h(x)) -> x)";
    let expected = problem(format!("(STRATEGY CONTEXTSENSITIVE (f 1 3) (g) (h 1)) {rules}"));
    for map in
        ["(REPLACEMENT-MAP (f 1, 3) (g ))", "(replacement_map (f 1,3,), (g))", "(ReplacementMap (f 1 3) (g))"]
    {
        assert_eq!(problem(format!("{map} {rules}")), expected, "{map}");
    }
    refused(&[("(REPLACEMENT-MAP) (STRATEGY INNERMOST) (RULES)", "two strategies")]);
}

#[test]
fn strings_are_terms_over_one_variable() {
    reads(
        &["a(b(x)) -> b(a(x))", "c(x) ->= x"],
        &[
            ("(RULES a b -> b a, c ->= )", ""),
            ("(VAR) (RULES\n a\n b->b\n a ,\n c ->= ,\n)", ""),
            ("(RULES\n a b -> b a\n c ->=\n)", ""),
            ("(RULES\n # swap\n a b -> b a,\n c ->=\n)", "read as comments"),
        ],
    );
    reads(&["#(x(x1)) -> x(#(x1))"], &[("(RULES # x -> x #)", "`#` is a letter")]);
    reads(&["a -> b", "b -> c"], &[("(RULES a -> b, b -> c)", ""), ("(RULES a ->\n b b -> c)", "")]);
    reads(&["a(b(x)) -> ε(x)"], &[("(RULES a b -> ε)", "the empty word")]);
    reads(&["a(b-(x)) -> b(x)"], &[("(RULES a b-->b)", "the arrow is only")]);
    reads(
        &["a(x) -> b(x)", "b(x) -> a//(back(x))"],
        &[("(RULES a -> b\nb -> a// back\n)", "`a//` is a letter")],
    );
    reads(&["ab -> bba"], &[("(RULES ab -> bba)", "blanks between its letters")]);
    refused(&[
        ("(RULES a b -> b a) (VAR x)", "string rules are separated by commas"),
        ("(RULES a b -> b a; b -> a;)", "string rules are separated by commas"),
        ("(RULES -> a)", "expected a term"),
        ("(STRATEGY LEFTMOST) (RULES a b -> b)", "leftmost"),
    ]);
}

#[test]
fn variables_may_come_in_brackets() {
    reads(
        &LOOP,
        &[
            ("[x]\nf(x) -> g(x)\ng(x) -> f(x)", ""),
            ("# a loop\n[ x, y ] f(x) -> g(x);\n# back\ng(x) -> f(x);", ""),
        ],
    );
    assert_eq!(
        problem("[x] AC [p] C[q] p(x,x) -> q(x,x)"),
        problem("(VAR x) (THEORY (AC p) (C q)) (RULES p(x,x) -> q(x,x))")
    );
    refused(&[
        ("[x] x -> 0 | f(x) -> x", "conditional"),
        ("[x,y] x+y -> y+x", "`+(x, y)`"),
        ("[x] f(x) -> x)", "expected a rule"),
        ("[x]", "expected a rule"),
        ("[x f(x) -> x", "or `]`"),
        ("f(x) -> x", "`[x, y]`"),
    ]);
}

#[test]
fn blocks_of_types_are_ignored_with_a_warning() {
    let with = |block: &str| format!("(VAR x) {block} (RULES f(x) -> g(x) g(x) -> f(x))");
    reads(
        &LOOP,
        &[
            (
                &with("(DATATYPES N = µX.< 0, s(X) >) (SIGNATURES f :: [N] -> N)"),
                "sorts in `SIGNATURES` are ignored",
            ),
            (&with("(OPS f : N -> N\n g : N -> N)"), "sorts in `OPS` are ignored"),
        ],
    );
    refused(&[(&with("(SIG (f N -> N))"), "many-sorted"), (&with("(VAR y : N)"), "sorts")]);
}

#[test]
fn a_refusal_says_what_to_write() {
    for (body, cause) in [
        ("x + 0 -> x", "prefix form, as in `+(x, 0)`"),
        ("f(x : s(y)) -> x", "`:(x, s(y))`"),
        ("f(x) -> s(x) * y\n g(x) -> x", "`*(s(x), y)`"),
        ("f(x) -> s(x)+y", "`+(s(x), y)`"),
        ("(x + y) + x -> x", "`+(x, y)`"),
        ("x * (y + x) -> x", "`*(x, ...)`"),
        ("f(x,y) -> x % y\n", "`%(x, y)`"),
        ("f(x || y) -> x", "infix"),
        ("f x -> x", "`f(x)`"),
        ("f(x) -> x if x -> a", "follow a bar"),
        ("f(x) -> x :|: x > 0", "constrained"),
        ("f(x) = x", "equations"),
        ("f(x) => x", "expected `->`, found `=>`"),
        ("f(x) --> x", "expected `->`, found `-->`"),
        ("a -> b || c", "probabilistic"),
        ("a -> b\n || f(x)\n b -> c", "probabilistic"),
        ("f(x) -> 1 : x || 3 : f(x)", "probabilistic"),
        ("f(x) -> {1/2: x, 1/2: f(x)}", "probabilistic"),
        ("f(x) -> 0.5 : x", "probabilistic"),
    ] {
        refused(&[(&format!("(VAR x y) (RULES {body})"), cause)]);
    }
    refused(&[
        ("(RULES flip -> heads || flip)", "probabilistic"),
        ("(GOAL COMPLEXITY) (RULES)", "complexity"),
    ]);
}

#[test]
fn names_that_mislead_draw_a_warning() {
    for (body, warning) in [
        ("x+y -> y+x", "`x+y` is one name; terms are written in prefix form, as in `+(x, y)`"),
        ("x*s(y) -> x", "`*(x, s(...))`"),
        ("f(x:y) -> x", "`:(x, y)`"),
        ("f(-x) -> a", "`-x` is one name"),
        ("f([x]) -> a", "`[x]` is one name"),
        ("a+b -> a", "`a+b` is one name"),
        ("a -> b||a", "`b||a` is one name"),
        ("f(0:nil) -> nil", "`:(0, nil)`"),
        ("a-->b b-->a", "`a-` is one name, since the arrow"),
        ("a<->b", "`a<` is one name, since the arrow"),
        ("f(x)->>f(x)", "`>f` is one name, since the arrow"),
        ("f(x) -> f(x) | x->*a", "`*a` is one name, since the arrow"),
        ("a -> b b -> a//back", "a blank before its mark"),
        ("r1:a -> b r2:b -> a", "`r1:a` is one name, since rules have no labels"),
        ("[r1]f(x) -> f(x)", "no labels"),
        ("f(_) -> f(a)", "`_` is a constant"),
        ("f(_rest) -> f(a)", "`_rest` is a constant"),
        ("f(x) -> x\n#f(x) -> f(x)", "this rule counts"),
    ] {
        let warnings = parsed(format!("(VAR x y) (RULES {body})")).warnings;
        assert!(warnings.concat().contains(warning), "{body}: {warnings:#?}");
    }
    assert!(parsed("(VAR n:Nat) (RULES f(n) -> a)").warnings[0].contains("`n` is read as a constant"));
    for quiet in [
        "(VAR x) (RULES is-nil(_()) -> +(x,a.1) #f(x) -> f(#f(x)))",
        "(VAR x) (RULES a'->-(x) <=(x)->>(x) app#1(x) -> *top*(f#(x)) nat:a->a' a->nat:a)",
        "(VAR x) (SIG (x+x 0)) (RULES x+x -> x)",
    ] {
        assert_eq!(parsed(quiet).warnings, [""; 0]);
    }
}
