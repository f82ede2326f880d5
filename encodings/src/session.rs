//! One formula and one Z3 solver, which grow as queries are added.

use rustc_hash::FxHashMap;
use z3::ast::Bool;

use crate::formula::{Formula, Lit, Valuation};
use crate::lower::{Lowering, lowering, sat_solver};
use crate::order::{Comparison, Encoding, TooLarge, encoding};
use crate::{
    Coefficients, Constraint, Demand, Graph, Model, Node, NodeId, Precedences, Query, Role, Settings, Stop,
    SymbolSpec, Template,
};

/// The levels of a bit-vector precedence that removes constraints. More rarely help, since what one
/// ordering leaves, the next can remove.
const MAX_LEVELS: usize = 16;

/// Why a query was not encoded to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfinished {
    /// The session can go on from here.
    Stopped,
    /// The session is of no more use.
    TooLarge,
}

impl From<TooLarge> for Unfinished {
    fn from(_: TooLarge) -> Unfinished {
        Unfinished::TooLarge
    }
}

/// Where a query is in a session.
pub struct Encoded {
    /// The session's number for each symbol of the query.
    symbols: Vec<usize>,
    /// The same for its nodes.
    nodes: Vec<NodeId>,
    /// One for each constraint.
    pub comparisons: Vec<Comparison>,
}

pub struct Session {
    template: Template,
    encodings: (Precedences, Coefficients),
    capacity: usize,
    /// The only query that fits, if the encoding depends on all of it, or its constraints are asserted.
    sole: Option<Query>,
    symbols: Vec<SymbolSpec>,
    /// The number of each symbol, by the caller's name for it.
    numbers: FxHashMap<(u32, SymbolSpec), usize>,
    graph: Graph,
    pub formula: Formula,
    encoding: Box<dyn Encoding>,
    lowering: Box<dyn Lowering>,
    pub z3: z3::Solver,
    /// How many of the formula's requirements Z3 has.
    asserted: usize,
    selectors: FxHashMap<Lit, Bool>,
    /// For the sides of each usable rule, that it is in force, and what it then demands.
    usable: FxHashMap<(NodeId, NodeId), (Lit, Option<Lit>)>,
}

/// The levels that a precedence needs for `query`, if it has candidates.
pub fn levels(query: &Query) -> usize {
    query.symbols.len().min(MAX_LEVELS).next_power_of_two()
}

impl Session {
    /// A session for queries with the template of `query`, and precedences of `capacity` levels.
    pub fn new(query: &Query, settings: &Settings, capacity: usize) -> Session {
        let integers =
            settings.precedences == Precedences::Integer && matches!(query.template, Template::Path { .. });
        let sat = match settings.coefficients {
            Coefficients::Unary if !integers => sat_solver(),
            Coefficients::BitVector if !integers => z3::Solver::new_for_logic("QF_FD"),
            _ => None,
        };
        Session {
            template: query.template,
            encodings: (settings.precedences, settings.coefficients),
            capacity,
            sole: query.shapes_its_encoding().then(|| query.clone()),
            symbols: Vec::new(),
            numbers: FxHashMap::default(),
            graph: Graph::default(),
            formula: Formula::polled(settings.poll),
            encoding: encoding(query, settings.precedences, capacity),
            lowering: lowering(settings.coefficients),
            z3: sat.unwrap_or_else(|| z3::Tactic::new("smt").solver()),
            asserted: 0,
            selectors: FxHashMap::default(),
            usable: FxHashMap::default(),
        }
    }

    /// Whether `query` can go on in this session with its own numbers as names.
    pub fn admits(&self, query: &Query) -> bool {
        query.template == self.template
            && query.symbols.len() <= self.capacity
            && query.symbols.iter().zip(&self.symbols).all(|(new, old)| new == old)
    }

    /// If `query` has the same answers here as in a new session: how many of its nodes are here already,
    /// and how many nodes there are.
    pub fn overlap(&self, query: &Query, names: &[u32], settings: &Settings) -> Option<(usize, usize)> {
        let fits = query.template == self.template
            && self.encodings == (settings.precedences, settings.coefficients)
            && (levels(query) <= self.capacity || !matches!(self.template, Template::Path { .. }))
            && self.sole.as_ref().map_or(!query.shapes_its_encoding(), |sole| sole == query);
        let known = |(&name, symbol): (&u32, &SymbolSpec)| self.numbers.get(&(name, symbol.clone())).copied();
        let symbols: Vec<_> = fits.then(|| names.iter().zip(&query.symbols).map(known).collect())?;
        Some((self.graph.count_shared(&query.graph, &symbols), self.graph.nodes().len()))
    }

    /// Adds what is new of `query`, whose symbols have the given distinct `names`.
    pub fn encode(&mut self, query: &Query, names: &[u32], stop: Stop<'_>) -> Result<Encoded, Unfinished> {
        let go_on = || if stop() { Err(Unfinished::Stopped) } else { Ok(()) };
        let declare = |(&name, symbol)| go_on().and_then(|()| Ok(self.declare(name, symbol)?));
        let symbols: Vec<usize> = names.iter().zip(&query.symbols).map(declare).collect::<Result<_, _>>()?;
        for &(f, g, strictly) in &query.precedence {
            self.encoding.fix_precedence(&mut self.formula, symbols[f], symbols[g], strictly);
        }
        let nodes = self.graph.import(&query.graph, &symbols);
        let mut comparisons = Vec::new();
        for Constraint { lhs, rhs, .. } in &query.constraints {
            go_on()?;
            comparisons.push(self.encoding.compare(
                &mut self.formula,
                &self.graph,
                nodes[*lhs],
                nodes[*rhs],
            )?);
        }
        Ok(Encoded { symbols, nodes, comparisons })
    }

    fn declare(&mut self, name: u32, symbol: &SymbolSpec) -> Result<usize, TooLarge> {
        let (key, number) = ((name, symbol.clone()), self.symbols.len());
        if let Some(&known) = self.numbers.get(&key) {
            return Ok(known);
        }
        if symbol.arity() > 64 {
            return Err(TooLarge);
        }
        self.encoding.declare(&mut self.formula, symbol);
        if symbol.associative {
            let [x, y, z] = [0, 1, 2].map(|x| self.graph.add(Node::Var(x)));
            let mut app = |s, t| self.graph.add(Node::App(number, vec![s, t]));
            let (xy, yz) = (app(x, y), app(y, z));
            let (left, right) = (app(xy, z), app(x, yz));
            self.encoding.equate(&mut self.formula, &self.graph, left, right)?;
        }
        self.symbols.push(symbol.clone());
        self.numbers.insert(key, number);
        Ok(number)
    }

    /// What the roles of the constraints ask for, except that some candidate is strict. What a usable rule
    /// asks for is required for good, since another query need not put it in force.
    pub fn roles(&mut self, query: &Query, encoded: &Encoded) -> Vec<Lit> {
        let sides = |constraint: &Constraint| (encoded.nodes[constraint.lhs], encoded.nodes[constraint.rhs]);
        let in_force = |constraint: &Constraint| match constraint.role {
            Role::Usable => {
                self.usable.entry(sides(constraint)).or_insert_with(|| (self.formula.boolean(), None)).0
            }
            _ => Lit::TRUE,
        };
        let in_force: Vec<Lit> = query.constraints.iter().map(in_force).collect();
        let everything = self.formula.and(in_force.iter().copied());
        let demanded = |it: &Constraint| self.demanded(&it.demand, &encoded.symbols, &in_force, everything);
        let demanded: Vec<Lit> = query.constraints.iter().map(demanded).collect();
        let differs = |(constraint, &demanded): (&Constraint, &Lit)| {
            constraint.role == Role::Usable
                && self.usable[&sides(constraint)].1.is_some_and(|earlier| earlier != demanded)
        };
        if query.constraints.iter().zip(&demanded).any(differs) {
            // Under other chains a rule has other demands, so it needs another Boolean.
            self.usable.clear();
            return self.roles(query, encoded);
        }
        let mut wanted = Vec::new();
        for (i, (constraint, comparison)) in query.constraints.iter().zip(&encoded.comparisons).enumerate() {
            let oriented = if constraint.role == Role::Strict { comparison.strict } else { comparison.weak };
            if constraint.role != Role::Usable {
                wanted.push(self.formula.and([oriented, demanded[i]]));
            } else if self.usable.insert(sides(constraint), (in_force[i], Some(demanded[i])))
                != Some((in_force[i], Some(demanded[i])))
            {
                self.formula.require_that(in_force[i], oriented);
                self.formula.require_that(in_force[i], demanded[i]);
            }
        }
        wanted
    }

    fn demanded(&mut self, demand: &Demand, symbols: &[usize], in_force: &[Lit], everything: Lit) -> Lit {
        if demand.everything {
            return everything;
        }
        (self.formula.poll)();
        let mut all =
            vec![self.formula.and(demand.constraints.iter().map(|&constraint| in_force[constraint]))];
        for (symbol, argument, below) in &demand.below {
            let symbol = symbols[*symbol];
            let mut regarded = self.encoding.regards(&mut self.formula, symbol, *argument);
            if self.symbols[symbol].associative {
                let other = self.encoding.regards(&mut self.formula, symbol, 1 - *argument);
                regarded = self.formula.or([regarded, other]);
            }
            let below = self.demanded(below, symbols, in_force, everything);
            all.push(self.formula.implies(regarded, below));
        }
        self.formula.and(all)
    }

    /// Hands the new requirements to Z3, and gives an assumption that implies each of `lits`.
    pub fn assume(&mut self, lits: &[Lit], stop: Stop<'_>) -> Result<Vec<Bool>, Unfinished> {
        while let Some(&lit) = self.formula.required.get(self.asserted) {
            if self.asserted.is_multiple_of(64) && stop() {
                return Err(Unfinished::Stopped);
            }
            self.lowering.assert(&self.formula, lit, &self.z3);
            self.asserted += 1;
        }
        let selector = |&lit: &Lit| {
            if !self.selectors.contains_key(&lit) && stop() {
                return Err(Unfinished::Stopped);
            }
            let made = || self.lowering.selector(&self.formula, lit, &self.z3);
            Ok(self.selectors.entry(lit).or_insert_with(made).clone())
        };
        lits.iter().map(selector).collect()
    }

    /// Asserts the `assumptions` of `query`. The session then serves no other.
    pub fn dedicate(&mut self, query: &Query, assumptions: &[Bool]) {
        assumptions.iter().for_each(|assumption| self.z3.assert(assumption));
        self.sole = Some(query.clone());
    }

    pub fn is_dedicated(&self) -> bool {
        self.sole.is_some()
    }

    /// After a satisfiable check, the ordering found for a query, and which of `lits` hold in it.
    pub fn model(&self, encoded: &Encoded, lits: &[Lit]) -> Option<(Model, Vec<bool>)> {
        let model = self.z3.get_model()?;
        let assignment = self.lowering.assignment(&model);
        let mut values = Valuation::new(&self.formula, &*assignment);
        let model = self.encoding.decode(&mut values).over(&encoded.symbols);
        Some((model, lits.iter().map(|&lit| values.holds(lit)).collect()))
    }
}
