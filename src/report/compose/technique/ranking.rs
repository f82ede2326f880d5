//! Ranking functions, in words.

use super::context::{Context, Words, words};
use crate::kernel::linear::Affine;
use crate::kernel::obligations::Ranking;
use crate::report::compose::spell::joined;

/// A linear function of the measures of some terms, of which `name` spells each by its number.
pub fn measured(function: &Affine, name: impl Fn(usize) -> String) -> String {
    let measure = |i: usize| match i % 3 {
        0 => name(i / 3),
        1 => format!("size({})", name(i / 3)),
        _ => format!("length({})", name(i / 3)),
    };
    let mut summands: Vec<(i64, Option<String>)> =
        function.terms.iter().map(|&(i, k)| (k, Some(measure(i)))).collect();
    summands.extend((function.constant != 0 || summands.is_empty()).then_some((function.constant, None)));
    summands.sort_by_key(|(k, _)| *k < 0);
    let mut text = String::new();
    for (k, measure) in summands {
        text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(k < 0)];
        text += &match (k.unsigned_abs(), measure) {
            (1, Some(measure)) => measure,
            (k, Some(measure)) => format!("{k}*{measure}"),
            (k, None) => k.to_string(),
        };
    }
    text
}

impl Context<'_> {
    pub(super) fn ranking(&self, ranking: &Ranking) -> Words {
        let variable = |i: usize| format!("x{}", i + 1);
        let known = ranking.functions.iter().filter(|(f, _)| f.index() < self.signature().len());
        let functions = known.map(|(&f, function)| {
            let arguments = joined((0..self.signature()[f].arity).map(variable), ", ");
            format!("{}({arguments}) = {}", self.name(f), measured(function, variable))
        });
        let explanation = format!(
            "Under A, the rank {} never grows. It falls in the removed obligations, where it is at least 0.",
            joined(functions, "; ")
        );
        words("ranking", "Ranking function", explanation)
    }
}
