//! The sessions that a thread keeps alive between queries.
//!
//! Most of Z3's time goes into reading clauses, and most queries have the rules of an earlier one: what is
//! left of a component, its neighbours, the same goal in another line, or a query that ran out of time. A
//! session belongs to the Z3 context of its thread, so it cannot be shared.

use std::cell::RefCell;

use crate::session::Session;
use crate::{Query, Settings};

const MAX_SESSIONS: usize = 32;
/// Bounds the nodes of all kept formulas, and with them the memory. The latest is always kept.
const MAX_NODES: usize = 250_000;

/// Z3 must give values to all of a formula. That costs less than reading anew this share of it.
const LEAST_SHARE: usize = 5;
/// Nor does a formula up to this size cost as much as a new solver.
const SMALL: usize = 500;

thread_local! {
    /// The latest comes last.
    static SESSIONS: RefCell<Vec<Session>> = const { RefCell::new(Vec::new()) };
}

/// Takes out the session that has most of `query` and least else, if one is worth going on with.
pub fn take(query: &Query, names: &[u32], settings: &Settings) -> Option<Session> {
    let worth = |session: &Session| {
        let (shared, all) = session.overlap(query, names, settings)?;
        let worth = (LEAST_SHARE * shared) as i64 - all as i64;
        (worth >= 0 || session.formula.size() <= SMALL).then_some((session.is_dedicated(), worth))
    };
    SESSIONS.with_borrow_mut(|sessions| {
        let rated = sessions.iter().enumerate().filter_map(|(at, session)| Some((worth(session)?, at)));
        let (_, best) = rated.max()?;
        Some(sessions.remove(best))
    })
}

pub fn keep(session: Session) {
    SESSIONS.with_borrow_mut(|sessions| {
        sessions.push(session);
        let nodes = |sessions: &[Session]| sessions.iter().map(|it| it.formula.size()).sum::<usize>();
        while sessions.len() > MAX_SESSIONS || sessions.len() > 1 && nodes(sessions) > MAX_NODES {
            sessions.remove(0);
        }
    });
}
