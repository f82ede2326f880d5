//! Divergence without a loop: a recurrence with its lemmas, or a language.

use rustc_hash::FxHashMap;

use super::spell::{self, Alphabet, Speller};
use crate::kernel::language::{Language, members};
use crate::kernel::recurrence::tower::{Builder, Count, Instance, Parameter, as_tower, hole, is_hole};
use crate::kernel::recurrence::{INDUCTION, Move, Reason, Recurrence};
use crate::kernel::{Refusal, Termination, transform};
use crate::report::model::Section;
use crate::rewrite::Strategy;
use crate::term::{Signature, Term, Var};

/// Bounds the work on the appearance of terms.
const MAX_WORK: usize = 2_000_000;

/// The most characters of a tower, and parameters in its count.
const MAX_TEXT: usize = 1_000;
const MAX_SUMMANDS: usize = 32;

pub const UNRESTRICTED: &str = " These steps need not be innermost. But the rules overlap at the root only and are \
                            locally confluent, so some term diverges innermost too (Gramlich).";

fn section(title: &str, text: String, lines: Vec<String>) -> Section {
    Section { title: title.into(), text, lines }
}

/// What is still to be said if `goal` is not about full rewriting of all terms.
fn caveat(goal: &Termination) -> &'static str {
    match goal.strategy {
        Strategy::Full if goal.ground => " Any constant may be put for the variables.",
        Strategy::Full => "",
        _ => UNRESTRICTED,
    }
}

/// `numbers` are the user's numbers of the rules of `goal`.
pub fn recurrence(
    goal: &Termination,
    numbers: &[usize],
    witness: &Recurrence,
) -> Result<Vec<Section>, Refusal> {
    let derivations = witness.check(&transform::fully(goal)?)?;
    let mut printer = Printer::new(&goal.signature, numbers);
    let mut lines = printer.derivation(&derivations.round, &witness.moves, None);
    let counts = witness.instance.counts.iter().filter(|(n, count)| **count != Count::of(**n, 0));
    let mut changes: Vec<String> =
        counts.map(|(&n, count)| format!("{} ↦ {}", parameter(n), sum(count))).collect();
    for (x, value) in witness.instance.terms.bindings() {
        changes.push(format!("{} ↦ {}", printer.term(&Term::var(x)), printer.term(value)));
    }
    lines.push(format!("C = {}", printer.term(&witness.context)));
    lines.push(format!("θ = {{{}}}", changes.join(", ")));
    let zeros = witness.start.subterms().filter_map(as_tower).map(|(_, n, _)| (n, Count::default()));
    let first =
        printer.builder.apply(&Instance { counts: zeros.collect(), ..Instance::default() }, &witness.start);
    lines.extend(first.map(|first| format!("For example, {} diverges.", printer.term(&first))));
    let text = format!(
        "The first term t below stands for a family: D^n[u] is u inside n copies of the context D, for any natural \
         number n. Each member takes a{} step on its way to the last term. That is C[tθ], which holds another \
         member, so this goes on for ever.{}",
        if goal.system.has_weak_rules() { " strict" } else { "" },
        caveat(goal)
    );
    let mut sections = vec![section("Recurrence", text, lines)];
    for (number, (lemma, [base, step])) in witness.lemmas.iter().zip(&derivations.lemmas).enumerate() {
        let n = parameter(INDUCTION);
        let mut lines = vec![format!("{} →* {}", printer.term(&lemma.lhs), printer.term(&lemma.rhs))];
        if !lemma.base.is_empty() {
            lines.push("For 0:".into());
            lines.extend(printer.derivation(base, &lemma.base, Some(number)));
        }
        lines.push(format!("For {n}+1:"));
        lines.extend(printer.derivation(step, &lemma.step, Some(number)));
        let trivial = if lemma.base.is_empty() { " For 0 the two sides are equal." } else { "" };
        sections.push(section(
            &format!("Lemma {}", number + 1),
            format!("By induction on {n}.{trivial}"),
            lines,
        ));
    }
    Ok(sections)
}

pub fn language(goal: &Termination, numbers: &[usize], witness: &Language) -> Result<Vec<Section>, Refusal> {
    let closure = witness.check(&transform::fully(goal)?)?;
    let names = Alphabet::new(&goal.signature).variables(1);
    let state = |q: usize| format!("q{q}");
    let mut targets: Vec<(String, Vec<String>)> = Vec::new();
    for transition in &witness.transitions {
        let symbol = transition.symbol.map_or(names[0].clone(), |f| spell::symbol(&goal.signature, f));
        let args = spell::joined(transition.args.iter().copied().map(state), ", ");
        let source = if args.is_empty() { symbol } else { format!("{symbol}({args})") };
        match targets.last_mut().filter(|(last, _)| *last == source) {
            Some((_, states)) => states.push(state(transition.target)),
            None => targets.push((source, vec![state(transition.target)])),
        }
    }
    let mut lines: Vec<String> =
        targets.iter().map(|(source, states)| format!("{source} → {}", states.join(" | "))).collect();
    for (&rule, &safe) in witness.rules.iter().zip(&closure.safe).filter(|(_, safe)| **safe != 0) {
        let states = spell::listed(&members(safe).map(state).collect::<Vec<_>>());
        let states = if safe == closure.inhabited { "every state" } else { &states };
        lines.push(format!("Rule {} is safe in {states}.", numbers[rule]));
    }
    lines.push(format!(
        "For example, {} diverges.",
        Speller::new(&goal.signature, &names).term(&closure.start)
    ));
    let text = format!(
        "Take the terms that reach {} in the tree automaton below. A rule is safe in a state if its right side \
         reaches that state whenever its left side does. Each run to {0} passes a redex in a state in which its \
         rule is safe. So each of these terms rewrites to another of them, for ever.{}",
        state(witness.accepting),
        caveat(goal)
    );
    Ok(vec![section("Language", text, lines)])
}

fn parameter(n: Parameter) -> String {
    ["n", "m", "k"].get(n as usize).map_or(format!("n{n}"), |name| (*name).into())
}

/// `2n+m+1`.
fn sum(count: &Count) -> String {
    let mut parameters = count.parameters.clone();
    parameters.sort_unstable();
    let times = |group: &[Parameter]| match group.len() {
        1 => parameter(group[0]),
        times => format!("{times}{}", parameter(group[0])),
    };
    let constant = (count.constant > 0 || parameters.is_empty()).then(|| count.constant.to_string());
    spell::joined(parameters.chunk_by(|a, b| a == b).map(times).chain(constant), "+")
}

/// A context, how often it is repeated, and the base.
type Stack = (Term, Count, Term);

struct Printer<'a> {
    signature: &'a Signature,
    numbers: &'a [usize],
    alphabet: Alphabet,
    builder: Builder,
    stacks: FxHashMap<Term, Option<Stack>>,
    /// Each term as a plain one, whose variables stand for these texts.
    plain: FxHashMap<Term, Term>,
    texts: Vec<String>,
}

impl<'a> Printer<'a> {
    fn new(signature: &'a Signature, numbers: &'a [usize]) -> Printer<'a> {
        let (alphabet, builder, (stacks, plain, texts)) =
            (Alphabet::new(signature), Builder::new(MAX_WORK), Default::default());
        Printer { signature, numbers, alphabet, builder, stacks, plain, texts }
    }

    /// `own` is the lemma whose proof this is.
    fn derivation(&mut self, terms: &[Term], moves: &[Move], own: Option<usize>) -> Vec<String> {
        let mut lines = vec![format!("  {}", self.term(&terms[0]))];
        for (term, Move { reason, .. }) in terms[1..].iter().zip(moves) {
            let (arrow, reason) = match *reason {
                Reason::Rule(i) => ("→", format!("rule {}", self.numbers[i])),
                Reason::Lemma(i) if own == Some(i) => ("→*", "the hypothesis".into()),
                Reason::Lemma(i) => ("→*", format!("lemma {}", i + 1)),
            };
            lines.push(format!("{arrow} {}    by {reason}", self.term(term)));
        }
        lines
    }

    fn term(&mut self, term: &Term) -> String {
        let plain = self.plain(term);
        Speller::new(self.signature, &self.texts).term(&plain)
    }

    /// `term` as a tower, together with the copies of its context above it.
    fn stack(&mut self, term: &Term) -> Option<Stack> {
        if let Some(known) = self.stacks.get(term) {
            return known.clone();
        }
        let stack = match as_tower(term) {
            Some((context, n, base)) => {
                let below =
                    self.stack(base).filter(|it| it.0 == *context && it.1.parameters.len() < MAX_SUMMANDS);
                let (_, mut count, base) = below.unwrap_or((hole(), Count::default(), base.clone()));
                count.parameters.push(n);
                Some((context.clone(), count, base))
            }
            None => term.args().iter().find_map(|arg| {
                let (context, count, base) = self.stack(arg)?;
                let count = Count { constant: count.constant + 1, ..count };
                (self.builder.plug(&context, arg)? == *term).then_some((context, count, base))
            }),
        };
        self.stacks.insert(term.clone(), stack.clone());
        stack
    }

    fn plain(&mut self, term: &Term) -> Term {
        if let Some(known) = self.plain.get(term) {
            return known.clone();
        }
        let text = match (term.as_var(), self.stack(term)) {
            (Some(x), _) => Some(self.alphabet.variable(x + 1, false)),
            (_, Some((context, count, base))) => {
                let is_simple = count.constant == 0 && count.parameters.len() == 1;
                let exponent = if is_simple { sum(&count) } else { format!("({})", sum(&count)) };
                let context = match (context.root(), context.args()) {
                    (Some(f), [only]) if is_hole(only) => spell::symbol(self.signature, f),
                    _ => self.term(&context),
                };
                Some(format!("{context}^{exponent}[{}]", self.term(&base)))
            }
            _ => is_hole(term).then(|| "□".into()),
        };
        let plain = match text {
            Some(text) => {
                self.texts.push(crate::report::shorten(&text, MAX_TEXT).into());
                Term::var(self.texts.len() as Var - 1)
            }
            None => term.map_args(|arg| self.plain(arg)),
        };
        self.plain.insert(term.clone(), plain.clone());
        plain
    }
}
