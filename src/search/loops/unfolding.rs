//! A best-first search through derivations `s →+ C[t]`, which grow by narrowing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::closing;
use super::moves::{Cost, Policy};
use crate::kernel::Termination;
use crate::kernel::looping::Loop;
use crate::rewrite::{Rule, Strategy, is_allowed};
use crate::term::{Position, Term, Unifier, clash};

/// Bounds the memory of one unfolding.
const MAX_STATES: usize = 400_000;
/// Derived terms may be this much larger than the largest rule.
const MAX_GROWTH: usize = 80;
const MAX_RULE_SIZE: usize = 400_000;
/// Larger states are tested for a loop but not extended, since that takes quadratic time.
const MAX_EXTENDED: usize = 1_000;

/// The last step of a derivation, or if `backward`, its first.
struct Link {
    parent: Option<usize>,
    backward: bool,
    position: Position,
    rule: usize,
    /// The position in the step's result that the state goes on with.
    focus: Position,
}

struct State {
    /// The start term and `t`, as a rule that is weak if all steps so far are.
    ends: Rule,
    length: usize,
    /// `None` before the first step.
    link: Option<Link>,
}

pub struct Unfolding {
    goal: Termination,
    policy: Policy,
    cost: Cost,
    /// Whether to start from the calls in right sides too.
    hides: bool,
    /// The rules that may be applied at the root of `t`.
    at_root: Arc<[bool]>,
    /// How many rules have been turned into first states.
    seeded: usize,
    max_size: usize,
    states: Vec<State>,
    seen: FxHashSet<Rule>,
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    adopted: FxHashSet<Term>,
    candidates: Vec<Loop>,
    work: usize,
}

impl Unfolding {
    pub fn new(goal: &Termination, policy: Policy, cost: Cost, at_root: Arc<[bool]>) -> Unfolding {
        let largest =
            goal.system.rules().iter().map(|rule| rule.lhs.size().saturating_add(rule.rhs.size())).max();
        let max_size = largest.unwrap_or(0).min(MAX_RULE_SIZE) + MAX_GROWTH;
        let (states, seen, queue, adopted, candidates) = Default::default();
        Unfolding {
            goal: goal.clone(),
            policy,
            cost,
            hides: policy == Policy::Outermost
                || policy == Policy::Anywhere && !goal.signature.is_unrestricted(),
            at_root,
            seeded: 0,
            max_size,
            states,
            seen,
            queue,
            adopted,
            candidates,
            work: 0,
        }
    }

    /// A measure of the time that this unfolding has had.
    pub fn work(&self) -> usize {
        self.work
    }

    pub fn is_exhausted(&self) -> bool {
        self.seeded == self.at_root.len() && (self.queue.is_empty() || self.states.len() >= MAX_STATES)
    }

    /// Takes one more rule or state, and gives the loops that turn up, whatever their strategy.
    pub fn advance(&mut self) -> Vec<Loop> {
        self.work += 1;
        if let Some(rule) = self.goal.system.rules().get(self.seeded).cloned() {
            if self.at_root[self.seeded] {
                self.step(None, &rule.lhs, &rule.rhs, Vec::new(), self.seeded);
            }
            self.seed_calls(&rule.rhs);
            self.seeded += 1;
        } else if let Some(Reverse((_, id))) = self.queue.pop() {
            self.forward(id);
            if self.policy == Policy::Backward {
                self.backward(id);
            }
        }
        std::mem::take(&mut self.candidates)
    }

    /// Where a strategy hides subterms, a loop may start from a call that a right side has hidden.
    fn seed_calls(&mut self, rhs: &Term) {
        let calls = rhs
            .subterms()
            .filter(|term| self.hides && term.root().is_some_and(|f| self.goal.system.is_defined(f)));
        for call in calls.filter(|call| 2 * call.size() < self.max_size.min(MAX_EXTENDED)) {
            let ends = Rule { weak: true, ..Rule::new(call, call) };
            if self.adopted.insert(ends.lhs.clone()) {
                self.queue.push(Reverse((self.cost.of(&ends, 0), self.states.len())));
                self.states.push(State { ends, length: 0, link: None });
            }
        }
    }

    /// Starts derivations from the start term of another unfolding's loop. False if it is known.
    pub fn adopt(&mut self, candidate: &Loop) -> bool {
        let start = crate::term::Renaming::default().apply(&candidate.start);
        if !self.adopted.insert(start.clone()) {
            return false;
        }
        let system = self.goal.system.clone();
        for (rule, subst) in system.matches(&start).filter(|(rule, _)| system.rules()[*rule].is_standard()) {
            self.step(None, &start, &subst.apply(&system.rules()[rule].rhs), Vec::new(), rule);
        }
        true
    }

    fn forward(&mut self, id: usize) {
        let (ends, goal) = (self.states[id].ends.clone(), self.goal.clone());
        let offset = ends.var_bound();
        for position in self.policy.positions(&goal, &ends.lhs, &ends.rhs) {
            let Some(redex) = ends.rhs.at(&position) else { continue };
            for (number, rule, mut unifier) in goal.system.unifiers(redex, offset) {
                if position.is_empty() && !self.at_root[number] {
                    continue;
                }
                let before = unifier.apply(&ends.rhs, 0);
                let lenient = goal.strategy == Strategy::Outermost && self.policy != Policy::Outermost;
                if lenient || is_allowed(&goal.signature, &goal.system, goal.strategy, &before, &position) {
                    let after = before.replace(&position, unifier.apply(&rule.rhs, offset));
                    self.step(Some(id), &unifier.apply(&ends.lhs, 0), &after, position.clone(), number);
                }
            }
        }
    }

    fn backward(&mut self, id: usize) {
        let (ends, goal) = (self.states[id].ends.clone(), self.goal.clone());
        let offset = ends.var_bound();
        for (position, term) in
            ends.lhs.positions(|term, i| goal.signature.is_active(term, i)).into_iter().skip(1)
        {
            for (number, rule) in goal.system.rules().iter().enumerate().filter(|_| !term.is_var()) {
                let Some(mut unifier) = Unifier::of(term, &rule.rhs, offset) else { continue };
                let start = unifier.apply(&ends.lhs, 0).replace(&position, unifier.apply(&rule.lhs, offset));
                let link = Link {
                    parent: Some(id),
                    backward: true,
                    position: position.clone(),
                    rule: number,
                    focus: Vec::new(),
                };
                self.add(&start, &unifier.apply(&ends.rhs, 0), link);
            }
        }
    }

    /// Adds the states after a forward step. After one at the root, each call in the result may
    /// be the one that goes on.
    fn step(&mut self, parent: Option<usize>, start: &Term, end: &Term, position: Position, rule: usize) {
        let goal = self.goal.clone();
        if start.size().saturating_add(end.size()) > self.max_size
            || goal.strategy == Strategy::Innermost && !goal.system.has_normal_args(start)
        {
            return;
        }
        let link = |focus| Link { parent, backward: false, position: position.clone(), rule, focus };
        if self.policy == Policy::Outermost || !position.is_empty() {
            return self.add(start, end, link(Vec::new()));
        }
        let applied = &goal.system.rules()[rule];
        // Under these strategies the shortest loop never goes on inside what a variable matched.
        let built_only =
            matches!(goal.strategy, Strategy::Full | Strategy::Innermost) && applied.is_standard();
        let pattern = if built_only { &applied.rhs } else { end };
        // In a very large term, the first calls must do.
        let mut allowance = MAX_RULE_SIZE;
        pattern.walk(&|term, i| goal.signature.is_active(term, i), &mut |focus, part| {
            let made_up = || !built_only && (!start.contains(part) || start.is_var());
            if allowance > 0
                && part.root().map_or_else(made_up, |f| goal.system.is_defined(f))
                && let Some(call) = end.at(focus)
            {
                allowance = allowance.saturating_sub(call.size() + start.size() + focus.len());
                self.add(start, call, link(focus.to_vec()));
            }
        });
    }

    fn add(&mut self, start: &Term, end: &Term, link: Link) {
        let size = start.size() + end.size();
        self.work += size;
        if size > self.max_size {
            return;
        }
        let weak = self.goal.system.rules()[link.rule].weak
            && link.parent.is_none_or(|id| self.states[id].ends.weak);
        let ends = Rule { weak, ..Rule::new(start, end) };
        if !self.seen.insert(ends.clone()) {
            return;
        }
        let (id, length) =
            (self.states.len(), link.parent.map_or(1, |parent| self.states[parent].length + 1));
        self.queue.extend((size <= MAX_EXTENDED).then(|| Reverse((self.cost.of(&ends, length), id))));
        self.states.push(State { ends: ends.clone(), length, link: Some(link) });
        let whole = self.policy == Policy::Outermost;
        let system = self.goal.system.clone();
        ends.rhs.walk(&|term, _| whole && !system.is_redex(term), &mut |hole, term| {
            let fresh = !term.is_var() || !ends.lhs.contains(term) || ends.lhs.is_var();
            if fresh
                && !clash(&ends.lhs, term)
                && closing::semi_unify(&ends.lhs, term, ends.var_bound()).is_some()
            {
                let candidate = self.candidate(id, hole);
                self.work += 20 * size;
                self.candidates.extend(candidate);
            }
        });
    }

    /// The loop of a state, whose `t` holds the start term's instance at `inner`.
    fn candidate(&self, id: usize, inner: &[usize]) -> Option<Loop> {
        let links: Vec<&Link> = std::iter::successors(self.states[id].link.as_ref(), |link| {
            self.states[link.parent?].link.as_ref()
        })
        .collect();
        let (mut steps, mut hole) = (std::collections::VecDeque::new(), Position::new());
        for link in links.into_iter().rev() {
            if link.backward {
                steps.push_front((link.position.clone(), link.rule));
            } else {
                steps.push_back(([&hole[..], &link.position].concat(), link.rule));
                hole.extend(&link.focus);
            }
        }
        hole.extend(inner);
        closing::close(&self.goal.system, &self.states[id].ends.lhs, steps.into(), hole)
    }
}
