//! One formula and one Z3 solver, which grow as constraints are added.

use rustc_hash::FxHashMap;
use z3::ast::Bool;

use crate::formula::{Formula, Lit, Valuation};
use crate::lower::{Lowering, lowering};
use crate::order::{Comparison, Encoding, TooLarge, encoding};
use crate::{
    Coefficients, Demand, Graph, Model, Node, Precedences, Query, Role, Settings, Stop, SymbolSpec, Template,
};

pub struct Session {
    template: Template,
    capacity: usize,
    symbols: Vec<SymbolSpec>,
    graph: Graph,
    pub formula: Formula,
    encoding: Box<dyn Encoding>,
    lowering: Box<dyn Lowering>,
    pub z3: z3::Solver,
    /// How many of the formula's requirements Z3 has.
    asserted: usize,
    selectors: FxHashMap<Lit, Bool>,
}

impl Session {
    /// A session for queries with the template of `query` and up to `capacity` symbols.
    pub fn new(query: &Query, settings: &Settings, capacity: usize) -> Session {
        let integers =
            settings.precedences == Precedences::Integer && matches!(query.template, Template::Path { .. });
        let finite =
            !integers && matches!(settings.coefficients, Coefficients::Unary | Coefficients::BitVector);
        let sat = finite.then(|| z3::Solver::new_for_logic("QF_FD")).flatten();
        Session {
            template: query.template,
            capacity,
            symbols: Vec::new(),
            graph: Graph::default(),
            formula: Formula::default(),
            encoding: encoding(query, settings.precedences, capacity),
            lowering: lowering(settings.coefficients),
            z3: sat.unwrap_or_else(|| z3::Tactic::new("smt").solver()),
            asserted: 0,
            selectors: FxHashMap::default(),
        }
    }

    /// Whether `query` can go on in this session: its symbols agree with those declared so far.
    pub fn admits(&self, query: &Query) -> bool {
        query.template == self.template
            && query.symbols.len() <= self.capacity
            && query.symbols.iter().zip(&self.symbols).all(|(new, old)| new == old)
    }

    /// The comparison of each constraint of `query`.
    pub fn encode(&mut self, query: &Query, stop: Stop<'_>) -> Result<Vec<Comparison>, TooLarge> {
        for symbol in query.symbols.iter().skip(self.symbols.len()) {
            if stop() || symbol.arity() > 64 {
                return Err(TooLarge);
            }
            self.encoding.declare(&mut self.formula, symbol);
            if symbol.associative {
                let [x, y, z] = [0, 1, 2].map(|x| self.graph.add(Node::Var(x)));
                let mut app = |s, t| self.graph.add(Node::App(self.symbols.len(), vec![s, t]));
                let (xy, yz) = (app(x, y), app(y, z));
                let (left, right) = (app(xy, z), app(x, yz));
                self.encoding.equate(&mut self.formula, &self.graph, left, right)?;
            }
            self.symbols.push(symbol.clone());
        }
        for &(f, g, strictly) in &query.precedence {
            self.encoding.fix_precedence(&mut self.formula, f, g, strictly);
        }
        let ids = self.graph.import(&query.graph);
        let compare = |constraint: &crate::Constraint| match stop() {
            true => Err(TooLarge),
            false => self.encoding.compare(
                &mut self.formula,
                &self.graph,
                ids[constraint.lhs],
                ids[constraint.rhs],
            ),
        };
        query.constraints.iter().map(compare).collect()
    }

    /// Requires what the roles of the constraints say, except that some candidate is strict.
    pub fn require_roles(&mut self, query: &Query, comparisons: &[Comparison]) {
        let in_force = |constraint: &crate::Constraint| {
            if constraint.role == Role::Usable { self.formula.boolean() } else { Lit::TRUE }
        };
        let in_force: Vec<Lit> = query.constraints.iter().map(in_force).collect();
        let everything = self.formula.and(in_force.iter().copied());
        for ((constraint, comparison), &active) in query.constraints.iter().zip(comparisons).zip(&in_force) {
            let oriented = if constraint.role == Role::Strict { comparison.strict } else { comparison.weak };
            let demanded = self.demanded(&constraint.demand, &in_force, everything);
            self.formula.require_that(active, oriented);
            self.formula.require_that(active, demanded);
        }
    }

    fn demanded(&mut self, demand: &Demand, in_force: &[Lit], everything: Lit) -> Lit {
        if demand.everything {
            return everything;
        }
        let mut all =
            vec![self.formula.and(demand.constraints.iter().map(|&constraint| in_force[constraint]))];
        for (symbol, argument, below) in &demand.below {
            let mut regarded = self.encoding.regards(&mut self.formula, *symbol, *argument);
            if self.symbols[*symbol].associative {
                let other = self.encoding.regards(&mut self.formula, *symbol, 1 - *argument);
                regarded = self.formula.or([regarded, other]);
            }
            let below = self.demanded(below, in_force, everything);
            all.push(self.formula.implies(regarded, below));
        }
        self.formula.and(all)
    }

    /// Hands the new requirements to Z3. Gives up, and returns false, when told to stop.
    pub fn flush(&mut self, stop: Stop<'_>) -> bool {
        while let Some(&lit) = self.formula.required.get(self.asserted) {
            if self.asserted.is_multiple_of(64) && stop() {
                return false;
            }
            self.lowering.assert(&self.formula, lit, &self.z3);
            self.asserted += 1;
        }
        true
    }

    /// An assumption that implies `lit`.
    pub fn selector(&mut self, lit: Lit) -> Bool {
        self.selectors
            .entry(lit)
            .or_insert_with(|| self.lowering.selector(&self.formula, lit, &self.z3))
            .clone()
    }

    /// After a satisfiable check, the ordering found, and which of `lits` hold in it.
    pub fn model(&self, lits: &[Lit]) -> Option<(Model, Vec<bool>)> {
        let model = self.z3.get_model()?;
        let assignment = self.lowering.assignment(&model);
        let mut values = Valuation::new(&self.formula, &*assignment);
        Some((self.encoding.decode(&mut values), lits.iter().map(|&lit| values.holds(lit)).collect()))
    }
}
