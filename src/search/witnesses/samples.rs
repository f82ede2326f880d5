//! Start terms to try: small at first, and shaped like what the program looks for.

use dashu_int::IBig;
use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::constants::Constants;
use crate::kernel::divergence::Question;
use crate::kernel::divergence::run::{Class, Constant, Head};
use crate::program::{Arithmetic, Builtin, Fragment, Program, Sort, Statement, Terms};
use crate::term::{Sym, Term};

/// The most literals of the program that are tried, for each family.
const MAX_MENTIONED: usize = 12;

/// A term to fill in: its variable `i` takes a term of `sorts[i]`.
#[derive(Clone)]
struct Template {
    term: Term,
    sorts: Vec<Sort>,
}

impl Template {
    fn of(f: Sym, sorts: &[Sort]) -> Template {
        Template {
            term: Term::app(f, (0..sorts.len() as u32).map(Term::var).collect()),
            sorts: sorts.to_vec(),
        }
    }
}

/// The ways to make a term of one sort.
#[derive(Default)]
struct Stock {
    least: Option<Term>,
    atoms: Vec<Term>,
    constructors: Vec<Template>,
    /// Parts of the user's statements.
    patterns: Vec<Template>,
    /// Calls, variables and error terms, where the question has them.
    others: Vec<Template>,
}

pub struct Samples {
    stocks: Vec<Stock>,
    /// For each symbol, its declarations and then its left sides.
    calls: FxHashMap<Sym, [Vec<Template>; 2]>,
}

impl Samples {
    pub fn new(program: &Program, question: &Question, constants: &mut Constants) -> Samples {
        let (sorts, data) = (&program.sorts, &question.data);
        let mut samples = Samples {
            stocks: sorts.names.iter().map(|_| Stock::default()).collect(),
            calls: FxHashMap::default(),
        };
        let above =
            |sort: Sort| sorts.below[sorts.kinds[sort]].ones().filter(move |&it| sorts.is_below(sort, it));
        for (term, sort) in atoms(program, question, constants) {
            above(sort).for_each(|upper| samples.stocks[upper].atoms.push(term.clone()));
        }
        let is_assigned = |sort: Sort| {
            let mut all = program.statements.iter();
            all.any(|it| it.conclusion == crate::program::Conclusion::Membership(sort))
        };
        let assigned: Vec<Sort> = (0..sorts.names.len()).filter(|&sort| is_assigned(sort)).collect();
        for f in program.symbols() {
            let operator = program.operator(f);
            if let Some(
                Builtin::Literal(_) | Builtin::Family | Builtin::Successor { .. } | Builtin::Minus { .. },
            ) = operator.builtin
            {
                samples.calls.entry(f).or_default()[0]
                    .extend(operator.declarations.iter().map(|it| Template::of(f, &it.arguments)));
                continue;
            }
            for declaration in &operator.declarations {
                let template = Template::of(f, &declaration.arguments);
                let is_constructor = data.declarations(program, f).any(|it| it == declaration);
                let by_membership = assigned.iter().filter(|&&sort| sorts.is_below(sort, declaration.result));
                let mut uppers: Vec<Sort> =
                    by_membership.flat_map(|&sort| above(sort)).chain(above(declaration.result)).collect();
                uppers.sort_unstable();
                uppers.dedup();
                for upper in uppers {
                    let stock = &mut samples.stocks[upper];
                    let is_own = declaration.place.is_some() && !operator.is_parameter;
                    if is_constructor || is_own && !data.has_data(upper) {
                        if declaration.arguments.is_empty() {
                            stock.atoms.push(template.term.clone());
                        } else {
                            stock.constructors.push(template.clone());
                        }
                    } else if is_own && question.terms != Terms::Data {
                        stock.others.push(template.clone());
                    }
                }
                samples.calls.entry(f).or_default()[0].push(template);
            }
        }
        for statement in program.statements.iter().filter(|statement| statement.place.is_some()) {
            samples.add_patterns(program, question, statement);
        }
        if question.terms == Terms::All {
            samples.add_variables(program, constants);
        }
        samples.find_least();
        samples
    }

    fn add_patterns(&mut self, program: &Program, question: &Question, statement: &Statement) {
        let sorts: Vec<Sort> = statement.variables.iter().map(|variable| variable.sort).collect();
        let template = |term: &Term| Template { term: binary(term, program), sorts: sorts.clone() };
        if let Some(f) = statement.lhs.root() {
            self.calls.entry(f).or_default()[1].push(template(&statement.lhs));
        }
        let matched = statement.condition.iter().filter_map(|fragment| match fragment {
            Fragment::Match { pattern, .. } => Some(pattern),
            _ => None,
        });
        let is_data = |term: &Term| {
            term.subterms().flat_map(Term::root).all(|f| question.data.is_constructor(program, f))
        };
        let parts = matched.chain([&statement.lhs]).chain(statement.evaluated()).flat_map(Term::subterms);
        for part in parts.filter(|part| part.depth() > 1 && part.size() <= 60 && is_data(part)) {
            let Some(f) = part.root() else { continue };
            let results = || program.operator(f).declarations.iter().map(|it| it.result);
            for upper in program.sorts.below[program.kind(f)].ones() {
                if results().any(|result| program.sorts.is_below(result, upper))
                    && self.stocks[upper].patterns.len() < 200
                {
                    self.stocks[upper].patterns.push(template(part));
                }
            }
        }
    }

    /// A sort takes variables of itself, of the sorts below it, and of its kind.
    fn add_variables(&mut self, program: &Program, constants: &mut Constants) {
        let sorts = &program.sorts;
        for sort in (0..sorts.names.len()).flat_map(|sort| [sort; 2]) {
            let Some(term) = constants.add(program, Constant::Variable(sort)) else { continue };
            for upper in sorts.below[sorts.kinds[sort]].ones() {
                let stock = &mut self.stocks[upper];
                let template = Template { term: term.clone(), sorts: Vec::new() };
                if upper == sort {
                    stock.others.insert(0, template);
                    stock.atoms.push(term.clone());
                } else if sorts.is_below(sort, upper) || sorts.is_kind(sort) {
                    stock.others.push(template);
                }
            }
        }
    }

    fn find_least(&mut self) {
        self.stocks.iter_mut().for_each(|stock| stock.least = stock.atoms.first().cloned());
        loop {
            let fill = |it: &Template| {
                let args =
                    it.sorts.iter().map(|&sort| self.stocks[sort].least.clone()).collect::<Option<_>>()?;
                Some(it.term.with_args(args))
            };
            let least = |stock: &Stock| stock.constructors.iter().filter_map(fill).min_by_key(Term::size);
            let open = self.stocks.iter().enumerate().filter(|(_, stock)| stock.least.is_none());
            let found: Vec<(usize, Term)> =
                open.filter_map(|(sort, stock)| Some((sort, least(stock)?))).collect();
            if found.is_empty() {
                return;
            }
            found.into_iter().for_each(|(sort, term)| self.stocks[sort].least = Some(term));
        }
    }

    /// The `number`-th term to try with this root.
    pub fn start(&self, f: Sym, number: usize) -> Option<Term> {
        let [declared, matched] = self.calls.get(&f)?;
        let mut draw = Draw {
            samples: self,
            rng: Rng::with_seed((f.0 as u64) << 32 | number as u64),
            made: Vec::new(),
            is_least: false,
        };
        let template = match declared.iter().chain(matched).nth(number) {
            Some(template) => {
                draw.is_least = true;
                template
            }
            None if draw.rng.usize(..2) == 0 && !matched.is_empty() => draw.rng.choice(matched)?,
            None => draw.rng.choice(declared)?,
        };
        let size = draw.rng.usize(..2 + number.max(1).ilog2() as usize);
        draw.fill(template, size * template.term.vars().len())
    }

    /// Small terms that may stand where a term of this sort does.
    pub fn small(&self, sort: Sort) -> impl Iterator<Item = &Term> {
        let stock = &self.stocks[sort];
        stock.least.iter().chain(stock.atoms.iter().skip(1).take(3))
    }
}

/// The making of one start term.
struct Draw<'s> {
    samples: &'s Samples,
    rng: Rng,
    /// Its parts so far. Repeating one makes equal keys and cycles likely.
    made: Vec<(Sort, Term)>,
    is_least: bool,
}

/// One of the items, more often one of the first.
fn pick_early<'i, T>(rng: &mut Rng, items: &'i [T]) -> Option<&'i T> {
    let bound = if rng.bool() { items.len().min(3) } else { items.len() };
    rng.choice(&items[..bound])
}

impl Draw<'_> {
    fn fill(&mut self, template: &Template, size: usize) -> Option<Term> {
        let variables = template.term.vars();
        let mut shares = vec![0; variables.len()];
        for _ in 0..size * variables.len().min(1) {
            shares[self.rng.usize(..variables.len())] += 1;
        }
        let mut values = FxHashMap::default();
        for (x, share) in variables.into_iter().zip(shares) {
            values.insert(x, self.term(template.sorts[x as usize], share)?);
        }
        Some(instance(&template.term, &values))
    }

    fn term(&mut self, sort: Sort, size: usize) -> Option<Term> {
        let stock = &self.samples.stocks[sort];
        if self.is_least {
            return stock.least.clone();
        }
        let earlier: Vec<&Term> = self.made.iter().filter(|it| it.0 == sort).map(|it| &it.1).collect();
        let term = match self.rng.usize(..12) {
            0 | 1 if !earlier.is_empty() => self.rng.choice(&earlier).map(|&term| term.clone()),
            2..=4 if !stock.others.is_empty() => {
                let template =
                    pick_early(&mut self.rng, &stock.others).filter(|it| size > 0 || it.sorts.is_empty());
                template.and_then(|it| self.fill(it, size.saturating_sub(1)))
            }
            _ if size == 0 => None,
            5..=7 if !stock.patterns.is_empty() => {
                self.rng.choice(&stock.patterns).and_then(|it| self.fill(it, size / 2))
            }
            _ => self.rng.choice(&stock.constructors).and_then(|it| self.fill(it, size - 1)),
        };
        let term = term.or_else(|| self.leaf(stock))?;
        self.made.push((sort, term.clone()));
        Some(term)
    }

    /// An atom, or now and then a constructor on atoms, such as an entry of a map.
    fn leaf(&mut self, stock: &Stock) -> Option<Term> {
        let is_flat =
            |it: &&Template| it.sorts.iter().all(|&sort| !self.samples.stocks[sort].atoms.is_empty());
        let template = self.rng.choice(&stock.constructors).filter(is_flat);
        match template
            .filter(|_| stock.atoms.is_empty() || self.rng.usize(..1 + stock.atoms.len().min(4)) == 0)
        {
            Some(template) => {
                let atom =
                    |&sort: &Sort| pick_early(&mut self.rng, &self.samples.stocks[sort].atoms).cloned();
                Some(template.term.with_args(template.sorts.iter().map(atom).collect::<Option<_>>()?))
            }
            None => pick_early(&mut self.rng, &stock.atoms).or(stock.least.as_ref()).cloned(),
        }
    }
}

fn instance(term: &Term, values: &FxHashMap<u32, Term>) -> Term {
    term.as_var().map_or_else(|| term.map_args(|arg| instance(arg, values)), |x| values[&x].clone())
}

/// With brackets to the right, since a start term has no flat parts.
pub fn binary(term: &Term, program: &Program) -> Term {
    let term = term.map_args(|arg| binary(arg, program));
    match term.root().filter(|&f| term.args().len() > program.signature[f].arity) {
        Some(f) => term
            .args()
            .iter()
            .cloned()
            .rev()
            .reduce(|right, left| Term::app(f, vec![left, right]))
            .unwrap_or(term),
        None => term,
    }
}

/// Small literals, those that the user mentions with their neighbours, and the data of parameters.
fn atoms(program: &Program, question: &Question, constants: &mut Constants) -> Vec<(Term, Sort)> {
    let own = program.statements.iter().filter(|statement| statement.place.is_some());
    let parts =
        own.flat_map(|statement| statement.evaluated().chain([&statement.lhs])).flat_map(Term::subterms);
    let mut mentioned: Vec<Sym> = parts.filter_map(Term::root).collect();
    mentioned.sort_unstable();
    mentioned.dedup();
    let has_power = mentioned.iter().any(|&f| {
        matches!(program.builtin(f), Some(Builtin::Arithmetic { operation: Arithmetic::Power, .. }))
    });
    let heads = || mentioned.iter().filter_map(|&f| Some((f, question.tables[f].literal.as_ref()?)));
    let mut terms: Vec<Term> = Vec::new();
    for family in program.symbols() {
        let mut texts: Vec<String> = match Class::of_family(program, family) {
            Some(Class::String) => {
                ["\"\"", "\"a\"", "\"b\"", "\"ab\"", "\" \"", "\"0\""].map(Into::into).into()
            }
            Some(Class::Identifier) => ["'a", "'b", "'c"].map(Into::into).into(),
            Some(Class::Float) => ["0.0", "1.0", "-1.0", "0.5", "2.0"].map(Into::into).into(),
            None if question.tables[family].numbers.is_some() => {
                ["0", "1", "-1", "2", "3", "-2", "4", "5", "7"].map(Into::into).into()
            }
            None => continue,
        };
        let numbers = heads().filter_map(|(_, head)| match head {
            Head::Integer(successor, value) if *successor == family => value.as_constant(),
            _ => None,
        });
        let around = |number: &IBig| [number.clone(), number + 1, number - 1].map(|it| it.to_string());
        texts.extend(numbers.take(MAX_MENTIONED).flat_map(around));
        texts.extend((has_power && question.tables[family].numbers.is_some()).then(|| "1000001".into()));
        terms.extend(
            texts
                .into_iter()
                .filter_map(|text| constants.add(program, Constant::Literal { family: family.0, text })),
        );
        let own = heads().filter(|(_, head)| matches!(head, Head::Text(own, _) if *own == family));
        terms.extend(own.take(MAX_MENTIONED).map(|(f, _)| Term::app(f, Vec::new())));
    }
    let parameters = program.sorts.parameters.ones().flat_map(|sort| [sort; 2]);
    terms.extend(parameters.filter_map(|sort| constants.add(program, Constant::Variable(sort))));
    let mut atoms: Vec<(Term, Sort)> = Vec::new();
    for term in terms {
        let sort = question.least_sort(program, &constants.heads, &term);
        if atoms.iter().all(|atom| atom.0 != term) {
            atoms.extend(sort.map(|sort| (term, sort)));
        }
    }
    atoms
}
