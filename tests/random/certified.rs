//! CeTA as the judge of the export and of the kernel. The certifier is the program that `CETA` names.
//!
//! Without it, the test still shows that a proof made of admitted steps can be exported as a whole.

use std::process::Command;
use std::time::Duration;

use super::bridge::Sample;
use super::dice::Dice;
use super::{Tally, conditional, for_random_systems, orderings, proofs, setting};
use crate::cpf::{self, Version};
use crate::kernel::obligations::Descent;
use crate::kernel::ordering::path::{PathOrder, Status};
use crate::kernel::ordering::{Decrease, Ordering};
use crate::kernel::{Certificate, Claim, Goal, Step, Termination, Theorem};
use crate::rewrite::{Problem, Rule, Strategy};
use crate::search::options::{Disunification, Options, OrderingKind};
use crate::search::{Cancel, prove};
use crate::term::{Axioms, Signature, Symbol, Term};

/// The sample under a strategy that CPF has, at times with weak rules or axioms, or a conditional system.
fn question(sample: &Sample, dice: &mut Dice) -> (Problem, Strategy, &'static str) {
    let mut problem = sample.problem.clone();
    // The last rule mostly closes a loop, and proofs of termination have far more to go wrong.
    if problem.rules.len() > 1 && dice.percent(70) {
        problem.rules.pop();
    }
    let binary = problem.signature.symbols().find(|(_, symbol)| symbol.arity == 2).map(|(f, _)| f);
    let (strategy, kind) = match (dice.below(20), binary) {
        (0 | 1, _) => {
            problem.rules.iter_mut().for_each(|rule| rule.weak = dice.percent(40));
            (Strategy::Full, "relative")
        }
        (2, Some(f)) => {
            problem.signature[f].axioms = dice.among(&[Axioms::A, Axioms::C, Axioms::Ac]);
            (Strategy::Full, "equational")
        }
        (3, _) => {
            problem = Problem::parse(&conditional::generate::problem(dice)).unwrap();
            (Strategy::Full, "conditional")
        }
        (4 | 5, _) => (Strategy::Outermost, "outermost"),
        (6, _) => (Strategy::ContextSensitive, "context-sensitive"),
        (7..14, _) => (Strategy::Innermost, "innermost"),
        _ => (Strategy::Full, "full"),
    };
    (problem, strategy, kind)
}

/// Starting Z3 costs more than all else that is done for a system, so only some runs may use it.
fn options(strategy: Strategy, needs_solver: bool, dice: &mut Dice) -> Options {
    use OrderingKind::{Arctic, Kbo, Lpo, Matrix, Poly, Rpo, SizeChange, Subterm, Wpo};
    let mut options = Options {
        strategy: Some(strategy),
        certifiable: true,
        timeout: Duration::from_millis(setting("RANGIFER_MILLISECONDS").unwrap_or(10)),
        threads: 1,
        orderings: vec![Subterm, SizeChange],
        disunification: Disunification::Native,
        ..Options::default()
    };
    if dice.percent(
        setting("RANGIFER_SOLVER_PERCENT").unwrap_or(4) as usize * (1 + 4 * usize::from(needs_solver)),
    ) {
        options.timeout *= 20;
        options.orderings = dice.shuffled([Lpo, Rpo, Kbo, Wpo, Poly, Matrix, Arctic]);
        options.orderings.truncate(1 + dice.below(2));
    }
    options
}

fn is_admitted(goal: &Goal, step: &Step, subgoals: &[Goal]) -> bool {
    let steps: Vec<Step> = std::iter::once(step.clone()).chain(subgoals.iter().map(|_| Step::Open)).collect();
    cpf::admits(goal, &steps).is_ok()
}

pub fn certify(problem: &Problem, certificate: &Certificate, origin: &str, tally: &mut Tally) {
    let document = cpf::export(problem, certificate, Version::Two)
        .unwrap_or_else(|gap| panic!("{gap}, in {}", certificate.to_json()));
    let verdict = if let Claim::Terminates(_) = certificate.claim() { "YES" } else { "NO" };
    tally.count(format!("exported: {origin} {verdict}"));
    let tags = document.split(['<', '>']).filter(|tag| tag.ends_with("Proc") || WATCHED.contains(tag));
    let tags: std::collections::BTreeSet<&str> = tags.filter(|tag| !tag.starts_with('/')).collect();
    tags.into_iter().for_each(|tag| tally.count(format!("with {tag}")));
    let Some(ceta) = std::env::var_os("CETA") else { return };
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), &document).unwrap();
    let said = Command::new(ceta).arg(file.path()).output().expect("CETA names a program");
    let complaint = String::from_utf8_lossy(&said.stderr);
    assert!(said.stdout.starts_with(b"CERTIFIED"), "{complaint}\n{}", certificate.to_json());
    tally.count("certified by CeTA");
}

/// The steps and orderings that are counted beside the processors.
const WATCHED: [&str; 17] = [
    "nonLoop",
    "notWNTreeAutomaton",
    "ruleRemoval",
    "acRuleRemoval",
    "switchInnermost",
    "switchFullStrategy",
    "uncurry",
    "semlab",
    "flatContextClosure",
    "stringReversal",
    "unraveling",
    "pathOrder",
    "weightedPathOrder",
    "maxPoly",
    "matrixInterpretation",
    "arctic",
    "rationals",
];

fn judge(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let (problem, strategy, kind) = question(sample, dice);
    let options = options(strategy, ["relative", "equational"].contains(&kind), dice);
    let outcome = prove(&problem, &options, &Cancel::default()).unwrap();
    match outcome.certificate() {
        Some(certificate) => certify(&problem, certificate, kind, tally),
        None => tally.count(format!("open: {kind}")),
    }
    // A saved certificate may hold steps that the search would never propose.
    if ["innermost", "full"].contains(&kind) && outcome.verdict() != crate::Verdict::No {
        let goal = Termination::of(&problem, strategy, false);
        let Some(steps) = proofs::draw(&goal.into(), dice, is_admitted) else { return };
        let theorem = Theorem::establish(&problem, strategy, false, Claim::Terminates(steps)).unwrap();
        certify(&problem, theorem.certificate(), "random proof", tally);
    }
}

#[test]
fn ceta_certifies_every_export() {
    if std::env::var_os("CETA").is_none() {
        eprintln!("skipped: CETA is unset, so no certifier sees the exports");
    }
    let tally = for_random_systems(500, judge);
    let answers =
        ["full YES", "full NO", "innermost YES", "innermost NO", "outermost NO", "random proof YES"];
    tally.assert_reached(answers.map(|answer| format!("exported: {answer}")));
}

fn term(signature: &Signature, depth: usize, dice: &mut Dice) -> Term {
    if depth == 0 || dice.percent(20) {
        return Term::var(dice.below(2) as u32);
    }
    let symbols: Vec<_> = signature.symbols().collect();
    let (f, symbol) = dice.among(&symbols);
    Term::app(f, (0..symbol.arity).map(|_| term(signature, depth - 1, dice)).collect())
}

/// A well-formed ordering, of each kind about as often. Most weighted ones get the status that CeTA has.
fn ordering(signature: &Signature, dice: &mut Dice) -> Option<Ordering> {
    let kind = dice.among(&orderings::KINDS);
    let is_wanted = |it: &Ordering| orderings::kind(it) == kind && it.judge(signature).is_ok();
    let mut ordering = (0..300).map(|_| orderings::ordering(signature, dice)).find(is_wanted)?;
    if let Ordering::Path(PathOrder { symbols, weights: Some(_) }) = &mut ordering
        && dice.percent(90)
    {
        for rank in symbols.values_mut().filter(|rank| matches!(rank.status, Status::Multiset(_))) {
            rank.status = Status::Lexicographic(rank.status.arguments().to_vec());
        }
    }
    Some(ordering)
}

/// Random proofs seldom end with an ordering. So here each comparison `s ≥ t` that a random ordering
/// makes becomes a rule `F(s, c(y)) → F(t, y)`, and the subterm criterion removes what the ordering leaves.
fn compare(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let mut signature = sample.problem.signature.unrestricted();
    let Some(ordering) = ordering(&signature, dice) else { return };
    let terms: Vec<Term> = (0..10).map(|_| term(&signature, 3, dice)).collect();
    let (call, counter) = (signature.add(Symbol::new("F", 2)), signature.add(Symbol::new("count", 1)));
    let Ok(mut judge) = ordering.judge(&signature) else { return };
    let (mut rules, y) = (Vec::new(), Term::var(2));
    for (s, t) in terms.iter().flat_map(|s| terms.iter().map(move |t| (s, t))) {
        let lhs = Term::app(call, vec![s.clone(), Term::app(counter, vec![y.clone()])]);
        let rule = Rule::new(&lhs, &Term::app(call, vec![t.clone(), y.clone()]));
        let decreases = judge.compare(&rule.lhs, &rule.rhs).is_ok_and(|it| it != Decrease::None);
        if s != t && rule.is_standard() && decreases && !rules.contains(&rule) {
            rules.push(rule);
        }
    }
    rules = dice.shuffled(rules).into_iter().take(6).collect();
    let is_strict = |rule: &Rule| {
        judge.compare(&rule.lhs, &rule.rhs) == Ok(Decrease::Strict)
            && cpf::is_seen_strict(&ordering, &rule.lhs, &rule.rhs)
    };
    let strict = rules.iter().map(is_strict).enumerate().filter(|it| it.1).map(|it| it.0).collect::<Vec<_>>();
    let rest: Vec<usize> = (0..rules.len() - strict.len()).collect();
    let problem = Problem { signature, rules, ..Problem::default() };
    let goal = Termination::of(&problem, Strategy::Full, false);
    let [Goal::Obligations(pairs)] = &Step::DependencyPairs.apply(&goal.into()).unwrap()[..] else {
        panic!()
    };
    let Some(sharp) = pairs.pairs.first().and_then(|pair| pair.lhs.root()) else { return };
    let mut steps = vec![
        Step::DependencyPairs,
        Step::Reduce { ordering: ordering.clone(), pairs: strict, rules: vec![] },
    ];
    if !rest.is_empty() {
        steps.push(Step::Subterm {
            descent: Descent::Termination,
            projection: vec![(sharp, 1)],
            pairs: rest,
        });
    }
    let theorem = Theorem::establish(&problem, Strategy::Full, false, Claim::Terminates(steps)).unwrap();
    match cpf::export(&problem, theorem.certificate(), Version::Two) {
        Ok(_) => certify(&problem, theorem.certificate(), orderings::kind(&ordering), tally),
        Err(gap) => tally.count(format!("refused: {gap}")),
    }
}

#[test]
fn ceta_agrees_with_the_orderings() {
    let tally = for_random_systems(150, compare);
    tally.assert_reached(orderings::KINDS.map(|kind| format!("exported: {kind} YES")));
}
