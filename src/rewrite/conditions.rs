//! The search for derivations that satisfy conditions. It is bounded, and says when it is cut off.

use rustc_hash::FxHashSet;

use super::{Event, Machine, Rule, Strategy, System};
use crate::term::{Signature, Subst, Term, Var};

/// The bounds on the steps and descents along one path, tried in turn. The short ones come first, so
/// that an endless path does not hide a short one beside it.
const LENGTHS: [usize; 4] = [4, 16, 256, 4_096];
/// Bounds the subterms that are visited under each of them: to find a derivation, and to see that
/// there is none, which the check of a loop asks far more often.
const FUEL: usize = 100_000;
const FUEL_TO_FAIL: usize = 2_000;

/// Takes a result, and tells whether the search is over.
type Next<'n, 'a, T> = &'n mut dyn FnMut(&mut Conditions<'a>, &T) -> bool;

impl System {
    pub fn has_conditions(&self) -> bool {
        self.rules().iter().any(|rule| !rule.conditions.is_empty())
    }

    /// The same rules without their conditions. What those bound is then on the right only.
    pub fn without_conditions(&self) -> System {
        self.rules().iter().map(|rule| Rule { conditions: Vec::new(), ..rule.clone() }).collect()
    }

    /// What `subst` gives to the variables that `rule` has on the right only.
    pub fn extra_values(&self, rule: usize, subst: &Subst) -> Vec<Term> {
        self.rules()[rule].extra_vars().map(|x| subst.apply(&Term::var(x))).collect()
    }
}

/// A depth-first search through all derivations of a strategy. It needs the deep stack.
pub struct Conditions<'a> {
    signature: &'a Signature,
    rules: &'a [Rule],
    matching: &'a System,
    strategy: Strategy,
    fuel: usize,
    /// The first variable that no term has.
    fresh: Var,
    /// Whether the latest search has left some derivation out.
    pub is_cut_off: bool,
}

impl<'a> Conditions<'a> {
    /// `matching` holds `rules` without their conditions.
    pub fn new(
        signature: &'a Signature,
        rules: &'a [Rule],
        matching: &'a System,
        strategy: Strategy,
    ) -> Conditions<'a> {
        Conditions { signature, rules, matching, strategy, fuel: 0, fresh: 0, is_cut_off: false }
    }

    /// The first extension of `subst` under which the conditions of `rule` hold. A variable that
    /// nothing binds becomes a new one, counted from `fresh`.
    pub fn solve(&mut self, rule: usize, subst: &Subst, fresh: Var) -> Option<Subst> {
        self.solve_with(FUEL, rule, subst, fresh)
    }

    fn solve_with(&mut self, fuel: usize, rule: usize, subst: &Subst, fresh: Var) -> Option<Subst> {
        let mut solution = None;
        for length in LENGTHS {
            (self.fuel, self.fresh, self.is_cut_off) = (fuel, fresh, false);
            self.satisfy(rule, 0, subst, length, &mut |_, found| {
                solution = Some(found.clone());
                true
            });
            if solution.is_some() || !self.is_cut_off {
                break;
            }
        }
        solution
    }

    /// Whether each rule that matches `term` is seen to fail, with no derivation left out.
    pub fn all_fail(&mut self, term: &Term) -> bool {
        let mut matches = self.matching.matches(term);
        matches.all(|(rule, subst)| {
            self.solve_with(FUEL_TO_FAIL, rule, &subst, term.var_bound()).is_none() && !self.is_cut_off
        })
    }

    /// Whether the search may visit one more term, on a path that may get `length` longer.
    fn may_go_on(&mut self, length: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(1);
        let may = length > 0 && self.fuel > 0;
        self.is_cut_off |= !may;
        may
    }

    /// Each way to satisfy the conditions of a rule from the `k`-th on.
    fn satisfy(
        &mut self,
        rule: usize,
        k: usize,
        subst: &Subst,
        length: usize,
        next: Next<'_, 'a, Subst>,
    ) -> bool {
        let Rule { conditions, rhs, .. } = &self.rules[rule];
        let mut subst = subst.clone();
        for x in conditions.get(k).map_or(rhs, |condition| &condition.lhs).vars() {
            if subst.get(x).is_none() {
                // It could have any other value as well.
                self.is_cut_off = true;
                subst.bind(x, Term::fresh(&mut self.fresh));
            }
        }
        let Some(condition) = conditions.get(k) else { return next(self, &subst) };
        let term = subst.apply(&condition.lhs);
        let next: Next<'_, 'a, Term> = &mut |this, reduct| {
            let mut subst = subst.clone();
            subst.extend_match(&condition.rhs, reduct) && this.satisfy(rule, k + 1, &subst, length, next)
        };
        match self.strategy {
            Strategy::Local => {
                self.evaluate(Machine::new(self.signature, self.matching, term.clone()), &term, length, next)
            }
            _ => self.reducts(&term, length, &mut FxHashSet::default(), next),
        }
    }

    /// `term` and each term that it rewrites to, except those that are `seen`.
    fn reducts(
        &mut self,
        term: &Term,
        length: usize,
        seen: &mut FxHashSet<Term>,
        next: Next<'_, 'a, Term>,
    ) -> bool {
        seen.insert(term.clone())
            && self.may_go_on(length)
            && (next(self, term)
                || self.steps(term, length - 1, &mut |this, reduct| {
                    this.fuel = this.fuel.saturating_sub(reduct.depth());
                    this.reducts(reduct, length - 1, seen, next)
                }))
    }

    /// The result of each step of `term`. Those in the arguments come first, which reaches values
    /// soonest, unless the root blocks them.
    fn steps(&mut self, term: &Term, length: usize, next: Next<'_, 'a, Term>) -> bool {
        if !self.may_go_on(1) {
            return false;
        }
        let (strategy, mut stepped) = (self.strategy, false);
        for at_root in [strategy == Strategy::Outermost, strategy != Strategy::Outermost] {
            if stepped && matches!(strategy, Strategy::Innermost | Strategy::Outermost) {
                break;
            }
            let mut next = |this: &mut Conditions<'a>, reduct: &Term| {
                stepped = true;
                next(this, reduct)
            };
            let signature = self.signature;
            let is_active =
                |&i: &usize| strategy != Strategy::ContextSensitive || signature.is_active(term, i);
            let is_over = match at_root {
                true => self.matching.matches(term).any(|(rule, subst)| {
                    let rhs = &self.rules[rule].rhs;
                    self.satisfy(rule, 0, &subst, length, &mut |this, subst| next(this, &subst.apply(rhs)))
                }),
                false => (0..term.args().len()).filter(is_active).any(|i| {
                    let arg = &term.args()[i];
                    self.steps(arg, length, &mut |this, new| next(this, &term.with_arg(i, new.clone())))
                }),
            };
            if is_over {
                return true;
            }
        }
        false
    }

    /// `term`, which `machine` is evaluating, and each term on the way from there.
    fn evaluate(
        &mut self,
        mut machine: Machine<'a>,
        term: &Term,
        length: usize,
        next: Next<'_, 'a, Term>,
    ) -> bool {
        if self.may_go_on(length) && next(self, term) {
            return true;
        }
        let mut stepped = false;
        while !stepped && self.may_go_on(length) {
            match machine.advance() {
                Event::Finished => break,
                Event::Call | Event::Mark => continue,
                Event::Redex => {}
            }
            let (matching, redex) = (self.matching, machine.erase(machine.focus()));
            for (rule, subst) in matching.matches(&redex) {
                let is_over = self.satisfy(rule, 0, &subst, length - 1, &mut |this, subst| {
                    stepped = true;
                    let reduct = term.replace(machine.position(), subst.apply(&this.rules[rule].rhs));
                    let mut machine = machine.clone();
                    machine.fire(rule, &matching.extra_values(rule, subst));
                    this.evaluate(machine, &reduct, length - 1, next)
                });
                if is_over {
                    return true;
                }
            }
            machine.pass();
        }
        false
    }
}
