//! From a proof, a loop or a failed attempt to the model of its report.

mod conditional;
mod guard;
mod hypothesis;
mod looping;
mod modulo;
mod ordering;
mod program;
mod proof;
mod scope;
mod spell;
mod summary;
mod technique;
mod trees;
mod unlooped;

use rustc_hash::FxHashMap;

use super::Input;
use super::diagnosis::Examiner;
use super::model::{FORMAT, Report, Run, Section};
use crate::kernel::{self, Certificate, Claim, Refusal, Step, Termination, Trace, Verdict};
use crate::program::Terms;
use crate::rewrite::{Problem, Rule, Strategy};
use crate::search::Outcome;
use crate::term::Sym;
pub use program::witness_of_loop;
pub use spell::printable;
use spell::{Alphabet, Speller};

pub struct Request<'a> {
    pub problem: &'a Problem,
    pub input: Input<'a>,
    /// Whether the format draws call graphs.
    pub graphs: bool,
}

impl Request<'_> {
    pub fn outcome(&self, outcome: &Outcome) -> Report {
        let mut report = self.blank(outcome.verdict(), outcome.strategy(), outcome.terms);
        report.run = Some(Run {
            seconds: outcome.seconds(),
            stats: outcome.stats,
            route: outcome.route.clone(),
            reason: outcome.reason.clone(),
        });
        let filled = match (&outcome.survey, outcome.certificate()) {
            (Some(survey), _) => {
                let examiner = Examiner::of_survey(survey);
                program::describe(&survey.findings, &survey.claim, &examiner, self.graphs, &mut report)
            }
            (_, Some(certificate)) => {
                self.claim(certificate, outcome.trace.as_ref().map(|seen| &seen.0), &mut report)
            }
            _ if outcome.attempt.is_empty() => Ok(()),
            _ => {
                let goal = Termination::of(self.problem, outcome.strategy(), report.ground);
                let numbers = (1..=self.problem.rules.len()).collect();
                self.proof(goal, numbers, &outcome.attempt, None, &mut report)
            }
        };
        if outcome.survey.is_none() {
            summary::complete(self.problem, &mut report);
        }
        if let Err(refusal) = filled {
            report.summary.push(format!("The proof cannot be shown: {refusal}."));
        }
        report
    }

    pub fn certificate(&self, certificate: &Certificate) -> Result<Report, Refusal> {
        let (strategy, terms) = (certificate.strategy(), certificate.terms());
        let (verdict, findings) = certificate.replay(self.problem, Some(strategy), terms)?;
        let mut report = self.blank(verdict, strategy, terms);
        if let (Some(findings), Claim::Program(claim) | Claim::Functions { claim, .. }) =
            (&findings, certificate.claim())
        {
            program::describe(findings, claim, &Examiner::new(findings, claim), self.graphs, &mut report)?;
            return Ok(report);
        }
        self.claim(certificate, None, &mut report)?;
        summary::complete(self.problem, &mut report);
        Ok(report)
    }

    /// Replays `steps`, unless there is a trace of that already.
    fn proof(
        &self,
        goal: Termination,
        numbers: Vec<usize>,
        steps: &[Step],
        seen: Option<&Trace>,
        report: &mut Report,
    ) -> Result<(), Refusal> {
        let trace = match seen {
            Some(trace) => trace,
            None => &kernel::trace(goal.into(), steps)?,
        };
        proof::describe(self, numbers, (steps, trace), report);
        Ok(())
    }

    fn claim(
        &self,
        certificate: &Certificate,
        seen: Option<&Trace>,
        report: &mut Report,
    ) -> Result<(), Refusal> {
        let goal = certificate.goal(self.problem)?;
        let numbers = match certificate.is_numbered_as(self.problem) {
            true => (1..=self.problem.rules.len()).collect(),
            false => self.renumber(&goal).ok_or(Refusal::OtherProblem)?,
        };
        match certificate.claim() {
            Claim::Terminates(steps) => self.proof(goal, numbers, steps, seen, report),
            Claim::LoopsUnrestricted(witness) => {
                let (alphabet, full) =
                    (Alphabet::new(&self.problem.signature), kernel::transform::unrestricted(&goal)?);
                let mut described = looping::describe(self, &alphabet, &full, &numbers, witness)?;
                described.explanation += unlooped::UNRESTRICTED;
                report.looping = Some(described);
                Ok(())
            }
            Claim::LoopsConditionally(witness) => {
                report.looping = Some(conditional::describe(self, &goal, &numbers, witness)?);
                Ok(())
            }
            Claim::LoopsModulo(witness) => {
                let alphabet = Alphabet::new(&self.problem.signature);
                report.looping = Some(modulo::describe(self, &alphabet, &goal, &numbers, witness));
                Ok(())
            }
            Claim::Loops(witness) => {
                let alphabet = Alphabet::new(&self.problem.signature);
                report.looping = Some(looping::describe(self, &alphabet, &goal, &numbers, witness)?);
                report.witness =
                    witness_of_loop(self.problem, witness).filter(|_| goal.strategy == Strategy::Local);
                report.sections.extend(report.witness.iter().map(|term| Section {
                    title: "Witness".into(),
                    text: "Maude does not return from this command.".into(),
                    lines: vec![format!("red {term} .")],
                }));
                Ok(())
            }
            Claim::Recurs(witness) => {
                unlooped::recurrence(&goal, &numbers, witness).map(|sections| report.sections = sections)
            }
            Claim::StaysIn(witness) => {
                unlooped::language(&goal, &numbers, witness).map(|sections| report.sections = sections)
            }
            Claim::Program(_) | Claim::Functions { .. } => Err(Refusal::OtherProblem),
        }
    }

    /// The numbers that the user's file gives to the rules of a certificate that was made from
    /// another form of the problem.
    fn renumber(&self, goal: &Termination) -> Option<Vec<usize>> {
        let symbols: FxHashMap<&str, Sym> =
            self.problem.signature.symbols().map(|(f, symbol)| (symbol.name.as_str(), f)).collect();
        let image = goal.signature.symbols().map(|(_, symbol)| symbols.get(symbol.name.as_str()).copied());
        let image: Vec<Sym> = image.collect::<Option<_>>()?;
        let numbers: FxHashMap<&Rule, usize> = self.problem.rules.iter().zip(1..).collect();
        let number =
            |rule: &Rule| numbers.get(&rule.map(|term| term.map_symbols(&|f| image[f.index()]))).copied();
        goal.system.rules().iter().map(number).collect()
    }

    fn blank(&self, verdict: Verdict, strategy: Strategy, terms: Terms) -> Report {
        let Problem { signature, rules, variable_names, .. } = self.problem;
        let rule = |(i, rule): (usize, &Rule)| {
            Speller::new(signature, variable_names.get(i).map_or(&[], Vec::as_slice)).rule(rule)
        };
        Report {
            format: FORMAT,
            verdict,
            strategy,
            ground: terms == Terms::Ground,
            terms,
            module: None,
            witness: None,
            sections: Vec::new(),
            marks: Vec::new(),
            run: None,
            file: self.input.file.map(|file| spell::printable(file.into())),
            headline: String::new(),
            assumptions: Vec::new(),
            summary: Vec::new(),
            rules: rules.iter().enumerate().map(rule).collect(),
            problem_rules: rules.len(),
            evaluation: spell::evaluation(signature, strategy),
            axioms: spell::axioms(signature),
            obligations: Vec::new(),
            steps: Vec::new(),
            looping: None,
            notation: Vec::new(),
            variable_prefix: Alphabet::new(signature).prefix().into(),
        }
    }
}
