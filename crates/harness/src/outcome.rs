//! What the tests came to.

use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// Why a case was not run, after a signal.
pub(crate) const INTERRUPTED: &str = "the tests were interrupted";

/// The result of one case: a test at one level on one runtime.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The test's path, then the level and the runtime.
    pub name: String,
    /// The test's file.
    pub path: PathBuf,
    /// Whether it passed.
    pub verdict: Verdict,
    /// The figures of its first run.
    pub counts: Counts,
    /// The host time that its runs took.
    pub time: Duration,
}

/// Whether a case passed.
#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    /// It did, with a remark if there is one to make.
    Passed(Option<String>),
    /// It did not.
    Failed(Failure),
    /// It has neither a `.out` file nor a directive to be judged by, which is no pass.
    NoExpectation(Failure),
    /// It was not run, for this reason.
    Ignored(&'static str),
}

/// Why a case did not pass. All of its text is safe to print.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Failure {
    /// Each thing that was wrong. The first line of each can stand alone.
    pub problems: Vec<String>,
    /// What the run wrote to standard error.
    pub stderr: String,
    /// The first seed that failed.
    pub seed: Option<u64>,
    /// A shell command that repeats the run.
    pub replay: Option<String>,
}

/// The figures of a run. Those that nothing asked for are not counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Counts {
    /// Instructions completed.
    pub instructions: Option<u64>,
    /// Cycles of the modelled processor.
    pub cycles: Option<u64>,
    /// Swift objects allocated on the heap.
    pub allocations: Option<u64>,
    /// Strong references added.
    pub retains: Option<u64>,
}

/// The result of all the cases.
#[derive(Clone, Debug)]
pub struct Summary {
    /// Sorted by name.
    pub outcomes: Vec<Outcome>,
    /// How many cases the filters and the shard left out.
    pub filtered_out: usize,
    /// The files that blessing changed.
    pub written: Vec<PathBuf>,
    /// The host time from start to end.
    pub time: Duration,
}

impl Verdict {
    /// Why the case did not pass, if it ran and did not.
    pub fn failure(&self) -> Option<&Failure> {
        match self {
            Self::Failed(failure) | Self::NoExpectation(failure) => Some(failure),
            Self::Passed(_) | Self::Ignored(_) => None,
        }
    }
}

impl Summary {
    /// How many cases passed.
    pub fn passed(&self) -> usize {
        self.count(|verdict| matches!(verdict, Verdict::Passed(_)))
    }

    /// How many failed or have no expectation.
    pub fn failed(&self) -> usize {
        self.count(|verdict| verdict.failure().is_some())
    }

    /// How many were not run.
    pub fn ignored(&self) -> usize {
        self.count(|verdict| matches!(verdict, Verdict::Ignored(_)))
    }

    /// Whether tests ran, and all of them passed.
    pub fn is_success(&self) -> bool {
        let interrupted = self.count(|verdict| *verdict == Verdict::Ignored(INTERRUPTED));
        self.passed() > 0 && self.failed() + interrupted == 0
    }

    fn count(&self, wanted: impl Fn(&Verdict) -> bool) -> usize {
        self.outcomes.iter().filter(|o| wanted(&o.verdict)).count()
    }
}
