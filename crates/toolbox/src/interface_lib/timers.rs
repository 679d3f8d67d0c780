//! The Time Manager, which calls a routine at interrupt time after a delay.

use std::collections::BTreeMap;

use swift9_machine::{Address, Memory};

use super::{mixed_mode, time};
use crate::errors::{Outcome, memFullErr, qErr};
use crate::library::{Export, functions};
use crate::mp_library::{self, Deadline, Duration};
use crate::record::records;
use crate::{Env, TaskId, TransitionVector};

pub const EXPORTS: &[Export] = functions![
    InsTime = install::<false>,
    InsXTime = install::<true>,
    PrimeTime,
    RmvTime,
    InstallTimeTask = install::<false>,
    InstallXTimeTask = install::<true>,
    PrimeTimeTask = PrimeTime,
    RemoveTimeTask = RmvTime,
];

records! {
    TMTask { qType: u16 = 4, tmAddr: Address = 6, tmCount: Duration = 10, tmWakeUp: u32 = 14 }
}

/// The bit of `qType` that is set while the delay runs.
const ACTIVE: u16 = 0x8000;

struct Timer {
    /// Whether a delay counts from when the last one was due, so that a period does not drift.
    is_extended: bool,
    /// In microseconds.
    due: u64,
    /// The task that will call the routine.
    waiting: Option<TaskId>,
}

/// The records that are installed.
#[derive(Default)]
pub struct Timers(BTreeMap<TMTask, Timer>);

impl Timers {
    /// `task` is about to begin, which ends the delay of the record that it was made for.
    pub fn fire(&mut self, task: TaskId, memory: &mut Memory) {
        if let Some((record, timer)) = self.0.iter_mut().find(|(_, it)| it.waiting == Some(task)) {
            timer.waiting = None;
            let flags = memory.read(record.qType());
            (flags.and_then(|flags| memory.write(record.qType(), flags & !ACTIVE)))
                .expect("`PrimeTime` wrote to it");
        }
    }
}

/// Ends a record's delay, and gives the microseconds that were left.
fn cancel(env: &mut Env, record: TMTask) -> Outcome<u64> {
    env.set(record.qType(), env.get(record.qType())? & !ACTIVE)?;
    let timer = env.state.timers.0.get_mut(&record);
    let Some((task, due)) = timer.and_then(|it| Some((it.waiting.take()?, it.due))) else {
        return Ok(0);
    };
    env.state.kernel.remove_task(task);
    Ok(due.saturating_sub(env.uptime()))
}

fn install<const EXTENDED: bool>(env: &mut Env, record: TMTask) -> Outcome {
    cancel(env, record)?;
    let timer = Timer {
        is_extended: EXTENDED,
        due: 0,
        waiting: None,
    };
    env.state
        .timers
        .0
        .entry(record)
        .or_insert(timer)
        .is_extended = EXTENDED;
    Ok(())
}

fn PrimeTime(env: &mut Env, record: TMTask, delay: Duration) -> Outcome {
    let &Timer {
        is_extended, due, ..
    } = env.state.timers.0.get(&record).ok_or(qErr)?;
    cancel(env, record)?;
    let routine = match env.get(record.tmAddr())? {
        Address::NULL => None,
        pointer => Some(TransitionVector::read(
            env.memory,
            mixed_mode::routine_of(env, pointer)?,
        )?),
    };
    let now = env.uptime();
    let from = if is_extended && due != 0 && env.get(record.tmWakeUp())? != 0 {
        due
    } else {
        now
    };
    let due = from.saturating_add(mp_library::microseconds(delay));
    let deadline = Deadline::after(env, due.saturating_sub(now));
    let waiting =
        Some(mp_library::interrupt_at(env, deadline, routine, record.0).ok_or(memFullErr)?);
    env.state.timers.0.insert(
        record,
        Timer {
            is_extended,
            due,
            waiting,
        },
    );
    if is_extended {
        env.set(record.tmWakeUp(), (due as u32).max(1))?;
    }
    Ok(env.set(record.qType(), env.get(record.qType())? | ACTIVE)?)
}

fn RmvTime(env: &mut Env, record: TMTask) -> Outcome {
    let left = cancel(env, record)?;
    env.state.timers.0.remove(&record).ok_or(qErr)?;
    Ok(env.set(record.tmCount(), time::duration_of(left))?)
}
