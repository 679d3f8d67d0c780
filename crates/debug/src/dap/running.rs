//! Continuing and stepping.

use std::io;

use serde::Deserialize;
use serde_json::{Value, json};
use swift9_emulator::TaskId;

use super::breakpoints::Trigger;
use super::frames::Thread;
use super::wire::Answer;
use super::{Session, failed};
use crate::debuggee::{Direction, Step, StepKind};
use crate::replay::{Cause, Interrupter, Stop};

/// A run that is under way.
pub struct Motion {
    direction: Direction,
    step: Option<Step>,
    /// Why it last stood still.
    from: Cause,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Resume {
    thread_id: u32,
}

impl Session<'_> {
    pub(super) fn begin(&mut self) -> Answer {
        if std::mem::replace(&mut self.is_configured, true) {
            return Err("the program has begun already".into());
        }
        let direction = Direction::Forwards;
        // The program's entry is the first line of its own.
        let step = (self.settings.stop_on_entry && !self.settings.no_debug).then(|| {
            self.debuggee
                .step(TaskId::MAIN, StepKind::Into { runtime: false }, direction)
        });
        match step.transpose().map_err(failed)? {
            Some(step) if step.stops.is_empty() => {
                self.wire.then("stopped", stopped("entry", TaskId::MAIN))
            }
            step => {
                self.motion = Some(Motion {
                    direction,
                    step,
                    from: Cause::Interrupted,
                })
            }
        }
        Ok(Value::Null)
    }

    pub(super) fn pause(&mut self) -> Answer {
        if self.motion.take().is_some() {
            self.settings.stop_on_entry = false;
            self.wire
                .then("stopped", stopped("pause", self.debuggee.stop().task));
        }
        Ok(Value::Null)
    }

    pub(super) fn resume(&mut self, command: &str, arguments: Resume) -> Answer {
        let runtime = self.settings.step_into_runtime;
        let (direction, kind) = match command {
            "next" => (Direction::Forwards, Some(StepKind::Over)),
            "stepIn" => (Direction::Forwards, Some(StepKind::Into { runtime })),
            "stepOut" => (Direction::Forwards, Some(StepKind::Out)),
            "stepBack" => (Direction::Backwards, Some(StepKind::Over)),
            "reverseContinue" => (Direction::Backwards, None),
            _ => (Direction::Forwards, None),
        };
        if direction == Direction::Backwards && !self.debuggee.is_replayable() {
            return Err("a program that shares a folder cannot run backwards".into());
        }
        let step = match (kind, self.thread(arguments.thread_id)) {
            (None, _) => None,
            (Some(kind), Ok(Thread::Task(task))) => {
                Some(self.debuggee.step(task, kind, direction).map_err(failed)?)
            }
            (_, Ok(Thread::Waiter(_))) => {
                return Err("a task that waits cannot be stepped; set a breakpoint in it".into());
            }
            (_, Err(why)) => return Err(why),
        };
        (self.is_configured, self.settings.stop_on_entry) = (true, false);
        self.motion = Some(Motion {
            direction,
            step,
            from: Cause::Step,
        });
        Ok(json!({ "allThreadsContinued": true }))
    }

    pub(super) fn exception(&self) -> Answer {
        let Cause::Crashed(_, cause) = &self.debuggee.stop().cause else {
            return Err("the program has not failed".into());
        };
        let cause = cause.trim_end();
        Ok(
            json!({ "exceptionId": cause.split(':').next(), "description": cause, "breakMode": "always" }),
        )
    }

    /// Runs, if the program is to, until it stops or the editor has a request.
    pub(super) fn run(&mut self) -> io::Result<()> {
        while !(self.motion.is_none() || self.wire.interrupts())
            && let Some(mut motion) = self.motion.take()
        {
            (self.sites, self.containers) = Default::default();
            if motion.direction == Direction::Forwards && self.debuggee.stop().is_final() {
                return self.end();
            }
            let mut points = self.breakpoints.points();
            points
                .breakpoints
                .extend(motion.step.iter().flat_map(|step| &step.stops));
            let stop = self
                .debuggee
                .go_on(motion.direction, &points, &motion.from, self.wire)?;
            if let Cause::Exited = stop.cause {
                return self.end();
            }
            match self.news(&stop, &motion)? {
                Some(body) => self.wire.event("stopped", body)?,
                None => {
                    // An access has been passed, and the next instruction has not been looked at.
                    motion.from = match stop.cause {
                        Cause::Watch(_) => Cause::Interrupted,
                        cause => cause,
                    };
                    self.motion = Some(motion);
                }
            }
        }
        Ok(())
    }

    /// What to tell the editor of `stop`, unless the run is to go on.
    fn news(&mut self, stop: &Stop, motion: &Motion) -> io::Result<Option<Value>> {
        let described = |reason, text: &str| {
            let mut body = stopped(reason, stop.task);
            (body["description"], body["text"]) = (text.trim_end().into(), text.trim_end().into());
            Ok(Some(body))
        };
        match &stop.cause {
            Cause::Crashed(..) if self.settings.no_debug => return Ok(None),
            Cause::Crashed(_, cause) => return described("exception", cause),
            Cause::Catch(text) => return described("breakpoint", text),
            Cause::Beginning => {
                return described("entry", "This is where the run's history begins");
            }
            Cause::Watch(_) => _ = self.debuggee.pass_access(motion.direction, stop.task)?,
            Cause::Breakpoint => {}
            _ => return Ok(None),
        }
        let stack = self.debuggee.stack(stop.task)?;
        let site = stack
            .first()
            .and_then(|it| self.debuggee.sites(&it.frame).next());
        let trigger = match stop.cause {
            Cause::Watch(watchpoint) => Trigger::Access(watchpoint),
            _ => Trigger::Code(site.as_ref().map(|it| it.frame.pc).unwrap_or_default()),
        };
        if let Some((reason, ids)) = self.hits(&trigger, site.as_ref())? {
            let mut body = stopped(reason, stop.task);
            body["hitBreakpointIds"] = ids.into();
            return Ok(Some(body));
        }
        let ends = motion
            .step
            .as_ref()
            .map(|step| self.debuggee.ends(step, stop.task));
        let reason = if self.settings.stop_on_entry {
            "entry"
        } else {
            "step"
        };
        Ok(ends
            .unwrap_or(Ok(false))?
            .then(|| stopped(reason, stop.task)))
    }

    fn end(&mut self) -> io::Result<()> {
        let status = self.debuggee.finish()?;
        self.wire.event("exited", json!({ "exitCode": status }))?;
        self.wire.event("terminated", json!({}))
    }
}

fn stopped(reason: &str, task: TaskId) -> Value {
    json!({ "reason": reason, "threadId": task.0, "allThreadsStopped": true })
}
