//! Evaluation modulo axioms. The term is rearranged so that it shows the redex, and the step is then a
//! plain one.

use rustc_hash::FxHashSet;

use super::{Evaluator, Forbidden};
use crate::rewrite::modulo::{Extension, candidates, extensions, flat_positions};
use crate::rewrite::{Problem, Rewrite, Strategy, System};
use crate::term::{Exhausted, Matcher, Position, Signature, Subst, Term, Var};

/// Bounds the matching for one step, with the derivations of its conditions.
const FUEL: usize = 3_000_000;
/// Bounds the steps and descents along one path of a condition.
const MAX_LENGTH: usize = 2_000;

impl From<Exhausted> for Forbidden {
    fn from(_: Exhausted) -> Forbidden {
        Forbidden::Exhausted
    }
}

/// A step of a term: the term rearranged, and the rule with its place and its substitution.
#[derive(Clone)]
struct Step {
    term: Term,
    position: Position,
    rule: usize,
    subst: Subst,
}

/// Whether the search is over.
type Over = Result<bool, Forbidden>;
type Next<'n, 'a, T> = &'n mut dyn FnMut(&mut Search<'a>, T) -> Over;

/// A depth-first search through the steps of a strategy.
struct Search<'a> {
    problem: &'a Problem,
    system: &'a System,
    strategy: Strategy,
    matcher: Matcher<'a>,
    fresh: Var,
    /// Canonical terms that take no step.
    normal: FxHashSet<Term>,
    length: usize,
}

impl<'a> Search<'a> {
    fn canonical(&mut self, term: &Term) -> Result<Term, Exhausted> {
        self.matcher.spend(term.size())?;
        Ok(self.problem.signature.canonical(term))
    }

    /// The steps of the canonical `term`. Those that block the others under the strategy come first.
    fn steps(&mut self, term: &Term, next: Next<'_, 'a, Step>) -> Over {
        if self.normal.contains(term) {
            return Ok(false);
        }
        let list = term
            .root()
            .filter(|_| self.strategy == Strategy::Local)
            .map(|f| self.problem.signature[f].list());
        let is_late = list
            .as_ref()
            .is_some_and(|list| list.iter().skip_while(|&&entry| entry != 0).any(|&entry| entry != 0));
        let (root_first, mut stepped) =
            (!matches!(self.strategy, Strategy::Innermost | Strategy::Local), false);
        for at_root in [root_first, !root_first] {
            if stepped && !matches!(self.strategy, Strategy::Full | Strategy::ContextSensitive) {
                break;
            }
            let mut next = |this: &mut Search<'a>, step: Step| {
                stepped = true;
                next(this, step)
            };
            let is_over = match at_root {
                true if list.as_ref().is_some_and(|list| !list.contains(&0)) => false,
                true => candidates(self.system, term).into_iter().try_fold(false, |over, rule| {
                    Ok::<_, Forbidden>(over || self.root_steps(term, rule, &mut next)?)
                })?,
                false => self.inner_steps(term, &mut |this, step| {
                    if is_late { Err(Forbidden::LateArgument) } else { next(this, step) }
                })?,
            };
            if is_over {
                return Ok(true);
            }
        }
        self.normal.extend((!stepped).then(|| term.clone()));
        Ok(false)
    }

    fn inner_steps(&mut self, term: &Term, next: Next<'_, 'a, Step>) -> Over {
        for (address, arg) in flat_positions(self.matcher.signature, term) {
            let mut lifted = |this: &mut Search<'a>, step: Step| {
                let above = address.below(&[]);
                let (term, position) = (term.replace(&above, step.term), [above, step.position].concat());
                next(this, Step { term, position, ..step })
            };
            if self.steps(arg, &mut lifted)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The steps by one rule at the root of the canonical `term`, or in its top layer.
    fn root_steps(&mut self, term: &Term, number: usize, next: Next<'_, 'a, Step>) -> Over {
        let signature = self.matcher.signature;
        for Extension { rule, redex } in extensions(signature, &self.problem.rules[number]) {
            // The matcher lends its fuel to the conditions by running on a share of it.
            let share = self.matcher.fuel / 2;
            let (mut matcher, mut over) = (Matcher { signature, fuel: share }, Ok(false));
            self.matcher.fuel -= share;
            let matched = matcher.any(&rule.lhs, term, &mut |subst| {
                let term = subst.apply(&rule.lhs);
                over = self.satisfy(number, 0, subst, &mut |this, subst| {
                    next(this, Step { term: term.clone(), position: redex.clone(), rule: number, subst })
                });
                over != Ok(false)
            });
            self.matcher.fuel += matcher.fuel;
            if over? || matched? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Each way to satisfy the conditions of a rule from the `k`-th on. What nothing binds is a new variable.
    fn satisfy(&mut self, rule: usize, k: usize, subst: &Subst, next: Next<'_, 'a, Subst>) -> Over {
        let (problem, mut subst) = (self.problem, subst.clone());
        let condition = problem.rules[rule].conditions.get(k);
        for x in condition.map_or(&problem.rules[rule].rhs, |condition| &condition.lhs).vars() {
            if subst.get(x).is_none() {
                subst.bind(x, Term::fresh(&mut self.fresh));
            }
        }
        let Some(condition) = condition else { return next(self, subst) };
        self.reducts(&subst.apply(&condition.lhs), &mut FxHashSet::default(), &mut |this, reduct| {
            let mut found = Vec::new();
            this.matcher.extend(&condition.rhs, &reduct, subst.clone(), &mut |subst| {
                found.push(subst.clone());
                false
            })?;
            found.iter().try_fold(false, |over, subst| Ok(over || this.satisfy(rule, k + 1, subst, next)?))
        })
    }

    /// `term` and each term that it rewrites to, except those that are `seen`.
    fn reducts(&mut self, term: &Term, seen: &mut FxHashSet<Term>, next: Next<'_, 'a, Term>) -> Over {
        let term = self.canonical(term)?;
        if !seen.insert(term.clone()) {
            return Ok(false);
        }
        self.length += 1;
        if self.length > MAX_LENGTH {
            return Err(Forbidden::Exhausted);
        }
        let is_over = next(self, term.clone())?
            || self.steps(&term, &mut |this, step| {
                let reduct = step.subst.apply(&this.problem.rules[step.rule].rhs);
                this.reducts(&step.term.replace(&step.position, reduct), seen, next)
            })?;
        self.length -= 1;
        Ok(is_over)
    }

    /// Whether `term` takes a step: anywhere, or `at_root`.
    fn has_step(&mut self, term: &Term, at_root: bool) -> Over {
        let term = self.canonical(term)?;
        if !at_root {
            return self.steps(&term, &mut |_, _| Ok(true));
        }
        let mut rules = candidates(self.system, &term).into_iter();
        rules.try_fold(false, |over, rule| Ok(over || self.root_steps(&term, rule, &mut |_, _| Ok(true))?))
    }

    fn allows(&mut self, Step { term, position, .. }: &Step) -> Over {
        let signature = self.matcher.signature;
        let mut blockers: Vec<(&Term, bool)> = Vec::new();
        match (self.strategy, term.at(position)) {
            (Strategy::Outermost, Some(redex)) => {
                let mut above: Vec<&Term> = term.above(position).map(|(parent, _)| parent).collect();
                let in_layer = |parent: &mut &Term| {
                    parent.root() == redex.root() && signature.axioms(redex).is_associative()
                };
                while above.pop_if(in_layer).is_some() {}
                blockers.extend(above.into_iter().map(|parent| (parent, true)));
            }
            (Strategy::Innermost | Strategy::Local, Some(redex)) => {
                blockers.extend(flat_positions(signature, redex).into_iter().map(|(_, arg)| (arg, false)));
            }
            _ => {}
        }
        for (term, at_root) in blockers {
            if self.has_step(term, at_root)? {
                return Ok(false);
            }
        }
        let is_exposed =
            |(parent, i): (&Term, usize)| parent.root().is_some_and(|f| signature[f].is_exposed(i));
        Ok(term.above(position).all(is_exposed))
    }
}

impl<'a> Evaluator<'a> {
    fn search<'s>(&'s self, signature: &'s Signature) -> Search<'s> {
        let Evaluator { problem, system, strategy, fresh, .. } = *self;
        let matcher = Matcher { signature, fuel: FUEL + 8 * self.term.size() };
        Search { problem, system, strategy, matcher, fresh, normal: FxHashSet::default(), length: 0 }
    }

    /// Puts `term` for the current one, if the axioms make them equal.
    pub fn rearrange(&mut self, term: &Term) -> Result<(), Forbidden> {
        let signature = &self.problem.signature;
        if term.size() != self.term.size() || signature.canonical(term) != signature.canonical(&self.term) {
            return Err(Forbidden::Unequal);
        }
        self.term = term.clone();
        Ok(())
    }

    /// The next step, for which the term is rearranged.
    pub(super) fn choose_modulo(&mut self) -> Result<Option<Rewrite>, Forbidden> {
        let signature = self.problem.signature_under(self.strategy);
        let (mut search, mut found) = (self.search(&signature), None);
        let term = search.canonical(&self.term)?;
        search.steps(&term, &mut |_, step| Ok(found.replace(step).is_none()))?;
        let Some(Step { term, position, rule, subst }) = found else { return Ok(None) };
        self.term = term;
        Ok(Some(Rewrite { position, rule, extra: self.system.extra_values(rule, &subst) }))
    }

    /// A rule that does not match as the term is written may match modulo the axioms, in the first way
    /// that satisfies its conditions.
    pub(super) fn take_modulo(&mut self, step: &Rewrite) -> Result<(), Forbidden> {
        let Rewrite { position, rule: number, extra } = step;
        let rule = self.system.rules().get(*number).ok_or(Forbidden::NoRule)?;
        let subterm = self.term.at(position).ok_or(Forbidden::NoPosition)?;
        let is_conditional = !self.problem.rules[*number].conditions.is_empty();
        if extra.len() != rule.extra_vars().len() && !(is_conditional && extra.is_empty()) {
            return Err(Forbidden::Values(rule.extra_vars().len()));
        }
        let signature = self.problem.signature_under(self.strategy);
        let (mut search, mut found) = (self.search(&signature), None);
        let given = |subst: &Subst| -> Subst {
            let own = (0..rule.lhs.var_bound()).filter_map(|x| Some((x, subst.get(x)?.clone())));
            own.chain(rule.extra_vars().zip(extra.iter().cloned())).collect()
        };
        if let Some(matching) = Subst::matching(&rule.lhs, subterm) {
            let subst = given(&matching);
            let values = (0..rule.var_bound()).filter_map(|x| Some((x, signature.canonical(subst.get(x)?))));
            search.satisfy(*number, 0, &values.collect(), &mut |_, subst| {
                found = Some(Step { term: subterm.clone(), position: Vec::new(), rule: *number, subst });
                Ok(true)
            })?;
        } else {
            let subterm = search.canonical(subterm)?;
            search.root_steps(&subterm, *number, &mut |_, step| Ok(found.replace(step).is_none()))?;
            found.iter_mut().filter(|_| !is_conditional).for_each(|step| step.subst = given(&step.subst));
        }
        let found = found.ok_or(if is_conditional { Forbidden::Conditions } else { Forbidden::NoMatch })?;
        let (term, position) =
            (self.term.replace(position, found.term), [&position[..], &found.position].concat());
        let found = Step { term, position, ..found };
        if !search.allows(&found)? {
            return Err(Forbidden::Strategy(self.strategy));
        }
        self.term = found.term.replace(&found.position, found.subst.apply(&rule.rhs));
        self.fresh = self.fresh.max(self.term.var_bound());
        Ok(())
    }
}
