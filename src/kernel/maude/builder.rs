//! The growth of one tree: its calls so far, and the moves that need no look at a term.

use std::sync::Arc;

use super::clauses::Clause;
use super::hypothesis::{Case, Class, Guide, Reference};
use super::measures::Measure;
use super::module::Module;
use super::obstacle::Obstacle;
use super::state::{State, Status};
use crate::kernel::linear::Linear;
use crate::kernel::{Refusal, require};
use crate::program::Sort;
use crate::term::{Sym, Term, interrupt};

/// A state, and the value that a term has in it.
pub type Outcome<'m> = (State<'m>, Term);

pub type Outcomes<'m> = Result<Vec<Outcome<'m>>, Refusal>;

#[derive(Clone, Debug)]
pub enum Target {
    Tree(usize),
    /// With the number of the statement at fault, if there is one.
    Obstacle(Obstacle, Option<usize>),
}

/// A use of the induction hypothesis.
pub struct Call<'m> {
    /// The clause that was applied to the reference term.
    pub clause: Option<Arc<Clause>>,
    /// The call as that clause writes it, unless it comes from deeper in the tree.
    pub term: Option<Term>,
    pub target: Target,
    pub state: State<'m>,
    pub arguments: Vec<Term>,
}

pub struct Builder<'m, 'g> {
    pub module: &'m Module,
    pub guide: &'g mut dyn Guide,
    pub calls: Vec<Call<'m>>,
    pub fuel: usize,
    /// The symbols at which Narrow is under way, the reference term's first.
    pub stack: Vec<Sym>,
    /// Whether the tree is that of a reference term, and the clause that has been applied to it.
    pub is_reference: bool,
    pub clause: Option<Arc<Clause>>,
    /// Set while terms are evaluated a second time, whose calls are on record.
    pub is_repeating: bool,
    /// The trees whose promises were used meanwhile. One that meets an obstacle need not keep its own.
    pub trusted: Vec<usize>,
}

impl<'m, 'g> Builder<'m, 'g> {
    pub fn new(module: &'m Module, guide: &'g mut dyn Guide, fuel: usize) -> Builder<'m, 'g> {
        Builder {
            module,
            guide,
            calls: Vec::new(),
            fuel,
            stack: Vec::new(),
            is_reference: false,
            clause: None,
            is_repeating: false,
            trusted: Vec::new(),
        }
    }

    pub fn spend(&mut self) -> Result<(), Refusal> {
        interrupt::poll();
        self.fuel = self.fuel.checked_sub(1).ok_or(Refusal::TooLarge("a tree"))?;
        Ok(())
    }

    fn record(&mut self, target: Target, term: Option<&Term>, state: &State<'m>, arguments: &[Term]) {
        if let (true, Target::Tree(number)) = (self.is_repeating, &target) {
            self.trusted.push(*number);
        } else {
            let (clause, term) = (self.clause.clone(), term.cloned());
            self.calls.push(Call {
                clause,
                term,
                target,
                state: state.clone(),
                arguments: arguments.to_vec(),
            });
        }
    }

    /// Ends a branch with an obligation that cannot be met. Nothing that reaches it is proved, so its
    /// results need not be followed.
    pub fn obstruct(&mut self, obstacle: Obstacle, statement: Option<usize>) -> Outcomes<'m> {
        let statement = statement.or(self.clause.as_ref().map(|clause| clause.statement));
        self.record(Target::Obstacle(obstacle, statement), None, &State::new(self.module), &[]);
        Ok(Vec::new())
    }

    fn is_refuted(&mut self, system: &[Linear]) -> bool {
        self.guide.refute(system).is_some_and(|multipliers| multipliers.refute(system))
    }

    /// Refute: the state, unless the guide shows that its facts have no solution.
    pub fn consistent(&mut self, mut state: State<'m>) -> Option<State<'m>> {
        let untested = std::mem::take(&mut state.untested);
        let is_touched =
            |fact: &Linear| fact.atoms().any(|atom| untested.iter().any(|new| new / 3 == atom / 3));
        let is_refuted = state.facts.iter().any(is_touched) && self.is_refuted(&state.facts_about(untested));
        (!is_refuted).then_some(state)
    }

    /// A copy of the state with one more conjunct, unless that is refuted.
    pub fn refined(
        &mut self,
        state: &State<'m>,
        add: impl FnOnce(&mut State<'m>) -> Option<()>,
    ) -> Option<State<'m>> {
        let mut state = state.clone();
        add(&mut state)?;
        self.consistent(state)
    }

    /// Whether `fact` is shown to hold in every solution.
    pub fn entails(&mut self, state: &State<'m>, fact: &Linear) -> bool {
        fact.is_trivial() || self.is_refuted(&state.denial(fact))
    }

    /// The class of a value. The facts may rule out signs that the entry of an integer still allows.
    pub fn classify(&mut self, state: &mut State<'m>, value: &Term) -> Option<Class> {
        let numbers = self.module.kind(state.kind(value)).numbers.as_ref();
        if let Some(numbers) = numbers
            .filter(|_| state.view(value).is_var() && state.is_integer(value) && !state.facts.is_empty())
        {
            let n = state.measure(value, Measure::Value);
            for (root, possible) in [
                (numbers.minus, vec![(-&n).plus(-1)]),
                (Some(numbers.zero), vec![n.clone(), -&n]),
                (Some(numbers.successor), vec![n.clone().plus(-1)]),
            ] {
                if let Some(root) = root.filter(|&root| state.may_have_root(value, root))
                    && self.is_refuted(&[state.facts_about(n.atoms()), possible].concat())
                {
                    state.exclude(value, root)?;
                }
            }
        }
        Some(state.class(value))
    }

    /// Abstract: the call terminates by the hypothesis of a tree that covers it, and a new variable
    /// stands for its result, in each case that the tree promises.
    pub fn abstraction(
        &mut self,
        number: usize,
        call: &Reference,
        term: Option<&Term>,
        state: &State<'m>,
        arguments: &[Term],
    ) -> Outcomes<'m> {
        let tree = self.guide.tree(number).ok_or(Refusal::Condition("a move names no tree"))?;
        require(tree.reference.includes(call), "a tree does not cover the call that it is used for")?;
        let promise = tree.promise.clone();
        self.record(Target::Tree(number), term, state, arguments);
        let kind = match call {
            Reference::Call { symbol, .. } => self.module.program.kind(*symbol),
            // Whatever the start term held there is not among the results of that tree.
            Reference::Hidden(kind) => return Ok(unknown(state.clone(), *kind)),
        };
        let mut outcomes = Vec::new();
        for case in &promise {
            let mut state = state.clone();
            let Some(result) = promised(&mut state, kind, case, arguments) else { continue };
            if promise.len() == 1 {
                state.untested.clear();
            }
            outcomes.extend(self.consistent(state).map(|state| (state, result)));
        }
        Ok(outcomes)
    }
}

/// The result of a call on `arguments` that went as `case` says. A bound that names a measure which
/// does not exist is left out; the tree that promises it is refused.
fn promised(state: &mut State<'_>, kind: Sort, case: &Case, arguments: &[Term]) -> Option<Term> {
    let result = state.fresh(kind, case.class, Status::Evaluated)?;
    if case.is_no_integer {
        state.exclude_integers(&result)?;
    }
    case.root.map_or(Some(()), |root| state.expose(&result, root, false))?;
    if !case.bounds.is_empty() {
        let measures = state.measures_of_call(arguments, &result);
        case.bounds.iter().filter_map(|bound| bound.at(&measures)).try_for_each(|fact| state.assume(fact))?;
    }
    Some(result)
}

/// The one outcome about which nothing is known.
pub fn unknown(mut state: State<'_>, kind: Sort) -> Vec<Outcome<'_>> {
    state.fresh(kind, Class::ANY, Status::Evaluated).map(|value| (state, value)).into_iter().collect()
}

/// One outcome that includes all of `outcomes`, which come from `state`. What they have learnt is lost.
pub fn merge<'m>(mut state: State<'m>, outcomes: &[Outcome<'m>]) -> Option<Outcome<'m>> {
    let (first, value) = outcomes.first()?;
    let class = outcomes.iter().map(|(state, value)| state.class(value)).reduce(Class::join)?;
    let merged = state.fresh(first.kind(value), class, Status::Evaluated)?;
    Some((state, merged))
}
