//! The program under a debugger: what the GDB server and the adapter for editors both drive.

mod commands;
mod loaded;
mod stack;
mod stepping;

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use rustc_hash::FxHashMap;
use swift9_emulator::{Emulator, Streams, TaskId};
use swift9_heap::Snapshot;
use swift9_heap::values::Values;
use swift9_machine::{Address, Region, Registers};
use tempfile::TempDir;

use crate::Error;
use crate::replay::{self, Catch, Cause, Interrupter, Points, Reply, Request, Stop, Timeline};
use crate::source::SourceIndex;
use loaded::Loaded;
pub use stack::{Activation, FRAME_STRIDE, Site, Stack};
pub use stepping::{Step, StepKind};

self_cell::self_cell!(
    /// A copy of the program's data, and what has been worked out of its types.
    struct Inspection {
        owner: Snapshot,
        #[not_covariant]
        dependent: Values,
    }
);

/// Which way time runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forwards,
    Backwards,
}

/// What has been learnt since the program last moved or was changed.
#[derive(Default)]
struct Present {
    inspection: OnceCell<Result<Inspection, String>>,
    stacks: RefCell<BTreeMap<TaskId, Stack>>,
}

pub struct Debuggee {
    timeline: Timeline,
    /// The program as it was loaded, for its code and its names.
    pub loaded: Loaded,
    pub index: SourceIndex,
    /// The breaks on operations of reference counting.
    catches: Vec<Catch>,
    present: Present,
    /// A number for each Swift task that has been seen, by its outermost context.
    chains: RefCell<FxHashMap<Address, u32>>,
    /// The exit status, once the end has been reported.
    pub status: Option<u8>,
    /// Holds the files that a debugger is given.
    folder: TempDir,
}

impl Debuggee {
    /// Starts the program, stopped before its first instruction. Its process drops `unshared`.
    ///
    /// # Safety
    /// This forks, so the process must have no other thread.
    pub unsafe fn start<T>(
        emulator: Emulator,
        replayable: bool,
        run: impl FnOnce(Emulator, &mut dyn Streams) -> u8,
        unshared: T,
    ) -> Result<(Self, T), Error> {
        let folder = tempfile::Builder::new().prefix("swift9-").tempdir()?;
        let index = SourceIndex::new(&emulator, folder.path())?;
        let parts = index.async_parts.clone();
        // SAFETY: the caller vouches for it.
        let spawned = unsafe { replay::spawn(emulator, parts, Box::new(run), unshared) };
        let (channel, group, loaded, unshared) = spawned?;
        let debuggee = Self {
            timeline: Timeline::new(channel, group, replayable)?,
            loaded: Loaded::new(loaded),
            index,
            catches: Vec::new(),
            present: Present::default(),
            chains: RefCell::default(),
            status: None,
            folder,
        };
        Ok((debuggee, unshared))
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn is_replayable(&self) -> bool {
        self.timeline.replayable
    }

    /// Where the program stands.
    pub fn stop(&self) -> &Stop {
        self.timeline.stop()
    }

    /// A stop at the present.
    pub fn here(&self, cause: Cause) -> Stop {
        self.timeline.here(cause)
    }

    fn timeline_mut(&mut self) -> &mut Timeline {
        self.present = Present::default();
        &mut self.timeline
    }

    /// Runs until one of `points`, a break on reference counting, an interrupt or an end.
    pub fn run(
        &mut self,
        direction: Direction,
        mut points: Points,
        user: &mut dyn Interrupter,
    ) -> io::Result<Stop> {
        points.catches.clone_from(&self.catches);
        match direction {
            Direction::Forwards => self.timeline_mut().forward(&points, user),
            Direction::Backwards => self.timeline_mut().backward(&points, user),
        }
    }

    /// Runs to the end, has that reported, and gives the exit status.
    pub fn finish(&mut self) -> io::Result<u8> {
        let status = self
            .status
            .map_or_else(|| self.timeline_mut().finish(), Ok)?;
        Ok(*self.status.insert(status))
    }

    /// Begins the run again.
    pub fn restart(&mut self) -> io::Result<()> {
        self.status = None;
        self.timeline_mut().restart()
    }

    /// Once the run is over there is nobody to ask.
    fn ask(&self, request: Request) -> io::Result<Reply> {
        match self.status {
            Some(_) => Ok(Reply::Refused),
            None => self.timeline.ask(&request),
        }
    }

    fn change(&mut self, request: Request) -> io::Result<bool> {
        Ok(self.status.is_none() && self.timeline_mut().change(&request)?)
    }

    /// Each task that has begun, with what it is doing.
    pub fn tasks(&self) -> io::Result<Vec<(TaskId, String)>> {
        Ok(match self.ask(Request::Tasks)? {
            Reply::Tasks(tasks) => tasks,
            _ => Vec::new(),
        })
    }

    /// The registers of `task`, unless it has not begun or has ended.
    pub fn registers(&self, task: TaskId) -> io::Result<Option<Registers>> {
        Ok(match self.ask(Request::Registers(task))? {
            Reply::Registers(registers) => Some(*registers),
            _ => None,
        })
    }

    /// Tells whether there is such a task. What changes nothing leaves history as it is.
    pub fn set_registers(&mut self, task: TaskId, registers: &Registers) -> io::Result<bool> {
        Ok(self.registers(task)?.as_ref() == Some(registers)
            || self.change(Request::SetRegisters(task, registers.clone().into()))?)
    }

    /// As many of the `len` bytes at `start` as can be read.
    pub fn read(&self, start: Address, len: u32) -> io::Result<Vec<u8>> {
        Ok(match self.ask(Request::Read(Region { start, len }))? {
            Reply::Bytes(bytes) => bytes,
            _ => Vec::new(),
        })
    }

    /// Stores `bytes` if the program could.
    pub fn write(&mut self, start: Address, bytes: &[u8]) -> io::Result<bool> {
        self.change(Request::Write(start, bytes.into()))
    }

    /// Has `read` look at Swift's values. The first call after a move copies the program's data.
    pub fn values<T>(&self, read: impl FnOnce(&Values) -> T) -> Result<T, String> {
        let inspection = self.present.inspection.get_or_init(|| {
            if let Some(runtime) = self.loaded.runtime() {
                (runtime.design_for("showing this value")).map_err(|error| error.to_string())?;
            }
            let Ok(Reply::Bytes(core)) = self.ask(Request::Core) else {
                return Err("the program is not running".into());
            };
            let snapshot = Snapshot::from_core(&core[..]).map_err(|error| error.to_string())?;
            Ok(Inspection::new(snapshot, |snapshot| Values::new(snapshot)))
        });
        Ok(inspection
            .as_ref()?
            .with_dependent(|_, values| read(values)))
    }
}
