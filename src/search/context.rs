//! What all techniques of one run share.

use rangifer_encodings::{Coefficients, Precedences, Settings, Solver};

use super::ProveError;
use super::guidance::Hints;
use super::options::{CoefficientEncoding, Options, OrderingKind, PrecedenceEncoding};
use crate::rewrite::{Problem, Strategy};
use crate::term::interrupt;

pub struct Context {
    pub options: Options,
    /// That of the whole problem.
    pub strategy: Strategy,
    pub hints: Hints,
    pub solver: Solver,
}

impl Context {
    pub fn new(problem: &Problem, options: &Options) -> Result<Context, ProveError> {
        let hints = Hints::read(problem, &options.guidance).map_err(ProveError::Input)?;
        if let Some(folder) = &options.dump_smt {
            let unusable = |error| ProveError::Input(format!("cannot create {}: {error}", folder.display()));
            std::fs::create_dir_all(folder).map_err(unusable)?;
        }
        let precedences = options.precedence_encoding.map(|encoding| match encoding {
            PrecedenceEncoding::Int => Precedences::Integer,
            PrecedenceEncoding::Bv => Precedences::BitVector,
            PrecedenceEncoding::Bool => Precedences::Boolean,
        });
        let coefficients = options.coefficient_encoding.map(|encoding| match encoding {
            CoefficientEncoding::Nia => Coefficients::Nonlinear,
            CoefficientEncoding::Bv => Coefficients::BitVector,
            CoefficientEncoding::Lia => Coefficients::Linear,
            CoefficientEncoding::Unary => Coefficients::Unary,
        });
        let solver = Solver::new(Settings {
            precedences: precedences.unwrap_or_default(),
            coefficients: coefficients.unwrap_or_default(),
            no_cache: !options.cache,
            dump: options.dump_smt.clone(),
            poll: Some(interrupt::poll),
        });
        let mut options = options.clone();
        if options.orderings.is_empty() {
            options.orderings = hints.orderings();
        }
        Ok(Context { strategy: problem.strategy_or(options.strategy), options, hints, solver })
    }

    pub fn allows(&self, kind: OrderingKind) -> bool {
        self.options.orderings.is_empty() || self.options.orderings.contains(&kind)
    }
}
