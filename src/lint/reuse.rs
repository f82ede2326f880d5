//! Which findings on imported functions say something new.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::finding::Finding;
use crate::kernel::Verdict;
use crate::program::{Place, Program};
use crate::term::Sym;

/// A line of a file, however the path to it is spelled.
type Line = (PathBuf, usize);

/// A function as it is written: its name and where it is first declared.
type Function = (String, Option<Line>);

/// A function with the lines of its statements, and its verdict.
type Version = (Function, Vec<Line>, Verdict);

#[derive(Default)]
pub struct Ledger {
    paths: HashMap<Arc<str>, PathBuf>,
    reported: HashSet<Version>,
    /// They wait for the end of the run, since their own module may come later.
    imported: Vec<(Version, Finding)>,
}

impl Ledger {
    /// The finding, if the module's own text declares `f` or has one of its `statements`.
    pub fn enter(
        &mut self,
        program: &Program,
        f: Sym,
        statements: &[usize],
        finding: Finding,
    ) -> Option<Finding> {
        let declarations = program.operators.get(f.index()).into_iter().flat_map(|it| &it.declarations);
        let declared: Vec<&Place> = declarations.filter_map(|it| it.place.as_ref()).collect();
        let stated: Vec<&Place> =
            statements.iter().filter_map(|&it| program.statements[it].place.as_ref()).collect();
        let is_own = declared.iter().chain(&stated).any(|place| *place.module == *program.name);
        let mut lines: Vec<Line> = stated.into_iter().map(|place| self.line(place)).collect();
        lines.sort();
        lines.dedup();
        // What the user has not written at all is told apart by the line at fault.
        let at_fault = || (PathBuf::from(&finding.file), finding.line);
        let origin = declared.into_iter().map(|place| self.line(place)).min();
        let origin = origin.or_else(|| lines.is_empty().then(at_fault));
        let version = ((finding.operator.clone(), origin), lines, finding.verdict);
        if is_own {
            self.reported.insert(version);
            return Some(finding);
        }
        self.imported.push((version, finding));
        None
    }

    /// The findings on imported functions that no other one repeats. A YES is news only if the function
    /// has been reported with another verdict.
    pub fn close(self) -> Vec<Finding> {
        let Ledger { mut reported, imported, .. } = self;
        let doubted = reported.iter().filter(|(_, _, verdict)| *verdict != Verdict::Yes);
        let doubted: HashSet<Function> = doubted.map(|(function, ..)| function.clone()).collect();
        let is_news = |(version, finding): (Version, Finding)| {
            let matters = finding.verdict != Verdict::Yes || doubted.contains(&version.0);
            (matters && reported.insert(version)).then_some(finding)
        };
        imported.into_iter().filter_map(is_news).collect()
    }

    fn line(&mut self, place: &Place) -> Line {
        let whole = || std::fs::canonicalize(&*place.file).unwrap_or_else(|_| (*place.file).into());
        (self.paths.entry(place.file.clone()).or_insert_with(whole).clone(), place.line)
    }
}
