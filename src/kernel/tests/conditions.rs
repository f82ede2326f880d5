use super::{Fixture, assert_refused};
use crate::kernel::bounds::Norm;
use crate::kernel::conditional::{Carry, ConditionalLoop, Infeasibility, Model, Trial};
use crate::kernel::induction::{Case, Induction, Move, Reason, State};
use crate::kernel::obligations::Refinement;
use crate::kernel::{Goal, Refusal, Step};
use crate::term::{Axioms, Names, Signature, Subst};

const STOP: Move = Move::Stop(Reason::Hypothesis);

/// The rules that `step` leaves.
fn rules_after(fixture: &Fixture, step: Step) -> Result<Vec<String>, Refusal> {
    let Goal::Termination(goal) = step.apply(&fixture.goal.clone().into())?.remove(0) else { unreachable!() };
    let variables = super::VARIABLES.map(String::from);
    let names = Names::new(&goal.signature).with_variables(&variables);
    let spell =
        |rule: &crate::rewrite::Rule| rule.terms().map(|term| names.term(term)).collect::<Vec<_>>().join(" ");
    Ok(goal.system.rules().iter().map(spell).collect())
}

#[test]
fn unravelling_shares_prefixes_and_carries_what_is_needed() {
    let rules = "f(x, y) -> x | g(x) -> a; f(x, y) -> z | g(x) -> c(z)";
    let stages = rules_after(&Fixture::new("FULL", rules), Step::Unravel(Carry::Needed)).unwrap();
    assert_eq!(stages, ["f(x, y) U1(g(x), x)", "U1(a, x) x", "U1(c(x), y) x"]);
    let stages = rules_after(&Fixture::new("FULL", rules), Step::Unravel(Carry::All)).unwrap();
    assert_eq!(stages[0], "f(x, y) U1(g(x), x, y)");
    assert_refused(rules_after(&Fixture::new("INNERMOST", rules), Step::Unravel(Carry::All)), "block steps");
}

#[test]
fn inlining_keeps_each_condition_evaluated() {
    let inline = |strategy, rules| rules_after(&Fixture::new(strategy, rules), Step::Inline);
    assert_eq!(inline("FULL", "f(x) -> c(y, y) | g(x) -> y").unwrap(), ["f(x) c(g(x), g(x))"]);
    for rules in ["f(x) -> a | f(x) -> y", "f(x) -> y | f(x) -> y, a -> b", "f(x) -> x | g(x) -> x"] {
        assert_refused(inline("FULL", rules), "no condition can be inlined");
    }
    assert_refused(inline("CONTEXTSENSITIVE (c)", "f(x) -> c(y) | f(x) -> y"), "no condition can be inlined");
    assert_refused(inline("INNERMOST", "f(x) -> y | g(x) -> y"), "block more steps");
}

fn infeasible(condition: usize, model: Option<Model>) -> Step {
    Step::Infeasible(Infeasibility { conditions: vec![(0, condition)], model })
}

#[test]
fn an_infeasible_rule_still_evaluates_its_conditions() {
    let fixture = Fixture::new("FULL", "a -> d | a -> x, b -> c, d -> d");
    assert_eq!(rules_after(&fixture, infeasible(1, None)).unwrap(), ["a a x b never# never#"]);
    assert_refused(rules_after(&fixture, infeasible(0, None)), "not seen to be infeasible");
    assert_refused(rules_after(&fixture, infeasible(3, None)), "no such");
    let copies = Fixture::new("FULL", "g(x) -> g(x) | f(x, x) -> c; f(a, b) -> c; d -> a; d -> b");
    assert_refused(rules_after(&copies, infeasible(0, None)), "not seen to be infeasible");
}

/// A model over 0 and 1, in which 1 reaches 0 if it is `ordered`.
fn model(signature: &Signature, ordered: bool, tables: &[(&str, &[usize])]) -> Model {
    let operations = tables.iter().map(|(name, table)| (signature.find(name).unwrap(), table.to_vec()));
    Model { reaches: vec![vec![true, false], vec![ordered, true]], operations: operations.collect() }
}

#[test]
fn a_model_must_be_monotone_and_satisfy_the_rules() {
    let fixture = Fixture::new("FULL", "f(x) -> f(x) | x -> a, x -> b; c -> a");
    let with = |ordered, tables: &[(&str, &[usize])]| {
        rules_after(&fixture, infeasible(1, Some(model(&fixture.goal.signature, ordered, tables))))
    };
    assert!(with(false, &[("b", &[1])]).is_ok());
    assert_refused(with(true, &[("b", &[1])]), "not seen to be infeasible");
    assert_refused(with(false, &[("b", &[1]), ("c", &[1])]), "does not hold");
    assert_refused(with(true, &[("f", &[1, 0])]), "not monotone");
    assert_refused(with(true, &[("f", &[2, 0])]), "wrong shape");
    let broken = Model { reaches: vec![vec![false]], operations: Default::default() };
    assert_refused(rules_after(&fixture, infeasible(1, Some(broken))), "no preorder");
}

#[test]
fn infeasibility_allows_for_axioms() {
    let mut fixture = Fixture::new("FULL", "c -> c | p(a, b) -> p(b, a)");
    let signature = std::sync::Arc::make_mut(&mut fixture.goal.signature);
    let (first, p) =
        (model(signature, false, &[("b", &[1]), ("p", &[0, 0, 1, 1])]), signature.find("p").unwrap());
    signature[p].axioms = Axioms::C;
    assert_refused(rules_after(&fixture, infeasible(0, None)), "not seen to be infeasible");
    assert_refused(rules_after(&fixture, infeasible(0, Some(first))), "breaks an axiom");
}

#[test]
fn a_model_is_monotone_in_a_frozen_layer() {
    let rules = "f -> f | p(p(a, b), d) -> p(c, d); p(a, b) -> c";
    let mut fixture = Fixture::new("CONTEXTSENSITIVE (p)", rules);
    let parity = model(&fixture.goal.signature, true, &[("a", &[1]), ("d", &[1]), ("p", &[0, 1, 1, 0])]);
    assert!(rules_after(&fixture, infeasible(0, Some(parity.clone()))).is_ok());
    let signature = std::sync::Arc::make_mut(&mut fixture.goal.signature);
    let p = signature.find("p").unwrap();
    signature[p].axioms = Axioms::Ac;
    assert_refused(rules_after(&fixture, infeasible(0, Some(parity))), "not monotone");
}

#[test]
fn a_transient_obligation_cannot_recur_in_the_model() {
    let transient = |rules| {
        let goal = Step::DependencyPairs.apply(&Fixture::new("FULL", rules).goal.into()).unwrap().remove(0);
        let Goal::Obligations(obligations) = &goal else { unreachable!() };
        let model = model(&obligations.theory.signature, true, &[("a", &[1]), ("f#", &[0, 1])]);
        Step::Transient { model, pairs: vec![0] }.apply(&goal)
    };
    assert!(transient("f(a) -> f(b)").is_ok_and(|goals| goals.is_empty()));
    assert_refused(transient("f(a) -> f(a)"), "lets an obligation recur");
    assert_refused(transient("f(a) -> f(b); f(b) -> f(a)"), "does not hold");
}

/// The children of the first reference term.
fn children(strategy: &str, rules: &str) -> (Induction, Vec<State>) {
    let induction = Induction::new(&Fixture::new(strategy, rules).goal).unwrap();
    let branches = induction.narrow(&induction.references().next().unwrap()).unwrap();
    (induction, branches.into_iter().map(|branch| branch.state).collect())
}

#[test]
fn narrow_gives_each_condition_a_child_under_those_before_it() {
    let (_, states) =
        children("INNERMOST", "f(x) -> z | g(x) -> s(y), h(y) -> s(z); g(x) -> s(x); h(x) -> s(g(x))");
    let complete = |state: &State| state.formula.reductions.iter().map(|it| it.complete).collect::<Vec<_>>();
    assert_eq!(states.iter().map(complete).collect::<Vec<_>>(), [vec![], vec![true], vec![true, false]]);
    let (_, states) = children("LOCAL", "f(x) -> a | g(x) -> a; g(b) -> a");
    assert_eq!(states.len(), 3, "a term that matches may take no step");
    assert!(states[2].formula.apart.is_empty());
}

#[test]
fn what_a_condition_binds_need_not_be_evaluated() {
    let (induction, states) = children("INNERMOST", "f(x) -> g(y) | s(b) -> s(y); b -> a; g(a) -> f(a)");
    assert_refused(induction.apply(&states[1], &Move::Narrow), "may be rewritten first");
    assert_refused(induction.apply(&states[1], &Move::Refute(vec![Case::Unfold(0)])), "before the root");
    assert_refused(induction.apply(&states[1], &Move::Stop(Reason::UsableRules)), "conditions");
}

#[test]
fn trees_take_conditions_only_where_they_are_argued_for() {
    let start = |strategy| Induction::new(&Fixture::new(strategy, "f(x) -> x | x -> a").goal);
    assert_refused(start("OUTERMOST"), "do not cover conditions");
    assert_refused(start("LOCAL (f 0 1)"), "irregular");
    let goal = Fixture::new("INNERMOST", "f(x) -> f(x) | x -> a").goal.into();
    let obligations = Step::Induction(vec![Move::Narrow, STOP, STOP]).apply(&goal).unwrap().remove(0);
    let refine = Step::Refine { pair: 0, refinement: Refinement::Narrow(vec![0]) };
    assert_refused(refine.apply(&obligations), "does not cover conditions");
}

fn trial(position: &[usize], rule: usize, conditions: Vec<Vec<Trial>>) -> Trial {
    Trial { arranged: None, position: position.to_vec(), rule, values: Vec::new(), conditions }
}

/// Checks that `step` leads from `start` to an instance of it at `hole`.
fn looping(fixture: &Fixture, start: &str, step: Trial, hole: &[usize]) -> Result<(), Refusal> {
    let start = fixture.term(start);
    let last = step.result(&step.instance(&fixture.goal.system, &start)?.0, &start);
    let subst = Subst::matching(&start, last.at(hole).unwrap()).unwrap();
    ConditionalLoop { start, steps: vec![step], end: None, hole: hole.to_vec(), subst }.check(&fixture.goal)
}

#[test]
fn a_loop_satisfies_its_conditions() {
    let fixture = Fixture::new("FULL", "k -> k | a -> b; a -> b; a -> c | b -> c");
    let by = |derivation| looping(&fixture, "k", trial(&[], 0, vec![derivation]), &[]);
    assert_eq!(by(vec![trial(&[], 1, vec![])]), Ok(()));
    assert_refused(by(vec![]), "does not satisfy its condition");
    assert_refused(by(vec![trial(&[], 2, vec![])]), "has no derivation");
}

#[test]
fn a_descent_obeys_the_strategy_in_every_round() {
    let rules = "f(x) -> a | f(s(x)) -> b; s(s(s(x))) -> a";
    let descent = |strategy| looping(&Fixture::new(strategy, rules), "f(x)", trial(&[], 0, vec![]), &[]);
    assert_eq!(descent("FULL"), Ok(()));
    assert_eq!(descent("LOCAL (f 0)"), Ok(()));
    assert_refused(descent("INNERMOST"), "breaks the strategy");
    assert_refused(descent("LOCAL"), "breaks the strategy");
    let hidden = Fixture::new("CONTEXTSENSITIVE (c)", "a -> b | c(a) -> b");
    assert_refused(looping(&hidden, "a", trial(&[], 0, vec![]), &[0]), "breaks the strategy");
}

#[test]
fn a_rule_whose_conditions_fail_blocks_no_loop() {
    for strategy in ["INNERMOST", "LOCAL"] {
        let with = |rules| looping(&Fixture::new(strategy, rules), "f(g(a))", trial(&[], 0, vec![]), &[]);
        assert_eq!(with("f(g(x)) -> f(g(x)); g(x) -> x | x -> b; c -> a"), Ok(()));
        assert_refused(with("f(g(x)) -> f(g(x)); g(x) -> x | x -> a"), "breaks the strategy");
    }
}

#[test]
fn an_exhausted_obligation_is_on_no_cycle_of_ground_calls() {
    let exhaust = |rules| {
        let goal = Step::DependencyPairs.apply(&Fixture::new("FULL", rules).goal.into())?.remove(0);
        Step::Exhaust(0).apply(&goal)
    };
    assert!(exhaust("f(x, x) -> f(a, b); a -> c; b -> d").is_ok());
    assert_refused(exhaust("f(x, x) -> f(a, b); a -> c; b -> c"), "on a cycle");
    assert_refused(exhaust("f(x, x) -> f(x, b)"), "not ground");
    assert_refused(exhaust("f(x, x) -> f(a, b); a -> s(a)"), "too large");
}

#[test]
fn size_bounds_allow_for_a_call_whose_conditions_fail() {
    let goal = Fixture::new("INNERMOST", "f(x) -> k(g(x)); k(g(x)) -> f(x); g(x) -> a | x -> b").goal.into();
    let moves = vec![Move::Narrow, STOP, Move::Narrow, STOP, Move::Narrow, STOP, STOP];
    let obligations = Step::Induction(moves).apply(&goal).unwrap().remove(0);
    assert_refused(Step::SizeBounds(Norm(Default::default())).apply(&obligations), "go on for ever");
}

#[test]
fn a_loop_is_rearranged_only_as_the_axioms_allow() {
    let mut fixture = Fixture::new("FULL", "p(a, x) -> p(x, a) | x -> b");
    let (start, steps) = (fixture.term("p(b, a)"), vec![trial(&[], 0, vec![vec![]])]);
    let mut witness = ConditionalLoop { start, steps, end: None, hole: Vec::new(), subst: Subst::default() };
    witness.steps[0].arranged = Some(fixture.term("p(a, b)"));
    assert_refused(witness.check(&fixture.goal), "do not make two terms");
    let p = fixture.goal.signature.find("p").unwrap();
    std::sync::Arc::make_mut(&mut fixture.goal.signature)[p].axioms = Axioms::C;
    assert_eq!(witness.check(&fixture.goal), Ok(()));
    witness.end = Some(fixture.term("p(a, a)"));
    assert_refused(witness.check(&fixture.goal), "do not make two terms");
}
