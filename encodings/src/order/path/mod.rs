//! The weighted path order with an argument filter, and LPO, RPO and KBO as its instances.

mod flat;
mod layers;

use rustc_hash::FxHashMap;

use self::layers::Layers;
use super::polynomial::Polynomials;
use super::precedence::Precedence;
use super::{Comparison, Encoding, TooLarge, check_size};
use crate::formula::{Formula, Lit, Valuation};
use crate::{Graph, Model, Node, NodeId, Rank, Status, SymbolSpec};

/// Distinct symbols are compared by their arguments only if the product of their arities is at
/// most this. The lexicographic comparison is cubic in the arity.
const MAX_CROSS_ARITY: usize = 36;
/// Only this many arguments of one symbol are compared, unless it must be monotone.
const MAX_PLACES: usize = 8;

struct Parameters {
    collapses: Lit,
    multiset: Lit,
    /// For each argument, whether it is compared.
    compared: Vec<Lit>,
    /// For each place of the status, whether each argument stands there.
    places: Vec<Vec<Lit>>,
}

pub struct PathOrder {
    precedence: Precedence,
    multiset: bool,
    weights: Option<Polynomials>,
    weights_follow_status: bool,
    symbols: Vec<Parameters>,
    associative: Vec<bool>,
    /// Whether layers are flattened. The compared nodes are then those of `layers`.
    flattens: bool,
    layers: Layers,
    known: FxHashMap<(NodeId, NodeId), Comparison>,
}

/// A symbol and its arguments.
type App<'g> = (usize, &'g [NodeId]);

impl PathOrder {
    pub fn new(
        precedence: Precedence,
        multiset: bool,
        weights: Option<Polynomials>,
        weights_follow_status: bool,
    ) -> PathOrder {
        PathOrder {
            precedence,
            multiset,
            weights,
            weights_follow_status,
            symbols: Vec::new(),
            associative: Vec::new(),
            flattens: false,
            layers: Layers::default(),
            known: FxHashMap::default(),
        }
    }

    fn decrease(
        &mut self,
        formula: &mut Formula,
        graph: &Graph,
        s: NodeId,
        t: NodeId,
    ) -> Result<Comparison, TooLarge> {
        if s == t {
            return Ok(Comparison::EQUAL);
        }
        if let Some(&known) = self.known.get(&(s, t)) {
            return Ok(known);
        }
        check_size(formula)?;
        let mut result = self.by_structure(formula, graph, s, t)?;
        if let Some(weights) = &mut self.weights {
            let Comparison { weak, strict } = weights.compare(formula, graph, s, t)?;
            result = Comparison {
                weak: formula.or_both(strict, weak, result.weak),
                strict: formula.or_both(strict, weak, result.strict),
            };
        }
        self.known.insert((s, t), result);
        if self.known.len() > super::MAX_FORMULA { Err(TooLarge) } else { Ok(result) }
    }

    fn by_structure(
        &mut self,
        formula: &mut Formula,
        graph: &Graph,
        s: NodeId,
        t: NodeId,
    ) -> Result<Comparison, TooLarge> {
        let flat = [s, t].map(|node| match graph.nodes()[node] {
            Node::App(f, _) if self.flattens && self.associative[f] => {
                Some((f, layers::flatten(graph, f, node)))
            }
            _ => None,
        });
        if let [Some((f, _)), Some((g, _))] = flat
            && f == g
        {
            return self.by_layers(formula, graph, f, [s, t]);
        }
        let app = |node: NodeId| match (&flat[usize::from(node == t)], &graph.nodes()[node]) {
            (Some((f, args)), _) | (None, Node::App(f, args)) => Some((*f, &args[..])),
            (None, Node::Var(_)) => None,
        };
        let (mut weak, mut strict) = (Vec::new(), Vec::new());
        if let Some((f, args)) = app(s) {
            for (i, &arg) in args.iter().enumerate() {
                let i = if self.associative[f] { 0 } else { i };
                let below = self.decrease(formula, graph, arg, t)?;
                let Parameters { collapses, ref compared, .. } = self.symbols[f];
                weak.push(formula.and([compared[i], below.weak]));
                let enough = formula.or_both(below.strict, !collapses, below.weak);
                strict.push(formula.and([compared[i], enough]));
            }
        }
        if let Some((g, args)) = app(t) {
            let (mut all_weak, mut all_strict) = (Vec::new(), Vec::new());
            for (j, &arg) in args.iter().enumerate() {
                let j = if self.associative[g] { 0 } else { j };
                let (below, compared) = (self.decrease(formula, graph, s, arg)?, self.symbols[g].compared[j]);
                all_weak.push(formula.implies(compared, below.weak));
                all_strict.push(formula.implies(compared, below.strict));
            }
            let (all_weak, all_strict, collapses) =
                (formula.and(all_weak), formula.and(all_strict), self.symbols[g].collapses);
            weak.push(formula.and([collapses, all_weak]));
            strict.push(formula.and([collapses, all_strict]));
            if let Some(left) = app(s) {
                let roots = self.by_roots(formula, graph, left, (g, args))?;
                let plain = formula.and([!self.symbols[left.0].collapses, !collapses, all_strict]);
                weak.push(formula.and([plain, roots.weak]));
                strict.push(formula.and([plain, roots.strict]));
            } else {
                weak.push(formula.and([
                    all_strict,
                    self.precedence.is_least(g),
                    Lit::constant(!self.associative[g]),
                ]));
            }
        }
        Ok(Comparison { weak: formula.or(weak), strict: formula.or(strict) })
    }

    /// The precedence, and for equivalent symbols their arguments.
    fn by_roots(
        &mut self,
        formula: &mut Formula,
        graph: &Graph,
        (f, ss): App<'_>,
        (g, ts): App<'_>,
    ) -> Result<Comparison, TooLarge> {
        if f != g && (self.associative[f] || self.associative[g]) {
            let above = self.outranks(formula, f, g);
            return Ok(Comparison { weak: above, strict: above });
        }
        let above = self.precedence.above(formula, f, g);
        if f != g && ss.len() * ts.len() > MAX_CROSS_ARITY {
            return Ok(Comparison { weak: above, strict: above });
        }
        let sets = [f, g].iter().any(|&symbol| self.symbols[symbol].multiset != Lit::FALSE);
        let crosses = f != g || sets && ss.len() * ts.len() <= MAX_CROSS_ARITY;
        let mut table = vec![vec![Comparison { weak: Lit::FALSE, strict: Lit::FALSE }; ts.len()]; ss.len()];
        for (i, &s) in ss.iter().enumerate() {
            for (j, &t) in ts.iter().enumerate().filter(|(j, _)| crosses || *j == i) {
                table[i][j] = self.decrease(formula, graph, s, t)?;
            }
        }
        let (ours, theirs) = (&self.symbols[f], &self.symbols[g]);
        let mut args = lexicographic(formula, ours, theirs, f == g, &table);
        if sets && !ts.is_empty() && !ss.is_empty() {
            let (both, neither) = (
                formula.and([ours.multiset, theirs.multiset]),
                formula.and([!ours.multiset, !theirs.multiset]),
            );
            let as_sets = multiset(formula, &ours.compared, &theirs.compared, &table);
            let mut either = |a, b| {
                let first = formula.and([neither, a]);
                formula.or_both(first, both, b)
            };
            args = Comparison {
                weak: either(args.weak, as_sets.weak),
                strict: either(args.strict, as_sets.strict),
            };
        }
        let level = self.precedence.at_least(formula, f, g);
        Ok(Comparison {
            weak: formula.or_both(above, level, args.weak),
            strict: formula.or_both(above, level, args.strict),
        })
    }
}

fn lexicographic(
    formula: &mut Formula,
    ours: &Parameters,
    theirs: &Parameters,
    same: bool,
    table: &[Vec<Comparison>],
) -> Comparison {
    let mut rest = Comparison::EQUAL;
    for place in (0..ours.places.len().max(theirs.places.len())).rev() {
        let [left, right] =
            [ours, theirs].map(|symbol| symbol.places.get(place).map_or(&[][..], Vec::as_slice));
        let [has_left, has_right] = [left, right].map(|arguments| formula.or(arguments.iter().copied()));
        let (mut weak, mut strict) = (vec![formula.implies(has_right, has_left)], vec![has_left]);
        for (i, &a) in left.iter().enumerate() {
            for (j, &b) in right.iter().enumerate().filter(|(j, _)| !same || *j == i) {
                let here = table[i][j];
                for (goals, later) in [(&mut weak, rest.weak), (&mut strict, rest.strict)] {
                    let decided = formula.or_both(here.strict, here.weak, later);
                    goals.push(formula.or([!a, !b, decided]));
                }
            }
        }
        rest = Comparison { weak: formula.and(weak), strict: formula.and(strict) };
    }
    rest
}

/// Each compared argument on the right is covered by one on the left. That one either matches a
/// single argument weakly, or is strictly above all that it covers.
fn multiset(formula: &mut Formula, ours: &[Lit], theirs: &[Lit], table: &[Vec<Comparison>]) -> Comparison {
    let mut covers: Vec<Vec<Lit>> = vec![Vec::new(); theirs.len()];
    let mut spare = Vec::new();
    for (row, &compared) in table.iter().zip(ours) {
        let matches = formula.boolean();
        let matched: Vec<Lit> = row.iter().map(|_| formula.boolean()).collect();
        formula.at_most_one(&matched);
        for (j, here) in row.iter().enumerate() {
            let weakly = formula.and([matches, matched[j], here.weak]);
            let either = formula.or_both(weakly, !matches, here.strict);
            covers[j].push(formula.and([compared, either]));
        }
        spare.push(formula.and([compared, !matches]));
    }
    let covered = covers
        .into_iter()
        .zip(theirs)
        .map(|(ways, &compared)| formula.or(ways.into_iter().chain([!compared])));
    let covered: Vec<Lit> = covered.collect();
    let (weak, spare) = (formula.and(covered), formula.or(spare));
    Comparison { weak, strict: formula.and([weak, spare]) }
}

impl Encoding for PathOrder {
    fn declare(&mut self, formula: &mut Formula, symbol: &SymbolSpec) {
        let (f, arity) = (self.symbols.len(), symbol.arity());
        let required = symbol.monotone.iter().filter(|&&monotone| monotone).count();
        let places: Vec<Vec<Lit>> = (0..arity.min(MAX_PLACES).max(required))
            .map(|_| (0..arity).map(|_| formula.boolean()).collect())
            .collect();
        let mut filled = Vec::new();
        for arguments in &places {
            formula.at_most_one(arguments);
            let used = formula.or(arguments.iter().copied());
            formula.require_that(used, filled.last().copied().unwrap_or(Lit::TRUE));
            filled.push(used);
        }
        let mut compared = Vec::new();
        for (i, &monotone) in symbol.monotone.iter().enumerate() {
            let column: Vec<Lit> = places.iter().map(|arguments| arguments[i]).collect();
            formula.at_most_one(&column);
            let somewhere = formula.or(column);
            formula.require_that(Lit::constant(monotone), somewhere);
            compared.push(if monotone { Lit::TRUE } else { somewhere });
        }
        let collapses = if arity > 0 && required < 2 { formula.boolean() } else { Lit::FALSE };
        formula.require_that(collapses, filled.first().copied().unwrap_or(Lit::FALSE));
        formula.require_that(collapses, !filled.get(1).copied().unwrap_or(Lit::FALSE));
        self.precedence.declare(formula);
        let has_axioms = symbol.associative || symbol.commutative;
        if has_axioms {
            // Both arguments are compared or neither, and with weights no layer is.
            let compares = formula.or(compared.iter().copied());
            formula.require_that(compares, places[0][0]);
            formula.require_that(compares, places[1][1]);
            formula.require_that(compares, Lit::constant(!symbol.associative || self.weights.is_none()));
        }
        self.associative.push(symbol.associative);
        if symbol.associative && self.weights.is_none() && !std::mem::replace(&mut self.flattens, true) {
            self.known.clear();
        }
        if let Some(weights) = &mut self.weights {
            weights.declare(formula, &SymbolSpec { monotone: vec![false; arity], fixed: None, ..*symbol });
            for (i, &compared) in compared.iter().enumerate() {
                let weighed = weights.regards(formula, f, i);
                formula.require_that(compared, weighed);
                let only_compared = formula.or([collapses, Lit::constant(self.weights_follow_status)]);
                let stray = formula.and([weighed, !compared]);
                formula.require_that(only_compared, !stray);
            }
            for constant in weights.constants(f) {
                let positive = formula.is_positive(constant);
                formula.require_that(collapses, !positive);
            }
        }
        let free = self.multiset && arity > 0 && !has_axioms;
        let multiset = if free { formula.boolean() } else { Lit::constant(has_axioms) };
        self.symbols.push(Parameters { collapses, multiset, compared, places });
    }

    fn compare(
        &mut self,
        formula: &mut Formula,
        graph: &Graph,
        s: NodeId,
        t: NodeId,
    ) -> Result<Comparison, TooLarge> {
        if !self.flattens {
            return self.decrease(formula, graph, s, t);
        }
        let [s, t] = [s, t].map(|node| self.layers.import(graph, &self.associative, node));
        let (s, t, graph) = (s?, t?, std::mem::take(&mut self.layers.graph));
        let result = self.decrease(formula, &graph, s, t);
        self.layers.graph = graph;
        result
    }

    fn regards(&mut self, formula: &mut Formula, symbol: usize, argument: usize) -> Lit {
        match &mut self.weights {
            Some(weights) => weights.regards(formula, symbol, argument),
            None => self.symbols[symbol].compared[argument],
        }
    }

    fn fix_precedence(&mut self, formula: &mut Formula, f: usize, g: usize, strictly: bool) {
        let (above, below) = (self.precedence.above(formula, f, g), self.precedence.above(formula, g, f));
        let relation = if strictly { above } else { formula.and([!above, !below]) };
        for lit in [relation, !self.symbols[f].collapses, !self.symbols[g].collapses] {
            formula.require(lit);
        }
    }

    fn decode(&self, values: &mut Valuation<'_>) -> Model {
        let mut symbols = Vec::new();
        let levels = self.precedence.decode(values).into_iter().enumerate();
        let levels: Vec<_> = levels.map(|(f, level)| (level, self.tie(f))).collect();
        let distinct: std::collections::BTreeSet<_> = levels.iter().collect();
        for (symbol, level) in self.symbols.iter().zip(&levels) {
            let precedence = distinct.range::<&_, _>(..level).count() as u32;
            let place = |arguments: &Vec<Lit>| arguments.iter().position(|&lit| values.holds(lit));
            let arguments: Vec<usize> = symbol.places.iter().filter_map(place).collect();
            let status = match arguments[..] {
                [only] if values.holds(symbol.collapses) => Status::Collapse(only),
                _ if values.holds(symbol.multiset) => Status::Multiset(arguments),
                _ => Status::Lexicographic(arguments),
            };
            symbols.push(Rank { precedence, status });
        }
        Model::Path {
            symbols,
            weights: self.weights.as_ref().map(|weights| weights.decode_polynomials(values)),
        }
    }
}
