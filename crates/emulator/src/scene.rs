//! A run that stands still.

use swift9_machine::{Machine, Registers};
use swift9_toolbox::{TaskId, Toolbox};

use crate::Backtrace;
use crate::backtrace::Symbols;
use crate::cfm::Fragments;
use crate::scheduler::Scheduler;

/// The parts of an emulator, for what only looks at them.
pub struct Scene<'a> {
    pub machine: &'a Machine,
    pub toolbox: &'a Toolbox,
    pub fragments: &'a Fragments,
    pub scheduler: &'a Scheduler,
    /// The registers of the current task.
    pub running: Registers,
}

impl<'a> Scene<'a> {
    pub fn symbols(&self) -> Symbols<'a> {
        Symbols::new(self.fragments, self.toolbox)
    }

    /// None for a task that has not begun, or has ended.
    pub fn registers(&self, task: TaskId) -> Option<&Registers> {
        let kernel = &self.toolbox.state.kernel;
        match task == kernel.current() {
            true => Some(&self.running),
            false => kernel.tasks().get(&task).and(self.scheduler.parked(task)),
        }
    }

    pub fn backtrace(&self, task: TaskId) -> Backtrace {
        let frames = |registers| self.symbols().frames(self.machine.memory(), registers);
        Backtrace {
            event: None,
            task,
            waiting_for: self.toolbox.state.kernel.describe_wait(task),
            frames: self.registers(task).map(frames).unwrap_or_default(),
        }
    }
}
