//! The settings of a run.

use std::path::PathBuf;
use std::time::Duration;

use super::certify::Certifier;
use super::problems::Shard;
use crate::program::Terms;
use crate::rewrite::Strategy;

/// How the problems of a suite are to be run.
#[derive(Clone, Debug)]
pub struct Setup {
    pub name: Option<String>,
    /// The arguments of `prove`. The next five fields repeat what the runner needs of them.
    pub options: Vec<String>,
    pub strategy: Option<Strategy>,
    pub terms: Terms,
    pub module: Option<String>,
    pub timeout: Duration,
    pub threads: Option<usize>,
    pub jobs: usize,
    pub shard: Option<Shard>,
    pub certificates: Option<PathBuf>,
    pub certifier: Option<Certifier>,
    pub dump_smt: Option<PathBuf>,
}

impl Setup {
    /// What a result calls the certifier.
    pub fn certifier_name(&self) -> Option<String> {
        self.certifier.as_ref().map(|certifier| certifier.program.to_string_lossy().into())
    }
}
