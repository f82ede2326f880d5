//! Certificates, and the only way to a YES or a NO.

use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::conditional::ConditionalLoop;
use super::language::Language;
use super::looping::Loop;
use super::maude::{Findings, ProgramClaim, Question};
use super::recurrence::Recurrence;
use super::subject::Subject;
use super::{Refusal, Step, Termination, Trace, modulo, replay, require, sorted, trace, transform};
use crate::program::Terms;
use crate::rewrite::{Problem, Rule, Strategy};
use crate::term::{Signature, Sym, Symbol, with_deep_stack};

/// The version of the certificate format that this release writes. Each version only adds fields
/// and steps to the one before.
const FORMAT: u32 = 2;

/// The answer to a termination problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Verdict {
    /// Every term terminates.
    Yes,
    /// Some term does not terminate.
    No,
    /// Neither was proved.
    Maybe,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Verdict::Yes => "YES",
            Verdict::No => "NO",
            Verdict::Maybe => "MAYBE",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Claim {
    /// A proof of termination, its steps in preorder.
    Terminates(Vec<Step>),
    Loops(Loop),
    /// A loop of full rewriting, in a system that would terminate fully if it did innermost.
    LoopsUnrestricted(Loop),
    /// A loop of a system with conditions, which may descend into them.
    LoopsConditionally(ConditionalLoop),
    LoopsModulo(modulo::Loop),
    /// A family of terms that leads to one of its members. This and the next are about full rewriting, and
    /// answer the innermost question where [`Claim::LoopsUnrestricted`] does.
    Recurs(Recurrence),
    /// A regular language in which each term rewrites to another.
    StaysIn(Language),
    /// A proof or a witness for a flat Maude module.
    Program(ProgramClaim),
    /// The same, which may leave the module open, with the verdicts that it gives some functions.
    Functions {
        claim: ProgramClaim,
        verdicts: Vec<(Sym, Verdict)>,
    },
}

/// A problem with a proof or a loop, which [`check`] replays without a solver.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    format: u32,
    strategy: Strategy,
    ground: bool,
    /// The start terms, unless `ground` tells them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    terms: Option<Terms>,
    /// The flat module, if the real Maude has read the problem.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    program: Option<Subject>,
    /// A claim about rules refers to symbols and rules by their numbers in these two lists.
    symbols: Signature,
    rules: Vec<Rule>,
    claim: Claim,
}

/// Why a text is not a certificate.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct CertificateError(String);

impl Certificate {
    /// The strategy that the certificate is about.
    pub fn strategy(&self) -> Strategy {
        self.strategy
    }

    /// Whether the certificate is about ground terms only.
    pub fn is_ground(&self) -> bool {
        self.ground
    }

    /// The start terms that the certificate is about.
    pub fn terms(&self) -> Terms {
        self.terms.unwrap_or_default().or_ground(self.ground)
    }

    /// The certificate as one JSON document, with its format version.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a certificate has no map with compound keys") + "\n"
    }

    /// Reads what [`Certificate::to_json`] of this or an earlier release wrote.
    pub fn from_json(text: &str) -> Result<Certificate, CertificateError> {
        #[derive(Deserialize)]
        struct Header {
            format: u32,
        }
        let text = text.trim_start_matches('\u{feff}');
        let malformed = |error: serde_json::Error| CertificateError(format!("not a certificate: {error}"));
        match serde_json::from_str::<Header>(text).map_err(malformed)?.format {
            1..=FORMAT => serde_json::from_str(text).map_err(malformed),
            other => Err(CertificateError(format!(
                "the certificate has format version {other}, and this release reads versions up to {FORMAT}"
            ))),
        }
    }

    pub(crate) fn claim(&self) -> &Claim {
        &self.claim
    }

    /// The goal that the claim is about, if it is that of `problem`. Symbols and rules may come in
    /// another order, as they do in two formats of one problem.
    pub(crate) fn goal(&self, problem: &Problem) -> Result<Termination, Refusal> {
        if problem.beyond_rules.is_some() {
            return Err(Refusal::OtherProblem);
        }
        let signature = problem.signature_under(self.strategy);
        let known = |rule: &Rule| rule.terms().all(|term| self.symbols.admits(term));
        if !self.rules.iter().all(|rule| known(rule) && *rule == rule.renumbered()) {
            return Err(Refusal::OtherProblem);
        }
        if self.is_numbered_as(problem) {
            return Ok(Termination::of(problem, self.strategy, self.ground));
        }
        let numbers: rustc_hash::FxHashMap<_, Sym> = signature.symbols().map(|(f, s)| (&s.name, f)).collect();
        let image = self.symbols.symbols().map(|(_, symbol)| {
            numbers.get(&symbol.name).copied().filter(|&f| is_same(&signature[f], symbol))
        });
        let image: Vec<Sym> = image.collect::<Option<_>>().ok_or(Refusal::OtherProblem)?;
        let translate = |rule: &Rule| rule.map(|term| term.map_symbols(&|f| image[f.index()]));
        let ours: rustc_hash::FxHashSet<Rule> = self.rules.iter().map(translate).collect();
        let bijective =
            image.len() == signature.len() && image.iter().collect::<BTreeSet<_>>().len() == image.len();
        if !bijective || ours != problem.rules.iter().cloned().collect() {
            return Err(Refusal::OtherProblem);
        }
        let mut symbols = Signature::default();
        for &f in &image {
            symbols.add(signature[f].clone());
        }
        let system = std::sync::Arc::new(self.rules.iter().cloned().collect());
        Ok(Termination { ground: self.ground, ..Termination::new(&symbols, system, self.strategy) })
    }

    /// Whether the symbols and rules are those of `problem`, in its order.
    pub(crate) fn is_numbered_as(&self, problem: &Problem) -> bool {
        let signature = problem.signature_under(self.strategy);
        let mut symbols = self.symbols.symbols().zip(signature.symbols());
        self.rules == problem.rules
            && self.symbols.len() == signature.len()
            && symbols.all(|((_, a), (_, b))| is_same(a, b))
    }

    /// The certificate of the verdicts that `findings`, which come from `claim`, give `functions`.
    pub(crate) fn of_functions(findings: &Findings, claim: ProgramClaim, functions: &[Sym]) -> Certificate {
        let verdicts = functions.iter().map(|&f| (f, findings.verdict_of(f))).collect();
        Certificate::of_program(findings.question(), Claim::Functions { claim, verdicts })
    }

    fn of_program(question: &Question, claim: Claim) -> Certificate {
        Certificate {
            format: FORMAT,
            strategy: Strategy::Local,
            ground: question.terms == Terms::Ground,
            terms: Some(question.terms),
            program: Some(Subject::of(&question.program)),
            symbols: Signature::default(),
            rules: Vec::new(),
            claim,
        }
    }

    /// [`check_terms`] on the caller's stack, with the findings if the claim is about a program.
    pub(crate) fn replay(
        &self,
        problem: &Problem,
        strategy: Option<Strategy>,
        terms: Terms,
    ) -> Result<(Verdict, Option<Findings>), Refusal> {
        let describe =
            |(strategy, terms): (Strategy, Terms)| format!("{strategy} rewriting of {}", terms.noun());
        let (proved, asked) = ((self.strategy, self.terms()), (problem.strategy_or(strategy), terms));
        if proved != asked {
            return Err(Refusal::OtherQuestion { proved: describe(proved), asked: describe(asked) });
        }
        require(self.ground == (terms == Terms::Ground), "the certificate names two sets of start terms")?;
        problem.admits(terms, self.strategy).map_err(Refusal::Condition)?;
        if let (Some(subject), Some(program)) = (&self.program, &problem.program) {
            subject.admits(program)?;
        }
        let (Claim::Program(claim) | Claim::Functions { claim, .. }) = &self.claim else {
            let verdict = self.verdict_on_rules(problem, None)?;
            require(
                terms != Terms::Data || verdict == Verdict::Yes,
                "the loop is not shown to start from data",
            )?;
            return Ok((verdict, None));
        };
        let unread = Refusal::Condition("the certificate is about a module that the real Maude has read");
        let program = problem.program.clone().ok_or(unread)?;
        require(self.program.is_some(), "the certificate names no module")?;
        require(self.strategy == Strategy::Local, "a program is evaluated by the strategy `local`")?;
        let symbols = program.operators.len();
        let findings = Findings::establish(&Question { program, terms }, claim)?;
        match &self.claim {
            Claim::Functions { verdicts, .. } => require(
                verdicts.iter().all(|&(f, verdict)| f.index() < symbols && findings.verdict_of(f) == verdict),
                "a function does not get the verdict that is claimed",
            ),
            _ => require(findings.verdict() != Verdict::Maybe, "the proof leaves a goal open"),
        }?;
        Ok((findings.verdict(), Some(findings)))
    }

    /// Leaves the trace of a proof in `seen`.
    fn verdict_on_rules(
        &self,
        problem: &Problem,
        seen: Option<&mut Option<Trace>>,
    ) -> Result<Verdict, Refusal> {
        let goal = self.goal(problem)?;
        require(!self.ground || goal.signature.has_constant(), "the signature has no ground terms")?;
        match &self.claim {
            Claim::Terminates(steps) => {
                require(!steps.contains(&Step::Open), "the proof leaves a goal open")?;
                require(
                    !steps.iter().any(|step| matches!(step, Step::Assume(_))),
                    "the proof makes an assumption",
                )?;
                sorted::covers(problem, self.strategy, self.ground, steps)?;
                match seen {
                    Some(seen) => *seen = Some(trace(goal.into(), steps)?),
                    None => replay(goal.into(), steps, drop)?,
                }
                Ok(Verdict::Yes)
            }
            Claim::Loops(witness) => {
                witness.check(&goal)?;
                require(
                    !sorted::constrains(problem) || self.is_numbered_as(problem),
                    "the loop is for another order of the equations",
                )?;
                sorted::admits(problem, witness).map(|()| Verdict::No)
            }
            Claim::LoopsConditionally(witness) => {
                require(!sorted::constrains(problem), "sorts may keep the loop from running")?;
                witness.check(&goal).map(|()| Verdict::No)
            }
            Claim::LoopsModulo(witness) => {
                require(!sorted::constrains(problem), "sorts may keep the loop from running")?;
                witness.check(&goal).map(|()| Verdict::No)
            }
            Claim::LoopsUnrestricted(witness) => {
                require(!sorted::constrains(problem), "sorts may keep the loop from running")?;
                witness.check(&transform::unrestricted(&goal)?).map(|()| Verdict::No)
            }
            Claim::Recurs(witness) => {
                require(!sorted::constrains(problem), "sorts may keep the recurrence from running")?;
                witness.check(&transform::fully(&goal)?).map(|_| Verdict::No)
            }
            Claim::StaysIn(witness) => {
                require(!sorted::constrains(problem), "sorts may keep a term from being rewritten")?;
                witness.check(&transform::fully(&goal)?).map(|_| Verdict::No)
            }
            Claim::Program(_) | Claim::Functions { .. } => Err(Refusal::OtherProblem),
        }
    }
}

/// The arity is compared first, since a list takes space in proportion to it.
fn is_same(a: &Symbol, b: &Symbol) -> bool {
    (&a.name, a.arity, a.axioms) == (&b.name, b.arity, b.axioms) && a.list() == b.list()
}

/// A certificate that the kernel has replayed. Nothing else can make one.
#[derive(Clone, Debug)]
pub struct Theorem {
    certificate: Certificate,
    verdict: Verdict,
}

impl Theorem {
    #[cfg(test)]
    pub fn establish(
        problem: &Problem,
        strategy: Strategy,
        ground: bool,
        claim: Claim,
    ) -> Result<Theorem, Refusal> {
        Theorem::traced(problem, strategy, ground, claim, None)
    }

    /// Replays `claim`, and leaves the trace of a proof in `seen`.
    pub fn traced(
        problem: &Problem,
        strategy: Strategy,
        ground: bool,
        claim: Claim,
        seen: Option<&mut Option<Trace>>,
    ) -> Result<Theorem, Refusal> {
        let symbols = problem.signature_under(strategy);
        let (program, rules) = (problem.program.as_deref().map(Subject::of), problem.rules.clone());
        let certificate =
            Certificate { format: FORMAT, strategy, ground, terms: None, program, symbols, rules, claim };
        Ok(Theorem { verdict: certificate.verdict_on_rules(problem, seen)?, certificate })
    }

    /// The YES or NO of `findings`, which come from `claim`.
    pub fn of_findings(findings: &Findings, claim: &ProgramClaim) -> Option<Theorem> {
        let verdict = Some(findings.verdict()).filter(|verdict| *verdict != Verdict::Maybe)?;
        let certificate = Certificate::of_program(findings.question(), Claim::Program(claim.clone()));
        Some(Theorem { certificate, verdict })
    }

    /// What follows for data, which are among all terms: a YES, and nothing else.
    pub fn on_data(mut self) -> Option<Theorem> {
        let follows = self.verdict == Verdict::Yes && self.certificate.terms() == Terms::All;
        self.certificate.terms = Some(Terms::Data);
        follows.then_some(self)
    }

    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }
}

/// Replays `certificate` against `problem`, and gives the YES or NO that it proves.
///
/// `strategy` overrides the problem's, and `ground` asks about ground terms only, as in
/// [`Options`](crate::Options). Both must be what the certificate was made for.
pub fn check(
    problem: &Problem,
    certificate: &Certificate,
    strategy: Option<Strategy>,
    ground: bool,
) -> Result<Verdict, Refusal> {
    check_terms(problem, certificate, strategy, Terms::All.or_ground(ground))
}

/// [`check`] for any start terms. A certificate that `rangifer lint` wrote may give MAYBE: it is about
/// the functions of a module, and need not settle them all.
pub fn check_terms(
    problem: &Problem,
    certificate: &Certificate,
    strategy: Option<Strategy>,
    terms: Terms,
) -> Result<Verdict, Refusal> {
    with_deep_stack(|| certificate.replay(problem, strategy, terms).map(|(verdict, _)| verdict))
}
