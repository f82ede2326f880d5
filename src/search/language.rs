//! The search for a [language](crate::kernel::language) of diverging terms, with ever more states and time.

use std::collections::BTreeSet;
use std::time::Duration;

use rangifer_encodings::{Answer, Automata, Automaton, Node, NodeId};

use super::budget::Budget;
use super::context::Context;
use crate::kernel::Termination;
use crate::kernel::language::{Language, Transition};
use crate::rewrite::Rule;
use crate::term::{Sym, Term};

const STATES: std::ops::RangeInclusive<usize> = 2..=8;

/// The time of the first query with some number of states, by what it is multiplied for each further
/// one, and the most.
const FIRST_LIMIT: Duration = Duration::from_millis(50);
const PATIENCE: u32 = 3;
const MAX_LIMIT: Duration = Duration::from_secs(15);

/// The time for making a language easier to read.
const TRIMMING: Duration = Duration::from_millis(30);

/// A rule is left out if it has more variables, or a symbol with more arguments. It takes a clause for
/// each tuple of states.
const MAX_VARIABLES: u32 = 4;
const MAX_ARITY: usize = 4;

pub struct LanguageSearch {
    goal: Termination,
    suspects: BTreeSet<usize>,
    /// The rules that the queries are about.
    rules: Vec<usize>,
    /// The numbers of states that are not ruled out, each with the time of its next query.
    open: Vec<(usize, Duration)>,
}

impl LanguageSearch {
    /// `goal` is about full rewriting.
    pub fn new(goal: &Termination) -> LanguageSearch {
        let mut search = LanguageSearch {
            goal: goal.clone(),
            suspects: BTreeSet::new(),
            rules: Vec::new(),
            open: Vec::new(),
        };
        search.suspect([]);
        search
    }

    /// Keeps to the rules that the suspects call, directly or not.
    pub fn suspect(&mut self, rules: impl IntoIterator<Item = usize>) {
        self.suspects.extend(rules);
        let system = &self.goal.system;
        let mut pending: Vec<usize> = self.suspects.iter().copied().collect();
        let mut called: BTreeSet<usize> =
            if pending.is_empty() { (0..system.rules().len()).collect() } else { BTreeSet::new() };
        while let Some(number) = pending.pop() {
            if called.insert(number) {
                let symbols = system.rules()[number].rhs.subterms().filter_map(Term::root);
                pending.extend(symbols.flat_map(|f| system.rules_of(f)).filter(|it| !called.contains(it)));
            }
        }
        let fits = |rule: &Rule| {
            let is_narrow = rule.terms().flat_map(Term::subterms).all(|part| part.args().len() <= MAX_ARITY);
            !rule.weak
                && rule.is_standard()
                && rule.lhs.is_linear()
                && rule.var_bound() <= MAX_VARIABLES
                && is_narrow
        };
        let rules: Vec<usize> = called.into_iter().filter(|&number| fits(&system.rules()[number])).collect();
        if rules != self.rules {
            self.open = STATES.map(|states| (states, FIRST_LIMIT)).filter(|_| !rules.is_empty()).collect();
            self.rules = rules;
        }
    }

    /// Among the open numbers of states, the place of the next. More states get less time.
    fn next(&self) -> Option<usize> {
        (0..self.open.len()).min_by_key(|&place| self.open[place].1 * 4_u32.pow(place as u32))
    }

    /// The time that the next query may take, unless none is left. It cannot be split into slices, since
    /// Z3's state belongs to one thread.
    pub fn next_limit(&self) -> Option<Duration> {
        self.next().map(|place| self.open[place].1)
    }

    /// Asks one query, which ends with the run that `budget` belongs to but may outlast its time.
    pub fn advance(&mut self, context: &Context, budget: &Budget) -> Option<Language> {
        let place = self.next()?;
        let (states, limit) = self.open[place];
        let (mut query, mut symbols) = (Automata { states, ..Automata::default() }, vec![None]);
        // CeTA knows only languages that are closed under a set of rules.
        query.is_uniform = context.options.certifiable;
        for &number in &self.rules {
            let rule = &self.goal.system.rules()[number];
            let sides =
                (node(&rule.lhs, &mut query, &mut symbols), node(&rule.rhs, &mut query, &mut symbols));
            query.rules.push(sides);
        }
        query.arities = symbols.iter().map(|f| f.map_or(0, |f| self.goal.signature[f].arity)).collect();
        let budget = budget.renewed(limit);
        match context.solver.automaton(&query, &|| budget.is_spent()) {
            None => self.open.truncate(place),
            Some(Answer::Unknown) if limit * PATIENCE <= MAX_LIMIT => self.open[place].1 *= PATIENCE,
            Some(Answer::Unknown) => _ = self.open.remove(place),
            Some(Answer::Unsatisfiable) => _ = self.open.drain(..=place),
            Some(Answer::Satisfiable(automaton)) => {
                self.open.remove(place);
                return self.trimmed(automaton, &symbols, query.is_uniform, &budget.renewed(TRIMMING));
            }
        }
        None
    }

    /// The language without the transitions and rules that it can do without, if the kernel accepts it.
    fn trimmed(
        &self,
        automaton: Automaton,
        symbols: &[Option<Sym>],
        is_uniform: bool,
        budget: &Budget,
    ) -> Option<Language> {
        let transition = |(f, args, target): (usize, _, _)| Transition { symbol: symbols[f], args, target };
        let mut language = Language {
            transitions: automaton.transitions.into_iter().map(transition).collect(),
            accepting: automaton.accepting,
            rules: automaton.rules.into_iter().map(|place| self.rules[place]).collect(),
        };
        let holds =
            |language: &Language| language.check(&self.goal).is_ok_and(|it| !is_uniform || it.is_uniform());
        if !holds(&language) {
            return None;
        }
        loop {
            let before = language.clone();
            for place in (0..language.transitions.len() + language.rules.len())
                .rev()
                .take_while(|_| !budget.is_spent())
            {
                let mut smaller = language.clone();
                match place.checked_sub(before.transitions.len()) {
                    Some(rule) => _ = smaller.rules.remove(rule),
                    None => _ = smaller.transitions.remove(place),
                }
                if holds(&smaller) {
                    language = smaller;
                }
            }
            if language == before {
                return Some(language);
            }
        }
    }
}

fn node(term: &Term, query: &mut Automata, symbols: &mut Vec<Option<Sym>>) -> NodeId {
    if let Some(x) = term.as_var() {
        return query.graph.add(Node::Var(x));
    }
    let args = term.args().iter().map(|arg| node(arg, query, symbols)).collect();
    let number = symbols.iter().position(|f| *f == term.root()).unwrap_or_else(|| {
        symbols.push(term.root());
        symbols.len() - 1
    });
    query.graph.add(Node::App(number, args))
}
