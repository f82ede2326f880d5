//! How each format spells a name. What is written must be valid for other tools too.

use quick_xml::escape::partial_escape;
use rustc_hash::FxHashSet;

use super::Syntax;
use crate::format::decode::MARKS;
use crate::format::wst::{is_name, marker};
use crate::rewrite::Problem;

/// The reserved words of ARI, which are names only between bars.
const ARI_WORDS: [&str; 9] =
    ["format", "fun", "rule", "prule", "sort", "theory", "define-fun", "meta-info", "->"];

/// The reserved words of WST, which has no way to quote them.
const WST_WORDS: [&str; 8] =
    ["==", "CONTEXTSENSITIVE", "EQUATIONS", "INNERMOST", "RULES", "STRATEGY", "THEORY", "VAR"];

/// `name` as the format writes it, or why it cannot.
fn spell(name: &str, syntax: Syntax) -> Result<String, &'static str> {
    if name.is_empty() || name.contains(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}')) {
        return Err("a name must be printable text");
    }
    let has = |others: &str| name.contains(|c: char| c.is_whitespace() || others.contains(c));
    match syntax {
        Syntax::Xtc if name.trim() != name => Err("a name may not begin or end with a blank"),
        Syntax::Xtc if name.contains(MARKS) => Err("a name may hold no zero-width space"),
        Syntax::Xtc => Ok(partial_escape(name).into_owned()),
        Syntax::Ari if has("();|\\") => {
            Err("a name may hold no blank, parenthesis, semicolon, bar or backslash")
        }
        Syntax::Ari => {
            let simple = name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c))
                && !name.starts_with(|c: char| c.is_ascii_digit())
                && !ARI_WORDS.contains(&name);
            Ok(if simple { name.into() } else { format!("|{name}|") })
        }
        Syntax::Wst if WST_WORDS.contains(&name) => Err("it is a reserved word"),
        Syntax::Wst if !is_name(name) => {
            Err("a name may hold no blank, parenthesis, comma, double quote, arrow or single bar")
        }
        Syntax::Wst => Ok(name.into()),
    }
}

/// The spelling of each symbol, or a name that has none and the reason.
pub(super) fn symbol_names(problem: &Problem, syntax: Syntax) -> Result<Vec<String>, (&str, &'static str)> {
    let names = problem.signature.symbols().map(|(_, symbol)| symbol.name.as_str());
    names.map(|name| spell(name, syntax).map_err(|why| (name, why))).collect()
}

/// The spelling of each rule's variables. One that would be misread gets a new name.
pub(super) fn variable_names(problem: &Problem, syntax: Syntax, symbols: &[String]) -> Vec<Vec<String>> {
    let symbols: FxHashSet<&str> = symbols.iter().map(String::as_str).collect();
    let rename = |names: &Vec<String>| {
        let mut taken = FxHashSet::default();
        let spelled = names.iter().map(|name| {
            // In a VAR block, these begin a sort or a comment.
            let misleads = syntax == Syntax::Wst && (name.starts_with([':', '/']) || marker(name).is_some());
            let base = if spell(name, syntax).is_ok() && !misleads { name } else { "x" };
            let candidates =
                std::iter::once(base.to_owned()).chain((taken.len() + 1..).map(|n| format!("{base}{n}")));
            let mut free = candidates.filter_map(|name| spell(&name, syntax).ok());
            free.find(|name| !symbols.contains(name.as_str()) && taken.insert(name.clone()))
                .unwrap_or_default()
        });
        spelled.collect()
    };
    problem.variable_names.iter().map(rename).collect()
}
