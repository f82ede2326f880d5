//! Terms. The meta-level names an operator without its kinds, so each term is read in every kind
//! that its arguments allow, and its context picks one.

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::sorts::unescaped;
use super::table::Table;
use crate::format::error::quote;
use crate::format::flat::meta::Meta;
use crate::program::{Sort, Variable};
use crate::term::{MAX_DEPTH, Sym, Term, Var};

/// The highest tower of an `iter` symbol that is spelled out.
const MAX_TOWER: usize = 10_000;

/// A part of a program, or what keeps the types from saying it.
pub type Expressed<T> = Result<T, String>;

/// For each kind that a term can have, the term, or `None` if it has two readings there.
pub type Readings = Vec<(Sort, Option<Term>)>;

/// The variables of a statement.
#[derive(Default)]
pub struct Scope<'m> {
    pub variables: Vec<Variable>,
    numbers: FxHashMap<(&'m str, Sort), Var>,
    /// Whether the term that is being read binds its new variables.
    pub binds: bool,
}

/// The one reading of each term in the one kind that they can share, which must be `kind` if given.
pub fn agree<const N: usize>(terms: [Readings; N], kind: Option<Sort>) -> Expressed<[Term; N]> {
    let reading = |term: &Readings, kind: Sort| term.iter().find(|it| it.0 == kind).map(|it| it.1.clone());
    let is_shared = |&own: &Sort| {
        kind.is_none_or(|kind| kind == own) && terms.iter().all(|it| reading(it, own).is_some())
    };
    let shared: Vec<Sort> = terms[0].iter().map(|it| it.0).filter(is_shared).collect();
    let found: Option<Vec<Term>> = match shared[..] {
        [kind] => terms.iter().map(|term| reading(term, kind).flatten()).collect(),
        _ => None,
    };
    let found = found.and_then(|terms| terms.try_into().ok());
    found.ok_or_else(|| "a term whose operators Maude's answer does not tell from their namesakes".into())
}

impl<'m> Table<'m> {
    pub fn ground(&mut self, term: &'m Meta<'m>, kind: Option<Sort>) -> Expressed<Term> {
        agree([self.term(term, &mut Scope::default())?], kind).map(|[term]| term)
    }

    pub fn term(&mut self, term: &'m Meta<'m>, scope: &mut Scope<'m>) -> Expressed<Readings> {
        let ("_`[_`]", [name, arguments]) = term.parts() else { return self.leaf(term.name()?, scope) };
        let name = name.name()?;
        let arguments =
            arguments.items("_`,_").iter().map(|it| self.term(it, scope)).collect::<Expressed<Vec<_>>>()?;
        self.declare_sort_test(name);
        let mut candidates: Vec<(Sym, UBig)> = self.named(name).iter().map(|&f| (f, UBig::ONE)).collect();
        if let Some((name, height)) = name.rsplit_once('^')
            && let Ok(height) = height.parse::<UBig>()
        {
            let iterated = self.named(name).iter().filter(|&&f| self.program.operator(f).is_iterated);
            candidates.extend(iterated.map(|&f| (f, height.clone())));
        }
        let mut readings = Readings::new();
        for (f, height) in candidates {
            if let Some(chosen) = self.fit(f, &arguments) {
                let term = chosen.map(|arguments| self.apply(f, &height, arguments)).transpose()?;
                add(&mut readings, self.program.kind(f), term);
            }
        }
        if readings.is_empty() {
            Err(format!("the undeclared operator {}", quote(name)))
        } else {
            Ok(readings)
        }
    }

    /// If `f` takes the arguments: their readings in its kinds, unless one has two there.
    fn fit(&self, f: Sym, arguments: &[Readings]) -> Option<Option<Vec<Term>>> {
        let domain = &self.program.operator(f).declarations[0].arguments;
        let is_flat = self.program.signature[f].axioms.is_associative() && arguments.len() > 2;
        if arguments.len() != domain.len() && !is_flat {
            return None;
        }
        let chosen = arguments.iter().enumerate().map(|(i, readings)| {
            let kind = self.program.sorts.kinds[domain[if is_flat { 0 } else { i }]];
            readings.iter().find(|it| it.0 == kind).map(|it| it.1.clone())
        });
        Some(chosen.collect::<Option<Vec<_>>>()?.into_iter().collect())
    }

    fn apply(&mut self, f: Sym, height: &UBig, arguments: Vec<Term>) -> Expressed<Term> {
        if let [argument] = &arguments[..]
            && let Some(number) = self.number(f, height, argument)
        {
            return Ok(number);
        }
        let Some(height) = usize::try_from(height).ok().filter(|&height| height <= MAX_TOWER) else {
            return Err(format!(
                "a tower of more than {MAX_TOWER} times {}",
                quote(&self.program.operator(f).name)
            ));
        };
        let term = (1..height).fold(Term::app(f, arguments), |term, _| Term::app(f, vec![term]));
        if term.depth() > MAX_DEPTH {
            Err(format!("a term that is nested deeper than {MAX_DEPTH}"))
        } else {
            Ok(term)
        }
    }

    /// `name.Sort` or `name:Sort`. Either part may hold more periods and colons.
    fn leaf(&mut self, text: &'m str, scope: &mut Scope<'m>) -> Expressed<Readings> {
        let mut readings = Readings::new();
        for (at, mark) in text.rmatch_indices(['.', ':']).take(8) {
            let (name, Some(sort)) = (&text[..at], self.sorts.get(&text[at + 1..])) else { continue };
            let kind = self.program.sorts.kinds[sort];
            if mark == ":" {
                add(&mut readings, kind, Some(scope.variable(name, sort)?));
                continue;
            }
            let is_constant = |&f: &Sym| self.program.signature[f].arity == 0 && self.program.kind(f) == kind;
            let mut constants: Vec<Sym> = self.named(name).iter().copied().filter(is_constant).collect();
            constants.extend(self.opaque(name, sort));
            constants.into_iter().for_each(|f| add(&mut readings, kind, Some(Term::app(f, Vec::new()))));
        }
        if readings.is_empty() {
            Err(format!("the undeclared constant {}", quote(text)))
        } else {
            Ok(readings)
        }
    }
}

fn add(readings: &mut Readings, kind: Sort, term: Option<Term>) {
    match readings.iter_mut().find(|it| it.0 == kind) {
        Some(earlier) => earlier.1 = None,
        None => readings.push((kind, term)),
    }
}

impl<'m> Scope<'m> {
    fn variable(&mut self, name: &'m str, sort: Sort) -> Expressed<Term> {
        if !self.binds && !self.numbers.contains_key(&(name, sort)) {
            return Err(format!("the unbound variable {}", quote(name)));
        }
        Ok(Term::var(*self.numbers.entry((name, sort)).or_insert_with(|| {
            self.variables.push(Variable { name: unescaped(name), sort });
            self.variables.len() as Var - 1
        })))
    }
}
