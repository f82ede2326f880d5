//! Runs of whole suites, their saved results, and comparisons among them.

mod baseline;
mod certify;
mod child;
mod compare;
mod error;
mod expected;
mod journal;
mod problems;
mod record;
mod runner;
mod setup;
mod summary;
mod table;
mod tsv;

pub use baseline::Baseline;
pub use certify::Certifier;
pub use child::{STOP_SIGNALS, kill_children};
pub use compare::{Comparison, Entrant};
pub use error::{Error, create_folder};
pub use expected::Expected;
pub use journal::{Journal, load, merge};
pub use problems::{Shard, discover};
pub use record::Record;
pub use runner::run;
pub use setup::Setup;
pub use summary::summarise;
