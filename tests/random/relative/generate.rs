//! Relative problems, made from plain ones.
//!
//! Some rules become weak. That alone seldom gives a system that diverges only thanks to its weak rules,
//! so most get one more that keeps a strict rule supplied.

use crate::random::bridge::{self, Sample};
use crate::random::dice::Dice;
use crate::random::divergence::Explorer;
use crate::random::naive::{Head, Tree};
use crate::rewrite::{Rule, Strategy};
use crate::term::{Symbol, Term};

fn rule(lhs: &Tree, rhs: &Tree, weak: bool) -> Rule {
    Rule { weak, ..Rule::new(&bridge::term(lhs), &bridge::term(rhs)) }
}

/// A symbol that has arguments, over the given ones in turn.
fn above(sample: &Sample, args: &[&Tree], dice: &mut Dice) -> Option<Tree> {
    let operators = &sample.naive.operators;
    let wide: Vec<usize> = (0..operators.len()).filter(|&f| operators[f].arity >= args.len()).collect();
    let f = *dice.pick(&wide)?;
    Some(Tree::new(Head::Symbol(f), args.iter().cycle().take(operators[f].arity).map(|&arg| arg.clone())))
}

/// Rules in which a weak one feeds a strict one, or comes close to that.
fn supply(sample: &Sample, dice: &mut Dice) -> Option<Vec<Rule>> {
    let explorer = Explorer::new(&sample.naive, true);
    let (x, constant, redex) = (Tree::variable(0), explorer.term(0, dice), explorer.start(0, dice));
    let [call, grown] = [(); 2].map(|()| above(sample, &[&x], dice));
    let (call, grown) = (call?, grown?);
    let at = |pattern: &Tree, value: &Tree| pattern.substitute(&[(0, value.clone())].into());
    Some(match dice.below(6) {
        0 => vec![rule(&constant, &above(sample, &[&redex, &constant], dice)?, true)],
        1 => vec![rule(&call, &above(sample, &[&x, &call], dice)?, true)],
        2 => vec![rule(&call, &at(&call, &grown), true)],
        3 => vec![rule(&call, &at(&call, &grown), true), rule(&call, &x, true)],
        _ => vec![rule(&constant, &at(&grown, &constant), true), rule(&at(&call, &grown), &call, false)],
    })
}

/// The path of first arguments, above a variable.
fn word(term: &Term) -> Term {
    term.root().zip(term.args().first()).map_or(Term::var(0), |(f, below)| Term::app(f, vec![word(below)]))
}

/// A system that rewrites strings, if some rule has a word on its left.
fn strings(sample: &Sample) -> Option<Sample> {
    let mut problem = sample.problem.clone();
    for (f, symbol) in sample.problem.signature.symbols() {
        problem.signature[f] = Symbol::new(symbol.name.clone(), symbol.arity.min(1));
    }
    problem.rules.iter_mut().for_each(|rule| (rule.lhs, rule.rhs) = (word(&rule.lhs), word(&rule.rhs)));
    problem.rules.retain(|rule| !rule.lhs.is_var());
    problem.strategy = Some(Strategy::Full);
    problem
        .rules
        .iter()
        .any(|rule| rule.weak)
        .then(|| Sample::new(problem, Strategy::Full, sample.goal.ground))
}

pub fn relative(plain: &Sample, dice: &mut Dice) -> Sample {
    let mut problem = plain.problem.clone();
    let supplied = dice.percent(60).then(|| supply(plain, dice)).flatten();
    if supplied.is_some() {
        problem.rules.truncate(dice.among(&[0, 1, 1, 2, 3]));
    }
    let share = if supplied.is_some() { 15 } else { 50 };
    problem.rules.iter_mut().for_each(|rule| rule.weak = dice.percent(share));
    problem.rules.extend(supplied.into_iter().flatten());
    if !problem.rules.iter().any(|rule| rule.weak) {
        problem.rules[0].weak = true;
    }
    problem.variable_names.clear();
    let strategy = dice.among(&[Strategy::Full, Strategy::Full, Strategy::Innermost, plain.goal.strategy]);
    problem.strategy = Some(strategy);
    let sample = Sample { start: plain.start.clone(), ..Sample::new(problem, strategy, plain.goal.ground) };
    dice.percent(5).then(|| strings(&sample)).flatten().unwrap_or(sample)
}
