//! The operations that `benches/micro.rs` times. Each function prepares its input and returns the
//! work, which gives a number that depends on all of it.

use rangifer_encodings::{Accumulator, Answer, Role, Shape, Solver, Template};

use crate::kernel::Termination;
use crate::kernel::induction::Induction;
use crate::rewrite::{Problem, Strategy};
use crate::search::{Hints, Numbering};
use crate::term::{Sym, Term, Unifier};
use crate::{Cancel, Options};

/// `n` functions that each call the next on a smaller argument.
fn cycle(n: usize) -> Problem {
    let rules: String =
        (0..n).map(|i| format!("f{i}(0, y) -> y  f{i}(s(x), y) -> s(f{}(x, y))\n", (i + 1) % n)).collect();
    Problem::parse(&format!("(VAR x y) (STRATEGY INNERMOST) (RULES {rules})"))
        .expect("the rules are well-formed")
}

/// Solves `x(i+1) = g(x(i), x(i))` for `n` variables. Written as a tree, the result is exponential.
pub fn unification(n: u32) -> impl Fn() -> usize {
    let variables = Term::app(Sym(0), (1..=n).map(Term::var).collect());
    let doubles = Term::app(Sym(0), (0..n).map(|x| Term::app(Sym(1), vec![Term::var(x); 2])).collect());
    move || Unifier::of(&variables, &doubles, 0).map_or(0, |mut unifier| unifier.apply(&variables, 0).depth())
}

/// Narrows the reference terms of `n` functions, and then each child.
pub fn narrowing(n: usize) -> impl Fn() -> usize {
    let induction = Induction::new(&Termination::of(&cycle(n), Strategy::Innermost, false))
        .expect("the rules are standard");
    move || {
        let children = induction.references().flat_map(|state| induction.narrow(&state)).flatten();
        children.flat_map(|child| induction.narrow(&child.state)).flatten().count()
    }
}

/// Encodes and solves the orientation of the rules of `n` functions, by LPO or by polynomials.
pub fn encoding(n: usize, path_order: bool) -> impl Fn() -> usize {
    let problem = cycle(n);
    let template = match path_order {
        true => Template::Path { multiset: false, weights: None, weights_follow_status: false },
        false => Template::Polynomial { shape: Shape::Linear, coefficient: 2, constant: 3, cap: 15 },
    };
    move || {
        let mut numbering = Numbering::new(&problem.signature, false);
        let constraints =
            problem.rules.iter().map(|rule| numbering.constraint(&rule.lhs, &rule.rhs, Role::Strict));
        let constraints = constraints.collect();
        let query = numbering.query(template, constraints, |_, _| true, &Hints::default());
        let answer = Solver::default().order(query, &mut Accumulator::default(), &|_| false, &|| false);
        usize::from(matches!(answer, Answer::Satisfiable(_)))
    }
}

/// Checks a certificate for `n` functions.
pub fn replay(n: usize) -> impl Fn() -> usize {
    let problem = cycle(n);
    let outcome = crate::prove(&problem, &Options::default(), &Cancel::default()).expect("the options fit");
    let certificate = outcome.certificate().expect("the system terminates").clone();
    move || usize::from(crate::check(&problem, &certificate, None, false).is_ok())
}
