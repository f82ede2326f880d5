//! Which terms may start a witness.

use super::run::{Constant, Head, Limits, Machine, Tables};
use crate::program::{Builtin, Data, Program, Sort, SortSet, Terms};
use crate::term::{Sym, Term};

/// The largest start term or family, as a tree.
const MAX_SIZE: usize = 4_000;

/// For the memberships that put data into a sort.
const SORTING: Limits = Limits { fuel: 20_000, depth: 200 };

/// What is looked up to check witnesses for one program and one set of start terms.
pub struct Question {
    pub terms: Terms,
    pub tables: Tables,
    pub data: Data,
    pub functions: Vec<Sym>,
}

impl Question {
    pub fn new(program: &Program, terms: Terms) -> Question {
        Question {
            terms,
            tables: Tables::new(program),
            data: Data::of(program),
            functions: program.user_operators(),
        }
    }

    /// The values of the constants, if Maude would read them all.
    pub fn heads(program: &Program, constants: &[Constant]) -> Option<Vec<Head>> {
        constants.iter().enumerate().map(|(number, constant)| constant.head(number, program)).collect()
    }

    /// Whether each argument has the kind that its operator takes. Variable `i` has `sorts[i]`.
    pub fn is_term(program: &Program, constants: &[Head], term: &Term, sorts: &[Sort]) -> bool {
        term.size() <= MAX_SIZE && kind(program, constants, term, sorts).is_some()
    }

    /// Whether the term is one of the question's, and Maude reads its text as just this term.
    pub fn is_start(&self, program: &Program, constants: &[Head], term: &Term) -> bool {
        // The sorts of a parameter hold unknown data, which a variable stands for.
        let is_ground = |part: &Term| match part.root().and_then(|f| constant(program, constants, f)) {
            Some(Head::Variable(_, sort)) => program.sorts.parameters.contains(*sort),
            _ => true,
        };
        Question::is_term(program, constants, term, &[])
            && term.subterms().all(|part| self.is_read_so(program, constants, part))
            && (self.terms == Terms::All || term.subterms().all(is_ground))
            && (self.terms != Terms::Data || self.is_on_data(program, constants, term))
    }

    /// Maude's parser has binary operators only, drops identities unevaluated, and joins towers.
    fn is_read_so(&self, program: &Program, constants: &[Head], term: &Term) -> bool {
        let Some(f) = term.root().filter(|_| !term.args().is_empty()) else { return true };
        let head = |g: Sym| constant(program, constants, g).or_else(|| self.tables[g].literal.as_ref());
        let may_be_dropped = |g: Sym| {
            let unit = program.operator(f).identity.as_ref().and_then(|it| self.tables.root(&it.term));
            match head(g) {
                Some(head) => self.tables.roots_of(head)[0] == unit,
                None => {
                    let operator = program.operator(g);
                    Some(g) == unit || g != f && (operator.identity.is_some() || operator.is_idempotent)
                }
            }
        };
        let is_joined = |g: Sym| matches!(head(g), Some(Head::Integer(successor, _)) if *successor == f);
        let mut roots = term.args().iter().filter_map(Term::root);
        term.args().len() == program.signature[f].arity
            && !roots.any(|g| is_joined(g) || self.tables[f].has_reducible_identity && may_be_dropped(g))
    }

    /// The sort of a term as it stands, or one above it.
    pub fn least_sort(&self, program: &Program, constants: &[Head], term: &Term) -> Option<Sort> {
        let mut machine = Machine::new(program, &self.tables, constants, &[], SORTING);
        let value = machine.build(term, &[]).ok()?;
        Some(machine.typed(&value).ok()??.typing?.upper)
    }

    fn is_on_data(&self, program: &Program, constants: &[Head], term: &Term) -> bool {
        let checker = Checker { question: self, program, constants };
        let args: Vec<SortSet> = term.args().iter().map(|arg| checker.sorts(arg)).collect();
        let is_function = term.root().filter(|f| self.functions.contains(f)).is_some_and(|f| {
            program
                .operator(f)
                .declarations
                .iter()
                .any(|it| checker.takes(f, &it.arguments, term, &args, true))
        });
        is_function || !checker.sorts_over(term, &args).is_clear()
    }
}

fn constant<'c>(program: &Program, constants: &'c [Head], f: Sym) -> Option<&'c Head> {
    constants.get(f.index().checked_sub(program.operators.len())?)
}

fn kind(program: &Program, constants: &[Head], term: &Term, sorts: &[Sort]) -> Option<Sort> {
    let kinds = &program.sorts.kinds;
    let Some(f) = term.root() else { return Some(kinds[*sorts.get(term.as_var()? as usize)?]) };
    match constant(program, constants, f) {
        Some(_) if !term.args().is_empty() => return None,
        Some(Head::Variable(_, sort)) => return Some(kinds[*sort]),
        Some(Head::Integer(family, _) | Head::Text(family, _)) => return Some(program.kind(*family)),
        _ => {}
    }
    let operator = program.operators.get(f.index()).filter(|it| it.builtin != Some(Builtin::Family))?;
    let (wanted, count) = (&operator.declarations[0].arguments, term.args().len());
    let fits = |(i, arg): (usize, &Term)| {
        kind(program, constants, arg, sorts) == Some(kinds[wanted[i.min(wanted.len() - 1)]])
    };
    let has_arity = count == wanted.len() || count > 2 && program.signature[f].axioms.is_associative();
    (has_arity && term.args().iter().enumerate().all(fits)).then(|| program.kind(f))
}

struct Checker<'a> {
    question: &'a Question,
    program: &'a Program,
    constants: &'a [Head],
}

impl Checker<'_> {
    /// The sorts whose data the term is, without kinds.
    fn sorts(&self, term: &Term) -> SortSet {
        let args: Vec<SortSet> = term.args().iter().map(|arg| self.sorts(arg)).collect();
        self.sorts_over(term, &args)
    }

    fn sorts_over(&self, term: &Term, args: &[SortSet]) -> SortSet {
        let (program, mut found) = (self.program, self.program.sorts.none());
        let Some(f) = term.root() else { return found };
        let is_constant = constant(program, self.constants, f).is_some();
        let mut results: Vec<Sort> = Vec::new();
        if !is_constant {
            let declarations = self.question.data.declarations(program, f);
            results.extend(
                declarations.filter(|it| self.takes(f, &it.arguments, term, args, false)).map(|it| it.result),
            );
        }
        // Only a membership can add to what the constructor's declarations say.
        let is_lowered = !results.is_empty() && !self.question.tables[f].memberships.is_empty();
        if is_constant || is_lowered {
            let by_function = |sort: &Sort| {
                !is_constant
                    && program.operator(f).declarations.iter().any(|it| it.result == *sort && !it.is_ctor)
            };
            results.extend(self.least_sort(term).filter(|sort| !by_function(sort)));
        }
        let sorts = &program.sorts;
        for result in results {
            let uppers = sorts.below[sorts.kinds[result]].ones();
            found.extend(uppers.filter(|&upper| !sorts.is_kind(upper) && sorts.is_below(result, upper)));
        }
        found
    }

    fn least_sort(&self, term: &Term) -> Option<Sort> {
        self.question.least_sort(self.program, self.constants, term)
    }

    /// Whether the arguments of `term`, which are data of `args`, are data of the declared sorts. Only in
    /// the call that a start term makes does a sort without data take all its terms.
    fn takes(&self, f: Sym, declared: &[Sort], term: &Term, args: &[SortSet], is_call: bool) -> bool {
        let (sorts, data) = (&self.program.sorts, &self.question.data);
        let fits = |i: usize, declared: Sort| {
            let mut wanted =
                sorts.below[declared].ones().filter(|&it| sorts.is_kind(declared) != (it == declared));
            let is_term_of =
                |sort: Sort| self.least_sort(&term.args()[i]).is_some_and(|own| sorts.is_below(own, sort));
            wanted.any(|sort| args[i].contains(sort) || is_call && !data.has_data(sort) && is_term_of(sort))
        };
        let mut orders = if self.program.signature[f].axioms.is_commutative() { 0..2 } else { 0..1 };
        orders.any(|swap| (0..args.len()).all(|i| fits(i, declared[i ^ swap])))
    }
}
