//! What a run came to.

use std::fmt;

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::observe::ArcTally;
use crate::timing::Timed;
use crate::{Backtrace, SourceMap};

/// The outcome of a run. It serialises as the object that `--report` writes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// How the run ended.
    pub ending: Ending,
    /// The number of guest instructions completed.
    pub instructions: u64,
    /// The greatest total size of the live heap blocks.
    pub peak_heap_bytes: u32,
    /// What the model of the processor found, unless timing was off.
    pub timed: Option<Box<Timed>>,
    /// The allocations and retains, if they were counted.
    pub arc: Option<ArcTally>,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The program ended by itself, with this status.
    Exited(i32),
    /// The program did something fatal.
    Crashed(Diagnosis),
    /// The limit on instructions was reached, or the run was interrupted.
    LimitReached(Diagnosis),
    /// Every task waits for another.
    Deadlocked(Diagnosis),
    /// The emulator could not go on, as at a call that is not implemented.
    Failed(Diagnosis),
    /// The reader of standard output went away.
    OutputClosed,
}

/// Why a run was stopped, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnosis {
    /// One line.
    pub cause: String,
    /// That of the task at fault, or of each task if none is.
    pub backtraces: Vec<Backtrace>,
}

impl Report {
    /// The modelled cycles, without the host's nominal ones, unless timing was off.
    pub fn cycles(&self) -> Option<u64> {
        Some(self.timed.as_ref()?.stats.cycles)
    }

    /// Serialises as the report does, but with `status` as its `exit`.
    pub fn with_status(&self, status: u8) -> impl Serialize {
        WithStatus(self, status)
    }
}

impl Ending {
    /// The exit status of `swift9 run`.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Exited(status) => *status as u8,
            Self::LimitReached(_) | Self::Deadlocked(_) => 124,
            Self::Failed(_) => 125,
            Self::Crashed(_) => 134,
            // What a shell shows for a process that SIGPIPE ended.
            Self::OutputClosed => 141,
        }
    }

    /// What the user should be told, if anything.
    pub fn diagnosis(&self) -> Option<&Diagnosis> {
        match self {
            Self::Exited(_) | Self::OutputClosed => None,
            Self::Crashed(diagnosis)
            | Self::LimitReached(diagnosis)
            | Self::Deadlocked(diagnosis)
            | Self::Failed(diagnosis) => Some(diagnosis),
        }
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.with_lines(&SourceMap::default()).fmt(f)
    }
}

impl Diagnosis {
    /// Its text, with the file and line of each frame that `sources` has.
    pub fn with_lines(&self, sources: &SourceMap) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            writeln!(f, "{}", self.cause)?;
            (self.backtraces.iter()).try_for_each(|each| each.write(f, sources))
        })
    }
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.with_status(self.ending.exit_status())).serialize(serializer)
    }
}

struct WithStatus<'a>(&'a Report, u8);

impl Serialize for WithStatus<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(report, status) = self;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("exit", status)?;
        let cause = report.ending.diagnosis().map(|diagnosis| &diagnosis.cause);
        map.serialize_entry("cause", &cause)?;
        map.serialize_entry("instructions", &report.instructions)?;
        map.serialize_entry("cycles", &report.cycles())?;
        map.serialize_entry("peak_heap_bytes", &report.peak_heap_bytes)?;
        if let Some(arc) = &report.arc {
            map.serialize_entry("allocations", &arc.allocations)?;
            map.serialize_entry("retains", &arc.retains)?;
        }
        map.serialize_entry("timing", &report.timed)?;
        map.end()
    }
}

impl From<String> for Diagnosis {
    fn from(cause: String) -> Self {
        let backtraces = Vec::new();
        Self { cause, backtraces }
    }
}
