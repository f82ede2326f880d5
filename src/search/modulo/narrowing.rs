//! Loops that need the axioms: forward narrowing on flat terms, smallest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::unify::unifiers;
use crate::kernel::modulo::Loop;
use crate::kernel::{Termination, looping};
use crate::rewrite::modulo::{Extension, candidates, extensions, flat_positions};
use crate::rewrite::{Rewrite, Rule};
use crate::search::budget::Budget;
use crate::term::{Matcher, Position, Renaming, Subst, Term, Var};

const MAX_STATES: usize = 100_000;
/// No term outgrows the largest rule by more than this, or is larger than [`MAX_SIZE`].
const MAX_GROWTH: usize = 40;
const MAX_SIZE: usize = 1_000;
const MAX_STEPS: usize = 40;
/// How many unifiers are tried for one step, and for one way to close a loop.
const STEP_UNIFIERS: usize = 12;
const CLOSING_UNIFIERS: usize = 4;
const MATCHING_FUEL: usize = 5_000;

/// A derivation, as its last step and the state that it extends.
struct State {
    parent: Option<usize>,
    /// Instantiates the derivation of the parent so that the step applies.
    subst: Subst,
    step: (Term, Rewrite),
    steps: usize,
    /// The canonical forms of the first and the last term.
    start: Term,
    term: Term,
    next: Var,
}

pub struct Narrowing {
    goal: Termination,
    extended: Vec<Vec<Extension>>,
    states: Vec<State>,
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    seen: FxHashSet<(Term, Term)>,
    max_size: usize,
}

impl Narrowing {
    pub fn new(goal: &Termination) -> Narrowing {
        let size = |rule: &Rule| rule.lhs.size().max(rule.rhs.size());
        let is_usable = |rule: &Rule| rule.conditions.is_empty() && size(rule) <= MAX_SIZE;
        let extend =
            |rule: &Rule| if is_usable(rule) { extensions(&goal.signature, rule) } else { Vec::new() };
        let rules = goal.system.rules();
        let mut search = Narrowing {
            goal: goal.clone(),
            extended: rules.iter().map(extend).collect(),
            states: Vec::new(),
            queue: BinaryHeap::new(),
            seen: FxHashSet::default(),
            max_size: (rules.iter().map(size).max().unwrap_or(0) + MAX_GROWTH).min(MAX_SIZE),
        };
        for (number, rule) in rules.iter().enumerate() {
            for Extension { rule: whole, redex } in extend(rule) {
                let step = Rewrite {
                    position: redex,
                    rule: number,
                    extra: rule.extra_vars().map(Term::var).collect(),
                };
                search.push(None, Subst::default(), (whole.lhs, step), rule.var_bound() + 2);
            }
        }
        search
    }

    pub fn is_exhausted(&self) -> bool {
        self.queue.is_empty()
    }

    /// Goes on until a loop passes the kernel's check, or the budget is spent.
    pub fn find(&mut self, budget: &Budget) -> Option<Loop> {
        while !budget.is_spent() {
            let Reverse((_, state)) = self.queue.pop()?;
            let term = self.states[state].term.clone();
            let mut pending = vec![(Position::new(), &term)];
            while let Some((position, subterm)) = pending.pop() {
                if let Some(witness) = self.close(state, &position) {
                    return Some(witness);
                }
                if !subterm.is_var() && self.states[state].steps < MAX_STEPS && self.states.len() < MAX_STATES
                {
                    self.narrow(state, &position, subterm);
                }
                let args = flat_positions(&self.goal.signature, subterm);
                pending.extend(args.into_iter().map(|(address, arg)| (address.below(&position), arg)));
            }
        }
        None
    }

    /// A loop that ignores the axioms, if it is one with them.
    pub fn adopt(&self, plain: &looping::Loop) -> Option<Loop> {
        let mut terms = plain.terms(&self.goal.system).ok()?;
        let end = terms.pop()?;
        let steps = terms.into_iter().zip(plain.steps.iter().cloned()).collect();
        self.accept(Loop { steps, end, hole: plain.hole.clone(), subst: plain.subst.clone() })
    }

    fn push(&mut self, parent: Option<usize>, subst: Subst, step: (Term, Rewrite), next: Var) {
        let Some(term) = step.1.apply(&self.goal.system, &step.0) else { return };
        let before = parent.map(|parent| &self.states[parent]);
        let start = before.map_or_else(|| step.0.clone(), |before| subst.apply(&before.start));
        if start.size().max(term.size()) > self.max_size {
            return;
        }
        let steps = before.map_or(1, |before| before.steps + 1);
        let [start, term] = [start, term].map(|side| self.goal.signature.canonical(&side));
        let mut renaming = Renaming::default();
        if self.seen.insert((renaming.apply(&start), renaming.apply(&term))) {
            self.queue.push(Reverse((2 * start.size() + term.size() + 2 * steps, self.states.len())));
            self.states.push(State { parent, subst, step, steps, start, term, next });
        }
    }

    fn narrow(&mut self, state: usize, position: &[usize], subterm: &Term) {
        let (term, offset) = (self.states[state].term.clone(), self.states[state].next);
        let mut children = Vec::new();
        for number in candidates(&self.goal.system, subterm) {
            let rule = &self.goal.system.rules()[number];
            for Extension { rule: whole, redex } in &self.extended[number] {
                let (lhs, mut next) = (whole.lhs.shift(offset), offset + rule.var_bound() + 2);
                for subst in unifiers(&self.goal.signature, subterm, &lhs, &mut next, STEP_UNIFIERS) {
                    let extra = rule.extra_vars().map(|x| Term::var(x + offset)).collect();
                    let step = Rewrite { position: [position, redex].concat(), rule: number, extra };
                    children.push(((subst.apply(&term.replace(position, lhs.clone())), step), subst, next));
                }
            }
        }
        children.into_iter().for_each(|(step, subst, next)| self.push(Some(state), subst, step, next));
    }

    /// A loop whose hole is the subterm at `position` or a part of its layer, perhaps in an instance.
    fn close(&self, state: usize, position: &[usize]) -> Option<Loop> {
        let (State { start, term, next, .. }, signature) = (&self.states[state], &*self.goal.signature);
        let subterm = term.at(position).filter(|subterm| start.is_var() || subterm.root() == start.root())?;
        let mut instances = vec![Subst::default()];
        for pattern in [start.clone(), start.shift(*next)] {
            instances.extend(unifiers(signature, subterm, &pattern, &mut (2 * *next), CLOSING_UNIFIERS));
        }
        instances.into_iter().find_map(|instance| {
            let (start, term) = (instance.apply(start), instance.apply(term));
            let subject = term.at(position).filter(|subject| subject.size() <= MAX_SIZE)?;
            let subject = signature.canonical(subject);
            let mut matcher = Matcher { signature, fuel: MATCHING_FUEL };
            let own = Rule::verbatim(start.clone(), start.clone());
            extensions(signature, &own).into_iter().find_map(|Extension { rule, redex }| {
                let matching = matcher.first(&rule.lhs, &subject).ok()??;
                let end = term.replace(position, matching.apply(&rule.lhs));
                let subst = start.vars().into_iter().map(|x| (x, matching.apply(&Term::var(x)))).collect();
                self.accept(Loop {
                    steps: self.steps(state, &instance),
                    end,
                    hole: [position, &redex].concat(),
                    subst,
                })
            })
        })
    }

    /// The instance of the derivation that leads to `state`.
    fn steps(&self, state: usize, instance: &Subst) -> Vec<(Term, Rewrite)> {
        let (mut steps, mut instance) = (Vec::new(), instance.clone());
        for state in
            std::iter::successors(Some(&self.states[state]), |state| Some(&self.states[state.parent?]))
        {
            steps.push(instantiate(&state.step, &|term| instance.apply(term)));
            instance = state.subst.then(&instance);
        }
        steps.reverse();
        steps
    }

    /// The loop if the kernel accepts it, or else for a ground question with a constant for its variables.
    fn accept(&self, witness: Loop) -> Option<Loop> {
        let constants =
            self.goal.signature.symbols().filter(|(_, symbol)| self.goal.ground && symbol.arity == 0);
        let grounded = constants.take(8).map(|(constant, _)| {
            let ground = |term: &Term| term.map_vars(&mut |_| Term::app(constant, Vec::new()));
            let steps = witness.steps.iter().map(|step| instantiate(step, &ground)).collect();
            Loop { steps, end: ground(&witness.end), hole: witness.hole.clone(), subst: Subst::default() }
        });
        std::iter::once(witness.clone()).chain(grounded).find(|witness| witness.check(&self.goal).is_ok())
    }
}

fn instantiate((term, step): &(Term, Rewrite), image: &impl Fn(&Term) -> Term) -> (Term, Rewrite) {
    (image(term), Rewrite { extra: step.extra.iter().map(image).collect(), ..step.clone() })
}
