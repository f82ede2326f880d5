//! Sorts and kinds, by the names that the meta-level gives them.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::format::error::quote;
use crate::format::flat::meta::{Answer, Meta};
use crate::program::{Hierarchy, Sort, SortSet};

pub struct SortNames(FxHashMap<String, Sort>);

impl SortNames {
    /// A sort, or a kind such as `` `[A`,B`] ``.
    pub fn get(&self, name: &str) -> Option<Sort> {
        let Some(inside) = name.strip_prefix("`[") else { return self.0.get(name).copied() };
        let mut depth = 0;
        let end = inside.find(|c| {
            depth += isize::from(c == '{') - isize::from(c == '}');
            depth == 0 && (c == ',' || c == ']')
        })?;
        self.0.get(&format!("[{}", inside[..end].strip_suffix('`')?)).copied()
    }

    pub fn of(&self, name: &Meta) -> Answer<Sort> {
        let name = name.name()?;
        self.get(name).ok_or_else(|| format!("the undeclared sort {}", quote(name)))
    }

    pub fn of_list(&self, names: &Meta) -> Answer<Vec<Sort>> {
        names.items("__").iter().map(|name| self.of(name)).collect()
    }
}

/// The kinds come after the sorts.
pub fn read(
    sorts: &Meta,
    subsorts: &Meta,
    is_parameter: impl Fn(&str) -> bool,
) -> Answer<(Hierarchy, SortNames)> {
    let written = sorts.items("_;_").iter().map(Meta::name).collect::<Answer<Vec<_>>>()?;
    let count = written.len();
    let mut numbers = SortNames(written.iter().map(|&name| name.into()).zip(0..).collect());
    let (mut components, mut children) = (UnionFind::new(count), vec![Vec::new(); count]);
    let mut is_maximal = vec![true; count];
    for subsort in subsorts.items("__") {
        let ("subsort_<_.", [lower, upper]) = subsort.parts() else { return Err(subsort.unexpected()) };
        let (lower, upper) = (numbers.of(lower)?, numbers.of(upper)?);
        if lower.max(upper) >= count {
            return Err(subsort.unexpected());
        }
        components.union(lower, upper);
        children[upper].push(lower);
        is_maximal[lower] = false;
    }
    let mut names: Vec<String> = written.iter().map(|name| unescaped(name)).collect();
    let mut kind_of: FxHashMap<usize, Sort> = FxHashMap::default();
    for sort in (0..count).filter(|&sort| is_maximal[sort]) {
        kind_of.entry(components.find(sort)).or_insert_with(|| {
            names.push(format!("[{}]", names[sort]));
            names.len() - 1
        });
    }
    let kind =
        |sort: Sort| if sort < count { kind_of.get(&components.find(sort)).copied() } else { Some(sort) };
    let kinds: Vec<Sort> = (0..names.len()).map(kind).collect::<Option<_>>().ok_or("a cycle of subsorts")?;
    children.resize(names.len(), Vec::new());
    let mut parameters = SortSet::with_capacity(names.len());
    for (sort, name) in written.iter().enumerate() {
        children[kinds[sort]].push(sort);
        numbers.0.insert(format!("[{name}"), kinds[sort]);
        parameters.set(sort, is_parameter(name));
    }
    let below = (0..names.len()).map(|sort| descendants(sort, &children)).collect();
    Ok((Hierarchy { names, below, kinds, parameters }, numbers))
}

fn descendants(sort: Sort, children: &[Vec<Sort>]) -> SortSet {
    let (mut found, mut stack) = (SortSet::with_capacity(children.len()), vec![sort]);
    while let Some(sort) = stack.pop() {
        if !found.put(sort) {
            stack.extend(&children[sort]);
        }
    }
    found
}

/// A name as users write it: without the backquotes before brackets and commas.
pub fn unescaped(name: &str) -> String {
    let is_escape = |i: usize| {
        name[i..].starts_with('`') && name[i + 1..].starts_with(['(', ')', '[', ']', '{', '}', ','])
    };
    name.char_indices().filter(|&(i, _)| !is_escape(i)).map(|(_, c)| c).collect()
}
