//! Runs on random data. They suggest lemmas, and spare the attempt to prove a false one.

use fastrand::Rng;

use super::shape::{Shape, Sort};
use crate::kernel::lemmas::{Bound, Evaluation, Lemma, Sizes};
use crate::kernel::obligations::Obligations;
use crate::term::{Subst, Sym, Term};

/// The rule applications of one run, and the size of its terms.
const FUEL: usize = 600;
const MAX_SIZE: usize = 400;
/// How many random values a lemma is tried on.
const TRIALS: usize = 250;

pub struct Trials<'a> {
    goal: &'a Obligations,
    shape: &'a Shape,
    rng: Rng,
}

pub fn size(sizes: &Sizes, term: &Term) -> i64 {
    let Some(polynomial) = term.root().and_then(|f| sizes.0.get(&f)) else { return 0 };
    let args: Vec<i64> = term.args().iter().map(|arg| size(sizes, arg)).collect();
    sum(polynomial.iter().map(|it| (it.coefficient, it.arguments.iter().map(|&i| args[i]))))
}

/// The sum of the multiples of the products.
pub fn sum(products: impl Iterator<Item = (i64, impl Iterator<Item = i64>)>) -> i64 {
    products.map(|(k, factors)| factors.fold(k, i64::saturating_mul)).fold(0, i64::saturating_add)
}

impl<'a> Trials<'a> {
    pub fn new(goal: &'a Obligations, shape: &'a Shape) -> Trials<'a> {
        Trials { goal, shape, rng: Rng::with_seed(1) }
    }

    /// A normal form with about `length` constructors of its own sort. With `junk` it may hold a variable or
    /// a stuck call.
    fn draw(&mut self, sort: Sort, length: usize, junk: bool) -> Term {
        let shape = self.shape;
        let is_junk = junk && self.rng.usize(..6) == 0;
        let symbols = if is_junk { &shape.functions } else { &shape.constructors };
        let fits = |f: &Sym| shape.result(*f) == sort && (is_junk || !shape.functions.contains(f));
        let mut choices: Vec<Sym> = symbols.iter().copied().filter(fits).collect();
        let grows = |f: &Sym| shape.arguments(*f).contains(&sort);
        if length == 0 || !is_junk && choices.iter().any(grows) {
            choices.retain(|f| grows(f) == (length > 0));
        }
        let is_variable = is_junk && self.rng.usize(..2) == 0;
        let chosen = self.rng.choice(&choices).filter(|_| !is_variable);
        let Some(&f) = chosen.filter(|f| length > 0 || shape.arguments(**f).is_empty()) else {
            return Term::var(0);
        };
        let (sorts, mut left) = (shape.arguments(f), length.saturating_sub(1));
        let last = sorts.iter().rposition(|&it| it == sort);
        let mut args = Vec::new();
        for (i, &below) in sorts.iter().enumerate() {
            let share = match last {
                Some(last) if i == last => left,
                _ if below == sort => self.rng.usize(..left + 1) / 2,
                _ => self.rng.usize(..3.min(length + 1)),
            };
            left -= if below == sort { share } else { 0 };
            args.push(self.draw(below, share, junk));
        }
        self.run(&Term::app(f, args), &mut { FUEL / 10 }).unwrap_or(Term::var(0))
    }

    /// Some normal form of `call`, whose arguments are normal.
    fn run(&mut self, call: &Term, fuel: &mut usize) -> Option<Term> {
        let system = self.goal.theory.blockers();
        let mut matches: Vec<(usize, Subst)> = system.matches(call).collect();
        if matches.is_empty() {
            return (call.size() <= MAX_SIZE).then(|| call.clone());
        }
        *fuel = fuel.checked_sub(1)?;
        let (rule, subst) = matches.swap_remove(self.rng.usize(..matches.len()));
        self.evaluate(&system.rules()[rule].rhs, &subst, fuel)
    }

    fn evaluate(&mut self, term: &Term, subst: &Subst, fuel: &mut usize) -> Option<Term> {
        let Some(f) = term.root() else { return Some(subst.apply(term)) };
        let args = term.args().iter().map(|arg| self.evaluate(arg, subst, fuel)).collect::<Option<_>>()?;
        self.run(&Term::app(f, args), fuel)
    }

    fn value(&mut self, call: &Term) -> Option<Term> {
        let is_normal = call.args().iter().all(|arg| self.goal.theory.may_be_evaluated(arg));
        is_normal.then(|| self.run(call, &mut { FUEL }))?
    }

    /// Up to `count` evaluations of `f` on arguments of at most this `length`.
    pub fn evaluations(&mut self, f: Sym, count: usize, length: usize, junk: bool) -> Vec<Evaluation> {
        let (sorts, mut found) = (self.shape.arguments(f), Vec::new());
        for trial in 0..count {
            let draw = |&sort: &Sort| {
                let length = self.rng.usize(..length + 1);
                self.draw(sort, length, junk && trial % 2 == 0)
            };
            let call = Term::app(f, sorts.iter().map(draw).collect());
            found.extend(self.value(&call).map(|value| Evaluation { call, value }));
            if trial > 20 + 3 * found.len() {
                break;
            }
        }
        found
    }

    /// Whether some run is a counterexample to `lemma`, which must be closed.
    pub fn refutes(&mut self, lemma: &Lemma, sizes: &Sizes) -> bool {
        let mut pending: Vec<&Evaluation> = lemma.evaluations.iter().collect();
        let mut order = Vec::new();
        while !pending.is_empty() {
            let waits = |it: &Evaluation| {
                let others = pending.iter().filter(|other| **other != it);
                others.flat_map(|other| other.value.vars()).any(|x| it.call.contains(&Term::var(x)))
            };
            order.push(pending.remove(pending.iter().position(|it| !waits(it)).unwrap_or(0)));
        }
        (0..TRIALS).any(|trial| self.solution(&order, trial).is_some_and(|it| self.holds(lemma, &it, sizes)))
    }

    fn solution(&mut self, order: &[&Evaluation], trial: usize) -> Option<Subst> {
        let mut subst = Subst::default();
        for Evaluation { call, value } in order {
            for term in call.subterms() {
                for (arg, &sort) in
                    term.args().iter().zip(term.root().map_or(&[][..], |f| self.shape.arguments(f)))
                {
                    if let Some(x) = arg.as_var().filter(|&x| subst.get(x).is_none()) {
                        let length = self.rng.usize(..2 + trial % 4);
                        subst.bind(x, self.draw(sort, length, trial % 3 == 2));
                    }
                }
            }
            let result = self.value(&subst.apply(call))?;
            subst.extend_match(value, &result).then_some(())?;
        }
        Some(subst)
    }

    fn holds(&self, lemma: &Lemma, subst: &Subst, sizes: &Sizes) -> bool {
        let size = |term: &Term| size(sizes, &subst.apply(term));
        let holds =
            |bound: &Bound| sum(bound.0.iter().map(|(k, it)| (i64::from(*k), it.iter().map(size)))) >= 0;
        lemma.bounds.iter().all(holds)
            && lemma.normal.iter().all(|term| self.goal.theory.may_be_evaluated(&subst.apply(term)))
    }
}
