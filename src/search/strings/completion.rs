//! Automata for match-bounds of string systems, by the exact completion of Endrullis, Hofbauer and Waldmann.
//!
//! A path that spells a left side needs a path beside it that spells the right side, with greater heights.
//! All paths that have the same lowest edge at the same place share one copy of the right side, and reach it
//! by empty edges. That adds no word that rewriting does not, so the completion ends if there is a bound.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::Start;
use crate::kernel::matchbounds::{Automaton, OPEN, State, Transition};
use crate::kernel::strings::{Letter, Words};
use crate::search::attempt::Attempt;
use crate::search::budget::Budget;

/// A bound is seldom this high, and heights that keep growing soon pass it.
const MAX_HEIGHT: u32 = 40;
/// The kernel would not check more.
const MAX_STATES: usize = 200_000;
const MAX_PATHS: usize = 4_000_000;

/// A prefix of some left sides.
#[derive(Default)]
struct Prefix {
    length: u32,
    longer: Vec<(Letter, u32)>,
    /// The rules whose left side this is.
    complete: Vec<usize>,
    /// The rules whose left side is longer.
    begun: Vec<usize>,
}

fn prefixes(words: &Words) -> Vec<Prefix> {
    let mut all = vec![Prefix::default()];
    for (rule, (lhs, _)) in words.rules.iter().enumerate() {
        let mut here = 0;
        for &letter in lhs {
            all[here].begun.push(rule);
            let next = all[here].after(letter).unwrap_or(all.len() as u32);
            if next as usize == all.len() {
                all[here].longer.push((letter, next));
                all.push(Prefix { length: all[here].length + 1, ..Prefix::default() });
            }
            here = next as usize;
        }
        all[here].complete.push(rule);
    }
    all
}

impl Prefix {
    fn after(&self, letter: Letter) -> Option<u32> {
        self.longer.iter().find(|longer| longer.0 == letter).map(|longer| longer.1)
    }
}

#[derive(Clone, Copy)]
struct Edge {
    letter: Letter,
    height: u32,
    to: State,
}

/// A path that starts with a letter and spells a prefix.
#[derive(Clone, Copy)]
struct Path {
    from: State,
    prefix: u32,
    to: State,
    /// That of its lowest edge.
    height: u32,
    /// The state that this edge leaves, and how many letters come before it.
    lowest: (State, u32),
}

#[derive(Default)]
struct Node {
    edges: Vec<Edge>,
    empty: Vec<State>,
    /// The paths that end here and can go on.
    paths: Vec<Path>,
    /// When a search for a right side last came by.
    visited: u64,
}

struct Completion<'w> {
    words: &'w Words,
    start: Start,
    prefixes: Vec<Prefix>,
    nodes: Vec<Node>,
    empty: FxHashSet<(State, State)>,
    /// The greatest height of a path, by its ends and its prefix.
    heights: FxHashMap<(State, u32, State), u32>,
    pending: Vec<Path>,
    redexes: VecDeque<Path>,
    /// The ends of the copy of a right side, by its rule and the lowest edge.
    copies: FxHashMap<(usize, (State, u32)), (State, State)>,
    /// For forward closures, where each right side starts on its own.
    initial: Vec<State>,
    clock: u64,
}

/// An automaton that bounds the heights of all words that come from `start`.
pub fn complete(words: &Words, start: Start, budget: &Budget) -> Result<Automaton, Attempt> {
    let mut completion = Completion {
        words,
        start,
        prefixes: prefixes(words),
        nodes: vec![Node::default()],
        empty: FxHashSet::default(),
        heights: FxHashMap::default(),
        pending: Vec::new(),
        redexes: VecDeque::new(),
        copies: FxHashMap::default(),
        initial: Vec::new(),
        clock: 0,
    };
    match start {
        Start::All => (0..words.letters.len() as Letter)
            .for_each(|letter| completion.add_edge(OPEN, Edge { letter, height: 0, to: OPEN })),
        Start::Forward => {
            for rule in 0..words.rules.len() {
                let (first, last) = completion.add_copy(rule, 0);
                completion.add_empty(last, OPEN);
                completion.initial.push(first);
            }
        }
    }
    for turn in 0_u64.. {
        if completion.nodes.len() > MAX_STATES || completion.heights.len() > MAX_PATHS {
            return Err(Attempt::Nothing);
        }
        if turn % 256 == 0 && budget.is_spent() {
            return Err(Attempt::OutOfTime);
        }
        if let Some(path) = completion.pending.pop() {
            completion.extend(path);
        } else if let Some(redex) = completion.redexes.pop_front() {
            if redex.height >= MAX_HEIGHT {
                return Err(Attempt::Nothing);
            }
            completion.rewrite(redex);
        } else {
            break;
        }
    }
    Ok(completion.automaton())
}

impl Completion<'_> {
    /// Gives the first and the last state of a new path for the right side.
    fn add_copy(&mut self, rule: usize, height: u32) -> (State, State) {
        let (first, rhs) = (self.nodes.len() as State, &self.words.rules[rule].1);
        self.nodes.resize_with(self.nodes.len() + rhs.len() + 1, Node::default);
        for (from, &letter) in (first..).zip(rhs) {
            self.add_edge(from, Edge { letter, height, to: from + 1 });
        }
        (first, first + rhs.len() as State)
    }

    /// No path may have reached `from` yet.
    fn add_edge(&mut self, from: State, edge: Edge) {
        self.nodes[from as usize].edges.push(edge);
        if let Some(prefix) = self.prefixes[0].after(edge.letter) {
            self.offer(Path { from, prefix, to: edge.to, height: edge.height, lowest: (from, 0) });
        }
    }

    fn add_empty(&mut self, from: State, to: State) {
        if from != to && self.empty.insert((from, to)) {
            self.nodes[from as usize].empty.push(to);
            for number in 0..self.nodes[from as usize].paths.len() {
                self.offer(Path { to, ..self.nodes[from as usize].paths[number] });
            }
        }
    }

    fn offer(&mut self, path: Path) {
        match self.heights.entry((path.from, path.prefix, path.to)) {
            Entry::Occupied(known) if *known.get() >= path.height => return,
            entry => _ = entry.insert_entry(path.height),
        }
        self.pending.push(path);
    }

    fn extend(&mut self, path: Path) {
        let (here, prefix) = (path.to as usize, path.prefix as usize);
        if !self.prefixes[prefix].complete.is_empty() {
            self.redexes.push_back(path);
        }
        if self.prefixes[prefix].longer.is_empty() {
            return;
        }
        self.nodes[here].paths.push(path);
        for number in 0..self.nodes[here].empty.len() {
            self.offer(Path { to: self.nodes[here].empty[number], ..path });
        }
        for number in 0..self.nodes[here].edges.len() {
            let Edge { letter, height, to } = self.nodes[here].edges[number];
            let Some(longer) = self.prefixes[prefix].after(letter) else { continue };
            let is_lowest = height < path.height;
            let lowest = if is_lowest { (path.to, self.prefixes[prefix].length) } else { path.lowest };
            self.offer(Path { from: path.from, prefix: longer, to, height: height.min(path.height), lowest });
        }
        if self.start == Start::Forward && path.to == OPEN {
            for number in 0..self.prefixes[prefix].begun.len() {
                self.add_empty(path.from, self.initial[self.prefixes[prefix].begun[number]]);
            }
        }
    }

    fn rewrite(&mut self, redex: Path) {
        if self.heights[&(redex.from, redex.prefix, redex.to)] > redex.height {
            return;
        }
        for number in 0..self.prefixes[redex.prefix as usize].complete.len() {
            let rule = self.prefixes[redex.prefix as usize].complete[number];
            if self.words.rules[rule].1.is_empty() {
                self.add_empty(redex.from, redex.to);
                continue;
            }
            let (first, last) = match self.copies.get(&(rule, redex.lowest)).copied() {
                Some(ends) => ends,
                None if self.has_reduct(rule, redex) => continue,
                None => self.add_copy(rule, redex.height + 1),
            };
            self.copies.insert((rule, redex.lowest), (first, last));
            self.add_empty(redex.from, first);
            self.add_empty(last, redex.to);
        }
    }

    /// Whether the right side is beside `redex` already, with greater heights.
    fn has_reduct(&mut self, rule: usize, redex: Path) -> bool {
        let mut states = self.closure(vec![redex.from]);
        for &letter in &self.words.rules[rule].1 {
            let edges = states.iter().flat_map(|&state| &self.nodes[state as usize].edges);
            let fitting = edges.filter(|edge| edge.letter == letter && edge.height > redex.height);
            states = self.closure(fitting.map(|edge| edge.to).collect());
        }
        states.contains(&redex.to)
    }

    fn closure(&mut self, mut pending: Vec<State>) -> Vec<State> {
        self.clock += 1;
        let mut states = Vec::new();
        while let Some(state) = pending.pop() {
            let node = &mut self.nodes[state as usize];
            if std::mem::replace(&mut node.visited, self.clock) != self.clock {
                states.push(state);
                pending.extend(&node.empty);
            }
        }
        states
    }

    /// A term is read from its variable up, so each edge is turned round.
    fn automaton(&self) -> Automaton {
        let mut automaton = Automaton::default();
        for (target, node) in (0..).zip(&self.nodes) {
            automaton.empty.extend(node.empty.iter().map(|&source| (source, target)));
            automaton.transitions.extend(node.edges.iter().map(|edge| Transition {
                symbol: self.words.letters[edge.letter as usize],
                height: edge.height,
                arguments: vec![edge.to],
                target,
            }));
        }
        automaton
    }
}
