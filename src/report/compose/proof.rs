//! The steps of a proof, with one numbering of rules and obligations through all its goals.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::spell::{self, Alphabet, Speller};
use super::trees::{self, Links};
use super::{Request, technique};
use crate::kernel::induction::Trees;
use crate::kernel::obligations::{Apart, Guard, Obligations, Pair, Source};
use crate::kernel::{Goal, Replayed, Step, Trace};
use crate::report::model::{self, Fate, Graph, Numbers, Obligation, Report, Status};
use crate::rewrite::System;
use crate::term::{Origin, Signature, Term, unifiable_apart};

/// A call graph with more edges is listed by its components alone.
const MAX_EDGES: usize = 20_000;

/// The numbers that the report gives to the rules and obligations of a goal.
#[derive(Clone, Default)]
pub struct Numbering {
    pub rules: Rc<[usize]>,
    pub obligations: Vec<usize>,
}

struct Builder<'a> {
    alphabet: Alphabet,
    report: &'a mut Report,
    /// Whether each obligation is in a call graph of the report; `None` if it has no graphs.
    drawn: Option<FxHashSet<usize>>,
    /// What else is known where an obligation arises.
    guard: &'a dyn Fn(&Pair) -> Vec<String>,
}

/// The steps of a proof, and what their replay has seen.
type Proof<'p> = (&'p [Step], &'p Trace);

/// Adds the `proof` of a system, whose rules have the given `numbers`, to `report`.
pub fn describe(request: &Request<'_>, numbers: Vec<usize>, proof: Proof<'_>, report: &mut Report) {
    let (alphabet, drawn) =
        (Alphabet::new(&request.problem.signature), request.graphs.then(FxHashSet::default));
    let numbering = Numbering { rules: numbers.into(), obligations: Vec::new() };
    add_steps(Builder { alphabet, report, drawn, guard: &super::guard::sizes }, None, numbering, proof)
}

/// Adds `opening`, a step that leaves the obligations `goal`, and their `proof` to `report`.
pub fn describe_after(
    mut opening: model::Step,
    alphabet: Alphabet,
    graphs: bool,
    goal: &Arc<Obligations>,
    guard: &dyn Fn(&Pair) -> Vec<String>,
    proof: Proof<'_>,
    report: &mut Report,
) {
    let mut builder = Builder { alphabet, report, drawn: graphs.then(FxHashSet::default), guard };
    let rules = builder.add_rules(&goal.theory.signature, &goal.theory.system);
    let obligations: Vec<usize> =
        goal.pairs.iter().map(|pair| builder.add_obligation(goal, pair, None)).collect();
    opening.new_rules = rules.iter().copied().collect();
    opening.new_obligations = obligations.iter().copied().collect();
    add_steps(builder, Some(opening), Numbering { rules, obligations }, proof)
}

fn add_steps(
    mut builder: Builder<'_>,
    opening: Option<model::Step>,
    numbering: Numbering,
    (steps, trace): Proof<'_>,
) {
    let replayed = steps.iter().zip(&trace.0).map(|(step, (goal, subgoals, trees))| {
        (Replayed { goal: goal.clone(), step, subgoals: subgoals.clone() }, trees)
    });
    let replayed: Vec<_> = replayed.collect();
    let mut outline: Vec<model::Step> = opening.into_iter().collect();
    let first = outline.len() + 1;
    let mut parents: Vec<usize> = (1..first).collect();
    for (number, (step, _)) in (first..).zip(&replayed) {
        let parent = parents.pop();
        if let Some(parent) = parent {
            outline[parent - 1].subgoals.push(number);
        }
        parents.extend(step.subgoals.iter().map(|_| number));
        outline.push(model::Step { parent, ..model::Step::default() });
    }
    let mut pending = vec![numbering];
    for (number, ((step, played), shown)) in (first..).zip(replayed.iter().zip(&mut outline[first - 1..])) {
        let numbering = pending.pop().unwrap_or_default();
        pending.extend(builder.step(number, step, played.as_ref(), &numbering, shown).into_iter().rev());
    }
    builder.report.steps = outline;
    mark_status(builder.report);
}

/// The numbers of the rules of `part`, which keeps some rules of `whole` in their order.
pub fn surviving(whole: &System, numbers: &[usize], part: &System) -> Vec<usize> {
    let mut rest = whole.rules().iter().zip(numbers);
    part.rules().iter().filter_map(|rule| rest.find(|(old, _)| *old == rule).map(|(_, &n)| n)).collect()
}

pub fn rules_of(goal: &Goal) -> (&Signature, &Arc<System>) {
    match goal {
        Goal::Termination(goal) => (&goal.signature, &goal.system),
        Goal::Obligations(goal) => (&goal.theory.signature, &goal.theory.system),
    }
}

fn pairs_of(goal: &Goal) -> &[Arc<Pair>] {
    match goal {
        Goal::Termination(_) => &[],
        Goal::Obligations(goal) => &goal.pairs,
    }
}

/// What tells obligations apart. Those of a program may differ in their guards or sites alone.
type Identity<'p> = (&'p Term, &'p Term, &'p [Apart], bool, Option<(&'p Arc<Guard>, &'p Option<Source>)>);

fn identity(pair: &Pair) -> Identity<'_> {
    (&pair.lhs, &pair.rhs, &pair.apart, pair.weak, pair.guard.as_ref().map(|guard| (guard, &pair.source)))
}

impl Builder<'_> {
    /// Fills in `shown`, and gives the numberings of the step's subgoals.
    fn step(
        &mut self,
        number: usize,
        replayed: &Replayed<'_>,
        played: Option<&Trees>,
        numbering: &Numbering,
        shown: &mut model::Step,
    ) -> Vec<Numbering> {
        let Replayed { goal, step, subgoals } = replayed;
        let (rules, obligations) = (self.report.rules.len(), self.report.obligations.len());
        let below = self.number_subgoals(replayed, numbering);
        shown.obligations = numbering.obligations.iter().copied().collect();
        shown.new_rules = (rules + 1..=self.report.rules.len()).collect();
        shown.new_obligations = (obligations + 1..=self.report.obligations.len()).collect();
        self.settle(number, replayed, numbering, &below, shown);
        if let (Some(played), Step::Induction(moves)) = (played, step) {
            let mut links = Links {
                rules: &numbering.rules,
                obligations: FxHashMap::default(),
                subgoals: &shown.subgoals,
            };
            for (subgoal, numbering) in subgoals.iter().zip(&below) {
                for (pair, &number) in pairs_of(subgoal).iter().zip(&numbering.obligations) {
                    if let Some(source) = &pair.source {
                        links.obligations.entry(source).or_default().push(number);
                    }
                }
            }
            (shown.trees, shown.removed_rules) = trees::describe(&self.alphabet, moves, played, &links);
        }
        if let Goal::Obligations(goal) = goal {
            shown.graph = self.graph(step, goal, &numbering.obligations);
        }
        let context = technique::Context { alphabet: &self.alphabet, replayed, numbering, below: &below };
        if let Some(assumption) = context.describe(shown)
            && !self.report.assumptions.contains(&assumption)
        {
            self.report.assumptions.push(assumption);
        }
        below
    }

    fn number_subgoals(&mut self, replayed: &Replayed<'_>, numbering: &Numbering) -> Vec<Numbering> {
        let Replayed { goal, step, subgoals } = replayed;
        let pairs = pairs_of(goal).iter().map(|pair| identity(pair));
        let known: FxHashMap<_, usize> = pairs.zip(numbering.obligations.iter().copied()).collect();
        let refines =
            if let Step::Refine { pair, .. } = step { Some(numbering.obligations[*pair]) } else { None };
        let old = rules_of(goal).1;
        let number = |subgoal: &Goal| {
            let (signature, system) = rules_of(subgoal);
            let rules = match step {
                Step::Label(_) | Step::Uncurry(_) | Step::Reverse | Step::Tile(_) => {
                    self.add_rules(signature, system)
                }
                Step::Strengthen(_) => numbering.rules.clone(),
                // The first subgoal holds the images, and the second the silent rules as they were.
                Step::Erase(_) if std::ptr::eq(subgoal, &subgoals[0]) => self.add_rules(signature, system),
                _ if Arc::ptr_eq(old, system) => numbering.rules.clone(),
                // Steps on conditions only add symbols, so the rules that they leave alone keep their numbers.
                _ if old.has_conditions() => {
                    let known: FxHashMap<_, _> = old.rules().iter().zip(numbering.rules.iter()).collect();
                    let new = system.filter(|rule| !known.contains_key(&system.rules()[rule]));
                    let added = self.add_rules(signature, &new);
                    let mut added = added.iter();
                    system
                        .rules()
                        .iter()
                        .filter_map(|it| known.get(it).copied().or_else(|| added.next()))
                        .copied()
                        .collect()
                }
                _ => match surviving(old, &numbering.rules, system) {
                    kept if kept.len() == system.rules().len() => kept.into(),
                    _ => self.add_rules(signature, system),
                },
            };
            let Goal::Obligations(subgoal) = subgoal else { return Numbering { rules, obligations: vec![] } };
            let obligation = |pair: &Arc<Pair>| match known.get(&identity(pair)) {
                Some(&number) => number,
                None => self.add_obligation(subgoal, pair, refines),
            };
            Numbering { rules, obligations: subgoal.pairs.iter().map(obligation).collect() }
        };
        subgoals.iter().map(number).collect()
    }

    fn add_rules(&mut self, signature: &Signature, system: &System) -> Rc<[usize]> {
        let names =
            self.alphabet.variables(system.rules().iter().map(|rule| rule.var_bound()).max().unwrap_or(0));
        let (speller, rules) = (Speller::new(signature, &names), &mut self.report.rules);
        let add = |rule: &crate::rewrite::Rule| {
            rules.push(speller.rule(rule));
            rules.len()
        };
        system.rules().iter().map(add).collect()
    }

    fn add_obligation(&mut self, goal: &Obligations, pair: &Pair, refines: Option<usize>) -> usize {
        let theory = &goal.theory;
        let mut names = self.alphabet.variables(pair.var_bound());
        if matches!(theory.chains, crate::kernel::theory::Chains::Evaluated(_)) {
            for x in theory.active_subterms([&pair.lhs]).into_iter().filter_map(Term::as_var) {
                names[x as usize].make_ascii_uppercase();
            }
        }
        let speller = Speller::new(&theory.signature, &names);
        let conditions = pair.apart.iter().filter(|apart| unifiable_apart(&apart.term, &apart.pattern));
        self.report.obligations.push(Obligation {
            lhs: speller.call(&pair.lhs),
            rhs: speller.call(&pair.rhs),
            conditions: conditions
                .map(|apart| self.alphabet.disequality(speller, apart))
                .chain((self.guard)(pair))
                .collect(),
            weak: pair.weak,
            fate: Fate::Open,
            step: 0,
            refines,
            call: None,
            reference: None,
        });
        self.report.obligations.len()
    }

    /// Records what becomes of the obligations that no subgoal keeps.
    fn settle(
        &mut self,
        number: usize,
        replayed: &Replayed<'_>,
        numbering: &Numbering,
        below: &[Numbering],
        shown: &mut model::Step,
    ) {
        let kept: FxHashSet<usize> = below.iter().flat_map(|goal| &goal.obligations).copied().collect();
        let gone =
            pairs_of(&replayed.goal).iter().zip(&numbering.obligations).filter(|(_, n)| !kept.contains(n));
        let fate = match replayed.step {
            Step::Open => Fate::Open,
            Step::Assume(_) => Fate::Assumed,
            Step::Components(_) => Fate::Acyclic,
            Step::Refine { .. } | Step::Lemmas(_) | Step::Flow(_) => Fate::Refined,
            Step::Innermost => Fate::Empty,
            _ => Fate::Removed,
        };
        for (pair, &gone) in gone.clone() {
            let obligation = &mut self.report.obligations[gone - 1];
            (obligation.fate, obligation.step) = (fate, number);
            if fate == Fate::Open {
                let names = self.alphabet.variables(pair.var_bound());
                let signature = rules_of(&replayed.goal).0;
                obligation.reference = users_term(signature, &names, &pair.lhs);
                obligation.call = users_term(signature, &names, &pair.rhs);
            }
        }
        if fate != Fate::Open {
            shown.removed_obligations = gone.map(|(_, &number)| number).collect();
        }
    }

    /// A graph is drawn at the first step on its obligations, and again where refined ones are
    /// split or stay open.
    fn graph(&mut self, step: &Step, goal: &Obligations, numbers: &[usize]) -> Option<Graph> {
        let drawn = self.drawn.as_mut()?;
        let shows_refined = matches!(step, Step::Components(_) | Step::Open);
        let is_due = |n: &usize| {
            !drawn.contains(n) && (shows_refined || self.report.obligations[n - 1].refines.is_none())
        };
        if !numbers.iter().any(is_due) {
            return None;
        }
        drawn.extend(numbers);
        let named = |pairs: Vec<usize>| pairs.into_iter().map(|pair| numbers[pair]).collect::<Numbers>();
        let edges = goal.graph().iter().zip(numbers);
        let edges =
            edges.flat_map(|(successors, &from)| successors.iter().map(move |&to| [from, numbers[to]]));
        Some(Graph {
            obligations: numbers.iter().copied().collect(),
            cycles: goal.cycles().into_iter().map(named).collect(),
            edges: (goal.graph().iter().map(Vec::len).sum::<usize>() <= MAX_EDGES).then(|| edges.collect()),
        })
    }
}

/// A side of an obligation as a term of the user's problem, if it is one.
fn users_term(signature: &Signature, names: &[String], side: &Term) -> Option<String> {
    let term = signature.called(side).filter(|term| term.depth() <= spell::MAX_CALL_DEPTH)?;
    let is_users = term.subterms().filter_map(Term::root).all(|f| signature[f].origin == Origin::Input);
    is_users.then(|| Speller::new(signature, names).input(&term))?
}

/// Passes what is open or assumed up to the steps and tree nodes that depend on it.
fn mark_status(report: &mut Report) {
    let own = |obligation: &Obligation| match obligation.fate {
        Fate::Open => Status::Open,
        Fate::Assumed => Status::Assumed,
        _ => Status::Proved,
    };
    let mut obligations: Vec<Status> = report.obligations.iter().map(own).collect();
    for (i, obligation) in report.obligations.iter().enumerate().rev() {
        if let Some(refined) = obligation.refines {
            obligations[refined - 1] = obligations[refined - 1].max(obligations[i]);
        }
    }
    let mut steps: Vec<Status> = report.steps.iter().map(|step| step.status).collect();
    for (i, step) in report.steps.iter_mut().enumerate().rev() {
        step.status = step.subgoals.iter().map(|below| steps[below - 1]).fold(step.status, Status::max);
        steps[i] = step.status;
        for tree in &mut step.trees {
            for node in &mut tree.nodes {
                let used = node.constraints.iter().flat_map(|constraint| constraint.obligations.iter());
                let parts = used.map(|n| obligations[n - 1]).chain(node.lemmas.iter().map(|n| steps[n - 1]));
                node.status = parts.max().unwrap_or_default();
                tree.status = tree.status.max(node.status);
            }
        }
    }
}
