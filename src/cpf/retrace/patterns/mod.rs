//! From a recurrence with one parameter to pattern rules.
//!
//! A pumped rule takes at least one round of its lemma, so all is said of the family from `n + 1` on.
//! Symbols stay in closing terms until a step needs them, since the last term must look like the first and
//! no inference puts them back.

mod calculus;
mod towers;

use calculus::{Step, UNFIT, afford, apply, bindings, commute, matching, power, then};
use towers::Towers;

use super::rules::Written;
use crate::cpf::gap::{Gap, require};
use crate::cpf::model::{Bindings, NonLoop, PatternRule, Side};
use crate::kernel::Termination;
use crate::kernel::recurrence::tower::{Count, Instance, as_tower, is_hole};
use crate::kernel::recurrence::{INDUCTION, Lemma, Move, Reason, Recurrence};
use crate::rewrite::Rule;
use crate::term::{Position, Term, Var};

/// Bounds the rounds of a lemma that are written out, and the equal redexes among which a move chooses.
const MAX_ROUNDS: usize = 100;
const MAX_OCCURRENCES: usize = 6;

pub fn retrace(goal: &Termination, rules: &Written, recurrence: &Recurrence) -> Result<NonLoop, Gap> {
    require(!goal.system.has_weak_rules(), "CPF has no pattern rules for relative termination")?;
    require(goal.system.is_standard(), "pattern rules are for rules that bind their variables")?;
    let round = recurrence.check(goal)?.round;
    let mut parameters = round.iter().flat_map(Term::subterms).filter_map(as_tower).map(|(_, n, _)| n);
    let parameter = parameters.next().unwrap_or(INDUCTION);
    require(parameters.all(|n| n == parameter), "pattern rules have one parameter")?;
    let instances = recurrence.moves.iter().map(|it| &it.instance).chain([&recurrence.instance]);
    let values = instances.flat_map(|instance| instance.terms.bindings().map(|(_, value)| value));
    let sides = recurrence.lemmas.iter().flat_map(|lemma| [&lemma.lhs, &lemma.rhs]);
    let next = round.iter().chain(values).chain(sides).map(Term::var_bound).max().unwrap_or(0);
    let mut translator =
        Translator { recurrence, rules: rules.variants(&goal.system), towers: Towers::new(parameter, next) };

    let Some((Move { context, reason: Reason::Rule(first), .. }, moves)) = recurrence.moves.split_first()
    else {
        return Err(Gap::new(UNFIT));
    };
    require(is_hole(context), UNFIT)?;
    let start = translator.later(&recurrence.start)?;
    let start = translator.towers.flatten(&start)?;
    let (pumping, closing) = translator.towers.substitutions([&start]);
    let mut rule = PatternRule::of(&start, &[(Position::new(), translator.rules[*first].clone())])?
        .instantiate(pumping, closing)?;
    for (taken, after) in moves.iter().zip(&round[2..]) {
        let after = translator.later(after)?;
        rule = translator.take(&rule, taken, &after).or_else(|_| {
            let shown = translator.towers.settle(&rule, Side::Right, &|_| true)?;
            translator.take(&shown, taken, &after)
        })?;
    }
    translator.conclude(&rule)
}

struct Translator<'a> {
    recurrence: &'a Recurrence,
    rules: Vec<Rule>,
    towers: Towers,
}

/// A lemma that repeats `gσ →+ C[gθ]`.
struct Repeated {
    core: Term,
    sigma: Bindings,
    theta: Bindings,
    steps: Vec<Step>,
    hole: Position,
}

impl Repeated {
    fn unrolled(&self, rounds: usize) -> Result<Vec<Step>, Gap> {
        afford(self.steps.iter().map(|(at, _)| rounds * (1 + at.len() + rounds * self.hole.len())).sum())?;
        let round = |i| {
            self.steps.iter().map(move |(at, rule)| ([&self.hole.repeat(i), &at[..]].concat(), rule.clone()))
        };
        Ok((0..rounds).flat_map(round).collect())
    }
}

/// Refuses `terms` unless all their positions can be listed: each is as long as its place is deep.
fn afford_positions<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Result<(), Gap> {
    afford(
        terms.into_iter().fold(0, |sum, term| term.size().saturating_mul(term.depth()).saturating_add(sum)),
    )
}

fn holes(context: &Term) -> Vec<Position> {
    let all = context.positions(|term, _| as_tower(term).is_none());
    all.into_iter().filter(|(_, part)| is_hole(part)).map(|(position, _)| position).collect()
}

impl Translator<'_> {
    fn later(&mut self, term: &Term) -> Result<Term, Gap> {
        self.towers.at(Count::of(self.towers.parameter, 1), term)
    }

    /// The `instance` of `term`, from `n + 1` on.
    fn instance(&mut self, instance: &Instance, term: &Term) -> Result<Term, Gap> {
        let term = self.towers.build(|builder| builder.apply(instance, term))?;
        self.later(&term)
    }

    /// A count as `a (n + 1) + b`.
    fn linear(&self, count: &Count) -> Result<(usize, usize), Gap> {
        require(count.parameters.iter().all(|&n| n == self.towers.parameter), UNFIT)?;
        require(count.parameters.len().max(count.constant) <= MAX_ROUNDS, UNFIT)?;
        Ok((count.parameters.len(), count.constant))
    }

    fn repeated(&mut self, number: usize) -> Result<Repeated, Gap> {
        let Lemma { lhs, base, step, .. } = &self.recurrence.lemmas[number];
        let unfit = || Gap::new("pattern rules only repeat a derivation, and have no other induction");
        let (last, moves) = step
            .split_last()
            .filter(|it| base.is_empty() && it.0.reason == Reason::Lemma(number))
            .ok_or_else(unfit)?;
        afford_positions(step.iter().map(|it| &it.context))?;
        let mut steps = Vec::new();
        for Move { context, reason, .. } in moves {
            let &Reason::Rule(rule) = reason else { return Err(unfit()) };
            steps.extend(holes(context).into_iter().map(|position| (position, self.rules[rule].clone())));
        }
        let mut member =
            |n| self.towers.build(|builder| builder.apply(&Instance::at(INDUCTION, Count::constant(n)), lhs));
        let (core, second) = (member(0)?, member(1)?);
        let theta = bindings(last.instance.terms.bindings().map(|(x, value)| (x, value.clone())));
        let parts = [&second, &last.context].into_iter().chain(theta.values());
        require(parts.flat_map(Term::subterms).all(|part| as_tower(part).is_none()), UNFIT)?;
        let [hole] = holes(&last.context).try_into().map_err(|_| unfit())?;
        let sigma = matching(&core, &second)
            .map_err(|_| Gap::new("pattern rules cannot consume a tower from below"))?;
        Ok(Repeated { core, sigma, theta, steps, hole })
    }

    /// The pattern rule for `times (n + 1) + further` rounds of `lemma` on its `instance`.
    fn pumped(
        &mut self,
        lemma: &Repeated,
        instance: &Instance,
        (times, further): (usize, usize),
    ) -> Result<PatternRule, Gap> {
        let (mut renaming, mut pumping, mut closing) = (Bindings::new(), Bindings::new(), Bindings::new());
        for x in lemma
            .core
            .vars()
            .into_iter()
            .chain(lemma.sigma.values().flat_map(Term::vars))
            .collect::<std::collections::BTreeSet<_>>()
        {
            let value = self.instance(instance, &Term::var(x))?;
            if lemma.sigma.contains_key(&x) || lemma.theta.contains_key(&x) {
                let own = self.towers.fresh();
                let (pumped, closed) = self.towers.as_variable(own, &value)?;
                pumping.insert(own, pumped);
                closing.insert(own, closed);
                renaming.insert(x, Term::var(own));
            } else {
                renaming.insert(x, self.towers.flatten(&value)?);
            }
        }
        let renamed = |old: &Bindings| {
            bindings(
                old.iter()
                    .filter_map(|(x, value)| Some((renaming.get(x)?.as_var()?, apply(&renaming, value)))),
            )
        };
        let (sigma, theta) = (renamed(&lemma.sigma), renamed(&lemma.theta));
        let passive = self.towers.substitutions(renaming.values());
        let pumping = bindings(pumping.into_iter().chain(passive.0));
        let closing = then(&power(&sigma, further), &bindings(closing.into_iter().chain(passive.1)));
        let sigma = power(&sigma, times);
        let plain = PatternRule::of(&apply(&sigma, &apply(&renaming, &lemma.core)), &lemma.unrolled(times)?)?;
        let rule = if lemma.hole.is_empty() {
            let rule = plain.pump(sigma, power(&theta, times))?.instantiate(pumping, closing)?;
            self.towers.settle(&rule, Side::Right, &|_| true)?.rewrite(None, &lemma.unrolled(further)?)?
        } else {
            let inner = self.towers.fresh();
            let rule =
                plain.pump_context(sigma, lemma.hole.repeat(times), inner)?.instantiate(pumping, closing)?;
            self.towers.settle(
                &rule.rewrite(Some(inner), &lemma.unrolled(further)?)?,
                Side::Right,
                &|_| false,
            )?
        };
        self.towers.settle(&rule, Side::Left, &|_| true)
    }

    /// The positions of `base` that stand for `term`.
    fn find(&mut self, base: &Term, term: &Term) -> Result<Vec<Position>, Gap> {
        afford_positions([base])?;
        let mut found = Vec::new();
        for (position, part) in
            base.positions(|_, _| true).into_iter().filter(|it| it.1.root() == term.root())
        {
            found.extend((self.towers.meaning(part)? == *term).then_some(position));
        }
        Ok(found)
    }

    /// Takes a move on the right side of `rule`, which then stands for `after`.
    fn take(&mut self, rule: &PatternRule, taken: &Move, after: &Term) -> Result<PatternRule, Gap> {
        let (lhs, steps, pumped) = match taken.reason {
            Reason::Rule(i) => {
                (self.rules[i].renumbered().lhs, vec![(Position::new(), self.rules[i].clone())], None)
            }
            Reason::Lemma(i) => {
                let (lemma, count) = (self.repeated(i)?, self.linear(&taken.instance.count(INDUCTION))?);
                let pumped =
                    (count.0 > 0).then(|| self.pumped(&lemma, &taken.instance, count)).transpose()?;
                (self.recurrence.lemmas[i].lhs.clone(), lemma.unrolled(count.1)?, pumped)
            }
        };
        let (redex, rhs) = (self.instance(&taken.instance, &lhs)?, rule.side(Side::Right));
        afford_positions(rhs.closing.values())?;
        // Each is a position in the term that closes a variable, or in the base.
        let mut occurrences: Vec<(Option<Var>, Position)> = Vec::new();
        for (x, closed) in rhs.base.vars().into_iter().filter_map(|x| Some((x, rhs.closing.get(&x)?))) {
            let inside = closed.positions(|_, _| true).into_iter().filter(|(_, part)| **part == redex);
            occurrences.extend(inside.map(|(position, _)| (Some(x), position)));
        }
        occurrences.extend(self.find(&rhs.base, &redex)?.into_iter().map(|position| (None, position)));
        // Bit `i` of a choice leaves out the occurrence `i`.
        for choice in 0..1_usize << occurrences.len().min(MAX_OCCURRENCES) {
            let mut next = rule.clone();
            for (_, (closed, position)) in
                occurrences.iter().enumerate().filter(|it| it.0 >= MAX_OCCURRENCES || choice >> it.0 & 1 == 0)
            {
                if closed.is_none() {
                    let inside = next.side(Side::Right).base.at(position).map(Term::vars).unwrap_or_default();
                    next = self.towers.settle(&next, Side::Right, &|x| inside.contains(&x))?;
                }
                next = match pumped.as_ref().filter(|_| closed.is_none()) {
                    Some(pumped) => {
                        let bases = next.sides.iter().chain(&pumped.sides).map(|side| &side.base);
                        let (pumping, closing) = self.towers.substitutions(bases);
                        next.narrow(pumped, position, &pumping, &closing)?
                    }
                    None => {
                        let below =
                            steps.iter().map(|(at, rule)| ([&position[..], at].concat(), rule.clone()));
                        next.rewrite(*closed, &below.collect::<Vec<_>>())?
                    }
                };
            }
            let next = self.towers.settle(&next, Side::Right, &|_| false)?;
            if self.towers.meaning(&next.side(Side::Right).base)? == *after {
                return Ok(next);
            }
        }
        Err(Gap::new(UNFIT))
    }

    /// Brings `rule` into the form `s σ^n μ → C[s σ^b] (σ^m σ')^n μ μ'`.
    fn conclude(&mut self, rule: &PatternRule) -> Result<NonLoop, Gap> {
        let Recurrence { start, instance, .. } = self.recurrence;
        let (times, further) = self.linear(&instance.count(self.towers.parameter))?;
        let offset = (times + further).checked_sub(1).ok_or_else(|| Gap::new(UNFIT))?;
        let base = rule.side(Side::Left).base.clone();
        let (sigma, mu) = self.towers.substitutions([&base]);
        let (mut pumping, mut closing) = (Vec::new(), Vec::new());
        for x in start.vars() {
            let value = self.instance(instance, &Term::var(x))?;
            let (pumped, closed) = self.towers.as_variable(x, &value)?;
            // A tower over this variable grows with it.
            for (&y, _) in mu.iter().filter(|(_, inner)| inner.as_var() == Some(x)) {
                pumping.push((y, apply(&bindings([(x, Term::var(y))]), &pumped)));
            }
            pumping.push((x, pumped));
            closing.push((x, closed));
        }
        let (mut pumping, mut closing) = (bindings(pumping), bindings(closing));

        // The right side first gets variables of its own, since those of the left change their meaning there.
        let rhs = rule.side(Side::Right);
        let is_moved = |x: &Var| [&rhs.pumping, &pumping, &closing].iter().any(|it| it.contains_key(x));
        let moved: Vec<Var> = rhs.base.vars().into_iter().filter(is_moved).collect();
        let renaming = bindings(moved.into_iter().map(|x| (x, Term::var(self.towers.fresh()))));
        let own = |image: &dyn Fn(Term) -> Term| {
            bindings(renaming.iter().filter_map(|(&x, new)| Some((new.as_var()?, image(Term::var(x))))))
        };
        let own_pumping = own(&|x| apply(&renaming, &apply(&rhs.pumping, &x)));
        let own_closing = own(&|x| apply(&rhs.closing, &x));
        let apart = rule.convert(Side::Right, renaming.clone(), &own_pumping, &own_closing)?;

        let again = self.instance(instance, start)?;
        let position = self.find(&rhs.base, &again)?.pop().ok_or_else(|| Gap::new(UNFIT))?;
        let part = apart.side(Side::Right).base.at(&position).ok_or_else(|| Gap::new(UNFIT))?;
        let mapping = matching(part, &apply(&power(&sigma, offset), &base))?;
        pumping.extend(own_pumping.into_iter().filter(|(x, _)| !mapping.contains_key(x)));
        closing.extend(own_closing.into_iter().filter(|(x, _)| !mapping.contains_key(x)));
        require(commute(&sigma, &pumping) && commute(&mu, &pumping), UNFIT)?;
        let rule = apart.convert(
            Side::Right,
            mapping,
            &then(&power(&sigma, times), &pumping),
            &then(&mu, &closing),
        )?;
        Ok(NonLoop {
            rule: rule.restate(Side::Left, &sigma, &mu)?,
            pumping,
            closing,
            times,
            offset,
            position,
        })
    }
}
