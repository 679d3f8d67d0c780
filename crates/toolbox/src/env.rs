//! What a call can reach, and how it can end other than by returning.

use swift9_machine::{Address, BadAccess, Cpu, Memory, Ptr, Scalar};

use crate::carbon_lib::Objects;
use crate::extension::{Extension, Remembered};
use crate::files::Files;
use crate::globals::Global;
use crate::interface_lib::{self, MemoryManager, RandomSeed, Resources, Retrace, Timers};
use crate::loader::{Mailbox, Question};
use crate::std_c_lib::CState;
use crate::{Clock, Console, Heap, Kernel, Library, Streams};

/// Why the machine must stop at a call.
#[derive(Debug)]
pub enum Halt {
    /// The call is complete, and has changed which tasks can run.
    Reschedule,
    /// A routine that the host started has returned.
    Returned,
    /// The call needs the loader, and is to run again once that has answered.
    Ask(Box<Question>),
    /// The program asked to end with this status.
    Exit(i32),
    /// The program called `abort`.
    Abort,
    /// The call was given a pointer to memory that the guest may not touch.
    BadAccess(BadAccess),
    /// The call was given a heap block or object that it must not be given.
    Misuse(String),
    /// The call, or this use of it, is not implemented.
    Unimplemented(String),
    /// Standard output cannot be written.
    Output(std::io::Error),
}

impl From<BadAccess> for Halt {
    fn from(access: BadAccess) -> Self {
        Self::BadAccess(access)
    }
}

/// All that the Managers remember between calls. None of it is in the guest's reach.
pub struct State {
    /// The application heap.
    pub heap: Heap,
    /// The standard streams.
    pub console: Console,
    /// The guest's time.
    pub clock: Clock,
    /// Tasks and what they wait for.
    pub kernel: Kernel,
    /// The routines given to `atexit`, in that order.
    pub exit_routines: Vec<Address>,
    /// What passes between calls and the loader.
    pub loader: Mailbox,
    pub(crate) files: Files,
    pub(crate) c: CState,
    pub(crate) memory_manager: MemoryManager,
    pub(crate) resources: Resources,
    pub(crate) random: RandomSeed,
    pub(crate) timers: Timers,
    pub(crate) retrace: Retrace,
    pub(crate) globals: Address,
    pub(crate) strict: bool,
    pub(crate) has_carbon: bool,
    pub(crate) core_foundation: Objects,
    pub(crate) extension: &'static Extension,
    pub(crate) remembered: Option<Box<dyn Remembered>>,
}

impl State {
    /// From now on a call that breaks a rule of Mac OS 9 is a misuse, and unlocked handles move
    /// whenever they might.
    pub fn enforce_rules(&mut self) {
        self.strict = true;
    }

    /// Has the dates and numbers of files follow from the run, and not from the host.
    pub fn fix_file_dates(&mut self) {
        self.files.volume.fix_dates();
    }

    /// Has `Gestalt` deny that `library` is installed.
    pub fn withhold(&mut self, library: Library) {
        self.has_carbon &= library != Library::CarbonLib;
    }

    /// Must be called when a task is about to run for the first time.
    pub fn begin_task(&mut self, memory: &mut Memory) {
        self.timers.fire(self.kernel.current(), memory);
    }

    /// Saves what the program has written and not closed, as the system does when it quits.
    /// The error names a file that could not be saved, and why.
    pub fn close_files(&mut self, memory: &Memory) -> Result<(), String> {
        let resources = interface_lib::update_resource_files(self, memory);
        resources.and(self.files.close_all())
    }

    pub(crate) fn global(&self, global: Global) -> Address {
        self.globals + global as u32
    }
}

/// The surroundings of one call.
pub struct Env<'a> {
    /// The caller's registers.
    pub cpu: &'a mut Cpu,
    /// The guest's memory.
    pub memory: &'a mut Memory,
    /// The Managers' state.
    pub state: &'a mut State,
    /// The host's end of the standard streams.
    pub streams: &'a mut dyn Streams,
    /// The number of instructions executed before this call.
    pub instructions: u64,
    /// If set, receives the arguments and the result as text.
    pub trace: Option<&'a mut String>,
}

impl Env<'_> {
    /// Stores a result that the caller may decline by passing a null pointer.
    pub fn write_optional<T: Scalar>(&mut self, to: Ptr<T>, value: T) -> Result<(), BadAccess> {
        if to.is_null() {
            return Ok(());
        }
        self.memory.write(to, value)
    }

    /// Stores `text` and a terminator.
    pub fn write_c_string(&mut self, to: Address, text: &[u8]) -> Result<(), BadAccess> {
        self.memory.write_bytes(to, text)?;
        self.memory.write((to + text.len() as u32).cast(), 0u8)
    }

    /// Stores as much of `text`, and a terminator, as fits in `size` bytes.
    pub(crate) fn write_truncated(
        &mut self,
        to: Address,
        size: u32,
        text: &[u8],
    ) -> Result<(), BadAccess> {
        match size.checked_sub(1) {
            Some(room) => self.write_c_string(to, &text[..text.len().min(room as usize)]),
            None => Ok(()),
        }
    }

    /// The time by which timeouts are set.
    pub fn now(&self) -> u64 {
        self.state.clock.cycles(self.instructions)
    }

    /// The guest's time, in microseconds.
    pub fn microseconds(&self) -> u64 {
        self.state.clock.microseconds(self.cpu.cycles())
    }

    /// The clock, and the cycles at which to read it.
    pub(crate) fn clock(&mut self) -> (Clock, u64) {
        let cycles = self.cpu.cycles();
        self.state.clock.catch_up(cycles);
        (self.state.clock, cycles)
    }

    /// The guest's date, in seconds since 1904.
    pub(crate) fn date(&mut self) -> u32 {
        crate::clock::START_DATE.wrapping_add((self.uptime() / 1_000_000) as u32)
    }

    /// The date for a file that is changed now. The host's serves unless dates are fixed.
    pub(crate) fn file_date(&mut self) -> u32 {
        if self.state.files.volume.has_fixed_dates() {
            self.date()
        } else {
            0
        }
    }

    /// The guest's time, in microseconds, for a call that shows it.
    pub(crate) fn uptime(&mut self) -> u64 {
        let (clock, cycles) = self.clock();
        clock.microseconds(cycles)
    }
}
