//! Counting semaphores.

use swift9_machine::{BadAccess, Ptr};

use super::kernel::Kind;
use super::{Duration, ObjectId, create, wait};
use crate::Env;
use crate::errors::{OSErr, kMPInsufficientResourcesErr, kMPInvalidIDErr, noErr, paramErr};
use crate::library::{Export, functions};

pub const EXPORTS: &[Export] = functions![
    MPCreateSemaphore,
    MPDeleteSemaphore,
    MPSignalSemaphore,
    MPWaitOnSemaphore,
];

fn is_semaphore(kind: &Kind) -> bool {
    matches!(kind, Kind::Semaphore { .. })
}

fn MPCreateSemaphore(
    env: &mut Env,
    maximum: u32,
    value: u32,
    semaphore: Ptr<ObjectId>,
) -> Result<OSErr, BadAccess> {
    if value > maximum {
        return Ok(paramErr);
    }
    create(env, Kind::Semaphore { value, maximum }, semaphore)
}

fn MPDeleteSemaphore(env: &mut Env, semaphore: ObjectId) -> OSErr {
    env.state.kernel.delete_object(semaphore, is_semaphore)
}

fn MPSignalSemaphore(env: &mut Env, semaphore: ObjectId) -> OSErr {
    let kernel = &mut env.state.kernel;
    if !kernel
        .object(semaphore)
        .is_some_and(|kind| is_semaphore(kind))
    {
        return kMPInvalidIDErr;
    }
    if kernel.wake_first(semaphore, noErr).is_some() {
        return noErr;
    }
    match kernel.object(semaphore) {
        Some(Kind::Semaphore { value, maximum }) if *value < *maximum => {
            *value += 1;
            noErr
        }
        _ => kMPInsufficientResourcesErr,
    }
}

fn MPWaitOnSemaphore(env: &mut Env, semaphore: ObjectId, timeout: Duration) -> OSErr {
    let kernel = &mut env.state.kernel;
    match kernel.object(semaphore) {
        Some(Kind::Semaphore { value: 0, .. }) => wait(env, semaphore, timeout),
        Some(Kind::Semaphore { value, .. }) => {
            *value -= 1;
            noErr
        }
        _ => kMPInvalidIDErr,
    }
}
