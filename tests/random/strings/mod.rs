//! Tiles and match-bounds, against a naive reading of string rewriting.

mod bounds;
mod export;
mod stacks;
mod tiles;

use super::bridge::Sample;
use super::dice::Dice;

/// A string system over the letters `a`, `b` and `c`.
struct Strings {
    rules: Vec<(String, String)>,
    sample: Sample,
}

fn word(letters: &[char], length: usize, dice: &mut Dice) -> String {
    (0..length).map(|_| dice.among(letters)).collect()
}

impl Strings {
    fn draw(dice: &mut Dice) -> Strings {
        let letters = &['a', 'b', 'c'][..2 + dice.below(2)];
        let count = 1 + dice.below(3);
        let rule = |_| (word(letters, 1 + dice.below(4), dice), word(letters, dice.below(6), dice));
        let rules: Vec<(String, String)> = (0..count).map(rule).collect();
        let term = |word: &str| word.chars().rfold("x".to_string(), |below, f| format!("{f}({below})"));
        let text: Vec<String> =
            rules.iter().map(|(lhs, rhs)| format!("{} -> {}", term(lhs), term(rhs))).collect();
        Strings { rules, sample: Sample::parse(&format!("(VAR x) (RULES {})", text.join("\n")), false) }
    }

    /// Each step from `word`, as its rule and its result. With `narrows`, a left side may reach over the end.
    fn steps(&self, word: &str, narrows: bool) -> Vec<(usize, String)> {
        let mut steps = Vec::new();
        for (before, rest) in (0..word.len()).map(|offset| word.split_at(offset)) {
            for (rule, (lhs, rhs)) in self.rules.iter().enumerate() {
                let after = rest.strip_prefix(lhs).or((narrows && lhs.starts_with(rest)).then_some(""));
                steps.extend(after.map(|after| (rule, format!("{before}{rhs}{after}"))));
            }
        }
        steps
    }

    /// The right side of a random forward closure.
    fn closure(&self, dice: &mut Dice) -> String {
        let mut word = dice.among(&self.rules).1;
        for _ in 0..dice.below(10) {
            word = dice.pick(&self.steps(&word, true)).map_or(word, |step| step.1.clone());
        }
        word
    }
}
