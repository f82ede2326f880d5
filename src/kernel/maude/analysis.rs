//! From a hypothesis to its obligations.

use std::collections::BTreeSet;
use std::sync::Arc;

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::builder::{Call, Target};
use super::hypothesis::{Hypothesis, Recorded, Reference};
use super::module::Module;
use super::plain::Plain;
use super::starts::{self, Role, Start};
use super::trees::{self, Grown};
use crate::kernel::obligations::{Guard, Obligations, Pair, Source};
use crate::kernel::theory::{Chains, Theory};
use crate::kernel::{Refusal, require};
use crate::program::{Program, Terms};
use crate::term::{Axioms, Evaluation, Sym, Symbol, Term};

/// `red` returns on the start terms of a program.
#[derive(Clone, Debug)]
pub struct Question {
    pub program: Arc<Program>,
    pub terms: Terms,
}

/// Where an obligation comes from. [`Source::node`] is its number.
#[derive(Clone, Debug)]
pub struct Site {
    /// The number of the tree that makes the call; those of the starts follow the others.
    pub caller: usize,
    pub target: Target,
    /// The number of the statement that makes it.
    pub statement: Option<usize>,
    /// The call, over the variables of that statement, unless it comes from deeper in the tree.
    pub term: Option<Term>,
    /// The variables of the statement that are an identity here.
    pub identities: Vec<u32>,
    /// Whether the calling tree is about data.
    pub on_data: bool,
}

/// The call graph of the trees, with the obligations of its cycles.
#[derive(Debug)]
pub struct Analysis {
    pub starts: Vec<Start>,
    pub sites: Vec<Site>,
    pub obligations: Arc<Obligations>,
    /// For each tree, those that it calls, or whose promises it uses.
    pub callees: Vec<BTreeSet<usize>>,
}

impl Analysis {
    /// Plays the moves of all trees, and checks their promises.
    pub fn of(question: &Question, hypothesis: &Hypothesis) -> Result<Analysis, Refusal> {
        let module = Module::new(question.program.clone(), &hypothesis.constructors);
        let starts = starts::starts(&module, question.terms, &hypothesis.levels);
        require(starts.len() == hypothesis.starts.len(), "the hypothesis is for other starts")?;
        require(
            hypothesis.trees.iter().all(|tree| is_well_formed(&module, tree)),
            "a tree names what the program lacks",
        )?;
        let mut grown = Vec::new();
        for tree in &hypothesis.trees {
            let mut guide = Recorded::new(&hypothesis.trees, &tree.moves);
            let mut played = trees::of_reference(&module, &tree.reference, &mut guide, tree.moves.breadth)?;
            played.keeps(&tree.promise, &module, &mut guide)?;
            played.leaves = Vec::new();
            grown.push(played);
        }
        for (start, moves) in starts.iter().zip(&hypothesis.starts) {
            let played =
                trees::of_start(&module, start, &mut Recorded::new(&hypothesis.trees, moves), moves.breadth)?;
            require(trees::keeps_level(start, &played), "data evaluate to less than their level says")?;
            grown.push(played);
        }
        let targets = |tree: &Grown<'_>| {
            tree.calls
                .iter()
                .filter_map(|call| if let Target::Tree(number) = call.target { Some(number) } else { None })
                .collect()
        };
        let mut callees: Vec<BTreeSet<usize>> = grown.iter().map(targets).collect();
        let component = components(&callees);
        callees.iter_mut().zip(&grown).for_each(|(callees, tree)| callees.extend(&tree.trusted));
        let mut collector = Collector {
            module: &module,
            hypothesis,
            plain: Plain::new(&module),
            symbols: FxHashMap::default(),
            sites: Vec::new(),
            pairs: Vec::new(),
        };
        for (caller, tree) in grown.iter().enumerate() {
            // A call that no chain can come back from needs no ordering.
            let recurs = |call: &&Call<'_>| !matches!(call.target, Target::Tree(callee) if component[callee] != component[caller]);
            tree.calls.iter().filter(recurs).for_each(|call| collector.add(caller, tree, call));
        }
        let Collector { mut plain, sites, pairs, .. } = collector;
        let rules = plain.rules(pairs.iter().map(|pair| &pair.rhs));
        let theory = Theory::new(
            Arc::new(plain.signature),
            Arc::new(rules.into_iter().collect()),
            Chains::Evaluated(Arc::default()),
        );
        let obligations = Arc::new(Obligations::new(Arc::new(theory), pairs.into_iter().map(Arc::new)));
        Ok(Analysis { starts, sites, obligations, callees })
    }

    /// The roots of the starts that can come to one of `trees`.
    pub fn reaching(&self, trees: &BTreeSet<usize>) -> BTreeSet<Sym> {
        let mut callers = vec![Vec::new(); self.callees.len()];
        for (caller, callees) in self.callees.iter().enumerate() {
            callees.iter().for_each(|&callee| callers[callee].push(caller));
        }
        let (mut found, mut pending) = (trees.clone(), Vec::from_iter(trees.iter().copied()));
        while let Some(tree) = pending.pop() {
            pending.extend(callers[tree].iter().filter(|&&caller| found.insert(caller)));
        }
        let first = self.callees.len() - self.starts.len();
        found.range(first..).map(|tree| self.starts[tree - first].symbol).collect()
    }

    /// The trees that the start terms of `function` can come to, the nearest first.
    pub fn reached_from(&self, program: &Program, function: Sym) -> Vec<usize> {
        let first = self.callees.len() - self.starts.len();
        let own = || (first..).zip(&self.starts).filter(|(_, start)| start.symbol == function);
        let kinds: BTreeSet<_> = own()
            .flat_map(|(_, start)| if let Role::Function(kinds) = &start.role { &kinds[..] } else { &[] })
            .collect();
        let is_wild = kinds.len() == program.sorts.kinds.iter().collect::<BTreeSet<_>>().len();
        let supports = |(_, start): &(usize, &Start)| match start.role {
            Role::Function(_) => false,
            Role::Constructor(..) => kinds.contains(&program.kind(start.symbol)),
            Role::Wild => is_wild,
        };
        let mut found: Vec<usize> =
            own().chain((first..).zip(&self.starts).filter(supports)).map(|(number, _)| number).collect();
        let (mut seen, mut next) = (found.iter().copied().collect::<BTreeSet<_>>(), 0);
        while let Some(&tree) = found.get(next) {
            found.extend(self.callees[tree].iter().filter(|&&callee| seen.insert(callee)));
            next += 1;
        }
        found
    }
}

fn is_well_formed(module: &Module, tree: &super::hypothesis::Tree) -> bool {
    let program = &*module.program;
    let is_symbol = |f: Sym| f.index() < program.operators.len();
    tree.promise.iter().filter_map(|case| case.root).all(is_symbol)
        && match &tree.reference {
            Reference::Hidden(kind) => *kind < program.sorts.names.len(),
            Reference::Call { symbol: f, arguments } => {
                is_symbol(*f)
                    && arguments.len() == if module.is_flat(*f) { 1 } else { program.signature[*f].arity }
            }
        }
}

/// For each node, the number of its strongly connected component.
pub fn components(successors: &[BTreeSet<usize>]) -> Vec<usize> {
    let mut graph = DiGraph::<(), (), usize>::with_capacity(successors.len(), 0);
    successors.iter().for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(
        successors
            .iter()
            .enumerate()
            .flat_map(|(from, row)| row.iter().map(move |&to| (NodeIndex::new(from), NodeIndex::new(to)))),
    );
    let mut numbers = vec![0; successors.len()];
    for (number, component) in petgraph::algo::tarjan_scc(&graph).into_iter().enumerate() {
        component.into_iter().for_each(|node| numbers[node.index()] = number);
    }
    numbers
}

struct Collector<'a, 'm> {
    module: &'m Module,
    hypothesis: &'a Hypothesis,
    plain: Plain<'m>,
    /// The call symbol of each tree.
    symbols: FxHashMap<usize, Sym>,
    sites: Vec<Site>,
    pairs: Vec<Pair>,
}

impl Collector<'_, '_> {
    fn symbol(&mut self, tree: usize) -> Sym {
        let (trees, program) = (&self.hypothesis.trees, &self.module.program);
        *self.symbols.entry(tree).or_insert_with(|| {
            let (name, arity) = match &trees[tree].reference {
                Reference::Hidden(kind) => (format!("in#{}", program.sorts.names[*kind]), 0),
                Reference::Call { symbol, arguments } => {
                    let earlier = trees[..tree]
                        .iter()
                        .filter(|other| other.reference.symbol() == Some(*symbol))
                        .count();
                    (
                        format!(
                            "{}#{}",
                            program.signature[*symbol].name,
                            if earlier > 0 { (earlier + 1).to_string() } else { String::new() }
                        ),
                        arguments.len(),
                    )
                }
            };
            let is_commutative =
                trees[tree].reference.symbol().is_some_and(|f| program.signature[f].axioms == Axioms::C);
            let axioms = if is_commutative { Axioms::C } else { Axioms::None };
            self.plain.signature.add(Symbol { axioms, ..Symbol::derived(name, arity, Evaluation::Default) })
        })
    }

    fn add(&mut self, caller: usize, tree: &Grown<'_>, call: &Call<'_>) {
        let source = Some(Source { node: self.sites.len(), position: Default::default() });
        let mut statement = call.clause.as_ref().map(|clause| clause.statement);
        let mut pair = match &call.target {
            Target::Tree(callee) => {
                let (lhs, rhs) = self.sides(caller, *callee, call);
                Pair::new(&lhs, &rhs, &[], source)
            }
            Target::Obstacle(_, at) => {
                statement = at.or(statement);
                let stuck = Term::app(
                    self.plain.signature.add(Symbol::derived(
                        format!("open#{}", self.sites.len()),
                        0,
                        Evaluation::Default,
                    )),
                    Vec::new(),
                );
                Pair::new(&stuck, &stuck, &[], source)
            }
        };
        let before = if matches!(call.target, Target::Tree(_)) {
            call.state.measures(&tree.arguments)
        } else {
            Vec::new()
        };
        let after = call.state.measures(&call.arguments);
        let facts = call.state.facts_about(before.iter().chain(&after).flat_map(|measure| measure.atoms()));
        pair.guard = Some(Arc::new(Guard::new(&facts, &before, &after)));
        self.pairs.push(pair);
        let on_data = match self.hypothesis.trees.get(caller).map(|tree| &tree.reference) {
            Some(Reference::Call { arguments, .. }) => arguments.iter().all(|class| class.is_data),
            _ => false,
        };
        let identities =
            call.clause.iter().flat_map(|clause| &clause.lhs.identities).map(|(x, _)| *x).collect();
        self.sites.push(Site {
            caller,
            target: call.target.clone(),
            statement,
            term: call.term.clone(),
            identities,
            on_data,
        });
    }

    /// The left side of the clause and the call as it writes it. What is not known is a new variable.
    fn sides(&mut self, caller: usize, callee: usize, call: &Call<'_>) -> (Term, Term) {
        let (module, [from, to]) = (self.module, [caller, callee].map(|tree| self.symbol(tree)));
        let [caller, callee] = [caller, callee].map(|tree| self.hypothesis.trees[tree].reference.symbol());
        let [left, right] = [from, to].map(|f| self.plain.signature[f].arity);
        let mut translation = self.plain.translate(call.clause.as_deref());
        let arguments = |f: Option<Sym>, image: Term| match f {
            Some(f) if module.is_flat(f) => Some(vec![image]),
            _ => (image.root() == f).then(|| image.args().to_vec()),
        };
        // An equation may match a tower below its top.
        let is_exact = |f: &Sym| !module.program.operator(*f).is_iterated;
        let lhs = call
            .clause
            .as_ref()
            .filter(|clause| is_exact(&clause.root))
            .and_then(|clause| arguments(caller, translation.left_side(&clause.lhs.term)));
        let lhs = lhs.unwrap_or_else(|| (0..left).map(|_| translation.fresh()).collect());
        let rhs = call.term.as_ref().and_then(|term| arguments(callee, translation.call(term)));
        let mut rhs = rhs.unwrap_or_else(|| (0..right).map(|_| translation.fresh()).collect());
        for (i, arg) in rhs.iter_mut().enumerate() {
            if callee.is_some_and(|f| !module.is_eager(f, i)) {
                *arg = translation.fresh();
            }
        }
        (Term::app(from, lhs), Term::app(to, rhs))
    }
}
