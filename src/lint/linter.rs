//! One run over files and their modules.

use std::collections::{BTreeMap, HashMap};
use std::path::{Component, Path, PathBuf};
use std::time::Instant;

use rangifer_encodings::Statistics;

use super::finding::{Fault, Finding};
use super::reuse::Ledger;
use super::{files, plain};
use crate::format::flat::{Failure, Settings, Source};
use crate::format::{self, ReadOptions};
use crate::kernel::maude::{Findings, ProgramClaim, Question};
use crate::kernel::{Certificate, Verdict};
use crate::program::Place;
use crate::report::diagnosis::Examiner;
use crate::rewrite::Problem;
use crate::search::maude::{Goals, Survey};
use crate::search::options::Options;
use crate::search::witnesses::Hint;
use crate::search::{self, Cancel, ProveError, Surveyor};
use crate::term::Sym;

/// What has come of one file.
#[derive(Default)]
pub struct Checked {
    pub modules: usize,
    /// On the functions that the file's own modules declare or give equations.
    pub findings: Vec<Finding>,
    pub faults: Vec<Fault>,
    pub warnings: Vec<String>,
    /// Each with the path that its findings name.
    pub certificates: Vec<(PathBuf, Certificate)>,
}

/// All of a survey that does not depend on places.
struct Known {
    claim: ProgramClaim,
    hints: BTreeMap<Sym, Hint>,
    limit: Option<String>,
}

pub struct Linter {
    /// The time limit is for each module.
    options: Options,
    maude: Settings,
    certificates: Option<PathBuf>,
    surveyor: Surveyor,
    /// By the digest of the flat module, which a module that only imports it or adds rules shares.
    known: HashMap<String, Known>,
    ledger: Ledger,
}

impl Linter {
    /// Certificates are made only if there is a folder for them.
    pub fn new(
        options: Options,
        maude: Settings,
        certificates: Option<PathBuf>,
    ) -> Result<Linter, ProveError> {
        let surveyor = Surveyor::new(&options)?;
        Ok(Linter {
            options,
            maude,
            certificates,
            surveyor,
            known: HashMap::new(),
            ledger: Ledger::default(),
        })
    }

    /// Checks the modules of a file, and tells `begin` the name of each. Needs the deep stack.
    pub fn file(&mut self, path: &Path, begin: &dyn Fn(&str)) -> Result<Checked, ProveError> {
        let (mut checked, name) = (Checked::default(), path.to_string_lossy());
        let bytes = match format::read_bytes(path) {
            Ok(bytes) if files::has_extension(path) || format::is_maude(&bytes) => bytes,
            other => {
                let foreign = || {
                    Fault::of_file(
                        path,
                        "this is no Maude file; `rangifer prove` takes rewrite systems".into(),
                    )
                };
                checked.faults.push(other.err().map_or_else(foreign, |error| Fault::from(&error)));
                return Ok(checked);
            }
        };
        match Source::new(&bytes, &name, Some(path), &self.maude) {
            Ok(mut source) => {
                let modules = source.modules().len().clamp(1, 1_000) as u32;
                source.set_deadline(Instant::now() + self.options.timeout.max(format::PATIENCE) * modules);
                for (definition, outcome) in source.programs() {
                    begin(&definition.name);
                    let (program, warnings) = match outcome {
                        Ok(read) => read,
                        Err(failure) => {
                            checked.faults.push(failure.error().into());
                            continue;
                        }
                    };
                    checked.warnings.extend(warnings);
                    let chosen = ReadOptions { module: Some(definition.name.clone()), maude: None };
                    let problem = format::with_rules(program, &name, format::read(&bytes, &name, &chosen));
                    let place = Place {
                        file: name.as_ref().into(),
                        line: definition.line,
                        module: definition.name.into(),
                    };
                    self.module(&problem, &place, &mut checked)?;
                }
            }
            Err(Failure::NoMaude(_)) => self.without_maude(&bytes, &name, begin, &mut checked)?,
            Err(failure) => checked.faults.push(failure.error().into()),
        }
        Ok(checked)
    }

    fn module(&mut self, problem: &Problem, place: &Place, checked: &mut Checked) -> Result<(), ProveError> {
        let Some(program) = &problem.program else { return Ok(()) };
        let (started, question) =
            (Instant::now(), Question { program: program.clone(), terms: self.options.start_terms() });
        let (digest, has_rules) = (program.digest(), problem.beyond_rules.is_none());
        let survey = match self.known.get(&digest) {
            Some(Known { claim, hints, limit }) => {
                let findings = Findings::establish(&question, claim)
                    .map_err(|it| ProveError::Internal(it.to_string()))?;
                Survey { claim: claim.clone(), findings, hints: hints.clone(), limit: limit.clone() }
            }
            None => {
                let time = self.options.timeout.mul_f64(if has_rules { 0.7 } else { 1.0 });
                self.surveyor.survey(&question, Goals::EachFunction, time, &Cancel::default())?
            }
        };
        let mut on_rules = None;
        if has_rules && survey.findings.verdict() == Verdict::Maybe {
            let timeout =
                self.options.timeout.saturating_sub(started.elapsed()).min(self.options.timeout / 2);
            let outcome = search::on_rules(
                problem,
                &Options { timeout, ..self.options.clone() },
                &Cancel::default(),
                None,
            );
            on_rules = match outcome {
                Err(ProveError::Input(_)) => None,
                other => Some(other?).filter(|outcome| outcome.verdict() == Verdict::Yes),
            };
        }
        let examiner = Examiner::of_survey(&survey);
        let diagnoses = if on_rules.is_some() { examiner.all_proved() } else { examiner.all() };
        let functions: Vec<Sym> =
            diagnoses.iter().map(|(f, _)| *f).filter(|f| f.index() < program.operators.len()).collect();
        let path = self.keep(place, checked, || match &on_rules {
            Some(outcome) => outcome.certificate().cloned(),
            None => Some(Certificate::of_functions(&survey.findings, survey.claim.clone(), &functions)),
        });
        for (f, diagnosis) in diagnoses {
            let finding = Finding { certificate: path.clone(), ..Finding::new(diagnosis, place) };
            let statements: Vec<usize> = examiner.statements_of(f).collect();
            checked.findings.extend(self.ledger.enter(program, f, &statements, finding));
        }
        checked.modules += 1;
        let Survey { claim, hints, limit, .. } = survey;
        self.known.insert(digest, Known { claim, hints, limit });
        Ok(())
    }

    fn without_maude(
        &self,
        bytes: &[u8],
        name: &str,
        begin: &dyn Fn(&str),
        checked: &mut Checked,
    ) -> Result<(), ProveError> {
        let modules = match format::plain_modules(bytes, name, &self.maude) {
            Ok(modules) => modules,
            Err(error) => {
                checked.faults.push(Fault::from(&error));
                return Ok(());
            }
        };
        for module in modules {
            begin(&module.place.module);
            let parsed = match &module.parsed {
                Ok(parsed) => parsed,
                Err(error) => {
                    checked.faults.push(error.into());
                    continue;
                }
            };
            checked.warnings.extend(parsed.warnings.iter().cloned());
            let outcome = match search::on_rules(&parsed.problem, &self.options, &Cancel::default(), None) {
                Err(ProveError::Input(cause)) => {
                    checked.faults.push(Fault::of_file(Path::new(name), cause));
                    continue;
                }
                other => other?,
            };
            let certificate = self.keep(&module.place, checked, || outcome.certificate().cloned());
            let finding =
                |it| Finding { certificate: certificate.clone(), ..Finding::new(it, &module.place) };
            checked
                .findings
                .extend(plain::diagnoses(&module, &parsed.problem, &outcome).into_iter().map(finding));
            checked.modules += 1;
        }
        Ok(())
    }

    /// Adds the certificate of a module if one is wanted, and gives its path.
    fn keep(
        &self,
        module: &Place,
        checked: &mut Checked,
        make: impl FnOnce() -> Option<Certificate>,
    ) -> Option<String> {
        let mut path = self.certificates.clone()?;
        path.extend(Path::new(&*module.file).components().filter_map(|part| match part {
            Component::Normal(name) => Some(name),
            Component::ParentDir => Some("%2E%2E".as_ref()),
            _ => None,
        }));
        path.push(format!("{}.json", module.module.replace('%', "%25").replace('/', "%2F")));
        checked.certificates.push((path.clone(), make()?));
        Some(path.to_string_lossy().into())
    }

    pub fn statistics(&self) -> Statistics {
        self.surveyor.statistics()
    }

    /// The findings on imported functions whose verdict or equations are not yet reported.
    pub fn finish(self) -> Vec<Finding> {
        self.ledger.close()
    }
}
