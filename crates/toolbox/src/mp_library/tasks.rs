//! Creating and ending tasks.

use swift9_machine::{Address, PAGE_SIZE, Protection, Ptr, Region};

use super::{Level, ObjectId, Task, TaskId, queues, sleep};
use crate::errors::{OSErr, kMPInsufficientResourcesErr, kMPInvalidIDErr, noErr, paramErr};
use crate::library::{Export, functions};
use crate::std_c_lib::Flavor;
use crate::{Env, Halt, TransitionVector};

pub const EXPORTS: &[Export] = functions![
    MPCreateTask,
    MPTerminateTask,
    MPExit,
    MPYield,
    MPCurrentTaskID,
    MPTaskIsPreemptive,
    MPProcessors,
    MPProcessorsScheduled = MPProcessors,
    MPDelayUntil,
    _MPIsFullyInitialized = |_: &mut Env| true,
];

/// Where a task's entry routine returns to, with its status in the first argument's register.
pub const TASK_RETURN: &[Export] = functions![MPExit];

/// What a task that asks for no size gets on a Mac, and so in a strict run.
const APPLES_STACK_SIZE: u32 = 4 << 10;
/// That is too little for any Swift code.
const DEFAULT_STACK_SIZE: u32 = 512 << 10;
const kMPCreateTaskSuspendedMask: u32 = 1;
const kMPCreateTaskValidOptionsMask: u32 = 7;
const MAX_TASKS: usize = 4096;

#[expect(clippy::too_many_arguments, reason = "Apple's signature")]
fn MPCreateTask(
    env: &mut Env,
    entry: Address,
    parameter: Address,
    stack_size: u32,
    notify_queue: ObjectId,
    termination_parameter1: u32,
    termination_parameter2: u32,
    options: u32,
    id: Ptr<u32>,
) -> Result<OSErr, Halt> {
    if entry.is_null() {
        return Ok(paramErr);
    }
    if options & !kMPCreateTaskValidOptionsMask != 0 {
        return Ok(kMPInsufficientResourcesErr);
    }
    if options & kMPCreateTaskSuspendedMask != 0 {
        return Err(Halt::Unimplemented("creating a suspended task".into()));
    }
    let is_classic = env.state.strict && env.state.c.flavor == Flavor::Mpw;
    let stack_size = if stack_size == 0 && is_classic {
        APPLES_STACK_SIZE
    } else {
        stack_size
    };
    let entry = TransitionVector::read(env.memory, entry)?;
    if notify_queue != 0 && queues::messages(&mut env.state.kernel, notify_queue).is_err() {
        return Ok(kMPInvalidIDErr);
    }
    let Some(stack) = new_stack(env, stack_size) else {
        return Ok(kMPInsufficientResourcesErr);
    };
    let mut task = Task::new(stack);
    task.start = Some((entry, parameter));
    task.notify = (notify_queue, termination_parameter1, termination_parameter2);
    let task = env.state.kernel.add_task(task);
    env.write_optional(id, task.0)?;
    Ok(noErr)
}

pub(super) fn new_stack(env: &mut Env, size: u32) -> Option<Region> {
    let kernel = &mut env.state.kernel;
    if kernel.tasks().len() == MAX_TASKS {
        return None;
    }
    let size = match size {
        0 => DEFAULT_STACK_SIZE,
        _ => size.checked_next_multiple_of(PAGE_SIZE)?,
    };
    let spare = &mut kernel.spare_stacks;
    match spare.iter().position(|stack| stack.len == size) {
        Some(index) => Some(spare.swap_remove(index)),
        None => env.memory.map(size, Protection::Data).ok(),
    }
}

fn MPTerminateTask(env: &mut Env, id: TaskId, status: i32) -> Result<OSErr, Halt> {
    let kernel = &mut env.state.kernel;
    let task = (id != TaskId::MAIN).then(|| kernel.remove_task(id));
    let Some(task) = task.flatten() else {
        return Ok(kMPInvalidIDErr);
    };
    let (queue, first, second) = task.notify;
    // There may be no queue, or no longer be one.
    queues::MPNotifyQueue(env, queue, first, second, status as u32)?;
    Ok(noErr)
}

fn MPExit(env: &mut Env, status: i32) -> Result<(), Halt> {
    match env.state.kernel.current() {
        TaskId::MAIN => Err(Halt::Misuse("the main task cannot exit".into())),
        task => MPTerminateTask(env, task, status).map(drop),
    }
}

fn MPYield(env: &mut Env) {
    env.state.kernel.offer_processor();
}

fn MPCurrentTaskID(env: &mut Env) -> TaskId {
    match env.state.kernel.level() {
        Level::Preemptive => env.state.kernel.current(),
        _ => TaskId::MAIN,
    }
}

fn MPDelayUntil(env: &mut Env, time: Ptr<u64>) -> Result<OSErr, Halt> {
    let until = env.state.clock.nanoseconds(env.get(time)?).div_ceil(1000);
    let now = env.uptime();
    sleep(env, until.saturating_sub(now));
    Ok(noErr)
}

/// The main task stands for the cooperative environment. No ID means the caller.
fn MPTaskIsPreemptive(env: &mut Env, id: TaskId) -> bool {
    let id = if id.0 == 0 { MPCurrentTaskID(env) } else { id };
    id != TaskId::MAIN && env.state.kernel.tasks().contains_key(&id)
}

fn MPProcessors(env: &mut Env) -> u32 {
    env.state.kernel.processors.get().into()
}
