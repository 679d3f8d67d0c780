//! Message queues.

use std::collections::VecDeque;

use swift9_machine::{BadAccess, Ptr};

use super::kernel::{Kernel, Kind, Message};
use super::{Duration, ObjectId, create, wait};
use crate::Env;
use crate::errors::{OSErr, kMPInsufficientResourcesErr, kMPInvalidIDErr, noErr};
use crate::library::{Export, functions};

pub const EXPORTS: &[Export] =
    functions![MPCreateQueue, MPDeleteQueue, MPNotifyQueue, MPWaitOnQueue];

/// In all queues together.
const MAX_MESSAGES: usize = 1 << 20;

pub fn messages(kernel: &mut Kernel, queue: ObjectId) -> Result<&mut VecDeque<Message>, OSErr> {
    match kernel.object(queue) {
        Some(Kind::Queue(messages)) => Ok(messages),
        _ => Err(kMPInvalidIDErr),
    }
}

fn deliver(env: &mut Env, to: [Ptr<u32>; 3], message: Message) -> Result<OSErr, BadAccess> {
    for (to, word) in to.into_iter().zip(message) {
        env.write_optional(to, word)?;
    }
    Ok(noErr)
}

fn MPCreateQueue(env: &mut Env, queue: Ptr<ObjectId>) -> Result<OSErr, BadAccess> {
    create(env, Kind::Queue(VecDeque::new()), queue)
}

fn MPDeleteQueue(env: &mut Env, queue: ObjectId) -> OSErr {
    (env.state.kernel).delete_object(queue, |kind| matches!(kind, Kind::Queue(_)))
}

pub fn MPNotifyQueue(
    env: &mut Env,
    queue: ObjectId,
    first: u32,
    second: u32,
    third: u32,
) -> Result<OSErr, BadAccess> {
    let message = [first, second, third];
    let kernel = &mut env.state.kernel;
    if let Err(error) = messages(kernel, queue) {
        return Ok(error);
    }
    let waiter = kernel.wake_first(queue, noErr);
    if let Some(to) = waiter.and_then(|task| kernel.task_mut(task)?.message_to) {
        return deliver(env, to, message);
    }
    if kernel.queued_messages == MAX_MESSAGES {
        return Ok(kMPInsufficientResourcesErr);
    }
    kernel.queued_messages += 1;
    if let Ok(messages) = messages(kernel, queue) {
        messages.push_back(message);
    }
    Ok(noErr)
}

fn MPWaitOnQueue(
    env: &mut Env,
    queue: ObjectId,
    first: Ptr<u32>,
    second: Ptr<u32>,
    third: Ptr<u32>,
    timeout: Duration,
) -> Result<OSErr, BadAccess> {
    let to = [first, second, third];
    // Checked now, so that a bad pointer is blamed on this task and not on the sender.
    for pointer in to.into_iter().filter(|pointer| !pointer.is_null()) {
        env.memory.bytes_mut(pointer.address(), 4)?;
    }
    let kernel = &mut env.state.kernel;
    match messages(kernel, queue).map(VecDeque::pop_front) {
        Err(error) => Ok(error),
        Ok(Some(message)) => {
            kernel.queued_messages -= 1;
            deliver(env, to, message)
        }
        Ok(None) => {
            kernel.current_task().message_to = Some(to);
            Ok(wait(env, queue, timeout))
        }
    }
}
