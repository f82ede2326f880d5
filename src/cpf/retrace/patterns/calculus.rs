//! The calculus of pattern rules (Emmes, Enger and Giesl), with the side conditions that CeTA checks.
//!
//! A pattern term `t σ^n μ` stands for a term for each `n`. In a pattern rule, each term on the left
//! rewrites in at least one step to that on the right.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::cpf::gap::{Gap, require};
use crate::cpf::model::{Bindings, Derivation, Inference, PatternRule, PatternTerm, Reduction, Side};
use crate::rewrite::Rule;
use crate::term::{Position, Subst, Term, Var};

/// Bounds the symbols that a document spends on a pattern rule and its proof.
const MAX_SIZE: usize = 2_000_000;

pub const UNFIT: &str = "pattern rules cannot express the recurrence";

/// A step by a rule as the document has it.
pub type Step = (Position, Rule);

pub fn apply(bindings: &Bindings, term: &Term) -> Term {
    term.map_vars(&mut |x| bindings.get(&x).cloned().unwrap_or(Term::var(x)))
}

pub fn bindings(pairs: impl IntoIterator<Item = (Var, Term)>) -> Bindings {
    pairs.into_iter().filter(|(x, value)| value.as_var() != Some(*x)).collect()
}

pub fn matching(pattern: &Term, term: &Term) -> Result<Bindings, Gap> {
    let subst = Subst::matching(pattern, term).ok_or_else(|| Gap::new(UNFIT))?;
    Ok(subst.bindings().map(|(x, value)| (x, value.clone())).collect())
}

/// `first`, and then `second`.
pub fn then(first: &Bindings, second: &Bindings) -> Bindings {
    bindings(first.keys().chain(second.keys()).map(|&x| (x, apply(second, &apply(first, &Term::var(x))))))
}

pub fn power(base: &Bindings, exponent: usize) -> Bindings {
    (0..exponent).fold(Bindings::new(), |product, _| then(base, &product))
}

pub fn commute(a: &Bindings, b: &Bindings) -> bool {
    then(a, b) == then(b, a)
}

impl PatternTerm {
    fn plain(base: &Term) -> PatternTerm {
        PatternTerm { base: base.clone(), pumping: Bindings::new(), closing: Bindings::new() }
    }

    /// The variables that pumping can bring into the base.
    fn relevant(&self) -> BTreeSet<Var> {
        let (mut relevant, mut pending) = (BTreeSet::new(), self.base.vars());
        while let Some(x) = pending.pop() {
            if relevant.insert(x) {
                pending.extend(self.pumping.get(&x).into_iter().flat_map(Term::vars));
            }
        }
        relevant
    }
}

fn total<'t>(terms: impl IntoIterator<Item = &'t Term>) -> usize {
    terms.into_iter().fold(0, |sum, term| sum.saturating_add(term.size()))
}

/// Refuses more symbols, or more entries of positions, than a document may spend.
pub fn afford(size: usize) -> Result<(), Gap> {
    require(size <= MAX_SIZE, "the pattern rules are too large to be written out")
}

impl PatternRule {
    fn new(
        sides: [PatternTerm; 2],
        inference: Inference,
        premises: &[&PatternRule],
    ) -> Result<PatternRule, Gap> {
        let own =
            sides.iter().flat_map(|it| it.pumping.values().chain(it.closing.values()).chain([&it.base]));
        let steps =
            if let Inference::Rewriting(derivation, _) = &inference { &derivation.steps[..] } else { &[] };
        let size = total(own.chain(steps.iter().map(|step| &step.result)));
        let size = premises.iter().fold(size, |sum, premise| sum.saturating_add(premise.size));
        afford(size)?;
        let premises = premises.iter().map(|&premise| premise.clone()).collect();
        Ok(PatternRule { sides, proof: Rc::new((inference, premises)), size })
    }

    pub fn side(&self, side: Side) -> &PatternTerm {
        &self.sides[side as usize]
    }

    fn with_side(&self, side: Side, term: PatternTerm, inference: Inference) -> Result<PatternRule, Gap> {
        let mut sides = self.sides.clone();
        sides[side as usize] = term;
        PatternRule::new(sides, inference, &[self])
    }

    /// The plain derivation by `steps` from `start`. The first must be at the root.
    pub fn of(start: &Term, steps: &[Step]) -> Result<PatternRule, Gap> {
        let ((_, rule), rest) =
            steps.split_first().filter(|it| it.0.0.is_empty()).ok_or_else(|| Gap::new(UNFIT))?;
        let sides = [&rule.lhs, &rule.rhs];
        let original =
            PatternRule::new(sides.map(PatternTerm::plain), Inference::Original(rule.clone()), &[])?;
        let instance = matching(&rule.lhs, start)?;
        let sides = sides.map(|side| PatternTerm::plain(&apply(&instance, side)));
        PatternRule::new(sides, Inference::InstantiateBase(instance), &[&original])?.rewrite(None, rest)
    }

    /// Takes `steps` on the right: in the base, or in the term that closes a variable.
    pub fn rewrite(&self, closed: Option<Var>, steps: &[Step]) -> Result<PatternRule, Gap> {
        if steps.is_empty() {
            return Ok(self.clone());
        }
        let mut rhs = self.side(Side::Right).clone();
        let start = closed.map_or(rhs.base.clone(), |x| apply(&rhs.closing, &Term::var(x)));
        let mut derivation = Derivation { start, steps: Vec::new() };
        let mut size = 0;
        for (position, rule) in steps {
            let redex = derivation.end().at(position).ok_or_else(|| Gap::new(UNFIT))?;
            let result = derivation.end().replace(position, apply(&matching(&rule.lhs, redex)?, &rule.rhs));
            size += result.size();
            afford(size)?;
            derivation.steps.push(Reduction { position: position.clone(), rule: rule.clone(), result });
        }
        match closed {
            None => rhs.base = derivation.end().clone(),
            Some(x) => {
                rhs.closing = bindings(
                    rhs.closing.into_iter().filter(|it| it.0 != x).chain([(x, derivation.end().clone())]),
                )
            }
        }
        self.with_side(Side::Right, rhs, Inference::Rewriting(derivation, closed))
    }

    /// From the plain `s → t` with `sθ = tσ` to `s σ^n → t θ^n`.
    pub fn pump(&self, sigma: Bindings, theta: Bindings) -> Result<PatternRule, Gap> {
        let [mut lhs, mut rhs] = self.sides.clone();
        require(apply(&theta, &lhs.base) == apply(&sigma, &rhs.base) && commute(&sigma, &theta), UNFIT)?;
        (lhs.pumping, rhs.pumping) = (sigma.clone(), theta.clone());
        PatternRule::new([lhs, rhs], Inference::Pumping(sigma, theta), &[self])
    }

    /// From the plain `tσ → C[t]` to `tσ σ^n → C^(n+1)[t]`, with the `fresh` variable for the hole.
    pub fn pump_context(&self, sigma: Bindings, position: Position, fresh: Var) -> Result<PatternRule, Gap> {
        let [mut lhs, mut rhs] = self.sides.clone();
        let inner = rhs.base.at(&position).filter(|inner| apply(&sigma, inner) == lhs.base);
        rhs.closing.insert(fresh, inner.ok_or_else(|| Gap::new(UNFIT))?.clone());
        rhs.base = rhs.base.replace(&position, Term::var(fresh));
        (lhs.pumping, rhs.pumping) = (sigma.clone(), sigma.clone());
        rhs.pumping.insert(fresh, rhs.base.clone());
        PatternRule::new([lhs, rhs], Inference::PumpingContext(sigma, position, fresh), &[self])
    }

    /// Adds to the pumping and then to the closing substitution of both sides.
    pub fn instantiate(&self, pumping: Bindings, closing: Bindings) -> Result<PatternRule, Gap> {
        let mut rule = self.clone();
        if !pumping.is_empty() {
            let mut all = self.sides.iter().flat_map(|side| [&side.pumping, &side.closing]);
            require(all.all(|other| commute(&pumping, other)), UNFIT)?;
            let sides =
                rule.sides.clone().map(|side| PatternTerm { pumping: then(&side.pumping, &pumping), ..side });
            rule = PatternRule::new(sides, Inference::InstantiatePumping(pumping), &[&rule])?;
        }
        let sides =
            rule.sides.clone().map(|side| PatternTerm { closing: then(&side.closing, &closing), ..side });
        PatternRule::new(sides, Inference::InstantiateClosing(closing), &[&rule])
    }

    /// Gives a side other substitutions, which differ only where that does not matter.
    pub fn restate(&self, side: Side, pumping: &Bindings, closing: &Bindings) -> Result<PatternRule, Gap> {
        let old = self.side(side);
        let new = PatternTerm { base: old.base.clone(), pumping: pumping.clone(), closing: closing.clone() };
        if new == *old {
            return Ok(self.clone());
        }
        let agree = |x: &Var| old.pumping.get(x) == pumping.get(x) && old.closing.get(x) == closing.get(x);
        require(old.relevant().iter().all(agree), UNFIT)?;
        self.with_side(side, new, Inference::Irrelevant(side))
    }

    /// Applies `mapping` to the base of a side, whose substitutions become the given ones. So it can rename
    /// variables and take symbols out of their closing terms, but nothing puts symbols back.
    pub fn convert(
        &self,
        side: Side,
        mapping: Bindings,
        pumping: &Bindings,
        closing: &Bindings,
    ) -> Result<PatternRule, Gap> {
        if mapping.is_empty() {
            return self.restate(side, pumping, closing);
        }
        let (old, relevant) = (self.side(side), self.side(side).relevant());
        let merged = |old: &Bindings, new: &Bindings| {
            let kept = old.iter().filter(|it| relevant.contains(it.0));
            bindings(
                kept.chain(new.iter().filter(|it| !relevant.contains(it.0)))
                    .map(|(x, value)| (*x, value.clone())),
            )
        };
        let (both_pumping, both_closing) = (merged(&old.pumping, pumping), merged(&old.closing, closing));
        require(both_closing == then(&mapping, closing) && commute(&mapping, &both_pumping), UNFIT)?;
        let widened = self.restate(side, &both_pumping, &both_closing)?;
        let new =
            PatternTerm { base: apply(&mapping, &old.base), pumping: both_pumping, closing: closing.clone() };
        widened
            .with_side(side, new, Inference::Simplification(side, mapping))?
            .restate(side, pumping, closing)
    }

    /// Rewrites the right side at `position` by `other`, once all sides have the given substitutions.
    pub fn narrow(
        &self,
        other: &PatternRule,
        position: &[usize],
        pumping: &Bindings,
        closing: &Bindings,
    ) -> Result<PatternRule, Gap> {
        let aligned = |rule: &PatternRule| {
            rule.restate(Side::Left, pumping, closing)?.restate(Side::Right, pumping, closing)
        };
        let (first, second) = (aligned(self)?, aligned(other)?);
        let [lhs, mut rhs] = first.sides.clone();
        require(rhs.base.at(position) == Some(&second.side(Side::Left).base), UNFIT)?;
        rhs.base = rhs.base.replace(position, second.side(Side::Right).base.clone());
        PatternRule::new([lhs, rhs], Inference::Narrowing(position.to_vec()), &[&first, &second])
    }
}
