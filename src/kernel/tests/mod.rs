//! Each step accepts a good application and refuses a bad one.

mod axioms;
mod certificates;
mod conditions;
mod data;
mod induction;
mod loops;
mod obligations;
mod orderings;
mod relative;
mod strings;
mod transformations;
mod unlooped;

use super::ordering::Ordering;
use super::ordering::polynomial::{Interpretation, Monomial};
use super::{Refusal, Termination};
use crate::format::parse_term;
use crate::rewrite::Problem;
use crate::term::{Signature, Term};

const VARIABLES: [&str; 3] = ["x", "y", "z"];

/// A problem with its goal. The variables are `x`, `y` and `z`, numbered in this order.
struct Fixture {
    problem: Problem,
    goal: Termination,
}

impl Fixture {
    /// `strategy` is the content of a WST strategy block. Semicolons separate the rules.
    fn new(strategy: &str, rules: &str) -> Fixture {
        let text = format!("(VAR x y z) (STRATEGY {strategy}) (RULES {})", rules.replace(';', "\n"));
        let problem = Problem::parse(&text).unwrap();
        Fixture { goal: Termination::of(&problem, problem.strategy_or(None), false), problem }
    }

    fn ground(mut self) -> Fixture {
        self.goal.ground = true;
        self
    }

    fn term(&self, text: &str) -> Term {
        let (term, names) = parse_term(&self.problem, text).unwrap();
        let number = |name: &String| VARIABLES.iter().position(|known| known == name).unwrap();
        term.map_vars(&mut |x| Term::var(number(&names[x as usize]) as u32))
    }
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Refusal>, cause: &str) {
    let refusal = result.err().expect("the kernel accepts it").to_string();
    assert!(refusal.contains(cause), "refused for another cause: {refusal}");
}

/// A linear interpretation: for each named symbol its constant, then a coefficient for each argument.
fn linear(signature: &Signature, meanings: &[(&str, &[i64])]) -> Ordering {
    let meaning = |&(name, numbers): &(&str, &[i64])| {
        let monomial = |(i, &coefficient): (usize, &i64)| Monomial {
            coefficient,
            arguments: i.checked_sub(1).into_iter().collect(),
        };
        (signature.find(name).unwrap(), vec![numbers.iter().enumerate().map(monomial).collect()])
    };
    Ordering::Polynomial(Interpretation { denominator: 1, symbols: meanings.iter().map(meaning).collect() })
}
