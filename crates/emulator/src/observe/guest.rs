//! What an observer can see and ask for while the guest runs.

use std::io::ErrorKind;

use swift9_abi::Addr;
use swift9_machine::{Address, Attention, Cpu, Memory, Region, Scalar, stack};
use swift9_toolbox::{Halt, State, Streams, TaskId};

use crate::backtrace::Symbols;
use crate::{DataAccess, Ending, Frame};

/// The most calls that [`Guest::callers`] gives.
const MAX_CALLERS: usize = 32;

/// What the observers have asked for.
#[derive(Default)]
pub(super) struct Requests {
    /// How much of the next block may run.
    pub allowed: Option<u32>,
    pub pause: bool,
    pub ending: Option<Ending>,
}

/// The guest, between two instructions.
pub struct Guest<'a> {
    /// The current task's registers, but for the program counter.
    pub cpu: &'a Cpu,
    /// Its memory.
    pub memory: &'a Memory,
    /// The number of instructions completed.
    pub instructions: u64,
    /// Grows by one with each instruction or system call, and so names this point of the run.
    pub moment: u64,
    pub(super) attention: &'a Attention,
    pub(super) symbols: Symbols<'a>,
    pub(super) state: &'a mut State,
    pub(super) streams: &'a mut dyn Streams,
    pub(super) requests: &'a mut Requests,
}

impl<'a> Guest<'a> {
    /// The task that is running.
    pub fn task(&self) -> TaskId {
        self.state.kernel.current()
    }

    /// The state of the Toolbox.
    pub fn toolbox(&self) -> &State {
        self.state
    }

    /// The name of the function that holds `address`.
    pub fn function_name(&self, address: Address) -> Option<&'a str> {
        Some(self.symbols.function_at(address)?.1)
    }

    /// Whether `address` is in the Swift runtime.
    pub fn is_in_runtime(&self, address: Address) -> bool {
        let fragment = self.symbols.fragments.at(address);
        fragment.is_some_and(|fragment| fragment.program.name == swift9_roms::LIBRARY_NAME)
    }

    /// Gives names to a stack such as [`ArcEvent::stack`](super::ArcEvent::stack).
    pub fn frames(&self, stack: &[Address]) -> Vec<Frame> {
        self.symbols.name_frames(stack.iter().copied())
    }

    /// Writes to standard error, after the output that the guest has produced so far. The run
    /// ends if the reader of either has gone.
    pub fn log(&mut self, text: &str) {
        let flushed = match self.state.console.flush(self.streams) {
            Err(Halt::Output(error)) => Err(error),
            _ => Ok(()),
        };
        let written = flushed.and(self.streams.write_error(text.as_bytes()));
        // No other failure of a log is a reason to stop the program.
        if written.is_err_and(|error| error.kind() == ErrorKind::BrokenPipe) {
            self.end(Ending::OutputClosed);
        }
    }

    /// Has a new block begin after at most so many instructions, which must be at least one.
    pub fn split_after(&mut self, instructions: u32) {
        let allowed = self.requests.allowed.get_or_insert(instructions);
        *allowed = instructions.min(*allowed);
    }

    /// Has each instruction that is about to touch `bytes` begin a block. Others may too.
    pub fn watch(&self, bytes: Region) {
        self.attention.watch(bytes);
    }

    /// Takes back one [`Self::watch`] of `bytes`.
    pub fn unwatch(&self, bytes: Region) {
        self.attention.unwatch(bytes);
    }

    /// Whether an observer may be watching any of `bytes`.
    #[inline]
    pub fn is_watched(&self, bytes: Region) -> bool {
        self.attention.is_watched(bytes)
    }

    /// What the first instruction of `block`, which is next, is about to read or write.
    #[inline]
    pub fn access(&self, block: Region) -> Option<DataAccess> {
        let (access, bytes) = self
            .cpu
            .access_of(self.memory.read(block.start.cast()).ok()?)?;
        Some(DataAccess { access, bytes })
    }

    /// Has [`Observer::paused`](super::Observer::paused) called before the next instruction.
    pub fn pause(&mut self) {
        self.requests.pause = true;
        self.requests.allowed = Some(0);
    }

    /// Ends the run before the next instruction.
    pub fn end(&mut self, ending: Ending) {
        self.requests.ending.get_or_insert(ending);
        self.requests.allowed = Some(0);
    }

    /// Adds the calls in progress to `stack`, as a function begins.
    pub fn callers(&self, stack: &mut Vec<Address>) {
        let frames = stack::frames(self.memory, self.cpu.sp()).skip(1);
        stack.extend(stack::calls(self.memory, Some(self.cpu.lr()), frames).take(MAX_CALLERS));
    }
}

/// A machine's memory, as [`swift9_abi`] reads it.
#[derive(Clone, Copy)]
pub struct GuestMemory<'a>(pub &'a Memory);

impl GuestMemory<'_> {
    fn read<T: Scalar + Default>(self, at: Addr) -> T {
        self.0.read(Address(at.0).cast()).unwrap_or_default()
    }
}

impl swift9_abi::Memory for GuestMemory<'_> {
    fn byte(self, at: Addr) -> u8 {
        self.read(at)
    }

    fn word(self, at: Addr) -> u32 {
        self.read(at)
    }
}
