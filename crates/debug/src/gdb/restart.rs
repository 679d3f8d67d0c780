//! `run`, which a debugger may use if it has connected with `target extended-remote`.

use std::io;

use gdbstub::common::Pid;
use gdbstub::target::ext::extended_mode::*;
use gdbstub::target::{TargetError, TargetResult};
use swift9_emulator::TaskId;

use super::target::{Session, supports};

impl ExtendedMode for Session {
    fn on_start(&mut self) -> io::Result<()> {
        self.is_extended = true;
        Ok(())
    }

    /// The program has been loaded with its arguments, so it cannot have others.
    fn run(&mut self, _: Option<&[u8]>, mut arguments: Args) -> TargetResult<Pid, Self> {
        if arguments.next().is_some() {
            eprintln!("swift9: `run` takes no arguments; give the program's to swift9");
            return Err(TargetError::NonFatal);
        }
        self.restart().map_err(TargetError::Fatal)?;
        Ok(Pid::MIN)
    }

    fn restart(&mut self) -> io::Result<()> {
        (self.is_killed, self.focus) = (false, TaskId::MAIN);
        // GDB takes them to have gone with the old process.
        (self.breakpoints, self.watches) = Default::default();
        self.mirror.renew();
        self.debuggee.restart()
    }

    fn kill(&mut self, _: Option<Pid>) -> TargetResult<ShouldTerminate, Self> {
        self.is_killed = true;
        Ok(match self.is_extended {
            true => ShouldTerminate::No,
            false => ShouldTerminate::Yes,
        })
    }

    fn attach(&mut self, _: Pid) -> TargetResult<(), Self> {
        Err(TargetError::NonFatal)
    }

    fn query_if_attached(&mut self, _: Pid) -> TargetResult<AttachKind, Self> {
        Ok(AttachKind::Attach)
    }

    supports! {
        support_current_active_pid: CurrentActivePidOps<'_, Self>,
    }
}

impl CurrentActivePid for Session {
    fn current_active_pid(&mut self) -> io::Result<Pid> {
        Ok(Pid::MIN)
    }
}
