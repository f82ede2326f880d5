//! Sort and subsort declarations, and references to sorts.

use fixedbitset::FixedBitSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::lex::{SPECIAL, Token};
use super::outline::{Booleans, Program, Statement};
use crate::format::error::{Reading, fault, quote, unsupported};
use crate::rewrite::{Sort, Sorts};

/// The most sorts in a program.
const MAX_SORTS: usize = 2_000;

/// The sorts of the whole program in their order, and then its kinds.
pub fn declare(program: &Program) -> Reading<Sorts> {
    let statements = |keywords: [&'static str; 2]| {
        program
            .modules
            .iter()
            .flat_map(|module| module.statements.iter().map(|s| (s, &module.renaming)))
            .filter(move |(s, _)| s.keyword.is_among(&keywords))
    };
    let mut sorts = Sorts::default();
    if program.booleans >= Booleans::Values {
        sorts.names.push("Bool".into());
        sorts.has_booleans = true;
        sorts.branches_on = (program.booleans >= Booleans::Branching).then_some(0);
    }
    let mut old_names = FxHashMap::default();
    let declared =
        statements(["sort", "sorts"]).flat_map(|(s, renaming)| s.body.iter().map(move |t| (t, renaming)));
    for (old, renaming) in declared {
        let name = renaming.sort(old);
        if *old_names.entry((renaming.at, name.text)).or_insert(old.text) != old.text {
            return unsupported(renaming.at.unwrap_or(old.at), "renamings that merge two sorts");
        }
        if name.is("{") {
            return unsupported(name.at, "sorts with parameters");
        }
        if name.text.contains(SPECIAL) || name.text.contains([':', '.']) || name.is_among(&["<", "->", "~>"])
        {
            return fault(name.at, format!("{} cannot name a sort", quote(name.text)));
        }
        if sorts.find(name.text).is_none() {
            sorts.names.push(name.text.into());
        }
        if sorts.names.len() > MAX_SORTS {
            return fault(name.at, format!("more sorts than the limit of {MAX_SORTS}"));
        }
    }
    let count = sorts.names.len();
    let only = |sort: Sort| {
        let mut set = FixedBitSet::with_capacity(2 * count);
        set.insert(sort);
        set
    };
    sorts.below = (0..count).map(only).collect();
    let mut connected = UnionFind::<Sort>::new(count);
    for (statement, renaming) in statements(["subsort", "subsorts"]) {
        let body: Vec<Token> = statement.body.iter().map(|token| renaming.sort(token)).collect();
        let levels: Vec<&[Token]> = body.split(|token| token.is("<")).collect();
        if levels.len() < 2 || levels.iter().any(|level| level.is_empty()) {
            return fault(statement.keyword.at, "expected `subsort A < B .`");
        }
        for pair in levels.windows(2) {
            for (lower, upper) in
                pair[0].iter().flat_map(|lower| pair[1].iter().map(move |upper| (lower, upper)))
            {
                let (low, high) = (named(&sorts, lower)?, named(&sorts, upper)?);
                if sorts.is_below(high, low) {
                    return fault(upper.at, format!("a cycle of subsorts through {}", quote(upper.text)));
                }
                let added = sorts.below[low].clone();
                sorts
                    .below
                    .iter_mut()
                    .filter(|below| below.contains(high))
                    .for_each(|below| below.union_with(&added));
                connected.union(low, high);
            }
        }
    }
    let mut kind_of_class = vec![None; count];
    for sort in 0..count {
        let kind = *kind_of_class[connected.find(sort)].get_or_insert_with(|| {
            sorts.names.push(format!("[{}]", sorts.names[sort]));
            sorts.below.push(only(sorts.below.len()));
            sorts.below.len() - 1
        });
        sorts.below[kind].insert(sort);
        sorts.kinds.push(kind);
    }
    sorts.kinds.extend(count..sorts.names.len());
    Ok(sorts)
}

fn named(sorts: &Sorts, name: &Token) -> Reading<Sort> {
    match (sorts.find(name.text), name.text) {
        (Some(sort), _) => Ok(sort),
        (None, "{") => unsupported(name.at, "sorts with parameters"),
        (None, "Universal") => unsupported(name.at, "polymorphic operators (`poly`)"),
        (None, _) => fault(name.at, format!("undeclared sort {}", quote(name.text))),
    }
}

/// Takes a sort `S` or a kind `[S]` from the front of `tokens`.
pub fn take(sorts: &Sorts, tokens: &mut &[Token], statement: &Statement) -> Reading<Sort> {
    let Some(first) = tokens.split_off_first() else { return fault(statement.end, "expected a sort") };
    if !first.is("[") {
        return named(sorts, first);
    }
    let Some(close) = tokens.iter().position(|token| token.is("]")) else {
        return fault(first.at, "unclosed `[`");
    };
    let members = tokens[..close].iter().filter(|token| !token.is(","));
    let kinds = members.map(|name| Ok(sorts.kinds[named(sorts, name)?])).collect::<Reading<Vec<Sort>>>()?;
    *tokens = &tokens[close + 1..];
    match kinds.first() {
        Some(&kind) if kinds.iter().all(|&other| other == kind) => Ok(kind),
        _ => fault(first.at, "expected the sorts of one kind"),
    }
}
