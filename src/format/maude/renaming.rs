//! Renamings of an imported module, as in `A * (sort S to T, op f to g)`.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::lex::{Token, depths, name};
use crate::format::error::{Reading, fault, quote, unsupported};
use crate::rewrite::Sorts;

/// Renaming these would make a second BOOL.
const BUILT_IN: &str = "Bool true false if_then_else_fi _and_ _or_ _xor_ not_ _implies_ _==_ _=/=_";

#[derive(Default)]
pub struct Renaming<'s> {
    /// Where it stands. The identity stands nowhere.
    pub at: Option<usize>,
    sorts: FxHashMap<&'s str, &'s str>,
    operators: FxHashMap<String, String>,
}

impl<'s> Renaming<'s> {
    /// Takes `* ( ... )` from the front of `rest`.
    pub fn take(rest: &mut &[Token<'s>]) -> Reading<Renaming<'s>> {
        let (star, after) = (rest[0], &rest[1..]);
        let close = depths(after).skip(1).position(|(depth, _)| depth == 0).filter(|_| after[0].is("("));
        let Some(close) = close else { return fault(star.at, "expected `( ... )` after `*`") };
        *rest = &after[close + 2..];
        let mut renaming = Renaming { at: Some(star.at), ..Renaming::default() };
        let mut depth = 0;
        let items = after[1..=close].split(|token| {
            depth += token.nesting();
            depth == 0 && token.is(",")
        });
        for item in items {
            renaming.add(item, star.at)?;
        }
        Ok(renaming)
    }

    fn add(&mut self, item: &[Token<'s>], at: usize) -> Reading<()> {
        let at = item.first().map_or(at, |token| token.at);
        let to = item.iter().skip(2).position(|token| token.is("to")).map(|i| i + 2);
        let (old, new) = to.map_or((&[][..], &[][..]), |to| (&item[1..to], &item[to + 1..]));
        if old.iter().any(|token| token.is(":"))
            || new.windows(2).any(|w| w[1].is("[") && w[0].end() < w[1].at)
        {
            return unsupported(at, "renamings of operators with sorts or attributes");
        }
        let is_new = match (old, new) {
            ([_], [_]) if item[0].is("label") => return Ok(()),
            ([old], [new]) if item[0].is("sort") => self.sorts.insert(old.text, new.text).is_none(),
            ([_, ..], [_, ..]) if item[0].is("op") => self.operators.insert(name(old), name(new)).is_none(),
            _ => return fault(at, "expected `sort NAME to NAME` or `op NAME to NAME`"),
        };
        let old = name(old);
        if BUILT_IN.split(' ').any(|word| word == old) {
            return unsupported(at, &format!("renamings of BOOL ({})", quote(&old)));
        }
        if is_new { Ok(()) } else { fault(at, format!("{} is renamed twice", quote(&old))) }
    }

    /// The token with the new name of the sort that it names.
    pub fn sort(&self, old: &Token<'s>) -> Token<'s> {
        Token { text: self.sorts.get(old.text).unwrap_or(&old.text), ..*old }
    }

    /// The new name of an operator, if it gets one.
    pub fn operator(&self, old: &str) -> Option<&String> {
        self.operators.get(old)
    }

    /// The sorts under the names that the renamed module writes.
    pub fn undo<'a>(&self, sorts: &'a Sorts) -> Cow<'a, Sorts> {
        let mut seen = Cow::Borrowed(sorts);
        for sort in self.sorts.keys().filter_map(|old| sorts.find(old)) {
            seen.to_mut().names[sort].clear();
        }
        for (old, sort) in self.sorts.iter().filter_map(|(old, new)| Some((old, sorts.find(new)?))) {
            seen.to_mut().names[sort] = (*old).into();
        }
        seen
    }
}
