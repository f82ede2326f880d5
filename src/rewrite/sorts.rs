//! What a Maude program says beyond its rules: sorts, and which equations are `owise`.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::term::{Subst, Sym, Term, Var};

/// The number of a sort, or of a kind, which is above all the sorts that subsorts connect.
pub type Sort = usize;

/// One declaration of an operator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    pub arguments: Vec<Sort>,
    pub result: Sort,
}

/// The conditions under which a rule applies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Equation {
    /// The sort of each variable.
    pub variables: Vec<Sort>,
    pub is_owise: bool,
    /// Where the text of the file has it, unless it is built in.
    pub at: Option<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sorts {
    pub names: Vec<String>,
    /// For each sort, itself and its subsorts.
    pub below: Vec<FixedBitSet>,
    pub kinds: Vec<Sort>,
    /// For each symbol, its declarations.
    pub declarations: Vec<Vec<Declaration>>,
    /// For each rule, its conditions.
    pub equations: Vec<Equation>,
    /// The variables that the module declares, for terms that the user writes.
    pub variables: FxHashMap<String, Sort>,
    /// The sort Bool, if the module includes the built-in `if_then_else_fi`.
    pub branches_on: Option<Sort>,
    /// The symbol of `if_then_else_fi`, if the problem has it.
    pub branch: Option<Sym>,
    /// Whether the module includes some of BOOL, whose operators any start term may then hold.
    pub has_booleans: bool,
}

impl Sorts {
    pub fn is_below(&self, sort: Sort, upper: Sort) -> bool {
        self.below[upper].contains(sort)
    }

    pub fn is_kind(&self, sort: Sort) -> bool {
        self.kinds[sort] == sort
    }

    /// The sort `S` or the kind `[S]`.
    pub fn find(&self, name: &str) -> Option<Sort> {
        match name.strip_prefix('[').and_then(|name| name.strip_suffix(']')) {
            Some(inner) => self.names.iter().position(|known| known == inner).map(|sort| self.kinds[sort]),
            None => self.names.iter().position(|known| known == name),
        }
    }

    /// The sort that a variable is declared with, or that it carries as in `X:S`.
    pub fn of_variable(&self, name: &str) -> Option<Sort> {
        self.variables.get(name).copied().or_else(|| self.find(name.rsplit_once(':')?.1))
    }

    /// Whether every term has a least sort. Of two declarations of `f` that can apply together,
    /// some declaration that then applies too must have a result below both.
    pub fn is_preregular(&self, f: Sym) -> bool {
        const MAX_DECLARATIONS: usize = 200;
        let all = &self.declarations[f.index()];
        let is_resolved = |a: &Declaration, b: &Declaration| {
            let common: Vec<FixedBitSet> = a
                .arguments
                .iter()
                .zip(&b.arguments)
                .map(|(&s, &t)| &self.below[s] & &self.below[t])
                .collect();
            let resolves = |c: &Declaration| {
                self.is_below(c.result, a.result)
                    && self.is_below(c.result, b.result)
                    && common.iter().zip(&c.arguments).all(|(sorts, &s)| sorts.is_subset(&self.below[s]))
            };
            common.iter().any(FixedBitSet::is_clear) || all.iter().any(resolves)
        };
        all.len() <= MAX_DECLARATIONS
            && all.iter().enumerate().all(|(i, a)| all[..i].iter().all(|b| is_resolved(a, b)))
    }

    /// For each sort, whether every term of its kind that an equation can build or pass on has it:
    /// it is a kind, or it is the greatest sort of a kind in which no operator can give an error term.
    ///
    /// A start term may hold an error term of any kind, namely a variable of the kind. An equation
    /// with a variable of the kind can pass that on. Without one, no left side matches the symbols
    /// that stand on the error, so they are as foreign to the equations as those of BOOL.
    pub fn universal(&self) -> Vec<bool> {
        let is_top = |s: Sort| self.below[s].count_ones(..) + 1 >= self.below[self.kinds[s]].count_ones(..);
        let mut universal: Vec<bool> = (0..self.names.len()).map(is_top).collect();
        let variables = self.equations.iter().flat_map(|equation| &equation.variables);
        for &kind in variables.filter(|&&sort| self.is_kind(sort)) {
            self.below[kind].ones().for_each(|sort| universal[sort] = sort == kind);
        }
        loop {
            let mut changed = false;
            for all in &self.declarations {
                for kind in all.iter().map(|declaration| self.kinds[declaration.result]) {
                    let is_total = |d: &Declaration| {
                        d.result != kind
                            && self.kinds[d.result] == kind
                            && d.arguments.iter().all(|&s| universal[s])
                    };
                    if !all.iter().any(is_total) {
                        for sort in self.below[kind].ones().filter(|&sort| sort != kind) {
                            changed |= std::mem::take(&mut universal[sort]);
                        }
                    }
                }
            }
            if !changed {
                return universal;
            }
        }
    }
}

/// Computes least sorts, given those of the variables. It needs the deep stack.
pub struct Typing<'a> {
    sorts: &'a Sorts,
    /// A variable without a sort fits everywhere.
    variables: Vec<Option<Sort>>,
    known: FxHashMap<Term, Option<Sort>>,
}

impl<'a> Typing<'a> {
    pub fn new(sorts: &'a Sorts, variables: Vec<Option<Sort>>) -> Typing<'a> {
        Typing { sorts, variables, known: FxHashMap::default() }
    }

    /// Whether `term` has `sort`. An error term has its kind only.
    pub fn has(&mut self, term: &Term, sort: Sort) -> bool {
        match (term.as_var(), self.least(term)) {
            (_, Some(least)) => self.sorts.is_below(least, sort),
            (Some(_), None) => true,
            (None, None) => self.sorts.is_kind(sort) && self.kind(term).is_none_or(|kind| kind == sort),
        }
    }

    /// The declarations of a symbol agree on its kind, except that a conditional has that of a branch.
    fn kind(&mut self, term: &Term) -> Option<Sort> {
        let sorts = self.sorts;
        let Some(f) = term.root() else { return self.least(term).map(|sort| sorts.kinds[sort]) };
        let mut kinds =
            sorts.declarations[f.index()].iter().map(|declaration| sorts.kinds[declaration.result]);
        let first = kinds.next()?;
        if kinds.all(|kind| kind == first) { Some(first) } else { self.kind(term.args().last()?) }
    }

    /// The least result of the declarations that apply, or `None` for an error term.
    pub fn least(&mut self, term: &Term) -> Option<Sort> {
        let Some(f) = term.root() else { return *self.variables.get(term.as_var()? as usize)? };
        if let Some(&known) = self.known.get(term) {
            return known;
        }
        let sorts = self.sorts;
        let mut least = None;
        for declaration in &sorts.declarations[f.index()] {
            if least.is_none_or(|least| sorts.is_below(declaration.result, least))
                && term.args().iter().zip(&declaration.arguments).all(|(arg, &sort)| self.has(arg, sort))
            {
                least = Some(declaration.result);
            }
        }
        self.known.insert(term.clone(), least);
        least
    }

    /// Whether the variables of `rule` may take the values that `matching` gives them.
    pub fn allows(&mut self, rule: usize, matching: &Subst) -> bool {
        let sorts = self.sorts;
        let mut variables = (0 as Var..).zip(&sorts.equations[rule].variables);
        variables.all(|(x, &sort)| matching.get(x).is_some_and(|value| self.has(value, sort)))
    }
}
