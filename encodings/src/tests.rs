//! The solver on its own. That models satisfy the kernel is tested where the kernel is.

use std::time::{Duration, Instant};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::formula::{Formula, Lit, Num, Valuation};
use crate::lower::lowering;
use crate::*;

const LPO: Template = Template::Path { multiset: false, weights: None, weights_follow_status: false };
const LOWERINGS: [Coefficients; 4] =
    [Coefficients::Unary, Coefficients::BitVector, Coefficients::Linear, Coefficients::Nonlinear];

/// Terms written as words over unary symbols: `fg` is `f(g(x))`.
#[derive(Default)]
struct Words {
    graph: Graph,
    letters: Vec<char>,
}

impl Words {
    fn node(&mut self, word: &str) -> NodeId {
        let Some(letter) = word.chars().next() else { return self.graph.add(Node::Var(0)) };
        if !self.letters.contains(&letter) {
            self.letters.push(letter);
        }
        let symbol = self.letters.iter().position(|&known| known == letter).unwrap();
        let arg = self.node(&word[1..]);
        self.graph.add(Node::App(symbol, vec![arg]))
    }
}

/// Strict constraints such as `fg>gf`, for a monotone ordering.
fn query(template: Template, constraints: &str) -> Query {
    let mut words = Words::default();
    let constraint = |text: &str| {
        let (lhs, rhs) = text.split_once('>').unwrap();
        Constraint {
            lhs: words.node(lhs),
            rhs: words.node(rhs),
            role: Role::Strict,
            demand: Demand::default(),
        }
    };
    let constraints = constraints.split(' ').map(constraint).collect();
    let symbols = vec![SymbolSpec { monotone: vec![true], ..SymbolSpec::default() }; words.letters.len()];
    Query { template, symbols, graph: words.graph, constraints, precedence: Vec::new() }
}

fn ask(solver: &Solver, constraints: &str) -> Answer<Model> {
    solver.order(query(LPO, constraints), &mut Accumulator::default(), &|_| false, &|| false)
}

#[test]
fn each_precedence_encoding_finds_the_only_precedence_and_refuses_a_cycle() {
    for precedences in [Precedences::Integer, Precedences::BitVector, Precedences::Boolean] {
        let solver = Solver::new(Settings { precedences, ..Settings::default() });
        let Answer::Satisfiable(Model::Path { symbols, .. }) = ask(&solver, "f>gg g>hh h>kk k>") else {
            panic!("{precedences:?}")
        };
        assert!(
            symbols[0].precedence > symbols[1].precedence && symbols[1].precedence > symbols[2].precedence
        );
        assert_eq!(ask(&solver, "f>g g>h h>f"), Answer::Unsatisfiable);
    }
}

#[test]
fn a_renamed_query_is_a_cache_hit_unless_the_cache_is_off() {
    for (no_cache, expected) in [(false, (1, 1)), (true, (2, 0))] {
        let solver = Solver::new(Settings { no_cache, ..Settings::default() });
        assert_eq!(ask(&solver, "fg>gf"), ask(&solver, "ab>ba"));
        assert_eq!((solver.statistics().smt_queries, solver.statistics().cache_hits), expected);
    }
}

#[test]
fn a_core_answers_a_larger_query_with_other_names_but_not_one_that_merges_it() {
    let solver = Solver::default();
    assert_eq!(ask(&solver, "hh>h f>g g>f"), Answer::Unsatisfiable);
    assert_eq!(ask(&solver, "ab>ba c>d kk>a d>c"), Answer::Unsatisfiable);
    assert_eq!((solver.statistics().smt_queries, solver.statistics().core_hits), (1, 1));
    assert!(matches!(ask(&solver, "c>d d>e"), Answer::Satisfiable(_)));
}

#[test]
fn an_earlier_model_is_reused_only_if_the_caller_confirms_it() {
    let solver = Solver::default();
    let first = ask(&solver, "f>gg");
    assert_eq!(
        solver.order(query(LPO, "f>gg ff>g"), &mut Accumulator::default(), &|_| true, &|| false),
        first
    );
    assert!(matches!(ask(&solver, "f>gg fg>g"), Answer::Satisfiable(_)));
    assert_eq!((solver.statistics().smt_queries, solver.statistics().model_hits), (2, 1));
}

#[test]
fn an_accumulator_sends_only_what_is_new_and_forgets_withdrawn_constraints() {
    let (solver, mut accumulator) =
        (Solver::new(Settings { no_cache: true, ..Settings::default() }), Accumulator::default());
    let mut ask = |constraints| {
        let before = solver.statistics().formula_nodes;
        let answer = solver.order(query(LPO, constraints), &mut accumulator, &|_| false, &|| false);
        (matches!(answer, Answer::Satisfiable(_)), solver.statistics().formula_nodes - before)
    };
    assert!(ask("fg>ggf").0);
    assert!(!ask("fg>ggf gf>ffg").0);
    assert_eq!(ask("fg>ggf"), (true, 0));
}

#[test]
fn an_interrupted_query_is_not_cached_and_the_context_stays_usable() {
    let solver = Solver::default();
    let template = Template::Matrix { dimension: 4, arctic: false, entry: 3, constant: 3, cap: 30 };
    for _ in 0..2 {
        let deadline = Instant::now() + Duration::from_millis(50);
        let hard = query(template, "aa>bc bb>ac cc>ab");
        assert_eq!(
            solver.order(hard, &mut Accumulator::default(), &|_| false, &|| Instant::now() > deadline),
            Answer::Unknown
        );
    }
    assert_eq!(solver.statistics().cache_hits, 0);
    assert!(matches!(ask(&solver, "f>g"), Answer::Satisfiable(_)));
}

#[test]
fn only_a_closed_signature_can_be_exhausted() {
    for (open, expected) in [(true, Answer::Satisfiable(())), (false, Answer::Unsatisfiable)] {
        let mut graph = Graph::default();
        let x = graph.add(Node::Var(0));
        let (zero, successor) = (graph.add(Node::App(0, vec![])), graph.add(Node::App(1, vec![x])));
        let apart = vec![(x, zero), (x, successor)];
        let query = Disunification {
            symbols: vec![vec![], vec![true]],
            open,
            graph,
            apart,
            ..Disunification::default()
        };
        assert_eq!(Solver::default().disunify(query, &|| false), expected);
    }
}

#[test]
fn irreducibility_reaches_into_the_values_of_variables() {
    // Over a and f with the redex f(a), the only normal form is a.
    for (depth, expected) in [(0, Answer::Satisfiable(())), (1, Answer::Unsatisfiable)] {
        let mut graph = Graph::default();
        let (x, a) = (graph.add(Node::Var(0)), graph.add(Node::App(0, vec![])));
        let (fa, fx) = (graph.add(Node::App(1, vec![a])), graph.add(Node::App(1, vec![x])));
        let ffx = graph.add(Node::App(1, vec![fx]));
        let fffx = graph.add(Node::App(1, vec![ffx]));
        let symbols = vec![vec![], vec![true]];
        let query = Disunification {
            symbols,
            open: false,
            graph,
            apart: vec![(x, a)],
            irreducible: vec![x],
            redexes: vec![fa, fffx],
            depth,
        };
        assert_eq!(Solver::default().disunify(query, &|| false), expected);
    }
}

/// Three inputs from 0 to 2, read off the digits of a number.
struct Digits(u64);

impl crate::formula::Assignment for Digits {
    fn boolean(&self, _: usize) -> bool {
        unreachable!()
    }

    fn natural(&self, _: &Formula, n: Num) -> u64 {
        self.0 / 3_u64.pow(n.0 - 2) % 3
    }

    fn level(&self, _: usize) -> u64 {
        unreachable!()
    }
}

fn build(operations: &[(u8, usize, usize, u64)]) -> (Formula, Lit) {
    let mut formula = Formula::default();
    let mut numbers = vec![Num::ONE];
    numbers.extend((0..3).map(|_| formula.natural(0, 2)));
    let mut facts = vec![Lit::TRUE];
    for &(operation, a, b, cap) in operations {
        let (a, b) = (numbers[a % numbers.len()], numbers[b % numbers.len()]);
        match operation {
            0 => numbers.push(formula.add(a, b)),
            1 => numbers.push(formula.mul(a, b)),
            2 => numbers.push(formula.max(a, b)),
            3 => numbers.push(formula.monus(a, b)),
            4 => numbers.push(formula.ite(facts.pop().unwrap_or(Lit::FALSE), a, b)),
            5 => facts.push(formula.covers(a, b, cap)),
            _ => facts.push(!formula.covers(a, b, cap)),
        }
    }
    let all = formula.and(facts);
    (formula, all)
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_lowering_agrees_with_enumeration(operations in prop::collection::vec((0..7_u8, 0..99_usize, 0..99_usize, 1..12_u64), 3..14)) {
        let (formula, goal) = build(&operations);
        let satisfiable = (0..27).any(|digits| Valuation::new(&formula, &Digits(digits)).holds(goal));
        for coefficients in LOWERINGS {
            let (mut lowering, solver) = (lowering(coefficients), z3::Tactic::new("smt").solver());
            lowering.assert(&formula, goal, &solver);
            prop_assert_eq!(solver.check() == z3::SatResult::Sat, satisfiable, "{:?}", coefficients);
            if let Some(model) = solver.get_model().filter(|_| satisfiable) {
                prop_assert!(Valuation::new(&formula, &*lowering.assignment(&model)).holds(goal), "{:?}", coefficients);
            }
        }
    }
}

/// Constraints such as `fg>gf`, of which the first `candidates` are candidates and the others usable. Each
/// demands those that its bits in `demands` name, below its first symbol. Gives the letters as names.
fn removal(
    template: Template,
    constraints: &[String],
    candidates: usize,
    demands: &[u8],
) -> (Query, Vec<u32>) {
    let text = constraints.join(" ");
    let mut query = query(template, &text);
    query.symbols.iter_mut().for_each(|symbol| symbol.monotone = vec![false]);
    for (i, (constraint, bits)) in query.constraints.iter_mut().zip(demands).enumerate() {
        let constraints = (candidates..constraints.len()).filter(|other| bits >> other & 1 == 1).collect();
        let Node::App(f, _) = query.graph.nodes()[constraint.lhs] else {
            unreachable!("no left side is empty")
        };
        constraint.demand.below.push((f, 0, Demand { constraints, ..Demand::default() }));
        constraint.role = if i < candidates { Role::Candidate } else { Role::Usable };
    }
    let mut words = Words::default();
    text.split([' ', '>']).for_each(|word| _ = words.node(word));
    (query, words.letters.into_iter().map(u32::from).collect())
}

#[test]
fn a_live_solver_gets_only_what_is_new_and_answers_in_the_numbers_of_the_query() {
    let (solver, text) = (Solver::default(), ["fg>ggf", "hh>kfgh", "g>kk"].map(String::from));
    let ask = |constraints: &[String]| {
        let (before, (mut query, names)) = (solver.statistics(), removal(LPO, constraints, 3, &[0; 3]));
        query.symbols.iter_mut().for_each(|symbol| symbol.monotone = vec![true]);
        (solver.remove(query, &names, &|| false), solver.statistics().formula_nodes - before.formula_nodes)
    };
    let (_, all) = ask(&text);
    let (Answer::Satisfiable(Model::Path { symbols, .. }), new) = ask(&text[2..]) else { panic!("no model") };
    assert!(10 * new < all, "{new} of {all}");
    assert_eq!(symbols.len(), 2);
    assert!(symbols[0].precedence > symbols[1].precedence || symbols[1].status == Status::Collapse(0));
}

proptest! {
    #![proptest_config(Config { cases: 25, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_live_solver_decides_as_a_new_one_does(
        pool in prop::collection::vec("[fgh]{1,2}>[fgh]{1,3}", 6),
        rounds in prop::collection::vec((prop::sample::subsequence(vec![0, 1, 2, 3, 4, 5], 2..=6), 1..3_usize, any::<[u8; 6]>()), 8),
    ) {
        let (live, fresh) = (Solver::default(), Solver::new(Settings { no_cache: true, ..Settings::default() }));
        let sum = Template::Polynomial { shape: Shape::Linear, coefficient: 1, constant: 2, cap: 7 };
        for (chosen, candidates, demands) in rounds {
            let constraints: Vec<String> = chosen.into_iter().map(|i: usize| pool[i].clone()).collect();
            for template in [LPO, sum] {
                let (query, names) = removal(template, &constraints, candidates, &demands);
                let [first, second] = [&live, &fresh].map(|it| std::mem::discriminant(&it.remove(query.clone(), &names, &|| false)));
                prop_assert_eq!(first, second, "{:?}", query);
            }
        }
    }
}
