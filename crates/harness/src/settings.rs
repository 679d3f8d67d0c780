//! What the user asked for.

use std::num::{NonZeroU8, NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use swift9_emulator::Runtime;
use swift9_roms::Design;
use swift9_toolchain::{Build, Format, Optimization};

/// Which tests to run, and how.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The `swift9` executable.
    pub executable: PathBuf,
    /// The tests, and folders of them.
    pub paths: Vec<PathBuf>,
    /// The runtimes to try. With none, each test runs on the first that it allows.
    pub runtimes: Vec<Design>,
    /// The optimisation levels to try. With none, each test gets the first that it allows.
    pub levels: Vec<Optimization>,
    /// The file format in which sources are built.
    pub format: Format,
    /// The seed of each case's first run.
    pub first_seed: u64,
    /// How many seeds to try, for a test that does not say.
    pub seeds: NonZeroU64,
    /// A case runs if its name contains one of these, or if there are none.
    pub filters: Vec<String>,
    /// The part of the tests to run.
    pub shard: Option<Shard>,
    /// Whether to write expected output and the baseline, and not compare with them.
    pub bless: bool,
    /// Whether to use the host's Swift in place of the emulator.
    pub reference: bool,
    /// The file of cycle and allocation counts.
    pub baseline: Option<PathBuf>,
    /// How far a count may be from the baseline's, in percent.
    pub tolerance: f64,
    /// How many builds and runs go on at once.
    pub jobs: NonZeroUsize,
    /// The instructions after which a run is taken to hang, for a test that does not say.
    pub max_instructions: u64,
    /// The host time after which a run or a compiler is killed.
    pub timeout: Duration,
}

/// More settings, each of which is off by default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Extras {
    /// Images of the runtime to try, after any that [`Settings::runtimes`] names.
    pub runtime_files: Vec<Runtime>,
    /// Whether each run stops at an over-release or a use after free.
    pub check_arc: bool,
    /// Whether no more cases are begun once one has failed.
    pub fail_fast: bool,
    /// Where the programs' standard output is shown as it comes, if it is.
    pub echo: Option<Echo>,
    /// Whether a leak fails any test, and not only one that says `leak-free`.
    pub leaks: bool,
    /// Whether a breach of Mac OS 9's rules is a crash.
    pub strict: bool,
    /// How many MP tasks run Swift's tasks, for a test that does not say.
    pub pool: Option<NonZeroU8>,
    /// What executes the programs, for a test that does not say.
    pub engine: Option<swift9_emulator::Engine>,
    /// The folder of a package whose tests are to run, in place of [`Settings::paths`].
    /// The plan builds it, since only the compiler can tell which tests it has.
    pub package: Option<PathBuf>,
    /// The package's test targets to build, if not all.
    pub test_targets: Vec<String>,
    /// More options for the package's compilers, as a build with no inputs.
    pub compiling: Build,
}

/// One of this process's streams. Standard error is always shown on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Echo {
    /// Standard output.
    Output,
    /// Standard error, when the other is kept for a report.
    Error,
}

/// One of several equal parts of the tests, written `I/N` with I from 1 to N.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    pub(crate) fn holds(self, position: usize) -> bool {
        position % self.count == self.index - 1
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (index, count) = text.split_once('/').unwrap_or_default();
        match (index.parse(), count.parse()) {
            (Ok(index), Ok(count)) if (1..=count).contains(&index) => Ok(Self { index, count }),
            _ => Err("expected I/N with I from 1 to N, such as 2/4"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_count_from_one() {
        assert!("1/3".parse::<Shard>().unwrap().holds(3));
        for bad in ["0/2", "3/2", "1/0", "2", "", "a/b", "-1/2"] {
            assert!(bad.parse::<Shard>().is_err(), "{bad}");
        }
    }
}
