//! Certificates, and the only way to a YES or a NO.

use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::conditional::ConditionalLoop;
use super::looping::Loop;
use super::{Refusal, Step, Termination, modulo, replay, require, sorted, transform};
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
}

/// A problem with a proof or a loop, which [`check`] replays without a solver.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    format: u32,
    strategy: Strategy,
    ground: bool,
    /// The claim refers to symbols and rules by their numbers in these two lists.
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

    fn verdict(&self, problem: &Problem) -> Result<Verdict, Refusal> {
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
                replay(goal.into(), steps, drop).map(|()| Verdict::Yes)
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
    pub fn establish(
        problem: &Problem,
        strategy: Strategy,
        ground: bool,
        claim: Claim,
    ) -> Result<Theorem, Refusal> {
        let symbols = problem.signature_under(strategy);
        let certificate =
            Certificate { format: FORMAT, strategy, ground, symbols, rules: problem.rules.clone(), claim };
        Ok(Theorem { verdict: certificate.verdict(problem)?, certificate })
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
    let describe = |(strategy, ground): (Strategy, bool)| {
        format!("{strategy} rewriting of {}", if ground { "ground terms" } else { "all terms" })
    };
    let (proved, asked) =
        ((certificate.strategy, certificate.ground), (problem.strategy_or(strategy), ground));
    if proved != asked {
        return Err(Refusal::OtherQuestion { proved: describe(proved), asked: describe(asked) });
    }
    with_deep_stack(|| certificate.verdict(problem))
}
