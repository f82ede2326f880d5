//! Queries with candidates, of which an ordering is to make some strict.

use std::time::{Duration, Instant};

use z3::SatResult;
use z3::ast::Bool;

use crate::formula::Lit;
use crate::session::{Session, Unfinished, levels};
use crate::solver::script_of;
use crate::watcher::check_until;
use crate::{Answer, Model, Query, Role, Solver, Stop, live};

/// Only a formula of this size is worth asking for further strict constraints.
const WORTH_IMPROVING: usize = 1_500;

/// A search under assumptions learns longer clauses, and is slower by a third or more. So it gets this long,
/// and this long for each node of the formula, which is about twice what reading it takes.
const EASY: Duration = Duration::from_millis(2);
const EASY_PER_NODE: Duration = Duration::from_micros(3);

impl Solver {
    /// Goes on in a live session if one fits, and else in a new one.
    pub(crate) fn removal(&self, query: &Query, names: &[u32], stop: Stop<'_>) -> Answer<Model> {
        let own: Vec<u32> = (0..query.symbols.len() as u32).collect();
        let names = if query.shapes_its_encoding() { &own } else { names };
        let keeps = !self.settings.no_cache;
        let mut earlier = keeps.then(|| live::take(query, names, &self.settings)).flatten();
        loop {
            let is_new = earlier.is_none();
            let mut session =
                earlier.take().unwrap_or_else(|| Session::new(query, &self.settings, levels(query)));
            let answer = match self.find(&mut session, query, names, stop) {
                Ok(answer) => answer,
                Err(Unfinished::Stopped) => Answer::Unknown,
                Err(Unfinished::TooLarge) if is_new => return Answer::Unknown,
                Err(Unfinished::TooLarge) => continue,
            };
            if session.is_dedicated() && answer != Answer::Unknown {
                return answer;
            }
            // An empty core blames the symbols alone, and perhaps one that another query brought.
            if keeps && answer == Answer::Unsatisfiable && session.z3.get_unsat_core().is_empty() {
                if is_new {
                    return answer;
                }
                continue;
            }
            if keeps {
                live::keep(session);
            }
            return answer;
        }
    }

    /// Finds an ordering with one strict candidate. In a large formula it then asks for one more
    /// at a time, for about as long as asking afresh would take.
    fn find(
        &self,
        session: &mut Session,
        query: &Query,
        names: &[u32],
        stop: Stop<'_>,
    ) -> Result<Answer<Model>, Unfinished> {
        let (started, before) = (Instant::now(), session.formula.size());
        let encoded = session.encode(query, names, stop)?;
        let mut wanted = session.roles(query, &encoded);
        let candidates = query.constraints.iter().zip(&encoded.comparisons);
        let candidates = candidates.filter(|(constraint, _)| constraint.role == Role::Candidate);
        let mut open: Vec<Lit> = candidates.map(|(_, comparison)| comparison.strict).collect();
        wanted.extend((!open.is_empty()).then(|| session.formula.or(open.iter().copied())));
        let mut assumptions = self.impose(session, &wanted, stop)?;
        match self.decide(session, query, &assumptions, session.formula.size() - before, stop) {
            SatResult::Sat => {}
            SatResult::Unsat => return Ok(Answer::Unsatisfiable),
            SatResult::Unknown => return Ok(Answer::Unknown),
        }
        let (patience, mut best) = (started.elapsed(), Answer::Unknown);
        while let Some((model, strict)) = session.model(&encoded, &open) {
            best = Answer::Satisfiable(model);
            let mut strict = strict.into_iter();
            let mut won: Vec<Lit> = open.extract_if(.., |_| strict.next() == Some(true)).collect();
            if open.is_empty() || won.is_empty() || session.formula.size() < WORTH_IMPROVING {
                break;
            }
            won.push(session.formula.or(open.iter().copied()));
            let deadline = Instant::now() + patience / 2;
            let stop = || stop() || Instant::now() > deadline;
            let Ok(more) = self.impose(session, &won, &stop) else { break };
            assumptions.extend(more);
            if self.check(&session.z3, &assumptions, 0, &stop) != SatResult::Sat {
                break;
            }
        }
        Ok(best)
    }

    /// Checks `query` under its `assumptions`, and if that is hard, gives up the session to it.
    fn decide(
        &self,
        session: &mut Session,
        query: &Query,
        assumptions: &[Bool],
        new_nodes: usize,
        stop: Stop<'_>,
    ) -> SatResult {
        if self.settings.no_cache || session.is_dedicated() {
            assumptions.iter().for_each(|assumption| session.z3.assert(assumption));
            return self.check(&session.z3, &[], new_nodes, stop);
        }
        let script = self.settings.dump.as_ref().map(|_| script_of(&session.z3, assumptions));
        self.counted(
            new_nodes,
            || script.unwrap_or_default(),
            || {
                let hard = Instant::now() + EASY + EASY_PER_NODE * session.formula.size() as u32;
                match check_until(&session.z3, assumptions, &|| stop() || Instant::now() > hard) {
                    SatResult::Unknown if !stop() => {
                        session.dedicate(query, assumptions);
                        check_until(&session.z3, &[], stop)
                    }
                    result => result,
                }
            },
        )
    }

    /// The assumptions under which `lits` hold. A session that no other query will use needs none.
    fn impose(&self, session: &mut Session, lits: &[Lit], stop: Stop<'_>) -> Result<Vec<Bool>, Unfinished> {
        if !self.settings.no_cache {
            return session.assume(lits, stop);
        }
        lits.iter().for_each(|&lit| session.formula.require(lit));
        session.assume(&[], stop)
    }
}
