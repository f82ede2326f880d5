//! One side of a comparison.

use std::collections::BTreeSet;
use std::path::PathBuf;

use rangifer_encodings::Statistics;

use crate::suite::error::Error;
use crate::suite::journal::{Saved, load, merge};
use crate::suite::record::{Answer, Record};

/// The results of one configuration or tool.
pub struct Entrant {
    pub name: String,
    pub records: Vec<Record>,
}

impl Entrant {
    /// Saved results, under the name that their run was given or else that of their file. Files of
    /// one name with no problem in common, such as shards, are merged.
    pub fn load(paths: &[PathBuf]) -> Result<Vec<Entrant>, Error> {
        let mut groups: Vec<(String, Vec<Saved>)> = Vec::new();
        for path in paths {
            let saved = load(path)?;
            let first = saved.records.first().ok_or_else(|| Error::at(path, "the file holds no results"))?;
            let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into();
            let name = first.configuration.name.clone().unwrap_or_else(stem);
            let problems: BTreeSet<&String> = saved.records.iter().map(|record| &record.problem).collect();
            let continues = |part: &Saved| {
                let is_apart = |it: &Record| !problems.contains(&it.problem);
                part.records[0].configuration.options == first.configuration.options
                    && part.records.iter().all(is_apart)
            };
            match groups.iter_mut().find(|(other, _)| *other == name) {
                Some((_, parts)) if parts.iter().all(continues) => parts.push(saved),
                Some(_) => groups.push((path.to_string_lossy().into(), vec![saved])),
                None => groups.push((name, vec![saved])),
            }
        }
        groups.into_iter().map(|(name, parts)| Ok(Entrant { name, records: merge(parts)? })).collect()
    }

    pub(super) fn count(&self, verdict: Answer) -> usize {
        self.records.iter().filter(|record| record.verdict == verdict).count()
    }

    /// The sum of one statistic, unless the entrant reports none.
    pub(super) fn total(&self, figure: impl Fn(&Statistics) -> f64) -> Option<f64> {
        self.records.iter().filter_map(|record| record.stats.as_ref()).map(figure).reduce(|a, b| a + b)
    }
}
