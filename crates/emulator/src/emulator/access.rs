//! What a debugger reads and changes while the run stands still.

use std::collections::BTreeSet;

use swift9_formats::pef::Container;
use swift9_machine::{Address, Gate, Memory, Region, Registers};
use swift9_toolbox::{State, Streams, TaskId};

use crate::backtrace::SwiftTasks;
use crate::timing::{Stats, Timer};
use crate::{Backtrace, Emulator, Runtime, SourceMap, Survey, SuspendedTask};

/// An application or library in memory.
pub struct LoadedFragment<'a> {
    /// Its name.
    pub name: &'a str,
    /// What it was loaded from.
    pub container: &'a Container,
    /// Where each instantiated section is.
    pub sections: &'a [Region],
    /// Its named functions, in order of address.
    pub functions: Vec<(Region, &'a str)>,
    /// Its named variables.
    pub variables: Vec<(Region, &'a str)>,
}

impl Emulator {
    /// The guest's memory.
    pub fn memory(&self) -> &Memory {
        self.machine.memory()
    }

    /// The state of the Toolbox, to read. Prefer the narrower methods, such as [`Self::current_task`].
    pub fn toolbox(&self) -> &State {
        &self.toolbox.state
    }

    /// The number of instructions completed.
    pub fn instructions(&self) -> u64 {
        self.machine.instructions()
    }

    /// See [`Guest::moment`](crate::Guest::moment).
    pub fn moment(&self) -> u64 {
        self.observers.moment(self.machine.instructions())
    }

    /// The model's counts so far, if timing is on.
    pub fn stats(&self) -> Option<Stats> {
        Some(self.machine.meter::<Timer>()?.0.stats())
    }

    /// The task that is running.
    pub fn current_task(&self) -> TaskId {
        self.toolbox.state.kernel.current()
    }

    /// The application, then its libraries.
    pub fn fragments(&self) -> impl Iterator<Item = LoadedFragment<'_>> {
        self.fragments.all.iter().map(|fragment| LoadedFragment {
            name: &fragment.program.name,
            container: &fragment.program.container,
            sections: &fragment.sections,
            functions: fragment.functions().collect(),
            variables: fragment.variables().collect(),
        })
    }

    /// The image of the Swift runtime, if the program uses one.
    pub fn runtime(&self) -> Option<&Runtime> {
        (self.fragments.use_swift()).then_some(&self.fragments.search.runtime)
    }

    /// A warning for each file that was passed over for a library that swift9 provides itself.
    pub fn warnings(&self) -> BTreeSet<String> {
        let imported = (self.fragments.all.iter()).flat_map(|it| &it.program.container.libraries);
        (imported.flat_map(|library| self.fragments.search.passed_over(&library.name))).collect()
    }

    /// Files and lines for this run's backtraces.
    pub fn sources(&self) -> SourceMap {
        self.fragments.sources.clone()
    }

    /// The code and name of the function that holds `address`.
    pub fn function_at(&self, address: Address) -> Option<(Region, &str)> {
        self.symbols().function_at(address)
    }

    /// The calls in progress in a task that has these registers, innermost first: the instruction
    /// that each has got to, and the stack pointer of its caller.
    pub fn calls(&self, registers: &Registers) -> impl Iterator<Item = (Address, Address)> {
        self.symbols().walk(self.memory(), registers)
    }

    /// The Swift tasks that wait for something, oldest first.
    pub fn suspended_tasks(&self) -> Vec<SuspendedTask> {
        let tasks = SwiftTasks::find(self.symbols(), self.memory(), &self.toolbox.state);
        tasks.waiting().collect()
    }

    /// The code and name of each system call that can be reached.
    pub fn system_routines(&self) -> impl Iterator<Item = (Region, &str)> {
        let calls = &self.toolbox.calls;
        let gates = Gate::all().map_while(|gate| calls.routine_at(gate.address()));
        gates.chain(calls.guest_routines())
    }

    /// Where the routines that the host starts return to, and where tasks do.
    pub fn return_addresses(&self) -> [Address; 2] {
        [
            self.toolbox.return_address,
            self.toolbox.task_return_address,
        ]
    }

    /// Each task that has begun, with what it is doing. The current one is always among them.
    pub fn describe_tasks(&self) -> Vec<(TaskId, String)> {
        let kernel = &self.toolbox.state.kernel;
        let begun = kernel
            .tasks()
            .iter()
            .filter(|(_, task)| task.start.is_none());
        let mut tasks = Vec::from_iter(begun.map(|(&id, _)| id));
        tasks.extend(Some(kernel.current()).filter(|id| !kernel.tasks().contains_key(id)));
        let describe = |task| match kernel.describe_wait(task) {
            Some(object) => (task, format!("waiting for {object}")),
            None if task == kernel.current() => (task, "running".into()),
            None => (task, "ready".into()),
        };
        tasks.into_iter().map(describe).collect()
    }

    /// The registers of one of those tasks.
    pub fn registers(&mut self, task: TaskId) -> Option<Registers> {
        self.scene().registers(task).cloned()
    }

    /// The calls in progress in `task`.
    pub fn backtrace(&mut self, task: TaskId) -> Backtrace {
        self.scene().backtrace(task)
    }

    /// Looks over the machine, and changes nothing in it.
    pub fn survey(&mut self) -> Survey<'_> {
        let design = self.observers.design().unwrap_or_default();
        Survey::new(self.scene(), design)
    }

    /// Changes them, and tells whether there is such a task.
    pub fn set_registers(&mut self, task: TaskId, registers: &Registers) -> bool {
        if task == self.toolbox.state.kernel.current() {
            self.machine.set_registers(registers);
            return true;
        }
        let parked = self.scheduler.parked_mut(task);
        parked.map(|parked| parked.clone_from(registers)).is_some()
    }

    /// Stores `bytes` if the guest could.
    pub fn write_data(&mut self, start: Address, bytes: &[u8]) -> bool {
        self.machine.memory_mut().write_bytes(start, bytes).is_ok()
    }

    /// Delivers the output that is held back.
    pub fn flush_output(&mut self, streams: &mut dyn Streams) {
        // If it cannot be written, the guest finds that out when it next writes.
        let _ = self.toolbox.state.console.flush(streams);
    }

    /// Has freed blocks reused late, as [`swift9_toolbox::Heap::quarantine`] says; gives the heap.
    pub fn quarantine_freed_blocks(&mut self, bytes: u32) -> Region {
        self.toolbox.state.heap.quarantine(bytes);
        self.toolbox.state.heap.region()
    }
}
