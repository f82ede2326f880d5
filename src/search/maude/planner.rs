//! The search for an induction hypothesis: the least promises that all trees keep together.
//!
//! A new tree promises nothing to return. It is grown, its promise is weakened until its leaves keep
//! it, and the trees that have relied on the old one are grown again.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::thorough::Thorough;
use super::{promise, references};
use crate::kernel::Refusal;
use crate::kernel::linear::{Linear, Multipliers};
use crate::kernel::maude::hypothesis::{Guide, Level, Moves, Reference, Tree};
use crate::kernel::maude::starts::{Role, Start, starts};
use crate::kernel::maude::trees::{self, Grown};
use crate::kernel::maude::{Hypothesis, Module, Question};
use crate::program::{Data, Program, Sort};
use crate::search::budget::Budget;
use crate::search::context::Context;
use crate::search::farkas::Refuter;
use crate::term::Sym;

/// A breadth, and whether to narrow simple functions. A tree that grows too large takes the next.
const EFFORTS: [(usize, bool); 5] = [(32, true), (16, false), (6, false), (1, false), (0, false)];
/// Where a tree starts that need not be thorough.
const QUICK: usize = 2;

/// What the search keeps beside a tree.
#[derive(Default)]
struct Notes {
    is_thorough: bool,
    effort: usize,
    callers: BTreeSet<usize>,
}

struct Planner<'m> {
    module: &'m Module,
    budget: &'m Budget,
    refuter: Refuter<'m>,
    simple: Vec<bool>,
    thorough: &'m mut Thorough,
    trees: Vec<Tree>,
    notes: Vec<Notes>,
    by_symbol: FxHashMap<Option<Sym>, Vec<usize>>,
    stale: BTreeSet<usize>,
    /// Constructors that were left out, and turn out to be stuck on data.
    stuck: BTreeSet<Sym>,
}

/// Answers the questions of one tree, and records them.
struct Asker<'p, 'm> {
    planner: &'p mut Planner<'m>,
    tree: Option<usize>,
    narrows: bool,
    moves: Moves,
    systems: usize,
}

impl Guide for Asker<'_, '_> {
    fn call(&mut self, call: &Reference, stack: &[Sym], on_identity: bool) -> Option<usize> {
        let planner = &mut *self.planner;
        let narrows = call.symbol().is_some_and(|f| {
            // The rest of a list of one element may be no smaller, but it ends the recursion. And the
            // first step of a split puts something into each of its empty accumulators.
            let unfolds = self.narrows
                && on_identity
                && (stack == [f] || stack.len() == 1 && references::gives_tuple(planner.module, f));
            self.tree.is_some()
                && (unfolds || references::narrows(planner.module, &planner.simple, f, stack, self.narrows))
        });
        // A number that names no tree makes the kernel give up.
        let choice = if planner.budget.is_spent() {
            Some(usize::MAX)
        } else {
            (!narrows).then(|| planner.tree_for(call))
        };
        if let Some((notes, caller)) = choice.and_then(|callee| planner.notes.get_mut(callee)).zip(self.tree)
        {
            notes.callers.insert(caller);
        }
        self.moves.calls.push(choice);
        choice
    }

    fn tree(&self, number: usize) -> Option<&Tree> {
        self.planner.trees.get(number)
    }

    fn refute(&mut self, system: &[Linear]) -> Option<Multipliers> {
        let found = self.planner.refuter.refute(system);
        self.moves.refutations.extend(found.clone().map(|multipliers| (self.systems, multipliers)));
        self.systems += 1;
        found
    }
}

impl<'m> Planner<'m> {
    fn tree_for(&mut self, call: &Reference) -> usize {
        let numbers = self.by_symbol.entry(call.symbol()).or_default();
        let known: Vec<_> = numbers.iter().map(|&number| (number, &self.trees[number].reference)).collect();
        let is_thorough = self.thorough.includes(call.symbol());
        let reference = match references::choose(self.module, call, &known, is_thorough) {
            Ok(number) => return number,
            Err(reference) => reference,
        };
        let number = self.trees.len();
        numbers.push(number);
        self.trees.push(Tree { reference, promise: Vec::new(), moves: Moves::default() });
        self.notes.push(Notes {
            is_thorough,
            effort: if is_thorough { 0 } else { QUICK },
            ..Notes::default()
        });
        self.grow(number);
        while self.stale.remove(&number) {
            self.grow(number);
        }
        number
    }

    /// Plays a tree with the greatest effort, from `effort` on, at which it stays within the kernel's bounds.
    fn play<'p>(
        &'p mut self,
        tree: Option<usize>,
        effort: &mut usize,
        play: impl Fn(&mut dyn Guide, usize) -> Result<Grown<'m>, Refusal>,
    ) -> (Grown<'m>, Moves, usize) {
        loop {
            let (breadth, narrows) = EFFORTS[*effort];
            let mut asker = Asker {
                planner: self,
                tree,
                narrows,
                moves: Moves { breadth, ..Moves::default() },
                systems: 0,
            };
            match play(&mut asker, breadth) {
                Ok(grown) => return (grown, asker.moves, asker.systems),
                Err(_) if self.budget.is_spent() => *effort = EFFORTS.len() - 1,
                Err(_) => *effort += 1,
            }
        }
    }

    fn grow(&mut self, number: usize) {
        let (symbol, started, charged) =
            (self.trees[number].reference.symbol(), Instant::now(), self.thorough.charged());
        if self.notes[number].is_thorough && !self.thorough.includes(symbol) {
            let notes = &mut self.notes[number];
            (notes.is_thorough, notes.effort) = (false, notes.effort.max(QUICK));
            promise::simplify(&mut self.trees[number].promise);
            self.stale.extend(&notes.callers);
        }
        self.regrow(number);
        let nested = self.thorough.charged() - charged;
        self.thorough.charge(symbol, started.elapsed().saturating_sub(nested));
    }

    /// Plays a tree, and weakens its promise until the leaves keep it.
    fn regrow(&mut self, number: usize) {
        let (module, reference, mut effort) =
            (self.module, self.trees[number].reference.clone(), self.notes[number].effort);
        let (grown, moves, systems) = self.play(Some(number), &mut effort, |guide, breadth| {
            trees::of_reference(module, &reference, guide, breadth)
        });
        let mut promise = self.trees[number].promise.clone();
        promise::weaken(
            &mut promise,
            module,
            &reference,
            &grown,
            self.notes[number].is_thorough,
            &mut self.refuter,
        );
        if let Reference::Call { symbol: f, arguments } = &reference
            && arguments.iter().all(|class| class.is_data)
            && !module.is_constructor(*f)
            && module.data.is_constructor(&module.program, *f)
            && grown.leaves.iter().any(|leaf| trees::root(leaf) == Some(*f))
        {
            self.stuck.insert(*f);
        }
        let mut asker = Asker { planner: self, tree: None, narrows: false, moves, systems };
        let is_kept = grown.keeps(&promise, module, &mut asker).is_ok();
        self.trees[number].moves = if is_kept { asker.moves } else { Moves::default() };
        self.notes[number].effort = effort;
        let symbol = reference.symbol().map(|f| module.program.signature[f].name.as_str());
        tracing::debug!(
            number,
            symbol,
            effort,
            leaves = grown.leaves.len(),
            calls = grown.calls.len(),
            systems,
            "grown"
        );
        if promise != self.trees[number].promise {
            self.trees[number].promise = promise;
            self.stale.extend(&self.notes[number].callers);
        }
    }

    /// The moves of the starts, once no promise changes any more. Lowers the level of each kind whose
    /// constructors do not keep it.
    fn settle(&mut self, starts: &[Start], levels: &mut BTreeMap<Sort, Level>) -> Vec<Moves> {
        let module = self.module;
        loop {
            let before: Vec<_> = self.trees.iter().map(|tree| tree.promise.clone()).collect();
            let mut all = Vec::new();
            for start in starts {
                let (grown, moves, _) = self.play(None, &mut { QUICK }, |guide, breadth| {
                    trees::of_start(module, start, guide, breadth)
                });
                if let Role::Constructor(sort, _) = start.role
                    && !trees::keeps_level(start, &grown)
                {
                    let is_data = grown.leaves.iter().all(|(state, value)| state.class(value).is_data);
                    let symbol = module.program.signature[start.symbol].name.as_str();
                    tracing::debug!(symbol, sort = module.program.sorts.names[sort], is_data, "lowered");
                    let level = levels.entry(sort).or_default();
                    *level = (*level).max(if is_data { Level::Data } else { Level::Evaluated });
                }
                all.push(moves);
            }
            let is_stable = self.stale.is_empty()
                && before.iter().zip(&self.trees).all(|(old, tree)| *old == tree.promise);
            while let Some(number) = self.stale.pop_last() {
                self.grow(number);
            }
            if is_stable && before.len() == self.trees.len() {
                return all;
            }
        }
    }

    /// Leaves out the trees that no start comes to.
    fn finish(
        self,
        constructors: Vec<Sym>,
        levels: BTreeMap<Sort, Level>,
        mut starts: Vec<Moves>,
    ) -> Hypothesis {
        let (mut numbers, mut kept) = (FxHashMap::default(), Vec::<Tree>::new());
        let mut renumber = |moves: &mut Moves, kept: &mut Vec<Tree>| {
            for callee in moves.calls.iter_mut().flatten() {
                *callee = *numbers.entry(*callee).or_insert_with(|| {
                    kept.push(self.trees[*callee].clone());
                    kept.len() - 1
                });
            }
        };
        starts.iter_mut().for_each(|moves| renumber(moves, &mut kept));
        let mut done = 0;
        while done < kept.len() {
            let mut moves = std::mem::take(&mut kept[done].moves);
            renumber(&mut moves, &mut kept);
            kept[done].moves = moves;
            done += 1;
        }
        Hypothesis { constructors, levels, trees: kept, starts }
    }
}

/// The constructors that are marked or have no equation. Another, such as `xor`, may never be stuck on data.
pub fn first_constructors(program: &Program) -> Vec<Sym> {
    let data = Data::of(program);
    let defined: FxHashSet<Sym> =
        program.equations().filter_map(|(_, equation)| equation.lhs.root()).collect();
    let is_marked = |f: &Sym| program.operator(*f).declarations.iter().any(|declaration| declaration.is_ctor);
    program
        .symbols()
        .filter(|f| data.is_constructor(program, *f) && (is_marked(f) || !defined.contains(f)))
        .collect()
}

/// A hypothesis that the kernel accepts, starting from these `constructors`. `None` if the time runs out.
pub fn plan(
    question: &Question,
    mut constructors: Vec<Sym>,
    thorough: &mut Thorough,
    context: &Context,
    budget: &Budget,
) -> Option<Hypothesis> {
    while !budget.is_spent() {
        let module = Module::new(Arc::clone(&question.program), &constructors);
        let (trees, notes, by_symbol, stale, stuck) = Default::default();
        let (refuter, simple) =
            (Refuter::with_solver(context, budget), references::simple_functions(&module));
        let mut planner = Planner {
            module: &module,
            budget,
            refuter,
            simple,
            thorough,
            trees,
            notes,
            by_symbol,
            stale,
            stuck,
        };
        let mut levels = BTreeMap::new();
        while planner.stuck.is_empty() && !budget.is_spent() {
            let old = levels.clone();
            let moves = planner.settle(&starts(&module, question.terms, &old), &mut levels);
            if levels == old && planner.stuck.is_empty() && !budget.is_spent() {
                return Some(planner.finish(constructors, levels, moves));
            }
        }
        constructors.extend(planner.stuck);
    }
    None
}
