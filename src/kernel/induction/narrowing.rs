//! Narrow: one child for each step that an instance of the term can take next.

use super::{Induction, Kind, Reduction, Run, Shape, State};
use crate::kernel::obligations::Apart;
use crate::kernel::{Refusal, require};
use crate::rewrite::Strategy;
use crate::term::{Position, Subst, Term};

/// Bounds the terms that are narrowed, since their positions are visited one by one.
const MAX_SIZE: usize = 100_000;

/// A child in a proof tree.
#[derive(Clone, Debug)]
pub struct Branch {
    pub state: State,
    /// The position and the rule of a narrowing step, numbered in [`Induction::system`]. `None`
    /// for the complementary branch of a local strategy, and below other moves.
    pub step: Option<(Position, usize)>,
    /// The condition of that rule that the child evaluates, if it does not hold the reduct.
    pub condition: Option<usize>,
    /// The unifier. It also binds the rule's variables, which are new to the parent.
    pub subst: Subst,
}

impl From<State> for Branch {
    fn from(state: State) -> Branch {
        Branch { state, step: None, condition: None, subst: Subst::default() }
    }
}

impl Induction {
    /// The children whose formula shows no contradiction. This is the lifting lemma: each step from
    /// a solution of the state leads to a solution of a child.
    pub fn narrow(&self, state: &State) -> Result<Vec<Branch>, Refusal> {
        if state.term().size() > MAX_SIZE {
            return Err(Refusal::TooLarge("the term to narrow"));
        }
        let mut branches = match self.strategy() {
            _ if self.theory.modulo => self.narrow_modulo(state)?,
            Strategy::Local => self.narrow_root(state)?,
            Strategy::Outermost => self.narrow_anywhere(&self.rename(state)?),
            _ => {
                let is_normal = |x| self.kind(&state.formula, &Term::var(x)) == Kind::Evaluated;
                let waits = !self.has_conditions() || state.term().vars().into_iter().all(is_normal);
                require(waits, "a variable that a condition has bound may be rewritten first")?;
                self.narrow_anywhere(state)
            }
        };
        branches.retain(|branch| self.contradiction(&branch.state.formula).is_none());
        Ok(branches)
    }

    /// Under a local strategy the list must be at a 0, or at its end, where evaluation is over.
    fn narrow_root(&self, state: &State) -> Result<Vec<Branch>, Refusal> {
        require(state.run.shape != Shape::Unknown, "it is unknown what has been evaluated in the term")?;
        require(self.pending(&state.run).is_empty(), "the list evaluates an argument first")?;
        let mut state = state.clone();
        self.evaluate_pending(&mut state.run, &mut state.formula);
        if self.remaining(&state.run).is_empty() {
            return Ok(Vec::new());
        }
        let mut branches = Vec::new();
        for case in self.root_cases(&state.run, &mut state.formula.next) {
            let mut child = State { run: case.run, ..state.clone() };
            child.formula.apart.extend(case.apart);
            let step = case.rule.map(|rule| (Vec::new(), rule));
            let branch = Branch { state: child, step, condition: None, subst: case.subst };
            self.add_children(branch, case.conditions, &mut branches);
        }
        Ok(branches)
    }

    /// Adds a child for each condition, under those before it, and the reduct under all. Their
    /// unifier is applied here.
    ///
    /// If trying the rule diverges, take the first condition that can. So in each child the
    /// conditions before it terminate, and with them what they have reached, unless its list starts
    /// again.
    pub(super) fn add_children(
        &self,
        mut reduct: Branch,
        conditions: Vec<Reduction>,
        branches: &mut Vec<Branch>,
    ) {
        for (k, condition) in conditions.into_iter().enumerate() {
            let state =
                State { run: condition.from.clone(), ..reduct.state.clone() }.instantiate(&reduct.subst);
            branches.push(Branch { state, condition: Some(k), ..reduct.clone() });
            if !condition.complete && !self.plans.restarts {
                reduct.state.formula.terminating.push(condition.to.clone());
            }
            reduct.state.formula.assume(condition);
        }
        branches.push(Branch { state: reduct.state.instantiate(&reduct.subst), ..reduct });
    }

    /// The next step is at a symbol of the term, since no variable can be rewritten first. An
    /// innermost redex has normal arguments; an outermost one has no redex above it.
    fn narrow_anywhere(&self, state: &State) -> Vec<Branch> {
        let (system, outermost) = (&self.system, self.strategy() == Strategy::Outermost);
        let normal = self.knowledge(&state.formula).settled;
        let enter = |term: &Term, _| !(normal.contains(term) || outermost && system.is_redex(term));
        let offset = state.formula.next;
        let mut branches = Vec::new();
        state.term().walk(&enter, &mut |position, redex| {
            if redex.is_var() || normal.contains(redex) {
                return;
            }
            for (number, rule, unifier) in system.unifiers(redex, offset) {
                let subst = unifier.into_subst();
                let mut child = state.clone();
                child.formula.next += rule.var_bound();
                child.run = Run::new(state.term().replace(position, rule.rhs.shift(offset)), Shape::Unknown);
                if outermost {
                    for (above, _) in state.term().above(position) {
                        let above = subst.apply(above);
                        let blockers = system.unifiers(&above, child.formula.next);
                        let apart = blockers
                            .map(|(_, rule, _)| Apart { term: above.clone(), pattern: rule.lhs.clone() });
                        child.formula.apart.extend(apart);
                    }
                } else {
                    child
                        .formula
                        .evaluated
                        .extend(redex.args().iter().filter(|arg| !normal.contains(arg)).cloned());
                }
                let mut conditions = Vec::new();
                if !rule.conditions.is_empty() {
                    let shape = Shape::Fresh(vec![Shape::Evaluated; redex.args().len()].into());
                    conditions = self.runs_of(number, &Run::new(subst.apply(redex), shape), offset).0;
                }
                let step = Some((position.to_vec(), number));
                self.add_children(
                    Branch { state: child, step, condition: None, subst },
                    conditions,
                    &mut branches,
                );
            }
        });
        branches
    }

    /// The reduction renaming of the outermost strategy. Each occurrence of a variable becomes a new
    /// variable for what it has been rewritten to when the first step at a symbol comes.
    ///
    /// That step does come only if the variables terminate. A reduct terminates too, but its
    /// subterms need not, and the disequalities of the old variable say nothing about it. Nothing
    /// is rewritten in a normal form, nor below a position that is a redex in every instance.
    pub fn rename(&self, state: &State) -> Result<State, Refusal> {
        let mut renamed = state.clone();
        for (position, variable) in state.term().positions(|term, _| !self.theory.system.is_redex(term)) {
            let kind = if variable.is_var() { self.kind(&state.formula, variable) } else { continue };
            require(kind >= Kind::Terminating, "a variable that may diverge would be renamed")?;
            if kind != Kind::Evaluated {
                let reduct = Term::fresh(&mut renamed.formula.next);
                let from = Run::new(variable.clone(), Shape::Unknown);
                renamed.formula.reductions.push(Reduction { from, to: reduct.clone(), complete: false });
                renamed.formula.terminating.push(reduct.clone());
                renamed.run = Run::new(renamed.term().replace(&position, reduct), Shape::Unknown);
            }
        }
        Ok(renamed)
    }
}
