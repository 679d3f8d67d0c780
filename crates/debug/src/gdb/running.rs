//! Runs as the debugger has asked, and tells it why that stopped.

use std::io;

use gdbstub::common::Signal;
use gdbstub::stub::MultiThreadStopReason;
use gdbstub::target::ext::base::reverse_exec::ReplayLogPosition;
use swift9_emulator::TaskId;
use swift9_isa::asm;
use swift9_machine::Address;

use super::connection::Connection;
use super::target::{Session, thread};
use crate::debuggee::{Direction, StepKind};
use crate::replay::{Cause, Points, Stop};
use crate::source::glue_target;

pub type Reason = MultiThreadStopReason<u32>;

impl Session {
    pub fn run(&mut self, connection: &mut Connection) -> io::Result<Reason> {
        connection.deliver()?;
        self.mirror.renew();
        let is_forwards = self.direction == Direction::Forwards;
        if !is_forwards && self.step.is_some() && connection.resumes_any_thread {
            self.step = Some(self.focus);
        }
        let stop = match (self.step, self.debuggee.stop().cause.clone()) {
            (Some(task), _) if self.pc(task)?.is_none() => self.debuggee.here(Cause::Step),
            (_, Cause::Crashed(signal, _)) if is_forwards => {
                self.debuggee.finish()?;
                return Ok(Reason::Terminated(Signal(signal)));
            }
            _ if self.debuggee.status.is_some() => self.debuggee.here(Cause::Exited),
            (Some(task), _) if is_forwards => self.step_forwards(task, connection)?,
            _ => self
                .debuggee
                .run(self.direction, self.points(), connection)?,
        };
        self.focus = stop.task;
        self.reason(stop.cause, connection)
    }

    fn points(&self) -> Points {
        Points {
            breakpoints: self.breakpoints.iter().copied().collect(),
            watchpoints: self.watches.all().map(|(real, ..)| real).collect(),
            step: self.step,
            step_alone: self.step_alone,
            ..Points::default()
        }
    }

    fn pc(&self, task: TaskId) -> io::Result<Option<Address>> {
        Ok(self.debuggee.registers(task)?.map(|registers| registers.pc))
    }

    fn step_forwards(&mut self, task: TaskId, connection: &mut Connection) -> io::Result<Stop> {
        if self.leaves_async_part(task)? {
            return self.follow_await(task, connection);
        }
        loop {
            let stop = self
                .debuggee
                .run(Direction::Forwards, self.points(), connection)?;
            // LLDB would step out of glue, which has no lines, and so never get to the runtime.
            let is_glue = |pc| {
                glue_target(&self.debuggee.loaded, pc).is_some() && !self.breakpoints.contains(&pc)
            };
            if !(self.is_lldb.get()
                && matches!(stop.cause, Cause::Step)
                && self.pc(task)?.is_some_and(is_glue))
            {
                return Ok(stop);
            }
        }
    }

    /// Whether the next instruction returns from a part of one of the user's async functions.
    fn leaves_async_part(&self, task: TaskId) -> io::Result<bool> {
        let (debuggee, pc) = (&self.debuggee, self.pc(task)?.unwrap_or_default());
        Ok(debuggee.loaded.memory().read(pc.cast()) == Ok(asm::BLR)
            && debuggee.index.function_at(pc).is_some()
            && debuggee
                .stack(task)?
                .first()
                .is_some_and(|it| it.frame.context.is_some()))
    }

    /// To the debugger that return is one instruction, which leads to where the Swift task goes on.
    fn follow_await(&mut self, task: TaskId, connection: &mut Connection) -> io::Result<Stop> {
        let step = self
            .debuggee
            .step(task, StepKind::Await, Direction::Forwards)?;
        let mut points = self.points();
        points.breakpoints.extend(&step.stops);
        let mut from = Cause::Step;
        loop {
            let stop = self
                .debuggee
                .go_on(Direction::Forwards, &points, &from, connection)?;
            let is_users = self
                .pc(stop.task)?
                .is_some_and(|pc| self.breakpoints.contains(&pc));
            if !matches!(stop.cause, Cause::Breakpoint) || is_users {
                return Ok(stop);
            }
            if self.debuggee.ends(&step, stop.task)? {
                return Ok(self.debuggee.here(Cause::Step));
            }
            from = stop.cause;
        }
    }

    fn reason(&mut self, cause: Cause, connection: &mut Connection) -> io::Result<Reason> {
        let tid = thread(self.focus);
        let signal = |signal| Reason::SignalWithThread { tid, signal };
        Ok(match cause {
            Cause::Exited => Reason::Exited(self.debuggee.finish()?),
            Cause::Crashed(number, text) => {
                connection.say(&text);
                signal(Signal(number))
            }
            Cause::Catch(text) => {
                connection.say(&text);
                // A trap at the end of a step would let `next` and `step` go on.
                signal(self.step.map_or(Signal::SIGTRAP, |_| Signal::SIGINT))
            }
            Cause::Interrupted => signal(Signal::SIGINT),
            Cause::Step | Cause::Reached => signal(Signal::SIGTRAP),
            Cause::Breakpoint => Reason::SwBreak(tid),
            Cause::Beginning => Reason::ReplayLog {
                tid: Some(tid),
                pos: ReplayLogPosition::Begin,
            },
            Cause::Watch(hit) => match self.watches.all().find(|(real, ..)| *real == hit) {
                Some((_, Address(addr), kind)) => Reason::Watch { tid, kind, addr },
                None => signal(Signal::SIGTRAP),
            },
        })
    }
}
