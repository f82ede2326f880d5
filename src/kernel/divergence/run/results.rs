//! The declarations that results keep to. Maude does not enforce a declared sort, so a call that is
//! not followed has one only if the equations prove it.

use super::tables::Tables;
use crate::program::{Builtin, Declaration, Fragment, Program, Sort, Statement};
use crate::term::{Evaluation, Sym, Term};

impl Tables {
    /// Finds the greatest set of declarations such that the right side of each equation has the
    /// declared sort by these declarations alone. Then a call on evaluated arguments of the declared
    /// sorts returns the declared sort or does not return, by induction on its evaluation.
    pub(super) fn find_kept(&mut self, program: &Program) {
        if !program.is_preregular {
            return;
        }
        let are_literals_plain = program.symbols().all(|f| self.leaves_results_alone(program, f));
        for f in program.symbols() {
            let declarations = program.operator(f).declarations.iter();
            let kept = declarations.map(|it| self.is_eligible(program, f, it, are_literals_plain)).collect();
            self.entries[f.index()].kept = kept;
        }
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            for f in program.symbols() {
                for (i, declaration) in program.operator(f).declarations.iter().enumerate() {
                    let keeps = |&n: &usize| self.keeps(program, f, declaration, &program.statements[n]);
                    if self[f].kept[i] && !self[f].equations.iter().all(keeps) {
                        self.entries[f.index()].kept[i] = false;
                        is_settled = false;
                    }
                }
            }
        }
    }

    /// Whether no equation of the user's rewrites what this built-in is or gives.
    fn leaves_results_alone(&self, program: &Program, f: Sym) -> bool {
        let is_plain = |f: Sym| self[f].equations.iter().all(|&n| program.statements[n].place.is_none());
        let Some(builtin) = program.builtin(f) else { return true };
        let symbols = match builtin {
            Builtin::Literal(_) | Builtin::Family | Builtin::Successor { .. } => &[f][..],
            Builtin::Minus { .. } | Builtin::Division { .. } => &[f],
            Builtin::Opaque { symbols, .. } => symbols,
            _ => &[],
        };
        let hooks = builtin.terms().into_iter().flat_map(|term| self.root(term));
        hooks.chain(symbols.iter().copied()).all(is_plain)
    }

    fn is_eligible(&self, program: &Program, f: Sym, it: &Declaration, are_literals_plain: bool) -> bool {
        let (operator, symbol) = (program.operator(f), &program.signature[f]);
        let is_hook_trusted = match operator.builtin {
            None => true,
            Some(Builtin::Reflective { .. }) => false,
            Some(_) => it.place.is_none() && are_literals_plain,
        };
        let is_within = |i: usize| program.sorts.is_below(it.arguments[i], it.result);
        let collapses_within = operator.identity.as_ref().is_none_or(|identity| {
            let may_vanish =
                |i: usize| self.root(&identity.term).is_none_or(|e| self.holds(it.arguments[i], e));
            (0..2).all(|i| !may_vanish(i) || is_within(1 - i))
        }) && (!operator.is_idempotent || is_within(0) || is_within(1));
        // A variable at the top of a flat left side holds a call, which this declaration must cover.
        let is_inductive = match symbol.axioms.is_associative() {
            true => it.arguments.iter().all(|&sort| sort == it.result),
            false => operator.identity.is_none() && !operator.is_idempotent && !operator.is_iterated,
        };
        let is_plain =
            self[f].equations.is_empty() || is_inductive && symbol.evaluation == Evaluation::Default;
        is_hook_trusted && collapses_within && is_plain
    }

    fn keeps(&self, program: &Program, f: Sym, declaration: &Declaration, equation: &Statement) -> bool {
        let (sorts, axioms) = (&program.sorts, program.signature[f].axioms);
        let (Some(rhs), true) = (equation.rhs(), equation.lhs.root() == Some(f)) else { return false };
        let keeps_in_order = |is_swapped: bool| {
            let mut bounds: Vec<Sort> = equation.variables.iter().map(|variable| variable.sort).collect();
            for (i, arg) in equation.lhs.args().iter().enumerate() {
                let declared = declaration.arguments
                    [if axioms.is_associative() { 0 } else { i ^ usize::from(is_swapped) }];
                match arg.as_var().map(|x| &mut bounds[x as usize]) {
                    Some(bound) if axioms.is_associative() && self.holds(*bound, f) => *bound = declared,
                    Some(bound) if sorts.is_below(declared, *bound) => *bound = declared,
                    None if arg.root() == Some(f) && axioms.is_associative() => return false,
                    None if self.rigid_root(program, arg).is_some_and(|g| !self.holds(declared, g)) => {
                        return true;
                    }
                    _ => {}
                }
            }
            let patterns = equation.condition.iter().filter_map(|fragment| match fragment {
                Fragment::Match { pattern, .. } => Some(pattern),
                _ => None,
            });
            for term in patterns.chain([&equation.lhs]).flat_map(Term::subterms) {
                let lazy =
                    term.args().iter().enumerate().filter(|(i, _)| !program.signature.is_active(term, *i));
                for x in lazy.flat_map(|(_, arg)| arg.vars()) {
                    bounds[x as usize] = sorts.kinds[bounds[x as usize]];
                }
            }
            sorts.is_below(self.bound(program, rhs, &bounds), declaration.result)
        };
        keeps_in_order(false) && (!axioms.is_commutative() || keeps_in_order(true))
    }

    fn bound(&self, program: &Program, term: &Term, variables: &[Sort]) -> Sort {
        let Some(f) = term.root() else { return term.as_var().map_or(0, |x| variables[x as usize]) };
        let args: Vec<Sort> = term.args().iter().map(|arg| self.bound(program, arg, variables)).collect();
        self.result(program, f, &args)
    }

    /// A sort of whatever `f` returns on evaluated arguments of these sorts.
    pub fn result(&self, program: &Program, f: Sym, args: &[Sort]) -> Sort {
        let (sorts, axioms) = (&program.sorts, program.signature[f].axioms);
        if axioms.is_associative() && args.len() > 2 {
            return args[1..].iter().fold(args[0], |left, &right| self.result(program, f, &[left, right]));
        }
        let fits = |it: &Declaration| {
            args.iter().zip(&it.arguments).all(|(&arg, &sort)| sorts.is_below(arg, sort))
                || axioms.is_commutative()
                    && args.iter().rev().zip(&it.arguments).all(|(&arg, &sort)| sorts.is_below(arg, sort))
        };
        let kept = program
            .operator(f)
            .declarations
            .iter()
            .zip(&self[f].kept)
            .filter(|(it, kept)| **kept && fits(it));
        kept.fold(
            program.kind(f),
            |least, (it, _)| if sorts.is_below(it.result, least) { it.result } else { least },
        )
    }
}
