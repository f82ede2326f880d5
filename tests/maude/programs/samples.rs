//! Random terms of a program. It shares no code with the search for witnesses, whose blind spots it
//! would inherit.

use std::collections::{BTreeMap, BTreeSet};

use super::random::Random;
use crate::kernel::divergence::run::{Class, Constant, Head};
use crate::kernel::divergence::{Question, Writer};
use crate::program::{Builtin, Conclusion, Literal, Program, Sort, Terms, Variable};
use crate::term::{Sym, Term};

/// A symbol with the sorts of its arguments and of its result.
#[derive(Clone)]
struct Profile {
    symbol: Sym,
    arguments: Vec<Sort>,
    result: Sort,
    is_constructor: bool,
}

pub struct Sampler<'p> {
    program: &'p Program,
    question: Question,
    heads: Vec<Head>,
    writer: Writer,
    profiles: Vec<Profile>,
    /// For each sort, the least height of a term that is drawn for it.
    heights: Vec<usize>,
}

impl<'p> Sampler<'p> {
    pub fn new(program: &'p Program, terms: Terms) -> Sampler<'p> {
        let question = Question::new(program, terms);
        let constants = constants(program, terms);
        let heads = Question::heads(program, &constants).unwrap();
        let mut profiles = Vec::new();
        for symbol in (0..constants.len()).map(|i| Sym((program.operators.len() + i) as u32)) {
            let sort = question.least_sort(program, &heads, &Term::app(symbol, Vec::new()));
            let profile = |result| Profile { symbol, arguments: Vec::new(), result, is_constructor: true };
            profiles.extend(sort.map(profile));
        }
        let own = program.statements.iter().filter(|statement| statement.place.is_some());
        let parts = own.flat_map(|it| it.evaluated().chain([&it.lhs])).flat_map(Term::subterms);
        let familiar: BTreeSet<Sym> = parts.filter_map(Term::root).chain(program.user_operators()).collect();
        for symbol in program.symbols() {
            let is_wanted = match program.builtin(symbol) {
                Some(Builtin::Family | Builtin::Literal(Literal::Integer { .. })) => continue,
                Some(Builtin::Successor { .. } | Builtin::Minus { .. }) if terms == Terms::Data => continue,
                Some(Builtin::Branch { .. }) => true,
                _ => familiar.contains(&symbol),
            };
            for it in &program.operator(symbol).declarations {
                let is_constructor = question.data.declarations(program, symbol).any(|other| other == it);
                let is_polymorph = matches!(program.builtin(symbol), Some(Builtin::Branch { .. }));
                let fills_void = !program.sorts.is_kind(it.result) && !question.data.has_data(it.result);
                if is_constructor || is_wanted && (terms != Terms::Data || fills_void && !is_polymorph) {
                    let arguments = it.arguments.clone();
                    profiles.push(Profile { symbol, arguments, result: it.result, is_constructor });
                }
            }
        }
        let (writer, heights) =
            (Writer::new(program, &constants), vec![usize::MAX; program.sorts.names.len()]);
        let mut sampler = Sampler { program, question, heads, writer, profiles, heights };
        for height in 0..sampler.heights.len().min(8) {
            let is_reached = |&sort: &Sort| sampler.fitting(sort).any(|it| sampler.height(it) == height);
            for sort in Vec::from_iter((0..sampler.heights.len()).filter(is_reached)) {
                sampler.heights[sort] = sampler.heights[sort].min(height);
            }
        }
        sampler
    }

    fn height(&self, profile: &Profile) -> usize {
        profile.arguments.iter().map(|&sort| self.heights[sort].saturating_add(1)).max().unwrap_or(0)
    }

    /// What may give a term of `sort`. With a membership, that is anything of its kind.
    fn fitting(&self, sort: Sort) -> impl Iterator<Item = &Profile> {
        let sorts = &self.program.sorts;
        let mut conclusions = self.program.statements.iter().map(|statement| &statement.conclusion);
        let is_assigned =
            conclusions.any(|it| matches!(it, Conclusion::Membership(s) if sorts.is_below(*s, sort)));
        let upper = if is_assigned { sorts.kinds[sort] } else { sort };
        self.profiles.iter().filter(move |it| sorts.is_below(it.result, upper))
    }

    /// A term that is mostly of `sort`, and often holds some of the `leaves`.
    pub fn term(
        &self,
        sort: Sort,
        depth: usize,
        leaves: &[(Term, Sort)],
        random: &mut Random,
    ) -> Option<Term> {
        let kinds = &self.program.sorts.kinds;
        let near: Vec<&Term> =
            leaves.iter().filter(|it| kinds[it.1] == kinds[sort]).map(|it| &it.0).collect();
        if !near.is_empty() && random.below(3 + 3 * depth) < 2 {
            return Some(random.pick(&near).clone());
        }
        let is_data = self.question.terms == Terms::Data;
        let sort = if !is_data && random.below(6) == 0 { kinds[sort] } else { sort };
        let room = depth.max(self.heights[sort]).min(8);
        let mut fitting: Vec<&Profile> = self.fitting(sort).filter(|it| self.height(it) <= room).collect();
        let mut prefer = |odds: usize, test: fn(&Profile) -> bool| {
            if random.below(odds) > 0 && fitting.iter().any(|it| test(it)) {
                fitting.retain(|it| test(it));
            }
        };
        prefer(2, |it| it.is_constructor);
        prefer(3, |it| !it.arguments.is_empty());
        let profile = (!fitting.is_empty()).then(|| random.pick(&fitting))?;
        self.apply(profile.symbol, &profile.arguments, room.saturating_sub(1), leaves, random)
    }

    /// Earlier arguments often come back, since many loops need two that are equal.
    pub fn apply(
        &self,
        f: Sym,
        sorts: &[Sort],
        depth: usize,
        leaves: &[(Term, Sort)],
        random: &mut Random,
    ) -> Option<Term> {
        let mut args: Vec<Term> = Vec::new();
        for &sort in sorts {
            let twin = sorts[..args.len()].iter().position(|&it| it == sort).filter(|_| random.below(6) == 0);
            let depth = if random.below(2) == 0 { depth } else { random.below(depth + 1) };
            let arg = twin.map(|i| args[i].clone()).or_else(|| self.term(sort, depth, leaves, random))?;
            args.push(arg);
        }
        Some(Term::app(f, args))
    }

    /// Up to `count` start terms with the root `f`: on the sorts of its declarations, and instances of
    /// its left sides.
    pub fn starts(&self, f: Sym, count: usize, random: &mut Random) -> Vec<Term> {
        let program = self.program;
        let statements = Vec::from_iter(program.statements.iter().filter(|it| it.lhs.root() == Some(f)));
        let declarations = Vec::from_iter(&program.operator(f).declarations);
        let mut found: Vec<Term> = Vec::new();
        for _ in 0..if program.signature[f].arity == 0 { 1 } else { count } {
            let depth = random.below(4);
            let term = if !statements.is_empty() && random.below(3) == 0 {
                let statement = random.pick(&statements);
                let values = statement.variables.iter().map(|it| self.term(it.sort, depth / 2, &[], random));
                let values: Option<BTreeMap<u32, Term>> =
                    (0..).zip(values).map(|(x, it)| Some((x, it?))).collect();
                values.map(|values| self.binary(&substitute(&statement.lhs, &values), |_| true))
            } else {
                self.apply(f, &random.pick(&declarations).arguments, depth, &[], random)
            };
            found.extend(term.filter(|term| !found.contains(term) && self.is_start(term)));
        }
        found
    }

    fn is_start(&self, term: &Term) -> bool {
        self.question.terms != Terms::Data || self.question.is_start(self.program, &self.heads, term)
    }

    /// Brackets the flat arguments of the symbols that pass the `test`.
    fn binary(&self, term: &Term, test: impl Fn(Sym) -> bool + Copy) -> Term {
        let term = term.map_args(|arg| self.binary(arg, test));
        match term
            .root()
            .filter(|&f| term.args().len() > 2 && self.program.signature[f].arity == 2 && test(f))
        {
            Some(f) => {
                term.args().iter().cloned().reduce(|left, right| Term::app(f, vec![left, right])).unwrap()
            }
            None => term,
        }
    }

    /// `None` for a constant of the sampler.
    pub fn symbol(&self, term: &Term) -> Option<Sym> {
        term.root().filter(|f| f.index() < self.program.operators.len())
    }

    pub fn kind(&self, term: &Term, variables: &[Variable]) -> Sort {
        let sort = match (term.root(), self.symbol(term)) {
            (_, Some(f)) => self.program.kind(f),
            (Some(f), None) => self.profiles.iter().find(|it| it.symbol == f).unwrap().result,
            _ => variables[term.as_var().unwrap() as usize].sort,
        };
        self.program.sorts.kinds[sort]
    }

    /// The symbols that take and give the same kinds as `f`.
    pub fn rivals(&self, f: Sym) -> Vec<Sym> {
        let kinds = |sorts: &[Sort]| Vec::from_iter(sorts.iter().map(|&sort| self.program.sorts.kinds[sort]));
        let own = kinds(&self.program.operator(f).declarations[0].arguments);
        let is_like =
            |it: &&Profile| kinds(&[it.result]) == [self.program.kind(f)] && kinds(&it.arguments) == own;
        Vec::from_iter(BTreeSet::from_iter(self.profiles.iter().filter(is_like).map(|it| it.symbol)))
    }

    pub fn spell_start(&self, term: &Term) -> String {
        self.spell(term, &self.writer.variables)
    }

    pub fn spell(&self, term: &Term, variables: &[Variable]) -> String {
        let term = self.binary(term, |f| self.program.operator(f).name == "_,_");
        // The datum of a parameter is spelled as a variable, which a statement may lack.
        self.writer.program.spell(&self.writer.term(&term), &[variables, &self.writer.variables].concat())
    }
}

pub fn substitute(term: &Term, values: &BTreeMap<u32, Term>) -> Term {
    let value = term.as_var().and_then(|x| values.get(&x));
    value.cloned().unwrap_or_else(|| term.map_args(|arg| substitute(arg, values)))
}

/// Tiny literals, and the variables that the start terms may hold.
fn constants(program: &Program, terms: Terms) -> Vec<Constant> {
    let mut constants = Vec::new();
    for family in program.symbols() {
        let texts: &[&str] = match (program.builtin(family), Class::of_family(program, family)) {
            (Some(Builtin::Successor { .. }), _) => &["0", "0", "1", "2", "3", "4", "-1", "-2", "-3"],
            (_, Some(Class::String)) => &["\"\"", "\"a\"", "\"ab\"", "\"ba\""],
            (_, Some(Class::Identifier)) => &["'a", "'b"],
            (_, Some(Class::Float)) => &["0.0", "1.0", "-1.0", "2.5"],
            _ => &[],
        };
        constants.extend(texts.iter().map(|&text| Constant::Literal { family: family.0, text: text.into() }));
    }
    let is_open = |&sort: &Sort| terms == Terms::All || program.sorts.parameters.contains(sort);
    constants.extend(
        (0..program.sorts.names.len()).filter(is_open).flat_map(|it| [it; 2]).map(Constant::Variable),
    );
    constants.retain(|constant| Question::heads(program, std::slice::from_ref(constant)).is_some());
    constants
}
