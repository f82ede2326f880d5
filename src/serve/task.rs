//! What a client may ask for: a problem as text, and options that name no file.

use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::json;

use super::message::Response;
use crate::format::flat::Settings;
use crate::format::{self, Parsed, ReadOptions};
use crate::program::Terms;
use crate::rewrite::Strategy;
use crate::search::options::{Guidance, InductionOrdering, Method, Options, OrderingKind};

const MAX_SECONDS: f64 = 3600.0;

/// How long Maude may take to read the text.
const READING: Duration = Duration::from_secs(10);

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Task {
    problem: String,
    strategy: Option<Strategy>,
    ground: bool,
    terms: Terms,
    method: Method,
    induction_ordering: InductionOrdering,
    orderings: Vec<OrderingKind>,
    timeout: Option<f64>,
    guidance: Guidance,
}

impl Task {
    pub fn from_json(body: &[u8]) -> Result<Task, Response> {
        serde_json::from_slice(body)
            .map_err(|error| Response::error(400, format!("malformed request: {error}")))
    }

    /// Needs the deep stack.
    pub fn read(&self) -> Result<Parsed, Response> {
        let maude =
            Settings { library_only: true, deadline: Instant::now() + READING, ..Settings::default() };
        format::read(self.problem.as_bytes(), "editor", &ReadOptions { module: None, maude: Some(maude) })
            .map_err(|error| {
                Response::json(
                    422,
                    &json!({ "error": error.cause(), "line": error.line(), "column": error.column() }),
                )
            })
    }

    pub fn options(self) -> Result<Options, Response> {
        let default = Options::default();
        let timeout = match self.timeout {
            None => default.timeout,
            Some(seconds) if seconds > 0.0 && seconds <= MAX_SECONDS => Duration::from_secs_f64(seconds),
            Some(_) => {
                let cause = format!("the time limit must be above 0 and at most {MAX_SECONDS} seconds");
                return Err(Response::error(422, cause));
            }
        };
        let Task { strategy, ground, terms, method, induction_ordering, orderings, guidance, .. } = self;
        Ok(Options {
            strategy,
            ground,
            terms,
            method,
            induction_ordering,
            orderings,
            guidance,
            timeout,
            has_deep_stack: true,
            ..default
        })
    }
}
