//! The program as gdbstub's target: tasks are its threads.

use std::cell::Cell;
use std::io;

use gdbstub::common::{Signal, Tid};
use gdbstub::target::ext::base::BaseOps;
use gdbstub::target::ext::base::multithread::*;
use gdbstub::target::ext::base::reverse_exec::*;
use gdbstub::target::ext::base::single_register_access::*;
use gdbstub::target::ext::thread_extra_info::{ThreadExtraInfo, ThreadExtraInfoOps};
use gdbstub::target::{Target, TargetError, TargetResult, ext};
use swift9_emulator::TaskId;
use swift9_machine::{Address, Region};

use super::arch::{Packet, PowerPc, Register};
use super::points::Watches;
use crate::Error;
use crate::debuggee::{Debuggee, Direction};
use crate::mirror::Mirror;
use crate::symbols::SymbolFiles;

pub struct Session {
    pub debuggee: Debuggee,
    pub mirror: Mirror,
    pub symbols: SymbolFiles,
    /// One address can be here twice, as a software and as a hardware breakpoint.
    pub breakpoints: Vec<Address>,
    pub watches: Watches,
    pub direction: Direction,
    /// The task that is to execute one instruction, and whether others pass unnoticed meanwhile.
    pub step: Option<TaskId>,
    pub step_alone: bool,
    /// The tasks as last listed.
    tasks: Vec<(TaskId, String)>,
    /// The task that stopped last, or that the debugger has chosen since.
    pub focus: TaskId,
    /// Whether the debugger stays after the program has ended, to run it again.
    pub is_extended: bool,
    /// Whether it has killed the program, and not run it since.
    pub is_killed: bool,
    pub is_lldb: Cell<bool>,
}

fn task(thread: Tid) -> TaskId {
    TaskId(thread.get() as u32)
}

pub fn thread(task: TaskId) -> Tid {
    Tid::new(task.0 as usize).unwrap_or(Tid::MIN)
}

/// What the debugger is told of a change that may have been refused.
fn outcome(done: io::Result<bool>) -> TargetResult<(), Session> {
    (done.map_err(TargetError::Fatal)?.then_some(())).ok_or(TargetError::NonFatal)
}

impl Session {
    pub fn new(debuggee: Debuggee) -> Result<Self, Error> {
        let mut mirror = Mirror::default();
        Ok(Self {
            symbols: SymbolFiles::new(&debuggee, &mut mirror)?,
            debuggee,
            mirror,
            breakpoints: Vec::new(),
            watches: Watches::default(),
            direction: Direction::Forwards,
            step: None,
            step_alone: false,
            tasks: Vec::new(),
            focus: TaskId::MAIN,
            is_extended: false,
            is_killed: false,
            is_lldb: Cell::new(false),
        })
    }

    fn packet(&self, thread: Tid) -> TargetResult<Packet, Self> {
        // GDB may not know yet that a task has ended, and an error would leave it stuck.
        let registers = self.debuggee.registers(task(thread));
        Ok(Packet(
            registers.map_err(TargetError::Fatal)?.unwrap_or_default(),
        ))
    }
}

/// Declares that `Session` has the extensions that these methods ask about.
macro_rules! supports {
    ($($method:ident: $operations:ty),* $(,)?) => {$(
        fn $method(&mut self) -> Option<$operations> {
            Some(self)
        }
    )*};
}
pub(super) use supports;

impl Target for Session {
    type Arch = PowerPc;
    type Error = io::Error;

    fn base_ops(&mut self) -> BaseOps<'_, PowerPc, io::Error> {
        BaseOps::MultiThread(self)
    }

    supports! {
        support_breakpoints: ext::breakpoints::BreakpointsOps<'_, Self>,
        support_extended_mode: ext::extended_mode::ExtendedModeOps<'_, Self>,
        support_monitor_cmd: ext::monitor_cmd::MonitorCmdOps<'_, Self>,
        support_host_io: ext::host_io::HostIoOps<'_, Self>,
        support_exec_file: ext::exec_file::ExecFileOps<'_, Self>,
        support_process_info: ext::process_info::ProcessInfoOps<'_, Self>,
    }
}

impl MultiThreadBase for Session {
    fn read_registers(&mut self, packet: &mut Packet, thread: Tid) -> TargetResult<(), Self> {
        self.packet(thread).map(|read| *packet = read)
    }

    fn write_registers(&mut self, packet: &Packet, thread: Tid) -> TargetResult<(), Self> {
        self.mirror.renew();
        outcome(self.debuggee.set_registers(task(thread), &packet.0))
    }

    fn read_addrs(&mut self, start: u32, to: &mut [u8], _: Tid) -> TargetResult<usize, Self> {
        let (start, len) = (Address(start), to.len() as u32);
        let bytes = match Mirror::holds(start) {
            true => self.mirror.read(&self.debuggee, start, len),
            false => self.debuggee.read(start, len).map_err(TargetError::Fatal)?,
        };
        to[..bytes.len()].copy_from_slice(&bytes);
        outcome(Ok(!bytes.is_empty())).map(|()| bytes.len())
    }

    fn write_addrs(&mut self, start: u32, bytes: &[u8], _: Tid) -> TargetResult<(), Self> {
        // GDB writes nothing to learn whether it can write.
        if bytes.is_empty() {
            return Ok(());
        }
        let (mut start, len) = (Address(start), bytes.len() as u32);
        if Mirror::holds(start) {
            let original = self
                .mirror
                .original_number(&self.debuggee, Region { start, len });
            start = original.ok_or(TargetError::NonFatal)?;
        }
        self.mirror.renew();
        outcome(self.debuggee.write(start, bytes))
    }

    fn list_active_threads(&mut self, list: &mut dyn FnMut(Tid)) -> io::Result<()> {
        self.tasks = self.debuggee.tasks()?;
        self.tasks.retain(|_| !self.is_killed);
        self.tasks.iter().for_each(|&(task, _)| list(thread(task)));
        Ok(())
    }

    /// GDB asks this as the user switches to a thread.
    fn is_thread_alive(&mut self, thread: Tid) -> io::Result<bool> {
        let alive = self.debuggee.registers(task(thread))?.is_some();
        if alive {
            self.focus = task(thread);
        }
        Ok(alive)
    }

    supports! {
        support_single_register_access: SingleRegisterAccessOps<'_, Tid, Self>,
        support_resume: MultiThreadResumeOps<'_, Self>,
        support_thread_extra_info: ThreadExtraInfoOps<'_, Self>,
    }
}

impl SingleRegisterAccess<Tid> for Session {
    fn read_register(
        &mut self,
        thread: Tid,
        register: Register,
        to: &mut [u8],
    ) -> TargetResult<usize, Self> {
        to.copy_from_slice(&self.packet(thread)?.bytes()[register.0]);
        Ok(to.len())
    }

    fn write_register(
        &mut self,
        thread: Tid,
        register: Register,
        value: &[u8],
    ) -> TargetResult<(), Self> {
        let mut packet = self.packet(thread)?;
        let mut bytes = packet.bytes();
        // A value of another size leaves too many bytes, or too few.
        bytes.splice(register.0, value.iter().copied());
        (gdbstub::arch::Registers::gdb_deserialize(&mut packet, &bytes))
            .map_err(|()| TargetError::NonFatal)?;
        self.write_registers(&packet, thread)
    }
}

impl ThreadExtraInfo for Session {
    fn thread_extra_info(&self, thread: Tid, mut to: &mut [u8]) -> io::Result<usize> {
        let found = self.tasks.iter().find(|(id, _)| *id == task(thread));
        io::Write::write(&mut to, found.map_or("", |(_, text)| text).as_bytes())
    }
}

/// The seed alone decides which task runs when, so the others cannot be held back.
impl MultiThreadResume for Session {
    fn resume(&mut self) -> io::Result<()> {
        self.direction = Direction::Forwards;
        Ok(())
    }

    fn clear_resume_actions(&mut self) -> io::Result<()> {
        (self.step, self.step_alone) = (None, false);
        Ok(())
    }

    fn set_resume_action_continue(&mut self, _: Tid, _: Option<Signal>) -> io::Result<()> {
        Ok(())
    }

    supports! {
        support_single_step: MultiThreadSingleStepOps<'_, Self>,
        support_scheduler_locking: MultiThreadSchedulerLockingOps<'_, Self>,
    }

    fn support_reverse_step(&mut self) -> Option<ReverseStepOps<'_, Tid, Self>> {
        self.debuggee.is_replayable().then_some(self)
    }

    fn support_reverse_cont(&mut self) -> Option<ReverseContOps<'_, Tid, Self>> {
        self.debuggee.is_replayable().then_some(self)
    }
}

impl MultiThreadSingleStep for Session {
    fn set_resume_action_step(&mut self, thread: Tid, _: Option<Signal>) -> io::Result<()> {
        self.step = Some(task(thread));
        Ok(())
    }
}

impl MultiThreadSchedulerLocking for Session {
    fn set_resume_action_scheduler_lock(&mut self) -> io::Result<()> {
        self.step_alone = self.step.is_some();
        Ok(())
    }
}

impl ReverseStep<Tid> for Session {
    fn reverse_step(&mut self, thread: Tid) -> io::Result<()> {
        (self.step, self.step_alone) = (Some(task(thread)), true);
        self.direction = Direction::Backwards;
        Ok(())
    }
}

impl ReverseCont<Tid> for Session {
    fn reverse_cont(&mut self) -> io::Result<()> {
        self.direction = Direction::Backwards;
        self.clear_resume_actions()
    }
}
