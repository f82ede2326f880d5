//! From a proof, a loop or a failed attempt to the model of its report.

mod conditional;
mod looping;
mod modulo;
mod ordering;
mod played;
mod proof;
mod scope;
mod spell;
mod summary;
mod technique;
mod trees;

use rustc_hash::FxHashMap;

use super::Input;
use super::model::{FORMAT, Report, Run};
use crate::kernel::{self, Certificate, Claim, Refusal, Termination, Verdict};
use crate::rewrite::{Problem, Rule, Strategy};
use crate::search::Outcome;
use crate::term::Sym;
use spell::{Alphabet, Speller};

pub struct Request<'a> {
    pub problem: &'a Problem,
    pub input: Input<'a>,
    /// Whether the format draws call graphs.
    pub graphs: bool,
}

impl Request<'_> {
    pub fn outcome(&self, outcome: &Outcome) -> Report {
        let mut report = self.blank(outcome.verdict(), outcome.strategy(), outcome.ground);
        report.run = Some(Run {
            seconds: outcome.seconds(),
            stats: outcome.stats,
            route: outcome.route.clone(),
            reason: outcome.reason.clone(),
        });
        let filled = match outcome.certificate() {
            Some(certificate) => self.claim(certificate, &mut report),
            None if outcome.attempt.is_empty() => Ok(()),
            None => {
                let goal = Termination::of(self.problem, outcome.strategy(), outcome.ground);
                let numbers = (1..=self.problem.rules.len()).collect();
                proof::describe(self, goal, numbers, &outcome.attempt, &mut report)
            }
        };
        summary::complete(self.problem, &mut report);
        if let Err(refusal) = filled {
            report.summary.push(format!("The proof cannot be shown: {refusal}."));
        }
        report
    }

    pub fn certificate(&self, certificate: &Certificate) -> Result<Report, Refusal> {
        let (strategy, ground) = (certificate.strategy(), certificate.is_ground());
        let verdict = kernel::check(self.problem, certificate, Some(strategy), ground)?;
        let mut report = self.blank(verdict, strategy, ground);
        self.claim(certificate, &mut report)?;
        summary::complete(self.problem, &mut report);
        Ok(report)
    }

    fn claim(&self, certificate: &Certificate, report: &mut Report) -> Result<(), Refusal> {
        let goal = certificate.goal(self.problem)?;
        let numbers = match certificate.is_numbered_as(self.problem) {
            true => (1..=self.problem.rules.len()).collect(),
            false => self.renumber(&goal).ok_or(Refusal::OtherProblem)?,
        };
        match certificate.claim() {
            Claim::Terminates(steps) => proof::describe(self, goal, numbers, steps, report),
            Claim::LoopsUnrestricted(witness) => {
                let (alphabet, full) =
                    (Alphabet::new(&self.problem.signature), kernel::transform::unrestricted(&goal)?);
                let mut described = looping::describe(self, &alphabet, &full, &numbers, witness)?;
                described.explanation += " These steps need not be innermost. But the rules overlap at the root only and \
                              are locally confluent, so some term diverges innermost too (Gramlich).";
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
                Ok(())
            }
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

    fn blank(&self, verdict: Verdict, strategy: Strategy, ground: bool) -> Report {
        let Problem { signature, rules, variable_names, .. } = self.problem;
        let rule = |(i, rule): (usize, &Rule)| {
            Speller::new(signature, variable_names.get(i).map_or(&[], Vec::as_slice)).rule(rule)
        };
        Report {
            format: FORMAT,
            verdict,
            strategy,
            ground,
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
