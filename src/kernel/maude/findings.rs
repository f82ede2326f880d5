//! What a claim about a program proves, function by function.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::analysis::{Analysis, Question};
use super::hypothesis::Hypothesis;
use super::starts::{Role, Start};
use crate::kernel::divergence::{Divergence, Witness};
use crate::kernel::obligations::Obligations;
use crate::kernel::{Goal, Refusal, Step, Trace, Verdict, require, trace};
use crate::term::Sym;

/// An induction and a proof of its obligations, which may leave some of them open.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Induction {
    pub hypothesis: Hypothesis,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ProgramClaim {
    pub induction: Option<Induction>,
    pub witnesses: Vec<Witness>,
}

/// A claim that the kernel has replayed. Nothing else can make one.
#[derive(Debug)]
pub struct Findings {
    question: Question,
    analysis: Option<Analysis>,
    trace: Trace,
    open: Vec<Arc<Obligations>>,
    /// For each tree that has any, the sites of its obligations that are open.
    open_sites: BTreeMap<usize, Vec<usize>>,
    divergences: Vec<Divergence>,
}

impl Findings {
    pub fn establish(question: &Question, claim: &ProgramClaim) -> Result<Findings, Refusal> {
        let divergences =
            claim.witnesses.iter().map(|witness| witness.check(&question.program, question.terms));
        let divergences = divergences.collect::<Result<_, _>>()?;
        let mut findings = Findings {
            question: question.clone(),
            analysis: None,
            trace: Trace::default(),
            open: Vec::new(),
            open_sites: BTreeMap::new(),
            divergences,
        };
        let Some(Induction { hypothesis, steps }) = &claim.induction else { return Ok(findings) };
        require(!steps.iter().any(|step| matches!(step, Step::Assume(_))), "the proof makes an assumption")?;
        let analysis = Analysis::of(question, hypothesis)?;
        findings.trace = trace(Goal::Obligations(analysis.obligations.clone()), steps)?;
        for ((goal, ..), _) in findings.trace.0.iter().zip(steps).filter(|(_, step)| **step == Step::Open) {
            let Goal::Obligations(goal) = goal else {
                return Err(Refusal::Condition("an open goal is not about obligations"));
            };
            for pair in &goal.pairs {
                let site =
                    pair.source.as_ref().ok_or(Refusal::Condition("an open obligation has no source"))?.node;
                findings.open_sites.entry(analysis.sites[site].caller).or_default().push(site);
            }
            findings.open.push(goal.clone());
        }
        findings.analysis = Some(analysis);
        let starts: BTreeSet<Sym> = findings.divergences.iter().filter_map(|it| it.start.root()).collect();
        require(
            !starts
                .into_iter()
                .any(|f| findings.is_proved(f) && question.terms == crate::program::Terms::Data),
            "a function is claimed both to terminate and to diverge",
        )?;
        Ok(findings)
    }

    pub fn question(&self) -> &Question {
        &self.question
    }

    pub fn analysis(&self) -> Option<&Analysis> {
        self.analysis.as_ref()
    }

    /// That of the steps on the obligations of the analysis.
    pub fn trace(&self) -> &Trace {
        &self.trace
    }

    pub fn open_goals(&self) -> &[Arc<Obligations>] {
        &self.open
    }

    pub fn divergences(&self) -> &[Divergence] {
        &self.divergences
    }

    /// The verdict on all start terms.
    pub fn verdict(&self) -> Verdict {
        match &self.analysis {
            _ if !self.divergences.is_empty() => Verdict::No,
            Some(_) if self.open_sites.is_empty() => Verdict::Yes,
            _ => Verdict::Maybe,
        }
    }

    /// The verdict on the start terms with this root. Beyond data, a YES is about those whose arguments
    /// terminate.
    pub fn verdict_of(&self, function: Sym) -> Verdict {
        match self.divergence_of(function) {
            Some(_) => Verdict::No,
            None if self.is_proved(function) => Verdict::Yes,
            None => Verdict::Maybe,
        }
    }

    pub fn divergence_of(&self, function: Sym) -> Option<&Divergence> {
        self.divergences.iter().find(|divergence| divergence.start.root() == Some(function))
    }

    /// A chain that starts from the function stays among the trees that it reaches. Each infinite one
    /// ends among the obligations of an open goal, so there is none if those trees have none of these.
    ///
    /// Only the start of a function brings in the trees of its arguments. Data with a constructor of the
    /// library at the root can hold anything, so they need the whole proof.
    fn is_proved(&self, function: Sym) -> bool {
        let is_whole = self.open_sites.is_empty();
        let covers =
            |start: &Start| start.symbol == function && (is_whole || matches!(start.role, Role::Function(_)));
        self.analysis.as_ref().is_some_and(|analysis| analysis.starts.iter().any(covers))
            && self.open_sites_of(function).is_empty()
    }

    /// The sites of the open obligations that the function depends on, the nearest first.
    pub fn open_sites_of(&self, function: Sym) -> Vec<usize> {
        let Some(analysis) = self.analysis.as_ref().filter(|_| !self.open_sites.is_empty()) else {
            return Vec::new();
        };
        let reached = analysis.reached_from(&self.question.program, function);
        reached.iter().filter_map(|tree| self.open_sites.get(tree)).flatten().copied().collect()
    }
}
