//! Which definition a name means at the end of the file, and which others it needs.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::header::Name;
use super::unit::{AutoImport, Tag, Unit};
use crate::format::error::{Fault, ReadError, place};

pub struct File {
    pub name: Arc<str>,
    pub text: Arc<str>,
}

#[derive(Default)]
pub struct Outline {
    pub files: Vec<File>,
    /// The number of the file that was asked for.
    pub main: usize,
    /// In the order in which Maude would meet them.
    pub units: Vec<Unit>,
    /// The first so many units are those of the prelude, which Maude reads by itself.
    pub preloaded: usize,
    /// What the prelude leaves switched on.
    pub auto_imports: Arc<[AutoImport]>,
    pub tags: Vec<Tag>,
    /// The last definition of each name, without and with Full Maude's parentheses.
    pub latest: [FxHashMap<Name, usize>; 2],
    /// The last of the user's modules that was defined or selected.
    pub current: Option<Name>,
    /// Each with its file.
    pub warnings: Vec<(usize, Fault)>,
}

impl Outline {
    /// Maude rebuilds the importers of a module that is defined again, so only the last definition
    /// counts. Core Maude does not see one in parentheses, which therefore replaces none for it.
    pub fn resolve(&self, name: &Name, is_enclosed: bool) -> Option<usize> {
        let [plain, enclosed] = self.latest.each_ref().map(|latest| latest.get(name).copied());
        if is_enclosed { enclosed.or(plain) } else { plain.or(enclosed) }
    }

    /// The unit that a user means by the name: one of their own, if there is one.
    pub fn find(&self, name: &Name) -> Option<usize> {
        let found = self.resolve(name, false)?;
        self.resolve(name, self.units[found].context.file_name.is_none())
    }

    /// The units that `roots` need, each after those that it names. The roots agree on parentheses.
    pub fn closure(&self, roots: &[usize]) -> Vec<usize> {
        let is_enclosed = roots.iter().any(|&root| self.units[root].context.is_enclosed);
        self.closure_by(roots, |name| self.resolve(name, is_enclosed))
    }

    /// The units of the prelude that one of its modules needs, whatever is defined again later.
    pub fn closure_in_prelude(&self, module: &str) -> Vec<usize> {
        let units = self.units[..self.preloaded].iter();
        let numbers: FxHashMap<&Name, usize> = units.map(|unit| &unit.name).zip(0..).collect();
        let root = numbers.get(&Name::Module(module.into())).copied();
        self.closure_by(root.as_slice(), |name| numbers.get(name).copied())
    }

    fn closure_by(&self, roots: &[usize], resolve: impl Fn(&Name) -> Option<usize>) -> Vec<usize> {
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        let mut stack: Vec<(usize, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((unit, is_ready)) = stack.pop() {
            if is_ready {
                order.push(unit);
            } else if seen.insert(unit) {
                stack.push((unit, true));
                let needed = self.units[unit].mentions.iter().rev().filter_map(&resolve);
                stack.extend(needed.map(|unit| (unit, false)));
            }
        }
        order
    }

    pub fn error(&self, file: usize, fault: Fault) -> ReadError {
        let File { name, text } = &self.files[file];
        ReadError::at(name, text, fault)
    }

    /// `file:line:column`.
    pub fn locate(&self, file: usize, at: usize) -> String {
        let File { name, text } = &self.files[file];
        let (line, column) = place(text, at);
        format!("{name}:{line}:{column}")
    }
}
