//! What a report says first, and the key to its notation.

use super::spell::{self, counted, listed};
use crate::kernel::Verdict;
use crate::program::Terms;
use crate::report::model::{Fate, Node, Numbers, Report, Row, Status};
use crate::rewrite::{Problem, Strategy};

/// The most symbols that one sentence names.
const MAX_NAMED: usize = 8;

/// Adds the headline, the summary and the notation to a report that has its proof.
pub fn complete(problem: &Problem, report: &mut Report) {
    let is_open = report.steps.first().is_none_or(|step| step.status == Status::Open);
    report.headline = headline(report, is_open);
    let mut summary = vec![String::from(match report.ground {
        true => "The question is about the ground terms over the signature.",
        false => "The question is about all terms over the signature, with variables.",
    })];
    if report.terms == Terms::Data {
        summary.push("Data are among them, so a proof for all terms answers for data too.".into());
    }
    summary.extend(question(report).map(String::from));
    if let Some(looping) = &report.looping {
        let first = looping.rounds.first().and_then(|round| round.steps.first());
        let start = first.map(|step| format!("{}{}{}", step.term.before, step.term.at, step.term.after));
        summary.push(format!("The term {} starts a loop.", start.unwrap_or_default()));
    }
    summary.extend(techniques(report));
    if report.verdict != Verdict::Maybe {
        let what = match report.verdict {
            Verdict::Yes => "every step",
            _ if report.looping.is_some() => "the loop for all its rounds",
            _ => "the argument below",
        };
        summary.push(format!("The kernel has checked {what}."));
    } else if is_open {
        summary.extend(report.run.as_ref().and_then(|run| run.reason.as_deref()).map(sentence));
        summary.extend(open(report));
    } else {
        summary.push("The kernel has checked every other step. An assumption never gives YES.".into());
    }
    let irregular = problem.signature.symbols().filter(|(_, symbol)| symbol.is_irregular());
    let irregular: Vec<String> = irregular.map(|(f, _)| spell::symbol(&problem.signature, f)).collect();
    if report.strategy == Strategy::Local && !irregular.is_empty() {
        summary.push(format!(
            "The list of {} holds a 0 but does not end in 0, so it matters that an evaluated subterm is not \
             evaluated again.",
            some_of(irregular)
        ));
    }
    report.summary = summary;
    report.notation = notation(report);
}

fn is_conditional(report: &Report) -> bool {
    report.rules[..report.problem_rules].iter().any(|rule| !rule.conditions.is_empty())
}

fn is_relative(report: &Report) -> bool {
    report.rules[..report.problem_rules].iter().any(|rule| rule.weak)
}

/// What conditions, axioms and weak rules make of the question.
fn question(report: &Report) -> impl Iterator<Item = &'static str> {
    let meanings = [
        (
            is_conditional(report),
            "Operational termination means no infinite derivation, and no endless descent into conditions.",
        ),
        (!report.axioms.is_empty(), "Rules apply to any term that is equal by the axioms."),
        (
            is_relative(report),
            "Relative termination means that no derivation has infinitely many steps by strict rules.",
        ),
    ];
    meanings.into_iter().filter_map(|(applies, meaning)| applies.then_some(meaning))
}

fn headline(report: &Report, is_open: bool) -> String {
    let under = match report.strategy {
        Strategy::Local => "under the local strategy".into(),
        strategy => format!("under {strategy} rewriting"),
    };
    let qualifiers = [
        (is_conditional(report), "operationally "),
        (true, under.as_str()),
        (!report.axioms.is_empty(), " modulo the axioms"),
        (is_relative(report), ", relative to the weak rules"),
    ];
    let manner = |from: usize| -> String {
        qualifiers[from..].iter().filter_map(|&(applies, words)| applies.then_some(words)).collect()
    };
    let term = if report.ground { "ground term" } else { "term" };
    match report.verdict {
        Verdict::Yes => format!("Every {term} terminates {}.", manner(0)),
        Verdict::No => format!("Some {term} does not terminate {}.", manner(0)),
        Verdict::Maybe if is_open => {
            let subject = if is_conditional(report) { "Operational termination" } else { "Termination" };
            let comma = if is_relative(report) { "," } else { "" };
            format!("{subject} {}{comma} was neither proved nor refuted.", manner(1))
        }
        Verdict::Maybe => {
            format!("Every {term} terminates if {}, {}.", listed(&report.assumptions), manner(0))
        }
    }
}

pub fn sentence(text: &str) -> String {
    let mut letters = text.trim_end_matches('.').chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    spell::printable(first.chain(letters).chain(['.']).collect())
}

fn some_of(mut names: Vec<String>) -> String {
    if names.len() > MAX_NAMED {
        let others = names.split_off(MAX_NAMED - 1).len();
        names.push(format!("{others} others"));
    }
    listed(&names)
}

pub fn techniques(report: &Report) -> Option<String> {
    let mut used: Vec<String> = Vec::new();
    for step in &report.steps {
        let name = match step.technique {
            "open" | "assumption" | "components" | "nothing_strict" => continue,
            "induction" => {
                let trees = report.steps.iter().flat_map(|step| &step.trees);
                let nodes = counted(trees.clone().map(|tree| tree.nodes.len()).sum(), "node");
                format!("induction ({}, {nodes})", counted(trees.count(), "tree"))
            }
            "relax" | "innermost" => format!("a switch {}", step.title.to_lowercase()),
            "subterm" => "the subterm criterion".into(),
            _ if step.title.ends_with("interpretation") || step.technique == "ranking" => {
                step.title.to_lowercase() + "s"
            }
            _ if !step.title.contains(char::is_lowercase) => step.title.clone(),
            _ => step.title.to_lowercase(),
        };
        if !used.contains(&name) {
            used.push(name);
        }
    }
    let subject = if report.verdict == Verdict::Yes { "The proof" } else { "The best attempt" };
    (!used.is_empty()).then(|| format!("{subject} uses {}.", listed(&used)))
}

fn open(report: &Report) -> Option<String> {
    let obligations = (1..).zip(&report.obligations).filter(|(_, obligation)| obligation.fate == Fate::Open);
    let obligations: Numbers = obligations.map(|(number, _)| number).collect();
    let goals = report.steps.iter().filter(|step| step.technique == "open" && step.obligations.is_empty());
    let mut parts: Vec<String> =
        goals.filter(|step| step.parent.is_some()).map(|step| step.goal.clone()).collect();
    if !obligations.is_empty() {
        parts.push(obligations.named("obligation"));
    }
    let trees = report.steps.iter().flat_map(|step| &step.trees).filter(|tree| tree.status == Status::Open);
    let trees: Vec<String> = trees.map(|tree| tree.symbol.clone()).collect();
    let place = match trees.len() {
        0 => String::new(),
        1 => format!(", in the tree of {}", some_of(trees)),
        _ => format!(", in the trees of {}", some_of(trees)),
    };
    (!parts.is_empty()).then(|| format!("Still open: {}{place}.", parts.join("; ")))
}

/// Explains the signs that the report uses, and no others.
fn notation(report: &Report) -> Vec<Row> {
    let nodes = || report.steps.iter().flat_map(|step| &step.trees).flat_map(|tree| &tree.nodes);
    let in_formula =
        |sign: char| nodes().any(|node: &Node| node.formula.iter().any(|part| part.contains(sign)));
    let called = |root: &str| report.obligations.iter().any(|obligation| obligation.rhs.starts_with(root));
    let derived =
        |sign: &str| report.rules[report.problem_rules..].iter().any(|rule| rule.lhs.contains(sign));
    let labelled = report.steps.iter().any(|step| step.technique == "label");
    let (small, capital) = (&report.variable_prefix, report.variable_prefix.to_uppercase());
    let first = format!("{capital}1");
    let has_trees = nodes().next().is_some();
    let has_capitals = nodes().any(|node| node.term.contains(&capital))
        || report.obligations.iter().any(|obligation| obligation.lhs.contains(&first));
    let conditional = report.obligations.iter().any(|obligation| !obligation.conditions.is_empty());
    let entries = [
        (
            report.rules.iter().any(|rule| rule.weak),
            "l →= r".into(),
            "a weak rule, whose steps do not count; the other rules are strict",
        ),
        (
            report.rules.iter().any(|rule| !rule.conditions.is_empty()),
            "s →* t".into(),
            "a condition: s rewrites to an instance of t; conditions are tried from left to right",
        ),
        (
            has_capitals,
            first.clone(),
            "an abstraction variable, which stands for the result of an evaluation",
        ),
        (
            has_trees,
            "A".into(),
            "what is known on a branch; a node stands for the instances of its term that satisfy it",
        ),
        (
            has_trees,
            "C".into(),
            "the ordering constraints: the reference term must be above each of these calls",
        ),
        (has_trees, "TERMIN".into(), "the term terminates without the induction hypothesis"),
        (in_formula('↓'), "t↓ = u".into(), "evaluating t can give u"),
        (
            in_formula('↠'),
            format!("{small}1 ↠ {small}1'"),
            "the first has been rewritten to the second, in any number of steps",
        ),
        (in_formula('≠') || conditional, "t ≠ s(_)".into(), "t is no instance of the pattern"),
        (
            nodes().any(|node| node.list.is_some()),
            "[1, 0]".into(),
            "after a term: what remains of the list of its root",
        ),
        (!report.obligations.is_empty(), "f#".into(), "a call of f"),
        (
            report.obligations.iter().any(|obligation| obligation.weak),
            "s ≥ t".into(),
            "a weak obligation, which a chain may repeat for ever",
        ),
        (called("in#("), "in#(t)".into(), "a call somewhere inside t"),
        (called("A#"), "A#1".into(), "a point on the way to a call, where terms are evaluated as A says"),
        (labelled && derived("."), "f.0.1".into(), "f over arguments with the numbers 0 and 1"),
        (
            labelled && derived("*"),
            "f*".into(),
            "f where it is known to be a redex, so that its arguments are frozen",
        ),
        (labelled && derived("top#"), "top#".into(), "stands above the whole term"),
        (
            labelled && derived("relabel."),
            "relabel.0.1".into(),
            "the marker above a term whose number has changed from 0 to 1",
        ),
    ];
    entries
        .into_iter()
        .filter(|entry| entry.0)
        .map(|(_, sign, meaning)| Row::labelled(sign, meaning))
        .collect()
}
