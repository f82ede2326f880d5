//! The program as plain rules modulo the axioms, so that orderings on terms can compare its calls.
//!
//! The *image* of a value is its term with binary brackets, with a number as a tower of successors, and
//! with one constant at each position that is never evaluated. **If Maude evaluates an instance of a
//! term to a value, then the rules rewrite the image of that instance to the image of the value,
//! arguments first, and never inside what a variable has matched.** Sorts and conditions are forgotten,
//! which allows more steps. A variable on the right only stands for whatever is not followed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::Clause;
use super::module::Module;
use crate::program::{Builtin, Fragment};
use crate::rewrite::Rule;
use crate::term::{Evaluation, Signature, Subst, Sym, Symbol, Term, Var};

/// Above this, the rest of a number is left open.
const MAX_TOWER: u32 = 12;

pub struct Plain<'m> {
    module: &'m Module,
    pub signature: Signature,
    lazy: Sym,
    /// For a flat symbol, the one that lets a part be evaluated again.
    again: FxHashMap<Sym, Sym>,
}

/// One clause under translation.
pub struct Translation<'p, 'm> {
    plain: &'p mut Plain<'m>,
    clause: Option<&'p Clause>,
    /// What stands for a variable on the right: an identity, or the term of `X := t`.
    defined: Subst,
    /// The image of the left side, in canonical form.
    lhs: Option<Term>,
    next: Var,
}

impl<'m> Plain<'m> {
    pub fn new(module: &'m Module) -> Plain<'m> {
        let mut signature = module.program.signature.unrestricted();
        let lazy = signature.add(Symbol::derived("lazy#", 0, Evaluation::Default));
        Plain { module, signature, lazy, again: FxHashMap::default() }
    }

    pub fn translate<'p>(&'p mut self, clause: Option<&'p Clause>) -> Translation<'p, 'm> {
        let mut defined: Subst = clause.iter().flat_map(|clause| clause.lhs.identities.clone()).collect();
        if let Some(clause) = clause {
            let mut seen: FxHashSet<Var> =
                self.module.program.statements[clause.statement].lhs.vars().into_iter().collect();
            for fragment in &self.module.program.statements[clause.statement].condition {
                let Fragment::Match { pattern, term } = fragment else { continue };
                let is_small = term.size() < 16;
                pattern
                    .as_var()
                    .filter(|x| is_small && !seen.contains(x))
                    .into_iter()
                    .for_each(|x| defined.bind(x, term.clone()));
                seen.extend(pattern.vars());
            }
        }
        Translation {
            next: clause.map_or(0, |clause| clause.sorts.len() as Var),
            plain: self,
            clause,
            defined,
            lhs: None,
        }
    }

    /// The rules of all symbols that rewriting `terms` can come to.
    pub fn rules<'t>(&mut self, terms: impl Iterator<Item = &'t Term>) -> Vec<Rule> {
        let roots = |term: &Term| term.subterms().filter_map(Term::root).collect::<Vec<_>>();
        let (mut pending, mut done, mut rules): (Vec<Sym>, _, Vec<Rule>) =
            (terms.flat_map(roots).collect(), FxHashSet::default(), Vec::new());
        // What is left open can be any term, but then no ordering that looks at it exists.
        while let Some(f) = pending.pop() {
            if done.insert(f) {
                let new = self.rules_of(f);
                pending.extend(new.iter().flat_map(|rule| roots(&rule.rhs)));
                rules.extend(new);
            }
        }
        let mut seen = FxHashSet::default();
        rules.retain(|rule| seen.insert(rule.clone()));
        rules
    }

    fn rules_of(&mut self, f: Sym) -> Vec<Rule> {
        let module = self.module;
        let (x, y) = (Term::var(0), Term::var(1));
        if let Some((&flat, _)) = self.again.iter().find(|(_, again)| **again == f) {
            let again = |term: &Term| Term::app(f, vec![term.clone()]);
            let args = [x.clone(), y][..self.signature[flat].arity].to_vec();
            let part = Term::app(flat, args);
            return vec![Rule::new(&again(&x), &x), Rule::new(&again(&part), &part.with_arg(0, again(&x)))];
        }
        let Some(operator) = module.program.operators.get(f.index()) else { return Vec::new() };
        let mut next = 0;
        let generic = self.signature.generic(f, &mut next);
        let to = |rhs: &Term| Rule::new(&generic, rhs);
        let anything = Term::var(next);
        let clauses = module.clauses(f);
        let has_other_subjects =
            clauses.all().any(|clause| !clause.subject.is_empty() && clause.lhs.term.is_var());
        let is_tower = operator.is_iterated && clauses.rewrites();
        if module.is_lazy(f) && (clauses.rewrites() || operator.builtin.is_some())
            || operator.is_parameter
            || clauses.obstacle.is_some()
            || has_other_subjects
            || is_tower
        {
            return vec![to(&anything)];
        }
        let mut rules = Vec::new();
        let hooks = operator.builtin.iter().flat_map(Builtin::terms);
        rules.extend(hooks.map(|term| to(&self.translate(None).after(next).right(term))));
        match &operator.builtin {
            Some(Builtin::Branch { tests }) => {
                for (test, branch) in tests.iter().zip(&generic.args()[1..]) {
                    rules.push(Rule::new(
                        &generic.with_arg(0, self.translate(None).after(next).left(test)),
                        branch,
                    ));
                }
            }
            Some(Builtin::Arithmetic { successor, truth: None, .. } | Builtin::Minus { successor })
                if !module.is_associative(f) || clauses.is_empty() =>
            {
                let numbers = module.kind_of(*successor).numbers.iter().flat_map(|numbers| numbers.roots());
                rules.extend(numbers.map(|root| to(&self.signature.generic(root, &mut { next }))));
            }
            Some(
                Builtin::Arithmetic { truth: None, .. }
                | Builtin::Division { .. }
                | Builtin::Opaque { .. }
                | Builtin::Reflective { .. }
                | Builtin::Family,
            ) => {
                rules.push(to(&anything));
            }
            _ => {}
        }
        if let Some(identity) = &operator.identity {
            let e = self.translate(None).after(2).left(&identity.term);
            rules.extend(identity.left.then(|| Rule::new(&Term::app(f, vec![e.clone(), x.clone()]), &x)));
            rules.extend(identity.right.then(|| Rule::new(&Term::app(f, vec![x.clone(), e.clone()]), &x)));
        }
        rules
            .extend(operator.is_idempotent.then(|| Rule::new(&Term::app(f, vec![x.clone(), x.clone()]), &x)));
        for clause in
            clauses.equations.iter().chain(&clauses.owise).filter(|clause| clause.extension == [None, None])
        {
            let mut translation = self.translate(Some(clause));
            let lhs = translation.left_side(&clause.lhs.term);
            let rhs = module.program.statements[clause.statement].rhs().map(|rhs| translation.right(rhs));
            rules.extend(rhs.map(|rhs| Rule::new(&lhs, &rhs)));
        }
        rules
    }
}

impl Translation<'_, '_> {
    fn after(mut self, next: Var) -> Self {
        self.next = next;
        self
    }

    pub fn fresh(&mut self) -> Term {
        Term::fresh(&mut self.next)
    }

    /// The image of `term`, given that of a proper subterm.
    fn image(&mut self, term: &Term, below: fn(&mut Self, &Term) -> Term) -> Term {
        let module = self.plain.module;
        let Some(f) = term.root() else { return term.clone() };
        if let (Some(n), Some(numbers)) = (module.integer(term), &module.kind_of(f).numbers) {
            let height = u32::try_from(dashu_int::ops::Abs::abs(n)).unwrap_or(u32::MAX);
            let base = if height > MAX_TOWER { self.fresh() } else { Term::app(numbers.zero, Vec::new()) };
            let tower =
                (0..height.min(MAX_TOWER)).fold(base, |tower, _| Term::app(numbers.successor, vec![tower]));
            return numbers
                .minus
                .filter(|_| *n < 0.into())
                .map_or(tower.clone(), |minus| Term::app(minus, vec![tower]));
        }
        let argument = |(i, arg)| {
            if module.is_active(f, i) { below(self, arg) } else { Term::app(self.plain.lazy, Vec::new()) }
        };
        let args: Vec<Term> = term.args().iter().enumerate().map(argument).collect();
        match module.is_associative(f) {
            true => args
                .into_iter()
                .rev()
                .reduce(|right, left| Term::app(f, vec![left, right]))
                .unwrap_or_else(|| term.clone()),
            false => Term::app(f, args),
        }
    }

    fn left(&mut self, pattern: &Term) -> Term {
        self.image(pattern, Self::left)
    }

    /// The image of a left side. A lazy argument may have been evaluated since the call, so it is left open.
    pub fn left_side(&mut self, lhs: &Term) -> Term {
        let module = self.plain.module;
        let image = self.left(lhs);
        let is_lazy = |i: &usize| lhs.root().is_some_and(|f| !module.is_eager(f, *i));
        let image = (0..image.args().len())
            .filter(is_lazy)
            .fold(image.clone(), |image, i| image.with_arg(i, self.fresh()));
        self.lhs = Some(self.plain.signature.canonical(&image));
        image
    }

    /// The image of a term that the clause evaluates.
    ///
    /// A chain does not rewrite a variable of the left side, nor a copy of one of its subterms, modulo the
    /// axioms. Where Maude may, the image differs: a part goes below `again#`, and all else is left open.
    pub fn right(&mut self, term: &Term) -> Term {
        let module = self.plain.module;
        if let (Some(x), Some(clause)) = (term.as_var(), self.clause) {
            return match self.defined.get(x).cloned() {
                _ if clause.parts.contains(&x) => self.again(clause.root, term),
                _ if clause.subject.contains(&x) || self.is_delayed(x) => self.fresh(),
                Some(definition) => self.right(&definition),
                None => term.clone(),
            };
        }
        // Its image does not show its lazy arguments, so it could pass for a copy of another term.
        if term.root().is_some_and(|f| module.is_lazy(f) && module.clauses(f).rewrites()) {
            return self.fresh();
        }
        let (image, signature) = (self.call(term), &self.plain.signature);
        let is_copy = self.lhs.as_ref().is_some_and(|lhs| {
            image.size() <= lhs.size() && signature.has_active_part(lhs, &signature.canonical(&image))
        });
        let is_unevaluated = |f: Sym| module.is_in_identity(f) && module.clauses(f).rewrites();
        match (image.root(), self.clause) {
            _ if is_copy
                && image.subterms().filter_map(Term::root).any(|f| {
                    f != self.plain.lazy && f.index() < module.program.operators.len() && is_unevaluated(f)
                }) =>
            {
                self.fresh()
            }
            (Some(f), Some(clause)) if is_copy && f == clause.root && module.is_flat(f) => {
                image.with_arg(0, self.again(f, &image.args()[0]))
            }
            _ => image,
        }
    }

    /// The image of a call, whose own root is not rewritten on the way to the next left side.
    pub fn call(&mut self, term: &Term) -> Term {
        self.image(term, Self::right)
    }

    fn again(&mut self, f: Sym, term: &Term) -> Term {
        let Plain { signature, again, .. } = &mut *self.plain;
        let symbol = again.entry(f).or_insert_with(|| {
            signature.add(Symbol::derived(format!("again#{}", f.0), 1, Evaluation::Default))
        });
        Term::app(*symbol, vec![term.clone()])
    }

    /// Whether the variable occurs at a lazy position of the left side.
    fn is_delayed(&self, x: Var) -> bool {
        let module = self.plain.module;
        let hides = |term: &Term| {
            (0..).zip(term.args()).any(|(i, arg)| {
                term.root().is_some_and(|f| !module.is_eager(f, i)) && arg.contains(&Term::var(x))
            })
        };
        self.clause.is_some_and(|clause| clause.lhs.term.subterms().any(hides))
    }
}
