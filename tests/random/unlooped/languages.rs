//! In a language that the kernel accepts, each small term has a reduct.

use super::export;
use crate::kernel::Claim;
use crate::kernel::language::{Language, Transition};
use crate::random::bridge::Sample;
use crate::random::dice::Dice;
use crate::random::naive::{Contraction, Head, Tree};
use crate::random::{Tally, for_random_systems};
use crate::rewrite::Strategy;

/// How many terms of each state are looked at.
const MAX_TERMS: usize = 12;

fn head(transition: &Transition) -> Head {
    transition.symbol.map_or(Head::Variable(0), |f| Head::Symbol(f.index()))
}

fn states(language: &Language, tree: &Tree) -> Vec<usize> {
    let below: Vec<Vec<usize>> = tree.args.iter().map(|arg| states(language, arg)).collect();
    let fits = |it: &&Transition| {
        head(it) == tree.head && it.args.iter().zip(&below).all(|(q, all)| all.contains(q))
    };
    language.transitions.iter().filter(fits).map(|it| it.target).collect()
}

/// Looks for a small accepted term that no strict step keeps in the language.
pub fn stay(sample: &Sample, language: &Language) -> Result<(), String> {
    let (mut terms, mut dice) = (vec![Vec::<Tree>::new(); 64], Dice::new(0, 0));
    for transition in (0..10).flat_map(|_| &language.transitions) {
        let args: Option<Vec<Tree>> =
            transition.args.iter().map(|&q| dice.pick(&terms[q]).cloned()).collect();
        let known = &mut terms[transition.target];
        let new = args.map(|args| Tree::new(head(transition), args));
        known.extend(new.filter(|new| known.len() < MAX_TERMS && !known.contains(new)));
    }
    let stays = |term: &&Tree| {
        let strict = (0..sample.problem.rules.len()).filter(|&rule| !sample.problem.rules[rule].weak);
        let step = |(path, _): (Vec<usize>, _)| {
            strict.clone().map(move |rule| Contraction {
                path: path.clone(),
                rule,
                extra: Vec::new(),
                last: false,
            })
        };
        let mut reducts =
            term.subterms().into_iter().flat_map(step).filter_map(|step| sample.naive.contract(term, &step));
        reducts.any(|reduct| states(language, &reduct).contains(&language.accepting))
    };
    match (terms[language.accepting].is_empty(), terms[language.accepting].iter().find(|term| !stays(term))) {
        (true, _) => Err("no term is accepted".into()),
        (_, Some(term)) => {
            Err(format!("{} has no accepted reduct, in {language:?}", sample.naive.show(term)))
        }
        _ => Ok(()),
    }
}

/// An automaton that reads both sides of some rules, with states drawn for their positions.
fn draw(sample: &Sample, dice: &mut Dice) -> Language {
    fn read(
        tree: &Tree,
        target: usize,
        variables: &[usize],
        count: usize,
        into: &mut Vec<Transition>,
        dice: &mut Dice,
    ) {
        let Head::Symbol(f) = tree.head else { return };
        let mut state = |arg: &Tree| {
            if let Head::Variable(x) = arg.head { variables[x as usize % 4] } else { dice.below(count) }
        };
        let args: Vec<usize> = tree.args.iter().map(&mut state).collect();
        tree.args.iter().zip(&args).for_each(|(arg, &q)| read(arg, q, variables, count, into, dice));
        into.push(Transition { symbol: Some(crate::term::Sym(f as u32)), args, target });
    }
    let count = 2 + dice.below(3);
    let mut transitions = vec![Transition { symbol: None, args: Vec::new(), target: 0 }];
    let rules: Vec<usize> = (0..sample.naive.rules.len()).filter(|_| dice.percent(50)).collect();
    for &rule in &rules {
        let ((lhs, rhs), variables) =
            (&sample.naive.rules[rule], [0; 4].map(|_| dice.below(2) * dice.below(count)));
        for side in [lhs, rhs].into_iter().take(1 + usize::from(dice.percent(80))) {
            read(side, count, &variables, count, &mut transitions, dice);
        }
    }
    Language { transitions, accepting: count, rules }
}

fn judge(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let sample = Sample::new(sample.problem.clone(), Strategy::Full, false);
    let mut is_first = true;
    for _ in 0..15 {
        let language = draw(&sample, dice);
        match language.check(&sample.goal) {
            Ok(closure) => {
                tally.count(if closure.is_uniform() { "closed" } else { "weakly closed" });
                stay(&sample, &language).unwrap();
                if std::mem::take(&mut is_first) {
                    export(&sample, Claim::StaysIn(language), tally);
                }
            }
            Err(refusal) => tally.count(format!("refused: {refusal}")),
        }
    }
}

#[test]
fn the_terms_of_an_accepted_language_have_accepted_reducts() {
    let events =
        ["closed", "weakly closed", "with notWNTreeAutomaton", "refused: an accepting run has no safe redex"];
    for_random_systems(1_500, judge).assert_reached(events);
}
