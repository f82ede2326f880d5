//! A row of a table of the schedule.

use std::time::Duration;

use crate::search::technique::Technique::{self, *};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub technique: Technique,
    pub limit: Duration,
    /// `None` if the result replaces the goal. Otherwise it starts a line, with this much of the
    /// weight of the goal's line.
    pub fork: Option<f64>,
}

impl Entry {
    /// A reduction pair is mostly settled at once. The other slow techniques tend to use their limit.
    pub fn expected_time(&self) -> Duration {
        self.limit
            / match self.technique {
                Reduce { .. } | ReduceErased { .. } => 50,
                technique if technique.is_slow() && technique != Lemmas => 2,
                _ => 20,
            }
    }

    /// What `time` in this technique costs its line, in seconds: more, the less weight it has.
    pub fn charge(&self, time: Duration) -> f64 {
        time.as_secs_f64() / self.fork.unwrap_or(1.0)
    }
}

pub const fn step(technique: Technique, milliseconds: u64) -> Entry {
    Entry { technique, limit: Duration::from_millis(milliseconds), fork: None }
}

pub const fn fork(technique: Technique, milliseconds: u64, weight: f64) -> Entry {
    Entry { fork: Some(weight), ..step(technique, milliseconds) }
}
