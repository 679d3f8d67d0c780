//! Backtraces, from the chain of stack frames and the fragments' name tables.

mod lines;
mod prologue;
mod swift_tasks;

use std::collections::VecDeque;
use std::fmt;

use swift9_machine::{Address, Gate, Memory, Region, Registers, Scalar, stack};
use swift9_toolbox::{Calls, TaskId, Toolbox};

use crate::cfm::Fragments;
pub use lines::{Source, SourceLine, SourceMap};
pub use prologue::{FrameState, pushes_frame};
pub use swift_tasks::SuspendedTask;
pub(crate) use swift_tasks::SwiftTasks;

/// How many frames are kept from each end of a deep stack.
const INNERMOST: usize = 48;
const OUTERMOST: usize = 16;

/// The calls in progress in one task, innermost first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Backtrace {
    /// What the task did there, such as "allocated", in a report of several events.
    pub event: Option<&'static str>,
    /// Whose they are.
    pub task: TaskId,
    /// What the task is waiting for, if anything.
    pub waiting_for: Option<String>,
    /// A bounded selection; [`Frame::depth`] shows where frames are left out.
    pub frames: Vec<Frame>,
}

impl Backtrace {
    /// The [`event`](Self::event) of a chain of async functions that await one another. Its
    /// [`task`](Self::task) is then the number of a Swift task, and each frame is where a
    /// function will go on.
    pub const SWIFT_TASK: &'static str = "awaited";
}

/// A call in progress, or a run of recursive calls from the same place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// How many frames lie inside it.
    pub depth: usize,
    /// How many frames it stands for.
    pub count: usize,
    /// The instruction being executed: in all but the innermost frame, a call.
    pub address: Address,
    /// The function's name and how far into it `address` is, if it is known.
    pub function: Option<(String, u32)>,
    /// The fragment that holds the code, unless it is the system's.
    pub fragment: Option<String>,
}

/// Names for code addresses.
#[derive(Clone, Copy)]
pub(crate) struct Symbols<'a> {
    pub fragments: &'a Fragments,
    pub calls: &'a Calls,
}

impl<'a> Symbols<'a> {
    pub fn new(fragments: &'a Fragments, toolbox: &'a Toolbox) -> Self {
        let calls = &toolbox.calls;
        Self { fragments, calls }
    }

    pub fn function_at(self, address: Address) -> Option<(Region, &'a str)> {
        let in_fragment = || self.fragments.at(address)?.function_at(address);
        self.calls.routine_at(address).or_else(in_fragment)
    }

    /// The function that made the call which returns to `lr`, or failing that the call's address.
    pub fn caller(self, lr: Address) -> String {
        match self.function_at(lr - 4) {
            // A routine that the host started has jumped to the callee.
            _ if Gate::at(lr).is_some() => "the system".into(),
            Some((_, name)) => name.into(),
            None => (lr - 4).to_string(),
        }
    }

    /// The frames of a task that has these registers.
    pub fn frames(self, memory: &Memory, registers: &Registers) -> Vec<Frame> {
        self.name_frames(self.walk(memory, registers).map(|(address, _)| address))
    }

    /// The frames whose instructions are `stack`, innermost first.
    pub fn name_frames(self, stack: impl Iterator<Item = Address>) -> Vec<Frame> {
        // Each is a depth, a count and an address.
        let mut kept = VecDeque::<(usize, usize, Address)>::new();
        for (depth, address) in stack.enumerate() {
            match kept.back_mut() {
                Some((_, count, last)) if *last == address => *count += 1,
                _ => kept.push_back((depth, 1, address)),
            }
            if kept.len() > INNERMOST + OUTERMOST {
                kept.remove(INNERMOST);
            }
        }
        let frame = |(depth, count, address)| Frame {
            depth,
            count,
            address,
            function: (self.function_at(address))
                .map(|(code, name)| (name.to_owned(), address - code.start)),
            fragment: (self.fragments.at(address)).map(|fragment| fragment.program.name.clone()),
        };
        kept.into_iter().map(frame).collect()
    }

    /// The instruction of each call in progress, with its caller's stack pointer.
    pub fn walk(
        self,
        memory: &Memory,
        registers: &Registers,
    ) -> impl Iterator<Item = (Address, Address)> {
        let state = self.frame_state(memory, registers.pc);
        let frames = stack::frames(memory, Address(registers.gpr[1])).skip(state.pushed.into());
        let in_lr = (!state.saved).then_some(registers.lr);
        let calls = stack::calls(memory, in_lr, frames.clone().skip(in_lr.is_some().into()));
        let frames = frames.chain(std::iter::repeat(Address::NULL));
        std::iter::once(registers.pc).chain(calls).zip(frames)
    }

    fn frame_state(self, memory: &Memory, pc: Address) -> FrameState {
        if !is_code(memory, pc)
            && self
                .fragments
                .at(pc)
                .is_none_or(|_| !memory.allows(pc, swift9_machine::Access::Execute))
        {
            // A call through a bad pointer, or into code that the program made.
            return FrameState::default();
        }
        let state = self.function_at(pc).and_then(|(function, _)| {
            let bytes = memory.bytes(function.start, function.len).ok()?;
            let code: Vec<_> = bytes.chunks_exact(4).map(u32::load).collect();
            let index = (pc - function.start) as usize / 4;
            FrameState::of_each(&code).get(index).copied()
        });
        state.unwrap_or(FrameState::COMPLETE)
    }
}

/// Whether a fragment's code or the system's is at `address`. The heap can be executed too.
fn is_code(memory: &Memory, address: Address) -> bool {
    use swift9_machine::Access::{Execute, Write};
    memory.allows(address, Execute) && !memory.allows(address, Write)
}

impl fmt::Display for Backtrace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, &SourceMap::default())
    }
}

impl Backtrace {
    pub(crate) fn write(&self, f: &mut fmt::Formatter<'_>, sources: &SourceMap) -> fmt::Result {
        let is_swift = self.event == Some(Self::SWIFT_TASK);
        if let Some(event) = self.event.filter(|_| !is_swift) {
            write!(f, "{event} by ")?;
        }
        match self.task {
            task if is_swift && self.waiting_for.is_some() => write!(f, "Swift task {task}")?,
            task if is_swift => write!(f, "awaited in Swift task {task}")?,
            TaskId::MAIN => write!(f, "main task")?,
            task => write!(f, "task {task}")?,
        }
        match &self.waiting_for {
            Some(object) => writeln!(f, ", waiting for {object}:")?,
            None => writeln!(f, ":")?,
        }
        let mut depth = 0;
        for frame in &self.frames {
            if frame.depth > depth {
                writeln!(f, "  ... {} more frames", frame.depth - depth)?;
            }
            let source = sources.source(frame.address);
            for (function, line) in &source.inlined {
                writeln!(f, "      (inlined)  {function} at {line}")?;
            }
            match source.line {
                Some(line) => writeln!(f, "  {frame} at {line}")?,
                None => writeln!(f, "  {frame}")?,
            }
            depth = frame.depth + frame.count;
        }
        Ok(())
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:<2} {}", self.depth, self.address)?;
        match &self.function {
            Some((name, 0)) => write!(f, " {name}")?,
            Some((name, offset)) => write!(f, " {name} + {offset}")?,
            None => {}
        }
        if let Some(fragment) = &self.fragment {
            write!(f, " in {fragment}")?;
        }
        if self.count > 1 {
            write!(f, " ({} times)", self.count)?;
        }
        Ok(())
    }
}
