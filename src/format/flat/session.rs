//! Reads modules in as few runs of Maude as is safe.

use std::path::Path;
use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::build;
use super::process::{self, Ending};
use super::script::{MARK, Script, Section};
use super::settings::{Failure, Settings};
use super::source::Outline;
use super::transcript::{Effect, Transcript, Warning};
use crate::format::MAX_WARNINGS;
use crate::format::error::{Fault, ReadError, quote};
use crate::program::Program;

/// A program, with warnings of the form `file:line:column: cause`.
pub type Outcome = Result<(Program, Vec<String>), Failure>;

pub struct Session<'a> {
    pub outline: &'a Outline,
    pub program: &'a Path,
    pub settings: &'a Settings,
}

impl Session<'_> {
    /// One outcome for each target.
    pub fn read(&self, targets: &[usize]) -> Vec<Outcome> {
        let outline = self.outline;
        let mut outcomes: FxHashMap<usize, Outcome> = FxHashMap::default();
        for &target in targets {
            let units = outline.closure(&[target]).into_iter().map(|unit| &outline.units[unit]);
            let mut faults =
                units.filter_map(|unit| Some(outline.error(unit.context.file, unit.fault.clone()?)));
            outcomes.extend(faults.next().map(|error| (target, Err(Failure::Input(error)))));
        }
        for is_enclosed in [false, true] {
            let mut open = targets.to_vec();
            open.retain(|&target| outline.units[target].context.is_enclosed == is_enclosed);
            let mut together = true;
            loop {
                open.retain(|target| !outcomes.contains_key(target));
                let batch = match &open[..] {
                    [] => break,
                    all if together => all,
                    [first, ..] => std::slice::from_ref(first),
                };
                // A module on which Maude hangs leaves time for the others.
                let (now, is_last) = (Instant::now(), targets.len() - outcomes.len() == 1);
                let left = self.settings.deadline.saturating_duration_since(now);
                let settled = self.attempt(batch, now + if is_last { left } else { left / 2 });
                together &= !settled.is_empty();
                outcomes.extend(settled);
            }
        }
        targets.iter().filter_map(|target| outcomes.remove(target)).collect()
    }

    /// The outcomes that one run settles. A single target is always settled.
    fn attempt(&self, targets: &[usize], deadline: Instant) -> Vec<(usize, Outcome)> {
        let rehearsal =
            Script::rehearsal(self.outline, targets).and_then(|script| self.run(&script, targets, deadline));
        rehearsal
            .or_else(|| self.run(&Script::reading(self.outline, targets), targets, deadline))
            .unwrap_or_default()
    }

    /// `None` after a rehearsal that went well.
    fn run(&self, script: &Script, targets: &[usize], deadline: Instant) -> Option<Vec<(usize, Outcome)>> {
        let (output, ending) = match process::run(self.program, &script.text, self.settings, deadline) {
            Ok(finished) => finished,
            Err(error) => {
                let cause = format!("{} cannot be started: {error}", quote(&self.program.to_string_lossy()));
                let failure =
                    Failure::Maude(ReadError::whole(&self.outline.files[self.outline.main].name, cause));
                return Some(targets.iter().map(|&target| (target, Err(failure.clone()))).collect());
            }
        };
        let mut transcript = Transcript::new(&output, script, self.outline);
        if script.is_rehearsal {
            transcript.warnings.retain(|warning| warning.text.starts_with("syntax error"));
        }
        if transcript.last == Some(Section::End) {
            let went_well = script.is_rehearsal && transcript.warnings.is_empty();
            return (!went_well).then(|| self.conclude(targets, &transcript));
        }
        // After a syntax error Maude may take the rest of the script for part of a definition.
        let [target] = *targets else { return Some(Vec::new()) };
        let fatal = transcript.warnings.iter().find(|it| it.effect == Effect::Fatal && it.origin.is_some());
        let failure = match fatal {
            Some(warning) if matches!(ending, Ending::Exited(_)) => self.refusal(warning, target),
            _ => self.breakdown(target, &ending, &output),
        };
        Some(vec![(target, Err(failure))])
    }

    fn breakdown(&self, target: usize, ending: &Ending, output: &str) -> Failure {
        let name = quote(self.outline.units[target].name.text());
        let limit = |cause: String| Failure::Limit(self.error(target, cause));
        match ending {
            Ending::Cancelled => limit(format!("reading {name} was cancelled")),
            Ending::OutOfTime => limit(format!("Maude did not read {name} within the time limit")),
            Ending::OutOfMemory => {
                let megabytes = self.settings.memory_limit >> 20;
                limit(format!("Maude did not read {name} within the memory limit of {megabytes} MB"))
            }
            Ending::Exited(status) => {
                let mut lines = output.lines().filter(|line| !line.trim().is_empty() && !line.contains(MARK));
                let complaint =
                    lines.clone().find(|line| line.starts_with("Fatal") || line.contains("internal error"));
                let words =
                    complaint.or(lines.next_back()).map(|line| format!(", after printing {}", quote(line)));
                let program = quote(&self.program.to_string_lossy());
                let cause = format!(
                    "{program} stopped before it had read {name} ({status}){}",
                    words.unwrap_or_default()
                );
                Failure::Maude(self.error(target, cause))
            }
        }
    }

    /// Maude gives a warning only once, and an error can upset what follows it. So if a run has
    /// warnings that matter, it settles only the targets that they are about.
    fn conclude(&self, targets: &[usize], transcript: &Transcript) -> Vec<(usize, Outcome)> {
        let matters = |warning: &&Warning| warning.effect != Effect::Harmless;
        let first_fatal = transcript.warnings.iter().find(|warning| warning.effect == Effect::Fatal);
        let is_clean = !transcript.warnings.iter().any(|warning| matters(&warning));
        let settle = |&target: &usize| {
            let needed: FxHashSet<usize> = self.outline.closure(&[target]).into_iter().collect();
            let concerns = |warning: &Warning| match warning.section {
                _ if targets.len() == 1 => true,
                Section::Definition(unit) => needed.contains(&unit),
                _ => warning.unit() == Some(target),
            };
            let own: Vec<&Warning> = transcript.warnings.iter().filter(|warning| concerns(warning)).collect();
            match first_fatal {
                Some(fatal) => concerns(fatal).then(|| Err(self.refusal(fatal, target))),
                None => (is_clean || own.iter().any(matters)).then(|| self.program(target, transcript, &own)),
            }
            .map(|outcome| (target, outcome))
        };
        targets.iter().filter_map(settle).collect()
    }

    fn program(&self, target: usize, transcript: &Transcript, warnings: &[&Warning]) -> Outcome {
        let outline = self.outline;
        let unit = &outline.units[target];
        let result = |section| transcript.results.get(&section).copied();
        let built =
            result(Section::Module(target)).ok_or_else(|| "no result".to_owned()).and_then(|module| {
                build::program(module, result(Section::TheorySorts(target)), unit, &outline.tags)
            });
        let mut program = built.map_err(|cause| {
            let advice =
                if outline.preloaded == 0 { "; set MAUDE_LIB to the folder of prelude.maude" } else { "" };
            let name = quote(unit.name.text());
            Failure::Maude(
                self.error(target, format!("Maude's answer for {name} cannot be used: {cause}{advice}")),
            )
        })?;
        program.is_preregular &= warnings.iter().all(|warning| warning.effect == Effect::Harmless);
        let faulty = outline.units.iter().filter_map(|unit| Some((unit.context.file, unit.fault.clone()?)));
        let from_maude = warnings.iter().map(|warning| warning.fault(outline, target));
        let mut all = from_maude.chain(faulty).chain(outline.warnings.iter().cloned());
        let show = |(file, Fault { at, cause })| format!("{}: {cause}", outline.locate(file, at));
        let mut shown: Vec<String> = all.by_ref().take(MAX_WARNINGS).map(show).collect();
        shown.dedup();
        let unshown = all.count();
        shown.extend(
            (unshown > 0).then(|| format!("{}: {unshown} more warnings", outline.files[outline.main].name)),
        );
        Ok((program, shown))
    }

    fn refusal(&self, warning: &Warning, target: usize) -> Failure {
        let (file, fault) = warning.fault(self.outline, target);
        Failure::Input(self.outline.error(file, fault))
    }

    fn error(&self, target: usize, cause: String) -> ReadError {
        let unit = &self.outline.units[target];
        self.outline.error(unit.context.file, Fault { at: unit.at, cause })
    }
}
