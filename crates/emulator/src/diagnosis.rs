//! Puts into words why a run was stopped.

use std::io::ErrorKind;
use std::ops::Deref;

use swift9_machine::stack::SAVED_TOC;
use swift9_machine::{Access, Address, BadAccess, Fault, GUARD_SIZE, asm};
use swift9_toolbox::{Halt, TaskId};

use crate::backtrace::{SwiftTasks, pushes_frame};
use crate::cfm::Provider;
use crate::scene::Scene;
use crate::{Diagnosis, Ending, disassembly};

/// A message or a failed allocation explains a crash only within this many instructions.
const RECENT: u64 = 100_000;

/// How the standard library and the runtime begin their last words.
const FATAL_MESSAGES: [&str; 4] = [
    "Fatal error",
    "Fatal access conflict",
    "Precondition failed",
    "Assertion failed",
];

/// Gives the ending for each way in which a run can stop.
pub struct Diagnoser<'a>(pub Scene<'a>);

impl<'a> Deref for Diagnoser<'a> {
    type Target = Scene<'a>;

    fn deref(&self) -> &Scene<'a> {
        &self.0
    }
}

impl Diagnoser<'_> {
    pub fn fault(&self, fault: Fault) -> Ending {
        let cause = match fault {
            Fault::BadAccess(access) => return self.access(access),
            Fault::Trap if self.announced_fatal_error() => "fatal error".into(),
            Fault::Trap if self.fragments.use_swift() => self.failed_check(),
            Fault::Trap => "trap instruction".into(),
            Fault::Misaligned => "misaligned access".into(),
            Fault::Illegal(word) => disassembly::illegal(word, self.machine.cpu().pc()),
        };
        self.crash(cause)
    }

    fn failed_check(&self) -> String {
        let source = self.fragments.sources.source(self.machine.cpu().pc());
        match source.failure {
            Some(check) => format!("trap: a Swift run-time check failed: {check}"),
            None => "trap: a Swift run-time check failed, such as for arithmetic overflow, \
                an index out of range or unwrapping nil"
                .into(),
        }
    }

    pub fn halt(&self, halt: Halt) -> Ending {
        match halt {
            Halt::Exit(status) => match swift9_desktop::run::failure(&self.toolbox.state) {
                Some(cause) => Ending::Failed(cause.into()),
                None => Ending::Exited(status),
            },
            Halt::Abort if self.announced_fatal_error() => self.crash("fatal error".into()),
            Halt::Abort => self.crash("the program aborted".into()),
            Halt::BadAccess(access) => self.access(access),
            Halt::Misuse(what) => {
                let call = self.symbols().function_at(self.machine.cpu().pc());
                let cause = format!("{}: {what}", call.map_or("misuse", |(_, name)| name));
                Ending::Crashed(self.in_current_task(cause))
            }
            Halt::Unimplemented(what) => {
                let caller = self.symbols().caller(self.machine.cpu().lr());
                let cause = format!("{what} is not implemented; called from {caller}");
                Ending::Failed(self.in_current_task(cause))
            }
            Halt::Output(error) if error.kind() == ErrorKind::BrokenPipe => Ending::OutputClosed,
            Halt::Output(error) => Ending::Failed(format!("standard output: {error}").into()),
            Halt::Reschedule | Halt::Returned | Halt::Ask(_) => {
                unreachable!("{halt:?} does not end a run")
            }
        }
    }

    pub fn limit(&self) -> Ending {
        let count = self.machine.instructions();
        Ending::LimitReached(self.in_all_tasks(match self.machine.is_interrupted() {
            true => format!("interrupted after {count} instructions"),
            false => format!("reached the limit of {count} instructions"),
        }))
    }

    pub fn deadlock(&self) -> Ending {
        Ending::Deadlocked(self.in_all_tasks("deadlock: every task is waiting".into()))
    }

    fn access(&self, bad: BadAccess) -> Ending {
        let mut variables = self.fragments.unimplemented_data.iter();
        if let Some((_, what)) = variables.find(|(region, _)| region.contains(bad.address)) {
            let cause = format!("the variable {what} is not implemented");
            return Ending::Failed(self.in_current_task(cause));
        }
        if let Some(cause) = self.stack_overflow(bad).or_else(|| self.absent_import(bad)) {
            return Ending::Crashed(self.in_current_task(cause));
        }
        if bad.access == Access::Execute
            && self.machine.memory().is_unflushed(bad.address)
            && self.machine.memory().allows(bad.address, Access::Execute)
        {
            return self.crash(format!(
                "the code at {} is new, and was run without a cache flush; call MakeDataExecutable first",
                bad.address
            ));
        }
        let readable = self.machine.memory().allows(bad.address, Access::Read);
        let why = match bad.access {
            _ if bad.address.0 < GUARD_SIZE => "a null pointer",
            Access::Write if readable => "read-only memory",
            Access::Execute if readable => "data, not code",
            _ => "no memory is there",
        };
        self.crash(format!("bad access: {bad} ({why})"))
    }

    fn stack_overflow(&self, bad: BadAccess) -> Option<String> {
        let kernel = &self.toolbox.state.kernel;
        let stack = kernel.tasks().get(&kernel.current())?.stack;
        let cpu = self.machine.cpu();
        let in_guard = (1..=GUARD_SIZE).contains(&(stack.start - bad.address));
        // A large frame reaches past the guard.
        let instruction = self.machine.memory().read(cpu.pc().cast());
        let pushing = instruction.is_ok_and(pushes_frame) && stack.contains(cpu.sp());
        let size = stack.len >> 10;
        (in_guard || pushing).then(|| format!("stack overflow: all {size} KB are in use"))
    }

    /// PEF glue faults as it reads the null transition vector, within two instructions
    /// of loading r12 from the TOC. A Darwin stub jumps to 0, and leaves in r11 where that came from.
    fn absent_import(&self, bad: BadAccess) -> Option<String> {
        let (cpu, memory) = (self.machine.cpu(), self.machine.memory());
        if bad.address != Address::NULL || cpu.gpr(12) != 0 {
            return None;
        }
        let from_toc = |load: Address, toc: Address| {
            let word: u32 = memory.read(load.cast()).ok()?;
            (word == asm::lwz(12, word as i16, 2)).then(|| toc + word as i16 as u32)
        };
        let toc = Address(cpu.gpr(2));
        let slot = match bad.access {
            // With low memory to read, the glue gets as far as its jump, having saved the TOC.
            Access::Execute if memory.allows(Address::NULL, Access::Read) => {
                let call = cpu.lr() - 4;
                let glue = disassembly::target(memory.read(call.cast()).ok()?, call)?;
                from_toc(glue, memory.read((cpu.sp() + SAVED_TOC).cast()).ok()?)?
            }
            Access::Execute => Address(cpu.gpr(11)),
            _ => from_toc(cpu.pc() - 8, toc).or_else(|| from_toc(cpu.pc() - 4, toc))?,
        };
        let import = self.fragments.import_at(slot).or_else(|| {
            // Our own Mach-O files clear the pointer themselves, and name their glue.
            let (_, glue) = self.symbols().function_at(cpu.pc())?;
            self.fragments
                .at(cpu.pc())?
                .import_named(glue.strip_prefix("glue for ")?)
        })?;
        let why = match import.provider {
            Provider::System(_) => " because it is not implemented",
            _ => "",
        };
        Some(format!(
            "call of {import}, a weak import that is absent{why}"
        ))
    }

    fn is_recent(&self, instructions: u64) -> bool {
        self.machine.instructions() - instructions <= RECENT
    }

    fn announced_fatal_error(&self) -> bool {
        let (text, when) = self.toolbox.state.console.last_error_text();
        let text = String::from_utf8_lossy(text);
        // Other tasks may run for long between a task's remote call and its next instruction.
        let in_task = self.toolbox.state.kernel.current() != TaskId::MAIN;
        let is_last = || {
            (text.lines().next_back())
                .is_some_and(|line| FATAL_MESSAGES.iter().any(|it| line.contains(it)))
        };
        (self.is_recent(when) || in_task && is_last())
            && FATAL_MESSAGES.iter().any(|start| text.contains(start))
    }

    /// A crash that follows a failed allocation is put down to that.
    fn crash(&self, mut cause: String) -> Ending {
        let heap = &self.toolbox.state.heap;
        if let Some(refusal) = heap
            .last_refusal()
            .filter(|r| self.is_recent(r.instructions))
        {
            cause = format!(
                "out of memory: no room for {} bytes in a heap of {} KB with {} KB in use; then {cause}",
                refusal.size,
                heap.region().len >> 10,
                heap.used_bytes() >> 10,
            );
        }
        Ending::Crashed(self.in_current_task(cause))
    }

    fn in_current_task(&self, cause: String) -> Diagnosis {
        let task = self.toolbox.state.kernel.current();
        let mut backtraces = vec![self.backtrace(task)];
        let swift = self.swift_tasks();
        backtraces.extend(swift.awaiting(task));
        backtraces.extend(swift.depending_on(task));
        Diagnosis { cause, backtraces }
    }

    fn in_all_tasks(&self, mut cause: String) -> Diagnosis {
        let tasks = Vec::from_iter(self.toolbox.state.kernel.tasks().keys().copied());
        let stacks: Vec<_> = tasks.into_iter().map(|task| self.backtrace(task)).collect();
        let swift = self.swift_tasks();
        let mut backtraces = Vec::new();
        for stack in stacks {
            let awaiting = swift.awaiting(stack.task);
            backtraces.push(stack);
            backtraces.extend(awaiting);
        }
        let (suspended, count) = swift.suspended();
        if count > suspended.len() {
            cause += &format!(" ({} of {count} Swift tasks are shown)", suspended.len());
        }
        backtraces.extend(suspended);
        Diagnosis { cause, backtraces }
    }

    fn swift_tasks(&self) -> SwiftTasks<'_> {
        SwiftTasks::find(self.symbols(), self.machine.memory(), &self.toolbox.state)
    }
}
