//! What a call can reach, and how it can end other than by returning.

use swift9_machine::{Address, BadAccess, Cpu, Memory, Ptr, Scalar};

use crate::carbon_lib::Objects;
use crate::errors::OSErr;
use crate::files::Files;
use crate::globals::Global;
use crate::interface_lib::{Catalog, Handles, Resources};
use crate::loader::{Mailbox, Question};
use crate::std_c_lib::CState;
use crate::{Clock, Console, Heap, Kernel, Streams};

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
    pub(crate) catalog: Catalog,
    pub(crate) c: CState,
    pub(crate) handles: Handles,
    pub(crate) resources: Resources,
    pub(crate) globals: Address,
    pub(crate) mem_error: OSErr,
    pub(crate) quickdraw_seed: u32,
    pub(crate) rand_seed: u32,
    /// Where `strtok` goes on from.
    pub(crate) next_token: Address,
    pub(crate) core_foundation: Objects,
}

impl State {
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

    /// Writes a length and then `text`, which is at most 255 bytes.
    pub(crate) fn write_pascal_string(
        &mut self,
        to: Address,
        text: &[u8],
    ) -> Result<(), BadAccess> {
        (self.memory).write_bytes(to, &[&[text.len() as u8], text].concat())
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
}
