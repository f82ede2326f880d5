//! The facts about arithmetic, against the arithmetic of the machine.

use super::{is_missing, proved, question};

type Operation = (&'static str, bool, fn(i64, i64) -> Option<i64>);

fn gcd(x: i64, y: i64) -> i64 {
    if y == 0 { x.abs() } else { gcd(y, x % y) }
}

/// A term over `X` and `Y`, whether the facts about it are exact, and its value.
const OPERATIONS: [Operation; 13] = [
    ("X + Y", true, |x, y| Some(x + y)),
    ("X - Y", true, |x, y| Some(x - y)),
    ("- X", true, |x, _| Some(-x)),
    ("abs(X)", true, |x, _| Some(x.abs())),
    ("min(X, Y)", true, |x, y| Some(x.min(y))),
    ("max(X, Y)", true, |x, y| Some(x.max(y))),
    ("sd(abs(X), abs(Y))", true, |x, y| Some((x.abs() - y.abs()).abs())),
    ("X * Y", false, |x, y| Some(x * y)),
    ("X quo Y", false, i64::checked_div),
    ("X rem Y", false, i64::checked_rem),
    ("X ^ Y", false, |x, y| x.checked_pow(y.try_into().ok()?)),
    ("gcd(X, Y)", false, |x, y| Some(gcd(x, y))),
    ("lcm(X, Y)", false, |x, y| Some((x * y).abs().checked_div(gcd(x, y)).unwrap_or(0))),
];

/// The functions that are proved, of some that each loop if a term has its value plus `error`.
fn proved_of_loops(operations: impl Iterator<Item = Operation>, error: i64) -> (usize, Vec<String>) {
    let (mut text, mut count) = (String::new(), 0);
    for (term, _, value) in operations {
        for (x, y) in [(-7, -2), (-7, 3), (7, -2), (7, 3), (2, 5), (0, 0), (1, 1), (0, 2), (-1, 0)] {
            let Some(result) = value(x, y).map(|it| it + error) else { continue };
            count += 1;
            text += &format!(
                "op f{count} : Int Int -> Int . ceq f{count}(X, Y) = f{count}(X, Y)
                   if X >= {x} /\\ X <= {x} /\\ Y >= {y} /\\ Y <= {y} /\\ R := {term}
                   /\\ R >= {result} /\\ R <= {result} .\n"
            );
        }
    }
    (count, proved(&question(&format!("fmod M is protecting INT . vars X Y R : Int .\n{text}endfm"))))
}

#[test]
fn no_fact_rules_out_the_result_of_an_operation() {
    if !is_missing() {
        assert_eq!(proved_of_loops(OPERATIONS.into_iter(), 0).1, [""; 0]);
    }
}

#[test]
fn the_facts_of_linear_operations_rule_out_all_else() {
    if !is_missing() {
        let (count, proved) = proved_of_loops(OPERATIONS.into_iter().filter(|it| it.1), 1);
        assert_eq!(proved.len(), count);
    }
}

#[test]
fn a_rank_must_fall_and_be_bounded() {
    if is_missing() {
        return;
    }
    let question = question(
        "fmod M is protecting INT . ops up down stay skip : Int Int -> Int . vars X Y : Int .
           ceq up(X, Y) = up(X + 1, Y) if X < Y .
           ceq down(X, Y) = down(X - 1, Y) if X < Y .
           ceq stay(X, Y) = stay(X + 1, Y + 1) if X < Y .
           ceq skip(X, Y) = skip(X + 2, Y) if X =/= Y .
         endfm",
    );
    assert_eq!(proved(&question), ["up"]);
}
