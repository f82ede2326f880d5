//! Small conditional systems, as text.

use crate::random::dice::Dice;

const SYMBOLS: [(&str, usize); 7] = [("a", 0), ("b", 0), ("d", 0), ("s", 1), ("f", 1), ("g", 1), ("h", 2)];

/// A term over the first `variables`. Patterns are mostly of the constructors `a`, `b` and `s`.
fn term(dice: &mut Dice, depth: usize, variables: usize, is_pattern: bool) -> String {
    if variables > 0 && dice.percent(if depth == 0 { 60 } else { 25 }) {
        return format!("x{}", dice.below(variables));
    }
    let choices: &[usize] = match (depth, is_pattern && dice.percent(85)) {
        (0, true) => &[0, 1],
        (0, false) => &[0, 1, 2],
        (_, true) => &[0, 1, 3, 3],
        (_, false) => &[0, 1, 2, 3, 3, 4, 4, 5, 5, 6],
    };
    let symbol = dice.among(choices);
    applied(dice, symbol, depth.saturating_sub(1), variables, is_pattern)
}

fn applied(dice: &mut Dice, symbol: usize, depth: usize, variables: usize, is_pattern: bool) -> String {
    let (name, arity) = SYMBOLS[symbol];
    let args: Vec<String> = (0..arity).map(|_| term(dice, depth, variables, is_pattern)).collect();
    if arity == 0 { name.into() } else { format!("{name}({})", args.join(", ")) }
}

/// Renumbers the variables of `text` from `*bound` on so that they have no gaps, and counts them in.
fn binding(mut text: String, bound: &mut usize) -> String {
    for x in *bound..*bound + 2 {
        if text.contains(&format!("x{x}")) {
            text = text.replace(&format!("x{x}"), &format!("x{bound}"));
            *bound += 1;
        }
    }
    text
}

fn rule(dice: &mut Dice, count: usize) -> String {
    let (root, depth, mut bound) = (dice.among(&[2, 2, 4, 4, 4, 5, 5, 6]), dice.below(2), 0);
    let lhs = binding(applied(dice, root, depth, 2, true), &mut bound);
    let mut conditions = Vec::new();
    for _ in 0..count {
        let (depth, unbound) = (dice.below(3), usize::from(dice.percent(2)));
        let from = binding(term(dice, depth, bound + unbound, false), &mut bound);
        let to = match dice.below(5) {
            0 => format!("x{bound}"),
            1 => format!("s(x{bound})"),
            _ => term(dice, 1, bound + 1, true),
        };
        conditions.push(format!("{from} -> {}", binding(to, &mut bound)));
    }
    let depth = dice.below(3);
    let rhs = term(dice, depth, bound, false);
    format!("  {lhs} -> {rhs}{}{}\n", if count == 0 { "" } else { " | " }, conditions.join(", "))
}

/// A problem in which some rule has a condition.
pub fn problem(dice: &mut Dice) -> String {
    let strategy =
        dice.among(&["INNERMOST", "INNERMOST", "LOCAL", "LOCAL", "FULL", "CONTEXTSENSITIVE", "OUTERMOST"]);
    let (mut signature, mut lists) = (String::new(), String::new());
    for (name, arity) in SYMBOLS {
        signature += &format!(" ({name} {arity})");
        let list = match (strategy, arity) {
            ("LOCAL", 1) => dice.among(&["1 0", "1 0", "1 0", "0", "0 1 0"]),
            ("LOCAL", 2) => dice.among(&["1 2 0", "2 1 0", "1 0", "1 0 2 0"]),
            ("CONTEXTSENSITIVE", 1) => dice.among(&["1", "1", ""]),
            ("CONTEXTSENSITIVE", 2) => dice.among(&["1 2", "1", "2"]),
            _ => continue,
        };
        lists += &format!(" ({name} {list})");
    }
    let rule = |number: usize| {
        let count = dice.among(if number == 0 { &[1, 1, 2] } else { &[0, 0, 1] });
        rule(dice, count)
    };
    let rules: String = (0..5).map(rule).collect::<Vec<_>>()[..2 + dice.below(4)].concat();
    format!("(VAR x0 x1 x2 x3 x4 x5 x6)\n(SIG{signature})\n(STRATEGY {strategy}{lists})\n(RULES\n{rules})\n")
}
