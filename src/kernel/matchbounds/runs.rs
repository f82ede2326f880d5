//! Tree automata whose transitions have heights, and their runs on the sides of rules.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Enrichment;
use crate::kernel::{Refusal, Start, require};
use crate::rewrite::Rule;
use crate::term::interrupt::poll;
use crate::term::{Signature, Sym, Term, Var};

const MAX_STATES: usize = 1 << 20;
const MAX_HEIGHT: u32 = 1 << 20;
/// Bounds the transitions that are followed. A partial run that is kept counts as [`KEPT`] of them.
const MAX_WORK: usize = 1 << 30;
const KEPT: usize = 32;
/// Bounds the runs on one part of a left side, which are all in memory at once, times the cost of each.
const MAX_KEPT: usize = 1 << 26;

pub type State = u32;

/// The state of a variable.
pub const OPEN: State = 0;

/// The least height of no symbol at all.
const UNBOUNDED: u32 = u32::MAX;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "Listed", into = "Listed")]
pub struct Transition {
    pub symbol: Sym,
    pub height: u32,
    pub arguments: Vec<State>,
    pub target: State,
}

/// A certificate may hold very many transitions, so it does not name their fields.
type Listed = (Sym, u32, Vec<State>, State);

impl From<Listed> for Transition {
    fn from((symbol, height, arguments, target): Listed) -> Transition {
        Transition { symbol, height, arguments, target }
    }
}

impl From<Transition> for Listed {
    fn from(it: Transition) -> Listed {
        (it.symbol, it.height, it.arguments, it.target)
    }
}

/// It reads a term from the leaves up.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Automaton {
    pub transitions: Vec<Transition>,
    /// A term that reaches the first state reaches the second.
    pub empty: Vec<(State, State)>,
}

impl Automaton {
    /// One more than the greatest state.
    pub fn states(&self) -> usize {
        let named = self.transitions.iter().flat_map(|it| it.arguments.iter().copied().chain([it.target]));
        named.chain(self.empty.iter().map(|&(from, to)| from.max(to))).max().unwrap_or(OPEN) as usize + 1
    }

    pub fn bound(&self) -> u32 {
        self.transitions.iter().map(|transition| transition.height).max().unwrap_or(0)
    }
}

/// A run on a left side.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Redex {
    /// The height that the symbols of the right side need.
    pub height: u32,
    /// The state of each variable. One that the right side drops has [`OPEN`].
    pub values: Vec<State>,
    pub target: State,
}

/// States, each with a height.
type Reached = Vec<(State, u32)>;

/// The runs on a part of a left side, by the states of the variables, with the heights that they call for.
type Matches = FxHashMap<Vec<State>, Reached>;

/// The same with the empty transitions after them, and how many variables of the right side the part holds.
struct Part {
    runs: Vec<(Vec<State>, Reached)>,
    held: usize,
}

/// What the runs on one left side have in common.
#[derive(PartialEq, Eq, Hash)]
struct Pattern {
    /// The variables of the right side.
    kept: Vec<Var>,
    bound: usize,
    start: Start,
    enrichment: Enrichment,
}

pub struct Runs<'a> {
    by_symbol: Vec<Vec<&'a Transition>>,
    /// For each state, the transitions that have it as an argument, with the number of that.
    by_argument: Vec<Vec<(Sym, usize, &'a Transition)>>,
    empty: Vec<Vec<State>>,
    /// All false between two calls of [`Runs::close`].
    seen: Vec<bool>,
    parts: FxHashMap<(Term, Rc<Pattern>), Rc<Part>>,
    room: usize,
}

impl<'a> Runs<'a> {
    pub fn new(automaton: &'a Automaton, signature: &Signature) -> Result<Runs<'a>, Refusal> {
        let states = automaton.states();
        if states > MAX_STATES || automaton.bound() > MAX_HEIGHT {
            return Err(Refusal::TooLarge("the automaton"));
        }
        let mut runs = Runs {
            by_symbol: vec![Vec::new(); signature.len()],
            by_argument: vec![Vec::new(); states],
            empty: vec![Vec::new(); states],
            seen: vec![false; states],
            parts: FxHashMap::default(),
            room: MAX_WORK,
        };
        for transition @ Transition { symbol, arguments, .. } in &automaton.transitions {
            let fits = symbol.index() < signature.len() && signature[*symbol].arity == arguments.len();
            require(fits, "a transition leaves the signature")?;
            runs.by_symbol[symbol.index()].push(transition);
            for (i, &state) in arguments.iter().enumerate() {
                runs.by_argument[state as usize].push((*symbol, i, transition));
            }
        }
        automaton.empty.iter().for_each(|&(from, to)| runs.empty[from as usize].push(to));
        Ok(runs)
    }

    /// The same, but refusing after this much work.
    pub fn within(self, work: usize) -> Runs<'a> {
        Runs { room: self.room.min(work), ..self }
    }

    fn spend(&mut self, work: usize) -> Result<(), Refusal> {
        poll();
        self.room = self.room.checked_sub(work).ok_or(Refusal::TooLarge("the set of runs"))?;
        Ok(())
    }

    /// Follows the empty transitions. Each state comes once, with its greatest height.
    fn close(&mut self, mut reached: Reached) -> Result<Reached, Refusal> {
        let (mut closed, mut work) = (Vec::new(), 1);
        reached.sort_unstable_by_key(|&(_, height)| height);
        while let Some((state, height)) = reached.pop() {
            work += 1;
            if !std::mem::replace(&mut self.seen[state as usize], true) {
                closed.push((state, height));
                reached.extend(self.empty[state as usize].iter().map(|&next| (next, height)));
            }
        }
        closed.iter().for_each(|&(state, _)| self.seen[state as usize] = false);
        self.spend(work).map(|()| closed)
    }

    /// The transitions of `f` whose argument `i` is among `reached`, each with the height there.
    fn above(&mut self, f: Sym, i: usize, reached: &Reached) -> Result<Vec<(&'a Transition, u32)>, Refusal> {
        self.spend(reached.iter().map(|&(state, _)| self.by_argument[state as usize].len()).sum())?;
        let mut found = Vec::new();
        for &(state, height) in reached {
            let fitting = self.by_argument[state as usize].iter().filter(|it| (it.0, it.1) == (f, i));
            found.extend(fitting.map(|it| (it.2, height)));
        }
        Ok(found)
    }

    /// The states that `term` reaches, each with the greatest least height of a run. A variable is at its
    /// value, or else at [`OPEN`].
    pub fn reach(&mut self, term: &Term, values: &[State]) -> Result<Reached, Refusal> {
        let Some(f) = term.root() else {
            let value = values.get(term.var_bound() as usize - 1);
            return self.close(vec![(value.copied().unwrap_or(OPEN), UNBOUNDED)]);
        };
        let mut runs = match term.args().first() {
            Some(first) => self.reach(first, values).and_then(|reached| self.above(f, 0, &reached))?,
            None => self.by_symbol[f.index()].iter().map(|&transition| (transition, UNBOUNDED)).collect(),
        };
        for (i, arg) in term.args().iter().enumerate().skip(1) {
            self.spend(runs.len())?;
            let reached: FxHashMap<State, u32> = self.reach(arg, values)?.into_iter().collect();
            let further = |(transition, height): (&'a Transition, u32)| {
                Some((transition, height.min(*reached.get(&transition.arguments[i])?)))
            };
            runs = runs.into_iter().filter_map(further).collect();
        }
        self.close(runs.into_iter().map(|(it, height)| (it.target, height.min(it.height))).collect())
    }

    /// The runs on the left side of a left-linear rule that its right side has no run for.
    pub fn unanswered(
        &mut self,
        rule: &Rule,
        start: Start,
        enrichment: Enrichment,
    ) -> Result<Vec<Redex>, Refusal> {
        let pattern = Pattern { kept: rule.rhs.vars(), bound: rule.var_bound() as usize, start, enrichment };
        let mut open = Vec::new();
        for (values, needed) in self.matches(&rule.lhs, &Rc::new(pattern))?.0 {
            let reached: FxHashMap<State, u32> = self.reach(&rule.rhs, &values)?.into_iter().collect();
            let lacking = needed.into_iter().filter(|(target, height)| reached.get(target) < Some(height));
            open.extend(lacking.map(|(target, height)| Redex { height, values: values.clone(), target }));
        }
        Ok(open)
    }

    /// The runs on a part of a left side that end with the transition of its root, and how many variables of
    /// the right side it holds. Empty transitions above a variable or the root can be left to the context.
    fn matches(&mut self, term: &Term, pattern: &Rc<Pattern>) -> Result<(Matches, usize), Refusal> {
        let f = term.root().ok_or(Refusal::Condition("a left side is a variable"))?;
        let is_kept = |arg: &Term| arg.as_var().filter(|x| pattern.kept.contains(x));
        let variables: Vec<(usize, Var)> =
            term.args().iter().enumerate().filter_map(|(i, arg)| Some((i, is_kept(arg)?))).collect();
        let (mut count, cost) = (variables.len(), KEPT + pattern.bound);
        let mut partial: Option<Vec<Run<'a>>> = None;
        for (i, arg) in term.args().iter().enumerate().filter(|(_, arg)| !arg.is_var()) {
            let below = self.part(arg, pattern)?;
            count += below.held;
            let mut runs = Vec::new();
            for (values, reached) in &below.runs {
                let above = self.above(f, i, reached)?;
                self.spend(above.len() * cost + 1)?;
                admit_runs(runs.len() + above.len(), cost)?;
                runs.extend(
                    above.into_iter().map(|(transition, height)| (transition, values.clone(), height)),
                );
            }
            partial = Some(match partial {
                Some(earlier) => self.combine(earlier, &runs, cost)?,
                None => runs,
            });
        }
        let runs = match partial {
            Some(runs) => runs,
            None => {
                self.spend((self.by_symbol[f.index()].len() + 1) * cost)?;
                admit_runs(self.by_symbol[f.index()].len(), cost)?;
                self.by_symbol[f.index()]
                    .iter()
                    .map(|&it| (it, vec![OPEN; pattern.bound], UNBOUNDED))
                    .collect()
            }
        };
        let counts = pattern.enrichment == Enrichment::Match || count == pattern.kept.len();
        let mut matches = Matches::default();
        for (transition, mut values, height) in runs {
            variables.iter().for_each(|&(i, x)| values[x as usize] = transition.arguments[i]);
            let height = if counts { height.min(transition.height + 1) } else { height };
            matches.entry(values).or_default().push((transition.target, height));
        }
        Ok((matches, count))
    }

    /// The runs on a proper part of a left side. Many rules may share it.
    fn part(&mut self, term: &Term, pattern: &Rc<Pattern>) -> Result<Rc<Part>, Refusal> {
        let key = (term.clone(), pattern.clone());
        if let Some(known) = self.parts.get(&key) {
            return Ok(known.clone());
        }
        let (mut matches, held) = self.matches(term, pattern)?;
        if pattern.start == Start::Forward {
            matches.entry(vec![OPEN; pattern.bound]).or_default().push((OPEN, 0));
        }
        let mut runs = Vec::new();
        for (values, reached) in matches {
            let closed = self.close(reached)?;
            self.spend(KEPT + pattern.bound + 4 * closed.len())?;
            runs.push((values, closed));
        }
        let part = Rc::new(Part { runs, held });
        self.parts.insert(key, part.clone());
        Ok(part)
    }

    /// Joins the runs on different arguments of the same transition. No variable is in both, and [`OPEN`] is
    /// the least state.
    fn combine(
        &mut self,
        left: Vec<Run<'a>>,
        right: &[Run<'a>],
        cost: usize,
    ) -> Result<Vec<Run<'a>>, Refusal> {
        let mut beside: FxHashMap<*const Transition, Vec<&Run<'a>>> = FxHashMap::default();
        right.iter().for_each(|run| beside.entry(run.0).or_default().push(run));
        admit_runs(
            left.iter().filter_map(|run| beside.get(&std::ptr::from_ref(run.0))).map(Vec::len).sum(),
            cost,
        )?;
        let mut joined = Vec::new();
        for (transition, values, height) in left {
            for (_, others, other) in beside.get(&std::ptr::from_ref(transition)).into_iter().flatten() {
                self.spend(cost)?;
                let values = values.iter().zip(others).map(|(a, b)| *a.max(b)).collect();
                joined.push((transition, values, height.min(*other)));
            }
        }
        Ok(joined)
    }
}

fn admit_runs(count: usize, cost: usize) -> Result<(), Refusal> {
    if count.saturating_mul(cost) <= MAX_KEPT { Ok(()) } else { Err(Refusal::TooLarge("the set of runs")) }
}

/// A transition, with the states of the variables below some of its arguments and the height that these call for.
type Run<'a> = (&'a Transition, Vec<State>, u32);
