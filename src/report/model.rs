//! The one model of an answer that every format prints. Serialised, it is the JSON report.
//!
//! Terms are already text. Rules and obligations are numbered from 1 through the whole proof, and
//! so are steps; each number is one more than the index in its list.

use std::fmt;

use rangifer_encodings::Statistics;
use serde::Serialize;

use crate::kernel::Verdict;
use crate::program::Terms;
use crate::rewrite::Strategy;

/// The version of the JSON report.
pub const FORMAT: u32 = 1;

#[derive(Serialize)]
pub struct Report {
    pub format: u32,
    pub verdict: Verdict,
    pub strategy: Strategy,
    pub ground: bool,
    pub terms: Terms,
    /// The name of a Maude module, if the report is about it and not about rules.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub module: Option<String>,
    /// For a NO on a Maude program, a term on which `red` does not return.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<String>,
    #[serde(flatten)]
    pub run: Option<Run>,
    pub file: Option<String>,
    /// What the verdict means, in one sentence.
    pub headline: String,
    /// What "terminates if" rests on.
    pub assumptions: Vec<String>,
    pub summary: Vec<String>,
    /// What is said about a Maude program before the steps.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sections: Vec<Section>,
    /// The lines of a Maude program that keep it from a YES.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<Mark>,
    /// The problem's rules, then those that transformations build.
    pub rules: Vec<Rule>,
    /// How many of the rules are the problem's.
    pub problem_rules: usize,
    /// The problem's lists or replacement map.
    pub evaluation: Vec<Row>,
    /// The problem's symbols that have axioms.
    pub axioms: Vec<Row>,
    pub obligations: Vec<Obligation>,
    /// In preorder.
    pub steps: Vec<Step>,
    #[serde(rename = "loop")]
    pub looping: Option<Loop>,
    /// The notation that this report uses.
    pub notation: Vec<Row>,
    /// The report's own variables are this or its capitals, then digits, then primes. No symbol is.
    pub variable_prefix: String,
}

/// Some prose, and then lines that are not wrapped.
#[derive(Serialize)]
pub struct Section {
    pub title: String,
    pub text: String,
    pub lines: Vec<String>,
}

#[derive(Serialize)]
pub struct Mark {
    pub file: String,
    pub line: usize,
    pub verdict: Verdict,
    pub message: String,
}

/// What only a search knows, and a saved certificate does not.
#[derive(Serialize)]
pub struct Run {
    pub seconds: f64,
    pub stats: Statistics,
    pub route: String,
    pub reason: Option<String>,
}

#[derive(Serialize)]
pub struct Rule {
    pub lhs: String,
    pub rhs: String,
    /// Each as `s →* t`, in the order in which they are tried.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub weak: bool,
}

#[derive(Serialize)]
pub struct Obligation {
    pub lhs: String,
    pub rhs: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub weak: bool,
    pub fate: Fate,
    /// The step that decides the fate.
    pub step: usize,
    /// The obligation that this one refines.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refines: Option<usize>,
    /// For an open obligation, the terms for `--assume-terminates` and `--assume-empty`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub call: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reference: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Fate {
    Removed,
    Acyclic,
    Refined,
    /// No instance of it can occur in a chain.
    Empty,
    Assumed,
    Open,
}

/// How far a part of a proof holds. The worst of its parts is the status of a whole.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    #[default]
    Proved,
    Assumed,
    Open,
}

#[derive(Default, Serialize)]
pub struct Step {
    /// A fixed word for scripts.
    pub technique: &'static str,
    pub title: String,
    pub parent: Option<usize>,
    pub goal: String,
    pub explanation: String,
    /// Of this step with all below it.
    pub status: Status,
    /// The ordering, projection, algebra or map that the step rests on.
    pub witness: Vec<Row>,
    pub trees: Vec<Tree>,
    /// The obligations of the goal.
    pub obligations: Numbers,
    /// The rules that an ordering must not increase.
    pub usable_rules: Numbers,
    pub removed_rules: Numbers,
    pub removed_obligations: Numbers,
    pub new_rules: Numbers,
    pub new_obligations: Numbers,
    /// What the step achieves and where the proof goes on, in words.
    pub result: String,
    /// The steps that prove what is left.
    pub subgoals: Vec<usize>,
    /// Only in the formats that draw it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub graph: Option<Graph>,
}

/// A line `name = value`, or `name: value` if it is no equation.
#[derive(Serialize)]
pub struct Row {
    pub name: String,
    pub value: String,
    pub equation: bool,
    /// The value again, if it is a sum of matrices.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matrices: Option<MatrixSum>,
}

#[derive(Serialize)]
pub struct MatrixSum {
    pub plus: &'static str,
    pub summands: Vec<Summand>,
}

#[derive(Serialize)]
pub struct Summand {
    pub rows: Vec<Vec<String>>,
    /// Empty for the constant.
    pub variable: String,
}

#[derive(Serialize)]
pub struct Graph {
    pub obligations: Numbers,
    /// The strongly connected components that hold a cycle.
    pub cycles: Vec<Numbers>,
    /// Left out if there are too many.
    pub edges: Option<Vec<[usize; 2]>>,
}

#[derive(Serialize)]
pub struct Tree {
    pub symbol: String,
    pub status: Status,
    /// In preorder. Nodes refer to each other by their index here.
    pub nodes: Vec<Node>,
}

#[derive(Default, Serialize)]
pub struct Node {
    pub children: Vec<usize>,
    /// The narrowing step that leads here.
    pub branch: Option<Branch>,
    pub term: String,
    /// The reference term under the substitutions on the way here.
    pub reference: String,
    /// Under a local strategy, what remains of the root's list.
    pub list: Option<String>,
    /// The conjuncts of A.
    pub formula: Vec<String>,
    /// A solution of A.
    pub solution: Option<String>,
    #[serde(rename = "move")]
    pub inference: Inference,
    /// Whether the move is a Stop because A is unsatisfiable.
    #[serde(rename = "refuted")]
    pub is_refuted: bool,
    /// Why the move applies.
    pub why: String,
    /// The renaming before an outermost Narrow, or the case analysis that refutes A.
    pub details: Vec<String>,
    /// What the move adds to C.
    pub constraints: Vec<Constraint>,
    /// The steps that prove the usable rules of the move terminating.
    pub lemmas: Vec<usize>,
    /// Of this node alone.
    pub status: Status,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub enum Inference {
    Abstract,
    Narrow,
    #[default]
    Stop,
}

#[derive(Serialize)]
pub struct Branch {
    /// `None` for the complementary branch of a local strategy.
    pub rule: Option<usize>,
    pub position: String,
    /// The condition of the rule that the child evaluates, from 1, if it does not hold the reduct.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub condition: Option<usize>,
    pub substitution: Vec<String>,
}

#[derive(Serialize)]
pub struct Constraint {
    pub text: String,
    pub obligations: Numbers,
}

#[derive(Serialize)]
pub struct Loop {
    pub start: String,
    pub context: String,
    pub substitution: Vec<String>,
    /// For a question about ground terms, the values of the variables.
    pub grounding: Vec<String>,
    pub explanation: String,
    /// The first rounds of the infinite derivation.
    pub rounds: Vec<Round>,
    /// A shell command that replays them.
    pub command: Option<String>,
}

#[derive(Serialize)]
pub struct Round {
    pub steps: Vec<Rewrite>,
    /// The last term, with the instance of the start term marked.
    pub end: Marked,
}

#[derive(Serialize)]
pub struct Rewrite {
    /// The term before the step, with the redex marked.
    pub term: Marked,
    pub rule: usize,
    pub position: String,
    /// The derivations that satisfy the conditions of the rule, and of the rules in them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<Row>,
    /// If the rule is only tried, the condition whose left side is the next term, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub descent: Option<usize>,
}

#[derive(Serialize)]
pub struct Marked {
    pub before: String,
    pub at: String,
    pub after: String,
}

/// Numbers of rules or obligations, in increasing order. They print as ranges.
#[derive(Clone, Default, PartialEq, Serialize)]
pub struct Numbers(Vec<usize>);

impl FromIterator<usize> for Numbers {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> Numbers {
        let mut numbers: Vec<usize> = numbers.into_iter().collect();
        numbers.sort_unstable();
        numbers.dedup();
        Numbers(numbers)
    }
}

impl std::ops::Deref for Numbers {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.0
    }
}

impl Numbers {
    /// `rule 3`, `rules 1–4, 7` or `no rules`.
    pub fn named(&self, noun: &str) -> String {
        match self.len() {
            0 => format!("no {noun}s"),
            1 => format!("{noun} {self}"),
            _ => format!("{noun}s {self}"),
        }
    }
}

impl fmt::Display for Numbers {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (i, range) in self.0.chunk_by(|a, b| a + 1 == *b).enumerate() {
            out.write_str(if i == 0 { "" } else { ", " })?;
            match range {
                [first, second] => write!(out, "{first}, {second}")?,
                [first, .., last] => write!(out, "{first}–{last}")?,
                _ => write!(out, "{}", range[0])?,
            }
        }
        Ok(())
    }
}

impl Row {
    pub fn equation(name: String, value: String) -> Row {
        Row { name, value, equation: true, matrices: None }
    }

    pub fn labelled(name: impl Into<String>, value: impl Into<String>) -> Row {
        Row { name: name.into(), value: value.into(), equation: false, matrices: None }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{} {}", self.name, if self.equation { " =" } else { ":" }, self.value)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {} {}", self.lhs, if self.weak { "→=" } else { "→" }, self.rhs)?;
        if self.conditions.is_empty() {
            Ok(())
        } else {
            write!(out, "  if {}", self.conditions.join(" ∧ "))
        }
    }
}

impl fmt::Display for Obligation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {} {}", self.lhs, if self.weak { "≥" } else { ">" }, self.rhs)?;
        if self.conditions.is_empty() {
            Ok(())
        } else {
            write!(out, "  if {}", self.conditions.join(" ∧ "))
        }
    }
}

impl fmt::Display for Inference {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Inference::Abstract => "Abstract",
            Inference::Narrow => "Narrow",
            Inference::Stop => "Stop",
        })
    }
}

impl Rewrite {
    /// `rule 2` or `into condition 1 of rule 2`.
    pub fn action(&self) -> String {
        let part = self.descent.map(|k| format!("into condition {k} of ")).unwrap_or_default();
        format!("{part}rule {}", self.rule)
    }
}

impl Branch {
    /// `rule 2`, `condition 1 of rule 2 at 1.1` or `no rule applies`.
    pub fn step(&self) -> String {
        let part = self.condition.map(|k| format!("condition {k} of ")).unwrap_or_default();
        match self.rule {
            None => "no rule applies".into(),
            Some(rule) if self.position == "root" => format!("{part}rule {rule}"),
            Some(rule) => format!("{part}rule {rule} at {}", self.position),
        }
    }

    /// `σ = (X1 = 0 ∧ X2 = 1)` or `σ = Id`.
    pub fn sigma(&self) -> String {
        format!("σ = {}", conjunction(&self.substitution, "Id"))
    }
}

impl Report {
    /// What became of an obligation, in a few words.
    pub fn fate(&self, number: usize) -> String {
        let Obligation { fate, step, .. } = self.obligations[number - 1];
        let made = |parent: usize| self.steps[parent - 1].new_obligations.binary_search(&number).is_ok();
        match fate {
            Fate::Removed => format!("step {step}: {}", self.steps[step - 1].title),
            Fate::Acyclic if self.steps[step - 1].parent.is_some_and(made) => "on no cycle".into(),
            Fate::Acyclic => format!("step {step}: on no cycle any more"),
            Fate::Refined => format!("refined in step {step}"),
            Fate::Empty => "has no instance".into(),
            Fate::Assumed => "assumed".into(),
            Fate::Open => "open".into(),
        }
    }

    /// The heading of [`Report::evaluation`].
    pub fn evaluation_title(&self) -> &'static str {
        if self.strategy == Strategy::Local { "Lists" } else { "Replacement map" }
    }
}

/// The conjuncts in parentheses, or `empty` if there is none.
pub fn conjunction(conjuncts: &[String], empty: &str) -> String {
    if conjuncts.is_empty() { empty.into() } else { format!("({})", conjuncts.join(" ∧ ")) }
}
