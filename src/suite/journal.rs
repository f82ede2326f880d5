//! Files of results: appending as a run goes, resuming, loading and merging.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::error::{Error, note};
use super::record::{FORMAT, Record, VERSION};
use super::setup::Setup;

/// How every line begins, by which a torn one is told from somebody's text.
const OPENING: &[u8] = br#"{"format":"#;

/// Where the results of a run go, and those that are there from an earlier run.
pub struct Journal {
    path: PathBuf,
    sink: Box<dyn Write + Send>,
    pub(super) earlier: Vec<Record>,
}

impl Journal {
    pub fn standard_output() -> Journal {
        Journal { path: "standard output".into(), sink: Box::new(io::stdout()), earlier: Vec::new() }
    }

    pub fn nowhere() -> Journal {
        Journal { path: PathBuf::new(), sink: Box::new(io::sink()), earlier: Vec::new() }
    }

    /// Opens `path` to go on with it. A file with anything but results of `setup` is left untouched,
    /// unless it is to be overwritten.
    pub fn open(path: &Path, setup: &Setup, overwrite: bool) -> Result<Journal, Error> {
        let failed = |error: io::Error| Error::at(path, error);
        let is_stream = path.metadata().is_ok_and(|metadata| !metadata.is_file());
        let mut file =
            File::options().read(!is_stream).append(true).create(true).open(path).map_err(failed)?;
        if is_stream {
            return Ok(Journal { path: path.into(), sink: Box::new(file), earlier: Vec::new() });
        }
        // Some network file systems have no locks, which is no reason to refuse them.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::at(path, "another run is writing to this file; give each shard its own"));
        }
        let mut bytes = Vec::new();
        if !overwrite {
            file.read_to_end(&mut bytes).map_err(failed)?;
        }
        let advice = "choose another --out, or discard the file with --overwrite";
        let (earlier, length) = parse(path, &bytes).map_err(|error| Error(format!("{error}; {advice}")))?;
        let differs = |it: &&Record| it.configuration.options != setup.options || it.version != VERSION;
        if let Some(record) = earlier.iter().find(differs) {
            let (old, new) = (origin(record), format!("rangifer {VERSION} {}", setup.options.join(" ")));
            return Err(Error::at(path, format!("its results are of `{old}`, not of `{new}`; {advice}")));
        }
        if earlier.iter().any(|it| it.configuration.certifier != setup.certifier_name()) {
            return Err(Error::at(path, format!("its results have not had the same certifier; {advice}")));
        }
        file.set_len(length as u64).map_err(failed)?;
        if bytes[..length].last().is_some_and(|&last| last != b'\n') {
            file.write_all(b"\n").map_err(failed)?;
        }
        Ok(Journal { path: path.into(), sink: Box::new(file), earlier })
    }

    /// Writes a line at once. False means that the reader of a pipe has left.
    pub(super) fn append(&mut self, record: &Record) -> Result<bool, Error> {
        match self.sink.write_all(record.to_line().as_bytes()).and_then(|()| self.sink.flush()) {
            Ok(()) => Ok(true),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
            Err(error) => Err(Error::at(&self.path, error)),
        }
    }
}

fn origin(record: &Record) -> String {
    format!("rangifer {} {}", record.version, record.configuration.options.join(" "))
}

/// The records of a file, and its length without a torn last line.
fn parse(path: &Path, bytes: &[u8]) -> Result<(Vec<Record>, usize), Error> {
    let (mut records, mut length) = (Vec::new(), 0);
    for (line, number) in bytes.split_inclusive(|&byte| byte == b'\n').zip(1..) {
        if !line.trim_ascii().is_empty() {
            match parse_line(line) {
                Ok(record) => records.push(record),
                Err(_) if is_torn(line) && (!records.is_empty() || opens_a_record(line)) => {
                    note(format!("warning: {}:{number}: dropping a torn last line", path.display()));
                    break;
                }
                Err(cause) => return Err(Error::at_line(path, number, cause)),
            }
        }
        length += line.len();
    }
    Ok((records, length))
}

fn parse_line(line: &[u8]) -> Result<Record, String> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let foreign = |error: serde_json::Error| {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        format!("column {}: not a result of rangifer bench ({cause})", error.column())
    };
    match serde_json::from_slice::<Versioned>(line).map_err(foreign)?.format {
        FORMAT => serde_json::from_slice(line).map_err(foreign),
        other => Err(format!("the results have format {other}, and this rangifer reads format {FORMAT}")),
    }
}

fn is_torn(line: &[u8]) -> bool {
    !line.ends_with(b"\n") && serde_json::from_slice::<serde::de::IgnoredAny>(line).is_err()
}

fn opens_a_record(line: &[u8]) -> bool {
    line.starts_with(OPENING) || OPENING.starts_with(line)
}

/// The results in one file.
pub struct Saved {
    pub(super) path: PathBuf,
    pub(super) records: Vec<Record>,
}

pub fn load(path: &Path) -> Result<Saved, Error> {
    let bytes = std::fs::read(path).map_err(|error| Error::at(path, error))?;
    Ok(Saved { path: path.into(), records: parse(path, &bytes)?.0 })
}

/// Joins results of one configuration, in the order of their problems. Of two results for one
/// problem the later counts, unless they contradict each other.
pub fn merge(parts: Vec<Saved>) -> Result<Vec<Record>, Error> {
    let mut merged: BTreeMap<String, Record> = BTreeMap::new();
    let (mut shards, mut repeats) = (BTreeSet::new(), 0);
    for Saved { path, records } in parts {
        for record in records {
            if let Some(other) = merged.values().next().filter(|other| origin(other) != origin(&record)) {
                let (this, that) = (origin(&record), origin(other));
                let cause = format!("results of `{this}` do not merge with those of `{that}`; see compare");
                return Err(Error::at(&path, cause));
            }
            shards.extend(record.configuration.shard);
            if let Some(other) = merged.get(&record.problem) {
                if other.claim().contradicts(record.claim()) {
                    let cause = format!("{} has both the verdicts YES and NO", record.problem);
                    return Err(Error::at(&path, cause));
                }
                repeats += 1;
            }
            merged.insert(record.problem.clone(), record);
        }
    }
    if repeats > 0 {
        note(format!("warning: {repeats} results repeat a problem; the later ones count"));
    }
    for count in shards.iter().map(|shard| shard.count).collect::<BTreeSet<_>>() {
        let present = shards.iter().filter(|shard| shard.count == count).count();
        if present < count {
            note(format!("warning: only {present} of {count} shards have results here"));
        }
    }
    Ok(merged.into_values().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(problem: &str) -> String {
        Record { format: FORMAT, problem: problem.into(), ..Record::default() }.to_line()
    }

    #[test]
    fn a_file_cut_at_any_byte_keeps_its_whole_lines() {
        let (first, second) = (line("é"), line("ü"));
        let whole = format!("{first}{second}");
        for cut in 0..=whole.len() {
            let (records, length) = parse(Path::new("r"), &whole.as_bytes()[..cut]).unwrap();
            let complete = usize::from(cut >= first.len() - 1) + usize::from(cut >= whole.len() - 1);
            assert_eq!(records.len(), complete, "cut at {cut}");
            assert_eq!(length, cut.min([0, first.len(), whole.len()][complete]));
        }
    }

    #[test]
    fn other_text_is_never_taken_for_a_torn_line() {
        let error = |text: &str| parse(Path::new("r"), text.as_bytes()).unwrap_err().to_string();
        assert!(error("my notes").starts_with("r:1: "));
        assert!(error(&format!("{{\"format\":1,\n{}", line("a"))).starts_with("r:1: "));
        assert!(error(&format!("{}{{\"format\":2}}", line("a"))).contains("r:2: the results have format 2"));
    }
}
