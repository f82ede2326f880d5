//! The least sorts that a term may have, as sets of bits within its kind.
//!
//! **A mask holds the least sort of every term that it is given for.** If sorts are not preregular,
//! or a kind has too many, all sorts of the kind share one bit, and none is ever sure.

use crate::program::{Builtin, Conclusion, Program, Sort, Statement};
use crate::term::{Sym, Term};

/// Sorts of one kind.
pub type Mask = u128;

/// The kind itself, which is the sort of error terms.
pub const ERROR: Mask = 1;

/// A declaration: for each argument the sorts that fit, and the result with the sorts below it.
#[derive(Clone, Debug)]
pub struct Profile {
    pub arguments: Vec<Mask>,
    pub result: Mask,
    pub below: Mask,
}

#[derive(Debug)]
pub struct Sorts {
    bits: Vec<Mask>,
    below: Vec<Mask>,
    kinds: Vec<Sort>,
    /// For each symbol. Those of a commutative symbol come in both orders.
    profiles: Vec<Vec<Profile>>,
    /// For each symbol, the sorts that a membership may give a term with this root.
    assigned: Vec<Mask>,
}

impl Sorts {
    pub fn of(program: &Program) -> Sorts {
        let (hierarchy, count) = (&program.sorts, program.sorts.names.len());
        let (mut bits, mut used) = (vec![ERROR; count], vec![0; count]);
        for sort in (0..count).filter(|&sort| !hierarchy.is_kind(sort)) {
            let kind = hierarchy.kinds[sort];
            if program.is_preregular && hierarchy.below[kind].count_ones(..) <= Mask::BITS as usize {
                used[kind] += 1;
                bits[sort] = 1 << used[kind];
            }
        }
        let below: Vec<Mask> = hierarchy
            .below
            .iter()
            .map(|sorts| sorts.ones().fold(0, |mask, sort| mask | bits[sort]))
            .collect();
        let profiles = |f: Sym| {
            let mut profiles = Vec::new();
            for declaration in &program.operator(f).declarations {
                let mut profile = Profile {
                    arguments: declaration.arguments.iter().map(|&sort| below[sort]).collect(),
                    result: bits[declaration.result],
                    below: below[declaration.result],
                };
                profiles.push(profile.clone());
                if program.signature[f].axioms.is_commutative() {
                    profile.arguments.reverse();
                    profiles.push(profile);
                }
            }
            // Each declaration of a family is that of some of its literals only.
            if program.builtin(f) == Some(&Builtin::Family) {
                let all = profiles.iter().fold(0, |mask, profile| mask | profile.below);
                profiles.iter_mut().for_each(|profile| profile.below = all);
            }
            profiles
        };
        let (profiles, assigned) =
            (program.symbols().map(profiles).collect(), vec![0; program.operators.len()]);
        let mut sorts = Sorts { profiles, assigned, bits, below, kinds: hierarchy.kinds.clone() };
        while sorts.assign(program) {}
        sorts
    }

    /// Adds the sort of each membership to the roots that it may apply to. Tells whether any is new.
    fn assign(&mut self, program: &Program) -> bool {
        let mut is_new = false;
        for statement in &program.statements {
            let Conclusion::Membership(sort) = statement.conclusion else { continue };
            for f in program.symbols().filter(|&f| program.kind(f) == self.kinds[sort]) {
                if self.may_match(program, statement, &statement.lhs, f) {
                    is_new |= self.assigned[f.index()] & self.bits[sort] == 0;
                    self.assigned[f.index()] |= self.bits[sort];
                }
            }
        }
        is_new
    }

    /// Whether a pattern of the statement may match a term with the root `f`.
    fn may_match(&self, program: &Program, statement: &Statement, pattern: &Term, f: Sym) -> bool {
        let fits = |x: &Term, sorts: Mask| {
            x.as_var().is_none_or(|x| self.below[statement.variables[x as usize].sort] & sorts != 0)
        };
        let Some(g) = pattern.root() else { return fits(pattern, self.of_root(f)) };
        let (operator, args) = (program.operator(g), pattern.args());
        let may_vanish = |arg: &Term| {
            operator.is_idempotent
                || operator.identity.as_ref().is_some_and(|it| fits(arg, self.of_ground(&it.term)))
        };
        let is_left = |i: usize| {
            (0..args.len()).all(|j| j == i || may_vanish(&args[j]))
                && self.may_match(program, statement, &args[i], f)
        };
        // A number has the root of its successor too, and a family stands for its literals.
        f == g
            || operator.builtin.is_some() && program.builtin(f).is_some()
            || (operator.identity.is_some() || operator.is_idempotent) && (0..args.len()).any(is_left)
    }

    pub fn bit(&self, sort: Sort) -> Mask {
        self.bits[sort]
    }

    /// `sort` and those below it. For a kind, all its sorts and [`ERROR`].
    pub fn below(&self, sort: Sort) -> Mask {
        self.below[sort]
    }

    /// The sorts whose terms are sure to have `sort`.
    pub fn surely_below(&self, sort: Sort) -> Mask {
        if self.kinds[sort] == sort { self.below[sort] } else { self.below[sort] & !ERROR }
    }

    /// `sorts`, which are of `kind`, with all below them.
    pub fn downward(&self, kind: Sort, sorts: Mask) -> Mask {
        let members =
            (0..self.bits.len()).filter(|&sort| self.kinds[sort] == kind && self.bits[sort] & sorts != 0);
        members.fold(0, |mask, sort| mask | self.below[sort])
    }

    pub fn profiles(&self, f: Sym) -> &[Profile] {
        &self.profiles[f.index()]
    }

    pub fn assigned(&self, f: Sym) -> Mask {
        self.assigned[f.index()]
    }

    /// The sorts of all terms with this root.
    pub fn of_root(&self, f: Sym) -> Mask {
        self.profiles(f).iter().fold(ERROR | self.assigned(f), |mask, profile| mask | profile.result)
    }

    /// The sorts of `f` over one argument for each mask. The least sort is the result of a declaration
    /// that applies, or is assigned, and it is below the result of each that surely applies.
    pub fn of_application(&self, f: Sym, arguments: &[Mask]) -> Mask {
        let (mut possible, mut bound) = (ERROR | self.assigned(f), Mask::MAX);
        for profile in self.profiles(f) {
            let pairs = || arguments.iter().zip(&profile.arguments);
            if pairs().all(|(sorts, fitting)| sorts & fitting != 0) {
                possible |= profile.result;
            }
            if pairs().all(|(sorts, fitting)| sorts & !fitting == 0) {
                bound &= profile.below;
            }
        }
        possible & bound
    }

    /// The sorts of a ground term without axioms or with two arguments for each.
    pub fn of_ground(&self, term: &Term) -> Mask {
        match term.root() {
            Some(f) if self.profiles(f)[0].arguments.len() == term.args().len() => {
                self.of_application(f, &term.args().iter().map(|arg| self.of_ground(arg)).collect::<Vec<_>>())
            }
            _ => Mask::MAX,
        }
    }

    /// The sorts of the instances of a pattern of the statement, whose flat terms are bracketed in some way.
    pub fn of_pattern(&self, statement: &Statement, pattern: &Term) -> Mask {
        let Some(f) = pattern.root() else {
            return self.below[statement.variables[pattern.var_bound() as usize - 1].sort];
        };
        let arguments: Vec<Mask> = pattern.args().iter().map(|arg| self.of_pattern(statement, arg)).collect();
        match &arguments[..] {
            [first, rest @ ..] if arguments.len() > self.profiles(f)[0].arguments.len() => {
                rest.iter().fold(*first, |left, &right| self.of_application(f, &[left, right]))
            }
            _ => self.of_application(f, &arguments),
        }
    }

    /// The sorts that argument `i` of a term with the root `f` may have, if the term has one of `sorts`.
    pub fn of_argument(&self, f: Sym, i: usize, sorts: Mask) -> Mask {
        if sorts & (ERROR | self.assigned(f)) != 0 {
            return Mask::MAX;
        }
        let giving = self.profiles(f).iter().filter(|profile| profile.result & sorts != 0);
        giving.fold(0, |mask, profile| mask | profile.arguments[i])
    }

    /// The same for any part of a flat term of the associative `f`, however deep brackets put it. A
    /// membership may put a part into a sort, so it then tells nothing about the part's elements.
    pub fn of_parts(&self, f: Sym, sorts: Mask) -> Mask {
        let mut parts = 0;
        loop {
            let more = parts | self.of_argument(f, 0, sorts | parts) | self.of_argument(f, 1, sorts | parts);
            if std::mem::replace(&mut parts, more) == more {
                return parts;
            }
        }
    }
}
