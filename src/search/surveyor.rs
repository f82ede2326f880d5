//! Surveys of programs that share one solver, and with it the answers about imported modules.

use std::sync::Arc;
use std::time::Duration;

use rangifer_encodings::Statistics;

use super::context::Context;
use super::maude::{Goals, Survey, survey};
use super::options::Options;
use super::{Cancel, ProveError};
use crate::kernel::maude::Question;
use crate::rewrite::Problem;

pub struct Surveyor(Arc<Context>);

impl Surveyor {
    /// `options` must have no guidance, which names the symbols of rules.
    pub fn new(options: &Options) -> Result<Surveyor, ProveError> {
        Context::new(&Problem::default(), options).map(|context| Surveyor(Arc::new(context)))
    }

    pub fn survey(
        &self,
        question: &Question,
        goals: Goals,
        timeout: Duration,
        cancel: &Cancel,
    ) -> Result<Survey, ProveError> {
        survey(question, goals, &self.0, timeout, cancel)
    }

    pub fn statistics(&self) -> Statistics {
        self.0.solver.statistics()
    }
}
