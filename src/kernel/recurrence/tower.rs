//! Terms with towers, each of which stands for a family of plain terms.
//!
//! A *context* is a term with at least one hole, and `C[t]` has `t` in each. The *tower* `C^n[t]` is `t`
//! inside `n` copies of `C`, for a *parameter* `n` over the naturals. Holes and towers are symbols beyond
//! the signature. A tower's arguments are `C` and `t`, and the holes of `C` belong to it.
//!
//! The [`Builder`] brings terms into a normal form, in which `A` is any context:
//!
//! - `C^0[t] = t`, `C^1[t] = C[t]` and `C^(a+b)[t] = C^a[C^b[t]]`, with the parameters in order;
//! - `(C C)^n[t] = C^n[C^n[t]]`;
//! - `(A C)^n[A[t]] = A[(C A)^n[t]]`, so that a term shows all the symbols that it can.
//!
//! These hold for all values of the parameters. So two terms that come out equal are one family, and
//! nothing relies on the converse.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::term::{Signature, Subst, Sym, Term};

pub type Parameter = u32;

/// The symbol of a tower over the parameter `n` is `n + 1` above this.
const HOLE: Sym = Sym(1_000_000_000);

pub fn hole() -> Term {
    Term::app(HOLE, Vec::new())
}

pub fn is_hole(term: &Term) -> bool {
    term.root() == Some(HOLE)
}

/// The tower as it is given, which need not be the normal form.
pub fn tower(context: Term, parameter: Parameter, base: Term) -> Option<Term> {
    Some(Term::app(Sym((HOLE.0 + 1).checked_add(parameter)?), vec![context, base]))
}

/// The context, the parameter and the base.
pub fn as_tower(term: &Term) -> Option<(&Term, Parameter, &Term)> {
    match (term.root()?.0.checked_sub(HOLE.0 + 1), term.args()) {
        (Some(parameter), [context, base]) => Some((context, parameter, base)),
        _ => None,
    }
}

/// A constant plus some parameters, which may repeat.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Count {
    pub constant: usize,
    pub parameters: Vec<Parameter>,
}

impl Count {
    pub fn constant(constant: usize) -> Count {
        Count { constant, parameters: Vec::new() }
    }

    pub fn of(parameter: Parameter, constant: usize) -> Count {
        Count { constant, parameters: vec![parameter] }
    }
}

/// Values for variables and parameters, put in all at once. One without a value stands for itself.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instance {
    pub terms: Subst,
    pub counts: BTreeMap<Parameter, Count>,
}

impl Instance {
    /// The instance that changes one parameter.
    pub fn at(parameter: Parameter, count: Count) -> Instance {
        Instance { terms: Subst::default(), counts: BTreeMap::from([(parameter, count)]) }
    }

    pub fn count(&self, parameter: Parameter) -> Count {
        self.counts.get(&parameter).cloned().unwrap_or_else(|| Count::of(parameter, 0))
    }
}

/// Builds normal forms of well-formed terms. Each method gives `None` once the work is used up.
pub struct Builder {
    work: usize,
}

impl Builder {
    pub fn new(work: usize) -> Builder {
        Builder { work }
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.work = self.work.checked_sub(work)?;
        Some(())
    }

    /// Whether `term` keeps to the signature, and each of its towers has a context other than the hole.
    pub fn is_well_formed(&mut self, signature: &Signature, term: &Term) -> Option<bool> {
        self.spend(term.size())?;
        for part in term.subterms() {
            let fits = match (as_tower(part), part.root()) {
                (Some((context, ..)), _) => !is_hole(context) && self.is_context(context)?,
                (_, Some(HOLE)) => part.args().is_empty(),
                (_, Some(f)) => f.index() < signature.len() && signature[f].arity == part.args().len(),
                (_, None) => true,
            };
            if !fits {
                return Some(false);
            }
        }
        Some(signature.len() <= HOLE.index())
    }

    /// Whether `term` has a hole that belongs to none of its towers.
    pub fn is_context(&mut self, term: &Term) -> Option<bool> {
        self.beneath(term, term).map(|found| found.is_some())
    }

    /// What `term` has where `context` has its first hole, if the symbols above are the same.
    fn beneath<'t>(&mut self, context: &Term, term: &'t Term) -> Option<Option<&'t Term>> {
        self.spend(1)?;
        if is_hole(context) {
            return Some(Some(term));
        }
        let skipped = usize::from(as_tower(context).is_some());
        let pairs = context.args().iter().zip(term.args()).skip(skipped);
        for (part, arg) in pairs.filter(|_| context.root() == term.root()) {
            if let Some(found) = self.beneath(part, arg)? {
                return Some(Some(found));
            }
        }
        Some(None)
    }

    /// The instance of `term`. The values have no holes.
    pub fn apply(&mut self, instance: &Instance, term: &Term) -> Option<Term> {
        self.build(term, instance, None)
    }

    pub fn plug(&mut self, context: &Term, term: &Term) -> Option<Term> {
        self.build(context, &Instance::default(), Some(term))
    }

    /// The term `t` for which `term` is `context[t]`, if one is seen.
    pub fn strip(&mut self, context: &Term, term: &Term) -> Option<Option<Term>> {
        let Some(inner) = self.beneath(context, term)? else { return Some(None) };
        Some((self.plug(context, inner)? == *term).then(|| inner.clone()))
    }

    fn build(&mut self, term: &Term, instance: &Instance, filling: Option<&Term>) -> Option<Term> {
        self.spend(1)?;
        if let Some(x) = term.as_var() {
            return Some(instance.terms.get(x).unwrap_or(term).clone());
        }
        if is_hole(term) {
            return Some(filling.unwrap_or(term).clone());
        }
        if let Some((context, parameter, base)) = as_tower(term) {
            let new = (self.build(context, instance, None)?, self.build(base, instance, filling)?);
            if (&new.0, &new.1) == (context, base) && !instance.counts.contains_key(&parameter) {
                return Some(term.clone());
            }
            return self.power(&new.0, &instance.count(parameter), new.1);
        }
        let args = term.args().iter().map(|arg| self.build(arg, instance, filling));
        Some(term.with_args(args.collect::<Option<_>>()?))
    }

    /// `context^count[base]`.
    pub fn power(&mut self, context: &Term, count: &Count, mut base: Term) -> Option<Term> {
        let (period, repeats) = self.period(context)?;
        for &parameter in count.parameters.iter().flat_map(|it| std::iter::repeat_n(it, repeats)) {
            base = self.raise(period.clone(), parameter, base)?;
        }
        (0..count.constant).try_fold(base, |inner, _| self.plug(context, &inner))
    }

    /// The shortest list of contexts, outermost first, of which `context` is a stack of copies, and their number.
    pub fn period(&mut self, context: &Term) -> Option<(Vec<Term>, usize)> {
        let (mut layers, mut rest) = (Vec::new(), context.clone());
        while !is_hole(&rest) {
            let mut holders = Vec::new();
            for arg in rest.args().iter().filter(|_| as_tower(&rest).is_none()) {
                holders.extend(self.is_context(arg)?.then(|| arg.clone()));
            }
            // A symbol is a layer of its own if all its arguments with holes are one context.
            match holders.first().filter(|first| holders.iter().all(|it| it == *first)) {
                Some(inner) => {
                    layers.push(rest.map_args(|arg| if arg == inner { hole() } else { arg.clone() }));
                    rest = inner.clone();
                }
                None => layers.push(std::mem::replace(&mut rest, hole())),
            }
        }
        let total = layers.len();
        let repeats = |&n: &usize| total.is_multiple_of(n) && layers[n..] == layers[..total - n];
        let length = (1..=total).find(repeats)?;
        layers.truncate(length);
        Some((layers, total / length))
    }

    /// `base` inside `layers`, the first of which is outermost.
    pub fn stack(&mut self, layers: &[Term], base: Term) -> Option<Term> {
        layers.iter().rev().try_fold(base, |inner, layer| self.plug(layer, &inner))
    }

    /// The tower of `layers` over `base`.
    fn raise(&mut self, mut layers: Vec<Term>, parameter: Parameter, mut base: Term) -> Option<Term> {
        let mut outer = Vec::new();
        while let Some(inner) = self.strip(&layers[0], &base)? {
            self.spend(layers.len())?;
            outer.push(layers[0].clone());
            layers.rotate_left(1);
            base = inner;
        }
        let (context, mut parameters) = (self.stack(&layers, hole())?, vec![parameter]);
        while let Some((_, below, inner)) = as_tower(&base).filter(|it| *it.0 == context && it.1 < parameter)
        {
            self.spend(1)?;
            parameters.push(below);
            base = inner.clone();
        }
        parameters.sort_unstable();
        let raised = parameters.iter().rev().try_fold(base, |inner, &n| tower(context.clone(), n, inner))?;
        self.stack(&outer, raised)
    }
}
