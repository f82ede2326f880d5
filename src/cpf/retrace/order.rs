//! The kernel's orderings in the forms that CeTA has.

use std::collections::{BTreeMap, BTreeSet};

use dashu_ratio::RBig;

use crate::cpf::gap::{Gap, require};
use crate::cpf::model::Order;
use crate::kernel::ordering::matrix::{self, Linear};
use crate::kernel::ordering::path::{PathOrder, Status};
use crate::kernel::ordering::polynomial::{Interpretation, Monomial};
use crate::kernel::ordering::{Decrease, Ordering};
use crate::rewrite::Rule;
use crate::term::{Signature, Sym, Term, Var};

/// Comparisons that CeTA will make.
pub struct Comparisons<'r> {
    pub strict: Vec<&'r Rule>,
    pub weak: Vec<&'r Rule>,
}

impl Comparisons<'_> {
    /// `ordering` for the symbols that are compared, if CeTA sees that it orients them all. The defaults
    /// for a missing symbol differ, so none is left out.
    pub fn order(&self, ordering: &Ordering, signature: &Signature) -> Result<Order, Gap> {
        let terms = self.strict.iter().chain(&self.weak).flat_map(|rule| rule.terms());
        let with_axioms = signature.symbols().filter(|(_, symbol)| !symbol.axioms.is_none()).map(|it| it.0);
        let symbols: BTreeSet<Sym> =
            terms.flat_map(Term::subterms).filter_map(Term::root).chain(with_axioms).collect();
        let order = match ordering {
            Ordering::Polynomial(interpretation) => polynomials(interpretation, signature, &symbols)?,
            Ordering::Matrix(interpretation) => matrices(interpretation, signature, &symbols),
            Ordering::Path(order) => path(order, signature, &symbols)?,
            #[allow(unreachable_patterns)]
            other => return Err(Gap::unknown(other)),
        };
        if let Some(interpretation) = with_negative_constants(ordering) {
            let compare = |rule: &&Rule| estimate(interpretation, &rule.lhs, &rule.rhs);
            require(
                !signature.has_axioms()
                    && self.strict.iter().map(compare).all(|it| it == Decrease::Strict)
                    && self.weak.iter().map(compare).all(|it| it != Decrease::None),
                "CeTA's bounds for negative constants do not show a decrease",
            )?;
        }
        Ok(order)
    }

    /// [`Comparisons::order`] for an ordering that the kernel takes for monotone.
    pub fn monotone_order(&self, ordering: &Ordering, signature: &Signature) -> Result<Order, Gap> {
        match self.order(ordering, signature)? {
            Order::Maximum(_) | Order::Matrix { arctic: true, .. } => {
                Err(Gap::new("CeTA takes no maximum for monotone"))
            }
            order => Ok(order),
        }
    }
}

/// Whether CeTA sees a decrease from `s` to `t` to be strict, if the kernel does.
pub fn is_seen_strict(ordering: &Ordering, s: &Term, t: &Term) -> bool {
    with_negative_constants(ordering).is_none_or(|it| estimate(it, s, t) == Decrease::Strict)
}

/// The polynomials of `f`, without monomials that are 0, and without a negative constant on its own.
fn alternatives(interpretation: &Interpretation, f: Sym, arity: usize) -> Vec<Vec<Monomial>> {
    let Some(given) = interpretation.symbols.get(&f) else {
        let argument = |i| Monomial { coefficient: interpretation.denominator.into(), arguments: vec![i] };
        return vec![(0..arity).map(argument).collect()];
    };
    let tidy = |polynomial: &Vec<Monomial>| {
        let kept: Vec<Monomial> = polynomial.iter().filter(|it| it.coefficient != 0).cloned().collect();
        (!kept.iter().all(|it| it.coefficient < 0)).then_some(kept)
    };
    let all: Vec<_> = given.iter().filter_map(tidy).collect();
    if all.is_empty() { vec![Vec::new()] } else { all }
}

fn polynomials(
    interpretation: &Interpretation,
    signature: &Signature,
    symbols: &BTreeSet<Sym>,
) -> Result<Order, Gap> {
    let denominator = interpretation.denominator;
    let symbols: Vec<_> =
        symbols.iter().map(|&f| (f, alternatives(interpretation, f, signature[f].arity))).collect();
    let monomials = || symbols.iter().flat_map(|(_, all)| all.iter().flatten());
    let is_linear = monomials().all(|monomial| monomial.arguments.len() < 2);
    if symbols.iter().any(|(_, all)| all.len() > 1) {
        let is_natural = denominator == 1 && monomials().all(|monomial| monomial.coefficient > 0);
        require(is_linear && is_natural, "CeTA has maxima only of linear polynomials over the naturals")?;
        return Ok(Order::Maximum(symbols));
    }
    require(is_linear || denominator == 1, "CPF needs a least gap for products of fractions")?;
    Ok(Order::Polynomial {
        denominator,
        symbols: symbols.into_iter().map(|(f, all)| (f, all.concat())).collect(),
    })
}

fn matrices(
    interpretation: &matrix::Interpretation,
    signature: &Signature,
    symbols: &BTreeSet<Sym>,
) -> Order {
    let &matrix::Interpretation { arctic, dimension, .. } = interpretation;
    let unit = |i: usize| i.is_multiple_of(dimension + 1).then_some(i64::from(!arctic));
    let sum = |f: Sym| Linear {
        matrices: vec![(0..dimension * dimension).map(unit).collect(); signature[f].arity],
        constant: vec![Some(0); dimension],
    };
    let entry = |&f: &Sym| (f, interpretation.symbols.get(&f).cloned().unwrap_or_else(|| sum(f)));
    Order::Matrix { arctic, dimension, symbols: symbols.iter().map(entry).collect() }
}

fn path(order: &PathOrder, signature: &Signature, symbols: &BTreeSet<Sym>) -> Result<Order, Gap> {
    let ranks: Vec<_> =
        symbols.iter().map(|&f| (f, order.rank(f, signature[f].arity, signature[f].axioms))).collect();
    let compares_layer = |(f, rank): &(Sym, crate::kernel::ordering::path::Rank)| {
        signature[*f].axioms.is_associative() && !matches!(rank.status, Status::Collapse(_))
    };
    require(!ranks.iter().any(compares_layer), "CeTA has no path order modulo associativity")?;
    let Some(weights) = &order.weights else { return Ok(Order::Path { symbols: ranks, weights: None }) };
    require(
        !ranks.iter().any(|(_, rank)| matches!(rank.status, Status::Multiset(_))),
        "CeTA's weighted path order compares no multisets",
    )?;
    require(!has_negative_constant(weights), "CeTA only estimates weights with negative constants")?;
    let weighed = ranks.iter().filter(|(_, rank)| !matches!(rank.status, Status::Collapse(_)));
    let weights = polynomials(weights, signature, &weighed.map(|(f, _)| *f).collect())?;
    Ok(Order::Path { symbols: ranks, weights: Some(Box::new(weights)) })
}

fn has_negative_constant(interpretation: &Interpretation) -> bool {
    interpretation.symbols.values().flatten().flatten().any(|monomial| monomial.coefficient < 0)
}

fn with_negative_constants(ordering: &Ordering) -> Option<&Interpretation> {
    match ordering {
        Ordering::Polynomial(interpretation) if has_negative_constant(interpretation) => Some(interpretation),
        _ => None,
    }
}

/// A linear polynomial: the coefficient of each variable, and under `None` the constant.
type Form = BTreeMap<Option<Var>, RBig>;

/// Where the kernel computes the maximum with 0 exactly, CeTA compares a polynomial below the left side
/// with one above the right side (Hirokawa and Middeldorp).
fn estimate(interpretation: &Interpretation, s: &Term, t: &Term) -> Decrease {
    let (Some(s), Some(t)) = (bound(interpretation, s, false), bound(interpretation, t, true)) else {
        return Decrease::None;
    };
    let weak = t.iter().all(|(key, theirs)| s.get(key).is_some_and(|ours| ours >= theirs));
    Decrease::of(weak, s[&None] > t[&None])
}

/// A negative constant becomes 0 in the bound from above, and in one without variables.
fn bound(interpretation: &Interpretation, term: &Term, above: bool) -> Option<Form> {
    let mut sum = Form::from([(None, RBig::ZERO)]);
    let Some(f) = term.root() else {
        sum.insert(term.as_var(), RBig::ONE);
        return Some(sum);
    };
    let [polynomial] = &alternatives(interpretation, f, term.args().len())[..] else { return None };
    for Monomial { coefficient, arguments } in polynomial {
        let factor = RBig::from_parts((*coefficient).into(), interpretation.denominator.into());
        let argument = match arguments.first() {
            Some(&i) => bound(interpretation, &term.args()[i], above)?,
            None => Form::from([(None, RBig::ONE)]),
        };
        for (key, value) in argument {
            *sum.entry(key).or_default() += &factor * value;
        }
    }
    if (above || sum.len() == 1) && sum[&None] < RBig::ZERO {
        sum.insert(None, RBig::ZERO);
    }
    Some(sum)
}
