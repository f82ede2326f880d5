//! Answers queries from the cache or through Z3. Each thread has one Z3 context, made on first use.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use z3::SatResult;
use z3::ast::{Bool, Real};

use crate::cache::Cache;
use crate::formula::{Formula, Lit, Valuation};
use crate::lower::{lowering, sat_solver};
use crate::reachability::Encoder;
use crate::session::Session;
use crate::watcher::check_until;
use crate::{
    Algebra, Coefficients, Disunification, LinearQuery, Model, Query, Reachability, Role, Settings,
    Statistics,
};

/// Says when to give up. It is also asked from another thread while Z3 runs.
pub type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

#[derive(Clone, Debug, PartialEq)]
pub enum Answer<T> {
    Satisfiable(T),
    Unsatisfiable,
    /// The time ran out, or the formula is too large. This prunes nothing.
    Unknown,
}

/// Keeps Z3's state from one conjunction to the next, for constraints that accumulate.
#[derive(Default)]
pub struct Accumulator(Option<Session>);

/// The cache and the statistics of one run, shared by its threads.
#[derive(Default)]
pub struct Solver {
    pub(crate) settings: Settings,
    cache: Mutex<Cache>,
    statistics: Mutex<Statistics>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Printed from a plain solver, because one that has run holds its own simplifications.
pub(crate) fn script_of(solver: &z3::Solver, assumptions: &[Bool]) -> String {
    let plain = z3::Tactic::new("skip").solver();
    solver.get_assertions().iter().chain(assumptions).for_each(|assertion| plain.assert(assertion));
    plain.to_string()
}

impl Solver {
    pub fn new(settings: Settings) -> Solver {
        Solver { settings, ..Solver::default() }
    }

    pub fn statistics(&self) -> Statistics {
        *lock(&self.statistics)
    }

    fn cache(&self) -> Option<MutexGuard<'_, Cache>> {
        (!self.settings.no_cache).then(|| lock(&self.cache))
    }

    /// Looks for an ordering that satisfies `query`.
    ///
    /// A conjunction of constraints is first tried against known cores, and against the earlier
    /// models that `accepts` confirms. It then goes on in `accumulator`, if that fits.
    pub fn order(
        &self,
        query: Query,
        accumulator: &mut Accumulator,
        accepts: &dyn Fn(&Model) -> bool,
        stop: Stop<'_>,
    ) -> Answer<Model> {
        let names: Vec<u32> = (0..query.symbols.len() as u32).collect();
        self.cached(query, accepts, |query| match query.is_conjunction() {
            true => self.conjunction(query, &names, accumulator, stop),
            false => self.removal(query, &names, stop),
        })
    }

    /// [`Solver::order`] for a query with candidates. It costs less if earlier queries on this thread had
    /// the same terms, under the same distinct `names` of symbols.
    pub fn remove(&self, query: Query, names: &[u32], stop: Stop<'_>) -> Answer<Model> {
        self.cached(query, &|_| false, |query| self.removal(query, names, stop))
    }

    fn cached(
        &self,
        query: Query,
        accepts: &dyn Fn(&Model) -> bool,
        solve: impl FnOnce(&Arc<Query>) -> Answer<Model>,
    ) -> Answer<Model> {
        let _span =
            tracing::debug_span!("query", template = ?query.template, constraints = query.constraints.len())
                .entered();
        if let Some(known) = self.recall(&query, accepts) {
            lock(&self.statistics).cache_hits += 1;
            return known.map_or(Answer::Unsatisfiable, Answer::Satisfiable);
        }
        let query = Arc::new(query);
        let answer = solve(&query);
        match (&answer, self.cache()) {
            (Answer::Satisfiable(model), Some(mut cache)) => {
                _ = cache.orderings.insert(query, Some(model.clone()))
            }
            (Answer::Unsatisfiable, Some(mut cache)) => _ = cache.orderings.insert(query, None),
            _ => {}
        }
        answer
    }

    fn recall(&self, query: &Query, accepts: &dyn Fn(&Model) -> bool) -> Option<Option<Model>> {
        let cache = self.cache()?;
        if let Some(known) = cache.orderings.get(query) {
            return Some(known.clone());
        }
        if !query.is_conjunction() {
            return None;
        }
        if cache.has_core_of(query) {
            lock(&self.statistics).core_hits += 1;
            return Some(None);
        }
        let models = cache.models_for(query);
        drop(cache);
        let model = models.into_iter().find(accepts)?;
        lock(&self.statistics).model_hits += 1;
        Some(Some(model))
    }

    /// Each constraint is an assumption, so that the solver can be kept and names a core.
    fn conjunction(
        &self,
        query: &Arc<Query>,
        names: &[u32],
        accumulator: &mut Accumulator,
        stop: Stop<'_>,
    ) -> Answer<Model> {
        let kept = accumulator.0.take().filter(|session| session.admits(query));
        let before = kept.as_ref().map_or(0, |session| session.formula.size());
        let mut session =
            kept.unwrap_or_else(|| Session::new(query, &self.settings, 2 * query.symbols.len()));
        let Ok(encoded) = session.encode(query, names, stop) else { return Answer::Unknown };
        let wanted = query.constraints.iter().zip(&encoded.comparisons).map(|(constraint, found)| {
            if constraint.role == Role::Strict { found.strict } else { found.weak }
        });
        let Ok(assumptions) = session.assume(&wanted.collect::<Vec<Lit>>(), stop) else {
            return Answer::Unknown;
        };
        let session = accumulator.0.insert(session);
        match self.check(&session.z3, &assumptions, session.formula.size() - before, stop) {
            SatResult::Sat => session.model(&encoded, &[]).map_or(Answer::Unknown, |(model, _)| {
                if let Some(mut cache) = self.cache() {
                    cache.add_model(query.clone(), model.clone());
                }
                Answer::Satisfiable(model)
            }),
            SatResult::Unsat => {
                let core = session.z3.get_unsat_core();
                let core: Vec<usize> =
                    (0..assumptions.len()).filter(|&i| core.contains(&assumptions[i])).collect();
                if let Some(mut cache) = self.cache().filter(|_| !core.is_empty()) {
                    cache.add_core(query.clone(), core);
                }
                Answer::Unsatisfiable
            }
            SatResult::Unknown => Answer::Unknown,
        }
    }

    pub fn disunify(&self, query: Disunification, stop: Stop<'_>) -> Answer<()> {
        static TAGS: AtomicU64 = AtomicU64::new(0);
        let _span = tracing::debug_span!("query", disequalities = query.apart.len()).entered();
        let answer = |satisfiable| if satisfiable { Answer::Satisfiable(()) } else { Answer::Unsatisfiable };
        if let Some(known) = self.cache().and_then(|cache| cache.disunifications.get(&query).copied()) {
            lock(&self.statistics).cache_hits += 1;
            return answer(known);
        }
        let solver = z3::Tactic::new("smt").solver();
        let script = query.script(TAGS.fetch_add(1, Ordering::Relaxed));
        solver.from_string(script.as_str());
        let result = self.run(&solver, &[], query.graph.nodes().len(), || script, stop);
        if result == SatResult::Unknown {
            return Answer::Unknown;
        }
        if let Some(mut cache) = self.cache() {
            cache.disunifications.insert(query, result == SatResult::Sat);
        }
        answer(result == SatResult::Sat)
    }

    /// Looks for a finite model that refutes one of the goals of `query`.
    pub fn refute(&self, query: Reachability, stop: Stop<'_>) -> Answer<Algebra> {
        let _span = tracing::debug_span!("query", values = query.size, rules = query.rules.len()).entered();
        if let Some(known) = self.cache().and_then(|cache| cache.algebras.get(&query).cloned()) {
            lock(&self.statistics).cache_hits += 1;
            return known.map_or(Answer::Unsatisfiable, Answer::Satisfiable);
        }
        let Some(found) = self.algebra(&query, stop) else { return Answer::Unknown };
        if let Some(mut cache) = self.cache() {
            cache.algebras.insert(query, found.clone());
        }
        found.map_or(Answer::Unsatisfiable, Answer::Satisfiable)
    }

    /// `None` if the query is not decided.
    fn algebra(&self, query: &Reachability, stop: Stop<'_>) -> Option<Option<Algebra>> {
        let encoder = Encoder::new(query, stop)?;
        match self.satisfy(&encoder.formula, |valuation| encoder.decode(valuation), stop) {
            Answer::Satisfiable(algebra) => Some(Some(algebra)),
            Answer::Unsatisfiable => Some(None),
            Answer::Unknown => None,
        }
    }

    /// Decides a formula that has no numbers, so that one lowering serves.
    pub(crate) fn satisfy<T>(
        &self,
        formula: &Formula,
        decode: impl FnOnce(&mut Valuation<'_>) -> T,
        stop: Stop<'_>,
    ) -> Answer<T> {
        let mut lowering = lowering(Coefficients::Unary);
        let solver = sat_solver().unwrap_or_else(|| z3::Tactic::new("smt").solver());
        for clauses in formula.required.chunks(256) {
            if stop() {
                return Answer::Unknown;
            }
            clauses.iter().for_each(|&lit| lowering.assert(formula, lit, &solver));
        }
        match self.check(&solver, &[], formula.size(), stop) {
            SatResult::Sat => solver.get_model().map_or(Answer::Unknown, |model| {
                Answer::Satisfiable(decode(&mut Valuation::new(formula, &*lowering.assignment(&model))))
            }),
            SatResult::Unsat => Answer::Unsatisfiable,
            SatResult::Unknown => Answer::Unknown,
        }
    }

    /// Looks for the integers that `query` asks for.
    pub fn linear(&self, query: LinearQuery, stop: Stop<'_>) -> Answer<Vec<i64>> {
        let _span = tracing::debug_span!("query", unknowns = query.unknowns()).entered();
        if let Some(known) = self.cache().and_then(|cache| cache.linear.get(&query).cloned()) {
            lock(&self.statistics).cache_hits += 1;
            return known.map_or(Answer::Unsatisfiable, Answer::Satisfiable);
        }
        let (solver, script) =
            (z3::Tactic::new("simplify").and_then(&z3::Tactic::new("smt")).solver(), query.script());
        solver.from_string(script.as_str());
        let values = |model: z3::Model| {
            let value = |i| model.eval(&Real::new_const(format!("u_{i}")), true)?.as_rational();
            crate::linear::integers(&(0..query.unknowns()).map(value).collect::<Option<Vec<_>>>()?)
        };
        let found = match self.run(&solver, &[], script.matches('(').count(), || script, stop) {
            SatResult::Sat => solver.get_model().and_then(values).map(Some),
            SatResult::Unsat => Some(None),
            SatResult::Unknown => None,
        };
        let Some(found) = found else { return Answer::Unknown };
        if let Some(mut cache) = self.cache() {
            cache.linear.insert(query, found.clone());
        }
        found.map_or(Answer::Unsatisfiable, Answer::Satisfiable)
    }

    pub(crate) fn check(
        &self,
        solver: &z3::Solver,
        assumptions: &[Bool],
        new_nodes: usize,
        stop: Stop<'_>,
    ) -> SatResult {
        self.run(solver, assumptions, new_nodes, || script_of(solver, assumptions), stop)
    }

    fn run(
        &self,
        solver: &z3::Solver,
        assumptions: &[Bool],
        new_nodes: usize,
        script: impl FnOnce() -> String,
        stop: Stop<'_>,
    ) -> SatResult {
        self.counted(new_nodes, script, || check_until(solver, assumptions, stop))
    }

    /// Runs `solve` as one query of the statistics and of the dump.
    pub(crate) fn counted(
        &self,
        new_nodes: usize,
        script: impl FnOnce() -> String,
        solve: impl FnOnce() -> SatResult,
    ) -> SatResult {
        let number = {
            let mut statistics = lock(&self.statistics);
            statistics.smt_queries += 1;
            statistics.formula_nodes += new_nodes as u64;
            statistics.smt_queries
        };
        self.dump(script, number);
        let (started, result) = (Instant::now(), solve());
        tracing::debug!(?result, new_nodes, seconds = started.elapsed().as_secs_f64(), "checked");
        let mut statistics = lock(&self.statistics);
        statistics.smt_seconds += started.elapsed().as_secs_f64();
        statistics.smt_unknown += u64::from(result == SatResult::Unknown);
        result
    }

    fn dump(&self, script: impl FnOnce() -> String, number: u64) {
        let Some(folder) = &self.settings.dump else { return };
        let path = folder.join(format!("query-{number:05}.smt2"));
        if let Err(error) = std::fs::write(&path, script() + "(check-sat)\n") {
            tracing::warn!("cannot write {}: {error}", path.display());
        }
    }
}
