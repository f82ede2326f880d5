//! Towers as variables of pattern terms: `D^n[u]` is a variable that is pumped by `D` and closed by `u`.
//!
//! So there is one parameter, and no tower may hold another but for `C^n[C^n[u]]`, which is `(C C)^n[u]`.

use std::collections::BTreeMap;

use super::calculus::{UNFIT, apply, bindings};
use crate::cpf::gap::{Gap, require};
use crate::cpf::model::{Bindings, PatternRule, Side};
use crate::kernel::recurrence::tower::{Builder, Count, Instance, Parameter, as_tower, hole};
use crate::term::{Term, Var};

const MAX_WORK: usize = 5_000_000;

pub struct Towers {
    pub parameter: Parameter,
    builder: Builder,
    next: Var,
    /// The context and the base for which a variable stands.
    known: BTreeMap<Var, (Term, Term)>,
}

fn has_towers(term: &Term) -> bool {
    term.subterms().any(|part| as_tower(part).is_some())
}

/// `term` with `new` for each occurrence of `old`.
fn replaced(term: &Term, old: &Term, new: &Term) -> Term {
    if term == old { new.clone() } else { term.map_args(|arg| replaced(arg, old, new)) }
}

impl Towers {
    /// The variables from `next` on are free.
    pub fn new(parameter: Parameter, next: Var) -> Towers {
        Towers { parameter, builder: Builder::new(MAX_WORK), next, known: BTreeMap::new() }
    }

    pub fn build(&mut self, job: impl FnOnce(&mut Builder) -> Option<Term>) -> Result<Term, Gap> {
        let built = job(&mut self.builder).filter(|term| term.size() <= MAX_WORK);
        built.ok_or_else(|| Gap::new("the recurrence is too large to be written out"))
    }

    /// `term` with this count for the parameter.
    pub fn at(&mut self, count: Count, term: &Term) -> Result<Term, Gap> {
        let instance = Instance::at(self.parameter, count);
        self.build(|builder| builder.apply(&instance, term))
    }

    pub fn fresh(&mut self) -> Var {
        self.next += 1;
        self.next - 1
    }

    fn variable(&mut self, context: Term, base: Term) -> Term {
        let tower = (context, base);
        let known = self.known.iter().find_map(|(&x, other)| (*other == tower).then_some(x));
        let x = known.unwrap_or_else(|| self.fresh());
        self.known.insert(x, tower);
        Term::var(x)
    }

    fn raised(&mut self, context: &Term, base: &Term) -> Result<Term, Gap> {
        let count = Count::of(self.parameter, 0);
        self.build(|builder| builder.power(context, &count, base.clone()))
    }

    /// The base of a pattern term for `term`.
    pub fn flatten(&mut self, term: &Term) -> Result<Term, Gap> {
        let Some((context, ..)) = as_tower(term) else {
            return Ok(
                term.with_args(term.args().iter().map(|arg| self.flatten(arg)).collect::<Result<_, _>>()?)
            );
        };
        let (mut base, mut copies) = (term, 0);
        while let Some((_, _, inner)) = as_tower(base).filter(|it| (it.0, it.1) == (context, self.parameter))
        {
            (base, copies) = (inner, copies + 1);
        }
        require(
            !has_towers(base) && !has_towers(context),
            "pattern rules have one parameter, and no tower in another",
        )?;
        let context = self.build(|builder| builder.power(context, &Count::constant(copies), hole()))?;
        Ok(self.variable(context, base.clone()))
    }

    /// The term for which `base` stands.
    pub fn meaning(&mut self, base: &Term) -> Result<Term, Gap> {
        let mut instance = Instance::default();
        for x in base.vars() {
            if let Some((context, inner)) = self.known.get(&x).cloned() {
                instance.terms.bind(x, self.raised(&context, &inner)?);
            }
        }
        self.build(|builder| builder.apply(&instance, base))
    }

    /// The pumping and the closing substitution of the variables in `bases`.
    pub fn substitutions<'t>(&self, bases: impl IntoIterator<Item = &'t Term>) -> (Bindings, Bindings) {
        let towers = bases.into_iter().flat_map(Term::vars).filter_map(|x| Some((x, self.known.get(&x)?)));
        towers
            .map(|(x, (context, base))| ((x, replaced(context, &hole(), &Term::var(x))), (x, base.clone())))
            .unzip()
    }

    /// What pumps and what closes the variable `x` if it is to stand for all of `value`.
    pub fn as_variable(&mut self, x: Var, value: &Term) -> Result<(Term, Term), Gap> {
        if !has_towers(value) {
            return Ok((Term::var(x), value.clone()));
        }
        let (first, second) = (self.at(Count::constant(0), value)?, self.at(Count::constant(1), value)?);
        require(!has_towers(&second) && second != first && second.contains(&first), UNFIT)?;
        require(self.raised(&replaced(&second, &first, &hole()), &first)? == *value, UNFIT)?;
        Ok((replaced(&second, &first, &Term::var(x)), first))
    }

    /// Brings a side to the variables of this table. Those for which `shown` holds show all the symbols that
    /// they can, and the others keep theirs in the closing term.
    pub fn settle(
        &mut self,
        rule: &PatternRule,
        side: Side,
        shown: &dyn Fn(Var) -> bool,
    ) -> Result<PatternRule, Gap> {
        let (old, mut mapping) = (rule.side(side), Vec::new());
        for x in old.base.vars() {
            let base = apply(&old.closing, &Term::var(x));
            let image = match old.pumping.get(&x).map(|pumped| replaced(pumped, &Term::var(x), &hole())) {
                None => base,
                Some(context) if shown(x) => {
                    self.raised(&context, &base).and_then(|tower| self.flatten(&tower))?
                }
                Some(context) => self.variable(context, base),
            };
            mapping.push((x, image));
        }
        let mapping = bindings(mapping);
        let (pumping, closing) = self.substitutions([&apply(&mapping, &old.base)]);
        rule.convert(side, mapping, &pumping, &closing)
    }
}
