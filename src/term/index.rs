//! An index of patterns by their root symbol and the root of their first argument.

use rustc_hash::FxHashMap;

use super::{Sym, Term};

/// Finds, among numbered patterns, those that may unify with a term.
#[derive(Debug, Default)]
pub struct Index {
    all: Vec<usize>,
    /// Patterns that are variables. Each bucket holds them too.
    variables: Vec<usize>,
    by_root: FxHashMap<Sym, Bucket>,
}

#[derive(Debug, Default)]
struct Bucket {
    all: Vec<usize>,
    /// Patterns with no symbol at the first argument. Each list of `by_first` holds them too.
    open: Vec<usize>,
    by_first: FxHashMap<Sym, Vec<usize>>,
}

fn first(term: &Term) -> Option<Sym> {
    term.args().first()?.root()
}

impl Bucket {
    fn insert(&mut self, number: usize, first: Option<Sym>) {
        self.all.push(number);
        match first {
            Some(symbol) => self.by_first.entry(symbol).or_insert_with(|| self.open.clone()).push(number),
            None => {
                self.open.push(number);
                self.by_first.values_mut().for_each(|list| list.push(number));
            }
        }
    }
}

impl Index {
    pub fn new<'t>(patterns: impl IntoIterator<Item = &'t Term>) -> Index {
        let mut index = Index::default();
        for (number, pattern) in patterns.into_iter().enumerate() {
            index.all.push(number);
            let Some(root) = pattern.root() else {
                index.variables.push(number);
                index.by_root.values_mut().for_each(|bucket| bucket.insert(number, None));
                continue;
            };
            let bucket = index.by_root.entry(root).or_insert_with(|| Bucket {
                all: index.variables.clone(),
                open: index.variables.clone(),
                by_first: FxHashMap::default(),
            });
            bucket.insert(number, first(pattern));
        }
        index
    }

    /// The patterns that some term with this root may match, in their order.
    pub fn with_root(&self, root: Sym) -> &[usize] {
        self.by_root.get(&root).map_or(&self.variables, |bucket| &bucket.all)
    }

    /// A superset of the patterns that unify with `term`, in their order.
    pub fn candidates(&self, term: &Term) -> &[usize] {
        let Some(root) = term.root() else { return &self.all };
        let Some(bucket) = self.by_root.get(&root) else { return &self.variables };
        first(term).map_or(&bucket.all, |symbol| bucket.by_first.get(&symbol).unwrap_or(&bucket.open))
    }
}
