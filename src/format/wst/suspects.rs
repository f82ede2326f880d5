//! Names that are valid, but probably do not mean what their writer thinks.

use rustc_hash::FxHashSet;

use super::advice::prefix_form;
use super::lex::{ARROWS, is_operator, is_punctuation, marker};
use crate::format::draft::{Draft, Form, Name, Node, term_length};
use crate::format::error::{Fault, quote};

/// The first occurrence of each symbol that nothing declares and that `is_suspect` holds of. It is
/// told whether the occurrence is in a left side.
fn symbols<'d>(draft: &'d Draft, is_suspect: impl Fn(&str, Node, bool) -> bool) -> Vec<(&'d str, Node)> {
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    for nodes in draft.rules().map(|nodes| &draft.nodes[nodes]) {
        let left = term_length(nodes);
        for (index, &node) in nodes.iter().enumerate() {
            let name = &draft.names[node.name as usize];
            let is_open =
                !name.is_variable && !name.is_declared && matches!(node.form, Form::Bare | Form::Applied);
            if is_open && is_suspect(&name.text, node, index < left) && seen.insert(node.name) {
                found.push((&*name.text, node));
            }
        }
    }
    found
}

/// The numbers of the names that pass `test`, which is thus run once for each.
fn names_where(draft: &Draft, test: impl Fn(&Name) -> bool) -> FxHashSet<u32> {
    (0..).zip(&draft.names).filter(|(_, name)| test(name)).map(|(number, _)| number).collect()
}

/// The first occurrence of each undeclared symbol whose name passes `test`.
fn symbols_named<'d>(draft: &'d Draft, test: impl Fn(&str) -> bool) -> Vec<(&'d str, Node)> {
    let named = names_where(draft, |name| !name.is_variable && !name.is_declared && test(&name.text));
    if named.is_empty() { Vec::new() } else { symbols(draft, |_, node, _| named.contains(&node.name)) }
}

fn roots(draft: &Draft) -> FxHashSet<u32> {
    draft.rules().map(|nodes| draft.nodes[nodes.start].name).collect()
}

/// Names such as `x+y` and `s[x]`, which look like terms.
pub(super) fn compounds(draft: &Draft) -> Vec<Fault> {
    let is_sign = |c: char| is_operator(c) || "[]{}".contains(c);
    let looks_compound = |text: &str| {
        let pieces: Vec<&str> = text.split(is_sign).filter(|piece| !piece.is_empty()).collect();
        let is_variable = |piece: &&str| draft.find(piece).is_some_and(|name| name.is_variable);
        let is_operand = |piece: &&str| piece.len() == 1 || draft.find(piece).is_some();
        let joins_operands = pieces.len() > 1 && !text.contains('.') && pieces.iter().all(is_operand);
        let inner = text.trim_matches(is_sign);
        marker(text).is_none()
            && text.contains(is_sign)
            && (pieces.iter().any(is_variable)
                || joins_operands
                || inner.contains(['+', '*', ';'])
                || inner.contains("||"))
    };
    let warning = |(text, node): (&str, Node)| {
        let (left, rest) = text.split_at(text.find(is_operator).unwrap_or(text.len()));
        let (operator, right) = rest.split_at(rest.find(|c| !is_operator(c)).unwrap_or(rest.len()));
        let advice = if left.is_empty() || right.is_empty() || text.contains(['[', '{']) {
            "terms are written in prefix form, as in `f(x, y)`".into()
        } else {
            prefix_form(left, operator, &format!("{right}{}", if node.args > 0 { "(...)" } else { "" }))
        };
        Fault { at: node.at as usize, cause: format!("{} is one name; {advice}", quote(text)) }
    };
    symbols_named(draft, looks_compound).into_iter().map(warning).collect()
}

/// Constants such as `_` and `?x`, which other languages take for variables.
fn wildcards(draft: &Draft) -> impl Iterator<Item = Fault> {
    let named = names_where(draft, |name| {
        name.text.starts_with(['_', '?', '$']) || matches!(&*name.text, "*" | "...")
    });
    let roots = roots(draft);
    let is_wildcard = |_: &str, node: Node, on_left: bool| {
        on_left && node.form == Form::Bare && named.contains(&node.name) && !roots.contains(&node.name)
    };
    symbols(draft, is_wildcard).into_iter().map(|(text, node)| Fault {
        at: node.at as usize,
        cause: format!(
            "{} is a constant, since WST has no wildcards; use a declared variable, or write {} for a constant",
            quote(text),
            quote(&format!("{text}()")),
        ),
    })
}

/// Symbols such as `#f`, where they only head rules and `f` is a symbol too.
fn commented_rules(draft: &Draft) -> Option<Fault> {
    let is_marked = |text: &str| marker(text).is_some_and(|it| draft.find(&text[it.len()..]).is_some());
    let marked = symbols_named(draft, is_marked);
    let inner = draft.rules().filter(|_| !marked.is_empty()).flat_map(|nodes| &draft.nodes[nodes][1..]);
    let called: FxHashSet<u32> = inner.map(|node| node.name).collect();
    let (text, node) = marked.into_iter().find(|(_, node)| !called.contains(&node.name))?;
    let cause =
        format!("{} is a symbol, so this rule counts; a comment needs a blank after its mark", quote(text));
    Some(Fault { at: node.at as usize, cause })
}

/// The first name that took a part of a longer arrow, as in `a-->b` and `a->*b`.
fn long_arrows(text: &str, draft: &Draft) -> Option<Fault> {
    let named = names_where(draft, |name| {
        !name.is_variable
            && !name.is_declared
            && !is_punctuation(&name.text)
            && name.text.contains(is_operator)
    });
    draft.nodes.iter().filter(|node| named.contains(&node.name)).find_map(|node| {
        let (name, at) = (&*draft.names[node.name as usize].text, node.at as usize);
        let (before, after) = (text[..at].trim_end_matches('='), text[at..].strip_prefix(name)?);
        let touches = |arrow: &&str| {
            name.starts_with(is_operator) && before.ends_with(arrow)
                || name.ends_with(is_operator) && after.starts_with(arrow)
        };
        ARROWS.iter().any(touches).then(|| Fault {
            at,
            cause: format!(
                "{} is one name, since the arrow is only `->`; if that is meant, put a blank between them",
                quote(name)
            ),
        })
    })
}

/// The first name that took the mark of a comment, such as `a//`.
fn glued_comments(draft: &Draft) -> Option<Fault> {
    // Symbols such as `f#` and `f#1` are common in terms.
    let is_string = draft.nodes.first().is_some_and(|node| node.form == Form::Symbol);
    let named = names_where(draft, |name| {
        let tail = name.text.trim_start_matches(is_operator);
        let has_hash =
            tail.split_once('#').is_some_and(|(_, rest)| is_string || rest.starts_with(char::is_alphabetic));
        let has_mark = has_hash || ["//", "/*", "--", "%"].iter().any(|mark| tail.contains(mark));
        !name.is_variable && !name.is_declared && has_mark
    });
    let node = draft.nodes.iter().find(|node| named.contains(&node.name))?;
    let name = quote(&draft.names[node.name as usize].text);
    let reading = if is_string { "a letter of a string rule" } else { "one name" };
    Some(Fault {
        at: node.at as usize,
        cause: format!("{name} is {reading}; a comment needs a blank before its mark"),
    })
}

/// The first name such as `r1:f`, where it only heads rules and `f` is a symbol too.
fn labels(draft: &Draft) -> Option<Fault> {
    let mut named = names_where(draft, |name| {
        let is_labelled = |(label, rest): (&str, &str)| !is_punctuation(label) && draft.find(rest).is_some();
        !name.is_variable && !name.is_declared && name.text.rsplit_once([':', ']']).is_some_and(is_labelled)
    });
    for node in draft.rules().flat_map(|nodes| &draft.nodes[nodes][1..]) {
        named.remove(&node.name);
    }
    let node = draft.nodes.iter().find(|node| named.contains(&node.name))?;
    let name = quote(&draft.names[node.name as usize].text);
    Some(Fault {
        at: node.at as usize,
        cause: format!("{name} is one name, since rules have no labels in WST"),
    })
}

/// Rules such as `ab -> bba`, if the file has no others.
fn unspaced_strings(draft: &Draft) -> Option<Fault> {
    let over =
        |alphabet: &str| draft.names.iter().all(|name| name.text.chars().all(|c| alphabet.contains(c)));
    if !over("abcd") && !over("01") || draft.nodes.iter().any(|node| node.form != Form::Bare) {
        return None;
    }
    let (text, node) = *symbols_named(draft, |text| text.len() > 1).first()?;
    let cause = format!(
        "{} is one constant; a string rule has blanks between its letters, as in `a b -> b a`",
        quote(text)
    );
    Some(Fault { at: node.at as usize, cause })
}

/// Constants that were probably meant as variables: with no VAR block, any argument of a left
/// side; with one, those that are spelled like variables.
fn undeclared_variables(draft: &Draft, has_variables: bool) -> Option<Fault> {
    fn stem(text: &str) -> &str {
        text.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'' || c == '_')
    }
    let variables = || draft.names.iter().filter(|name| name.is_variable).map(|name| &*name.text);
    // The declarations `x;` and `x:Nat` declare no `x`.
    let heads = variables().filter_map(|text| text.split(is_operator).next());
    let stems: FxHashSet<&str> = variables().chain(heads).map(stem).filter(|stem| !stem.is_empty()).collect();
    let usual = |stem: &str| ["x", "y", "z", "xs", "ys", "zs"].iter().any(|x| x.eq_ignore_ascii_case(stem));
    let spelled = names_where(draft, |name| usual(stem(&name.text)) || stems.contains(stem(&name.text)));
    let roots = roots(draft);
    let suspects = symbols(draft, |text, node, on_left| {
        let pattern = !has_variables && on_left && text.starts_with(char::is_alphabetic);
        node.form == Form::Bare && (pattern || spelled.contains(&node.name)) && !roots.contains(&node.name)
    });
    let &(first, node) = suspects.first()?;
    let names: Vec<String> = suspects.iter().take(8).map(|(name, _)| quote(name)).collect();
    let cause = format!(
        "{}{} {} not declared in a VAR block; write `(VAR {first})` for a variable, or `{first}()` for a constant",
        names.join(", "),
        if suspects.len() > names.len() { " and others" } else { "" },
        if suspects.len() == 1 {
            "is read as a constant, since it is"
        } else {
            "are read as constants, since they are"
        },
    );
    Some(Fault { at: node.at as usize, cause })
}

pub(super) fn warnings(text: &str, draft: &Draft, has_variables: bool) -> Vec<Fault> {
    let single = [
        undeclared_variables(draft, has_variables),
        commented_rules(draft),
        unspaced_strings(draft),
        long_arrows(text, draft),
        glued_comments(draft),
        labels(draft),
    ];
    single.into_iter().flatten().chain(wildcards(draft)).chain(compounds(draft)).collect()
}
