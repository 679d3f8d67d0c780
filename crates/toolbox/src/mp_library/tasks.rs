//! Creating and ending tasks.

use swift9_machine::{Address, PAGE_SIZE, Protection, Ptr, Region};

use super::{ObjectId, Task, TaskId, queues};
use crate::errors::{OSErr, kMPInsufficientResourcesErr, kMPInvalidIDErr, noErr, paramErr};
use crate::library::{Export, functions};
use crate::{Env, Halt, TransitionVector};

pub const EXPORTS: &[Export] = functions![
    MPCreateTask,
    MPTerminateTask,
    MPExit,
    MPYield,
    MPCurrentTaskID,
    MPTaskIsPreemptive,
    MPProcessors,
];

/// Where a task's entry routine returns to, with its status in the first argument's register.
pub const TASK_RETURN: &[Export] = functions![MPExit];

/// Apple's default of 4 KB is too little for any Swift code.
const DEFAULT_STACK_SIZE: u32 = 512 << 10;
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
    _options: u32,
    id: Ptr<u32>,
) -> Result<OSErr, Halt> {
    if entry.is_null() {
        return Ok(paramErr);
    }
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

fn new_stack(env: &mut Env, size: u32) -> Option<Region> {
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
    match MPCurrentTaskID(env) {
        TaskId::MAIN => Err(Halt::Misuse("the main task cannot exit".into())),
        task => MPTerminateTask(env, task, status).map(drop),
    }
}

fn MPYield(env: &mut Env) {
    env.state.kernel.offer_processor();
}

fn MPCurrentTaskID(env: &mut Env) -> TaskId {
    env.state.kernel.current()
}

/// The main task stands for the cooperative environment. No ID means the caller.
fn MPTaskIsPreemptive(env: &mut Env, id: TaskId) -> bool {
    let id = if id.0 == 0 { MPCurrentTaskID(env) } else { id };
    id != TaskId::MAIN && env.state.kernel.tasks().contains_key(&id)
}

fn MPProcessors(env: &mut Env) -> u32 {
    env.state.kernel.processors.get().into()
}
