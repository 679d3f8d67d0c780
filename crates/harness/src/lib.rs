//! Runs folders of test programs: the engine of `swift9 test`.
//!
//! Each run is a `swift9 run` process of its own. So nothing that one test does can harm
//! another, and the command that a failure shows is the one that failed.

mod baseline;
mod bless;
mod diff;
mod directives;
mod discover;
mod error;
mod judge;
mod outcome;
mod package;
mod picture;
mod plan;
mod pool;
mod program;
pub mod report;
mod run;
mod session;
mod settings;
mod text;

pub use error::{Error, Result};
pub use outcome::{Counts, Failure, Outcome, Summary, Verdict};
pub use plan::Plan;
pub use settings::{Echo, Extras, Settings, Shard};
