//! The lifting lemma, and its counterpart for Abstract.
//!
//! A concrete term walks down a proof tree together with a solution of each state. Whatever step
//! the naive rewriter takes, some child must stand for the result. And what the kernel concludes
//! from a formula must hold in its solution.

use super::bridge::{self, Sample, tree};
use super::dice::Dice;
use super::divergence::{Explorer, Fate};
use super::naive::{Bindings, Contraction, Head, Order, Path, Tree};
use super::proofs::trees::{positions_to_abstract, refutation};
use super::{Tally, chains, for_random_systems};
use crate::kernel::induction::{Branch, Formula, Induction, Kind, Move, Reason, Shape, State};

/// A state, a solution of its formula, and the instance of its term with what has been evaluated.
#[derive(Clone)]
struct Solved {
    state: State,
    values: Bindings,
    term: Tree,
}

struct Walk<'a> {
    induction: &'a Induction,
    explorer: &'a Explorer<'a>,
    dice: &'a mut Dice,
    tally: &'a mut Tally,
}

impl Walk<'_> {
    fn count(&mut self, event: &str) {
        self.tally.count(format!("{}: {event}", self.induction.strategy()));
    }

    fn show(&self, tree: &Tree) -> String {
        self.explorer.naive.show(tree)
    }

    /// An instance of a reference term with harmless arguments.
    fn start(&mut self) -> Option<Solved> {
        let naive = self.explorer.naive;
        let mut term = self.explorer.start(2, self.dice);
        if self.dice.percent(50) {
            term = Tree::new(term.head, term.args.iter().map(|_| self.explorer.term(1, self.dice)));
        }
        let state = self.induction.references().find(|state| tree(state.term()).head == term.head)?;
        let eager = naive.list(&term).iter().take_while(|&&entry| entry != 0).map(|entry| entry - 1);
        if naive.order == Order::Outermost {
            let mut proper = term.subterms().into_iter().skip(1);
            proper.all(|(_, subterm)| self.explorer.glance(subterm, self.dice) == Fate::Ends).then_some(())?;
        } else {
            for i in eager {
                let value = self.explorer.evaluate(&term.args[i], self.dice)?;
                let possible = self.induction.theory.may_be_evaluated(&bridge::term(&value));
                assert!(possible, "{} evaluates to {}", self.show(&term.args[i]), self.show(&value));
                term = term.replace(&[i], &value);
            }
        }
        self.solve(state, Bindings::new(), term)
    }

    /// Extends `values` so that the term of `state` is `term`, if that satisfies the disequalities
    /// and the normal forms. The reductions hold because the walk has taken them.
    fn solve(&self, state: State, mut values: Bindings, term: Tree) -> Option<Solved> {
        let (naive, formula) = (self.explorer.naive, &state.formula);
        let solves = tree(state.term()).bind(&term, &mut values, false)
            && formula.apart.iter().all(|it| !tree(&it.pattern).matches(&tree(&it.term).substitute(&values)))
            && (naive.order == Order::Local
                || formula.evaluated.iter().all(|it| naive.is_normal(&tree(it).substitute(&values))));
        solves.then_some(Solved { state, values, term })
    }

    /// The solution of the child that stands for `result`, if one of `branches` does.
    fn covered(&self, parent: &Solved, branches: &[Branch], result: &Tree) -> Option<Solved> {
        branches.iter().find_map(|Branch { state, subst, .. }| {
            let mut values = Bindings::new();
            let image = |x: u32| subst.get(x).map_or_else(|| Tree::variable(x), tree);
            let factors = parent.values.iter().all(|(&x, value)| image(x).bind(value, &mut values, false));
            self.solve(state.clone(), values, result.clone()).filter(|_| factors)
        })
    }

    fn check_conclusions(&mut self, Solved { state, values, term }: &Solved) {
        let (induction, formula) = (self.induction, &state.formula);
        let contradiction = induction.contradiction(formula);
        assert!(contradiction.is_none(), "{contradiction:?}, though {} solves {state:?}", self.show(term));
        let cases = refutation(induction, formula, self.dice);
        assert!(cases.is_none(), "{cases:?} refutes {state:?}, which {} solves", self.show(term));
        if self.explorer.naive.order == Order::Local {
            return self.check_shape(&state.run.shape, term);
        }
        for subterm in state.term().subterms() {
            let (kind, value) = (induction.kind(formula, subterm), tree(subterm).substitute(values));
            let parts = match kind {
                Kind::Unknown | Kind::Evaluated => 0,
                Kind::Terminating => 1,
                Kind::Hereditary => usize::MAX,
            };
            for (_, part) in value.subterms().into_iter().take(parts) {
                assert_ne!(
                    self.explorer.glance(part, self.dice),
                    Fate::Cycles,
                    "{} is {kind:?}",
                    self.show(&value)
                );
            }
        }
    }

    /// The obligations that Stop would leave here.
    fn check_calls(&mut self, Solved { state, values, .. }: &Solved) {
        // More values than these can be assigned to the arguments of a link in too many ways.
        if state.formula.reductions.len() > 6 {
            return;
        }
        let Ok(effect) = self.induction.apply(state, &Move::Stop(Reason::Hypothesis)) else { return };
        if let Some((_, call)) = self.dice.pick(&effect.calls) {
            let length = chains::check(self.induction, state, call, values);
            self.count(if length > 1 { "unravelled call" } else { "direct call" });
        }
    }

    /// What a formula passes on from a terminating term to its parts. A walk seldom gets there.
    fn check_parts(&mut self) {
        let whole = self.explorer.start(2, self.dice);
        if self.explorer.glance(&whole, self.dice) != Fate::Ends {
            return;
        }
        let formula = Formula { terminating: vec![bridge::term(&whole)], ..Formula::default() };
        for (_, part) in whole.subterms() {
            if self.explorer.glance(part, self.dice) == Fate::Cycles {
                let kind = self.induction.kind(&formula, &bridge::term(part));
                assert_eq!(kind, Kind::Unknown, "{} in {}", self.show(part), self.show(&whole));
                self.count("diverging part of a terminating term");
            }
        }
    }

    fn check_shape(&self, shape: &Shape, term: &Tree) {
        match shape {
            Shape::Evaluated => {
                assert!(self.explorer.naive.next(term).1.is_empty(), "{} is not evaluated", self.show(term));
            }
            Shape::Fresh(shapes) => {
                shapes.iter().zip(term.args.iter()).for_each(|(s, t)| self.check_shape(s, t))
            }
            Shape::Unknown => {}
        }
    }

    /// Every choice of values for the abstracted subterms solves the child.
    fn abstraction(&mut self, solved: &Solved, positions: &[Path]) -> Option<Solved> {
        let child = self.induction.abstraction(&solved.state, &positions.iter().collect::<Vec<_>>()).ok()?;
        let mut term = solved.term.clone();
        if self.explorer.naive.order == Order::Outermost {
            self.check_nothing_above(&term, positions);
        }
        for position in positions {
            term = term.replace(position, &self.explorer.evaluate(term.at(position)?, self.dice)?);
        }
        term.done = child.run.done;
        self.count("Abstract");
        let shown = self.show(&term);
        let child = self.solve(child, solved.values.clone(), term);
        Some(
            child
                .unwrap_or_else(|| panic!("Abstract at {positions:?} loses {shown} from {:?}", solved.state)),
        )
    }

    /// An outermost step above an abstracted subterm could come before that is normal.
    fn check_nothing_above(&mut self, start: &Tree, positions: &[Path]) {
        let mut term = start.clone();
        for _ in 0..6 {
            let steps = self.explorer.steps(&term, self.dice).1;
            let above = |path: &Path| positions.iter().any(|p| p.len() > path.len() && p.starts_with(path));
            assert!(
                !steps.iter().any(|step| above(&step.path)),
                "{} becomes {}, with a redex above {positions:?}",
                self.show(start),
                self.show(&term),
            );
            match steps.first().and_then(|step| self.explorer.naive.contract(&term, step)) {
                Some(next) if next.size < 100 => term = next,
                _ => return,
            }
        }
    }

    /// Rewrites inside the variables for a while, as the reduction renaming allows for.
    fn rename(&mut self, solved: &Solved) -> Option<Solved> {
        let renamed = self.induction.rename(&solved.state).ok()?;
        for reduction in &renamed.formula.reductions[solved.state.formula.reductions.len()..] {
            let value = tree(&reduction.from.term).substitute(&solved.values);
            assert_ne!(
                self.explorer.glance(&value, self.dice),
                Fate::Cycles,
                "{} is renamed",
                self.show(&value)
            );
        }
        let (pattern, mut term) = (tree(solved.state.term()), solved.term.clone());
        for _ in 0..self.dice.below(4) {
            let steps = self.explorer.steps(&term, self.dice).1;
            let Some(step) = steps.iter().find(|step| is_in_variable(&pattern, &step.path)) else { break };
            term = self.explorer.naive.contract(&term, step)?;
            self.count("step inside a variable");
        }
        let shown = self.show(&term);
        let renamed = self.solve(renamed, solved.values.clone(), term);
        Some(renamed.unwrap_or_else(|| panic!("the renaming loses {shown} from {:?}", solved.state)))
    }

    /// Checks every step that can come next, and follows one.
    fn narrowing(&mut self, solved: &Solved) -> Option<Solved> {
        let naive = self.explorer.naive;
        let branches = self.induction.narrow(&solved.state).ok()?;
        let parent = if naive.order == Order::Outermost { self.rename(solved)? } else { solved.clone() };
        let (term, steps) = self.explorer.steps(&parent.term, self.dice);
        let zeros = naive.list(&parent.term).iter().skip(parent.term.done).any(|&entry| entry == 0);
        if naive.order == Order::Local && zeros && !naive.is_redex(&parent.term) {
            let rest: Vec<Branch> = branches.into_iter().filter(|branch| branch.step.is_none()).collect();
            let child = self.covered(&parent, &rest, &parent.term);
            assert!(child.is_some() || steps.is_empty(), "no branch goes on with {}", self.show(&term));
            self.count("complementary branch");
            return child
                .map(|child| Solved { term: Tree { done: child.state.run.done, ..child.term }, ..child });
        }
        let (pattern, mut followed) = (tree(parent.state.term()), None);
        for step in steps {
            if naive.order == Order::Outermost && is_in_variable(&pattern, &step.path) {
                continue;
            }
            let rules = self.induction.theory.system.rules();
            let takes = |branch: &&Branch| {
                branch.step.as_ref().is_some_and(|(position, rule)| {
                    *position == step.path && rules[*rule] == self.induction.goal.system.rules()[step.rule]
                })
            };
            let result = naive.contract(&term, &step)?;
            if naive.contract(&term, &Contraction { last: !step.last, ..step.clone() })? != result {
                self.count("step on copies that differ in what is evaluated");
            }
            followed =
                self.covered(&parent, &branches.iter().filter(takes).cloned().collect::<Vec<_>>(), &result);
            let (from, to) = (self.show(&term), self.show(&result));
            assert!(followed.is_some(), "no child of {:?} covers {from} -> {to}", solved.state);
            self.count("Narrow");
        }
        followed
    }

    fn run(&mut self) -> Option<()> {
        let mut solved = self.start()?;
        for _ in 0..8 {
            let positions = positions_to_abstract(self.induction, &solved.state, self.dice);
            let forced = self.explorer.naive.order == Order::Local;
            let abstracts = !positions.is_empty() && (forced || self.dice.percent(50));
            let abstracted = if abstracts { self.abstraction(&solved, &positions) } else { None };
            solved = abstracted.or_else(|| self.narrowing(&solved)).filter(|child| child.term.size < 60)?;
            self.check_conclusions(&solved);
            self.check_calls(&solved);
        }
        Some(())
    }
}

fn is_in_variable(pattern: &Tree, path: &[usize]) -> bool {
    pattern.at(path).is_none_or(|subterm| matches!(subterm.head, Head::Variable(_)))
}

fn walk(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let Ok(induction) = Induction::new(&sample.goal) else { return };
    let explorer = Explorer::of(sample);
    let mut walk = Walk { induction: &induction, explorer: &explorer, dice, tally };
    for _ in 0..4 {
        walk.run();
    }
    if sample.naive.order == Order::Outermost {
        walk.check_parts();
    }
}

#[test]
fn every_step_from_a_solution_is_covered_by_a_child() {
    let tally = for_random_systems(8_000, walk);
    for strategy in ["innermost", "outermost", "local"] {
        tally.assert_reached(
            ["Abstract", "Narrow", "unravelled call"].map(|step| format!("{strategy}: {step}")),
        );
    }
    tally.assert_reached(["outermost: diverging part of a terminating term"]);
    tally.assert_reached(["outermost: step inside a variable", "local: complementary branch"]);
    tally.assert_reached(["local: step on copies that differ in what is evaluated"]);
}
