//! Programs over counters, which diverge or not by a small change, and seldom loop.

use crate::random::dice::Dice;

/// The text of a system.
pub fn system(dice: &mut Dice) -> String {
    let layer = dice.among(&["s(@)", "s(@)", "s(@)", "c(a, @)", "s(t(@))", "c(@, @)"]);
    let up =
        |times: usize, base: &str| (0..times).fold(base.to_string(), |inner, _| layer.replace('@', &inner));
    let mut any = |least: usize, base: &str| up(least + dice.below(2), base);
    let shapes = [
        vec![
            format!("f(x, {}) -> f({}, y)", any(1, "y"), any(1, "x")),
            format!("f(x, {}) -> f({}, {})", any(0, "0"), any(0, "0"), any(0, "x")),
        ],
        vec![
            format!("r({}) -> {}", any(1, "x"), any(1, "r(x)")),
            format!("{} -> l({})", up(1, "l(x)"), any(1, "x")),
            format!("r(0) -> l({})", any(0, "0")),
            format!("f(l(x)) -> f(r({}))", any(0, "x")),
        ],
    ];
    let helpers = [
        format!("even({}) -> even(x)\neven({}) -> yes", any(1, "x"), any(0, "0")),
        format!("above({}, {}) -> above(x, y)\nabove({}, 0) -> yes", any(1, "x"), up(1, "y"), any(0, "x")),
        format!("more({}) -> {}\nmore(0) -> {}", up(1, "x"), any(1, "more(x)"), any(0, "0")),
        format!("add({}, y) -> add(x, {})\nadd(0, y) -> y", up(1, "x"), any(1, "y")),
        format!("copy({}) -> add(copy(x), {})\ncopy(0) -> 0", up(1, "x"), up(1, "0")),
    ];
    let update = |x: &str, dice: &mut Dice| {
        let calls = [
            x.into(),
            x.into(),
            format!("more({x})"),
            format!("add({x}, {})", up(1, "0")),
            format!("copy({x})"),
        ];
        up(dice.below(3), &dice.among(&calls))
    };
    let rules = if dice.percent(35) {
        dice.among(&shapes)
    } else {
        let guard =
            dice.among(&["even(x)", "above(x, y)", "above(x, x)", "even(more(x))", "even(add(x, y))"]);
        let call = format!("f({guard}, {}, {})", update("x", dice), update("y", dice));
        let round = format!("f(yes, x, y) -> {}", dice.among(&["@", "@", "k(x, @)"]).replace('@', &call));
        let is_called = |helper: &&String| {
            round.contains(&helper[..3]) || helper.starts_with("add") && round.contains("copy")
        };
        helpers.iter().filter(is_called).cloned().chain([round.clone()]).collect()
    };
    format!("(VAR x y)\n(RULES\n{}\n)\n", rules.join("\n"))
}
