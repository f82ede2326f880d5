//! The settings of a run.

use std::path::PathBuf;
use std::time::Duration;

use super::problems::Shard;
use crate::rewrite::Strategy;

/// How the problems of a suite are to be run.
#[derive(Clone, Debug)]
pub struct Setup {
    pub name: Option<String>,
    /// The arguments of `prove`. The next five fields repeat what the runner needs of them.
    pub options: Vec<String>,
    pub strategy: Option<Strategy>,
    pub ground: bool,
    pub module: Option<String>,
    pub timeout: Duration,
    pub threads: Option<usize>,
    pub jobs: usize,
    pub shard: Option<Shard>,
    pub certificates: Option<PathBuf>,
    pub dump_smt: Option<PathBuf>,
}
