//! The paper's procedure: Abstract, Narrow and Stop, chosen greedily, while one simplification
//! ordering satisfies the constraints C of all trees.

use rangifer_encodings::{Accumulator, Answer, Model, Role, Template};
use rustc_hash::FxHashMap;

use super::{Builder, MAX_NODES, MAX_TERM_SIZE, STOP};
use crate::kernel::induction::{Induction, Move, Reason, State};
use crate::kernel::obligations::{Call, Obligations, Pair, Source};
use crate::kernel::ordering::Ordering;
use crate::kernel::{Goal, Step, Termination};
use crate::rewrite::{Rule, Strategy};
use crate::search::attempt::Attempt;
use crate::search::budget::Budget;
use crate::search::context::Context;
use crate::search::query::Numbering;
use crate::search::{ordering, templates};
use crate::term::{Origin, Position};

const MAX_DEPTH: usize = 16;

/// The proofs by TERMIN that have been tried, by their usable rules.
type Auxiliary = FxHashMap<Vec<Rule>, Option<Vec<Step>>>;

struct Procedure<'a> {
    builder: Builder<'a>,
    moves: Vec<Move>,
    /// The uses of the induction hypothesis so far. Together they are C.
    calls: Vec<(State, Call)>,
    solvers: Vec<(Template, Accumulator)>,
    auxiliary: &'a mut Auxiliary,
    failed: bool,
}

/// The paper asks for a strict decrease from the reference term to each call. The further
/// obligations that read it under A need only keep it, unless they descend into a term.
fn role(goal: &Obligations, pair: &Pair) -> Role {
    let from_reference =
        pair.lhs.root().is_some_and(|f| matches!(goal.theory.signature[f].origin, Origin::Call(_)));
    if from_reference || pair.lhs.root() == pair.rhs.root() { Role::Strict } else { Role::Weak }
}

fn reduction(goal: &Obligations, ordering: Ordering) -> Option<(Step, Obligations)> {
    let pairs: Vec<usize> =
        (0..goal.pairs.len()).filter(|&pair| role(goal, &goal.pairs[pair]) == Role::Strict).collect();
    let rest = goal.reduce(&ordering, &pairs, &[]).ok()?;
    Some((Step::Reduce { ordering, pairs, rules: Vec::new() }, rest))
}

impl Procedure<'_> {
    /// An ordering that satisfies all of `goal`, and lets the usable rules decrease weakly.
    fn solve(&mut self, goal: &Obligations) -> Option<Ordering> {
        let (Builder { context, budget, .. }, theory) = (&self.builder, &goal.theory);
        let mut numbering = Numbering::new(&theory.signature, true);
        let (mut constraints, mut listed) = (Vec::new(), vec![false; theory.system.rules().len()]);
        // Each obligation is followed by the rules that it adds, so a longer C extends the query.
        for (number, pair) in goal.pairs.iter().enumerate() {
            constraints.push(numbering.constraint(&pair.lhs, &pair.rhs, role(goal, pair)));
            let usable = theory.usable_rules([&goal.estimate(number).demand], |_, _| true);
            for (number, rule) in theory.system.rules().iter().enumerate() {
                if usable[number] && !std::mem::replace(&mut listed[number], true) {
                    constraints.push(numbering.constraint(&rule.lhs, &rule.rhs, Role::Weak));
                }
            }
        }
        let accepts = |model: &Model| reduction(goal, numbering.ordering(model)).is_some();
        let (number, model) =
            self.solvers.iter_mut().enumerate().find_map(|(number, (template, accumulator))| {
                let query = numbering.query(
                    *template,
                    constraints.clone(),
                    |f, _| theory.signature[f].origin == Origin::Input,
                    &context.hints,
                );
                let budget = budget.share(8);
                match context.solver.order(query, accumulator, &accepts, &|| budget.is_spent()) {
                    Answer::Satisfiable(model) => Some((number, model)),
                    _ => None,
                }
            })?;
        self.solvers[..=number].rotate_right(1);
        Some(numbering.ordering(&model))
    }

    /// TERMIN for usable rules: an ordering of their own, or an induction of their own if they are
    /// fewer than the present rules.
    fn terminates(&mut self, rules: &[usize]) -> bool {
        let Builder { induction, context, budget } = self.builder;
        let goal = induction.usable_goal(rules);
        let key = goal.system.rules().to_vec();
        if !self.auxiliary.contains_key(&key) {
            let wider =
                if goal.strategy == Strategy::Local { Strategy::ContextSensitive } else { Strategy::Full };
            let relaxed = Termination::new(&goal.signature, goal.system.clone(), wider);
            let proof =
                match ordering::remove_rules(&relaxed, &templates::SIMPLIFICATION, context, &budget.share(4))
                {
                    Attempt::Steps(steps, open) if open.is_empty() => {
                        Some([vec![Step::Relax(wider)], steps].concat())
                    }
                    _ if rules.len() == induction.theory.system.rules().len() => None,
                    _ => match prove(&goal, self.auxiliary, context, &budget.share(2)) {
                        Attempt::Steps(steps, open) if open.is_empty() => Some(steps),
                        _ => None,
                    },
                };
            self.auxiliary.insert(key.clone(), proof);
        }
        self.auxiliary[&key].is_some()
    }

    /// Why the subterm at `position` terminates, if TERMIN holds or C stays satisfiable.
    fn justify(&mut self, state: &State, position: &[usize]) -> Option<Reason> {
        let calls = self.builder.effect(state, position, Reason::Hypothesis)?.calls;
        if calls.is_empty() {
            return Some(Reason::Hypothesis);
        }
        if self
            .builder
            .effect(state, position, Reason::UsableRules)
            .is_some_and(|effect| self.terminates(&effect.usable[0]))
        {
            return Some(Reason::UsableRules);
        }
        let before = self.calls.len();
        self.calls.extend(calls.into_iter().map(|(_, call)| (state.clone(), call)));
        let source = Source { node: 0, position: Default::default() };
        let goal = self
            .builder
            .induction
            .obligations(self.calls.iter().map(|(state, call)| (state, call, source.clone())));
        if self.solve(&goal).is_some() {
            return Some(Reason::Hypothesis);
        }
        self.calls.truncate(before);
        None
    }

    fn stop(&mut self, state: &State) -> Option<Move> {
        self.builder.refutation(&state.formula).or_else(|| self.justify(state, &[]).map(Move::Stop))
    }

    /// Abstract and Narrow, and then each child. `None` leaves no move behind.
    fn expand(&mut self, state: &State, depth: usize) -> Option<()> {
        let builder = Builder { ..self.builder };
        let subterms = builder.abstraction(state, |position| self.justify(state, position))?;
        let positions: Vec<&Position> = subterms.iter().map(|(position, _)| position).collect();
        let children = builder.narrow(&builder.induction.abstraction(state, &positions).ok()?)?;
        self.moves.extend(
            (!subterms.is_empty()).then_some(Move::Abstract(subterms)).into_iter().chain([Move::Narrow]),
        );
        for (state, first) in children {
            let refuted = matches!(first, Some(Move::Refute(_)));
            self.moves.extend(first);
            if !refuted {
                self.develop(&state, depth + 1);
            }
        }
        Some(())
    }

    /// Closes the branch, or else leaves a Stop whose obligations show what is open. After a first
    /// failure the other branches get no deeper than they must.
    fn develop(&mut self, state: &State, depth: usize) {
        if let Some(step) = (depth > 0).then(|| self.stop(state)).flatten() {
            return self.moves.push(step);
        }
        let within =
            depth < MAX_DEPTH && self.moves.len() < MAX_NODES && state.term().size() <= MAX_TERM_SIZE;
        let must = depth == 0 || self.builder.effect(state, &[], Reason::Hypothesis).is_none();
        let may = within && !self.failed && !self.builder.budget.is_spent();
        if !(must || may) || self.expand(state, depth).is_none() {
            self.failed = true;
            self.moves.push(STOP);
        }
    }
}

fn prove(goal: &Termination, auxiliary: &mut Auxiliary, context: &Context, budget: &Budget) -> Attempt {
    let Ok(induction) = Induction::new(goal) else { return Attempt::Nothing };
    let templates =
        templates::SIMPLIFICATION.into_iter().filter(|&template| context.allows(ordering::kind(template)));
    let mut procedure = Procedure {
        builder: Builder { induction: &induction, context, budget },
        moves: Vec::new(),
        calls: Vec::new(),
        solvers: templates.map(|template| (template, Accumulator::default())).collect(),
        auxiliary,
        failed: false,
    };
    for state in induction.references() {
        let _span = tracing::debug_span!(
            "tree",
            symbol = state.term().root().map(|f| goal.signature[f].name.as_str())
        )
        .entered();
        procedure.develop(&state, 0);
        if budget.is_spent() {
            return Attempt::OutOfTime;
        }
    }
    let mut steps = vec![Step::Induction(std::mem::take(&mut procedure.moves))];
    let Ok(goals) = steps[0].apply(&goal.clone().into()) else { return Attempt::Nothing };
    for goal in goals {
        match &goal {
            Goal::Termination(usable) => {
                steps.extend(procedure.auxiliary[usable.system.rules()].iter().flatten().cloned())
            }
            Goal::Obligations(obligations) if obligations.pairs.is_empty() => {
                steps.push(Step::Components(Vec::new()))
            }
            Goal::Obligations(obligations) => {
                let ordering = (!procedure.failed).then(|| procedure.solve(obligations)).flatten();
                let Some((step, rest)) = ordering.and_then(|ordering| reduction(obligations, ordering))
                else {
                    return Attempt::leaving(steps, vec![goal]);
                };
                steps.push(step);
                steps.extend((!rest.pairs.is_empty()).then_some(Step::Components(Vec::new())));
            }
        }
    }
    Attempt::Steps(steps, Vec::new())
}

pub fn single_ordering(goal: &Termination, context: &Context, budget: &Budget) -> Attempt {
    prove(goal, &mut Auxiliary::default(), context, budget)
}
