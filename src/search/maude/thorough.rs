//! The symbols whose trees get cases and bounds, and narrow simple functions, as long as time allows.
//!
//! One dear function must not cost the others their bounds. So a symbol that has had its share of the
//! time is no longer thorough, and late in the search none is. Trees that are settled by then stay.

use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::search::budget::Budget;
use crate::term::Sym;

/// One symbol may take one of this many parts of the time.
const PARTS: u32 = 5;

#[derive(Default)]
pub struct Thorough {
    /// The time that the trees of each symbol have taken.
    taken: FxHashMap<Sym, Duration>,
    charged: Duration,
    time: Duration,
}

impl Thorough {
    pub fn new(symbols: impl IntoIterator<Item = Sym>, budget: &Budget) -> Thorough {
        let taken = symbols.into_iter().map(|f| (f, Duration::ZERO)).collect();
        Thorough { taken, charged: Duration::ZERO, time: budget.left() }
    }

    pub fn includes(&self, symbol: Option<Sym>) -> bool {
        let taken = symbol.and_then(|f| self.taken.get(&f));
        self.charged < self.time / 3 * 2 && taken.is_some_and(|&taken| taken < self.time / PARTS)
    }

    /// Whether some symbol has ceased to be thorough.
    pub fn has_run_out(&self) -> bool {
        self.taken.keys().any(|&f| !self.includes(Some(f)))
    }

    /// The time that all trees have taken.
    pub fn charged(&self) -> Duration {
        self.charged
    }

    pub fn charge(&mut self, symbol: Option<Sym>, time: Duration) {
        self.charged += time;
        if let Some(taken) = symbol.and_then(|f| self.taken.get_mut(&f)) {
            *taken += time;
        }
    }
}
