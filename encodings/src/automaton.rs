//! Tree automata whose accepting runs all have a redex that can be rewritten without leaving the language.
//!
//! A rule is *safe* in a state if its right side reaches the state wherever its left side does. The runs
//! without a safe redex are bounded from above, by their state and by the *profile* of their term: the parts
//! of left sides that match it.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::formula::{Formula, Lit, Valuation};
use crate::{Answer, Graph, Node, NodeId, Solver, Stop, table};

/// Bounds the gates and clauses of one query.
const MAX_SIZE: usize = 400_000;
const MAX_PROFILES: usize = 200;

#[derive(Clone, Debug, Default)]
pub struct Automata {
    pub states: usize,
    pub arities: Vec<usize>,
    pub graph: Graph,
    /// With linear left sides that are no variables, and hold the variables of the right sides.
    pub rules: Vec<(NodeId, NodeId)>,
    /// Whether a rule must be safe in all states or count in none.
    pub is_uniform: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Automaton {
    /// A symbol, the states of its arguments, and the state that it reaches.
    pub transitions: Vec<(usize, Vec<usize>, usize)>,
    pub accepting: usize,
    /// The rules that are safe in some state.
    pub rules: Vec<usize>,
}

impl Solver {
    /// Looks for an automaton with a language that is not empty. `None` if the formula is too large.
    pub fn automaton(&self, query: &Automata, stop: Stop<'_>) -> Option<Answer<Automaton>> {
        let _span = tracing::debug_span!("query", states = query.states, rules = query.rules.len()).entered();
        let Some(encoder) = Encoder::new(query, stop) else { return stop().then_some(Answer::Unknown) };
        Some(self.satisfy(&encoder.formula, |valuation| encoder.decode(valuation), stop))
    }
}

type Profile = BTreeSet<NodeId>;

struct Encoder<'q> {
    query: &'q Automata,
    stop: Stop<'q>,
    formula: Formula,
    spent: usize,
    /// By symbol, tuple of states and target.
    transitions: Vec<Vec<Vec<Lit>>>,
    accepting: Vec<Lit>,
    /// By rule and state.
    safe: Vec<Vec<Lit>>,
    variables: Vec<BTreeSet<u32>>,
    /// By node and the states of its variables.
    reached: FxHashMap<(NodeId, Vec<usize>), Vec<Lit>>,
}

/// All tuples whose members lie below `bounds`, in lexicographic order, unless they are too many.
fn tuples(bounds: Vec<usize>) -> Option<impl Iterator<Item = Vec<usize>> + Clone> {
    let total = bounds.iter().try_fold(1_usize, |product, &bound| product.checked_mul(bound))?;
    let tuple = move |mut number: usize| {
        let mut tuple = vec![0; bounds.len()];
        for (digit, bound) in tuple.iter_mut().zip(&bounds).rev() {
            (*digit, number) = (number % bound, number / bound);
        }
        tuple
    };
    (total <= MAX_SIZE).then(|| (0..total).map(tuple))
}

impl<'q> Encoder<'q> {
    fn new(query: &'q Automata, stop: Stop<'q>) -> Option<Encoder<'q>> {
        let (formula, spent, transitions, accepting, safe, variables, reached) = Default::default();
        let mut encoder =
            Encoder { query, stop, formula, spent, transitions, accepting, safe, variables, reached };
        for node in query.graph.nodes() {
            encoder.variables.push(match node {
                Node::Var(x) => BTreeSet::from([*x]),
                Node::App(_, args) => args.iter().flat_map(|&arg| &encoder.variables[arg]).copied().collect(),
            });
        }
        encoder.inhabit()?;
        query.rules.iter().try_for_each(|&rule| encoder.close(rule))?;
        encoder.exclude_stuck_runs()?;
        Some(encoder)
    }

    fn spend(&mut self, size: usize) -> Option<()> {
        let is_due = self.spent / 1024 != (self.spent + size) / 1024;
        self.spent += size;
        (self.spent <= MAX_SIZE && !(is_due && (self.stop)())).then_some(())
    }

    fn clause(&mut self, lits: impl IntoIterator<Item = Lit>) -> Option<()> {
        let clause = self.formula.or(lits);
        self.formula.require(clause);
        self.spend(1)
    }

    fn row(&mut self) -> Option<Vec<Lit>> {
        self.spend(self.query.states)?;
        Some((0..self.query.states).map(|_| self.formula.boolean()).collect())
    }

    fn arguments(&self, f: usize) -> Option<impl Iterator<Item = Vec<usize>> + Clone + use<>> {
        tuples(vec![self.query.states; self.query.arities[f]])
    }

    /// Each state is reached from smaller ones. Any automaton without idle states can be numbered so.
    fn inhabit(&mut self) -> Option<()> {
        let mut entries = vec![Vec::new(); self.query.states];
        for f in 0..self.query.arities.len() {
            let mut table = Vec::new();
            for args in self.arguments(f)? {
                let targets = self.row()?;
                let least = args.iter().max().map_or(0, |q| q + 1);
                (least..targets.len()).for_each(|q| entries[q].push(targets[q]));
                table.push(targets);
            }
            self.transitions.push(table);
        }
        self.accepting = self.row()?;
        entries.into_iter().chain([self.accepting.clone()]).try_for_each(|lits| self.clause(lits))
    }

    fn close(&mut self, (lhs, rhs): (NodeId, NodeId)) -> Option<()> {
        let safe =
            if self.query.is_uniform { vec![self.formula.boolean(); self.query.states] } else { self.row()? };
        let variables = self.variables[lhs].clone();
        for states in tuples(vec![self.query.states; variables.len()])? {
            let assignment: FxHashMap<u32, usize> = variables.iter().copied().zip(states).collect();
            let left = self.reach(lhs, &assignment)?;
            let right = match self.query.graph.nodes()[rhs] {
                Node::Var(x) => self.implied(assignment[&x])?,
                Node::App(..) => self.reach(rhs, &assignment)?,
            };
            (0..safe.len()).try_for_each(|q| self.clause([!safe[q], !left[q], right[q]]))?;
        }
        self.safe.push(safe);
        Some(())
    }

    /// For each state, whether each transition to `state` leads there too.
    fn implied(&mut self, state: usize) -> Option<Vec<Lit>> {
        let rows: Vec<Vec<Lit>> = self.transitions.iter().flatten().cloned().collect();
        self.spend(rows.len())?;
        let follows = |q: usize| {
            let each: Vec<Lit> = rows.iter().map(|row| self.formula.implies(row[state], row[q])).collect();
            self.formula.and(each)
        };
        Some((0..self.query.states).map(follows).collect())
    }

    /// For each state, whether `node` reaches it.
    fn reach(&mut self, node: NodeId, assignment: &FxHashMap<u32, usize>) -> Option<Vec<Lit>> {
        let states = self.query.states;
        let (f, args) = match &self.query.graph.nodes()[node] {
            Node::Var(x) => return Some((0..states).map(|q| Lit::constant(q == assignment[x])).collect()),
            Node::App(f, args) => (*f, args),
        };
        let key = (node, self.variables[node].iter().map(|x| assignment[x]).collect());
        if let Some(known) = self.reached.get(&key) {
            return Some(known.clone());
        }
        let args: Vec<_> = args.iter().map(|&arg| self.reach(arg, assignment)).collect::<Option<_>>()?;
        let entries = table::entries(&args);
        self.spend(entries.len() * states)?;
        let by_some = |q: usize| {
            let by = |(entry, lits): &(usize, Vec<Lit>)| {
                self.formula.and(lits.iter().copied().chain([self.transitions[f][*entry][q]]))
            };
            let each: Vec<Lit> = entries.iter().map(by).collect();
            self.formula.or(each)
        };
        let reached: Vec<Lit> = (0..states).map(by_some).collect();
        self.reached.insert(key, reached.clone());
        Some(reached)
    }

    fn exclude_stuck_runs(&mut self) -> Option<()> {
        let patterns = Patterns::new(self.query);
        let profiles = patterns.profiles(&self.query.arities, self.stop)?;
        let stuck: Vec<Vec<Lit>> = profiles.iter().map(|_| self.row()).collect::<Option<_>>()?;
        for (q, accepting) in self.accepting.clone().into_iter().enumerate() {
            stuck.iter().try_for_each(|row| self.clause([!accepting, !row[q]]))?;
        }
        for (f, &arity) in self.query.arities.iter().enumerate() {
            let views: Vec<Vec<Profile>> = (0..arity).map(|i| patterns.views(f, i, &profiles)).collect();
            // By argument, view and state.
            let mut seen_stuck: Vec<Vec<Vec<Lit>>> = Vec::new();
            for (i, views) in views.iter().enumerate() {
                let of_view = |view: &Profile| {
                    let rows = stuck.iter().zip(&profiles).filter(|(_, it)| patterns.view(f, i, it) == *view);
                    let rows: Vec<&Vec<Lit>> = rows.map(|(row, _)| row).collect();
                    (0..self.query.states).map(|q| self.formula.or(rows.iter().map(|row| row[q]))).collect()
                };
                seen_stuck.push(views.iter().map(of_view).collect());
            }
            for choice in tuples(views.iter().map(Vec::len).collect())? {
                let (profile, rules) = patterns.step(f, &views, &choice);
                let above = &stuck[profiles.iter().position(|known| *known == profile)?];
                for (entry, args) in self.arguments(f)?.enumerate() {
                    for (q, &above) in above.iter().enumerate() {
                        let below = (0..arity).map(|i| !seen_stuck[i][choice[i]][args[i]]);
                        let safe = rules.iter().map(|&rule| self.safe[rule][q]);
                        let lits: Vec<Lit> =
                            below.chain(safe).chain([!self.transitions[f][entry][q], above]).collect();
                        self.clause(lits)?;
                    }
                }
            }
        }
        Some(())
    }

    fn decode(&self, valuation: &mut Valuation<'_>) -> Automaton {
        let mut transitions = Vec::new();
        for (f, table) in self.transitions.iter().enumerate() {
            for (args, targets) in self.arguments(f).into_iter().flatten().zip(table) {
                let targets = (0..targets.len()).filter(|&q| valuation.holds(targets[q]));
                transitions.extend(targets.map(|q| (f, args.clone(), q)));
            }
        }
        let accepting = self.accepting.iter().position(|&lit| valuation.holds(lit)).unwrap_or(0);
        let rules =
            (0..self.safe.len()).filter(|&rule| self.safe[rule].iter().any(|&lit| valuation.holds(lit)));
        Automaton { transitions, accepting, rules: rules.collect() }
    }
}

/// The left sides and their parts, with one variable for all.
struct Patterns {
    graph: Graph,
    left_sides: Vec<NodeId>,
    parts: Profile,
}

const ANYTHING: NodeId = 0;

impl Patterns {
    fn new(query: &Automata) -> Patterns {
        fn copy(from: &Graph, node: NodeId, patterns: &mut Patterns) -> NodeId {
            let Node::App(f, args) = &from.nodes()[node] else { return ANYTHING };
            let args: Vec<NodeId> = args.iter().map(|&arg| copy(from, arg, patterns)).collect();
            patterns.parts.extend(args.iter().filter(|&&arg| arg != ANYTHING));
            patterns.graph.add(Node::App(*f, args))
        }
        let mut patterns =
            Patterns { graph: Graph::default(), left_sides: Vec::new(), parts: Profile::new() };
        patterns.graph.add(Node::Var(0));
        patterns.left_sides =
            query.rules.iter().map(|&(lhs, _)| copy(&query.graph, lhs, &mut patterns)).collect();
        patterns
    }

    fn with_root(&self, f: usize) -> impl Iterator<Item = (NodeId, &[NodeId])> {
        self.graph.nodes().iter().enumerate().filter_map(move |(id, node)| match node {
            Node::App(g, args) if *g == f => Some((id, args.as_slice())),
            _ => None,
        })
    }

    /// What matters of `profile` at the argument `i` of `f`.
    fn view(&self, f: usize, i: usize, profile: &Profile) -> Profile {
        self.with_root(f).map(|(_, args)| args[i]).filter(|part| profile.contains(part)).collect()
    }

    fn views(&self, f: usize, i: usize, profiles: &[Profile]) -> Vec<Profile> {
        let views: BTreeSet<Profile> = profiles.iter().map(|profile| self.view(f, i, profile)).collect();
        views.into_iter().collect()
    }

    /// The profile of `f` over arguments with the chosen views, and the rules that match there.
    fn step(&self, f: usize, views: &[Vec<Profile>], choice: &[usize]) -> (Profile, Vec<usize>) {
        let fits = |(i, arg): (usize, &NodeId)| *arg == ANYTHING || views[i][choice[i]].contains(arg);
        let matching = self.with_root(f).filter(|(_, args)| args.iter().enumerate().all(fits));
        let matching: Profile = matching.map(|(id, _)| id).collect();
        let rules = (0..self.left_sides.len()).filter(|&rule| matching.contains(&self.left_sides[rule]));
        (&matching & &self.parts, rules.collect())
    }

    /// The profiles that terms have.
    fn profiles(&self, arities: &[usize], stop: Stop<'_>) -> Option<Vec<Profile>> {
        let mut profiles: Vec<Profile> = Vec::new();
        loop {
            let known = profiles.len();
            for (f, &arity) in arities.iter().enumerate() {
                let views: Vec<Vec<Profile>> = (0..arity).map(|i| self.views(f, i, &profiles)).collect();
                for choice in tuples(views.iter().map(Vec::len).collect())? {
                    let (profile, _) = self.step(f, &views, &choice);
                    if !profiles.contains(&profile) {
                        profiles.push(profile);
                    }
                    (profiles.len() <= MAX_PROFILES && !stop()).then_some(())?;
                }
            }
            if profiles.len() == known {
                return Some(profiles);
            }
        }
    }
}
