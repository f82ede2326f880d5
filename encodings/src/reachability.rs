//! Finite models of rewriting in which a term does not reach another.
//!
//! Each rule is written out for all values of its variables. A term has one literal for each value
//! that it may have, and only the implications towards it, since more values only ask for more.

use rustc_hash::FxHashMap;

use crate::formula::{Formula, Lit, Valuation};
use crate::{Graph, Node, NodeId, Stop, table};

/// Bounds the clauses of one query.
const MAX_CLAUSES: usize = 600_000;

/// The first term reaches the second.
pub type Atom = (NodeId, NodeId);

/// Is there an algebra with a preorder that satisfies the rules, and refutes one of the goals?
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Reachability {
    /// The number of values.
    pub size: usize,
    /// For each symbol and argument, whether the symbol is monotone there.
    pub symbols: Vec<Vec<bool>>,
    pub graph: Graph,
    /// Terms that have the same value.
    pub equations: Vec<(NodeId, NodeId)>,
    /// Premises, and what follows from them.
    pub rules: Vec<(Vec<Atom>, Atom)>,
    /// A goal is refuted if no values of its variables satisfy all its atoms.
    pub goals: Vec<Vec<Atom>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Algebra {
    pub reaches: Vec<Vec<bool>>,
    /// For each symbol, its values on all tuples in lexicographic order.
    pub operations: Vec<Vec<usize>>,
}

pub(crate) struct Encoder<'q> {
    query: &'q Reachability,
    stop: Stop<'q>,
    pub formula: Formula,
    reaches: Vec<Vec<Lit>>,
    /// By symbol, tuple and value.
    tables: Vec<Vec<Vec<Lit>>>,
    /// The variables of each node.
    variables: Vec<Vec<u32>>,
    /// By node and the values of its variables.
    values: FxHashMap<(NodeId, Vec<usize>), Vec<Lit>>,
}

type Assignment = FxHashMap<u32, usize>;

impl<'q> Encoder<'q> {
    /// `None` if the formula is too large, or the time is over.
    pub fn new(query: &'q Reachability, stop: Stop<'q>) -> Option<Encoder<'q>> {
        let (formula, reaches, tables, variables, values) = Default::default();
        let mut encoder = Encoder { query, stop, formula, reaches, tables, variables, values };
        for node in query.graph.nodes() {
            encoder.variables.push(match node {
                Node::Var(x) => vec![*x],
                Node::App(_, args) => encoder.variables_of(args.iter().copied()),
            });
        }
        encoder.preorder()?;
        query.symbols.iter().try_for_each(|monotone| encoder.operation(monotone))?;
        for &(s, t) in &query.equations {
            encoder.for_all(&[], (s, t), Lit::TRUE, |_, a, b| Lit::constant(a == b))?;
        }
        for (premises, conclusion) in &query.rules {
            encoder.for_all(premises, *conclusion, Lit::TRUE, |reaches, a, b| reaches[a][b])?;
        }
        let mut refuted = Vec::new();
        for (last, others) in query.goals.iter().filter_map(|goal| goal.split_last()) {
            let chosen = encoder.formula.boolean();
            encoder.for_all(others, *last, chosen, |reaches, a, b| !reaches[a][b])?;
            refuted.push(chosen);
        }
        encoder.clause(refuted)?;
        Some(encoder)
    }

    fn variables_of(&self, nodes: impl Iterator<Item = NodeId>) -> Vec<u32> {
        let mut all: Vec<u32> = nodes.flat_map(|node| &self.variables[node]).copied().collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    fn clause(&mut self, lits: impl IntoIterator<Item = Lit>) -> Option<()> {
        let clause = self.formula.or(lits);
        self.formula.require(clause);
        let count = self.formula.required.len();
        (count <= MAX_CLAUSES && !(count.is_multiple_of(1024) && (self.stop)())).then_some(())
    }

    fn tuples(&self, length: usize) -> Option<usize> {
        self.query.size.checked_pow(u32::try_from(length).ok()?).filter(|&count| count <= MAX_CLAUSES / 8)
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let size = self.query.size;
        (0..size * size).map(move |number| (number / size, number % size))
    }

    /// Any model can be renumbered so that a value reaches a greater one only if that reaches it
    /// too. Asking for this spares the solver most renamings of one model.
    fn preorder(&mut self) -> Option<()> {
        let size = self.query.size;
        for a in 0..size {
            let row = (0..size).map(|b| if a == b { Lit::TRUE } else { self.formula.boolean() }).collect();
            self.reaches.push(row);
        }
        for (a, b) in self.pairs() {
            for c in 0..size {
                self.clause([!self.reaches[a][b], !self.reaches[b][c], self.reaches[a][c]])?;
            }
            if a < b {
                self.clause([!self.reaches[a][b], self.reaches[b][a]])?;
            }
        }
        Some(())
    }

    fn operation(&mut self, monotone: &[bool]) -> Option<()> {
        let (size, mut table) = (self.query.size, Vec::new());
        for _ in 0..self.tuples(monotone.len())? {
            let values: Vec<Lit> = (0..size).map(|_| self.formula.boolean()).collect();
            self.formula.at_most_one(&values);
            self.clause(values.iter().copied())?;
            table.push(values);
        }
        for i in (0..monotone.len()).filter(|&i| monotone[i]) {
            let stride = size.pow((monotone.len() - 1 - i) as u32);
            for (entry, b) in (0..table.len()).flat_map(|entry| (0..size).map(move |b| (entry, b))) {
                let a = entry / stride % size;
                let (old, new) = (&table[entry], &table[entry - a * stride + b * stride]);
                for (u, v) in self.pairs().filter(|_| a != b) {
                    self.clause([!self.reaches[a][b], !old[u], !new[v], self.reaches[u][v]])?;
                }
            }
        }
        self.tables.push(table);
        Some(())
    }

    /// If `guard` holds, then wherever the premises do, the values of `s` and `t` are `related`.
    fn for_all(
        &mut self,
        premises: &[Atom],
        (s, t): Atom,
        guard: Lit,
        related: impl Fn(&[Vec<Lit>], usize, usize) -> Lit,
    ) -> Option<()> {
        let size = self.query.size;
        let variables = self.variables_of(premises.iter().flat_map(|&(s, t)| [s, t]).chain([s, t]));
        for number in 0..self.tuples(variables.len())? {
            let digit = |(place, &x): (u32, &u32)| (x, number / size.pow(place) % size);
            let assignment: Assignment = (0..).zip(&variables).map(digit).collect();
            let mut excuses = vec![!guard];
            for &(s, t) in premises {
                let (s, t, holds) =
                    (self.value(s, &assignment)?, self.value(t, &assignment)?, self.formula.boolean());
                self.pairs()
                    .try_for_each(|(a, b)| self.clause([!s[a], !t[b], !self.reaches[a][b], holds]))?;
                excuses.push(!holds);
            }
            let (s, t) = (self.value(s, &assignment)?, self.value(t, &assignment)?);
            for (a, b) in self.pairs() {
                let rest = [!s[a], !t[b], related(&self.reaches, a, b)];
                self.clause(excuses.iter().copied().chain(rest))?;
            }
        }
        Some(())
    }

    fn value(&mut self, node: NodeId, assignment: &Assignment) -> Option<Vec<Lit>> {
        let size = self.query.size;
        let (f, args) = match &self.query.graph.nodes()[node] {
            Node::Var(x) => return Some((0..size).map(|a| Lit::constant(a == assignment[x])).collect()),
            Node::App(f, args) => (*f, args),
        };
        let key = (node, self.variables[node].iter().map(|x| assignment[x]).collect());
        if let Some(known) = self.values.get(&key) {
            return Some(known.clone());
        }
        let args: Vec<_> = args.iter().map(|&arg| self.value(arg, assignment)).collect::<Option<_>>()?;
        let entries = table::entries(&args);
        let value: Vec<Lit> = match entries[..] {
            [(entry, _)] => self.tables[f][entry].clone(),
            _ => (0..size).map(|_| self.formula.boolean()).collect(),
        };
        for (entry, selectors) in &entries {
            for (a, &lit) in value.iter().enumerate() {
                self.clause(selectors.iter().map(|&it| !it).chain([!self.tables[f][*entry][a], lit]))?;
            }
        }
        self.values.insert(key, value.clone());
        Some(value)
    }

    pub fn decode(&self, valuation: &mut Valuation<'_>) -> Algebra {
        let mut row = |lits: &Vec<Lit>| lits.iter().map(|&lit| valuation.holds(lit)).collect::<Vec<_>>();
        let reaches = self.reaches.iter().map(&mut row).collect();
        let mut value = |lits: &Vec<Lit>| row(lits).iter().position(|&holds| holds).unwrap_or(0);
        let operations = self.tables.iter().map(|table| table.iter().map(&mut value).collect()).collect();
        Algebra { reaches, operations }
    }
}
